//! What a proof is to show, and what the checker must then say.

use num_bigint::BigUint;

use super::error::ProofError;
use super::formula::{Decimals, Formula, power_of_ten};
use crate::instance::{Decimal, Instance, verify};
use crate::solve::error::SolveError;
use crate::solve::options::Options;
use crate::solve::outcome::{Infeasibility, Outcome, Status};
use crate::solve::question::TOLERANCE_DIGITS;

/// An answer that can be proven. Each speaks of the cuts within the size bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Claim<'a> {
    /// These elements are a lightest cut.
    Optimal(&'a [u32]),
    /// There is no cut.
    Infeasible,
    /// Every cut is heavier than this.
    HeavierThan(Decimal),
}

impl<'a> Claim<'a> {
    /// What an outcome of these options claims. It fails unless the status is optimal or infeasible.
    pub fn of(outcome: &'a Outcome, options: &Options) -> Result<Self, ProofError> {
        match (outcome.status, &outcome.cut, options.max_weight) {
            (Status::Optimal, Some(cut), _) => Ok(Self::Optimal(&cut.elements)),
            (Status::Infeasible, _, Some(bound)) if outcome.infeasibility == Some(Infeasibility::WeightBound) => {
                Ok(Self::HeavierThan(bound))
            }
            (Status::Infeasible, ..) => Ok(Self::Infeasible),
            (status, ..) => Err(ProofError::NothingToProve(status)),
        }
    }

    pub(crate) fn verify_cut(self, instance: &Instance, max_size: Option<u64>) -> Result<(), ProofError> {
        if let Self::Optimal(cut) = self {
            verify(instance, cut, max_size).map_err(SolveError::from)?;
        }
        Ok(())
    }
}

/// What a proof shows.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Verdict {
    /// The checker's last line, such as `s VERIFIED BOUNDS 4301 <= obj <= 4301`.
    pub line: String,
    /// Set if weights had to be rounded, and the two bounds differ: the most by which the cut's weight can exceed the
    /// optimum. It is under 10^-9 of that weight.
    pub tolerance: Option<Decimal>,
}

/// A claim in the units of the formula's objective.
pub struct Goal {
    /// The lower bound to aim for. `None` stands for infinity, here and below.
    pub lower: Option<BigUint>,
    /// The weight of the cut.
    pub upper: Option<BigUint>,
    decimals: Decimals,
}

impl Goal {
    pub(super) fn new(formula: &Formula<'_>, claim: Claim<'_>) -> Self {
        let decimals = formula.decimals;
        match claim {
            Claim::Optimal(cut) => {
                let weight = Some(formula.value(&formula.rooted.marked(cut)));
                Self { lower: weight.clone(), upper: weight, decimals }
            }
            Claim::Infeasible => Self { lower: None, upper: None, decimals },
            Claim::HeavierThan(bound) => Self { lower: Some(decimals.units(bound) + 1u8), upper: None, decimals },
        }
    }

    /// The verdict of a proof with this lower bound; `None` if that does not show the claim. Only where weights had to
    /// be rounded may it fall short of the cut's weight.
    pub fn verdict(&self, lower: Option<&BigUint>, is_rounded: bool) -> Option<Verdict> {
        let mut tolerance = None;
        match (lower, &self.lower, &self.upper) {
            (None, _, None) => {}
            (Some(lower), Some(least), None) if lower >= least => {}
            (Some(lower), _, Some(upper)) if lower == upper => {}
            (Some(lower), _, Some(upper)) if is_rounded && lower < upper => {
                let gap = upper - lower;
                if &gap * power_of_ten(TOLERANCE_DIGITS) >= *upper {
                    return None;
                }
                tolerance = Some(self.rounded_up(gap)?);
            }
            _ => return None,
        }
        let line = format!("s VERIFIED BOUNDS {} <= obj <= {}", bound_text(lower), bound_text(self.upper.as_ref()));
        Some(Verdict { line, tolerance })
    }

    /// As a weight of at most 20 digits.
    fn rounded_up(&self, units: BigUint) -> Option<Decimal> {
        let dropped = (units.to_string().len() as u32).saturating_sub(20);
        let digits = (units - 1u8) / power_of_ten(dropped) + 1u8;
        format!("{digits}e{}", i64::from(dropped) - i64::from(self.decimals.0)).parse().ok()
    }
}

pub fn bound_text(bound: Option<&BigUint>) -> String {
    bound.map_or("INF".into(), BigUint::to_string)
}
