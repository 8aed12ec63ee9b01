//! Packets as programs see them.

use std::rc::Rc;

use cachewave::program;
use cachewave::units::{Bits, Duration};
use cachewave_program::Fields;
use pyo3::prelude::*;

use super::loan::{ANSWERED_INTEREST, Call, DATA, INTEREST, NACK};
use crate::errors::RunError;
use crate::values::{self, Face, Name, duration, source, waiting};

/// Python's fields have keys, and together are one of the engine's.
#[derive(Clone, Default)]
struct Keyed(Vec<(String, Rc<Py<PyAny>>, Bits)>);

fn field(py: Python<'_>, fields: &Fields, key: &str) -> Option<Py<PyAny>> {
    fields.get::<Keyed>()?.0.iter().find(|field| field.0 == key).map(|field| field.1.clone_ref(py))
}

/// `None` takes the field away.
fn set_field(fields: &mut Fields, key: &str, value: Option<(Py<PyAny>, Bits)>) {
    let Keyed(mut all) = fields.get().cloned().unwrap_or_default();
    all.retain(|field| field.0 != key);
    all.extend(value.map(|(value, size)| (key.to_owned(), Rc::new(value), size)));
    let size = Bits(all.iter().fold(0, |sum: u64, field| sum.saturating_add(field.2.0)));
    if all.is_empty() { fields.remove::<Keyed>() } else { fields.set(Keyed(all), size) }
}

#[pyclass(module = "cachewave", frozen)]
pub struct Interest {
    pub call: Call,
    pub is_answered: bool,
}

impl Interest {
    fn read<T>(&self, look: impl FnOnce(&program::Interest) -> T) -> PyResult<T> {
        self.call.reach("an Interest", || match self.is_answered {
            true => ANSWERED_INTEREST.with(|interest| look(interest)),
            false => INTEREST.with(|interest| look(interest)),
        })
    }

    fn change(&self, act: impl FnOnce(&mut program::Interest)) -> PyResult<()> {
        if self.is_answered {
            return Err(RunError::new_err(
                "this Interest has been answered, so only its Data can be changed",
            ));
        }
        self.call.reach("an Interest", || INTEREST.with(|interest| act(interest)))
    }
}

#[pymethods]
impl Interest {
    #[getter]
    fn name(&self) -> PyResult<Name> {
        self.read(|interest| Name(interest.name()))
    }

    #[getter]
    fn face(&self) -> PyResult<Option<Face>> {
        self.read(|interest| interest.face().map(Face))
    }

    #[getter]
    fn hops(&self) -> PyResult<u32> {
        self.read(|interest| interest.hops())
    }

    #[getter]
    fn lifetime(&self) -> PyResult<f64> {
        self.read(|interest| interest.lifetime().secs())
    }

    #[getter]
    fn is_from_program(&self) -> PyResult<bool> {
        self.read(|interest| interest.is_from_program())
    }

    fn discard(&self) -> PyResult<()> {
        self.change(|interest| interest.discard())
    }

    fn delay(&self, delay: &Bound<'_, PyAny>) -> PyResult<()> {
        duration(delay).and_then(|delay| self.change(|interest| interest.delay(delay)))
    }

    fn refuse(&self) -> PyResult<()> {
        self.change(|interest| interest.refuse())
    }

    fn answer(&self) -> PyResult<()> {
        self.change(|interest| interest.answer())
    }

    fn redirect(&self, face: Face) -> PyResult<()> {
        self.change(|interest| interest.redirect(face.0))
    }

    fn field(&self, py: Python<'_>, key: &str) -> PyResult<Option<Py<PyAny>>> {
        self.read(|interest| field(py, &interest.fields, key))
    }

    fn set_field(&self, key: &str, value: Py<PyAny>, size: &Bound<'_, PyAny>) -> PyResult<()> {
        let size = values::size(size)?;
        self.change(|interest| set_field(&mut interest.fields, key, Some((value, size))))
    }

    fn remove_field(&self, key: &str) -> PyResult<()> {
        self.change(|interest| set_field(&mut interest.fields, key, None))
    }
}

#[pyclass(module = "cachewave", frozen)]
pub struct Data(pub Call);

impl Data {
    fn with<T>(&self, act: impl FnOnce(&mut program::Data) -> T) -> PyResult<T> {
        self.0.reach("Data", || DATA.with(|data| act(data)))
    }
}

#[pymethods]
impl Data {
    #[getter]
    fn name(&self) -> PyResult<Name> {
        self.with(|data| Name(data.name()))
    }

    #[getter]
    fn face(&self) -> PyResult<Option<Face>> {
        self.with(|data| data.face().map(Face))
    }

    #[getter]
    fn source(&self) -> PyResult<&'static str> {
        self.with(|data| source(data.source()))
    }

    #[getter]
    fn hops(&self) -> PyResult<u32> {
        self.with(|data| data.hops())
    }

    #[getter]
    fn is_pushed(&self) -> PyResult<bool> {
        self.with(|data| data.is_pushed())
    }

    #[getter]
    fn round_trip(&self) -> PyResult<Option<f64>> {
        self.with(|data| data.round_trip().map(Duration::secs))
    }

    #[getter]
    fn waiting(&self) -> PyResult<Vec<Option<Face>>> {
        self.with(|data| waiting(data.waiting()))
    }

    fn discard(&self) -> PyResult<()> {
        self.with(|data| data.discard())
    }

    fn delay(&self, delay: &Bound<'_, PyAny>) -> PyResult<()> {
        duration(delay).and_then(|delay| self.with(|data| data.delay(delay)))
    }

    #[pyo3(signature = (is_kept = true))]
    fn keep(&self, is_kept: bool) -> PyResult<()> {
        self.with(|data| data.keep(is_kept))
    }

    fn field(&self, py: Python<'_>, key: &str) -> PyResult<Option<Py<PyAny>>> {
        self.with(|data| field(py, &data.fields, key))
    }

    fn set_field(&self, key: &str, value: Py<PyAny>, size: &Bound<'_, PyAny>) -> PyResult<()> {
        let size = values::size(size)?;
        self.with(|data| set_field(&mut data.fields, key, Some((value, size))))
    }

    fn remove_field(&self, key: &str) -> PyResult<()> {
        self.with(|data| set_field(&mut data.fields, key, None))
    }
}

#[pyclass(module = "cachewave", frozen)]
pub struct Nack(pub Call);

impl Nack {
    fn with<T>(&self, act: impl FnOnce(&mut program::Nack) -> T) -> PyResult<T> {
        self.0.reach("a Nack", || NACK.with(|nack| act(nack)))
    }
}

#[pymethods]
impl Nack {
    #[getter]
    fn name(&self) -> PyResult<Name> {
        self.with(|nack| Name(nack.name()))
    }

    #[getter]
    fn face(&self) -> PyResult<Face> {
        self.with(|nack| Face(nack.face()))
    }

    #[getter]
    fn reason(&self) -> PyResult<&'static str> {
        self.with(|nack| nack.reason().name())
    }

    #[getter]
    fn round_trip(&self) -> PyResult<Option<f64>> {
        self.with(|nack| nack.round_trip().map(Duration::secs))
    }

    #[getter]
    fn waiting(&self) -> PyResult<Vec<Option<Face>>> {
        self.with(|nack| waiting(nack.waiting()))
    }

    fn discard(&self) -> PyResult<()> {
        self.with(|nack| nack.discard())
    }

    fn delay(&self, delay: &Bound<'_, PyAny>) -> PyResult<()> {
        duration(delay).and_then(|delay| self.with(|nack| nack.delay(delay)))
    }
}
