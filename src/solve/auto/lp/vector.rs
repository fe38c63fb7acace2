//! A dense vector that knows where it may be non-zero, so that a pass over it costs a 64th of its length.

/// Smaller values are rounding noise.
pub const NEGLIGIBLE: f64 = 1e-12;

#[derive(Clone, Debug, Default)]
pub struct Vector {
    pub values: Vec<f64>,
    touched: Vec<u64>,
}

impl Vector {
    /// The vector must be zero.
    pub fn resize(&mut self, len: usize) {
        self.values.resize(len, 0.0);
        self.touched.resize(len.div_ceil(64), 0);
    }

    #[inline]
    pub fn add(&mut self, index: usize, amount: f64) {
        self.values[index] += amount;
        self.touched[index / 64] |= 1 << (index % 64);
    }

    #[inline]
    pub fn add_multiple(&mut self, factor: f64, entries: &[(u32, f64)]) {
        let (values, touched) = (&mut self.values[..], &mut self.touched[..]);
        for &(index, value) in entries {
            values[index as usize] += factor * value;
            touched[index as usize / 64] |= 1 << (index % 64);
        }
    }

    #[inline]
    pub fn dot(&self, entries: &[(u32, f64)]) -> f64 {
        // Two sums, so that an addition need not wait for the one before.
        let (mut even, mut odd) = (0.0, 0.0);
        let (pairs, last) = entries.as_chunks::<2>();
        for [a, b] in pairs {
            even += self.values[a.0 as usize] * a.1;
            odd += self.values[b.0 as usize] * b.1;
        }
        even + odd + last.first().map_or(0.0, |&(index, value)| self.values[index as usize] * value)
    }

    /// Visits the touched places in rising order. `visit` may touch later ones.
    #[inline]
    pub fn ascend(&mut self, mut visit: impl FnMut(&mut Self, usize)) {
        for word in 0..self.touched.len() {
            let mut unvisited = !0u64;
            while self.touched[word] & unvisited != 0 {
                let bit = (self.touched[word] & unvisited).trailing_zeros();
                unvisited = !1 << bit;
                visit(self, 64 * word + bit as usize);
            }
        }
    }

    /// Visits the touched places in falling order. `visit` may touch earlier ones.
    #[inline]
    pub fn descend(&mut self, mut visit: impl FnMut(&mut Self, usize)) {
        for word in (0..self.touched.len()).rev() {
            let mut unvisited = !0u64;
            while self.touched[word] & unvisited != 0 {
                let bit = (self.touched[word] & unvisited).ilog2();
                unvisited = (1 << bit) - 1;
                visit(self, 64 * word + bit as usize);
            }
        }
    }

    /// Like [`ascend`](Self::ascend) for the places in `mask` alone.
    #[inline]
    pub fn ascend_within(&mut self, mask: &[u64], mut visit: impl FnMut(&mut Self, usize)) {
        for (word, &mask) in mask.iter().enumerate() {
            let mut unvisited = mask;
            while self.touched[word] & unvisited != 0 {
                let bit = (self.touched[word] & unvisited).trailing_zeros();
                unvisited &= !1 << bit;
                visit(self, 64 * word + bit as usize);
            }
        }
    }

    /// Replaces `entries` with the non-zero values.
    pub fn list(&self, entries: &mut Vec<(u32, f64)>) {
        entries.clear();
        entries.resize(self.touched.iter().map(|word| word.count_ones() as usize).sum(), (0, 0.0));
        let mut count = 0;
        for_each_bit(&self.touched, |index| {
            entries[count] = (index as u32, self.values[index]);
            count += usize::from(self.values[index].abs() > NEGLIGIBLE);
        });
        entries.truncate(count);
    }

    /// Visits the touched places and leaves the vector zero.
    #[inline]
    pub fn drain(&mut self, mut visit: impl FnMut(usize, f64)) {
        let values = &mut self.values[..];
        for_each_bit(&self.touched, |index| visit(index, std::mem::take(&mut values[index])));
        self.touched.fill(0);
    }

    pub fn clear(&mut self) {
        self.drain(|_, _| {});
    }
}

#[inline]
pub fn for_each_bit(words: &[u64], mut visit: impl FnMut(usize)) {
    for (index, mut word) in words.iter().copied().enumerate() {
        while word != 0 {
            visit(64 * index + word.trailing_zeros() as usize);
            word &= word - 1;
        }
    }
}
