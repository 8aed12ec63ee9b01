//! SHA-256 of texts, files and folders.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader};
use std::path::{Path, PathBuf};

use cachewave_scenario::paths::{composed, is_litter};
use sha2::{Digest, Sha256};

/// The levels of a folder that count. It also ends a loop of links.
const DEEPEST: usize = 5;

fn hex(hasher: Sha256) -> String {
    hasher.finalize().iter().map(|byte| format!("{byte:02x}")).collect()
}

/// Of `text`.
pub fn of_text(text: &str) -> String {
    hex(Sha256::new_with_prefix(text))
}

/// Of a file's bytes, or of the names and checksums of the files in a folder.
pub fn of_path(path: &Path) -> io::Result<String> {
    if path.is_dir() {
        return of_files(members(path)?);
    }
    let (mut hasher, mut file) = (Sha256::new(), BufReader::with_capacity(1 << 16, File::open(path)?));
    while let block @ [_, ..] = file.fill_buf()? {
        hasher.update(block);
        let length = block.len();
        file.consume(length);
    }
    Ok(hex(hasher))
}

/// Of a folder as the first release saw it: the visible files directly in it, named as on disk.
pub fn of_top_level(folder: &Path) -> io::Result<String> {
    let mut names =
        fs::read_dir(folder)?.map(|entry| Ok(entry?.file_name())).collect::<io::Result<Vec<_>>>()?;
    names.retain(|name| !name.as_encoded_bytes().starts_with(b".") && folder.join(name).is_file());
    of_files(names.iter().map(|name| (name.to_string_lossy().into_owned(), folder.join(name))).collect())
}

fn of_files(mut files: Vec<(String, PathBuf)>) -> io::Result<String> {
    files.sort();
    let line = |(name, path): &(String, PathBuf)| Ok(format!("{}  {name}\n", of_path(path)?));
    Ok(of_text(&files.iter().map(line).collect::<io::Result<String>>()?))
}

/// The visible files in and below `folder`, each with a name that is the same on every system.
pub(crate) fn members(folder: &Path) -> io::Result<Vec<(String, PathBuf)>> {
    let (mut files, mut open) = (Vec::new(), vec![(String::new(), folder.to_owned(), 1)]);
    while let Some((prefix, folder, level)) = open.pop() {
        let names = match fs::read_dir(&folder) {
            Ok(entries) => entries.map(|entry| Ok(entry?.file_name())).collect::<io::Result<Vec<_>>>()?,
            // No reader can have looked into it either.
            Err(_) if level > 1 => continue,
            Err(error) => return Err(error),
        };
        // Results and the logs of shards may be written beside the files that they come from.
        let is_output = names.iter().any(|name| name.as_encoded_bytes().starts_with(b".cachewave-"))
            || folder.extension().is_some_and(|extension| extension == "shards");
        if is_output && level > 1 {
            continue;
        }
        for name in names.iter().filter(|name| !name.as_encoded_bytes().starts_with(b".") && !is_litter(name))
        {
            let (path, name) = (folder.join(name), format!("{prefix}{}", composed(name)));
            if path.is_file() {
                files.push((name, path));
            } else if path.is_dir() && level < DEEPEST {
                open.push((name + "/", path, level + 1));
            }
        }
    }
    files.sort();
    Ok(files)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_folders_checksum_follows_its_data_at_any_level_and_nothing_else() {
        let temp = tempfile::tempdir().unwrap();
        let (folder, sum) = (temp.path(), || of_path(temp.path()).unwrap());
        let write = |name: &str| {
            fs::create_dir_all(folder.join(name).parent().unwrap()).unwrap();
            fs::write(folder.join(name), "1").unwrap();
        };
        write("caf\u{e9}.txt");
        let flat = sum();
        assert_eq!(flat, of_top_level(folder).unwrap());
        fs::rename(folder.join("caf\u{e9}.txt"), folder.join("cafe\u{301}.txt")).unwrap();
        ["Thumbs.db", "out/.cachewave-files", "out/summary.csv", "out.shards/merge.log"]
            .into_iter()
            .for_each(write);
        assert_eq!(sum(), flat);
        write("000/Trajectory/1.plt");
        assert_ne!(sum(), flat);
    }
}
