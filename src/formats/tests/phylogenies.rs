//! Newick and NEXUS.

use super::*;
use crate::formats::split_trees;

const NEXUS: &str = "#nexus\n[a; comment]\nBegin data; matrix x AC'GT; End;\nBEGIN TREES;\n Translate 1 a, 2 'b', 3 'it''s';\n\
                     tree one = [&R] (1:1,(2:2,3:3)1:4);\n TREE * 'x=y' [&lnP=-1] = (3,\n(1,2:oops));\nEnd;\n";

#[test]
fn newick_is_read_as_programs_write_it() {
    let files = [
        "((a:1,b:2):3,c d:4);",
        "\u{FEFF} ( ( a : 1 , b:2 ) : 3 ,\r\n c d:4 ) :0.0 ;\r\n",
        "[a (tree); it's [nested]](('a':1,\"b\"[x]:[y]2e0)0.95:3[100],'c d':4);\n[end]\n",
        "((a[&r={1,2},s=\"x,y\"]:1,b:2[&&NHX:S=x:D=N])95/100:3,c d:4)[&h=1];",
    ];
    for file in files {
        let instance = load("-", file, PAIR_AB);
        assert_eq!((tree(&instance).as_str(), instance.warnings()), ("#1-#2:3 #2-a:1 #2-b:2 #1-c d:4", &[][..]));
    }
    assert_eq!(
        tree(&load("a.nwk", "(a,b,5'UTR,,x_y,'it''s')r;", PAIR_AB)),
        "r-a:1 r-b:1 r-5'UTR:1 r-#5:1 r-x_y:1 r-it's:1"
    );
    assert_eq!(load("a.nwk", "a;", &[("pairs", "a,a")]).vertex_count(), 1);
}

#[test]
fn irregular_newick_is_read_with_a_warning() {
    let cases = [
        ("80(a,b,cd);", "`80` before the tree was skipped"),
        ("(a,b,c\r\nd);", "a line break inside `cd`"),
        ("(a,b,'c\nd');", "a line break inside `cd`"),
        ("(a,b,cd)", "no final `;`"),
        ("(a,b,cd);\nthe end\n", "line 2: text that is no tree"),
        ("(a:1,\nb,cd);", "line 2: a weight is missing and counts as 1 (2 of the edges"),
    ];
    for (file, warning) in cases {
        let instance = load("a.nwk", file, PAIR_AB);
        assert_eq!(tree(&instance), "#1-a:1 #1-b:1 #1-cd:1");
        assert_warns(&instance, warning);
    }
}

#[test]
fn broken_newick_is_refused_at_its_line() {
    let cases = [
        ("((a,b),\n(c", 2, "2 `(` still open"),
        ("(a,\nb));", 2, "a `)` closes nothing"),
        ("(a,b)\n(c,d);", 2, "expected `;` after the tree"),
        ("a,(b,c);", 1, "expected `;` after the tree"),
        ("(a,b(x),c);", 1, "needs quotes"),
        ("(a:1 b:2);", 1, "the branch length `1 b` is not a number"),
        ("(a,\n'b);", 2, "a quote is never closed"),
        ("(a,\nb[x);", 2, "`[` is never closed"),
        ("(a:1,\nb:-0.1);", 2, "`-0.1` is negative"),
        ("a,b\n", 1, "expected a Newick tree"),
    ];
    for (file, line, cause) in cases {
        refused("a.nwk", file, PAIR_AB, &format!("a.nwk:{line}"), cause);
    }
}

