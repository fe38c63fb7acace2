//! Which columns of a table are read, and which cells are missing values.

use super::*;

const FORK: &str = "r-x:7 x-a:4 x-b:5";
const NUMBERED: &str = "source,target,weight\n0,1,7\n1,2,4\n1,3,5\n";
const SAMPLES: &str = "((a:2,b:3):4,(c:5,d:1):6);";

/// Asserts one warning that holds the words, or none if there are no words.
#[track_caller]
fn assert_says(instance: &Instance, words: &str, file: &str) {
    let warnings = instance.warnings();
    let is_said = if words.is_empty() { warnings.is_empty() } else { warnings.iter().any(|w| w.contains(words)) };
    assert!(is_said, "{warnings:?} in:\n{file}");
}

#[test]
fn the_ends_are_the_columns_that_form_a_tree() {
    let cases = [
        ("Branch,Sending bus,Receiving bus,Cost\n1,r,x,7\n2,x,a,4\n3,x,b,5\n", ""),
        (",0,1,2\n0,r,x,7\n1,x,a,4\n2,x,b,5\n", "the column `2` was taken for the weights"),
        ("0,1,2\nr,x,7\nx,a,4\nx,b,5\n", "the column `2` was taken for the weights"),
        ("Unnamed: 0,X,from,to,weight\n2,1,r,x,7\n0,2,x,a,4\n1,3,x,b,5\n", ""),
        ("\"from\" \"to\" \"weight\"\n\"1\" \"r\" \"x\" 7\n\"3\" \"x\" \"a\" 4\n\"4\" \"x\" \"b\" 5\n", ""),
        ("from\tto\tweight\n1\tr\tx\t7\n2\tx\ta\t4\n3\tx\tb\t5\n", ""),
        ("Rohr,Art,von,nach,cost\nR1,PE,r,x,7\nR2,PE,x,a,4\nR3,GG,x,b,5\n", "`von` and `nach` were taken for the ends"),
        ("id,title,parent,weight\n1,r,,\n2,x,r,7\n3,a,x,4\n4,b,x,5\n", "`parent` and `title` were taken"),
        ("from_id,to_id,from_name,to_name,weight\n1,2,r,x,7\n2,3,x,a,4\n2,4,x,b,5\n", "`from_name` and `to_name`"),
        (
            "r x {'weight': 7, 'note': 'a, b: {c'}\nx a {'weight': np.float64(4.0)}\nx b {'k': [1, 2], 'weight': 5}\n",
            "",
        ),
        ("node,parent,weight\nr,r,0\nx,r,7\na,x,4\nb,x,5\n", ""),
        ("```csv\nid,parent,weight\nr,,\nx,r,7\na,x,4\nb,x,5\n```\n", ""),
        ("r,r,0\nr,x,7\nx,a,4\nx,b,5\n", "a root that is its own parent"),
        ("from,to,weight\n,r,\nr,x,7\nx,a,4\nx,b,5\n", "an empty cell was taken for a missing value"),
    ];
    for (file, warning) in cases {
        let instance = load("a.csv", file, PAIR_AB);
        assert_eq!(tree(&instance), FORK, "{file}");
        assert_says(&instance, warning, file);
    }
    assert_eq!(tree(&load("a.csv", "L1,r,a\nL2,a,b\nL3,a,c\n", PAIR_AB)), "r-a:1 a-b:1 a-c:1");
    assert_eq!(tree(&load("a.txt", "s|1 s|2 3\ns|2 s|3 4\n", &[("pairs", "s|1 s|3")])), "s|1-s|2:3 s|2-s|3:4");
    assert_eq!(tree(&load("a.txt", "a|Hill top|3\nHill top|b|4\n", PAIR_AB)), "a-Hill top:3 Hill top-b:4");
    let by_name = load("a.csv", "name,id,parent_id,cost\na,1,,\nm,2,1,3\nb,3,2,7\n", PAIR_AB);
    assert_eq!(tree(&by_name), "a-m:3 m-b:7");
}

