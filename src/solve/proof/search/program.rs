//! A node's linear program, and the bound that its duals prove.
//!
//! Floating point only proposes duals. They are rounded to fixed point, and [`Bound`] works out in integers exactly
//! what the checker will find in their sum with the cutoff.

use super::node::Node;
use super::rows::Rows;
use crate::instance::NONE;
use crate::solve::auto::leaves::{BasisStatus, Choice, Cover, LpStatus, Simplex};
use crate::solve::budget::Stopped;
use crate::solve::collections::Lists;

/// Duals are whole multiples of 2 to minus this.
pub const FRACTION_BITS: u32 = 20;
const ONE: i128 = 1 << FRACTION_BITS;
/// With entries below 2^7 and fewer than 2^32 of them, no sum reaches 2^127.
const MAX_DUAL: i128 = 1 << 86;
/// Costs fall by up to this share, so that the simplex method does not stall among ties.
const PERTURBATION: f64 = 1e-6;
/// Once the gap has shrunk by this factor floating point cannot see it, and the program is solved again for the costs
/// that the duals leave. Each such round gains four digits, and a weight has at most 19.
const RESOLUTION: i128 = 10_000;
const MAX_REFINEMENTS: usize = 5;
/// A program that takes this many steps for each row and column is cycling.
const CYCLING_STEPS: usize = 50;

/// Its columns are the node's open ones that are in some row, and the decided ones that are still in the basis.
pub struct Program {
    /// By column: its number in the search.
    pub columns: Vec<u32>,
    pub choices: Vec<Choice>,
    /// The node's unmet rows, in their order.
    pub cover: Cover,
    /// The node's active rows, in their order.
    pub rows: Lists<(u32, i32)>,
    pub rhs: Vec<i64>,
    /// The most that the open columns may weigh in a cut that is lighter than the target.
    pub allowance: u64,
}

impl Program {
    pub fn new(node: &Node, rows: &Rows<'_>, weights: &[u64], allowance: u64) -> Self {
        let mut program = Self {
            columns: Vec::new(),
            choices: Vec::new(),
            cover: Cover::default(),
            rows: Lists::default(),
            rhs: Vec::new(),
            allowance,
        };
        let mut is_needed: Vec<bool> =
            node.statuses.iter().map(|status| matches!(status, BasisStatus::Basic(_))).collect();
        for row in node.unmet.iter().copied().chain(node.active.iter().map(|active| active.row)) {
            for &(column, _) in &rows.get(row).entries {
                is_needed[column as usize] |= node.is_open(column);
            }
        }
        let mut place = vec![NONE; weights.len()];
        for column in (0..weights.len()).filter(|&column| is_needed[column]) {
            place[column] = program.columns.len() as u32;
            program.columns.push(column as u32);
            program.choices.push(if node.is_open(column as u32) { Choice::Open } else { Choice::Forbidden });
            program.cover.weights.push(weights[column]);
        }
        for &row in &node.unmet {
            let open = rows.get(row).entries.iter().filter(|&&(column, _)| node.is_open(column));
            program.cover.rows.push(open.map(|&(column, _)| place[column as usize]));
        }
        for row in node.active.iter().map(|active| rows.get(active.row)) {
            let entries = row.entries.iter().map(|&(column, a)| (place[column as usize], a));
            program.rows.push(entries.filter(|&(column, _)| column != NONE));
            program.rhs.push(row.open_rhs(&node.choices));
        }
        program
    }

    pub fn len(&self) -> usize {
        self.columns.len()
    }

    pub fn size(&self) -> usize {
        self.len() + self.rows.items().len() + self.cover.rows.items().len()
    }

    /// Solves it from the node's basis, and leaves the new basis there.
    pub fn solve(&self, simplex: &mut Simplex<'_>, node: &mut Node) -> Result<Solution, Stopped> {
        let mut scaling = Scaling::new(self, Bound::new(self, vec![0; self.rows.len()]));
        let mut refinements = 0;
        loop {
            scaling.load(self, node, simplex);
            let status = simplex.solve(scaling.limit, CYCLING_STEPS * (10 + self.len() + self.rows.len()))?;
            let bound = Bound::new(self, scaling.duals(simplex));
            for (place, &column) in self.columns.iter().enumerate() {
                node.statuses[column as usize] = simplex.status(place);
            }
            for (place, active) in (self.len()..).zip(&mut node.active) {
                active.status = simplex.status(place);
            }
            let is_blurred = bound.slack < scaling.base.slack / RESOLUTION || status == LpStatus::Cutoff;
            if bound.refutes() || !is_blurred || refinements == MAX_REFINEMENTS {
                let values = (0..self.len() + self.rows.len()).map(|variable| simplex.value(variable)).collect();
                return Ok(Solution { bound, scaling, values, is_optimal: status == LpStatus::Optimal, refinements });
            }
            scaling = Scaling::new(self, bound);
            refinements += 1;
        }
    }
}

pub struct Solution {
    pub bound: Bound,
    pub scaling: Scaling,
    /// By column, then the slack of each row.
    pub values: Vec<f64>,
    /// If not, the bound holds all the same, but the values mean little.
    pub is_optimal: bool,
    pub refinements: usize,
}

