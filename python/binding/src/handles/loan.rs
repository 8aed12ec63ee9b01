//! Lending the engine's references to Python for the length of one call.
//!
//! Python may keep any object for ever, so a handle holds no reference, only the number of its [`Call`]. The references
//! wait in this thread's scoped variables, and a handle reaches them only while its call is the current one.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicU64, Ordering};

use cachewave::policy::{Choice, Surroundings};
use cachewave::program::{Data, Interest, Nack, Setting};
use cachewave_program::host::{Host, cause_of};
use pyo3::prelude::*;
use scoped_tls_hkt::scoped_thread_local;

use crate::errors::RunError;

/// Hides the lifetime of a [`Choice`].
pub trait HasChoice {
    fn lend(&mut self, act: &mut dyn FnMut(&mut Choice<'_>));
}

impl HasChoice for Choice<'_> {
    fn lend(&mut self, act: &mut dyn FnMut(&mut Choice<'_>)) {
        act(self);
    }
}

scoped_thread_local!(pub static mut HOST: for<'a> &'a mut (dyn Host + 'a));
scoped_thread_local!(pub static mut AROUND: for<'a> &'a mut (dyn Surroundings + 'a));
scoped_thread_local!(pub static mut CHOICE: for<'a> &'a mut (dyn HasChoice + 'a));
scoped_thread_local!(pub static SETTING: for<'a> &'a Setting<'a>);
scoped_thread_local!(pub static mut INTEREST: Interest);
scoped_thread_local!(pub static ANSWERED_INTEREST: Interest);
scoped_thread_local!(pub static mut DATA: Data);
scoped_thread_local!(pub static mut NACK: Nack);

thread_local! {
    static CURRENT: Cell<Call> = const { Cell::new(Call(0)) };
    /// How the engine left a handle's method, if it did not return. It goes on from there when Python has returned.
    static UNWOUND: RefCell<Option<Box<dyn Any + Send>>> = const { RefCell::new(None) };
}

/// One call of a part's method.
#[derive(Clone, Copy, PartialEq)]
pub struct Call(u64);

impl Call {
    pub fn new() -> Self {
        static LAST: AtomicU64 = AtomicU64::new(0);
        Self(LAST.fetch_add(1, Ordering::Relaxed) + 1)
    }

    /// Makes it the current one during `call`. If the engine gave up in a handle's method, it now goes on doing so, even if
    /// the part has caught the exception.
    pub fn during<T>(self, call: impl FnOnce() -> PyResult<T>) -> PyResult<T> {
        let outer = CURRENT.replace(self);
        let result = call();
        CURRENT.set(outer);
        let Some(unwound) = UNWOUND.take() else { return result };
        result.err().into_iter().for_each(crate::errors::keep);
        std::panic::resume_unwind(unwound)
    }

    /// Lets a handle, which users know as `what`, reach what was lent.
    pub fn reach<T>(self, what: &str, act: impl FnOnce() -> T) -> PyResult<T> {
        if CURRENT.get() != self {
            return Err(RunError::new_err(format!(
                "{what} works only during the call that it was handed to; keep the values that you need, not the handle"
            )));
        }
        if UNWOUND.with_borrow(Option::is_some) {
            return Err(RunError::new_err("the run has failed already"));
        }
        catch_unwind(AssertUnwindSafe(act)).map_err(|unwound| {
            let error = RunError::new_err(format!("the part {}", cause_of(&*unwound)));
            UNWOUND.set(Some(unwound));
            error
        })
    }
}
