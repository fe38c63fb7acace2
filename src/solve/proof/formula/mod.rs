//! The instance as a pseudo-Boolean formula: the one thing that the checker cannot check.
//!
//! Invariant: a set of elements is a cut exactly if the other variables have values that satisfy the formula with it.
//! `docs/proofs.md` explains the encoding, and `examples/python/formula.py` must write the same bytes.

mod classes;
mod objective;
mod rooted;

use std::io::{BufWriter, Write};

use num_bigint::BigUint;

pub use classes::Classes;
pub use objective::{Decimals, power_of_ten};
pub use rooted::{Path, Rooted};

use super::error::Halt;
use super::literal::{Linear, Literal, Term, Variable, times};
use crate::instance::{Decimal, Group, Instance, Separate};
use crate::solve::budget::{Budget, Stopped};
use rooted::Fork;

/// How the proof refers to the size bound. It is doubled, because the checker takes quadratic time to propagate a long
/// row of ones.
pub const DOUBLED_SIZE_BOUND: &str = "@size";

pub struct Formula<'a> {
    pub rooted: Rooted<'a>,
    pub classes: Option<Classes>,
    pub max_size: Option<u64>,
    pub decimals: Decimals,
}

impl<'a> Formula<'a> {
    pub fn new(budget: &Budget<'_>, instance: &'a Instance, max_size: Option<u64>) -> Result<Self, Stopped> {
        let rooted = Rooted::new(budget, instance)?;
        Ok(Self { classes: Classes::new(&rooted), max_size, decimals: Decimals::of(&rooted), rooted })
    }

    /// The weight that a node has in the objective, unless that is 0.
    pub fn weight(&self, node: u32) -> Option<Decimal> {
        objective::weight(&self.rooted, node)
    }

    /// The objective's value for the nodes that are marked.
    pub fn value(&self, is_cut: &[bool]) -> BigUint {
        let weights = self.rooted.nodes().filter(|&node| is_cut[node as usize]).filter_map(|node| self.weight(node));
        weights.map(|weight| self.decimals.units(weight)).sum()
    }

    pub fn write(&self, budget: &Budget<'_>, out: &mut dyn Write) -> Result<(), Halt> {
        let (rooted, mut out, mut pacer) = (&self.rooted, BufWriter::with_capacity(1 << 16, out), budget.pacer());
        write!(out, "* The objective is the weight times 10^{}.\nmin: ", self.decimals.0)?;
        for node in rooted.nodes() {
            budget.check_at(node as usize)?;
            if let Some((weight, literal)) = self.weight(node).zip(rooted.cut(node)) {
                write!(out, "{} {literal} ", self.decimals.units(weight))?;
            }
        }
        writeln!(out, ";")?;
        if let Some(max_size) = self.max_size {
            let counted = rooted.nodes().filter(|&node| rooted.is_counted(node)).filter_map(|node| rooted.cut(node));
            writeln!(out, "{DOUBLED_SIZE_BOUND} {}>= {} ;", Linear(&times(-2, counted)), -2 * i128::from(max_size))?;
        }
        self.for_each_constraint(|terms, least| {
            pacer.spend(50 * (1 + terms.len()))?;
            Ok(writeln!(out, "{}>= {least} ;", Linear(terms))?)
        })?;
        Ok(out.flush()?)
    }

