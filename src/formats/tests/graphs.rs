//! GraphML, GML and node-link JSON.

use super::*;

const GRAPHML: &str = r#"<?xml version="1.0"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="d0" for="edge" attr.name="Weight"><default>2.5</default></key>
<key id="d1" for="node" attr.name="label"/><key id="d2" for="node" attr.name="size"/>
<graph><edge source="a" target="b"/>
<node id="a"><data key="d1">R&amp;D <![CDATA[<1>]]></data><data key="d2">4</data></node>
<node id="b"><data key="d1"> x </data></node><node id="c"><data key="d1">x</data></node>
<edge source="b" target="c"><data key="d0">Infinity</data></edge></graph></graphml>"#;
const GML: &str = r#"# a comment
Creator "me & you"
graph [ edge [ source "a" target "b" weight 2.5 graphics [ weight 9 Line [ point [ x 1 ] ] ] ]
node [ id "a" label "R&amp;D &#60;1>" size 4 ] node [ id "b" label "x" ] node [ id "c" label "x" ]
edge [ source "b" target "c" weight +INF ] ]"#;
const JSON: &str = r#"{"links": [{"source": "a", "target": "b", "weight": 2.5}, {"Source": "b", "target": "c", "weight": Infinity}],
"nodes": [{"id": "a", "label": "R&D \u003c1>", "size": 4}, {"id": "b", "label": "x", "size": null, "note": "\"NaN"}, {"id": "c", "label": "x"}]}"#;

#[test]
fn the_three_formats_agree_by_name_and_by_content() {
    for (name, file) in
        [("a.graphml", GRAPHML), ("a.gml", GML), ("a.json", JSON), ("-", GRAPHML), ("-", GML), ("-", JSON)]
    {
        let plain = load(name, file, PAIR_AB);
        assert_eq!((tree(&plain).as_str(), plain.warnings()), ("a-b:2.5 b-c:inf", &[][..]));
        let named = load(name, file, &[("names", "label"), ("pairs", "R&D <1>,#3")]);
        assert_eq!(tree(&named), "R&D <1>-#2:2.5 #2-#3:inf");
        let by_size = load(name, file, &[("weight", "size"), ("pairs", "a,b")]);
        assert_eq!(tree(&by_size), "a-b b-c a:4 b:1 c:1");
        assert_warns(&by_size, "2 of the vertices");
        assert_eq!(pairs(&load(name, file, &[("group-by", "attr:label"), ("separate", "different")])), "a/c");
        refused(name, file, &[("pairs", "x,a")], "pairs:1", "--names label takes the names from that attribute");
        refused(name, file, &[("names", "title")], name, "no vertex has the attribute `title`");
        refused(name, file, &[("weight", "cost")], name, "nothing has the attribute `cost`");
    }
}

#[test]
fn no_start_of_a_file_is_read_as_a_tree() {
    for (name, file) in [("a.graphml", GRAPHML), ("a.gml", GML), ("a.json", JSON)] {
        for length in 0..file.len() {
            assert!(read(Source::new(name, &file.as_bytes()[..length]), &options(PAIR_AB)).is_err(), "{name} {length}");
        }
    }
}

#[test]
fn faults_are_refused_at_their_line() {
    let xml = |body: &str| format!("<graphml><graph>\n<node id='a'/>\n{body}</graph></graphml>");
    let gml = |body: &str| format!("graph [\nnode [ id 1 ]\n{body} ]");
    let json = |body: &str| format!("{{\n\"nodes\": [{{\"id\": \"a\"}}],\n{body}}}");
    let cases = [
        (xml("<node id='a'/>"), "the id `a` is also that of the vertex on line 2"),
        (xml("<edge source='a' target='A'/>"), "there is no vertex `A`; the nearest name is `a`"),
        (xml("<edge source='a'/>"), "lacks its source or its target"),
        (xml("<node id='b'><graph/></node>"), "a graph inside"),
        (xml("<hyperedge/>"), "no hyperedges"),
        (xml("</graph><graph>"), "a second graph"),
        (xml("<node id='b'></edge>"), "invalid XML"),
        ("\n\n<phyloxml/>".into(), "its root is `phyloxml`"),
        (gml("edge [ source 1 target 2 ]"), "there is no vertex `2`"),
        (gml("edge [ source 1 ]"), "this edge has no `target`"),
        (gml("node [ id 2 id 3 ]"), "more than one `id`"),
        (gml("node [ id 2 label ]"), "`label` has no value"),
        (json(r#""links": [], "edges": []"#), "both `links` and `edges`"),
        (json(r#""links": [["a", "b"]]"#), "expected an object"),
        (json(r#""links": [{"source": 0, "target": "a"}]"#), "there is no vertex `0`"),
        (json(r#""links": [],"#), "invalid JSON"),
        (json(r#""links": [], "graph": {"treecut": {"version": 2, "new": 1}}"#), "this treecut reads 1"),
        (json(r#""links": [], "graph": {"treecut": {"pair": []}}"#), "unknown key `pair`"),
        (json(r#""links": [], "graph": {"treecut": {"pairs": [["a", "b"]]}}"#), "there is no vertex `b`"),
    ];
    cases.into_iter().for_each(|(file, cause)| refused("-", file, PAIR_AB, "-:3", cause));
}

#[test]
fn what_is_cut_follows_what_is_weighed() {
    let both = r#"graph [ node [ id "a" weight 2 ] node [ id "b" weight 3 ] edge [ source "a" target "b" weight 4 ] ]"#;
    refused("a.gml", both, PAIR_AB, "a.gml", "choose with --cut");
    assert_eq!(tree(&load("a.gml", both, &[("pairs", "a,b"), ("cut", "edges")])), "a-b:4");
    assert_eq!(tree(&load("a.gml", both.replace("weight 4", ""), PAIR_AB)), "a-b a:2 b:3");
    assert_warns(&load("a.gml", both.replace("weight", "value"), PAIR_AB), "--weight can take `value`");
}

#[test]
fn json_ids_may_be_numbers_tuples_or_positions() {
    let file = r#"{"nodes": [{"id": [0, 1]}, {"id": 7}, {}], "edges": [{"source": [0,1], "target": 7}, {"source": 7, "target": 2}]}"#;
    assert_eq!(tree(&load("a.json", file, &[("pairs", "7,2")])), "[0,1]-7:1 7-2:1");
}

#[test]
fn positions_are_kept_if_every_vertex_has_one() {
    let file = |b: &str| format!(r#"{{"nodes": [{{"id": "a", "x": 1, "y": 2}}, {{"id": "b", {b}}}], "links": []}}"#);
    assert_eq!(load("a.json", file(r#""x": 3.5, "Y": -4"#), PAIR_AB).positions().unwrap(), [[1.0, -2.0], [3.5, 4.0]]);
    for b in [r#""x": 3"#, r#""x": 3, "y": NaN"#, r#""x": 1, "y": 2"#] {
        assert_eq!(load("a.json", file(b), PAIR_AB).positions(), None);
    }
}