/// The sum of the rows times their duals, and of the cutoff. All is in fixed point.
pub struct Bound {
    pub duals: Vec<i128>,
    reduced_costs: Vec<i128>,
    /// How far the bound is below the allowance.
    slack: i128,
}

impl Bound {
    fn new(program: &Program, duals: Vec<i128>) -> Self {
        let mut reduced_costs: Vec<i128> = program.cover.weights.iter().map(|&w| ONE * i128::from(w)).collect();
        let mut slack = ONE * i128::from(program.allowance);
        for (row, &dual) in duals.iter().enumerate().filter(|&(_, &dual)| dual > 0) {
            slack -= dual * i128::from(program.rhs[row]);
            for &(column, a) in &program.rows[row] {
                reduced_costs[column as usize] -= dual * i128::from(a);
            }
        }
        for (cost, &choice) in reduced_costs.iter_mut().zip(&program.choices) {
            *cost = if choice == Choice::Open { *cost } else { 0 };
            slack -= (*cost).min(0);
        }
        Self { duals, reduced_costs, slack }
    }

    pub fn refutes(&self) -> bool {
        self.slack < 0
    }

    /// In units of weight.
    pub fn gap(&self) -> f64 {
        self.slack as f64 / ONE as f64
    }

    /// The columns that the sum decides by propagation.
    pub fn fixings(&self) -> impl Iterator<Item = (usize, Choice)> {
        let decided = self.reduced_costs.iter().enumerate().filter(|(_, cost)| cost.abs() > self.slack);
        decided.map(|(column, &cost)| (column, if cost < 0 { Choice::Taken } else { Choice::Forbidden }))
    }

    /// The duals with as few digits as do nearly as much, and the number of low bits that they leave zero.
    pub fn shortened(&self, program: &Program) -> (Self, u32) {
        let fixed = self.fixings().count();
        for zeros in [FRACTION_BITS, FRACTION_BITS - 3, FRACTION_BITS - 6, FRACTION_BITS - 13] {
            let half = 1 << (zeros - 1);
            let short = Self::new(program, self.duals.iter().map(|dual| (dual + half) >> zeros << zeros).collect());
            if short.refutes() || !self.refutes() && 16 * short.fixings().count() >= 15 * fixed {
                return (short, zeros);
            }
        }
        (Self::new(program, self.duals.clone()), 0)
    }
}

/// The program's costs are the reduced costs of `base`, in a unit that makes the gap one for each column.
pub struct Scaling {
    base: Bound,
    /// In fixed point.
    unit: f64,
    max_cost: f64,
    /// The objective at which the duals should refute the node, with a margin for rounding them.
    pub limit: f64,
}

impl Scaling {
    fn new(program: &Program, base: Bound) -> Self {
        let (columns, gap) = (program.len().max(1) as f64, base.slack as f64);
        let mut scaling = Self { base, unit: (gap + ONE as f64) / columns, max_cost: 16.0 * columns, limit: 0.0 };
        let least: f64 = scaling.base.reduced_costs.iter().map(|&cost| scaling.cost(cost).min(0.0)).sum();
        scaling.limit = least + (1.00001 * gap + 0.5 * ONE as f64) / scaling.unit;
        scaling
    }

    fn cost(&self, fixed_point: i128) -> f64 {
        if fixed_point == 0 { 0.0 } else { (fixed_point as f64 / self.unit).clamp(-self.max_cost, self.max_cost) }
    }

    /// The weight of so much of the objective.
    pub fn weight(&self, objective: f64) -> f64 {
        objective * self.unit / ONE as f64
    }

    /// The program may have gained rows at its end, which start in the basis.
    pub fn load(&self, program: &Program, node: &Node, simplex: &mut Simplex<'_>) {
        let added = program.rows.len() - node.active.len();
        let column_costs = self.base.reduced_costs.iter().zip(&program.columns).map(|(&cost, &column)| {
            let (cost, noise) = (self.cost(cost), (f64::from(column) * std::f64::consts::SQRT_2).fract());
            cost - PERTURBATION * 0.5 * (1.0 + noise) * cost.abs().max(0.01)
        });
        let slack_costs = self.base.duals.iter().map(|&dual| self.cost(dual)).chain(std::iter::repeat_n(0.0, added));
        let bounds = program.choices.iter().map(|&choice| [0.0, f64::from(u8::from(choice == Choice::Open))]);
        let basis = (program.columns.iter().map(|&column| node.statuses[column as usize]))
            .chain(node.active.iter().map(|active| active.status))
            .chain(std::iter::repeat_n(BasisStatus::Basic(1.0), added));
        simplex.load(&program.rows, &program.rhs, bounds, column_costs.chain(slack_costs), basis);
    }

    fn duals(&self, simplex: &Simplex<'_>) -> Vec<i128> {
        let dual = |(&before, &cost): (&i128, &f64)| {
            before.saturating_add(((cost - self.cost(before)) * self.unit).round() as i128).clamp(0, MAX_DUAL)
        };
        self.base.duals.iter().zip(simplex.slack_reduced_costs()).map(dual).collect()
    }
}
