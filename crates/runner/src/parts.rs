//! Everything that a scenario can name.

use std::sync::Arc;

use cachewave_engine::{Observer, RunError};
use cachewave_params::Registry;
use cachewave_world::Policies;

use crate::{Embedder, Error};

/// The registered policies and observers.
#[derive(Clone)]
pub struct Parts {
    /// Eviction, insertion, forwarding and programs.
    pub policies: Policies,
    /// Observers.
    pub observers: Registry<(), Box<dyn Observer>>,
    /// The program that they run in, unless that is cachewave's own.
    pub embedder: Option<Arc<dyn Embedder>>,
}

impl Parts {
    /// Which built-in parts the program has put its own in the place of.
    pub(crate) fn notes(&self) -> Vec<String> {
        let Policies { evictions, insertions, strategies, programs } = &self.policies;
        [evictions.notes(), insertions.notes(), strategies.notes(), programs.notes(), self.observers.notes()]
            .concat()
    }

    /// Tells this build from others, since a program that was rebuilt may hold other policies under the same release number.
    pub fn build(&self) -> String {
        let program = std::env::current_exe()
            .and_then(std::fs::metadata)
            .map(|file| (file.len(), file.modified().ok()));
        let embedded = self.embedder.as_ref().map(|embedder| embedder.build()).unwrap_or_default();
        format!("{:?}{embedded}\n", program.ok())
    }

    /// Whether the user has asked to give up.
    pub fn is_interrupted(&self) -> bool {
        self.embedder.as_ref().is_some_and(|embedder| embedder.is_interrupted())
    }

    /// Fails if the user has.
    pub fn go_on(&self) -> Result<(), Error> {
        if self.is_interrupted() { Err(Error::Failed(RunError::Interrupted.to_string())) } else { Ok(()) }
    }

    /// Whether a run may give other figures than it did before, under the same rules of the model.
    pub(crate) fn may_have_changed(&self) -> bool {
        self.embedder.as_ref().is_some_and(|embedder| embedder.has_own_parts())
    }

    /// Makes a `run` on this thread.
    pub fn run_here<T>(&self, run: impl FnOnce() -> T) -> T {
        let Some(embedder) = &self.embedder else { return run() };
        let (mut run, mut result) = (Some(run), None);
        embedder.run_here(&mut || result = run.take().map(|run| run()));
        result.expect("an embedder makes the run that it is handed")
    }
}

impl Default for Parts {
    /// The policies that come with cachewave.
    fn default() -> Self {
        Self { policies: Policies::default(), observers: Registry::new("observer"), embedder: None }
    }
}
