//! Splitting a request's latency into its causes.
//!
//! The walk starts at the request's last byte and goes back through the packet that brought it, the
//! packet that caused that one, and so on to the request. With several chunks in flight, this is the
//! chain that decided the end.
//!
//! Each stretch is measured from the step that begins it to the step that ends it, and none is the
//! remainder. The parts therefore add up to the latency only if the steps explain all of it, once.

use cachewave_cache::Name;
use cachewave_engine::{Cause, EVERYONE, Happening, PacketKind, Step};
use cachewave_node::Source;
use cachewave_scheduler::{Duration, Time};
use rustc_hash::{FxHashMap, FxHashSet};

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

/// What a node waited for, and until when.
#[derive(Clone, Copy)]
struct Awaited {
    node: u32,
    name: Name,
    until: Time,
}

/// Steps are known by their places in `steps`.
struct Walk<'a> {
    steps: &'a [Step],
    /// For each step, the one before it with the same nonce.
    previous: Vec<Option<usize>>,
    /// Where radio transfers stopped.
    transfers: Vec<usize>,
    parts: [u64; 7],
}

/// Nanoseconds by cause, in the order of `metrics::BREAKDOWN`. `steps` are one request's, from `Requested`
/// to `Ended`.
pub fn breakdown(steps: &[Step], served: bool) -> [u64; 7] {
    let mut latest = FxHashMap::default();
    let previous = steps.iter().enumerate().map(|(place, step)| latest.insert(step.nonce, place)).collect();
    let is_transfer = |&place: &usize| matches!(steps[place].event, Happening::TransferStopped { .. });
    let transfers = (0..steps.len()).filter(is_transfer).collect();
    let mut walk = Walk { steps, previous, transfers, parts: [0; 7] };
    let mut place = steps.iter().rposition(|step| is_delivery(step) || !served && is_setback(step));
    // A failure of its node has cut its download short.
    if let Some(ended) =
        steps.last().filter(|ended| !served && place.is_none_or(|place| steps[place].time < ended.time))
        && let Some(asked) = steps.iter().rposition(|step| matches!(step.event, Happening::FellBack { .. }))
    {
        walk.add(Part::Cellular, ended.time - steps[asked].time);
        place = Some(asked);
    }
    while let Some(effect) = place {
        place = walk.cause_of(effect);
    }
    walk.parts
}

fn is_delivery(step: &Step) -> bool {
    matches!(step.event, Happening::Delivered { .. })
}

/// Whether the step may make a user give up, or turn to cellular.
fn is_setback(step: &Step) -> bool {
    matches!(step.event, Happening::Refused { .. } | Happening::TimedOut | Happening::PatienceRanOut)
}

/// Whether the step passes on an Interest or a Nack. Data that its node has overheard or could not use is no cause of that.
fn is_without_data(step: &Step) -> bool {
    match step.event {
        Happening::Sent { packet, .. }
        | Happening::Queued { packet, .. }
        | Happening::Contends { packet: Some(packet), .. } => packet != PacketKind::Data,
        Happening::Refused { .. } => true,
        _ => false,
    }
}

/// The node that acted. An offer is noted at its receiver, but made by its sender.
fn actor(step: &Step) -> u32 {
    match step.event {
        Happening::Offered { from, .. } => from,
        _ => step.node,
    }
}

