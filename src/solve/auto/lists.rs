//! Many short lists in one allocation.

use std::ops::Index;

use crate::solve::run::{Run, Stopped};

#[derive(Clone, Debug)]
pub(super) struct Lists<T> {
    /// List `i` is `items[starts[i]..starts[i + 1]]`.
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Self { starts: vec![0], items: Vec::new() }
    }
}

impl<T: Copy> Lists<T> {
    /// Sorts `(list, item)` entries into `count` lists, keeping their order within each.
    pub fn grouped(count: usize, entries: impl Iterator<Item = (u32, T)> + Clone) -> Self
    where
        T: Default,
    {
        let mut starts = vec![0u32; count + 2];
        entries.clone().for_each(|(list, _)| starts[list as usize + 2] += 1);
        for list in 2..starts.len() {
            starts[list] += starts[list - 1];
        }
        let mut items = vec![T::default(); starts[count + 1] as usize];
        entries.for_each(|(list, item)| {
            let next = &mut starts[list as usize + 1];
            items[*next as usize] = item;
            *next += 1;
        });
        starts.pop();
        Self { starts, items }
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// The items of all lists, in order.
    pub fn items(&self) -> &[T] {
        &self.items
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &[T]> + ExactSizeIterator + Clone {
        self.starts.windows(2).map(|range| &self.items[range[0] as usize..range[1] as usize])
    }

    pub fn push(&mut self, list: impl IntoIterator<Item = T>) -> &mut [T] {
        self.items.extend(list);
        self.close()
    }

    /// Adds an item to the list that the next [`close`](Self::close) ends.
    #[inline]
    pub fn add(&mut self, item: T) {
        self.items.push(item);
    }

    #[inline]
    pub fn close(&mut self) -> &mut [T] {
        let start = self.starts[self.starts.len() - 1] as usize;
        self.starts.push(self.items.len() as u32);
        &mut self.items[start..]
    }

    pub fn reserve(&mut self, lists: usize, items: usize) {
        self.starts.reserve(lists);
        self.items.reserve(items);
    }

    pub fn clear(&mut self) {
        self.truncate(0);
    }

    pub fn truncate(&mut self, count: usize) {
        self.starts.truncate(count + 1);
        self.items.truncate(self.starts[count] as usize);
    }
}

impl Lists<u32> {
    pub fn sort_each(&mut self) {
        self.starts.windows(2).for_each(|range| self.items[range[0] as usize..range[1] as usize].sort_unstable());
    }

    /// For each number below `count`, the lists that hold it.
    pub fn transposed(&self, run: &Run<'_>, count: usize) -> Result<Self, Stopped> {
        let mut starts = vec![0u32; count + 2];
        for items in self.items.chunks(1 << 16) {
            run.check()?;
            items.iter().for_each(|&item| starts[item as usize + 2] += 1);
        }
        (2..starts.len()).for_each(|item| starts[item] += starts[item - 1]);
        let (mut items, mut pacer) = (vec![0; self.items.len()], run.pacer());
        for (list, number) in self.iter().zip(0u32..) {
            pacer.spend(4 * list.len())?;
            for &item in list {
                let next = &mut starts[item as usize + 1];
                items[*next as usize] = number;
                *next += 1;
            }
        }
        starts.pop();
        Ok(Self { starts, items })
    }
}

impl<T> Index<usize> for Lists<T> {
    type Output = [T];

    #[inline]
    fn index(&self, list: usize) -> &[T] {
        &self.items[self.starts[list] as usize..self.starts[list + 1] as usize]
    }
}

/// Disjoint sets, each named by its lowest member.
pub(super) struct DisjointSets(Vec<u32>);

impl DisjointSets {
    pub fn new(count: usize) -> Self {
        Self((0..count as u32).collect())
    }

    #[inline]
    pub fn find(&mut self, mut member: u32) -> u32 {
        while self.0[member as usize] != member {
            self.0[member as usize] = self.0[self.0[member as usize] as usize];
            member = self.0[member as usize];
        }
        member
    }

    #[inline]
    pub fn join(&mut self, a: u32, b: u32) {
        let (a, b) = (self.find(a), self.find(b));
        self.0[a.max(b) as usize] = a.min(b);
    }

    /// Numbers the sets in the order of their lowest members. Returns each member's number, and the count.
    pub fn numbered(mut self) -> (Vec<u32>, usize) {
        let mut count = 0;
        for member in 0..self.0.len() {
            let lower = self.0[member] as usize;
            self.0[member] = if lower == member { count } else { self.0[lower] };
            count += u32::from(lower == member);
        }
        (self.0, count as usize)
    }
}
