//! A run that Python moves on step by step.

use std::cell::RefCell;
use std::collections::HashMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use cachewave::Error;
use cachewave::embed::Simulation;
use cachewave_runner::Stepping;
use pyo3::prelude::*;

use crate::commands::Scenario;
use crate::errors::{crash, exception};
use crate::handles::{Lender, Network};
use crate::session::Session;
use crate::values::{Name, duration};

thread_local! {
    /// A run cannot move between threads, and a Python object can. So the run stays here, and the object has its number.
    /// A run that is in use is taken out.
    static RUNS: RefCell<HashMap<u64, Box<Simulation>>> = RefCell::default();
}

#[pyclass(module = "cachewave._engine", frozen)]
pub struct Stepper {
    number: u64,
    session: Arc<Session>,
}

impl Stepper {
    fn take(&self) -> Result<Box<Simulation>, Error> {
        RUNS.with_borrow_mut(|runs| runs.remove(&self.number)).ok_or_else(|| {
            Error::Failed(
                "this simulation cannot be used: it has finished, or is in the middle of a step, or belongs to another thread"
                    .to_owned(),
            )
        })
    }

    /// If `act` panics, the run is gone.
    fn lend<T>(&self, act: impl FnOnce(&mut Simulation) -> Result<T, Error>) -> Result<T, Error> {
        let mut simulation = self.take()?;
        let result =
            catch_unwind(AssertUnwindSafe(|| act(&mut simulation))).map_err(|unwound| crash(&*unwound))?;
        RUNS.with_borrow_mut(|runs| runs.insert(self.number, simulation));
        result
    }

    /// For what takes no time to speak of.
    pub fn with<T>(&self, act: impl FnOnce(&mut Simulation) -> Result<T, Error>) -> PyResult<T> {
        self.lend(act).map_err(|error| Python::attach(|py| exception(py, error)))
    }
}

impl Drop for Stepper {
    fn drop(&mut self) {
        drop(RUNS.try_with(|runs| runs.try_borrow_mut().ok()?.remove(&self.number)));
    }
}

#[pymethods]
impl Stepper {
    #[new]
    fn new(host: &Bound<'_, PyAny>, scenario: &Scenario) -> PyResult<Self> {
        static LAST: AtomicU64 = AtomicU64::new(0);
        let (session, parts) = Session::open(host)?;
        let stepper = Self { number: LAST.fetch_add(1, Ordering::Relaxed), session };
        stepper.session.call(host.py(), || {
            let simulation =
                Simulation::new((scenario.document.clone(), scenario.carried.as_deref()), parts)?;
            RUNS.with_borrow_mut(|runs| runs.insert(stepper.number, Box::new(simulation)));
            Ok(())
        })?;
        Ok(stepper)
    }

    fn network<'py>(this: &Bound<'py, Self>) -> PyResult<Bound<'py, Network>> {
        Network::make(this.py(), Lender::Stepper(this.clone().unbind()))
    }

    fn now(&self) -> PyResult<f64> {
        self.with(|simulation| Ok(simulation.now().secs()))
    }

    fn is_over(&self) -> PyResult<bool> {
        self.with(|simulation| Ok(simulation.is_over()))
    }

    fn label(&self, name: Name) -> PyResult<String> {
        // This refuses a name that no catalog has.
        self.with(|simulation| {
            simulation.read(|network| network.size(name.0)).map(|_| simulation.directory().name(name.0))
        })
    }

    fn requests(&self, node: u32) -> PyResult<Vec<Name>> {
        self.with(|simulation| {
            Ok(simulation.heard().requests.get(&node).into_iter().flatten().copied().map(Name).collect())
        })
    }

    /// How many requests have ended in the last step, and how many of them as hits.
    fn outcomes(&self) -> PyResult<(u64, u64)> {
        self.with(|simulation| Ok((simulation.heard().ended, simulation.heard().hits)))
    }

    fn fetch(&self, node: u32, name: Name) -> PyResult<()> {
        self.with(|simulation| simulation.fetch(node, name.0))
    }

    fn fetching(&self, node: u32) -> PyResult<Vec<Name>> {
        self.with(|simulation| Ok(simulation.fetching(node).into_iter().map(Name).collect()))
    }

    fn stop(&self) -> PyResult<()> {
        self.with(Simulation::stop)
    }

    fn run_for(&self, time: &Bound<'_, PyAny>) -> PyResult<()> {
        let (py, time) = (time.py(), duration(time)?);
        self.session.call(py, || self.lend(|simulation| simulation.run_for(time)))
    }

    fn finish(&self, py: Python<'_>, out: PathBuf) -> PyResult<()> {
        self.session.call(py, || {
            Stepping::check_place(&out)?;
            self.lend(Simulation::run_out)?;
            self.take()?.publish(&out)
        })
    }
}
