//! The primal-dual 2-approximation of Garg, Vazirani and Yannakakis, for vertex weights.
//!
//! Bottom up, each pair sends as much flow as the weights on its path have left. The total is a lower bound, which the
//! theorems also prune with. Of the vertices that fill up, the cut keeps at most one on each side of a path with flow.

use std::ops::Range;

use super::greedy::{ChosenAncestors, Covered};
use super::tree::Tree;
use super::{Answer, Run, Stopped, proven_bound};
use crate::instance::{NONE, WEIGHT_LIMIT};

/// The algorithm `approx`.
pub(super) fn solve(run: &Run<'_>, tree: &Tree, answer: &mut Answer) -> Result<(), Stopped> {
    let mut filled = Vec::new();
    answer.lower_bound = proven_bound(route(run, tree, WEIGHT_LIMIT, |vertex, lca| filled.push((vertex, lca)))?);
    run.report_bound(answer.lower_bound);
    if answer.lower_bound >= WEIGHT_LIMIT {
        return Ok(());
    }
    // Every path that relies on a vertex runs on to the lca for which it filled up.
    let (mut ancestors, mut kept) = (ChosenAncestors::new(tree), Vec::new());
    for (step, &(vertex, lca)) in filled.iter().rev().enumerate() {
        run.check_at(step)?;
        if ancestors.of(vertex) == ancestors.of(tree.parent[lca as usize]) {
            ancestors.update(vertex, 1);
            kept.push(vertex);
        }
    }
    let cut = tree.cut(kept);
    run.report_cut(cut.weight);
    answer.cut = Some(cut.names);
    Ok(())
}

/// No cut is lighter than this. It is at most `limit`.
pub(super) fn lower_bound(run: &Run<'_>, tree: &Tree, limit: u64) -> Result<u64, Stopped> {
    route(run, tree, limit, |_, _| ())
}

/// The total flow, up to `limit`. `filled` gets the highest vertex that fills up on each side of a path, and the lca.
fn route(run: &Run<'_>, tree: &Tree, limit: u64, mut filled: impl FnMut(u32, u32)) -> Result<u64, Stopped> {
    let chains = Chains::new(run, tree)?;
    let mut room = Room::new(run, chains.vertex.iter().map(|&v| tree.weight[v as usize]))?;
    let (mut covered, mut total) = (Covered::new(tree), 0);
    for (step, pair) in tree.pairs_bottom_up(run)?.into_iter().enumerate() {
        // One step can take some microseconds.
        run.check_at(step << 4 | 15)?;
        if covered.meets(pair) {
            continue;
        }
        let sides = [chains.path(pair.s, pair.lca, true), chains.path(pair.t, pair.lca, false)];
        let least = sides.clone().map(|side| side.map(|range| room.least(range)).min().unwrap_or(NO_ROOM));
        let flow = least[0].min(least[1]).0;
        if flow >= limit - total {
            return Ok(limit);
        }
        total += flow;
        sides.into_iter().flatten().for_each(|range| room.take(range, flow));
        // If the lca filled up, the backward pass must see it before a vertex on the other side.
        for (_, place) in least.into_iter().rev().filter(|least| least.0 == flow) {
            covered.add(chains.vertex[place as usize]);
            filled(chains.vertex[place as usize], pair.lca);
        }
    }
    Ok(total)
}

/// A heavy-path decomposition. *Places* number the vertices so that each chain is a range and ancestors come first.
struct Chains<'a> {
    tree: &'a Tree,
    /// By vertex: the top of its chain.
    head: Vec<u32>,
    place: Vec<u32>,
    /// By place.
    vertex: Vec<u32>,
}

impl<'a> Chains<'a> {
    fn new(run: &Run<'_>, tree: &'a Tree) -> Result<Self, Stopped> {
        let (mut head, mut place) = (vec![NONE; tree.len()], vec![0; tree.len()]);
        let mut vertex = Vec::with_capacity(tree.len());
        for top in 0..tree.len() as u32 {
            run.check_at(top as usize)?;
            let mut next = Some(top).filter(|&top| head[top as usize] == NONE);
            while let Some(v) = next {
                run.check_at(vertex.len())?;
                (head[v as usize], place[v as usize]) = (top, vertex.len() as u32);
                vertex.push(v);
                next = tree.children(v).max_by_key(|&child| tree.subtree(child).len());
            }
        }
        Ok(Self { tree, head, place, vertex })
    }

    /// The places from `v` up to its ancestor `top`.
    fn path(&self, v: u32, top: u32, with_top: bool) -> impl Iterator<Item = Range<usize>> + Clone {
        let above = move |&v: &u32| {
            let head = self.head[v as usize];
            (head > top).then(|| self.tree.parent[head as usize])
        };
        std::iter::successors(Some(v), above).map(move |v| {
            let highest = self.head[v as usize].max(top);
            let skipped = usize::from(highest == top && !with_top);
            self.place[highest as usize] as usize + skipped..self.place[v as usize] as usize + 1
        })
    }
}

/// An amount and a place.
type Least = (u64, u32);
const NO_ROOM: Least = (u64::MAX, NONE);

/// What each place has left, in a segment tree. A node holds the least amount below it, and its first place, as if
/// nothing had been taken from the node's ancestors.
struct Room {
    least: Vec<Least>,
    taken: Vec<u64>,
}

impl Room {
    fn new(run: &Run<'_>, amounts: impl ExactSizeIterator<Item = u64>) -> Result<Self, Stopped> {
        let width = amounts.len().next_power_of_two();
        let mut least = vec![(0, 0); 2 * width];
        for (place, amount) in amounts.chain(std::iter::repeat(u64::MAX)).take(width).enumerate() {
            run.check_at(place)?;
            least[width + place] = (amount, place as u32);
        }
        for node in (1..width).rev() {
            run.check_at(node)?;
            least[node] = least[2 * node].min(least[2 * node + 1]);
        }
        Ok(Self { least, taken: vec![0; width] })
    }

    fn least(&self, range: Range<usize>) -> Least {
        self.least_below(1, 0..self.taken.len(), &range).unwrap_or(NO_ROOM)
    }

    fn least_below(&self, node: usize, span: Range<usize>, range: &Range<usize>) -> Option<Least> {
        if range.end.min(span.end) <= range.start.max(span.start) {
            return None;
        } else if range.start <= span.start && span.end <= range.end {
            return Some(self.least[node]);
        }
        let middle = span.start.midpoint(span.end);
        let left = self.least_below(2 * node, span.start..middle, range);
        let right = self.least_below(2 * node + 1, middle..span.end, range);
        left.into_iter().chain(right).min().map(|(amount, place)| (amount - self.taken[node], place))
    }

    fn take(&mut self, range: Range<usize>, amount: u64) {
        self.take_below(1, 0..self.taken.len(), &range, amount);
    }

    fn take_below(&mut self, node: usize, span: Range<usize>, range: &Range<usize>, amount: u64) {
        if range.end.min(span.end) <= range.start.max(span.start) {
            return;
        } else if range.start <= span.start && span.end <= range.end {
            self.least[node].0 -= amount;
            if let Some(taken) = self.taken.get_mut(node) {
                *taken += amount;
            }
            return;
        }
        let middle = span.start.midpoint(span.end);
        self.take_below(2 * node, span.start..middle, range, amount);
        self.take_below(2 * node + 1, middle..span.end, range, amount);
        let (least, place) = self.least[2 * node].min(self.least[2 * node + 1]);
        self.least[node] = (least - self.taken[node], place);
    }
}
