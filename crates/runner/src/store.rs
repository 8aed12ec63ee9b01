//! Where finished runs wait until their sweep is whole.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use cachewave_results::Run;

use crate::Error;
use crate::queue::RunId;

pub enum Store {
    Memory(Mutex<HashMap<RunId, Run>>),
    /// A file for each run, in this folder.
    Disk(PathBuf),
}

pub fn file(folder: &Path, (point, replication): RunId) -> PathBuf {
    folder.join(format!("{point}-{replication}.json"))
}

/// The runs in `folder`, each with its file.
pub fn runs_in(folder: &Path) -> Vec<(RunId, PathBuf)> {
    let id = |path: PathBuf| {
        let (point, replication) = path.file_name()?.to_str()?.strip_suffix(".json")?.split_once('-')?;
        Some(((point.parse().ok()?, replication.parse().ok()?), path))
    };
    fs::read_dir(folder).into_iter().flatten().flatten().filter_map(|entry| id(entry.path())).collect()
}

pub fn read(path: &Path) -> Result<Run, String> {
    let bytes = fs::read(path).map_err(|error| format!("{}: {error}", path.display()))?;
    serde_json::from_slice(&bytes)
        .map_err(|error| format!("{}: the file is damaged: {error}", path.display()))
}

impl Store {
    /// A run is there whole or not at all, whenever the process dies.
    pub fn save(&self, id: RunId, run: &Run) -> Result<(), Error> {
        match self {
            Self::Memory(runs) => {
                drop(runs.lock().unwrap_or_else(PoisonError::into_inner).insert(id, run.clone()))
            }
            Self::Disk(folder) => {
                let (path, draft) = (file(folder, id), file(folder, id).with_extension("part"));
                let write =
                    || fs::write(&draft, serde_json::to_vec(run)?).and_then(|()| fs::rename(&draft, &path));
                write().map_err(Error::writing(&path))?;
            }
        }
        Ok(())
    }

    /// The run that an earlier attempt saved, if there is one and it can be read.
    pub fn reusable(&self, id: RunId) -> Option<Run> {
        let Self::Disk(folder) = self else { return None };
        let path = Some(file(folder, id)).filter(|path| path.exists())?;
        read(&path).inspect_err(|cause| tracing::warn!("{cause}; that run is made again")).ok()
    }

    /// A run that was saved, or why it cannot be had.
    pub fn load(&self, id: RunId) -> Result<Run, String> {
        match self {
            Self::Memory(runs) => {
                runs.lock().unwrap_or_else(PoisonError::into_inner).get(&id).cloned().ok_or_else(String::new)
            }
            Self::Disk(folder) => read(&file(folder, id)),
        }
    }
}
