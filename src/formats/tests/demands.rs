//! Groups, Steiner sets, fixed elements and the identifiers of edges.

use super::{Flags, PAIR_AB, assert_warns, load, refused};
use crate::formats::names::label;
use crate::formats::{write_json, write_tmc};
use crate::{Fixing, Instance};

const PATH: &str = "from,to,weight\na,b,1\nb,c,2\nc,New York,3\n";

fn groups(instance: &Instance) -> Vec<String> {
    let names = |members: &[u32]| members.iter().map(|&member| label(instance, member)).collect::<Vec<_>>().join(" ");
    instance.groups().map(|group| format!("{}: {}", group.separate.name(), names(group.members))).collect()
}

fn fixed(instance: &Instance) -> [Vec<u32>; 3] {
    Fixing::ALL.map(|fixing| instance.fixed(fixing).collect())
}

#[test]
fn groups_stay_groups_and_only_classes_cannot_overlap() {
    let table = ("groups", "name,group\na,x\nb,x\nb,y\nc,y\nc,z\n");
    let same = load("t.csv", PATH, &[table, ("separate", "same")]);
    assert_eq!((groups(&same), same.listed_pairs().len()), (vec!["same: a b".into(), "same: b c".into()], 0));
    assert_eq!(same.pairs(), [[0, 1], [1, 2]]);
    let split = load("t.csv", PATH, &[table, ("separate", "split")]);
    assert_eq!(groups(&split), ["split: a b", "split: b c"]);
    assert_warns(&split, "`c` is alone in its group");
    refused("t.csv", PATH, &[table, ("separate", "different")], "groups:4", "`b` is in two groups");
}

#[test]
fn groups_and_fixed_elements_survive_both_formats_and_further_flags() {
    for text in [
        "p multicut edge 5 4\ne 1 2 0.5\ne 2 3\ne 2 4\ne 4 5\nx existing 2 3\nx forced 1 2\nx forbidden 4 5\n\
         g different 1 3\ng different 5\ng split 1 2 3 4 5\nd 1 4\n",
        "p multicut vertex 3 2\ne 1 2\ne 2 3\nx existing 1\nx forbidden 3\ng same 3 1 2\ng split 2\n",
    ] {
        let instance = load("t.tmc", text, &[]);
        let (mut tmc, mut json) = (Vec::new(), Vec::new());
        write_tmc(&instance, &mut tmc).unwrap();
        write_json(&instance, &mut json).unwrap();
        assert_eq!(String::from_utf8(tmc).unwrap(), text);
        assert_eq!(load("t.json", &json, &[]).digest(), instance.digest());
        let amended = load("t.tmc", text, &[("weight", "unit")]);
        assert_eq!((groups(&amended), fixed(&amended)), (groups(&instance), fixed(&instance)));
    }
}

