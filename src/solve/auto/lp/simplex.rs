//! The dual simplex method, with steepest-edge pricing and a ratio test that flips bounds.
//!
//! Row `i` reads `a·x - s = b`. The columns `x` lie in 0..1 and each slack `s` between 0 and the most that its row can
//! exceed `b`. With every variable boxed, any basis is dual feasible after some flips, so there is no first phase.
//! Nothing here is trusted: the search takes the duals as a hint and works its bounds out in integers.

use super::factor::Factor;
use super::ratio::{self, Breakpoint};
use super::vector::{Lanes, Vector, for_each_bit};
use crate::instance::NONE;
use crate::solve::budget::{Pacer, Stopped};
use crate::solve::collections::Lists;
use crate::solve::run::Run;
use crate::solve::stats::{Count, Recorder};

pub const FEASIBILITY: f64 = 1e-7;
const PIVOT: f64 = 1e-7;
/// The most updates between two factorizations, probes included.
const MAX_UPDATES: usize = 256;
/// The most steps of one probe.
pub const MAX_PROBE_STEPS: usize = 64;

/// Where a variable stands in a basis.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Standing {
    /// With the squared length of its row of the inverse.
    Basic(f32),
    Lower,
    Upper,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Optimal,
    /// The objective reached the cutoff. An infeasible program ends this way too.
    Cutoff,
    StepLimit,
}

#[derive(Clone, Copy, Default)]
struct Basic {
    value: f64,
    lower: f64,
    upper: f64,
    edge_weight: f64,
}

impl Basic {
    #[inline]
    fn infeasibility(&self) -> f64 {
        larger(self.lower - self.value, self.value - self.upper)
    }
}

/// All that a step changes, but for the factors.
#[derive(Default)]
struct State {
    /// By position.
    basics: Vec<Basic>,
    variable_at: Vec<u32>,
    infeasible: Vec<u64>,
    /// By variable: the columns, then the slacks.
    reduced_cost: Vec<f64>,
    /// 1 at the lower bound, -1 at the upper, 0 if basic or fixed.
    direction: Vec<f64>,
    position: Vec<u32>,
    objective: f64,
}

impl State {
    fn copy_from(&mut self, other: &Self) {
        self.basics.clone_from(&other.basics);
        self.variable_at.clone_from(&other.variable_at);
        self.infeasible.clone_from(&other.infeasible);
        self.reduced_cost.clone_from(&other.reduced_cost);
        self.direction.clone_from(&other.direction);
        self.position.clone_from(&other.position);
        self.objective = other.objective;
    }

    #[inline]
    fn shift(&mut self, position: usize, amount: f64) {
        let basic = &mut self.basics[position];
        basic.value += amount;
        self.infeasible[position / 64] |= u64::from(basic.infeasibility() > FEASIBILITY) << (position % 64);
    }
}

pub struct Simplex<'a> {
    rows: Lists<(u32, f64)>,
    columns: Lists<(u32, f64)>,
    right_side: Vec<f64>,
    /// By variable.
    bounds: Vec<[f64; 2]>,
    costs: Vec<f64>,
    state: State,
    saved: State,
    factor: Factor,
    is_stale: bool,

    /// Work that the updates have added since the last factorization.
    update_work: usize,
    inverse_row: Vector,
    /// Its lanes: the entering column, the row of the inverse, and what flips add to the rows.
    solved: Vector<Lanes>,
    pivot_row: Vector,
    inverse_entries: Vec<(u32, f64)>,
    pivot_entries: Vec<(u32, f64)>,
    breakpoints: Vec<Breakpoint>,
    pacer: Pacer<'a>,
    stats: &'a Recorder,
    /// Counts entries read, as a clock that does not depend on the machine.
    pub work: u64,
}

