//! L3RateTracer's table: what crossed each face in each period, raw and as a smoothed rate.

use std::collections::BTreeMap;
use std::io::{self, Write};

use cachewave_engine::{Happening, PacketKind};
use cachewave_scheduler::Time;

use super::Periods;
use super::faces::{Crossings, Face};
use super::pending::Pending;
use crate::export::table::cell;
use crate::export::{Out, Seen, Writer};

/// The weight that ndnSIM gives the newest period in a rate.
const NEWEST_WEIGHT: f64 = 0.8;
/// ndnSIM's kilobyte has 1024 bytes.
const KILOBYTE_BITS: f64 = 8192.0;

/// The types of row, in the order of `ROW_NAMES`.
#[derive(Clone, Copy)]
pub enum Row {
    InInterests,
    OutInterests,
    InData,
    OutData,
    InNacks,
    OutNacks,
    InSatisfied,
    InTimedOut,
    OutSatisfied,
    OutTimedOut,
    // The rest are of a whole node.
    Satisfied,
    TimedOut,
}

const ROW_NAMES: [&str; 12] = [
    "InInterests",
    "OutInterests",
    "InData",
    "OutData",
    "InNacks",
    "OutNacks",
    "InSatisfiedInterests",
    "InTimedOutInterests",
    "OutSatisfiedInterests",
    "OutTimedOutInterests",
    "SatisfiedInterests",
    "TimedOutInterests",
];

/// This period's counts, and the rates per second up to the period before.
#[derive(Clone, Copy, Default)]
struct Tally {
    packets: u64,
    bits: u128,
    packet_rate: f64,
    kilobyte_rate: f64,
}

pub struct Rates {
    out: Out,
    periods: Periods,
    from: Time,
    /// The cell of each node that is chosen, from the first step on.
    nodes: Vec<Option<String>>,
    /// As in ndnSIM, a face has rows from its first use on.
    faces: BTreeMap<(u32, Face), [Tally; ROW_NAMES.len()]>,
    crossings: Crossings,
    pending: Pending,
    /// The time of the step before.
    now: Time,
}

impl Rates {
    pub fn new(mut out: Out, periods: Periods) -> io::Result<Self> {
        writeln!(out, "Time\tNode\tFaceId\tFaceDescr\tType\tPackets\tKilobytes\tPacketRaw\tKilobytesRaw")?;
        let (nodes, faces, crossings, pending) = Default::default();
        Ok(Self { out, periods, from: periods.start(), nodes, faces, crossings, pending, now: Time::ZERO })
    }

    fn count(&mut self, node: u32, face: Face, row: Row, packets: u64, bits: u64) {
        if self.now >= self.from && self.nodes[node as usize].is_some() {
            let tally = &mut self.faces.entry((node, face)).or_default()[row as usize];
            tally.packets += packets;
            tally.bits += u128::from(bits);
        }
    }

    fn count_pending(&mut self) {
        while let Some((node, face, row)) = self.pending.counts.pop() {
            self.count(node, face, row, 1, 0);
        }
    }

    fn count_traffic(&mut self, seen: &Seen<'_>, face: Option<Face>) {
        let node = seen.step.node;
        let rows = |packet| match packet {
            PacketKind::Interest => (Row::InInterests, Row::OutInterests),
            PacketKind::Data => (Row::InData, Row::OutData),
            PacketKind::Nack(_) => (Row::InNacks, Row::OutNacks),
        };
        // A radio transfer may be cut or resumed, so its bits are counted when it stops.
        let size =
            |packet, bits| if (packet, face) == (PacketKind::Data, Some(Face::Radio)) { 0 } else { bits };
        match (seen.step.event, face) {
            (Happening::Sent { packet, bits, .. }, Some(face)) => {
                self.count(node, face, rows(packet).1, 1, size(packet, bits));
            }
            (Happening::Received { packet, bits, .. }, Some(face)) => {
                self.count(node, face, rows(packet).0, 1, size(packet, bits));
            }
            (Happening::TransferStopped { from, bits, is_message: false, .. }, _) => {
                self.count(from, Face::Radio, Row::OutData, 0, bits);
                self.count(node, Face::Radio, Row::InData, 0, bits);
            }
            (Happening::Expressed { .. }, _) => self.count(node, Face::App, Row::InInterests, 1, 0),
            (Happening::Refused { .. }, _) => self.count(node, Face::App, Row::OutNacks, 1, 0),
            (Happening::TimedOut, _) => self.count(node, Face::App, Row::InTimedOut, 1, 0),
            (Happening::Delivered { bits, .. }, _) => {
                self.count(node, Face::App, Row::OutData, 1, bits);
                self.count(node, Face::App, Row::InSatisfied, 1, 0);
            }
            _ => {}
        }
    }

