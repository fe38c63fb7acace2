//! Subtracts from ranges and finds their minima, each in logarithmic time.

use std::ops::Range;

/// A segment tree in which each entry holds its range's minimum less its parent's. So subtracting from a range touches
/// only the entries along its two borders, and a minimum lies below the children that hold 0.
pub(crate) struct RangeMinimum {
    entries: Vec<i64>,
    leaves: usize,
}

impl RangeMinimum {
    /// A value above `i64::MAX` counts as that.
    pub fn new(values: &[u64]) -> Self {
        let leaves = values.len().next_power_of_two();
        let mut tree = Self { entries: vec![0; 2 * leaves], leaves };
        for place in 0..leaves {
            let value = values.get(place).map_or(i64::MAX, |&value| i64::try_from(value).unwrap_or(i64::MAX));
            tree.entries[leaves + place] = value;
        }
        for entry in (1..leaves).rev() {
            tree.pull(entry);
        }
        tree
    }

    fn pull(&mut self, entry: usize) {
        let least = self.entries[2 * entry].min(self.entries[2 * entry + 1]);
        self.entries[2 * entry] -= least;
        self.entries[2 * entry + 1] -= least;
        self.entries[entry] += least;
    }

    /// The least value in a range that is not empty, and its first place.
    pub fn minimum(&self, range: Range<usize>) -> (i64, u32) {
        let (mut low, mut high) = (range.start + self.leaves, range.end - 1 + self.leaves);
        // From each border: the least value, less that of the border's parent, and the first entry that has it.
        let (mut left, mut right) = ((self.entries[low], low), (self.entries[high], high));
        while low > 1 {
            if low / 2 != high / 2 {
                if low % 2 == 0 && self.entries[low + 1] < left.0 {
                    left = (self.entries[low + 1], low + 1);
                }
                if high % 2 == 1 && self.entries[high - 1] <= right.0 {
                    right = (self.entries[high - 1], high - 1);
                }
            }
            (low, high) = (low / 2, high / 2);
            left.0 += self.entries[low];
            right.0 += self.entries[high];
        }
        let (least, mut entry) = if left.0 <= right.0 { left } else { right };
        while entry < self.leaves {
            entry = 2 * entry + usize::from(self.entries[2 * entry] > 0);
        }
        (least, (entry - self.leaves) as u32)
    }

    /// No value may fall below zero.
    pub fn subtract(&mut self, range: Range<usize>, amount: i64) {
        let (mut low, mut high) = (range.start + self.leaves, range.end - 1 + self.leaves);
        self.entries[low] -= amount;
        self.entries[high] -= if low == high { 0 } else { amount };
        while low > 1 {
            if low / 2 != high / 2 {
                self.entries[low | 1] -= if low % 2 == 0 { amount } else { 0 };
                self.entries[high & !1] -= if high % 2 == 1 { amount } else { 0 };
                self.pull(high / 2);
            }
            (low, high) = (low / 2, high / 2);
            self.pull(low);
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::testing::rng;

    #[test]
    fn agrees_with_a_plain_array() {
        for seed in 0..200 {
            let mut rng = rng(seed);
            let len = rng.random_range(1..40);
            let choices = [5, 6, 7, 20, 1 << 62, i64::MAX as u64];
            let mut values: Vec<u64> = (0..len).map(|_| choices[rng.random_range(0..6)]).collect();
            let mut tree = RangeMinimum::new(&values);
            for _ in 0..30 {
                let start = rng.random_range(0..len);
                let range = start..rng.random_range(start..len) + 1;
                let (least, place) = range.clone().map(|place| (values[place], place)).min().unwrap();
                assert_eq!(tree.minimum(range.clone()), (least as i64, place as u32), "seed {seed}");
                let amount = least.div_ceil(3);
                tree.subtract(range.clone(), amount as i64);
                for value in &mut values[range] {
                    *value -= amount;
                }
            }
        }
    }
}
