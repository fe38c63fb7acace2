//! The tests in `checked` need VeriPB, so they are ignored unless asked for: `.ci/proofs` runs them.

mod cases;
mod checked;
mod formula;
mod unchecked;
