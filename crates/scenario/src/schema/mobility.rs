//! `[mobility]` and `[access_points]`.

use std::path::PathBuf;

use cachewave_formats::movement::{Columns, Format};
use cachewave_formats::{DateOrder, Decimal, map};
use cachewave_params::{
    Count, Distance, Distribution, Duration, Leaf, NonNegative, Probability, Rate, Speed, leaf, part,
};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::{Between, MAX_NODES, MapSource, OrUnlimited, Place, Position, StreetRoute};
use crate::NodeSet;

part! {
    /// How nodes move or meet.
    pub enum Mobility {
        /// Each user meets a random other one at the times of a Poisson process.
        PoissonContacts {
            /// Encounters of each user.
            rate: Rate,
            /// How long each lasts. With none, an encounter carries whole files at once.
            #[serde(default)]
            duration: Option<Distribution<Duration>>,
            /// Users with another rate. Each meets others at its own rate, which cannot exceed the sum of all others'.
            #[serde(default)]
            groups: Vec<ContactGroup>,
        },
        /// From a random place, each node pauses, walks straight to a random point, and so on.
        RandomWaypoint {
            /// Who moves so. By default, every node that is in no other `[mobility]` table.
            #[serde(default)]
            members: Option<NodeSet>,
            /// Width and height.
            area: [Distance; 2],
            /// The area's lower left corner; by default, the origin.
            #[serde(default)]
            corner: Option<Position>,
            /// The speed of each walk.
            speed: Between<Speed>,
            /// The length of each pause.
            #[serde(default = "no_pause")]
            pause: Between<Duration>,
        },
        /// From a random place on a map, each node pauses, makes a trip along the streets, and so on.
        Streets {
            /// Who moves so. By default, every node that is in no other `[mobility]` table.
            #[serde(default)]
            members: Option<NodeSet>,
            /// A file of OpenStreetMap, SUMO or WKT, relative to the scenario; or a table with `kind = "grid"`.
            map: MapSource,
            /// How each trip is chosen.
            #[serde(default)]
            route: StreetRoute,
            /// The speed of each trip. With 0, the nodes stand on the streets.
            speed: Between<Speed>,
            /// The length of each pause.
            #[serde(default = "no_pause")]
            pause: Between<Duration>,
            /// The kinds of road to use, such as "residential": values of the `highway` tag, or types of SUMO's edges. By default, all.
            #[serde(default)]
            roads: Vec<String>,
            /// Whether the map's one-way streets are taken only their way.
            #[serde(default)]
            one_way: bool,
            /// The file's format, where detection gets it wrong.
            #[serde(default)]
            format: Option<map::Format>,
        },
        /// Nodes that stand still among those that move.
        Still {
            /// Who stands still. By default, every node that is in no other `[mobility]` table.
            #[serde(default)]
            members: Option<NodeSet>,
            /// Their places, in the order in which `members` names them; by default, those that the topology gives.
            #[serde(default)]
            positions: Vec<Place>,
        },
        /// Positions or contacts from a file, or positions from a folder with a file for each node.
        Trace {
            /// Who follows it, of the nodes that it has; by default, all of them.
            #[serde(default)]
            members: Option<NodeSet>,
            /// The file or folder, relative to the scenario.
            path: PathBuf,
            /// Which of its nodes to use: a number takes the first so many by name. By default, all.
            #[serde(default)]
            nodes: Option<TraceNodes>,
            /// How long a node stands at each fix, being absent until the next. With "between-fixes", it moves in a
            /// straight line from each to the next.
            #[serde(default)]
            presence: Presence,
            /// A node is absent across a longer gap between two fixes.
            #[serde(default = "ten_minutes")]
            max_gap: OrUnlimited<Duration>,
            /// A node is absent across a jump that implies a higher speed.
            #[serde(default = "two_hundred_km_an_hour")]
            max_speed: OrUnlimited<Speed>,
            /// Its format, where detection gets it wrong.
            #[serde(default)]
            format: Option<Format>,
            /// Which column is which, by header or by number from 1, where the headers do not say.
            #[serde(default)]
            columns: Option<Box<Columns>>,
            /// The order of day and month, where the dates do not decide it.
            #[serde(default)]
            date_order: Option<DateOrder>,
            /// The decimal mark, where the numbers do not decide it.
            #[serde(default)]
            decimal: Option<Decimal>,
        },
    }
}

impl Mobility {
    /// Its `members`, if it names any.
    pub fn members(&self) -> Option<&NodeSet> {
        match self {
            Self::PoissonContacts { .. } => None,
            Self::RandomWaypoint { members, .. }
            | Self::Streets { members, .. }
            | Self::Still { members, .. }
            | Self::Trace { members, .. } => members.as_ref(),
        }
    }

