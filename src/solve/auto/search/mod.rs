//! Branch and cut, for the covering problems that nothing cheaper solves.

mod bound;
mod branching;
mod cuts;
mod heuristics;
mod node;
mod open;
mod worker;

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::thread::Scope;

use super::context::Context;
use super::cover::Cover;
use super::solution::Solution;
use crate::instance::INFINITE;
use crate::solve::budget::Stopped;
use crate::solve::collections::Lists;
use crate::solve::collections::lock;
use branching::PseudoCosts;
use node::Node;
use open::{Child, Open};
use worker::{Fork, Worker};

/// What one thread's program, factors and local search take, in multiples of a node.
const WORKER_NODES: u64 = 12;

/// Improves `best` until it is settled under `cutoff`.
pub(super) fn solve(
    context: &Context<'_>,
    cover: &Cover,
    max_size: Option<usize>,
    cutoff: u64,
    best: &mut Solution,
) -> Result<(), Stopped> {
    // Every cut weighs a multiple of the weights' greatest common divisor, and bounds round up to one.
    let grain = cover.weights.iter().fold(0, |divisor, &weight| gcd(weight, divisor)).max(1);
    let shrink = |weight: u64| if weight == INFINITE { INFINITE } else { weight.div_ceil(grain) };
    let cover =
        Cover { weights: cover.weights.iter().map(|weight| weight / grain).collect(), rows: cover.rows.clone() };
    let listener =
        |weight: u64, bound: u64| (context.listener)(weight.saturating_mul(grain), bound.saturating_mul(grain));
    let context = &Context { listener: &listener, ..*context };
    let columns = cover.columns(context.run)?;
    let total: u64 = cover.weights.iter().sum();
    let search = Search {
        context,
        cover: &cover,
        typical_reach: (columns
            .iter()
            .zip(&cover.weights)
            .map(|(rows, &weight)| rows.len() as f64 * weight as f64)
            .sum::<f64>()
            / cover.len() as f64)
            .max(1e-9),
        columns: &columns,
        max_size,
        total,
        cutoff: AtomicU64::new(shrink(cutoff.min(best.weight)).min(total + 1)),
        best: Mutex::new(Solution { cut: best.cut.clone(), weight: shrink(best.weight), bound: shrink(best.bound) }),
        pseudo_costs: Mutex::new(PseudoCosts::new(cover.len())),
        open: Mutex::default(),
        workers: AtomicU64::new(0),
    };
    let root = Node::root(&cover, max_size, shrink(best.bound));
    lock(&search.open).begin(root.bound);
    // A stop leaves its nodes unfinished, and the last check sees it again.
    context.crew.scope(|scope| _ = search.work(scope, Some(root)));
    let (found, bound) = (lock(&search.best).clone(), search.bound());
    best.merge(Solution {
        cut: found.cut,
        weight: found.weight.saturating_mul(grain),
        bound: bound.saturating_mul(grain),
    });
    if best.is_settled(cutoff) { Ok(()) } else { context.run.budget.check() }
}

pub(super) fn gcd(mut a: u64, mut b: u64) -> u64 {
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a
}

/// What the threads of one search share.
struct Search<'a> {
    context: &'a Context<'a>,
    cover: &'a Cover,
    columns: &'a Lists<u32>,
    max_size: Option<usize>,
    /// The weight of all columns.
    total: u64,
    /// The mean of a column's weight times its number of rows.
    typical_reach: f64,
    /// Only lighter cuts are of interest. At most `total + 1`.
    cutoff: AtomicU64,
    best: Mutex<Solution>,
    pseudo_costs: Mutex<PseudoCosts>,
    open: Mutex<Open>,
    workers: AtomicU64,
}

impl<'a> Search<'a> {
    fn cutoff(&self) -> u64 {
        self.cutoff.load(Relaxed)
    }

