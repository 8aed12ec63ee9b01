//! manifest.json, and opening a result folder by it.

use std::fmt;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use cachewave_results::film::PLAYBACK;
use cachewave_results::{Details, FORMAT_VERSION, Results};
use cachewave_scenario::{Document, paths};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::{Error, folder};

pub const MANIFEST: &str = "manifest.json";
pub const TOOL: &str = "cachewave";

/// The revision of the model's rules. Raise it with any change that alters the figures of some scenario.
pub const RULES: u64 = 3;

/// What is said of results whose manifest [`is_steered`](Manifest::is_steered).
pub const STEERED: &str =
    "this run was steered step by step, so its scenario alone does not give these figures";

/// Enough to repeat a run.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Manifest {
    /// Always "cachewave". It marks the folder as one that may be replaced.
    pub tool: String,
    /// The version of the results format.
    pub version: u64,
    /// The release that ran it.
    pub release: String,
    /// The revision of the model's rules that it ran under. The first release wrote none, which reads as 0.
    #[serde(default)]
    pub rules: u64,
    /// The scenario of point 0 with every default filled in, and the sweep.
    pub scenario: Value,
    /// The scenario's text and the settings applied to it, from which runs are replayed.
    pub source: Document,
    /// The input files.
    pub inputs: Vec<Input>,
    /// A checksum of the release, the rules, the scenario and the inputs.
    pub fingerprint: String,
    /// How many runs of each point the folder holds.
    pub replications: Vec<u64>,
    /// Which part of the sweep this is, if not all.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub shard: Option<Shard>,
    /// Whether the run was changed from outside as it went, so that it cannot be replayed.
    #[serde(default, rename = "steered", skip_serializing_if = "std::ops::Not::not")]
    pub is_steered: bool,
    /// Warnings, and what readers skipped or guessed.
    #[serde(default)]
    pub notes: Vec<String>,
    /// How long it took.
    pub timing: Timing,
}

impl Manifest {
    /// Whether this program follows the rules that made these results, so that a replay gives them again.
    pub fn has_current_rules(&self) -> bool {
        self.rules == RULES && self.release == env!("CARGO_PKG_VERSION")
    }
}

/// An input file or folder.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Input {
    /// In the file, relative to the result folder. The first release wrote it in full.
    pub path: PathBuf,
    pub sha256: String,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Timing {
    /// Seconds since 1970.
    pub started: u64,
    pub wall_s: f64,
    /// The most runs that were under way at once.
    pub jobs: usize,
    /// Runs that an interrupted attempt had saved.
    pub runs_reused: u64,
}

/// Part `index`, from 1, of `count`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shard {
    /// Which part.
    pub index: u64,
    /// Of how many.
    pub count: u64,
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let numbers = text
            .split_once('/')
            .and_then(|(index, count)| Some((index.trim().parse().ok()?, count.trim().parse().ok()?)));
        match numbers {
            Some((index, count)) if (1..=count).contains(&index) && count <= cachewave_scenario::MAX_RUNS => {
                Ok(Self { index, count })
            }
            _ => Err("expected I/N with I from 1 to N, such as 2/8".to_owned()),
        }
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}

/// A result folder that is being read.
pub struct Stored {
    /// Where it is.
    pub path: PathBuf,
}

impl Stored {
    /// Opens a folder, first finishing a replacement that was interrupted.
    pub fn open(path: &Path) -> Result<Self, Error> {
        let path = &paths::on_disk(path);
        folder::recover(path)?;
        if !path.join(MANIFEST).is_file() && !path.join("results.json").is_file() {
            let state = if folder::is_unfinished(path) {
                "holds an unfinished sweep; run its command again"
            } else {
                "is not a result folder: it has no manifest.json"
            };
            return Err(Error::BadInput(format!("{} {state}", path.display())));
        }
        Ok(Self { path: path.to_owned() })
    }

    fn read<T: DeserializeOwned>(&self, name: &str) -> Result<T, Error> {
        #[derive(Deserialize)]
        struct Versioned {
            version: Option<u64>,
        }
        let path = self.path.join(name);
        let at_fault = |cause: String| Error::BadInput(format!("{}: {cause}", path.display()));
        let bytes = std::fs::read(&path).map_err(|error| at_fault(error.to_string()))?;
        let damaged = |error: serde_json::Error| at_fault(format!("the file is damaged: {error}"));
        match serde_json::from_slice::<Versioned>(&bytes).map_err(damaged)?.version {
            Some(version) if version > FORMAT_VERSION => Err(at_fault(format!(
                "results format {version} is newer than this cachewave, which reads up to {FORMAT_VERSION}; upgrade it"
            ))),
            _ => serde_json::from_slice(&bytes).map_err(damaged),
        }
    }

    /// Its manifest.
    pub fn manifest(&self) -> Result<Manifest, Error> {
        let mut manifest: Manifest = self.read(MANIFEST)?;
        manifest.anchor(&self.path);
        Ok(manifest)
    }

    /// Its figures.
    pub fn results(&self) -> Result<Results, Error> {
        if !self.path.join("results.json").exists()
            && let Some(shard) = self.manifest()?.shard
        {
            return Err(Error::BadInput(format!(
                "{} holds shard {shard}; `cachewave merge` the shards first",
                self.path.display()
            )));
        }
        self.read("results.json")
    }

    /// What its report shows besides the figures.
    pub fn details(&self) -> Result<Details, Error> {
        Ok(Details { has_playback: self.path.join(PLAYBACK).is_file(), ..self.read("details.json")? })
    }
}
