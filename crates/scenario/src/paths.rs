//! Finding files whose names have passed through another operating system.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};

use unicode_normalization::UnicodeNormalization;

/// What file managers, file servers and version control leave in a folder, in lower case.
const LITTER: [&str; 14] = [
    ".ds_store",
    ".localized",
    ".appledouble",
    "icon\r",
    "__macosx",
    "thumbs.db",
    "desktop.ini",
    ".directory",
    "@eadir",
    "lost+found",
    ".ipynb_checkpoints",
    ".gitkeep",
    ".keep",
    ".gitignore",
];
const LITTER_PREFIXES: [&str; 4] = ["._", ".nfs", ".fuse_hidden", ".smbdelete"];

/// Whether a file of this name says nothing of what its folder is for.
pub fn is_litter(name: &OsStr) -> bool {
    let name = name.to_string_lossy().to_lowercase();
    LITTER.contains(&name.as_str()) || LITTER_PREFIXES.iter().any(|prefix| name.starts_with(prefix))
}

/// `name` with each accented letter as one character. macOS often stores the letter and its accent apart.
pub fn composed(name: &OsStr) -> String {
    name.to_string_lossy().nfc().collect()
}

/// `path` as the disk spells it, with Windows' backslashes and accents in either Unicode form. A path
/// that exists, and one that cannot be found, come back as they are.
pub fn on_disk(path: &Path) -> PathBuf {
    let with_slashes = || PathBuf::from(path.to_string_lossy().replace('\\', "/"));
    respelt(path).or_else(|| respelt(&with_slashes())).unwrap_or_else(|| path.to_owned())
}

fn respelt(path: &Path) -> Option<PathBuf> {
    if path.exists() {
        return Some(path.to_owned());
    }
    path.iter().try_fold(PathBuf::new(), |folder, name| {
        if folder.join(name).exists() {
            return Some(folder.join(name));
        }
        let (entries, wanted) = (fs::read_dir(Path::new(".").join(&folder)).ok()?, composed(name));
        let mut alike =
            entries.flatten().map(|entry| entry.file_name()).filter(|other| composed(other) == wanted);
        // Between two files that look the same there is no telling.
        alike.next().filter(|_| alike.next().is_none()).map(|name| folder.join(name))
    })
}