    /// All but the size bound.
    pub fn for_each_constraint(&self, mut emit: impl FnMut(&[Term], i128) -> Result<(), Halt>) -> Result<(), Halt> {
        let rooted = &self.rooted;
        let any_of = |arms: &[[u32; 2]]| times(1, arms.iter().flat_map(|&arm| rooted.arm(arm)));
        for node in rooted.nodes() {
            if let Some(literal) = self.unit_clause(node) {
                emit(&[(1, literal)], 1)?;
            }
            if rooted.has_segment(node) {
                let mut terms = times(1, [Variable::Segment(node).is(false)].into_iter().chain(rooted.cut(node)));
                terms.extend(any_of(&[[rooted.parent(node), rooted.tree.jump[node as usize]]]));
                emit(&terms, 1)?;
            }
        }
        if let Some(classes) = &self.classes {
            for (terms, least) in rooted.nodes().flat_map(|node| classes.constraints(rooted, node)) {
                emit(&terms, least)?;
            }
        }
        for path in rooted.instance.listed_pairs().iter().filter_map(|&pair| rooted.path(pair)) {
            emit(&any_of(&path.arms()), 1)?;
        }
        for arms in self.groups(Separate::Split).filter_map(|set| rooted.spanned(set.members)) {
            emit(&any_of(&arms), 1)?;
        }
        for (forks, first) in self.numbered_forks() {
            let carried = |place: usize| Variable::Carried(first + place as u32).is(true);
            let mut arriving = vec![Vec::new(); forks.len()];
            for (place, fork) in forks.iter().enumerate().rev() {
                let (from_below, own) = (std::mem::take(&mut arriving[place]), i128::from(fork.is_member));
                // At most one member is connected to a fork, and it is carried up unless the way is cut.
                if !from_below.is_empty() {
                    emit(&from_below, own - 1)?;
                }
                if let Some(above) = fork.above {
                    let way = any_of(&[[fork.node, rooted.stop(forks[above].node)]]);
                    emit(&[way, vec![(1, carried(place))], from_below].concat(), own)?;
                    arriving[above].push((-1, carried(place)));
                }
            }
        }
        Ok(())
    }

    /// By node, and one more: the number of its first constraint for the classes. The checker counts them from 1.
    pub fn class_constraint_numbers(&self, classes: &Classes) -> Vec<u64> {
        let rooted = &self.rooted;
        let earlier = |node| u64::from(self.unit_clause(node).is_some()) + u64::from(rooted.has_segment(node));
        let mut next = 1 + u64::from(self.max_size.is_some()) + rooted.nodes().map(earlier).sum::<u64>();
        let mut numbers = vec![next; 2];
        for node in rooted.nodes() {
            next += classes.constraints(rooted, node).len() as u64;
            numbers.push(next);
        }
        numbers
    }

    /// The variable of an element that is forced or cut already.
    fn unit_clause(&self, node: u32) -> Option<Literal> {
        self.rooted.cut(node).filter(|_| self.rooted.fixing(node).is_some())
    }

    pub fn groups(&self, separate: Separate) -> impl Iterator<Item = Group<'a>> {
        self.rooted.instance.groups().filter(move |group| group.separate == separate)
    }

    /// For each group whose members must all be apart: its forks, and the number of the first one's variable.
    fn numbered_forks(&self) -> impl Iterator<Item = (Vec<Fork>, u32)> {
        let mut next = 0;
        self.groups(Separate::Same).map(move |group| {
            let (forks, first) = (self.rooted.forks(group.members), next);
            next += forks.len() as u32;
            (forks, first)
        })
    }

    /// A true literal of every variable. They satisfy the formula if the marked nodes are a cut.
    pub fn assignment(&self, is_cut: &[bool]) -> Vec<Literal> {
        let rooted = &self.rooted;
        let mut values = Vec::new();
        let mut nearest_cut = vec![0; rooted.len()];
        for node in rooted.nodes() {
            let at = node as usize;
            nearest_cut[at] = if is_cut[at] { node } else { nearest_cut[rooted.parent(node) as usize] };
            values.extend(rooted.cut(node).map(|literal| literal.variable.is(is_cut[at])));
            if rooted.has_segment(node) {
                values.push(Variable::Segment(node).is(nearest_cut[at] > rooted.tree.jump[at]));
            }
        }
        let piece = rooted.pieces(is_cut);
        if let Some(classes) = &self.classes {
            classes.assign(rooted, &piece, &mut values);
        }
        for (forks, first) in self.numbered_forks() {
            let mut is_reached: Vec<bool> = forks.iter().map(|fork| fork.is_member).collect();
            for (place, fork) in forks.iter().enumerate().rev() {
                let Some(above) = fork.above else { continue };
                let is_carried = is_reached[place] && piece[fork.node as usize] == piece[forks[above].node as usize];
                is_reached[above] |= is_carried;
                values.push(Variable::Carried(first + place as u32).is(is_carried));
            }
        }
        values
    }
}
