//! The pairs as the flow paths see them.
//!
//! The *anchor* of a vertex is its nearest ancestor on a flow path, itself included, or else the root. A pair is *open*
//! if both its anchors are alive. If any pair is open, then so is one of those kept here.

use std::ops::Range;

use super::state::{ROOT, State};
use crate::instance::{INFINITE, NONE};
use crate::solve::fpt::fronts::{Corner, fronts, strongest};
use crate::solve::fpt::{Run, Stopped};
use crate::solve::stats::count_work;

/// Pairs by the paths that their anchors lie on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Group {
    /// None: the pair is always open.
    Free,
    Unary(u32),
    Front(u32, u32),
}

/// A pair that is open if `path` is cut after `position`.
#[derive(Clone, Copy, Default)]
pub(super) struct Unary {
    pub path: u32,
    pub position: u32,
    pub ends: [u32; 2],
}

#[derive(Default)]
pub(super) struct Projection {
    /// By vertex: the path and the position of its anchor; [`NONE`] twice for the root.
    pub place: Vec<(u32, u32)>,
    pub free: Vec<[u32; 2]>,
    pub unary: Vec<Unary>,
    /// By path.
    pub strongest_unary: Vec<Option<Unary>>,
    /// The strongest of the pairs between two paths.
    pub corners: Vec<Corner>,
    /// The same among the pairs whose ends are their own anchors, which no vertex off the flow can help.
    pub anchored_corners: Vec<Corner>,
}

impl Projection {
    pub fn new(run: &Run<'_>, state: &State) -> Result<Self, Stopped> {
        count_work(3 * state.parent.len() + 10 * state.pairs.len());
        let mut place = vec![(NONE, NONE); state.parent.len()];
        for (i, path) in (0..).zip(&state.flow) {
            for (position, &v) in (0..).zip(path) {
                place[v as usize] = (i, position);
            }
        }
        for v in 1..place.len() {
            run.budget.check_at(v)?;
            if place[v].0 == NONE {
                place[v] = place[state.parent[v] as usize];
            }
        }
        let mut view = Self { place, strongest_unary: vec![None; state.flow.len()], ..Self::default() };
        for (step, &pair) in state.pairs.iter().enumerate() {
            run.budget.check_at(step)?;
            let (group, ends) = view.classify(pair);
            let [a, b] = ends.map(|end| view.place[end as usize].1);
            let is_anchored = ends.iter().all(|&end| view.anchor(state, end) == end);
            match group {
                Group::Free => view.free.push(ends),
                Group::Unary(path) => {
                    let unary = Unary { path, position: b, ends };
                    view.unary.push(unary);
                    // Of two equally strong pairs, the one with no candidates saves a branch.
                    let strongest = &mut view.strongest_unary[path as usize];
                    if strongest.is_none_or(|strongest| b < strongest.position + u32::from(is_anchored)) {
                        *strongest = Some(unary);
                    }
                }
                Group::Front(i, j) => {
                    view.corners.push(Corner { i, a, j, b, ends });
                    view.anchored_corners.extend(is_anchored.then_some(Corner { i, a, j, b, ends }));
                }
            }
        }
        for corners in [&mut view.corners, &mut view.anchored_corners] {
            *corners = strongest(run, state.flow.iter().map(Vec::len), corners)?;
        }
        Ok(view)
    }

    pub fn bytes(&self) -> u64 {
        let corners = self.corners.capacity() + self.anchored_corners.capacity();
        let unary = self.unary.len() + self.strongest_unary.len();
        (8 * (self.place.len() + self.free.len()) + size_of::<Corner>() * corners + size_of::<Unary>() * unary) as u64
    }

    /// The positions of each path that leave no unary pair open.
    pub fn domains(&self, state: &State) -> Vec<Range<usize>> {
        let paths = state.flow.iter().zip(&self.strongest_unary);
        paths.map(|(path, unary)| 0..unary.map_or(path.len(), |unary| unary.position as usize + 1)).collect()
    }

    /// A pair's group, and its ends in the order of their anchors, the root first.
    fn classify(&self, [u, v]: [u32; 2]) -> (Group, [u32; 2]) {
        let order = |end: u32| (self.place[end as usize].0.wrapping_add(1), self.place[end as usize].1);
        let ends = if order(u) <= order(v) { [u, v] } else { [v, u] };
        let group = match ends.map(|end| self.place[end as usize].0) {
            [_, NONE] => Group::Free,
            [i, j] if i == NONE || i == j => Group::Unary(j),
            [i, j] => Group::Front(i, j),
        };
        (group, ends)
    }

    pub fn anchor(&self, state: &State, v: u32) -> u32 {
        let (path, position) = self.place[v as usize];
        state.flow.get(path as usize).map_or(ROOT, |path| path[position as usize])
    }

    /// For each group, lists of ends that are off the flow, each in the order of their anchors along one path. One
    /// free pair is enough: it must lose an end to a vertex off the flow. `by_weight` lets the weights pick that pair.
    pub fn candidate_lists(&self, state: &State, by_weight: bool) -> Vec<(Group, Vec<Vec<u32>>)> {
        let is_off_flow = |end: &u32| self.anchor(state, *end) != *end;
        let weight = |end: u32| if by_weight { state.weight[end as usize] } else { 0 };
        let singly = |mut ends: [u32; 2]| {
            ends.sort_by_key(|&end| weight(end));
            ends.into_iter().filter(is_off_flow).map(|end| vec![end]).collect()
        };
        // A pair with one candidate needs no guess. After those, the dearest pair raises the bounds most.
        let urgency = |&&[u, v]: &&[u32; 2]| (u == v || u.min(v) == ROOT, weight(u).min(weight(v)));
        if let Some(&pair) = self.free.iter().rev().max_by_key(urgency) {
            return vec![(Group::Free, singly(pair))];
        }
        let unary =
            (0..).zip(&self.strongest_unary).filter_map(|(i, unary)| Some((Group::Unary(i), singly((*unary)?.ends))));
        let binary = fronts(&self.corners).map(|front| {
            let side_i = front.iter().map(|corner| corner.ends[0]).filter(is_off_flow).collect();
            let side_j = front.iter().rev().map(|corner| corner.ends[1]).filter(is_off_flow).collect();
            (Group::Front(front[0].i, front[0].j), vec![side_i, side_j])
        });
        unary.chain(binary).collect()
    }

    /// Joins the branches from the anchors down to `ends` into one flow path.
    pub fn link(&self, state: &State, ends: &[u32]) -> Vec<u32> {
        let mut path = Vec::new();
        for &end in ends.iter().rev() {
            let anchor = self.anchor(state, end);
            let branch = std::iter::successors(Some(end), |&v| Some(state.parent[v as usize]));
            path.extend(branch.take_while(|&v| v != anchor).filter(|&v| state.weight[v as usize] != INFINITE));
        }
        path.reverse();
        path
    }

    /// Requires that no pair of a group be open, by moving their ends to the anchors.
    pub fn settle(&self, state: &mut State, group: Group) {
        for index in 0..state.pairs.len() {
            if self.classify(state.pairs[index]).0 == group {
                state.pairs[index] = state.pairs[index].map(|end| self.anchor(state, end));
            }
        }
    }
}
