//! What a program can check before any run.

use cachewave::program;
use pyo3::prelude::*;

use super::loan::{Call, SETTING};
use super::view::catalogs;

#[pyclass(module = "cachewave", frozen)]
pub struct Setting(pub Call);

impl Setting {
    fn with<T>(&self, look: impl FnOnce(&program::Setting<'_>) -> T) -> PyResult<T> {
        self.0.reach("a setting", || SETTING.with(|setting| look(setting)))
    }
}

#[pymethods]
impl Setting {
    #[getter]
    fn nodes(&self) -> PyResult<Vec<u32>> {
        self.with(|setting| setting.nodes().to_vec())
    }

    #[getter]
    fn catalogs<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        catalogs(py, self.with(|setting| setting.catalogs())?)
    }

    fn find_node(&self, name: &str) -> PyResult<Option<u32>> {
        self.with(|setting| setting.find_node(name).ok())
    }

    fn node_name(&self, node: u32) -> PyResult<String> {
        self.with(|setting| setting.node_name(node))
    }

    fn can_meet(&self, a: u32, b: u32) -> PyResult<bool> {
        self.with(|setting| setting.can_meet(a, b))
    }
}
