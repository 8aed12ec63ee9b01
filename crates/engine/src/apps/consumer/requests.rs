//! A request from its first Interest to its end.

use cachewave_node::{Extra, Flags, Kind, NodeId, Nonce, Packet, Reason, Source, WantId};
use cachewave_scenario::Patience;
use cachewave_scheduler::{Duration, Time};
use cachewave_workload::Ask;

use super::{Answer, ConsumerEvent, Consumers, Host, Request, RequestKey, Try, Want, current};
use crate::apps::arrivals::Asker;
use crate::probe::{BitsBySource, Ended, Probe, Tally};
use crate::{Happening, Outcome};

impl Consumers {
    /// Issues a request. Nothing is sent until it is [begun](Self::begin).
    #[inline]
    pub fn issue(&mut self, asker: Asker, ask: &Ask, host: &mut impl Host) -> RequestKey {
        let nonce = self.next_request();
        self.open(asker, nonce, ask, host)
    }

    #[inline]
    pub(super) fn open(&mut self, asker: Asker, nonce: Nonce, ask: &Ask, host: &mut impl Host) -> RequestKey {
        let seat = self.habits(asker).pacing.map(|pacing| {
            let chunks = if self.catalogs[ask.name].is_layered() { 1 } else { ask.segments };
            self.seat(asker, NodeId(ask.node), pacing, chunks)
        });
        let (now, habits) = (host.now(), self.habits(asker));
        let deadline = habits.patience.map(|patience| match patience {
            Patience::Fixed(patience) => now + patience,
            Patience::Ride => now + ask.ride,
        });
        let request = Request {
            nonce,
            node: NodeId(ask.node),
            name: ask.name,
            asker,
            issued_at: now,
            segments: ask.segments,
            delivered: 0,
            first_byte: None,
            last_byte: now,
            hops: 0,
            bits: BitsBySource::default(),
            has_fallen_back: false,
            first_sources: [None; 2],
            asked: 0,
            window: habits.window.open(),
            seat,
            wants: Default::default(),
            deadline,
            is_out_of_patience: false,
            cellular_idle_at: now,
            is_filling: false,
        };
        host.probe().step(request.node, ask.name, request.first_nonce(), || Happening::Requested {
            segments: ask.segments,
            one_packet: self.is_one_packet(asker),
        });
        self.requests.insert(request)
    }

    /// Sends a request's first Interests, and starts its patience.
    #[inline]
    pub fn begin(&mut self, key: RequestKey, host: &mut impl Host) {
        match self.requests.get(key).and_then(|request| request.seat?.flow) {
            Some(flow) => self.join_flow(flow, key, host),
            None => self.fill_window(key, host),
        }
        if let Some(deadline) = self.requests.get(key).and_then(|request| request.deadline)
            && deadline < Time::NEVER
        {
            host.set_deadline(key, Some(deadline));
        }
    }

    /// Asks for the next packets, as far as the window goes. Layers go one at a time.
    #[inline(always)]
    fn fill_window(&mut self, key: RequestKey, host: &mut impl Host) {
        let now = host.now();
        while let Some(request) = self.requests.get_mut(key) {
            let has_room = |request: &Request| {
                let window = if self.catalogs[request.name].is_layered() { 1 } else { request.window.size() };
                request.wants.len() < window
            };
            request.is_filling = request.asked < request.segments && has_room(request);
            if !request.is_filling {
                return;
            }
            let want = request.add_want(key, now, &mut self.wants);
            self.express(want, host);
        }
    }

    /// Adds the want for the next packet of a request. Nothing is sent until it is [expressed](Self::express).
    pub(super) fn add_want(&mut self, key: RequestKey, now: Time) -> WantId {
        self.requests[key].add_want(key, now, &mut self.wants)
    }

