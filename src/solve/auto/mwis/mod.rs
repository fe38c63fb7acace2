//! Branch and reduce for small problems whose rows are all pairs, which is vertex cover.
//!
//! It looks for what the cut leaves: a maximum-weight independent set (MWIS). Invariant: at every node, `gained` plus the
//! MWIS of the graph that is left is the best that the node's branches allow. Its bound is weaker than a linear
//! program's, but on sets of bits a node costs a thousandth as much, and its rules can fold vertices at every node.
//!
//! Lamm and others, "Exactly solving the maximum weight independent set problem on large real-world graphs", ALENEX 2019.

mod bound;
mod graph;
mod set;

use std::collections::VecDeque;
use std::sync::Mutex;
use std::sync::atomic::{AtomicI64, AtomicU64, Ordering::Relaxed};
use std::thread::Scope;

use super::context::Context;
use super::model::{ColumnId, Cover, Id, Incumbent, Solution};
use crate::solve::budget::{Pacer, Stopped};
use crate::solve::lock::lock;
use crate::solve::stats::{Count, Method};
use bound::Bounder;
use graph::{Graph, Step, Vertex, undo};
use set::Set;

/// Proves the incumbent, unless that takes more than `work`. The graph has at most 512 vertices.
pub fn search(
    context: &Context<'_>,
    cover: &Cover,
    work: u64,
    incumbent: &mut Incumbent<'_, ColumnId>,
) -> Result<(), Stopped> {
    debug_assert!(cover.len() <= 512 && cover.is_graph());
    let _span = context.stats.call(Method::Mwis);
    match cover.len() {
        ..=64 => search_in::<1>(context, cover, work, incumbent),
        65..=128 => search_in::<2>(context, cover, work, incumbent),
        129..=256 => search_in::<4>(context, cover, work, incumbent),
        _ => search_in::<8>(context, cover, work, incumbent),
    }
    context.budget.check()
}

/// With sets of `W` words.
fn search_in<const W: usize>(context: &Context<'_>, cover: &Cover, work: u64, incumbent: &mut Incumbent<'_, ColumnId>) {
    let vertices = cover.weights.iter().map(|&weight| Vertex { neighbours: Set::EMPTY, weight, degree: 0 }).collect();
    let all = (0..cover.len()).fold(Set::<W>::EMPTY, |set, vertex| set | Set::of(vertex));
    let mut graph = Graph { vertices, left: all, changed: all, gained: 0 };
    for row in cover.rows.iter() {
        graph.connect(row[0] as usize, Set::of(row[1] as usize));
    }
    for vertex in (0..cover.len()).filter(|&vertex| cover.weights[vertex] == 0) {
        graph.remove(vertex);
    }
    let total: u64 = cover.weights.iter().sum();
    let cutoff = incumbent.cutoff().min(total + 1);
    let complement = |set: Set<W>| (all - set).iter().map(ColumnId::new).collect();
    let report = |weight: u64, set: Set<W>| incumbent.reporter().report_lazily(total - weight, 0, &|| complement(set));
    let goal = Goal::new(total + 1 - cutoff, total - incumbent.bound().min(total), &report);
    let shared = Shared { context, work_left: AtomicI64::new(work.try_into().unwrap_or(i64::MAX)) };
    context.threads.scope(|scope| shared.search(scope, &goal, graph, Vec::new()));
    let best = *lock(&goal.best);
    if let Some(set) = best {
        incumbent.offer(Solution::feasible(complement(set), &cover.weights));
    }
    if shared.work_left.load(Relaxed) >= 0 {
        incumbent.raise_bound(cutoff.min(incumbent.cutoff()));
    }
}

/// The best set of one graph: the whole, or a component that is solved on the side.
struct Goal<'a, const W: usize> {
    /// Only sets of at least this weight are of interest.
    wanted: AtomicU64,
    /// No set is heavier.
    most: u64,
    best: Mutex<Option<Set<W>>>,
    report: &'a (dyn Fn(u64, Set<W>) + Sync),
}

impl<'a, const W: usize> Goal<'a, W> {
    fn new(wanted: u64, most: u64, report: &'a (dyn Fn(u64, Set<W>) + Sync)) -> Self {
        Self { wanted: AtomicU64::new(wanted), most, best: Mutex::new(None), report }
    }

