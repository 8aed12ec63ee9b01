//! `[forwarding]`, `[[routes]]` and `[[regions]]`.

use cachewave_node::{Prefix, RouteKind};
use cachewave_params::{Count, Duration, Leaf, NamedPart, NonNegative, leaf};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::NodeName;
use crate::NodeSet;

/// How Interests are forwarded.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Forwarding {
    /// Where an Interest goes after a miss.
    pub strategy: NamedPart,
    /// Other strategies for some nodes or prefixes. The longest prefix wins, and among equal ones the last.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub choices: Vec<StrategyChoice>,
    /// Which next hops routing gives a node.
    pub routes: RouteKind,
    /// What routes minimise.
    pub metric: Metric,
    /// The most links an Interest may cross; by default, no limit.
    pub hop_limit: Option<Count<0, 1_000_000_000>>,
    /// The most entries in each PIT; a full one answers with a Nack. By default, no limit.
    pub pit_size: Option<Count<1, 1_000_000_000>>,
    /// A retransmission that comes sooner than this after the Interest went out is not sent on. NFD's strategies have
    /// a rule of their own.
    pub hold_off: Duration,
    /// How long after a failure or a recovery the routes are recomputed. With "never", what is sent to a failed link or
    /// node is simply lost.
    pub reroute_delay: OrNever,
}

impl Default for Forwarding {
    fn default() -> Self {
        Self {
            strategy: NamedPart::named("best-route"),
            choices: Vec::new(),
            routes: RouteKind::default(),
            metric: Metric::Cost,
            hop_limit: None,
            pit_size: None,
            hold_off: Duration::from_millis(10),
            reroute_delay: OrNever(Some(Duration::from_millis(50))),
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

/// The strategy of some nodes for some names.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct StrategyChoice {
    /// Where it holds; by default, on every node.
    #[serde(default)]
    pub nodes: Option<NodeSet>,
    /// It holds for the catalogs whose prefixes begin with this; by default, for all.
    #[serde(default)]
    pub prefix: Prefix,
    /// A strategy, as for `forwarding.strategy`.
    pub strategy: NamedPart,
}

/// A static route.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Route {
    /// Whose it is.
    pub node: NodeName,
    /// The catalogs and regions whose prefixes begin with this; a node uses only its routes of the longest prefix that
    /// fits. By default, it is added to the routes of every catalog.
    #[serde(default)]
    pub prefix: Option<Prefix>,
    /// The neighbour that it leads to.
    pub via: NodeName,
    /// What ranks it among the node's next hops, in the unit of `forwarding.metric`; a delay counts in milliseconds.
    #[serde(default = "one")]
    pub cost: NonNegative,
}

fn one() -> NonNegative {
    NonNegative(1.0)
}

/// A part of the network that Interests can be sent to, whatever they ask for.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Region {
    /// Its name, to which routing gives routes as to a catalog's producers.
    pub prefix: Prefix,
    /// Its nodes.
    pub nodes: NodeSet,
}

/// A duration, or `"never"`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct OrNever(pub Option<Duration>);

impl Leaf for OrNever {
    fn read(value: &Value) -> Result<Self, String> {
        if value == "never" {
            return Ok(Self(None));
        }
        Duration::read(value)
            .map(|delay| Self(Some(delay)))
            .map_err(|cause| cause + " (\"never\" is allowed too)")
    }

    fn write(&self) -> Value {
        self.0.as_ref().map_or("never".into(), Duration::write)
    }

    fn schema() -> Value {
        json!({ "title": "duration or \"never\"", "type": ["string", "number"] })
    }
}

leaf!(OrNever);
