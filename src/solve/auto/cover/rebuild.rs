//! Finds light cuts without proof by large steps: give up a region of the cut, and meet its rows again in the best
//! way. The rows that the rest of the cut leaves unmet are few and mostly reduce away, so the exact methods do that.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::super::context::Context;
use super::super::solution::{Origin, Solution};
use super::Cover;
use crate::instance::{INFINITE, NONE};
use crate::solve::budget::Stopped;
use crate::solve::collections::Lists;

/// In entries of unmet rows.
const MIN_REGION: f64 = 200.0;
const MAX_REGION: f64 = 5000.0;

pub struct Rebuilder<'a> {
    cover: &'a Cover,
    columns: &'a Lists<u32>,
    /// The largest region for now. It adapts to what can be solved exactly.
    region_size: f64,
    rng: Xoshiro256PlusPlus,
    /// In the units of the simplex method's clock.
    pub work: u64,
}

impl<'a> Rebuilder<'a> {
    pub fn new(cover: &'a Cover, columns: &'a Lists<u32>, seed: u64) -> Self {
        Self { cover, columns, region_size: 1000.0, rng: Xoshiro256PlusPlus::seed_from_u64(seed), work: 0 }
    }

    /// Rebuilds regions of `best` until the clock reads `until`.
    pub fn run(&mut self, context: &Context<'_>, best: &mut Solution, until: u64) -> Result<(), Stopped> {
        let context = context.heuristic();
        let mut state = State::new(self.cover, self.columns, &best.cut);
        let mut ending = Ok(());
        while self.work < until && best.weight > best.bound && ending.is_ok() {
            let (released, unmet) = self.release(&mut state);
            let (rest, origin) = state.rest(&unmet);
            let before = Solution::feasible(released, &self.cover.weights);
            let found = super::solve(&context, &rest, INFINITE).map_or(Solution::UNKNOWN, |found| origin.lift(found));
            let growth = if found.is_settled(INFINITE) { 1.05 } else { 0.8 };
            self.region_size = (self.region_size * growth).clamp(MIN_REGION, MAX_REGION);
            self.work += 2000 + 200 * rest.size() as u64;
            best.weight -= before.weight.saturating_sub(found.weight);
            let kept = if found.weight <= before.weight { found } else { before };
            kept.cut.iter().for_each(|&column| state.set(column, true));
            ending = context.run.budget.check();
        }
        best.cut = (0..self.cover.len() as u32).filter(|&column| state.is_taken[column as usize]).collect();
        ending
    }

    /// Gives up taken columns around a random one. Returns them, and the rows that this leaves unmet.
    fn release(&mut self, state: &mut State<'_>) -> (Vec<u32>, Vec<u32>) {
        let (mut released, mut unmet, mut size) = (Vec::new(), Vec::new(), 0);
        // Columns that could meet an unmet row. One that is taken instead frees those that share its other rows.
        let mut frontier: Vec<u32> = Vec::new();
        let mut visits = 0;
        // Small regions gain most for their time, but only large ones get out of some corners.
        let wanted = MIN_REGION * (self.region_size / MIN_REGION).powf(self.rng.random::<f64>().powi(2));
        while (size as f64) < wanted && visits < 4 * wanted as usize {
            let column = match frontier.len() {
                0 => self.rng.random_range(0..self.cover.len() as u32),
                count => frontier.swap_remove(self.rng.random_range(0..count)),
            };
            for &row in &self.columns[column as usize] {
                visits += 1;
                let members = &self.cover.rows[row as usize];
                if state.met[row as usize] != 1 {
                    continue;
                }
                let Some(&taken) = members.iter().find(|&&member| state.is_taken[member as usize]) else { continue };
                state.set(taken, false);
                released.push(taken);
                for &row in self.columns[taken as usize].iter().filter(|&&row| state.met[row as usize] == 0) {
                    let members = &self.cover.rows[row as usize];
                    unmet.push(row);
                    size += members.len();
                    frontier.push(members[self.rng.random_range(0..members.len())]);
                }
            }
        }
        self.work += 4 * visits as u64;
        (released, unmet)
    }
}

struct State<'a> {
    cover: &'a Cover,
    columns: &'a Lists<u32>,
    is_taken: Vec<bool>,
    /// By row: how many of its columns are taken.
    met: Vec<u32>,
    /// All `NONE` between calls.
    local: Vec<u32>,
}

impl<'a> State<'a> {
    fn new(cover: &'a Cover, columns: &'a Lists<u32>, cut: &[u32]) -> Self {
        let (is_taken, met, local) = (vec![false; cover.len()], vec![0; cover.rows.len()], vec![NONE; cover.len()]);
        let mut state = Self { cover, columns, is_taken, met, local };
        cut.iter().for_each(|&column| state.set(column, true));
        state
    }

    fn set(&mut self, column: u32, is_taken: bool) {
        self.is_taken[column as usize] = is_taken;
        for &row in &self.columns[column as usize] {
            self.met[row as usize] = self.met[row as usize].wrapping_add_signed(if is_taken { 1 } else { -1 });
        }
    }

    /// The problem of meeting some rows. Its columns come in the order of the rows, so ties break anew each time.
    fn rest(&mut self, rows: &[u32]) -> (Cover, Origin) {
        let (mut rest, mut origin) = (Cover::default(), Origin::default());
        for &row in rows {
            for &column in &self.cover.rows[row as usize] {
                if self.local[column as usize] == NONE {
                    self.local[column as usize] = rest.len() as u32;
                    rest.weights.push(self.cover.weights[column as usize]);
                    origin.element.push(column);
                }
                rest.rows.add(self.local[column as usize]);
            }
            rest.rows.close().sort_unstable();
        }
        origin.element.iter().for_each(|&column| self.local[column as usize] = NONE);
        (rest, origin)
    }
}
