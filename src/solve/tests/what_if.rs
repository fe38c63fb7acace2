//! A start, a gap, alternatives and essential elements.

use ethnum::U256;

use super::case::{Case, Recipe, Weighting, bits, decimal, exact, options, random_instance};
use crate::solve::params::Params;
use crate::testing::hard_instance;
use crate::{Algorithm, Control, Fixing, InstanceBuilder, Mode, Options, Status, StopReason, solve};

fn weighting(seed: u64) -> Weighting {
    [Weighting::Small, Weighting::Small, Weighting::Small, Weighting::Wide, Weighting::Close][seed as usize % 5]
}

#[test]
fn alternatives_are_the_lightest_minimal_cuts_in_order() {
    let mut full_lists = 0;
    for seed in 0..2500 {
        let case = Case::new(seed, Recipe::any(seed, weighting(seed)));
        let max_size = case.size_bounds(seed)[seed as usize / 36 % 3];
        let mut expected: Vec<U256> =
            case.cuts(max_size).filter(|&(set, _)| case.is_minimal(set)).map(|(_, weight)| weight).collect();
        expected.sort_unstable();
        let max_weight = expected.get(2).copied().filter(|_| seed % 7 == 0);
        expected.retain(|&weight| max_weight.is_none_or(|bound| weight <= bound));
        let best = [1, 4, 30][seed as usize % 13 % 3];
        expected.truncate(best);
        let options = Options { best: Some(best as u32), max_weight: max_weight.map(decimal), ..options(max_size) };
        let outcome = case.solve_to_proof(&options, seed);
        let listed = outcome.alternatives.unwrap();
        assert_eq!(listed.iter().map(|cut| exact(cut.weight)).collect::<Vec<_>>(), expected, "seed {seed}");
        let distinct: std::collections::BTreeSet<u32> = listed.iter().map(|cut| bits(&cut.elements)).collect();
        assert_eq!((distinct.len(), listed.first()), (listed.len(), outcome.cut.as_ref()), "seed {seed}");
        full_lists += usize::from(listed.len() >= 4);
    }
    assert!(full_lists > 300, "{full_lists}");
}

#[test]
fn essential_elements_are_those_of_every_optimum() {
    let mut mixed = 0;
    for seed in 0..2500 {
        let case = Case::new(seed, Recipe::any(seed, weighting(seed)));
        let max_size = case.size_bounds(seed)[seed as usize / 36 % 3];
        let options = Options { essential: true, best: (seed % 7 == 0).then_some(2), ..options(max_size) };
        let outcome = case.solve_to_proof(&options, seed);
        let optimum = case.optimum(max_size);
        let in_all =
            case.cuts(max_size).filter(|&(_, weight)| Some(weight) == optimum).map(|(set, _)| set).reduce(|a, b| a & b);
        assert_eq!(outcome.essential.as_ref().map(|essential| bits(&essential.elements)), in_all, "seed {seed}");
        assert!(outcome.essential.is_none_or(|essential| essential.undecided.is_empty()), "seed {seed}");
        mixed += usize::from(in_all.is_some_and(|set| set != 0 && set != bits(&outcome.cut.unwrap().elements)));
    }
    assert!(mixed > 100, "{mixed}");
}

#[test]
fn a_stop_leaves_a_true_part_of_the_further_answers() {
    let mut cut_short = 0;
    for seed in 0..300 {
        let case = Case::new(seed, Recipe::any(seed, Weighting::Small));
        let whole = case.solve_to_proof(&Options { best: Some(3), essential: true, ..options(None) }, seed);
        // Each solve within counts its own checks, so a stop comes at the first that takes this many.
        for stop_at_check in [3, 10, 30, 60, 100] {
            let params = Params { stop_at_check, ..Params::default() };
            let options = Options { best: Some(3), essential: true, params, ..options(None) };
            let outcome = solve(&case.instance, &options, &Control::new()).unwrap();
            case.assert_true(&outcome, &options, seed);
            let listed = outcome.alternatives.unwrap();
            assert!(
                listed.iter().zip(whole.alternatives.as_ref().unwrap()).all(|(a, b)| a.weight == b.weight),
                "seed {seed}"
            );
            let is_short = listed.len() < whole.alternatives.as_ref().unwrap().len()
                || outcome.essential.is_some_and(|essential| !essential.undecided.is_empty());
            assert!(!is_short || outcome.stop_reason == StopReason::TimeLimit, "seed {seed}, check {stop_at_check}");
            cut_short += usize::from(is_short && outcome.status == Status::Optimal);
        }
    }
    assert!(cut_short > 5, "{cut_short}");
}

