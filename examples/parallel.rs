//! A forwarding strategy of your own: ask several next hops at once.

use std::num::NonZeroUsize;

use cachewave::App;
use cachewave::policy::{Choice, Strategy};

/// Sends each Interest to the best few next hops at once.
#[derive(Clone, serde::Serialize, serde::Deserialize, schemars::JsonSchema)]
struct Parallel {
    /// How many next hops to ask.
    ways: NonZeroUsize,
}

impl Strategy for Parallel {
    fn forward(&mut self, interest: &mut Choice<'_>) {
        if interest.is_pending {
            return;
        }
        let mut sent = 0;
        for &face in interest.next_hops {
            if sent < self.ways.get() && interest.send(face) {
                sent += 1;
            }
        }
    }
}

fn app() -> App {
    App::new().strategy("parallel", |params: &Parallel, _| params.clone())
}

fn main() -> std::process::ExitCode {
    app().main()
}

#[test]
fn two_ways_get_past_a_dead_link() -> Result<(), cachewave::Error> {
    // Node 3 of a square can reach the producer, node 0, by way of 1 or of 2.
    let scenario = cachewave::Scenario::parse(
        r#"
        run.requests = 10
        topology = { kind = "grid", rows = 2, columns = 2 }
        cache.capacity = 0
        workload.consumers = 3
        failures = [{ link = [0, 1], at = "0 s" }]
        forwarding.reroute_delay = "1 h"
        sweep."forwarding.strategy" = [{ kind = "parallel", ways = 1 }, { kind = "parallel", ways = 2 }]
        "#,
    )?;
    let points = app().run(&scenario)?.points;
    assert_eq!(points[0].mean("timed_out"), Some(10.0));
    assert_eq!(points[1].mean("served_producer"), Some(10.0));
    Ok(())
}
