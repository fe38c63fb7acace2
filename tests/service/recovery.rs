//! A full disk, a backup under load, retention of many batches, and a worker that leaves during an outage.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use crate::harness::inputs::{hard, job, tiny};
use crate::harness::wire::{JobState, ListBatchesRequest};
use crate::harness::{Database, Folder, wait_for};

#[cfg(target_os = "linux")]
#[test]
fn a_full_sqlite_disk_is_freed_by_a_delete() {
    use crate::harness::wire::DeleteBatchRequest;
    use crate::harness::{Api, Process, listening};

    let folder = Folder::new();
    folder.write("small_disk.c", include_str!("small_disk.c"));
    let mut compiler = std::process::Command::new("cc");
    compiler.args(["-shared", "-fPIC", "-o", "small_disk.so", "small_disk.c"]).current_dir(folder.path(""));
    assert!(compiler.status().unwrap().success());
    let serve = || {
        let mut command = folder.command("serve --listen 127.0.0.1:0 --data data --workers 1");
        command.env("LD_PRELOAD", folder.path("small_disk.so")).env("SMALL_DISK", folder.path("data"));
        listening(Process::start(command.env("SMALL_DISK_BYTES", (40 << 20).to_string())))
    };
    // Sends ever smaller jobs until not even a tiny one fits. Returns the bytes that did.
    let fill = |api: &Api, batch: &str| {
        let mut total = 0;
        for padding in [1 << 20, 1 << 15, 1 << 10] {
            let text = format!("c {}\n{}", "x".repeat(padding), tiny(1));
            let refusal = loop {
                match api.submit(batch, vec![], vec![job(&total.to_string(), &text)]) {
                    Ok(response) => assert_eq!(response.accepted.len(), 1),
                    Err(status) => break status,
                }
                total += padding;
            };
            assert!(refusal.message().contains("disk is full"), "{refusal}");
        }
        total
    };
    let mut server = serve();
    for (batch, restarts) in [("first", false), ("second", true), ("third", false)] {
        wait_for("room", || server.api().submit(batch, vec![], vec![job("tiny", &tiny(1))]).ok());
        server.api().job_when(batch, "tiny", |job| job.state() == JobState::Done);
        assert!(fill(&server.api(), batch) > 16 << 20);
        if restarts {
            drop(server);
            server = serve();
        }
        let request = DeleteBatchRequest { batch: batch.into() };
        server.api().call(async |client| client.delete_batch(request).await).unwrap();
        let store = rusqlite::Connection::open(folder.path("data/jobs.sqlite")).unwrap();
        wait_for("the purge", || (count(&store, "batch") == 0).then_some(()));
    }
}

fn count(store: &rusqlite::Connection, table: &str) -> i64 {
    store.query_row(&format!("SELECT count(*) FROM {table}"), [], |row| row.get(0)).unwrap()
}

#[test]
fn the_documented_sqlite_backup_finishes_under_load_and_restores() {
    const BACKUP: &str = "VACUUM INTO";
    assert!(include_str!("../../docs/operations.md").contains(BACKUP));
    let folder = Folder::new();
    let server = folder.serve("--data live --workers 1");
    let (api, is_over, accepted) = (server.api(), AtomicBool::new(false), AtomicUsize::new(0));
    let padding = "x".repeat(1 << 19);
    let before = std::thread::scope(|scope| {
        scope.spawn(|| {
            for number in (1..2000).take_while(|_| !is_over.load(Ordering::SeqCst)) {
                let text = if number <= 20 { format!("c {padding}\n{}", tiny(number)) } else { tiny(number) };
                api.submit("batch", vec![], vec![job(&number.to_string(), &text)]).unwrap();
                accepted.store(number, Ordering::SeqCst);
            }
        });
        let before = wait_for("jobs", || Some(accepted.load(Ordering::SeqCst)).filter(|&count| count > 30));
        std::fs::create_dir(folder.path("restored")).unwrap();
        let live = rusqlite::Connection::open(folder.path("live/jobs.sqlite")).unwrap();
        live.execute(&format!("{BACKUP} ?1"), [folder.path("restored/jobs.sqlite").to_str()]).unwrap();
        is_over.store(true, Ordering::SeqCst);
        before
    });
    let restored = folder.serve("--data restored --workers 1");
    for number in 1..=before {
        let result = restored.api().job_when("batch", &number.to_string(), |job| job.cursor > 0).result;
        assert_eq!(result.unwrap().weight(), number.to_string());
    }
}

#[test]
fn one_sweep_removes_ten_thousand_expired_batches() {
    let folder = Folder::new();
    folder.serve("--data data").process.stop();
    let store = rusqlite::Connection::open(folder.path("data/jobs.sqlite")).unwrap();
    let batches = "WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 10000)
        INSERT INTO batch (owner, name, created_at, idle_since) SELECT '', i, 0, 0 FROM n";
    store.execute(batches, []).unwrap();
    let server = folder.serve("--data data --retention 1h");
    wait_for("the purge to begin", || (count(&store, "batch") < 10_000).then_some(()));
    let listed = server.api().call(async |client| client.list_batches(ListBatchesRequest::default()).await);
    assert_eq!(listed.unwrap().batches.len(), 0);
    wait_for("the purge to end", || (count(&store, "batch") == 0).then_some(()));
}

#[test]
fn a_drain_while_the_database_is_down_is_no_loss() {
    let (folder, mut database) = (Folder::new(), Database::start());
    let flags = format!("--engine {} --lease 3 --grace 0", database.url("postgres"));
    let server = folder.serve(&format!("{flags} --workers 0"));
    let (api, worker) = (server.api(), folder.worker("leaving", &flags));
    api.submit("batch", vec![], vec![job("hard", &hard())]).unwrap();
    api.job_when("batch", "hard", |job| job.state() == JobState::Running);
    database.kill();
    worker.stop();
    wait_for("bad health", || (!api.is_serving()).then_some(()));
    database.boot();
    assert_eq!(api.job_when("batch", "hard", |job| job.state() == JobState::Queued).lost_leases, 0);
}
