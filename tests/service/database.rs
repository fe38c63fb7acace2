//! PostgreSQL as people have it: certificates, variables, poolers, and hosts and standbys that fail.

use std::net::TcpListener;
use std::os::unix::fs::PermissionsExt;

use tonic::Code;

use crate::harness::inputs::{hard, job, tiny};
use crate::harness::relay::{Relay, transaction_pooler};
use crate::harness::{Authority, Database, Folder, Process, wait_for};

fn with_certificate([certificate, key]: &[String; 2], settings: &str) -> Database {
    let database = Database::create();
    database.write("server.crt", certificate);
    database.write("server.key", key);
    database.write("postgresql.auto.conf", &format!("ssl = on\n{settings}"));
    database
}

fn require_standby(database: &Database, name: &str) {
    database.sql("postgres", &format!("ALTER SYSTEM SET synchronous_standby_names = '{name}'"));
    // The checkpointer passes the setting on to the backends, and reads it before its next checkpoint.
    database.sql("postgres", "SELECT pg_reload_conf()");
    database.sql("postgres", "CHECKPOINT");
}

const WAITERS: &str = "FROM pg_stat_activity WHERE wait_event = 'SyncRep'";

#[test]
fn a_first_host_that_hangs_is_passed_over() {
    let (folder, database) = (Folder::new(), Database::start());
    let hung = TcpListener::bind("127.0.0.1:0").unwrap();
    let hosts = format!("{},127.0.0.1:{}", hung.local_addr().unwrap(), database.port);
    folder.worker("worker", &format!("--engine postgres://treecut@{hosts}/postgres")).stop();
    let alone = format!("worker --engine postgres://treecut@{}/postgres?connect_timeout=2", hung.local_addr().unwrap());
    folder.run(&alone).said(1, "no answer in 2 seconds");
}

#[test]
fn certificates_that_psql_takes_are_taken_and_no_others() {
    let folder = Folder::new();
    // It has the right name and the wrong key.
    let (authority, _) = (Authority::new(&folder, "ca"), Authority::self_signed(&folder, "other", "ca"));
    let start = |database: &Database, query: &str| format!("--engine {}?{query}", database.url("postgres"));
    let works = |database: &Database, query: &str| _ = folder.worker("worker", &start(database, query)).stop();
    let fails = |database: &Database, query: &str, cause: &str| {
        folder.run(&format!("worker {}", start(database, query))).said(1, cause);
    };
    let boot = |files: [String; 2], settings: &str| {
        let mut database = with_certificate(&files, settings);
        database.boot();
        database
    };

    let without_host = boot(authority.issue_for(&folder, "a", "project:instance", &[]), "");
    works(&without_host, "sslmode=verify-ca --engine-ca ca.pem");
    works(&without_host, "sslmode=require");
    fails(&without_host, "sslmode=verify-full&sslrootcert=ca.pem", "sslmode=verify-ca");
    fails(&without_host, "sslmode=require --engine-ca other.pem", "certificate");
    fails(&without_host, "sslmode=verify-full", "give --engine-ca");

    let self_signed = boot(Authority::self_signed(&folder, "own", "127.0.0.1").1, "");
    works(&self_signed, "sslmode=verify-full&sslrootcert=own.pem");
    fails(&self_signed, "sslmode=verify-ca&sslrootcert=ca.pem", "give --engine-ca");

    let version_1 = boot(authority.issue_version_1(&folder, "b", "127.0.0.1", 3000), "");
    works(&version_1, "sslmode=verify-full --engine-ca ca.pem");
    works(&version_1, "ssl_max_protocol_version=TLSv1.2 --engine-ca ca.pem");
    fails(&version_1, "sslmode=verify-ca --engine-ca other.pem", "give --engine-ca");

    let expired = boot(authority.issue_version_1(&folder, "c", "127.0.0.1", 2001), "");
    fails(&expired, "sslmode=verify-ca --engine-ca ca.pem", "xpired");
    fails(&expired, "sslmode=verify-ca --engine-ca c.pem", "xpired");
}

#[test]
fn the_variables_and_files_of_psql_are_used() {
    let folder = Folder::new();
    let authority = Authority::new(&folder, "ca");
    authority.issue_version_1(&folder, "app", "app", 3000);
    let mut database = with_certificate(&authority.issue(&folder, "db", "db"), "ssl_ca_file = 'ca.crt'");
    database.write("ca.crt", &std::fs::read_to_string(folder.path("ca.pem")).unwrap());
    let rules =
        "hostssl jobs app 127.0.0.1/32 scram-sha-256 clientcert=verify-full\nhost all treecut 127.0.0.1/32 trust";
    database.write("pg_hba.conf", rules);
    database.boot();
    database.sql("postgres", "CREATE ROLE app LOGIN PASSWORD 'a:b'");
    database.sql("postgres", "CREATE DATABASE jobs OWNER app");
    folder.write(".pgpass", "*:*:postgres:app:wrong\n127.0.0.1:*:jobs:app:a\\:b\n");
    let start = |authority: &str| {
        let mut command = folder.command("worker --workers 1 --engine postgres://");
        command.env("HOME", folder.path("")).env("PGPORT", database.port.to_string()).env("PGSSLROOTCERT", authority);
        command.envs([
            ("PGHOST", "127.0.0.1"),
            ("PGUSER", "app"),
            ("PGDATABASE", "jobs"),
            ("PGSSLMODE", "verify-full"),
        ]);
        Process::start(command.envs([("PGSSLCERT", "app.pem"), ("PGSSLKEY", "app.key")]))
    };
    let set_mode = |mode| std::fs::set_permissions(folder.path(".pgpass"), PermissionsExt::from_mode(mode)).unwrap();
    set_mode(0o644);
    start("ca.pem").wait().said(1, "other users have access");
    set_mode(0o600);
    start("app.pem").wait().said(1, "certificate");
    start("ca.pem").logged("working");
}

