//! The state of a run, and the event loop.

use cachewave_cache::{ContentStore, Name};
use cachewave_node::{Face, Nonce, Packet, Pits, SeenNonces, Trail};
use cachewave_results::Run;
use cachewave_scheduler::{Calendar, Due, Time};
use cachewave_world::{CacheGroup, Unit, World};

use crate::consumer::{Consumers, RequestKey};
use crate::forwarder::Forwarder;
use crate::measure::{Measures, NodeCounts};
use crate::radio::{Radio, TransferKey};
use crate::wired::Wired;
use crate::{Directory, Happening, Observer, Step};

/// Half of what the clock can count, so that no sum of times overflows unnoticed.
const TIME_LIMIT: Time = Time::from_nanos(250 * 365 * 86_400 * 1_000_000_000);

/// Why a run stopped before its end.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum RunError {
    /// An event lay beyond the simulated time that the clock can hold.
    #[error(
        "the run needs more simulated time than the limit of 250 years; raise a rate or lower run.requests"
    )]
    TimeLimit,
    /// Something in the scenario or its files showed only while running.
    #[error("{0}")]
    Input(String),
}

/// What can be scheduled for good.
#[derive(Clone, Copy, Default)]
#[repr(u8)]
pub enum Event {
    /// A packet reaches the far end of `port`.
    Arrive {
        epoch: u16,
        port: u32,
        packet: Packet,
    },
    /// The next request of a workload is due; in a closed loop, that of its consumer number `user`.
    Ask {
        group: u8,
        user: u32,
    },
    /// The oldest Interest of a workload may have outlived its lifetime.
    Lifetimes {
        group: u8,
    },
    /// The pause after a Nack is over.
    Retry {
        want: u32,
        nonce: Nonce,
    },
    /// A packet has been read from the own cache.
    ReadLocally {
        want: u32,
        nonce: Nonce,
    },
    /// `bits` of a packet have come over cellular.
    Downloaded {
        want: u32,
        nonce: Nonce,
        bits: u64,
    },
    /// The oldest Interest or Nack on the radios' control channel arrives.
    Signal,
    /// Contacts begin or end.
    Contacts,
    PrimaryArrives,
    PrimaryLeaves {
        channel: u32,
    },
    /// Failure number `index` begins or ends.
    Outage {
        index: u32,
        begins: bool,
    },
    /// Routing learns of that.
    Reroute {
        index: u32,
        begins: bool,
    },
    BeginMeasuring,
    #[default]
    StopIssuing,
}

/// What can be moved or cancelled.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Timer {
    Patience(RequestKey),
    Transfer(TransferKey),
}

/// A node, but for its PIT and its FIB, which share tables with the other nodes.
#[derive(Default)]
pub struct Node {
    pub store: Option<ContentStore>,
    /// Its insertion policy's answer to all passing Data, if it has but one.
    pub constant_insertion: Option<bool>,
    /// Whether every item has weight 1 and is of layer 0.
    pub has_plain_items: bool,
    /// What its own cache adds to a passing packet's trail.
    pub trail: Trail,
    pub cache_group: u8,
    /// How many failures hold it down.
    pub outages: u16,
    pub seen: Option<Box<SeenNonces>>,
    pub counts: NodeCounts,
}

/// One run.
pub struct Engine<'a> {
    pub(crate) world: World,
    pub(crate) calendar: Calendar<Event, Timer>,
    pub(crate) nodes: Vec<Node>,
    pub(crate) pits: Pits,
    pub(crate) forwarder: Forwarder,
    pub(crate) consumers: Consumers,
    pub(crate) wired: Wired,
    pub(crate) radio: Option<Box<Radio>>,
    pub(crate) measures: Measures,
    observers: Vec<&'a mut dyn Observer>,
    pub(crate) error: Option<RunError>,
    pub(crate) is_over: bool,
}

impl<'a> Engine<'a> {
    /// Sets up a run. With `details`, it keeps the map and the channel history too.
    pub fn new(
        mut world: World,
        details: bool,
        observers: Vec<&'a mut dyn Observer>,
    ) -> Result<Self, RunError> {
        let count = world.layout.names.count();
        let caches = &world.caches;
        let mut nodes = Vec::with_capacity(count as usize);
        for node in 0..count {
            let cached = |group: &CacheGroup| {
                let betweenness = caches.betweenness.get(node as usize).map_or(0.0, |&value| value as f32);
                Ok(Node {
                    store: caches.store(node).map_err(RunError::Input)?,
                    constant_insertion: group.insertion.constant(),
                    has_plain_items: group.unit == Unit::Contents(1),
                    trail: Trail {
                        caches: 1,
                        capacity: caches.capacity_in_contents(node) as f32,
                        betweenness,
                    },
                    cache_group: caches.of_node[node as usize].0,
                    ..Node::default()
                })
            };
            nodes.push(caches.group(node).map(cached).transpose()?.unwrap_or_default());
        }
        let forwarder = Forwarder::new(&world);
        let mut engine = Self {
            calendar: Calendar::default(),
            nodes,
            pits: Pits::new(if forwarder.is_plain { 0 } else { count }),
            forwarder,
            consumers: Consumers::new(&world),
            wired: Wired::new(&world),
            measures: Measures::new(&world, details),
            radio: Radio::new(&mut world),
            world,
            observers: Vec::new(),
            error: None,
            is_over: false,
        };
        engine.prefill();
        engine.observers = observers;
        // At equal times, measuring begins first and requests come last.
        engine.schedule_measuring();
        engine.schedule_failures();
        engine.start_radio();
        engine.start_consumers();
        Ok(engine)
    }

