//! Tells the run of cuts and bounds as they are found, however deep the subproblem that finds them.
//!
//! Invariant: what a [`Reporter`] is told is true of *its* problem, and what it passes on is true of its parent's. The
//! run takes any bound that reaches it as proven, so these constructors are all the ways in which a subproblem
//! may speak for a problem:
//!
//! | The subproblem is | Constructor | Passes on |
//! |---|---|---|
//! | equivalent | [`through`](Reporter::through) | cuts and bounds |
//! | a restriction | [`through_restriction`](Reporter::through_restriction) | cuts, and bounds up to a limit |
//! | a relaxation | [`of_relaxation`](Reporter::of_relaxation) | bounds |
//! | a relaxation whose light cuts are valid | [`of_relaxation_below`](Reporter::of_relaxation_below) | bounds, and those cuts |
//! | one of several components | [`Tally::reporter`] | the sums over all components |

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::ids::{ElementId, Id};
use super::postsolve::{Postsolve, PostsolveMap};
use super::solution::Solution;
use crate::instance::INFINITE;
use crate::solve::lock::lock;
use crate::solve::run::Run;

struct Report<'a, I> {
    /// Of a cut that the solve will return unless it finds a lighter one, or `INFINITE`.
    weight: u64,
    bound: u64,
    /// Gives that cut or a lighter one. Restoring a cut through every reduction is slow, so it is done on demand.
    cut: &'a dyn Fn() -> Vec<I>,
}

trait Sink<I>: Sync {
    fn accept(&self, report: Report<'_, I>);
}

pub struct Reporter<'a, I> {
    /// `None` if nobody listens.
    sink: Option<Box<dyn Sink<I> + 'a>>,
    /// Whether the run may ask for the cuts themselves.
    wants_cuts: bool,
}

impl<I: Id> Reporter<'_, I> {
    /// For a problem whose weights and bounds say nothing about the user's.
    pub fn silent() -> Self {
        Self { sink: None, wants_cuts: false }
    }

    pub fn report(&self, solution: &Solution<I>) {
        self.report_lazily(solution.weight, solution.bound, &|| solution.cut.clone());
    }

    /// `cut` must give a cut of at most `weight`, and the caller must hold no lock that `cut` takes.
    pub fn report_lazily(&self, weight: u64, bound: u64, cut: &dyn Fn() -> Vec<I>) {
        if let Some(sink) = &self.sink {
            sink.accept(Report { weight, bound, cut });
        }
    }

    /// For a problem with the same optimum, up to its postsolve.
    pub fn through<'b, P: Postsolve<Original = I>>(&'b self, postsolve: &'b P) -> Reporter<'b, P::Reduced> {
        self.through_restriction(postsolve, INFINITE)
    }

    /// For a problem that has only some of this one's cuts. Those that it lacks weigh at least `others`.
    pub fn through_restriction<'b, P: Postsolve<Original = I>>(
        &'b self,
        postsolve: &'b P,
        others: u64,
    ) -> Reporter<'b, P::Reduced> {
        self.child(RestrictionSink { parent: self, postsolve, others })
    }

    /// For a problem that has all of this one's cuts, and more.
    pub fn of_relaxation(&self) -> Reporter<'_, I> {
        Reporter { wants_cuts: false, ..self.of_relaxation_below(0) }
    }

    /// The same, where its cuts that are lighter than `valid_below` are cuts of this problem.
    pub fn of_relaxation_below(&self, valid_below: u64) -> Reporter<'_, I> {
        self.child(RelaxationSink { parent: self, valid_below })
    }

    fn child<'b, J>(&self, sink: impl Sink<J> + 'b) -> Reporter<'b, J> {
        let sink = self.sink.is_some().then(|| Box::new(sink) as Box<dyn Sink<J>>);
        Reporter { sink, wants_cuts: self.wants_cuts }
    }
}

struct RestrictionSink<'a, P: Postsolve> {
    parent: &'a Reporter<'a, P::Original>,
    postsolve: &'a P,
    others: u64,
}

impl<P: Postsolve> Sink<P::Reduced> for RestrictionSink<'_, P> {
    fn accept(&self, report: Report<'_, P::Reduced>) {
        let weight = self.postsolve.original_weight(report.weight);
        let bound = self.postsolve.original_weight(report.bound).min(self.others);
        self.parent.report_lazily(weight, bound, &|| self.postsolve.restore((report.cut)()));
    }
}

