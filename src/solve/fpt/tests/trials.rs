//! What repeated trials promise: the same answer however they are spread, and an honest probability.

use std::sync::{Arc, Mutex};

use super::families::{ladder, nested_spines};
use super::{options, solve, weight};
use crate::Algorithm::{Auto, FlowAugmentation};
use crate::solve::trials::{is_conclusive, merge, planned, solve_range};
use crate::testing::rng;
use crate::{Control, Instance, Mode, Options, Outcome, Status, StopReason};

fn untimed(outcome: Outcome) -> Outcome {
    Outcome { elapsed: std::time::Duration::ZERO, ..outcome }
}

fn trials(count: u64, max_size: u64) -> Options {
    Options { trials: Some(count), ..options(FlowAugmentation, Some(max_size)) }
}

fn range(instance: &Instance, options: &Options, trials: std::ops::Range<u64>) -> (u64, Outcome) {
    (trials.start, solve_range(instance, options, trials, &Control::new()).unwrap())
}

#[test]
fn the_confidence_sets_the_number_of_trials() {
    let instance = ladder(24).instance(Mode::Vertex, 0);
    let count = |k| planned(&instance, &options(FlowAugmentation, Some(k))).unwrap();
    assert_eq!([0, 3, 4, 5, 6, 7, 8].map(count), [1, 1, 20, 55, 141, 353, 889]);
    assert_eq!(count(u64::MAX), count(24), "there are only 24 pairs");
    assert_eq!(planned(&instance, &Options { confidence: 0.9, ..options(FlowAugmentation, Some(4)) }), Some(4));
    assert_eq!(planned(&ladder(2000).instance(Mode::Vertex, 0), &options(FlowAugmentation, Some(2000))), Some(1 << 53));
    assert_eq!(planned(&instance, &options(Auto, Some(4))), None);
    assert_eq!(planned(&instance, &options(FlowAugmentation, None)), None);
}

#[test]
fn a_trial_that_drew_colours_claims_nothing() {
    let instance = ladder(24).instance(Mode::Vertex, 0);
    let outcomes: Vec<Outcome> = (0..100).map(|seed| solve(&instance, &Options { seed, ..trials(1, 4) })).collect();
    for outcome in &outcomes {
        assert_eq!((outcome.status, outcome.stop_reason), (Status::Feasible, StopReason::TrialLimit));
        assert_eq!(outcome.trials.map(|trials| (trials.finished, trials.failure_probability)), Some((1, 0.5)));
    }
    assert!((50..100).contains(&outcomes.iter().filter(|outcome| weight(outcome) == Some(602)).count()));
    let many = solve(&instance, &trials(2000, 4)).trials.unwrap();
    assert!(many.finished == 2000 && many.failure_probability > 0.0, "no number of trials is a proof");
}

#[test]
fn a_trial_without_colours_ends_the_job() {
    let outcome = solve(&ladder(24).instance(Mode::Vertex, 0), &trials(1000, 3));
    assert_eq!((outcome.status, weight(&outcome)), (Status::Optimal, Some(664)));
    assert_eq!(outcome.trials.map(|trials| (trials.finished, trials.failure_probability)), Some((1, 0.0)));
}

#[test]
fn threads_and_ranges_do_not_change_the_outcome() {
    let mut stop_reasons = Vec::new();
    for seed in 0..240 {
        let tree = if seed % 2 == 0 { ladder(25) } else { nested_spines(&mut rng(seed), 1, 12) };
        let instance = tree.instance(Mode::Vertex, seed);
        let mut options = Options { seed, trials: (seed % 3 > 0).then_some(24), ..trials(0, 4 + seed % 5 / 2) };
        if seed % 8 >= 5 {
            options.max_weight = weight(&solve(&instance, &options)).map(|weight| (weight + seed % 8 - 6).into());
        }
        let whole = untimed(solve(&instance, &options));
        assert_eq!(untimed(solve(&instance, &Options { threads: 3, ..options.clone() })), whole, "seed {seed}");
        let count = planned(&instance, &options).unwrap();
        let borders = [0, 1 + seed % 3, 7, 8, count];
        let parts = borders.windows(2).rev().map(|ends| range(&instance, &options, ends[0]..ends[1])).collect();
        assert_eq!(untimed(merge(parts).unwrap()), whole, "seed {seed}");
        stop_reasons.push(whole.stop_reason);
    }
    for reason in [StopReason::Finished, StopReason::TrialLimit] {
        assert!(stop_reasons.iter().filter(|&&one| one == reason).count() > 40, "{reason:?}");
    }
}

#[test]
fn only_the_unbroken_run_of_trials_counts() {
    let (instance, options) = (ladder(24).instance(Mode::Vertex, 0), trials(30, 4));
    let [first, last] = [0..3, 10..30].map(|trials| range(&instance, &options, trials));
    assert!(!is_conclusive(&last.1) && last.1.trials.unwrap().finished == 30);
    let summary = |parts| {
        let merged = merge(parts).unwrap();
        let trials = merged.trials.unwrap();
        (weight(&merged), merged.stop_reason, trials.finished, (1000.0 * trials.failure_probability).round())
    };
    assert_eq!(summary(vec![last.clone(), first.clone()]), (Some(602), StopReason::Cancelled, 3, 125.0));
    assert_eq!(summary(vec![last.clone()]), (Some(602), StopReason::Cancelled, 0, 1000.0));
    let late = range(&instance, &Options { time_limit: Some(std::time::Duration::ZERO), ..options.clone() }, 3..10);
    assert_eq!(summary(vec![first, late, last]), (Some(602), StopReason::TimeLimit, 3, 125.0));
    assert_eq!(merge(Vec::new()), None);
}

#[test]
fn a_cancelled_job_keeps_its_cut_and_counts_finished_trials() {
    let (control, seen) = (Control::new(), Arc::new(Mutex::new(Vec::new())));
    let (canceller, log) = (control.clone(), seen.clone());
    let control = control.on_progress(move |progress| {
        log.lock().unwrap().extend(progress.trials);
        if progress.trials.is_some_and(|trials| trials.finished >= 40) {
            canceller.cancel();
        }
    });
    let options = Options { threads: 2, ..trials(1 << 40, 5) };
    let outcome = crate::solve(&ladder(24).instance(Mode::Vertex, 0), &options, &control).unwrap();
    assert_eq!(
        (outcome.status, outcome.stop_reason, weight(&outcome)),
        (Status::Feasible, StopReason::Cancelled, Some(546))
    );
    let (seen, last) = (seen.lock().unwrap(), outcome.trials.unwrap());
    assert!(seen.iter().chain([&last]).is_sorted_by_key(|trials| trials.finished));
    for trials in seen.iter().chain([&last]) {
        let expected = (7.0f64 / 9.0).powf(trials.finished as f64).max(f64::MIN_POSITIVE);
        assert!((trials.failure_probability / expected - 1.0).abs() < 1e-6, "{trials:?}");
    }
}
