//! Converts the statistics of a solve.

use super::{Count, MethodStats, Stats, duration, from_duration};

impl From<&crate::Stats> for Stats {
    fn from(stats: &crate::Stats) -> Self {
        let method = |method: &crate::MethodStats| MethodStats {
            name: method.name.clone(),
            calls: method.calls,
            work: method.work,
            time: Some(duration(method.time)),
        };
        Self {
            methods: stats.methods.iter().map(method).collect(),
            counts: stats.counts.iter().map(|(name, total)| Count { name: name.clone(), total: *total }).collect(),
        }
    }
}

impl From<&Stats> for crate::Stats {
    fn from(stats: &Stats) -> Self {
        let method = |method: &MethodStats| crate::MethodStats {
            name: method.name.clone(),
            calls: method.calls,
            work: method.work,
            time: method.time.and_then(from_duration).unwrap_or_default(),
        };
        Self {
            methods: stats.methods.iter().map(method).collect(),
            counts: stats.counts.iter().map(|count| (count.name.clone(), count.total)).collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use prost::Message;

    use super::*;
    use crate::wire::{Options, SolveResult, Status, StopReason, Trials};

    /// A job's digest is taken from these bytes.
    #[test]
    fn options_without_stats_encode_as_they_always_did() {
        let encoded = |stats| Options::from(&crate::Options { stats, ..crate::Options::default() }).encode_to_vec();
        let released = [b"\x0a\x04auto\x51".as_slice(), &0.999_999f64.to_le_bytes()].concat();
        assert_eq!(encoded(false), released);
        assert_ne!(encoded(true), released);
    }

    #[test]
    fn merged_ranges_sum_their_costs_and_count_trials_only_at_the_best_weight() {
        let range = |first: u64, weight: &str, at_best: u64| {
            let trial = MethodStats { name: "trial".into(), calls: 10, work: 500, time: None };
            let count = Count { name: "trials_at_best_weight".into(), total: at_best };
            let result = SolveResult {
                status: Status::Feasible.into(),
                stop_reason: StopReason::TrialLimit.into(),
                weight: Some(weight.into()),
                trials: Some(Trials { seed: 0, finished: first + 10, planned: 30, failure_probability: 0.5 }),
                stats: Some(Stats { methods: vec![trial], counts: vec![count] }),
                ..SolveResult::default()
            };
            (first, result)
        };
        let (merged, _) = SolveResult::merge(&[range(20, "7", 1), range(0, "8", 10), range(10, "7", 2)]).unwrap();
        let stats = crate::Stats::from(&merged.stats.unwrap());
        assert_eq!((stats.methods[0].calls, stats.work(), stats.count("trials_at_best_weight")), (30, 1500, 3));
    }
}
