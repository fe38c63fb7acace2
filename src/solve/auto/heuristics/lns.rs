//! Large neighbourhood search: give up a region of the cut, and meet its rows again in the best way. The rows that the
//! rest of the cut leaves unmet are few and mostly presolve away, so exact methods can do that.
//!
//! Invariant: between steps the taken columns meet every row, and their cost never rises. Under a size bound that
//! cost has a price on size, which rises while the cut is too large and falls while it has room. After Shaw, "Using
//! constraint programming and local search methods to solve vehicle routing problems", CP 1998.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::instance::NONE;
use crate::solve::auto::context::Context;
use crate::solve::auto::model::{ColumnId, Cover, Id, Incumbent, Postsolve, PostsolveMap, Problem, Solution};
use crate::solve::budget::Stopped;
use crate::solve::collections::Lists;
use crate::solve::stats::Method;

/// Solves a neighbourhood as far as a quick look does.
pub type NeighbourhoodSolver<'a> = dyn Fn(&Cover, &mut Incumbent<'_, ColumnId>) -> Result<(), Stopped> + 'a;

/// A size bound, and a guess at the price on size under which the cheapest cuts just fit it.
#[derive(Clone, Copy)]
pub struct SizeLimit {
    pub max_size: usize,
    pub price: f64,
}

pub struct Lns<'a> {
    context: &'a Context<'a>,
    cover: &'a Cover,
    columns: &'a Lists<u32>,
    /// The largest neighbourhood for now, in entries of unmet rows. It adapts to what can be solved exactly.
    max_size: f64,
    rng: Xoshiro256PlusPlus,
    pub work: u64,
}

struct Neighbourhood {
    /// The columns that were given up.
    released: Vec<ColumnId>,
    /// The rows that this left unmet.
    unmet: Vec<u32>,
}

impl<'a> Lns<'a> {
    pub fn new(context: &'a Context<'a>, cover: &'a Cover, columns: &'a Lists<u32>, seed: u64) -> Self {
        let rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        Self { context, cover, columns, max_size: context.params.lns_first_size, rng, work: 0 }
    }

    /// Improves `best`, which must have a cut, until the clock reads `until`.
    pub fn run(
        &mut self,
        best: &mut Solution<ColumnId>,
        size_limit: Option<SizeLimit>,
        until: u64,
        solver: &NeighbourhoodSolver<'_>,
    ) -> Result<(), Stopped> {
        debug_assert!(best.has_cut());
        let _span = self.context.stats.call_as_whole(Method::Lns);
        let mut current = Current::new(self.cover, self.columns, &best.cut);
        let (max_size, mut price) = size_limit.map_or((usize::MAX, 0.0), |limit| (limit.max_size, limit.price));
        // No sum of costs may reach 2^63.
        let max_price = (i64::MAX as u64 - self.cover.weights.iter().sum::<u64>()) / self.cover.len() as u64;
        let mut ending = Ok(());
        while self.work < until && best.weight > best.bound && ending.is_ok() {
            ending = self.step(&mut current, (price as u64).min(max_price), solver);
            if current.size <= max_size && current.weight < best.weight {
                best.weight = current.weight;
                // Without a size bound the last cut is the best, and is read off at the end.
                if size_limit.is_some() {
                    best.cut = current.cut();
                }
            }
            if size_limit.is_some() && current.size != max_size {
                let step = self.context.params.lns_price_step;
                price = if current.size > max_size { price.max(1.0) * step } else { price / step };
            }
        }
        if current.size <= max_size && current.weight == best.weight {
            best.cut = current.cut();
        }
        ending
    }

    /// Gives up one neighbourhood, and meets its rows again at no more cost: weight, and `price` for each column.
    fn step(&mut self, current: &mut Current<'_>, price: u64, solver: &NeighbourhoodSolver<'_>) -> Result<(), Stopped> {
        let params = self.context.params;
        let Neighbourhood { released, unmet } = self.release(current);
        let (mut rest, postsolve) = current.rest(&unmet);
        for weight in &mut rest.weights {
            *weight += price;
        }
        let mut incumbent = Incumbent::silent();
        let ending = solver(&rest, &mut incumbent).and_then(|()| self.context.budget.check());
        let growth = if incumbent.is_proven() { params.lns_growth } else { params.lns_shrinkage };
        self.max_size = (self.max_size * growth).min(params.lns_max_size).max(params.lns_min_size);
        self.work += params.lns_call_work + params.lns_entry_work * rest.size() as u64;

        let cost: u64 = released.iter().map(|column| self.cover.weights[column.index()] + price).sum();
        let found = postsolve.postsolve(incumbent.into_solution());
        // On a tie the new cut stays, so that the search keeps moving.
        for column in if found.weight <= cost { found.cut } else { released } {
            current.set(column.0, true);
        }
        ending
    }

