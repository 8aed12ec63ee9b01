//! Plain values on their way between Python and the engine.

use cachewave::program::{self, Source};
use cachewave::units::{Bits, Duration};
use cachewave_params::Leaf;
use pyo3::call::PyCallArgs;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::PyString;
use serde_json::Value;

#[pyclass(module = "cachewave", frozen, eq, ord, from_py_object)]
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub struct Name(pub program::Name);

#[pymethods]
impl Name {
    #[new]
    #[pyo3(signature = (content, *, catalog = 0, segment = 0))]
    fn new(content: u64, catalog: u8, segment: u32) -> PyResult<Self> {
        let (contents, segments) = (program::Name::MAX_CONTENTS, program::Name::MAX_SEGMENTS);
        if content >= contents || segment >= segments {
            return Err(PyValueError::new_err(format!(
                "a name's content is below {contents}, and its segment below {segments}"
            )));
        }
        Ok(Self(program::Name::new(catalog, content, segment)))
    }

    #[staticmethod]
    fn from_id(id: u64) -> PyResult<Self> {
        let name = program::Name::from_id(id);
        let checked = Self::new(name.content(), name.catalog(), name.segment())?;
        if checked.0 == name {
            Ok(checked)
        } else {
            Err(PyValueError::new_err(format!("no name has the id {id}")))
        }
    }

    #[getter]
    fn catalog(&self) -> u8 {
        self.0.catalog()
    }

    #[getter]
    fn content(&self) -> u64 {
        self.0.content()
    }

    #[getter]
    fn segment(&self) -> u32 {
        self.0.segment()
    }

    #[getter]
    fn id(&self) -> u64 {
        self.0.id()
    }

    fn __hash__(&self) -> usize {
        self.0.bucket(0, u32::MAX as usize)
    }

    pub fn __repr__(&self) -> String {
        let unless_zero =
            |key: &str, value: u32| if value == 0 { String::new() } else { format!(", {key}={value}") };
        let (catalog, segment) =
            (unless_zero("catalog", self.catalog().into()), unless_zero("segment", self.segment()));
        format!("Name({}{catalog}{segment})", self.content())
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyAny>, (u64,))> {
        Ok((py.get_type::<Self>().getattr("from_id")?, (self.id(),)))
    }
}

#[pyclass(module = "cachewave", frozen, eq, ord, hash, from_py_object)]
#[derive(Clone, Copy, PartialEq, PartialOrd, Hash)]
pub struct Face(pub program::Face);

#[pymethods]
impl Face {
    fn __repr__(&self) -> String {
        format!("<{:?}>", self.0)
    }
}

pub fn faces(faces: impl IntoIterator<Item = program::Face>) -> Vec<Face> {
    faces.into_iter().map(Face).collect()
}

/// Faces that wait, of which `None` is the node's own user.
pub fn waiting(faces: &[Option<program::Face>]) -> Vec<Option<Face>> {
    faces.iter().map(|face| face.map(Face)).collect()
}

pub fn source(source: Source) -> &'static str {
    match source {
        Source::Cache => "cache",
        Source::Cellular => "cellular",
        _ => "producer",
    }
}

pub fn bytes(size: Bits) -> f64 {
    size.0 as f64 / 8.0
}

/// An instance of one of the classes in `cachewave._records`.
pub fn record<'py>(
    py: Python<'py>,
    class: &str,
    fields: impl PyCallArgs<'py>,
) -> PyResult<Bound<'py, PyAny>> {
    static RECORDS: PyOnceLock<Py<PyModule>> = PyOnceLock::new();
    RECORDS
        .get_or_try_init(py, || py.import("cachewave._records").map(Bound::unbind))?
        .bind(py)
        .call_method1(class, fields)
}

/// A number of the base `unit`, or text with a unit as a scenario has it.
fn quantity<T: Leaf>(given: &Bound<'_, PyAny>, unit: &str, of_number: impl Fn(f64) -> T) -> PyResult<T> {
    if given.is_instance_of::<PyString>() {
        return T::read(&Value::from(given.extract::<String>()?)).map_err(PyValueError::new_err);
    }
    match given.extract::<f64>() {
        Ok(number) if number >= 0.0 => Ok(of_number(number)),
        Ok(number) => Err(PyValueError::new_err(format!("found {number}; expected 0 or more {unit}"))),
        Err(_) => Err(PyTypeError::new_err(format!(
            "found {given:?}; expected a number of {unit}, or text with a unit"
        ))),
    }
}

pub fn duration(given: &Bound<'_, PyAny>) -> PyResult<Duration> {
    quantity(given, "seconds", Duration::from_secs)
}

pub fn size(given: &Bound<'_, PyAny>) -> PyResult<Bits> {
    quantity(given, "bytes", |bytes| Bits((bytes * 8.0).round() as u64))
}
