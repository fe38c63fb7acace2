//! Whatever happens during a batch, every accepted job gets exactly one correct result.

use std::time::Duration;

use serde_json::json;
use tonic::Code;

use crate::harness::wire::solve_batch_request::Request;
use crate::harness::wire::{ErrorReason, Job, JobState};
use crate::harness::{Api, Database, Folder, Process, Server, free_port, inputs, listening, wait_for};

const JOBS: usize = 3000;
const BATCH: &str = "batch";
/// The first job. It runs until it is cancelled, so a fault is sure to find a worker busy and the batch unfinished.
const HARD: &str = "in/0.tmc";
const LEASE: Duration = Duration::from_secs(3);

/// A `treecut submit` of thousands of jobs that is under way.
struct Batch {
    api: Api,
    client: Process,
}

impl Batch {
    fn start(folder: &Folder, server: &Server) -> Self {
        folder.write(HARD, inputs::hard());
        (1..=JOBS).for_each(|number| folder.write(&format!("in/{number:04}.tmc"), inputs::tiny(number)));
        let client = folder.start(&format!("submit in --json --batch {BATCH} --server {}", server.address));
        client.printed(100);
        Self { api: server.api(), client }
    }

    fn holder(&self) -> String {
        self.api.job_when(BATCH, HARD, |job| job.state() == JobState::Running).worker
    }

    fn rerun(&self) -> Job {
        self.api.job_when(BATCH, HARD, |job| job.lost_leases > 0 && job.state() == JobState::Running)
    }

    /// Checks what the client printed and what the store holds. Returns the hard job.
    fn finish(self) -> Job {
        self.api.solving(BATCH, HARD);
        wait_for("the cancel", || self.api.cancel(BATCH, HARD).ok());
        let printed = self.client.wait().exited(0).json();
        assert_eq!(printed.len(), JOBS + 1);
        assert_eq!([&printed[0]["status"], &printed[0]["stop_reason"]], ["feasible", "cancelled"]);
        for (number, line) in printed.iter().enumerate().skip(1) {
            let answer = json!([line["job"], line["status"], line["weight"], line["cut_edges"]]);
            assert_eq!(answer, json!([format!("in/{number:04}.tmc"), "optimal", number, [[1, 2]]]));
        }
        let mut stored = self.api.watch(BATCH, 0).unwrap();
        assert!(stored.iter().map(|job| job.cursor).eq(1..=JOBS as u64 + 1));
        stored.sort_by(|a, b| a.name.cmp(&b.name));
        for (job, line) in stored.iter().zip(&printed) {
            assert_eq!(
                (&line["job"], line["weight"].to_string()),
                (&json!(job.name), job.result.clone().unwrap().weight.unwrap())
            );
        }
        stored.swap_remove(0)
    }
}

/// A server that only queues, and workers named by their index.
struct Cluster {
    server: Server,
    workers: Vec<Process>,
}

impl Cluster {
    fn start(folder: &Folder, url: &str, workers: usize) -> Self {
        let flags = format!("--engine {url} --lease {} --metrics 127.0.0.1:0", LEASE.as_secs());
        let server = folder.serve(&format!("{flags} --workers 0"));
        Self { server, workers: (0..workers).map(|index| folder.worker(&index.to_string(), &flags)).collect() }
    }

    fn worker(&self, name: &str) -> &Process {
        &self.workers[name.parse::<usize>().unwrap()]
    }
}

#[test]
fn workers_are_killed() {
    let (folder, database) = (Folder::new(), Database::start());
    let cluster = Cluster::start(&folder, &database.url("postgres"), 3);
    let batch = Batch::start(&folder, &cluster.server);
    // The one with the hard job, and one in the midst of quick ones.
    let holder: usize = batch.holder().parse().unwrap();
    [holder, (holder + 1) % 3].iter().for_each(|&index| cluster.workers[index].signal("KILL"));
    assert_eq!(batch.rerun().worker, ((holder + 2) % 3).to_string());
    batch.finish();
}

