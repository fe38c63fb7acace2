//! Pieces, and the formats of `--output`.

use serde_json::{Value, json};

use crate::{FORK, Folder};

const ON_FORK: &str = "fork.csv --pairs pairs.csv";
const GENES: &str = "((a_1:1,b_1:2)9:3,(a_2:4,b_2:5)7:6,c_1:7);\n((a_1:0.1,a_2:0.01)9:0.2,b_1:1);\n";
const SPLIT: &str = "solve genes.nwk --tree all --group-by regex:^(.)_ --separate same";

#[test]
fn pieces_come_in_json_and_for_people() {
    let folder = Folder::with(FORK);
    assert_eq!(folder.solve(ON_FORK).get("pieces"), None);
    assert_eq!(folder.solve(&format!("{ON_FORK} --pieces"))["pieces"], json!([["r", "m"], ["a"], ["b"]]));
    let text = folder.run(&format!("solve {ON_FORK} --pieces")).succeeded();
    assert!(text.ends_with("pieces: 3\n  1: r, m\n  2: a\n  3: b\n"), "{text}");
}

#[test]
fn an_ending_picks_the_format_or_is_refused() {
    let folder = Folder::with(FORK);
    let written = |name: &str, flags: &str| {
        folder.run(&format!("solve {ON_FORK} -o {name}{flags}")).succeeded();
        folder.read(name)
    };
    for (name, flags) in [("cut.csv", ""), ("cut", ""), ("cut.TXT", ""), ("cut.xlsx", " --to csv")] {
        assert_eq!(written(name, flags), "source,target,weight\nm,a,1.5\nm,b,2\n");
    }
    assert_eq!(written("cut.tsv", ""), "source\ttarget\tweight\nm\ta\t1.5\nm\tb\t2\n");
    assert_eq!(serde_json::from_str::<Value>(&written("cut.json", "")).unwrap()["weight"], 3.5);
    folder.run("verify fork.csv cut.json --pairs pairs.csv").succeeded();
    assert_eq!(written("cut.nwk", ""), "r;\na;\nb;\n");
    folder.run(&format!("solve {ON_FORK} -o cut.svg")).failed(2, "cut.svg must end in one of");
    folder.run(&format!("solve {ON_FORK} -o cut.csv --min-leaves 2")).failed(2, "--min-leaves is for Newick");
}

#[test]
fn a_folder_that_cannot_take_the_output_is_refused_before_solving() {
    let folder = Folder::with(&[("genes.nwk", GENES), FORK[0], FORK[1]]);
    folder.run(&format!("{SPLIT} -o new/")).failed(2, "with --pieces or --to nwk");
    folder.run(&format!("{SPLIT} --pieces --to csv -o new/")).failed(2, "it is a folder");
    folder.run(&format!("solve {ON_FORK} --pieces -o new/")).failed(2, "it is a folder");
    folder.run(&format!("frontier {ON_FORK} --to csv -o new/")).failed(2, "it is a folder");
}

#[test]
fn gene_trees_are_split_into_a_file_a_folder_or_a_table() {
    let folder = Folder::with(&[("genes.nwk", GENES)]);
    folder.run(&format!("{SPLIT} --weight support -o all.nwk")).succeeded();
    assert!(folder.read("all.nwk").starts_with("((a_1:1,b_1:2):3,c_1:7);\n(a_2:4,b_2:5);\n"));
    folder.run(&format!("{SPLIT} -o large.nwk --min-leaves 2")).succeeded();
    let (first, second) = ("((a_2:4,b_2:5):6,c_1:7);\n", "(a_1:0.3,b_1:1);\n");
    let large = folder.read("large.nwk");
    assert!(large.starts_with(first) && large.ends_with(second), "{large}");

    folder.run(&format!("{SPLIT} --pieces -o split/")).succeeded();
    assert_eq!(folder.read("split/genes.nwk_2.pieces.nwk"), format!("{second}a_2;\n"));
    folder.run(&format!("{SPLIT} --pieces -o pieces.csv")).succeeded();
    let table = folder.read("pieces.csv");
    assert!(table.starts_with("job,vertex,piece\n") && table.ends_with("genes.nwk#2,a_2,2\n"), "{table}");
}
