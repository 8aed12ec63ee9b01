//! What moves, waits and happens, from the steps of a run.

use std::collections::{BTreeMap, VecDeque};

use cachewave_cache::Name;
use cachewave_channel::Ending;
use cachewave_engine::{Cause, Directory, EVERYONE, Happening, PacketKind, Step};
use cachewave_results::film::{Cargo, Flight, Mark, Pair, Primary};
use cachewave_scheduler::{Duration, Time};
use cachewave_world::World;

use super::reel::Reel;
use crate::describe;

/// A packet at a node, as far as steps tell it from others.
type Packet = (u32, Name, Option<u64>, Cargo);

/// What has begun and not ended. The tables are ordered, so that a film is the same each time.
#[derive(Default)]
pub struct Traffic {
    /// Whether radios contend, so that frames tell of all that they send.
    has_frames: bool,
    /// Since when, and for whom, each waits for a link or the air.
    waiting: BTreeMap<Packet, VecDeque<(Time, u32)>>,
    /// The first step of each, by sender and packet at its receiver.
    transfers: BTreeMap<(u32, Packet), Step>,
    /// The sender of the transfer that the latest step completed.
    just_completed: Option<u32>,
    contacts: BTreeMap<(u32, u32), Time>,
    primaries: BTreeMap<u32, VecDeque<Time>>,
}

fn cargo(event: Happening) -> Cargo {
    use Happening::*;
    match event {
        Sent { packet, .. }
        | Received { packet, .. }
        | Lost { packet, .. }
        | Queued { packet, .. }
        | Contends { packet: Some(packet), .. }
        | FrameSent { packet: Some(packet), .. } => match packet {
            PacketKind::Interest => Cargo::Interest,
            PacketKind::Data => Cargo::Data,
            PacketKind::Nack(_) => Cargo::Nack,
        },
        TransferStarted { is_message: false, .. } | TransferStopped { is_message: false, .. } => Cargo::Data,
        _ => Cargo::Message,
    }
}

fn packet(step: &Step) -> Packet {
    (step.node, step.name, step.request(), cargo(step.event))
}

fn is_worth_a_sign(event: Happening) -> bool {
    use Happening::*;
    // Where nodes do not relay, that would be every Interest that they cannot answer.
    !matches!(event, Lost { cause: Cause::NotRelayed, .. })
        && matches!(
            event,
            Hit | Produced
                | Stored
                | Lost { .. }
                | MessageLost { .. }
                | Collided { .. }
                | Interfered { .. }
                | Marked { .. }
                | Refused { .. }
                | TimedOut
                | PatienceRanOut
                | FellBack { .. }
                | TransferStopped { ending: Ending::Dropped | Ending::HandedOff | Ending::Cut, .. }
        )
}

/// The oldest of those that are filed under `key`.
fn take_first<K: Ord, T>(table: &mut BTreeMap<K, VecDeque<T>>, key: &K) -> Option<T> {
    let queue = table.get_mut(key)?;
    let first = queue.pop_front();
    if queue.is_empty() {
        table.remove(key);
    }
    first
}

impl Traffic {
    pub fn new(world: &World) -> Self {
        let has_frames = world.medium.as_ref().is_some_and(|medium| medium.radios.contention.is_some());
        Self { has_frames, ..Self::default() }
    }

    pub fn note(&mut self, steps: &[Step], names: &Directory<'_>, reel: &mut Reel) {
        for step in steps {
            self.note_queues(step, reel);
            self.note_flights(step, names, reel);
            self.note_spells(step, reel);
            if is_worth_a_sign(step.event)
                && let (Some((start, _)), Some(node)) =
                    (reel.span(step.time, step.time), reel.node(step.node))
            {
                describe(step, names, |told| {
                    let event = reel.text(&told.event);
                    reel.film.marks.push(Mark { start, node, event, request: step.request() });
                });
            }
        }
    }

    fn note_queues(&mut self, step: &Step, reel: &mut Reel) {
        use Happening::*;
        let leaves_at = match step.event {
            Queued { to, .. } | Contends { to, .. } => {
                return self.waiting.entry(packet(step)).or_default().push_back((step.time, to));
            }
            Sent { to, link: Some([start, ..]), .. } | MessageSent { to, link: Some([start, ..]), .. } => {
                if start > step.time {
                    reel.add_queued((step.time, start), step.node, to);
                }
                step.time
            }
            Lost { cause: Cause::Loop | Cause::Unsolicited | Cause::QueueFull, .. } => return,
            Sent { .. } | MessageSent { .. } | Lost { .. } | MessageLost { .. } => step.time,
            _ => return,
        };
        if let Some((since, to)) = take_first(&mut self.waiting, &packet(step)) {
            reel.add_queued((since, leaves_at), step.node, to);
        }
    }

