//! Seeded faults, one after another, while clients submit, cancel, retry and delete.
//!
//! `TREECUT_CHAOS_FAULTS` sets their number and `TREECUT_CHAOS_SEED` the seed. A seed fixes the faults and the
//! clients' choices, but not how they interleave.

mod clients;
mod cluster;
mod proxy;

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::Duration;

use cluster::Cluster;
use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};

use crate::harness::{Api, Database, Folder};

fn setting(name: &str, default: u32) -> u32 {
    std::env::var(name).map_or(default, |text| text.parse().expect(name))
}

/// Ends the clients' loops even if a fault's own check fails.
struct Over<'a>(&'a AtomicBool);

impl Drop for Over<'_> {
    fn drop(&mut self) {
        self.0.store(true, SeqCst);
    }
}

fn run(database: Option<Database>) {
    // Thirteen faults have every kind among them.
    let (count, seed) = (setting("TREECUT_CHAOS_FAULTS", 13), setting("TREECUT_CHAOS_SEED", 1));
    let [mut rng, mut racer, mut interrupter] =
        [0, 1, 2].map(|n| Xoshiro256PlusPlus::seed_from_u64(3 * u64::from(seed) + n));
    let mut faults: Vec<u32> = (0..count).collect();
    faults.shuffle(&mut rng);
    let (folder, is_over) = (Folder::new(), AtomicBool::new(false));
    let mut cluster = Cluster::start(&folder, database);
    let address = cluster.address();
    let [printed, split, raced, interrupted] = std::thread::scope(|scope| {
        let clients = [
            scope.spawn(|| clients::submit_files(&folder, &address, &is_over)),
            scope.spawn(|| clients::submit_trials(&folder, &address, &is_over)),
            scope.spawn(|| clients::race(&Api::new(&address, None), &mut racer, &is_over)),
            scope.spawn(|| clients::interrupt_a_long_job(&Api::new(&address, None), &mut interrupter, &is_over)),
        ];
        let over = Over(&is_over);
        for fault in faults.into_iter().take_while(|_| !clients.iter().any(|client| client.is_finished())) {
            std::thread::sleep(Duration::from_millis(rng.random_range(100..1000)));
            cluster.disturb(fault, &mut rng);
        }
        drop(over);
        clients.map(|client| client.join().unwrap())
    });
    println!("seed {seed}: {:?}", cluster.faults);
    println!("{printed} jobs printed, {split} of trials, {raced} raced, and {interrupted} results of the long one");
    assert_eq!(cluster.faults.values().sum::<u32>(), count);
    cluster.stop();
}

#[test]
fn on_sqlite() {
    run(None);
}

#[test]
fn on_postgres() {
    run(Some(Database::start()));
}