    /// Keeps a cut if it is the best so far, and says whether it is.
    fn offer(&self, cut: Vec<u32>) -> bool {
        let found = Solution::feasible(cut, &self.cover.weights);
        let mut best = lock(&self.best);
        if found.weight >= best.weight || self.max_size.is_some_and(|max_size| found.cut.len() > max_size) {
            return false;
        }
        self.cutoff.fetch_min(found.weight, Relaxed);
        best.merge(found);
        (self.context.listener)(best.weight, 0);
        true
    }

    fn bound(&self) -> u64 {
        let bound = lock(&self.open).bound().unwrap_or(INFINITE).min(self.cutoff());
        if bound > self.total { INFINITE } else { bound }
    }

    /// Moves an unfinished node from the bound it was counted at to a better one.
    fn raise(&self, counted: &mut u64, bound: u64) {
        if bound > *counted {
            let mut open = lock(&self.open);
            open.begin(bound);
            open.finish(std::mem::replace(counted, bound));
            drop(open);
            (self.context.listener)(INFINITE, self.bound());
        }
    }

    /// Works through nodes until none is waiting.
    fn work<'scope>(&'scope self, scope: &'scope Scope<'scope, '_>, root: Option<Node>) -> Result<(), Stopped> {
        let run = self.context.run;
        let max_bytes =
            self.context.tuning.open_bytes.min(run.options.memory_limit.map_or(u64::MAX, |limit| limit / 4));
        let bytes = WORKER_NODES * (12 * self.cover.size() + 64 * self.cover.len()) as u64;
        // A helper that does not fit leaves the nodes to the thread that hired it.
        let memory = if root.is_some() { Some(run.budget.reserve(bytes)?) } else { run.budget.try_reserve(2 * bytes) };
        let Some(_memory) = memory else { return Ok(()) };
        let mut worker = Worker::new(self, self.workers.fetch_add(1, Relaxed));
        let mut next = root.map(|root| (root.bound, root.settled(root.choices.clone(), self.cutoff()), None));
        let mut dive: Option<Child> = None;
        loop {
            let Some((mut counted, node, origin)) = next.take().or_else(|| {
                let child = dive.take().or_else(|| lock(&self.open).pop())?;
                Some((child.bound(), self.descend(&child), Some(child)))
            }) else {
                return Ok(());
            };
            run.budget.check()?;
            let _waiting = run.budget.reserve(lock(&self.open).bytes() / self.context.crew.threads() as u64)?;
            let fork = match node {
                Some(node) => worker.process(node, origin.as_ref(), &mut counted)?,
                None => None,
            };
            let mut open = if let Some(Fork { node, branch, objective }) = fork {
                let parent = Arc::new(node);
                let mut children = [true, false].map(|is_met| Child {
                    parent: parent.clone(),
                    branch: branch.clone(),
                    is_met,
                    objective,
                });
                children.sort_by(|a, b| a.estimate().total_cmp(&b.estimate()));
                let [near, far] = children;
                let mut open = lock(&self.open);
                open.begin(near.bound());
                open.begin(far.bound());
                open.push(far, max_bytes);
                // A dive finds cuts, but only while it stays near the best of the waiting nodes.
                let least = open.least_estimate().unwrap_or(objective);
                if open.is_full(max_bytes) || near.estimate() <= least + 0.3 * (self.cutoff() as f64 - least) {
                    dive = Some(near);
                } else {
                    open.push(near, max_bytes);
                }
                self.context.crew.hire(scope, move || _ = self.work(scope, None));
                open
            } else {
                lock(&self.open)
            };
            open.finish(counted);
            drop(open);
            (self.context.listener)(INFINITE, self.bound());
        }
    }

    fn descend(&self, child: &Child) -> Option<Node> {
        if child.bound() >= self.cutoff() {
            return None;
        }
        let mut node = Node::clone(&child.parent);
        child.branch.apply(child.is_met, &mut node);
        node.depth += 1;
        node.settled(node.choices.clone(), self.cutoff())
    }
}
