//! Proofs through the service. `.ci/proofs` gives such proofs to the checker.

use std::fmt::Write;
use std::fs;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use tonic::Code;

use crate::harness::inputs::{file, hard, job, tiny};
use crate::harness::wire::*;
use crate::harness::{Api, Database, Folder};

/// A path whose every edge must be cut. Its weights are random, so about 34 bytes are stored for each.
fn long(edges: usize) -> String {
    let (mut text, mut rng) =
        (format!("p multicut edge {} {edges}\n", edges + 1), Xoshiro256PlusPlus::seed_from_u64(1));
    for edge in 1..=edges {
        writeln!(text, "e {edge} {0} {1}\nd {edge} {0}", edge + 1, rng.random::<u64>() >> 22).unwrap();
    }
    text
}

fn proving(name: &str, text: &str) -> JobSpec {
    JobSpec { options: Some(Options { proof: true, ..Options::default() }), ..job(name, text) }
}

fn ended(api: &Api, batch: &str, spec: JobSpec) -> SolveResult {
    let name = spec.name.clone();
    assert_eq!(api.submit(batch, vec![], vec![spec]).unwrap().rejected, []);
    api.job_when(batch, &name, |job| job.result.is_some()).result.unwrap()
}

fn read_proof(api: &Api, batch: &str, job: &str) -> Result<Vec<ReadProofResponse>, tonic::Status> {
    api.collect(async |client| client.read_proof(ReadProofRequest { batch: batch.into(), job: job.into() }).await)
}

#[test]
fn submit_and_watch_write_the_files_that_solve_writes() {
    let folder = Folder::new();
    let server = folder.serve("");
    let files = [("tiny", tiny(5)), ("none", tiny(5) + "k 0\n"), ("long", long(80_000))];
    files.iter().for_each(|(name, text)| folder.write(&format!("{name}.tmc"), text));
    let reach = format!("--server {} --json", server.address);
    let lines =
        folder.run(&format!("submit tiny.tmc none.tmc long.tmc --batch b --proofs sent {reach}")).exited(0).json();
    assert!(lines.iter().all(|line| line["proof"] == format!("sent/{}", line["job"].as_str().unwrap())), "{lines:?}");
    folder.run(&format!("watch b --proofs watched {reach}")).exited(0);
    assert!(read_proof(&server.api(), "b", "long.tmc").unwrap().len() > 2);
    for (name, _) in files {
        folder.run(&format!("solve {name}.tmc --threads 1 --json --proof alone")).exited(0);
        for (kept, ending) in [("sent", "opb"), ("sent", "pbp"), ("watched", "opb"), ("watched", "pbp")] {
            let read = |path: String| fs::read(folder.path(&path)).unwrap();
            assert!(read(format!("{kept}/{name}.tmc.{ending}")) == read(format!("alone.{ending}")), "{name} {kept}");
        }
    }
    assert_eq!(fs::read_dir(folder.path("sent")).unwrap().count(), 6);

    folder.run(&format!("submit tiny.tmc --batch plain {reach}")).exited(0);
    folder.run(&format!("watch plain --proofs none {reach}")).said(0, "it was not submitted with --proofs");
}

#[test]
fn a_job_without_a_proof_says_why_and_its_answer_stands() {
    let folder = Folder::new();
    let server = folder.serve("");
    let api = server.api();
    let options = Options { proof: true, time_limit: Some("0.2s".parse().unwrap()), ..Options::default() };
    let unproven = ended(&api, "b", JobSpec { options: Some(options.clone()), ..job("hard", &hard()) });
    assert!(unproven.proof.is_none() && unproven.warnings[0].contains("only optimal and infeasible"), "{unproven:?}");
    assert_eq!(read_proof(&api, "b", "hard").unwrap_err().code(), Code::NotFound);

    let request = SolveRequest { input: Some(solve_request::Input::File(file(&tiny(1)))), options: Some(options) };
    let refusal = api.call(async |client| client.solve(request).await).unwrap_err();
    assert!(refusal.code() == Code::InvalidArgument && refusal.message().contains("options.proof"), "{refusal}");
}

#[test]
fn proofs_count_against_the_quota_until_their_batch_is_deleted() {
    let (folder, database) = (Folder::new(), Database::start());
    for engine in [String::new(), format!("--engine {}", database.url("postgres"))] {
        let server = folder.serve(&format!("--max-queued-bytes 100000 {engine}"));
        let (api, text) = (server.api(), long(1000));
        let stored = ended(&api, "first", proving("a", &text)).proof.unwrap().stored_bytes;
        assert!((25_001..50_000).contains(&stored), "{stored}");

        // Proofs get half of the quota, so a second one has no room.
        let second = ended(&api, "second", proving("a", &text));
        assert_eq!((second.status(), &second.proof), (Status::Optimal, &None));
        assert!(second.warnings[0].contains("limit of 50000 bytes"), "{second:?}");
        let large = || vec![job("large", &(tiny(1) + &"c filling\n".repeat(8000)))];
        let rejected = api.submit("second", vec![], large()).unwrap().rejected;
        assert_eq!(rejected[0].error.as_ref().unwrap().reason(), ErrorReason::QueueFull);

        api.call(async |client| client.delete_batch(DeleteBatchRequest { batch: "first".into() }).await).unwrap();
        assert_eq!(api.submit("second", vec![], large()).unwrap().rejected, []);
        api.job_when("second", "large", |job| job.result.is_some());
        assert_eq!(ended(&api, "second", proving("b", &text)).proof.unwrap().stored_bytes, stored);
    }
}
