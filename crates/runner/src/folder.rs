//! Writing into a result folder without ever losing what is there.
//!
//! New files are drafted in a hidden work folder. One rename marks the draft as whole, and only then
//! are its files moved into place; if that is interrupted, the next command to open the folder
//! finishes it.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use cachewave_scenario::paths::is_litter;

use crate::install::{files_in, install};
use crate::ledger::{LIST, Ledger};
use crate::{Error, Holding};

const WORK: &str = ".cachewave-work";

/// A result folder that this process is writing.
pub struct Folder {
    path: PathBuf,
    lock: File,
}

pub fn is_unfinished(path: &Path) -> bool {
    path.join(WORK).is_dir()
}

/// Refuses a path that is neither new, nor empty, nor written by cachewave.
fn check_owner(path: &Path) -> Result<(), Error> {
    let is_empty = |entries: fs::ReadDir| entries.flatten().all(|entry| is_litter(&entry.file_name()));
    let is_free = !path.exists() || fs::read_dir(path).is_ok_and(is_empty);
    if is_free || is_unfinished(path) || path.join(LIST).is_file() || Holding::of(path).is_some() {
        return Ok(());
    }
    let what = if path.is_dir() { "holds files that cachewave did not write" } else { "is a file" };
    Err(Error::BadInput(format!("{} {what}; choose a new or empty folder with --out", path.display())))
}

impl Folder {
    /// Says whether `path` may be written with such `results`, without touching it.
    pub fn check(path: &Path, results: &Holding) -> Result<(), Error> {
        check_owner(path).and_then(|()| results.check_place(path))
    }

    /// Takes `path` for new `results`.
    pub fn claim_for(path: &Path, results: &Holding) -> Result<Self, Error> {
        Self::check(path, results)?;
        let folder = Self::claim(path)?;
        // Another process may have finished in between, or claiming may have finished its move.
        match results.check_place(path) {
            Ok(()) => Ok(folder),
            Err(error) => {
                folder.release();
                Err(error)
            }
        }
    }

    /// Takes `path`, which must be new, empty, or written by cachewave.
    pub fn claim(path: &Path) -> Result<Self, Error> {
        check_owner(path)?;
        let lock =
            fs::create_dir_all(path.join(WORK)).and_then(|()| File::create(path.join(WORK).join("lock")));
        let lock = lock.map_err(Error::writing(path))?;
        // Some cluster file systems have no locks. There, two runs in one folder go unnoticed.
        if let Err(TryLockError::WouldBlock) = lock.try_lock() {
            return Err(Error::BadInput(format!(
                "another cachewave is writing to {}; choose another folder with --out",
                path.display()
            )));
        }
        recover(path)?;
        Ok(Self { path: path.to_owned(), lock })
    }

    /// Where unfinished sweeps save their runs.
    pub(crate) fn saved_runs(&self) -> PathBuf {
        self.path.join(WORK).join("runs")
    }

    /// Has `write` fill an empty draft folder, and puts its files in the place of the earlier ones.
    pub fn replace(self, write: impl FnOnce(&Path) -> Result<(), Error>) -> Result<(), Error> {
        self.amend(&|_| false, write)
    }

    /// The same, but earlier files for which `stays` holds are kept.
    pub fn amend(
        self,
        stays: &dyn Fn(&Path) -> bool,
        write: impl FnOnce(&Path) -> Result<(), Error>,
    ) -> Result<(), Error> {
        self.commit(stays, write).map(|()| self.release())
    }

    /// Replaces the earlier files with a sweep's, and then drops the saved runs.
    pub(crate) fn finish_sweep(self, write: impl FnOnce(&Path) -> Result<(), Error>) -> Result<(), Error> {
        self.commit(&|_| false, write)?;
        drop(clear(&self.saved_runs()));
        self.release();
        Ok(())
    }

    /// Removes the work folder unless it holds saved runs. The results are in place, so nothing here is a failure.
    fn release(self) {
        // NFS keeps a file that is removed while open, under another name, and so the folder too.
        drop(self.lock);
        drop(fs::remove_file(self.path.join(WORK).join("lock")));
        drop(fs::remove_dir(self.path.join(WORK)));
    }

