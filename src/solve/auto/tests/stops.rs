//! Whatever stops the solver, and wherever, it claims nothing false and loses nothing that it has shown.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use rand::RngExt;

use super::{optimum, options, shrunk, size_bounds, solve};
use crate::solve::params::Params;
use crate::testing::{hard_instance, rng};
use crate::{Control, Decimal, Instance, InstanceBuilder, Mode, Options, Outcome, Status, StopReason};

fn assert_is_true(outcome: &Outcome, least: Option<Decimal>, case: &str) {
    assert!(least.is_none() || outcome.lower_bound.is_some() && outcome.lower_bound <= least, "{case}");
    let is_proven = matches!(outcome.status, Status::Optimal | Status::Infeasible);
    assert_eq!(is_proven, outcome.stop_reason == StopReason::Finished, "{case}: {outcome:?}");
}

/// Also returns every checkpoint.
fn solve_observed(instance: &Instance, options: &Options) -> (Outcome, Vec<Outcome>) {
    let checkpoints = Arc::new(Mutex::new(Vec::new()));
    let seen = checkpoints.clone();
    let control =
        Control::new().on_checkpoint(Duration::ZERO, move |outcome| seen.lock().unwrap().push(outcome.clone()));
    let outcome = crate::solve(instance, options, &control).unwrap();
    (outcome, checkpoints.lock().unwrap().clone())
}

#[test]
fn a_stop_at_any_check_claims_nothing_false_and_every_checkpoint_is_a_cut() {
    let (mut stopped_with_cut, mut checkpoints_with_cut) = (0, 0);
    for seed in 0..150 {
        let instance = hard_instance(seed, 50);
        let max_size = size_bounds(&instance, seed)[seed as usize % 2];
        let least = optimum(&solve(&instance, &options(max_size, 1, Params::default()))).map(Decimal::from);
        // Every one of the first checks, then ever fewer, until the solve ends first.
        let mut stop_at_check = 1;
        loop {
            let params = Params { stop_at_check, ..shrunk(seed % 64) };
            let (outcome, checkpoints) =
                solve_observed(&instance, &options(max_size, 1 + seed as usize % 5 / 4, params));
            let case = format!("seed {seed}, check {stop_at_check}");
            assert_is_true(&outcome, least, &case);
            for checkpoint in checkpoints {
                assert!(outcome.lower_bound.is_none() || checkpoint.lower_bound <= outcome.lower_bound, "{case}");
                if let Some(cut) = checkpoint.cut {
                    assert_eq!(crate::verify(&instance, &cut.elements, max_size), Ok(cut.weight), "{case}");
                    assert!(outcome.cut.is_some(), "{case}");
                    checkpoints_with_cut += 1;
                }
            }
            stopped_with_cut += usize::from(outcome.status == Status::Feasible);
            if outcome.stop_reason == StopReason::Finished {
                break;
            }
            stop_at_check += 1 + stop_at_check / 8;
        }
    }
    assert!(stopped_with_cut > 1000 && checkpoints_with_cut > 1000, "{stopped_with_cut}, {checkpoints_with_cut}");
}

#[test]
fn the_last_checkpoint_has_the_optimum() {
    for seed in 0..300 {
        let instance = hard_instance(seed, 30);
        let max_size = size_bounds(&instance, seed)[seed as usize % 2];
        let (outcome, checkpoints) = solve_observed(&instance, &options(max_size, 1, shrunk(seed % 64)));
        let last = checkpoints.last().and_then(|checkpoint| checkpoint.cut.as_ref());
        assert_eq!(last.map(|cut| cut.weight), outcome.cut.map(|cut| cut.weight), "seed {seed}");
    }
}

#[test]
fn a_memory_limit_claims_nothing_false() {
    let mut stopped_with_cut = 0;
    for seed in 0..200 {
        let instance = hard_instance(seed, 90);
        let max_size = size_bounds(&instance, seed)[seed as usize % 2];
        let least = optimum(&solve(&instance, &options(max_size, 1, Params::default()))).map(Decimal::from);
        for step in 0..6 {
            let options = options(max_size, 1 + seed as usize % 3, shrunk(seed % 64));
            let outcome = solve(&instance, &Options { memory_limit: Some(10_000 << (2 * step)), ..options });
            assert_is_true(&outcome, least, &format!("seed {seed}, step {step}"));
            stopped_with_cut += usize::from(outcome.status == Status::Feasible);
        }
    }
    assert!(stopped_with_cut > 20, "{stopped_with_cut}");
}

#[test]
fn helpers_that_do_not_fit_the_memory_limit_do_not_end_the_search() {
    for seed in 0..40 {
        let instance = hard_instance(seed, 60);
        let within = |bytes, threads| {
            solve(&instance, &Options { memory_limit: Some(bytes), ..options(None, threads, shrunk(0b11_1011)) })
        };
        let enough = (10..40).map(|bits| 1 << bits).find(|&bytes| within(bytes, 1).status == Status::Optimal).unwrap();
        assert_eq!(within(8 * enough, 64).status, Status::Optimal, "seed {seed}");
    }
}

#[test]
fn a_cancel_keeps_the_cut_that_progress_showed() {
    let mut star = InstanceBuilder::new(Mode::Edge, 2001).unwrap();
    let mut rng = rng(1);
    for leaf in 1..=2000 {
        star.add_edge(0, leaf).unwrap();
        for _ in 0..5 {
            star.add_pair(leaf, 1 + (leaf + rng.random_range(0..1999)) % 2000).unwrap();
        }
    }
    let (control, shown) = (Control::new(), std::sync::Arc::new(std::sync::OnceLock::new()));
    let observed = control.clone().on_progress({
        let shown = shown.clone();
        move |progress| {
            if let Some(weight) = progress.weight {
                shown.get_or_init(|| (weight, progress.lower_bound));
                control.cancel();
            }
        }
    });
    let outcome = crate::solve(&star.build().unwrap(), &Options::default(), &observed).unwrap();
    assert_eq!((outcome.status, outcome.stop_reason), (Status::Feasible, StopReason::Cancelled));
    let &(weight, lower_bound) = shown.get().unwrap();
    assert!(outcome.cut.unwrap().weight <= weight && outcome.lower_bound >= Some(lower_bound));
}
