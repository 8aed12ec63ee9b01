//! Why a world cannot be built.

use cachewave_formats::InputError;
use cachewave_params::Problem;

/// Bad input, in the scenario or in a file that it names.
#[derive(Clone, Debug)]
pub enum BuildError {
    /// A key of the scenario is at fault.
    Scenario(Problem),
    /// An input file is at fault.
    Input(InputError),
}

impl From<Problem> for BuildError {
    fn from(problem: Problem) -> Self {
        Self::Scenario(problem)
    }
}

impl From<InputError> for BuildError {
    fn from(error: InputError) -> Self {
        Self::Input(error)
    }
}

pub type Built<T> = Result<T, BuildError>;

/// Refuses the scenario at `key`.
pub fn refuse<T>(key: impl Into<String>, message: impl Into<String>) -> Built<T> {
    Err(Problem::new(key, message).into())
}
