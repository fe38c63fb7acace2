//! Neither a crash nor another owner keeps a job from a free thread.

use std::sync::atomic::{AtomicBool, Ordering};

use crate::harness::inputs::{file, hard, job, tiny};
use crate::harness::wire::{self, JobSpec, JobState, SolveRequest, Status, solve_request};
use crate::harness::{Api, Folder, Server, wait_for};

/// A server, and the clients of two owners.
fn shared(folder: &Folder, flags: &str) -> (Server, [Api; 2]) {
    let [ann, bob] = ["a", "b"].map(|letter| letter.repeat(32));
    folder.write("tokens", format!("ann {ann}\nbob {bob}\n"));
    let server = folder.serve(&format!("--tokens tokens --metrics 127.0.0.1:0 {flags}"));
    let clients = [ann, bob].map(|token| Api::new(&server.address, Some(&token)));
    (server, clients)
}

fn threads(threads: u32) -> Option<wire::Options> {
    Some(wire::Options { threads, ..wire::Options::default() })
}

fn solve(api: &Api, text: &str, options: Option<wire::Options>) -> Status {
    let request = SolveRequest { input: Some(solve_request::Input::File(file(text))), options };
    api.call(async |client| client.solve(request).await).unwrap().result.unwrap().status()
}

#[test]
fn after_a_crash_the_jobs_run_side_by_side_again() {
    let folder = Folder::new();
    let server = folder.serve("--workers 3");
    server.api().submit("long", vec![], vec![job("a", &hard()), job("b", &hard())]).unwrap();
    let until_both_run = |api: &Api, losses| {
        for name in ["a", "b"] {
            api.job_when("long", name, |job| (job.state(), job.lost_leases) == (JobState::Running, losses));
        }
    };
    until_both_run(&server.api(), 0);
    drop(server);
    let server = folder.serve("--workers 3");
    let api = server.api();
    until_both_run(&api, 1);
    api.submit("short", vec![], vec![job("tiny", &tiny(1))]).unwrap();
    api.job_when("short", "tiny", |job| job.state() == JobState::Done);
    assert_eq!(solve(&api, &tiny(1), None), Status::Optimal);
}

#[test]
fn a_job_or_a_call_that_wants_every_thread_holds_up_nobody() {
    let folder = Folder::new();
    let (_server, [ann, bob]) = shared(&folder, "--workers 4 --lease 1h");
    bob.submit("batch", vec![], vec![job("endless", &hard())]).unwrap();
    bob.job_when("batch", "endless", |job| job.state() == JobState::Running);
    bob.submit("batch", vec![], vec![JobSpec { options: threads(4), ..job("wide", &tiny(1)) }]).unwrap();
    assert_eq!(solve(&bob, &tiny(1), threads(4)), Status::Optimal);
    for (api, name) in [(&ann, "first"), (&bob, "second"), (&ann, "third")] {
        api.submit("batch", vec![], vec![job(name, &tiny(1))]).unwrap();
        api.job_when("batch", name, |job| job.state() == JobState::Done);
    }
    assert_eq!(bob.job("batch", "wide").unwrap().state(), JobState::Queued);
    bob.cancel("batch", "endless").unwrap();
    bob.job_when("batch", "wide", |job| job.state() == JobState::Done);
}

#[test]
fn calls_that_never_let_up_leave_turns_to_the_queue() {
    let folder = Folder::new();
    let (server, [ann, bob]) = shared(&folder, "--workers 1");
    let (is_over, text) = (AtomicBool::new(false), hard());
    let briefly = Some(prost_types::Duration { seconds: 0, nanos: 100_000_000 });
    std::thread::scope(|scope| {
        for _ in 0..8 {
            scope.spawn(|| {
                // The bound ends the loops if the test fails.
                for _ in (0..250).take_while(|_| !is_over.load(Ordering::SeqCst)) {
                    solve(&bob, &text, Some(wire::Options { time_limit: briefly, ..wire::Options::default() }));
                }
            });
        }
        wait_for("the calls", || server.process.metric("treecut_busy_threads").filter(|&busy| busy == 1));
        ann.submit("batch", vec![], (1..=5).map(|number| job(&number.to_string(), &tiny(number))).collect()).unwrap();
        ann.job_when("batch", "5", |job| job.state() == JobState::Done);
        is_over.store(true, Ordering::SeqCst);
    });
}
