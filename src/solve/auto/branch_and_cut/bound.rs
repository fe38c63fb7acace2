//! Turns the duals of a linear program into a bound that holds in integer arithmetic.
//!
//! For any duals `y >= 0`, a cut `x` weighs at least `y·b + (w - yA)·x`. So it does not matter where `y` came from or
//! how it was rounded: only that sum, worked out in fixed point, ever prunes a node or fixes a column.
//!
//! Where weights are so large that floating point cannot see the remaining gap, a node keeps good duals as its *shift*
//! and the program is solved again for the costs that they leave, magnified (iterative refinement).
//!
//! Neumaier and Shcherbina, "Safe bounds in linear and mixed-integer linear programming" (2004); Gleixner, Steffy and
//! Wolter, "Iterative refinement for linear programming" (2016).

use super::node::Node;
use crate::solve::auto::lp::Simplex;
use crate::solve::auto::model::Choice;

const FRACTION_BITS: u32 = 18;
const ONE: i128 = 1 << FRACTION_BITS;
/// With entries below 2^7 and fewer than 2^32 of them, no sum reaches 2^127.
const MAX_DUAL: i128 = 1 << 86;
pub const MAX_ENTRY: i32 = 127;
/// Costs fall by up to this share, which keeps the simplex method from stalling among ties. Were they to rise, the
/// program could reach the cutoff with duals that do not prove it.
const PERTURBATION: f64 = 1e-6;
/// A gap below this share of what the program spans is lost in its noise.
const RESOLUTION: i128 = 20_000;

/// In fixed point.
pub struct Bound {
    duals: Vec<i128>,
    reduced_costs: Vec<i128>,
    value: i128,
}

impl Bound {
    pub fn new(node: &Node, duals: Vec<i128>) -> Self {
        let mut reduced_costs: Vec<i128> = node.cover.weights.iter().map(|&weight| i128::from(weight) * ONE).collect();
        let mut value = i128::from(node.offset) * ONE;
        for ((row, &rhs), &dual) in node.rows.iter().zip(&node.rhs).zip(&duals).filter(|(_, dual)| **dual > 0) {
            value += dual * i128::from(rhs);
            for &(column, a) in row.iter() {
                reduced_costs[column as usize] -= dual * i128::from(a);
            }
        }
        let open = reduced_costs.iter().zip(&node.choices).filter(|(_, choice)| **choice == Choice::Open);
        value += open.map(|(&cost, _)| cost.min(0)).sum::<i128>();
        Self { duals, reduced_costs, value }
    }

    /// Weights are whole, so the bound rounds up.
    pub fn whole(&self) -> u64 {
        round_up(self.value)
    }

    pub fn approximate(&self) -> f64 {
        self.value as f64 / ONE as f64
    }

    /// The bound for the cuts that meet, or miss, a set of open columns. The set is one column, or else `row` says
    /// that its sum is at least 0.
    pub fn given(&self, set: &[u32], row: Option<usize>, is_met: bool) -> u64 {
        let costs = set.iter().map(|&column| self.reduced_costs[column as usize]);
        let rise = match is_met {
            true => costs.min().unwrap_or(0).max(0) + row.map_or(0, |row| self.duals[row]),
            false => -costs.map(|cost| cost.min(0)).sum::<i128>(),
        };
        round_up(self.value + rise)
    }

    /// Decides the columns that no cut lighter than `cutoff` can decide otherwise, and returns their number.
    pub fn fix_columns(&self, choices: &mut [Choice], cutoff: u64) -> usize {
        let allowance = (i128::from(cutoff) - 1) * ONE - self.value;
        let mut count = 0;
        for (choice, &cost) in choices.iter_mut().zip(&self.reduced_costs) {
            if *choice == Choice::Open && cost.abs() > allowance {
                *choice = if cost > 0 { Choice::Forbidden } else { Choice::Taken };
                count += 1;
            }
        }
        count
    }

    /// What the size bound, row 0, adds to the weight of each column.
    pub fn price_of_size(&self) -> f64 {
        self.duals.first().map_or(0.0, |&dual| dual as f64 / ONE as f64)
    }

