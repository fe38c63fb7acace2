//! What the two forms of the problem have in common.

use super::ids::Id;
use super::postsolve::PostsolveMap;
use super::solution::Solution;

/// A problem that has a cut.
pub trait Problem: Sync {
    type Id: Id;

    /// What a linear pass over it costs.
    fn size(&self) -> usize;

    /// Some cut, in linear time.
    fn any_cut(&self) -> Solution<Self::Id>;
}

/// A part of a problem that shares no node or column with the rest.
pub struct Component<P: Problem> {
    pub problem: P,
    pub postsolve: PostsolveMap<P::Id>,
}
