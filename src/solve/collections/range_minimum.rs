//! Subtracts from ranges and finds their minima, each in logarithmic time.

use std::ops::Range;

/// A segment tree in which each entry holds its range's minimum less its parent's, and the first place that has it.
pub(crate) struct RangeMinimum {
    entries: Vec<(i64, u32)>,
    leaves: usize,
}

impl RangeMinimum {
    /// A value above `i64::MAX` counts as that.
    pub fn new(values: &[u64]) -> Self {
        let leaves = values.len().next_power_of_two();
        let mut tree = Self { entries: vec![(0, 0); 2 * leaves], leaves };
        for place in 0..leaves {
            let value = values.get(place).map_or(i64::MAX, |&value| i64::try_from(value).unwrap_or(i64::MAX));
            tree.entries[leaves + place] = (value, place as u32);
        }
        for entry in (1..leaves).rev() {
            tree.pull(entry);
        }
        tree
    }

    fn pull(&mut self, entry: usize) {
        let (least, place) = self.entries[2 * entry].min(self.entries[2 * entry + 1]);
        self.entries[2 * entry].0 -= least;
        self.entries[2 * entry + 1].0 -= least;
        self.entries[entry] = (self.entries[entry].0 + least, place);
    }

    /// The least value in a range that is not empty, and its first place.
    pub fn minimum(&self, range: Range<usize>) -> (i64, u32) {
        let (mut low, mut high) = (range.start + self.leaves, range.end - 1 + self.leaves);
        let (mut left, mut right) = (self.entries[low], self.entries[high]);
        while low > 1 {
            if low / 2 != high / 2 {
                left = if low % 2 == 0 { left.min(self.entries[low + 1]) } else { left };
                right = if high % 2 == 1 { right.min(self.entries[high - 1]) } else { right };
            }
            (low, high) = (low / 2, high / 2);
            left.0 += self.entries[low].0;
            right.0 += self.entries[high].0;
        }
        left.min(right)
    }

    pub fn subtract(&mut self, range: Range<usize>, amount: i64) {
        let (mut low, mut high) = (range.start + self.leaves, range.end - 1 + self.leaves);
        self.entries[low].0 -= amount;
        self.entries[high].0 -= if low == high { 0 } else { amount };
        while low > 1 {
            if low / 2 != high / 2 {
                self.entries[low | 1].0 -= if low % 2 == 0 { amount } else { 0 };
                self.entries[high & !1].0 -= if high % 2 == 1 { amount } else { 0 };
                self.pull(high / 2);
            }
            (low, high) = (low / 2, high / 2);
            self.pull(low);
        }
    }
}
