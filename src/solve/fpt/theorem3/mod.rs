//! Theorem 3 (Section 5): a dynamic program for (d, q)-light instances. With `q = 0` it is the algorithm of Guo and
//! Niedermeier.
//!
//! A vertex is *light* if at most `d` pairs pass through it, and else *heavy*. Each light vertex, and the top of each
//! component of heavy ones, has a table. For every subset of the pairs that leave its subtree, the table has the least
//! weight of a cut in the subtree that meets those pairs and all that stay inside. Any `d` gives the optimum.

mod heavy;
mod light;
mod plan;

use heavy::Component;
use light::LightVertices;
pub(super) use plan::{Loads, Plan};

use super::parts::Parts;
use super::tree::Tree;
use super::{Answer, Run, Stopped, reserve};
use crate::instance::INFINITE;
use crate::solve::collections::Lists;
use crate::solve::stats::Method;
use crate::{Algorithm, SolveError, StopReason};

/// The algorithms `light` and `request-degree`.
pub(super) fn solve(run: &Run<'_>, tree: &Tree) -> Result<Answer, SolveError> {
    let _span = run.budget.stats.call(Method::TablePlan);
    let mut answer = Answer::default();
    let Ok(loads) = Loads::new(run, tree) else { return Ok(answer) };
    let Ok(plan) = loads.plan_for(run.options.algorithm) else { return Ok(answer) };
    let algorithm = run.options.algorithm;
    if let Some(cause) = plan.lack_of_memory(run) {
        run.budget.stop(StopReason::MemoryLimit);
        answer.warnings.push(format!("{algorithm} did not start: {cause}; use {}", Algorithm::Auto));
    } else if let Some(cause) = plan.excess_of_steps() {
        return Err(SolveError::NotApplicable { algorithm, cause, instead: Algorithm::Auto });
    } else {
        // When it is stopped, `run` has the reason and `answer` the bound so far.
        _ = fill_tables(run, tree, &loads, &plan, &mut answer);
    }
    Ok(answer)
}

/// A finished table that its parent has yet to use.
struct Table {
    vertex: u32,
    /// The pairs that leave the subtree. Pair `i` is bit `i` of an index into `weights`.
    pairs: Vec<u32>,
    weights: Vec<u64>,
}

/// Hands a pair to a child's table.
#[derive(Clone, Copy, Default)]
struct Route {
    /// The child, and the place of its table among those of its siblings.
    vertex: u32,
    table: u8,
    bit: u8,
}

impl Route {
    fn mask(self) -> usize {
        1 << self.bit
    }
}

/// One end of a pair reaching a light vertex or a heavy component: at `vertex`, and from a child unless it ends there.
#[derive(Clone, Copy)]
struct Arrival {
    pair: u32,
    vertex: u32,
    route: Option<Route>,
}

fn arrivals_from<'a>(tree: &'a Tree, children: &'a [Table]) -> impl Iterator<Item = Arrival> + 'a {
    (0..).zip(children).flat_map(move |(table, child)| {
        (0..).zip(&child.pairs).map(move |(bit, &pair)| Arrival {
            pair,
            vertex: tree.parent[child.vertex as usize],
            route: Some(Route { vertex: child.vertex, table, bit }),
        })
    })
}

fn fill_tables(run: &Run<'_>, tree: &Tree, loads: &Loads<'_>, plan: &Plan, answer: &mut Answer) -> Result<(), Stopped> {
    let _span = run.budget.stats.call(Method::LightTables);
    let _memory = reserve(run, plan.bytes as u64)?;
    let is_heavy = |v: u32| loads.load[v as usize] > plan.degree;
    let parts = Parts::new(run, tree, |v| is_heavy(v as u32) && is_heavy(tree.parent[v]))?;
    let ends = (0..).zip(&tree.pairs).flat_map(|(index, pair)| [(pair.s, index), (pair.t, index)]);
    let ends = Lists::try_grouped(&run.budget, tree.len(), ends)?;
    let has_table = |v: &u32| parts.top[*v as usize] == *v;

    let (mut light, mut heavy) = (LightVertices::new(plan), Vec::new());
    let (mut waiting, mut arrivals) = (Vec::<Table>::new(), Vec::new());
    for v in (0..tree.len() as u32).rev().filter(has_table) {
        run.budget.check()?;
        let first_child = waiting.partition_point(|table| table.vertex >= tree.end[v as usize]);
        let children = &waiting[first_child..];
        arrivals.clear();
        arrivals.extend(arrivals_from(tree, children));
        for (step, &vertex) in parts.members(v).iter().enumerate() {
            run.budget.check_at(step)?;
            let is_inside = |end: u32| is_heavy(v) && parts.top[end as usize] == v;
            let crosses =
                |&&pair: &&u32| !is_inside(tree.pairs[pair as usize].s) || !is_inside(tree.pairs[pair as usize].t);
            arrivals.extend(ends[vertex as usize].iter().filter(crosses).map(|&pair| Arrival {
                pair,
                vertex,
                route: None,
            }));
        }
        let table = if is_heavy(v) {
            let (component, table) = Component::solve(run, tree, &parts, v, children, &mut arrivals)?;
            heavy.push(component);
            table
        } else {
            light.solve(run, tree, v, children, &mut arrivals)?
        };
        // The tables cover disjoint subtrees, so their entries for no pair add up to a lower bound.
        let before: u64 = children.iter().map(|child| child.weights[0]).sum();
        if table.weights[0] != before {
            answer.lower_bound = (answer.lower_bound - before).saturating_add(table.weights[0]);
            run.report_bound(answer.lower_bound);
        }
        if answer.lower_bound == INFINITE {
            return Ok(());
        }
        for child in waiting.drain(first_child..) {
            light.recycle(child.weights);
        }
        // A subtree that no pair leaves is done with.
        waiting.extend((!table.pairs.is_empty()).then_some(table));
    }

    let (mut asked, mut cut) = (vec![0; tree.len()], Vec::new());
    for v in (0..tree.len() as u32).filter(has_table) {
        run.budget.check_at(v as usize)?;
        let subset = asked[v as usize];
        if let Some(component) = heavy.pop_if(|_| is_heavy(v)) {
            cut.extend(component.retrace(subset, &mut asked));
        } else if light.retrace(subset, |route| asked[route.vertex as usize] |= route.mask()) {
            cut.push(tree.name[v as usize]);
        }
    }
    run.report_cut(answer.lower_bound, &|| cut.clone());
    answer.cut = Some(cut);
    Ok(())
}
