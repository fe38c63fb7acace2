//! What every algorithm works with: the instance, the bounds in force, the budget, and the way out for progress.

use std::num::NonZero;

use super::budget::Budget;
use super::control::Control;
use super::options::Options;
use super::outcome::{StopReason, Trials};
use super::publisher::Publisher;
use crate::instance::{INFINITE, Instance, WEIGHT_LIMIT};

/// More threads than this only cost memory.
const MAX_THREADS: usize = 1024;

/// What an algorithm found. Weights are scaled, and nothing has been verified yet.
#[derive(Clone, Debug, Default)]
pub(crate) struct Answer {
    /// Elements in any order. A cut heavier than the weight bound is dropped later.
    pub cut: Option<Vec<u32>>,
    /// Proven for every cut within the size bound; `INFINITE` if there is none.
    pub lower_bound: u64,
    /// Proven lower bound on the size of any cut, and whether a cut of that size is known.
    pub smallest_size: Option<(u64, bool)>,
    pub trials: Option<Trials>,
    pub warnings: Vec<String>,
}

/// One solve, shared by its threads.
pub(crate) struct Run<'a> {
    pub instance: &'a Instance,
    pub options: &'a Options,
    /// The size bound in force, at most the number of elements.
    pub max_size: Option<usize>,
    /// The weight bound, scaled and below `WEIGHT_LIMIT`.
    pub max_weight: Option<u64>,
    pub budget: Budget<'a>,
}

impl<'a> Run<'a> {
    pub fn new(instance: &'a Instance, options: &'a Options, control: &'a Control) -> Self {
        let memory_used = options.memory_limit.map_or(0, |_| instance.bytes());
        Self {
            instance,
            options,
            max_size: options.max_size.resolve(instance).map(|k| k.min(instance.element_count() as u64) as usize),
            max_weight: options.max_weight.map(|w| w.scaled_down(instance.decimals()).min(WEIGHT_LIMIT - 1)),
            budget: Budget::new(options, control, memory_used, Publisher::new(instance, options, control)),
        }
    }

    /// How many threads may work, at least 1.
    pub fn threads(&self) -> usize {
        match self.options.threads {
            0 => std::thread::available_parallelism().map_or(1, NonZero::get),
            threads => threads.min(MAX_THREADS),
        }
    }

    /// Whether [`report_cut`](Self::report_cut) may ask for the elements of a cut.
    pub fn wants_cuts(&self) -> bool {
        self.budget.publisher.as_ref().is_some_and(Publisher::wants_cuts)
    }

    /// Tells the observers of a cut within the size bound. If it meets the weight bound too, the question is answered
    /// and the solve ends, so the caller must keep that cut for its [`Answer`].
    pub fn report_cut(&self, weight: u64, elements: &dyn Fn() -> Vec<u32>) {
        match self.max_weight {
            Some(bound) if weight > bound => return,
            Some(_) => _ = self.budget.stop(StopReason::Finished),
            None => {}
        }
        self.publish(|publisher| publisher.note_cut(self.budget.start(), weight, elements));
    }

    /// Tells the observers of a proven lower bound. One above the weight bound ends the solve, so the caller must keep
    /// it for its [`Answer`].
    pub fn report_bound(&self, lower_bound: u64) {
        if self.max_weight.is_some_and(|bound| lower_bound > bound) {
            self.budget.stop(StopReason::Finished);
        } else if lower_bound != INFINITE {
            self.publish(|publisher| publisher.note_bound(lower_bound));
        }
    }

    pub fn report_trials(&self, trials: Trials) {
        self.publish(|publisher| publisher.note_trials(trials));
    }

    fn publish(&self, note: impl FnOnce(&Publisher<'a>)) {
        if let Some(publisher) = &self.budget.publisher {
            note(publisher);
            publisher.publish_news(self.budget.start());
        }
    }
}
