//! Classes, groups and Steiner sets.

use rand::RngExt;

use super::case::{Case, Recipe, Weighting, exact, options, random_instance, without_methods};
use crate::solve::params::Params;
use crate::{
    Algorithm, Control, Infeasibility, Instance, InstanceBuilder, Mode, Options, Separate, SolveError, Stats, Status,
    StopReason, frontier, solve,
};

#[test]
fn every_method_for_groups_agrees_with_brute_force() {
    let mut total = Stats::default();
    for seed in 0..3000 {
        let case = Case::new(seed, Recipe::any(seed, Weighting::Small));
        for max_size in case.size_bounds(seed) {
            for variant in [0, 1, 3 + 4 * (seed % 2)] {
                let options = Options { params: without_methods(variant), stats: true, ..options(max_size) };
                let outcome = case.solve_to_proof(&options, seed);
                if let Some(Infeasibility::SizeBound { smallest, attained }) = outcome.infeasibility {
                    let least = case.cuts(None).map(|(set, _)| u64::from(set.count_ones())).min().unwrap();
                    assert!(smallest == least || smallest < least && !attained, "seed {seed}");
                }
                total.add(&outcome.stats.unwrap());
            }
        }
    }
    for method in ["class_dp", "groups_alone", "group_dp", "group_rows", "lagrangian", "branch_and_cut"] {
        assert!(total.method(method).is_some_and(|method| method.calls > 100), "{method}");
    }
    assert!(total.count("group_fronts") > 20, "{total}");
}

#[test]
fn the_methods_agree_on_larger_instances() {
    for seed in 0..240 {
        let instance = random_instance(seed, 40 + seed as u32 % 30, Recipe::any(seed, Weighting::Small));
        let weight = |max_size, variant| {
            let outcome =
                solve(&instance, &Options { params: without_methods(variant), ..options(max_size) }, &Control::new());
            let outcome = outcome.unwrap();
            assert!(matches!(outcome.status, Status::Optimal | Status::Infeasible), "seed {seed}");
            outcome.cut.map(|cut| (cut.weight, cut.elements.len() as u64))
        };
        let size = weight(None, 0).map_or(5, |(_, size)| size);
        for max_size in [None, Some(size - size / 8)] {
            let weights = [0, 1, 3].map(|variant| weight(max_size, variant).map(|(weight, _)| weight));
            assert_eq!(weights, [weights[0]; 3], "seed {seed}, bound {max_size:?}");
        }
    }
}

#[test]
fn the_class_dp_agrees_with_the_pairs_written_out() {
    let recipe = Recipe { pairs: false, groups: &[Separate::Different], fixings: false, weighting: Weighting::Small };
    for seed in 0..300 {
        let instance = random_instance(seed, 80, recipe);
        let mut as_pairs = InstanceBuilder::new(instance.mode(), instance.vertex_count()).unwrap();
        for (edge, &[u, v]) in (0..).zip(instance.edges()) {
            match instance.mode() {
                Mode::Edge => as_pairs.add_weighted_edge(u, v, instance.weight(edge).unwrap()).unwrap(),
                Mode::Vertex => as_pairs.add_edge(u, v).unwrap(),
            }
        }
        for vertex in (0..80).filter(|_| instance.mode() == Mode::Vertex) {
            as_pairs.set_vertex_weight(vertex, instance.weight(vertex).unwrap()).unwrap();
        }
        for &[s, t] in instance.pairs() {
            as_pairs.add_pair(s, t).unwrap();
        }
        assert_eq!(instance.pairs().len() as u64, instance.pair_count());
        let weight =
            |instance: &Instance| solve(instance, &options(None), &Control::new()).unwrap().cut.map(|cut| cut.weight);
        assert_eq!(weight(&instance), weight(&as_pairs.build().unwrap()), "seed {seed}");
    }
}

