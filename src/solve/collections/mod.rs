//! Data structures that several solvers use.

mod fenwick;
mod lists;
mod range_minimum;

pub(crate) use fenwick::Fenwick;
pub(crate) use lists::Lists;
pub(crate) use range_minimum::RangeMinimum;

pub(crate) use super::lock::lock;
pub(crate) use crate::instance::DisjointSets;
