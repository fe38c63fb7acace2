//! `treecut._native`: the library, in vertex numbers and packed arrays. `treecut/_native.pyi` has its Python types, and
//! the Python files beside that turn the caller's objects into these.

mod arrays;
mod build;
mod errors;
mod instance;
mod options;
mod read;
mod search;
mod task;

#[cfg(panic = "abort")]
compile_error!("a panic must unwind, or it would end the interpreter");

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::{
        build::build,
        instance::Instance,
        options::check_options,
        read::{read, split_trees},
        search::Search,
        task::provoke_panic,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
