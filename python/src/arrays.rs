//! Arrays cross as `bytes` in the machine's byte order. Those cannot change, so any thread may read them without the GIL.

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyBytes;

/// In place of a number that there is not. As an `int32` it is -1.
pub const NONE: u32 = u32::MAX;

/// Vertices or elements, from Python.
#[derive(FromPyObject)]
pub struct Numbers(PyBackedBytes);

impl Numbers {
    pub fn len(&self) -> usize {
        self.0.len() / 4
    }

    pub fn iter(&self) -> impl Iterator<Item = u32> {
        self.0.as_chunks().0.iter().map(|&bytes| u32::from_ne_bytes(bytes))
    }

    pub fn in_twos(&self) -> impl Iterator<Item = [u32; 2]> {
        self.0.as_chunks::<4>().0.as_chunks::<2>().0.iter().map(|ends| ends.map(u32::from_ne_bytes))
    }
}

/// Vertices or elements, for Python.
pub struct Packed(Vec<u8>);

impl FromIterator<u32> for Packed {
    fn from_iter<I: IntoIterator<Item = u32>>(numbers: I) -> Self {
        Self(numbers.into_iter().flat_map(u32::to_ne_bytes).collect())
    }
}

impl From<&[u32]> for Packed {
    fn from(numbers: &[u32]) -> Self {
        numbers.iter().copied().collect()
    }
}

impl<'py> IntoPyObject<'py> for Packed {
    type Target = PyBytes;
    type Output = Bound<'py, PyBytes>;
    type Error = std::convert::Infallible;

    fn into_pyobject(self, py: Python<'py>) -> Result<Self::Output, Self::Error> {
        Ok(PyBytes::new(py, &self.0))
    }
}
