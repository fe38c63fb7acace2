//! The words that people put at the top of columns.

use super::Row;

/// The titles of an edge's or a pair's two ends, the likeliest first. An empty one is `id`, `name` or the like.
const ENDS: &[(&[&str], &[&str])] = &[
    (&["source", "src"], &["target", "dst", "dest", "destination", "sink", "tgt"]),
    (&["from"], &["to"]),
    (&["parent"], &["child"]),
    (&["origin"], &["destination", "dest"]),
    (&["upstream"], &["downstream"]),
    (&["ancestor"], &["descendant"]),
    (&["tail"], &["head"]),
    (&["start"], &["end"]),
    (&["first"], &["second"]),
    (&["parent"], &[""]),
];
const VERTEX_WORDS: &[&str] = &["node", "vertex", "bus", "leaf", "tip", "taxon", "gene", "name", "label", "id"];
pub const WEIGHT: &[&str] = &["weight", "weights", "cost", "costs", "edgeweight", "edgecost"];
pub const GROUP: &[&str] = &["group", "class", "species", "cluster", "category", "type", "genome", "population"];

/// A title in lower case, without punctuation or a unit in brackets.
pub fn plain(title: &str) -> String {
    let word = title.split(['(', '[']).next().unwrap_or(title);
    word.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// [`plain`], and without words for a vertex: `Source node ID` is `source`.
fn stem(title: &str) -> Option<String> {
    let plain = plain(title);
    let mut stem = plain.as_str();
    while let Some(rest) = VERTEX_WORDS.iter().find_map(|word| stem.strip_suffix(word).or(stem.strip_prefix(word))) {
        stem = rest;
    }
    (!plain.is_empty()).then(|| stem.into())
}

/// The first column with one of these titles. An empty word stands for a title such as `id` or `vertex name`.
pub fn find(row: &Row<'_>, words: &[&str]) -> Option<usize> {
    row.filled().find(|&column| stem(row.cell(column)).is_some_and(|stem| words.contains(&stem.as_str())))
}

/// The two columns of ends, under titles that hardly name vertices.
pub fn ends(row: &Row<'_>) -> Option<[usize; 2]> {
    ENDS.iter().find_map(|(first, second)| Some([find(row, first)?, find(row, second)?]))
}

/// The two columns of ends, under titles that could well name vertices: `u, v` or `node1, node2`.
pub fn doubtful_ends(row: &Row<'_>) -> Option<[usize; 2]> {
    [("u", "v"), ("s", "t"), ("1", "2"), ("a", "b"), ("i", "j"), ("v1", "v2")]
        .iter()
        .find_map(|&(first, second)| Some([find(row, &[first])?, find(row, &[second])?]))
        .filter(|columns| !columns.iter().any(|&column| super::is_number(row.cell(column))))
}
