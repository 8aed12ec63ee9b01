//! A request from its first Interest to its end.

use cachewave_node::{Behind, Face, Kind, Nonce, Packet, Reason, Source};
use cachewave_scheduler::{Duration, Time};

use super::{RequestKey, Want};
use crate::engine::{Engine, Event, Timer};
use crate::{Happening, Outcome};

impl Engine<'_> {
    /// Asks for the next packets, as far as the window goes. Layers go one at a time.
    #[inline]
    pub(super) fn fill_window(&mut self, key: RequestKey) {
        let now = self.now();
        while let Some(request) = self.consumers.requests.get_mut(key) {
            let layered = self.world.catalogs[usize::from(request.name.catalog())].is_layered();
            let window = if layered { 1 } else { request.window.size() };
            request.is_filling = request.next_segment < request.segments && request.wants.len() < window;
            if !request.is_filling {
                return;
            }
            let want = self.consumers.wants.insert(Want {
                request: key,
                name: request.name.with_segment(request.next_segment),
                nonce: Nonce::NONE,
                tries: 0,
                first_try: now,
                last_try: now,
                place: request.wants.len() as u32,
                is_settled: false,
                visits: None,
            });
            request.next_segment += 1;
            request.wants.push(want as u32);
            self.express(want as u32);
        }
    }

    /// Hands the node an Interest with a new nonce.
    #[inline]
    pub(super) fn express(&mut self, number: u32) {
        let now = self.now();
        let consumers = &mut self.consumers;
        let want = &mut consumers.wants[number as usize];
        let request = &mut consumers.requests[want.request];
        let (node, group, name, tries) = (request.node, request.group, want.name, want.tries);
        let nonce = Nonce::new(request.number, request.serial);
        request.serial = request.serial.wrapping_add(1);
        if consumers.groups[usize::from(group)].is_patient {
            consumers.patient.remove(&want.nonce);
            consumers.patient.insert(nonce, number);
        }
        (want.nonce, want.last_try) = (nonce, now);
        if request.is_out_of_patience && !self.holds(node, name) {
            return self.fall_back(number);
        }
        self.note(node, name, nonce, || Happening::Expressed { tries });
        let (face, interest) = (Face::user(number), Packet::new(Kind::Interest, name, nonce, group));
        if self.is_plain() {
            self.incoming_interest::<true>(node, face, interest)
        } else {
            self.incoming_interest::<false>(node, face, interest)
        }
        self.watch_lifetime(group, number, nonce);
    }

    #[inline(never)]
    pub(crate) fn data_for_user(
        &mut self,
        number: u32,
        data: Packet,
        source: Source,
        arrived_on: Option<Face>,
    ) {
        let now = self.now();
        let Some(want) = self.consumers.current(number, data.nonce).filter(|want| !want.is_settled) else {
            return;
        };
        let first_byte = match arrived_on.map(Face::behind) {
            Some(Behind::Link(port)) => {
                let last_hop = self.wired.ports[port as usize].serialisation(self.wire_bits(&data) as f64);
                Time::from_nanos(now.nanos().saturating_sub(last_hop.nanos()))
            }
            None if source == Source::Cache => {
                let latency = self.world.catalogs[usize::from(data.name.catalog())].local_latency(data.name);
                if latency > Duration::ZERO {
                    want.is_settled = true;
                    return self
                        .calendar
                        .schedule(now + latency, Event::ReadLocally { want: number, nonce: data.nonce });
                }
                now
            }
            _ => now,
        };
        self.deliver(number, source, data.hops, first_byte);
    }

    pub(crate) fn read_locally(&mut self, number: u32, nonce: Nonce) {
        if self.consumers.current(number, nonce).is_some() {
            self.deliver(number, Source::Cache, 0, self.now());
        }
    }

    /// The packet of want `number` has reached its user.
    #[inline]
    pub(super) fn deliver(&mut self, number: u32, source: Source, hops: u32, first_byte: Time) {
        let now = self.now();
        let Want { request: key, name, nonce, tries, first_try, last_try, .. } = self.remove_want(number);
        let request = &mut self.consumers.requests[key];
        let catalog = &self.world.catalogs[usize::from(name.catalog())];
        let bits = catalog.bits(name);
        let origin = match source {
            Source::Cache if hops == 0 => Outcome::ServedLocal,
            Source::Cache => Outcome::ServedCache,
            Source::Cellular => Outcome::ServedCellular,
            _ => Outcome::ServedProducer,
        };
        request.bits_from[origin as usize] += bits;
        if let Some(first) = request.first_sources.get_mut(name.segment() as usize) {
            *first = Some(origin);
        }
        request.hops += u64::from(hops);
        request.delivered += 1;
        request.first_byte = request.first_byte.min(first_byte.max(request.issued_at));
        request.last_byte = now;
        if hops > 0 {
            request.window.grow();
        }
        let (node, is_whole, is_filling) =
            (request.node, request.delivered == request.segments, request.is_filling);
        self.note(node, name, nonce, || Happening::Delivered {
            source,
            hops,
            bits,
            tries,
            first_try,
            last_try,
        });
        if is_whole {
            self.end(key, None);
        } else if !is_filling {
            self.fill_window(key);
        }
    }

    #[inline]
    fn remove_want(&mut self, number: u32) -> Want {
        let consumers = &mut self.consumers;
        let want = consumers.wants.remove(number as usize);
        let request = &mut consumers.requests[want.request];
        request.wants.swap_remove(want.place as usize);
        if let Some(&moved) = request.wants.get(want.place as usize) {
            consumers.wants[moved as usize].place = want.place;
        }
        if consumers.groups[usize::from(request.group)].is_patient {
            consumers.patient.remove(&want.nonce);
        }
        want
    }

    /// Takes the Interest of want `number` out of its node's PIT, and stops what only it kept going.
    pub(super) fn withdraw(&mut self, node: u32, number: u32) {
        let name = self.user_pit_name(node, self.consumers.wants[number as usize].name);
        if self.stop_waiting(node, name, Face::user(number)) {
            self.abandon_transfers(node, name);
        }
    }

    /// Gives up a request, after a Nack for `reason` or else for want of time.
    #[cold]
    pub(super) fn give_up(&mut self, key: RequestKey, reason: Option<Reason>) {
        let request = &self.consumers.requests[key];
        let has_producer = self.world.producers_of(request.name.catalog()).any_named;
        let (node, is_down) = (request.node, self.nodes[request.node as usize].outages > 0);
        let outcome = match reason {
            None => Outcome::TimedOut,
            Some(Reason::Preempted) => Outcome::Dropped,
            Some(Reason::NoRoute | Reason::Duplicate) if has_producer || is_down => Outcome::Unreachable,
            Some(_) => Outcome::Blocked,
        };
        while let Some(&number) = self.consumers.requests[key].wants.last() {
            self.withdraw(node, number);
            self.remove_want(number);
        }
        self.end(key, Some((outcome, reason)));
    }

    /// The one place where a request ends.
    #[inline]
    fn end(&mut self, key: RequestKey, failure: Option<(Outcome, Option<Reason>)>) {
        let Some(request) = self.consumers.requests.remove(key) else { return };
        if request.deadline < Time::NEVER {
            self.calendar.cancel(&Timer::Patience(key));
        }
        // With layers the base layer decides; with chunks, the source of most bytes.
        let layered = self.world.catalogs[usize::from(request.name.catalog())].is_layered();
        let outcome = match (request.first_sources[0], failure) {
            (Some(base), _) if layered || request.segments == 1 => base,
            (_, Some((outcome, _))) => outcome,
            (_, None) => {
                let sources = [
                    Outcome::ServedCellular,
                    Outcome::ServedProducer,
                    Outcome::ServedCache,
                    Outcome::ServedLocal,
                ];
                sources
                    .into_iter()
                    .max_by_key(|&source| request.bits_from[source as usize])
                    .unwrap_or(Outcome::ServedLocal)
            }
        };
        let latency = if outcome.is_served() { request.last_byte } else { self.now() } - request.issued_at;
        self.count_request(&request, outcome, failure.and_then(|(_, reason)| reason), latency);
        self.note(request.node, request.name, Nonce::new(request.number, 0), || Happening::Ended {
            outcome,
            latency,
        });
        self.issue_after(&request);
        if self.radio.is_some() {
            self.reopen_pushes(request.node);
        }
        self.is_over |= self.measures.has_stopped() && self.consumers.requests.is_empty();
    }
}
