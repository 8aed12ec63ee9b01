//! Storing everything, as CCN does by default, or nothing.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Built, Insertion, Passing};

/// Stores everything that passes (leave copy everywhere).
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct All {}

/// Stores nothing; the cache keeps what was prefilled or pushed.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Nothing {}

pub fn all(_: &All, (): &()) -> Built {
    Ok(Box::new(Constant(true)))
}

pub fn none(_: &Nothing, (): &()) -> Built {
    Ok(Box::new(Constant(false)))
}

struct Constant(bool);

impl Insertion for Constant {
    fn admit(&mut self, _: &Passing) -> bool {
        self.0
    }

    fn constant(&self) -> Option<bool> {
        Some(self.0)
    }
}
