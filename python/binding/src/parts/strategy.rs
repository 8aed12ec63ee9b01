//! Forwarding strategies.

use cachewave::policy::{self, Attempt, PassOn, Strategy, StrategyInfo};
use cachewave::program::Reason;
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyBool;

use super::object::{Method, mistyped};
use super::{Object, Recipe};
use crate::handles::Choice;
use crate::handles::loan::{CHOICE, Call, HasChoice};
use crate::values::{Face, Name, record};

struct Adapter {
    object: Object,
    relays: bool,
    forward: Method,
    answered: Option<Method>,
    refused: Option<Method>,
    timed_out: Option<Method>,
    pass_on: Option<Method>,
    waypoint: Option<Method>,
}

pub fn make(py: Python<'_>, recipe: &Recipe, run: &StrategyInfo) -> PyResult<Box<dyn Strategy>> {
    let info = record(py, "StrategyInfo", (&run.caches, run.nodes_move))?;
    let object = Object::new(py, recipe, &[("info", info), ("_run_seed", run.seed.into_bound_py_any(py)?)])?;
    Ok(Box::new(Adapter {
        relays: object.flag(py, "relays")?,
        forward: object.required(py, "forward")?,
        answered: object.method(py, "answered")?,
        refused: object.method(py, "refused")?,
        timed_out: object.method(py, "timed_out")?,
        pass_on: object.method(py, "pass_on")?,
        waypoint: object.method(py, "waypoint")?,
        object,
    }))
}

impl Adapter {
    /// Calls `method` with `attempt`, and with the `reason` of a Nack.
    fn call<'py>(
        &self,
        py: Python<'py>,
        method: &Method,
        attempt: &Attempt,
        reason: Option<Reason>,
    ) -> Bound<'py, PyAny> {
        let &Attempt { node, now, name, face, elapsed, .. } = attempt;
        let attempt = record(py, "Attempt", (node, now.secs(), Name(name), Face(face), elapsed.secs()));
        let answer = attempt.and_then(|attempt| match reason {
            Some(reason) => method.call(py, (attempt, reason.name())),
            None => method.call(py, (attempt,)),
        });
        self.object.returned(Some(node), method, answer)
    }

    fn tell(&self, method: &Option<Method>, attempt: &Attempt, reason: Option<Reason>) {
        if let Some(method) = method {
            Python::attach(|py| drop(self.call(py, method, attempt, reason)));
        }
    }
}

impl Strategy for Adapter {
    fn forward(&mut self, interest: &mut policy::Choice<'_>) {
        let (node, call) = (Some(interest.node), Call::new());
        Python::attach(|py| {
            let lent: &mut dyn HasChoice = interest;
            let answer = CHOICE.set(lent, || call.during(|| self.forward.call(py, (Choice(call),))));
            let answer = self.object.returned(node, &self.forward, answer);
            // Returning what `send` gave does no harm, but whoever returns a face expects it to be used.
            if !answer.is_none() && !answer.is_instance_of::<PyBool>() {
                self.object.blame(node, mistyped(&self.forward, &answer, "None, after calling send()"));
            }
        });
    }

    fn answered(&mut self, attempt: &Attempt) {
        self.tell(&self.answered, attempt, None);
    }

    fn refused(&mut self, attempt: &Attempt, reason: Reason) {
        self.tell(&self.refused, attempt, Some(reason));
    }

    fn timed_out(&mut self, attempt: &Attempt) {
        self.tell(&self.timed_out, attempt, None);
    }

    fn only_forwards(&self) -> bool {
        self.answered.is_none() && self.refused.is_none() && self.timed_out.is_none()
    }

    fn pass_on(&self, attempt: &Attempt, reason: Reason) -> PassOn {
        let Some(method) = &self.pass_on else { return PassOn::WhenLast };
        Python::attach(|py| {
            let answer = self.call(py, method, attempt, Some(reason));
            match answer.extract::<&str>() {
                Ok("when_last") => PassOn::WhenLast,
                Ok("at_once") => PassOn::AtOnce,
                Ok("never") => PassOn::Never,
                _ => self.object.blame(
                    Some(attempt.node),
                    mistyped(method, &answer, "'when_last', 'at_once' or 'never'"),
                ),
            }
        })
    }

    fn relays(&self) -> bool {
        self.relays
    }

    fn waypoint(&self, name: policy::Name) -> Option<u32> {
        let method = self.waypoint.as_ref()?;
        Python::attach(|py| {
            let answer = self.object.returned(None, method, method.call(py, (Name(name),)));
            answer.extract().unwrap_or_else(|_| {
                self.object.blame(None, mistyped(method, &answer, "a node's number, or None"))
            })
        })
    }
}
