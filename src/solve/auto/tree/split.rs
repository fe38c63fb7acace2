//! Splits a presolved tree into parts that share no node.

use super::super::parts::Part;
use super::paths::Tree;
use super::presolve::reach;
use crate::solve::budget::Stopped;
use crate::solve::collections::DisjointSets;
use crate::solve::run::Run;
use crate::solve::stats::count_work;

pub fn split(run: &Run<'_>, tree: &Tree) -> Result<Vec<Part<Tree>>, Stopped> {
    count_work(25 * tree.size());
    let reach = reach(run, tree)?;
    let mut sets = DisjointSets::new(tree.len());
    for (node, &parent) in tree.parent.iter().enumerate() {
        run.budget.check_at(node)?;
        if reach[node] < parent {
            sets.join(node as u32, parent);
        }
    }
    for (step, path) in tree.paths.iter().filter(|path| path.is_bent()).enumerate() {
        run.budget.check_at(step)?;
        sets.join(path.left, path.right);
    }
    // Node 0 is alone in set 0.
    let (set, count) = sets.numbered();
    let mut sizes = vec![[0; 2]; count];
    set.iter().for_each(|&set| sizes[set as usize][0] += 1);
    tree.paths.iter().for_each(|path| sizes[set[path.left as usize] as usize][1] += 1);
    let mut parts = Vec::with_capacity(count);
    for &[nodes, paths] in &sizes[1..] {
        run.budget.check_at(parts.len())?;
        let mut element = Vec::with_capacity(nodes + 1);
        element.push(0);
        parts.push(Part { problem: Tree::with_capacity(nodes, paths), element });
    }
    // A part's topmost nodes are siblings, so all that lies outside it can become its node 0.
    let mut local = vec![0; tree.len()];
    let within =
        |local: &[u32], node: u32, part: u32| if set[node as usize] == part { local[node as usize] } else { 0 };
    for node in 1..tree.len() {
        run.budget.check_at(node)?;
        let part = &mut parts[set[node] as usize - 1];
        local[node] = part.problem.add_node(within(&local, tree.parent[node], set[node]), tree.weights[node]);
        part.element.push(node as u32);
    }
    for (step, path) in tree.paths.iter().enumerate() {
        run.budget.check_at(step)?;
        let part = set[path.left as usize];
        parts[part as usize - 1].problem.paths.push(path.mapped(|node| within(&local, node, part)));
    }
    Ok(parts)
}
