//! Splits decoded text into numbered lines.

use std::path::{Path, PathBuf};

use super::Text;
use crate::error::over_limit;
use crate::notes::Notes;
use crate::{InputError, limits};

pub(super) const BINARY: &str = "found binary data (a zero byte), expected text";

/// A cursor on the lines of a file.
pub(crate) struct Lines {
    path: PathBuf,
    source: Text,
    buffer: String,
    /// Where the current line lies in `buffer`, and where the next begins.
    start: usize,
    end: usize,
    next: usize,
    number: u64,
}

impl Lines {
    pub fn open(path: &Path) -> Result<Self, InputError> {
        let source = Text::open(path)?;
        Ok(Self {
            path: path.to_owned(),
            source,
            buffer: String::new(),
            start: 0,
            end: 0,
            next: 0,
            number: 0,
        })
    }

    /// Moves to the next line, blank or not, or returns false at the end of the file.
    pub fn advance(&mut self) -> Result<bool, InputError> {
        self.number += 1;
        self.start = self.next;
        let mut searched = self.start;
        loop {
            let newline = memchr::memchr(b'\n', &self.buffer.as_bytes()[searched..]);
            self.end = newline.map_or(self.buffer.len(), |at| searched + at);
            if self.end - self.start > limits::LINE_BYTES {
                let limit = over_limit(limits::LINE_BYTES, "bytes in a line");
                return Err(self.error(if self.source.has_nul() {
                    format!("{BINARY}, and {limit}")
                } else {
                    limit
                }));
            }
            if newline.is_some() {
                self.next = self.end + 1;
                break;
            }
            self.buffer.drain(..self.start);
            searched = self.buffer.len();
            (self.start, self.end, self.next) = (0, 0, searched);
            if !self
                .source
                .append_to(&mut self.buffer)
                .map_err(|error| InputError::new(&self.path, error.to_string()))?
            {
                self.end = searched;
                if searched == 0 {
                    return Ok(false);
                }
                break;
            }
        }
        // Files joined end to end keep their byte-order marks.
        if self.text().starts_with('\u{feff}') {
            self.start += '\u{feff}'.len_utf8();
        }
        // BRITE's C++ generator leaves a string terminator on its `Model` lines.
        if self.source.has_nul() && self.text().contains('\0') && !self.text().starts_with("Model") {
            return Err(self.error(BINARY));
        }
        Ok(true)
    }

    /// The current line, untrimmed. After a refusal for length, it is the line's beginning.
    pub fn text(&self) -> &str {
        &self.buffer[self.start..self.end]
    }

    pub fn number(&self) -> u64 {
        self.number
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// A fault on the current line.
    pub fn error(&self, message: impl Into<String>) -> InputError {
        InputError::at(&self.path, self.number, message)
    }

    pub fn notes(&self) -> Notes {
        self.source.notes()
    }

    /// Calls `read` with the text and number of each line that is not blank once trimmed of its comment,
    /// and places its complaint on that line.
    pub fn for_each(
        path: &Path,
        mut read: impl FnMut(&str, u64) -> Result<(), String>,
    ) -> Result<Notes, InputError> {
        let mut lines = Self::open(path)?;
        while lines.advance()? {
            let text = without_comment(lines.text());
            if !text.is_empty() {
                read(text, lines.number).map_err(|message| lines.error(message))?;
            }
        }
        Ok(lines.notes())
    }
}

/// Whether a trimmed line is a comment. `%` and `//` need a space after them, since a URL may begin so.
pub(crate) fn is_comment(line: &str) -> bool {
    let marked = |mark| {
        line.strip_prefix(mark)
            .is_some_and(|rest: &str| rest.is_empty() || rest.starts_with([' ', '\t', '%']))
    };
    (line.starts_with('#') && !is_spreadsheet_error(line)) || marked("%") || marked("//")
}

/// A line trimmed, and cut at a `#` that begins a word outside quotes.
pub(crate) fn without_comment(line: &str) -> &str {
    let line = line.trim();
    if is_comment(line) {
        return "";
    }
    let mut from = 0;
    while let Some(at) = memchr::memchr2(b'#', b'"', &line.as_bytes()[from..]).map(|at| from + at) {
        from = at + 1;
        if at > 0 && !line[..at].ends_with([' ', '\t']) {
            continue;
        }
        if line.as_bytes()[at] == b'#' {
            return line[..at].trim_end();
        }
        from += line[from..].find('"').map_or(0, |length| length + 1);
    }
    line
}

/// Whether text begins with what a spreadsheet shows for a failed formula, which is a broken cell and no comment.
pub(crate) fn is_spreadsheet_error(text: &str) -> bool {
    const ERRORS: [&str; 8] = ["N/A", "DIV/0!", "VALUE!", "REF!", "NAME?", "NUM!", "NULL!", "SPILL!"];
    text.strip_prefix('#').is_some_and(|rest| ERRORS.iter().any(|error| rest.starts_with(error)))
}
