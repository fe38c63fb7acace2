//! Shrinks a covering problem to a fixed point of its rules, looking again only at what has changed.
//!
//! Invariant: the optimum of the rows that are left plus `offset` is the first optimum, and undoing `steps` from the last
//! turns any cut of those rows into a cut of the first problem.
//!
//! The rules are row and column dominance from set cover, and folding and domination from vertex cover: see Lamm and
//! others, "Exactly solving the maximum weight independent set problem on large real-world graphs", ALENEX 2019. In the
//! examples `a=3` is a column of weight 3, and `{a, b}` is a row.

use super::arena::{Arena, Queue};
use super::rules::Rules;
use crate::instance::NONE;
use crate::solve::auto::context::Context;
use crate::solve::auto::model::{ColumnId, Cover, Id, Postsolve, Problem};
use crate::solve::budget::{Pacer, Stopped};
use crate::solve::collections::Lists;
use crate::solve::stats::Method;

/// How to carry a cut of the reduced problem back.
pub struct CoverPostsolve {
    offset: u64,
    /// By column of the reduced problem.
    column: Vec<u32>,
    steps: Vec<Step>,
    column_count: usize,
}

enum Step {
    Take(u32),
    /// `column` is taken unless `unless` is.
    TakeUnless {
        column: u32,
        unless: u32,
    },
    /// `column` is taken if `with` is.
    TakeWith {
        column: u32,
        with: u32,
    },
}

impl CoverPostsolve {
    /// How many columns were taken; under [`Rules::KeepingSize`] every step takes one.
    pub fn taken_count(&self) -> usize {
        self.steps.len()
    }
}

impl Postsolve for CoverPostsolve {
    type Reduced = ColumnId;
    type Original = ColumnId;

    fn restore(&self, cut: Vec<ColumnId>) -> Vec<ColumnId> {
        let mut is_taken = vec![false; self.column_count];
        for column in cut {
            is_taken[self.column[column.index()] as usize] = true;
        }
        for step in self.steps.iter().rev() {
            match *step {
                Step::Take(column) => is_taken[column as usize] = true,
                Step::TakeUnless { column, unless } => is_taken[column as usize] = !is_taken[unless as usize],
                Step::TakeWith { column, with } => is_taken[column as usize] = is_taken[with as usize],
            }
        }
        (0..self.column_count).filter(|&column| is_taken[column]).map(ColumnId::new).collect()
    }

    fn offset(&self) -> u64 {
        self.offset
    }
}

pub fn presolve_cover(context: &Context<'_>, cover: &Cover, rules: Rules) -> Result<(Cover, CoverPostsolve), Stopped> {
    let _span = context.stats.call(Method::CoverPresolve);
    let mut reducer = Reducer::new(context, cover, &cover.columns(context.budget)?, rules);
    let mut work_left = context.params.presolve_work * cover.size();
    loop {
        if let Some(row) = reducer.changed_rows.pop() {
            reducer.examine_row(row);
        } else if let Some(column) = reducer.changed_columns.pop().filter(|_| work_left > 0) {
            reducer.examine_column(column);
        } else {
            return reducer.finish();
        }
        let work = std::mem::replace(&mut reducer.work, 8);
        work_left = work_left.saturating_sub(work);
        reducer.pacer.spend(work)?;
    }
}

fn signature(row: &[u32]) -> u64 {
    row.iter().fold(0, |bits, column| bits | 1 << (column % 64))
}

struct Reducer<'a> {
    rules: Rules,
    wake_degree: u32,
    weights: Vec<u64>,
    /// A dropped row is empty.
    rows: Arena,
    /// May still list dropped rows.
    columns: Arena,
    /// By row: a bit for each of its columns, modulo 64, and perhaps some for columns that it has lost.
    signatures: Vec<u64>,
    degree: Vec<u32>,
    changed_rows: Queue,
    changed_columns: Queue,
    /// By column: equal to `stamp` while it is in the set at hand.
    marks: Vec<u64>,
    stamp: u64,
    scratch: Vec<u32>,
    steps: Vec<Step>,
    offset: u64,
    work: usize,
    pacer: Pacer<'a>,
}

impl<'a> Reducer<'a> {
    fn new(context: &'a Context<'a>, cover: &Cover, columns: &Lists<u32>, rules: Rules) -> Self {
        Self {
            rules,
            wake_degree: context.params.presolve_wake_degree,
            weights: cover.weights.clone(),
            rows: Arena::new(&cover.rows),
            signatures: cover.rows.iter().map(signature).collect(),
            degree: columns.iter().map(|rows| rows.len() as u32).collect(),
            columns: Arena::new(columns),
            changed_rows: Queue::full(cover.rows.len()),
            changed_columns: Queue::full(cover.len()),
            marks: vec![0; cover.len()],
            stamp: 0,
            scratch: Vec::new(),
            steps: Vec::new(),
            offset: 0,
            work: 0,
            pacer: context.budget.pacer(),
        }
    }

