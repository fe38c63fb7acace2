//! Makes an instance of arrays.

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::{PyFloat, PyList};
use treecut::{InstanceBuilder, InstanceError, Mode, ParseDecimalError, Separate, Weight};

use crate::arrays::Numbers;
use crate::errors::{self, InputError, WeightFault};
use crate::instance::Instance;
use crate::task::{self, Length};

/// The attributes of `Arrays` in `treecut/_memory.py`.
#[derive(FromPyObject)]
pub struct Arrays {
    cuts_vertices: bool,
    vertex_count: usize,
    edges: Numbers,
    #[pyo3(from_py_with = Weights::from_python)]
    weights: Weights,
    invert_weights: bool,
    pairs: Numbers,
    #[pyo3(from_py_with = separate_named)]
    separate: Option<Separate>,
    groups: Vec<Numbers>,
    names: Option<Vec<String>>,
}

/// By element.
enum Weights {
    Unit,
    Int64(PyBackedBytes),
    Float64(PyBackedBytes),
    Float32(PyBackedBytes),
    Objects(Vec<Number>),
}

enum Number {
    Whole(u64),
    Float(f64),
    Text(String),
}

enum Fault {
    Weight { element: usize, error: ParseDecimalError },
    Instance { argument: &'static str, error: InstanceError },
}

/// `nodes` has the caller's object for each vertex, for messages.
#[pyfunction]
pub fn build(py: Python<'_>, arrays: Arrays, nodes: &Bound<'_, PyAny>) -> PyResult<Instance> {
    let members: usize = arrays.groups.iter().map(Numbers::len).sum();
    let length = Length::of_pass(arrays.vertex_count + arrays.edges.len() + arrays.pairs.len() + members);
    match task::run(py, length, move || arrays.into_instance())? {
        Ok(instance) => Ok(instance.into()),
        Err(Fault::Weight { element, error }) => Err(WeightFault::new_err((element, error.to_string()))),
        Err(Fault::Instance { argument, error }) => Err(errors::of_instance(argument, &error, nodes)),
    }
}

impl Arrays {
    fn into_instance(self) -> Result<treecut::Instance, Fault> {
        let fault_in = |argument| move |error| Fault::Instance { argument, error };
        let mode = if self.cuts_vertices { Mode::Vertex } else { Mode::Edge };
        let mut builder = InstanceBuilder::new(mode, self.vertex_count).map_err(fault_in("tree"))?;
        for (edge, [u, v]) in self.edges.in_twos().enumerate() {
            let added = match mode {
                Mode::Vertex => builder.add_edge(u, v),
                Mode::Edge => builder.add_weighted_edge(u, v, self.weight(edge)?),
            };
            added.map_err(fault_in("tree"))?;
        }
        if mode == Mode::Vertex {
            for vertex in 0..self.vertex_count {
                builder.set_vertex_weight(vertex as u32, self.weight(vertex)?).map_err(fault_in("weights"))?;
            }
        }
        for [s, t] in self.pairs.in_twos() {
            builder.add_pair(s, t).map_err(fault_in("pairs"))?;
        }
        if let Some(separate) = self.separate {
            for members in &self.groups {
                builder.add_group(separate, &members.iter().collect::<Vec<_>>()).map_err(fault_in("groups"))?;
            }
        }
        if let Some(names) = self.names {
            builder.set_names(names).map_err(fault_in("tree"))?;
        }
        builder.build().map_err(fault_in("tree"))
    }

    fn weight(&self, element: usize) -> Result<Weight, Fault> {
        let weight = self.weights.get(element);
        let weight = if self.invert_weights { weight.and_then(Weight::inverse) } else { weight };
        weight.map_err(|error| Fault::Weight { element, error })
    }
}

impl Weights {
    /// `None`, a list, or the name of a numpy type with an array's bytes.
    fn from_python(weights: &Bound<'_, PyAny>) -> PyResult<Self> {
        if weights.is_none() {
            return Ok(Self::Unit);
        } else if let Ok(list) = weights.cast::<PyList>() {
            return list.iter().map(|weight| Number::from_python(&weight)).collect::<PyResult<_>>().map(Self::Objects);
        }
        let (dtype, bytes): (String, PyBackedBytes) = weights.extract()?;
        match dtype.as_str() {
            "int64" => Ok(Self::Int64(bytes)),
            "float64" => Ok(Self::Float64(bytes)),
            "float32" => Ok(Self::Float32(bytes)),
            _ => Err(InputError::new_err(format!("weights cannot be of type {dtype}"))),
        }
    }

    /// A float stands for the shortest decimal number that reads back as it, which is what numpy prints.
    fn get(&self, element: usize) -> Result<Weight, ParseDecimalError> {
        match self {
            Self::Unit => Ok(1.into()),
            Self::Int64(bytes) => {
                let whole = i64::from_ne_bytes(bytes.as_chunks().0[element]);
                u64::try_from(whole).map(Weight::from).map_err(|_| ParseDecimalError::Negative)
            }
            Self::Float64(bytes) => f64::from_ne_bytes(bytes.as_chunks().0[element]).try_into(),
            Self::Float32(bytes) => format!("{:e}", f32::from_ne_bytes(bytes.as_chunks().0[element])).parse(),
            Self::Objects(numbers) => match &numbers[element] {
                Number::Whole(whole) => Ok((*whole).into()),
                Number::Float(float) => (*float).try_into(),
                Number::Text(text) => text.parse(),
            },
        }
    }
}

impl Number {
    /// Any other object counts as it prints, like a `Decimal`, or failing that as its float, like a `Fraction`.
    fn from_python(weight: &Bound<'_, PyAny>) -> PyResult<Self> {
        if let Ok(float) = weight.cast::<PyFloat>() {
            return Ok(Self::Float(float.value()));
        } else if let Ok(whole) = weight.extract() {
            return Ok(Self::Whole(whole));
        }
        let text = weight.str()?.to_string_lossy().into_owned();
        let is_number = text.parse::<Weight>() != Err(ParseDecimalError::NotANumber);
        Ok(match weight.extract() {
            Ok(float) if !is_number => Self::Float(float),
            _ => Self::Text(text),
        })
    }
}

fn separate_named(name: &Bound<'_, PyAny>) -> PyResult<Option<Separate>> {
    let Some(name) = name.extract::<Option<String>>()? else { return Ok(None) };
    Separate::named(&name).map(Some).ok_or_else(|| InputError::new_err(format!("separate cannot be {name:?}")))
}