#[test]
fn a_stop_at_any_check_claims_nothing_false() {
    let mut stopped_with_cut = 0;
    for seed in 0..400 {
        let case = Case::new(seed, Recipe::any(seed, Weighting::Small));
        for step in 1..25 {
            let params = Params { stop_at_check: step * step / 3 + step, ..without_methods(seed / 6 % 4) };
            let options = Options { params, ..options(case.size_bounds(seed)[seed as usize / 24 % 2]) };
            let outcome = solve(&case.instance, &options, &Control::new()).unwrap();
            case.assert_true(&outcome, &options, seed);
            stopped_with_cut += usize::from(outcome.status == Status::Feasible);
        }
    }
    assert!(stopped_with_cut > 100, "{stopped_with_cut}");
}

#[test]
fn a_frontier_agrees_with_brute_force() {
    let mut longest = 0;
    for seed in 0..1500 {
        let weighting = if seed % 7 < 5 { Weighting::Small } else { Weighting::Wide };
        let case = Case::new(seed, Recipe::any(seed, weighting));
        let cap = (seed % 11 < 3).then_some(seed % 5);
        let options = Options { params: without_methods(seed / 36 % 4), ..options(cap) };
        let found = frontier(&case.instance, &options, &Control::new()).unwrap();
        let smallest = (0..12).find(|&size| case.optimum(Some(size)).is_some() && cap.is_none_or(|cap| size <= cap));
        assert_eq!(found.points.first().map(|point| point.max_size), smallest, "seed {seed}");
        assert_eq!(found.infeasibility.is_some(), smallest.is_none(), "seed {seed}");
        for (point, max_size) in found.points.iter().zip(smallest.unwrap_or(0)..) {
            assert_eq!((point.status, point.max_size), (Status::Optimal, max_size), "seed {seed}");
            // The last point stands for all larger bounds.
            let optimum = case.optimum(if Some(point) == found.points.last() { cap } else { Some(max_size) }).unwrap();
            let excess = exact(point.cut.as_ref().unwrap().weight) - optimum;
            assert!(
                excess * 1_000_000_000 <= if weighting == Weighting::Small { ethnum::U256::ZERO } else { optimum },
                "seed {seed}"
            );
        }
        longest = longest.max(found.points.len());
    }
    assert!(longest >= 4);
}

#[test]
fn the_papers_algorithms_expand_groups_and_refuse_steiner_sets() {
    for seed in 0..360 {
        let case = Case::new(seed, Recipe::any(seed, if seed % 5 == 0 { Weighting::Wide } else { Weighting::Small }));
        let has_sets = case.instance.groups().any(|group| group.separate == Separate::Split);
        for (algorithm, max_size) in
            [(Algorithm::Leaves, None), (Algorithm::Approx, None), (Algorithm::FlowAugmentation, Some(3))]
        {
            let options = Options { algorithm, trials: Some(50), ..options(max_size) };
            match solve(&case.instance, &options, &Control::new()) {
                Err(error) => assert!(has_sets && matches!(error, SolveError::NotApplicable { .. }), "seed {seed}"),
                Ok(outcome) => {
                    // What is cut already may have split every set.
                    let is_fixed =
                        crate::Fixing::ALL.iter().any(|&fixing| case.instance.fixed(fixing).next().is_some());
                    assert!((!has_sets || is_fixed) && outcome.algorithm == algorithm, "seed {seed}");
                    case.assert_true(&outcome, &options, seed);
                }
            }
        }
    }
}

/// One group of all leaves of a star stands for five billion pairs.
#[test]
fn a_vast_group_is_never_written_out() {
    for (separate, size) in [(Separate::Same, 99_999), (Separate::Split, 1)] {
        let mut star = InstanceBuilder::new(Mode::Edge, 100_001).unwrap();
        for leaf in 1..=100_000 {
            star.add_edge(0, leaf).unwrap();
        }
        star.add_group(separate, &(1..=100_000).collect::<Vec<_>>()).unwrap();
        let (star, options) = (star.build().unwrap(), Options { memory_limit: Some(100 << 20), ..options(None) });
        let outcome = solve(&star, &options, &Control::new()).unwrap();
        assert_eq!((outcome.status, outcome.cut.unwrap().elements.len()), (Status::Optimal, size));
        if separate == Separate::Same {
            let outcome = solve(&star, &Options { algorithm: Algorithm::Approx, ..options }, &Control::new()).unwrap();
            assert_eq!(outcome.stop_reason, StopReason::MemoryLimit);
        }
    }
}

