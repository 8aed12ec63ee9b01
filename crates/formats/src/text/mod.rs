//! The input layer under every reader: compression, encodings, line endings and comments.

mod bytes;
mod decode;
mod head;
mod lines;

use std::path::Path;

pub(crate) use bytes::Bytes;
pub(crate) use decode::Text;
pub(crate) use head::Head;
pub(crate) use lines::{Lines, is_comment, is_spreadsheet_error, without_comment};

use crate::error::over_limit;
use crate::{InputError, limits};

/// A whole text file.
#[derive(Debug, Clone)]
pub struct Decoded {
    /// The text, with `\n` for every line ending and no byte-order mark.
    pub text: String,
    /// What was guessed about the encoding.
    pub notes: Vec<String>,
}

/// Reads a text file whole, decompressed and decoded, up to [`limits::TEXT_BYTES`].
pub fn read_to_string(path: &Path) -> Result<Decoded, InputError> {
    let mut source = Text::open(path)?;
    let mut text = String::new();
    while source.append_to(&mut text).map_err(|error| InputError::new(path, error.to_string()))? {
        if text.len() > limits::TEXT_BYTES {
            return Err(InputError::new(path, over_limit(limits::TEXT_BYTES >> 20, "MiB in a text file")));
        }
        if source.has_nul() {
            return Err(InputError::new(path, lines::BINARY));
        }
    }
    Ok(Decoded { text, notes: source.notes().finish() })
}
