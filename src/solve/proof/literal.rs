//! Literals and linear terms, as both the formula and the proof print them.

use std::fmt;
use std::ops::Not;

/// The letter that starts a variable's name tells what it stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Variable {
    /// `xN`: element N, counted from 1, is cut.
    Cut(u32),
    /// `sN`: something in the segment of node N is cut.
    Segment(u32),
    /// `rN`: node N is connected to a member of the only class below it.
    Reached(u32),
    /// `cN_B`: bit B of the class of node N's piece.
    ClassBit(u32, u8),
    /// `gN`: a member of a group is connected to the fork above.
    Carried(u32),
    /// `yN`: defined by the proof.
    Defined(u64),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Literal {
    pub variable: Variable,
    pub is_negated: bool,
}

impl Variable {
    /// The literal that is true if the variable has this value.
    pub fn is(self, value: bool) -> Literal {
        Literal { variable: self, is_negated: !value }
    }
}

impl Not for Literal {
    type Output = Self;

    fn not(self) -> Self {
        self.variable.is(self.is_negated)
    }
}

impl fmt::Display for Literal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_negated {
            f.write_str("~")?;
        }
        match self.variable {
            Variable::Cut(number) => write!(f, "x{number}"),
            Variable::Segment(node) => write!(f, "s{node}"),
            Variable::Reached(node) => write!(f, "r{node}"),
            Variable::ClassBit(node, bit) => write!(f, "c{node}_{bit}"),
            Variable::Carried(number) => write!(f, "g{number}"),
            Variable::Defined(number) => write!(f, "y{number}"),
        }
    }
}

/// A coefficient and its literal.
pub type Term = (i128, Literal);

/// Each literal with the same coefficient.
pub fn times(coefficient: i128, literals: impl IntoIterator<Item = Literal>) -> Vec<Term> {
    literals.into_iter().map(|literal| (coefficient, literal)).collect()
}

/// Prints the terms that are not zero, each with a space after it.
pub struct Linear<'a>(pub &'a [Term]);

impl fmt::Display for Linear<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for &(coefficient, literal) in self.0 {
            match coefficient {
                0 => {}
                1 => write!(f, "1 {literal} ")?,
                _ => write!(f, "{coefficient} {literal} ")?,
            }
        }
        Ok(())
    }
}
