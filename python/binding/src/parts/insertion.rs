//! Insertion policies.

use cachewave::policy::{self, Insertion};
use pyo3::prelude::*;

use super::object::Method;
use super::{Object, Recipe};
use crate::errors::RunError;
use crate::values::Name;

/// What a policy has said that it reads. Without that, the values would mean nothing.
#[derive(Clone, Copy)]
struct Needs {
    betweenness: bool,
    social_space: bool,
    social_radius: bool,
}

#[pyclass(module = "cachewave", frozen)]
pub struct Passing(policy::Passing, Needs);

fn declared<T>(is_declared: bool, flag: &str, value: T) -> PyResult<T> {
    let refusal = || RunError::new_err(format!("this is known only to a policy that sets `{flag} = True`"));
    is_declared.then_some(value).ok_or_else(refusal)
}

/// Gives Python the fields that are `always` known, and those that are known `if` the policy needs them.
macro_rules! getters {
    (always: $($field:ident: $kind:ty),*; if: $($need:ident => $guarded:ident: $its_kind:ty),*) => {
        #[pymethods]
        impl Passing {
            #[getter]
            fn name(&self) -> Name {
                Name(self.0.name)
            }

            #[getter]
            fn now(&self) -> f64 {
                self.0.now.secs()
            }

            $(#[getter]
            fn $field(&self) -> $kind {
                self.0.$field
            })*

            $(#[getter]
            fn $guarded(&self) -> PyResult<$its_kind> {
                declared(self.1.$need, concat!("needs_", stringify!($need)), self.0.$guarded)
            })*
        }
    };
}

getters! {
    always: node: u32, bits: u64, requested_here: bool, hops: u32, served_by_cache: bool, stored_above: bool,
        caches_above: u32, caches_below: u32, capacity: f64, capacity_one_above: f64, capacity_below: f64,
        catalog_contents: u64, coin: f64;
    if: betweenness => betweenness: f32, betweenness => betweenness_above: f32, betweenness => betweenness_below: f32,
        social_space => social_distance: f64, social_radius => social_radius: f64
}

struct Adapter {
    object: Object,
    admit: Method,
    needs: Needs,
}

pub fn make(py: Python<'_>, recipe: &Recipe, (): &()) -> PyResult<Box<dyn Insertion>> {
    let object = Object::new(py, recipe, &[])?;
    let needs = Needs {
        betweenness: object.flag(py, "needs_betweenness")?,
        social_space: object.flag(py, "needs_social_space")?,
        social_radius: object.flag(py, "needs_social_radius")?,
    };
    Ok(Box::new(Adapter { admit: object.required(py, "admit")?, needs, object }))
}

impl Insertion for Adapter {
    fn admit(&mut self, data: &policy::Passing) -> bool {
        Python::attach(|py| {
            self.object.decided(
                Some(data.node),
                &self.admit,
                self.admit.call(py, (Passing(*data, self.needs),)),
            )
        })
    }

    fn needs_betweenness(&self) -> bool {
        self.needs.betweenness
    }

    fn needs_social_space(&self) -> bool {
        self.needs.social_space
    }

    fn needs_social_radius(&self) -> bool {
        self.needs.social_radius
    }
}
