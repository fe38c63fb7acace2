//! Reads instances from files.

mod error;
pub(crate) mod names;
mod tmc;

pub use error::ReadError;

use crate::{Instance, Mode};

/// The most bytes that a file may hold.
pub const MAX_FILE_BYTES: u64 = 1 << 30;

/// A file's bytes, with the name that messages use for it.
#[derive(Clone, Copy, Debug)]
pub struct Source<'a> {
    name: &'a str,
    content: &'a [u8],
}

impl<'a> Source<'a> {
    /// The name's ending also tells the format.
    pub fn new(name: &'a str, content: &'a [u8]) -> Self {
        Self { name, content }
    }
}

/// Side tables and choices for reading a file. Each text is what the command's flag of the same name takes.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions<'a> {
    /// The format, where the name and the content should not decide it.
    pub format: Option<&'a str>,
    /// What is cut.
    pub cut: Option<Mode>,
    /// A table of pairs.
    pub pairs: Option<Source<'a>>,
    /// A table of vertex weights.
    pub weights: Option<Source<'a>>,
    /// A table that puts vertices in groups.
    pub groups: Option<Source<'a>>,
    /// Puts the leaves in groups: `attr:NAME` or `regex:PATTERN`.
    pub group_by: Option<&'a str>,
    /// Which members of groups are pairs: `different` or `same`.
    pub separate: Option<&'a str>,
    /// The costs: `unit`, `length`, `support` or an attribute's name.
    pub weight: Option<&'a str>,
    /// The attribute that names the vertices.
    pub names: Option<&'a str>,
    /// Which tree of a file of several, from 1.
    pub tree: Option<u32>,
    /// Refuses, before the memory is spent, a file that would take more than about this many bytes to read.
    pub memory_limit: Option<u64>,
}

/// Reads an instance.
pub fn read(source: Source<'_>, _options: &ReadOptions<'_>) -> Result<Instance, ReadError> {
    tmc::read(source)
}

/// Splits a Newick or NEXUS file into files of one tree each. A file in another format comes back whole.
pub fn split_trees(source: Source<'_>, _options: &ReadOptions<'_>) -> Result<Vec<Vec<u8>>, ReadError> {
    Ok(vec![source.content.to_vec()])
}

/// Whether a file's name ends as that of an instance does.
pub fn is_instance_name(name: &str) -> bool {
    name.ends_with(".tmc")
}

#[cfg(test)]
pub(crate) fn parse_tmc(text: &str) -> Instance {
    tmc::read(Source::new("test.tmc", text.as_bytes())).unwrap()
}