#[test]
fn faults_in_groups_and_fixed_elements_name_their_line() {
    for (lines, line, cause) in [
        ("g both 1 2\n", 4, "it must be `different`, `same` or `split`"),
        ("g same\n", 4, "too few fields"),
        ("g same 1 2 3 1 2 3 9\n", 4, "there is no vertex 9"),
        ("g different 1 2\ng different 2\n", 5, "the vertex 2 is in two classes"),
        ("g same 1 2\n", 4, "is it truncated?"),
        ("x forced 1 3\nd 1 2\nd 1 3\n", 4, "there is no edge between 1 and 3"),
        ("x forced 2 3\nd 1 2\nd 1 3\n", 4, "the edge 2 - 3 is forced, but its weight is infinite"),
        ("x existing 1 2\nx forbidden 2 1\nd 1 2\nd 1 3\n", 5, "the edge 1 - 2 is both existing and forbidden"),
        ("x forced 1\n", 4, "expected `x existing|forced|forbidden VERTEX VERTEX`"),
    ] {
        refused(
            "t.tmc",
            format!("p multicut edge 3 2\ne 1 2\ne 2 3 inf\n{lines}"),
            &[],
            &format!("t.tmc:{line}"),
            cause,
        );
    }
    let json =
        |problem: &str| format!(r#"{{"nodes": [{{"id": "a"}}], "edges": [], "graph": {{"treecut": {{{problem}}}}}}}"#);
    refused("t.json", json(r#""groups": [["a"]]"#), &[], "t.json:1", "an object with `separate` and `members`");
    refused("t.json", json(r#""groups": [{"separate": "same", "members": []}]"#), &[], "t.json:1", "has no members");
    refused("t.json", json(r#""pairs": [], "forced": ["b"]"#), &[], "t.json:1", "there is no vertex `b`");
}

#[test]
fn tables_of_edges_are_read_as_people_write_them() {
    for table in ["c,b\n", "source,target,weight\nb,c,2\n", "from\tto\nb\tc\nb\tc\n", "line;from;to\nL2;b;c\n"] {
        assert_eq!(fixed(&load("t.csv", PATH, &[PAIR_AB[0], ("force", table)])), [vec![], vec![1], vec![]], "{table}");
    }
    let flags: Flags<'_> = &[PAIR_AB[0], ("existing", "c,New York\n"), ("force", ""), ("forbid", "from,to\n")];
    assert_eq!(fixed(&load("t.csv", PATH, flags)), [vec![2], vec![], vec![]]);
    refused("t.csv", PATH, &[PAIR_AB[0], ("forbid", "a,b\na,c\n")], "forbid:2", "there is no edge between a and c");
    refused("t.csv", PATH, &[PAIR_AB[0], ("existing", "a,b\n"), ("forbid", "b,a\n")], "forbid:1", "both existing and");
}

#[test]
fn tables_of_vertices_are_read_as_people_write_them() {
    let flags = |table| [PAIR_AB[0], ("cut", "vertices"), ("forbid", table)];
    for table in [
        "New York\nb\n",
        "vertex\nb\n\"New York\"\n",
        "vertex,weight\nb,1\nNew York,1\n",
        ",name\n0,b\n1,New York\n",
        "vertex,\nb,\nNew York,\n",
        "sep=;\nvertex\nb\nNew York\n",
        "Valves, as of May\n\nvertex\nb\nNew York\n",
    ] {
        assert_eq!(fixed(&load("t.csv", PATH, &flags(table)))[2], [1, 3], "{table}");
    }
    for table in ["node,neighbour\na,b\n", "a,valve\nb,pump\n", "id,parent\nb,a\nc,z\n"] {
        assert_warns(&load("t.csv", PATH, &flags(table)), "vertices are cut, so the column");
    }
    for table in ["vertex,weight\nb,1\n", ",name\n0,b\n", "name,why\nb,hospital\n"] {
        assert!(load("t.csv", "a,b\n", &flags(table)).warnings().is_empty(), "{table}");
    }
    assert_warns(&load("t.csv", PATH, &flags("valves\nb\n")), "was taken for the header");
    refused("t.csv", PATH, &flags("b\nd\n"), "forbid:2", "there is no vertex `d`");
    refused("t.csv", PATH, &flags("nowhere\n"), "forbid:1", "there is no vertex `nowhere`");
    refused("t.csv", PATH, &flags("a,b\nb,c\n"), "forbid:1", "--columns elements=NAME");
}

#[test]
fn an_edge_keeps_its_own_identifier() {
    let table = load("t.csv", "line,from,to,weight\nL1,a,b,1\nL1,a,b,1\n,b,c,2\nL3,c,d,2\n", PAIR_AB);
    assert_eq!(table.edge_ids().unwrap(), ["L1", "", "L3"]);
    let mut json = Vec::new();
    write_json(&table, &mut json).unwrap();
    assert_eq!(load("t.json", &json, &[]).edge_ids(), table.edge_ids());
    assert_eq!(load("t.csv", PATH, PAIR_AB).edge_ids(), None);
}
