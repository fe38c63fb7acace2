//! The library's errors as the exceptions of `treecut/_errors.py`.

use pyo3::prelude::*;
use treecut::formats::ReadError;
use treecut::{InstanceError, SolveError};

pyo3::import_exception!(treecut._errors, InputError);
pyo3::import_exception!(treecut._errors, InternalError);
pyo3::import_exception!(treecut._errors, InvalidCutError);
pyo3::import_exception!(treecut._errors, NotApplicableError);
pyo3::import_exception!(treecut._errors, ReadFault);
pyo3::import_exception!(treecut._errors, WeightFault);

pub fn of_solve(error: SolveError) -> PyErr {
    match error {
        SolveError::InvalidOption { .. } => InputError::new_err(error.to_string()),
        SolveError::NotApplicable { algorithm, cause, instead, .. } => {
            NotApplicableError::new_err(format!("{algorithm} does not apply: {cause}; use algorithm=\"{instead}\""))
        }
        _ => InternalError::new_err(error.to_string()),
    }
}

pub fn of_read(error: ReadError) -> PyErr {
    ReadFault::new_err((error.file, error.line, error.cause))
}

/// `nodes` has the caller's object for each vertex.
pub fn of_instance(argument: &str, error: &InstanceError, nodes: &Bound<'_, PyAny>) -> PyErr {
    let name = |vertex: u32| match nodes.get_item(vertex).and_then(|node| node.repr()) {
        Ok(name) => name.to_string(),
        Err(_) => vertex.to_string(),
    };
    InputError::new_err(format!("{argument}: {}", error.describe(name)))
}