#[test]
fn rival_columns_are_refused_until_a_flag_decides() {
    let file = "Ast,von,nach,cost\n1,2,4,3\n2,0,1,7\n3,1,2,5\n4,1,3,6\n";
    let pair = ("pairs", "3,0");
    refused(
        "a.csv",
        file,
        &[pair],
        "a.csv:1",
        "`Ast`, `von`, `nach` may hold the ends of the edges; choose with --columns A,B",
    );
    for columns in ["von,nach", "2,3", "VON,3,cost"] {
        assert_eq!(tree(&load("a.csv", file, &[pair, ("columns", columns)])), "2-4:3 0-1:7 1-2:5 1-3:6");
    }
    refused("a.csv", file, &[pair, ("columns", "von,bis")], "a.csv:1", "there is no column `bis`");
    refused("a.csv", file, &[pair, ("columns", "2,2")], "a.csv", "columns that differ");
    refused("a.csv", file, &[pair, ("delimiter", "ab")], "a.csv", "one punctuation mark");
    refused("a.csv", "1,7,8\n2,8,9\n3,8,5\n", &[("pairs", "7,9")], "a.csv:1", "--columns A,B");
    let unnamed = "0,1,2\n0,1,7\n1,2,4\n";
    refused("a.csv", unnamed, &[("pairs", "0,2")], "a.csv:2", "if the first row is a header, give --header yes");
    assert_eq!(tree(&load("a.csv", unnamed, &[("pairs", "0,2"), ("header", "yes")])), "0-1:7 1-2:4");
    assert_eq!(
        tree(&load("a.csv", "from,to\nto,a\nto,b\n", &[("pairs", "a,b"), ("header", "no")])),
        "from-to:1 to-a:1 to-b:1"
    );
}

#[test]
fn pairs_are_the_columns_that_hold_names() {
    let cases = [
        ("Pair,Customer 1,Customer 2\n1,2,3\n2,0,3\n", ""),
        (",0,1\n0,2,3\n1,0,3\n", ""),
        ("why,hier,dort\nfar,2,3\nnear,0,3\n", "`hier` and `dort` were taken for the pairs"),
        ("2,3,0.5\n0,3,0.25\n", "the columns 1 and 2 were taken"),
        ("2 3 {}\n0 3 {}\n", ""),
        ("2.0,3.0\n0.0,3.0\n", "`2.0` was taken for the vertex `2`"),
    ];
    for (table, warning) in cases {
        let instance = load("a.csv", NUMBERED, &[("pairs", table)]);
        assert_eq!(pairs(&instance), "2/3 0/3", "{table}");
        assert_says(&instance, warning, table);
    }
    let rivals = ("pairs", "Fall,hier,dort\n1,2,3\n2,0,3\n");
    refused("a.csv", NUMBERED, &[rivals], "pairs:1", "choose with --columns pairs=A,B");
    assert_eq!(pairs(&load("a.csv", NUMBERED, &[rivals, ("columns", "pairs=hier,dort")])), "2/3 0/3");
    let unnamed = ("pairs", "0,1\n2,3\n");
    assert_warns(&load("a.csv", NUMBERED, &[unnamed]), "see --header pairs=yes");
    assert_eq!(pairs(&load("a.csv", NUMBERED, &[unnamed, ("header", "pairs=yes")])), "2/3");
    refused("a.csv", "1,2\n2,3\n", &[unnamed], "pairs:1", "there is no vertex `0`");
    refused("a.csv", NUMBERED, &[("pairs", "Pair,Site 1,Site 2\n1,2,33\n")], "pairs:2", "there is no vertex `33`");
}