    fn finish(mut self) -> Result<(Cover, CoverPostsolve), Stopped> {
        let column: Vec<u32> =
            (0..self.weights.len() as u32).filter(|&column| self.degree[column as usize] > 0).collect();
        let mut new_column = vec![NONE; self.weights.len()];
        for (new, &old) in (0u32..).zip(&column) {
            new_column[old as usize] = new;
        }
        let mut cover =
            Cover { weights: column.iter().map(|&old| self.weights[old as usize]).collect(), ..Cover::default() };
        for row in (0..self.rows.count() as u32).map(|row| self.rows.get(row)).filter(|row| !row.is_empty()) {
            cover.rows.push(row.iter().map(|&old| new_column[old as usize])).sort_unstable();
            self.pacer.spend(4 * row.len())?;
        }
        Ok((cover, CoverPostsolve { offset: self.offset, column, steps: self.steps, column_count: self.weights.len() }))
    }

    /// Takes the column of a row that has one, or drops the rows that hold this one.
    ///
    /// The row `{a}` takes `a`. The row `{a, b}` drops `{a, b, c}`.
    fn examine_row(&mut self, row: u32) {
        let columns = self.rows.get(row);
        let Some(&rarest) = columns.iter().min_by_key(|&&column| self.degree[column as usize]) else { return };
        if columns.len() == 1 {
            return self.take(rarest);
        }
        self.stamp += 1;
        for &column in columns.iter() {
            self.marks[column as usize] = self.stamp;
        }
        let (len, own) = (columns.len(), signature(columns));
        self.signatures[row as usize] = own;
        self.tidy(rarest);
        self.work += len + self.columns.len(rarest) as usize;
        for index in 0..self.columns.len(rarest) as usize {
            let other = self.columns.get(rarest)[index];
            if own & !self.signatures[other as usize] != 0 {
                continue;
            }
            let columns = self.rows.get(other);
            self.work += columns.len();
            if other != row
                && columns.len() >= len
                && columns.iter().filter(|&&column| self.is_marked(column)).count() == len
            {
                self.drop_row(other);
            }
        }
    }

    fn examine_column(&mut self, column: u32) {
        if self.degree[column as usize] == 0 {
            return;
        }
        self.tidy(column);
        let may_change_size = self.rules == Rules::All;
        if self.weights[column as usize] == 0 && may_change_size {
            self.take(column);
        } else if self.has_substitute(column) || may_change_size && self.has_substitutes(column) {
            self.forbid(column);
        } else if !may_change_size || !self.fold(column) {
            self.take_if_it_can_replace_a_neighbour(column);
        }
    }

    /// Whether another column that is no heavier lies in all rows of this one.
    ///
    /// If the rows of `a=5` are `{a, b, c}` and `{a, b, d}`, then `b=3` does all that `a` does.
    fn has_substitute(&mut self, column: u32) -> bool {
        let (rows, weight) = (self.columns.get(column), self.weights[column as usize]);
        let is_candidate = |&&other: &&u32| {
            other != column
                && self.weights[other as usize] <= weight
                && self.degree[other as usize] >= rows.len() as u32
        };
        self.scratch.clear();
        self.scratch.extend(self.rows.get(rows[0]).iter().filter(is_candidate));
        for &row in rows[1..].iter().rev() {
            if self.scratch.is_empty() {
                break;
            }
            self.stamp += 1;
            for &other in self.rows.get(row).iter() {
                self.marks[other as usize] = self.stamp;
            }
            self.scratch.retain(|&other| self.marks[other as usize] == self.stamp);
            self.work += self.rows.len(row) as usize;
        }
        !self.scratch.is_empty()
    }

    /// Whether the lightest other columns of its rows are together no heavier than this one.
    ///
    /// If the rows of `a=5` are `{a, b}` and `{a, c}`, then `b=2` and `c=3` together do all that `a` does.
    fn has_substitutes(&mut self, column: u32) -> bool {
        self.stamp += 1;
        let mut allowance = self.weights[column as usize];
        for &row in self.columns.get(column) {
            let others = self.rows.get(row).iter().filter(|&&other| other != column);
            self.work += self.rows.len(row) as usize;
            let cost = |other: u32| if self.is_marked(other) { 0 } else { self.weights[other as usize] };
            let Some((cost, lightest)) = others.map(|&other| (cost(other), other)).min() else { return false };
            let Some(rest) = allowance.checked_sub(cost) else { return false };
            (allowance, self.marks[lightest as usize]) = (rest, self.stamp);
        }
        true
    }

    /// The other column of a row of two.
    #[inline]
    fn neighbour(&self, column: u32, row: u32) -> Option<u32> {
        match *self.rows.get(row) {
            [a, b] => Some(a ^ b ^ column),
            _ => None,
        }
    }

