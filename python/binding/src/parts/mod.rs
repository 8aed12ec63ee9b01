//! Python classes as the engine's parts. Each family has an adapter, which calls an [`Object`].

mod eviction;
mod insertion;
mod object;
mod observer;
mod program;
mod strategy;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use cachewave::embed::released;
use cachewave_params::Registry;
use cachewave_runner::Parts;
use pyo3::prelude::*;

use crate::errors::{self, ScenarioError};
pub use eviction::Item;
pub use insertion::Passing;
use object::{Object, Recipe};

fn released_names(family: &str) -> &'static [&'static str] {
    match family {
        "eviction policy" => released::EVICTIONS,
        "insertion policy" => released::INSERTIONS,
        "strategy" => released::STRATEGIES,
        "observer" => released::OBSERVERS,
        _ => released::PROGRAMS,
    }
}

/// Whether no class of this `family` may have `name`.
#[pyfunction]
pub fn is_taken(family: &str, name: &str) -> bool {
    released_names(family).contains(&name)
}

/// Adds the class that `part`, a `cachewave._classes.PartClass`, describes. `is_used` is set once a scenario names it.
pub fn register(all: &mut Parts, part: &Bound<'_, PyAny>, is_used: &Arc<AtomicBool>) -> PyResult<()> {
    let (policies, adding) = (&mut all.policies, Adding { part, is_used });
    match part.getattr("family")?.extract::<String>()?.as_str() {
        "eviction policy" => adding.to(&mut policies.evictions, eviction::make),
        "insertion policy" => adding.to(&mut policies.insertions, insertion::make),
        "strategy" => adding.to(&mut policies.strategies, strategy::make),
        "observer" => adding.to(&mut all.observers, observer::make),
        "program" => adding.to(&mut policies.programs, program::make_program),
        _ => adding.to(&mut policies.programs, program::make_controller),
    }
}

struct Adding<'a, 'py> {
    part: &'a Bound<'py, PyAny>,
    is_used: &'a Arc<AtomicBool>,
}

impl Adding<'_, '_> {
    fn to<In: 'static, Out: 'static>(
        self,
        registry: &mut Registry<In, Out>,
        make: fn(Python<'_>, &Recipe, &In) -> PyResult<Out>,
    ) -> PyResult<()> {
        let text = |attribute: &str| self.part.getattr(attribute)?.extract::<String>();
        let (name, family) = (text("name")?, text("family")?);
        let schema = serde_json::from_str(&text("schema")?)
            .map_err(|error| ScenarioError::new_err(error.to_string()))?;
        let (class, is_used) = (Arc::new(self.part.clone().unbind()), Arc::clone(self.is_used));
        let title: Arc<str> = format!("the {family} `{name}`").into();
        registry.add_described((&name, schema), released_names(&family), move |parameters| {
            is_used.store(true, Ordering::Relaxed);
            let recipe = Recipe {
                class: Arc::clone(&class),
                title: Arc::clone(&title),
                parameters: parameters.to_string(),
            };
            Arc::new(move |setting| {
                Python::attach(|py| make(py, &recipe, setting)).map_err(|exception| {
                    errors::keep(exception);
                    "raised this while it was being made".to_owned()
                })
            })
        });
        Ok(())
    }
}
