//! A stable counting sort. Unlike the standard sorts it is linear, and can be stopped.

use std::ops::Index;

use super::{Run, Stopped};

/// Items by key. Indexing with a key gives its items in their original order.
pub(super) struct Groups<T> {
    start: Vec<u32>,
    /// By rising key.
    pub items: Vec<T>,
}

impl<T: Copy + Default> Groups<T> {
    /// Every key must be below `keys`.
    pub fn new(run: &Run<'_>, keys: usize, keyed: impl Iterator<Item = (u32, T)> + Clone) -> Result<Self, Stopped> {
        let mut start = vec![0u32; keys + 2];
        for (step, (key, _)) in keyed.clone().enumerate() {
            run.budget.check_at(step)?;
            start[key as usize + 2] += 1;
        }
        for key in 2..start.len() {
            run.budget.check_at(key)?;
            start[key] += start[key - 1];
        }
        let count = start[keys + 1] as usize;
        let mut items = Vec::with_capacity(count);
        while items.len() < count {
            run.budget.check_at(items.len().saturating_sub(1))?;
            items.resize(count.min(items.len() + (1 << 16)), T::default());
        }
        for (step, (key, item)) in keyed.enumerate() {
            run.budget.check_at(step)?;
            let next = &mut start[key as usize + 1];
            items[*next as usize] = item;
            *next += 1;
        }
        Ok(Self { start, items })
    }
}

impl<T> Index<u32> for Groups<T> {
    type Output = [T];

    fn index(&self, key: u32) -> &[T] {
        &self.items[self.start[key as usize] as usize..self.start[key as usize + 1] as usize]
    }
}
