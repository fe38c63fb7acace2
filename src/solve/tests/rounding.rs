//! Weights that do not fit 62 bits never lead to a false claim.

use super::case::{Case, Recipe, Weighting, decimal, options};
use crate::formats::parse_tmc;
use crate::{Control, Options, Status, solve};

#[test]
fn optima_and_bounds_hold_for_the_exact_weights() {
    let mut with_tolerance = 0;
    for seed in 0..4000 {
        let case = Case::new(seed, Recipe::any(seed, if seed % 7 == 0 { Weighting::Close } else { Weighting::Wide }));
        for max_size in case.size_bounds(seed) {
            with_tolerance += usize::from(case.solve_to_proof(&options(max_size), seed).tolerance.is_some());
        }
    }
    assert!(with_tolerance > 500, "{with_tolerance}");
}

#[test]
fn a_weight_bound_is_decided_to_the_last_digit() {
    for seed in 0..3000 {
        let case = Case::new(seed, Recipe::any(seed, if seed % 5 < 2 { Weighting::Close } else { Weighting::Wide }));
        let max_size = case.size_bounds(seed)[seed as usize / 36 % 2];
        let Some(optimum) = case.optimum(max_size).filter(|&optimum| optimum > 0) else { continue };
        for (max_weight, is_yes) in [(optimum, true), (optimum - 1, false)] {
            let options = Options { max_weight: Some(decimal(max_weight)), ..options(max_size) };
            let outcome = solve(&case.instance, &options, &Control::new()).unwrap();
            case.assert_true(&outcome, &options, seed);
            assert_eq!((outcome.cut.is_some(), outcome.status == Status::Infeasible), (is_yes, !is_yes), "seed {seed}");
        }
    }
}

#[test]
fn a_heavy_edge_costs_the_light_ones_no_digit() {
    let path = |weights: [&str; 3], pair: &str| {
        let [a, b, c] = weights;
        parse_tmc(&format!("p multicut edge 4 1\ne 1 2 {a}\ne 2 3 {b}\ne 3 4 {c}\nd {pair}\n"))
    };
    let two_thirds = "0.6666666666666666".parse().unwrap();
    for (instance, max_weight, weight) in [
        (path(["0.30000000000000004", "0.6666666666666666", "5000"], "2 3"), Some(two_thirds), two_thirds),
        (path(["0.30000000000000004", "0.6666666666666666", "5000"], "2 3"), None, two_thirds),
        (path(["0.1", "0.4", "1e18"], "1 3"), None, "0.1".parse().unwrap()),
        (path(["4", "1", "1e30"], "1 4"), None, 1.into()),
    ] {
        let outcome = solve(&instance, &Options { max_weight, ..options(None) }, &Control::new()).unwrap();
        assert_eq!((outcome.cut.unwrap().weight, outcome.tolerance, outcome.warnings.len()), (weight, None, 0));
        assert!(max_weight.is_some() || (outcome.status, outcome.lower_bound) == (Status::Optimal, Some(weight)));
    }
}

#[test]
fn a_sum_of_too_many_digits_is_never_called_too_heavy() {
    let star = parse_tmc("p multicut edge 4 3\ne 1 2 1\ne 1 3 1e-300\ne 1 4 1e-300\nd 1 2\nd 1 3\nd 1 4\n");
    let max_weight = format!("1.{}1", "0".repeat(74)).parse().ok();
    let outcome = solve(&star, &Options { max_weight, ..options(None) }, &Control::new()).unwrap();
    assert_ne!(outcome.status, Status::Infeasible);
    let outcome = solve(&star, &Options { best: Some(2), ..options(None) }, &Control::new()).unwrap();
    assert!(outcome.lower_bound <= Some(1.into()));
}

/// Paths of two edges that differ only in digits that do not fit, with a pair across each.
fn near_ties(count: usize) -> crate::Instance {
    let mut text = format!("p multicut edge {} {count}\n", 3 * count);
    for first in (1..3 * count).step_by(3) {
        let (second, third) = (first + 1, first + 2);
        text += &format!("e {first} {second} 1.{:030}\ne {second} {third} 1.{:030}\nd {first} {third}\n", 1, 2);
    }
    parse_tmc(&text)
}

#[test]
fn a_weight_bound_among_countless_near_ties_is_given_up_after_few_solves() {
    let max_weight = format!("3000.{:030}", 1).parse().ok();
    let options = Options { max_weight, stats: true, ..options(None) };
    let outcome = solve(&near_ties(3000), &options, &Control::new()).unwrap();
    assert_eq!(outcome.status, Status::Unknown);
    assert!(outcome.warnings.iter().any(|warning| warning.contains("those digits could matter")));
    assert!(outcome.stats.unwrap().method("model").unwrap().calls < 2000);
}

#[test]
fn a_stop_in_the_finer_pass_of_a_frontier_keeps_the_points_of_the_first() {
    let mut stopped = 0;
    for seed in 0..600 {
        let case = Case::new(seed, Recipe::any(seed, Weighting::Wide));
        let mut most_points = 0;
        for stop_at_check in [10, 30, 100, 300, 1000] {
            let mut options = options(None);
            options.params.stop_at_check = stop_at_check;
            let found = crate::frontier(&case.instance, &options, &Control::new()).unwrap();
            assert!(found.points.is_sorted_by(|a, b| a.max_size < b.max_size), "seed {seed}");
            assert!(most_points == 0 || !found.points.is_empty(), "seed {seed}, check {stop_at_check}");
            most_points = most_points.max(found.points.iter().filter(|point| point.cut.is_some()).count());
            stopped += usize::from(most_points > 0 && found.stop_reason != crate::StopReason::Finished);
        }
    }
    assert!(stopped > 50, "{stopped}");
}
