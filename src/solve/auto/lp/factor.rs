//! The basis as a product of triangular matrices, updated by the method of Forrest and Tomlin.
//!
//! Rows and basic variables are both numbered by *position*, the order of their pivots. An update retires the leaving
//! variable's position and gives the entering one a new position at the end. Nothing is ever deleted: a retired
//! position has 0 for its inverse pivot, which wipes out whatever still flows into it. So updates can be undone.

use super::markowitz::Markowitz;
use super::vector::{Lanes, NEGLIGIBLE, Value, Vector};
use crate::instance::NONE;
use crate::solve::budget::{Pacer, Stopped};
use crate::solve::collections::Lists;

type Entries = Lists<(u32, f64)>;

#[derive(Default)]
pub struct Factor {
    /// By position, for the first `rows` positions.
    pub row_at: Vec<u32>,
    /// By row.
    pub position_of: Vec<u32>,
    /// The first this many positions hold slacks.
    slacks: usize,
    inverse_pivot: Vec<f64>,
    lower_columns: Entries,
    lower_rows: Entries,
    /// The positions whose column of `lower_columns` is not empty.
    has_lower: Vec<u64>,
    /// Every position has one.
    upper_columns: Entries,
    /// Leaves out the columns that updates added.
    upper_rows: Entries,
    /// By update: the combination of rows that is its new row.
    etas: Entries,
    /// By update: the position it retired, and that position's inverse pivot.
    retired: Vec<(u32, f64)>,
    /// What the last [`btran`](Self::btran) and [`solve`](Self::solve) leave for an update.
    eta: Vec<(u32, f64)>,
    spike: Vec<(u32, f64)>,
    markowitz: Markowitz,
}

impl Factor {
    /// Factors the basis made of the `basic` columns and of the slack, with entry -1, of each row that is not tight.
    /// Returns the variable at each position, a slack being numbered after the columns. If the basis is singular, some
    /// columns are left out and some tight rows get their slack.
    pub fn build(
        &mut self,
        columns: &Entries,
        basic: &[u32],
        is_tight: &[bool],
        pacer: &mut Pacer<'_>,
    ) -> Result<Vec<u32>, Stopped> {
        let rows = is_tight.len();
        self.markowitz.start(rows, basic.len());
        for (index, &column) in (0u32..).zip(basic) {
            let tight = columns[column as usize].iter().filter(|entry| is_tight[entry.0 as usize]);
            for &(row, value) in tight {
                self.markowitz.add(row, index, value);
            }
        }
        self.markowitz.eliminate(pacer)?;
        let Markowitz { pivots, lower, upper, .. } = &self.markowitz;
        let slacks = rows - pivots.len();

        self.position_of.clear();
        self.position_of.resize(rows, NONE);
        let mut position_of_basic = vec![NONE; basic.len()];
        for (position, &(row, index, _)) in (slacks as u32..).zip(pivots) {
            (self.position_of[row as usize], position_of_basic[index as usize]) = (position, position);
        }
        if (0..rows).any(|row| is_tight[row] && self.position_of[row] == NONE) || pivots.len() < basic.len() {
            let kept: Vec<u32> = pivots.iter().map(|&(_, index, _)| basic[index as usize]).collect();
            let is_tight: Vec<bool> = self.position_of.iter().map(|&position| position != NONE).collect();
            return self.build(columns, &kept, &is_tight, pacer);
        }
        self.row_at.clear();
        for row in (0..rows).filter(|&row| !is_tight[row]) {
            self.position_of[row] = self.row_at.len() as u32;
            self.row_at.push(row as u32);
        }
        let mut variables: Vec<u32> = self.row_at.iter().map(|&row| columns.len() as u32 + row).collect();
        variables.extend(pivots.iter().map(|&(_, index, _)| basic[index as usize]));
        self.row_at.extend(pivots.iter().map(|&(row, ..)| row));
        self.inverse_pivot.clear();
        self.inverse_pivot.resize(slacks, -1.0);
        self.inverse_pivot.extend(pivots.iter().map(|&(.., value)| 1.0 / value));

        let mut entries: Vec<(u32, u32, f64)> = Vec::with_capacity(lower.items().len());
        self.has_lower.clear();
        self.has_lower.resize(rows.div_ceil(64), 0);
        for (position, column) in (slacks as u32..).zip(lower.iter()) {
            entries.extend(column.iter().map(|&(row, value)| (self.position_of[row as usize], position, value)));
            self.has_lower[position as usize / 64] |= u64::from(!column.is_empty()) << (position % 64);
        }
        (self.lower_rows, self.lower_columns) = by_rows_and_columns(rows, &entries);
        entries.clear();
        for (position, row) in (slacks as u32..).zip(upper.iter()) {
            entries.extend(row.iter().map(|&(index, value)| (position, position_of_basic[index as usize], value)));
            let loose =
                columns[variables[position as usize] as usize].iter().filter(|entry| !is_tight[entry.0 as usize]);
            entries.extend(loose.map(|&(row, value)| (self.position_of[row as usize], position, value)));
        }
        (self.upper_rows, self.upper_columns) = by_rows_and_columns(rows, &entries);
        self.slacks = slacks;
        self.etas.clear();
        self.retired.clear();
        Ok(variables)
    }

