//! How large an instance may be.

/// The most vertices that an instance may have.
pub const MAX_VERTICES: usize = 20_000_000;
/// The most pairs that an instance may list, and the most members that its groups may have in all.
pub const MAX_PAIRS: usize = 50_000_000;

/// The scaled weight of what cannot be cut. Add weights with `saturating_add`, which keeps it.
pub(crate) const INFINITE: u64 = u64::MAX;
/// The finite scaled weights of an instance sum to less than this.
pub(crate) const WEIGHT_LIMIT: u64 = 1 << 62;
