//! Small files as people's tools write them. Each folder of `tests/inputs` has a `case.json` with the command's `args`,
//! the `weights` that are right, whether a refusal is right too, and what standard error `says` either way.

use std::fs;
use std::path::Path;
use std::process::Command;

use serde::Deserialize;

use super::Folder;

#[derive(Deserialize)]
struct Case {
    args: Vec<String>,
    weights: Vec<String>,
    may_refuse: bool,
    #[serde(default)]
    says: String,
}

fn fault(folder: &Path) -> Option<String> {
    let case: Case = serde_json::from_slice(&fs::read(folder.join("case.json")).unwrap()).unwrap();
    let output = Command::new(env!("CARGO_BIN_EXE_treecut")).args(&case.args).current_dir(folder).output().unwrap();
    let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    let is_right = match output.status.code() {
        Some(0) => {
            case.weights.contains(&serde_json::from_str::<serde_json::Value>(&stdout).unwrap()["weight"].to_string())
        }
        status => status == Some(2) && case.may_refuse,
    };
    (!is_right || !stderr.contains(&case.says)).then(|| format!("{}: {stdout}{stderr}", folder.display()))
}

#[test]
fn every_case_gets_a_right_weight_or_a_fair_refusal() {
    let cases = fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/inputs")).unwrap();
    let folders: Vec<_> = cases.map(|entry| entry.unwrap().path()).collect();
    assert!(folders.len() >= 46);
    let faults: String = folders.iter().filter_map(|folder| fault(folder)).collect();
    assert!(faults.is_empty(), "{faults}");
}

#[test]
fn the_flags_for_tables_reach_solve_and_submit() {
    let folder = Folder::with(&[("e.csv", "9:r:m:4\n8:m:a:2\n7:m:b:8\n6:0:r:1\n"), ("p.csv", "m,m,m\nb,r,a\n")]);
    let flags = "e.csv --pairs p.csv --delimiter : --columns 2,3,4 --columns pairs=2,3 --header pairs=yes --missing 0";
    assert_eq!(folder.solve(flags)["weight"], 2);
    for command in ["solve", "submit"] {
        let result = folder.run(&format!("{command} --json {flags} --invert-weights")).succeeded();
        assert!(result.contains(r#""weight":0.25,"#) && !result.contains("components"), "{result}");
    }
    folder.run("solve e.csv --header maybe").failed(2, "expected `yes` or `no`");
    folder.run("solve e.csv --pairs p.csv --header groups=yes").failed(2, "there is no --groups");
}

#[test]
fn a_folder_takes_the_final_trees_of_tree_programs_and_says_what_it_skipped() {
    let taken =
        ["OG0000001_tree.txt", "RAxML_bestTree.x", "a.contree", "a.raxml.bestTree", "a.raxml.support", "a.run1.t"];
    let folder = Folder::with(&[("a.log", "text"), ("a.iqtree", "text"), ("pairs.csv", "a,b\n")]);
    taken.iter().for_each(|name| folder.write(name, "(a:1,b:2,c:3);\n"));
    let ran = folder.run("submit . --pairs pairs.csv --json");
    assert!(ran.stderr.contains(".: skipped a.iqtree, a.log; --format"), "{}", ran.stderr);
    let results = ran.succeeded();
    assert!(results.lines().count() == taken.len() && taken.iter().all(|name| results.contains(name)), "{results}");
}

#[test]
fn trees_that_share_a_large_table_of_groups_each_get_their_part() {
    let long = "x".repeat(1000);
    let trees: String = (1..=3).map(|n| format!("(a{n}:{n},b{n}:9,c{n}:9);\n")).collect();
    let rows: String = (1..=3).map(|n| format!("{long},u,a{n}\n{long},u,b{n}\n{long},NA,c{n}\n")).collect();
    let folder = Folder::with(&[("t.nwk", &trees), ("g.csv", &format!("note,kind,gene\n{rows},u,lost\n"))]);
    for command in ["solve", "submit"] {
        let ran = folder
            .run(&format!("{command} t.nwk --tree all --groups g.csv --columns groups=gene,kind --separate same"));
        assert!(ran.stderr.contains("`lost` is in none of the trees (1 of"), "{}", ran.stderr);
        assert!(!ran.stderr.contains("not in this tree"), "{}", ran.stderr);
        let results = ran.succeeded();
        assert!((1..=3).all(|n| results.contains(&format!("t.nwk#{n}: weight {n}, 1 edge"))), "{results}");
    }
}

#[test]
fn the_memory_limit_of_a_solve_holds_for_reading() {
    let folder = Folder::with(&[("t.tmc", "p multicut edge 20000000 0\n")]);
    let ran = folder.run("solve t.tmc --memory-limit 100M");
    ran.failed(1, "reading this would take more than the memory limit of 104857600 bytes");
}