    fn offer(&self, weight: u64, steps: &[Step<W>]) {
        let mut best = lock(&self.best);
        if self.wanted.fetch_max(weight + 1, Relaxed) <= weight {
            let set = undo(steps, Set::EMPTY);
            *best = Some(set);
            drop(best);
            (self.report)(weight, set);
        }
    }
}

struct Shared<'a> {
    context: &'a Context<'a>,
    /// Below zero once the search has been given up, for whatever reason.
    work_left: AtomicI64,
}

impl Shared<'_> {
    fn search<'scope, const W: usize>(
        &'scope self,
        scope: &'scope Scope<'scope, '_>,
        goal: &'scope Goal<'_, W>,
        graph: Graph<W>,
        steps: Vec<Step<W>>,
    ) {
        let _span = self.context.stats.resume(Method::Mwis);
        let mut searcher = Searcher {
            shared: self,
            bounder: Bounder::new(self.context.params.mwis_pair_gap),
            pacer: self.context.budget.pacer(),
            spare: Vec::new(),
        };
        let share = |graph: &Graph<W>, steps: &[Step<W>]| {
            self.context.threads.has_free_thread() && {
                let (graph, steps) = (graph.clone(), steps.to_vec());
                self.context.threads.try_spawn(scope, move || self.search(scope, goal, graph, steps))
            }
        };
        if searcher.search(goal, graph, steps, &share).is_err() {
            self.work_left.store(-1, Relaxed);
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
        let mut waiting = VecDeque::from([(graph, steps.len())]);
        while let Some((mut graph, depth)) = waiting.pop_back().filter(|_| goal.wanted.load(Relaxed) <= goal.most) {
            steps.truncate(depth);
            while let Some(vertex) = self.visit(goal, &mut graph, &mut steps)? {
                let mut without = self.spare.pop().unwrap_or_else(|| graph.clone());
                without.copy_from(&graph);
                without.remove(vertex);
                waiting.push_back((without, steps.len()));
                waiting.pop_front_if(|(oldest, depth)| {
                    oldest.left.len() >= self.shared.context.params.mwis_parallel_vertices
                        && share(oldest, &steps[..*depth])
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
        if self.shared.work_left.fetch_sub(work as i64, Relaxed) < work as i64 {
            return Err(Stopped);
        }
        let (stats, params) = (self.shared.context.stats, self.shared.context.params);
        stats.add(Count::MwisNodes, 1);
        graph.reduce(params.mwis_rule_degree, steps);
        if graph.left.is_empty() {
            goal.offer(graph.gained, steps);
            return Ok(None);
        }
        if let Some(enough) = goal.wanted.load(Relaxed).checked_sub(graph.gained + 1)
            && self.bounder.bound(graph, enough) <= enough
        {
            return Ok(None);
        }
        self.solve_side_components(graph, steps)?;
        let lean = params.mwis_fold_lean as f32;
        // Branch where the most weight is in conflict, with a lean to neighbours that are close to being folded.
        let conflict = |vertex: &Vertex<W>| -> f32 {
            let others = vertex.neighbours.iter().map(|other| &graph.vertices[other]);
            others.map(|other| other.weight.min(vertex.weight) as i64 as f32 * (1.0 + lean / other.degree as f32)).sum()
        };
        Ok(graph.left.iter().max_by_key(|&vertex| conflict(&graph.vertices[vertex]).to_bits()))
    }

    /// Solves and removes all components but one.
    fn solve_side_components(&mut self, graph: &mut Graph<W>, steps: &mut Vec<Step<W>>) -> Result<(), Stopped> {
        while let Some(component) =
            graph.left.first().map(|first| graph.component(first)).filter(|&found| found != graph.left)
        {
            // At most half the graph is solved on the side, so this nests only a few levels deep.
            let smaller = if 2 * component.len() <= graph.left.len() { component } else { graph.left - component };
            let side = Goal::new(0, u64::MAX, &|_, _| {});
            self.search(&side, Graph { left: smaller, gained: 0, ..graph.clone() }, Vec::new(), &|_, _| false)?;
            graph.left = graph.left - smaller;
            graph.gained += side.wanted.load(Relaxed) - 1;
            let chosen = lock(&side.best).unwrap_or(Set::EMPTY);
            steps.extend(chosen.iter().map(|vertex| Step::JoinUnless { vertex, rivals: Set::EMPTY }));
        }
        Ok(())
    }
}