    /// The path of the file that it reads, if any.
    pub(crate) fn file_mut(&mut self) -> Option<&mut PathBuf> {
        match self {
            Self::Trace { path, .. } | Self::Streets { map: MapSource::File(path), .. } => Some(path),
            _ => None,
        }
    }
}

fn no_pause() -> Between<Duration> {
    Between(Duration::ZERO, Duration::ZERO)
}

fn ten_minutes() -> OrUnlimited<Duration> {
    OrUnlimited(Some(super::millis::<600_000>()))
}

fn two_hundred_km_an_hour() -> OrUnlimited<Speed> {
    OrUnlimited(Some(Speed(200.0 / 3.6)))
}

/// How long a node stands at each fix, or `None` if it moves from each to the next.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Presence(pub Option<Duration>);

const BETWEEN_FIXES: &str = "between-fixes";

impl Leaf for Presence {
    fn read(value: &Value) -> Result<Self, String> {
        if value == BETWEEN_FIXES {
            return Ok(Self(None));
        }
        match Duration::read(value) {
            Ok(Duration::ZERO) => Err("a node that stays for no time meets nobody".to_owned()),
            Ok(stay) => Ok(Self(Some(stay))),
            Err(cause) => Err(format!("{cause}, or \"{BETWEEN_FIXES}\"")),
        }
    }

    fn write(&self) -> Value {
        self.0.map_or(BETWEEN_FIXES.into(), |stay| stay.write())
    }

    fn schema() -> Value {
        json!({ "title": format!("duration or \"{BETWEEN_FIXES}\""), "type": "string" })
    }
}

leaf!(Presence);

/// Users with a rate of their own.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct ContactGroup {
    /// Who they are.
    pub nodes: NodeSet,
    /// Encounters of each.
    pub rate: Rate,
}

/// Some of a trace's nodes.
#[derive(Clone, Debug, PartialEq)]
pub enum TraceNodes {
    /// The first so many by name.
    First(u64),
    /// Any other set.
    Set(NodeSet),
}

impl Leaf for TraceNodes {
    fn read(value: &Value) -> Result<Self, String> {
        if value.is_number() {
            super::NodeCount::read(value).map(|count| Self::First(count.0))
        } else {
            NodeSet::read(value).map(Self::Set)
        }
    }

    fn write(&self) -> Value {
        match self {
            Self::First(count) => (*count).into(),
            Self::Set(set) => set.write(),
        }
    }

    fn schema() -> Value {
        NodeSet::schema()
    }
}

leaf!(TraceNodes);

/// Nodes that hold every content, count the requests they hear, and may push. New ones are named ap0, ap1
/// and so on. No node set takes them in unless it names them.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct AccessPoints {
    /// How many to add; by default, one for each of `positions`, or 1 if there are no `nodes`.
    pub count: Option<Count<0, MAX_NODES>>,
    /// Where they go, unless `positions` says.
    pub placement: Placement,
    /// Their places: `[["0 m", "0 m"]]`, or `[{ lat = 52.5, lon = 13.4 }]` on a map or a trace that is in degrees.
    pub positions: Vec<Place>,
    /// Existing nodes that are access points, as in a contact file.
    pub nodes: Option<NodeSet>,
    /// How often each user meets one, under Poisson contacts.
    pub contact_rate: Option<Rate>,
    /// What they send unasked to a node that has no request.
    pub push: Push,
    /// The share of the catalog, by requests heard, from which a random or bulky push takes its contents.
    pub popular: Probability,
}

impl Default for AccessPoints {
    fn default() -> Self {
        Self {
            count: None,
            placement: Placement::Uniform,
            positions: Vec::new(),
            nodes: None,
            contact_rate: None,
            push: Push::None {},
            popular: Probability(0.2),
        }
    }
}

/// Where access points go.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Placement {
    /// Anywhere in the area that the nodes cover.
    #[default]
    Uniform,
    /// At fixes drawn from the position trace, so where nodes often are.
    TracePoints,
    /// At junctions drawn from the first map, each at another.
    Junctions,
}

part! {
    /// What an access point sends unasked. It enters the cache whatever the insertion policy.
    pub enum Push {
        /// Nothing.
        None {},
        /// Any of its most requested contents that the node lacks.
        Random {},
        /// The largest of its most requested contents that the node lacks.
        Bulky {},
        /// Contents drawn in proportion to the optimal shares, until the cache is full.
        #[serde(alias = "selective-push")]
        Selective {
            /// The mean encounters within a request's patience; by default, worked out from the scenario.
            #[serde(default)]
            encounters: Option<NonNegative>,
            /// Work the shares out anew this often, from the popularity then. At each contact, copies that a node should
            /// no longer hold are replaced by those that it should. 0 is at every contact. By default, only stale copies are replaced.
            #[serde(default)]
            replace: Option<Duration>,
        },
    }
}