#[test]
fn the_weight_flag_picks_lengths_support_or_an_annotation() {
    let file = "((a:-1[&rate=5],b:2[&rate=6])80:3[&rate=7],c:4[&rate=8]);";
    let weighed = |file: &str, weight| tree(&load("a.nwk", file, &[("pairs", "a,b"), ("weight", weight)]));
    assert_eq!(weighed(file, "unit"), "#1-#2:1 #2-a:1 #2-b:1 #1-c:1");
    assert_eq!(weighed(file, "rate"), "#1-#2:7 #2-a:5 #2-b:6 #1-c:8");
    assert_eq!(weighed(file, "support"), "#1-#2:80 #2-a:100 #2-b:100 #1-c:100");
    for inner in ["0.8", ":1[0.8]", "[&posterior=0.8]:1", "[&&NHX:B=0.8]"] {
        assert_eq!(weighed(&format!("((a,b){inner},c);"), "support"), "#1-#2:0.8 #2-a:1 #2-b:1 #1-c:1");
    }
    let vertices = load("a.nwk", file, &[("pairs", "a,b"), ("weight", "support"), ("cut", "vertices")]);
    assert!(tree(&vertices).ends_with("#1:100 #2:80 a:100 b:100 c:100"));
    refused("a.nwk", "(a,b);", &[("weight", "support")], "a.nwk", "no support values");
    refused("a.nwk", "(a,b);", &[("weight", "length")], "a.nwk", "no branch lengths");
    refused("a.nwk", file, &[("weight", "age")], "a.nwk", "the vertices have `rate`");
    refused(
        "a.nwk",
        file,
        &[("weight", "length"), ("cut", "vertices")],
        "a.nwk",
        "weighs the edges, but vertices are cut",
    );
    assert_eq!(tree(&load("a.nwk", "(a,b)7;", &[("pairs", "a,7"), ("names", "label")])), "7-a:1 7-b:1");
}

#[test]
fn gene_copies_are_paired_by_an_nhx_tag() {
    let file = "((a[&&NHX:S=x],b[&&NHX:S=y])[&&NHX:S=x],c[&&NHX:D=N:S=x]);";
    assert_eq!(pairs(&load("a.nhx", file, &[("group-by", "attr:S"), ("separate", "same")])), "a/c");
}

#[test]
fn nexus_translates_leaves_only() {
    assert_eq!(tree(&load("a.tre", NEXUS, &[("pairs", "a,b"), ("tree", "1")])), "#1-a:1 #1-#3:4 #3-b:2 #3-it's:3");
    let by_position = "#NEXUS\nbegin taxa; taxlabels a b c; end; begin trees; tree t = (2,1,c); end;";
    assert_eq!(tree(&load("-", by_position, PAIR_AB)), "#1-b:1 #1-a:1 #1-c:1");
    refused("a.nex", NEXUS, PAIR_AB, "a.nex", "the file holds 2 trees; choose with --tree N");
    refused("a.nex", NEXUS, &[("tree", "3")], "a.nex", "there is no tree 3; the file holds 2");
    refused("a.nex", "#NEXUS\nbegin data;\nend;\n", PAIR_AB, "a.nex:3", "no `tree`");
    refused(
        "a.nex",
        "#NEXUS\nbegin trees;\ntranslate 1 a 2 b;\ntree t = (1,2);",
        PAIR_AB,
        "a.nex:3",
        "a comma after `1`",
    );
}

#[test]
fn trees_that_are_split_off_read_as_they_do_in_the_file() {
    for (file, faulty_line) in [(NEXUS, 8), ("3 (a:1,b:2)[;];\n\n(a,\nb:oops);\n", 4)] {
        let parts = split_trees(Source::new("a.tre", &gzip(file)), &ReadOptions::default()).unwrap();
        assert_eq!(parts.len(), 2);
        assert_eq!(
            tree(&load("a.tre#1", &parts[0], PAIR_AB)),
            tree(&load("a.tre", file, &[("pairs", "a,b"), ("tree", "1")]))
        );
        refused("a.tre#2", &parts[1], PAIR_AB, &format!("a.tre#2:{faulty_line}"), "`oops`");
        refused("a.tre", file, &[("tree", "2")], &format!("a.tre:{faulty_line}"), "`oops`");
        let shared = load("a.tre#1", &parts[0], &[("groups", "a,x\nb,x\nelsewhere,x\n"), ("separate", "same")]);
        assert_eq!(pairs(&shared), "a/b");
        assert_warns(&shared, "`elsewhere` is not in this tree");
    }
}
