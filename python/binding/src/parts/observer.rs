//! Observers. They get the steps that `trace` and the exports show.

use cachewave::observe::{Directory, Happening, Observer, Step};
use cachewave_results::JourneyStep;
use pyo3::prelude::*;
use pyo3::types::{PyMapping, PyTuple};

use super::object::{Method, mistyped};
use super::{Object, Recipe};
use crate::values::record;

struct Adapter {
    object: Object,
    step: Option<Method>,
    metrics: Option<Method>,
}

pub fn make(py: Python<'_>, recipe: &Recipe, (): &()) -> PyResult<Box<dyn Observer>> {
    let object = Object::new(py, recipe, &[])?;
    Ok(Box::new(Adapter { step: object.method(py, "step")?, metrics: object.method(py, "metrics")?, object }))
}

fn to_python<'py>(py: Python<'py>, step: &Step, told: JourneyStep) -> PyResult<Bound<'py, PyAny>> {
    let (outcome, latency_s) = match step.event {
        Happening::Ended { outcome, latency, .. } => (Some(outcome.name()), Some(latency.secs())),
        _ => (None, None),
    };
    let always =
        (told.time_s, told.time_ns, told.node, told.event, told.detail, step.measured, step.is_by_program());
    let JourneyStep { request, name, packet, peer, bits, arrival_s, channel, joined, evicted, .. } = told;
    let sometimes =
        (request, name, packet, peer, bits, arrival_s, channel, joined, evicted, outcome, latency_s);
    record(py, "Step", always.into_pyobject(py)?.add(sometimes)?.cast_into::<PyTuple>()?)
}

impl Observer for Adapter {
    fn step(&mut self, step: &Step, names: &Directory<'_>) {
        let Some(method) = &self.step else { return };
        let node = Some(step.node).filter(|&node| node < names.nodes());
        cachewave_flows::describe(step, names, |told| {
            let answer = Python::attach(|py| method.call(py, (to_python(py, step, told)?,)).map(drop));
            self.object.returned(node, method, answer);
        });
    }

    fn metrics(&self) -> Vec<(String, f64)> {
        let Some(method) = &self.metrics else { return Vec::new() };
        Python::attach(|py| {
            let answer = self.object.returned(None, method, method.call(py, ()));
            let pairs =
                answer.cast::<PyMapping>().ok().and_then(|metrics| metrics.items().ok()?.extract().ok());
            pairs.unwrap_or_else(|| {
                self.object.blame(None, mistyped(method, &answer, "a dict of names and numbers"))
            })
        })
    }
}
