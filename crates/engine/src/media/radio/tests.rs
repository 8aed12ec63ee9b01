//! The radios alone, with a node 0 that waits for everything.

use cachewave_mobility::{Path, Point, Track};
use cachewave_node::{EntryId, Key, Reason, Source};
use cachewave_params::{BitRate, Count, Frequency};
use cachewave_scenario::{OnPreemption, RateModel, Spectrum};
use cachewave_scheduler::{Calendar, Due, Time};
use cachewave_world::{RadioKind, Radios};

use super::*;
use crate::testing::{ms, packet, sizes};

const COPY: Kind = Kind::Data(Source::Cache);
const ORIGINAL: Kind = Kind::Data(Source::Producer);

struct Everything;

impl Wishes for Everything {
    fn awaited(&self, _: NodeId, key: Key, _: Time) -> Option<EntryId> {
        Some(EntryId(key.name.content()))
    }
}

#[derive(Clone, Copy, Default)]
enum Event {
    Radio(RadioEvent),
    #[default]
    NodeOneFails,
}

impl From<RadioEvent> for Event {
    fn from(event: RadioEvent) -> Self {
        Self::Radio(event)
    }
}

struct Bench {
    radio: Radio,
    clock: Calendar<Event, TransferKey>,
    inbox: Vec<Notice>,
}

impl Bench {
    /// Nodes at these places on a line, all in reach, where Data takes 10 ms.
    fn new(places: &[f64], channels: Option<Channels>) -> Self {
        let rate = RateModel::Fixed { rate: BitRate(1e5) };
        let medium = Medium {
            radios: Radios::alike(RadioKind { range: f64::INFINITY, rate, budget: None, draw: None }),
            is_instant: false,
            streets: Vec::new(),
            paths: places.iter().map(|&x| Path::from(Track::fixed(Point { x, y: 0.0 }))).collect(),
            reach: Connectivity::Everyone,
        };
        let radio = Radio::new(medium, places.len(), &Streams::new(1, 0), channels, sizes());
        Self { radio, clock: Calendar::default(), inbox: Vec::new() }
    }

    fn send(&mut self, from: u32, packet: Packet) {
        let air = &mut Handed { clock: &mut self.clock, inbox: &mut self.inbox, probe: &mut () };
        self.radio.send(NodeId(from), NodeId(0), packet, air);
    }

    /// Runs until nothing is left to do, and gives the packets that have reached node 0, with when and from whom.
    fn run(&mut self) -> Vec<(Time, Face, Packet)> {
        let mut arrived = Vec::new();
        while let Some(due) = self.clock.pop() {
            let due = match due {
                Due::Event(&event) => Ok(event),
                Due::Timer(transfer) => Err(transfer),
            };
            let air = &mut Handed { clock: &mut self.clock, inbox: &mut self.inbox, probe: &mut () };
            match due {
                Ok(Event::NodeOneFails) => self.radio.change(NodeId(1), Change::Fails, &Everything, air),
                Ok(Event::Radio(event)) => self.radio.handle(event, &Everything, air),
                Err(transfer) => self.radio.complete(transfer, air),
            }
            for notice in self.inbox.drain(..) {
                if let Notice::Input(_, Input::Packet(face, packet)) = notice {
                    arrived.push((self.clock.now(), face, packet));
                }
            }
        }
        arrived
    }

    fn kinds(&mut self) -> Vec<(Time, Face, Kind)> {
        self.run().into_iter().map(|(time, face, packet)| (time, face, packet.kind)).collect()
    }
}

fn from(node: u32) -> Face {
    Face::radio(NodeId(node))
}

fn about(content: u64, kind: Kind) -> Packet {
    Packet { name: cachewave_cache::Name::new(0, content, 0), ..packet(kind, content) }
}

#[test]
fn an_interest_takes_no_time_and_data_comes_one_transfer_at_a_time() {
    let mut bench = Bench::new(&[0.0, 1.0, 2.0], None);
    bench.send(1, about(1, COPY));
    bench.send(2, about(2, COPY));
    bench.send(2, about(3, Kind::Interest));
    assert_eq!(
        bench.kinds(),
        [(ms(0), from(2), Kind::Interest), (ms(10), from(1), COPY), (ms(20), from(2), COPY)]
    );
}

#[test]
fn the_nearest_holder_serves_and_at_equal_distance_a_copy() {
    let mut bench = Bench::new(&[0.0, 9.0, 5.0, -5.0], None);
    for (holder, kind) in [(1, COPY), (2, ORIGINAL), (3, COPY)] {
        bench.send(holder, about(1, kind));
        if holder < 3 {
            bench.send(holder, about(2, kind));
        }
    }
    assert_eq!(bench.kinds(), [(ms(10), from(3), COPY), (ms(20), from(2), ORIGINAL)]);
}

#[test]
fn another_holder_finishes_a_cut_transfer_and_the_bits_keep_their_sources() {
    let mut bench = Bench::new(&[0.0, 1.0, 2.0], None);
    bench.send(1, about(1, COPY));
    bench.send(2, about(1, ORIGINAL));
    bench.clock.schedule(ms(7), Event::NodeOneFails);
    let [(time, face, data)] = bench.run()[..] else { panic!("one Data should arrive") };
    assert_eq!((time, face, data.kind, data.bits_from_other()), (ms(10), from(2), ORIGINAL, 700));
}

#[test]
fn data_that_finds_no_channel_is_refused_once_however_many_hold_it() {
    let (first_frequency, bandwidth) = (Frequency(7e8), Frequency(2e6));
    let spectrum = Spectrum {
        channels: Count(1),
        first_frequency,
        bandwidth,
        on_preemption: OnPreemption::Drop,
        primary: None,
        reuse_distance: None,
        sensing: Default::default(),
    };
    let mut bench = Bench::new(&[0.0, 1.0, 2.0], Some(Channels::new(&spectrum, None, &Streams::new(1, 0))));
    for (holder, content) in [(1, 1), (1, 2), (2, 2)] {
        bench.send(holder, about(content, COPY));
    }
    assert_eq!(bench.kinds(), [(ms(0), from(1), Kind::Nack(Reason::NoChannel)), (ms(10), from(1), COPY)]);
}
