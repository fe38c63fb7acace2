//! The paper's parameters of an instance, and what they mean for each algorithm.

use std::ops::Add;

use super::parts::Parts;
use super::repeat::Schedule;
use super::theorem1::Marked;
use super::theorem3::Loads;
use super::tree::Tree;
use super::work::Work;
use super::{Run, Stopped, check_applies};
use crate::{Algorithm, Control, Instance, Options, SolveError};

/// [`Inspection`](crate::Inspection) documents the fields.
pub(crate) struct Parameters {
    pub distinct_pairs: usize,
    pub request_degree: u32,
    pub trade_off: Vec<(u32, u32)>,
    pub smallest_size: Option<usize>,
    /// Each algorithm, with what it would take or why it cannot run.
    pub algorithms: Vec<(Algorithm, Result<Cost, String>)>,
}

/// [`Estimate`](crate::Estimate) documents the fields.
#[derive(Clone, Copy, Default)]
pub(crate) struct Cost {
    pub log10_steps: Option<f64>,
    pub table_bytes: Option<f64>,
    pub degree: Option<u32>,
    pub trials: Option<u64>,
}

impl Parameters {
    /// Near-linear. Only the memory limit can stop it.
    pub fn new(instance: &Instance, options: &Options) -> Result<Self, Stopped> {
        let options = Options { time_limit: None, ..options.clone() };
        let run = &Run::new(instance, &options, &Control::new());
        let (tree, _memory) = Tree::of_instance(run)?;
        let (loads, marked) = (Loads::new(run, &tree)?, Marked::new(run, &tree)?);
        let mut algorithms = Vec::new();
        for &algorithm in Algorithm::ALL {
            let options = Options { algorithm, ..options.clone() };
            let verdict = match check_applies(instance, &options) {
                Err(SolveError::NotApplicable { cause, .. }) => Err(cause),
                _ => estimate(run, &options, &tree, &loads, &marked)?,
            };
            algorithms.push((algorithm, verdict));
        }
        Ok(Self {
            distinct_pairs: tree.pairs.len(),
            request_degree: loads.request_degree(),
            trade_off: loads.trade_off()?,
            smallest_size: marked.smallest_size,
            algorithms,
        })
    }
}

fn estimate(
    run: &Run<'_>,
    options: &Options,
    tree: &Tree,
    loads: &Loads<'_>,
    marked: &Marked,
) -> Result<Result<Cost, String>, Stopped> {
    let size = (tree.len() + tree.pairs.len()) as f64;
    let (one_pass, mut cost) = (Work::steps(size), Cost::default());
    // With no cut within the size bound, the searches end after their first pass.
    let smallest = marked.smallest_size.filter(|&size| run.max_size.is_none_or(|bound| size <= bound));
    let work = match options.algorithm {
        Algorithm::Auto => None,
        Algorithm::FlowAugmentation => {
            Schedule::new(run.instance, options).map(|Schedule { planned, budget, .. }| {
                cost.trials = Some(planned);
                // Two cases for each mark but the last, and two ends to choose from for each vertex of the cut.
                let branchings = marked.marks.len().saturating_sub(1) + budget;
                smallest.map_or(one_pass, |_| Work::steps(size * planned as f64).doubled(branchings as f64))
            })
        }
        Algorithm::Leaves => {
            let parts = Parts::independent(run, tree)?;
            let work = |top: u32| {
                let size = parts.members(top).len() + parts.pairs(top).len();
                Work::steps(size as f64).doubled(parts.leaves(top).saturating_sub(2) as f64)
            };
            Some((0..tree.len() as u32).filter(|&top| !parts.pairs(top).is_empty()).map(work).fold(one_pass, Work::add))
        }
        Algorithm::Light | Algorithm::RequestDegree => {
            let plan = loads.plan_for(options.algorithm)?;
            if let Some(cause) = plan.lack_of_memory(run).or(plan.excess_of_steps()) {
                return Ok(Err(cause));
            }
            (cost.degree, cost.table_bytes) = (Some(plan.degree), Some(plan.bytes));
            Some(plan.work + one_pass)
        }
        Algorithm::Branching => Some(one_pass.doubled(smallest.unwrap_or(0) as f64)),
        Algorithm::Greedy => Some(one_pass),
        Algorithm::Approx => Some(Work::steps(size * size.log2())),
    };
    Ok(Ok(Cost { log10_steps: work.map(Work::log10), ..cost }))
}
