//! Edge lists as people save and type them.

use super::*;

const CLEAN: &str = "a-b:1.5 b-c d:1200 b-é:inf";

#[test]
fn an_ordinary_file_gives_the_clean_files_tree() {
    let files = [
        "source,target,weight\na,b,1.5\nb,c d,1200\nb,é,inf\n",
        "a,b,1.5\nb,c d,1200\nb,é,inf",
        "\u{FEFF}Source,TARGET,Weight (km)\r\na,b,1.5\r\nb,c d,1.2e3\r\nb,é,Inf\r\n",
        "from\tto\tcost\ra\tb\t1.5\rb\tc d\t1,200\rb\té\t∞\r",
        "source;target;weight\na;b;1,5\nb;c d;1.200\nb;é;inf\n",
        "a;b;1,5\nb;c d;1 200,00\nb;é;inf\n",
        "sep=;\nsource;target;weight\na;b;1.5\nb;c d;1200\nb;é;inf\n",
        "\"source\",\"target\",\"weight\"\n\"a\",\"b\",\"1,5\"\n\"b\", \"c d\" ,\"1200\"\nb,é,inf\n",
        "The network,,\nExported,today,\n,,\nsource,target,weight\n\na,b,1.5\n,,\n  \nb,c d,1200\nb,é,inf\n\n",
        " source , target , weight ,\n a ,\u{A0}b, 1.5 ,\nb,c d ,1200,\nb,é,inf,\n",
        "# made by hand, with \"care\na b 1.5\nb  \"c d\"\t1200\n  b é inf\n",
        ",weight,note,to_node,from_node\n0,1.5,x,b,a\n1,1200,,c d,b\n2,inf,y,é,b\n",
        ",links,rechts,weight\n,a,b,1.5\n,b,c d,1200\n,b,é,inf\n",
        "id,u,v,weight\n1,a,b,1.5\n2,b,c d,1200\n3,b,é,inf\n",
        "id,parent,weight\na,,\nb,a,1.5\nc d,b,1200\né,b,inf\n",
        "source,target,weight\na,b,1.5\n\u{FEFF}source,target,weight\nb,c d,1200\nb,é,inf\nb,a,1.50\n",
        "|source|target|weight|\n|---|---|---|\n|a|b|1.5|\n|b|c d|1200|\n|b|é|inf|\n",
    ];
    for file in files {
        for name in ["a.csv", "a.txt"] {
            let instance = load(name, file, PAIR_AB);
            assert_eq!((tree(&instance).as_str(), instance.warnings()), (CLEAN, &[][..]), "{file}");
        }
    }
}

#[test]
fn any_encoding_gives_the_same_tree() {
    let text = "a,b,1.5\nb,c d,1200\nb,é,inf\n";
    let utf16 = |mark: &str, bytes: fn(u16) -> [u8; 2]| -> Vec<u8> {
        (mark.to_owned() + text).encode_utf16().flat_map(bytes).collect()
    };
    let files = [utf16("\u{FEFF}", u16::to_le_bytes), utf16("\u{FEFF}", u16::to_be_bytes), utf16("", u16::to_le_bytes)];
    for file in files {
        assert_eq!(tree(&load("a.CSV.gz", gzip(&file), PAIR_AB)), CLEAN);
        assert_eq!(tree(&load("a.csv", &file, PAIR_AB)), CLEAN);
        refused("a.csv", &file[..file.len() - 1], PAIR_AB, "a.csv", "not valid UTF-16");
    }
    let windows = load("a.csv", text.chars().map(|c| c as u8).collect::<Vec<_>>(), PAIR_AB);
    assert_eq!(tree(&windows), CLEAN);
    assert_warns(&windows, "line 3: this is not UTF-8");
}

#[test]
fn a_guess_is_never_silent() {
    let cases = [
        ("von,nach,Länge\na,b,3\n", "a-b:3", "the column `Länge` was taken for the weights"),
        ("source,target,colour\na,b,red\n", "a-b:1", "every edge weighs 1"),
        ("My tree\na,b,3\n", "a-b:3", "line 1: `My tree` was taken for a title"),
        ("source,target,weight\na,b,3\nTotal,,3\n", "a-b:3", "line 3: the row of totals was skipped"),
        ("a,b\nB,c\n", "a-b:1 B-c:1", "line 2: `B` and `b` are two vertices"),
        ("von,nach\na,b\nb,c\n", "von-nach:1 a-b:1 b-c:1", "line 1: this row was read as an edge"),
        ("source,target\nsource,a\na,b\n", "source-a:1 a-b:1", "though it names a vertex"),
    ];
    for (file, expected, warning) in cases {
        let instance = load("a.csv", file, PAIR_AB);
        assert_eq!(tree(&instance), expected);
        assert_warns(&instance, warning);
    }
}

