//! Statistics through the service.

use crate::harness::Folder;
use crate::harness::inputs::{LADDER, tiny};

#[test]
fn trials_run_in_ranges_give_the_statistics_of_one_run() {
    let folder = Folder::new();
    folder.write("ladder.tmc", LADDER);
    let job = "ladder.tmc --algorithm flow-augmentation --trials 300 --stats --json";
    let [served, alone] = [format!("submit {job} --workers 2"), format!("solve {job} --threads 1")]
        .map(|command| folder.run(&command).exited(0).json().remove(0)["stats"].take());
    assert!(served["methods"]["marking"]["calls"].as_u64() > Some(1), "there are several ranges: {served}");
    assert!(alone["counts"]["trials_at_best_weight"].as_u64() > Some(150), "{alone}");
    assert_eq!(served["counts"], alone["counts"]);
    for figure in ["calls", "work"] {
        assert_eq!(served["methods"]["oracle"][figure].as_u64().unwrap(), alone["methods"]["oracle"][figure]);
    }
}

#[test]
fn submit_prints_statistics_only_when_asked() {
    let folder = Folder::new();
    folder.write("a.tmc", tiny(5));
    let plain = folder.run("submit a.tmc --json").exited(0).json().remove(0);
    assert_eq!(plain.get("stats"), None);
    let text = folder.run("submit a.tmc --algorithm approx --stats").exited(0).stdout;
    let first_words: Vec<&str> = text.lines().filter_map(|line| line.split_whitespace().next()).collect();
    assert_eq!(first_words, ["optimal", "method", "rooted_tree", "approx"]);
}
