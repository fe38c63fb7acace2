//! An activity's claim to time, on the clock of the work on the bound.

#[derive(Default)]
pub struct Share {
    /// When credit was last added.
    time: u64,
    last_success: u64,
    credit: f64,
}

impl Share {
    /// The work that the activity may do now. It earns `share` for each unit on the bound, and less the longer ago it
    /// last had success, down to `floor`.
    pub fn credit(&mut self, now: u64, share: f64, floor: f64) -> u64 {
        if !self.has_begun() {
            self.last_success = now;
        }
        let rate = (share * self.last_success as f64 / now.max(1) as f64).max(floor);
        self.credit += rate * (now - self.time) as f64;
        self.time = now;
        self.credit as u64
    }

    pub fn has_begun(&self) -> bool {
        self.time > 0
    }

    pub fn grant(&mut self, work: u64) {
        self.credit += work as f64;
    }

    pub fn record(&mut self, work: u64, is_success: bool) {
        self.credit -= work as f64;
        if is_success {
            self.last_success = self.time;
        }
    }
}
