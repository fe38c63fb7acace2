//! The rules at one vertex. Each keeps the weight of the heaviest independent set, but for what the graph has `gained`.

use super::graph::Graph;
use super::heavy_sets::{HeavySet, HeavySets, MAX_DEGREE, places};
use crate::solve::auto::model::Cover;

/// Weights must go on summing to less than 2^63.
const MAX_TOTAL_WEIGHT: u128 = i64::MAX as u128;

pub struct Rules {
    pub graph: Graph,
    /// By column: whether it lies in a longer row. No rule touches it, or a vertex next to it.
    is_frozen: Vec<bool>,
    /// Vertices whose neighbourhood has changed since the rules last looked.
    changed: Vec<u32>,
    is_changed: Vec<bool>,
    /// By vertex: `stamp` plus its place while it is in the list at hand, and otherwise less than `stamp`.
    marks: Vec<u64>,
    stamp: u64,
    heavy: HeavySets,
}

impl Rules {
    pub fn new(cover: &Cover) -> Self {
        let mut is_frozen = vec![false; cover.len()];
        for &column in cover.rows.iter().filter(|row| row.len() != 2).flatten() {
            is_frozen[column as usize] = true;
        }
        Self {
            graph: Graph::new(cover),
            is_frozen,
            changed: (0..cover.len() as u32).rev().collect(),
            is_changed: vec![true; cover.len()],
            marks: vec![0; cover.len()],
            stamp: 1,
            heavy: HeavySets::default(),
        }
    }

    /// The work since the last call.
    pub fn take_work(&mut self) -> usize {
        std::mem::take(&mut self.graph.work) + std::mem::take(&mut self.heavy.work)
    }

    pub fn pop_changed(&mut self) -> Option<u32> {
        self.changed.pop().inspect(|&vertex| self.is_changed[vertex as usize] = false)
    }

    /// Whether the vertex is left, and neither it nor a neighbour is frozen.
    pub fn is_free(&self, vertex: u32) -> bool {
        self.graph.is_left.get(vertex as usize) == Some(&true)
            && !self.is_frozen[vertex as usize]
            && !self.graph.neighbours[vertex as usize].iter().any(|&other| self.is_frozen[other as usize])
    }

    /// Applies the first rule that lowers the number of vertices, and says whether there is one.
    pub fn shrink_at(&mut self, vertex: u32) -> bool {
        if let Some(dominated) = self.survey(vertex) {
            self.remove(dominated);
            return true;
        }
        let degree = self.graph.neighbours[vertex as usize].len();
        self.merge_twin(vertex) || self.replace_neighbourhood(vertex, degree)
    }

    /// Applies the struction if that adds at most `growth` more vertices than it removes, and says whether it does.
    pub fn grow_at(&mut self, vertex: u32, growth: usize) -> bool {
        let removed = self.graph.neighbours[vertex as usize].len() + 1;
        self.survey(vertex).is_none() && self.replace_neighbourhood(vertex, removed + growth)
    }

    /// Marks the neighbours and notes which are adjacent, unless it first finds one that is dominated: if a neighbour
    /// and all the neighbours that it is not adjacent to weigh no more than the vertex, the vertex can take their place.
    fn survey(&mut self, vertex: u32) -> Option<u32> {
        let Graph { neighbours, weights, work, .. } = &mut self.graph;
        let (own, weight) = (&neighbours[vertex as usize], weights[vertex as usize]);
        self.stamp += self.marks.len() as u64;
        let (stamp, mut around) = (self.stamp, 0);
        self.heavy.weights.clear();
        self.heavy.adjacent.clear();
        for (mark, &other) in (stamp..).zip(own) {
            self.marks[other as usize] = mark;
            self.heavy.weights.push(weights[other as usize]);
            around += weights[other as usize];
        }
        *work += 40 + 6 * own.len();
        for &other in own {
            if own.len() > MAX_DEGREE && weights[other as usize] > weight {
                continue;
            }
            let (mut adjacent, mut common_weight) = (0u64, 0);
            for &third in &neighbours[other as usize] {
                let mark = self.marks[third as usize];
                let is_common = u64::from(mark >= stamp);
                adjacent |= is_common << (mark.wrapping_sub(stamp) % MAX_DEGREE as u64);
                common_weight += is_common * weights[third as usize];
            }
            *work += 10 + neighbours[other as usize].len();
            if around - common_weight <= weight {
                return Some(other);
            }
            self.heavy.adjacent.push(adjacent);
        }
        None
    }

