//! Each rule on trees, alone, must keep the optimum at every size.

use super::super::context::Tuning;
use super::super::solution::Solution;
use super::super::with_context;
use super::{Presolve, Tree, doubling, primal_dual, split};
use crate::instance::INFINITE;
use crate::solve::budget::Stopped;
use crate::solve::run::Run;
use crate::testing::{brute_force, hard_instance, random_instance};
use crate::{Control, Instance, Options, verify};

/// The lightest cut of at most `max_size` nodes, by trying every set.
fn lightest(tree: &Tree, max_size: u32) -> Solution {
    let bits = |nodes: &mut dyn Iterator<Item = u32>| nodes.fold(0u32, |bits, node| bits | 1 << (node - 1));
    let paths: Vec<u32> = (tree.paths.iter())
        .map(|path| bits(&mut tree.arm(path.left, path.stop).chain(tree.arm(path.right, path.fork))))
        .collect();
    let sets = (0..1u32 << (tree.len() - 1))
        .filter(|set| set.count_ones() <= max_size && paths.iter().all(|path| path & set != 0));
    let cuts = sets.map(|set| (1..tree.len() as u32).filter(|node| set >> (node - 1) & 1 == 1).collect::<Vec<_>>());
    let finite = cuts.filter(|cut| cut.iter().all(|&node| tree.weights[node as usize] != INFINITE));
    finite.map(|cut| Solution::optimal(cut, &tree.weights)).min_by_key(|cut| cut.weight).unwrap_or(Solution::INFEASIBLE)
}

/// Calls `check` with each feasible instance, tidied.
fn for_tidy_trees(counts_size: bool, mut check: impl FnMut(u64, &Instance, &Run<'_>, Presolve<'_>)) {
    for seed in 0..1500 {
        let instance = if seed % 3 == 0 { hard_instance(seed, 11) } else { random_instance(seed, 11) };
        let (options, control) = (Options::default(), Control::new());
        let run = Run::new(&instance, &options, &control);
        let mut presolve = Presolve::new(&run, Tree::of_instance(&run).unwrap(), counts_size);
        assert_eq!(presolve.tidy().unwrap(), brute_force(&instance, None).is_some(), "seed {seed}");
        if brute_force(&instance, None).is_some() {
            check(seed, &instance, &run, presolve);
        }
    }
}

#[test]
fn each_presolve_rule_keeps_the_optimum_and_has_work_to_do() {
    type Rule = fn(&mut Presolve<'_>) -> Result<(), Stopped>;
    let rules: [Rule; 5] = [
        |presolve| presolve.drop_paths_that_hold_a_straight_one(),
        |presolve| presolve.drop_paths_that_hold_a_bent_one(),
        |presolve| presolve.forbid_nodes_with_a_lighter_ancestor(),
        |presolve| presolve.forbid_nodes_with_lighter_descendants(),
        |presolve| presolve.reduce(),
    ];
    for (number, rule) in rules.into_iter().enumerate() {
        for counts_size in [false, true] {
            let mut shrunk = 0;
            for_tidy_trees(counts_size, |seed, instance, _, mut presolve| {
                let before = presolve.tree.size();
                rule(&mut presolve).unwrap();
                assert!(presolve.contract().unwrap());
                shrunk += usize::from(presolve.tree.size() < before);
                let extra = if counts_size { seed as u32 % 4 } else { 20 };
                let max_size = u64::from(extra) + presolve.origin.taken.len() as u64;
                let found = presolve.origin.lift(lightest(&presolve.tree, extra));
                let cut: Vec<u32> = found.cut.iter().map(|&node| instance.element_at(node - 1)).collect();
                let weight = found.has_cut().then(|| verify(instance, &cut, Some(max_size)).unwrap().to_u64().unwrap());
                assert_eq!(weight, brute_force(instance, Some(max_size)), "rule {number}, seed {seed}");
            });
            assert!(shrunk > 50, "rule {number} applied {shrunk} times");
        }
    }
}

#[test]
fn parts_add_up_to_the_whole() {
    let mut several = 0;
    for_tidy_trees(false, |seed, _, run, presolve| {
        let parts = split(run, &presolve.tree).unwrap();
        several += usize::from(parts.len() > 1);
        let sum: u64 = parts.iter().map(|part| lightest(&part.problem, 20).weight).sum();
        assert_eq!(sum, lightest(&presolve.tree, 20).weight, "seed {seed}");
    });
    assert!(several > 50);
}

#[test]
fn the_sweep_is_exact_on_straight_paths_and_otherwise_within_twice_its_bound() {
    for_tidy_trees(false, |seed, _, run, presolve| {
        let mut tree = presolve.tree;
        let (found, optimum) = (primal_dual::solve(run, &tree).unwrap(), lightest(&tree, 20).weight);
        assert!(found.bound <= optimum && found.weight <= 2 * found.bound, "seed {seed}");
        assert!(tree.paths.iter().all(|path| path.is_met(&tree.nearest_in(&found.cut))), "seed {seed}");
        tree.paths.iter_mut().for_each(|path| *path = super::Path::straight(path.left, path.stop));
        let (found, optimum) = (primal_dual::solve(run, &tree).unwrap(), lightest(&tree, 20).weight);
        assert_eq!((found.bound, found.weight), (optimum, optimum), "seed {seed}");
    });
}

#[test]
fn doubling_bounds_and_keeps_the_optimum() {
    let mut narrowed = 0;
    for_tidy_trees(false, |seed, _, run, presolve| {
        let narrow = with_context(run, &Tuning::default(), |context, _| doubling::narrow(context, &presolve.tree));
        let Some((smaller, bound)) = narrow.unwrap() else { return };
        let optimum = lightest(&presolve.tree, 20).weight;
        assert!(bound <= optimum, "seed {seed}");
        narrowed += usize::from(smaller.is_some());
        assert!(smaller.is_none_or(|smaller| lightest(&smaller, 20).weight == optimum), "seed {seed}");
    });
    assert!(narrowed > 50);
}
