//! Whatever callers do, a server keeps to its `--memory` and goes on serving the others.

#![cfg(target_os = "linux")]

use std::time::Duration;

use prost::Message;
use tonic::Code;

use crate::harness::inputs::{self, hard, job, tiny};
use crate::harness::wire::*;
use crate::harness::{Api, Folder, PATIENCE, Server, frame, wait_for};

const ANN: &str = "secret-of-ann-0123456789";
const BOB: &str = "secret-of-bob-0123456789";
const MIB: u64 = 1 << 20;

/// A server with two owners.
struct Shared {
    server: Server,
    limit: u64,
    _folder: Folder,
}

impl Shared {
    fn start(mebibytes: u64, workers: u32) -> Self {
        let folder = Folder::new();
        folder.write("tokens", format!("ann {ANN}\nbob {BOB}\n"));
        let server = folder.serve(&format!("--tokens tokens --memory {mebibytes}M --workers {workers}"));
        Self { server, limit: mebibytes * MIB, _folder: folder }
    }

    /// On a connection of its own.
    fn api(&self, token: &str) -> Api {
        Api::new(&self.server.address, Some(token))
    }

    fn serves_bob(&self) {
        let mut call = self.api(BOB).open("bob's").unwrap();
        call.send(solve_batch_request::Request::Job(job("tiny", &tiny(1))));
        assert_eq!(call.ended().result.unwrap().weight(), "1");
    }

    /// Waits until the server has used next to no processor time for a second.
    fn comes_to_rest(&self) {
        wait_for("the server to rest", || {
            let before = self.server.process.cpu_ticks();
            std::thread::sleep(Duration::from_secs(1));
            (self.server.process.cpu_ticks() - before < 5).then_some(())
        });
    }

    #[track_caller]
    fn kept_its_limit(&self, load: &str) {
        let (peak, bound) = (self.server.process.peak_memory(), self.limit * 5 / 4 + 64 * MIB);
        println!("{load}: {} MiB at the peak, of {} allowed", peak / MIB, bound / MIB);
        assert!(peak <= bound);
    }
}

/// A small file that declares many vertices.
fn lone_vertices(count: usize) -> File {
    File { name: "a.tmc".into(), content: format!("p multicut edge {count} 0\n").into(), ..File::default() }
}

fn file_job(number: usize, file: &File) -> JobSpec {
    JobSpec { name: number.to_string(), input: Some(job_spec::Input::File(file.clone())), ..JobSpec::default() }
}

#[test]
fn two_million_empty_jobs_are_refused_before_they_are_decoded() {
    let shared = Shared::start(64, 1);
    let request = frame(&[0x1a, 0].repeat(2_000_000), false);
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| {
                let refusal = |token| shared.api(token).raw("SubmitJobs", None, request.clone()).unwrap_err();
                assert_eq!(refusal("nobody's").code(), Code::Unauthenticated);
                assert_eq!(refusal(ANN).message(), "jobs: at most 1000 in one call");
            });
        }
    });
    shared.kept_its_limit("four calls of two million jobs");
}

#[test]
fn arrays_that_swell_when_they_are_decoded_are_counted() {
    let shared = Shared::start(256, 1);
    let arrays = Instance { names: vec![String::new(); 1_000_000], ..inputs::path(2) };
    let request = SolveRequest { input: Some(solve_request::Input::Instance(arrays)), options: None };
    let (api, request) = (shared.api(ANN), frame(&request.encode_to_vec(), true));
    std::thread::scope(|scope| {
        for _ in 0..12 {
            scope.spawn(|| api.raw("Solve", Some("gzip"), request.clone()).unwrap_err());
        }
    });
    shared.kept_its_limit("twelve calls of a million names");
}

#[test]
fn watchers_that_do_not_read_hold_little_and_hold_up_nobody() {
    let shared = Shared::start(256, 1);
    let ann = shared.api(ANN);
    // Each result has half a mebibyte.
    let arrays = Instance { names: (0..2000).map(|vertex| format!("{vertex:0125}")).collect(), ..inputs::path(2000) };
    for name in 0..8 {
        let input = Some(job_spec::Input::Instance(arrays.clone()));
        ann.submit("batch", vec![], vec![JobSpec { name: name.to_string(), input, ..JobSpec::default() }]).unwrap();
    }
    ann.call(async |client| client.close_batch(CloseBatchRequest { batch: "batch".into() }).await).unwrap();
    assert_eq!(ann.watch("batch", 0).unwrap().len(), 8);

    let request = WatchBatchRequest { batch: "batch".into(), cursor: 0 };
    let watch = |_| ann.call(async |client| client.watch_batch(request.clone()).await).unwrap();
    let watchers: Vec<_> = (0..255).map(watch).collect();
    shared.serves_bob();
    // Nor does the owner's own small result wait.
    let mut call = shared.api(ANN).open("small").unwrap();
    call.send(solve_batch_request::Request::Job(job("tiny", &tiny(1))));
    call.ended();
    shared.comes_to_rest();
    shared.kept_its_limit("255 watchers that do not read");
    drop(watchers);
}

