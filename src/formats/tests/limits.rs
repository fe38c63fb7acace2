//! Inputs that would exhaust the stack, the memory or the clock.

use std::sync::atomic::{AtomicUsize, Ordering};

use rand::RngExt;

use super::*;
use crate::formats::split_trees;

const DEPTH: usize = 200_000;

#[test]
fn deep_nesting_is_read_or_refused_without_recursion() {
    let (open, close) = ("[".repeat(DEPTH), "]".repeat(DEPTH));
    let json = format!(r#"{{"nodes": [{{"id": "a", "x": {open}{close}}}, {{"id": "b"}}], "links": []}}"#);
    assert_eq!(load("a.json", json, PAIR_AB).vertex_count(), 2);
    refused(
        "a.json",
        format!(r#"{{"nodes": [{{"id": {open}{close}}}], "links": []}}"#),
        PAIR_AB,
        "a.json:1",
        "longer than the limit",
    );
    let gml = format!(r#"graph [ node [ id "a" {} {close} ] node [ id "b" ] ]"#, "x [ ".repeat(DEPTH));
    assert_eq!(load("a.gml", gml, PAIR_AB).vertex_count(), 2);
    assert_eq!(load("a.nwk", format!("(a,b){open}{close};"), PAIR_AB).vertex_count(), 3);
    refused("a.graphml", "<graphml>".repeat(DEPTH), PAIR_AB, "a.graphml:1", "nested deeper than the limit");
}

#[test]
fn declared_entities_are_never_expanded() {
    let doctype = r#"<!DOCTYPE graphml [<!ENTITY one "ha"><!ENTITY two "&one;&one;">]>"#;
    for node in ["<node id='&two;'/>", "<node id='a'><data key='k'>&two;</data></node>"] {
        refused(
            "a.graphml",
            format!("{doctype}\n<graphml><graph>{node}</graph></graphml>"),
            PAIR_AB,
            "a.graphml:2",
            "two",
        );
    }
}

#[test]
fn a_small_file_cannot_spend_more_than_the_memory_limit() {
    let limit = ("memory-limit", "1000000");
    let leaves = format!("({});", ["x"; 1000].join(","));
    let files = [
        ("a.csv", gzip(" ".repeat(2_000_000)), vec![limit]),
        ("a.tmc", "p multicut edge 20000000 0\n".into(), vec![limit]),
        ("a.gr", "p td 19000000 0\n".into(), vec![limit]),
        ("a.nwk", "(".repeat(10_000).into(), vec![limit]),
    ];
    files.iter().for_each(|(name, file, flags)| refused(name, file, flags, name, "the memory limit of 1000000 bytes"));
    assert_eq!(load("a.nwk", leaves, &[limit, ("pairs", "#2,#3")]).vertex_count(), 1001);
    let nexus = format!("#NEXUS begin trees; translate 1 {};{}", "x".repeat(1000), "tree t=(1);".repeat(2000));
    let error = split_trees(Source::new("a.nex", nexus.as_bytes()), &options(&[limit])).unwrap_err();
    assert!(error.is_over_memory_limit() && !error.is_stopped(), "{error}");
}

#[test]
fn fixed_limits_hold_without_a_memory_limit() {
    let leaves = format!("({});", ["x"; 10_001].join(","));
    refused("a.nwk", &leaves, &[("group-by", "regex:(x{999}){999}"), ("separate", "same")], "a.nwk", "invalid pattern");
    refused("a.nwk", format!("(a,{});", "b".repeat(1025)), PAIR_AB, "a.nwk:1", "longer than the limit of 1024 bytes");
    refused(
        "a.csv",
        gzip(vec![b' '; 1 << 20]).repeat(1025),
        PAIR_AB,
        "a.csv",
        "unpacks to more than the limit of 1 GiB",
    );
    let whole = gzip("a,b\n".repeat(100));
    refused("a.csv.gz", &whole[..whole.len() - 9], PAIR_AB, "a.csv.gz", "damaged or truncated");
}

#[test]
fn a_large_gzip_file_is_measured_and_then_read_whole() {
    let comments = gzip(format!("c {}\n", "x".repeat(1 << 20))).repeat(40);
    let file = [gzip("p multicut edge 2 1\n"), comments, gzip("e 1 2 5\nd 1 2\n")].concat();
    assert_eq!(tree(&load("a.tmc.gz", file, &[])), "1-2:5");
}

/// A brief, repeatable stand-in for the fuzzer in `fuzz/`.
#[test]
fn damaged_files_never_cause_a_panic() {
    const MARKS: &[u8] = b"()[]{}<>,;:'\"=&#\\/ \t\r\n-.01e\xC3\xFF\0";
    for seed in 0..400 {
        let mut rng = crate::testing::rng(seed);
        for written in round_trips::written(seed) {
            let mut bytes = written.content.clone().into_bytes();
            for _ in 0..rng.random_range(1..4) {
                let start = rng.random_range(0..bytes.len());
                let end = bytes.len().min(start + rng.random_range(0..3));
                bytes.splice(start..end, [MARKS[rng.random_range(0..MARKS.len())]]);
            }
            if let Err(error) = read(Source::new(written.name, &bytes), &options(&written.flags())) {
                assert!(!error.to_string().contains(char::is_control), "{error:?}");
            }
        }
    }
}

#[test]
fn every_reader_stops_when_it_is_told_to() {
    const LINES: usize = 40_000;
    let lines = |line: &dyn Fn(usize) -> String| (2..LINES + 2).map(line).collect::<String>();
    let no_pairs: Flags<'_> = &[("pairs", "source,target\n")];
    let files: [(_, Vec<u8>, _); 9] = [
        ("a.tmc", format!("p multicut edge 50000 0\n{}", lines(&|v| format!("e 1 {v}\n"))).into(), &[][..]),
        ("a.gr", format!("p td 50000 {LINES}\n{}", lines(&|v| format!("1 {v}\n"))).into(), &[]),
        ("a.tmc", gzip(format!("p multicut edge 1 0\nc {}\n", "x".repeat(1 << 20))), &[]),
        ("a.csv", lines(&|v| format!("1,{v}\n")).into(), no_pairs),
        ("a.nwk", format!("({}x);", lines(&|v| format!("{v},"))).into(), no_pairs),
        ("a.gml", format!("graph [ node [ id 1 ] {} ]", lines(&|v| format!("x {v} "))).into(), no_pairs),
        (
            "a.graphml",
            format!("<graphml><graph><node id='1'/>{}</graph></graphml>", "<x/>".repeat(LINES)).into(),
            no_pairs,
        ),
        ("a.json", format!(r#"{{"links": [], "nodes": [{}{{}}]}}"#, "{},".repeat(LINES)).into(), no_pairs),
        ("a.nwk", format!("({});", ["x"; LINES].join(",")).into(), &[("group-by", "regex:x"), ("separate", "same")]),
    ];
    for (name, file, flags) in files {
        let read_until = |last_call: usize| {
            let calls = AtomicUsize::new(0);
            // It says yes only once, which must be enough.
            let should_stop = || calls.fetch_add(1, Ordering::Relaxed) + 1 == last_call;
            let result =
                read(Source::new(name, &file), &ReadOptions { should_stop: Some(&should_stop), ..options(flags) });
            (result, calls.into_inner())
        };
        let (whole, calls) = read_until(0);
        assert!(whole.is_ok() && calls >= 9, "{name}: {calls} calls, {:?}", whole.err());
        for last_call in [1, calls / 2, calls] {
            let (result, calls) = read_until(last_call);
            let error = result.unwrap_err();
            assert!(error.is_stopped() && !error.is_over_memory_limit() && calls == last_call, "{name}: {error}");
        }
    }
}
