//! The simulator with a program's own parts.

use std::process::ExitCode;

use cachewave_program::Instance;
use cachewave_runner::{Job, Parts, Settings, Silent};
use cachewave_world::NODES_KEY;
use schemars::JsonSchema;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::observe::Observer;
use crate::policy::{CacheInfo, Eviction, Insertion, Strategy, StrategyInfo};
use crate::program::{Controller, Program};
use crate::{Error, Results, Scenario, programs, released, strategies};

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
/// Registering a name twice panics, and so does the name of a part that came with the first release. Your
/// part takes the place of a built-in one that was added later, and each run notes that.
pub struct App {
    parts: Parts,
}

impl Default for App {
    fn default() -> Self {
        let mut parts = Parts::default();
        programs::add_built_in(&mut parts.policies.programs);
        strategies::add_built_in(&mut parts.policies.strategies);
        Self { parts }
    }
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
        self.parts
            .policies
            .evictions
            .add_own(name, released::EVICTIONS, move |params: &P, cache| Ok(Box::new(build(params, cache))));
        self
    }

    /// Adds an insertion policy. `build` is called for each `[cache]` table of each run.
    #[must_use]
    pub fn insertion<P, T>(mut self, name: &str, build: impl Fn(&P) -> T + Send + Sync + 'static) -> Self
    where
        P: Serialize + DeserializeOwned + JsonSchema + Send + Sync + 'static,
        T: Insertion + 'static,
    {
        self.parts
            .policies
            .insertions
            .add_own(name, released::INSERTIONS, move |params: &P, ()| Ok(Box::new(build(params))));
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
        self.parts
            .policies
            .strategies
            .add_own(name, released::STRATEGIES, move |params: &P, run| Ok(Box::new(build(params, run))));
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
        self.parts
            .observers
            .add_own(name, released::OBSERVERS, move |params: &P, ()| Ok(Box::new(build(params))));
        self
    }

    /// Adds a program, which a scenario starts by listing it under `programs`. `build` is called for each of its nodes in
    /// each run. No parameter may be called `nodes` or `kind`.
    #[must_use]
    pub fn program<P, T>(self, name: &str, build: impl Fn(&P) -> T + Send + Sync + 'static) -> Self
    where
        P: Serialize + DeserializeOwned + JsonSchema + Send + Sync + 'static,
        T: Program,
    {
        self.instance(name, move |params| Instance::Program(Box::new(build(params))))
    }

    /// Adds a controller, which is listed under `programs` too. `build` is called for each run.
    #[must_use]
    pub fn controller<P, T>(self, name: &str, build: impl Fn(&P) -> T + Send + Sync + 'static) -> Self
    where
        P: Serialize + DeserializeOwned + JsonSchema + Send + Sync + 'static,
        T: Controller,
    {
        self.instance(name, move |params| Instance::Controller(Box::new(build(params))))
    }

    fn instance<P>(mut self, name: &str, build: impl Fn(&P) -> Instance + Send + Sync + 'static) -> Self
    where
        P: Serialize + DeserializeOwned + JsonSchema + Send + Sync + 'static,
    {
        let schema = schemars::schema_for!(P);
        for key in [NODES_KEY, "kind"] {
            let is_taken = schema.pointer(&format!("/properties/{key}")).is_some();
            assert!(
                !is_taken,
                "the program `{name}` has a parameter `{key}`, which is a key of every [[programs]] table"
            );
        }
        self.parts
            .policies
            .programs
            .add_own(name, released::PROGRAMS, move |params: &P, ()| Ok(build(params)));
        self
    }

    /// Makes the first run of each point of `scenario` three times, and says where they differ if they do. A part that is not
    /// repeatable makes `trace` and the exports show another run than the one that was measured.
    pub fn check_repeatable(&self, scenario: &Scenario) -> Result<(), Error> {
        Job::check(scenario.document.clone(), &self.parts)?.check_repeatable()
    }

    #[doc(hidden)]
    pub fn parts(&self) -> &Parts {
        &self.parts
    }

    /// Runs every point and replication of `scenario` on all cores, and writes no file.
    pub fn run(&self, scenario: &Scenario) -> Result<Results, Error> {
        let (job, worlds) = Job::prepare(scenario.document.clone(), &self.parts)?;
        job.notes.iter().for_each(|note| tracing::warn!("{note}"));
        Ok(job.run_in_memory(worlds, &Settings::default(), &Silent)?.results)
    }

    /// Runs the command line on this process's arguments. Return its value from `main`.
    pub fn main(self) -> ExitCode {
        crate::cli::main(&self.parts, std::env::args_os()).into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::policy::Passing;

    struct Constant(bool);

    impl Insertion for Constant {
        fn admit(&mut self, _: &Passing) -> bool {
            self.0
        }
    }

    #[test]
    fn a_run_uses_the_programs_part_in_place_of_a_newer_built_in_one_and_notes_it() {
        let mut app = App::new();
        app.parts.policies.insertions.add("newer", |_: &NoParams, ()| Ok(Box::new(Constant(true))));
        let app = app.insertion("newer", |_: &NoParams| Constant(false));
        let mut scenario = Scenario::bundled("ten-hops").unwrap();
        scenario.set("run.duration", "5 s").unwrap().set("cache.insertion", "newer").unwrap();
        assert_eq!(app.run(&scenario).unwrap().points[0].mean("hit_ratio"), Some(0.0));
        let notes = Job::check(scenario.document, &app.parts).unwrap().notes;
        assert!(notes.concat().contains("the insertion policy `newer` is this program's own"), "{notes:?}");
    }

    #[test]
    #[should_panic(expected = "`edge` is registered twice")]
    fn the_name_of_a_released_part_is_refused() {
        drop(App::new().insertion("edge", |_: &NoParams| Constant(false)));
    }
}
