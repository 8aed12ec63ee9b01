//! An insertion policy of your own: store only what came from far away.

use cachewave::App;
use cachewave::policy::{Insertion, Passing};

/// Stores Data that has crossed at least so many links.
#[derive(Clone, serde::Serialize, serde::Deserialize, schemars::JsonSchema)]
struct FarEnough {
    /// The fewest links.
    hops: u32,
}

impl Insertion for FarEnough {
    fn admit(&mut self, data: &Passing) -> bool {
        data.hops >= self.hops
    }
}

/// cachewave with this policy.
pub fn app() -> App {
    App::new().insertion("far-enough", FarEnough::clone)
}

fn main() -> std::process::ExitCode {
    app().main()
}
