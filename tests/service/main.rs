//! The service and the batch commands, as real processes on real stores.

#![cfg(unix)]

mod api;
mod commands;
mod database;
mod faults;
mod harness;
mod operation;
mod security;
mod stats;