#[test]
fn groups_and_weights_are_found_beside_other_columns() {
    let cases = [
        ("tip,habitat\na,u\nb,u\nc,v\n", ""),
        (",0\na,u\nb,u\nc,v\n", ""),
        ("0,1\na,u\nb,u\nc,v\n", ""),
        ("year,group,strain\n1,u,a\n2,u,b\n1,v,c\n", ""),
        ("habitat,who\nu,a\nu,b\nv,c\n", "taken for the header"),
        ("species,habitat\na,u\nb,u\nc,v\n", ""),
        ("name,year,species\na,1,u\nb,2,u\nc,1,v\n", "of the columns `year`, `species`, `species` was taken"),
        ("a,u\nb,u\nc,v\nd,\n", ""),
        ("a,1\nb,1\nc,2\nd,-1\n", "`-1` was taken for no group"),
        ("a,1\nb,1\nc,-1\n", "`-1` was taken for a group"),
        ("a,EU\nb,EU\nc,NA\n", "`NA` was taken for a group"),
        ("a,u\nb,u\nc,\"NA\"\nd,?\n", "`?` was taken for no group"),
    ];
    let different = ("separate", "different");
    for (table, warning) in cases {
        let instance = load("a.nwk", SAMPLES, &[("groups", table), different]);
        assert_eq!(pairs(&instance), "a/c b/c", "{table}");
        assert_says(&instance, warning, table);
    }
    assert_eq!(pairs(&load("a.nwk", SAMPLES, &[("groups", "a,u\nc,NA\n"), different, ("missing", "none")])), "a/c");
    let metadata = ("groups", "strain,year,clade\na,1,u\nb,2,u\nc,1,v\n");
    refused("a.nwk", SAMPLES, &[metadata, different], "groups:1", "`year`, `clade` may hold the groups");
    assert_eq!(pairs(&load("a.nwk", SAMPLES, &[metadata, different, ("columns", "groups=strain,clade")])), "a/c b/c");
    refused("a.nwk", SAMPLES, &[("groups", "a,u\nb"), different], "groups:2", "the group in column 2 is missing");

    let weighed = |table| tree(&load("a.csv", NUMBERED, &[("pairs", "2,3"), ("weights", table)]));
    for table in [",node,cost\n0,3,1\n1,1,2\n", "note,price,vertex\nx,1,3\ny,2,1\nTotal,3,\n", ",weight\n1,2\n"] {
        assert!(weighed(table).ends_with("0:1 1:2 2:1 3:1"), "{table}");
    }
    let rivals = ("weights", "node,price,load\n1,2,3\n");
    refused("a.csv", NUMBERED, &[("pairs", "2,3"), rivals], "weights:1", "--columns weights=NAME,WEIGHT");
}

#[test]
fn a_missing_parent_makes_a_root() {
    for marker in ["", "NA", "NaN", "NULL", "\\N", "?", "-1", "None"] {
        let forest = load("a.csv", format!("id,parent\nr,{marker}\ns,{marker}\na,r\nb,s\n"), PAIR_AB);
        assert_eq!(tree(&forest), "r-a:1 s-b:1", "{marker}");
        assert_warns(&forest, "separated already: 1 of the 1 pairs, such as `a` and `b`");
        assert_eq!(tree(&load("a.csv", format!("id,parent,weight\na,{marker},{marker}\nb,a,3\n"), PAIR_AB)), "a-b:3");
    }
    let zero = "id,parent\n1,0\n2,0\n";
    assert_eq!(tree(&load("a.csv", zero, &[("pairs", "1,2")])), "0-1:1 0-2:1");
    assert_eq!(tree(&load("a.csv", zero, &[("pairs", "1,2"), ("missing", "0")])), "");
    assert_warns(
        &load("a.tmc", "p multicut edge 3 2\ne 1 2\nd 1 2\nd 3 2\n", &[]),
        "1 of the 2 pairs, such as 3 and 2",
    );
}

#[test]
fn na_is_a_name_on_evidence_and_refused_without_any() {
    let hub = "NA-a:1 NA-b:1";
    for file in ["id,parent\nNA,\na,NA\nb,NA\n", "id,parent\na,\"NA\"\nb,\"NA\"\n", "from,to,weight\nNA,a,1\nNA,b,1\n"]
    {
        assert_eq!(tree(&load("a.csv", file, PAIR_AB)), hub, "{file}");
    }
    for file in ["from,to\nNA,a\nNA,b\n", "parent,child,weight\nNA,a,1\nNA,b,1\n"] {
        refused("a.csv", file, PAIR_AB, "a.csv:2", "choose with --missing none or --missing=NA");
        assert_eq!(tree(&load("a.csv", file, &[("pairs", "a,NA")])), hub);
        assert_eq!(tree(&load("a.csv", file, &[("pairs", "a,b"), ("missing", "none")])), hub);
        assert_eq!(tree(&load("a.csv", file, &[("pairs", "a,b"), ("missing", "NA")])), "");
    }
}

#[test]
fn whole_numbers_are_one_name_however_they_are_written() {
    let read = |file, pair| tree(&load("a.csv", file, &[("pairs", pair)]));
    assert_eq!(read("id,parent\n1,\n2,1.0\n3,2.0\n", "1,3"), "1-2:1 2-3:1");
    assert_eq!(read("1,1e+05\n100000,3\n", "1,3"), "1-100000:1 100000-3:1");
    assert_eq!(read("1.0,2.0\n2.0,3.0\n", "1,3"), "1.0-2.0:1 2.0-3.0:1");
    assert_eq!(read("1,1.0\n1,2\n", "1.0,2"), "1-1.0:1 1-2:1");
    assert_eq!(read("7,1\n007,1.5\n", "7,007"), "7-1:1 007-1.5:1");
}

