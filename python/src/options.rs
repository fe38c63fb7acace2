//! The options of a solve.

use std::path::PathBuf;
use std::time::Duration;

use pyo3::prelude::*;
use treecut::{Options, SizeBound};

use crate::arrays::Numbers;
use crate::errors::{self, InputError};

/// The attributes of `Settings` in `treecut/_settings.py`, which has checked their types.
#[derive(FromPyObject)]
pub struct Settings {
    algorithm: String,
    max_size: Option<u64>,
    max_weight: Option<String>,
    time_limit: Option<f64>,
    memory_limit: Option<u64>,
    threads: usize,
    seed: u64,
    trials: Option<u64>,
    confidence: Option<f64>,
    light_degree: Option<u32>,
    stats: bool,
    start: Option<Numbers>,
    gap: Option<f64>,
    best: Option<u32>,
    essential: bool,
    params: Vec<(String, String)>,
    pub proof: Option<PathBuf>,
}

impl Settings {
    pub fn into_options(self) -> PyResult<Options> {
        let mut options = Options::default();
        options.algorithm = self.algorithm.parse().map_err(|error| InputError::new_err(format!("{error}")))?;
        options.max_size = self.max_size.map_or(SizeBound::Unbounded, SizeBound::AtMost);
        if let Some(text) = self.max_weight {
            let refuse = |error| InputError::new_err(format!("max_weight={text} {error}"));
            options.max_weight = Some(text.parse().map_err(refuse)?);
        }
        options.time_limit = self.time_limit.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        options.memory_limit = self.memory_limit;
        options.threads = self.threads;
        options.seed = self.seed;
        options.trials = self.trials;
        options.confidence = self.confidence.unwrap_or(options.confidence);
        options.light_degree = self.light_degree;
        options.stats = self.stats;
        options.start = self.start.map(|start| start.iter().collect());
        options.gap = self.gap;
        options.best = self.best;
        options.essential = self.essential;
        for (name, value) in &self.params {
            options.set_param(name, value).map_err(errors::of_solve)?;
        }
        options.validate().map_err(errors::of_solve)?;
        Ok(options)
    }
}

/// Refuses what a solve would refuse at its start.
#[pyfunction]
pub fn check_options(settings: Settings) -> PyResult<()> {
    settings.into_options().map(drop)
}
