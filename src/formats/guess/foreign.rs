//! Formats that treecut does not read, known by sight so that a refusal can name them.

use crate::formats::error::quote;

const TO_GRAPHML: &str = "save it as GraphML or as an edge list";
const TO_NEWICK: &str = "save the tree as Newick";

/// By the first bytes of a file.
const BINARY: &[(&[u8], &str)] = &[
    (b"PAR1", "a Parquet file"),
    (b"ARROW1", "an Arrow or Feather file"),
    (b"\x93NUMPY", "a NumPy array"),
    (b"\x89HDF", "an HDF5 file"),
    (b"\x80\x02", "a Python pickle"),
    (b"\x80\x03", "a Python pickle"),
    (b"\x80\x04", "a Python pickle"),
    (b"\x80\x05", "a Python pickle"),
    (b"X\n\0\0\0", "an R data file"),
    (b"RDX", "an R data file"),
    (b"MATLAB 5", "a MATLAB data file"),
    (b"SQLite format 3", "an SQLite database"),
    (b"\xE2\x9B\xBE gt", "a graph-tool file"),
];

/// By how the first line that is no comment starts, in lower case: the format and the way out.
const TEXT: &[(&str, &str, &str)] = &[
    ("*vertices", "a Pajek file", TO_GRAPHML),
    ("*network", "a Pajek file", TO_GRAPHML),
    ("leda.graph", "a LEDA graph", TO_GRAPHML),
    ("nodedef>", "a GDF file", TO_GRAPHML),
    ("*node data", "a VNA file", TO_GRAPHML),
    ("(tlp ", "a Tulip file", TO_GRAPHML),
    ("dl n=", "a UCINET DL file", TO_GRAPHML),
    ("dl n =", "a UCINET DL file", TO_GRAPHML),
    (">>graph6<<", "a graph6 file", TO_GRAPHML),
    (">>sparse6<<", "a sparse6 file", TO_GRAPHML),
    ("iq-tree ", "IQ-TREE's report or log", "give its .treefile or .contree"),
];

/// By the name of an XML file's root.
const XML: &[(&str, &str, &str)] = &[
    ("gexf", "a GEXF file", TO_GRAPHML),
    ("gxl", "a GXL file", TO_GRAPHML),
    ("graph", "an XGMML file", TO_GRAPHML),
    ("phyloxml", "a phyloXML file", TO_NEWICK),
    ("nexml", "a NeXML file", TO_NEWICK),
];

/// By ending: formats whose rows would pass for those of an edge list.
const ENDINGS: &[(&str, &str)] = &[
    ("lgl", "an LGL file"),
    ("adjlist", "an adjacency list"),
    ("multiline_adjlist", "an adjacency list"),
    ("sif", "a SIF file"),
    ("tgf", "a TGF file"),
    ("g6", "a graph6 file"),
    ("s6", "a sparse6 file"),
];

fn refusal(format: &str, way_out: &str) -> String {
    format!("this is {format}, which treecut does not read; {way_out}")
}

/// Why a file of any name cannot be read, if it is no text.
pub(super) fn binary(content: &[u8]) -> Option<String> {
    let is_text = |start: &[u8]| start.is_ascii() && !content.iter().take(256).any(|&byte| byte == 0);
    let found = BINARY.iter().find(|(start, _)| content.starts_with(start) && !is_text(start));
    found.map(|(_, format)| refusal(format, "save the table as CSV"))
}

/// Why a file cannot be read. `head` is its start in lower case.
pub(super) fn text(ending: &str, head: &str) -> Option<String> {
    let is_comment = |line: &str| {
        line.is_empty() || line.starts_with(['#', '%']) || line.starts_with("//") || line.starts_with("/*")
    };
    let first_line = head.lines().map(str::trim).find(|line| !is_comment(line)).unwrap_or_default();
    let (format, way_out) = if let Some(&(_, format)) =
        ENDINGS.iter().find(|(known, _)| ending.eq_ignore_ascii_case(known))
    {
        (format, TO_GRAPHML)
    } else if let Some(&(_, format, way_out)) = TEXT.iter().find(|(start, ..)| first_line.starts_with(start)) {
        (format, way_out)
    } else if is_dot(head, first_line) {
        ("a Graphviz DOT file", TO_GRAPHML)
    } else if head.starts_with("%%matrixmarket") {
        ("a Matrix Market file", TO_GRAPHML)
    } else if head.starts_with('>') && head.lines().nth(1).is_some_and(|line| !line.contains([',', ';', '\t', ' '])) {
        ("a FASTA file", "give the tree that was built from it")
    } else if head.contains("\n# gmt ") && head.contains("\n# \n") {
        ("networkx's adjacency list", TO_GRAPHML)
    } else if is_lgl(head) {
        ("an LGL file", TO_GRAPHML)
    } else {
        return None;
    };
    Some(refusal(format, way_out))
}

/// Why XML with this root, which is not `graphml`, cannot be read.
pub(in crate::formats) fn other_xml(root: &str) -> String {
    let found = XML.iter().find(|(known, ..)| known.eq_ignore_ascii_case(root));
    let cause = found.map_or("this XML is not GraphML".into(), |(_, format, way_out)| refusal(format, way_out));
    format!("{cause} (its root is {})", quote(root))
}

fn is_dot(head: &str, first_line: &str) -> bool {
    let rest = first_line.strip_prefix("strict ").unwrap_or(first_line);
    let Some(rest) = rest.strip_prefix("digraph").or(rest.strip_prefix("graph")) else { return false };
    let opens_on_next_line = !rest.contains([',', '[']) && head.lines().any(|line| line.trim() == "{");
    rest.split_once('{').is_some_and(|(name, _)| !name.contains([',', '['])) || opens_on_next_line
}

/// LGL has a line `# NAME` for a vertex, and below it a line for each neighbour.
fn is_lgl(head: &str) -> bool {
    let lines: Vec<Vec<&str>> = head.lines().take(200).map(|line| line.split_whitespace().collect()).collect();
    let heads: Vec<&str> =
        lines.iter().filter(|words| words.len() == 2 && words[0] == "#").map(|words| words[1]).collect();
    let is_neighbour = |name: &&str| lines.iter().any(|words| words.first() == Some(name));
    head.starts_with("# ")
        && heads.len() > 1
        && lines.iter().all(|words| words.len() <= 2)
        && heads.iter().any(is_neighbour)
}
