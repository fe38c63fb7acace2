//! Splits a presolved problem into components that share no node or column. Their optima add up to the whole.
//!
//! The paths `{a, b}`, `{b, c}` and `{d, e}` make two components: the first two paths, and the third.

use super::tree::reach;
use crate::solve::auto::model::{ColumnId, Component, Cover, NodeId, PostsolveMap, Problem, Tree};
use crate::solve::budget::{Budget, Stopped};
use crate::solve::collections::DisjointSets;
use crate::solve::stats::{Method, Size, count_work};

/// Every node must lie on a path.
pub fn split_tree(budget: &Budget<'_>, tree: &Tree) -> Result<Vec<Component<Tree>>, Stopped> {
    let _span = budget.stats.call(Method::Split);
    count_work(25 * tree.size());
    // Node 0 is alone in set 0.
    let (set, count) = join_along_paths(budget, tree)?.numbered();
    budget.stats.set_size(Size::Components, count - 1);
    let (mut node_counts, mut path_counts) = (vec![0; count], vec![0; count]);
    for &set in &set {
        node_counts[set as usize] += 1;
    }
    for path in &tree.paths {
        path_counts[set[path.left as usize] as usize] += 1;
    }
    let mut components = Vec::with_capacity(count);
    for set in 1..count {
        budget.check_at(set)?;
        let mut original = Vec::with_capacity(node_counts[set] + 1);
        original.push(NodeId(0));
        let problem = Tree::with_capacity(node_counts[set], path_counts[set]);
        components.push(Component { problem, postsolve: PostsolveMap::renumbering(original) });
    }
    // A component's topmost nodes are siblings, so all that lies outside it can become its node 0.
    let mut local = vec![0; tree.len()];
    let within = |local: &[u32], node: u32, own: u32| if set[node as usize] == own { local[node as usize] } else { 0 };
    for node in 1..tree.len() {
        budget.check_at(node)?;
        let component = &mut components[set[node] as usize - 1];
        local[node] = component.problem.add_node(within(&local, tree.parent[node], set[node]), tree.weights[node]);
        component.postsolve.original.push(NodeId(node as u32));
    }
    for (step, path) in tree.paths.iter().enumerate() {
        budget.check_at(step)?;
        let own = set[path.left as usize];
        components[own as usize - 1].problem.paths.push(path.mapped(|node| within(&local, node, own)));
    }
    Ok(components)
}

fn join_along_paths(budget: &Budget<'_>, tree: &Tree) -> Result<DisjointSets, Stopped> {
    let reach = reach(budget, tree)?;
    let mut sets = DisjointSets::new(tree.len());
    for (node, &parent) in tree.parent.iter().enumerate() {
        budget.check_at(node)?;
        if reach[node] < parent {
            sets.join(node as u32, parent);
        }
    }
    for (step, path) in tree.paths.iter().filter(|path| path.is_bent()).enumerate() {
        budget.check_at(step)?;
        sets.join(path.left, path.right);
    }
    Ok(sets)
}

/// Every column must lie in a row.
pub fn split_cover(budget: &Budget<'_>, cover: Cover) -> Result<Vec<Component<Cover>>, Stopped> {
    let _span = budget.stats.call(Method::Split);
    let mut sets = DisjointSets::new(cover.len());
    for (step, row) in cover.rows.iter().enumerate() {
        budget.check_at(step)?;
        for &column in &row[1..] {
            sets.join(row[0], column);
        }
    }
    let (set, count) = sets.numbered();
    if count == 1 {
        return Ok(vec![Component { postsolve: PostsolveMap::identity(cover.len()), problem: cover }]);
    }
    let mut components: Vec<Component<Cover>> =
        (0..count).map(|_| Component { problem: Cover::default(), postsolve: PostsolveMap::default() }).collect();
    let mut local = Vec::with_capacity(cover.len());
    for (column, &weight) in cover.weights.iter().enumerate() {
        let component = &mut components[set[column] as usize];
        local.push(component.problem.len() as u32);
        component.postsolve.original.push(ColumnId(column as u32));
        component.problem.weights.push(weight);
    }
    for (step, row) in cover.rows.iter().enumerate() {
        budget.check_at(step)?;
        components[set[row[0] as usize] as usize].problem.rows.push(row.iter().map(|&column| local[column as usize]));
    }
    Ok(components)
}
