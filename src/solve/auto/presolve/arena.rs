//! The lists and the work queue of the presolve of rows.

use std::collections::{HashMap, VecDeque};

use crate::solve::collections::Lists;

/// Lists that shrink in place and move to the end to grow.
pub struct Arena {
    /// By list: its start and its length.
    spans: Vec<(u32, u32)>,
    items: Vec<u32>,
    /// For the lists that have grown: how many items fit where they are.
    room: HashMap<u32, usize>,
}

impl Arena {
    pub fn new(lists: &Lists<u32>) -> Self {
        let mut start = 0;
        let span = |list: &[u32]| {
            start += list.len() as u32;
            (start - list.len() as u32, list.len() as u32)
        };
        Self { spans: lists.iter().map(span).collect(), items: lists.items().to_vec(), room: HashMap::new() }
    }

    #[inline]
    pub fn get(&self, list: u32) -> &[u32] {
        let (start, len) = self.spans[list as usize];
        &self.items[start as usize..(start + len) as usize]
    }

    #[inline]
    pub fn len(&self, list: u32) -> u32 {
        self.spans[list as usize].1
    }

    pub fn count(&self) -> usize {
        self.spans.len()
    }

    #[inline]
    pub fn clear(&mut self, list: u32) {
        self.spans[list as usize].1 = 0;
    }

    pub fn replace(&mut self, list: u32, old: u32, new: u32) {
        let (start, len) = self.spans[list as usize];
        for item in &mut self.items[start as usize..(start + len) as usize] {
            if *item == old {
                *item = new;
            }
        }
    }

    pub fn retain(&mut self, list: u32, keep: impl Fn(u32) -> bool) {
        let (start, len) = self.spans[list as usize];
        let (items, mut count) = (&mut self.items[start as usize..(start + len) as usize], 0);
        for index in 0..items.len() {
            items[count] = items[index];
            count += usize::from(keep(items[index]));
        }
        self.spans[list as usize].1 = count as u32;
    }

    pub fn append(&mut self, list: u32, more: &[u32]) {
        let (mut start, len) = self.spans[list as usize];
        let (wanted, room) = (len as usize + more.len(), self.room.entry(list).or_insert(len as usize));
        // Doubling keeps a hub that grows by little and often from being copied each time.
        if wanted > *room {
            let old = std::mem::replace(&mut start, self.items.len() as u32) as usize;
            *room = 2 * wanted;
            self.items.extend_from_within(old..old + len as usize);
            self.items.resize(start as usize + *room, 0);
        }
        self.items[(start + len) as usize..][..more.len()].copy_from_slice(more);
        self.spans[list as usize] = (start, wanted as u32);
    }
}

/// Each item waits at most once.
pub struct Queue {
    waiting: VecDeque<u32>,
    is_waiting: Vec<bool>,
}

impl Queue {
    pub fn full(count: usize) -> Self {
        Self { waiting: (0..count as u32).collect(), is_waiting: vec![true; count] }
    }

    #[inline]
    pub fn push(&mut self, item: u32) {
        if !std::mem::replace(&mut self.is_waiting[item as usize], true) {
            self.waiting.push_back(item);
        }
    }

    pub fn pop(&mut self) -> Option<u32> {
        self.waiting.pop_front().inspect(|&item| self.is_waiting[item as usize] = false)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_that_grow_by_turns_take_linear_space() {
        let mut arena = Arena::new(&Lists::grouped(2, [(0, 0), (1, 0)].into_iter()));
        for item in 1..5000 {
            for list in 0..2 {
                arena.append(list, &[item]);
            }
        }
        assert!((0..2).all(|list| arena.get(list).iter().copied().eq(0..5000)));
        assert!(arena.items.len() < 50_000);
    }
}
