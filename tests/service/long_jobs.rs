//! A long job keeps its best cut, its bound and its time, whatever interrupts it.

use std::time::Duration;

use crate::harness::inputs::{hard, job, path};
use crate::harness::wire::{self, Job, JobSpec, JobState, RetryBatchRequest, SolveResult, StopReason};
use crate::harness::{Api, Database, Folder, wait_for};

const BATCH: &str = "batch";
const JOB: &str = "hard";

/// The weight and the lower bound that a pending job shows.
fn shown(job: &Job) -> (u64, u64) {
    let progress = job.progress.as_ref().unwrap();
    (progress.weight().parse().unwrap(), progress.lower_bound.parse().unwrap())
}

/// Checks the cut with `treecut verify`, and that the result is no worse than this weight and bound.
#[track_caller]
fn assert_no_worse(folder: &Folder, result: &SolveResult, (weight, bound): (u64, u64)) {
    assert!(result.weight().parse::<u64>().unwrap() <= weight, "{:?} against {weight}", result.weight);
    assert!(result.lower_bound().parse::<u64>().unwrap() >= bound, "{:?} against {bound}", result.lower_bound);
    let edges: Vec<&[u32]> = result.cut.as_ref().unwrap().edges.chunks(2).collect();
    let weight: u64 = result.weight().parse().unwrap();
    folder.write("hard.tmc", hard());
    folder.write("cut.json", serde_json::json!({"weight": weight, "cut_edges": edges}).to_string());
    folder.run("verify hard.tmc cut.json").exited(0);
}

fn cancelled(api: &Api) -> SolveResult {
    api.cancel(BATCH, JOB).unwrap();
    let result = api.job_when(BATCH, JOB, |job| job.cursor > 0).result.unwrap();
    assert_eq!(result.stop_reason(), StopReason::Cancelled);
    result
}

#[test]
fn a_drain_a_cancel_and_a_retry_lose_nothing() {
    let (folder, database) = (Folder::new(), Database::start());
    let engine = format!("--engine {}", database.url("postgres"));
    let server = folder.serve(&format!("{engine} --workers 0"));
    let (api, worker) = (server.api(), folder.worker("leaving", &format!("{engine} --grace 10")));
    api.submit(BATCH, vec![], vec![job(JOB, &hard())]).unwrap();
    let seen = shown(&api.solving(BATCH, JOB));
    worker.stop();
    assert_eq!(api.job(BATCH, JOB).unwrap().state(), JobState::Queued);
    let first = cancelled(&api);
    assert_no_worse(&folder, &first, seen);

    api.call(async |client| client.retry_batch(RetryBatchRequest { batch: BATCH.into(), reopen: false }).await)
        .unwrap();
    assert_eq!(cancelled(&api), first);
}

#[test]
fn a_time_limit_counts_all_runs_together() {
    let folder = Folder::new();
    let limit = Duration::from_secs(6);
    let options = Some(wire::Options { time_limit: Some(limit.try_into().unwrap()), ..wire::Options::default() });
    let mut server = folder.serve("--workers 1 --grace 2");
    server.api().submit(BATCH, vec![], vec![JobSpec { options, ..job(JOB, &hard()) }]).unwrap();
    // Each drain lets it run for a second, so a clock that started anew would never get there.
    for _ in 0..10 {
        let job = server.api().job_when(BATCH, JOB, |job| job.state() != JobState::Queued);
        if let Some(result) = job.result {
            assert_eq!(result.stop_reason(), StopReason::TimeLimit);
            assert!(result.weight.is_some());
            return;
        }
        server.process.stop();
        server = folder.serve("--workers 1 --grace 2");
    }
    panic!("it is still running");
}

/// A small file that takes much memory and time to read.
fn lone_vertices(count: u32, options: wire::Options) -> JobSpec {
    let content = format!("p multicut edge {count} 10000\n{}", "d 1 2\n".repeat(10_000)).into();
    let file = wire::File { name: "a.tmc".into(), content, ..wire::File::default() };
    JobSpec { input: Some(wire::job_spec::Input::File(file)), options: Some(options), ..job(JOB, "") }
}

