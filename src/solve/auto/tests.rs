//! The whole solver against brute force, with thresholds shrunk so that each method has to do the work.

use std::collections::BTreeSet;

use rand::RngExt;

use super::context::{Event, Tuning};
use crate::solve::run::Run;
use crate::testing::{brute_force, hard_instance, random_instance, rng};
use crate::{
    Control, Decimal, Infeasibility, Instance, InstanceBuilder, Mode, Options, Outcome, SizeBound, Status, StopReason,
};

/// Each of the settings that the thresholds can be shrunk to, by the bits of `variant`.
fn tuning(variant: u64) -> Tuning {
    let mut tuning = Tuning { first_paths: 2, ..Tuning::default() };
    let is_set = |bit: u32| variant >> bit & 1 == 1;
    if is_set(0) {
        tuning.state_work = 0;
    }
    if is_set(1) {
        tuning.table_entries = 0;
    }
    if is_set(2) {
        tuning.short_paths = 0;
    }
    if is_set(3) {
        tuning.heuristic_work = 0;
    }
    if is_set(4) {
        tuning.graph_vertices = 0;
    }
    if !variant.is_multiple_of(5) {
        tuning.small_size = 0;
    }
    if is_set(5) {
        tuning.open_bytes = 0;
    }
    tuning
}

fn solve(instance: &Instance, options: &Options, tuning: &Tuning) -> Outcome {
    let control = Control::new();
    let run = Run::new(instance, options, &control);
    crate::solve::conclude(&run, run.max_size, super::solve_tuned(&run, tuning)).unwrap()
}

fn options(max_size: Option<u64>, threads: usize) -> Options {
    Options { max_size: max_size.map_or(SizeBound::Unbounded, SizeBound::AtMost), threads, ..Options::default() }
}

/// The proven optimum, or `None` if there is proven to be no cut.
fn optimum(outcome: &Outcome) -> Option<u64> {
    assert!(matches!(outcome.status, Status::Optimal | Status::Infeasible), "{outcome:?}");
    outcome.cut.as_ref().map(|cut| cut.weight.to_u64().unwrap())
}

/// No bound, then bounds from the size of the lightest cut down to one that is infeasible.
fn size_bounds(instance: &Instance, seed: u64) -> [Option<u64>; 3] {
    let size = solve(instance, &options(None, 1), &Tuning::default()).cut.map_or(1, |cut| cut.elements.len() as u64);
    [None, Some(size.saturating_sub(1)), Some(size.saturating_sub(rng(seed).random_range(0..=size / 2 + 1)))]
}

#[test]
fn agrees_with_brute_force_under_every_tuning() {
    let mut seen = BTreeSet::new();
    for seed in 0..2000 {
        let instance =
            if seed % 3 == 0 { random_instance(seed, 14) } else { hard_instance(seed, 12 + seed as u32 % 5) };
        for max_size in size_bounds(&instance, seed) {
            let expected = brute_force(&instance, max_size);
            for variant in [0, 3, seed % 64, (seed / 7 % 64) | 11] {
                let tuning = tuning(variant);
                let found = optimum(&solve(&instance, &options(max_size, 1), &tuning));
                assert_eq!(found, expected, "seed {seed}, bound {max_size:?}, variant {variant}");
                seen.extend(tuning.seen.into_inner().unwrap());
            }
        }
    }
    use Event::*;
    let all = [
        Sweep,
        Doubling,
        States,
        Relaxation,
        Elimination,
        CliqueCut,
        CycleCut,
        ParityCut,
        ReducedCostFixing,
        ProbeFixing,
        Refinement,
        Branch,
        SetBranch,
        HandOver,
        Multiplier,
        TableFront,
        StateFront,
        SearchFront,
    ];
    assert_eq!(
        all.iter().filter(|event| !seen.contains(event)).collect::<Vec<_>>(),
        Vec::<&Event>::new(),
        "never reached"
    );
}

#[test]
fn methods_and_threads_agree_on_larger_instances() {
    let mut seen = BTreeSet::new();
    for seed in 0..200 {
        let instance =
            if seed % 4 == 0 { random_instance(seed, 200) } else { hard_instance(seed, 40 + seed as u32 % 60) };
        for max_size in size_bounds(&instance, seed) {
            let expected = optimum(&solve(&instance, &options(max_size, 1), &Tuning::default()));
            for (variant, threads) in [(seed % 64, 1), ((seed / 3 % 64) | 3, 3)] {
                let tuning = tuning(variant);
                let found = optimum(&solve(&instance, &options(max_size, threads), &tuning));
                assert_eq!(found, expected, "seed {seed}, bound {max_size:?}, variant {variant}");
                seen.extend(tuning.seen.into_inner().unwrap());
            }
        }
    }
    assert!(seen.contains(&Event::GraphHandOver));
}

