//! SHA-256 of inputs.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader};
use std::path::Path;

use sha2::{Digest, Sha256};

fn hex(hasher: Sha256) -> String {
    hasher.finalize().iter().map(|byte| format!("{byte:02x}")).collect()
}

pub fn of_text(text: &str) -> String {
    hex(Sha256::new_with_prefix(text))
}

/// Of a file's bytes, or of the names and checksums of a folder's visible files.
pub fn of_path(path: &Path) -> io::Result<String> {
    let mut hasher = Sha256::new();
    if path.is_dir() {
        let mut files =
            fs::read_dir(path)?.map(|entry| Ok(entry?.file_name())).collect::<io::Result<Vec<_>>>()?;
        files.retain(|name| !name.as_encoded_bytes().starts_with(b".") && path.join(name).is_file());
        files.sort();
        for name in files {
            hasher.update(format!("{}  {}\n", of_path(&path.join(&name))?, name.to_string_lossy()));
        }
        return Ok(hex(hasher));
    }
    let mut file = BufReader::with_capacity(1 << 16, File::open(path)?);
    while let block @ [_, ..] = file.fill_buf()? {
        hasher.update(block);
        let length = block.len();
        file.consume(length);
    }
    Ok(hex(hasher))
}
