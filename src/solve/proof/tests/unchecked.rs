//! What can be tested of the pass without the checker.

use std::io::{self, Write};
use std::time::Duration;

use super::cases::Case;
use crate::solve::proof::{Claim, ProofError, judge, write_streams};
use crate::{Control, Fixing, Options, StopReason, Weight, formats, verify};

#[test]
fn the_pass_reaches_every_right_answer() {
    for seed in 0..120 {
        let case = Case::new(seed);
        let written = case.write(case.claim(), &case.options).unwrap_or_else(|error| panic!("{seed}: {error}"));
        assert_eq!(judge(&case.instance, case.claim(), &written.verdict.line), Some(written.verdict), "{seed}");
    }
}

#[test]
fn named_sums_stay_short_along_a_chain() {
    let case = Case::long_chain();
    let proof = case.write(case.claim(), &case.options).unwrap().proof;
    let definitions: Vec<&str> = proof.lines().filter(|line| line.contains(" red ")).collect();
    assert!(definitions.len() > 5000 && definitions.iter().all(|line| line.len() < 600));
}

#[test]
fn a_wrong_answer_fails_loudly() {
    let mut heavier_cuts = 0;
    for seed in 0..120 {
        let case = Case::new(seed);
        let Some(cut) = case.outcome.cut.as_ref().filter(|_| !case.instance.is_rounded()) else { continue };
        let is_refuted = |claim| matches!(case.write(claim, &case.options), Err(ProofError::BetterCut));
        assert!(is_refuted(Claim::Infeasible) && is_refuted(Claim::HeavierThan(cut.weight)), "{seed}");
        let is_spare = |&element: &u32| {
            case.instance.weight(element) > Some(Weight::from(0))
                && case.instance.fixing(element) != Some(Fixing::Existing)
                && verify(&case.instance, &[&cut.elements[..], &[element]].concat(), case.max_size()).is_ok()
        };
        if let Some(spare) = (0..case.instance.element_count() as u32).find(is_spare) {
            assert!(is_refuted(Claim::Optimal(&[&cut.elements[..], &[spare]].concat())), "{seed}");
            heavier_cuts += 1;
        }
    }
    assert!(heavier_cuts > 40, "{heavier_cuts}");
}

#[test]
fn the_pass_stops_wherever_a_limit_is_met() {
    for seed in 0..16 {
        let case = Case::new(seed);
        let stop = |options: Options| match case.write(case.claim(), &options) {
            Ok(_) => None,
            Err(ProofError::Stopped(reason)) => Some(reason),
            Err(error) => panic!("{seed}: {error}"),
        };
        assert_eq!(
            stop(Options { time_limit: Some(Duration::ZERO), ..case.options.clone() }),
            Some(StopReason::TimeLimit)
        );
        assert_eq!(stop(Options { memory_limit: Some(500), ..case.options.clone() }), Some(StopReason::MemoryLimit));
        let mut options = case.options.clone();
        options.params.stop_at_check = 1;
        while let Some(reason) = stop(options.clone()) {
            assert_eq!(reason, StopReason::TimeLimit);
            options.params.stop_at_check += 1 + options.params.stop_at_check / 2;
        }
        assert!(options.params.stop_at_check > 4, "{seed}");
    }
}

#[test]
fn a_cancel_and_a_full_disk_are_told_apart() {
    struct Full;
    impl Write for Full {
        fn write(&mut self, _: &[u8]) -> io::Result<usize> {
            Err(io::ErrorKind::StorageFull.into())
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }
    let (case, control) = (Case::new(1), Control::new());
    let write =
        |streams: [&mut dyn Write; 2]| write_streams(&case.instance, case.claim(), &case.options, &control, streams);
    assert!(matches!(write([&mut Full, &mut io::sink()]), Err(ProofError::Write(_))));
    assert!(matches!(write([&mut io::sink(), &mut Full]), Err(ProofError::Write(_))));
    control.cancel();
    assert!(matches!(write([&mut io::sink(), &mut io::sink()]), Err(ProofError::Stopped(StopReason::Cancelled))));
}

#[test]
fn only_the_whole_verdict_of_the_claim_counts() {
    let path = formats::parse_tmc("p multicut edge 3 1\ne 1 2 50000000000\ne 2 3 20000000000.5\nd 1 3\n");
    let shows = |claim, bounds: &str| judge(&path, claim, &format!("s VERIFIED {bounds}")).is_some();
    let (optimal, heavier) = (Claim::Optimal(&[1]), Claim::HeavierThan(2.into()));
    assert!(shows(optimal, "BOUNDS 200000000005 <= obj <= 200000000005"));
    assert!(shows(heavier, "BOUNDS 21 <= obj <= INF") && shows(heavier, "BOUNDS INF <= obj <= INF"));
    assert!(shows(Claim::Infeasible, "BOUNDS INF <= obj <= INF"));
    for bounds in [
        "NO CONCLUSION",
        "BOUNDS 200000000004 <= obj <= 200000000005",
        "BOUNDS 200000000005 <= obj <= INF",
        "BOUNDS 200000000005 <= obj <= 500000000000",
        "BOUNDS INF <= obj <= INF",
    ] {
        assert!(!shows(optimal, bounds), "{bounds}");
    }
    assert!(!shows(heavier, "BOUNDS 20 <= obj <= INF") && !shows(Claim::Infeasible, "BOUNDS 21 <= obj <= INF"));
}
