//! `[forwarding]`.

use cachewave_params::{Count, Duration, NamedPart};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// How Interests are forwarded.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Forwarding {
    /// Where an Interest goes after a miss.
    pub strategy: NamedPart,
    /// What routes minimise.
    pub metric: Metric,
    /// The most links an Interest may cross; by default, no limit.
    pub hop_limit: Option<Count<0, 1_000_000_000>>,
    /// The most entries in each PIT; a full one answers with a Nack. By default, no limit.
    pub pit_size: Option<Count<1, 1_000_000_000>>,
    /// A retransmission that comes sooner than this after the Interest went out is not sent on.
    pub hold_off: Duration,
    /// How long after a failure or a recovery the routes are recomputed.
    pub reroute_delay: Duration,
}

impl Default for Forwarding {
    fn default() -> Self {
        Self {
            strategy: NamedPart::named("best-route"),
            metric: Metric::Cost,
            hop_limit: None,
            pit_size: None,
            hold_off: Duration::from_millis(10),
            reroute_delay: Duration::from_millis(50),
        }
    }
}

/// What routes minimise.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Metric {
    /// The links' costs, 1 where none is given.
    #[default]
    Cost,
    /// The number of links, whatever their costs.
    Hops,
    /// The propagation delay.
    Delay,
}
