//! What users do meanwhile, and what each of them must see.

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::Duration;

use rand::RngExt;
use rand::rngs::Xoshiro256PlusPlus;
use serde_json::{Value, json};
use tonic::{Code, Status};

use crate::harness::inputs::{self, job, tiny};
use crate::harness::wire::*;
use crate::harness::{Api, Folder, wait_for};

const FILES: usize = 200;
const TRIALS: &str = "ladder.tmc --algorithm flow-augmentation --seed 7 --json --trials";

/// Repeats a call until the server itself has answered. No fault may make it report one of its own.
fn answered<T>(call: impl Fn() -> Result<T, Status>) -> Result<T, Status> {
    wait_for("an answer", || match call() {
        // A broken connection has a source, and any code.
        Err(status) if std::error::Error::source(&status).is_some() => None,
        Err(status) if matches!(status.code(), Code::Unavailable | Code::Cancelled) => None,
        Err(status) if status.code() == Code::Internal && !status.message().contains("log") => None,
        answer => Some(answer),
    })
}

fn retry(api: &Api, batch: &str) {
    let request = RetryBatchRequest { batch: batch.into(), reopen: false };
    answered(|| api.call(async |client| client.retry_batch(request.clone()).await)).unwrap();
}

/// What `treecut submit` prints.
fn submit(folder: &Folder, arguments: &str) -> Vec<Value> {
    // The command gives up at once on a server that it has never reached.
    let run = |flags: &str| {
        wait_for("the first contact", || {
            Some(folder.run(&format!("submit {arguments} {flags}")))
                .filter(|ran| !ran.stderr.contains("error: cannot reach"))
        })
    };
    let mut ran = run("");
    // Three faults can hit one job.
    while ran.stdout.contains("workers died") {
        ran = run("--retry");
    }
    ran.exited(0).json()
}

/// Submits a folder again and again. Each job must be printed once, with its optimum. Returns the number of jobs.
pub fn submit_files(folder: &Folder, address: &str, is_over: &AtomicBool) -> usize {
    (1..=FILES).for_each(|number| folder.write(&format!("in/{number:03}.tmc"), tiny(number)));
    let mut rounds = 0;
    while rounds == 0 || !is_over.load(SeqCst) {
        rounds += 1;
        let printed = submit(folder, &format!("in --json --batch files-{rounds} --server {address}"));
        assert_eq!(printed.len(), FILES);
        for (line, number) in printed.iter().zip(1..) {
            let answer = json!([line["job"], line["status"], line["weight"], line["cut_edges"]]);
            assert_eq!(answer, json!([format!("in/{number:03}.tmc"), "optimal", number, [[1, 2]]]));
        }
        std::thread::sleep(Duration::from_millis(200));
    }
    rounds * FILES
}

/// Submits trials that are split into ranges. They must end as they do on one thread. Returns the number of jobs.
pub fn submit_trials(folder: &Folder, address: &str, is_over: &AtomicBool) -> usize {
    let (trials, mut rounds) = (folder.ladder_trials(2.0), 0);
    let alone = folder.run(&format!("solve {TRIALS} {trials} --threads 1")).exited(0).json().remove(0);
    while rounds == 0 || !is_over.load(SeqCst) {
        rounds += 1;
        let printed = submit(folder, &format!("{TRIALS} {trials} --batch trials-{rounds} --server {address}"));
        let [spread] = &printed[..] else { panic!("expected one line: {printed:?}") };
        for key in ["status", "stop_reason", "weight", "lower_bound", "cut_vertices", "trials", "failure_probability"] {
            assert_eq!(spread[key], alone[key], "{key}");
        }
        std::thread::sleep(Duration::from_secs(1));
    }
    rounds
}