#[test]
fn a_worker_reads_within_the_limits_of_the_job_and_its_own() {
    let (folder, database) = (Folder::new(), Database::start());
    let engine = format!("--engine {}", database.url("postgres"));
    let server = folder.serve(&format!("{engine} --workers 0"));
    let (api, _worker) = (server.api(), folder.worker("small", &format!("{engine} --memory 32M")));
    let none = wire::Options::default();
    let tight = wire::Options { memory_limit: Some(1 << 20), ..none.clone() };
    let hurried = wire::Options { time_limit: Some(prost_types::Duration::default()), ..none.clone() };
    for (batch, spec, reason) in [
        ("the worker's memory", lone_vertices(1_600_000, none), StopReason::MemoryLimit),
        ("the job's memory", lone_vertices(100_000, tight), StopReason::MemoryLimit),
        ("the job's time", lone_vertices(100_000, hurried), StopReason::TimeLimit),
    ] {
        assert_eq!(api.submit(batch, vec![], vec![spec]).unwrap().rejected, []);
        let result = api.job_when(batch, JOB, |job| job.cursor > 0).result.unwrap();
        assert_eq!((result.stop_reason(), result.weight), (reason, None), "{batch}");
    }
}

#[test]
fn the_best_cut_can_be_read_meanwhile_and_outlasts_three_crashes() {
    let folder = Folder::new();
    let mut server = folder.serve("--workers 1");
    server.api().submit(BATCH, vec![], vec![job(JOB, &hard())]).unwrap();
    let best = format!("jobs {BATCH} --best {JOB} --json --server {}", server.address);
    let printed = wait_for("a stored cut", || Some(folder.run(&best)).filter(|ran| ran.status == Some(0)));
    assert_eq!(server.api().job(BATCH, JOB).unwrap().state(), JobState::Running);
    folder.write("hard.tmc", hard());
    folder.write("best.json", &printed.stdout);
    folder.run("verify hard.tmc best.json").exited(0);
    let so_far = printed.json().remove(0);
    assert_eq!((&so_far["status"], so_far.get("stop_reason")), (&"feasible".into(), None));

    let failed = loop {
        let job = server.api().job_when(BATCH, JOB, |job| job.state() != JobState::Queued);
        if job.state() == JobState::Failed {
            break job;
        }
        drop(server);
        server = folder.serve("--workers 1");
    };
    assert_eq!(failed.error.unwrap().reason(), wire::ErrorReason::WorkersLost);
    let seen = ["weight", "lower_bound"].map(|key| so_far[key].as_u64().unwrap());
    assert_no_worse(&folder, &failed.result.unwrap(), seen.into());
    let printed = folder.run(&format!("jobs {BATCH} --best {JOB} --json --server {}", server.address)).exited(0);
    assert!(printed.json()[0]["weight"].as_u64().unwrap() <= seen[0]);
    let request = wire::CloseBatchRequest { batch: BATCH.into() };
    server.api().call(async |client| client.close_batch(request).await).unwrap();
    let watched = folder.run(&format!("watch {BATCH} --json --server {}", server.address)).exited(1).json().remove(0);
    assert!(watched["error"].is_string() && watched["cut_edges"].is_array(), "{watched}");
}

#[test]
fn the_optimum_is_stored_while_alternatives_are_listed_and_a_retry_loses_none_of_them() {
    let folder = Folder::new();
    let server = folder.serve("--workers 1");
    let api = server.api();
    // It has 4^20 minimal cuts, each easy to find.
    let pairs = (0..20).flat_map(|pair| [4 * pair, 4 * pair + 4]).collect();
    let input = Some(wire::job_spec::Input::Instance(wire::Instance { pairs, ..path(81) }));
    let options = Some(wire::Options { best: Some(u32::MAX), ..wire::Options::default() });
    api.submit(BATCH, vec![], vec![JobSpec { input, options, ..job(JOB, "") }]).unwrap();
    let request = wire::ReadCutRequest { batch: BATCH.into(), job: JOB.into(), cursor: 0 };
    let stored = wait_for("a stored cut", || api.collect(async |client| client.read_cut(request.clone()).await).ok());
    assert_eq!(stored[0].result.as_ref().unwrap().status(), wire::Status::Optimal);
    let first = cancelled(&api);
    assert!(first.alternative_count > Some(1), "{:?}", first.alternative_count);

    api.call(async |client| client.retry_batch(RetryBatchRequest { batch: BATCH.into(), reopen: false }).await)
        .unwrap();
    api.job_when(BATCH, JOB, |job| job.state() == JobState::Running);
    assert!(cancelled(&api).alternative_count >= first.alternative_count);
}