impl<'a> Walk<'a> {
    /// The step that led to the one at `place`, having measured what lies between them.
    fn cause_of(&mut self, place: usize) -> Option<usize> {
        let step = &self.steps[place];
        match step.event {
            Happening::Expressed { tries: 0, .. } => self.window_opening(place),
            Happening::Admitted { .. } => {
                let delivery = self.steps[..place].iter().rposition(is_delivery);
                self.add(Part::Waiting, step.time - self.steps[delivery.unwrap_or(0)].time);
                delivery
            }
            Happening::Expressed { .. } => {
                let is_first_try = |other: &Step| {
                    other.name == step.name && matches!(other.event, Happening::Expressed { tries: 0, .. })
                };
                let first_try = self.steps[..place].iter().rposition(is_first_try)?;
                let awaited = Awaited { node: step.node, name: step.name, until: step.time };
                self.add_wait(self.steps[first_try].time, awaited, Part::Retry);
                Some(first_try)
            }
            Happening::Received { packet, from, by_radio: false, .. } => self.cross_link(place, packet, from),
            Happening::Received { packet, from, .. } => {
                self.cross_air(place, packet, from).or_else(|| self.cross_radio(place, packet, from))
            }
            Happening::Delivered { source: Source::Cellular, .. } => {
                let (asked, fell_back) = self
                    .earlier(place)
                    .find(|(_, other)| matches!(other.event, Happening::FellBack { .. }))?;
                self.add(Part::Cellular, step.time - fell_back.time);
                Some(asked)
            }
            Happening::FellBack { .. } => self.steps[..place]
                .iter()
                .rposition(|other| other.time == step.time && (is_setback(other) || is_delivery(other)))
                .or_else(|| self.admission(place))
                .or_else(|| self.pause_after_refusal(place)),
            Happening::PatienceRanOut => {
                let asked = self.last_open_try(place)?;
                let awaited = Awaited { node: step.node, name: self.steps[asked].name, until: step.time };
                self.add_wait(self.steps[asked].time, awaited, Part::Waiting);
                Some(asked)
            }
            // Its Data may have come since, but too late for the Interest's lifetime.
            Happening::TimedOut => {
                let (asked, expressed) = self
                    .earlier(place)
                    .find(|(_, other)| matches!(other.event, Happening::Expressed { .. }))?;
                let awaited = Awaited { node: step.node, name: step.name, until: step.time };
                self.add_wait(expressed.time, awaited, Part::Waiting);
                Some(asked)
            }
            // A neighbour that gains the content may offer it without holding the Interest.
            Happening::Offered { from, .. } => {
                self.cause_at(from, place).or_else(|| self.cause_at(step.node, place))
            }
            _ => self.cause_at(step.node, place),
        }
    }

    /// The steps before `place` with the same nonce, the latest first.
    fn earlier(&self, place: usize) -> impl Iterator<Item = (usize, &'a Step)> {
        std::iter::successors(self.previous[place], |&other| self.previous[other])
            .map(|other| (other, &self.steps[other]))
    }

    /// A packet is first asked for at the request, or when an earlier one arrives and leaves room for it.
    fn window_opening(&self, place: usize) -> Option<usize> {
        self.admission(place).or_else(|| self.steps[..place].iter().rposition(is_delivery))
    }

    /// The step that has just given the packet of `place` room in a window that others may have filled.
    fn admission(&self, place: usize) -> Option<usize> {
        let is_admission = |step: &Step| matches!(step.event, Happening::Admitted { .. });
        self.previous[place].filter(|&before| is_admission(&self.steps[before]))
    }

    /// Back over the pause after a Nack, at whose end the user has turned to cellular and not tried again.
    fn pause_after_refusal(&mut self, place: usize) -> Option<usize> {
        let step = &self.steps[place];
        let is_refusal =
            |other: &Step| other.name == step.name && matches!(other.event, Happening::Refused { .. });
        let refused = self.steps[..place].iter().rposition(is_refusal)?;
        let awaited = Awaited { node: step.node, name: step.name, until: step.time };
        self.add_wait(self.steps[refused].time, awaited, Part::Retry);
        Some(refused)
    }

    /// The latest step before `place` in which the user asked for a packet that it still lacks, or was refused it.
    fn last_open_try(&self, place: usize) -> Option<usize> {
        let mut delivered = FxHashSet::default();
        self.steps[..place].iter().rposition(|step| match step.event {
            Happening::Delivered { .. } => {
                delivered.insert(step.name);
                false
            }
            Happening::Expressed { .. } | Happening::Refused { .. } => !delivered.contains(&step.name),
            _ => false,
        })
    }

    /// What made `node` act at `place`: a packet that came at that instant, an answer that it had, or else
    /// the Interest that it held.
    fn cause_at(&mut self, node: u32, place: usize) -> Option<usize> {
        let effect = &self.steps[place];
        let is_read_locally = matches!(effect.event, Happening::Delivered { hops: 0, .. });
        let arrival = self
            .earlier(place)
            .take_while(|(_, step)| step.time == effect.time)
            .find(|(_, step)| step.node == node && matches!(step.event, Happening::Received { .. }));
        if !is_read_locally && let Some((arrival, _)) = arrival {
            return Some(arrival);
        }
        // A packet goes on when its delay ends, whatever Data the node has overheard meanwhile.
        let may_be_data = !is_read_locally && !is_without_data(effect);
        let ends_now = |step: &Step| match step.event {
            Happening::Delayed { packet, until, .. } => {
                until == effect.time && (may_be_data || packet != PacketKind::Data)
            }
            _ => false,
        };
        let delay = self.earlier(place).find(|(_, step)| step.node == node && ends_now(step));
        if let Some((delayed, step)) = delay {
            self.add(Part::Waiting, effect.time - step.time);
            return Some(delayed);
        }
        let (cause, step) = self.diverted_interest(place).or_else(|| self.last_unsettled(node, place))?;
        match step.event {
            // The Interest stayed in the PIT: it had joined an entry, or nobody that it could ask had the Data.
            Happening::Expressed { .. } | Happening::Received { packet: PacketKind::Interest, .. } => {
                let awaited = Awaited { node, name: effect.name, until: effect.time };
                self.add_wait(step.time, awaited, Part::Waiting);
            }
            // Only a program's delay explains why a node that has the Data should keep it back.
            _ => {
                let delay = self.delay_of_data(node, cause, place);
                self.add(Part::Waiting, delay);
                if is_read_locally && step.event == Happening::Hit {
                    self.add(Part::Local, effect.time - (step.time + delay));
                }
            }
        }
        Some(cause)
    }

