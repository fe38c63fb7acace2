//! `submit`, `watch`, `jobs`, `cancel` and `delete`.

use serde_json::{Value, json};

use crate::harness::inputs::{hard, tiny};
use crate::harness::{Folder, free_port};

fn column(lines: &[Value], key: &str) -> Value {
    lines.iter().map(|line| line[key].clone()).collect()
}

#[test]
fn submit_needs_no_server_and_prints_what_solve_prints() {
    let folder = Folder::new();
    let examples = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/instances");
    std::os::unix::fs::symlink(examples, folder.path("in")).unwrap();
    let lines = folder.run("submit in --json").said(0, "batch: ").json();
    assert!(lines.len() >= 3);
    for mut line in lines {
        let job = line.as_object_mut().unwrap().remove("job").unwrap();
        let mut alone = folder.run(&format!("solve {} --json --threads 1", job.as_str().unwrap())).json().remove(0);
        alone["seconds"] = line["seconds"].clone();
        assert_eq!(line, alone);
    }
    let ran = folder.run("submit in").said(0, "optimal in ");
    assert!(!(ran.stdout + &ran.stderr).contains(['\x1b', '\r']));
    assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 1, "its own server's store is removed");
}

#[test]
fn bad_files_are_named_with_their_lines_and_the_batch_goes_on() {
    let folder = Folder::new();
    let cases = [
        ("p multicut edge 3 0\ne 1 2\ne 2 3\ne 3 1\n", ":4: ", "cycle"),
        ("p multicut edge 2 0\ne 1 1\n", ":2: ", "loop"),
        ("p multicut edge 2 0\ne 1 3\n", ":2: ", "no vertex 3"),
        ("p multicut edge 2 0\ne 1 2 -1\n", ":2: ", "negative"),
        ("p multicut edge 2 2\ne 1 2\nd 1 2\n", ":", "pairs"),
        ("p multicut edge 3 0\ne 1 2 4000000000000000000\ne 2 3 4e36\n", ":3: ", "out of range"),
        ("p multicut edge 1000000000000 0\n", ":1: ", "limit"),
    ];
    cases.iter().enumerate().for_each(|(index, case)| folder.write(&format!("in/{index}.tmc"), case.0));
    folder.write("in/good.tmc", tiny(5));
    let lines = folder.run("submit in --json").exited(1).json();
    for (index, (_, line, cause)) in cases.iter().enumerate() {
        let error = lines[index]["error"].as_str().unwrap();
        assert!(error.starts_with(&format!("in/{index}.tmc{line}")) && error.contains(cause), "{error}");
    }
    assert_eq!(lines[cases.len()]["weight"], 5);
    folder.run("submit absent.tmc").said(2, "absent.tmc: there is no such file");
}

