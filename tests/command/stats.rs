//! `--stats` and `--param` of `solve` and `frontier`.

use serde_json::Value;

use crate::{FORK, Folder};

const LADDER: &str = include_str!("../cases/f2-ladder-24-4.tmc");

#[test]
fn solve_reports_statistics_only_when_asked() {
    let folder = Folder::with(&[("ladder.tmc", LADDER)]);
    let trials = "ladder.tmc --algorithm flow-augmentation --trials 30";
    assert_eq!(folder.solve(trials).get("stats"), None);
    let result = folder.solve(&format!("{trials} --stats"));
    let (methods, counts) = (&result["stats"]["methods"], &result["stats"]["counts"]);
    assert_eq!(methods["trial"]["calls"], 30);
    for name in ["oracle", "min_cut"] {
        assert!(methods[name]["work"].as_u64() > Some(0) && methods[name]["seconds"].is_number(), "{methods}");
    }
    assert!((1..30).contains(&counts["trials_at_best_weight"].as_u64().unwrap()), "{counts}");
    folder.write("result.json", &result.to_string());
    folder.run("verify ladder.tmc result.json").succeeded();
}

#[test]
fn people_get_a_table_after_the_cut() {
    let folder = Folder::with(FORK);
    let plain = folder.run("solve fork.csv --pairs pairs.csv --algorithm approx").succeeded();
    let text = folder.run("solve fork.csv --pairs pairs.csv --algorithm approx --stats").succeeded();
    let (result, table) = text.split_once("\n\n").unwrap();
    assert!(result.lines().skip(1).eq(plain.lines().skip(1)), "{text}");
    let rows: Vec<Vec<&str>> = table.lines().map(|line| line.split_whitespace().take(2).collect()).collect();
    assert_eq!(rows, [["method", "calls"], ["rooted_tree", "1"], ["approx", "1"]]);
}

#[test]
fn frontier_reports_statistics_only_when_asked() {
    let folder = Folder::with(FORK);
    let run = |flags: &str| folder.run(&format!("frontier fork.csv --pairs pairs.csv{flags}")).succeeded();
    let json = |flags: &str| serde_json::from_str::<Value>(&run(flags)).unwrap();
    assert_eq!(json(" --json").get("stats"), None);
    let methods = json(" --json --stats")["stats"]["methods"].as_object().unwrap().clone();
    let (plain, table) = (run(""), run(" --stats"));
    assert!(!methods.is_empty());
    for name in methods.keys().map(|name| format!("\n{name} ")) {
        assert!(table.contains(&name) && !plain.contains(&name), "{table}");
    }
}

#[test]
fn parameters_change_the_work_and_not_the_optimum() {
    let folder = Folder::with(&[]);
    folder.run("generate trunk 40 -o trunk.tmc").succeeded();
    for command in ["solve", "frontier"] {
        let run = |params: &str| {
            let text = folder.run(&format!("{command} trunk.tmc --threads 1 --json --stats{params}")).succeeded();
            let result: Value = serde_json::from_str(&text).unwrap();
            let methods = result["stats"]["methods"].as_object().unwrap().values();
            let work: u64 = methods.map(|method| method["work"].as_u64().unwrap()).sum();
            let lightest = result["points"].as_array().and_then(|points| points.last()).unwrap_or(&result);
            (lightest["weight"].as_u64().unwrap(), work)
        };
        let plain = run("");
        let tuned = run(" --param elimination_entries=0 --param cheap_elimination_entries=0 --param demand_work=0");
        assert_eq!(plain.0, tuned.0, "{command}");
        assert_ne!(plain.1, tuned.1, "{command}");
    }
}

#[test]
fn a_bad_parameter_is_named_and_the_flag_is_hidden() {
    let folder = Folder::with(FORK);
    for command in ["solve", "frontier"] {
        let run = |param: &str| folder.run(&format!("{command} fork.csv --pairs pairs.csv --param {param}"));
        run("demand_work").failed(2, "expected NAME=VALUE");
        run("demand_wrok=1").failed(2, "demand_wrok");
        run("demand_work=much").failed(2, "--param demand_work takes a number");
        assert!(!folder.run(&format!("{command} --help")).succeeded().contains("--param"));
    }
    folder.run("submit fork.csv --param demand_work=0").failed(2, "--param");
}
