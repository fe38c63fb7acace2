//! Many short lists in one allocation.

use std::convert::Infallible;
use std::ops::Index;

use crate::solve::budget::{Budget, Stopped};
use crate::solve::stats::count_work;

#[derive(Clone, Debug)]
pub(crate) struct Lists<T> {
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
    /// Sorts `(list, item)` entries into `count` lists, keeping their order within each: a counting sort.
    pub fn grouped(count: usize, entries: impl Iterator<Item = (u32, T)> + Clone) -> Self
    where
        T: Default,
    {
        let Ok(lists) = Self::counting_sort(count, entries, |_| Ok::<(), Infallible>(()));
        lists
    }

    /// [`grouped`](Self::grouped) for so many entries that the sort must be stoppable.
    pub fn try_grouped(
        budget: &Budget<'_>,
        count: usize,
        entries: impl Iterator<Item = (u32, T)> + Clone,
    ) -> Result<Self, Stopped>
    where
        T: Default,
    {
        let lists = Self::counting_sort(count, entries, |step| budget.check_at(step))?;
        count_work(count + 4 * lists.items.len());
        Ok(lists)
    }

    /// The loops are `try_for_each`, because on nested iterators that is much faster than `for`.
    #[inline]
    fn counting_sort<E>(
        count: usize,
        entries: impl Iterator<Item = (u32, T)> + Clone,
        check_at: impl Fn(usize) -> Result<(), E>,
    ) -> Result<Self, E>
    where
        T: Default,
    {
        const BLOCK: usize = 1 << 16;
        let mut starts = vec![0u32; count + 2];
        entries.clone().enumerate().try_for_each(|(step, (list, _))| {
            starts[list as usize + 2] += 1;
            check_at(step)
        })?;
        for list in 2..starts.len() {
            starts[list] += starts[list - 1];
        }
        let total = starts[count + 1] as usize;
        let mut items = Vec::with_capacity(total);
        while items.len() < total {
            items.resize(total.min(items.len() + BLOCK), T::default());
            check_at(items.len() - 1)?;
        }
        entries.enumerate().try_for_each(|(step, (list, item))| {
            let next = &mut starts[list as usize + 1];
            items[*next as usize] = item;
            *next += 1;
            check_at(step)
        })?;
        starts.pop();
        Ok(Self { starts, items })
    }

    /// The items of all lists, in order.
    pub fn into_items(self) -> Vec<T> {
        self.items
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
        for range in self.starts.windows(2) {
            self.items[range[0] as usize..range[1] as usize].sort_unstable();
        }
    }

    /// For each number below `count`, the lists that hold it.
    pub fn transposed(&self, budget: &Budget<'_>, count: usize) -> Result<Self, Stopped> {
        let entries = self.iter().zip(0u32..).flat_map(|(list, number)| list.iter().map(move |&item| (item, number)));
        Self::try_grouped(budget, count, entries)
    }
}

impl<T> Index<usize> for Lists<T> {
    type Output = [T];

    #[inline]
    fn index(&self, list: usize) -> &[T] {
        &self.items[self.starts[list] as usize..self.starts[list + 1] as usize]
    }
}
