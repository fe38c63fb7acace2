//! `draw`. The page's behaviour is checked in a browser, in `.ci/files`.

use quick_xml::events::Event;

use super::{FORK, Folder};

const DRAW: &str = "draw fork.csv --pairs pairs.csv";

fn marks(svg: &str) -> usize {
    svg.matches(r#"class="cut""#).count()
}

#[test]
fn the_cut_comes_from_a_solve_or_from_a_checked_result() {
    let folder = Folder::with(FORK);
    let solved = folder.run(&format!("{DRAW} -o -")).succeeded();
    assert!(marks(&solved) == 2 && solved.contains("optimal: weight 3.5, 2 edges cut, 2 pairs separated, 3 pieces"));
    let with = |result: &str| folder.pipe(result, &format!("{DRAW} -o - --result -"));
    assert_eq!(marks(&with(r#"{"weight": 4, "cut_edges": [["r", "m"]]}"#).succeeded()), 1);
    assert_eq!(marks(&with(r#"{"status": "infeasible"}"#).succeeded()), 0);
    with(r#"{"weight": 2, "cut_edges": [["m", "b"]]}"#).failed(2, "the pair r and a is still connected");
    folder.run(&format!("{DRAW} -o tree.png")).failed(2, "must end in one of .svg .html .dot");
}

#[test]
fn names_stay_text_in_every_format() {
    let tree = "('</script><b>':1,'\"];\\N&lt;\u{1}\u{FFFF}':2)'<i>';";
    let folder = Folder::with(&[("<u>.nwk", tree), ("pairs.csv", "</script><b>,<i>\n")]);
    let drawn = |format: &str| folder.run(&format!("draw <u>.nwk --pairs pairs.csv -o - --to {format}")).succeeded();
    for (text, escaped) in [(drawn("svg"), "&lt;/script&gt;&lt;b&gt;"), (drawn("html"), r"\u003c/script>\u003cb>")] {
        assert!(!["<b>", "<i>", "<u>", "\u{1}"].iter().any(|raw| text.contains(raw)), "{text}");
        assert!(text.contains(escaped));
    }
    assert!(!drawn("svg").contains('\u{FFFF}'));
    assert!(drawn("dot").contains(r#"label="\"];\\N&amp;lt;\\u{1}"#));
}

#[test]
fn every_shape_of_tree_gives_well_formed_svg_with_finite_numbers() {
    let folder = Folder::with(&[("none.tmc", "p multicut edge 0 0\n"), ("dust.tmc", "p multicut vertex 3 1\nd 2 2\n")]);
    for family in ["path", "cover", "deep"] {
        folder.run(&format!("generate {family} 600 -o {family}.tmc")).succeeded();
    }
    for name in ["none", "dust", "path", "cover", "deep"] {
        for layout in ["rows", "radial", "tidy"] {
            let svg = folder.run(&format!("draw {name}.tmc -o - --layout {layout} --time-limit 0.05")).succeeded();
            assert!(!svg.contains("NaN") && !svg.contains("\"inf") && !svg.contains(" inf "), "{name} {layout}");
            let mut reader = quick_xml::Reader::from_str(&svg);
            while reader.read_event().unwrap() != Event::Eof {}
        }
    }
}

#[test]
fn a_result_of_an_instance_that_was_edited_since_is_not_called_optimal() {
    let folder = Folder::with(FORK);
    let draw = |result: &str| folder.pipe(result, &format!("{DRAW} -o - --result -"));
    let results = ["solve", "submit"]
        .map(|command| folder.run(&format!("{command} fork.csv --pairs pairs.csv --max-size 2 --json")).succeeded());
    // The order of the lines is no edit.
    folder.write("fork.csv", "r,m,4\nm,b,2\nm,a,1.5\n");
    for result in &results {
        let drawn = draw(result);
        assert_eq!(drawn.stderr, "");
        assert!(
            drawn.succeeded().contains("optimal: weight 3.5, 2 edges cut, 2 pairs separated, 3 pieces, size bound 2")
        );
    }
    folder.write("fork.csv", "r,m,1\nm,a,1.5\nm,b,2\n");
    for result in &results {
        let drawn = draw(result);
        assert!(drawn.stderr.contains("the instance has changed since it was solved"), "{}", drawn.stderr);
        let svg = drawn.succeeded();
        assert!(
            svg.contains("feasible: weight 3.5")
                && svg.contains("The instance has changed")
                && !svg.contains("optimal"),
            "{svg}"
        );
    }
}
