//! Which Interests were satisfied and which timed out. No step says that a PIT entry expired, so the
//! entries are rebuilt here from the packets that open and close them.

use std::collections::BTreeSet;

use cachewave_cache::Name;
use cachewave_engine::{Cause, Happening, PacketKind, Step};
use cachewave_node::Nonce;
use cachewave_scheduler::{Duration, Time};
use rustc_hash::FxHashMap;

use super::faces::Face;
use super::rates::Row;
use crate::export::Seen;

/// One more for a row of a face of a node.
pub type Count = (u32, Face, Row);

/// A node and a name.
type Key = (u32, Name);

/// An Interest that came in on a face or went out on it.
#[derive(Clone, Copy)]
struct Record {
    face: Face,
    is_incoming: bool,
    is_chosen: bool,
}

#[derive(Default)]
struct Entry {
    records: Vec<Record>,
    expires: Time,
}

/// A packet that has arrived. The step after it shows whether the node took it.
#[derive(Clone, Copy)]
enum Arrival {
    Interest { record: Record, expires: Time },
    Data { is_chosen: bool },
}

/// Whether only a program can have caused `step` while `node` was dealing with a packet.
fn is_programs_doing(step: &Step, node: u32) -> bool {
    match step.event {
        Happening::Noted { .. } | Happening::MessageSent { .. } | Happening::MessageLost { .. } => true,
        Happening::Stored | Happening::Evicted { .. } | Happening::Sent { link: Some(_), .. } => {
            step.nonce.is_none() && step.node == node
        }
        _ => false,
    }
}

#[derive(Default)]
pub struct Pending {
    entries: FxHashMap<Key, Entry>,
    expiries: BTreeSet<(Time, Key)>,
    arrival: Option<(Key, Arrival)>,
    arrived_at: Time,
    /// The Interests that programs delay. They count as pending until the node is seen to answer them.
    delayed: FxHashMap<(Key, Option<Nonce>), Record>,
    /// The lifetime that each open request's Interests were last sent with; an arrival does not give it.
    lifetimes: FxHashMap<Option<u64>, Duration>,
    /// Stands in for the lifetime of an Interest that outlives its request.
    last_lifetime: Duration,
    /// What has been found out, for the caller to take.
    pub counts: Vec<Count>,
}

impl Pending {
    /// Settles the last arrival in the light of the `next` step, if there is one.
    pub fn settle(&mut self, next: Option<&Seen<'_>>) {
        let Some((key, arrival)) = self.arrival.take() else { return };
        let event =
            next.map(|next| next.step).filter(|step| (step.node, step.name) == key).map(|step| step.event);
        let is_refused = |cause| {
            matches!(
                cause,
                Cause::Loop | Cause::HopLimit | Cause::NotRelayed | Cause::Unsolicited | Cause::Program
            )
        };
        match (arrival, event) {
            (_, Some(Happening::Lost { cause, .. })) if is_refused(cause) => {}
            (Arrival::Interest { .. }, Some(Happening::Miss)) => self.arrival = Some((key, arrival)),
            // A program's doings come between a packet's arrival and what the node makes of it.
            _ if next.is_some_and(|next| {
                next.step.time == self.arrived_at && is_programs_doing(next.step, key.0)
            }) =>
            {
                self.arrival = Some((key, arrival))
            }
            (Arrival::Interest { record, expires }, Some(Happening::Delayed { until, .. })) => {
                let step = next.map(|next| next.step);
                self.delayed.insert((key, step.and_then(|step| step.nonce)), record);
                self.add(key, record, expires + step.map_or(Duration::ZERO, |step| until - step.time));
            }
            (Arrival::Interest { record, .. }, Some(Happening::Hit | Happening::Produced)) => {
                self.counts.extend(record.is_chosen.then_some((key.0, record.face, Row::InSatisfied)));
            }
            (Arrival::Interest { record, expires }, _) => self.add(key, record, expires),
            (Arrival::Data { is_chosen }, _) => {
                self.close(key, Row::InSatisfied, Row::OutSatisfied);
                self.counts.extend(is_chosen.then_some((key.0, Face::All, Row::Satisfied)));
            }
        }
    }