#[test]
fn a_name_may_start_like_a_comment() {
    let file = "source,target\na,# 1\n# 1,b\n# a,b\n";
    let instance = load("a.csv", file, &[("pairs", "# 1,a\n# a note, really\n")]);
    assert_eq!((tree(&instance).as_str(), pairs(&instance).as_str()), ("a-# 1:1 # 1-b:1", "# 1/a"));
    assert_says(&instance, "", file);
    assert_warns(&load("a.csv", "a,b\n# 2 pump,b\n", PAIR_AB), "line 2: this line was taken for a comment");
}

#[test]
fn a_cycle_is_no_reason_to_read_other_columns() {
    let cases = [
        ("id,parent,note\na,c,p\nb,a,q\nc,b,r\n", 4, "closes a cycle"),
        ("source,target,start,end\na,b,1,2\nb,c,2,3\nc,a,3,4\n", 4, "closes a cycle"),
        ("Nr,von,nach\n1,2,4\n2,4,5\n3,5,2\n", 1, "--columns A,B"),
    ];
    for (file, line, cause) in cases {
        refused("a.csv", file, &[("pairs", "a,b"), ("weight", "unit")], &format!("a.csv:{line}"), cause);
    }
}

#[test]
fn the_first_rows_of_a_long_table_tell_its_columns() {
    let rows: String = (2..25_000).map(|v| format!("n{v},{v},{}\n", v / 2)).collect();
    let instance = load("a.csv", format!("name,id,parent\nroot,1,\n{rows}"), &[("pairs", "n24998,root")]);
    assert_eq!((instance.vertex_count(), instance.edges().len(), optimum(&instance).as_str()), (24_999, 24_998, "1"));
}

const LETTERED: &str = "source,target,weight\nr,a,5\nr,b,3\na,c,2\na,d,7\n";
const FROM_ZERO: &str = "source,target,weight\n0,1,5\n0,2,3\n1,3,2\n1,4,7\n";

#[test]
fn a_column_of_groups_is_not_dropped_for_its_title() {
    let read = |table: &str, separate| load("a.csv", LETTERED, &[("groups", table), ("separate", separate)]);
    for title in ["label", "taxon", "strain", "line", "number", "X"] {
        for (rival, cells) in [("confidence", [".9", ".8", ".7"]), ("note", ["p", "q", "s"]), ("year", ["1", "1", "1"])]
        {
            let [d, c, b] = cells;
            let table = format!("id,{title},{rival}\nd,x,{d}\nc,x,{c}\nb,y,{b}\n");
            let instance = read(&table, "different");
            assert_eq!(optimum(&instance), "3", "{table}");
            assert_says(&instance, &format!("`{title}` was taken for the groups"), &table);
        }
    }
    assert_eq!(pairs(&read("id,name,label\nd,Di,x\nc,Cy,x\nb,Bo,y\n", "different")), "d/b c/b");
    assert_eq!(pairs(&read("id,label,clade\nd,Di,x\nc,Cy,x\nb,Bo,y\n", "same")), "d/c");
    for table in ["id,label,year\nd,x,1\nc,x,2\nb,y,2\n", "id,label,year\nd,x,1\nc,y,2\nb,z,2\n"] {
        let flags = [("groups", table), ("separate", "different")];
        refused("a.csv", LETTERED, &flags, "groups:1", "`label`, `year` may hold the groups");
    }
}