struct RelaxationSink<'a, I> {
    parent: &'a Reporter<'a, I>,
    valid_below: u64,
}

impl<I: Id> Sink<I> for RelaxationSink<'_, I> {
    fn accept(&self, report: Report<'_, I>) {
        let weight = if report.weight < self.valid_below { report.weight } else { INFINITE };
        self.parent.report_lazily(weight, report.bound, report.cut);
    }
}

/// Where all reports end.
pub struct RunSink<'a> {
    run: &'a Run<'a>,
    weight: AtomicU64,
    bound: AtomicU64,
}

impl<'a> RunSink<'a> {
    pub fn new(run: &'a Run<'a>) -> Self {
        Self { run, weight: AtomicU64::new(INFINITE), bound: AtomicU64::new(0) }
    }

    pub fn reporter(&self) -> Reporter<'_, ElementId> {
        Reporter { sink: Some(Box::new(self)), wants_cuts: self.run.wants_cuts() }
    }

    /// Of the best cut reported.
    pub fn weight(&self) -> u64 {
        self.weight.load(Relaxed)
    }

    /// The best bound reported. It is proven, even if the method that proved it was stopped before it returned.
    pub fn bound(&self) -> u64 {
        self.bound.load(Relaxed)
    }
}

impl Sink<ElementId> for &RunSink<'_> {
    fn accept(&self, report: Report<'_, ElementId>) {
        debug_assert!(self.bound().max(report.bound) <= report.weight, "a reported bound exceeds a reported cut");
        if report.weight != INFINITE {
            self.weight.fetch_min(report.weight, Relaxed);
            self.run.report_cut(report.weight, &|| (report.cut)().into_iter().map(|element| element.0).collect());
        }
        if self.bound.fetch_max(report.bound, Relaxed) < report.bound {
            self.run.report_bound(report.bound);
        }
    }
}

/// Adds up what is known of the components of one problem.
pub struct Tally<'a, I> {
    parent: &'a Reporter<'a, I>,
    postsolves: Vec<&'a PostsolveMap<I>>,
    sums: Mutex<Sums<I>>,
}

struct Sums<I> {
    /// By component. Its cut is kept only if the run wants cuts.
    known: Vec<Solution<I>>,
    weight: u128,
    bound: u128,
}

fn saturated(sum: u128) -> u64 {
    sum.try_into().unwrap_or(INFINITE)
}

impl<'a, I: Id> Tally<'a, I> {
    pub fn new(parent: &'a Reporter<'a, I>, postsolves: Vec<&'a PostsolveMap<I>>) -> Self {
        let count = postsolves.len();
        let sums =
            Sums { known: vec![Solution::UNKNOWN; count], weight: count as u128 * u128::from(INFINITE), bound: 0 };
        Self { parent, postsolves, sums: Mutex::new(sums) }
    }

    /// It listens even if the parent does not, since the bounds of the components give each other cutoffs.
    pub fn reporter(&self, component: usize) -> Reporter<'_, I> {
        Reporter { sink: Some(Box::new(ComponentSink { tally: self, component })), wants_cuts: self.parent.wants_cuts }
    }

    pub fn bound_of_others(&self, component: usize) -> u64 {
        let sums = lock(&self.sums);
        saturated(sums.bound - u128::from(sums.known[component].bound))
    }

    fn whole_cut(&self) -> Vec<I> {
        let mut whole = Vec::new();
        for (known, postsolve) in lock(&self.sums).known.iter().zip(&self.postsolves) {
            whole.extend(postsolve.restore(known.cut.clone()));
        }
        whole
    }
}

struct ComponentSink<'a, I> {
    tally: &'a Tally<'a, I>,
    component: usize,
}

impl<I: Id> Sink<I> for ComponentSink<'_, I> {
    fn accept(&self, report: Report<'_, I>) {
        let mut sums = lock(&self.tally.sums);
        let Sums { known, weight, bound } = &mut *sums;
        let known = &mut known[self.component];
        if report.weight < known.weight {
            *weight -= u128::from(known.weight - report.weight);
            known.weight = report.weight;
            if self.tally.parent.wants_cuts {
                known.cut = (report.cut)();
            }
        }
        if report.bound > known.bound {
            *bound += u128::from(report.bound - known.bound);
            known.bound = report.bound;
        }
        let (weight, bound) = (saturated(*weight), saturated(*bound));
        drop(sums);
        self.tally.parent.report_lazily(weight, bound, &|| self.tally.whole_cut());
    }
}
