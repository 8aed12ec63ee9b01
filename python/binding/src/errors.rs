//! From the engine's errors to exceptions, and the way of a part's own exception through the engine.

use std::any::Any;
use std::cell::RefCell;

use cachewave::Error;
use cachewave_program::Blame;
use cachewave_program::host::cause_of;
use pyo3::prelude::*;

pyo3::import_exception!(cachewave._errors, RunError);
pyo3::import_exception!(cachewave._errors, ScenarioError);

thread_local! {
    /// What a part has raised. It waits here while the engine ends the run, which is on the same thread.
    static RAISED: RefCell<Option<PyErr>> = const { RefCell::new(None) };
}

/// Keeps `exception` for the caller, unless an earlier one has led to it.
pub fn keep(exception: PyErr) {
    let earlier = RAISED.take();
    RAISED.set(earlier.or(Some(exception)));
}

pub fn is_raised() -> bool {
    RAISED.with_borrow(Option::is_some)
}

pub fn take() -> Option<PyErr> {
    RAISED.take()
}

/// The exception for `error`: the one that a part has raised, with the error as a note, or else our own.
pub fn exception(py: Python<'_>, error: Error) -> PyErr {
    match (take(), error) {
        (Some(raised), error) => {
            drop(raised.value(py).call_method1("add_note", (error.to_string(),)));
            raised
        }
        (None, Error::BadInput(message)) => ScenarioError::new_err(message),
        (None, error) => RunError::new_err(error.to_string()),
    }
}

/// The error for a call into the engine that did not return.
pub fn crash(unwound: &(dyn Any + Send)) -> Error {
    Error::Failed(match unwound.downcast_ref::<Blame>() {
        Some(blame) => format!("{} {}", blame.part, blame.cause),
        None => format!("cachewave {}", cause_of(unwound)),
    })
}