impl<'a> Simplex<'a> {
    pub fn new(run: &'a Run<'a>) -> Self {
        Self {
            rows: Lists::default(),
            columns: Lists::default(),
            right_side: Vec::new(),
            bounds: Vec::new(),
            costs: Vec::new(),
            state: State::default(),
            saved: State::default(),
            factor: Factor::default(),
            is_stale: true,

            update_work: 0,
            inverse_row: Vector::default(),
            solved: Vector::default(),
            pivot_row: Vector::default(),
            inverse_entries: Vec::new(),
            pivot_entries: Vec::new(),
            breakpoints: Vec::new(),
            pacer: run.budget.pacer(),
            stats: &run.budget.stats,
            work: 0,
        }
    }

    /// Starts on a new program. `bounds` is by column; `costs` and `basis` are by variable.
    pub fn load(
        &mut self,
        rows: &Lists<(u32, i32)>,
        right_side: &[i64],
        bounds: impl Iterator<Item = [f64; 2]>,
        costs: impl Iterator<Item = f64>,
        basis: impl Iterator<Item = Standing>,
    ) {
        self.bounds.clear();
        self.bounds.extend(bounds);
        let columns = self.bounds.len();
        self.right_side.clear();
        self.right_side.extend(right_side.iter().map(|&b| b as f64));
        self.rows.clear();
        for (row, b) in rows.iter().zip(&self.right_side) {
            let row = self.rows.push(row.iter().map(|&(column, a)| (column, f64::from(a))));
            // One more than a slack can reach, so that it is never fixed and seldom flips.
            self.bounds.push([0.0, (row.iter().map(|entry| entry.1.max(0.0)).sum::<f64>() - b).max(0.0) + 1.0]);
        }
        let entries = self.rows.iter().zip(0u32..).flat_map(|(row, i)| row.iter().map(move |&(j, a)| (j, (i, a))));
        self.columns = Lists::grouped(columns, entries);
        self.costs.clear();
        self.costs.extend(costs);
        let state = &mut self.state;
        state.basics.clear();
        state.direction.clear();
        state.position.clear();
        for (standing, [lower, upper]) in basis.zip(&self.bounds) {
            let direction = if standing == Standing::Upper { -1.0 } else { 1.0 };
            if let Standing::Basic(edge_weight) = standing {
                state.position.push(state.basics.len() as u32);
                state.basics.push(Basic { edge_weight: edge_weight.into(), ..Basic::default() });
            } else {
                state.position.push(NONE);
            }
            state.direction.push(if lower == upper || matches!(standing, Standing::Basic(_)) {
                0.0
            } else {
                direction
            });
        }
        self.inverse_row.resize(rows.len() + MAX_UPDATES + MAX_PROBE_STEPS);
        self.solved.resize(self.inverse_row.values.len());
        self.pivot_row.resize(columns);
        self.is_stale = true;
        self.work += 4 * rows.items().len() as u64;
    }

    pub fn objective(&self) -> f64 {
        self.state.objective
    }

    pub fn standing(&self, variable: usize) -> Standing {
        match self.state.basics.get(self.state.position[variable] as usize) {
            Some(basic) => Standing::Basic(basic.edge_weight as f32),
            None if self.state.direction[variable] < 0.0 => Standing::Upper,
            None => Standing::Lower,
        }
    }

    pub fn value(&self, variable: usize) -> f64 {
        match self.state.basics.get(self.state.position[variable] as usize) {
            Some(basic) => basic.value,
            None => self.bounds[variable][usize::from(self.state.direction[variable] < 0.0)],
        }
    }

    /// By row: the reduced cost of its slack, which is its dual plus the slack's cost.
    pub fn slack_reduced_costs(&self) -> &[f64] {
        &self.state.reduced_cost[self.columns.len()..]
    }

