//! Methods that work on the paths written out as rows, and the choice between them.

pub(super) mod elimination;
pub(super) mod local_search;
mod problem;
pub(super) mod rebuild;
mod reduce;
#[cfg(test)]
mod tests;

pub(super) use problem::{Choice, Cover};
pub(super) use reduce::{Reduction, reduce};

use std::sync::OnceLock;

use super::context::{Context, Event};
use super::graph;
use super::parts::{self, Part, Problem};
use super::search;
use super::solution::{Solution, remaining};
use super::tree::{Path, Tree};
use crate::solve::StopReason;
use crate::solve::budget::{Reservation, Stopped};
use crate::solve::run::Run;
use elimination::Plan;
use local_search::LocalSearch;

/// What a problem, its reduced copy and their transposes take for each entry.
const BYTES_PER_ENTRY: u64 = 32;
/// Entries are counted in 32 bits, with room for rows that are added later.
const MAX_ENTRIES: u64 = 1 << 30;

pub(super) fn reserve<'a>(run: &'a Run<'a>, entries: u64) -> Result<Reservation<'a>, Stopped> {
    if entries > MAX_ENTRIES {
        return Err(run.budget.stop(StopReason::MemoryLimit));
    }
    run.budget.reserve(BYTES_PER_ENTRY * entries)
}

/// Solves any covering problem.
pub(super) fn solve(context: &Context<'_>, cover: &Cover, cutoff: u64) -> Result<Solution, Stopped> {
    Ok(Reduced::new(context.run, cover)?.solve(context, cutoff))
}

/// A covering problem after reduction and splitting.
pub(super) struct Reduced {
    parts: Vec<Part<Kernel>>,
    reduction: Reduction,
}

impl Reduced {
    pub fn new(run: &Run<'_>, cover: &Cover) -> Result<Self, Stopped> {
        let (reduced, reduction) = reduce(run, cover, false)?;
        let kernel =
            |Part { problem, element }| Part { problem: Kernel { cover: problem, plan: OnceLock::new() }, element };
        Ok(Self { parts: reduced.split(run)?.into_iter().map(kernel).collect(), reduction })
    }

    /// The number of columns left.
    pub fn len(&self) -> usize {
        self.parts.iter().map(|part| part.element.len()).sum()
    }

    pub fn largest(&self) -> Option<&Kernel> {
        self.parts.iter().map(|part| &part.problem).max_by_key(|kernel| kernel.cover.size())
    }

    pub fn solve(&self, context: &Context<'_>, cutoff: u64) -> Solution {
        let (paid, parts) = (self.reduction.paid, &self.parts);
        self.reduction.lift(context.after_paying(paid, |context| parts::solve(context, parts, remaining(cutoff, paid))))
    }
}

/// A reduced problem that does not split.
pub(super) struct Kernel {
    pub cover: Cover,
    plan: OnceLock<Option<Plan>>,
}

impl Kernel {
    /// An order of elimination, if there is one that beats a search.
    pub fn plan(&self, context: &Context<'_>) -> Result<Option<&Plan>, Stopped> {
        if self.plan.get().is_none() {
            // Both the search on graphs and a heuristic's quick look are cheaper than branch and cut.
            let discount = if self.suits_graph_search(context) || context.is_heuristic { 16 } else { 1 };
            let max_entries = (context.tuning.table_entries / discount).saturating_mul(self.cover.size());
            _ = self.plan.set(Plan::new(context.run, &self.cover, max_entries)?);
        }
        Ok(self.plan.get().and_then(Option::as_ref))
    }

    pub fn suits_graph_search(&self, context: &Context<'_>) -> bool {
        self.cover.len() <= context.tuning.graph_vertices && self.cover.is_graph()
    }

    /// Vertex cover is a star with an uncuttable centre, of which one minimum cut may decide much.
    fn solve_as_star(&self, context: &Context<'_>, cutoff: u64, best: &mut Solution) -> Result<bool, Stopped> {
        let mut star = Tree::with_capacity(self.cover.len(), self.cover.rows.len());
        self.cover.weights.iter().for_each(|&weight| _ = star.add_node(0, weight));
        star.paths.extend(self.cover.rows.iter().map(|row| Path::new(row[0] + 1, row[1] + 1, 0, 0)));
        let mut found = Solution::UNKNOWN;
        let is_done = star.solve_by_doubling(context, cutoff, &mut found)?;
        best.merge(found.lifted(0, |cut| cut.into_iter().map(|node| node - 1).collect()));
        Ok(is_done)
    }

    /// A first cut and bound.
    fn estimate(&self, context: &Context<'_>, best: &mut Solution) -> Result<(), Stopped> {
        let (cover, columns) = (&self.cover, self.cover.columns(context.run)?);
        best.merge(Solution { bound: cover.packing_bound(), ..local_search::greedy(context.run, cover, &columns)? });
        context.report(best);
        let mut local = LocalSearch::new(cover, &columns, None, context.run.options.seed);
        local.move_to(context.run, &best.cut)?;
        // The search on graphs has no heuristics of its own.
        let steps =
            if self.suits_graph_search(context) && !context.is_heuristic { 20 } else { 1 } * cover.size() as u64;
        local.run(context.run, best, context.tuning.heuristic_work * steps)?;
        context.report(best);
        Ok(())
    }
}

impl Problem for Kernel {
    fn size(&self) -> usize {
        self.cover.size()
    }

    fn any_cut(&self) -> Solution {
        let lightest = |row: &[u32]| row.iter().copied().min_by_key(|&column| self.cover.weights[column as usize]);
        let mut is_taken = vec![false; self.cover.len()];
        for row in self.cover.rows.iter() {
            if let Some(column) = lightest(row).filter(|_| !row.iter().any(|&column| is_taken[column as usize])) {
                is_taken[column as usize] = true;
            }
        }
        Solution::feasible(
            (0..self.cover.len() as u32).filter(|&column| is_taken[column as usize]).collect(),
            &self.cover.weights,
        )
    }

    fn solve(&self, context: &Context<'_>, cutoff: u64, best: &mut Solution) -> Result<(), Stopped> {
        let cover = &self.cover;
        if !best.has_cut() {
            if let Some(plan) = self.plan(context)?
                && let Some(tables) = plan.tabulate(context.run, &cover.weights)?
            {
                context.note(Event::Elimination);
                best.merge(Solution::optimal(tables.best_cut(), &cover.weights));
                return Ok(());
            }
            self.estimate(context, best)?;
            if cover.len() > context.tuning.graph_vertices
                && cover.is_graph()
                && self.solve_as_star(context, cutoff, best)?
            {
                return Ok(());
            }
        }
        if self.suits_graph_search(context) && !best.is_settled(cutoff) {
            // A few times what branch and cut spends before its first branch; more where that seldom wins.
            let patience = if cover.len() <= graph::MAX_VERTICES / 2 { 80_000 } else { 10_000 };
            let budget =
                if context.may_search { patience } else { 100 } * context.tuning.heuristic_work * cover.len() as u64;
            graph::solve(context, cover, cutoff, budget, best)?;
        }
        if context.may_search && !best.is_settled(cutoff) {
            search::solve(context, cover, None, cutoff, best)?;
        }
        Ok(())
    }
}
