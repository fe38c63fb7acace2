//! Sparse Gaussian elimination of a square matrix, with pivots chosen to keep it sparse.

use crate::solve::budget::{Pacer, Stopped};
use crate::solve::collections::Lists;

/// A pivot is at least this share of the largest entry of its column.
const STABILITY: f64 = 0.1;
const SINGULAR: f64 = 1e-9;
const CANCELLED: f64 = 1e-13;
/// Columns with more entries than this share one bucket.
const MAX_COUNT: usize = 64;

/// Its buffers serve one matrix after another.
#[derive(Default)]
pub struct Markowitz {
    /// What is left of each row.
    rows: Vec<Vec<(u32, f64)>>,
    /// The rows that have had an entry in each column.
    columns: Vec<Vec<u32>>,
    counts: Vec<u32>,
    /// Columns by count. An entry is stale if the count has changed since.
    buckets: Vec<Vec<u32>>,
    single_rows: Vec<u32>,
    /// By column: one more than its place in the pivot row, or 0.
    place: Vec<u32>,
    holders: Vec<(u32, f64)>,
    is_matched: Vec<bool>,
    /// Row, column and value of each pivot, in order.
    pub pivots: Vec<(u32, u32, f64)>,
    /// By pivot: the multiple of its row that was taken from each other row.
    pub lower: Lists<(u32, f64)>,
    /// By pivot: the rest of its row.
    pub upper: Lists<(u32, f64)>,
}

const DONE: u32 = u32::MAX;

impl Markowitz {
    pub fn start(&mut self, rows: usize, columns: usize) {
        self.rows.resize_with(self.rows.len().max(rows), Vec::new);
        self.columns.resize_with(self.columns.len().max(columns), Vec::new);
        for list in &mut self.rows[..rows] {
            list.clear();
        }
        for list in &mut self.columns[..columns] {
            list.clear();
        }
        self.place.resize(columns, 0);
        self.buckets.resize_with(MAX_COUNT + 1, Vec::new);
        self.single_rows.clear();
        self.single_rows.extend(0..rows as u32);
        self.pivots.clear();
        self.lower.clear();
        self.upper.clear();
    }

    #[inline]
    pub fn add(&mut self, row: u32, column: u32, value: f64) {
        self.rows[row as usize].push((column, value));
        self.columns[column as usize].push(row);
    }

    /// Columns that depend on others get no pivot.
    pub fn eliminate(&mut self, pacer: &mut Pacer<'_>) -> Result<(), Stopped> {
        for list in &mut self.buckets {
            list.clear();
        }
        self.counts.clear();
        for (column, rows) in self.columns[..self.place.len()].iter().enumerate() {
            self.counts.push(rows.len() as u32);
            self.buckets[rows.len().min(MAX_COUNT)].push(column as u32);
        }
        while let Some(column) = self.next_column() {
            self.holders.clear();
            let mut largest = 0.0f64;
            for &row in &self.columns[column as usize] {
                let entries = &mut self.rows[row as usize];
                if let Some(at) = entries.iter().position(|entry| entry.0 == column) {
                    let value = entries.swap_remove(at).1;
                    largest = largest.max(value.abs());
                    self.holders.push((row, value));
                }
            }
            self.counts[column as usize] = DONE;
            let stable = self.holders.iter().filter(|holder| holder.1.abs() >= (STABILITY * largest).max(SINGULAR));
            if let Some(&(row, value)) = stable.min_by_key(|holder| self.rows[holder.0 as usize].len()) {
                pacer.spend(self.holders.len() * (4 + self.rows[row as usize].len()))?;
                self.pivot(row, column, value);
            }
        }
        Ok(())
    }

    /// A column or a row with one entry makes no fill. Failing that, the shortest column makes little.
    fn next_column(&mut self) -> Option<u32> {
        for count in 0..=MAX_COUNT {
            if count == 2 {
                while let Some(row) = self.single_rows.pop() {
                    if let [(column, _)] = self.rows[row as usize][..] {
                        return Some(column);
                    }
                }
            }
            while let Some(column) = self.buckets[count].pop() {
                let now = self.counts[column as usize];
                if now != DONE && (now as usize).min(MAX_COUNT) == count {
                    return Some(column);
                }
            }
        }
        None
    }

    fn pivot(&mut self, row: u32, column: u32, value: f64) {
        self.pivots.push((row, column, value));
        let rest = self.upper.push(self.rows[row as usize].drain(..));
        for (place, entry) in (1u32..).zip(rest.iter()) {
            self.place[entry.0 as usize] = place;
        }
        for &(other, entry) in self.holders.iter().filter(|holder| holder.0 != row) {
            let factor = entry / value;
            self.lower.add((other, factor));
            let entries = &mut self.rows[other as usize];
            if !rest.is_empty() {
                self.is_matched.clear();
                self.is_matched.resize(rest.len(), false);
                entries.retain_mut(|(column, value)| {
                    let Some(place) = (self.place[*column as usize] as usize).checked_sub(1) else { return true };
                    self.is_matched[place] = true;
                    *value -= factor * rest[place].1;
                    self.counts[*column as usize] -= u32::from(value.abs() < CANCELLED);
                    value.abs() >= CANCELLED
                });
                for (&(column, value), _) in rest.iter().zip(&self.is_matched).filter(|(_, is_matched)| !**is_matched) {
                    entries.push((column, -factor * value));
                    self.columns[column as usize].push(other);
                    self.counts[column as usize] += 1;
                }
            }
            if entries.len() == 1 {
                self.single_rows.push(other);
            }
        }
        self.lower.close();
        for &(column, _) in rest.iter() {
            self.place[column as usize] = 0;
            self.counts[column as usize] -= 1;
            self.buckets[(self.counts[column as usize] as usize).min(MAX_COUNT)].push(column);
        }
    }
}
