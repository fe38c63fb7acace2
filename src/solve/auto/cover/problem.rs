//! The problem with its paths written out: choose columns of least weight that meet every row.

use super::super::parts::Part;
use super::super::solution::Origin;
use crate::instance::NONE;
use crate::solve::budget::Stopped;
use crate::solve::collections::{DisjointSets, Lists};
use crate::solve::run::Run;

#[derive(Clone, Debug, Default)]
pub struct Cover {
    /// By column. They sum to less than 2^63.
    pub weights: Vec<u64>,
    /// Each row is sorted and not empty.
    pub rows: Lists<u32>,
}

/// What has been decided about a column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Choice {
    Open,
    Taken,
    Forbidden,
}

impl Cover {
    pub fn len(&self) -> usize {
        self.weights.len()
    }

    /// The number of entries in all rows.
    pub fn size(&self) -> usize {
        self.rows.items().len()
    }

    /// By column: its rows, sorted.
    pub fn columns(&self, run: &Run<'_>) -> Result<Lists<u32>, Stopped> {
        self.rows.transposed(&run.budget, self.len())
    }

    /// Whether every row has two columns, which makes the problem vertex cover.
    pub fn is_graph(&self) -> bool {
        self.rows.iter().all(|row| row.len() == 2)
    }

    /// A lower bound: each row in turn takes from its columns as much weight as the poorest has left.
    pub fn packing_bound(&self) -> u64 {
        let mut left_over = self.weights.clone();
        let take = |row: &[u32]| {
            let amount = row.iter().map(|&column| left_over[column as usize]).min().unwrap_or(0);
            row.iter().for_each(|&column| left_over[column as usize] -= amount);
            amount
        };
        self.rows.iter().map(take).sum()
    }

    /// What is left to decide; `None` if all columns of a row are forbidden.
    pub fn restricted(&self, choices: &[Choice]) -> Option<(Self, Origin)> {
        let (mut rest, mut origin) = (Self::default(), Origin::default());
        let mut new_column = vec![NONE; self.len()];
        for (column, (&choice, &weight)) in choices.iter().zip(&self.weights).enumerate() {
            if choice == Choice::Taken {
                origin.taken.push(column as u32);
                origin.paid += weight;
            } else if choice == Choice::Open {
                new_column[column] = rest.len() as u32;
                origin.element.push(column as u32);
                rest.weights.push(weight);
            }
        }
        for row in self.rows.iter().filter(|row| row.iter().all(|&column| choices[column as usize] != Choice::Taken)) {
            if rest
                .rows
                .push(row.iter().map(|&column| new_column[column as usize]).filter(|&new| new != NONE))
                .is_empty()
            {
                return None;
            }
        }
        Some((rest, origin))
    }

    /// The parts that share no column. Every column must lie in a row.
    pub fn split(self, run: &Run<'_>) -> Result<Vec<Part<Self>>, Stopped> {
        let mut sets = DisjointSets::new(self.len());
        for (step, row) in self.rows.iter().enumerate() {
            run.budget.check_at(step)?;
            row[1..].iter().for_each(|&column| sets.join(row[0], column));
        }
        let (set, count) = sets.numbered();
        if count == 1 {
            return Ok(vec![Part { element: (0..self.len() as u32).collect(), problem: self }]);
        }
        let mut parts: Vec<Part<Self>> =
            (0..count).map(|_| Part { problem: Self::default(), element: Vec::new() }).collect();
        let mut local = Vec::with_capacity(self.len());
        for (column, &weight) in self.weights.iter().enumerate() {
            let part = &mut parts[set[column] as usize];
            local.push(part.element.len() as u32);
            part.element.push(column as u32);
            part.problem.weights.push(weight);
        }
        for (step, row) in self.rows.iter().enumerate() {
            run.budget.check_at(step)?;
            parts[set[row[0] as usize] as usize].problem.rows.push(row.iter().map(|&column| local[column as usize]));
        }
        Ok(parts)
    }
}
