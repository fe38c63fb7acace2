//! What is no tree or no edge list, and formats that are not read.

use super::*;

#[test]
fn parallel_edges_are_refused_and_repeated_ones_are_not() {
    let gml = |head: &str, edge: &str| {
        format!(r#"graph [ {head} node [ id "a" ] node [ id "b" ] edge [ source "a" target "b" ] edge [ {edge} ] ]"#)
    };
    let json = |head: &str, first: &str, second: &str| {
        let edge = r#""source": "a", "target": "b""#;
        format!(
            r#"{{{head} "nodes": [{{"id": "a"}}, {{"id": "b"}}], "links": [{{{first} {edge}}}, {{{second} {edge}}}]}}"#
        )
    };
    let graphml = |direction: &str| {
        let body = "<node id='a'/><node id='b'/><edge source='a' target='b'/><edge source='b' target='a'/>";
        format!("<graphml><graph edgedefault='{direction}'>{body}</graph></graphml>")
    };
    let parallel = [
        ("line,from,to\nL1,a,b\nL2,b,a\n".into(), 3),
        ("source,target,key,weight\na,b,0,3\na,b,1,4\n".into(), 3),
        ("a b {}\na b {}\n".into(), 2),
        (gml("directed 1", r#"source "a" target "b""#), 1),
        (gml("", r#"source "b" target "a""#), 1),
        (json(r#""multigraph": true,"#, "", ""), 1),
        (json("", r#""id": 1,"#, r#""id": 2,"#), 1),
        (json("", r#""line": "L1","#, r#""line": "L2","#), 1),
        (json("", r#""data": {"name": "old"},"#, r#""data": {"name": "new"},"#), 1),
        (graphml("undirected"), 1),
    ];
    for (file, line) in parallel {
        refused("-", &file, PAIR_AB, &format!("-:{line}"), "is parallel to that on line");
        assert_eq!(load("-", &file, &[("pairs", "a,b"), ("cut", "vertices")]).edges().len(), 1);
    }
    for file in [
        gml("directed 1", r#"source "b" target "a""#),
        json("", "", ""),
        json("", r#""index": 0, "line": "L1", "kind": 2,"#, r#""kind": 2, "line": "L1", "index": 1,"#),
        graphml("directed"),
        ",from,to\n0,a,b\n1,a,b\n".into(),
    ] {
        let instance = load("-", &file, PAIR_AB);
        assert_eq!(tree(&instance), "a-b:1");
        assert_warns(&instance, "is listed again and counts once");
    }
    assert_eq!(tree(&load("-", "id,from,to\n1,a,b\n2,b,a\n3,b,c\n4,c,b\n", PAIR_AB)), "a-b:1 b-c:1");
}

#[test]
fn a_network_in_extended_newick_is_refused() {
    for file in
        ["((a,(b)#H1),(#H1,c));", "((a,x#LGT2:1),(c,(b)x#LGT2));", "((a,#H1:1::0.4),(b)#H1);", "((a,(b)#1),(#1,c));"]
    {
        refused("a.nwk", file, PAIR_AB, "a.nwk:1", "a network in extended Newick");
    }
    for file in ["((a,b)#1,(c #1,d)#1);", "(a,b,liver#R1,lung#R1);"] {
        assert_eq!(pairs(&load("a.nwk", file, PAIR_AB)), "a/b");
    }
}

#[test]
fn a_linkage_matrix_is_read_only_when_asked_for() {
    let scipy = "0,1,1.0,2\n2,3,2.5,2\n4,5,4.0,4\n";
    let files = [
        scipy.into(),
        format!("left,right,distance,size\n{scipy}"),
        format!("0,1,2,3\n{scipy}"),
        "step,left,right,height,size,note\n1,0,1,1,2,x\n2,2,3,2.5,2,y\n3,4,5,4,4,z\n".into(),
        ",0,1,2,3\n0,0.0,1.0,1.0,2.0\n1,2.0,3.0,2.5,2.0\n2,4.0,5.0,4.0,4.0\n".into(),
        "0.0e+00 1.0e+00 1.0e+00\n2.0e+00 3.0e+00 2.5e+00\n4.0e+00 5.0e+00 4.0e+00\n".into(),
    ];
    let (pair, linkage) = (("pairs", "0,3"), ("format", "linkage"));
    for file in files {
        refused("a.csv", &file, &[pair, ("weight", "unit")], "a.csv:1", "--format linkage");
        assert_eq!(tree(&load("a.csv", &file, &[pair, linkage])), "4-0:1 4-1:1 5-2:2.5 5-3:2.5 6-4:3 6-5:1.5");
    }
    let by_distance = load("a.csv", scipy, &[pair, linkage, ("weight", "distance"), ("invert-weights", "")]);
    assert_eq!(tree(&by_distance), "4-0:1 4-1:1 5-2:0.4 5-3:0.4 6-4:0.25 6-5:0.25");
    let pair = ("pairs", "1,3");
    let hclust = "\"\",\"V1\",\"V2\",\"V3\"\n\"1\",-1,-2,2\n\"2\",-3,1,1\n";
    refused("a.csv", hclust, &[pair], "a.csv:1", "--format linkage");
    let inverted = load("a.csv", hclust, &[pair, linkage]);
    assert_eq!(tree(&inverted), "merge 1-1:2 merge 1-2:2 merge 2-3:1 merge 2-merge 1:0");
    assert_warns(&inverted, "the negative length counts as 0");
    assert_eq!(tree(&load("a.csv", "1,2,1\n3,4,3\n", &[pair, linkage])), "4-1:1 4-2:1 5-3:3 5-4:2");
    refused("a.csv", "0,1,1\n1,3,2\n", &[pair, linkage], "a.csv:2", "merged a second time");
    refused("a.csv", "0,3,1\n1,2,2\n", &[pair, linkage], "a.csv:1", "there is no cluster 3 yet");
}

#[test]
fn inverse_weights_make_long_links_cheap() {
    let invert = ("invert-weights", "");
    assert_eq!(
        tree(&load("a.csv", "a,b,3\nb,c,0\nc,d,inf\n", &[("pairs", "a,b"), invert])),
        "a-b:0.333333333 b-c:inf c-d:inf"
    );
    assert_eq!(tree(&load("a.tmc", "p multicut edge 2 0\ne 1 2 8\n", &[invert])), "1-2:0.125");
    assert_eq!(
        tree(&load("a.csv", "a,b\n", &[("pairs", "a,b"), ("weights", "a,2\nb,0.1\n"), invert])),
        "a-b a:0.5 b:10"
    );
}

#[test]
fn a_format_that_is_not_read_is_named() {
    let cases: [(_, &[u8], _); 15] = [
        ("a.gv", b"// made by hand\nstrict digraph G {\na -> b;\n}\n", "Graphviz"),
        ("-", b"graph\n{\na -- b\n}\n", "Graphviz"),
        ("a.net", b"*Vertices 2\n*Edges\n1 2\n", "Pajek"),
        ("a.gexf", b"<?xml version='1.0'?>\n<gexf/>", "GEXF"),
        ("a.xml", b"<nex:nexml/>", "NeXML"),
        ("a.txt", b"# a\nb 3\n# b\nc 4\n", "LGL"),
        ("a.adjlist", b"a b\n", "adjacency list"),
        ("a.mtx", b"%%MatrixMarket matrix coordinate real general\n2 2 1\n1 2 3\n", "Matrix Market"),
        ("a.fa", b">a\nACGT\n", "FASTA"),
        ("a.csv", b"PAR1\x15\0\x15", "Parquet"),
        ("a.csv", b",a,b,c\na,0,1,0\nb,1,0,1\nc,0,1,0\n", "adjacency or distance matrix"),
        ("a.json", br#"{"elements": {"nodes": []}}"#, "Cytoscape"),
        ("a.json", br#"{"id": "a", "children": []}"#, "tree_data"),
        ("a.json", br#"{"nodes": [], "adjacency": []}"#, "adjacency_data"),
        ("a.json", b"[1]", "not node-link JSON"),
    ];
    for (name, file, format) in cases {
        let error = read(Source::new(name, file), &options(PAIR_AB)).unwrap_err();
        assert!(error.cause.contains(format), "{error}");
    }
    for file in ["graph,a\na,b\n", "PAR1,a\na,b\n", "# tree\na b\n# more\nb c\n", "x (old),a\na,b\n"] {
        assert_eq!(load("a.txt", file, PAIR_AB).edges().len(), 2, "{file}");
    }
}