/// Twelve species are spread over the whole tree, which is too many for the group DP.
#[test]
fn groups_that_only_cut_their_own_leaves_are_solved_at_once() {
    let (mut rng, mut builder) = (crate::testing::rng(0), InstanceBuilder::new(Mode::Edge, 8001).unwrap());
    let mut species = vec![Vec::new(); 12];
    for vertex in 1..8001 {
        let weight = if vertex < 4000 { rng.random_range(2000..3000u64) } else { rng.random_range(1..100) };
        builder.add_weighted_edge((vertex - 1) / 2, vertex, weight).unwrap();
        if vertex >= 4000 {
            species[rng.random_range(0..12)].push(vertex);
        }
    }
    for members in &species {
        builder.add_group(Separate::Same, members).unwrap();
    }
    let outcome = solve(&builder.build().unwrap(), &Options { stats: true, ..options(None) }, &Control::new()).unwrap();
    assert_eq!((outcome.status, outcome.cut.unwrap().elements.len()), (Status::Optimal, 4001 - 12));
    assert!(outcome.stats.unwrap().method("group_dp").is_none());
}

/// Far too many groups cross each edge for the group DP.
#[test]
fn a_cut_comes_before_the_group_dp_is_tried() {
    let mut star = InstanceBuilder::new(Mode::Edge, 401).unwrap();
    for leaf in 1..=400 {
        star.add_weighted_edge(0, leaf, u64::from(50 + leaf % 47)).unwrap();
    }
    for set in 0..800 {
        star.add_group(Separate::Split, &[1 + set % 100, 101 + set * 7 % 149, 251 + set * 13 % 139]).unwrap();
    }
    let (star, mut stopped_in_dp) = (star.build().unwrap(), 0);
    for stop_at_check in (0..16).map(|power| 1 << power) {
        let options = Options { params: Params { stop_at_check, ..Params::default() }, stats: true, ..options(None) };
        let outcome = solve(&star, &options, &Control::new()).unwrap();
        let has_begun = outcome.stats.unwrap().method("group_dp").is_some();
        assert!(!has_begun || outcome.cut.is_some(), "check {stop_at_check}");
        stopped_in_dp += usize::from(has_begun);
    }
    assert!(stopped_in_dp > 0);
}

/// Such weights leave no room for an exact crossing of two multipliers.
#[test]
fn weights_of_many_digits_cost_a_size_bound_little_more_work() {
    let mut work = [0; 2];
    for (seed, digits) in (0..6).flat_map(|seed| [(seed, 6), (seed, 14)]) {
        let (mut rng, mut builder) = (crate::testing::rng(seed), InstanceBuilder::new(Mode::Edge, 4000).unwrap());
        let mut classes = vec![Vec::new(); 40];
        for vertex in 1..4000 {
            let weight = crate::Decimal::new(rng.random_range(1..10u64.pow(15)) / 10u64.pow(14 - digits), digits);
            builder.add_weighted_edge((vertex - 1) / 2, vertex, weight).unwrap();
            if vertex >= 2000 {
                classes[(vertex as usize / 8 + rng.random_range(0..3)) % 40].push(vertex);
            }
        }
        for class in &classes {
            builder.add_group(Separate::Different, class).unwrap();
        }
        let instance = builder.build().unwrap();
        let free = solve(&instance, &options(None), &Control::new()).unwrap().cut.unwrap().elements.len() as u64;
        let options = Options { stats: true, ..options(Some(free - free / 25)) };
        let outcome = solve(&instance, &options, &Control::new()).unwrap();
        assert_eq!(outcome.status, Status::Optimal, "seed {seed}");
        work[usize::from(digits == 14)] += outcome.stats.unwrap().work();
    }
    assert!(work[1] < 3 * work[0], "{work:?}");
}
