//! A node of the search.
//!
//! Invariant: with the guard false, the checker's propagation makes all of the node's choices, or finds a conflict.

use super::rows::Rows;
use crate::solve::auto::leaves::{BasisStatus, Choice};
use crate::solve::proof::literal::Literal;
use crate::solve::proof::writer::Writer;

/// A row leaves the program after this many solves in a row in which it was not tight.
const MAX_IDLE: u8 = 3;

/// A row that is in the linear program.
#[derive(Clone, Copy)]
pub struct Active {
    pub row: u32,
    pub status: BasisStatus,
    pub idle: u8,
}

#[derive(Clone)]
pub struct Node {
    /// The literals that the branches above assume to be false.
    pub guard: Vec<Literal>,
    /// By column.
    pub choices: Vec<Choice>,
    pub statuses: Vec<BasisStatus>,
    /// The rows of the problem and of the branches that no taken column meets.
    pub unmet: Vec<u32>,
    pub active: Vec<Active>,
    pub depth: u32,
}

impl Node {
    pub fn bytes(&self) -> u64 {
        (24 * self.guard.len() + 9 * self.choices.len() + 4 * self.unmet.len() + 16 * self.active.len()) as u64
    }

    pub fn activate(&mut self, row: u32) {
        self.active.push(Active { row, status: BasisStatus::Basic(1.0), idle: 0 });
    }

    pub fn is_open(&self, column: u32) -> bool {
        self.choices[column as usize] == Choice::Open
    }

    pub fn taken(&self) -> impl Iterator<Item = usize> {
        (0..self.choices.len()).filter(|&column| self.choices[column] == Choice::Taken)
    }

    /// Takes the last open column of each unmet row. Returns `false` if some row has none.
    pub fn propagate(&mut self, rows: &mut Rows<'_>, writer: &mut Writer<'_>) -> bool {
        self.drop_met_rows(rows);
        for &row in &self.unmet {
            let columns = rows.get(row).entries.iter().map(|&(column, _)| column as usize);
            let mut allowed = columns.filter(|&column| self.choices[column] != Choice::Forbidden);
            let (first, None) = (allowed.next(), allowed.next()) else { continue };
            if first.is_some_and(|column| self.choices[column] == Choice::Taken) {
                continue;
            }
            // The checker can propagate only a row that has been stated.
            rows.operand(writer, row);
            let Some(column) = first else { return false };
            self.choices[column] = Choice::Taken;
        }
        self.drop_met_rows(rows);
        let choices = &self.choices;
        self.active.retain(|active| {
            let row = rows.get(active.row);
            let always_holds = || row.entries.iter().all(|&(_, a)| a > 0) && row.open_rhs(choices) <= 0;
            !matches!(active.status, BasisStatus::Basic(_)) || active.idle < MAX_IDLE && !always_holds()
        });
        true
    }

    fn drop_met_rows(&mut self, rows: &Rows<'_>) {
        let is_taken = |&(column, _): &(u32, i32)| self.choices[column as usize] == Choice::Taken;
        self.unmet.retain(|&row| !rows.get(row).entries.iter().any(is_taken));
    }
}
