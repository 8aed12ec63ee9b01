//! Errors that point at a line.

use std::fmt;

use cachewave_formats::InputError;

/// Bad input, with its place.
#[derive(Clone, Debug, PartialEq)]
pub struct ScenarioError {
    /// The file at fault.
    pub file: String,
    /// The line, from 1, where one is to blame.
    pub line: Option<usize>,
    /// What was found and what was expected.
    pub message: String,
    /// The text of that line.
    pub excerpt: Option<String>,
}

impl ScenarioError {
    /// An error at `line` of `text`.
    pub fn at(file: &str, text: &str, line: Option<usize>, message: String) -> Self {
        let excerpt = line.and_then(|line| text.lines().nth(line.checked_sub(1)?));
        let excerpt =
            excerpt.map(|text| text.trim_end().chars().filter(|c| !c.is_control()).take(160).collect());
        Self { file: file.to_owned(), line, message, excerpt }
    }
}

impl From<InputError> for ScenarioError {
    fn from(error: InputError) -> Self {
        let line = error.line.map(|line| line as usize);
        Self { file: error.path.display().to_string(), line, message: error.message, excerpt: None }
    }
}

impl fmt::Display for ScenarioError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            Some(line) => write!(f, "{}:{line}: {}", self.file, self.message)?,
            None => write!(f, "{}: {}", self.file, self.message)?,
        }
        match (self.line, &self.excerpt) {
            (Some(line), Some(excerpt)) => write!(f, "\n{line:>5} | {excerpt}"),
            _ => Ok(()),
        }
    }
}

impl std::error::Error for ScenarioError {}
