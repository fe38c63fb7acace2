//! The flags that say how to read a file.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::Mode;

/// How to read a file.
#[derive(clap::Args, Clone, Debug)]
#[command(about = None, long_about = None, next_help_heading = "Reading")]
pub(super) struct ReadFlags {
    /// tmc, csv, tsv, newick, nexus, graphml, gml, json, pace or dimacs [default: by name, else by content]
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
    /// A table of groups to make pairs from: name, group
    #[arg(long, value_name = "FILE")]
    pub groups: Option<PathBuf>,
    /// Group the leaves by attr:NAME, or by regex:PATTERN on their names
    #[arg(long, value_name = "RULE", conflicts_with = "groups")]
    pub group_by: Option<String>,
    /// Separate the members of different groups, or those of the same group
    #[arg(long, value_name = "WHICH", value_parser = ["different", "same"])]
    pub separate: Option<String>,
    /// The costs: unit, length, support, or the name of an attribute or column
    #[arg(long, value_name = "NAME")]
    pub weight: Option<String>,
    /// The attribute that names the vertices [default: the id or label]
    #[arg(long, value_name = "ATTR")]
    pub names: Option<String>,
    /// Which tree of a file of several, from 1; `all` makes a job PATH#N of each
    #[arg(long, value_name = "N|all", value_parser = tree_choice)]
    pub tree: Option<TreeChoice>,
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
