//! Checks a cut. It reads only the instance's lists of edges, weights and pairs, and shares no logic with a solver.

use super::{Decimal, INFINITE, Instance, Mode};

/// Why a set of elements is no valid cut.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum VerifyError {
    /// The instance has no such element.
    #[error("there is no element {0}")]
    UnknownElement(u32),
    /// The element is listed twice.
    #[error("element {0} is in the cut twice")]
    Repeated(u32),
    /// The element's weight is infinite.
    #[error("element {0} cannot be cut")]
    Uncuttable(u32),
    /// The cut has more elements than this bound.
    #[error("the cut has more than {0} elements")]
    TooLarge(u64),
    /// The cut leaves these two vertices, a pair, connected.
    #[error("the pair ({}, {}) is still connected", .0[0], .0[1])]
    Connected([u32; 2]),
}

/// Returns the weight of `cut` if it separates every pair and has at most `max_size` elements.
///
/// It does not judge whether the cut is a lightest one.
pub fn verify(instance: &Instance, cut: &[u32], max_size: Option<u64>) -> Result<Decimal, VerifyError> {
    let mut is_cut = vec![false; instance.weights.len()];
    let mut weight = 0;
    for &element in cut {
        match instance.weights.get(element as usize) {
            None => return Err(VerifyError::UnknownElement(element)),
            Some(&INFINITE) => return Err(VerifyError::Uncuttable(element)),
            Some(_) if is_cut[element as usize] => return Err(VerifyError::Repeated(element)),
            Some(finite) => weight += finite,
        }
        is_cut[element as usize] = true;
    }
    if let Some(bound) = max_size.filter(|&bound| cut.len() as u64 > bound) {
        return Err(VerifyError::TooLarge(bound));
    }

    let is_gone = |vertex: u32| instance.mode == Mode::Vertex && is_cut[vertex as usize];
    // A vertex points to a lower one of its piece, or to itself.
    let mut piece: Vec<u32> = (0..instance.vertex_count() as u32).collect();
    for (index, &ends) in instance.edges.iter().enumerate() {
        if is_gone(ends[0]) || is_gone(ends[1]) || (instance.mode == Mode::Edge && is_cut[index]) {
            continue;
        }
        let [a, b] = ends.map(|mut v| {
            while piece[v as usize] != v {
                piece[v as usize] = piece[piece[v as usize] as usize];
                v = piece[v as usize];
            }
            v
        });
        piece[a.max(b) as usize] = a.min(b);
    }
    for v in 0..piece.len() {
        piece[v] = piece[piece[v] as usize];
    }
    match instance.pairs.iter().find(|&&[s, t]| piece[s as usize] == piece[t as usize] && !is_gone(s)) {
        Some(&pair) => Err(VerifyError::Connected(pair)),
        None => Ok(instance.decimal(weight)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::parse_tmc;

    #[test]
    fn refuses_each_kind_of_wrong_cut() {
        let star = parse_tmc("p multicut vertex 4 3\ne 1 2\ne 1 3\ne 1 4\nw 1 inf\nw 3 0.5\nd 2 3\nd 3 4\nd 4 4\n");
        assert_eq!(verify(&star, &[2, 3], Some(2)), Ok(Decimal::new(15, 1)));
        assert_eq!(verify(&star, &[2, 3], Some(1)), Err(VerifyError::TooLarge(1)));
        assert_eq!(verify(&star, &[2, 4], None), Err(VerifyError::UnknownElement(4)));
        assert_eq!(verify(&star, &[2, 3, 2], None), Err(VerifyError::Repeated(2)));
        assert_eq!(verify(&star, &[0, 3], None), Err(VerifyError::Uncuttable(0)));
        assert_eq!(verify(&star, &[3], None), Err(VerifyError::Connected([1, 2])));
        assert_eq!(verify(&star, &[2], None), Err(VerifyError::Connected([3, 3])));
    }

    #[test]
    fn no_edge_separates_a_vertex_from_itself() {
        let edge = parse_tmc("p multicut edge 2 2\ne 1 2\nd 1 2\nd 2 2\n");
        assert_eq!(verify(&edge, &[], None), Err(VerifyError::Connected([0, 1])));
        assert_eq!(verify(&edge, &[0], None), Err(VerifyError::Connected([1, 1])));
    }
}
