//! Makes a cut minimal: puts back, heaviest first, each element that no demand needs.
//!
//! Putting an element back joins some pieces. Only the smaller ones are looked at, so the whole takes near-linear time.

use std::cmp::Reverse;
use std::collections::HashMap;

use super::disjoint_sets::DisjointSets;
use super::pieces::pieces;
use super::{Instance, Mode, NONE, Separate};

/// `cut` must be valid. Only the elements that `may_go` accepts are tried, and the order of the others is kept.
pub(crate) fn put_back_needless(instance: &Instance, cut: &mut Vec<u32>, may_go: impl Fn(u32) -> bool) {
    let (mut candidates, staying): (Vec<u32>, Vec<u32>) = cut.iter().partition(|&&element| may_go(element));
    if candidates.is_empty() {
        return;
    }
    candidates.sort_by_key(|&element| Reverse(instance.scaled_weights()[element as usize]));
    let mut pieces = Pieces::new(instance, cut, &staying, &candidates);
    let mut is_back = vec![false; instance.element_count()];
    for element in candidates {
        is_back[element as usize] = pieces.try_putting_back(element);
    }
    cut.retain(|&element| !is_back[element as usize]);
}

/// The demands that have a vertex in one piece.
#[derive(Default)]
struct Contents {
    class: Option<u32>,
    /// For each listed pair: the piece of its other end.
    partners: Vec<u32>,
    /// By group that is no class: how many of its members are here.
    members: HashMap<u32, u32>,
}

impl Contents {
    fn load(&self) -> usize {
        self.partners.len() + self.members.len()
    }
}

struct Pieces<'a> {
    instance: &'a Instance,
    /// By vertex. A cut vertex that may go has a piece of its own, and any other cut vertex `NONE`.
    piece: Vec<u32>,
    is_cut: Vec<bool>,
    joined: DisjointSets,
    /// By piece that names a set of `joined`.
    contents: Vec<Contents>,
}

impl<'a> Pieces<'a> {
    fn new(instance: &'a Instance, cut: &[u32], staying: &[u32], candidates: &[u32]) -> Self {
        let mut piece: Vec<u32> = pieces(instance, cut).into_iter().map(|piece| piece.unwrap_or(NONE)).collect();
        let is_cut = piece.iter().map(|&piece| piece == NONE).collect();
        let mut count = piece.iter().filter(|&&piece| piece != NONE).max().map_or(0, |&last| last + 1);
        if instance.mode == Mode::Vertex {
            for &vertex in candidates {
                piece[vertex as usize] = count;
                count += 1;
            }
        }
        let mut contents: Vec<Contents> = (0..count).map(|_| Contents::default()).collect();
        // A pair that the staying elements separate needs no candidate.
        let coarse = pieces(instance, staying);
        for &[s, t] in &instance.pairs {
            if coarse[s as usize].is_some() && coarse[s as usize] == coarse[t as usize] {
                contents[piece[s as usize] as usize].partners.push(piece[t as usize]);
                contents[piece[t as usize] as usize].partners.push(piece[s as usize]);
            }
        }
        for (index, group) in (0u32..).zip(instance.groups()) {
            for &member in group.members {
                match contents.get_mut(piece[member as usize] as usize) {
                    Some(own) if group.separate == Separate::Different => own.class = Some(index),
                    Some(own) => *own.members.entry(index).or_default() += 1,
                    None => {}
                }
            }
        }
        Self { instance, piece, is_cut, joined: DisjointSets::new(count as usize), contents }
    }

    fn try_putting_back(&mut self, element: u32) -> bool {
        let mut around = self.pieces_around(element);
        around.sort_unstable();
        // The largest piece is not looked through. A vertex's own is, since it may break a demand alone.
        let own = (self.instance.mode == Mode::Vertex).then(|| self.piece[element as usize]);
        let largest = around
            .iter()
            .copied()
            .filter(|&piece| Some(piece) != own)
            .max_by_key(|&piece| self.contents[piece as usize].load());
        if !self.may_join(&around, largest) {
            return false;
        }
        let mut whole =
            largest.map_or_else(Contents::default, |piece| std::mem::take(&mut self.contents[piece as usize]));
        for &piece in &around {
            let part = std::mem::take(&mut self.contents[piece as usize]);
            whole.class = whole.class.or(part.class);
            whole.partners.extend(part.partners);
            for (group, count) in part.members {
                *whole.members.entry(group).or_default() += count;
            }
            self.joined.join(around[0], piece);
        }
        self.contents[self.joined.find(around[0]) as usize] = whole;
        if own.is_some() {
            self.is_cut[element as usize] = false;
        }
        true
    }

    /// The pieces that putting the element back would join. In a forest they are distinct.
    fn pieces_around(&mut self, element: u32) -> Vec<u32> {
        let vertices = match self.instance.mode {
            Mode::Edge => self.instance.edges[element as usize].to_vec(),
            Mode::Vertex => {
                let forest = &self.instance.forest;
                let neighbours =
                    forest.neighbours(forest.node[element as usize]).map(|node| forest.vertex[node as usize]);
                neighbours.filter(|&vertex| !self.is_cut[vertex as usize]).chain([element]).collect()
            }
        };
        vertices.into_iter().map(|vertex| self.joined.find(self.piece[vertex as usize])).collect()
    }

    /// `around` is sorted.
    fn may_join(&mut self, around: &[u32], largest: Option<u32>) -> bool {
        let mut classes = around.iter().filter_map(|&piece| self.contents[piece as usize].class);
        if classes.next().is_some_and(|first| classes.any(|class| class != first)) {
            return false;
        }
        let mut members: HashMap<u32, u32> = HashMap::new();
        for &piece in around.iter().filter(|&&piece| Some(piece) != largest) {
            let contents = &self.contents[piece as usize];
            if contents.partners.iter().any(|&partner| around.binary_search(&self.joined.find(partner)).is_ok()) {
                return false;
            }
            for (&group, &count) in &contents.members {
                *members.entry(group).or_default() += count;
            }
        }
        members.into_iter().all(|(index, count)| {
            let in_largest = largest.and_then(|piece| self.contents[piece as usize].members.get(&index));
            let (group, together) = (self.instance.groups.get(index as usize), count + in_largest.unwrap_or(&0));
            if group.separate == Separate::Split { (together as usize) < group.members.len() } else { together < 2 }
        })
    }
}
