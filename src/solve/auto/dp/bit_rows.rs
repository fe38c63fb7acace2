//! A table of sets, each a row of bits.

/// Rows of bits of one width.
#[derive(Clone, Default)]
pub struct BitRows {
    pub words: Vec<u64>,
    pub width: usize,
}

impl BitRows {
    pub fn zeroed(rows: usize, bits: usize) -> Self {
        Self { words: vec![0; rows * bits.div_ceil(64)], width: bits.div_ceil(64) }
    }

    pub fn row(&self, row: usize) -> &[u64] {
        &self.words[row * self.width..][..self.width]
    }

    pub fn get(&self, row: usize, bit: usize) -> bool {
        self.row(row)[bit / 64] >> (bit % 64) & 1 == 1
    }

    pub fn empty(width: usize) -> Self {
        Self { words: Vec::new(), width }
    }

    pub fn set(&mut self, row: usize, bit: usize) {
        self.words[row * self.width + bit / 64] |= 1 << (bit % 64);
    }

    /// Moves bit `b` of each row to `places[b]`, or drops it where that is `DROPPED`.
    pub fn moved(&self, rows: usize, places: &[u32], bits: usize) -> Self {
        let mut moved = Self::zeroed(rows, bits);
        for row in 0..rows {
            for (index, mut word) in self.row(row).iter().copied().enumerate() {
                while word != 0 {
                    let place = places[64 * index + word.trailing_zeros() as usize];
                    word &= word - 1;
                    if place != DROPPED {
                        moved.set(row, place as usize);
                    }
                }
            }
        }
        moved
    }

    pub fn push_zeros(&mut self) {
        self.words.resize(self.words.len() + self.width, 0);
    }

    pub fn push_union(&mut self, a: &[u64], b: &[u64]) {
        self.words.extend(a.iter().zip(b).map(|(a, b)| a | b));
    }
}

/// The place of a bit that is not kept.
pub const DROPPED: u32 = u32::MAX;

pub fn is_subset(a: &[u64], b: &[u64]) -> bool {
    a.iter().zip(b).all(|(a, b)| a & !b == 0)
}

pub fn is_disjoint(a: &[u64], b: &[u64]) -> bool {
    a.iter().zip(b).all(|(a, b)| a & b == 0)
}

pub fn union_len(a: &[u64], b: &[u64]) -> u32 {
    a.iter().zip(b).map(|(a, b)| (a | b).count_ones()).sum()
}
