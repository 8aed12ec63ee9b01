//! Scenarios and stored results, for programs.

use std::path::Path;

use cachewave_runner::{Stored, load_scenario};
use cachewave_scenario::Document;

use crate::{App, Error, Results, bundled};

/// A scenario, with its sweep. Its keys are checked when it is run.
#[derive(Clone, Debug)]
pub struct Scenario {
    pub(crate) document: Document,
}

impl Scenario {
    /// Reads a TOML or JSON file. Paths in it are relative to the file.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        Ok(Self { document: load_scenario(path.as_ref())? })
    }

    /// Reads TOML or JSON text, which may be empty. Paths in it are relative to the working folder.
    pub fn parse(text: &str) -> Result<Self, Error> {
        Ok(Self { document: Document::parse("scenario", text, Path::new("."))? })
    }

    /// One of the scenarios that `cachewave list` names.
    pub fn bundled(name: &str) -> Result<Self, Error> {
        let document = bundled::find(name)
            .ok_or_else(|| Error::BadInput(format!("no bundled scenario is called `{name}`")))?;
        Ok(Self { document: document? })
    }

    /// Sets a dotted key, as `--set` does: `value` is TOML, or else a plain string.
    pub fn set(&mut self, key: &str, value: &str) -> Result<&mut Self, Error> {
        self.document.set(key, value)?;
        Ok(self)
    }

    /// Runs it with the built-in parts. [`App::run`] does so with your own too.
    pub fn run(&self) -> Result<Results, Error> {
        App::new().run(self)
    }
}

/// Reads the figures in a result folder that this or any earlier release wrote.
pub fn read_results(folder: impl AsRef<Path>) -> Result<Results, Error> {
    Stored::open(folder.as_ref())?.results()
}