    /// Gives up taken columns around a random one.
    fn release(&mut self, current: &mut Current<'_>) -> Neighbourhood {
        let (mut released, mut unmet, mut size) = (Vec::new(), Vec::new(), 0);
        // Columns that could meet an unmet row. One that is taken instead frees those that share its other rows.
        let mut frontier: Vec<u32> = Vec::new();
        let mut visits = 0;
        let params = self.context.params;
        let min_size = params.lns_min_size;
        let wanted = min_size * (self.max_size / min_size).powf(self.rng.random::<f64>().powi(params.lns_small_bias));
        while (size as f64) < wanted && visits < params.lns_visits * wanted as usize {
            let column = match frontier.len() {
                0 => self.rng.random_range(0..self.cover.len() as u32),
                count => frontier.swap_remove(self.rng.random_range(0..count)),
            };
            for &row in &self.columns[column as usize] {
                visits += 1;
                let members = &self.cover.rows[row as usize];
                if current.met[row as usize] != 1 {
                    continue;
                }
                let Some(&taken) = members.iter().find(|&&member| current.is_taken[member as usize]) else { continue };
                current.set(taken, false);
                released.push(ColumnId(taken));
                for &row in self.columns[taken as usize].iter().filter(|&&row| current.met[row as usize] == 0) {
                    let members = &self.cover.rows[row as usize];
                    unmet.push(row);
                    size += members.len();
                    frontier.push(members[self.rng.random_range(0..members.len())]);
                }
            }
        }
        self.work += 4 * visits as u64;
        Neighbourhood { released, unmet }
    }
}

struct Current<'a> {
    cover: &'a Cover,
    columns: &'a Lists<u32>,
    is_taken: Vec<bool>,
    /// Of the taken columns.
    weight: u64,
    size: usize,
    /// By row: how many of its columns are taken.
    met: Vec<u32>,
    /// All `NONE` between calls.
    local: Vec<u32>,
}

impl<'a> Current<'a> {
    fn new(cover: &'a Cover, columns: &'a Lists<u32>, cut: &[ColumnId]) -> Self {
        let (is_taken, met, local) = (vec![false; cover.len()], vec![0; cover.rows.len()], vec![NONE; cover.len()]);
        let mut current = Self { cover, columns, is_taken, weight: 0, size: 0, met, local };
        for column in cut {
            current.set(column.0, true);
        }
        current
    }

    fn set(&mut self, column: u32, is_taken: bool) {
        self.is_taken[column as usize] = is_taken;
        let weight = self.cover.weights[column as usize];
        (self.weight, self.size) =
            if is_taken { (self.weight + weight, self.size + 1) } else { (self.weight - weight, self.size - 1) };
        for &row in &self.columns[column as usize] {
            self.met[row as usize] = self.met[row as usize].wrapping_add_signed(if is_taken { 1 } else { -1 });
        }
    }

    fn cut(&self) -> Vec<ColumnId> {
        (0..self.cover.len()).filter(|&column| self.is_taken[column]).map(ColumnId::new).collect()
    }

    /// The problem of meeting some rows. Its columns come in the order of the rows, so ties break anew each time.
    fn rest(&mut self, rows: &[u32]) -> (Cover, PostsolveMap<ColumnId>) {
        let (mut rest, mut postsolve) = (Cover::default(), PostsolveMap::default());
        for &row in rows {
            for &column in &self.cover.rows[row as usize] {
                if self.local[column as usize] == NONE {
                    self.local[column as usize] = rest.len() as u32;
                    rest.weights.push(self.cover.weights[column as usize]);
                    postsolve.original.push(ColumnId(column));
                }
                rest.rows.add(self.local[column as usize]);
            }
            rest.rows.close().sort_unstable();
        }
        for column in &postsolve.original {
            self.local[column.index()] = NONE;
        }
        (rest, postsolve)
    }
}
