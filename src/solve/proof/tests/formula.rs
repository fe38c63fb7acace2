//! The formula against the verifier, on every set of elements of small instances.

use std::collections::BTreeMap;

use crate::solve::proof::formula::Formula;
use crate::solve::proof::literal::{Literal, Term, Variable};
use crate::solve::proof::{unlimited, write_formula};
use crate::solve::tests::case::{Recipe, Weighting, random_instance};
use crate::{Fixing, formats, verify};

type Values = BTreeMap<Variable, bool>;

/// The most that the terms can still reach.
fn reach(terms: &[Term], values: &Values) -> i128 {
    let worth = |&(coefficient, literal): &Term| match values.get(&literal.variable) {
        Some(&value) => coefficient * i128::from(value != literal.is_negated),
        None => coefficient.max(0),
    };
    terms.iter().map(worth).sum()
}

/// Whether the variables without a value can get some that satisfy all constraints.
fn can_be_satisfied(constraints: &[(Vec<Term>, i128)], values: &mut Values) -> bool {
    if constraints.iter().any(|(terms, least)| reach(terms, values) < *least) {
        return false;
    }
    let mut variables = constraints.iter().flat_map(|(terms, _)| terms).map(|term| term.1.variable);
    let Some(open) = variables.find(|variable| !values.contains_key(variable)) else { return true };
    let is_satisfied = [false, true].into_iter().any(|value| {
        values.insert(open, value);
        can_be_satisfied(constraints, values)
    });
    values.remove(&open);
    is_satisfied
}

#[test]
fn a_set_of_elements_satisfies_the_formula_exactly_if_it_is_a_cut() {
    let mut verdicts = [0; 2];
    for seed in 0..108 {
        let instance = random_instance(seed, 6, Recipe::any(seed, Weighting::Small));
        let formula = Formula::new(&unlimited(), &instance, None).unwrap();
        let mut constraints = Vec::new();
        let keep = |terms: &[Term], least| {
            constraints.push((terms.to_vec(), least));
            Ok(())
        };
        formula.for_each_constraint(keep).unwrap();
        let is_listed = |&element: &u32| element != u32::MAX && instance.fixing(element) != Some(Fixing::Existing);
        let elements: Vec<u32> = formula.rooted.element.iter().copied().filter(is_listed).collect();
        for set in 0..1u32 << elements.len() {
            let cut: Vec<u32> = (0..elements.len()).filter(|at| set >> at & 1 == 1).map(|at| elements[at]).collect();
            let all = formula.assignment(&formula.rooted.marked(&cut));
            let value = |literal: &Literal| (literal.variable, !literal.is_negated);
            let mut values: Values = all.iter().map(value).collect();
            let is_cut = verify(&instance, &cut, None).is_ok();
            if is_cut {
                assert!(constraints.iter().all(|(terms, least)| reach(terms, &values) >= *least), "{seed} {cut:?}");
            } else {
                values.retain(|variable, _| matches!(variable, Variable::Cut(_)));
                assert!(!can_be_satisfied(&constraints, &mut values), "{seed} {cut:?}");
            }
            verdicts[usize::from(is_cut)] += 1;
        }
    }
    assert!(verdicts[0] > 300 && verdicts[1] > 300, "{verdicts:?}");
}

#[test]
fn the_formula_has_exact_weights_and_leaves_existing_elements_out_of_the_size() {
    let text = "p multicut edge 6 1\ne 1 2 0.25\ne 2 3 1e30\ne 3 4 7\ne 4 5 9\ne 5 6 inf\nx existing 3 4\nx forbidden 4 5\nd 1 6\n";
    let mut written = Vec::new();
    write_formula(&formats::parse_tmc(text), Some(1), &mut written).unwrap();
    let expected = format!(
        "* The objective is the weight times 10^2.\nmin: 25 x1 1{} x2 ;\n@size -2 x1 -2 x2 >= -2 ;\n1 x3 >= 1 ;\n\
         1 x3 1 x2 1 x1 >= 1 ;\n",
        "0".repeat(32)
    );
    assert_eq!(String::from_utf8(written).unwrap(), expected);
}
