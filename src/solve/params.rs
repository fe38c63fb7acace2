//! Every number that tunes the default solver.

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Params {
    pub stop_at_check: u64,
}
