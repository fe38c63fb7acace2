//! A Fenwick tree that adds to ranges and reads single places, each in logarithmic time.

/// Sums wrap, so adding `amount.wrapping_neg()` takes an amount back.
pub(crate) struct Fenwick(Vec<u64>);

impl Fenwick {
    /// Zeros at the places from 1 to `last`. Place 0 stays zero.
    pub fn new(last: usize) -> Self {
        Self(vec![0; last + 1])
    }

    /// Adds to the places `start..end`, where `start` is at least 1.
    #[inline]
    pub fn add(&mut self, start: u32, end: u32, amount: u64) {
        debug_assert!(1 <= start && start <= end);
        // Where the two climbs meet they would cancel, so a short range costs little.
        let (mut from, mut to) = (start as usize, end as usize);
        while from != to && from.min(to) < self.0.len() {
            let (place, amount) = if from < to { (&mut from, amount) } else { (&mut to, amount.wrapping_neg()) };
            self.0[*place] = self.0[*place].wrapping_add(amount);
            *place += *place & place.wrapping_neg();
        }
    }

    #[inline]
    pub fn at(&self, mut place: u32) -> u64 {
        let mut sum = 0u64;
        while place > 0 {
            sum = sum.wrapping_add(self.0[place as usize]);
            place &= place - 1;
        }
        sum
    }
}
