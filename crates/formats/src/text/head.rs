//! The first lines of a file, from which its format is told.

use std::path::{Path, PathBuf};

use super::{Lines, is_comment, without_comment};
use crate::{InputError, limits};

const LINES: usize = 1000;
const BYTES: usize = 256 << 10;
/// Comments kept from above the first line, since one of them may name the columns.
const COMMENTS: usize = 50;

/// The first lines that are neither blank nor comments. There is at least one.
pub(crate) struct Head {
    pub path: PathBuf,
    /// Line numbers and untrimmed text.
    pub lines: Vec<(u64, String)>,
    pub comments: Vec<(u64, String)>,
}

impl Head {
    pub fn read(path: &Path) -> Result<Self, InputError> {
        let mut head = Self { path: path.to_owned(), lines: Vec::new(), comments: Vec::new() };
        let mut lines = Lines::open(path)?;
        let mut bytes = 0;
        while head.lines.len() < LINES && bytes < BYTES {
            match lines.advance() {
                Ok(true) => {}
                Ok(false) => break,
                Err(error) => {
                    // XML, JSON and GML may come as one line of any length.
                    head.lines.push((lines.number(), lines.text().to_owned()));
                    let markup = head.is_markup() || head.first().starts_with("graph");
                    return if markup && lines.text().len() > limits::LINE_BYTES {
                        Ok(head)
                    } else {
                        Err(error)
                    };
                }
            }
            let trimmed = lines.text().trim();
            if is_comment(trimmed) {
                if head.lines.is_empty() && head.comments.len() < COMMENTS {
                    head.comments.push((lines.number(), trimmed.to_owned()));
                }
            } else if !trimmed.is_empty() {
                bytes += lines.text().len();
                head.lines.push((lines.number(), lines.text().to_owned()));
            }
        }
        if head.lines.is_empty() {
            return Err(InputError::new(path, "the file is empty, or holds only comments"));
        }
        Ok(head)
    }

    /// The lines, trimmed and without their comments.
    pub fn texts(&self) -> impl Iterator<Item = &str> {
        self.lines.iter().map(|(_, text)| without_comment(text))
    }

    pub fn first(&self) -> &str {
        self.texts().next().unwrap_or_default()
    }

    /// Whether more than half of the lines pass `test`, so that a broken one does not hide the format.
    pub fn mostly(&self, test: impl Fn(&str) -> bool) -> bool {
        2 * self.texts().filter(|text| test(text)).count() > self.lines.len()
    }

    /// Whether it is XML or JSON, and so no table.
    pub fn is_markup(&self) -> bool {
        self.first().starts_with(['<', '{'])
    }

    /// Whether a comment above the first line passes `test`.
    pub fn has_comment(&self, test: impl Fn(&str) -> bool) -> bool {
        self.comments.iter().any(|(_, text)| test(text))
    }

    /// Whether the file may have more lines than these.
    pub fn is_partial(&self) -> bool {
        self.lines.len() >= LINES || self.lines.iter().map(|(_, text)| text.len()).sum::<usize>() >= BYTES
    }

    /// A fault on the first line.
    pub fn error(&self, message: impl Into<String>) -> InputError {
        InputError::at(&self.path, self.lines[0].0, message)
    }
}
