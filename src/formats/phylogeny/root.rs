//! Newick gives every tree a root. With two children, its two edges are one edge of the unrooted tree.

use crate::Weight;
use crate::formats::graph::Graph;
use crate::formats::number::{parse_weight, sum};

/// Gives one of the two edges the weight of both, and makes the other and the root uncuttable. The root stays, so that
/// no vertex changes its number. Lengths add up; any other weight speaks of the same split twice, and the less holds.
pub(super) fn join_edges(graph: &mut Graph<'_>, are_lengths: bool) {
    let at_root: Vec<usize> = (0..graph.edges.len()).filter(|&edge| graph.edges[edge].ends[0] == 0).collect();
    let [first, second] = at_root[..] else { return };
    let weights = [first, second].map(|edge| graph.edges[edge].weight.as_deref().map(parse_weight));
    let joined = match weights {
        [Some(Err(_)), _] | [_, Some(Err(_))] => return,
        [Some(Ok(Weight::Finite(a))), Some(Ok(Weight::Finite(b)))] if are_lengths => Some(sum(a, b)),
        [Some(Ok(a)), Some(Ok(b))] => Some(if are_lengths { a.max(b) } else { a.min(b) }.to_string()),
        [one, other] => one.or(other).and_then(Result::ok).map(|weight| weight.to_string()),
    };
    for edge in [first, second] {
        graph.edges[edge].weight = joined.as_deref().map(Into::into);
    }
    // A cut is easier to recognize at a leaf, so a leaf's edge is the one that is kept.
    let is_first_a_leaf = second == first + 1;
    graph.dropped_root_edge = Some(if is_first_a_leaf { second } else { first });
}
