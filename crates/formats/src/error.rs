//! The error that every reader returns, and the wording shared by its messages.

use std::fmt;
use std::path::{Path, PathBuf};

/// Why a file was refused.
#[derive(Debug, Clone)]
pub struct InputError {
    /// The file at fault.
    pub path: PathBuf,
    /// The line at fault, from 1, where there is one.
    pub line: Option<u64>,
    /// What was found and what was expected.
    pub message: String,
}

impl InputError {
    /// A fault of the file as a whole.
    pub fn new(path: &Path, message: impl Into<String>) -> Self {
        Self { path: path.to_owned(), line: None, message: message.into() }
    }

    /// A fault on one line.
    pub fn at(path: &Path, line: u64, message: impl Into<String>) -> Self {
        Self { line: Some(line), ..Self::new(path, message) }
    }
}

impl fmt::Display for InputError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            Some(line) => write!(f, "{}:{line}: {}", self.path.display(), self.message),
            None => write!(f, "{}: {}", self.path.display(), self.message),
        }
    }
}

impl std::error::Error for InputError {}

/// Text from a file as a message shows it: short, and without control characters for a terminal to obey.
pub(crate) fn quoted(text: &str) -> String {
    const SHOWN: usize = 60;
    if text.is_empty() {
        return "nothing".to_owned();
    }
    let shown: String = text.chars().take(SHOWN).map(|c| if c.is_control() { ' ' } else { c }).collect();
    format!("`{shown}{}`", if text.chars().nth(SHOWN).is_some() { "…" } else { "" })
}

/// The first few of `names`, quoted.
pub(crate) fn listed<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    let mut names = names.into_iter();
    let shown: Vec<String> = names.by_ref().take(12).map(quoted).collect();
    shown.join(", ") + if names.next().is_some() { ", …" } else { "" }
}

/// The usual form of a message.
pub(crate) fn found(text: &str, expected: &str) -> String {
    format!("found {}, expected {expected}", quoted(text))
}

/// The message for something that went over one of the [`limits`](crate::limits).
pub(crate) fn over_limit(limit: impl fmt::Display, what: &str) -> String {
    format!("over the limit of {limit} {what}")
}

/// The candidate that `word` is most likely a misspelling of.
pub(crate) fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    // Edit distance is quadratic, so long names and long lists are not searched.
    if word.len() > 64 {
        return None;
    }
    let word = word.to_lowercase();
    let allowed = word.chars().count().div_ceil(4);
    candidates
        .into_iter()
        .take(100_000)
        .filter(|candidate| candidate.len().abs_diff(word.len()) <= allowed)
        .map(|candidate| (strsim::osa_distance(&word, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= allowed)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, candidate)| candidate)
}

/// The end of a message that suggests the nearest name, or nothing if none is near.
pub(crate) fn suggestion<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> String {
    nearest(word, candidates).map(|name| format!("; did you mean {}?", quoted(name))).unwrap_or_default()
}