#[test]
fn a_first_row_of_data_is_not_taken_for_a_header() {
    for file in ["a,b\nc,d\n", "u,v\nv,a\na,b\n", "node1,node2\nnode2,a\na,b\n", "source,target,2\ntarget,a,1\na,b,1\n"]
    {
        assert_eq!(load("a.csv", file, PAIR_AB).edges().len(), file.lines().count(), "{file}");
    }
    assert_eq!(tree(&load("a.csv", "left,right\n1,2\n", &[("pairs", "1,2")])), "1-2:1");
    assert_eq!(tree(&load("a.csv", "node1,node2\na,b\n", PAIR_AB)), "a-b:1");
}

#[test]
fn what_is_ambiguous_or_wrong_is_refused_at_its_line() {
    let cases = [
        ("source,target,weight\na,b,1,5\n", 2, "`5` stands in column 4"),
        ("a,b,1,5\nb,c,2,5\n", 1, "4 columns and no header"),
        ("a,b\nb,c,3\n", 2, "`3` stands in column 3"),
        ("a,b,3\nb,c\n", 2, "the weight in column 3 is missing"),
        ("source,target\na,b\nb\n", 3, "the name in column 2 is missing"),
        ("a,b,x3\nb,c,1\n", 1, "`x3` is not a number"),
        ("a,b,1\nb,c,5 km\n", 2, "`5 km` is not a number"),
        ("a,b,1\nb,c,NaN\n", 2, "`NaN` is not a number"),
        ("a;b;1\nb;c;-0,5\n", 2, "is negative"),
        ("a;b;7\nb;c;1.234\n", 2, "`1.234` may be a fraction or a number of thousands"),
        ("a\tb\t1,234\n", 1, "`1,234` may be a fraction or a number of thousands"),
        ("a;b;1,5\nb;c;2.5\n", 2, "`2.5` and `1,5` on line 1 use different decimal marks"),
        ("source,target,length,age\na,b,1,2\n", 1, "any of the columns `length`, `age`"),
        ("a,b\n\"b,c\nc,d\n", 2, "a quote is never closed"),
        ("a,b\n\"b,c\n\"c\",d\n", 2, "is a quote missing?"),
        ("a,b\nparent,child\nb,c\n", 1, "line 2 looks like the header"),
        ("source,target\n", 1, "a header and no edges"),
        ("a b {'weight': 3}\nb c {'weight}\n", 2, "is no Python dictionary"),
        ("a\nb\n", 1, "expected two columns"),
        ("a,b\r\nb,c\r\n\r\nc,a\r\n", 4, "closes a cycle: c - b - a - c"),
        ("a,b,1\nb,a,2\n", 2, "the edge b - a has two weights"),
        ("a,b\nb,b\n", 2, "the edge b - b is a loop"),
    ];
    for (file, line, cause) in cases {
        refused("a.csv", file, PAIR_AB, &format!("a.csv:{line}"), cause);
    }
    refused("a.csv", b"PK\x03\x04", PAIR_AB, "a.csv", "save the sheet as CSV");
    refused("a.csv", "", PAIR_AB, "a.csv", "the file is empty");
}

#[test]
fn the_weight_flag_picks_the_column() {
    let file = "source,target,Length (m),age\na,b,7,2\n";
    for (weight, expected) in [("length", "a-b:7"), ("age", "a-b:2"), ("unit", "a-b:1")] {
        assert_eq!(tree(&load("a.csv", file, &[("pairs", "a,b"), ("weight", weight)])), expected);
    }
    refused("a.csv", file, &[("weight", "cost")], "a.csv:1", "the columns are `source`, `target`, `Length (m)`, `age`");
    let vertices = load("a.csv", "a,b,3\n", &[("pairs", "a,b"), ("cut", "vertices")]);
    assert_eq!(tree(&vertices), "a-b a:1 b:1");
    assert_warns(&vertices, "the weights of the edges are not used");
}
