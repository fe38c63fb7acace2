//! The pieces that a cut leaves.

use super::{Fixing, Instance, Mode, NONE};

/// By vertex: its piece once the elements of `cut` and the [existing](Fixing::Existing) ones are gone, or `None` if
/// the vertex itself is cut.
///
/// Pieces are numbered from 0, in the order of their lowest vertices. Any set of elements will do: it need not
/// separate the pairs, and a number that is no element is ignored.
///
/// ```
/// use treecut::{InstanceBuilder, Mode};
///
/// let mut path = InstanceBuilder::new(Mode::Vertex, 4)?;
/// for vertex in 0..3 {
///     path.add_edge(vertex, vertex + 1)?;
/// }
/// assert_eq!(treecut::pieces(&path.build()?, &[1]), [Some(0), None, Some(1), Some(1)]);
/// # Ok::<(), treecut::InstanceError>(())
/// ```
pub fn pieces(instance: &Instance, cut: &[u32]) -> Vec<Option<u32>> {
    let forest = instance.forest();
    let tops = tops(instance, cut);
    let mut piece_by_top = vec![NONE; forest.len()];
    let mut count = 0;
    let mut pieces = vec![None; forest.len()];
    for (piece, &node) in pieces.iter_mut().zip(&forest.node) {
        let Some(number) = piece_by_top.get_mut(tops[node as usize] as usize) else { continue };
        if *number == NONE {
            *number = count;
            count += 1;
        }
        *piece = Some(*number);
    }
    pieces
}

/// By node: the highest node of its piece, or [`NONE`] if it is cut.
fn tops(instance: &Instance, cut: &[u32]) -> Vec<u32> {
    let mut is_cut = vec![false; instance.element_count()];
    for element in cut.iter().copied().chain(instance.fixed(Fixing::Existing)) {
        if let Some(mark) = is_cut.get_mut(element as usize) {
            *mark = true;
        }
    }
    let forest = instance.forest();
    let mut tops = vec![NONE; forest.len()];
    for (node, &parent) in (0u32..).zip(&forest.parent) {
        let above = tops.get(parent as usize).copied().filter(|&top| top != NONE);
        tops[node as usize] = match (is_cut.get(instance.element_at(node) as usize), instance.mode()) {
            (Some(true), Mode::Vertex) => NONE,
            (Some(true), Mode::Edge) => node,
            _ => above.unwrap_or(node),
        };
    }
    tops
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::parse_tmc;

    #[test]
    fn a_cut_edge_and_a_missing_edge_both_part_pieces() {
        let forest = parse_tmc("p multicut edge 5 0\ne 1 4\ne 4 2\ne 3 5\n");
        assert_eq!(pieces(&forest, &[]), [0, 0, 1, 0, 1].map(Some));
        assert_eq!(pieces(&forest, &[0, 0, 99]), [0, 1, 2, 1, 2].map(Some));
    }
}