    /// Hands the node the Interest of a want's latest try.
    #[inline]
    pub(super) fn express(&mut self, id: WantId, host: &mut impl Host) {
        let Want { request: key, name, nonce, tries, .. } = self.wants[id.index()];
        let Request { node, asker, deadline, is_out_of_patience, .. } = self.requests[key];
        let seat = self.requests[key].seat;
        // Only the own cache is still asked, and only once, since a program may keep it from answering.
        if is_out_of_patience && (tries > 0 || !host.holds(asker.app, node, name)) {
            return self.fall_back(id, host);
        }
        host.probe().step(node, name, nonce, || Happening::Expressed { tries });
        let (app, habits) = (asker.app, self.habits(asker));
        let (lifetime, may_be_carried, extra) =
            (habits.lifetime, habits.may_be_carried, Extra::deadline(deadline.unwrap_or(Time::NEVER)));
        let interest = Packet {
            lifetime,
            extra,
            may_be_carried,
            app,
            flags: habits.flags,
            ..Packet::new(Kind::Interest, name, nonce)
        };
        match host.express(node, id, interest) {
            Some(answer) => self.answer(&answer, host),
            None if host.received(node, name).total() > 0 => {
                self.requests[key].first_byte_arrives(host.now())
            }
            None => {}
        }
        // A carried Interest is offered anew at each contact, and needs no retry unless it can be lost.
        if !may_be_carried || is_out_of_patience || host.may_lose(node) {
            match seat.filter(|&seat| self.paced.pacing(seat).estimates_timeouts) {
                Some(seat) => self.watch_round_trip(seat, Try { want: id, nonce }, host),
                None => self.watch_lifetime(asker, Try { want: id, nonce }, host),
            }
        }
    }

    #[inline(never)]
    pub(super) fn data_arrives(&mut self, answer: &Answer, source: Source, host: &mut impl Host) {
        let Packet { name, nonce, hops, .. } = answer.packet;
        if hops == 0 && source == Source::Cache {
            let latency = self.catalogs[name].local_latency(name);
            if latency > Duration::ZERO {
                self.wants[answer.want.index()].is_settled = true;
                return host.schedule(
                    host.now() + latency,
                    ConsumerEvent::ReadLocally(Try { want: answer.want, nonce }),
                );
            }
        }
        let (bits, is_marked) = (self.bits_by_source(&answer.packet), answer.packet.flags.has(Flags::MARKED));
        self.deliver(answer.want, (source, bits), (hops, is_marked), answer.first_bit, host);
    }

    /// Where the payload of `data` came from.
    #[inline(always)]
    pub(super) fn bits_by_source(&self, data: &Packet) -> BitsBySource {
        let other = data.bits_from_other();
        let (own, none) = (self.catalogs.bits(data.name) - other, BitsBySource::default());
        match data.kind {
            Kind::Data(Source::Cache) if data.hops == 0 => BitsBySource { local: own, ..none },
            Kind::Data(Source::Cache) => BitsBySource { cache: own, producer: other, ..none },
            _ => BitsBySource { producer: own, cache: other, ..none },
        }
    }

    pub(super) fn read_locally(&mut self, done: Try, host: &mut impl Host) {
        if let Some(want) = current(&self.wants, done) {
            let bits = BitsBySource { local: self.catalogs.bits(want.name), ..BitsBySource::default() };
            self.deliver(done.want, (Source::Cache, bits), (0, false), host.now(), host);
        }
    }

    /// The packet of a want has reached its user, with its last bits from `source`.
    #[inline(always)]
    pub(super) fn deliver(
        &mut self,
        id: WantId,
        (source, bits): (Source, BitsBySource),
        (hops, is_marked): (u32, bool),
        first_bit: Time,
        host: &mut impl Host,
    ) {
        let want = self.remove_want(id);
        let Want { request: key, name, nonce, tries, first_try, last_try, .. } = want;
        let seat = self.requests[key].seat;
        if let Some(seat) = seat {
            self.learn_from_data(seat, (id, &want), (source, hops, is_marked), host);
        }
        let request = &mut self.requests[key];
        request.bits += bits;
        if let Some(first) = request.first_sources.get_mut((name.segment() - request.name.segment()) as usize)
        {
            *first = Some(main_source(&bits));
        }
        request.hops += u64::from(hops);
        request.delivered += 1;
        request.first_byte_arrives(first_bit.max(request.issued_at));
        request.last_byte = host.now();
        if hops > 0 {
            request.window.grow();
        }
        let now = host.now();
        let round_trip = (source != Source::Cellular).then(|| now - last_try);
        host.probe().count(Tally::Delivered {
            now,
            node: request.node,
            nonce,
            bits: bits.total(),
            round_trip,
        });
        let delivered =
            || Happening::Delivered { source, hops, bits: bits.total(), tries, first_try, last_try };
        host.probe().step(request.node, name, nonce, delivered);
        if request.delivered == request.segments {
            self.end(key, None, host);
        } else if let Some(flow) = seat.and_then(|seat| seat.flow) {
            self.go_on_in_flow(flow, key, host);
        } else if !request.is_filling {
            self.fill_window(key, host);
        }
    }

