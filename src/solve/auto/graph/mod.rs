//! Branch and reduce for small problems whose rows are all pairs, which is vertex cover.
//!
//! It looks for what the cut leaves: a heaviest independent set. Its bound is weaker than a linear program's, but on
//! sets of bits a node costs a thousandth as much, and its rules can fold vertices together at every node.

mod bound;
mod set;
mod state;

use std::sync::Mutex;
use std::sync::atomic::{AtomicI64, AtomicU64, Ordering::Relaxed};
use std::thread::Scope;

use super::context::{Context, Event};
use super::cover::Cover;
use super::solution::Solution;
use crate::solve::budget::{Pacer, Stopped};
use crate::solve::collections::lock;
use bound::Bounder;
use set::Set;
use state::{Graph, Step, Vertex, undo};

pub(super) const MAX_VERTICES: usize = 512;
/// A smaller graph is searched sooner than a thread starts.
const SHARED_VERTICES: usize = 64;

/// Improves `best`, and settles it under `cutoff` unless that takes more than `budget` work.
pub(super) fn solve(
    context: &Context<'_>,
    cover: &Cover,
    cutoff: u64,
    budget: u64,
    best: &mut Solution,
) -> Result<(), Stopped> {
    match cover.len() {
        ..=64 => solve_in::<1>(context, cover, cutoff, budget, best),
        65..=128 => solve_in::<2>(context, cover, cutoff, budget, best),
        129..=256 => solve_in::<4>(context, cover, cutoff, budget, best),
        _ => solve_in::<{ MAX_VERTICES / 64 }>(context, cover, cutoff, budget, best),
    }
    context.run.budget.check()
}

fn solve_in<const W: usize>(context: &Context<'_>, cover: &Cover, cutoff: u64, budget: u64, best: &mut Solution) {
    let vertices = cover.weights.iter().map(|&weight| Vertex { neighbours: Set::EMPTY, weight, degree: 0 }).collect();
    let all = (0..cover.len()).fold(Set::<W>::EMPTY, |set, vertex| set | Set::of(vertex));
    let mut graph = Graph { vertices, left: all, changed: all, gained: 0 };
    cover.rows.iter().for_each(|row| graph.connect(row[0] as usize, Set::of(row[1] as usize)));
    (0..cover.len()).filter(|&vertex| cover.weights[vertex] == 0).for_each(|vertex| graph.remove(vertex));
    let total: u64 = cover.weights.iter().sum();
    let cutoff = cutoff.min(best.weight).min(total + 1);
    let report = |weight: u64| (context.listener)(total - weight, 0);
    let goal = Goal::new(total + 1 - cutoff, total - best.bound.min(total), &report);
    let shared = Shared { context, budget: AtomicI64::new(budget.try_into().unwrap_or(i64::MAX)) };
    context.crew.scope(|scope| shared.search(scope, &goal, graph, Vec::new()));
    if let Some(set) = *lock(&goal.best) {
        best.merge(Solution::feasible((all - set).iter().map(|vertex| vertex as u32).collect(), &cover.weights));
    }
    if shared.budget.load(Relaxed) >= 0 {
        best.bound = best.bound.max(cutoff.min(best.weight));
    }
}

/// The best set of one graph: the whole, or a component that is solved on the side.
struct Goal<'a, const W: usize> {
    /// Only sets of at least this weight are of interest.
    wanted: AtomicU64,
    /// No set is heavier.
    most: u64,
    best: Mutex<Option<Set<W>>>,
    report: &'a (dyn Fn(u64) + Sync),
}

impl<'a, const W: usize> Goal<'a, W> {
    fn new(wanted: u64, most: u64, report: &'a (dyn Fn(u64) + Sync)) -> Self {
        Self { wanted: AtomicU64::new(wanted), most, best: Mutex::new(None), report }
    }

    fn offer(&self, weight: u64, steps: &[Step<W>]) {
        let mut best = lock(&self.best);
        if self.wanted.fetch_max(weight + 1, Relaxed) <= weight {
            *best = Some(undo(steps, Set::EMPTY));
            (self.report)(weight);
        }
    }
}

struct Shared<'a> {
    context: &'a Context<'a>,
    /// Below zero once the search has been given up, for whatever reason.
    budget: AtomicI64,
}

