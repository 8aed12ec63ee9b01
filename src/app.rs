//! The simulator with a program's own parts.

use std::process::ExitCode;

use cachewave_runner::{Job, Parts, Settings, Silent};
use schemars::JsonSchema;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::observe::Observer;
use crate::policy::{CacheInfo, Eviction, Insertion, Strategy, StrategyInfo};
use crate::{Error, Results, Scenario};

/// The parameters of a part that has none.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[schemars(description = "A part of this program's own.")]
#[non_exhaustive]
pub struct NoParams {}

/// cachewave, with any parts of your own.
///
/// A part is registered under a name with a function that makes it from its parameters `P`: a struct
/// that derives serde's `Serialize` and `Deserialize` and schemars' `JsonSchema`, or [`NoParams`].
/// The struct's doc comments are what `list`, `explain` and `schema` show.
///
/// Registering a name that is taken panics.
#[derive(Default)]
pub struct App {
    parts: Parts,
}

impl App {
    /// cachewave with its built-in parts.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds an eviction policy. `build` is called for each cache of each run.
    #[must_use]
    pub fn eviction<P, T>(
        mut self,
        name: &str,
        build: impl Fn(&P, &CacheInfo) -> T + Send + Sync + 'static,
    ) -> Self
    where
        P: Serialize + DeserializeOwned + JsonSchema + Send + Sync + 'static,
        T: Eviction + 'static,
    {
        self.parts.policies.evictions.add(name, move |params: &P, cache| Ok(Box::new(build(params, cache))));
        self
    }

    /// Adds an insertion policy. `build` is called for each `[cache]` table of each run.
    #[must_use]
    pub fn insertion<P, T>(mut self, name: &str, build: impl Fn(&P) -> T + Send + Sync + 'static) -> Self
    where
        P: Serialize + DeserializeOwned + JsonSchema + Send + Sync + 'static,
        T: Insertion + 'static,
    {
        self.parts.policies.insertions.add(name, move |params: &P, ()| Ok(Box::new(build(params))));
        self
    }

    /// Adds a forwarding strategy. `build` is called for each run.
    #[must_use]
    pub fn strategy<P, T>(
        mut self,
        name: &str,
        build: impl Fn(&P, &StrategyInfo) -> T + Send + Sync + 'static,
    ) -> Self
    where
        P: Serialize + DeserializeOwned + JsonSchema + Send + Sync + 'static,
        T: Strategy + 'static,
    {
        self.parts.policies.strategies.add(name, move |params: &P, run| Ok(Box::new(build(params, run))));
        self
    }

    /// Adds an observer, which a scenario turns on by listing it under `observers`. `build` is called
    /// for each run.
    #[must_use]
    pub fn observer<P, T>(mut self, name: &str, build: impl Fn(&P) -> T + Send + Sync + 'static) -> Self
    where
        P: Serialize + DeserializeOwned + JsonSchema + Send + Sync + 'static,
        T: Observer + 'static,
    {
        self.parts.observers.add(name, move |params: &P, ()| Ok(Box::new(build(params))));
        self
    }

    /// Runs every point and replication of `scenario` on all cores, and writes no file.
    pub fn run(&self, scenario: &Scenario) -> Result<Results, Error> {
        let (job, worlds) = Job::prepare(scenario.document.clone(), &self.parts)?;
        job.notes.iter().for_each(|note| tracing::warn!("{note}"));
        Ok(job.run_in_memory(worlds, &Settings::default(), &Silent)?.results)
    }

    /// Runs the command line on this process's arguments. Return its value from `main`.
    pub fn main(self) -> ExitCode {
        crate::cli::main(&self.parts)
    }
}