#[test]
fn a_worker_is_frozen_past_its_lease() {
    let (folder, database) = (Folder::new(), Database::start());
    let cluster = Cluster::start(&folder, &database.url("postgres"), 2);
    let batch = Batch::start(&folder, &cluster.server);
    let frozen = cluster.worker(&batch.holder());
    cluster.workers.iter().for_each(|worker| worker.signal("STOP"));
    let _successor = folder.worker("successor", &format!("--engine {}", database.url("postgres")));
    batch.rerun();
    cluster.workers.iter().for_each(|worker| worker.signal("CONT"));
    wait_for("the stale solve to stop", || frozen.metric(r#"treecut_runs_total{outcome="abandoned"}"#));
    assert_eq!(batch.finish().worker, "successor");
}

#[test]
fn a_server_on_sqlite_is_killed() {
    let (folder, port) = (Folder::new(), free_port());
    let server = folder.serve_on(port, "--workers 2");
    let batch = Batch::start(&folder, &server);
    let watcher = folder.start(&format!("watch {BATCH} --json --server {}", server.address));
    watcher.printed(1);
    drop(server);
    let _server = folder.serve_on(port, "--workers 2");
    assert_eq!(batch.finish().lost_leases, 1);
    let mut watched = watcher.wait().said(0, "reconnecting").json();
    assert_eq!(watched.len(), JOBS + 1);
    watched.dedup_by_key(|line| line["job"].clone());
    assert_eq!(watched.len(), JOBS + 1);
}

#[test]
fn a_server_on_postgres_is_killed() {
    let (folder, database, port) = (Folder::new(), Database::start(), free_port());
    let flags = format!("--engine {} --lease {} --workers 2", database.url("postgres"), LEASE.as_secs());
    let server = folder.serve_on(port, &flags);
    let batch = Batch::start(&folder, &server);
    drop(server);
    let _server = folder.serve_on(port, &flags);
    batch.rerun();
    batch.finish();
}

#[test]
fn the_database_is_killed_and_stays_down_for_longer_than_a_lease() {
    let (folder, mut database) = (Folder::new(), Database::start());
    let cluster = Cluster::start(&folder, &database.url("postgres"), 2);
    let batch = Batch::start(&folder, &cluster.server);
    database.kill();
    wait_for("bad health", || (!batch.api.is_serving()).then_some(()));
    wait_for("bad health", || cluster.workers[0].get("/healthz").contains(" 503 ").then_some(()));
    assert!(cluster.workers[0].get("/livez").contains(" 200 "));
    assert_eq!(batch.api.job(BATCH, HARD).unwrap_err().code(), Code::Unavailable);
    assert_eq!(cluster.server.process.metric("treecut_queued_jobs"), None);
    std::thread::sleep(LEASE * 3 / 2);
    database.boot();
    wait_for("good health", || batch.api.is_serving().then_some(()));
    assert_eq!(batch.finish().lost_leases, 0);
}

#[test]
fn a_synchronous_standby_is_promoted() {
    let (folder, mut primary) = (Folder::new(), Database::start());
    let standby = primary.standby();
    let url = format!("postgres://treecut@127.0.0.1:{},127.0.0.1:{}/postgres", standby.port, primary.port);
    let cluster = Cluster::start(&folder, &url, 2);
    let batch = Batch::start(&folder, &cluster.server);
    primary.kill();
    assert_eq!(standby.sql("postgres", "SELECT pg_promote()"), "t");
    batch.finish();
}

#[test]
fn a_client_is_cut_off_in_mid_upload() {
    let (folder, database) = (Folder::new(), Database::start());
    let cluster = Cluster::start(&folder, &database.url("postgres"), 2);
    let batch = Batch::start(&folder, &cluster.server);
    let (mut pieces, job) = inputs::in_pieces("path", inputs::path(200_000));
    let last = pieces.pop().unwrap();
    let mut call = batch.api.open("upload").unwrap();
    pieces.into_iter().for_each(|piece| call.send(Request::Piece(piece)));
    call.send(Request::Job(inputs::job("after the pieces", &inputs::tiny(1))));
    call.ended();
    drop(call);
    assert_eq!(batch.api.job("upload", "path").unwrap_err().code(), Code::NotFound);
    let error = batch.api.submit("upload", vec![], vec![job.clone()]).unwrap().rejected.remove(0).error.unwrap();
    assert_eq!(error.reason(), ErrorReason::InvalidUpload);
    assert_eq!(batch.api.submit("upload", vec![last], vec![job]).unwrap().accepted.len(), 1);
    assert_eq!(batch.api.job_when("upload", "path", |job| job.cursor > 0).result.unwrap().weight(), "199999");
    batch.finish();
}

#[test]
fn three_deaths_fail_a_job() {
    let (folder, database) = (Folder::new(), Database::start());
    let flags = format!("--engine {} --lease 1", database.url("postgres"));
    let server = folder.serve(&format!("{flags} --workers 0"));
    let api = server.api();
    api.submit(BATCH, vec![], vec![inputs::job(HARD, &inputs::hard())]).unwrap();
    for name in ["first", "second", "third"] {
        let _killed_when_dropped = folder.worker(name, &flags);
        api.job_when(BATCH, HARD, |job| job.worker == name || job.cursor > 0);
    }
    let job = api.job_when(BATCH, HARD, |job| job.state() == JobState::Failed);
    assert_eq!((job.error.unwrap().reason(), job.lost_leases), (ErrorReason::WorkersLost, 3));
}

#[test]
fn trials_spread_over_three_workers_and_one_killed_give_the_same_cut() {
    let (folder, database) = (Folder::new(), Database::start());
    let cluster = Cluster::start(&folder, &database.url("postgres"), 3);
    let trials = folder.ladder_trials(12.0);
    let job = format!("ladder.tmc --algorithm flow-augmentation --trials {trials} --seed 7 --json");
    let client = folder.start(&format!("submit {job} --batch {BATCH} --server {}", cluster.server.address));
    let holders = || database.sql("postgres", "SELECT count(DISTINCT worker) FROM treecut.task WHERE part > 0");
    // Frozen first, so that it is sure to die with a range in its hands.
    wait_for("three workers on the job", || {
        cluster.workers[0].signal("STOP");
        let is_spread = holders() == "3";
        cluster.workers[0].signal(if is_spread { "KILL" } else { "CONT" });
        is_spread.then_some(())
    });
    let spread = client.wait().exited(0).json().remove(0);
    let alone = folder.run(&format!("solve {job} --threads 1")).exited(0).json().remove(0);
    for key in ["status", "stop_reason", "weight", "lower_bound", "cut_vertices", "trials", "failure_probability"] {
        assert_eq!(spread[key], alone[key], "{key}");
    }
    assert_eq!(spread["trials"], trials);
}

#[cfg(target_os = "linux")]
mod full_disk {
    use std::os::unix::fs::PermissionsExt;
    use std::path::PathBuf;

    use super::*;

    /// The environment under which a process's disk is full while the file `full` is in the folder.
    fn environment(folder: &Folder) -> Vec<(&'static str, PathBuf)> {
        folder.write("full_disk.c", include_str!("harness/full_disk.c"));
        let mut compiler = std::process::Command::new("cc");
        compiler.args(["-shared", "-fPIC", "-o", "full_disk.so", "full_disk.c"]).current_dir(folder.path(""));
        assert!(compiler.status().unwrap().success());
        std::fs::set_permissions(folder.path(""), PermissionsExt::from_mode(0o755)).unwrap();
        vec![("LD_PRELOAD", folder.path("full_disk.so")), ("FULL_DISK", folder.path("full"))]
    }

    fn is_reported_and_loses_nothing(folder: &Folder, server: &Server) {
        let batch = Batch::start(folder, server);
        batch.api.job_when(BATCH, &format!("in/{JOBS}.tmc"), |_| true);
        let is_closed = || folder.run(&format!("jobs --server {}", server.address)).stdout.contains("closed");
        wait_for("the client to have sent all", || is_closed().then_some(()));
        folder.write("full", "");
        folder.run("generate path 300000 -o large.tmc").exited(0);
        let submit = format!("submit large.tmc --batch large --server {}", server.address);
        folder.run(&submit).said(1, "the job store's disk is full");
        std::fs::remove_file(folder.path("full")).unwrap();
        batch.finish();
        assert!(folder.run(&submit).exited(0).stdout.contains("weight 299999"));
    }

    #[test]
    fn under_sqlite() {
        let folder = Folder::new();
        let mut command = folder.command("serve --listen 127.0.0.1:0 --workers 2");
        is_reported_and_loses_nothing(&folder, &listening(Process::start(command.envs(environment(&folder)))));
    }

    #[test]
    fn under_postgres() {
        let (folder, mut database) = (Folder::new(), Database::create());
        database.environment = environment(&folder);
        database.boot();
        is_reported_and_loses_nothing(&folder, &Cluster::start(&folder, &database.url("postgres"), 2).server);
    }
}
