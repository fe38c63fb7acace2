//! The default solver: presolve, split into parts, and solve each part by the method that its structure allows.
//!
//! `docs/solver.md` is the tour. Every step returns its best cut and a proven bound when it is stopped, and no
//! floating-point number ever decides anything.

mod context;
mod cover;
mod crew;
mod graph;
mod lp;
mod parts;
mod search;
mod sized;
mod solution;
mod sweep;
#[cfg(test)]
mod tests;
mod tree;

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::run::{Answer, Run};
use crate::instance::INFINITE;
use context::{Context, Tuning};
use crew::Crew;
use solution::Solution;
use tree::Tree;

pub(super) fn solve(run: &Run<'_>) -> Answer {
    solve_tuned(run, &Tuning::default())
}

fn solve_tuned(run: &Run<'_>, tuning: &Tuning) -> Answer {
    with_context(run, tuning, |context, reported_bound| {
        let cutoff = run.max_weight.map_or(INFINITE, |max_weight| max_weight + 1);
        let solved = Tree::of_instance(run).and_then(|tree| tree::solve(context, tree, run.max_size, cutoff));
        let mut solution = solved.unwrap_or(Solution::UNKNOWN);
        // A bound that has been reported is proven, even if the step that proved it was stopped before it returned.
        solution.bound = solution.bound.max(reported_bound.load(Relaxed));
        answer(context, solution, run.max_size)
    })
}

/// Calls `emit` with the answer under each size bound that matters, from the largest down.
pub(super) fn sweep(run: &Run<'_>, mut emit: impl FnMut(usize, Answer)) {
    with_context(run, &Tuning::default(), |context, _| {
        // The run knows if it was stopped.
        _ = sweep::sweep(context, |max_size, solution| emit(max_size, answer(context, solution, Some(max_size))));
    });
}

/// `work` also gets the best bound that has been reported.
fn with_context<T>(run: &Run<'_>, tuning: &Tuning, work: impl FnOnce(&Context<'_>, &AtomicU64) -> T) -> T {
    let reported_bound = AtomicU64::new(0);
    let listener = |weight: u64, bound: u64| {
        if weight != INFINITE {
            run.report_cut(weight, &Vec::new);
        }
        if reported_bound.fetch_max(bound, Relaxed) < bound {
            run.report_bound(bound);
        }
    };
    let _span = run.budget.stats.call(super::stats::Method::Model);
    let crew = Crew::new(run.threads());
    let context = Context {
        run,
        tuning,
        crew: &crew,
        listener: &listener,
        may_search: true,
        is_relaxed: false,
        is_heuristic: false,
    };
    work(&context, &reported_bound)
}

fn answer(context: &Context<'_>, solution: Solution, max_size: Option<usize>) -> Answer {
    let elements = || solution.cut.iter().map(|&node| context.run.instance.element_at(node - 1)).collect();
    Answer {
        cut: solution.has_cut().then(elements),
        lower_bound: solution.bound,
        smallest_size: max_size
            .filter(|_| solution.bound == INFINITE)
            .and_then(|max_size| smallest_size(context, max_size)),
        ..Answer::default()
    }
}

/// Explains a size bound that cannot be met: how small a cut can be, and whether one that small is known.
fn smallest_size(context: &Context<'_>, max_size: usize) -> Option<(u64, bool)> {
    let smallest = Tree::of_instance(context.run).and_then(|tree| sized::smallest_cut(context, tree)).ok()?;
    let size = smallest.bound.max(max_size as u64 + 1);
    Some((size, smallest.weight == size))
}
