//! What every method is handed.

use super::threads::ThreadBudget;
use crate::solve::budget::Budget;
use crate::solve::params::Params;
use crate::solve::stats::Recorder;

pub struct Context<'a> {
    pub budget: &'a Budget<'a>,
    pub stats: &'a Recorder,
    pub params: &'a Params,
    pub threads: ThreadBudget<'a>,
    /// Seeds every random choice.
    pub seed: u64,
}

impl<'a> Context<'a> {
    pub fn new(budget: &'a Budget<'a>, params: &'a Params, threads: usize, seed: u64) -> Self {
        Self { budget, stats: &budget.stats, params, threads: ThreadBudget::new(budget, threads), seed }
    }
}
