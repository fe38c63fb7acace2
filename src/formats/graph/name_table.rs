//! From names to vertices.
//!
//! In a large tree each look-up misses the processor's cache, and waiting for one after another is half of reading.
//! `HashMap` cannot be asked to fetch an entry ahead of time. This table, with linear probing, can.

use std::hash::BuildHasher;
use std::hint::black_box;

use foldhash::quality::RandomState;
use smol_str::SmolStr;

#[derive(Clone, Default)]
struct Slot {
    name: SmolStr,
    /// The high half of the name's hash, with its lowest bit set; 0 in a free slot.
    tag: u32,
    vertex: u32,
}

pub(super) struct NameTable {
    /// At most two thirds are in use.
    slots: Vec<Slot>,
    len: usize,
    hasher: RandomState,
}

impl Default for NameTable {
    fn default() -> Self {
        Self { slots: vec![Slot::default()], len: 0, hasher: RandomState::default() }
    }
}

impl NameTable {
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Makes room for so many names in all.
    pub fn reserve(&mut self, names: usize) {
        let wanted = names + names / 2 + 1;
        if wanted <= self.slots.len() {
            return;
        }
        let old = std::mem::replace(&mut self.slots, vec![Slot::default(); wanted]);
        for slot in old.into_iter().filter(|slot| slot.tag != 0) {
            let place = self.place(&slot.name, slot.tag);
            self.slots[place] = slot;
        }
    }

    /// Brings the slots of these names into the cache. No branch depends on them, so the misses overlap.
    pub fn prefetch<'n>(&self, names: impl Iterator<Item = &'n str>) {
        let homes: Vec<usize> = names.map(|name| self.home(self.tag(name))).collect();
        let last = self.slots.len() - 1;
        // A name is often a slot or two past its home, which is in the next line of the cache.
        black_box(homes.iter().fold(0, |all, &home| all ^ self.slots[home].tag ^ self.slots[last.min(home + 2)].tag));
    }

    #[inline]
    pub fn get(&self, name: &str) -> Option<u32> {
        let slot = &self.slots[self.place(name, self.tag(name))];
        (slot.tag != 0).then_some(slot.vertex)
    }

    /// The name's vertex, which is this one if the name is new.
    #[inline]
    pub fn get_or_insert(&mut self, name: &str, vertex: u32) -> &mut u32 {
        if self.len + self.len / 2 + 2 > self.slots.len() {
            self.reserve(2 * self.len + 2);
        }
        let tag = self.tag(name);
        let place = self.place(name, tag);
        let slot = &mut self.slots[place];
        if slot.tag == 0 {
            *slot = Slot { name: name.into(), tag, vertex };
            self.len += 1;
        }
        &mut slot.vertex
    }

    fn tag(&self, name: &str) -> u32 {
        (self.hasher.hash_one(name) >> 32) as u32 | 1
    }

    /// It rises with the tag, so that growing the table goes through both in order.
    fn home(&self, tag: u32) -> usize {
        ((u64::from(tag) * self.slots.len() as u64) >> 32) as usize
    }

    /// The name's slot, or the free one where it would go.
    #[inline]
    fn place(&self, name: &str, tag: u32) -> usize {
        let mut place = self.home(tag);
        loop {
            let slot = &self.slots[place];
            if slot.tag == 0 || slot.tag == tag && slot.name == name {
                return place;
            }
            place = if place + 1 == self.slots.len() { 0 } else { place + 1 };
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keeps_the_first_vertex_of_each_name_while_it_grows() {
        let (mut table, name) =
            (NameTable::default(), |vertex: u32| "x".repeat(vertex as usize % 40) + &vertex.to_string());
        for vertex in 0..3000 {
            assert_eq!(table.get(&name(vertex)), None);
            assert_eq!(*table.get_or_insert(&name(vertex), vertex), vertex);
            assert_eq!(*table.get_or_insert(&name(vertex / 2), vertex), vertex / 2);
            table.prefetch(["", "x1"].into_iter());
        }
        assert!((0..3000).all(|vertex| table.get(&name(vertex)) == Some(vertex)) && table.get("").is_none());
    }
}
