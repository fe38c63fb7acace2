//! Reads back what `--json` printed.

use std::collections::HashMap;
use std::path::Path;

use serde::Deserialize;
use serde_json::Value;
use serde_json::value::RawValue;

use super::flags::{ReadFlags, TreeChoice};
use super::input::Loaded;
use crate::formats::names::{self, elements, label};
use crate::formats::{self, ReadError};
use crate::{Cut, Decimal, Instance, Mode, VerifyError};

#[derive(Deserialize)]
#[serde(expecting = "an object as `treecut solve --json` prints it")]
pub(super) struct SavedResult {
    job: Option<String>,
    pub status: Option<String>,
    error: Option<String>,
    /// Kept as text: a weight may have more digits than a float.
    weight: Option<Box<RawValue>>,
    size: Option<u64>,
    cut_vertices: Option<Vec<Value>>,
    cut_edges: Option<Vec<[Value; 2]>>,
}

impl SavedResult {
    /// The only result in a file or, in a batch's, that of `job` or else of the job named after `instance`.
    pub fn find(file: &Loaded, job: Option<&str>, instance: &Path, flags: &ReadFlags) -> Result<Self, ReadError> {
        let fail = |line, cause: String| ReadError::new(&file.name, line, cause);
        let content = formats::unpack(file.source())?;
        let results: Result<Vec<Self>, _> = serde_json::Deserializer::from_slice(&content).into_iter().collect();
        let mut results =
            results.map_err(|error| fail(Some(error.line()), format!("this is no JSON result: {error}")))?;
        if results.len() < 2 && job.is_none() {
            return results.pop().ok_or_else(|| fail(None, "the file is empty".into()));
        }
        let wanted = job.map(String::from).unwrap_or_else(|| match flags.tree {
            Some(TreeChoice::One(number)) => format!("{}#{number}", instance.display()),
            _ => instance.display().to_string(),
        });
        let count = results.len();
        let found = results.into_iter().find(|result| result.job.as_ref() == Some(&wanted));
        found
            .ok_or_else(|| fail(None, format!("none of the {count} results is of the job {wanted}; choose with --job")))
    }

    pub fn says_there_is_no_cut(&self) -> bool {
        matches!(self.status.as_deref(), Some("infeasible" | "unknown"))
    }

    /// The cut, if it is valid and as heavy and as large as stated; otherwise what is wrong with it.
    pub fn verified_cut(&self, instance: &Instance, max_size: Option<u64>) -> Result<Cut, String> {
        let mut cut = self.elements(instance)?;
        cut.sort_unstable();
        let size = elements(cut.len() as u64, instance.mode());
        let element = |element: u32| names::element(instance, element).0;
        let weight = crate::verify(instance, &cut, max_size).map_err(|error| match error {
            VerifyError::Repeated(twice) => format!("{} is in the cut twice", element(twice)),
            VerifyError::Uncuttable(fixed) => format!("{} cannot be cut", element(fixed)),
            VerifyError::TooLarge(bound) => format!("the cut has {size}, and the size bound is {bound}"),
            VerifyError::Connected([s, t]) => {
                format!("the pair {} and {} is still connected", label(instance, s), label(instance, t))
            }
            VerifyError::UnknownElement(_) => error.to_string(),
        })?;
        let stated = self.weight.as_ref().map_or("none", |weight| weight.get());
        if stated.trim_matches('"').parse::<Decimal>() != Ok(weight) {
            return Err(format!("the cut weighs {weight}, but the result states {stated}"));
        } else if let Some(stated) = self.size.filter(|&stated| stated != cut.len() as u64) {
            return Err(format!("the cut has {size}, but the result states {stated}"));
        }
        Ok(Cut { elements: cut, weight })
    }

    fn elements(&self, instance: &Instance) -> Result<Vec<u32>, String> {
        let by_name: Option<HashMap<&str, u32>> =
            instance.names().map(|names| names.iter().map(String::as_str).zip(0..).collect());
        let vertex = |value: &Value| {
            let text = value.as_str().map_or_else(|| value.to_string(), String::from);
            let found = match &by_name {
                Some(by_name) => by_name.get(text.as_str()).copied(),
                None => text.parse::<u32>().ok().and_then(|number| number.checked_sub(1)),
            };
            found
                .filter(|&v| (v as usize) < instance.vertex_count())
                .ok_or_else(|| format!("there is no vertex {value}"))
        };
        match (instance.mode(), &self.cut_vertices, &self.cut_edges) {
            (Mode::Vertex, Some(vertices), None) => vertices.iter().map(vertex).collect(),
            (Mode::Edge, None, Some(edges)) => {
                let by_ends: HashMap<[u32; 2], u32> =
                    instance.edges().iter().map(|&[u, v]| [u.min(v), u.max(v)]).zip(0..).collect();
                let edge = |[first, second]: &[Value; 2]| {
                    let (u, v) = (vertex(first)?, vertex(second)?);
                    by_ends
                        .get(&[u.min(v), u.max(v)])
                        .copied()
                        .ok_or_else(|| format!("there is no edge {first} - {second}"))
                };
                edges.iter().map(edge).collect()
            }
            (Mode::Vertex, _, Some(_)) => Err("the result cuts edges, but in this instance vertices are cut".into()),
            (Mode::Edge, Some(_), _) => Err("the result cuts vertices, but in this instance edges are cut".into()),
            _ => Err(match self.error.as_ref().or(self.status.as_ref()) {
                Some(cause) => format!("the result holds no cut ({cause})"),
                None => "the result holds no cut".into(),
            }),
        }
    }
}
