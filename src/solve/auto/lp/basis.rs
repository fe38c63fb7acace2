//! The basis of the simplex method, with the values and reduced costs that go with it.

pub const FEASIBILITY: f64 = 1e-7;

/// Where a variable stands in a basis.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum BasisStatus {
    /// With the squared length of its row of the inverse.
    Basic(f32),
    Lower,
    Upper,
}

#[derive(Clone, Copy, Default)]
pub struct Basic {
    pub value: f64,
    pub lower: f64,
    pub upper: f64,
    pub edge_weight: f64,
}

impl Basic {
    #[inline]
    pub fn infeasibility(&self) -> f64 {
        larger(self.lower - self.value, self.value - self.upper)
    }
}

/// All that a step changes, but for the factors.
#[derive(Default)]
pub struct State {
    /// By position.
    pub basics: Vec<Basic>,
    pub variable_at: Vec<u32>,
    pub infeasible: Vec<u64>,
    /// By variable: the columns, then the slacks.
    pub reduced_cost: Vec<f64>,
    /// 1 at the lower bound, -1 at the upper, 0 if basic or fixed.
    pub direction: Vec<f64>,
    pub position: Vec<u32>,
    pub objective: f64,
}

impl State {
    pub fn copy_from(&mut self, other: &Self) {
        self.basics.clone_from(&other.basics);
        self.variable_at.clone_from(&other.variable_at);
        self.infeasible.clone_from(&other.infeasible);
        self.reduced_cost.clone_from(&other.reduced_cost);
        self.direction.clone_from(&other.direction);
        self.position.clone_from(&other.position);
        self.objective = other.objective;
    }

    #[inline]
    pub fn shift(&mut self, position: usize, amount: f64) {
        let basic = &mut self.basics[position];
        basic.value += amount;
        self.infeasible[position / 64] |= u64::from(basic.infeasibility() > FEASIBILITY) << (position % 64);
    }
}

/// One instruction, where `f64::max` takes several to look after NaN.
#[inline]
pub fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}
