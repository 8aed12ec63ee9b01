//! What a strategy is handed.

use cachewave::policy::{self, Sending};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use super::loan::{CHOICE, Call};
use crate::values::{Face, Name, duration, faces, record};

#[pyclass(module = "cachewave", frozen)]
pub struct Choice(pub Call);

impl Choice {
    fn with<T>(&self, act: impl FnOnce(&mut policy::Choice<'_>) -> T) -> PyResult<T> {
        let (mut act, mut result) = (Some(act), None);
        let mut once = |choice: &mut policy::Choice<'_>| result = act.take().map(|act| act(choice));
        self.0.reach("a strategy's Interest", || CHOICE.with(|choice| choice.lend(&mut once)))?;
        Ok(result.expect("a choice lends itself once"))
    }

    /// One instance serves all nodes, so it is easy to use a face at the wrong one.
    fn own(&self, face: Face) -> PyResult<policy::Face> {
        let neighbour = self.neighbour(face)?;
        neighbour.map(|_| face.0).ok_or_else(|| PyValueError::new_err("that is a face of another node"))
    }
}

#[pymethods]
impl Choice {
    #[getter]
    fn node(&self) -> PyResult<u32> {
        self.with(|choice| choice.node)
    }

    #[getter]
    fn name(&self) -> PyResult<Name> {
        self.with(|choice| Name(choice.name))
    }

    #[getter]
    fn now(&self) -> PyResult<f64> {
        self.with(|choice| choice.now().secs())
    }

    #[getter]
    fn next_hops(&self) -> PyResult<Vec<Face>> {
        self.with(|choice| faces(choice.next_hops.iter().copied()))
    }

    #[getter]
    fn faces(&self) -> PyResult<Vec<Face>> {
        self.with(|choice| faces(choice.faces()))
    }

    #[getter]
    fn incoming(&self) -> PyResult<Option<Face>> {
        self.with(|choice| choice.incoming().map(Face))
    }

    #[getter]
    fn is_pending(&self) -> PyResult<bool> {
        self.with(|choice| choice.is_pending)
    }

    #[getter]
    fn is_flagged(&self) -> PyResult<bool> {
        self.with(|choice| choice.is_flagged())
    }

    #[getter]
    fn next_waypoint(&self) -> PyResult<Option<u32>> {
        self.with(|choice| choice.next_waypoint())
    }

    fn neighbour(&self, face: Face) -> PyResult<Option<u32>> {
        self.with(|choice| choice.neighbour(face.0))
    }

    fn can_use(&self, face: Face) -> PyResult<bool> {
        let face = self.own(face)?;
        self.with(|choice| choice.can_use(face))
    }

    fn send(&self, face: Face) -> PyResult<bool> {
        let face = self.own(face)?;
        self.with(|choice| choice.send(face))
    }

    fn send_on_best_route(&self) -> PyResult<bool> {
        self.with(|choice| choice.send_on_best_route())
    }

    fn send_on_every_face(&self) -> PyResult<()> {
        self.with(|choice| choice.send_on_every_face())
    }

    #[pyo3(signature = (wait = None))]
    fn broadcast(&self, wait: Option<&Bound<'_, PyAny>>) -> PyResult<()> {
        let wait = wait.map(duration).transpose()?.unwrap_or_default();
        self.with(|choice| choice.broadcast(wait))
    }

    #[getter]
    fn sender_distance(&self) -> PyResult<Option<f64>> {
        self.with(|choice| choice.sender_distance())
    }

    fn flag(&self) -> PyResult<()> {
        self.with(|choice| choice.flag())
    }

    fn toward_nearest_copy(&self) -> PyResult<Option<Face>> {
        self.with(|choice| choice.toward_nearest_copy().map(Face))
    }

    fn toward(&self, node: u32) -> PyResult<Option<Face>> {
        self.with(|choice| choice.toward(node).map(Face))
    }

    fn take_over(&self) -> PyResult<Takeover> {
        self.with(|choice| _ = choice.take_over()).map(|()| Takeover(Self(self.0)))
    }
}

#[pyclass(module = "cachewave", frozen)]
pub struct Takeover(Choice);

#[pymethods]
impl Takeover {
    #[getter]
    fn next_hops(&self) -> PyResult<Vec<Face>> {
        self.0.with(|choice| faces(choice.take_over().next_hops()))
    }

    #[getter]
    fn is_repeat(&self) -> PyResult<bool> {
        self.0.with(|choice| choice.take_over().is_repeat())
    }

    #[getter]
    fn sendings<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        let sendings: Vec<Sending> = self.0.with(|choice| choice.take_over().sendings().collect())?;
        let fields = |sent: &Sending| (Face(sent.face), sent.at.secs(), sent.times, sent.is_pending);
        sendings.iter().map(|sent| record(py, "Sending", fields(sent))).collect()
    }

    fn send(&self, face: Face) -> PyResult<bool> {
        let face = self.0.own(face)?;
        self.0.with(|choice| choice.take_over().send(face))
    }

    fn probe(&self, face: Face) -> PyResult<bool> {
        let face = self.0.own(face)?;
        self.0.with(|choice| choice.take_over().probe(face))
    }

    fn refuse(&self) -> PyResult<()> {
        self.0.with(|choice| choice.take_over().refuse())
    }
}
