//! A node's cache.

use cachewave::program::{Cached, Node};
use pyo3::prelude::*;
use pyo3::types::{PyIterator, PyList};

use super::Lender;
use crate::values::{Name, record};

#[pyclass(module = "cachewave", frozen)]
pub struct Cache {
    pub lender: Lender,
    pub at: u32,
}

impl Cache {
    fn read<T>(&self, look: impl FnOnce(&Node<'_>) -> T) -> PyResult<T> {
        self.lender.read(|network| look(&network.node(self.at)))
    }

    fn change<T>(&self, act: impl FnOnce(&mut Node<'_>) -> T) -> PyResult<T> {
        self.lender.change(|network| act(&mut network.node(self.at)))
    }

    fn fresh(&self) -> PyResult<Vec<Name>> {
        self.read(|node| {
            node.copies().iter().filter(|copy| copy.is_fresh).map(|copy| Name(copy.name)).collect()
        })
    }
}

fn cached(py: Python<'_>, copy: Cached) -> PyResult<Bound<'_, PyAny>> {
    let (stored_at, used_at) = (copy.stored_at.secs(), copy.used_at.secs());
    record(py, "Cached", (Name(copy.name), copy.weight, stored_at, used_at, copy.is_fresh, copy.is_pinned))
}

#[pymethods]
impl Cache {
    #[getter]
    fn capacity(&self) -> PyResult<f64> {
        self.read(|node| node.capacity())
    }

    #[getter]
    fn room(&self) -> PyResult<f64> {
        self.read(|node| node.room())
    }

    #[getter]
    fn counts_bytes(&self) -> PyResult<bool> {
        self.read(|node| node.counts_bytes())
    }

    fn __contains__(&self, name: Name) -> PyResult<bool> {
        self.read(|node| node.holds(name.0))
    }

    fn __len__(&self) -> PyResult<usize> {
        Ok(self.fresh()?.len())
    }

    fn __iter__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyIterator>> {
        PyList::new(py, self.fresh()?)?.try_iter()
    }

    fn weight(&self, name: Name) -> PyResult<f64> {
        self.read(|node| node.weight(name.0))
    }

    fn copy<'py>(&self, py: Python<'py>, name: Name) -> PyResult<Option<Bound<'py, PyAny>>> {
        self.read(|node| node.copy(name.0))?.map(|copy| cached(py, copy)).transpose()
    }

    fn copies<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        self.read(|node| node.copies())?.into_iter().map(|copy| cached(py, copy)).collect()
    }

    fn store(&self, name: Name) -> PyResult<bool> {
        self.change(|node| node.store(name.0))
    }

    fn evict(&self, name: Name) -> PyResult<bool> {
        if let Lender::Stepper(stepper) = &self.lender {
            stepper.get().with(|simulation| {
                simulation.cancel_fetch(self.at, name.0);
                Ok(())
            })?;
        }
        self.change(|node| node.evict(name.0))
    }

    fn pin(&self, name: Name) -> PyResult<bool> {
        self.change(|node| node.pin(name.0))
    }

    fn unpin(&self, name: Name) -> PyResult<()> {
        self.change(|node| node.unpin(name.0))
    }

    fn resize(&self, capacity: f64) -> PyResult<()> {
        self.change(|node| node.resize(capacity))
    }
}