    pub fn updates(&self) -> usize {
        self.retired.len()
    }

    /// The entries that every solve reads because of the updates.
    pub fn update_entries(&self) -> usize {
        self.etas.items().len()
    }

    /// The entries of the triangular factors.
    pub fn entries(&self) -> usize {
        self.row_at.len() + self.lower_rows.items().len() + self.upper_rows.items().len()
    }

    /// Multiplies vectors over rows by the inverse of the basis. The first lane is the column that the next update
    /// brings in. The result is only complete as [`drain_solved`](Self::drain_solved) gives it.
    pub fn solve(&mut self, vector: &mut Vector<Lanes>) {
        let scaled = |value: Lanes, factor: f64| value.map(|lane| lane * factor);
        vector.ascend_within(&self.has_lower, |vector, position| {
            vector.add_multiple(scaled(vector.values[position], -1.0), &self.lower_columns[position]);
        });
        for (position, (eta, &(retired, _))) in (self.row_at.len()..).zip(self.etas.iter().zip(&self.retired)) {
            let value = vector.dot(eta);
            vector.values[retired as usize] = Lanes::default();
            if !value.is_negligible() {
                vector.add(position, value);
            }
        }
        vector.list(&mut self.spike, |lanes| lanes[0]);
        // Nothing depends on a slack's position, so those need no visit.
        vector.descend(self.slacks, |vector, position| {
            let value = scaled(vector.values[position], -self.inverse_pivot[position]);
            if !value.is_negligible() {
                vector.add_multiple(value, &self.upper_columns[position]);
            }
        });
    }

    /// One place of the result of [`solve`](Self::solve).
    #[inline]
    pub fn solved(&self, position: usize, value: Lanes) -> Lanes {
        value.map(|lane| lane * self.inverse_pivot[position])
    }

    /// Visits the result of [`solve`](Self::solve), and leaves the vector zero.
    #[inline]
    pub fn drain_solved(&self, vector: &mut Vector<Lanes>, mut visit: impl FnMut(usize, Lanes)) {
        vector.drain(|position, value| visit(position, self.solved(position, value)));
    }

    /// Multiplies a vector over positions by the transposed inverse. For a unit vector that is a row of the inverse,
    /// and the next update may retire its position.
    pub fn btran(&mut self, vector: &mut Vector) {
        let rows = self.row_at.len();
        vector.ascend(|vector, position| {
            if position < rows {
                let value = vector.values[position] * self.inverse_pivot[position];
                vector.values[position] = value;
                if value.abs() > NEGLIGIBLE {
                    vector.add_multiple(-value, &self.upper_rows[position]);
                }
            }
        });
        for position in rows..self.inverse_pivot.len() {
            let (inverse, own) = (self.inverse_pivot[position], std::mem::take(&mut vector.values[position]));
            if inverse != 0.0 {
                let value = (own - vector.dot(&self.upper_columns[position])) * inverse;
                if value.abs() > NEGLIGIBLE {
                    vector.add(position, value);
                }
            }
        }
        vector.list(&mut self.eta, |value| value);
        for (update, eta) in self.etas.iter().enumerate().rev() {
            let value = std::mem::take(&mut vector.values[rows + update]);
            if value.abs() > NEGLIGIBLE {
                vector.add_multiple(value, eta);
            }
        }
        vector.descend(self.slacks, |vector, position| {
            let value = vector.values[position];
            if value.abs() > NEGLIGIBLE {
                vector.add_multiple(-value, &self.lower_rows[position]);
            }
        });
    }

    /// Retires `position` for the entering column, whose solved value there is `pivot`.
    pub fn update(&mut self, position: usize, pivot: f64) {
        self.retired.push((position as u32, std::mem::take(&mut self.inverse_pivot[position])));
        self.inverse_pivot.push(1.0 / pivot);
        self.upper_columns.push(self.spike.iter().copied().filter(|entry| entry.0 as usize != position));
        self.etas.push(self.eta.iter().copied());
    }

    /// Undoes all updates but the first `updates`.
    pub fn roll_back(&mut self, updates: usize) {
        for (position, inverse) in self.retired.drain(updates..) {
            self.inverse_pivot[position as usize] = inverse;
        }
        self.inverse_pivot.truncate(self.row_at.len() + updates);
        self.upper_columns.truncate(self.row_at.len() + updates);
        self.etas.truncate(updates);
    }
}

fn by_rows_and_columns(size: usize, entries: &[(u32, u32, f64)]) -> (Entries, Entries) {
    (
        Lists::grouped(size, entries.iter().map(|&(row, column, value)| (row, (column, value)))),
        Lists::grouped(size, entries.iter().map(|&(row, column, value)| (column, (row, value)))),
    )
}
