//! A set of vertices in a few machine words.

use std::ops::{BitAnd, BitOr, Sub};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Set<const WORDS: usize>([u64; WORDS]);

impl<const WORDS: usize> Set<WORDS> {
    pub const EMPTY: Self = Self([0; WORDS]);

    #[inline]
    pub fn of(vertex: usize) -> Self {
        Self(std::array::from_fn(|word| u64::from(word == vertex / 64) << (vertex % 64)))
    }

    #[inline]
    pub fn contains(&self, vertex: usize) -> bool {
        self.0[vertex / 64 % WORDS] >> (vertex % 64) & 1 == 1
    }

    #[inline]
    pub fn insert(&mut self, vertex: usize) {
        *self = *self | Self::of(vertex);
    }

    #[inline]
    pub fn remove(&mut self, vertex: usize) {
        *self = *self - Self::of(vertex);
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.iter().fold(0, |any, word| any | word) == 0
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    #[inline]
    pub fn first(&self) -> Option<usize> {
        let word = self.0.iter().position(|&word| word != 0)?;
        Some(64 * word + self.0[word].trailing_zeros() as usize)
    }

    #[inline]
    pub fn pop(&mut self) -> Option<usize> {
        self.first().inspect(|&vertex| self.remove(vertex))
    }

    #[inline]
    pub fn iter(self) -> impl Iterator<Item = usize> {
        let (mut index, mut word) = (0, self.0[0]);
        std::iter::from_fn(move || {
            while word == 0 {
                index += 1;
                word = *self.0.get(index)?;
            }
            let vertex = 64 * index + word.trailing_zeros() as usize;
            word &= word - 1;
            Some(vertex)
        })
    }
}

macro_rules! operator {
    ($name:ident, $method:ident, $combine:expr) => {
        impl<const WORDS: usize> $name for Set<WORDS> {
            type Output = Self;

            #[inline]
            fn $method(self, other: Self) -> Self {
                Self(std::array::from_fn(|word| $combine(self.0[word], other.0[word])))
            }
        }
    };
}

operator!(BitAnd, bitand, |a: u64, b: u64| a & b);
operator!(BitOr, bitor, |a: u64, b: u64| a | b);
operator!(Sub, sub, |a: u64, b: u64| a & !b);
