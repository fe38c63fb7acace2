//! A covering problem whose columns are literals of the proof.

use super::ledger::{Column, Ledger};
use super::literal::{Literal, Term};
use crate::instance::{DisjointSets, NONE};
use crate::solve::auto::leaves::Cover;

#[derive(Default)]
pub struct Part {
    /// Each of its rows can be stated by propagation, with the guard.
    pub cover: Cover,
    /// By column.
    pub literals: Vec<Literal>,
    /// It is assumed to be false.
    pub guard: Option<Literal>,
}

impl Part {
    /// The components of these rows of the ledger's columns. Under a size bound there is at most one.
    pub fn split(ledger: &mut Ledger<'_, '_>, rows: &[Vec<u32>]) -> Vec<Self> {
        let mut components = DisjointSets::new(ledger.columns.len());
        for row in rows {
            for &column in row {
                components.join(column, if ledger.keeps_size { 0 } else { row[0] });
            }
        }
        let (mut part_of, mut place) = (vec![NONE; ledger.columns.len()], vec![NONE; ledger.columns.len()]);
        let mut parts = Vec::new();
        for row in rows {
            let index = &mut part_of[components.find(row[0]) as usize];
            if *index == NONE {
                *index = parts.len() as u32;
                parts.push(Self { guard: ledger.guard, ..Self::default() });
            }
            let part = &mut parts[*index as usize];
            for &column in row {
                if place[column as usize] == NONE {
                    place[column as usize] = part.literals.len() as u32;
                    part.literals.push(ledger.literal(column));
                    part.cover.weights.push(ledger.weight(column));
                }
            }
            part.cover.rows.push(row.iter().map(|&column| place[column as usize])).sort_unstable();
        }
        parts
    }

    /// The number of entries in its rows.
    pub fn size(&self) -> usize {
        self.cover.rows.items().len()
    }

    pub fn term(&self, column: u32) -> Term {
        (self.cover.weights[column as usize].into(), self.literals[column as usize])
    }

    /// To start a new ledger with.
    pub fn columns(&self) -> Vec<Column> {
        let columns = self.cover.weights.iter().zip(&self.literals);
        columns.map(|(&weight, &literal)| Column { weight, members: vec![literal] }).collect()
    }

    /// The clause of these columns.
    pub fn clause(&self, columns: impl IntoIterator<Item = u32>) -> impl Iterator<Item = Literal> {
        columns.into_iter().map(|column| self.literals[column as usize]).chain(self.guard)
    }
}
