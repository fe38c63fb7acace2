//! Data structures that several solvers use.

mod disjoint_sets;
mod fenwick;
mod lists;
mod range_minimum;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub(crate) use disjoint_sets::DisjointSets;
pub(crate) use fenwick::Fenwick;
pub(crate) use lists::Lists;
pub(crate) use range_minimum::RangeMinimum;

/// Locks a mutex even if a thread panicked while holding it. That panic ends the solve when its thread is joined.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
