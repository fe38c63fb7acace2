//! `.tmc` files and vertex cover graphs.

use super::*;

#[test]
fn tmc_takes_lines_in_any_order_and_any_spacing() {
    let text = "c first\n\nP MULTICUT Edge 4 1\nd 1 4\n  e\t2  1 0.5\r\nk 2\rc note\ne 2 3\ne 3 4 INF\ne 1 2 0.50\n";
    let instance = load("a.tmc", text, &[]);
    assert_eq!((tree(&instance), pairs(&instance)), ("2-1:0.5 2-3:1 3-4:inf".into(), "1/4".into()));
    assert_eq!((instance.max_size(), instance.warnings()), (Some(2), &[][..]));
}

#[test]
fn tmc_names_the_line_and_the_cause() {
    let edge = |body: &str| format!("p multicut edge 3 1\n{body}");
    let vertex = |body: &str| format!("p multicut vertex 3 0\n{body}");
    let cases = [
        (edge("e 1 2\ne 2 3\ne 3 1\nd 1 2\n"), 4, "the edge 3 - 1 closes a cycle: 3 - 2 - 1 - 3"),
        (edge("e 2 2\n"), 2, "the edge 2 - 2 is a loop"),
        (edge("e 1 4\n"), 2, "there is no vertex 4"),
        (edge("d 0 1\n"), 2, "there is no vertex 0"),
        (edge("d 4294967297 1\n"), 2, "there is no vertex 4294967297"),
        (edge("e 1 2 -3\n"), 2, "`-3` is negative"),
        (edge("e 1 2 1,5\n"), 2, "`1,5` is not a number"),
        (edge("e 1 2 3\ne 2 1 4\nd 1 2\n"), 3, "two weights, 3 and 4"),
        (edge("e 1 2\n"), 2, "ends after 0 of the header's 1 pairs"),
        (edge("d 1 2\nd 1 3\n"), 3, "more pairs than the header's 1"),
        (edge("w 1 2\n"), 2, "edges are cut"),
        (edge("k 1\nk 2\n"), 3, "two size bounds"),
        (edge("d 1\n"), 2, "too few fields"),
        (edge("z 1 2\n"), 2, "starts with `z`"),
        (edge("p multicut edge 3 1\n"), 2, "a second header"),
        (vertex("e 1 2 3\n"), 2, "vertices are cut"),
        (vertex("w 1 2\nw 1 3\n"), 3, "vertex 1 has two weights"),
        ("p multicut edge 1000000000000 1\n".into(), 1, "limit of 20000000 vertices"),
        ("p multicut edge 2 1000000000000\n".into(), 1, "limit of 50000000 pairs"),
        ("p multicut tree 2 1\n".into(), 1, "must be `vertex` or `edge`"),
        ("c only\ne 1 2\n".into(), 2, "expected the header"),
    ];
    for (text, line, cause) in cases {
        refused("a.tmc", &text, &[], &format!("a.tmc:{line}"), cause);
        // With enough after it, the line meets the fast path first.
        if !cause.contains("ends after") {
            refused("a.tmc", text + &"c padding\n".repeat(8), &[], &format!("a.tmc:{line}"), cause);
        }
    }
}

#[test]
fn the_fast_path_reads_numbers_of_every_length() {
    for digits in 1..=18 {
        for end in ["\n", "\r\n", " \n"] {
            let weight = &"987654321098765432"[..digits];
            let text = format!("p multicut edge 2 0\ne 00000002 1 {weight}{end}{}", "c padding\n".repeat(8));
            assert_eq!(tree(&load("a.tmc", text, &[])), format!("2-1:{weight}"));
        }
    }
}

#[test]
fn a_truncated_file_never_passes_in_silence() {
    let whole = "p multicut edge 12 2\ne 1 2 35\ne 2 12 17\nd 1 2\nd 1 12\n";
    for length in 0..whole.len() {
        if let Ok(instance) = read(Source::new("a.tmc", &whole.as_bytes()[..length]), &ReadOptions::default()) {
            assert_warns(&instance, "may be truncated");
        }
    }
}

#[test]
fn decimals_are_exact_however_many_there_are() {
    let star =
        |weight: &str| format!("p multicut edge 4 3\ne 1 2 {weight}\ne 1 3 0.4\ne 1 4 0.4\nd 1 2\nd 1 3\nd 1 4\n");
    assert_eq!(optimum(&load("a.tmc", star("0.4"), &[])), "1.2");
    let rounded = load("a.tmc", star("1000.1234567890123456789"), &[]);
    assert_eq!((optimum(&rounded), rounded.warnings().len()), ("1000.9234567890123456789".into(), 0));
}

#[test]
fn side_tables_amend_a_numbered_file() {
    let text = "p multicut vertex 4 1\nk 2\ne 1 2\ne 2 3\nw 2 inf\nw 3 7\nd 1 2\n";
    let amended = load("a.tmc", text, &[("pairs", "s,t\n2,3\n"), ("weights", "1,5\n")]);
    assert_eq!((tree(&amended), pairs(&amended)), ("1-2 2-3 1:5 2:inf 3:7 4:1".into(), "1/2 2/3".into()));
    assert_eq!((amended.names(), amended.max_size(), amended.warnings().len()), (None, Some(2), 1));
    assert_eq!(tree(&load("a.tmc", text, &[("weight", "unit")])), "1-2 2-3 1:1 2:inf 3:1 4:1");
    refused("a.tmc", text, &[("pairs", "1,5\n")], "pairs:1", "numbered 1 to 4");
    refused("a.tmc", text, &[("cut", "edges")], "a.tmc", "the file says that vertices are cut");
    refused("a.tmc", text, &[("weight", "length")], "a.tmc", "no attributes");
    refused("a.tmc", text, &[("tree", "2")], "a.tmc", "the file holds one");
}

#[test]
fn a_graph_is_solved_as_vertex_cover() {
    assert_eq!(optimum(&load("a.gr", "p td 3 3\n1 2\n2 3\n3 1\n", &[])), "2");
    assert_eq!(optimum(&load("a.gr", "p td 2 1\n2 2\n", &[])), "1");
    let weighted = "c a path\n\np edge 3 2\nn 2 2.5\ne 1 2\ne 2 3\n";
    assert_eq!(optimum(&load("-", weighted, &[])), "2");
    assert_eq!(optimum(&load("a.col", weighted, &[("weight", "unit")])), "1");
    assert_eq!(optimum(&load("a.col", weighted, &[("weights", "1,9\n")])), "2.5");
    assert_warns(&load("a.col", "p edge 2 1\ne 1 2\ne 2 1\n", &[]), "all of them count");
}

#[test]
fn a_graph_is_refused_for_its_true_cause() {
    refused("a.gr", "p td 3 2\n1 2\n", &[], "a.gr:2", "is it truncated?");
    refused("a.gr", "p td 3 1\n1 4\n", &[], "a.gr:2", "numbered 1 to 3");
    refused("a.gr", "p td 3 1\n1 2\n", &[("pairs", "1,4\n")], "pairs:1", "numbered 1 to 3");
    refused("a.gr", "p td 3 1\n1 2 3\n", &[], "a.gr:2", "expected an edge");
    refused("a.gr", "p sp 3 1\na 1 2 5\n", &[], "a.gr:1", "expected the header");
    refused("a.gr", "p td 1000000000000 1\n", &[], "a.gr:1", "limit of 20000000 vertices");
}
