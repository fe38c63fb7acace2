//! Which reductions are allowed.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rules {
    /// Those that keep the least weight.
    All,
    /// Only those that keep the least weight under every size bound. One element may then give way to only one other,
    /// and an element of weight 0 is not free.
    KeepingSize,
}
