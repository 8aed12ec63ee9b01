//! Moving a whole draft into its result folder.
//!
//! A file is replaced or removed only if its checksum shows that cachewave wrote it just so. Anything else that is
//! in the way is moved to a folder `kept-N`. Every step can be taken again after an interruption.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use crate::ledger::{self, LIST, Ledger, SUMS};

/// So many of the files that were kept are named.
const MOST_NAMED: usize = 5;

struct Move<'a> {
    folder: &'a Path,
    old: Ledger,
    new: Ledger,
    /// Where what is in the way goes, once there is something.
    shelter: Option<PathBuf>,
    /// The files that are known not to be cachewave's, and those of which that cannot be told.
    foreign: Vec<PathBuf>,
    unproven: usize,
}

/// Puts the files of `draft` in the place of the earlier ones in `folder`.
pub fn install(draft: &Path, folder: &Path) -> io::Result<()> {
    let (old, new) = (Ledger::read(folder), Ledger::read(draft));
    let mut moving = Move { folder, old, new, shelter: None, foreign: Vec::new(), unproven: 0 };
    let done = moving.remove_stale().and_then(|()| moving.bring_in(draft));
    moving.tell();
    done
}

/// The files in and below `root`, relative to it.
pub fn files_in(root: &Path) -> io::Result<Vec<PathBuf>> {
    let (mut files, mut open) = (Vec::new(), vec![PathBuf::new()]);
    while let Some(inner) = open.pop() {
        for entry in fs::read_dir(root.join(&inner))? {
            let entry = entry?;
            if entry.file_type()?.is_dir() { &mut open } else { &mut files }
                .push(inner.join(entry.file_name()));
        }
    }
    files.sort();
    Ok(files)
}

/// The folders that `name` lies in, the innermost first.
fn parents(name: &Path) -> impl Iterator<Item = &Path> {
    name.ancestors().skip(1).filter(|parent| !parent.as_os_str().is_empty())
}

impl Move<'_> {
    fn remove_stale(&mut self) -> io::Result<()> {
        let stale: Vec<PathBuf> =
            self.old.names().filter(|name| !self.new.lists(name)).map(Path::to_owned).collect();
        for name in stale {
            self.keep_unless_ours(&name)?;
            drop(fs::remove_file(self.folder.join(&name)));
            parents(&name).for_each(|parent| drop(fs::remove_dir(self.folder.join(parent))));
        }
        Ok(())
    }

    fn bring_in(&mut self, draft: &Path) -> io::Result<()> {
        for name in files_in(draft)?.iter().filter(|name| *name != LIST && *name != SUMS) {
            for parent in parents(name).filter(|parent| !self.folder.join(parent).is_dir()) {
                self.keep_unless_ours(parent)?;
            }
            self.keep_unless_ours(name)?;
            put(&draft.join(name), &self.folder.join(name))?;
        }
        // The list goes last, since a draft that has one is still to be moved.
        let ledger = [SUMS, LIST].into_iter().filter(|name| draft.join(name).exists());
        ledger.into_iter().try_for_each(|name| fs::rename(draft.join(name), self.folder.join(name)))
    }

    fn keep_unless_ours(&mut self, name: &Path) -> io::Result<()> {
        let path = self.folder.join(name);
        let Ok(found) = fs::symlink_metadata(&path) else { return Ok(()) };
        let sum = found.is_file().then(|| ledger::sum(self.folder, name).ok()).flatten();
        if sum.is_some() && [self.old.sum_of(name), self.new.sum_of(name)].contains(&sum.as_deref()) {
            return Ok(());
        }
        let free = || {
            let names = (1..).map(|number| self.folder.join(format!("kept-{number}")));
            names.into_iter().find(|path| fs::symlink_metadata(path).is_err()).unwrap_or_default()
        };
        put(&path, &self.shelter.get_or_insert_with(free).join(name))?;
        if self.old.lists(name) && self.old.sum_of(name).is_none() {
            self.unproven += 1;
        } else {
            self.foreign.push(name.to_owned());
        }
        Ok(())
    }

    fn tell(&self) {
        let Some(shelter) = self.shelter.as_deref().map(Path::display) else { return };
        if !self.foreign.is_empty() {
            let mut named: Vec<String> =
                self.foreign.iter().take(MOST_NAMED).map(|name| name.display().to_string()).collect();
            named.extend(
                (self.foreign.len() > MOST_NAMED)
                    .then(|| format!("and {} more", self.foreign.len() - MOST_NAMED)),
            );
            tracing::warn!(
                "edited or added since cachewave wrote the folder, and so kept in {shelter}: {}",
                named.join(", ")
            );
        }
        if self.unproven > 0 {
            tracing::warn!(
                "the earlier results have no checksums to show whether they were edited, so the files that differ, {} in \
                 all, are kept in {shelter}",
                self.unproven
            );
        }
    }
}

fn put(from: &Path, to: &Path) -> io::Result<()> {
    to.parent().map_or(Ok(()), fs::create_dir_all)?;
    fs::rename(from, to)
}
