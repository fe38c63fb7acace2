//! Every kind of question, alone and combined, against brute force in exact arithmetic.

pub(super) mod case;
mod groups;
mod long_runs;
mod rounding;
mod what_if;
