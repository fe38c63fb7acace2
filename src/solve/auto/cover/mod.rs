//! Methods that work on the paths written out as rows, and the choice between them.

pub(super) mod elimination;
pub(super) mod local_search;
mod problem;
mod reduce;

pub(super) use problem::{Choice, Cover};
pub(super) use reduce::{Reduction, reduce};

use super::context::{Context, Event};
use super::parts::{self, Problem};
use super::search;
use super::solution::{Solution, remaining};
use crate::solve::StopReason;
use crate::solve::run::{Reservation, Run, Stopped};
use elimination::Plan;
use local_search::LocalSearch;

/// What a problem, its reduced copy and their transposes take for each entry.
const BYTES_PER_ENTRY: u64 = 32;
/// Entries are counted in 32 bits, with room for rows that are added later.
const MAX_ENTRIES: u64 = 1 << 30;

pub(super) fn reserve<'a>(run: &'a Run<'a>, entries: u64) -> Result<Reservation<'a>, Stopped> {
    if entries > MAX_ENTRIES {
        return Err(run.stop(StopReason::MemoryLimit));
    }
    run.reserve(BYTES_PER_ENTRY * entries)
}

/// Solves any covering problem: reduces it, then solves its parts.
pub(super) fn solve(context: &Context<'_>, cover: &Cover, cutoff: u64) -> Result<Solution, Stopped> {
    let (reduced, reduction) = reduce(context.run, cover, false)?;
    if cover.len() > 100 {
        trace!(
            context,
            "reduce {}x{} ({}) -> {}x{} ({})",
            cover.rows.len(),
            cover.len(),
            cover.size(),
            reduced.rows.len(),
            reduced.len(),
            reduced.size()
        );
    }
    Ok(solve_reduced(context, &reduced.split(), &reduction, cutoff))
}

pub(super) fn solve_reduced(
    context: &Context<'_>,
    parts: &[parts::Part<Cover>],
    reduction: &Reduction,
    cutoff: u64,
) -> Solution {
    let cutoff = remaining(cutoff, reduction.paid);
    reduction.lift(context.after_paying(reduction.paid, |context| parts::solve(context, parts, cutoff)))
}

impl Cover {
    /// An order of elimination, if there is a cheap one.
    pub(super) fn plan(&self, context: &Context<'_>) -> Result<Option<Plan>, Stopped> {
        Plan::new(context.run, self, context.tuning.table_entries.saturating_mul(self.size()).min(1 << 25))
    }

    /// A lower bound: each row in turn takes from its columns as much weight as the poorest has left.
    fn packing_bound(&self) -> u64 {
        let mut left_over = self.weights.clone();
        let mut take = |row: &[u32]| {
            let amount = row.iter().map(|&column| left_over[column as usize]).min().unwrap_or(0);
            row.iter().for_each(|&column| left_over[column as usize] -= amount);
            amount
        };
        self.rows.iter().map(&mut take).sum()
    }
}

/// A reduced problem that does not split.
impl Problem for Cover {
    fn size(&self) -> usize {
        self.size()
    }

    fn any_cut(&self) -> Solution {
        local_search::greedy(self, &self.columns())
    }

    fn solve(&self, context: &Context<'_>, cutoff: u64, best: &mut Solution) -> Result<(), Stopped> {
        if !best.has_cut() {
            if let Some(plan) = self.plan(context)?
                && let Some(tables) = plan.tabulate(context.run, &self.weights)?
            {
                if self.len() > 100 {
                    trace!(context, "elimination {} columns {} entries", self.len(), plan.entries());
                }
                context.note(Event::Elimination);
                best.merge(Solution::optimal(tables.best_cut(), &self.weights));
                return Ok(());
            }
            let columns = self.columns();
            best.merge(Solution { bound: self.packing_bound(), ..local_search::greedy(self, &columns) });
            context.report(best);
            let mut local = LocalSearch::new(self, &columns, None, context.run.options.seed);
            local.move_to(&best.cut);
            local.run(context.run, best, context.tuning.heuristic_work * self.size() as u64)?;
            context.report(best);
        }
        if context.may_search && !best.is_settled(cutoff) {
            search::solve(context, self, None, cutoff, best)?;
        }
        Ok(())
    }
}
