//! Solves the components of a problem, on several threads, and adds them up.
//!
//! Every component gets a quick look before any is searched, so that a limit leaves none without a good cut.

use std::sync::Mutex;

use super::effort::{Effort, Visit};
use crate::instance::INFINITE;
use crate::solve::auto::context::Context;
use crate::solve::auto::model::{Component, Incumbent, Postsolve, Problem, Solution, Tally};
use crate::solve::budget::Stopped;
use crate::solve::lock::lock;
use crate::solve::stats::Method;

/// Works on one component with the given effort.
pub type Solver<'a, P> =
    dyn Fn(&P, Effort, Visit, &mut Incumbent<'_, <P as Problem>::Id>) -> Result<(), Stopped> + Sync + 'a;

/// Always offers a cut, even when it is stopped.
pub fn solve_components<P: Problem>(
    context: &Context<'_>,
    components: &[Component<P>],
    effort: Effort,
    incumbent: &mut Incumbent<'_, P::Id>,
    solver: &Solver<'_, P>,
) -> Result<(), Stopped> {
    let schedule = Schedule {
        context,
        components,
        solver,
        cutoff: incumbent.cutoff(),
        tally: Tally::new(incumbent.reporter(), components.iter().map(|component| &component.postsolve).collect()),
        solutions: components.iter().map(|_| Mutex::new(None)).collect(),
    };
    let quick = effort.min(Effort::Quick);
    let mut open: Vec<usize> = (0..components.len()).collect();
    open.sort_by_cached_key(|&index| components[index].problem.size());
    let largest = open.pop();
    schedule.visit_all(&open, quick);
    open.retain(|&index| !lock(&schedule.solutions[index]).as_ref().is_some_and(|known| known.is_proven(INFINITE)));
    // If only the largest is left, no other waits for it, and its search can begin at once.
    if !open.is_empty() || effort != Effort::Exact {
        schedule.visit_all(largest.as_slice(), quick);
    }
    if effort == Effort::Exact {
        open.extend(largest);
        schedule.visit_all(&open, Effort::Exact);
    }
    let whole = schedule.into_sum();
    incumbent.offer(whole);
    context.budget.ending()
}

struct Schedule<'a, P: Problem> {
    context: &'a Context<'a>,
    components: &'a [Component<P>],
    solver: &'a Solver<'a, P>,
    /// For the sum of all components.
    cutoff: u64,
    tally: Tally<'a, P::Id>,
    /// By component; `None` before its first visit.
    solutions: Vec<Mutex<Option<Solution<P::Id>>>>,
}

impl<P: Problem> Schedule<'_, P> {
    fn visit_all(&self, indices: &[usize], effort: Effort) {
        let size: usize = indices.iter().map(|&index| self.components[index].problem.size()).sum();
        if size < self.context.params.parallel_size && effort != Effort::Exact {
            for &index in indices {
                self.visit(index, effort);
            }
        } else {
            self.context.threads.run_all(indices.len(), |at| {
                let _span = self.context.stats.resume(Method::Model);
                self.visit(indices[at], effort);
            });
        }
    }

    fn visit(&self, index: usize, effort: Effort) {
        let limit = match self.cutoff {
            INFINITE => INFINITE,
            cutoff => cutoff.saturating_sub(self.tally.bound_of_others(index)),
        };
        let mut known = lock(&self.solutions[index]);
        let is_proven = known.as_ref().map_or(limit == 0, |known| known.is_proven(limit));
        if is_proven || self.context.budget.check().is_err() {
            return;
        }
        let visit = if known.is_some() { Visit::Again } else { Visit::First };
        let mut incumbent =
            Incumbent::new(known.take().unwrap_or(Solution::UNKNOWN), limit, self.tally.reporter(index));
        // The next check sees a stop again.
        _ = (self.solver)(&self.components[index].problem, effort, visit, &mut incumbent);
        *known = Some(incumbent.into_solution());
    }

    fn into_sum(self) -> Solution<P::Id> {
        let mut whole = Solution { cut: Vec::new(), weight: 0, bound: 0 };
        for (component, known) in self.components.iter().zip(&self.solutions) {
            let mut solution = lock(known).take().unwrap_or(Solution::UNKNOWN);
            if !solution.has_cut() {
                solution.merge(component.problem.any_cut());
            }
            whole.cut.extend(component.postsolve.restore(solution.cut));
            whole.weight += solution.weight;
            whole.bound = whole.bound.saturating_add(solution.bound);
        }
        whole
    }
}
