//! What a worker relies on: checkpoints that could be results, and limits that hold for further questions too.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use super::case::{Case, Recipe, Weighting, decimal, options};
use crate::testing::hard_instance;
use crate::{Algorithm, Control, Cut, Instance, InstanceBuilder, Mode, Options, Status, StopReason, solve};

fn checkpoint_cuts(instance: &Instance, options: &Options, every: Duration) -> Vec<Cut> {
    let cuts = Arc::new(Mutex::new(Vec::new()));
    let seen = Arc::clone(&cuts);
    let control = Control::new().on_checkpoint(every, move |outcome| seen.lock().unwrap().extend(outcome.cut.clone()));
    solve(instance, options, &control).unwrap();
    cuts.lock().unwrap().clone()
}

/// Twenty pairs with four edges between each: 4^20 minimal cuts, and every question about them is easy.
fn countless_cuts() -> Instance {
    let mut path = InstanceBuilder::new(Mode::Edge, 81).unwrap();
    (0..80).for_each(|vertex| path.add_edge(vertex, vertex + 1).unwrap());
    (0..20).for_each(|pair| path.add_pair(4 * pair, 4 * pair + 4).unwrap());
    path.build().unwrap()
}

#[test]
fn no_checkpoint_is_over_the_weight_bound_by_a_rounded_digit() {
    for seed in 0..300 {
        let case = Case::new(seed, Recipe::any(seed, Weighting::Close));
        let Some(optimum) = case.optimum(None).filter(|&optimum| optimum > 0) else { continue };
        let options = Options { max_weight: Some(decimal(optimum - 1)), ..options(None) };
        assert_eq!(checkpoint_cuts(&case.instance, &options, Duration::ZERO), [], "seed {seed}");
    }
}

#[test]
fn no_checkpoint_is_heavier_than_the_start() {
    let mut count = 0;
    for seed in 0..30 {
        let instance = hard_instance(seed, 30);
        let Some(best) = solve(&instance, &options(None), &Control::new()).unwrap().cut else { continue };
        let options = Options { algorithm: Algorithm::Approx, start: Some(best.elements), ..options(None) };
        for cut in checkpoint_cuts(&instance, &options, Duration::ZERO) {
            assert_eq!(cut.weight, best.weight, "seed {seed}");
            count += 1;
        }
    }
    assert!(count > 10, "{count}");
}

#[test]
fn the_optimum_is_a_checkpoint_before_the_alternatives_are_listed() {
    let options = Options { best: Some(3), ..options(None) };
    let cuts = checkpoint_cuts(&countless_cuts(), &options, Duration::from_secs(3600));
    assert_eq!(cuts.iter().map(|cut| cut.weight).collect::<Vec<_>>(), [20.into()]);
}

#[test]
fn a_list_of_alternatives_counts_against_the_memory_limit() {
    // Each has 80 bytes of elements, and keeps a region open. Any one question needs far less than the limit.
    let options = Options { best: Some(20_000), memory_limit: Some(2 << 20), ..options(None) };
    let outcome = solve(&countless_cuts(), &options, &Control::new()).unwrap();
    assert_eq!((outcome.status, outcome.stop_reason), (Status::Optimal, StopReason::MemoryLimit));
    let listed = outcome.alternatives.unwrap().len();
    assert!((100..3000).contains(&listed), "{listed}");
}