#[test]
fn numbered_vertices_are_not_swapped_with_their_groups() {
    let cases = [
        ("point,label\n4,0\n3,0\n2,1\n", ""),
        ("index,label\n4,0\n3,0\n2,1\n", ""),
        ("index,0\n4,0\n3,0\n2,1\n", ""),
        ("node,0\n4,0\n3,0\n2,1\n", ""),
        (",node,label\n0,4,0\n1,3,0\n2,2,1\n", ""),
        (",gene,cluster\n0,4,0\n1,3,0\n2,2,1\n", ""),
        (",point,label\n0,4,0\n1,3,0\n2,2,1\n", "`point` was taken for the names"),
        (",0,1\n0,4,0\n1,3,0\n2,2,1\n", "`0` was taken for the names"),
        ("point,taxon\n4,0\n3,0\n2,1\n", "`point` was taken for the names"),
        ("label,node\n0,4\n0,3\n1,2\n", "`node` was taken for the names"),
        ("habitat,sample\n0,4\n0,3\n1,2\n", "`sample` was taken for the names"),
        (",label,confidence\n4,0,.9\n3,0,.8\n2,1,.7\n", "`label` was taken for the groups"),
    ];
    for (table, warning) in cases {
        let instance = load("a.csv", FROM_ZERO, &[("groups", table), ("separate", "different")]);
        assert_eq!(pairs(&instance), "4/2 3/2", "{table}");
        assert_says(&instance, warning, table);
    }
    for table in ["point,label\n4,0\n2,1\n", "point,strain\n4,0\n2,1\n"] {
        assert_eq!(pairs(&load("a.csv", FROM_ZERO, &[("groups", table), ("separate", "different")])), "4/2");
    }
    for table in ["point,label\n1,4\n", "index,0\n1,4\n", "id,name,number\n1,7,4\n"] {
        assert!(tree(&load("a.csv", FROM_ZERO, &[("pairs", "2,3"), ("weights", table)])).contains(" 1:4 "), "{table}");
    }
}

#[test]
fn a_column_of_numbers_is_never_dropped_in_silence() {
    let with = |title: &str, [x, a, b]: [&str; 3]| format!("source,target,{title}\nr,x,{x}\nx,a,{a}\nx,b,{b}\n");
    for title in ["Label", "number", "X", "X.ohm.", "Unnamed: 2", "...3", "€", "$", "%", "#", "0"] {
        let instance = load("a.csv", with(title, ["7", "4", "5"]), PAIR_AB);
        assert_eq!(tree(&instance), FORK, "{title}");
        assert_says(&instance, "was taken for the weights", title);
    }
    for (title, cells) in [("index", ["7", "4", "5.5"]), ("id", ["7", "4", "5.5"]), ("section", ["7", "4", "7"])] {
        assert_eq!(optimum(&load("a.csv", with(title, cells), PAIR_AB)), "4", "{title}");
    }
    let ids = [("id", ["7", "4", "5"]), ("line", ["7", "4", "5"]), ("key", ["0"; 3]), ("X", ["1", "2", "3"])];
    for (title, cells) in ids {
        let instance = load("a.csv", with(title, cells), PAIR_AB);
        assert_eq!(tree(&instance), "r-x:1 x-a:1 x-b:1", "{title}");
        assert_says(&instance, &format!("every edge weighs 1: the numbers of `{title}`"), title);
    }
    for (title, warning) in [("", ""), ("id", ""), ("index", ""), ("number", "every edge weighs 1")] {
        let file = format!("{title},source,target\n7,r,x\n4,x,a\n7,x,b\n");
        let instance = load("a.csv", &file, PAIR_AB);
        assert_eq!(optimum(&instance), "1");
        assert_says(&instance, warning, &file);
    }
    let classes = [("group-by", "attr:label"), ("separate", "different")];
    assert_eq!(tree(&load("a.csv", "id,parent,label\nr,,\nx,r,\na,x,5\nb,r,3\n", &classes)), "r-x:1 x-a:1 r-b:1");
}

#[test]
fn an_id_or_an_index_may_be_one_end_of_the_pairs() {
    for header in ["index,neighbor,rank", "id,partner,priority", "index,partner,why", "id,gegen,score", ",nn,rank"] {
        let instance = load("a.csv", FROM_ZERO, &[("pairs", &format!("{header}\n3,4,1\n4,2,1\n"))]);
        assert_eq!(pairs(&instance), "3/4 4/2", "{header}");
        assert_says(&instance, "were taken for the pairs", header);
    }
    assert_eq!(pairs(&load("a.csv", FROM_ZERO, &[("pairs", "index,hier,dort\n0,3,4\n1,4,2\n")])), "3/4 4/2");
    for header in ["index,gegen,Stufe", "id,hier,dort"] {
        let table = format!("{header}\n3,4,1\n4,2,1\n");
        refused("a.csv", FROM_ZERO, &[("pairs", &table)], "pairs:1", "--columns pairs=A,B");
    }
}

