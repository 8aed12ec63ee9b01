//! `new`.

use std::fs::File;
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use cachewave_runner::Error;
use clap::Args;
use clap::builder::PossibleValuesParser;

use crate::bundled;

#[derive(Args)]
pub struct New {
    /// The file to write; .toml is added if it lacks it. With --program, the folder to make
    name: PathBuf,
    /// Start from this bundled scenario
    #[arg(long, value_name = "NAME", value_parser = PossibleValuesParser::new(bundled::names()))]
    from: Option<String>,
    /// Write a Rust crate with a working program, its scenario and its tests
    #[arg(long, conflicts_with = "from")]
    program: bool,
}

impl New {
    pub fn execute(self) -> Result<(), Error> {
        if self.program {
            return super::new_program::write(&self.name);
        }
        let is_named = self.name.extension().is_some_and(|extension| extension == "toml");
        let path = if is_named { self.name } else { self.name.with_added_extension("toml") };
        let text = self.from.as_deref().and_then(bundled::text).unwrap_or(include_str!("../template.toml"));
        File::create_new(&path)
            .and_then(|mut file| file.write_all(text.as_bytes()))
            .map_err(creating(&path))?;
        tracing::info!("Wrote {0}. Run it with: cachewave run {0}", path.display());
        Ok(())
    }
}

/// Makes the error for a new file or folder that could not be made.
pub fn creating(path: &Path) -> impl FnOnce(io::Error) -> Error {
    move |error| match error.kind() {
        ErrorKind::AlreadyExists => {
            Error::BadInput(format!("{} exists already; choose another name", path.display()))
        }
        ErrorKind::NotFound => {
            Error::BadInput(format!("cannot write {}: its folder does not exist", path.display()))
        }
        _ => Error::Failed(format!("cannot write {}: {error}", path.display())),
    }
}