    /// Where the Interest had got to, if its Data comes straight from the producer. That may take this nonce only at a node
    /// where the Interest has never been.
    fn diverted_interest(&self, place: usize) -> Option<(usize, &'a Step)> {
        self.earlier(place).find(|(_, step)| step.event == Happening::Diverted)?;
        self.earlier(place).find(|(_, step)| {
            matches!(
                step.event,
                Happening::Expressed { .. } | Happening::Received { packet: PacketKind::Interest, .. }
            )
        })
    }

    /// For how long programs at `node` held the Data that it had at `cause`, if that was over at `place`.
    fn delay_of_data(&self, node: u32, cause: usize, place: usize) -> Duration {
        let between = self.earlier(place).take_while(|&(other, _)| other > cause);
        let delays = between.filter_map(|(_, step)| match step.event {
            Happening::Delayed { packet: PacketKind::Data, until, .. } if step.node == node => {
                Some(until.min(self.steps[place].time) - step.time)
            }
            _ => None,
        });
        delays.max().unwrap_or_default()
    }

    /// The latest thing that `node` had yet to deal with at `place`: Data that it had not passed on, or an
    /// Interest that it had not discarded.
    ///
    /// A way that turns at a waypoint may pass a node twice. Data that came for the second visit may have
    /// gone on under another request's nonce, and the Interest of the first then still waited.
    fn last_unsettled(&self, node: u32, place: usize) -> Option<(usize, &'a Step)> {
        let (mut is_data_settled, mut settled, mut data) = (is_without_data(&self.steps[place]), 0, None);
        for (earlier, step) in self.earlier(place).filter(|(_, step)| actor(step) == node) {
            let has_seen_data = is_data_settled || data.is_some();
            match step.event {
                Happening::Sent { packet: PacketKind::Data, .. }
                | Happening::Queued { packet: PacketKind::Data, .. }
                | Happening::Contends { packet: Some(PacketKind::Data), .. }
                | Happening::Lost { packet: PacketKind::Data, .. }
                | Happening::Offered { .. } => is_data_settled = true,
                Happening::Hit | Happening::Produced if !has_seen_data => return Some((earlier, step)),
                Happening::Received { packet: PacketKind::Data, .. } if !has_seen_data => {
                    data = Some((earlier, step));
                    settled += 1;
                }
                Happening::Lost {
                    packet: PacketKind::Interest,
                    cause: Cause::Loop | Cause::HopLimit | Cause::NotRelayed | Cause::Program,
                    ..
                } => settled += 1,
                // Until Data comes, its user waits on, whatever the node has done with it.
                Happening::Expressed { .. } if data.is_none() => return Some((earlier, step)),
                Happening::Received { packet: PacketKind::Interest, .. } | Happening::Expressed { .. } => {
                    if settled == 0 {
                        return Some((earlier, step));
                    }
                    settled -= 1;
                }
                _ => {}
            }
        }
        data
    }

    /// The sendings by `from` that the arrival at `place` may be of, the latest first, with their times on a link.
    fn sendings(
        &self,
        place: usize,
        kind: PacketKind,
        from: u32,
    ) -> impl Iterator<Item = (usize, Option<[Time; 3]>)> {
        let addressees = [self.steps[place].node, EVERYONE];
        self.earlier(place).filter_map(move |(sent, step)| match step.event {
            Happening::Sent { packet, to, link, .. }
                if (packet, step.node) == (kind, from) && addressees.contains(&to) =>
            {
                Some((sent, link))
            }
            _ => None,
        })
    }