#[test]
fn a_weight_bound_is_answered_yes_or_no() {
    for seed in 0..600 {
        let instance = if seed % 2 == 0 { random_instance(seed, 12) } else { hard_instance(seed, 14) };
        for max_size in size_bounds(&instance, seed) {
            let least = brute_force(&instance, max_size);
            let around = least.unwrap_or(5);
            for max_weight in [around.saturating_sub(1), around, around + around / 4] {
                let options = Options { max_weight: Some(max_weight.into()), ..options(max_size, 1) };
                let outcome = solve(&instance, &options, &tuning(seed / 2 % 64));
                let is_yes = least.is_some_and(|least| least <= max_weight);
                assert_eq!(outcome.cut.is_some(), is_yes, "seed {seed}, bound {max_size:?}, weight {max_weight}");
                assert_eq!(outcome.status == Status::Infeasible, !is_yes, "seed {seed}");
                assert!(outcome.lower_bound <= least.map(Decimal::from), "seed {seed}");
            }
        }
    }
}

#[test]
fn whatever_stops_the_solver_it_claims_nothing_false() {
    let mut stopped = [0; 2];
    for seed in 0..200 {
        let instance = hard_instance(seed, 90);
        let max_size = size_bounds(&instance, seed)[seed as usize % 2];
        let least = optimum(&solve(&instance, &options(max_size, 1), &Tuning::default())).map(Decimal::from);
        for step in 0..12 {
            let mut options = options(max_size, 1 + seed as usize % 3);
            match step % 2 {
                0 => options.time_limit = Some(std::time::Duration::from_micros(20 << step)),
                _ => options.memory_limit = Some(5000 << step),
            }
            let outcome = solve(&instance, &options, &tuning(seed % 64));
            assert!(least.is_none() || outcome.lower_bound.is_some() && outcome.lower_bound <= least, "seed {seed}");
            let is_proven = matches!(outcome.status, Status::Optimal | Status::Infeasible);
            assert_eq!(is_proven, outcome.stop_reason == StopReason::Finished, "seed {seed}: {outcome:?}");
            stopped[step % 2] += usize::from(outcome.status == Status::Feasible);
        }
    }
    assert!(stopped.iter().all(|&count| count > 0), "{stopped:?}");
}

#[test]
fn a_cancel_keeps_the_cut_that_progress_showed() {
    let mut star = InstanceBuilder::new(Mode::Edge, 2001).unwrap();
    let mut rng = rng(1);
    for leaf in 1..=2000 {
        star.add_edge(0, leaf).unwrap();
        (0..5).for_each(|_| star.add_pair(leaf, 1 + (leaf + rng.random_range(0..1999)) % 2000).unwrap());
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

#[test]
fn helpers_that_do_not_fit_the_memory_limit_do_not_end_the_search() {
    let tuning = tuning(0b11_1011);
    for seed in 0..40 {
        let instance = hard_instance(seed, 60);
        let within = |bytes, threads| {
            solve(&instance, &Options { memory_limit: Some(bytes), ..options(None, threads) }, &tuning)
        };
        let enough = (10..40).map(|bits| 1 << bits).find(|&bytes| within(bytes, 1).status == Status::Optimal).unwrap();
        assert_eq!(within(8 * enough, 64).status, Status::Optimal, "seed {seed}");
    }
}

#[test]
fn one_thread_gives_the_same_cut_twice() {
    for seed in 0..20 {
        let instance = hard_instance(seed, 150);
        let [first, second] = [(); 2].map(|()| solve(&instance, &options(None, 1), &tuning(seed % 4)).cut);
        assert_eq!(first, second, "seed {seed}");
    }
}

#[test]
fn an_infeasible_size_bound_is_told_the_smallest_size() {
    let triangles = "p multicut edge 4 3\nk 1\ne 1 2\ne 1 3\ne 1 4\nd 2 3\nd 3 4\nd 2 4\n";
    let outcome = solve(&crate::formats::parse_tmc(triangles), &Options::default(), &Tuning::default());
    assert_eq!(outcome.infeasibility, Some(Infeasibility::SizeBound { smallest: 2, attained: true }));
}
