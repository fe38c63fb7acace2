//! Classes in the formula, at a size of O(n log c) for c classes.
//!
//! A node with members of several classes in its subtree is *mixed*. It has the number of its piece's class in binary,
//! and an edge that is not cut makes the numbers at its ends equal. A node with only one class in its subtree is
//! *pure*. It needs one variable, which must be true if it is connected to a member below.

use super::rooted::Rooted;
use crate::instance::{NONE, Separate};
use crate::solve::proof::literal::{Literal, Term, Variable, times};

const MIXED: u32 = NONE - 1;

pub struct Classes {
    bits: u8,
    /// By node: its own class, or [`NONE`].
    own: Vec<u32>,
    /// By node: the class of its subtree, [`MIXED`] or [`NONE`].
    below: Vec<u32>,
}

impl Classes {
    /// `None` if there are fewer than two, which asks nothing of a cut.
    pub fn new(rooted: &Rooted<'_>) -> Option<Self> {
        let classes = rooted.instance.groups().filter(|group| group.separate == Separate::Different);
        let count = classes.clone().count() as u32;
        if count < 2 {
            return None;
        }
        let mut own = vec![NONE; rooted.len()];
        for (class, group) in (0..).zip(classes) {
            for &member in group.members {
                own[rooted.node[member as usize] as usize] = class;
            }
        }
        let mut below = own.clone();
        for node in rooted.nodes().rev() {
            let (class, above) = (below[node as usize], &mut below[rooted.parent(node) as usize]);
            if class != NONE && class != *above {
                *above = if *above == NONE { class } else { MIXED };
            }
        }
        Some(Self { bits: (count - 1).ilog2() as u8 + 1, own, below })
    }

    pub fn own(&self, node: u32) -> Option<u32> {
        Some(self.own[node as usize]).filter(|&class| class != NONE)
    }

    pub fn is_mixed(&self, node: u32) -> bool {
        self.below[node as usize] == MIXED
    }

    /// The variable of a pure node that is no member.
    pub fn reached(&self, node: u32) -> Option<Literal> {
        (self.below[node as usize] < MIXED && self.own(node).is_none()).then(|| Variable::Reached(node).is(true))
    }

    /// All of these are true if a mixed node has this class.
    pub fn spelling(&self, node: u32, class: u32) -> impl Iterator<Item = Literal> {
        (0..self.bits).map(move |bit| Variable::ClassBit(node, bit).is(class >> bit & 1 == 1))
    }

    fn number(&self, node: u32, sign: i128) -> impl Iterator<Item = Term> {
        (0..self.bits).map(move |bit| (sign << bit, Variable::ClassBit(node, bit).is(true)))
    }

    /// The constraints of a node and of the edge above it.
    pub fn constraints(&self, rooted: &Rooted<'_>, node: u32) -> Vec<(Vec<Term>, i128)> {
        let (class, parent, bits) = (self.below[node as usize], rooted.parent(node), i128::from(self.bits));
        let mut constraints = Vec::new();
        if let Some(own) = self.own(node).filter(|_| class == MIXED) {
            constraints.push((times(1, self.spelling(node, own)), bits));
        }
        if class == NONE || parent == 0 {
            return constraints;
        }
        let mut excuses = rooted.arm([node, rooted.stop(parent)]);
        excuses.extend(self.reached(node).map(|reached| !reached));
        if class == MIXED {
            for sign in [1, -1] {
                let mut terms = times(1 << self.bits, excuses.iter().copied());
                terms.extend(self.number(node, sign).chain(self.number(parent, -sign)));
                constraints.push((terms, 0));
            }
        } else if self.is_mixed(parent) {
            constraints.push(([times(bits, excuses), times(1, self.spelling(parent, class))].concat(), bits));
        } else if let Some(reached) = self.reached(parent) {
            constraints.push((times(1, excuses.into_iter().chain([reached])), 1));
        }
        constraints
    }

    /// Appends the values of the variables, given each node's piece.
    pub fn assign(&self, rooted: &Rooted<'_>, piece: &[u32], values: &mut Vec<Literal>) {
        let mut class_of_piece = vec![0; rooted.len()];
        for node in rooted.nodes() {
            if let Some(class) = self.own(node) {
                class_of_piece[piece[node as usize] as usize] = class;
            }
        }
        for node in rooted.nodes() {
            let class = class_of_piece[piece[node as usize] as usize];
            if self.is_mixed(node) {
                values.extend(self.spelling(node, class));
            }
            values.extend(self.reached(node).map(|reached| reached.variable.is(class == self.below[node as usize])));
        }
    }
}
