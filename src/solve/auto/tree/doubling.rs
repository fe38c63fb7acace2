//! One minimum cut for problems whose paths all meet at an uncuttable centre.
//!
//! Call a node *dead* if the cut parts it from the centre. A dead node's children are dead, each path needs a dead
//! end, and a node costs its weight less its children's. With two copies of each node, and each path joining one copy
//! to the other, this is a minimum cut. Half its value is a lower bound, and some optimum agrees with the two copies
//! wherever they agree (Nemhauser and Trotter; Hochbaum, Megiddo, Naor and Tamir).

use super::super::context::{Context, Event};
use super::paths::{Path, Tree};
use crate::instance::INFINITE;
use crate::solve::budget::Stopped;
use crate::solve::flow::{Network, SINK, SOURCE};

/// If the tree has such a centre, returns a lower bound, and a problem with the same nodes and optimum if that has a
/// good share of them decided.
pub fn narrow(context: &Context<'_>, tree: &Tree) -> Result<Option<(Option<Tree>, u64)>, Stopped> {
    // The capacities sum to at most four times the weights.
    if tree.paths.iter().any(|path| path.fork != 0) || tree.weights[1..].iter().sum::<u64>() >= 1 << 61 {
        return Ok(None);
    }
    let mut costs: Vec<i64> = tree.weights.iter().map(|&weight| weight as i64).collect();
    (1..tree.len()).for_each(|node| costs[tree.parent[node] as usize] -= tree.weights[node] as i64);
    let mut network = Network::default();
    network.clear();
    // The first copy of a node is dead on the sink's side, the second on the source's.
    let (first, second) = (network.add_nodes(tree.len()), network.add_nodes(tree.len()));
    let mut rebate = 0;
    for node in 1..tree.len() as u32 {
        context.run.budget.check_at(node as usize)?;
        let (cost, parent) = (costs[node as usize], tree.parent[node as usize]);
        let (fed, drained) = if cost > 0 { (first, second) } else { (second, first) };
        network.add_arc(SOURCE, fed + node, cost.unsigned_abs());
        network.add_arc(drained + node, SINK, cost.unsigned_abs());
        rebate += 2 * cost.min(0).unsigned_abs();
        if parent != 0 {
            network.add_arc(first + node, first + parent, INFINITE);
            network.add_arc(second + parent, second + node, INFINITE);
        }
    }
    for (step, path) in tree.paths.iter().enumerate() {
        context.run.budget.check_at(step)?;
        network.add_arc(first + path.left, if path.is_bent() { second + path.right } else { SINK }, INFINITE);
        network.add_arc(if path.is_bent() { first + path.right } else { SOURCE }, second + path.left, INFINITE);
    }
    let bound = (network.min_cut(&context.run.budget)? - rebate).div_ceil(2);

    let mut smaller = tree.clone();
    let mut is_dead = vec![false; tree.len()];
    let mut decided = 0;
    for node in 1..tree.len() {
        let copies = [!network.is_source_side(first + node as u32), network.is_source_side(second + node as u32)];
        is_dead[node] = copies == [true; 2];
        if copies == [false; 2] {
            smaller.weights[node] = INFINITE;
        } else if is_dead[node] && !is_dead[tree.parent[node] as usize] {
            smaller.paths.push(Path::straight(node as u32, 0));
        }
        // A topmost dead node stays in the problem unless nothing above it can be cut.
        let parent = tree.parent[node] as usize;
        decided += usize::from(copies[0] == copies[1] && (is_dead[parent] || smaller.weights[parent] == INFINITE));
    }
    context.note(Event::Doubling);
    Ok(Some(((decided > tree.len() / 8).then_some(smaller), bound)))
}
