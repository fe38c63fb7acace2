//! `--start`, `--gap`, `--best` and `--essential`, and the tolerance of rounded weights.

use serde_json::{Value, json};

use crate::{FORK, Folder};

const ON_FORK: &str = "fork.csv --pairs pairs.csv";
/// The first edge is needed, and either of the other two.
const TIED: &str = "p multicut edge 4 2\ne 1 2 5\ne 2 3 1\ne 3 4 1\nd 1 2\nd 2 4\n";

#[test]
fn alternatives_rise_and_each_reads_back_as_a_result() {
    let folder = Folder::with(FORK);
    assert_eq!(folder.solve(ON_FORK).get("alternatives"), None);
    let alternatives = folder.solve(&format!("{ON_FORK} --best 5"))["alternatives"].take();
    let expected = json!([
        {"weight": 3.5, "size": 2, "cut_edges": [["m", "a"], ["m", "b"]]},
        {"weight": 4, "size": 1, "cut_edges": [["r", "m"]]},
    ]);
    assert_eq!(alternatives, expected);
    folder.write("second.json", &alternatives[1].to_string());
    folder.run("verify fork.csv second.json --pairs pairs.csv").succeeded();
    assert_eq!(folder.solve(&format!("{ON_FORK} --best 5 --max-size 0"))["alternatives"], json!([]));

    let text = folder.run(&format!("solve {ON_FORK} --best 2")).succeeded();
    let end = "alternative 2: weight 4, 1 edge\n  with     r - m\n  without  m - a\n  without  m - b\n";
    assert!(text.ends_with(end), "{text}");
}

#[test]
fn essential_elements_are_listed_as_the_cut_is() {
    let folder = Folder::with(&[("tied.tmc", TIED), ("v.tmc", "p multicut vertex 3 2\ne 1 2\ne 2 3\nd 1 2\nd 2 3\n")]);
    let result = folder.solve("tied.tmc --essential -o cut.csv");
    assert_eq!((&result["essential"], result.get("essential_undecided")), (&json!([[1, 2]]), None));
    let table = folder.read("cut.csv");
    assert!(table.starts_with("source,target,weight,essential\n1,2,5,yes\n") && table.ends_with(",1,no\n"), "{table}");
    assert!(folder.run("solve tied.tmc --essential").succeeded().ends_with("essential: 1 of 2 edges\n  1 - 2\n"));
    assert_eq!(folder.solve("v.tmc --essential")["essential"], json!([2]));
}

#[test]
fn the_table_of_a_cut_reads_back_though_its_names_look_like_formulas() {
    let folder = Folder::with(&[("tree.csv", "+a,=b,1\n=b,-c,2\n-c,@d,3\n"), ("pairs.csv", "+a,@d\n")]);
    let problem = "tree.csv --pairs pairs.csv";
    folder.solve(&format!("{problem} -o cut.csv"));
    assert_eq!(folder.read("cut.csv"), "source,target,weight\n'+a,'=b,1\n");
    let result = folder.solve(&format!("{problem} --forbid cut.csv"));
    assert_eq!((&result["cut_edges"], &result["warnings"]), (&json!([["=b", "-c"]]), &json!([])));
}

#[test]
fn a_table_in_place_of_a_result_or_the_reverse_says_how_to_get_the_other() {
    let folder = Folder::with(FORK);
    for name in ["cut.csv", "cut.json"] {
        folder.solve(&format!("{ON_FORK} -o {name}"));
    }
    folder.run(&format!("solve {ON_FORK} --start cut.csv")).failed(2, "as --json or -o FILE.json writes");
    folder.run(&format!("solve {ON_FORK} --existing cut.json")).failed(2, "cut.json:1: this is a JSON result");
}

