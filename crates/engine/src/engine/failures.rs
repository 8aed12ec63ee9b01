//! Failures: their schedule, and telling each part of one.

use std::rc::Rc;

use cachewave_node::{Behind, Face, Graph, LinkId};
use cachewave_scheduler::Duration;
use cachewave_world::{Change, Outage, Target};

use super::dispatch::Dispatcher;
use super::network::Network;
use crate::clock::Clock;
use crate::forwarder::Input;
use crate::probe::{Device, Probe, Tally};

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

impl<const PLAIN: bool> Dispatcher<'_, PLAIN> {
    pub(super) fn handle_failure(&mut self, event: FailureEvent) {
        self.failures.events_handled += 1;
        match event {
            FailureEvent::Happens(target, change) => self.fail_or_recover(target, change),
            FailureEvent::Reroute(target, change) => self.reroute(target, change),
        }
    }

    fn fail_or_recover(&mut self, target: Target, change: Change) {
        let now = self.now();
        for link in self.failures.links(target) {
            let Network { wiring, meter, .. } = &mut self.network;
            wiring.links.change(link, change, &mut wiring.calendar, meter);
        }
        if let Target::Link(link) = target {
            for port in link.ports() {
                let node = self.network.wiring.links.peer(port.opposite());
                self.network.with_programs(|stage| stage.check_face(node, Face::link(port)));
            }
        }
        if let Target::Node(node) = target {
            let was_up = self.network.forwarder.is_up(node);
            // What has failed is not idle, and draws nothing.
            for device in [Device::Radio, Device::Cellular] {
                self.network.meter.count(Tally::Active { now, node, device, is_on: change == Change::Fails });
            }
            self.network
                .forward(node, if change == Change::Fails { Input::Failed } else { Input::Recovered });
            if let Some((radio, mut air)) = self.network.wiring.on_air(&mut self.network.meter) {
                radio.change(node, change, &self.network.forwarder, &mut air);
            }
            match change {
                Change::Fails => self.consumers.cut_downloads(node, &mut self.network),
                Change::Recovers => self.with_pushers(|pushers, host| pushers.recovered(node, host)),
            }
            if self.network.forwarder.is_up(node) != was_up {
                self.network.with_programs(|stage| stage.node_changes(node));
            }
            self.empty_inbox();
        }
        match self.failures.reroute_delay {
            None => {}
            Some(Duration::ZERO) => self.reroute(target, change),
            Some(delay) => self
                .network
                .wiring
                .calendar
                .schedule(now + delay, FailureEvent::Reroute(target, change).into()),
        }
    }

    fn reroute(&mut self, target: Target, change: Change) {
        let Network { forwarder, wiring, meter, .. } = &mut self.network;
        let ends = match target {
            Target::Node(node) => [node; 2],
            Target::Link(link) => link.ports().map(|port| wiring.links.peer(port)),
        };
        let concerned = forwarder.reroute(wiring.calendar.now(), (target, change), &ends, wiring, meter);
        self.empty_inbox();
        self.consumers.ask_again(&concerned, &mut self.network);
    }
}
