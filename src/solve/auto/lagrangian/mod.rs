//! Lagrangian relaxation of the size bound.
//!
//! A multiplier on size unties the components. Invariant: if no cut costs less than `c` under the multiplier `p`, no
//! cut of at most `k` elements weighs less than `c - p * k`. The best multiplier is where the size of the cheapest
//! cuts crosses `k`. A lighter cut than the incumbent can then cost only a little more than the cheapest, so each
//! component lists its cuts within that slack, and a knapsack over the lists closes the gap exactly.
//!
//! Handler and Zang, "A dual algorithm for the constrained shortest path problem", Networks 10 (1980), have the same
//! two phases.

mod components;
mod gap;
mod multiplier_search;

pub use components::{ComponentSolver, SizeSearcher};
pub use multiplier_search::Lagrangian;
