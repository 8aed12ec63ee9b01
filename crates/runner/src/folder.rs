//! Writing into a result folder without ever losing what is there.
//!
//! New files are drafted in a hidden work folder. One rename marks the draft as whole, and only then
//! are its files moved into place; if that is interrupted, the next command to open the folder
//! finishes it. Files that cachewave did not write are never touched.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Component, Path, PathBuf};

use crate::Error;
use crate::manifest::{MANIFEST, TOOL};

const WORK: &str = ".cachewave-work";
/// Lists the files that cachewave wrote, so that those a new run lacks can be removed.
const LIST: &str = ".cachewave-files";

/// A result folder that this process is writing.
pub struct Folder {
    path: PathBuf,
    _lock: File,
}

pub fn is_unfinished(path: &Path) -> bool {
    path.join(WORK).is_dir()
}

fn is_ours(path: &Path) -> bool {
    let manifest = || serde_json::from_slice::<serde_json::Value>(&fs::read(path.join(MANIFEST)).ok()?).ok();
    is_unfinished(path)
        || path.join(LIST).is_file()
        || manifest().is_some_and(|manifest| manifest["tool"] == TOOL)
}

impl Folder {
    /// Says whether `path` may be written, without touching it.
    pub fn check(path: &Path) -> Result<(), Error> {
        let is_free = !path.exists() || fs::read_dir(path).is_ok_and(|mut entries| entries.next().is_none());
        if is_free || is_ours(path) {
            return Ok(());
        }
        let what = if path.is_dir() { "holds files that cachewave did not write" } else { "is a file" };
        Err(Error::BadInput(format!("{} {what}; choose a new or empty folder with --out", path.display())))
    }

    /// Takes `path`, which must be new, empty, or written by cachewave.
    pub fn claim(path: &Path) -> Result<Self, Error> {
        Self::check(path)?;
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
        Ok(Self { path: path.to_owned(), _lock: lock })
    }

    /// The folder for the finished runs of the sweep called `key`. Those of any other are removed.
    pub(crate) fn runs(&self, key: &str) -> Result<PathBuf, Error> {
        let (all, own) = (self.path.join(WORK).join("runs"), self.path.join(WORK).join("runs").join(key));
        if !own.is_dir() {
            clear(&all).and_then(|()| fs::create_dir_all(&own)).map_err(Error::writing(&own))?;
        }
        Ok(own)
    }

    /// Has `write` fill an empty draft folder, and puts its files in the place of the earlier ones.
    pub fn replace(self, write: impl FnOnce(&Path) -> Result<(), Error>) -> Result<(), Error> {
        self.commit(&|_| false, write)?;
        clear(&self.path.join(WORK)).map_err(Error::writing(&self.path))
    }

    /// The same, but earlier files for which `stays` holds are kept, and so are an unfinished sweep's runs.
    pub fn amend(
        self,
        stays: &dyn Fn(&Path) -> bool,
        write: impl FnOnce(&Path) -> Result<(), Error>,
    ) -> Result<(), Error> {
        self.commit(stays, write)?;
        let work = self.path.join(WORK);
        if work.join("runs").exists() { Ok(()) } else { clear(&work).map_err(Error::writing(&work)) }
    }

    fn commit(
        &self,
        stays: &dyn Fn(&Path) -> bool,
        write: impl FnOnce(&Path) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let draft = self.path.join(WORK).join("draft");
        clear(&draft).and_then(|()| fs::create_dir(&draft)).map_err(Error::writing(&draft))?;
        let seal = || {
            let mut names = Vec::new();
            walk(&draft, Path::new(""), &mut names)?;
            names
                .iter()
                .try_for_each(|name| File::options().write(true).open(draft.join(name))?.sync_all())?;
            names.extend(listed(&self.path).into_iter().filter(|name| stays(name)));
            names.sort();
            names.dedup();
            fs::write(
                draft.join(LIST),
                names.iter().map(|name| format!("{}\n", name.display())).collect::<String>(),
            )?;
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
    let finish = || {
        if whole.join(LIST).is_file() {
            let (new, mut names) = (listed(&whole), Vec::new());
            for stale in listed(path).into_iter().filter(|name| new.binary_search(name).is_err()) {
                drop(fs::remove_file(path.join(&stale)));
                stale
                    .parent()
                    .filter(|parent| *parent != Path::new(""))
                    .into_iter()
                    .for_each(|parent| drop(fs::remove_dir(path.join(parent))));
            }
            walk(&whole, Path::new(""), &mut names)?;
            names.sort_by_key(|name| name == Path::new(LIST));
            for name in names {
                fs::create_dir_all(path.join(&name).parent().unwrap_or(path))?;
                fs::rename(whole.join(&name), path.join(&name))?;
            }
        }
        clear(&whole)
    };
    finish().map_err(|error| {
        Error::Failed(format!("cannot move the new results from {} into place: {error}", whole.display()))
    })
}

/// The files that `folder` lists as cachewave's, in order. None lies outside it.
fn listed(folder: &Path) -> Vec<PathBuf> {
    let list = fs::read_to_string(folder.join(LIST)).unwrap_or_default();
    let is_inside = |name: &PathBuf| name.components().all(|part| matches!(part, Component::Normal(_)));
    list.lines().map(PathBuf::from).filter(is_inside).collect()
}

fn walk(root: &Path, inner: &Path, names: &mut Vec<PathBuf>) -> io::Result<()> {
    for entry in fs::read_dir(root.join(inner))? {
        let entry = entry?;
        let name = inner.join(entry.file_name());
        if entry.file_type()?.is_dir() { walk(root, &name, names)? } else { names.push(name) }
    }
    Ok(())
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
