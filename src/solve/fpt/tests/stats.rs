//! What a solve tells besides its result: statistics, and checkpoints.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use super::families::{dear_trunk, ladder, nested_spines, staircase_star};
use super::{options, solve, weight};
use crate::Algorithm::{Approx, Branching, FlowAugmentation, Greedy, Leaves, Light, RequestDegree};
use crate::solve::trials::{merge, planned, solve_range};
use crate::testing::rng;
use crate::{Control, Instance, Mode, Options, Outcome, Stats, Status, verify};

const AT_BEST: &str = "trials_at_best_weight";

/// An instance for each algorithm, and the methods that it must run there.
fn cases() -> Vec<(Instance, Options, &'static [&'static str])> {
    let mut tree = dear_trunk(&mut rng(1), 40, 4, 12, 12);
    let weighted = tree.instance(Mode::Vertex, 0);
    tree.weight.fill(1);
    let star = staircase_star(&mut rng(0), 5, 8).instance(Mode::Vertex, 0);
    let theorem1 = &["marking", "trial", "spine_branching", "oracle", "min_cut", "greedy", "approx"];
    vec![
        (ladder(24).instance(Mode::Vertex, 0), options(FlowAugmentation, Some(4)), theorem1),
        (star, options(Leaves, None), &["leaves", "spine_branching", "star", "arcless", "min_cut"]),
        (weighted.clone(), Options { light_degree: Some(1), ..options(Light, None) }, &["heavy_tables", "leaves"]),
        (weighted.clone(), options(RequestDegree, None), &["table_plan", "light_tables"]),
        (tree.instance(Mode::Edge, 0), options(Branching, None), &["branching"]),
        (tree.instance(Mode::Vertex, 0), options(Greedy, None), &["greedy"]),
        (weighted, options(Approx, None), &["approx"]),
    ]
}

fn stats(instance: &Instance, options: &Options) -> Stats {
    solve(instance, &Options { stats: true, ..options.clone() }).stats.unwrap()
}

fn at_best(outcome: &Outcome) -> u64 {
    outcome.stats.as_ref().unwrap().count(AT_BEST)
}

#[test]
fn each_algorithm_books_its_methods_and_gives_the_same_cut() {
    for (instance, options, methods) in cases() {
        let plain = solve(&instance, &options);
        let counted = solve(&instance, &Options { stats: true, ..options.clone() });
        assert_eq!((&plain.cut, &plain.stats), (&counted.cut, &None));
        let (first, again) = (counted.stats.unwrap(), stats(&instance, &options));
        assert_eq!((first.work(), &first.counts), (again.work(), &again.counts));
        for name in methods {
            assert!(first.method(name).is_some(), "{name} in\n{first}");
        }
        // These only call others.
        let has_work = |name: &str| !["trial", "spine_branching", "star"].contains(&name);
        assert!(first.methods.iter().all(|method| method.work > 0 || !has_work(&method.name)), "{first}");
        let branches = matches!(options.algorithm, FlowAugmentation | Leaves | Light | Branching);
        assert_eq!(first.count("branching_nodes") > 0, branches, "{first}");
    }
}

#[test]
fn the_trials_at_the_best_weight_are_those_that_find_it_alone() {
    let instance = ladder(24).instance(Mode::Vertex, 0);
    let options = Options { trials: Some(40), stats: true, ..options(FlowAugmentation, Some(4)) };
    let alone = |trial: u64| solve_range(&instance, &options, trial..trial + 1, &Control::new()).unwrap();
    let mut parts: Vec<_> = (0..40).map(|trial| (trial, alone(trial))).collect();
    let hits = |parts: &[(u64, Outcome)]| parts.iter().filter(|(_, part)| weight(part) == Some(602)).count() as u64;
    assert!((10..40).contains(&hits(&parts)), "some trials must miss");
    for threads in [1, 3] {
        assert_eq!(at_best(&solve(&instance, &Options { threads, ..options.clone() })), hits(&parts));
    }
    let (merged, whole) = (merge(parts.clone()).unwrap(), stats(&instance, &options));
    assert_eq!(at_best(&merged), hits(&parts));
    let merged = merged.stats.unwrap();
    for name in ["trial", "oracle", "min_cut"] {
        let [merged, whole] = [&merged, &whole].map(|stats| stats.method(name).map(|one| (one.calls, one.work)));
        assert_eq!(merged, whole, "{name}");
    }
    // Trials past a gap are not among the result's finished ones.
    parts.remove(20);
    assert_eq!(at_best(&merge(parts.clone()).unwrap()), hits(&parts[..20]));
}

#[test]
fn ranges_that_repeat_the_first_trials_count_them_once() {
    let mut counted = 0;
    for seed in 0..60 {
        let tree = if seed % 2 == 0 { ladder(25) } else { nested_spines(&mut rng(seed), 1, 12) };
        let instance = tree.instance(Mode::Vertex, seed);
        let options = Options { seed, stats: true, ..options(FlowAugmentation, Some(4 + seed % 3 / 2)) };
        let borders = [0, 1, 2, 7, planned(&instance, &options).unwrap()];
        let range = |ends: &[u64]| solve_range(&instance, &options, ends[0]..ends[1], &Control::new()).unwrap();
        let merged = merge(borders.windows(2).map(|ends| (ends[0], range(ends))).collect()).unwrap();
        assert_eq!(at_best(&merged), at_best(&solve(&instance, &options)), "seed {seed}");
        counted += at_best(&merged);
    }
    assert!(counted >= 30, "{counted}");
}

#[test]
fn checkpoints_hold_verified_cuts() {
    for (instance, options, _) in cases() {
        let seen = Arc::new(Mutex::new(Vec::new()));
        let log = Arc::clone(&seen);
        let control = Control::new().on_checkpoint(Duration::ZERO, move |now| log.lock().unwrap().push(now.clone()));
        let last = crate::solve(&instance, &options, &control).unwrap();
        let mut weights = Vec::new();
        for checkpoint in seen.lock().unwrap().iter() {
            assert!(checkpoint.lower_bound <= last.lower_bound, "{}", options.algorithm);
            let Some(cut) = &checkpoint.cut else { continue };
            assert_eq!(checkpoint.status, Status::Feasible);
            assert_eq!(verify(&instance, &cut.elements, options.max_size.resolve(&instance)), Ok(cut.weight));
            weights.push(cut.weight);
        }
        assert!(!weights.is_empty(), "{} gave no cut", options.algorithm);
        weights.push(last.cut.unwrap().weight);
        assert!(weights.is_sorted_by(|one, next| one >= next), "{}: {weights:?}", options.algorithm);
    }
}
