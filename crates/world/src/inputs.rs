//! What the runs of a sweep share: files read once, and whatever is worked out from them alone.

use std::any::{Any, TypeId};
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use cachewave_formats::InputError;

use crate::error::Built;
use crate::versions::Versions;

/// Values of one type to keep. Runs are ordered so that those which share one come together.
const KEPT: usize = 4;

type Cell = Arc<OnceLock<Built<Arc<dyn Any + Send + Sync>>>>;

/// A store of shared values, which also holds each file to the version that was read first.
#[derive(Default)]
pub struct Inputs {
    state: Mutex<State>,
    versions: Versions,
}

#[derive(Default)]
struct State {
    /// The most recently used last.
    values: Vec<(TypeId, String, Cell)>,
    notes: Vec<String>,
}

impl Inputs {
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The value for `key`, made by the first caller while others wait.
    pub(crate) fn shared<T: Any + Send + Sync>(
        &self,
        key: String,
        make: impl FnOnce() -> Built<T>,
    ) -> Built<Arc<T>> {
        let kind = TypeId::of::<T>();
        let cell = {
            let values = &mut self.state().values;
            let found = values.iter().position(|value| value.0 == kind && value.1 == key);
            let cell = found.map_or_else(Cell::default, |place| values.remove(place).2);
            if values.iter().filter(|value| value.0 == kind).count() >= KEPT {
                values.iter().position(|value| value.0 == kind).map(|oldest| values.remove(oldest));
            }
            values.push((kind, key, Arc::clone(&cell)));
            cell
        };
        let value = cell.get_or_init(|| Ok(Arc::new(make()?))).clone()?;
        Ok(value.downcast().unwrap_or_else(|_| unreachable!("values are filed under their type")))
    }

    /// The same for a value that is `read` from the file at `path`, which must not have changed meanwhile.
    pub(crate) fn read<T: Any + Send + Sync>(
        &self,
        path: &Path,
        key: String,
        read: impl Fn() -> Built<T>,
    ) -> Built<Arc<T>> {
        self.shared(key, || self.versions.read(path, read))
    }

    /// Records what the reader of `path` skipped, merged or guessed.
    pub(crate) fn record(&self, path: &Path, notes: &[String]) {
        let mut state = self.state();
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        for note in notes.iter().map(|note| format!("{name}: {note}")) {
            if !state.notes.contains(&note) {
                state.notes.push(note);
            }
        }
    }

    /// The checksum of the version of `path` that is read, now or later.
    pub fn checksum(&self, path: &Path) -> Result<String, InputError> {
        self.versions.checksum(path)
    }

    /// Refuses a file that is no longer as it was when first read.
    pub fn confirm(&self, path: &Path) -> Result<(), InputError> {
        self.versions.confirm(path).map(drop)
    }

    /// What the readers skipped, merged or guessed, each said once.
    pub fn notes(&self) -> Vec<String> {
        self.state().notes.clone()
    }
}
