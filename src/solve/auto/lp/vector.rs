//! A dense vector that knows where it may be non-zero, so that a pass over it costs a 64th of its length.

/// Smaller values are rounding noise.
pub const NEGLIGIBLE: f64 = 1e-12;

/// What a vector holds at one place: a number, or one for each of several vectors that take the same steps.
pub trait Value: Copy + Default {
    fn plus_times(self, other: Self, factor: f64) -> Self;

    fn is_negligible(self) -> bool;
}

impl Value for f64 {
    #[inline]
    fn plus_times(self, other: Self, factor: f64) -> Self {
        self + other * factor
    }

    #[inline]
    fn is_negligible(self) -> bool {
        self.abs() <= NEGLIGIBLE
    }
}

/// Solving for these together costs little more than for one: the time goes to finding the entries.
pub type Lanes = [f64; 4];

impl Value for Lanes {
    #[inline]
    fn plus_times(self, other: Self, factor: f64) -> Self {
        std::array::from_fn(|lane| self[lane] + other[lane] * factor)
    }

    #[inline]
    fn is_negligible(self) -> bool {
        (self[0].abs() + self[2].abs()) + (self[1].abs() + self[3].abs()) <= NEGLIGIBLE
    }
}

#[derive(Clone, Debug, Default)]
pub struct Vector<T = f64> {
    pub values: Vec<T>,
    touched: Vec<u64>,
}

impl<T: Value> Vector<T> {
    /// The vector must be zero.
    pub fn resize(&mut self, len: usize) {
        self.values.resize(len, T::default());
        self.touched.resize(len.div_ceil(64), 0);
    }

    #[inline]
    pub fn add(&mut self, index: usize, amount: T) {
        self.values[index] = self.values[index].plus_times(amount, 1.0);
        self.touched[index / 64] |= 1 << (index % 64);
    }

    #[inline]
    pub fn add_multiple(&mut self, factor: T, entries: &[(u32, f64)]) {
        let (values, touched) = (&mut self.values[..], &mut self.touched[..]);
        for &(index, value) in entries {
            values[index as usize] = values[index as usize].plus_times(factor, value);
            touched[index as usize / 64] |= 1 << (index % 64);
        }
    }

    #[inline]
    pub fn dot(&self, entries: &[(u32, f64)]) -> T {
        // Two sums, so that an addition need not wait for the one before.
        let term = |sum: T, &(index, value): &(u32, f64)| sum.plus_times(self.values[index as usize], value);
        let (pairs, last) = entries.as_chunks::<2>();
        let start = (last.iter().fold(T::default(), term), T::default());
        let (even, odd) = pairs.iter().fold(start, |(even, odd), [a, b]| (term(even, a), term(odd, b)));
        even.plus_times(odd, 1.0)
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

    /// Visits the touched places from `first` on, in falling order. `visit` may touch earlier ones.
    #[inline]
    pub fn descend(&mut self, first: usize, mut visit: impl FnMut(&mut Self, usize)) {
        for word in (first / 64..self.touched.len()).rev() {
            let mut unvisited = if word == first / 64 { !0 << (first % 64) } else { !0u64 };
            while self.touched[word] & unvisited != 0 {
                let bit = (self.touched[word] & unvisited).ilog2();
                unvisited &= (1 << bit) - 1;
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

    /// Replaces `entries` with the non-zero numbers that `pick` takes from the values.
    pub fn list(&self, entries: &mut Vec<(u32, f64)>, pick: impl Fn(T) -> f64) {
        entries.clear();
        entries.resize(self.touched.iter().map(|word| word.count_ones() as usize).sum(), (0, 0.0));
        let mut count = 0;
        for_each_bit(&self.touched, |index| {
            let value = pick(self.values[index]);
            entries[count] = (index as u32, value);
            count += usize::from(!value.is_negligible());
        });
        entries.truncate(count);
    }

    /// Visits the touched places and leaves the vector zero.
    #[inline]
    pub fn drain(&mut self, mut visit: impl FnMut(usize, T)) {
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
