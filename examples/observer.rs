//! A metric of your own: the share of requests served within a deadline.

use cachewave::App;
use cachewave::observe::{Directory, Happening, Observer, Step};
use cachewave::units::Duration;

/// Adds the metric `in_time`: the share of requests served within a deadline.
#[derive(serde::Serialize, serde::Deserialize, schemars::JsonSchema)]
struct Params {
    /// The longest latency that is in time.
    deadline: Duration,
}

struct InTime {
    deadline: Duration,
    requests: f64,
    in_time: f64,
}

impl Observer for InTime {
    fn step(&mut self, step: &Step, _: &Directory<'_>) {
        if let Happening::Ended { outcome, latency, .. } = step.event
            && step.measured
        {
            self.requests += 1.0;
            self.in_time += f64::from(outcome.is_served() && latency <= self.deadline);
        }
    }

    /// A value that is not finite, as with no requests, counts as undefined.
    fn metrics(&self) -> Vec<(String, f64)> {
        vec![("in_time".to_owned(), self.in_time / self.requests)]
    }
}

/// cachewave with this observer.
pub fn app() -> App {
    App::new().observer("in-time", |params: &Params| InTime {
        deadline: params.deadline,
        requests: 0.0,
        in_time: 0.0,
    })
}

fn main() -> std::process::ExitCode {
    app().main()
}
