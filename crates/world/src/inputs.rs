//! What the runs of a sweep share: files read once, and whatever is worked out from them alone.

use std::any::{Any, TypeId};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use crate::error::Built;

/// Values of one type to keep. Runs are ordered so that those which share one come together.
const KEPT: usize = 4;

type Cell = Arc<OnceLock<Built<Arc<dyn Any + Send + Sync>>>>;

/// A store of shared values, which also remembers the files that were read.
#[derive(Default)]
pub struct Inputs {
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    /// The most recently used last.
    values: Vec<(TypeId, String, Cell)>,
    files: Vec<PathBuf>,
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

    /// Records that `path` was read, and what its reader skipped, merged or guessed.
    pub(crate) fn record(&self, path: &Path, notes: &[String]) {
        let mut state = self.state();
        if !state.files.iter().any(|file| file == path) {
            state.files.push(path.to_owned());
        }
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        for note in notes.iter().map(|note| format!("{name}: {note}")) {
            if !state.notes.contains(&note) {
                state.notes.push(note);
            }
        }
    }

    /// The files and folders read so far.
    pub fn files(&self) -> Vec<PathBuf> {
        self.state().files.clone()
    }

    /// What their readers skipped, merged or guessed, each said once.
    pub fn notes(&self) -> Vec<String> {
        self.state().notes.clone()
    }
}
