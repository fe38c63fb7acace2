//! What makes a job that is sent again the same job.

use prost::Message;
use sha2::{Digest, Sha256};

use crate::Decimal;
use crate::wire::{self, options::SizeBound};

/// The digest of a job, from the SHA-256 of its input and its options as they were sent.
///
/// Stores keep digests across upgrades, so this must never change. The defaults written out here are those of the first
/// release, whatever the defaults are now. A later option counts only when it is set, as protobuf leaves out the rest.
pub(crate) fn digest(input_sha256: &[u8], sent: &wire::Options) -> [u8; 32] {
    let mut options = sent.clone();
    if options.algorithm.is_empty() {
        options.algorithm = "auto".into();
    }
    if options.size_bound == Some(SizeBound::UnboundedSize(false)) {
        options.size_bound = None;
    }
    if let Ok(weight) = options.max_weight.parse::<Decimal>() {
        options.max_weight = weight.to_string();
    }
    options.time_limit = options.time_limit.and_then(wire::from_duration).map(wire::duration);
    options.threads = options.threads.max(1);
    options.confidence.get_or_insert(0.999_999);
    Sha256::new().chain_update(input_sha256).chain_update(options.encode_to_vec()).finalize().into()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn hex(options: &wire::Options) -> String {
        digest(&[7; 32], options).iter().map(|byte| format!("{byte:02x}")).collect()
    }

    #[test]
    fn digests_are_those_of_the_first_release() {
        let default = wire::Options::default();
        assert_eq!(hex(&default), "fe5a2464671523d85c87163524802b1e51c1b2172a4eba956db0c19d3fcc4c1f");
        let chosen = wire::Options { algorithm: "leaves".into(), max_weight: "1.50".into(), seed: 5, ..default };
        assert_eq!(hex(&chosen), "d3478e2fd4e0789f011322cb155e8e56ea0aa690930b2cc93fc65c483b50675b");
    }

    #[test]
    fn a_default_may_be_written_out() {
        let spelled = wire::Options {
            algorithm: "auto".into(),
            size_bound: Some(SizeBound::UnboundedSize(false)),
            threads: 1,
            confidence: Some(0.999_999),
            ..wire::Options::default()
        };
        assert_eq!(hex(&spelled), hex(&wire::Options::default()));
    }
}