    /// Removes a column whose rows are one or two pairs, and which is lighter than its neighbours together.
    ///
    /// If the only row of `a=2` is `{a, b}`, then 2 is paid, `a` goes, and `b=5` becomes `b=3`. If the rows of `a=4` are
    /// `{a, b}` and `{a, c}`, then 4 is paid, `a` goes, and `b=3` and `c=2` become one column of weight 1.
    fn fold(&mut self, column: u32) -> bool {
        let weight = self.weights[column as usize];
        let kept = match *self.columns.get(column) {
            // It is taken just when its neighbour is not, so taking the neighbour saves its weight.
            [row] => {
                let Some(neighbour) = self.neighbour(column, row) else { return false };
                neighbour
            }
            // Taken with one neighbour it could give way to the other, so the two are taken together or not at all.
            [first, second] => {
                let (Some(a), Some(b)) = (self.neighbour(column, first), self.neighbour(column, second)) else {
                    return false;
                };
                if a == b || self.weights[a as usize].max(self.weights[b as usize]) > weight {
                    return false;
                }
                let (kept, merged) = if self.degree[a as usize] >= self.degree[b as usize] { (a, b) } else { (b, a) };
                self.drop_rows_of(column);
                self.merge_columns(kept, merged);
                kept
            }
            _ => return false,
        };
        self.drop_rows_of(column);
        self.weights[kept as usize] -= weight;
        self.offset += weight;
        self.steps.push(Step::TakeUnless { column, unless: kept });
        self.wake_neighbours(kept);
        true
    }

    fn merge_columns(&mut self, kept: u32, merged: u32) {
        self.steps.push(Step::TakeWith { column: merged, with: kept });
        self.weights[kept as usize] += self.weights[merged as usize];
        self.tidy(merged);
        self.scratch.clear();
        for &row in self.columns.get(merged) {
            if self.rows.get(row).contains(&kept) {
                self.rows.retain(row, |column| column != merged);
            } else {
                self.rows.replace(row, merged, kept);
                self.scratch.push(row);
                self.signatures[row as usize] |= signature(&[kept]);
            }
            self.changed_rows.push(row);
        }
        self.degree[merged as usize] = 0;
        self.degree[kept as usize] += self.scratch.len() as u32;
        self.columns.append(kept, &self.scratch);
    }

    /// A column that became lighter or larger may now replace others.
    fn wake_neighbours(&mut self, column: u32) {
        if self.degree[column as usize] <= self.wake_degree {
            self.tidy(column);
            for &row in self.columns.get(column) {
                for &other in self.rows.get(row).iter() {
                    self.changed_columns.push(other);
                }
            }
        }
        self.changed_columns.push(column);
    }

    /// Leaving a column out forces its neighbours in. If one of them is no lighter and the others meet its rows, the
    /// column can take its place.
    ///
    /// With the rows `{a, b}`, `{a, c}` and `{b, c}`, and no others for `b=4`, some optimum takes `a=3`.
    fn take_if_it_can_replace_a_neighbour(&mut self, column: u32) {
        self.stamp += 1;
        self.marks[column as usize] = self.stamp;
        self.scratch.clear();
        for &row in self.columns.get(column) {
            let Some(neighbour) = self.neighbour(column, row) else { continue };
            self.marks[neighbour as usize] = self.stamp;
            if self.weights[neighbour as usize] >= self.weights[column as usize] {
                self.scratch.push(neighbour);
            }
        }
        let mut work = self.columns.len(column) as usize;
        let mut is_needless = |neighbour: u32| {
            self.columns.get(neighbour).iter().map(|&row| self.rows.get(row)).all(|row| {
                work += 1 + row.len();
                row.is_empty() || row.iter().any(|&other| other != neighbour && self.is_marked(other))
            })
        };
        if self.scratch.iter().any(|&neighbour| is_needless(neighbour)) {
            self.take(column);
        }
        self.work += work;
    }

    #[inline]
    fn is_marked(&self, column: u32) -> bool {
        self.marks[column as usize] == self.stamp
    }

    fn tidy(&mut self, column: u32) {
        if self.columns.len(column) != self.degree[column as usize] {
            self.work += self.columns.len(column) as usize;
            self.columns.retain(column, |row| self.rows.len(row) > 0);
        }
    }

    fn take(&mut self, column: u32) {
        self.steps.push(Step::Take(column));
        self.offset += self.weights[column as usize];
        self.drop_rows_of(column);
    }

    fn forbid(&mut self, column: u32) {
        for &row in self.columns.get(column) {
            self.rows.retain(row, |other| other != column);
            self.changed_rows.push(row);
            self.work += self.rows.len(row) as usize;
            if let &[a, b] = self.rows.get(row) {
                self.changed_columns.push(a);
                self.changed_columns.push(b);
            }
        }
        self.degree[column as usize] = 0;
    }

    fn drop_rows_of(&mut self, column: u32) {
        for index in 0..self.columns.len(column) as usize {
            self.drop_row(self.columns.get(column)[index]);
        }
    }

    fn drop_row(&mut self, row: u32) {
        for &column in self.rows.get(row) {
            self.degree[column as usize] -= 1;
            self.changed_columns.push(column);
        }
        self.work += self.rows.len(row) as usize;
        self.rows.clear(row);
    }
}