    /// Factors the basis and works out duals and values afresh.
    fn refresh(&mut self) -> Result<(), Stopped> {
        let columns = self.columns.len();
        let state = &mut self.state;
        let basic: Vec<u32> = (0..columns as u32).filter(|&column| state.position[column as usize] != NONE).collect();
        let is_tight: Vec<bool> = state.position[columns..].iter().map(|&position| position == NONE).collect();
        state.variable_at = self.factor.build(&self.columns, &basic, &is_tight, &mut self.pacer)?;
        state.basics = (state.variable_at.iter().map(|&variable| variable as usize))
            .map(|variable| {
                let [lower, upper] = self.bounds[variable];
                let edge_weight =
                    state.basics.get(state.position[variable] as usize).map_or(1.0, |old| old.edge_weight);
                Basic { value: 0.0, lower, upper, edge_weight }
            })
            .collect();
        state.position.fill(NONE);
        for (position, &variable) in state.variable_at.iter().enumerate() {
            state.position[variable as usize] = position as u32;
            if self.costs[variable as usize] != 0.0 {
                self.inverse_row.add(position, self.costs[variable as usize]);
            }
        }
        self.factor.solve_row(&mut self.inverse_row);
        state.reduced_cost.clone_from(&self.costs);
        self.inverse_row.drain(|position, dual| {
            let row = self.factor.row_at[position] as usize;
            state.reduced_cost[columns + row] += dual;
            self.rows[row].iter().for_each(|&(column, a)| state.reduced_cost[column as usize] -= dual * a);
        });

        self.factor
            .position_of
            .iter()
            .zip(&self.right_side)
            .for_each(|(&position, &b)| self.solved.add(position as usize, [b, 0.0, 0.0, 0.0]));
        for variable in 0..self.bounds.len() {
            let (state, [lower, upper]) = (&mut self.state, self.bounds[variable]);
            let (cost, direction) = (&mut state.reduced_cost[variable], &mut state.direction[variable]);
            if state.position[variable] != NONE {
                (*cost, *direction) = (0.0, 0.0);
                continue;
            } else if lower != upper && (*cost * *direction < 0.0 || *direction == 0.0) {
                // A flip would undo much work for a wrong sign that is only noise; move the cost instead.
                if cost.abs() < 100.0 * ratio::OPTIMALITY && *direction != 0.0 {
                    self.costs[variable] -= std::mem::take(cost);
                } else {
                    *direction = if *cost < 0.0 { -1.0 } else { 1.0 };
                }
            }
            let value = if *direction < 0.0 { upper } else { lower };
            if value != 0.0 {
                add_column(&self.columns, &self.factor, &mut self.solved, variable, [-value, 0.0, 0.0, 0.0]);
            }
        }
        self.factor.solve(&mut self.solved);
        let state = &mut self.state;
        state.infeasible.clear();
        state.infeasible.resize(self.solved.values.len().div_ceil(64), 0);
        self.factor.drain_solved(&mut self.solved, |position, [value, ..]| state.shift(position, value));
        self.state.objective = (0..self.costs.len()).map(|variable| self.costs[variable] * self.value(variable)).sum();
        (self.is_stale, self.update_work) = (false, 0);
        self.work += 16 * self.factor.entries() as u64;
        self.pacer.spend(self.rows.items().len())
    }

    pub fn solve(&mut self, cutoff: f64, max_steps: usize) -> Result<Ending, Stopped> {
        for _ in 0..max_steps {
            if self.is_stale || self.factor.updates() >= MAX_UPDATES || self.update_work > 48 * self.factor.entries() {
                self.refresh()?;
            }
            if let Some(ending) = self.step(cutoff)? {
                return Ok(ending);
            }
        }
        if self.is_stale {
            self.refresh()?;
        }
        Ok(Ending::StepLimit)
    }

