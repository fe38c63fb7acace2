//! An upper bound on the weight of an independent set.
//!
//! The weights are shared out over cliques, of which a set meets each at most once; that bounds it by the sum of the
//! shares. Then propagation finds groups of cliques that no independent set meets all of, and each such group lowers
//! the bound by its least share (the reasoning of MaxSAT solvers, after Li and Quan).

use super::graph::Graph;
use super::set::Set;

const UNSET: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Clique<const W: usize> {
    members: Set<W>,
    share: u64,
    size: u32,
}

pub struct Bounder<const W: usize> {
    cliques: Vec<Clique<W>>,
    /// By vertex: its cliques.
    cliques_of: Vec<Vec<u32>>,
    spare: Vec<u64>,
    order: Vec<u32>,
    /// By vertex ruled out: the place in `chosen` of the vertex that did it.
    ruled_out_by: Vec<u32>,
    /// Each vertex that propagation has put in the set, with the clique that forced it.
    chosen: Vec<(u32, u32)>,
    group: Vec<u32>,
    in_group: Vec<bool>,
    is_needed: Vec<bool>,
    /// Vertices whose choice empties no clique. Shares only fall, so that stays true for one bound.
    harmless: Set<W>,
    /// In typical vertices: cliques of two are refuted only within this gap.
    max_pair_gap: u64,
    pub work: usize,
}

impl<const W: usize> Bounder<W> {
    pub fn new(max_pair_gap: u64) -> Self {
        Self {
            cliques: Vec::new(),
            cliques_of: vec![Vec::new(); 64 * W],
            spare: vec![0; 64 * W],
            order: Vec::new(),
            ruled_out_by: vec![UNSET; 64 * W],
            chosen: Vec::new(),
            group: Vec::new(),
            in_group: Vec::new(),
            is_needed: Vec::new(),
            harmless: Set::EMPTY,
            max_pair_gap,
            work: 0,
        }
    }

    /// A bound for what is left of the graph. It stops lowering it once it is at most `enough`.
    pub fn bound(&mut self, graph: &Graph<W>, enough: u64) -> u64 {
        let mut bound = self.share_out(graph);
        self.harmless = Set::EMPTY;
        let typical = bound / graph.left.len() as u64;
        self.in_group.clear();
        self.in_group.resize(self.cliques.len(), false);
        for size in 1..=2 {
            if size == 2 && bound.saturating_sub(enough) / typical.max(1) > self.max_pair_gap {
                break;
            }
            for clique in (0..self.cliques.len()).rev() {
                while bound > enough && self.cliques[clique].size == size && self.cliques[clique].share > 0 {
                    let Some(gain) = self.refute(graph, clique) else { break };
                    bound -= gain;
                }
            }
        }
        bound
    }

    /// Vertices of low degree have the fewest cliques to choose from, so they choose first.
    fn share_out(&mut self, graph: &Graph<W>) -> u64 {
        self.order.clear();
        for vertex in graph.left.iter() {
            self.order.push(graph.vertices[vertex].degree << 16 | vertex as u32);
            self.spare[vertex] = graph.vertices[vertex].weight;
            self.cliques_of[vertex].clear();
        }
        self.order.sort_unstable();
        self.cliques.clear();
        let (mut unspent, mut bound) = (graph.left, 0);
        for &key in &self.order {
            let vertex = key as usize & 0xFFFF;
            while unspent.contains(vertex) {
                let mut clique = Clique { members: Set::of(vertex), share: self.spare[vertex], size: 1 };
                let mut candidates = graph.vertices[vertex].neighbours & unspent;
                while !candidates.is_empty() {
                    let mut best = u32::MAX;
                    for other in candidates.iter() {
                        let neighbours = graph.vertices[other].neighbours;
                        let is_last = (neighbours & candidates).is_empty();
                        best = best
                            .min(u32::from(is_last) << 30 | ((neighbours & unspent).len() as u32) << 16 | other as u32);
                        self.work += 4;
                    }
                    let next = best as usize & 0xFFFF;
                    clique.members.insert(next);
                    (clique.share, clique.size) = (clique.share.min(self.spare[next]), clique.size + 1);
                    candidates = candidates & graph.vertices[next].neighbours;
                }
                for member in clique.members.iter() {
                    self.cliques_of[member].push(self.cliques.len() as u32);
                    self.spare[member] -= clique.share;
                    if self.spare[member] == 0 {
                        unspent.remove(member);
                    }
                }
                bound += clique.share;
                self.cliques.push(clique);
            }
        }
        self.work += 20 * self.order.len();
        bound
    }

    /// If no member of a clique can be chosen without missing another clique, spends the least share of all involved.
    fn refute(&mut self, graph: &Graph<W>, clique: usize) -> Option<u64> {
        if !(self.cliques[clique].members & self.harmless).is_empty() {
            return None;
        }
        self.group.clear();
        self.enlist(clique as u32);
        let is_refuted = self.cliques[clique].members.iter().all(|member| self.propagate(graph, member, clique as u32));
        let gain = self.group.iter().map(|&member| self.cliques[member as usize].share).min().filter(|_| is_refuted);
        for &member in &self.group {
            self.in_group[member as usize] = false;
            self.cliques[member as usize].share -= gain.unwrap_or(0);
        }
        gain
    }

    fn enlist(&mut self, clique: u32) {
        if !std::mem::replace(&mut self.in_group[clique as usize], true) {
            self.group.push(clique);
        }
    }

    /// Chooses `start`, then the last member of each clique that has one left. If a clique loses all its members,
    /// enlists the cliques that led there and returns `true`.
    fn propagate(&mut self, graph: &Graph<W>, start: usize, origin: u32) -> bool {
        self.chosen.clear();
        self.chosen.push((start as u32, origin));
        let (mut possible, mut in_set) = (graph.left, Set::<W>::of(start));
        let mut next = 0;
        while let Some(&(vertex, _)) = self.chosen.get(next) {
            let ruled_out = graph.vertices[vertex as usize].neighbours & possible;
            possible = possible - ruled_out;
            for other in ruled_out.iter() {
                self.ruled_out_by[other] = next as u32;
            }
            for other in ruled_out.iter() {
                self.work += 8;
                for &index in &self.cliques_of[other] {
                    let clique = &self.cliques[index as usize];
                    if clique.share == 0 {
                        continue;
                    }
                    let rest = clique.members & possible;
                    match rest.first() {
                        None => {
                            self.explain(index);
                            return true;
                        }
                        Some(last) if rest == Set::of(last) && !in_set.contains(last) => {
                            in_set.insert(last);
                            self.chosen.push((last as u32, index));
                        }
                        _ => {}
                    }
                }
            }
            next += 1;
        }
        self.harmless = self.harmless | in_set;
        false
    }

    fn explain(&mut self, emptied: u32) {
        self.is_needed.clear();
        self.is_needed.resize(self.chosen.len(), false);
        self.enlist(emptied);
        for member in self.cliques[emptied as usize].members.iter() {
            self.is_needed[self.ruled_out_by[member] as usize] = true;
        }
        for place in (1..self.chosen.len()).rev() {
            if self.is_needed[place] {
                let (vertex, clique) = self.chosen[place];
                self.enlist(clique);
                let others = self.cliques[clique as usize].members - Set::of(vertex as usize);
                for member in others.iter() {
                    self.is_needed[self.ruled_out_by[member] as usize] = true;
                }
            }
        }
    }
}
