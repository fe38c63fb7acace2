//! Each rule on trees, alone, must keep the optimum at every size.

use super::in_context;
use crate::instance::INFINITE;
use crate::solve::auto::context::Context;
use crate::solve::auto::heuristics::primal_dual;
use crate::solve::auto::model::{NodeId, NodesAsElements, Path, Postsolve, Problem, Solution, Tree};
use crate::solve::auto::presolve::{Rules, TreePresolve, nemhauser_trotter, split_tree};
use crate::solve::budget::Stopped;
use crate::testing::{brute_force, hard_instance, random_instance};
use crate::{Instance, verify};

/// The lightest cut of at most `max_size` nodes, by trying every set.
fn lightest(tree: &Tree, max_size: u32) -> Solution<NodeId> {
    let bits = |nodes: &mut dyn Iterator<Item = u32>| nodes.fold(0u32, |bits, node| bits | 1 << (node - 1));
    let paths: Vec<u32> = (tree.paths.iter())
        .map(|path| bits(&mut tree.arm(path.left, path.stop).chain(tree.arm(path.right, path.lca))))
        .collect();
    let sets = (0..1u32 << (tree.len() - 1))
        .filter(|set| set.count_ones() <= max_size && paths.iter().all(|path| path & set != 0));
    let cuts = sets
        .map(|set| (1..tree.len() as u32).filter(|node| set >> (node - 1) & 1 == 1).map(NodeId).collect::<Vec<_>>());
    let finite = cuts.filter(|cut| cut.iter().all(|&node| tree.weights[node.0 as usize] != INFINITE));
    finite.map(|cut| Solution::optimal(cut, &tree.weights)).min_by_key(|cut| cut.weight).unwrap_or(Solution::INFEASIBLE)
}

/// Calls `check` with each feasible instance, at the start of its presolve.
fn for_trees(rules: Rules, mut check: impl FnMut(u64, &Instance, &Context<'_>, TreePresolve<'_>)) {
    in_context(1, |context| {
        for seed in 0..1500 {
            let instance = if seed % 3 == 0 { hard_instance(seed, 11) } else { random_instance(seed, 11) };
            let tree = Tree::of_instance(context.budget, &instance).unwrap();
            let presolve = TreePresolve::start(context, tree, rules).unwrap();
            assert_eq!(presolve.is_some(), brute_force(&instance, None).is_some(), "seed {seed}");
            if let Some(presolve) = presolve {
                check(seed, &instance, context, presolve);
            }
        }
    });
}

#[test]
fn each_presolve_rule_keeps_the_optimum_and_has_work_to_do() {
    type Rule = fn(&mut TreePresolve<'_>) -> Result<(), Stopped>;
    let rules: [Rule; 5] = [
        |presolve| presolve.drop_paths_that_hold_a_straight_one(),
        |presolve| presolve.drop_paths_that_hold_a_bent_one(),
        |presolve| presolve.forbid_nodes_with_a_lighter_ancestor(),
        |presolve| presolve.forbid_nodes_with_lighter_descendants(),
        |presolve| presolve.reduce(),
    ];
    for (number, rule) in rules.into_iter().enumerate() {
        for kept in [Rules::All, Rules::KeepingSize] {
            let mut shrunk = 0;
            for_trees(kept, |seed, instance, _, mut presolve| {
                let before = presolve.tree.size();
                rule(&mut presolve).unwrap();
                assert!(presolve.contract().unwrap());
                shrunk += usize::from(presolve.tree.size() < before);
                let extra = if kept == Rules::KeepingSize { seed as u32 % 4 } else { 20 };
                let max_size = u64::from(extra) + presolve.postsolve.taken.len() as u64;
                let found = presolve.postsolve.postsolve(lightest(&presolve.tree, extra));
                let cut: Vec<u32> =
                    NodesAsElements(instance).restore(found.cut.clone()).iter().map(|element| element.0).collect();
                let weight = found.has_cut().then(|| verify(instance, &cut, Some(max_size)).unwrap().to_u64().unwrap());
                assert_eq!(weight, brute_force(instance, Some(max_size)), "rule {number}, seed {seed}");
            });
            assert!(shrunk > 50, "rule {number} applied {shrunk} times");
        }
    }
}

#[test]
fn components_add_up_to_the_whole() {
    let mut several = 0;
    for_trees(Rules::All, |seed, _, context, presolve| {
        let components = split_tree(context.budget, &presolve.tree).unwrap();
        several += usize::from(components.len() > 1);
        let sum: u64 = components.iter().map(|component| lightest(&component.problem, 20).weight).sum();
        assert_eq!(sum, lightest(&presolve.tree, 20).weight, "seed {seed}");
    });
    assert!(several > 50);
}

#[test]
fn the_primal_dual_method_is_exact_on_straight_paths_and_otherwise_within_twice_its_bound() {
    for_trees(Rules::All, |seed, _, context, presolve| {
        let mut tree = presolve.tree;
        let (found, optimum) = (primal_dual::cut_and_bound(context, &tree).unwrap(), lightest(&tree, 20).weight);
        assert!(found.bound <= optimum && found.weight <= 2 * found.bound, "seed {seed}");
        assert!(tree.paths.iter().all(|path| path.is_met(&tree.nearest_in(&found.cut))), "seed {seed}");
        for path in tree.paths.iter_mut() {
            *path = Path::straight(path.left, path.stop);
        }
        let (found, optimum) = (primal_dual::cut_and_bound(context, &tree).unwrap(), lightest(&tree, 20).weight);
        assert_eq!((found.bound, found.weight), (optimum, optimum), "seed {seed}");
    });
}

#[test]
fn nemhauser_trotter_bounds_and_keeps_the_optimum() {
    let mut reduced = 0;
    for_trees(Rules::All, |seed, _, context, presolve| {
        let Some(reduction) = nemhauser_trotter::reduce(context.budget, &presolve.tree).unwrap() else { return };
        let optimum = lightest(&presolve.tree, 20).weight;
        assert!(reduction.bound <= optimum, "seed {seed}");
        assert_eq!(lightest(&reduction.tree, 20).weight, optimum, "seed {seed}");
        reduced += usize::from(reduction.decided > 0);
    });
    assert!(reduced > 50);
}
