//! What kind of results a folder holds, and which kind may take their place.

use std::fmt;
use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::ledger::Ledger;
use crate::manifest::{MANIFEST, TOOL};
use crate::{Error, Shard};

/// The file that makes a folder a study's.
pub const STUDY_FILE: &str = "study.json";

/// A kind of results.
#[derive(Clone, Debug, PartialEq)]
pub enum Holding {
    /// A whole sweep, with its fingerprint if that is known.
    Whole(Option<String>),
    /// One shard, with its sweep's fingerprint.
    Shard(Shard, String),
    /// A study.
    Study,
}

impl Holding {
    /// What cachewave has finished in the folder at `path`, if anything.
    pub(crate) fn of(path: &Path) -> Option<Self> {
        let ledger = Ledger::read(path);
        let has = |name: &str| ledger.lists(Path::new(name)) && path.join(name).is_file();
        let manifest =
            fs::read(path.join(MANIFEST)).ok().and_then(|bytes| serde_json::from_slice::<Value>(&bytes).ok());
        let Some(mut manifest) = manifest.filter(|manifest| manifest["tool"] == TOOL && !has(STUDY_FILE))
        else {
            return has(STUDY_FILE)
                .then_some(Self::Study)
                .or(has("results.json").then_some(Self::Whole(None)));
        };
        let fingerprint = manifest["fingerprint"].as_str().unwrap_or_default().to_owned();
        Some(match serde_json::from_value(manifest["shard"].take()) {
            Ok(shard) => Self::Shard(shard, fingerprint),
            Err(_) => Self::Whole(Some(fingerprint)),
        })
    }

    /// Refuses to put this into `path` if that would not be running again what is there.
    pub(crate) fn check_place(&self, path: &Path) -> Result<(), Error> {
        let Some(held) = Self::of(path) else { return Ok(()) };
        match (&held, self) {
            (Self::Whole(_), Self::Whole(_)) | (Self::Study, Self::Study) => Ok(()),
            (Self::Shard(old, _), Self::Shard(new, _)) if old.index == new.index => Ok(()),
            // The whole sweep has all of its shard's runs.
            (Self::Shard(_, old), Self::Whole(Some(new))) if old == new => Ok(()),
            _ => Err(Error::BadInput(format!(
                "{} holds {held}, which would be lost to {self}; choose another folder with --out",
                path.display()
            ))),
        }
    }
}

impl fmt::Display for Holding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Whole(_) => f.write_str("the finished results of a whole sweep"),
            Self::Shard(shard, _) => write!(f, "shard {shard}"),
            Self::Study => f.write_str("a study"),
        }
    }
}