    /// Back over the link that brought the packet at `place`, if one did.
    fn cross_link(&mut self, place: usize, kind: PacketKind, from: u32) -> Option<usize> {
        let arrival = self.steps[place].time;
        let (sent, [first_bit, last_bit, due]) = self
            .sendings(place, kind, from)
            .find_map(|(sent, link)| Some((sent, link.filter(|&[.., due]| due == arrival)?)))?;
        let sent = self.queued_at(sent, kind, self.steps[place].node).unwrap_or(sent);
        self.add(Part::Queueing, first_bit - self.steps[sent].time);
        self.add(Part::Serialisation, last_bit - first_bit);
        self.add(Part::Propagation, due - last_bit);
        Some(sent)
    }

    /// Where the packet that was `sent` toward `to` had entered a CoDel queue, if it had to wait in one.
    fn queued_at(&self, sent: usize, kind: PacketKind, to: u32) -> Option<usize> {
        let wanted = (kind, self.steps[sent].node, to);
        let mut same_way = self.earlier(sent).filter(|(_, step)| match step.event {
            Happening::Queued { packet, to, .. } | Happening::Sent { packet, to, .. } => {
                (packet, step.node, to) == wanted
            }
            _ => false,
        });
        same_way
            .next()
            .filter(|(_, step)| matches!(step.event, Happening::Queued { .. }))
            .map(|(queued, _)| queued)
    }

    /// Back over the frames that brought the packet at `place`, if frames did, to where it entered its radio's queue.
    fn cross_air(&mut self, place: usize, kind: PacketKind, from: u32) -> Option<usize> {
        let (arrival, mut wanted) = (self.steps[place].time, None);
        let (mut until, mut queueing, mut on_air) = (arrival, Duration::ZERO, Duration::ZERO);
        let (entered, step) =
            self.earlier(place).filter(|(_, step)| step.node == from).find(|(_, step)| match step.event {
                Happening::FrameSent { packet, to, since, until: end, .. }
                    if packet == Some(kind)
                        && wanted.map_or(end == arrival, |wanted| wanted == (to, since)) =>
                {
                    queueing += until - end;
                    on_air += end - step.time;
                    (until, wanted) = (step.time, Some((to, since)));
                    false
                }
                Happening::Contends { packet, to, .. } => {
                    packet == Some(kind) && wanted == Some((to, step.time))
                }
                _ => false,
            })?;
        self.add(Part::Queueing, queueing + (until - step.time));
        self.add(Part::Serialisation, on_air);
        Some(entered)
    }

    /// Back over the ideal radio. Interests and Nacks take no time. Data is offered, queues, and is then transferred.
    fn cross_radio(&mut self, place: usize, kind: PacketKind, from: u32) -> Option<usize> {
        let arrival = &self.steps[place];
        let (sent, _) = self.sendings(place, kind, from).find(|(_, link)| link.is_none())?;
        if kind != PacketKind::Data {
            return Some(sent);
        }
        let (node, name, start) = (arrival.node, arrival.name, self.steps[sent].time);
        let on_air = self.time_on_air(start, Awaited { node, name, until: arrival.time });
        self.add(Part::Serialisation, on_air);
        let is_offer = |step: &Step| {
            matches!(step.event, Happening::Offered { .. }) && (actor(step), step.node) == (from, node)
        };
        let (offer, offered) = self.earlier(sent).find(|(_, step)| is_offer(step))?;
        self.add_wait(offered.time, Awaited { node, name, until: start }, Part::Queueing);
        Some(offer)
    }

    fn add(&mut self, part: Part, time: Duration) {
        self.parts[part as usize] += time.nanos();
    }

    /// Adds a wait to `part`, but for the time in which transfers of what is awaited were under way.
    fn add_wait(&mut self, since: Time, awaited: Awaited, part: Part) {
        let on_air = self.time_on_air(since, awaited);
        self.add(Part::Serialisation, on_air);
        self.parts[part as usize] += (awaited.until - since).nanos() - on_air.nanos();
    }

    /// For how long the node was sending or receiving the name by radio, from `since` on.
    fn time_on_air(&self, since: Time, Awaited { node, name, mut until }: Awaited) -> Duration {
        let mut nanos = 0;
        let stops = self.transfers.iter().rev().map(|&place| &self.steps[place]);
        for stop in stops.take_while(|stop| stop.time > since) {
            if let Happening::TransferStopped { since: start, from, .. } = stop.event
                && stop.name == name
                && [stop.node, from].contains(&node)
                && start < until
            {
                // Transfers to several neighbours at once count once.
                let start = start.max(since);
                nanos += (stop.time.min(until) - start).nanos();
                until = start;
            }
        }
        Duration::from_nanos(nanos)
    }
}