    /// Two vertices with the same neighbours are in the set together or not at all, so they become one.
    fn merge_twin(&mut self, vertex: u32) -> bool {
        let neighbours = &self.graph.neighbours;
        let own = &neighbours[vertex as usize];
        let Some(&rarest) = own.iter().min_by_key(|&&other| neighbours[other as usize].len()) else { return false };
        let is_twin = |&&other: &&u32| {
            let list = &neighbours[other as usize];
            list.len() == own.len()
                && other != vertex
                && !self.is_frozen[other as usize]
                && list.iter().all(|&third| self.marks[third as usize] >= self.stamp)
        };
        self.graph.work += 2 * neighbours[rarest as usize].len();
        let Some(&twin) = neighbours[rarest as usize].iter().find(is_twin) else { return false };
        let (own, weight) = (own.clone(), self.graph.weights[vertex as usize] + self.graph.weights[twin as usize]);
        self.remove(vertex);
        self.remove(twin);
        self.add(weight, [vertex, twin], own);
        true
    }

    /// The struction, if it adds at most `max_count` vertices. The centre must have been surveyed last.
    fn replace_neighbourhood(&mut self, centre: u32, max_count: usize) -> bool {
        let weight = self.graph.weights[centre as usize];
        if self.heavy.weights.len() > MAX_DEGREE || !self.heavy.list(weight, max_count) {
            return false;
        }
        let added_weight: u128 = self.heavy.found.iter().map(|set| u128::from(set.weight - weight)).sum();
        if u128::from(self.graph.total_weight) + added_weight > MAX_TOTAL_WEIGHT {
            return false;
        }
        let own = self.graph.neighbours[centre as usize].clone();
        self.remove(centre);
        for &other in &own {
            self.remove(other);
        }
        let (sets, first) = (std::mem::take(&mut self.heavy.found), self.graph.len() as u32);
        self.graph.choose(centre, sets.len());
        for &HeavySet { members, weight: set_weight } in &sets {
            let members = || places(members).map(|place| own[place]);
            let mut neighbours = self.outer_neighbours(members());
            neighbours.extend(first..self.graph.len() as u32);
            self.add(set_weight - weight, members(), neighbours);
        }
        self.heavy.found = sets;
        true
    }

    /// The vertices that are left of those next to some removed ones.
    fn outer_neighbours(&mut self, removed: impl Iterator<Item = u32>) -> Vec<u32> {
        self.stamp += self.marks.len() as u64;
        let mut outer = Vec::with_capacity(32);
        for member in removed {
            for &other in &self.graph.neighbours[member as usize] {
                if self.graph.is_left[other as usize] && self.marks[other as usize] < self.stamp {
                    self.marks[other as usize] = self.stamp;
                    outer.push(other);
                }
            }
            self.graph.work += 30 + 3 * self.graph.neighbours[member as usize].len();
        }
        outer
    }

    fn remove(&mut self, vertex: u32) {
        self.graph.remove(vertex);
        for &other in &self.graph.neighbours[vertex as usize] {
            if !std::mem::replace(&mut self.is_changed[other as usize], true) {
                self.changed.push(other);
            }
        }
    }

    /// Its neighbours have all lost one just before, and so count as changed.
    fn add(&mut self, weight: u64, members: impl IntoIterator<Item = u32>, neighbours: Vec<u32>) {
        let vertex = self.graph.add(weight, members, neighbours);
        if vertex as usize == self.marks.len() {
            self.marks.push(0);
            self.is_changed.push(false);
            self.is_frozen.push(false);
        }
        if !std::mem::replace(&mut self.is_changed[vertex as usize], true) {
            self.changed.push(vertex);
        }
    }
}