#[test]
fn a_transaction_pooler_is_refused_before_any_setting_reaches_its_backends() {
    let (folder, database) = (Folder::new(), Database::start());
    for backends in 1..=3 {
        let (url, statements) = transaction_pooler(database.port, backends);
        folder.run(&format!("worker --engine {url}")).said(1, "pooler in transaction mode");
        let is_harmless = |sql: &String| sql.starts_with("SHOW ") || sql.starts_with("SELECT pg_backend_pid()");
        assert!(statements.lock().unwrap().iter().all(is_harmless));
    }
}

#[test]
fn a_full_pooler_is_an_outage_that_passes() {
    let (folder, database) = (Folder::new(), Database::start());
    let relay = Relay::to(database.port);
    let server = folder.serve(&format!("--engine {} --workers 0", relay.url));
    let submit = || server.api().submit("batch", vec![], vec![job("a", &tiny(1))]);
    relay.set_full(true);
    for _ in 0..10 {
        assert_eq!(submit().unwrap_err().code(), Code::Unavailable);
    }
    relay.set_full(false);
    wait_for("a submit", || submit().ok());
}

#[test]
fn a_silent_connection_is_replaced_before_the_lease_is_lost() {
    let (folder, database) = (Folder::new(), Database::start());
    let relay = Relay::to(database.port);
    let server = folder.serve(&format!("--engine {} --workers 0", database.url("postgres")));
    let _worker = folder.worker("worker", &format!("--engine {}", relay.url));
    server.api().submit("batch", vec![], vec![job("hard", &hard())]).unwrap();
    server.api().job_when("batch", "hard", |job| job.worker == "worker");
    relay.silence();
    // Twice, since one renewal may have been under way.
    let lease_end = || database.sql("postgres", "SELECT lease_until FROM treecut.task");
    for _ in 0..2 {
        let before = lease_end();
        wait_for("a renewal", || (lease_end() != before).then_some(()));
    }
    assert_eq!(server.api().job("batch", "hard").unwrap().lost_leases, 0);
}

#[test]
fn a_cancelled_wait_for_the_standby_is_not_acknowledged_though_warnings_are_off() {
    let (folder, database) = (Folder::new(), Database::start());
    database.sql("postgres", "ALTER DATABASE postgres SET client_min_messages = error");
    let server = folder.serve(&format!("--engine {} --workers 0", database.url("postgres")));
    require_standby(&database, "absent");
    let api = server.api();
    let submit = std::thread::spawn(move || api.submit("batch", vec![], vec![job("a", &tiny(1))]));
    wait_for("the answer", || {
        database.sql("postgres", &format!("SELECT pg_cancel_backend(pid) {WAITERS}"));
        submit.is_finished().then_some(())
    });
    assert_eq!(submit.join().unwrap().unwrap_err().code(), Code::Unavailable);
}

#[test]
fn without_its_standby_a_server_is_unhealthy_and_leaves_no_more_backends_waiting() {
    let (folder, database) = (Folder::new(), Database::start());
    let server = folder.serve(&format!("--engine {} --workers 0", database.url("postgres")));
    require_standby(&database, "absent");
    let api = server.api();
    let first = std::thread::spawn(move || api.submit("first", vec![], vec![job("a", &tiny(1))]));
    server.process.logged("waiting for a synchronous standby");
    let (api, waiters) = (server.api(), || database.sql("postgres", &format!("SELECT count(*) {WAITERS}")));
    wait_for("bad health", || (!api.is_serving()).then_some(()));
    let before = waiters();
    for batch in ["b", "c", "d", "e", "f"] {
        assert_eq!(api.submit(batch, vec![], vec![job("a", &tiny(1))]).unwrap_err().code(), Code::Unavailable);
    }
    assert_eq!(waiters(), before);
    require_standby(&database, "");
    wait_for("good health", || api.is_serving().then_some(()));
    _ = first.join().unwrap();
    assert_eq!(api.submit("first", vec![], vec![job("a", &tiny(1))]).unwrap().accepted.len(), 1);
}

#[test]
fn no_store_is_made_in_an_encoding_that_cannot_hold_every_name() {
    let (folder, database) = (Folder::new(), Database::start());
    database.sql("postgres", "CREATE DATABASE latin ENCODING 'LATIN1' TEMPLATE template0");
    folder.run(&format!("worker --engine {}", database.url("latin"))).said(1, "encoding LATIN1");
}
