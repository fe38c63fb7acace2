//! How much a problem is worth.

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effort {
    /// The problem is one of many that a heuristic poses: a quick look, with small tables.
    Heuristic,
    /// A quick look: every cheap exact method, and otherwise a cut and a bound without proof.
    Quick,
    /// Search for as long as the proof takes.
    Exact,
}

/// Whether a component has had a look before. The methods that failed then are not tried again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Visit {
    First,
    Again,
}
