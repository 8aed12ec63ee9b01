//! What a node and the network can both do.

use cachewave::program::{self, Catalog, Time};
use pyo3::prelude::*;

use super::loan::{Call, HOST};
use crate::simulation::Stepper;
use crate::values::{Name, bytes, duration, record};

/// Who lets a handle reach the network.
pub enum Lender {
    /// The hook that is being called.
    Hook(Call),
    /// A run that is driven from outside.
    Stepper(Py<Stepper>),
}

impl Lender {
    pub fn copy(&self, py: Python<'_>) -> Self {
        match self {
            Self::Hook(call) => Self::Hook(*call),
            Self::Stepper(stepper) => Self::Stepper(stepper.clone_ref(py)),
        }
    }

    pub fn read<T>(&self, look: impl FnOnce(&mut program::Network<'_>) -> T) -> PyResult<T> {
        match self {
            Self::Hook(call) => {
                call.reach("a node or a network", || HOST.with(|host| look(&mut program::Network::new(host))))
            }
            Self::Stepper(stepper) => stepper.get().with(|simulation| simulation.read(look)),
        }
    }

    pub fn change<T>(&self, act: impl FnOnce(&mut program::Network<'_>) -> T) -> PyResult<T> {
        match self {
            Self::Hook(_) => self.read(act),
            Self::Stepper(stepper) => stepper.get().with(|simulation| simulation.change(act)),
        }
    }
}

pub fn catalogs(py: Python<'_>, catalogs: Vec<Catalog>) -> PyResult<Vec<Bound<'_, PyAny>>> {
    let fields = |catalog: Catalog| (catalog.number, catalog.prefix, catalog.contents, catalog.has_chunks);
    catalogs.into_iter().map(|catalog| record(py, "Catalog", fields(catalog))).collect()
}

#[pyclass(module = "cachewave._engine", frozen, subclass)]
pub struct View {
    pub lender: Lender,
    /// The node that it counts for, if any.
    pub at: Option<u32>,
}

/// Calls a method of the node if there is one, and otherwise the network's of the same name.
macro_rules! at_place {
    ($view:ident.$method:ident($($argument:expr),*)) => {
        $view.lender.change(|network| match $view.at {
            Some(at) => network.node(at).$method($($argument),*),
            None => network.$method($($argument),*),
        })
    };
}

#[pymethods]
impl View {
    #[getter]
    fn now(&self) -> PyResult<f64> {
        self.lender.read(|network| network.now().secs())
    }

    #[getter]
    fn catalogs<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        catalogs(py, self.lender.read(|network| network.catalogs())?)
    }

    #[getter]
    fn is_measuring(&self) -> PyResult<bool> {
        self.lender.read(|network| network.is_measuring())
    }

    #[getter]
    fn measured_time(&self) -> PyResult<f64> {
        self.lender.read(|network| network.measured_time().secs())
    }

    fn set_timer(&self, token: u64, time: &Bound<'_, PyAny>) -> PyResult<()> {
        let time = Time::ZERO + duration(time)?;
        self.lender.change(|network| {
            // Late in a long run, `now` as a float may fall just short of the nanosecond that it stands for.
            let is_now = time == Time::from_secs(network.now().secs());
            network.set_timer(token, if is_now { network.now() } else { time });
        })
    }

    fn set_timer_in(&self, token: u64, delay: &Bound<'_, PyAny>) -> PyResult<()> {
        let delay = duration(delay)?;
        self.lender.change(|network| network.set_timer_in(token, delay))
    }

    fn cancel_timer(&self, token: u64) -> PyResult<()> {
        self.lender.change(|network| network.cancel_timer(token))
    }

    fn size(&self, name: Name) -> PyResult<f64> {
        self.lender.read(|network| bytes(network.size(name.0)))
    }

    fn content_size(&self, name: Name) -> PyResult<f64> {
        self.lender.read(|network| bytes(network.content_size(name.0)))
    }

    fn packets(&self, name: Name) -> PyResult<Vec<Name>> {
        self.lender.read(|network| network.packets(name.0).map(Name).collect())
    }

    fn find_node(&self, name: &str) -> PyResult<Option<u32>> {
        self.lender.read(|network| network.find_node(name))
    }

    #[pyo3(signature = (metric, amount = 1.0))]
    fn count(&self, metric: &str, amount: f64) -> PyResult<()> {
        at_place!(self.count(metric, amount))
    }

    #[pyo3(signature = (metric, amount = 1.0))]
    fn count_per_second(&self, metric: &str, amount: f64) -> PyResult<()> {
        at_place!(self.count_per_second(metric, amount))
    }

    fn sample(&self, metric: &str, value: f64) -> PyResult<()> {
        at_place!(self.sample(metric, value))
    }

    fn record(&self, series: &str, value: f64) -> PyResult<()> {
        self.lender.change(|network| network.record(series, value))
    }

    fn warn(&self, warning: &str) -> PyResult<()> {
        self.lender.change(|network| network.warn(warning))
    }
}
