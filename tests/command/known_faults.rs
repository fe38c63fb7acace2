//! Faults that neighbouring tools have shipped. Each test links the report.

use serde_json::json;

use super::Folder;

/// https://github.com/networkx/networkx/issues/5103
#[test]
fn a_vertex_paired_with_itself_is_cut() {
    let folder = Folder::with(&[
        ("v.tmc", "p multicut vertex 3 2\ne 1 2\ne 1 3\nw 1 inf\nd 2 2\nd 3 3\n"),
        ("e.tmc", "p multicut edge 3 1\ne 1 2\ne 1 3\nd 2 2\n"),
    ]);
    let result = folder.solve("v.tmc");
    assert_eq!([&result["weight"], &result["cut_vertices"]], [&json!(2), &json!([2, 3])]);
    assert_eq!(folder.solve("e.tmc")["status"], "infeasible");
}

/// https://github.com/networkx/networkx/issues/8611
#[test]
fn node_link_edges_are_found_under_either_key() {
    let file =
        |key: &str| json!({"nodes": [{"id": "a"}, {"id": "b"}], key: [{"source": "a", "target": "b"}]}).to_string();
    let folder = Folder::with(&[("pairs.csv", "a,b\n")]);
    for key in ["links", "edges"] {
        folder.write("g.json", &file(key));
        assert_eq!(folder.solve("g.json --pairs pairs.csv")["weight"], 1);
    }
    folder.write("g.json", &file("arcs"));
    folder.run("solve g.json --pairs pairs.csv").failed(2, "neither `links` nor `edges`");
}

/// https://github.com/networkx/networkx/issues/2383
#[test]
fn a_graph_may_repeat_an_edge() {
    let result = Folder::with(&[("g.gr", "p td 3 3\n1 2\n2 1\n2 3\n")]).solve("g.gr");
    assert_eq!([&result["weight"], &result["cut_vertices"]], [&json!(1), &json!([2])]);
}

/// https://github.com/KarlsruheMIS/KaMIS/issues/35
#[test]
fn fractional_weights_are_not_rounded() {
    let folder = Folder::with(&[("t.nwk", "((A:0.4,B:0.4,C:0.4):1.0,D:9);"), ("pairs.csv", "A,D\nB,D\nC,D\n")]);
    let result = folder.solve("t.nwk --pairs pairs.csv");
    assert_eq!([&result["weight"], &result["cut_edges"]], [&json!(1), &json!([["#1", "#2"]])]);
}

/// https://github.com/ERGO-Code/HiGHS/issues/1864
#[test]
fn a_small_gap_is_not_called_optimal() {
    let text = "p multicut edge 4 3\ne 1 2 1000002\ne 1 3 1000001\ne 1 4 1000000\nd 2 3\nd 2 4\nd 3 4\n";
    let result = Folder::with(&[("t.tmc", text)]).solve("t.tmc");
    assert_eq!([&result["weight"], &result["cut_edges"]], [&json!(2_000_001), &json!([[1, 3], [1, 4]])]);
}

/// https://github.com/neherlab/treetime/issues/120
#[test]
fn a_deep_ladder_is_read_solved_and_written() {
    let rungs: String = (1..=200_000).map(|rung| format!(",x{rung})")).collect();
    let folder = Folder::with(&[("t.nwk", &format!("{}A{rungs};", "(".repeat(200_000))), ("pairs.csv", "A,x200000\n")]);
    assert_eq!(folder.solve("t.nwk --pairs pairs.csv --output pieces.csv --pieces")["weight"], 1);
    assert_eq!(folder.read("pieces.csv").lines().count(), 400_002);
    folder.run("convert t.nwk t.tmc --pairs pairs.csv").succeeded();
    assert_eq!(folder.solve("t.tmc")["weight"], 1);
}

/// https://github.com/biopython/biopython/issues/887
#[test]
fn brackets_in_a_quoted_label_are_text() {
    let folder = Folder::with(&[("t.nwk", "('a (x); y':1,'b,c:d':2);"), ("pairs.csv", "a (x); y,\"b,c:d\"\n")]);
    let result = folder.solve("t.nwk --pairs pairs.csv --output pieces.csv --pieces");
    assert_eq!([&result["weight"], &result["cut_edges"]], [&json!(1), &json!([["#1", "a (x); y"]])]);
    assert_eq!(folder.read("pieces.csv").lines().count(), 1 + 3);
}

/// https://github.com/gephi/gephi/issues/1814
#[test]
fn a_byte_order_mark_is_no_part_of_the_first_title() {
    let folder = Folder::with(&[("t.csv", "\u{FEFF}source,target,weight\r\na,b,3\r\n"), ("pairs.csv", "a,b\n")]);
    assert_eq!(folder.solve("t.csv --pairs pairs.csv --output pieces.csv --pieces")["weight"], 3);
    assert_eq!(folder.read("pieces.csv"), "vertex,piece\na,1\nb,2\n");
}
