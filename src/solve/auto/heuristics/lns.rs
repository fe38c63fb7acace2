//! Large neighbourhood search: give up a region of the cut, and meet its rows again in the best way. The rows that the
//! rest of the cut leaves unmet are few and mostly presolve away, so exact methods can do that.
//!
//! Invariant: between steps the taken columns meet every row, and their weight never rises. After Shaw, "Using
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
        until: u64,
        solver: &NeighbourhoodSolver<'_>,
    ) -> Result<(), Stopped> {
        debug_assert!(best.has_cut());
        let _span = self.context.stats.call_as_whole(Method::Lns);
        let params = self.context.params;
        let mut current = Current::new(self.cover, self.columns, &best.cut);
        let mut ending = Ok(());
        while self.work < until && best.weight > best.bound && ending.is_ok() {
            let Neighbourhood { released, unmet } = self.release(&mut current);
            let (rest, postsolve) = current.rest(&unmet);
            let mut incumbent = Incumbent::silent();
            ending = solver(&rest, &mut incumbent).and_then(|()| self.context.budget.check());
            let growth = if incumbent.is_proven() { params.lns_growth } else { params.lns_shrinkage };
            self.max_size = (self.max_size * growth).min(params.lns_max_size).max(params.lns_min_size);
            self.work += params.lns_call_work + params.lns_entry_work * rest.size() as u64;

            let before = Solution::feasible(released, &self.cover.weights);
            let found = postsolve.postsolve(incumbent.into_solution());
            best.weight -= before.weight.saturating_sub(found.weight);
            // On a tie the new cut stays, so that the search keeps moving.
            let kept = if found.weight <= before.weight { found } else { before };
            for column in kept.cut {
                current.set(column.0, true);
            }
        }
        best.cut = (0..self.cover.len()).filter(|&column| current.is_taken[column]).map(ColumnId::new).collect();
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
    /// By row: how many of its columns are taken.
    met: Vec<u32>,
    /// All `NONE` between calls.
    local: Vec<u32>,
}

impl<'a> Current<'a> {
    fn new(cover: &'a Cover, columns: &'a Lists<u32>, cut: &[ColumnId]) -> Self {
        let (is_taken, met, local) = (vec![false; cover.len()], vec![0; cover.rows.len()], vec![NONE; cover.len()]);
        let mut current = Self { cover, columns, is_taken, met, local };
        for column in cut {
            current.set(column.0, true);
        }
        current
    }

    fn set(&mut self, column: u32, is_taken: bool) {
        self.is_taken[column as usize] = is_taken;
        for &row in &self.columns[column as usize] {
            self.met[row as usize] = self.met[row as usize].wrapping_add_signed(if is_taken { 1 } else { -1 });
        }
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