    /// Runs to the end, calling `heartbeat` now and then with the share that is done, where that is known.
    pub fn run(mut self, heartbeat: &mut dyn FnMut(Option<f64>)) -> Result<Run, RunError> {
        while !self.advance(1 << 18)? {
            heartbeat(self.progress());
        }
        let extra = self.observers.iter().flat_map(|observer| observer.metrics()).collect();
        self.summarise(extra)
    }

    /// Runs until the observers have seen enough or `events` have fired, and says whether it got
    /// that far or to the end before the events ran out.
    pub fn replay(mut self, events: u64) -> Result<bool, RunError> {
        while self.calendar.fired() < events {
            if self.advance(1 << 10)? || self.observers.iter().all(|observer| observer.has_seen_enough()) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Handles up to `events` events, and says whether the run is over.
    fn advance(&mut self, events: u32) -> Result<bool, RunError> {
        if self.is_plain() { self.advance_as::<true>(events) } else { self.advance_as::<false>(events) }
    }

    /// The pipelines are compiled twice from the same source. With `PLAIN`, the compiler drops the
    /// tests for what the run is known not to have (see `Forwarder::is_plain`).
    #[inline(never)]
    fn advance_as<const PLAIN: bool>(&mut self, events: u32) -> Result<bool, RunError> {
        for _ in 0..events {
            if self.is_over {
                break;
            }
            match self.calendar.pop() {
                Some(Due::Event(&Event::Arrive { port, epoch, packet })) => {
                    self.sample_if_due()?;
                    self.arrive::<PLAIN>(port, epoch, packet);
                }
                Some(Due::Event(&event)) => self.handle(event)?,
                Some(Due::Timer(timer)) => self.expire(timer)?,
                None => self.is_over = true,
            }
        }
        self.error.take().map_or(Ok(self.is_over), Err)
    }

    #[inline(always)]
    fn sample_if_due(&mut self) -> Result<(), RunError> {
        if self.now() >= self.measures.series.next_sample {
            if self.now() > TIME_LIMIT {
                return Err(RunError::TimeLimit);
            }
            self.sample(TIME_LIMIT);
        }
        Ok(())
    }

    #[inline(never)]
    fn expire(&mut self, timer: Timer) -> Result<(), RunError> {
        self.sample_if_due()?;
        match timer {
            Timer::Patience(request) => self.patience_runs_out(request),
            Timer::Transfer(transfer) => self.transfer_completes(transfer),
        }
        Ok(())
    }

    #[inline(never)]
    fn handle(&mut self, event: Event) -> Result<(), RunError> {
        self.sample_if_due()?;
        match event {
            Event::Arrive { .. } => unreachable!("the loop handles the commonest event itself"),
            Event::Ask { group, user } => self.ask(group, user),
            Event::Lifetimes { group } => self.check_lifetimes(group),
            Event::Retry { want, nonce } => self.retry_after_pause(want, nonce),
            Event::ReadLocally { want, nonce } => self.read_locally(want, nonce),
            Event::Downloaded { want, nonce, bits } => self.downloaded(want, nonce, bits),
            Event::Signal => self.signal_arrives(),
            Event::Contacts => self.contacts_change(),
            Event::PrimaryArrives => self.primary_arrives(),
            Event::PrimaryLeaves { channel } => self.primary_leaves(channel),
            Event::Outage { index, begins } => self.outage(index, begins),
            Event::Reroute { index, begins } => self.reroute(index, begins),
            Event::BeginMeasuring => self.begin_measuring(),
            Event::StopIssuing => self.stop_issuing(),
        }
        Ok(())
    }

    #[inline]
    pub(crate) fn now(&self) -> Time {
        self.calendar.now()
    }

    /// Hands a packet that came in on `face` to its pipeline.
    #[inline(always)]
    pub(crate) fn incoming<const PLAIN: bool>(&mut self, node: u32, face: Face, packet: Packet) {
        match packet.kind {
            cachewave_node::Kind::Interest => self.incoming_interest::<PLAIN>(node, face, packet),
            cachewave_node::Kind::Data(_) => self.incoming_data::<PLAIN>(node, face, packet),
            cachewave_node::Kind::Nack(reason) => self.incoming_nack(node, face, packet, reason),
        }
    }

    #[inline]
    pub(crate) fn is_observed(&self) -> bool {
        !self.observers.is_empty()
    }

    #[inline]
    pub(crate) fn is_plain(&self) -> bool {
        self.forwarder.is_plain && !self.is_observed()
    }

    /// Tells the observers, if there are any.
    #[inline]
    pub(crate) fn note(&mut self, node: u32, name: Name, nonce: Nonce, event: impl FnOnce() -> Happening) {
        if self.is_observed() {
            self.tell(node, name, nonce, event());
        }
    }

    #[cold]
    #[inline(never)]
    fn tell(&mut self, node: u32, name: Name, nonce: Nonce, event: Happening) {
        let (time, measured) = (self.now(), self.measures.counts(nonce));
        let step = Step { time, node, name: name.with_detour(false), measured, event, nonce };
        self.observers.iter_mut().for_each(|observer| observer.step(&step, &Directory(&self.world)));
    }
}
