//! What an eviction policy may know beyond its cache.

use cachewave::policy::{Radius, Surroundings};
use pyo3::prelude::*;

use super::loan::{AROUND, Call};
use crate::errors::RunError;
use crate::values::Name;

/// What a policy has said that it will ask. Without that, the answers would be empty.
#[derive(Clone, Copy, Default)]
pub struct Needs {
    pub radius: Option<Radius>,
    pub future: bool,
    pub provider: bool,
}

/// It stays with its policy, all of whose calls have one number.
#[pyclass(module = "cachewave", frozen)]
pub struct Around {
    pub call: Call,
    pub needs: std::sync::OnceLock<Needs>,
}

impl Around {
    fn with<T>(&self, act: impl FnOnce(&mut dyn Surroundings) -> T) -> PyResult<T> {
        let refusal = || RunError::new_err("`around` works only in inserted, hit, evict, missed and admits");
        self.call.reach("`around`", || AROUND.with(|around| act(around))).map_err(|_| refusal())
    }

    fn require(&self, is_declared: impl Fn(&Needs) -> bool, declaration: &str) -> PyResult<()> {
        match self.needs.get().is_some_and(is_declared) {
            true => Ok(()),
            false => {
                Err(RunError::new_err(format!("this is known only to a policy that sets `{declaration}`")))
            }
        }
    }
}

#[pymethods]
impl Around {
    #[getter]
    fn now(&self) -> PyResult<f64> {
        self.with(|around| around.now().secs())
    }

    fn popularity(&self, name: Name) -> PyResult<f64> {
        self.with(|around| around.popularity(name.0))
    }

    fn copies_nearby(&self, name: Name) -> PyResult<u32> {
        self.require(|needs| needs.radius.is_some(), "radius")?;
        self.with(|around| around.copies_nearby(name.0))
    }

    fn next_use(&self, name: Name) -> PyResult<Option<u64>> {
        self.require(|needs| needs.future, "needs_future = True")?;
        self.with(|around| around.next_use(name.0))
    }

    fn provider_hops(&self) -> PyResult<Option<u32>> {
        self.require(|needs| needs.provider, "needs_provider = True")?;
        self.with(|around| around.provider_hops())
    }
}
