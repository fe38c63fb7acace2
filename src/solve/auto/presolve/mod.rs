//! Reductions that keep the optimum, each with the postsolve that undoes it.

mod arena;
mod cover;
pub mod nemhauser_trotter;
mod rules;
mod split;
pub mod struction;
mod tree;

pub use cover::{CoverPostsolve, presolve_cover};
pub use rules::Rules;
pub use split::{split_cover, split_tree};
pub use tree::TreePresolve;