    /// Holds a variable at 0, or at 1 or more, for up to `max_steps` steps. Shows the result to `look`, then undoes it
    /// all. Returns `None` if the variable is not basic.
    pub fn probe<T>(
        &mut self,
        variable: usize,
        is_raised: bool,
        cutoff: f64,
        max_steps: usize,
        look: impl FnOnce(&Self, Ending) -> T,
    ) -> Result<Option<T>, Stopped> {
        let position = self.state.position[variable] as usize;
        if position >= self.state.basics.len() {
            return Ok(None);
        }
        self.saved.copy_from(&self.state);
        let (updates, update_work, bounds) = (self.factor.updates(), self.update_work, self.bounds[variable]);
        self.bounds[variable] = if is_raised { [1.0, bounds[1]] } else { [0.0; 2] };
        [self.state.basics[position].lower, self.state.basics[position].upper] = self.bounds[variable];
        self.state.shift(position, 0.0);
        let mut ending = None;
        for _ in 0..max_steps.min(MAX_PROBE_STEPS) {
            ending = self.step(cutoff)?;
            if ending.is_some() || self.is_stale {
                break;
            }
        }
        let seen = look(self, ending.unwrap_or(Ending::StepLimit));
        std::mem::swap(&mut self.state, &mut self.saved);
        self.factor.roll_back(updates);
        (self.bounds[variable], self.update_work, self.is_stale) = (bounds, update_work, false);
        self.work += self.bounds.len() as u64;
        Ok(Some(seen))
    }

    /// The basic variable that is furthest outside its bounds, for the length of its edge.
    fn leaving_position(&mut self) -> Option<usize> {
        let State { basics, infeasible, .. } = &mut self.state;
        let (mut best, mut best_merit) = (None, 0.0);
        for (index, word) in infeasible.iter_mut().enumerate() {
            for_each_bit(&[*word], |bit| {
                let basic = &basics[64 * index + bit];
                let distance = basic.infeasibility();
                if distance <= FEASIBILITY {
                    *word &= !(1 << bit);
                } else if distance * distance > best_merit * basic.edge_weight {
                    (best, best_merit) = (Some(64 * index + bit), distance * distance / basic.edge_weight);
                }
            });
        }
        best
    }

    /// Fills `pivot_entries` with the row of the tableau at a position, and returns the work that took.
    fn price(&mut self, position: usize) -> usize {
        self.inverse_row.add(position, 1.0);
        self.factor.solve_row(&mut self.inverse_row);
        self.inverse_row.list(&mut self.inverse_entries, |value| value);
        self.inverse_row.clear();
        let mut work = 0;
        self.pivot_entries.clear();
        for &(position, value) in &self.inverse_entries {
            let row = self.factor.row_at[position as usize];
            self.pivot_row.add_multiple(value, &self.rows[row as usize]);
            self.pivot_entries.push((self.columns.len() as u32 + row, -value));
            work += 8 + self.rows[row as usize].len();
        }
        self.pivot_row.drain(|column, value| self.pivot_entries.push((column as u32, value)));
        work
    }