#[test]
fn a_reader_that_stalls_gives_way_to_one_that_waits_for_its_memory() {
    let shared = Shared::start(64, 1);
    let ann = shared.api(ANN);
    let arrays = Instance { names: (0..16).map(|vertex| format!("{vertex:030000}")).collect(), ..inputs::path(16) };
    for name in 0..8 {
        let input = Some(job_spec::Input::Instance(arrays.clone()));
        ann.submit("batch", vec![], vec![JobSpec { name: name.to_string(), input, ..JobSpec::default() }]).unwrap();
    }
    ann.call(async |client| client.close_batch(CloseBatchRequest { batch: "batch".into() }).await).unwrap();
    ann.watch("batch", 0).unwrap();
    let request = WatchBatchRequest { batch: "batch".into(), cursor: 0 };
    let _stalled = ann.call(async |client| client.watch_batch(request).await).unwrap();
    shared.comes_to_rest();
    assert_eq!(shared.api(ANN).watch("batch", 0).unwrap().len(), 8);
}

#[test]
fn a_sender_that_stalls_gives_way_too() {
    let shared = Shared::start(64, 1);
    let ann = shared.api(ANN);
    let (sender, receiver) = tokio::sync::mpsc::channel::<std::io::Result<Vec<u8>>>(1);
    let large = job("large", &format!("c {:60000}\n", "").repeat(40));
    sender.try_send(Ok(frame(&large.encode_to_vec(), false)[..1000].into())).unwrap();
    let body = axum::body::Body::from_stream(tokio_stream::wrappers::ReceiverStream::new(receiver));
    std::thread::scope(|scope| {
        let stalled = scope.spawn(|| ann.raw("SubmitJobs", None, body).unwrap_err());
        wait_for("the stalled call to end", || {
            ann.submit("batch", vec![], vec![large.clone()]).unwrap();
            stalled.is_finished().then_some(())
        });
        assert!(stalled.join().unwrap().message().contains("stalled"));
    });
}

#[test]
fn waiting_solve_calls_count() {
    let shared = Shared::start(256, 1);
    let bob = shared.api(BOB);
    bob.submit("batch", vec![], vec![job("hard", &hard())]).unwrap();
    bob.solving("batch", "hard");
    // More than an owner may keep waiting twice, and less than one call may read.
    let request = SolveRequest { input: Some(solve_request::Input::File(lone_vertices(350_000))), options: None };
    let (ann, (sender, refusals)) = (shared.api(ANN), std::sync::mpsc::channel());
    let callers: Vec<_> = (0..32)
        .map(|_| {
            let (request, sender) = (request.clone(), sender.clone());
            ann.spawn(|mut client| async move { _ = sender.send(client.solve(request).await.unwrap_err()) })
        })
        .collect();
    for _ in 1..callers.len() {
        let refusal = refusals.recv_timeout(PATIENCE).unwrap();
        assert!(refusal.code() == Code::ResourceExhausted && refusal.message().contains("try again"), "{refusal}");
    }
    shared.kept_its_limit("32 waiting Solve calls of 350,000 vertices");
    drop(callers);
}

#[test]
fn small_files_of_very_many_vertices_are_read_within_the_budget() {
    let shared = Shared::start(256, 0);
    // On a slow machine a call may be told to try again.
    let submit = |number, count| {
        wait_for("memory", || {
            shared.api(ANN).submit("batch", vec![], vec![file_job(number, &lone_vertices(count))]).ok()
        })
    };
    std::thread::scope(|scope| {
        for number in 0..4 {
            scope.spawn(move || assert_eq!(submit(number, 2_000_000).accepted.len(), 1));
        }
    });
    let refusal = submit(4, 10_000_000).rejected.remove(0).error.unwrap();
    assert!(refusal.reason() == ErrorReason::LimitExceeded && refusal.message.contains("memory"), "{refusal:?}");
    shared.kept_its_limit("four inputs of two million vertices at once, and one of ten million");
}

#[test]
fn one_owners_reading_holds_up_nobody_and_stops_when_the_caller_leaves() {
    // With the less memory, each read needs some that jobs could have.
    for mebibytes in [4096, 256] {
        read_without_end(&Shared::start(mebibytes, 1));
    }
}

fn read_without_end(shared: &Shared) {
    let (ann, file) = (shared.api(ANN), lone_vertices(1_600_000));
    let request = SubmitJobsRequest {
        batch: "batch".into(),
        pieces: vec![],
        jobs: (0..150).map(|number| file_job(number, &file)).collect(),
    };
    // More than there are cores, and minutes of reading in all.
    let count = 8 * std::thread::available_parallelism().unwrap().get().min(8);
    let callers: Vec<_> = (0..count)
        .map(|_| {
            let request = request.clone();
            ann.spawn(|mut client| async move { drop(client.submit_jobs(request).await) })
        })
        .collect();
    wait_for("the reading to start", || (shared.server.process.cpu_ticks() > 100).then_some(()));
    shared.serves_bob();
    assert!(callers.iter().all(|caller| !caller.is_finished()));
    drop(callers);
    shared.comes_to_rest();
    assert_eq!(ann.job("batch", "0").unwrap_err().code(), Code::NotFound);
}