    pub fn reduced_cost(&self, column: usize) -> f64 {
        to_float(self.reduced_costs[column])
    }

    pub fn duals(&self) -> &[i128] {
        &self.duals
    }
}

fn round_up(value: i128) -> u64 {
    u64::try_from((value.max(0) + ONE - 1) >> FRACTION_BITS).unwrap_or(u64::MAX)
}

/// The conversion of a whole `i128` is a slow library call.
fn to_float(value: i128) -> f64 {
    i64::try_from(value).map_or_else(|_| value as f64, |small| small as f64) / ONE as f64
}

/// How a node's weights map to the costs of its program.
pub struct Scaling {
    /// The bound from the node's shift alone.
    base: i128,
    /// The weight of one unit of cost.
    pub unit: f64,
    /// The least that the columns can cost.
    floor: f64,
    max_slack_cost: f64,
}

impl Scaling {
    /// Loads the node's program, scaled so that the gap to `cutoff` is one unit for each column.
    pub fn load(node: &Node, simplex: &mut Simplex<'_>, cutoff: u64) -> Self {
        let base = Bound::new(node, node.shift.clone());
        let span = node.len() as f64;
        let unit = to_float(i128::from(cutoff) * ONE - base.value).max(1.0) / span;
        let mut scaling = Self { base: base.value, unit, floor: 0.0, max_slack_cost: 16.0 * span };
        let mut costs = Vec::with_capacity(node.len() + node.rows.len());
        for (index, &column) in node.column.iter().enumerate() {
            let cost = (base.reduced_cost(index) / unit).clamp(-scaling.max_slack_cost, scaling.max_slack_cost);
            let noise = 0.5
                + f64::from(column.wrapping_add(1).wrapping_mul(0x9E37_79B9).rotate_left(13).wrapping_mul(0x85EB_CA6B))
                    / 2f64.powi(33);
            costs.push(cost - PERTURBATION * noise * cost.abs().max(0.01));
            scaling.floor += if node.is_open(index as u32) { cost.min(0.0) } else { 0.0 };
        }
        costs.extend(node.shift.iter().map(|&shift| scaling.slack_cost(shift)));
        let bounds = node.choices.iter().map(|&choice| [0.0, if choice == Choice::Open { 1.0 } else { 0.0 }]);
        let basis = node.column_statuses.iter().copied().chain(node.row_states.iter().map(|state| state.status));
        simplex.load(&node.rows, &node.rhs, bounds, costs.into_iter(), basis);
        scaling
    }

    fn slack_cost(&self, shift: i128) -> f64 {
        if shift == 0 { 0.0 } else { (to_float(shift) / self.unit).min(self.max_slack_cost) }
    }

    /// The objective at which the bound should reach `cutoff` in spite of rounding.
    pub fn objective_at(&self, cutoff: u64) -> f64 {
        let gap = to_float((i128::from(cutoff) - 1) * ONE - self.base);
        self.floor + (gap + 0.01) / self.unit + 1e-8 * (1.0 + gap / self.unit - self.floor)
    }

    pub fn bound(&self, node: &Node, simplex: &Simplex<'_>) -> Bound {
        let dual = |(&cost, &shift): (&f64, &i128)| {
            let change = (cost - self.slack_cost(shift)) * self.unit * ONE as f64;
            let change = if change.abs() < 1e18 { i128::from((change + 0.5) as i64) } else { change as i128 };
            shift.saturating_add(change).clamp(0, MAX_DUAL)
        };
        Bound::new(node, simplex.slack_reduced_costs().iter().zip(&node.shift).map(dual).collect())
    }

    /// Whether `bound` is too near to `cutoff` for this scaling to tell what lies between.
    pub fn is_too_coarse(&self, bound: &Bound, cutoff: u64) -> bool {
        let cutoff = i128::from(cutoff) * ONE;
        cutoff - bound.value < (cutoff - self.base) / RESOLUTION
    }
}