    fn step(&mut self, cutoff: f64) -> Result<Option<Ending>, Stopped> {
        if self.state.objective >= cutoff {
            return Ok(Some(Ending::Cutoff));
        }
        let Some(position) = self.leaving_position() else { return Ok(Some(Ending::Optimal)) };
        self.stats.add(Count::SimplexSteps, 1);
        let work = 2 * self.price(position) + self.factor.update_entries() + self.state.infeasible.len() * 8 + 100;
        self.update_work += self.factor.update_entries() + 4 * self.factor.updates();
        self.work += work as u64;

        let (leaving, state) = (self.state.basics[position], &mut self.state);
        let (sign, target) = if leaving.value > leaving.upper { (1.0, leaving.upper) } else { (-1.0, leaving.lower) };
        self.breakpoints.clear();
        self.breakpoints.resize(self.pivot_entries.len(), Breakpoint::default());
        let mut count = 0;
        for &(variable, entry) in &self.pivot_entries {
            let direction = state.direction[variable as usize];
            let (rate, room) = (sign * entry * direction, state.reduced_cost[variable as usize] * direction);
            self.breakpoints[count] = Breakpoint { variable, rate, room };
            count += usize::from(rate > PIVOT);
        }
        let range = |variable: u32| self.bounds[variable as usize][1] - self.bounds[variable as usize][0];
        let choice =
            ratio::choose(&mut self.breakpoints[..count], leaving.infeasibility(), cutoff - state.objective, range);
        let flips = &self.breakpoints[..choice.flips];

        let [mut pivot, mut flipped] = [0.0; 2];
        if let Some(entering) = choice.entering {
            add_column(&self.columns, &self.factor, &mut self.solved, entering.variable as usize, [1.0, 0.0, 0.0, 0.0]);
            self.inverse_entries
                .iter()
                .for_each(|&(position, value)| self.solved.add(position as usize, [0.0, value, 0.0, 0.0]));
            for flip in flips {
                let change = state.direction[flip.variable as usize] * range(flip.variable);
                add_column(
                    &self.columns,
                    &self.factor,
                    &mut self.solved,
                    flip.variable as usize,
                    [0.0, 0.0, change, 0.0],
                );
            }
            self.factor.solve(&mut self.solved);
            [pivot, _, flipped, _] = self.factor.solved(position, self.solved.values[position]);
            // The pivot has now been found from its row and from its column. If they differ, the factors have decayed.
            let has_decayed = (pivot.abs() - entering.rate).abs() > 1e-6 * entering.rate && self.factor.updates() > 0;
            if has_decayed || pivot.abs() < PIVOT / 2.0 {
                self.solved.clear();
                self.is_stale = true;
                return self.pacer.spend(work).map(|()| None);
            }
        }
        let dual_step = sign * choice.step;
        self.pivot_entries
            .iter()
            .for_each(|&(variable, entry)| state.reduced_cost[variable as usize] -= dual_step * entry);
        state.objective += choice.gain;
        let Some(entering) = choice.entering.map(|entering| entering.variable as usize) else {
            // The duals have gone along a ray to beyond the cutoff, and belong to no basis any more.
            self.is_stale = true;
            return Ok(Some(Ending::Cutoff));
        };

        flips.iter().for_each(|flip| state.direction[flip.variable as usize] *= -1.0);
        let primal_step = (leaving.value - flipped - target) / pivot;
        let edge_weight = self.inverse_entries.iter().map(|entry| entry.1 * entry.1).sum::<f64>() / (pivot * pivot);
        let overlap_factor = -2.0 / pivot;
        self.factor.drain_solved(&mut self.solved, |other, [entry, overlap, flipped, _]| {
            let weight = &mut state.basics[other].edge_weight;
            *weight = larger(*weight + entry * (entry * edge_weight + overlap_factor * overlap), 1e-4);
            state.shift(other, -primal_step * entry - flipped);
        });

        let left = std::mem::replace(&mut state.variable_at[position], NONE) as usize;
        state.basics[position] = Basic::default();
        (state.position[left], state.reduced_cost[left]) = (NONE, -dual_step);
        state.direction[left] = if leaving.lower == leaving.upper { 0.0 } else { -sign };
        let [lower, upper] = self.bounds[entering];
        let value = if state.direction[entering] < 0.0 { upper } else { lower };
        (state.position[entering], state.reduced_cost[entering]) = (state.basics.len() as u32, 0.0);
        state.direction[entering] = 0.0;
        state.variable_at.push(entering as u32);
        state.basics.push(Basic { value, lower, upper, edge_weight });
        state.shift(state.basics.len() - 1, primal_step);
        self.factor.update(position, pivot);
        self.pacer.spend(work).map(|()| None)
    }
}

/// Adds a multiple of a variable's column to a vector over positions.
#[inline]
fn add_column(
    columns: &Lists<(u32, f64)>,
    factor: &Factor,
    vector: &mut Vector<Lanes>,
    variable: usize,
    multiple: Lanes,
) {
    let mut add = |row: usize, a: f64| vector.add(factor.position_of[row] as usize, multiple.map(|lane| lane * a));
    match variable.checked_sub(columns.len()) {
        Some(row) => add(row, -1.0),
        None => columns[variable].iter().for_each(|&(row, a)| add(row as usize, a)),
    }
}

/// One instruction, where `f64::max` takes several to look after NaN.
#[inline]
fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}