impl Shared<'_> {
    fn search<'scope, const W: usize>(
        &'scope self,
        scope: &'scope Scope<'scope, '_>,
        goal: &'scope Goal<'_, W>,
        graph: Graph<W>,
        steps: Vec<Step<W>>,
    ) {
        let mut searcher = Searcher {
            shared: self,
            bounder: Bounder::new(),
            pacer: self.context.run.budget.pacer(),
            spare: Vec::new(),
        };
        let share = |graph: &Graph<W>, steps: &[Step<W>]| {
            self.context.crew.has_free_thread() && {
                let (graph, steps) = (graph.clone(), steps.to_vec());
                self.context.crew.hire(scope, move || self.search(scope, goal, graph, steps))
            }
        };
        if searcher.search(goal, graph, steps, &share).is_err() {
            self.budget.store(-1, Relaxed);
        }
    }
}

struct Searcher<'a, const W: usize> {
    shared: &'a Shared<'a>,
    bounder: Bounder<W>,
    pacer: Pacer<'a>,
    /// Graphs that are no longer needed, kept for their memory.
    spare: Vec<Graph<W>>,
}

impl<const W: usize> Searcher<'_, W> {
    /// Depth first. `share` may give a waiting branch to another thread.
    fn search(
        &mut self,
        goal: &Goal<'_, W>,
        graph: Graph<W>,
        mut steps: Vec<Step<W>>,
        share: &dyn Fn(&Graph<W>, &[Step<W>]) -> bool,
    ) -> Result<(), Stopped> {
        // Each waiting branch has the number of steps that lead to it.
        let mut waiting = std::collections::VecDeque::from([(graph, steps.len())]);
        while let Some((mut graph, depth)) = waiting.pop_back().filter(|_| goal.wanted.load(Relaxed) <= goal.most) {
            steps.truncate(depth);
            while let Some(vertex) = self.visit(goal, &mut graph, &mut steps)? {
                self.shared.context.note(Event::GraphBranch);
                let mut without = self.spare.pop().unwrap_or_else(|| graph.clone());
                without.copy_from(&graph);
                without.remove(vertex);
                waiting.push_back((without, steps.len()));
                waiting.pop_front_if(|(oldest, depth)| {
                    oldest.left.len() >= SHARED_VERTICES && share(oldest, &steps[..*depth])
                });
                graph.choose(vertex, &mut steps);
            }
            self.spare.push(graph);
        }
        Ok(())
    }

    /// Reduces and bounds a node. Returns the vertex to branch on, or `None` if the node is done.
    fn visit(
        &mut self,
        goal: &Goal<'_, W>,
        graph: &mut Graph<W>,
        steps: &mut Vec<Step<W>>,
    ) -> Result<Option<usize>, Stopped> {
        let work = 1000 + 3 * std::mem::take(&mut self.bounder.work);
        self.pacer.spend(work)?;
        if self.shared.budget.fetch_sub(work as i64, Relaxed) < work as i64 {
            return Err(Stopped);
        }
        graph.reduce(steps);
        if graph.left.is_empty() {
            goal.offer(graph.gained, steps);
            return Ok(None);
        }
        if let Some(enough) = goal.wanted.load(Relaxed).checked_sub(graph.gained + 1)
            && self.bounder.bound(graph, enough) <= enough
        {
            return Ok(None);
        }
        while let Some(component) =
            graph.left.first().map(|first| graph.component(first)).filter(|&found| found != graph.left)
        {
            // At most half the graph is solved on the side, so this nests only a few levels deep.
            let smaller = if 2 * component.len() <= graph.left.len() { component } else { graph.left - component };
            let side = Goal::new(0, u64::MAX, &|_| {});
            self.search(&side, Graph { left: smaller, gained: 0, ..graph.clone() }, Vec::new(), &|_, _| false)?;
            graph.left = graph.left - smaller;
            graph.gained += side.wanted.load(Relaxed) - 1;
            let chosen = lock(&side.best).unwrap_or(Set::EMPTY);
            steps.extend(chosen.iter().map(|vertex| Step::JoinUnless { vertex, rivals: Set::EMPTY }));
        }
        // Branch where the most weight is in conflict, with a lean to neighbours that are close to being folded.
        let conflict = |vertex: &Vertex<W>| -> f32 {
            let others = vertex.neighbours.iter().map(|other| &graph.vertices[other]);
            others.map(|other| other.weight.min(vertex.weight) as i64 as f32 * (1.0 + 3.6 / other.degree as f32)).sum()
        };
        Ok(graph.left.iter().max_by_key(|&vertex| conflict(&graph.vertices[vertex]).to_bits()))
    }
}
