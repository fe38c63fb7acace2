//! Reads an instance from a file's bytes.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use treecut::Mode;
use treecut::formats::{self, ReadError, ReadOptions, Source, TableOptions};

use crate::errors;
use crate::instance::Instance;
use crate::task::{self, Length};

/// The attributes of `Files` in `treecut/_files.py`.
#[derive(FromPyObject)]
pub struct Files {
    /// By the argument that gave them. The tree's own file is under `edges`.
    tables: HashMap<String, Table>,
    format: Option<String>,
    cuts_vertices: Option<bool>,
    group_by: Option<String>,
    separate: Option<String>,
    weight: Option<String>,
    names: Option<String>,
    tree_number: Option<u32>,
    invert_weights: bool,
    unrooted: bool,
    missing: Option<String>,
    /// By `edges`, `pairs`, `weights`, `groups` or `elements`.
    columns: HashMap<String, String>,
    header: HashMap<String, bool>,
    delimiter: HashMap<String, String>,
}

#[derive(FromPyObject)]
struct Table {
    name: String,
    content: PyBackedBytes,
}

#[pyfunction]
pub fn read(py: Python<'_>, files: Files) -> PyResult<Instance> {
    files.read_with(py, formats::read).map(Instance::from)
}

/// What `split_trees` returns.
#[derive(IntoPyObject)]
pub struct Split {
    trees: Vec<Vec<u8>>,
    /// For each tree, its part of the table of groups. Empty if there is no such table or only one tree.
    groups: Vec<Vec<u8>>,
    warnings: Vec<String>,
}

#[pyfunction]
pub fn split_trees(py: Python<'_>, files: Files) -> PyResult<Split> {
    files.read_with(py, |source, options| {
        let trees = formats::split_trees(source, options)?;
        let Some(table) = options.groups.filter(|_| trees.len() > 1) else {
            return Ok(Split { trees, groups: Vec::new(), warnings: Vec::new() });
        };
        let split = formats::split_groups(table, &trees, options)?;
        Ok(Split { trees, groups: split.tables, warnings: split.warnings })
    })
}

impl Files {
    fn read_with<T: Send + 'static>(
        self,
        py: Python<'_>,
        reader: fn(Source<'_>, &ReadOptions<'_>) -> Result<T, ReadError>,
    ) -> PyResult<T> {
        let is_abandoned = Arc::new(AtomicBool::new(false));
        let flag = Arc::clone(&is_abandoned);
        // A few bytes may unpack to many, or claim many vertices.
        let result = task::run(py, Length::Long, move || {
            let should_stop = || flag.load(Relaxed);
            let mut options = self.options();
            options.should_stop = Some(&should_stop);
            reader(self.source("edges").unwrap_or(Source::new("tree", b"")), &options)
        });
        is_abandoned.store(true, Relaxed);
        result?.map_err(errors::of_read)
    }

    fn source(&self, argument: &str) -> Option<Source<'_>> {
        self.tables.get(argument).map(|table| Source::new(&table.name, &table.content))
    }

    fn table_options(&self, table: &str) -> TableOptions<'_> {
        let mut options = TableOptions::default();
        options.columns = self.columns.get(table).map(String::as_str);
        options.header = self.header.get(table).copied();
        options.delimiter = self.delimiter.get(table).map(String::as_str);
        options
    }

    fn options(&self) -> ReadOptions<'_> {
        let mut options = ReadOptions::default();
        options.format = self.format.as_deref();
        options.cut = self.cuts_vertices.map(|cuts_vertices| if cuts_vertices { Mode::Vertex } else { Mode::Edge });
        [options.pairs, options.weights, options.groups, options.existing, options.force, options.forbid] =
            ["pairs", "weights", "groups", "existing", "force", "forbid"].map(|argument| self.source(argument));
        options.group_by = self.group_by.as_deref();
        options.separate = self.separate.as_deref();
        options.weight = self.weight.as_deref();
        options.names = self.names.as_deref();
        options.tree = self.tree_number;
        options.invert_weights = self.invert_weights;
        options.unrooted = self.unrooted;
        options.missing = self.missing.as_deref();
        [
            options.edges_table,
            options.pairs_table,
            options.weights_table,
            options.groups_table,
            options.elements_table,
        ] = ["edges", "pairs", "weights", "groups", "elements"].map(|table| self.table_options(table));
        options
    }
}
