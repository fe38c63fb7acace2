//! The constraints between two flow paths, on the positions `x` at which they are cut.

use std::ops::Range;

use super::projection::Projection;
use super::state::State;
use crate::solve::fpt::fronts::Corner;
use crate::solve::fpt::spanning::Edge;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// No pair is open: a corner forbids `x[i] > a` with `x[j] > b`.
    Pair,
    /// Path `j` jumps to branches of path `i`, which must be dead once `j` is cut: a corner forbids `x[i] > a` with
    /// `x[j] <= b`.
    Arc,
}

#[derive(Clone, Debug)]
pub(super) struct Staircase {
    pub i: usize,
    pub j: usize,
    pub kind: Kind,
    /// `(a, b)`, in any order.
    pub corners: Vec<(u32, u32)>,
}

impl Staircase {
    pub fn of_front(front: &[Corner]) -> Self {
        let corners = front.iter().map(|corner| (corner.a, corner.b)).collect();
        Self { i: front[0].i as usize, j: front[0].j as usize, kind: Kind::Pair, corners }
    }

    /// One for each path that jumps.
    pub fn of_jumps(state: &State, view: &Projection) -> Vec<Self> {
        let of_path = |(j, path): (usize, &Vec<u32>)| {
            let (mut host, mut corners) = (None, Vec::new());
            for (b, step) in (0..).zip(path.windows(2)) {
                let parent = state.parent[step[1] as usize];
                if parent != step[0] {
                    let (i, a) = view.place[parent as usize];
                    host = Some(i as usize);
                    corners.push((a, b));
                }
            }
            Some(Self { i: host?, j, kind: Kind::Arc, corners })
        };
        state.flow.iter().enumerate().filter_map(of_path).collect()
    }

    pub fn edge(&self) -> Edge {
        Edge { ends: [self.i as u32, self.j as u32], is_odd: self.kind == Kind::Pair }
    }

    pub fn other(&self, path: usize) -> usize {
        self.i + self.j - path
    }

    pub fn is_violated(&self, x: &[u32]) -> bool {
        self.corners.iter().any(|&(a, b)| x[self.i] > a && (x[self.j] > b) == (self.kind == Kind::Pair))
    }

    /// For each of the `len` positions of path `from`, those that it allows among the `other_len` of the other path.
    /// Each range touches one end.
    pub fn allowed(&self, from: usize, len: usize, other_len: usize) -> Vec<Range<usize>> {
        let mut allowed = vec![0..other_len; len];
        // A corner binds the positions of `from` after its own, except on the path that jumps.
        let binds_later = self.kind == Kind::Pair || from == self.i;
        for &(a, b) in &self.corners {
            let (here, there) = if from == self.i { (a as usize, b as usize) } else { (b as usize, a as usize) };
            match allowed.get_mut(here + usize::from(binds_later)) {
                Some(range) if self.kind == Kind::Arc && binds_later => range.start = range.start.max(there + 1),
                Some(range) => range.end = range.end.min(there + 1),
                None => {}
            }
        }
        for step in 1..len {
            let (known, next) = if binds_later { (step - 1, step) } else { (len - step, len - step - 1) };
            allowed[next] = allowed[next].start.max(allowed[known].start)..allowed[next].end.min(allowed[known].end);
        }
        allowed
    }

    /// The border between the allowed and the forbidden. A threshold `t` splits positions into `< t` and `>= t`; for
    /// each threshold of path `from`, these are the least and the greatest of the other path that lie on the border.
    pub fn outline(&self, from: usize, lens: &[usize]) -> Vec<[usize; 2]> {
        let (len_i, len_j) = (lens[self.i], lens[self.j]);
        let counts = self.allowed(self.i, len_i, len_j).into_iter().map(|range| range.len()).chain([0]);
        let mut partners = vec![[usize::MAX, 0]; lens[from] + 1];
        let mut before = len_j;
        for (t_i, count) in counts.enumerate() {
            for allowed in count..=before {
                let t_j = if self.kind == Kind::Pair { allowed } else { len_j - allowed };
                let (here, there) = if from == self.i { (t_i, t_j) } else { (t_j, t_i) };
                partners[here] = [partners[here][0].min(there), partners[here][1].max(there)];
            }
            before = count;
        }
        partners
    }
}
