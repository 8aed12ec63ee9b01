//! Splitting a request's latency into its causes.
//!
//! The walk starts at the request's last byte and goes back through the packet that brought it, the
//! packet that caused that one, and so on to the request. Each stretch of time is passed once, so
//! the parts add up exactly. With several chunks in flight, this is the chain that decided the end.

use cachewave_engine::{Happening, PacketKind, Step};
use cachewave_node::Nonce;
use cachewave_scheduler::Time;
use rustc_hash::FxHashMap;

/// In the order of `metrics::BREAKDOWN`.
#[derive(Clone, Copy)]
enum Part {
    Queueing,
    Serialisation,
    Propagation,
    Waiting,
    Retry,
    Cellular,
    Local,
}

struct Walk<'a> {
    steps: &'a [Step],
    by_nonce: FxHashMap<Option<Nonce>, Vec<usize>>,
    /// Where radio transfers stopped.
    transfers: Vec<usize>,
    /// How far back the walk has come.
    time: Time,
    parts: [u64; 7],
}

/// Nanoseconds by cause. `steps` are one request's, from `Requested` to `Ended`.
pub fn breakdown(steps: &[Step], served: bool) -> [u64; 7] {
    let mut by_nonce: FxHashMap<Option<Nonce>, Vec<usize>> = FxHashMap::default();
    steps.iter().enumerate().for_each(|(place, step)| by_nonce.entry(step.nonce).or_default().push(place));
    let transfers = (0..steps.len())
        .filter(|&place| matches!(steps[place].event, Happening::TransferStopped { .. }))
        .collect();
    let decisive = |step: &Step| match step.event {
        Happening::Delivered { .. } => served,
        Happening::Refused { .. } | Happening::TimedOut | Happening::Expressed { .. } => !served,
        _ => false,
    };
    let mut place = steps.iter().rposition(decisive);
    let end = steps[place.filter(|_| served).unwrap_or(steps.len() - 1)].time;
    let mut walk = Walk { steps, by_nonce, transfers, time: end, parts: [0; 7] };
    while let Some(at) = place {
        walk.wait_back_to(steps[at].time, &steps[at], Part::Waiting);
        place = walk.cause_of(at);
    }
    walk.back_to(steps[0].time, Part::Waiting);
    walk.parts
}

impl Walk<'_> {
    fn back_to(&mut self, time: Time, part: Part) {
        self.parts[part as usize] += (self.time - time).nanos();
        self.time = self.time.min(time);
    }

    /// The same, but the time in which the node of `at` was sending or receiving its name is serialisation.
    fn wait_back_to(&mut self, time: Time, at: &Step, part: Part) {
        if time >= self.time {
            return;
        }
        for place in (0..self.transfers.len()).rev() {
            let stop = &self.steps[self.transfers[place]];
            if let Happening::TransferStopped { since, from, .. } = stop.event
                && stop.name == at.name
                && [stop.node, from].contains(&at.node)
            {
                self.back_to(stop.time.max(time), part);
                self.back_to(since.max(time), Part::Serialisation);
            }
        }
        self.back_to(time, part);
    }

    /// The steps before `place` with the same nonce, the latest first.
    fn earlier(&self, place: usize) -> impl DoubleEndedIterator<Item = (usize, &Step)> {
        let places = &self.by_nonce[&self.steps[place].nonce];
        places[..places.partition_point(|&other| other < place)]
            .iter()
            .rev()
            .map(|&other| (other, &self.steps[other]))
    }

    /// The step that led to the one at `place`, having accounted for whatever lies between that is no wait.
    fn cause_of(&mut self, place: usize) -> Option<usize> {
        let (steps, step) = (self.steps, self.steps[place]);
        match step.event {
            Happening::Received { packet, from, .. } => self.cross_hop(place, packet, from),
            Happening::Expressed { tries: 1.., .. } => {
                let is_first = |other: &Step| {
                    other.name == step.name && matches!(other.event, Happening::Expressed { tries: 0, .. })
                };
                let first = steps[..place].iter().rposition(is_first)?;
                self.wait_back_to(steps[first].time, &step, Part::Retry);
                Some(first)
            }
            Happening::Expressed { .. } => self.previous_delivery(place),
            _ => {
                let cause = self.cause_at_node(place).or_else(|| self.previous_delivery(place))?;
                match (step.event, steps[cause].event) {
                    (_, Happening::FellBack { .. }) => self.back_to(steps[cause].time, Part::Cellular),
                    (Happening::Delivered { hops: 0, .. }, Happening::Hit) => {
                        self.back_to(steps[cause].time, Part::Local)
                    }
                    _ => {}
                }
                Some(cause)
            }
        }
    }

    /// The arrival of an earlier packet is what opened the window for this one.
    fn previous_delivery(&self, place: usize) -> Option<usize> {
        self.steps[..place].iter().rposition(|step| matches!(step.event, Happening::Delivered { .. }))
    }

    /// What made a node act: a packet that came at that instant, or else the Interest that it held.
    fn cause_at_node(&self, place: usize) -> Option<usize> {
        let step = &self.steps[place];
        let here = || self.earlier(place).filter(|(_, other)| other.node == step.node);
        let settled =
            || here().find(|(_, other)| matches!(other.event, Happening::FellBack { .. } | Happening::Hit));
        let at_once = || {
            here().find(|(_, other)| {
                other.time == step.time && matches!(other.event, Happening::Received { .. })
            })
        };
        let held = || {
            here().rev().find(|(_, other)| {
                matches!(
                    other.event,
                    Happening::Expressed { .. } | Happening::Received { packet: PacketKind::Interest, .. }
                )
            })
        };
        let is_delivery = matches!(
            step.event,
            Happening::Delivered { hops: 0, .. }
                | Happening::Delivered { source: cachewave_node::Source::Cellular, .. }
        );
        is_delivery.then(settled).flatten().or_else(at_once).or_else(held).map(|(cause, _)| cause)
    }

    fn cross_hop(&mut self, place: usize, kind: PacketKind, from: u32) -> Option<usize> {
        let arrival = self.steps[place];
        let (sent, link) = self.earlier(place).find_map(|(other, step)| match step.event {
            Happening::Sent { packet, to, link, .. }
                if (packet, step.node, to) == (kind, from, arrival.node) =>
            {
                link.is_none_or(|[.., due]| due == arrival.time).then_some((other, link))
            }
            _ => None,
        })?;
        let handed_over = self.steps[sent].time;
        if let Some([start, end, _]) = link {
            self.back_to(end, Part::Propagation);
            self.back_to(start, Part::Serialisation);
            self.back_to(handed_over, Part::Queueing);
            return Some(sent);
        }
        self.back_to(handed_over, Part::Serialisation);
        let is_offer = |step: &Step| {
            step.node == arrival.node
                && matches!(step.event, Happening::Offered { from: sender, .. } if sender == from)
        };
        let Some((offer, offered)) = self
            .earlier(sent)
            .find(|(_, step)| kind == PacketKind::Data && is_offer(step))
            .map(|(offer, step)| (offer, step.time))
        else {
            return Some(sent);
        };
        self.wait_back_to(offered, &arrival, Part::Queueing);
        let asked = self
            .earlier(offer)
            .find(|(_, step)| step.node == from && matches!(step.event, Happening::Received { .. }));
        asked.map(|(asked, _)| asked)
    }
}