    #[inline(always)]
    fn remove_want(&mut self, id: WantId) -> Want {
        let want = self.wants.remove(id.index());
        let wants = &mut self.requests[want.request].wants;
        if let Some(last) = wants.pop().filter(|&last| last != id) {
            wants[want.place as usize] = last;
            self.wants[last.index()].place = want.place;
        }
        want
    }

    /// Gives up a request, after a Nack for `refusal` or else for want of time.
    #[cold]
    pub(super) fn give_up(&mut self, key: RequestKey, refusal: Option<Reason>, host: &mut impl Host) {
        let Request { node, name, seat, .. } = self.requests[key];
        let should_have_route = self.has_producer[usize::from(name.catalog())] || !host.is_up(node);
        let outcome = match refusal {
            None => Outcome::TimedOut,
            Some(Reason::Preempted) => Outcome::Dropped,
            Some(Reason::NoRoute | Reason::Duplicate) if should_have_route => Outcome::Unreachable,
            Some(_) => Outcome::Blocked,
        };
        while let Some(&id) = self.requests[key].wants.last() {
            host.withdraw(node, id, self.remove_want(id).name);
            if let Some(seat) = seat {
                self.leave(seat, id);
            }
        }
        self.end(key, Some((outcome, refusal)), host);
    }

    /// The one place where a request ends.
    #[inline]
    fn end<H: Host>(&mut self, key: RequestKey, failure: Option<(Outcome, Option<Reason>)>, host: &mut H) {
        let Some(request) = self.requests.get(key) else { return };
        if request.deadline.is_some() {
            host.set_deadline(key, None);
        }
        let &Request { node, name, asker, issued_at, segments, delivered, hops, bits, first_sources, .. } =
            request;
        // With layers the base layer is enough and decides; with chunks, the source of most bytes does.
        let outcome = match (first_sources[0], failure) {
            (Some(base), _) if segments == 1 || self.catalogs[name].is_layered() => base,
            (_, Some((outcome, _))) => outcome,
            (_, None) => main_source(&bits),
        };
        let outcome =
            if outcome.is_served() && request.has_fallen_back { Outcome::ServedCellular } else { outcome };
        let latency = if outcome.is_served() { request.last_byte } else { host.now() } - issued_at;
        let ended = Ended {
            nonce: request.first_nonce(),
            node,
            name,
            is_one_packet: !H::PLAIN && self.is_one_packet(asker),
            issued_at,
            outcome,
            refusal: failure.and_then(|(_, refusal)| refusal),
            latency,
            first_byte: request.first_byte.unwrap_or(issued_at),
            segments,
            delivered,
            hops,
            bits,
            first_sources,
        };
        let seat = request.seat;
        self.requests.remove(key);
        host.probe().count(Tally::Request(&ended));
        if !H::PLAIN && self.is_errand(asker) {
            self.end_errand(asker, &ended);
        }
        host.probe().step(node, name, ended.nonce, || Happening::Ended { outcome, latency });
        host.ended(node, asker, issued_at);
        if let Some(seat) = seat {
            self.vacate(seat, host);
        }
    }
}

/// Where most bits came from; among equals, the nearest to the user.
#[inline(always)]
pub(super) fn main_source(bits: &BitsBySource) -> Outcome {
    let sources = [
        (Outcome::ServedCellular, bits.cellular),
        (Outcome::ServedProducer, bits.producer),
        (Outcome::ServedCache, bits.cache),
        (Outcome::ServedLocal, bits.local),
    ];
    sources.into_iter().max_by_key(|&(_, bits)| bits).map_or(Outcome::ServedLocal, |(source, _)| source)
}