    fn commit(
        &self,
        stays: &dyn Fn(&Path) -> bool,
        write: impl FnOnce(&Path) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let draft = self.path.join(WORK).join("draft");
        clear(&draft).and_then(|()| fs::create_dir(&draft)).map_err(Error::writing(&draft))?;
        let seal = || {
            let names = files_in(&draft)?;
            names.iter().try_for_each(|name| sync(&draft.join(name)))?;
            Ledger::write(&draft, &names, Ledger::read(&self.path), stays)?;
            fs::rename(&draft, self.path.join(WORK).join("whole"))
        };
        // A draft that failed gives its space back, which matters most when the disk is full.
        write(&draft)
            .and_then(|()| seal().map_err(Error::writing(&draft)))
            .inspect_err(|_| drop(clear(&draft)))?;
        recover(&self.path)
    }
}

/// Moves a whole draft's files into place, if there is one.
pub fn recover(path: &Path) -> Result<(), Error> {
    let whole = path.join(WORK).join("whole");
    if whole.join(LIST).is_file() {
        install(&whole, path).map_err(|error| {
            Error::Failed(format!("cannot move the new results from {} into place: {error}", whole.display()))
        })?;
    }
    drop(clear(&whole));
    Ok(())
}

/// Has the file written to the disk, where the file system can do that.
fn sync(path: &Path) -> io::Result<()> {
    match File::options().write(true).open(path)?.sync_all() {
        Err(error) if matches!(error.kind(), ErrorKind::Unsupported | ErrorKind::InvalidInput) => Ok(()),
        done => done,
    }
}

fn clear(path: &Path) -> io::Result<()> {
    if path.exists() { fs::remove_dir_all(path) } else { Ok(()) }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn write(folder: &Path, files: &[(&str, &str)]) -> Result<(), Error> {
        for (name, text) in files {
            fs::create_dir_all(folder.join(name).parent().unwrap()).unwrap();
            fs::write(folder.join(name), text).unwrap();
        }
        Ok(())
    }

    #[test]
    fn only_a_whole_draft_replaces_and_only_our_own_files() {
        let temp = tempfile::tempdir().unwrap();
        let (path, read) = (temp.path(), |name: &str| fs::read_to_string(temp.path().join(name)).ok());
        Folder::claim(path)
            .unwrap()
            .replace(|draft| write(draft, &[("a", "old"), ("figures/b", "old")]))
            .unwrap();
        write(path, &[("notes.txt", "mine")]).unwrap();
        let failing =
            |draft: &Path| write(draft, &[("a", "half")]).and(Err(Error::Failed("no space".into())));
        assert!(Folder::claim(path).unwrap().replace(failing).is_err());
        assert_eq!(read("a").unwrap(), "old");
        Folder::claim(path).unwrap().replace(|draft| write(draft, &[("a", "new")])).unwrap();
        assert_eq!(
            ["a", "figures/b", "notes.txt"].map(read),
            [Some("new".into()), None, Some("mine".into())]
        );
    }

    #[test]
    fn an_interrupted_move_is_finished_by_the_next_reader() {
        let temp = tempfile::tempdir().unwrap();
        write(temp.path(), &[("a", "new"), ("b", "old"), (LIST, "a\nb\n")]).unwrap();
        write(&temp.path().join(WORK).join("whole"), &[("b", "new"), (LIST, "a\nb\n")]).unwrap();
        recover(temp.path()).unwrap();
        assert_eq!(
            ["a", "b"].map(|name| fs::read_to_string(temp.path().join(name)).unwrap()),
            ["new", "new"]
        );
    }

    #[test]
    fn two_writers_cannot_share_a_folder() {
        let temp = tempfile::tempdir().unwrap();
        let _first = Folder::claim(temp.path()).unwrap();
        assert!(
            Folder::claim(temp.path()).is_err_and(|error| error.to_string().contains("another cachewave"))
        );
    }
}
