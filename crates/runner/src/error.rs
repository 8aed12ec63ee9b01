//! Why a command failed.

use std::path::Path;

use cachewave_formats::InputError;
use cachewave_scenario::ScenarioError;

/// A failure, with a message for the user.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The scenario, a file that it names or an argument is wrong. The command line exits with 2.
    #[error("{0}")]
    BadInput(String),
    /// Anything else, such as a full disk. The command line exits with 1.
    #[error("{0}")]
    Failed(String),
}

impl Error {
    /// Makes the error for a file that could not be written.
    #[doc(hidden)]
    pub fn writing(path: &Path) -> impl FnOnce(std::io::Error) -> Self {
        move |error| {
            Self::Failed(format!(
                "cannot write {}: {error}; any earlier results are as they were",
                path.display()
            ))
        }
    }
}

#[doc(hidden)]
impl From<ScenarioError> for Error {
    fn from(error: ScenarioError) -> Self {
        Self::BadInput(error.to_string())
    }
}

#[doc(hidden)]
impl From<InputError> for Error {
    fn from(error: InputError) -> Self {
        Self::BadInput(error.to_string())
    }
}
