//! A program's node, and a controller's network.

use cachewave::program::{self, Ask, FaceKind, Message, Neighbour};
use pyo3::prelude::*;

use super::{Cache, Lender, View};
use crate::values::{self, Face, Name, duration, faces, record};

pub fn neighbour(py: Python<'_>, neighbour: Neighbour) -> PyResult<Bound<'_, PyAny>> {
    record(py, "Neighbour", (neighbour.node, Face(neighbour.face)))
}

#[pyclass(module = "cachewave", frozen, extends = View)]
pub struct Network(Lender);

impl Network {
    pub fn make(py: Python<'_>, lender: Lender) -> PyResult<Bound<'_, Self>> {
        let view = View { lender: lender.copy(py), at: None };
        Bound::new(py, PyClassInitializer::from(view).add_subclass(Self(lender)))
    }
}

#[pymethods]
impl Network {
    #[getter]
    fn nodes<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, Node>>> {
        self.0.read(|network| network.nodes())?.map(|at| Node::make(py, self.0.copy(py), at)).collect()
    }

    fn node<'py>(&self, py: Python<'py>, number: u32) -> PyResult<Bound<'py, Node>> {
        Node::make(py, self.0.copy(py), self.0.read(|network| network.node(number).number())?)
    }
}

#[pyclass(module = "cachewave", frozen, extends = View)]
pub struct Node {
    lender: Lender,
    at: u32,
}

impl Node {
    pub fn make(py: Python<'_>, lender: Lender, at: u32) -> PyResult<Bound<'_, Self>> {
        let view = View { lender: lender.copy(py), at: Some(at) };
        Bound::new(py, PyClassInitializer::from(view).add_subclass(Self { lender, at }))
    }

    fn read<T>(&self, look: impl FnOnce(&mut program::Node<'_>) -> T) -> PyResult<T> {
        self.lender.read(|network| look(&mut network.node(self.at)))
    }

    fn change<T>(&self, act: impl FnOnce(&mut program::Node<'_>) -> T) -> PyResult<T> {
        self.lender.change(|network| act(&mut network.node(self.at)))
    }
}

#[pymethods]
impl Node {
    #[getter]
    fn number(&self) -> PyResult<u32> {
        self.read(|node| node.number())
    }

    #[getter]
    fn name(&self) -> PyResult<String> {
        self.read(|node| node.name())
    }

    #[getter]
    fn is_up(&self) -> PyResult<bool> {
        self.read(|node| node.is_up())
    }

    #[getter]
    fn position(&self) -> PyResult<Option<(f64, f64)>> {
        self.read(|node| node.position().map(|place| (place.x, place.y)))
    }

    #[getter]
    fn velocity(&self) -> PyResult<Option<(f64, f64)>> {
        self.read(|node| node.velocity().map(|velocity| (velocity.x, velocity.y)))
    }

    #[getter]
    fn cache(&self, py: Python<'_>) -> PyResult<Cache> {
        self.read(|_| Cache { lender: self.lender.copy(py), at: self.at })
    }

    #[getter]
    fn neighbours<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        self.read(|node| node.neighbours())?.into_iter().map(|found| neighbour(py, found)).collect()
    }

    fn note(&self, text: &str) -> PyResult<()> {
        self.change(|node| node.note(text))
    }

    fn face_to(&self, neighbour: u32) -> PyResult<Option<Face>> {
        self.read(|node| node.face_to(neighbour).map(Face))
    }

    fn face<'py>(&self, py: Python<'py>, face: Face) -> PyResult<Option<Bound<'py, PyAny>>> {
        let Some(info) = self.read(|node| node.face(face.0))? else { return Ok(None) };
        let (kind, rate) =
            (if info.kind == FaceKind::Link { "link" } else { "radio" }, info.rate.map(|rate| rate.0));
        record(py, "FaceInfo", (info.neighbour, kind, rate, info.delay.secs(), info.queue)).map(Some)
    }

    fn send(&self, face: Face, body: Py<PyAny>, size: &Bound<'_, PyAny>) -> PyResult<()> {
        let size = values::size(size)?;
        self.change(|node| node.send(face.0, Message::new(body, size)))
    }

    fn broadcast(&self, body: Py<PyAny>, size: &Bound<'_, PyAny>) -> PyResult<()> {
        let size = values::size(size)?;
        self.change(|node| node.broadcast(Message::new(body, size)))
    }

    fn push(&self, face: Face, name: Name) -> PyResult<()> {
        self.change(|node| node.push(face.0, name.0))
    }

    #[pyo3(signature = (
        name, *, one_packet = false, for_user = false, tag = 0, lifetime = None, retries = None, patience = None, window = None
    ))]
    #[allow(clippy::too_many_arguments, reason = "they are keywords")]
    fn ask(
        &self,
        name: Name,
        one_packet: bool,
        for_user: bool,
        tag: u64,
        lifetime: Option<&Bound<'_, PyAny>>,
        retries: Option<u32>,
        patience: Option<&Bound<'_, PyAny>>,
        window: Option<u32>,
    ) -> PyResult<()> {
        let (lifetime, patience) = (lifetime.map(duration).transpose()?, patience.map(duration).transpose()?);
        self.change(|node| {
            let mut ask = if one_packet { Ask::packet(name.0) } else { Ask::content(name.0) }.tag(tag);
            ask = lifetime.into_iter().fold(ask, Ask::lifetime);
            ask = retries.into_iter().fold(ask, Ask::retries);
            ask = patience.into_iter().fold(ask, Ask::patience);
            ask = window.into_iter().fold(ask, Ask::window);
            node.ask(if for_user { ask.for_user() } else { ask });
        })
    }

    fn waiting(&self, name: Name) -> PyResult<Vec<Option<Face>>> {
        self.read(|node| values::waiting(&node.waiting(name.0)))
    }

    fn discard_delayed(&self, name: Name) -> PyResult<usize> {
        self.change(|node| node.discard_delayed(name.0))
    }

    #[pyo3(signature = (catalog = 0))]
    fn route(&self, catalog: u8) -> PyResult<Vec<Face>> {
        self.read(|node| faces(node.route(catalog)))
    }

    fn set_route(&self, catalog: u8, faces: Vec<Face>) -> PyResult<()> {
        self.change(|node| node.set_route(catalog, &faces.iter().map(|face| face.0).collect::<Vec<_>>()))
    }

    #[pyo3(signature = (catalog = 0))]
    fn reset_route(&self, catalog: u8) -> PyResult<()> {
        self.change(|node| node.reset_route(catalog))
    }

    #[pyo3(signature = (catalog = 0))]
    fn produces(&self, catalog: u8) -> PyResult<bool> {
        self.read(|node| node.produces(catalog))
    }

    #[pyo3(signature = (catalog = 0, delay = None))]
    fn serve(&self, catalog: u8, delay: Option<&Bound<'_, PyAny>>) -> PyResult<()> {
        let delay = delay.map(duration).transpose()?.unwrap_or_default();
        self.change(|node| node.serve(catalog, delay))
    }

    #[pyo3(signature = (catalog = 0))]
    fn stop_serving(&self, catalog: u8) -> PyResult<()> {
        self.change(|node| node.stop_serving(catalog))
    }
}