/// Submits, cancels, retries and deletes at random. After a last retry, every job of a batch that is left must have its
/// optimum, and the others must be gone. Returns the number of jobs.
pub fn race(api: &Api, rng: &mut Xoshiro256PlusPlus, is_over: &AtomicBool) -> usize {
    let (mut kept, mut deleted, mut total) = (Vec::new(), Vec::new(), 0);
    while kept.is_empty() || !is_over.load(SeqCst) {
        let (batch, mut weights) = (format!("race-{}", kept.len() + deleted.len()), BTreeSet::new());
        for _ in 0..6 {
            let new: Vec<usize> = (0..8).map(|_| rng.random_range(1..60)).collect();
            let jobs: Vec<JobSpec> = new.iter().map(|weight| job(&weight.to_string(), &tiny(*weight))).collect();
            assert_eq!(answered(|| api.submit(&batch, vec![], jobs.clone())).unwrap().rejected, []);
            weights.extend(&new);
            let request = CancelBatchRequest { batch: batch.clone() };
            match rng.random_range(0..4) {
                0 => drop(answered(|| api.call(async |client| client.cancel_batch(request.clone()).await)).unwrap()),
                1 => retry(api, &batch),
                _ => drop(answered(|| api.cancel(&batch, &new[7].to_string())).unwrap()),
            }
            std::thread::sleep(Duration::from_millis(rng.random_range(0..100)));
        }
        total += weights.len();
        if rng.random() {
            kept.push((batch, weights));
            continue;
        }
        let request = DeleteBatchRequest { batch: batch.clone() };
        // An attempt whose answer was lost may have deleted it.
        let done = answered(|| api.call(async |client| client.delete_batch(request.clone()).await));
        assert!(done.as_ref().err().is_none_or(|status| status.code() == Code::NotFound), "{done:?}");
        deleted.push(batch);
    }
    for batch in &deleted {
        assert_eq!(answered(|| list(api, batch)).unwrap_err().code(), Code::NotFound);
    }
    for (batch, weights) in &kept {
        let is_optimal = |job: &Job| {
            job.state() == JobState::Done && job.result.as_ref().unwrap().stop_reason() == StopReason::Finished
        };
        let jobs = wait_for("every optimum", || {
            retry(api, batch);
            Some(answered(|| list(api, batch)).unwrap()).filter(|jobs| jobs.iter().all(is_optimal))
        });
        assert!(jobs.iter().all(|job| job.result.as_ref().unwrap().weight() == job.name));
        assert_eq!(&jobs.iter().map(|job| job.name.parse().unwrap()).collect::<BTreeSet<usize>>(), weights);
        assert_eq!(jobs.iter().map(|job| job.cursor).collect::<BTreeSet<_>>().len(), weights.len());
    }
    total
}

fn list(api: &Api, batch: &str) -> Result<Vec<Job>, Status> {
    let request = ListJobsRequest { batch: batch.into(), ..ListJobsRequest::default() };
    api.call(async |client| client.list_jobs(request).await).map(|page| page.jobs)
}

/// Cancels and retries a job that never ends. Its result must never get worse. Returns how many results it had.
pub fn interrupt_a_long_job(api: &Api, rng: &mut Xoshiro256PlusPlus, is_over: &AtomicBool) -> usize {
    answered(|| api.submit("long", vec![], vec![job("hard", &inputs::hard())])).unwrap();
    let (mut results, mut best) = (0, (None, 0));
    while best.0.is_none() || !is_over.load(SeqCst) {
        retry(api, "long");
        std::thread::sleep(Duration::from_millis(rng.random_range(0..4000)));
        let ended = wait_for("the cancel", || {
            Some(answered(|| api.cancel("long", "hard")).unwrap()).filter(|job| job.cursor > 0)
        });
        assert!(ended.error.as_ref().is_none_or(|error| error.reason() == ErrorReason::WorkersLost), "{ended:?}");
        let result = ended.result.unwrap_or_default();
        let now: (Option<u64>, u64) = (result.weight().parse().ok(), result.lower_bound().parse().unwrap_or(0));
        assert!(now.0.unwrap_or(u64::MAX) <= best.0.unwrap_or(u64::MAX) && now.1 >= best.1, "{now:?} after {best:?}");
        (results, best) = (results + 1, now);
        std::thread::sleep(Duration::from_secs(1));
    }
    results
}
