//! The stores of earlier releases open whole.

use std::path::Path;

use serde_json::Value;

use crate::harness::{Database, Folder, Process, Server};

const RELEASED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/released/f6e6828");
const GROUPS: &str = "genes.nwk --tree all --group-by regex:^(.+)_ --separate same";

fn lines(text: &str) -> Vec<Value> {
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// Later releases may print more keys.
#[track_caller]
fn assert_same(printed: &[Value], released: &[Value]) {
    assert_eq!(printed.len(), released.len());
    for line in released {
        let now = printed.iter().find(|now| now["job"] == line["job"]).unwrap();
        for (key, value) in line.as_object().unwrap() {
            assert_eq!(&now[key], value, "{key} of {}", line["job"]);
        }
    }
}

fn is_whole(folder: &Folder, server: &Server, results: &str) {
    let run = |arguments: &str| {
        let mut command = folder.command(&format!("{arguments} --json --server {}", server.address));
        lines(&Process::start(command.current_dir(Path::new(RELEASED).join("inputs"))).wait().stdout)
    };
    let released = lines(&std::fs::read_to_string(Path::new(RELEASED).join(results)).unwrap());
    let (done, groups, cancelled) = (&released[..3], &released[4..6], &released[8..]);
    assert_same(&run("watch cancelled"), cancelled);
    for (batch, files, results) in [
        ("done", "in", done),
        ("named", "pipes.csv --pairs pairs.csv --max-size 4", &released[3..4]),
        ("groups", GROUPS, groups),
        ("mixed", "ladder.tmc --algorithm flow-augmentation,leaves --seed 5", &released[6..8]),
    ] {
        assert_same(&run(&format!("watch {batch}")), results);
        // Even their times are the same, so they are the same jobs and did not run again.
        assert_same(&run(&format!("submit {files} --batch {batch}")), results);
    }

    let weights = |lines: &[Value]| {
        let mut weights: Vec<String> =
            lines.iter().map(|line| format!("{} {} {}", line["job"], line["status"], line["weight"])).collect();
        weights.sort();
        weights
    };
    assert_eq!(weights(&run("submit in --batch queued")), weights(done));
    assert_eq!(weights(&run(&format!("submit {GROUPS} --batch queued-groups"))), weights(groups));

    run("submit --batch cancelled --retry --detach");
    server.api().cancel("cancelled", "hard.tmc").unwrap();
    let again = run("watch cancelled").remove(0);
    assert!(again["weight"].as_u64().unwrap() <= cancelled[0]["weight"].as_u64().unwrap());
    assert!(again["lower_bound"].as_u64().unwrap() >= cancelled[0]["lower_bound"].as_u64().unwrap());
    assert_eq!(weights(&run("submit in --batch new")), weights(done));
}

#[test]
fn sqlite_of_the_first_release() {
    let folder = Folder::new();
    folder.write("data/jobs.sqlite", std::fs::read(Path::new(RELEASED).join("jobs.sqlite")).unwrap());
    is_whole(&folder, &folder.serve("--data data"), "results-sqlite.jsonl");
}

#[test]
fn postgres_of_the_first_release() {
    let (folder, database) = (Folder::new(), Database::start());
    // The database's own user may not be able to read the project.
    database.write("dump.sql", &std::fs::read_to_string(Path::new(RELEASED).join("postgres.sql")).unwrap());
    database.sql("postgres", r"\i data/dump.sql");
    is_whole(&folder, &folder.serve(&format!("--engine {}", database.url("postgres"))), "results-postgres.jsonl");
}

#[test]
fn trees_that_the_first_release_sent_with_whole_tables_are_the_same_jobs() {
    let folder = Folder::new();
    let server = folder.serve("");
    let others: String = (3..600).map(|number| format!("gene{number},other\n")).collect();
    folder.write("groups.csv", format!("name,group\na,x\nb,x\n{others}"));
    let taxa: String = (3..600).map(|number| format!(", {number} gene{number}")).collect();
    let head = format!("#NEXUS\nbegin trees; translate 1 a, 2 b{taxa};\n");
    folder
        .write("t.nex", format!("{head}tree one = (1:3,2:4);\ntree two = (1:6,2:5);\ntree three = (1:8,2:7);\nend;\n"));
    // These are the files that it made of the first two trees.
    let head = head.replace("translate", "translate ");
    folder.write("t.nex#1", format!("{head}tree only = [&treecut:line=3] (1:3,2:4);"));
    folder.write("t.nex#2", format!("{head}tree only = [&treecut:line=4] (1:6,2:5);"));
    let submit = |files: &str| {
        let flags = "--groups groups.csv --separate same --batch old --json --server";
        folder.run(&format!("submit {files} {flags} {}", server.address))
    };
    let released = submit("t.nex#1 t.nex#2").exited(0).json();
    for flags in ["--retry", ""] {
        let mut again = submit(&format!("t.nex --tree all {flags}")).exited(0).json();
        again.retain(|line| line["job"] != "t.nex#3");
        assert_same(&again, &released);
    }
    let conflicts = submit("t.nex --tree all --seed 9").json();
    assert!(conflicts.len() == 3 && conflicts.iter().all(|line| line.to_string().contains("already has a job")));
}