#[test]
fn the_whole_cut_of_two_million_vertices_comes_back() {
    let folder = Folder::new();
    folder.run("generate path 2000000 -o path.tmc").exited(0);
    let ran = folder.run("submit path.tmc --json").exited(0);
    assert!(ran.stdout.contains(r#""status":"optimal","stop_reason":"finished","weight":1999999,"size":1999999,"#));
    folder.write("result.json", ran.stdout);
    folder.run("verify path.tmc result.json").exited(0);
}

#[test]
fn submit_takes_tables_reader_options_trees_and_algorithms() {
    let folder = Folder::new();
    folder.write("genes.nwk", "((a_1:0.4,b_1:2):3,a_2:7);\n(a_1:5,(a_2:1.5,b_1:1):2);\n");
    let genes = "submit genes.nwk --group-by regex:^[a-z] --separate same --json";
    let lines = folder.run(&format!("{genes} --tree all --algorithm auto,leaves -o summary.csv")).exited(0).json();
    let names = ["genes.nwk#1@auto", "genes.nwk#1@leaves", "genes.nwk#2@auto", "genes.nwk#2@leaves"];
    assert_eq!((column(&lines, "job"), column(&lines, "weight")), (json!(names), json!([0.4, 0.4, 1.5, 1.5])));
    assert!(lines[0]["cut_edges"][0].as_array().unwrap().contains(&json!("a_1")));
    let summary = std::fs::read_to_string(folder.path("summary.csv")).unwrap();
    assert!(
        summary.lines().count() == 5 && summary.contains("genes.nwk#2@leaves,optimal,finished,1.5,1,"),
        "{summary}"
    );
    assert_eq!(folder.run(&format!("{genes} --tree 2 --weight unit")).exited(0).json()[0]["weight"], 1);

    folder.write("edges.txt", "source,target\nx,y\ny,z\nu,v\n");
    folder.write("pairs.csv", "x,z\n");
    folder.write("groups.csv", "x,one\nz,two\n");
    folder.write("weights.csv", "x,3\ny,2\nz,4\nu,1\nv,1\n");
    let edges = "submit edges.txt --format csv --cut vertices --weights weights.csv --json";
    for pairs in ["--pairs pairs.csv", "--groups groups.csv --separate different"] {
        let line = folder.run(&format!("{edges} {pairs}")).said(0, "2 components").json().remove(0);
        assert_eq!(json!([line["cut_vertices"], line["weight"]]), json!([["y"], 2]));
        assert!(line["warnings"].to_string().contains("2 components"));
    }
    let line = folder.run(&format!("{edges} --pairs pairs.csv --max-size 0")).exited(0).json().remove(0);
    assert!(line["infeasibility"].as_str().unwrap().contains("size bound"));

    let nodes = r#""nodes": [{"id": 0, "label": "x"}, {"id": 1, "label": "z"}]"#;
    let piped = folder.start("submit - --names label --pairs pairs.csv --json");
    let line = piped
        .feed(&format!(r#"{{{nodes}, "edges": [{{"source": 0, "target": 1}}]}}"#))
        .wait()
        .exited(0)
        .json()
        .remove(0);
    assert_eq!(line["cut_edges"], json!([["x", "z"]]));
}

#[test]
fn a_detached_batch_is_listed_cancelled_retried_watched_and_deleted() {
    let (folder, port) = (Folder::new(), free_port());
    (1..=3).for_each(|number| folder.write(&format!("in/{number}.tmc"), tiny(number)));
    let run = |arguments: &str| folder.run(&format!("{arguments} --server 127.0.0.1:{port}"));
    let queuing = folder.serve_on(port, "--workers 0");
    assert_eq!(run("submit in --batch monday --detach").said(0, "batch: monday").stdout, "");
    run("cancel monday in/2.tmc").said(0, "has ended");
    assert_eq!(column(&run("jobs monday --json").json(), "state"), json!(["queued", "done", "queued"]));
    run("cancel monday").said(0, "3 cancelled");
    let cancelled = run("watch monday --json").exited(0).json();
    assert_eq!(json!([cancelled[0]["status"], cancelled[0]["cut_edges"]]), json!(["unknown", null]));
    queuing.process.stop();

    let _server = folder.serve_on(port, "");
    assert_eq!(run("submit in --batch monday --json").exited(0).json(), cancelled);
    folder.write("in/4.tmc", tiny(4));
    assert!(run("submit in --batch monday").exited(1).stdout.contains("closed to new jobs; give --retry"));
    let retried = run("submit in --batch monday --retry --json").said(0, "retried: 3").json();
    assert_eq!(column(&retried, "weight"), json!([1, 2, 3, 4]));
    assert_eq!(run("submit --batch monday --retry --json").said(0, "retried: 0").json(), retried);
    assert!(run("submit in --batch monday --seed 1").exited(1).stdout.contains("other options"));
    let batch = run("jobs --json").json().remove(0);
    assert_eq!(json!([batch["batch"], batch["done"], batch["closed"]]), json!(["monday", 4, true]));
    run("delete monday").exited(0);
    ["watch", "jobs", "cancel", "delete"]
        .iter()
        .for_each(|verb| drop(run(&format!("{verb} monday")).said(1, "no batch")));
}

#[test]
fn ctrl_c_cancels_a_submit_and_only_leaves_a_watch() {
    let folder = Folder::new();
    let server = folder.serve("--workers 1");
    let (api, at) = (server.api(), format!("--json --server {}", server.address));
    folder.write("in/1.tmc", tiny(1));
    ["in/2.tmc", "in/3.tmc"].iter().for_each(|name| folder.write(name, hard()));
    let submit = folder.start(&format!("submit in --batch batch {at}"));
    api.solving("batch", "in/2.tmc");
    api.job_when("batch", "in/3.tmc", |_| true);
    let watch = folder.start(&format!("watch batch {at}"));
    watch.printed(1);
    watch.signal("INT");
    watch.wait().exited(130);
    assert_eq!(api.job("batch", "in/2.tmc").unwrap().cursor, 0);
    submit.signal("INT");
    let lines = submit.wait().exited(130).json();
    assert_eq!(column(&lines, "stop_reason"), json!(["finished", "cancelled", "cancelled"]));
    assert_eq!(lines[1]["status"], "feasible");
}

#[test]
fn ctrl_c_leaves_no_job_behind_that_was_still_on_its_way() {
    let folder = Folder::new();
    let server = folder.serve("--workers 0 --max-queued-jobs 5");
    (1..=200).for_each(|number| folder.write(&format!("in/{number}.tmc"), tiny(number)));
    let submit = folder.start(&format!("submit in --json --server {}", server.address));
    submit.logged("the queue is full");
    submit.signal("INT");
    assert_eq!(submit.wait().exited(130).json().len(), 5);
    let batch = folder.run(&format!("jobs --json --server {}", server.address)).json().remove(0);
    assert_eq!(json!([batch["queued"], batch["cancelled"], batch["closed"]]), json!([0, 5, true]));
}

#[test]
fn a_missing_or_lost_server_is_reported() {
    let (folder, port) = (Folder::new(), free_port());
    folder.write("hard.tmc", hard());
    folder.run("submit hard.tmc --detach").said(2, "--server");
    folder.run("jobs").said(2, "--server");
    let server = folder.serve_on(port, "");
    let submit =
        folder.start(&format!("submit hard.tmc --batch batch --reconnect 0.2 --server http://{}", server.address));
    server.api().solving("batch", "hard.tmc");
    drop(server);
    submit.wait().said(1, "gave up on the server");
    folder.run(&format!("jobs --server 127.0.0.1:{port}")).said(1, "cannot reach");
}
