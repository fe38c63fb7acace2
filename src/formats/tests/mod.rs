//! The readers, through [`read`].

mod columns;
mod demands;
mod graphs;
mod limits;
mod numbered;
mod phylogenies;
mod round_trips;
mod shapes;
mod side_tables;
mod tables;

use std::io::Write;

use super::names::label;
use super::{ReadOptions, Source, read};
use crate::{Control, Instance, Mode, Options};

/// Flags without their dashes. That of a side table is followed by its content.
type Flags<'a> = &'a [(&'a str, &'a str)];

const PAIR_AB: Flags<'_> = &[("pairs", "a,b\n")];

fn options<'a>(flags: Flags<'a>) -> ReadOptions<'a> {
    let mut options = ReadOptions::default();
    for &(flag, value) in flags {
        let table = Some(Source::new(flag, value.as_bytes()));
        match flag {
            "pairs" => options.pairs = table,
            "weights" => options.weights = table,
            "groups" => options.groups = table,
            "existing" => options.existing = table,
            "force" => options.force = table,
            "forbid" => options.forbid = table,
            "format" => options.format = Some(value),
            "cut" => options.cut = Some(if value == "edges" { Mode::Edge } else { Mode::Vertex }),
            "group-by" => options.group_by = Some(value),
            "separate" => options.separate = Some(value),
            "weight" => options.weight = Some(value),
            "names" => options.names = Some(value),
            "tree" => options.tree = value.parse().ok(),
            "memory-limit" => options.memory_limit = value.parse().ok(),
            "missing" => options.missing = Some(value),
            "invert-weights" => options.invert_weights = true,
            "unrooted" => options.unrooted = true,
            "columns" | "header" | "delimiter" => {
                let (table, value) = match value.split_once('=') {
                    Some(("pairs", value)) => (&mut options.pairs_table, value),
                    Some(("weights", value)) => (&mut options.weights_table, value),
                    Some(("groups", value)) => (&mut options.groups_table, value),
                    _ => (&mut options.edges_table, value),
                };
                match flag {
                    "columns" => table.columns = Some(value),
                    "header" => table.header = Some(value == "yes"),
                    _ => table.delimiter = Some(value),
                }
            }
            _ => panic!("there is no flag {flag}"),
        }
    }
    options
}

#[track_caller]
fn load(name: &str, content: impl AsRef<[u8]>, flags: Flags<'_>) -> Instance {
    match read(Source::new(name, content.as_ref()), &options(flags)) {
        Ok(instance) => instance,
        Err(error) => panic!("{error}\nin:\n{}", String::from_utf8_lossy(content.as_ref())),
    }
}

/// Asserts that reading fails with a one-line message that starts with `place` and holds `cause`.
#[track_caller]
fn refused(name: &str, content: impl AsRef<[u8]>, flags: Flags<'_>, place: &str, cause: &str) {
    let message = match read(Source::new(name, content.as_ref()), &options(flags)) {
        Ok(instance) => panic!("expected {cause:?}, but it was read as {}", tree(&instance)),
        Err(error) => error.to_string(),
    };
    assert!(message.starts_with(&format!("{place}: ")) && message.contains(cause), "{message}");
    assert!(!message.contains(char::is_control), "{message:?}");
}

#[track_caller]
fn assert_warns(instance: &Instance, words: &str) {
    assert!(instance.warnings().iter().any(|warning| warning.contains(words)), "{:?}", instance.warnings());
}

/// The edges as `a-b:3`, or in vertex mode as `a-b` followed by the vertices as `a:3`.
fn tree(instance: &Instance) -> String {
    let weight = |element| format!(":{}", instance.weight(element).unwrap());
    let is_edge_mode = instance.mode() == Mode::Edge;
    let edges = (0..).zip(instance.edges()).map(|(edge, &[u, v])| {
        format!("{}-{}{}", label(instance, u), label(instance, v), if is_edge_mode { weight(edge) } else { "".into() })
    });
    let vertices = (0..instance.vertex_count() as u32).filter(|_| !is_edge_mode);
    edges.chain(vertices.map(|v| format!("{}{}", label(instance, v), weight(v)))).collect::<Vec<_>>().join(" ")
}

fn pairs(instance: &Instance) -> String {
    let pairs = instance.pairs().iter().map(|&[s, t]| format!("{}/{}", label(instance, s), label(instance, t)));
    pairs.collect::<Vec<_>>().join(" ")
}

fn optimum(instance: &Instance) -> String {
    let outcome = crate::solve(instance, &Options::default(), &Control::new()).unwrap();
    outcome.cut.map_or("infeasible".into(), |cut| cut.weight.to_string())
}

fn gzip(content: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(content.as_ref()).unwrap();
    encoder.finish().unwrap()
}
