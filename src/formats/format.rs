//! Tells a file's format.

use super::ReadError;
use super::error::quote;

/// How much of a file's start is searched for a line that tells its format.
const SNIFFED_BYTES: usize = 1 << 20;

/// One for each reader.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Format {
    Tmc,
    EdgeList,
    /// Newick or NEXUS, which share file endings.
    Phylogeny,
    GraphMl,
    Gml,
    NodeLink,
    /// PACE or DIMACS.
    Cover,
}

impl Format {
    /// The format asked for, else that of the file's name, else that of its content.
    pub fn choose(name: &str, content: &[u8], asked: Option<&str>) -> Result<Self, ReadError> {
        let Some(asked) = asked else {
            return Ok(Self::by_file_name(name).unwrap_or_else(|| Self::by_content(content)));
        };
        Self::by_word(asked).ok_or_else(|| {
            let known = "tmc, csv, tsv, newick, nexus, graphml, gml, json, pace, dimacs";
            ReadError::new(name, None, format!("there is no format {}; choose from {known}", quote(asked)))
        })
    }

    pub fn by_file_name(name: &str) -> Option<Self> {
        let (stem, ending) = name.rsplit_once('.')?;
        Self::by_word(if ending.eq_ignore_ascii_case("gz") { stem.rsplit_once('.')?.1 } else { ending })
    }

    fn by_word(word: &str) -> Option<Self> {
        Some(match word.to_ascii_lowercase().as_str() {
            "tmc" => Self::Tmc,
            "csv" | "tsv" | "edges" | "edgelist" => Self::EdgeList,
            "newick" | "nwk" | "new" | "nw" | "nh" | "nhx" | "tre" | "tree" | "trees" | "treefile" => Self::Phylogeny,
            "nexus" | "nex" | "nxs" | "con" => Self::Phylogeny,
            "graphml" => Self::GraphMl,
            "gml" => Self::Gml,
            "json" => Self::NodeLink,
            "pace" | "gr" | "dimacs" | "col" => Self::Cover,
            _ => return None,
        })
    }

    /// A table can hold any text, so it is what is left.
    fn by_content(content: &[u8]) -> Self {
        let content = content.trim_ascii();
        let head = String::from_utf8_lossy(&content[..content.len().min(SNIFFED_BYTES)]).to_ascii_lowercase();
        let lines = head.split(['\n', '\r']).map(|line| line.split_whitespace().take(5).collect::<Vec<_>>());
        let mut lines = lines.filter(|words| words.first().is_some_and(|&word| word != "c" && !word.starts_with('#')));
        match lines.next().as_deref() {
            Some(["p", "multicut", ..]) => return Self::Tmc,
            Some(["p", _, _, _]) => return Self::Cover,
            _ => {}
        }
        let opens_graph = |(at, _)| head[at..]["graph".len()..].trim_start().starts_with('[');
        let last_line = content.rsplit(|&byte| byte == b'\n').next().unwrap_or_default();
        let ends_as_tree =
            content.ends_with(b";") && last_line.contains(&b')') && !head.starts_with(char::is_alphabetic);
        match content.first() {
            Some(b'<') => Self::GraphMl,
            Some(b'{') => Self::NodeLink,
            Some(b'(' | b'[') => Self::Phylogeny,
            _ if head.starts_with("#nexus") || ends_as_tree => Self::Phylogeny,
            _ if head.match_indices("graph").any(opens_graph) => Self::Gml,
            _ => Self::EdgeList,
        }
    }
}