    /// Counts the entries that expire by `last`, each in its own period.
    fn expire(&mut self, last: Time) -> io::Result<()> {
        while let Some(time) = self.pending.next_expiry().filter(|&time| time <= last) {
            self.advance(time)?;
            self.pending.expire_next();
            self.count_pending();
        }
        Ok(())
    }

    /// Writes the periods that are over at `now`.
    fn advance(&mut self, now: Time) -> io::Result<()> {
        self.now = now;
        while let Some(period) = self.periods.close(now) {
            let smooth =
                |rate: f64, raw: f64| NEWEST_WEIGHT * raw / period.seconds + (1.0 - NEWEST_WEIGHT) * rate;
            for (&(node, face), tallies) in &mut self.faces {
                let node = self.nodes[node as usize].as_deref().unwrap_or_default();
                let start = format!("{}\t{node}\t{}", period.end.secs(), face.cells());
                let first_of_node = Row::Satisfied as usize;
                for row in if face == Face::All { first_of_node..ROW_NAMES.len() } else { 0..first_of_node } {
                    let old = tallies[row];
                    let (packets, kilobytes) = (old.packets, old.bits as f64 / KILOBYTE_BITS);
                    let packet_rate = smooth(old.packet_rate, packets as f64);
                    let kilobyte_rate = smooth(old.kilobyte_rate, kilobytes);
                    tallies[row] = Tally { packet_rate, kilobyte_rate, ..Tally::default() };
                    let rates = format_args!("{}\t{}", short(packet_rate), short(kilobyte_rate));
                    writeln!(self.out, "{start}\t{}\t{rates}\t{packets}\t{kilobytes}", ROW_NAMES[row])?;
                }
            }
        }
        Ok(())
    }
}

/// A rate to about seven digits. That of an idle face decays for ever, and so needs an exponent.
fn short(rate: f64) -> String {
    let rate = rate as f32;
    if rate > 0.0 && rate < 1e-4 { format!("{rate:e}") } else { rate.to_string() }
}

impl Writer for Rates {
    fn step(&mut self, seen: &Seen<'_>) -> io::Result<()> {
        if self.nodes.is_empty() {
            let label = |node| seen.filter.has_node(node).then(|| cell(&seen.names.node(node)));
            self.nodes = (0..seen.names.nodes()).map(label).collect();
        }
        self.pending.settle(Some(seen));
        self.count_pending();
        self.expire(seen.step.time)?;
        self.advance(seen.step.time)?;
        let face = self.crossings.face(seen.step);
        self.pending.step(seen, face);
        self.count_pending();
        if seen.is_of_chosen_flow {
            self.count_traffic(seen, face);
        }
        Ok(())
    }

    fn finish(&mut self, is_cut: bool) -> io::Result<()> {
        self.pending.settle(None);
        self.count_pending();
        let end = self.periods.last_end(is_cut);
        // What is pending when the run itself ends never times out.
        if is_cut {
            self.expire(Time::from_nanos(end.nanos().saturating_sub(1)))?;
        }
        self.advance(end)?;
        self.out.flush()
    }
}
