//! The schedule of failures.

use cachewave_node::{Behind, Graph, LinkId, NodeId};
use cachewave_scenario::{Failure, NodeName};
use cachewave_scheduler::Time;

use crate::Names;
use crate::error::{Built, refuse};

/// What fails.
#[derive(Clone, Copy, Debug)]
pub enum Target {
    /// A link.
    Link(LinkId),
    /// A node, with all its links.
    Node(NodeId),
}

/// What happens to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    /// A failure begins.
    Fails,
    /// It ends.
    Recovers,
}

/// One failure.
#[derive(Clone, Copy, Debug)]
pub struct Outage {
    /// What fails.
    pub target: Target,
    /// When.
    pub at: Time,
    /// When it recovers, if it does.
    pub until: Option<Time>,
}

const MOST: usize = 30_000;

pub fn resolve(failures: &[Failure], names: &Names, graph: &Graph) -> Built<Vec<Outage>> {
    if failures.len() > MOST {
        return refuse("failures", format!("{} failures are over the limit of {MOST}", failures.len()));
    }
    let outage = |(index, failure): (usize, &Failure)| {
        let key = |part: &str| format!("failures.{index}.{part}");
        let find = |name: &NodeName, part: &str| {
            names.require(&name.0).map(NodeId).or_else(|cause| refuse(key(part), cause))
        };
        let target = match (&failure.link, &failure.node) {
            (None, Some(node)) => Target::Node(find(node, "node")?),
            (Some([a, b]), None) => {
                let (from, to) = (find(a, "link")?, find(b, "link")?);
                match graph.edges(from).iter().find(|edge| edge.peer == to).map(|edge| edge.face.behind()) {
                    Some(Behind::Link(port)) => Target::Link(port.link()),
                    _ => {
                        return refuse(
                            key("link"),
                            format!("there is no link between `{}` and `{}`", a.0, b.0),
                        );
                    }
                }
            }
            _ => return refuse(format!("failures.{index}"), "give either `link` or `node`"),
        };
        if failure.until.is_some_and(|until| until <= failure.at) {
            return refuse(
                key("until"),
                format!("the recovery must come after the failure at {}", failure.at),
            );
        }
        Ok(Outage {
            target,
            at: Time::ZERO + failure.at,
            until: failure.until.map(|until| Time::ZERO + until),
        })
    };
    failures.iter().enumerate().map(outage).collect()
}
