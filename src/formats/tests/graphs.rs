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
        (json(r#""links": [], "graph": {"treecut": {"version": 3, "new": 1}}"#), "this treecut reads 1 to 2"),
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

/// A path as networkx writes it: ids from 0, and the names in `label`.
fn labelled(labels: [&str; 3]) -> String {
    let nodes: String = (0..).zip(labels).map(|(id, label)| format!("node [ id {id} label \"{label}\" ]")).collect();
    format!("graph [ {nodes} edge [ source 0 target 1 weight 5 ] edge [ source 1 target 2 weight 7 ] ]")
}

#[test]
fn the_tables_tell_whether_names_are_ids_or_labels() {
    let by_label = load("a.gml", labelled(["a", "Z&uuml;rich & co", "b"]), PAIR_AB);
    assert_eq!(tree(&by_label), "a-Zürich & co:5 Zürich & co-b:7");
    assert_warns(&by_label, "named by their attribute `label`");
    assert!(load("a.gml", labelled(["a", "m", "b"]), &[("pairs", "0,2")]).warnings().is_empty());
    assert_eq!(
        pairs(&load("a.gml", labelled(["x_1", "m", "x_2"]), &[("group-by", "regex:(.)_"), ("separate", "same")])),
        "x_1/x_2"
    );

    let numbers = labelled(["1", "2", "3"]);
    refused("a.gml", &numbers, &[("pairs", "1,2")], "a.gml", "choose with --names id or --names label");
    for (pair, names, least) in [("1,2", "label", "5"), ("1,2", "id", "7")] {
        assert_eq!(optimum(&load("a.gml", &numbers, &[("pairs", pair), ("names", names)])), least);
    }
    for (pair, least, warning) in
        [("2,3", "7", "`2` was taken for a vertex's label"), ("0,1", "5", "`1` was taken for a vertex's id")]
    {
        let instance = load("a.gml", &numbers, &[("pairs", pair)]);
        assert_eq!(optimum(&instance), least);
        assert_warns(&instance, warning);
    }
}

#[test]
fn json_may_have_other_keys_and_nested_attributes() {
    let files = [
        r#"{"nodes": [{"key": "a"}, {"key": "b"}], "edges": [{"source": "a", "target": "b", "attributes": {"weight": 3}}]}"#,
        r#"{"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": "a", "target": "b", "data": {"weight": "3"}}]}"#,
        r#"{"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 0, "target": 1, "data": {"weight": 9}, "weight": 3}]}"#,
        r#"{"nodes": [{"id": 1, "data": {"label": "a"}}, {"id": 2, "label": "b"}], "edges": [{"from": 1.0, "to": 2, "weight": "0x1.8p+1"}]}"#,
    ];
    files.iter().for_each(|file| assert_eq!(tree(&load("a.json", file, PAIR_AB)), "a-b:3", "{file}"));
    let file =
        r#"{"nodes": [{"id": "a"}, {"id": "b"}], "links": [{"source": "a", "target": "b", "pipe": {"cost": 3}}]}"#;
    assert_warns(&load("a.json", file, PAIR_AB), "--weight can take `pipe.cost`");
    assert_eq!(tree(&load("a.json", file, &[("pairs", "a,b"), ("weight", "pipe.cost")])), "a-b:3");
}

#[test]
fn drawing_programs_give_labels_and_positions() {
    let shape = |id, label, x| {
        let geometry = format!("<y:Geometry x='{x}' y='10' width='4' height='2'/>");
        format!(
            "<node id='{id}'><data key='d6'><y:ShapeNode>{geometry}<y:NodeLabel>{label}<y:LabelModel/></y:NodeLabel><y:NodeLabel>note</y:NodeLabel></y:ShapeNode></data></node>"
        )
    };
    let keys = "<key id='d6' yfiles.type='nodegraphics'/><key id='d9' attr.name='weight'><default/></key>";
    let files = [
        format!("<graphml>{keys}<graph>{}{}<edge source='n0' target='n1'/></graph></graphml>", shape("n0", "a", -1), shape("n1", "b", 3)),
        r#"graph [ node [ id 0 label "a" graphics [ x 1 y 11 ] ] node [ id 1 label "b" pos 5 pos -11 ] edge [ source 0 target 1 ] ]"#.into(),
        r#"{"nodes": [{"id": "a", "pos": [1, -11]}, {"id": "b", "lon": 5, "lat": -11}], "links": [{"source": "a", "target": "b"}]}"#.into(),
    ];
    for file in files {
        let instance = load("-", &file, PAIR_AB);
        assert_eq!((tree(&instance).as_str(), instance.positions()), ("a-b:1", Some(&[[1.0, 11.0], [5.0, 11.0]][..])));
    }
}

#[test]
fn the_names_that_igraph_kept_from_networkx_are_names() {
    let nodes = "node [ id 0 igraphnxname 2 ] node [ id 1 igraphnxname 0 ] node [ id 2 igraphnxname 1 ]";
    let file = format!("graph [ {nodes} edge [ source 0 target 1 ] edge [ source 1 target 2 ] ]");
    refused("a.gml", &file, &[("pairs", "0,1")], "a.gml", "choose with --names id or --names name");
    for names in ["name", "igraphnxname"] {
        assert_eq!(tree(&load("a.gml", &file, &[("pairs", "0,1"), ("names", names)])), "2-0:1 0-1:1");
    }
}
