//! The flags that say how to read a file.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::Mode;
use crate::formats::TableOptions;

/// How to read a file.
#[derive(clap::Args, Clone, Debug)]
#[command(about = None, long_about = None, next_help_heading = "Reading")]
pub(super) struct ReadFlags {
    /// tmc, csv, tsv, newick, nexus, graphml, gml, json, linkage, pace or dimacs [default: by name, else by content]
    #[arg(long, value_name = "NAME")]
    pub format: Option<String>,
    /// What is cut [default: what is weighed; edges if nothing is]
    #[arg(long, value_name = "WHAT", value_parser = mode_parser(), ignore_case = true)]
    pub cut: Option<Mode>,
    /// A table of pairs to separate: two columns of names
    #[arg(long, value_name = "FILE")]
    pub pairs: Option<PathBuf>,
    /// A table of vertex weights: name, weight
    #[arg(long, value_name = "FILE")]
    pub weights: Option<PathBuf>,
    /// A table of groups: name, group
    #[arg(long, value_name = "FILE")]
    pub groups: Option<PathBuf>,
    /// Group the leaves by attr:NAME, or by regex:PATTERN on their names
    #[arg(long, value_name = "RULE", conflicts_with = "groups")]
    pub group_by: Option<String>,
    /// Separate the members of different groups, or those of the same group; or split each group somewhere
    #[arg(long, value_name = "WHICH", value_parser = ["different", "same", "split"])]
    pub separate: Option<String>,
    /// A table of elements that are cut already, at no cost: two columns of names for edges, one for vertices
    #[arg(long, value_name = "FILE")]
    pub existing: Option<PathBuf>,
    /// A table of elements that must be cut
    #[arg(long, value_name = "FILE")]
    pub force: Option<PathBuf>,
    /// A table of elements that may not be cut
    #[arg(long, value_name = "FILE")]
    pub forbid: Option<PathBuf>,
    /// The costs: unit, length, support, support:N, or the name of an attribute or column
    #[arg(long, value_name = "NAME")]
    pub weight: Option<String>,
    /// Make each weight its inverse, so that long links are cheap to cut
    #[arg(long)]
    pub invert_weights: bool,
    /// Make one edge of the two at a Newick root
    #[arg(long)]
    pub unrooted: bool,
    /// The attribute that names the vertices, or `id` [default: what the tables use]
    #[arg(long, value_name = "ATTR")]
    pub names: Option<String>,
    /// Which tree of a file of several, from 1; `all` makes a job PATH#N of each
    #[arg(long, value_name = "N|all", value_parser = tree_choice)]
    pub tree: Option<TreeChoice>,
    /// The columns to read, by title or from 1; TABLE is pairs, weights, groups or elements, and without it the edge list is meant
    #[arg(long, value_name = "[TABLE=]A,B")]
    columns: Vec<String>,
    /// Whether a table has a header
    #[arg(long, value_name = "[TABLE=]yes|no", value_parser = header_choice)]
    header: Vec<String>,
    /// What stands between a table's cells: tab, space or a punctuation mark
    #[arg(long, value_name = "[TABLE=]MARK")]
    delimiter: Vec<String>,
    /// The words for a missing parent or group, such as NA,-1; `none` leaves only the empty cell
    #[arg(long, value_name = "WORDS", allow_negative_numbers = true)]
    pub missing: Option<String>,
}

impl ReadFlags {
    /// The side tables that are given.
    pub fn tables(&self) -> impl Iterator<Item = &PathBuf> {
        [&self.pairs, &self.weights, &self.groups, &self.existing, &self.force, &self.forbid].into_iter().flatten()
    }

    /// What the flags say about `edges`, `pairs`, `weights`, `groups` or `elements`. The last of several holds.
    pub fn table_options(&self, table: &str) -> TableOptions<'_> {
        fn last<'a>(values: &'a [String], table: &str) -> Option<&'a str> {
            values.iter().map(|value| split_table(value)).rfind(|&(name, _)| name == table).map(|(_, value)| value)
        }
        TableOptions {
            columns: last(&self.columns, table),
            header: last(&self.header, table).map(|word| word == "yes"),
            delimiter: last(&self.delimiter, table),
        }
    }
}

/// The table that a flag's value is for, and the rest of the value.
fn split_table(value: &str) -> (&str, &str) {
    let split =
        value.split_once('=').filter(|(table, _)| ["edges", "pairs", "weights", "groups", "elements"].contains(table));
    split.unwrap_or(("edges", value))
}

fn header_choice(text: &str) -> Result<String, &'static str> {
    match split_table(text) {
        (_, "yes" | "no") => Ok(text.into()),
        _ => Err("expected `yes` or `no`, for a side table after `pairs=`, `weights=`, `groups=` or `elements=`"),
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum TreeChoice {
    /// From 1.
    One(u32),
    All,
}

fn mode_parser() -> impl TypedValueParser<Value = Mode> {
    use clap::builder::PossibleValue;
    PossibleValuesParser::new([
        PossibleValue::new("vertices").alias("vertex"),
        PossibleValue::new("edges").alias("edge"),
    ])
    .map(|name| if name.starts_with(['v', 'V']) { Mode::Vertex } else { Mode::Edge })
}

fn tree_choice(text: &str) -> Result<TreeChoice, &'static str> {
    match text.parse() {
        Ok(number @ 1..) => Ok(TreeChoice::One(number)),
        _ if text.eq_ignore_ascii_case("all") => Ok(TreeChoice::All),
        _ => Err("expected a number from 1 up, or `all`"),
    }
}
