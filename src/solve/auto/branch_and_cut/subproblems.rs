//! When the search offers a node to the [`Subsolver`](super::search::Subsolver) as a problem of its own.
//!
//! Fixed columns can leave a node that presolves, splits or has low width. Each kind of offer has a [`Share`] of the
//! work that falls while it has no success.

use super::bound::Bound;
use super::heuristics::Heuristics;
use super::node::Node;
use super::search::Search;
use super::share::Share;
use crate::solve::auto::model::{Attempt, Choice, ColumnId, Incumbent, Postsolve, PostsolveMap, Problem, Solution};
use crate::solve::budget::Stopped;
use crate::solve::stats::Count;

pub struct Subproblems<'a> {
    search: &'a Search<'a>,
    presolve_share: Share,
    graph_share: Share,
}

/// A worker's clock, and the nodes that it has processed.
#[derive(Clone, Copy)]
pub struct Pace {
    pub now: u64,
    pub nodes: u64,
}

impl<'a> Subproblems<'a> {
    pub fn new(search: &'a Search<'a>) -> Self {
        Self { search, presolve_share: Share::default(), graph_share: Share::default() }
    }

    /// Closes the node if what `choices` leave of it is easy.
    pub fn try_presolve(&mut self, node: &Node, choices: &[Choice], now: u64) -> Result<Attempt, Stopped> {
        let (search, params) = (self.search, self.search.context.params);
        let open = choices.iter().filter(|&&choice| choice == Choice::Open).count();
        if search.max_size.is_some()
            || 100 * open > params.subproblem_open_percent * search.cover.len()
            || self.presolve_share.credit(now, params.subproblem_share, params.subproblem_floor) == 0
        {
            return Ok(Attempt::Declined);
        }
        let Some((rest, postsolve)) = node.cover.restricted(choices) else { return Ok(Attempt::Done) };
        let attempt = self.solve_rest(node, &postsolve, 0, |incumbent| {
            search.subsolver.solve_node_if_easy(&rest, node.depth, incumbent)
        })?;
        let is_done = attempt == Attempt::Done;
        self.presolve_share.record(if is_done { 0 } else { params.subproblem_work * rest.size() as u64 }, is_done);
        search.context.stats.add(Count::NodesSolvedAsSubproblems, usize::from(is_done));
        Ok(attempt)
    }

    /// Closes a node that is about to branch, if it is a small graph whose search is soon done. The wider the gap
    /// that the program leaves, the longer branching would take, and the more time that search gets.
    pub fn try_graph(
        &mut self,
        node: &Node,
        choices: &[Choice],
        bound: &Bound,
        pace: Pace,
        heuristics: &mut Heuristics<'_>,
    ) -> Result<Attempt, Stopped> {
        let (search, params) = (self.search, self.search.context.params);
        if search.max_size.is_some()
            || node.len() > search.subsolver.max_graph_vertices()
            || self.graph_share.credit(pace.now, params.mwis_share, params.mwis_floor) == 0
        {
            return Ok(Attempt::Declined);
        }
        let Some((rest, postsolve)) = node.cover.restricted(choices).filter(|(rest, _)| rest.is_graph()) else {
            return Ok(Attempt::Declined);
        };
        let typical_weight = rest.weights.iter().sum::<u64>() as f64 / rest.len() as f64;
        let gap = (search.cutoff() as f64 - bound.approximate()) / typical_weight;
        let work = (params.nodes_per_gap.powf(gap) * (pace.now / pace.nodes) as f64) as u64;
        if work > params.long_mwis_work {
            heuristics.grant_local_search((work / params.long_mwis_local_divisor).min(params.long_mwis_local_work));
            heuristics.improve(node, bound, pace.now)?;
        }
        search.context.stats.add(Count::NodesGivenToMwis, 1);
        // With the node's bound, that search ends as soon as the incumbent meets it.
        let attempt = self.solve_rest(node, &postsolve, node.bound, |incumbent| {
            search.subsolver.search_graph(&rest, work, incumbent)?;
            Ok(if incumbent.is_proven() { Attempt::Done } else { Attempt::Declined })
        })?;
        let is_done = attempt == Attempt::Done;
        self.graph_share.record(if is_done { 0 } else { work }, is_done);
        Ok(attempt)
    }

    /// Lets `solve` work on a restriction of `node` that has no cut below `bound`, and keeps any cut that it finds.
    fn solve_rest(
        &self,
        node: &Node,
        postsolve: &PostsolveMap<ColumnId>,
        bound: u64,
        solve: impl FnOnce(&mut Incumbent<'_, ColumnId>) -> Result<Attempt, Stopped>,
    ) -> Result<Attempt, Stopped> {
        let (search, cutoff) = (self.search, self.search.cutoff());
        // Only the root's rest bounds the whole problem, and only up to the cutoff under which columns were fixed.
        let node_reporter = search.reporter.through_restriction(node, if node.depth == 0 { cutoff } else { 0 });
        let reduced = |weight: u64| postsolve.reduced_weight(node.reduced_weight(weight));
        let start = Solution::at_least(reduced(bound.min(cutoff)));
        let mut incumbent = Incumbent::new(start, reduced(cutoff), node_reporter.through(postsolve));
        let attempt = solve(&mut incumbent);
        debug_assert!(attempt != Ok(Attempt::Done) || incumbent.is_proven());
        if incumbent.solution().has_cut() {
            search.offer(node.restore(postsolve.restore(incumbent.into_solution().cut)));
        }
        attempt
    }
}