#[test]
fn the_headers_of_scipy_pandas_and_blast_are_ordinary() {
    for header in ["row,col,data", "row,column,value", "level_0,level_1,0", "source,target,0", "query,subject,score"] {
        for (rows, expected) in
            [("0,1,5\n0,2,3\n1,3,2\n", "0-1:5 0-2:3 1-3:2"), ("1,0,5\n2,0,3\n3,1,2\n", "1-0:5 2-0:3 3-1:2")]
        {
            let instance = load("a.csv", format!("{header}\n{rows}"), &[("pairs", "2,3")]);
            assert_eq!(tree(&instance), expected, "{header}");
            assert_eq!(instance.warnings().is_empty(), header.starts_with("row"), "{header}");
        }
        let instance = load("a.csv", FROM_ZERO, &[("pairs", &format!("{header}\n3,4,1\n4,2,1\n"))]);
        assert_eq!(pairs(&instance), "3/4 4/2", "{header}");
        assert_says(&instance, "", header);
    }
    assert_eq!(load("a.csv", "source,target,0\ntarget,a,1\na,b,1\n", PAIR_AB).edges().len(), 3);
}

#[test]
fn a_first_edge_that_may_be_the_header_of_pandas_draws_a_warning() {
    for file in ["0,1\n1,2\n2,3\n", "0\t1\t2\n0\t2\t5\n1\t3\t4\n"] {
        assert_warns(&load("a.csv", file, &[("pairs", "2,3")]), "pandas' header");
        assert_says(&load("a.csv", file, &[("pairs", "2,3"), ("header", "no")]), "", file);
    }
    assert_says(&load("a.txt", "0 1\n1 2\n2 3\n", &[("pairs", "2,3")]), "", "networkx");
}

#[test]
fn a_missing_value_is_known_in_any_letter_case_and_a_doubtful_word_draws_a_warning() {
    let forest = |word: &str| load("a.csv", format!("id,parent\nr,{word}\ns,{word}\na,r\nb,s\n"), PAIR_AB);
    let classes = |word: &str| {
        load("a.csv", LETTERED, &[("groups", &format!("c,one\nd,two\nb,{word}\n")), ("separate", "different")])
    };
    for word in ["none", "NONE", "na", ".", "N.A.", "n/A", "NaT", "#VALUE!", "#REF!", "--", "Undefined"] {
        assert_eq!((tree(&forest(word)).as_str(), pairs(&classes(word)).as_str()), ("r-a:1 s-b:1", "c/d"), "{word}");
        assert_says(&forest(word), "was taken for a missing value", word);
        assert_says(&classes(word), "was taken for no group", word);
    }
    for word in ["0", "Na", "NAT", "Unknown", "-999"] {
        assert_eq!(forest(word).edges().len(), 4, "{word}");
        assert_says(&forest(word), &format!("was taken for a name; --missing={word}"), word);
    }
    assert_warns(&classes("unknown"), "`unknown` was taken for a group");
    assert_eq!(tree(&load("a.csv", "id,parent,weight\n1,0,\n2,1,3\n", &[("pairs", "1,2")])), "1-2:3");
    assert_eq!(tree(&load("a.csv", "parent,child\n.,a\n.,b\n", PAIR_AB)), ".-a:1 .-b:1");
    for file in ["parent,child,weight\n0,1,2\n0,2,3\n", "id,parent\n0,\n1,0\n2,0\n", "from,to\n0,1\n0,2\n"] {
        let instance = load("a.csv", file, &[("pairs", "1,2")]);
        assert_eq!((instance.edges().len(), instance.warnings()), (2, &[][..]), "{file}");
    }
}

#[test]
fn what_pandas_makes_of_a_matrix_or_of_lists_is_not_misread() {
    for header in ["index,variable,value", ",variable,value"] {
        let melted = load("a.csv", format!("{header}\n0,1,7\n0,2,7\n1,3,9\n"), &[("pairs", "2,3")]);
        assert_eq!(tree(&melted), "0-1:7 0-2:7 1-3:9", "{header}");
    }
    let lists = [("groups", "label,point\n0,\"[3, 4]\"\n1,[2]\n"), ("separate", "different")];
    assert_warns(&load("a.csv", FROM_ZERO, &lists), "`[3, 4]` was taken for the name of one group");
    let series = |table| [("cut", "vertices"), ("force", table), ("pairs", "3,4")];
    assert_warns(&load("a.csv", FROM_ZERO, &series("0\n3\n")), "pandas' header for a series");
    assert_warns(&load("a.csv", "3,x\nx,4\n", &series("0\nx\n")), "`0` names no vertex and was taken for the header");
}
