//! The schedule of failures.

use std::rc::Rc;

use cachewave_node::{Behind, Graph, LinkId};
use cachewave_scheduler::Duration;
use cachewave_world::{Change, Outage, Target};

use crate::clock::Clock;

#[derive(Clone, Copy)]
pub enum FailureEvent {
    /// Something fails or recovers.
    Happens(Target, Change),
    /// Routing learns of it.
    Reroute(Target, Change),
}

pub struct Failures {
    pub outages: Vec<Outage>,
    pub graph: Rc<Graph>,
    /// `None` if routing never learns of them.
    pub reroute_delay: Option<Duration>,
    pub events_handled: u64,
}

impl Failures {
    pub fn start(&self, clock: &mut impl Clock<FailureEvent>) {
        for outage in &self.outages {
            clock.schedule(outage.at, FailureEvent::Happens(outage.target, Change::Fails));
            if let Some(until) = outage.until {
                clock.schedule(until, FailureEvent::Happens(outage.target, Change::Recovers));
            }
        }
    }

    /// The links that go down with `target`.
    pub fn links(&self, target: Target) -> Vec<LinkId> {
        match target {
            Target::Link(link) => vec![link],
            Target::Node(node) => {
                let behind = self.graph.edges(node).iter().map(|edge| edge.face.behind());
                behind
                    .filter_map(
                        |behind| if let Behind::Link(port) = behind { Some(port.link()) } else { None },
                    )
                    .collect()
            }
        }
    }
}
