//! The service and the batch commands, as real processes on real stores.

#![cfg(unix)]

mod api;
mod commands;
mod faults;
mod harness;
mod operation;
mod security;
