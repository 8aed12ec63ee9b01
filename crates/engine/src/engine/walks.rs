//! The short way through a run whose requests come one at a time: each is [walked](crate::forwarder::Forwarder::walk) to its
//! answer and back. One that anything else could meet on its way takes the usual way, and both give the same figures.

use cachewave_node::{Behind, NodeId, PerNode};
use cachewave_scheduler::{Duration, Time};
use cachewave_workload::{Ask, Pacing, Pieces};
use cachewave_world::{Link, World};

use super::RunError;
use super::dispatch::Dispatcher;
use crate::apps::arrivals::Asker;
use crate::apps::consumer::Habits;
use crate::clock::Clock;
use crate::forwarder::Walked;
use crate::media::links::managed_from;

/// The event loop has its turn after so many, and with it the run's pulse.
const MOST_IN_A_ROW: u32 = 256;

/// The time to a producer and back.
#[derive(Clone, Copy, Default)]
struct RoundTrip {
    fixed: Duration,
    /// For each bit of the Data.
    nanos_per_bit: f64,
}

impl RoundTrip {
    /// It takes no longer than this for Data of so many `bits`, however each link rounds.
    #[inline]
    fn at_most(self, bits: u64) -> Duration {
        self.fixed + Duration::from_nanos((bits as i64 as f64 * self.nanos_per_bit * 1.001) as i64 as u64)
    }
}

pub struct Walks {
    /// From each node that has asked.
    round_trips: PerNode<Option<RoundTrip>>,
    lifetime: Duration,
}

impl Walks {
    /// For a plain `world` that never has more than one packet under way and loses none, as long as no Interest times out.
    pub fn of(world: &World, habits: &[Habits]) -> Option<Self> {
        let ([group], [habits], [catalog]) = (&world.groups[..], habits, &world.catalogs[..]) else {
            return None;
        };
        let is_simple =
            |link: &Link| link.loss == 0.0 && managed_from(link, &world.layout.disciplines).is_none();
        let is_alone = matches!(group.generator.pacing(), Pacing::Sequential | Pacing::Rounds)
            && habits.patience.is_none()
            && habits.pacing.is_none()
            && matches!(catalog.pieces, Pieces::Whole(_))
            && catalog.local_latency == Duration::ZERO
            && world.layout.links.iter().all(is_simple);
        is_alone.then(|| Self {
            round_trips: PerNode::new(world.graph.nodes(), |_| None),
            lifetime: habits.lifetime,
        })
    }
}

/// A clock that only notes when the next request is due.
struct NextRequest {
    now: Time,
    due: Option<Time>,
}

impl Clock<Asker> for NextRequest {
    #[inline(always)]
    fn now(&self) -> Time {
        self.now
    }

    #[inline(always)]
    fn schedule(&mut self, time: Time, _: Asker) {
        self.due = Some(time);
    }
}

impl<const PLAIN: bool> Dispatcher<'_, PLAIN> {
    /// Walks the request that has been drawn and those after it, for as long as that can be done. Gives the first that must
    /// take the usual way, if that has been drawn.
    #[inline(never)]
    pub(super) fn walk_on(&mut self, asker: Asker, mut ask: Ask) -> Result<Option<Ask>, RunError> {
        if !self.consumers.watches_lifetimes(asker) {
            // This one takes the usual way, but walking must still end if it may go unanswered.
            self.longest_walk(&ask);
            return Ok(Some(ask));
        }
        let duty = self.network.meter.next_duty();
        let calm_until = self.network.wiring.calendar.next_time(duty).unwrap_or(duty);
        for walked in 1.. {
            let issued_at = self.now();
            let fits = self.longest_walk(&ask).is_some_and(|longest| issued_at + longest < calm_until);
            if !fits || self.stop.is_eventful_after(self.consumers.issued_by_users() + 1) {
                break;
            }
            if let Some(names) = self.arrivals.upcoming(asker) {
                self.network.forwarder.stores().prefetch(NodeId(ask.node), names);
            }
            self.walk(asker, &ask);
            let mut next = NextRequest { now: self.now(), due: None };
            self.arrivals.ended(
                asker,
                issued_at,
                self.stop.is_counting(),
                &mut next,
                &mut self.network.meter,
            );
            let calendar = &mut self.network.wiring.calendar;
            if next.due != Some(next.now) || walked == MOST_IN_A_ROW {
                next.due.inspect(|&due| calendar.schedule(due, asker.into()));
                self.stop_if_dry();
                return Ok(None);
            }
            calendar.pass(next.now, 1);
            match self.draw(asker)? {
                Some(drawn) => ask = drawn,
                None => return Ok(None),
            }
        }
        Ok(Some(ask))
    }

    /// The longest that `ask` can take, if it is sure to be answered.
    #[inline(always)]
    fn longest_walk(&mut self, ask: &Ask) -> Option<Duration> {
        let walks = self.walks.as_ref()?;
        let lifetime = walks.lifetime;
        let round_trip = walks.round_trips[NodeId(ask.node)].or_else(|| self.measure_round_trip(ask));
        let bits = self.network.wiring.links.sizes().of_data(ask.name);
        let longest = round_trip.map(|trip| trip.at_most(bits)).filter(|&longest| longest < lifetime);
        if longest.is_none() {
            self.end_walks();
        }
        longest
    }

    /// A request may be refused or time out, and what it leaves behind may meet any later one.
    #[cold]
    fn end_walks(&mut self) {
        self.walks = None;
    }

    #[cold]
    fn measure_round_trip(&mut self, ask: &Ask) -> Option<RoundTrip> {
        let (wiring, mut trip) = (&self.network.wiring, RoundTrip::default());
        for face in self.network.forwarder.best_route(NodeId(ask.node), ask.name, wiring)? {
            let Behind::Link(out) = face.behind() else { return None };
            let [out, back] = [out, out.opposite()].map(|port| &wiring.links.ports()[port.index()]);
            let interest = out.serialisation(wiring.links.sizes().of_interest() as f64);
            trip.fixed = trip.fixed + interest + out.delay() + back.delay() + Duration::from_nanos(2);
            trip.nanos_per_bit += 1e9 / back.rate();
        }
        self.walks.as_mut()?.round_trips[NodeId(ask.node)] = Some(trip);
        Some(trip)
    }

    /// Issues a request, fetches its Data and ends it.
    #[inline(always)]
    fn walk(&mut self, asker: Asker, ask: &Ask) {
        let (issued_at, node, interest) =
            (self.now(), NodeId(ask.node), self.consumers.lone_interest(asker, ask));
        let network = &mut self.network;
        let Walked { time, data, arrived_on } =
            network.forwarder.walk(issued_at, node, interest, &mut network.wiring, &mut network.meter);
        network.wiring.calendar.pass(time, 2 * u64::from(data.hops));
        let first_bit = network.wiring.first_bit(node, &data, arrived_on);
        self.consumers.end_lone_request((node, issued_at), (&data, first_bit), network);
    }
}
