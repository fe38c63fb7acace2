//! The parameters of an instance, and what they mean for each algorithm.

use std::ops::Add;

use super::parts::Parts;
use super::theorem1::Marked;
use super::theorem3::Loads;
use super::tree::Tree;
pub(crate) use super::work::{Work, human_bytes};
use super::{Run, Schedule, Stopped, check_applies};
use crate::instance::NONE;
use crate::{Algorithm, Control, Instance, Options, SolveError};

#[derive(Clone, Debug)]
pub(crate) struct Inspection {
    pub trees: usize,
    /// In edges, from the lowest-numbered vertex of each tree.
    pub depth: u32,
    pub leaves: usize,
    /// Without repeats and pairs in different trees.
    pub distinct_pairs: usize,
    /// The most pairs through one vertex.
    pub request_degree: u32,
    /// The minimal `(d, q)` for which the instance is (d, q)-light, by rising `d`.
    pub trade_off: Vec<(u32, u32)>,
    /// No cut has fewer elements. `None` if there is no cut.
    pub smallest_size: Option<usize>,
    /// Each algorithm, with what it would take or why it cannot run.
    pub algorithms: Vec<(Algorithm, Result<Estimate, String>)>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Estimate {
    /// Simple steps if nothing is pruned, to an order of magnitude. `None` where no parameter tells.
    pub work: Option<Work>,
    pub table_bytes: Option<f64>,
    pub degree: Option<u32>,
    pub trials: Option<u64>,
}

/// Near-linear. `None` if the memory limit has no room even for that.
pub(crate) fn inspect(instance: &Instance, options: &Options) -> Option<Inspection> {
    measure(&Run::new(instance, options, &Control::new())).ok()
}

fn measure(run: &Run<'_>) -> Result<Inspection, Stopped> {
    let instance = run.instance;
    let (tree, _memory) = Tree::of_instance(run)?;
    let (loads, marked) = (Loads::new(run, &tree)?, Marked::new(run, &tree)?);
    let mut algorithms = Vec::new();
    for &algorithm in Algorithm::ALL {
        let options = Options { algorithm, ..run.options.clone() };
        let verdict = match check_applies(instance, &options) {
            Err(SolveError::NotApplicable { cause, .. }) => Err(cause),
            _ => estimate(run, &options, &tree, &loads, &marked)?,
        };
        algorithms.push((algorithm, verdict));
    }
    let mut depths: Vec<u32> = Vec::with_capacity(instance.vertex_count());
    for &parent in &instance.forest().parent {
        depths.push(if parent == NONE { 0 } else { depths[parent as usize] + 1 });
    }
    let mut degrees = vec![0u32; instance.vertex_count()];
    instance.edges().iter().flatten().for_each(|&v| degrees[v as usize] += 1);
    Ok(Inspection {
        trees: instance.vertex_count() - instance.edges().len(),
        depth: depths.into_iter().max().unwrap_or(0),
        leaves: degrees.into_iter().filter(|&degree| degree == 1).count(),
        distinct_pairs: tree.pairs.len(),
        request_degree: loads.request_degree(),
        trade_off: loads.trade_off()?,
        smallest_size: marked.smallest_size,
        algorithms,
    })
}

fn estimate(
    run: &Run<'_>,
    options: &Options,
    tree: &Tree,
    loads: &Loads<'_>,
    marked: &Marked,
) -> Result<Result<Estimate, String>, Stopped> {
    let size = (tree.len() + tree.pairs.len()) as f64;
    let (one_pass, mut estimate) = (Work::steps(size), Estimate::default());
    // With no cut within the size bound, the searches end after their first pass.
    let smallest = marked.smallest_size.filter(|&size| run.max_size.is_none_or(|bound| size <= bound));
    estimate.work = match options.algorithm {
        Algorithm::Auto => None,
        Algorithm::FlowAugmentation => {
            Schedule::new(run.instance, options).map(|Schedule { planned, budget, .. }| {
                estimate.trials = Some(planned);
                // Two cases for each mark but the last, and two ends to choose from for each vertex of the cut.
                let branchings = marked.marks.len().saturating_sub(1) + budget;
                smallest.map_or(one_pass, |_| Work::steps(size * planned as f64).doubled(branchings as f64))
            })
        }
        Algorithm::Leaves => {
            let parts = Parts::independent(run, tree)?;
            let work = |top: u32| {
                let size = parts.members[top].len() + parts.pairs[top].len();
                Work::steps(size as f64).doubled(parts.leaves(top).saturating_sub(2) as f64)
            };
            Some((0..tree.len() as u32).filter(|&top| !parts.pairs[top].is_empty()).map(work).fold(one_pass, Work::add))
        }
        Algorithm::Light | Algorithm::RequestDegree => {
            let plan = loads.plan_for(options.algorithm)?;
            if let Some(cause) = plan.lack_of_memory(run).or(plan.excess_of_steps()) {
                return Ok(Err(cause));
            }
            (estimate.degree, estimate.table_bytes) = (Some(plan.degree), Some(plan.bytes));
            Some(plan.work + one_pass)
        }
        Algorithm::Branching => Some(one_pass.doubled(smallest.unwrap_or(0) as f64)),
        Algorithm::Greedy => Some(one_pass),
        Algorithm::Approx => Some(Work::steps(size * size.log2())),
    };
    Ok(Ok(estimate))
}
