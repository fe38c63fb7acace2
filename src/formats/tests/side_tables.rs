//! Pairs, weights and groups.

use super::*;

const STAR: &str = "hub,Athens\nhub,Patras\nhub,Volos\nhub,Chios\n";

fn with(flags: Flags<'_>) -> Instance {
    load("a.csv", STAR, flags)
}

#[test]
fn pairs_come_with_or_without_a_header() {
    let rows = "Athens,Patras\nVolos,hub\n";
    for above in ["", "source,target\n", "s,t\n", "Taxon 1,Taxon 2\n", "To keep apart\n\nfrom,to\n", "# a note\n"] {
        let instance = with(&[("pairs", &format!("{above}{rows}"))]);
        assert_eq!((pairs(&instance).as_str(), instance.warnings()), ("Athens/Patras Volos/hub", &[][..]), "{above}");
    }
    assert_eq!(pairs(&with(&[("pairs", "why;to;from\nfar;Patras;Athens\n")])), "Athens/Patras");
    assert_eq!(pairs(&with(&[("pairs", "Athens Patras")])), "Athens/Patras");
    assert_warns(&with(&[("pairs", &format!("hier,dort\n{rows}"))]), "pairs:1: `hier`, `dort` name no vertex");
    assert_warns(&with(&[("pairs", "source,target\n")]), "no pairs");
}

#[test]
fn a_pair_that_looks_like_a_header_is_a_pair() {
    let instance = load("a.csv", "s,x,1\nx,t,1\nx,y,1\n", &[("pairs", "x,y\ns,t\n")]);
    assert_eq!(pairs(&instance), "x/y s/t");
    assert_eq!(pairs(&load("a.nwk", "((a,b),c);", &[("pairs", "#2,c\n")])), "#2/c");
}

#[test]
fn an_unknown_name_gets_the_nearest_and_is_never_skipped() {
    let cases = [
        ("Athens,Patras\nVolso,hub\n", 2, "there is no vertex `Volso`; the nearest name is `Volos`"),
        ("ATHENS,PATRAS\nVolos,hub\n", 1, "the nearest name is `Athens`"),
        ("Rome,Athens\nVolos,hub\n", 1, "there is no vertex `Rome`"),
        ("Rome,Paris\n", 1, "there is no vertex `Rome`"),
        ("a,b\n", 1, "there is no vertex `a`"),
        ("98,99\nVolos,hub\n", 1, "there is no vertex `98`"),
        ("Athens,Patras,Volos\n", 1, "expected two columns and found 3"),
        ("Athens,Patras\nVolos\n", 2, "the name in column 2 is missing"),
    ];
    for (table, line, cause) in cases {
        refused("a.csv", STAR, &[("pairs", table)], &format!("pairs:{line}"), cause);
    }
    refused("a.csv", STAR, &[], "a.csv", "this format holds no pairs");
}

#[test]
fn a_repeated_name_is_an_error_only_where_it_is_used() {
    let text = "(x,x,(y,'#2'));";
    assert_eq!(tree(&load("a.nwk", text, &[("pairs", "#3,y")])), "#1-#2:1 #1-#3:1 #1-#4:1 #4-y:1 #4-#6:1");
    refused(
        "a.nwk",
        text,
        &[("pairs", "x,y")],
        "pairs:1",
        "`x` is repeated; by their order in the file its vertices are `#2`, `#3`",
    );
    refused("a.nwk", text, &[("pairs", "#2,y")], "pairs:1", "`#2`, `#6`");
}

#[test]
fn a_table_of_weights_makes_vertices_the_cut() {
    let pair = ("pairs", "Athens,Patras");
    for table in
        ["hub,inf\nAthens,2.5\n", "Cost;Name\ninf;hub\n2,5;Athens\n", "Ort\tPreis\nhub\tinf\nAthens\t2.5\nhub\tINF\n"]
    {
        let instance = with(&[pair, ("weights", table)]);
        assert!(tree(&instance).ends_with("hub:inf Athens:2.5 Patras:1 Volos:1 Chios:1"), "{table}");
        assert_warns(&instance, "`Patras` is not in weights and weighs 1 (3 of");
    }
    refused("a.csv", STAR, &[pair, ("weights", "hub,1\nhub,2\n")], "weights:2", "`hub` has two weights, 1 and 2");
    refused("a.csv", STAR, &[pair, ("weights", "hub,-1\n")], "weights:1", "is negative");
    refused("a.csv", STAR, &[pair, ("weights", "Rome,4\nhub,1\n")], "weights:1", "there is no vertex `Rome`");
    refused("a.csv", STAR, &[pair, ("weights", "hub,1\n"), ("cut", "edges")], "a.csv", "--weights weighs vertices");
}

#[test]
fn groups_make_pairs() {
    let table = ("groups", "name,group\nAthens,south\nVolos,north\nPatras,south\n");
    assert_eq!(pairs(&with(&[table, ("separate", "different")])), "Athens/Volos Patras/Volos");
    assert_eq!(pairs(&with(&[table, ("separate", "same"), ("pairs", "hub,Chios")])), "hub/Chios Athens/Patras");
    assert_eq!(pairs(&with(&[("group-by", "regex:(.)s$"), ("separate", "same")])), "Volos/Chios");
    let partly = with(&[("group-by", "regex:[ao]s"), ("separate", "different")]);
    assert_eq!(pairs(&partly), "Patras/Volos Patras/Chios");
    assert_warns(&partly, "the leaf `Athens` is in no group (1 of");
    assert_warns(&with(&[("groups", "Athens,x\nVolos,X\n"), ("separate", "different")]), "`x` and `X` are two groups");
    for lookalike in ["cafe\u{301}", "café.", "ｃａｆé"] {
        let table = format!("Athens,café\nVolos,{lookalike}\n");
        assert_warns(&with(&[("groups", &table), ("separate", "different")]), "are two groups");
    }
    assert_eq!(pairs(&load("a.nwk", "(((x,y)x,x))x;", &[("group-by", "regex:.+"), ("separate", "same")])), "#4/#6");
}

#[test]
fn groups_that_cannot_be_meant_are_refused() {
    let same = ("separate", "same");
    let cases: [(Flags<'_>, _, _); 8] = [
        (&[("groups", "Athens,x\n")], "a.csv", "groups need --separate"),
        (&[same], "a.csv", "--separate needs groups"),
        (
            &[("groups", "Athens,x\nAthens,y\n"), ("separate", "different")],
            "groups:2",
            "`Athens` is in two groups: `x`, `y`",
        ),
        (&[("groups", "Athens,x\nAtens,y\n"), same], "groups:2", "the nearest name is `Athens`"),
        (&[("group-by", "species"), same], "a.csv", "attr:NAME or regex:PATTERN"),
        (&[("group-by", "regex:("), same], "a.csv", "invalid pattern"),
        (&[("group-by", "regex:_"), same], "a.csv", "matches no leaf, such as `Athens`"),
        (&[("group-by", "attr:S"), same], "a.csv", "no leaf has the attribute `S`"),
    ];
    cases.into_iter().for_each(|(flags, place, cause)| refused("a.csv", STAR, flags, place, cause));
}
