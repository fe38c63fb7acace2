//! What every step of the solver is handed: the run, the thresholds, the threads and where to report.

use super::crew::Crew;
use super::solution::Solution;
use crate::solve::run::Run;

/// The thresholds that choose between methods. None of them affects the optimum; tests shrink them so that every
/// method runs on instances small enough for brute force.
#[derive(Debug)]
pub(super) struct Tuning {
    /// Paths are written out at once if that takes at most this many entries for each node and path.
    pub short_paths: u64,
    /// Elimination runs if its tables have at most this many entries for each entry of the problem.
    pub table_entries: usize,
    /// The budget of the program over states, for each node and path.
    pub state_work: u64,
    /// The first relaxation of a problem with long paths has this many of them.
    pub first_paths: usize,
    /// Vertex-cover problems of up to this many vertices go to the search on graphs.
    pub graph_vertices: usize,
    /// A size bound up to this goes straight to branch and cut, whose program then has few tight rows.
    pub small_size: usize,
    /// Scales the time that goes to finding cuts without proof.
    pub heuristic_work: u64,
    /// The open nodes of a search may take this many bytes before it turns depth-first.
    pub open_bytes: u64,
    #[cfg(test)]
    pub seen: std::sync::Mutex<std::collections::BTreeSet<Event>>,
}

impl Default for Tuning {
    fn default() -> Self {
        Self {
            short_paths: 24,
            table_entries: 2000,
            state_work: 2000,
            first_paths: 256,
            graph_vertices: super::graph::MAX_VERTICES,
            small_size: 32,
            heuristic_work: 20,
            open_bytes: 256 << 20,
            #[cfg(test)]
            seen: Default::default(),
        }
    }
}

/// A method or rule at work, noted so that tests can tell that they reached it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Event {
    Sweep,
    Doubling,
    States,
    Relaxation,
    Elimination,
    GraphBranch,
    CliqueCut,
    CycleCut,
    ParityCut,
    ReducedCostFixing,
    ProbeFixing,
    Refinement,
    Branch,
    SetBranch,
    HandOver,
    GraphHandOver,
    Multiplier,
    TableFront,
    StateFront,
    SearchFront,
}

/// Receives the weight of a cut that will be returned (or `INFINITE`), and a proven bound.
pub(super) type Listener<'a> = dyn Fn(u64, u64) + Sync + 'a;

#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    pub run: &'a Run<'a>,
    pub tuning: &'a Tuning,
    pub crew: &'a Crew,
    pub listener: &'a Listener<'a>,
    /// Whether to search for as long as it takes. If not, a hard problem gets a quick cut and bound.
    pub may_search: bool,
    /// Whether the problem is a subset of the paths of another, and so is not to be relaxed again.
    pub is_relaxed: bool,
    /// Whether the problem is one of many that a heuristic poses, and so deserves little time.
    pub is_heuristic: bool,
}

impl<'a> Context<'a> {
    pub fn report(&self, solution: &Solution) {
        (self.listener)(solution.weight, solution.bound);
    }

    /// For a problem whose weights and bounds say nothing about the one at hand.
    pub fn silent(&self) -> Self {
        Self { listener: &|_, _| {}, ..*self }
    }

    pub fn quick(&self) -> Self {
        Self { may_search: false, ..*self }
    }

    pub fn heuristic(&self) -> Self {
        Self { is_heuristic: true, ..self.silent().quick() }
    }

    /// Runs `work` on what is left of the problem once `paid` is spent.
    pub fn after_paying<T>(&self, paid: u64, work: impl FnOnce(&Context<'_>) -> T) -> T {
        let listener =
            |weight: u64, bound: u64| (self.listener)(weight.saturating_add(paid), bound.saturating_add(paid));
        work(&Context { listener: &listener, ..*self })
    }

    pub fn note(&self, _event: Event) {
        #[cfg(test)]
        self.tuning.seen.lock().unwrap().insert(_event);
    }
}