    /// Takes note of a step, whose packet crosses `face`.
    pub fn step(&mut self, seen: &Seen<'_>, face: Option<Face>) {
        let (step, is_chosen) = (seen.step, seen.is_of_chosen_flow);
        let (key, request) = ((step.node, step.name), step.request());
        if self.arrival.is_none() {
            self.arrived_at = step.time;
        }
        self.end_delay(step);
        match (step.event, face) {
            (Happening::Requested { .. }, _) => _ = self.lifetimes.insert(request, Duration::ZERO),
            (Happening::Ended { .. }, _) => _ = self.lifetimes.remove(&request),
            (Happening::Hit | Happening::Produced, _) if is_chosen => {
                self.counts.push((step.node, Face::All, Row::Satisfied));
            }
            (Happening::Sent { packet: PacketKind::Interest, lifetime, .. }, Some(face)) => {
                self.last_lifetime = lifetime;
                self.lifetimes.entry(request).and_modify(|known| *known = lifetime);
                self.add(key, Record { face, is_incoming: false, is_chosen }, step.time + lifetime);
            }
            (Happening::Received { packet: PacketKind::Interest, .. }, Some(face)) => {
                let expires = step.time + *self.lifetimes.get(&request).unwrap_or(&self.last_lifetime);
                let record = Record { face, is_incoming: true, is_chosen };
                self.arrival = Some((key, Arrival::Interest { record, expires }));
            }
            // Pushed Data answers no Interest, unless one happens to wait for it.
            (Happening::Received { packet: PacketKind::Data, .. }, _)
                if step.request().is_some() || self.entries.contains_key(&key) =>
            {
                self.arrival = Some((key, Arrival::Data { is_chosen }));
            }
            (Happening::Sent { packet: PacketKind::Nack(_), .. }, Some(face)) => self.refuse(key, face, true),
            (Happening::Received { packet: PacketKind::Nack(_), .. }, Some(face)) => {
                self.refuse(key, face, false)
            }
            _ => {}
        }
    }

    /// Settles a delayed Interest, if `step` shows what has become of it.
    fn end_delay(&mut self, step: &Step) {
        let key = (step.node, step.name);
        let is_answered = matches!(step.event, Happening::Hit | Happening::Produced);
        let is_gone = matches!(step.event, Happening::Lost { packet: PacketKind::Interest, cause, .. } if cause != Cause::QueueFull && cause != Cause::RandomLoss);
        let goes_on = matches!(step.event, Happening::Sent { .. } | Happening::Joined { .. });
        if (is_answered || is_gone || goes_on)
            && let Some(record) = self.delayed.remove(&(key, step.nonce))
            && !goes_on
        {
            self.refuse(key, record.face, true);
            self.counts.extend((is_answered && record.is_chosen).then_some((
                key.0,
                record.face,
                Row::InSatisfied,
            )));
        }
    }

    /// When the next entry expires.
    pub fn next_expiry(&self) -> Option<Time> {
        self.expiries.first().map(|&(time, _)| time)
    }

    /// Times that entry out.
    pub fn expire_next(&mut self) {
        if let Some(&(_, key)) = self.expiries.first()
            && self.close(key, Row::InTimedOut, Row::OutTimedOut)
        {
            self.counts.push((key.0, Face::All, Row::TimedOut));
        }
    }

    fn add(&mut self, key: Key, record: Record, expires: Time) {
        let entry = self.entries.entry(key).or_default();
        entry.records.retain(|other| (other.face, other.is_incoming) != (record.face, record.is_incoming));
        entry.records.push(record);
        self.expiries.remove(&(entry.expires, key));
        entry.expires = entry.expires.max(expires);
        self.expiries.insert((entry.expires, key));
    }

    /// An Interest that gets a Nack is neither satisfied nor timed out.
    fn refuse(&mut self, key: Key, face: Face, is_incoming: bool) {
        if let Some(entry) = self.entries.get_mut(&key) {
            entry.records.retain(|record| (record.face, record.is_incoming) != (face, is_incoming));
        }
    }

    /// Removes an entry, counts its chosen records in these rows, and says whether it had any.
    fn close(&mut self, key: Key, incoming: Row, outgoing: Row) -> bool {
        let Some(Entry { mut records, expires }) = self.entries.remove(&key) else { return false };
        self.expiries.remove(&(expires, key));
        records.retain(|record| record.is_chosen);
        let count =
            |record: &Record| (key.0, record.face, if record.is_incoming { incoming } else { outgoing });
        self.counts.extend(records.iter().map(count));
        !records.is_empty()
    }
}
