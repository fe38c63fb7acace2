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
    answer.lower_bound = proven_bound(route(run, tree, 0, WEIGHT_LIMIT, |vertex, lca| filled.push((vertex, lca)))?);
    run.report_bound(answer.lower_bound);
    if answer.lower_bound >= WEIGHT_LIMIT {
        return Ok(());
    }
    // Every path that relies on a vertex runs on to the lca for which it filled up.
    let (mut ancestors, mut kept) = (ChosenAncestors::new(tree), Vec::new());
    for (step, &(vertex, lca)) in filled.iter().rev().enumerate() {
        run.budget.check_at(step)?;
        if ancestors.of(vertex) == ancestors.of(tree.parent[lca as usize]) {
            ancestors.update(vertex, 1);
            kept.push(vertex);
        }
    }
    let cut = tree.cut(kept);
    run.report_cut(cut.weight, &|| cut.names.clone());
    answer.cut = Some(cut.names);
    Ok(())
}

/// No cut is lighter than this. It is at most `limit`.
pub(super) fn lower_bound(run: &Run<'_>, tree: &Tree, limit: u64) -> Result<u64, Stopped> {
    route(run, tree, 0, limit, |_, _| ())
}

/// Lower bounds, at most `limit`, for cuts of at most so many vertices. Every vertex pays a surcharge, and the most
/// that a cut can pay in this way is taken off again.
pub(super) fn bound_by_size(
    run: &Run<'_>,
    tree: &Tree,
    surcharge: u64,
    limit: u64,
) -> Result<impl Fn(usize) -> u64 + use<>, Stopped> {
    let total = route(run, tree, surcharge, WEIGHT_LIMIT, |_, _| ())?;
    Ok(move |size: usize| total.saturating_sub(surcharge.saturating_mul(size as u64)).min(limit))
}

/// The total flow, up to `limit`. `filled` gets the highest vertex that fills up on each side of a path, and the lca.
fn route(
    run: &Run<'_>,
    tree: &Tree,
    surcharge: u64,
    limit: u64,
    mut filled: impl FnMut(u32, u32),
) -> Result<u64, Stopped> {
    let chains = Chains::new(run, tree)?;
    let mut room = Room::new(run, chains.vertex.iter().map(|&v| tree.weight[v as usize].saturating_add(surcharge)))?;
    let (mut covered, mut total) = (Covered::new(tree), 0);
    for (step, pair) in tree.pairs_bottom_up(run)?.into_iter().enumerate() {
        // One step can take some microseconds.
        run.budget.check_at(step << 4 | 15)?;
        if covered.meets(pair) {
            continue;
        }
        let sides = [chains.path(pair.s, pair.lca, true), chains.path(pair.t, pair.lca, false)];
        let least = sides.clone().map(|side| side.map(|range| room.least(range)).min().unwrap_or((ENDLESS, 0)));
        let flow = least[0].min(least[1]).0;
        if flow >= limit - total {
            return Ok(limit);
        }
        total += flow;
        sides.into_iter().flatten().for_each(|range| room.take(range, flow));
        // If the lca filled up, the backward pass must see it before a vertex on the other side.
        for (_, place) in least.into_iter().rev().filter(|least| least.0 == flow) {
            covered.add(chains.vertex[place]);
            filled(chains.vertex[place], pair.lca);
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
            run.budget.check_at(top as usize)?;
            let mut next = Some(top).filter(|&top| head[top as usize] == NONE);
            while let Some(v) = next {
                run.budget.check_at(vertex.len())?;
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
        let ranges = std::iter::successors(Some(v), above).map(move |v| {
            let highest = self.head[v as usize].max(top);
            let skipped = usize::from(highest == top && !with_top);
            self.place[highest as usize] as usize + skipped..self.place[v as usize] as usize + 1
        });
        ranges.filter(|range| !range.is_empty())
    }
}

/// What each place has left, in a segment tree. A node holds by how much the least amount below it exceeds that below
/// its parent, so taking from a range touches only the nodes along its two borders.
struct Room {
    above_parent: Vec<i64>,
    /// The first leaf. It and the last are guards, outside every range.
    width: usize,
}

/// Stands for infinity. Less than `WEIGHT_LIMIT` is ever taken from it, which leaves more than any flow can use.
const ENDLESS: u64 = WEIGHT_LIMIT;

impl Room {
    fn new(run: &Run<'_>, amounts: impl ExactSizeIterator<Item = u64>) -> Result<Self, Stopped> {
        let width = (amounts.len() + 2).next_power_of_two();
        let mut room = Self { above_parent: vec![0; 2 * width], width };
        let padded = [ENDLESS].into_iter().chain(amounts).chain(std::iter::repeat(ENDLESS));
        for (leaf, amount) in padded.take(width).enumerate() {
            run.budget.check_at(leaf)?;
            room.above_parent[width + leaf] = amount.min(ENDLESS) as i64;
        }
        for node in (1..width).rev() {
            run.budget.check_at(node)?;
            room.pull(node);
        }
        Ok(room)
    }

    fn pull(&mut self, node: usize) {
        let least = self.above_parent[2 * node].min(self.above_parent[2 * node + 1]);
        self.above_parent[2 * node] -= least;
        self.above_parent[2 * node + 1] -= least;
        self.above_parent[node] += least;
    }

    /// The least amount in a range that is not empty, and the first place that has it.
    fn least(&self, range: Range<usize>) -> (u64, usize) {
        let (mut left, mut right) = (self.width + range.start, self.width + range.end + 1);
        // The best node found from each border, with its amount relative to the border's parent.
        let (mut from_left, mut from_right) = ((i64::MAX, 0), (i64::MAX, 0));
        while left ^ right != 1 {
            if left % 2 == 0 && self.above_parent[left + 1] < from_left.0 {
                from_left = (self.above_parent[left + 1], left + 1);
            }
            if right % 2 == 1 && self.above_parent[right - 1] <= from_right.0 {
                from_right = (self.above_parent[right - 1], right - 1);
            }
            (left, right) = (left / 2, right / 2);
            from_left.0 = from_left.0.saturating_add(self.above_parent[left]);
            from_right.0 = from_right.0.saturating_add(self.above_parent[right]);
        }
        let (mut amount, mut node) = if from_left.0 <= from_right.0 { from_left } else { from_right };
        while left > 1 {
            left /= 2;
            amount += self.above_parent[left];
        }
        while node < self.width {
            node = 2 * node + usize::from(self.above_parent[2 * node] > 0);
        }
        (amount as u64, node - self.width - 1)
    }

    fn take(&mut self, range: Range<usize>, amount: u64) {
        let (mut left, mut right) = (self.width + range.start, self.width + range.end + 1);
        while left ^ right != 1 {
            self.above_parent[left ^ 1] -= if left % 2 == 0 { amount as i64 } else { 0 };
            self.above_parent[right ^ 1] -= if right % 2 == 1 { amount as i64 } else { 0 };
            (left, right) = (left / 2, right / 2);
            self.pull(left);
            self.pull(right);
        }
        while left > 1 {
            left /= 2;
            self.pull(left);
        }
    }
}
