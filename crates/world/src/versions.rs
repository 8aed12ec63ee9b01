//! Holding a sweep to one version of each input file.
//!
//! A file may be read many times in a sweep. Its size and times show cheaply that it is untouched. If it has
//! been touched, its checksum decides, so a copy of the same bytes does no harm.

use std::collections::HashMap;
use std::fs::{self, Metadata};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use cachewave_formats::InputError;

use crate::checksum;
use crate::error::Built;

/// How often a read is tried while the file keeps being touched.
const ATTEMPTS: usize = 3;

/// The version of each file that was seen first.
#[derive(Default)]
pub(crate) struct Versions(Mutex<HashMap<PathBuf, Version>>);

#[derive(Clone)]
struct Version {
    stamp: u64,
    /// Known once it has been asked for.
    sha256: Option<String>,
}

impl Versions {
    fn known(&self) -> MutexGuard<'_, HashMap<PathBuf, Version>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The version of `path`, if it is still the one that was seen first.
    pub fn confirm(&self, path: &Path) -> Result<u64, InputError> {
        let stamp = stamp(path).map_err(unreadable(path))?;
        let first = self.known().entry(path.to_owned()).or_insert(Version { stamp, sha256: None }).clone();
        if first.stamp != stamp {
            if first.sha256.is_none() || first.sha256 != checksum::of_path(path).ok() {
                return Err(changed(path));
            }
            self.known().insert(path.to_owned(), Version { stamp, ..first });
        }
        Ok(stamp)
    }

    /// What `read` makes of the first version of `path`.
    pub fn read<T>(&self, path: &Path, read: impl Fn() -> Built<T>) -> Built<T> {
        for _ in 0..ATTEMPTS {
            let (before, value) = (self.confirm(path)?, read());
            if stamp(path).is_ok_and(|after| after == before) {
                return value;
            }
        }
        Err(changed(path).into())
    }

    /// The checksum of the first version of `path`.
    pub fn checksum(&self, path: &Path) -> Result<String, InputError> {
        if let Some(sha256) = self.known().get(path).and_then(|first| first.sha256.clone()) {
            return Ok(sha256);
        }
        let stamp = self.confirm(path)?;
        let sha256 = checksum::of_path(path).map_err(unreadable(path))?;
        self.confirm(path)?;
        self.known().insert(path.to_owned(), Version { stamp, sha256: Some(sha256.clone()) });
        Ok(sha256)
    }
}

fn changed(path: &Path) -> InputError {
    InputError::new(
        path,
        "the file has changed since it was first read, and the results would mix two versions; put it back, or \
         run again from the start with the new one",
    )
}

fn unreadable(path: &Path) -> impl FnOnce(io::Error) -> InputError {
    move |error| InputError::new(path, error.to_string())
}

/// Differs whenever the file, or any file in the folder, has been written or replaced.
fn stamp(path: &Path) -> io::Result<u64> {
    let mut hasher = DefaultHasher::new();
    let files = if path.is_dir() { checksum::members(path)? } else { vec![(String::new(), path.to_owned())] };
    for (name, file) in files {
        let file = fs::metadata(file)?;
        (name, file.len(), file.modified().ok(), identity(&file)).hash(&mut hasher);
    }
    Ok(hasher.finish())
}

/// What tells apart two files of one size and one date, as `cp -p` and `rsync` make them.
#[cfg(unix)]
fn identity(file: &Metadata) -> impl Hash {
    use std::os::unix::fs::MetadataExt;
    (file.ino(), file.ctime(), file.ctime_nsec())
}

#[cfg(not(unix))]
fn identity(file: &Metadata) -> impl Hash {
    file.created().ok()
}
