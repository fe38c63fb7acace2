//! `treecut inspect`.

use serde_json::{Value, json};

use crate::Folder;

/// A star with three legs of two edges, and a pair between each two legs. One pair is listed twice.
const STAR: &str = "p multicut edge 7 4\ne 1 2 5\ne 2 3\ne 1 4\ne 4 5\ne 1 6\ne 6 7\nd 3 5\nd 5 7\nd 7 3\nd 3 7\n";

fn inspect(flags: &str) -> Value {
    let ran = Folder::with(&[("star.tmc", STAR)]).run(&format!("inspect star.tmc --json{flags}"));
    serde_json::from_str(&ran.succeeded()).unwrap()
}

fn applying(found: &Value) -> Vec<&str> {
    let algorithms = found["algorithms"].as_array().unwrap().iter();
    algorithms.filter(|one| one["applies"] == true).map(|one| one["name"].as_str().unwrap()).collect()
}

#[test]
fn json_has_the_parameters() {
    let found = inspect("");
    let counts = ["vertices", "edges", "pairs", "distinct_pairs", "trees", "depth", "leaves", "request_degree"];
    assert_eq!(counts.map(|key| found[key].as_u64().unwrap()), [7, 6, 4, 3, 1, 2, 3, 3]);
    assert_eq!(found["trade_off"], json!([{"d": 0, "q": 3}, {"d": 3, "q": 0}]));
    assert_eq!((&found["size_lower_bound"], &found["max_size"]), (&json!(1), &Value::Null));
    assert_eq!(applying(&found), ["auto", "leaves", "light", "request-degree", "approx"]);
}

#[test]
fn the_flags_change_the_verdicts() {
    let bounded = inspect(" --max-size 2");
    assert_eq!(applying(&bounded), ["auto", "flow-augmentation"]);
    assert_eq!(bounded["algorithms"][1]["trials"], 1);
    assert_eq!(inspect(" --max-size 4 --confidence 0.9")["algorithms"][1]["trials"], 4);
    assert_eq!(inspect(" --light-degree 2")["algorithms"][3]["d"], 2);
}

#[test]
fn people_get_a_table_and_bad_flags_a_cause() {
    let folder = Folder::with(&[("star.tmc", STAR)]);
    let text = folder.run("inspect star.tmc").succeeded();
    for line in ["(d, q)-light for   (0, 3) (3, 0)\n", "flow-augmentation  no       it needs a size bound\n"] {
        assert!(text.contains(line), "{text}");
    }
    folder.run("inspect star.tmc --confidence 1").failed(2, "--confidence must lie");
    folder.run("inspect star.tmc --memory-limit 10").failed(2, "no room");
}