    fn note_flights(&mut self, step: &Step, names: &Directory<'_>, reel: &mut Reel) {
        use Happening::*;
        let just_completed = self.just_completed.take();
        match step.event {
            Sent { to, link: Some([start, _, arrival]), .. }
            | MessageSent { to, link: Some([start, _, arrival]), .. } => {
                reel.add_flight(step, (start, arrival), (step.node, to), names);
            }
            FrameSent { to, until, .. } => reel.add_flight(step, (step.time, until), (step.node, to), names),
            TransferStarted { from, .. } => drop(self.transfers.insert((from, packet(step)), *step)),
            TransferStopped { from, since, ending, .. } => {
                self.transfers.remove(&(from, packet(step)));
                self.just_completed = Some(from).filter(|_| ending == Ending::Completed);
                reel.add_flight(step, (since, step.time), (from, step.node), names);
            }
            // On the ideal radio, all but transfers arrive at once.
            Received { from, by_radio: true, .. } if !self.has_frames && just_completed != Some(from) => {
                reel.add_flight(step, (step.time, step.time), (from, step.node), names);
            }
            _ => {}
        }
    }

    fn note_spells(&mut self, step: &Step, reel: &mut Reel) {
        match step.event {
            Happening::Contact { peer, up, .. } => {
                let pair = (step.node.min(peer), step.node.max(peer));
                if up {
                    self.contacts.insert(pair, step.time);
                } else if let Some(since) = self.contacts.remove(&pair) {
                    reel.add_contact((since, step.time), pair);
                }
            }
            Happening::PrimaryArrived { channel, blocked: false, .. } => {
                self.primaries.entry(channel).or_default().push_back(step.time);
            }
            Happening::PrimaryLeft { channel, .. } => {
                if let Some(since) = take_first(&mut self.primaries, &channel) {
                    reel.add_primary((since, step.time), channel);
                }
            }
            _ => {}
        }
    }

    /// Puts on the film what has not ended.
    pub fn finish(self, names: &Directory<'_>, reel: &mut Reel) {
        for ((node, ..), queue) in self.waiting {
            queue.into_iter().for_each(|(since, to)| reel.add_queued((since, Time::NEVER), node, to));
        }
        for ((from, _), step) in self.transfers {
            let Happening::TransferStarted { bits, rate, .. } = step.event else { continue };
            let due = step.time + Duration::from_secs(bits as f64 / rate);
            reel.add_flight(&step, (step.time, due), (from, step.node), names);
        }
        self.contacts.into_iter().for_each(|(pair, since)| reel.add_contact((since, Time::NEVER), pair));
        for (channel, queue) in self.primaries {
            queue.into_iter().for_each(|since| reel.add_primary((since, Time::NEVER), channel));
        }
    }
}

/// Each of these leaves out what lies outside the stretch, or at a node that is not shown.
impl Reel {
    fn pair(&self, (start, end): (Time, Time), node: u32, peer: u32) -> Option<Pair> {
        let (start, end) = self.span(start, end)?;
        let peer = if peer == EVERYONE { None } else { Some(self.node(peer)?) };
        Some(Pair { start, end, node: self.node(node)?, peer })
    }

    fn add_queued(&mut self, times: (Time, Time), node: u32, to: u32) {
        self.film.queued.extend(self.pair(times, node, to).filter(|pair| pair.start < pair.end));
    }

    fn add_contact(&mut self, times: (Time, Time), (a, b): (u32, u32)) {
        self.film.contacts.extend(self.pair(times, a, b));
    }

    fn add_primary(&mut self, (start, end): (Time, Time), channel: u32) {
        self.film.primaries.extend(self.span(start, end).map(|(start, end)| Primary { start, end, channel }));
    }

    fn add_flight(
        &mut self,
        step: &Step,
        times: (Time, Time),
        (from, to): (u32, u32),
        names: &Directory<'_>,
    ) {
        let Some(Pair { start, end, node, peer }) = self.pair(times, from, to) else { return };
        let channel = match step.event {
            Happening::TransferStarted { channel, .. } | Happening::TransferStopped { channel, .. } => {
                channel
            }
            _ => None,
        };
        let name = step.has_name().then(|| self.text(&names.name(step.name)));
        let (cargo, request) = (cargo(step.event), step.request());
        self.film.flights.push(Flight { start, end, node, peer, cargo, name, request, channel });
    }
}
