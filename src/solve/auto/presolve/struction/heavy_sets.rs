//! Lists the independent sets among the neighbours of a vertex that outweigh it.

/// Sets of neighbours are the bits of a word.
pub const MAX_DEGREE: usize = 64;

/// A search may meet this many light sets for each neighbour and each heavy set that it is allowed.
const STEPS_PER_SET: usize = 8;

#[derive(Clone, Copy)]
pub struct HeavySet {
    pub members: u64,
    pub weight: u64,
}

/// The neighbours of one vertex, by their places in its list.
#[derive(Default)]
pub struct HeavySets {
    pub weights: Vec<u64>,
    pub adjacent: Vec<u64>,
    pub found: Vec<HeavySet>,
    pub work: usize,
    centre_weight: u64,
    max_count: usize,
    steps_left: usize,
}

impl HeavySets {
    /// Fills `found`. Returns `false` if there are more than `max_count` sets, or they are too hard to find.
    pub fn list(&mut self, centre_weight: u64, max_count: usize) -> bool {
        let degree = self.weights.len();
        self.found.clear();
        (self.centre_weight, self.max_count) = (centre_weight, max_count);
        self.steps_left = STEPS_PER_SET * (degree + max_count + 1);
        let all = u64::MAX.checked_shr((MAX_DEGREE - degree) as u32).unwrap_or(0);
        self.extend(HeavySet { members: 0, weight: 0 }, all)
    }

    fn extend(&mut self, set: HeavySet, mut candidates: u64) -> bool {
        let mut reach = set.weight + places(candidates).map(|place| self.weights[place]).sum::<u64>();
        self.work += 10 + candidates.count_ones() as usize;
        while candidates != 0 && reach > self.centre_weight {
            let place = candidates.trailing_zeros() as usize;
            candidates &= candidates - 1;
            reach -= self.weights[place];
            let larger = HeavySet { members: set.members | 1 << place, weight: set.weight + self.weights[place] };
            if larger.weight > self.centre_weight {
                self.found.push(larger);
            }
            if self.found.len() > self.max_count || self.steps_left == 0 {
                return false;
            }
            self.steps_left -= 1;
            if !self.extend(larger, candidates & !self.adjacent[place]) {
                return false;
            }
        }
        true
    }
}

pub fn places(mut set: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let place = (set != 0).then(|| set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(place)
    })
}
