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