#[test]
fn a_start_is_never_lost_and_changes_no_optimum() {
    for seed in 0..2000 {
        let case = Case::new(seed, Recipe::any(seed, weighting(seed)));
        let max_size = case.size_bounds(seed)[seed as usize / 36 % 3];
        let cuts: Vec<(u32, U256)> = case.cuts(max_size).collect();
        let Some(&(set, weight)) = cuts.get(seed as usize * 7919 % cuts.len().max(1)) else { continue };
        let start = Some((0..32).filter(|element| set >> element & 1 == 1).collect());
        let options = Options { start, ..options(max_size) };
        case.solve_to_proof(&options, seed);
        let stopped = Options { params: Params { stop_at_check: 1, ..Params::default() }, ..options };
        let outcome = solve(&case.instance, &stopped, &Control::new()).unwrap();
        case.assert_true(&outcome, &stopped, seed);
        assert!(exact(outcome.cut.unwrap().weight) <= weight, "seed {seed}");
    }
}

#[test]
fn a_start_that_is_no_cut_gets_a_warning() {
    let instance = crate::formats::parse_tmc("p multicut edge 3 1\ne 1 2 5\ne 2 3 4\nd 1 3\n");
    for (start, cause) in [(vec![], "the pair 1 and 3 is still connected"), (vec![7], "there is no element 7")] {
        let outcome = solve(&instance, &Options { start: Some(start), ..options(None) }, &Control::new()).unwrap();
        assert_eq!(
            (outcome.status, outcome.warnings),
            (Status::Optimal, vec![format!("the start is not used: {cause}")])
        );
    }
}

#[test]
fn a_gap_ends_the_search_only_once_it_is_reached() {
    let mut ended_by_gap = 0;
    for seed in 0..600 {
        let instance = match seed % 2 {
            0 => hard_instance(seed, 70),
            _ => random_instance(seed, 30, Recipe::any(seed / 2, weighting(seed))),
        };
        let gap = [0.0, 0.05, 0.3, 1.0][seed as usize / 2 % 4];
        let max_size = (seed % 3 == 0).then_some(instance.element_count() as u64 / 2);
        let outcome = solve(&instance, &Options { gap: Some(gap), ..options(max_size) }, &Control::new()).unwrap();
        if outcome.status == Status::Feasible {
            let (weight, bound) = (outcome.cut.unwrap().weight.to_f64(), outcome.lower_bound.unwrap().to_f64());
            assert!(outcome.stop_reason == StopReason::Gap && weight - bound <= (gap + 1e-12) * weight, "seed {seed}");
            ended_by_gap += 1;
        } else {
            assert!(outcome.status != Status::Unknown && outcome.stop_reason == StopReason::Finished, "seed {seed}");
        }
    }
    assert!(ended_by_gap > 30, "{ended_by_gap}");
}

#[test]
fn options_that_contradict_each_other_are_refused() {
    let instance = hard_instance(0, 10);
    let refusal = |options: Options| solve(&instance, &options, &Control::new()).unwrap_err().to_string();
    assert_eq!(refusal(Options { best: Some(0), ..options(None) }), "best must be at least 1");
    assert_eq!(refusal(Options { gap: Some(f64::NAN), ..options(None) }), "gap must lie from 0 to 1");
    assert!(refusal(Options { gap: Some(0.1), essential: true, ..options(None) }).starts_with("gap cannot go with"));
    assert!(refusal(Options { algorithm: Algorithm::Leaves, best: Some(2), ..options(None) }).ends_with("use auto"));
}

#[test]
fn every_algorithm_takes_a_fixed_vertex_of_weight_zero() {
    for fixing in [Fixing::Existing, Fixing::Forced] {
        let mut builder = InstanceBuilder::new(Mode::Vertex, 5).unwrap();
        for vertex in 1..5 {
            builder.add_edge(vertex - 1, vertex).unwrap();
        }
        builder.set_vertex_weight(1, 0u64).unwrap();
        builder.add_pair(0, 2).unwrap();
        builder.add_pair(3, 4).unwrap();
        let mut instance = builder.build().unwrap();
        instance.fix(1, fixing).unwrap();
        for algorithm in [Algorithm::Auto, Algorithm::Light, Algorithm::RequestDegree, Algorithm::Branching] {
            let max_size = (algorithm == Algorithm::Branching).then_some(2);
            let outcome = solve(&instance, &Options { algorithm, ..options(max_size) }, &Control::new()).unwrap();
            assert_eq!(outcome.cut.unwrap().weight, 1.into(), "{algorithm}");
        }
    }
}

#[test]
fn alternatives_hold_no_more_cuts_than_are_wanted() {
    // Each of 1,000 pairs has a second edge that is a little heavier, so there are 1,000 second-best cuts.
    let mut text = "p multicut edge 3000 1000\n".to_string();
    for first in (1..3000).step_by(3) {
        let (second, third) = (first + 1, first + 2);
        text += &format!("e {first} {second} 1\ne {second} {third} 2\nd {first} {third}\n");
    }
    let options = Options { best: Some(2), memory_limit: Some(2 << 20), ..options(None) };
    let outcome = solve(&crate::formats::parse_tmc(&text), &options, &Control::new()).unwrap();
    assert_eq!((outcome.stop_reason, outcome.alternatives.unwrap().len()), (StopReason::Finished, 2));
}