#[test]
fn unnamed_vertices_are_described_in_alternatives_and_essential_elements() {
    let folder = Folder::with(&[("t.nwk", "((a:9,b:9):1,(c:9,d:9):2,e:9);\n"), ("pairs.csv", "a,c\n")]);
    let text = folder.run("solve t.nwk --pairs pairs.csv --best 2 --essential").succeeded();
    assert!(text.contains("essential: 1 of 1 edge\n  #1 - #2  (#2 is where a and b meet)\n"), "{text}");
    assert!(text.contains("  with     #1 - #5  (#5 is where c and d meet)\n"), "{text}");
}

#[test]
fn a_start_is_kept_when_there_is_no_time_for_more() {
    let folder = Folder::with(FORK);
    folder.write("start.json", r#"{"cut_edges": [["m", "r"]]}"#);
    let result = folder.solve(&format!("{ON_FORK} --start start.json --time-limit 0 --essential"));
    assert!(result["weight"].as_f64().is_some_and(|weight| weight <= 4.0), "{result}");
    assert_eq!(folder.solve(&format!("{ON_FORK} --start start.json"))["weight"], 3.5);

    folder.write("short.json", r#"{"cut_edges": [["m", "a"]]}"#);
    let warnings = folder.solve(&format!("{ON_FORK} --start short.json"))["warnings"].to_string();
    assert!(warnings.contains("the start is not used") && warnings.contains("still connected"), "{warnings}");
    folder.write("other.json", r#"{"cut_edges": [["m", "z"]]}"#);
    folder.run(&format!("solve {ON_FORK} --start other.json")).failed(2, "other.json: there is no vertex \"z\"");
    folder.run(&format!("solve {ON_FORK} --start start.json -o start.json")).failed(2, "it is an input");
}

#[test]
fn each_tree_starts_from_its_own_result() {
    let folder = Folder::with(&[("g.nwk", "(a_1:1,a_2:2);\n(a_3:1,a_4:2);\n")]);
    folder.write("old.jsonl", "{\"job\": \"g.nwk#2\", \"cut_edges\": []}\n");
    let ran = folder.run("solve g.nwk --tree all --group-by regex:^(.)_ --separate same --json --start old.jsonl");
    assert!(ran.stderr.contains("it has no cut for g.nwk#1"), "{}", ran.stderr);
    let is_refused: Vec<bool> = ran.succeeded().lines().map(|line| line.contains("the start is not used")).collect();
    assert_eq!(is_refused, [false, true]);
}

#[test]
fn a_gap_ends_the_search() {
    let folder = Folder::with(FORK);
    folder.run("generate cover 3000 -o cover.tmc").succeeded();
    let result = folder.solve("cover.tmc --gap 0.5");
    assert_eq!((&result["status"], &result["stop_reason"]), (&json!("feasible"), &json!("gap")));
    assert!(2 * result["lower_bound"].as_u64().unwrap() >= result["weight"].as_u64().unwrap());
    folder.run(&format!("solve {ON_FORK} --gap 2")).failed(2, "--gap must lie from 0 to 1");
    folder.run(&format!("solve {ON_FORK} --best 0")).failed(2, "--best must be at least 1");
}

#[test]
fn rounded_weights_come_with_a_tolerance() {
    let folder =
        Folder::with(&[("t.tmc", "p multicut edge 3 2\ne 1 2 1e18\ne 2 3 0.30000000000000004\nd 1 2\nd 2 3\n")]);
    let line = folder.run("solve t.tmc --json").succeeded();
    assert!(line.contains("\"weight\":1000000000000000000.30000000000000004,"), "{line}");
    let frontier: Value = serde_json::from_str(&folder.run("frontier t.tmc --json").succeeded()).unwrap();
    for result in [&folder.solve("t.tmc"), &frontier["points"][0]] {
        assert!(
            result["status"] == "optimal" && result["tolerance"].as_f64().is_some_and(|most| most < 1.0),
            "{result}"
        );
    }
    assert_eq!(Folder::with(FORK).solve(ON_FORK).get("tolerance"), None);
}
