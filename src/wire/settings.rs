//! Converts the settings of a solve.

use std::time::Duration;

use super::options::SizeBound;
use super::{Error, ErrorReason, Options};

/// The range of `google.protobuf.Duration`: 10,000 years.
const MAX_SECONDS: u64 = 315_576_000_000;

pub(crate) fn duration(duration: Duration) -> prost_types::Duration {
    prost_types::Duration { seconds: duration.as_secs().min(MAX_SECONDS) as i64, nanos: duration.subsec_nanos() as i32 }
}

/// `None` if it is negative or malformed.
pub(crate) fn from_duration(duration: prost_types::Duration) -> Option<Duration> {
    let nanos = u32::try_from(duration.nanos).ok().filter(|&nanos| nanos < 1_000_000_000)?;
    Some(Duration::new(duration.seconds.try_into().ok()?, nanos))
}

/// What a result is to hold beside the solve's outcome.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Wanted {
    pub pieces: bool,
    pub newick_min_leaves: Option<u32>,
    pub proof: bool,
}

impl Options {
    pub(crate) fn wanted(&self) -> Wanted {
        Wanted { pieces: self.pieces, newick_min_leaves: self.newick_min_leaves, proof: self.proof }
    }

    pub(crate) fn wanting(self, Wanted { pieces, newick_min_leaves, proof }: Wanted) -> Self {
        Self { pieces, newick_min_leaves, proof, ..self }
    }
}

/// Both ways leave out the start, which needs the instance: see [`Problem::start`](super::Problem::start).
impl From<&crate::Options> for Options {
    fn from(options: &crate::Options) -> Self {
        Self {
            algorithm: options.algorithm.name().into(),
            size_bound: match options.max_size {
                crate::SizeBound::FromInstance => None,
                crate::SizeBound::Unbounded => Some(SizeBound::UnboundedSize(true)),
                crate::SizeBound::AtMost(bound) => Some(SizeBound::MaxSize(bound)),
            },
            max_weight: options.max_weight.map(|weight| weight.to_string()).unwrap_or_default(),
            time_limit: options.time_limit.map(duration),
            memory_limit: options.memory_limit,
            threads: options.threads.try_into().unwrap_or(u32::MAX),
            seed: options.seed,
            trials: options.trials,
            confidence: Some(options.confidence),
            light_degree: options.light_degree,
            stats: options.stats,
            gap: options.gap,
            best: options.best,
            essential: options.essential,
            ..Self::default()
        }
    }
}

impl TryFrom<&Options> for crate::Options {
    type Error = Error;

    fn try_from(message: &Options) -> Result<Self, Error> {
        let invalid = |field: &str, cause: String| ErrorReason::InvalidRequest.at(format!("options.{field}"), cause);
        let default = Self::default();
        let options = Self {
            algorithm: match message.algorithm.as_str() {
                "" => default.algorithm,
                name => name.parse().map_err(|error| invalid("algorithm", format!("{error}")))?,
            },
            max_size: match message.size_bound {
                Some(SizeBound::MaxSize(bound)) => crate::SizeBound::AtMost(bound),
                Some(SizeBound::UnboundedSize(true)) => crate::SizeBound::Unbounded,
                Some(SizeBound::UnboundedSize(false)) | None => crate::SizeBound::FromInstance,
            },
            max_weight: match message.max_weight.as_str() {
                "" => None,
                text => Some(text.parse().map_err(|error| invalid("max_weight", format!("{text:?} {error}")))?),
            },
            time_limit: message
                .time_limit
                .map(|limit| from_duration(limit).ok_or_else(|| invalid("time_limit", "must be 0 or more".into())))
                .transpose()?,
            memory_limit: message.memory_limit,
            threads: message.threads.max(1) as usize,
            seed: message.seed,
            trials: message.trials,
            confidence: message.confidence.unwrap_or(default.confidence),
            light_degree: message.light_degree,
            stats: message.stats,
            gap: message.gap,
            best: message.best,
            essential: message.essential,
            ..default
        };
        options.validate()?;
        Ok(options)
    }
}
