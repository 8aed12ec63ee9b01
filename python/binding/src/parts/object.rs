//! One instance of a user's class, and what becomes of its mistakes.

use std::sync::Arc;

use cachewave_program::Blame;
use pyo3::call::PyCallArgs;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::errors;

/// A class with the parameters that a scenario gives it.
pub struct Recipe {
    pub class: Arc<Py<PyAny>>,
    /// "the eviction policy `Lru`".
    pub title: Arc<str>,
    /// As JSON.
    pub parameters: String,
}

pub struct Object {
    pub instance: Py<PyAny>,
    class: Arc<Py<PyAny>>,
    title: Arc<str>,
}

/// A bound method, and its name.
pub struct Method(Py<PyAny>, &'static str);

impl Method {
    pub fn call<'py>(&self, py: Python<'py>, arguments: impl PyCallArgs<'py>) -> PyResult<Bound<'py, PyAny>> {
        self.0.bind(py).call1(arguments)
    }
}

/// The cause for a method that has raised `exception`, which is kept for the caller.
pub fn raised(Method(_, name): &Method, exception: PyErr) -> String {
    errors::keep(exception);
    format!("raised this in {name}()")
}

/// The cause for a method that has returned `value`.
pub fn mistyped(Method(_, name): &Method, value: &Bound<'_, PyAny>, expected: &str) -> String {
    let (shown, class) =
        (format!("{value:?}"), value.get_type().name().map(|name| name.to_string()).unwrap_or_default());
    format!("returned {shown:.60} (of type {class}) from {name}(), which must return {expected}")
}

impl Object {
    /// Makes an instance, which has the attributes `given` before its `__init__` runs.
    pub fn new(py: Python<'_>, recipe: &Recipe, given: &[(&str, Bound<'_, PyAny>)]) -> PyResult<Self> {
        let attributes = PyDict::new(py);
        given.iter().try_for_each(|(name, value)| attributes.set_item(name, value))?;
        let instance = recipe.class.call_method1(py, "make", (&recipe.parameters, attributes))?;
        Ok(Self { instance, class: Arc::clone(&recipe.class), title: Arc::clone(&recipe.title) })
    }

    /// The method `name`, if the user has defined it.
    pub fn method(&self, py: Python<'_>, name: &'static str) -> PyResult<Option<Method>> {
        let is_defined = self.class.call_method1(py, "defines", (&self.instance, name))?.is_truthy(py)?;
        is_defined.then(|| self.required(py, name)).transpose()
    }

    /// A method that every class of its family has.
    pub fn required(&self, py: Python<'_>, name: &'static str) -> PyResult<Method> {
        Ok(Method(self.instance.getattr(py, name)?, name))
    }

    pub fn flag(&self, py: Python<'_>, name: &str) -> PyResult<bool> {
        self.instance.getattr(py, name)?.extract(py)
    }

    /// Ends the run.
    pub fn blame(&self, node: Option<u32>, cause: String) -> ! {
        Blame { part: self.title.to_string(), node, cause }.raise()
    }

    /// What a call of `method` at `node` has returned. If it has raised, the run ends.
    pub fn returned<T>(&self, node: Option<u32>, method: &Method, result: PyResult<T>) -> T {
        result.unwrap_or_else(|exception| self.blame(node, raised(method, exception)))
    }

    /// The same for a method that says yes or no.
    pub fn decided(&self, node: Option<u32>, method: &Method, result: PyResult<Bound<'_, PyAny>>) -> bool {
        let answer = self.returned(node, method, result);
        answer.extract().unwrap_or_else(|_| self.blame(node, mistyped(method, &answer, "True or False")))
    }
}
