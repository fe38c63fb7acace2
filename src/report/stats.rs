//! Statistics as JSON: `{"methods": {NAME: {"calls", "work", "seconds"}}, "counts": {NAME: TOTAL}}`.

use serde::{Serialize, Serializer};

use crate::{MethodStats, Stats, json};

#[derive(Serialize)]
struct Object<'a> {
    #[serde(serialize_with = "methods_by_name")]
    methods: &'a [MethodStats],
    #[serde(serialize_with = "counts_by_name")]
    counts: &'a [(String, u64)],
}

#[derive(Serialize)]
struct Cost {
    calls: u64,
    work: u64,
    #[serde(serialize_with = "json::seconds")]
    seconds: Option<f64>,
}

/// For `serde(serialize_with)`.
pub(super) fn write<S: Serializer>(stats: &Option<Stats>, serializer: S) -> Result<S::Ok, S::Error> {
    stats.as_ref().map(|stats| Object { methods: &stats.methods, counts: &stats.counts }).serialize(serializer)
}

fn methods_by_name<S: Serializer>(methods: &[MethodStats], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(methods.iter().map(|method| {
        (&method.name, Cost { calls: method.calls, work: method.work, seconds: Some(method.time.as_secs_f64()) })
    }))
}

fn counts_by_name<S: Serializer>(counts: &[(String, u64)], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(counts.iter().map(|(name, total)| (name, total)))
}
