//! A stretch of one run, as play.html shows it. It lives only inside that page, so it is no stored format.
//!
//! Times are nanoseconds since the stretch began. A node is its position in the [`Map`]. Whatever lasts is there from
//! its `start` to just before its `end`.

use serde::Serialize;

use crate::Map;

/// The page's name in a result folder.
pub const PLAYBACK: &str = "play.html";

/// The position of a text in [`Film::texts`].
pub type Text = u32;

/// All that the page knows.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Film {
    /// The scenario's name.
    pub title: String,
    /// Which of its runs this is.
    pub run: String,
    /// What was left out.
    pub notes: Vec<String>,
    /// When the stretch begins, in nanoseconds since the run did.
    pub from: u64,
    /// How long it lasts.
    pub length: i64,
    /// The simulated seconds to a second on the screen at which something can be seen.
    pub speed: f64,
    /// The request that is followed from the start.
    pub follow: Option<u64>,
    /// Each text once.
    pub texts: Vec<String>,
    /// The nodes that are shown, and their links. The page gets their places apart.
    #[serde(skip)]
    pub map: Map,
    /// What else is known of each.
    pub roles: Vec<Role>,
    /// The pairs that are in radio range throughout.
    pub neighbours: Vec<(u32, u32)>,
    /// The ends of each street, in metres.
    pub streets: Vec<[f64; 4]>,
    /// How many channels the spectrum has.
    pub channels: u32,
    /// Packets under way.
    pub flights: Vec<Flight>,
    /// Packets that wait for a link or for the air.
    pub queued: Vec<Pair>,
    /// What happened at an instant.
    pub marks: Vec<Mark>,
    /// Contacts.
    pub contacts: Vec<Pair>,
    /// Failures of links, and of nodes, which have no peer.
    pub outages: Vec<Pair>,
    /// Primary users.
    pub primaries: Vec<Primary>,
    /// What caches hold.
    pub copies: Vec<Cached>,
    /// What PITs hold.
    pub waits: Vec<Pending>,
    /// What FIBs hold.
    pub routes: Vec<Route>,
    /// The requests under way at any time of the stretch.
    pub requests: Vec<Request>,
}

/// A node's part.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Role {
    /// Whether it has a user.
    pub asks: bool,
    /// Whether it has a cache.
    pub caches: bool,
    /// How many of the copies that it had at the start are not listed.
    pub unlisted: u64,
    /// Its radio's range in metres, if that is limited.
    pub range: Option<f64>,
    /// If it moves: for each spell that it is present, the time and place of every corner of its way.
    pub track: Option<Vec<Vec<(i64, f64, f64)>>>,
}

/// What is sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
#[allow(missing_docs, reason = "the names say it all")]
pub enum Cargo {
    Interest,
    Data,
    Nack,
    Message,
}

/// A packet, a frame or a transfer between two nodes.
#[derive(Clone, Debug, Serialize)]
pub struct Flight {
    /// When its first bit leaves.
    pub start: i64,
    /// When its last arrives, or it is cut off.
    pub end: i64,
    /// The sender.
    pub node: u32,
    /// The receiver, unless it is a broadcast.
    pub peer: Option<u32>,
    /// What it is.
    pub cargo: Cargo,
    /// Its name.
    pub name: Option<Text>,
    /// Its request.
    pub request: Option<u64>,
    /// Its channel.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub channel: Option<u32>,
}

/// Something that lasts at a node, or between two.
#[derive(Clone, Debug, Serialize)]
#[allow(missing_docs, reason = "the module's comment describes them")]
pub struct Pair {
    pub start: i64,
    pub end: i64,
    pub node: u32,
    pub peer: Option<u32>,
}

/// A step that is worth a sign at its node.
#[derive(Clone, Debug, Serialize)]
pub struct Mark {
    /// When.
    pub start: i64,
    /// Where.
    pub node: u32,
    /// Its event, as `trace` names it.
    pub event: Text,
    /// Its request.
    pub request: Option<u64>,
}

/// A primary user on a channel.
#[derive(Clone, Debug, Serialize)]
#[allow(missing_docs, reason = "the module's comment describes them")]
pub struct Primary {
    pub start: i64,
    pub end: i64,
    pub channel: u32,
}

/// A copy in a cache.
#[derive(Clone, Debug, Serialize)]
#[allow(missing_docs, reason = "the module's comment describes the rest")]
pub struct Cached {
    pub start: i64,
    pub end: i64,
    pub node: u32,
    /// The packet's name.
    pub name: Text,
    /// That of its content.
    pub content: Text,
    /// When it goes stale, if it does.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stale: Option<i64>,
}

/// One face's wait in a PIT.
#[derive(Clone, Debug, Serialize)]
#[allow(missing_docs, reason = "the module's comment describes the rest")]
pub struct Pending {
    pub start: i64,
    pub end: i64,
    pub node: u32,
    /// For what.
    pub name: Text,
    /// The name of the neighbour that waits, or `None` for the node's own user.
    pub asker: Option<Text>,
    /// The request of its latest Interest.
    pub request: u64,
}

/// An entry of a FIB.
#[derive(Clone, Debug, Serialize)]
#[allow(missing_docs, reason = "the module's comment describes the rest")]
pub struct Route {
    pub start: i64,
    pub end: i64,
    pub node: u32,
    /// The catalog's prefix.
    pub prefix: Text,
    /// The names of the next hops, or `None` if the node answers for the prefix.
    pub hops: Option<Vec<Text>>,
}

/// A request, with the steps that `trace` prints.
#[derive(Clone, Debug, Serialize)]
#[allow(missing_docs, reason = "the module's comment describes the rest")]
pub struct Request {
    pub start: i64,
    pub end: i64,
    /// Who asked, if that node is shown.
    pub node: Option<u32>,
    /// Its number.
    pub request: u64,
    /// For what.
    pub content: Text,
    /// How it ended.
    pub outcome: Text,
    /// Each step's time, node, event and words.
    pub steps: Vec<(i64, Text, Text, Text)>,
    /// How many steps are left out.
    pub omitted: u64,
}
