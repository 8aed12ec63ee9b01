//! `[workload]`.

use std::path::PathBuf;

use cachewave_formats::requests::{Columns, Format};
use cachewave_formats::{DateOrder, Decimal};
use cachewave_node::Prefix;
use cachewave_params::{Count, Duration, Leaf, leaf};
use cachewave_workload::{Arrivals, Popularity, Window};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::OrUnlimited;
use crate::NodeSet;

/// One group of users.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Workload {
    /// The nodes that ask. By default, every node that is no producer and is in no other `[workload]` table.
    pub consumers: Option<NodeSet>,
    /// The catalog they ask from. By default, each request draws one of the catalogs evenly.
    pub prefix: Option<Prefix>,
    /// Which contents are asked for: Zipf 0.8 by default, unless there is a trace.
    pub popularity: Option<Popularity>,
    /// When. By default, Poisson at 1/s a consumer; for a trace, its own times if it has any, or else sequential.
    pub arrivals: Option<Arrivals>,
    /// When they begin to ask, from the start of the run, warm-up included.
    pub start: Duration,
    /// When they make no more requests; by default, when the run stops issuing.
    pub stop: Option<Duration>,
    /// A file of requests to replay.
    pub trace: Option<Trace>,
    /// Interests under way at once, for the chunks of one content or, with `arrivals = "window"`, for all of a user's
    /// requests: a number, "aimd", "slow-start" or "pcon". As tables with their defaults, these are `{ kind = "aimd", initial = 1 }`,
    /// `{ kind = "slow-start" }` and `{ kind = "pcon", algorithm = "aimd", react_to_marks = true }`, where `algorithm` may be
    /// "bic" or "cubic" too. Each may have a `max`, which is a million by default.
    pub window: Window,
    /// How long an Interest stays pending.
    pub lifetime: Duration,
    /// When a user takes an Interest to be lost.
    pub timeout: Timeout,
    /// How often an Interest is sent again after a time-out or a Nack. With patience there is no limit. Unlimited
    /// retries end with `stop` or `run.duration`, or else after 100.
    pub retries: OrUnlimited<Count<0, 1_000_000>>,
    /// Whether a retry waits for the user's next Poisson or constant arrival, or for room in its window, and goes in
    /// place of something new. Otherwise it goes at once.
    pub retries_take_slots: bool,
    /// What a user does about a Nack.
    pub on_nack: OnNack,
    /// The wait before the retry that follows a Nack. It doubles each time, up to the lifetime.
    pub retry_delay: Duration,
    /// How long a request waits before it falls back on cellular or times out. "ride" is the taxi's ride.
    pub patience: Option<Patience>,
    /// False lets stale copies answer.
    pub must_be_fresh: bool,
    /// The prefix of a region. Interests follow its routes until they reach one of its nodes.
    pub hint: Option<Prefix>,
    /// False takes cellular away from these consumers, as for tourists.
    pub cellular: bool,
}

impl Default for Workload {
    fn default() -> Self {
        Self {
            consumers: None,
            prefix: None,
            popularity: None,
            arrivals: None,
            start: Duration::ZERO,
            stop: None,
            trace: None,
            window: Window::default(),
            lifetime: Duration::from_millis(4000),
            timeout: Timeout::Lifetime,
            retries: OrUnlimited(Some(Count(3))),
            retries_take_slots: false,
            on_nack: OnNack::Retry,
            retry_delay: Duration::from_millis(1000),
            patience: None,
            must_be_fresh: true,
            hint: None,
            cellular: true,
        }
    }
}

/// When a user takes an Interest to be lost.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Timeout {
    /// When its lifetime ends.
    Lifetime,
    /// After a time that it estimates from its round trips, as ndnSIM's consumers do.
    Rto,
}

/// What a user does about a Nack.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum OnNack {
    /// It counts the try as lost, and retries after `retry_delay`.
    Retry,
    /// Nothing, until the Interest times out.
    Wait,
}

/// A file of requests.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Trace {
    /// The file, relative to the scenario.
    pub path: PathBuf,
    /// How its users are given to the consumers.
    #[serde(default)]
    pub mapping: Mapping,
    /// Its format, where detection gets it wrong.
    #[serde(default)]
    pub format: Option<Format>,
    /// Which column is which, by header or by number from 1, where the headers do not say.
    #[serde(default)]
    pub columns: Option<Columns>,
    /// The order of day and month, where the dates do not decide it.
    #[serde(default)]
    pub date_order: Option<DateOrder>,
    /// The decimal mark, where the numbers do not decide it.
    #[serde(default)]
    pub decimal: Option<Decimal>,
    /// What 1 means in a column of plain times; seconds by default.
    #[serde(default)]
    pub time_unit: Option<Duration>,
    /// Whether its times are the run's. Otherwise its first request comes at the start.
    #[serde(default)]
    pub keep_times: bool,
}

/// How a trace's users are given to the consumers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Mapping {
    /// In order of first appearance, wrapping round.
    #[default]
    InOrder,
    /// The same, with the consumers shuffled in each replication.
    Random,
    /// Each to the node of the same name.
    ByName,
}

/// How long a request waits.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Patience {
    /// So long.
    Fixed(Duration),
    /// Until the taxi's ride ends.
    Ride,
}

impl Leaf for Patience {
    fn read(value: &Value) -> Result<Self, String> {
        if value == "ride" { Ok(Self::Ride) } else { Duration::read(value).map(Self::Fixed) }
    }

    fn write(&self) -> Value {
        if let Self::Fixed(duration) = self { duration.write() } else { "ride".into() }
    }

    fn schema() -> Value {
        json!({ "title": "duration or \"ride\"", "type": ["string", "number"] })
    }
}

leaf!(Patience);
