//! Linear programming in floating point, made for solving a long series of similar programs.

mod factor;
mod markowitz;
mod ratio;
mod simplex;
mod vector;

pub use simplex::{Ending, Simplex, Standing};
