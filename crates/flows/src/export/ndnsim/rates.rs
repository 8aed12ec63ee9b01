//! L3RateTracer's table: what crossed each face in each period, raw and as a smoothed rate.

use std::collections::BTreeMap;
use std::io::{self, Write};

use cachewave_engine::{Account, Closing, Happening, PacketKind};
use cachewave_scheduler::Time;

use super::Periods;
use super::faces::Face;
use super::tally::Tally;
use crate::export::table::cell;
use crate::export::{Out, Seen, Writer};

/// The types of row, in the order of `ROW_NAMES`.
#[derive(Clone, Copy)]
enum Row {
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

/// The rows of a packet that comes in, and of one that goes out.
fn rows(packet: PacketKind) -> (Row, Row) {
    match packet {
        PacketKind::Interest => (Row::InInterests, Row::OutInterests),
        PacketKind::Data => (Row::InData, Row::OutData),
        PacketKind::Nack(_) => (Row::InNacks, Row::OutNacks),
    }
}

pub struct Rates {
    out: Out,
    periods: Periods,
    from: Time,
    /// The cell of each node that is chosen, from the first step on.
    nodes: Vec<Option<String>>,
    /// As in ndnSIM, a face has rows from its first use on.
    faces: BTreeMap<(u32, Face), [Tally; ROW_NAMES.len()]>,
    /// Whether the radios have been seen to contend, so that there are no transfers.
    has_frames: bool,
    /// Whether the next packet to leave was counted when a CoDel queue took it.
    was_counted: bool,
    /// The time of the step in hand.
    now: Time,
}

impl Rates {
    pub fn new(mut out: Out, periods: Periods) -> io::Result<Self> {
        writeln!(out, "Time\tNode\tFaceId\tFaceDescr\tType\tPackets\tKilobytes\tPacketRaw\tKilobytesRaw")?;
        let (nodes, faces, has_frames) = Default::default();
        Ok(Self {
            out,
            periods,
            from: periods.start(),
            nodes,
            faces,
            has_frames,
            was_counted: false,
            now: Time::ZERO,
        })
    }

    fn count(&mut self, node: u32, face: Face, row: Row, packets: u64, bits: u64) {
        if self.now >= self.from && self.nodes[node as usize].is_some() {
            self.faces.entry((node, face)).or_default()[row as usize].add(packets, bits);
        }
    }

    fn count_account(&mut self, node: u32, account: Account) {
        let by = |closing, satisfied, unsatisfied| {
            if closing == Closing::Satisfied { satisfied } else { unsatisfied }
        };
        let (face, row, bits) = match account {
            Account::Entry(closing) => (Face::All, by(closing, Row::Satisfied, Row::TimedOut), 0),
            Account::Incoming(side, closing) => {
                (side.into(), by(closing, Row::InSatisfied, Row::InTimedOut), 0)
            }
            Account::Outgoing(side, closing) => {
                (side.into(), by(closing, Row::OutSatisfied, Row::OutTimedOut), 0)
            }
            Account::Released => {
                self.was_counted = true;
                return;
            }
            Account::Unsent { .. } if std::mem::take(&mut self.was_counted) => return,
            Account::Unsent { to, packet: Some(packet), bits, .. } | Account::Held { to, packet, bits } => {
                (Face::Link(to), rows(packet).1, bits)
            }
            Account::Unaired { packet: Some(packet), bits } => (Face::Radio, rows(packet).1, bits),
            Account::Unsent { packet: None, .. } | Account::Unaired { packet: None, .. } => return,
        };
        self.count(node, face, row, 1, bits);
    }

    fn count_traffic(&mut self, seen: &Seen<'_>) {
        let (node, face, has_transfers) = (seen.step.node, Face::crossed(seen.step.event), !self.has_frames);
        // A radio transfer may be cut or resumed, so its bits are counted when it stops.
        let size = |packet, bits| {
            if has_transfers && (packet, face) == (PacketKind::Data, Some(Face::Radio)) { 0 } else { bits }
        };
        match (seen.step.event, face) {
            (Happening::Sent { .. }, _) if std::mem::take(&mut self.was_counted) => {}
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
            (Happening::Delivered { bits, .. }, _) => self.count(node, Face::App, Row::OutData, 1, bits),
            (Happening::Produced, _) => {
                self.count(node, Face::App, Row::OutInterests, 1, 0);
                self.count(node, Face::App, Row::InData, 1, seen.names.payload_bits(seen.step.name));
            }
            (Happening::Accounted(account), _) => self.count_account(node, account),
            _ => {}
        }
    }

    /// Writes the periods that are over at `now`.
    fn advance(&mut self, now: Time) -> io::Result<()> {
        self.now = now;
        while let Some(period) = self.periods.close(now) {
            for (&(node, face), tallies) in &mut self.faces {
                let node = self.nodes[node as usize].as_deref().unwrap_or_default();
                let start = format!("{}\t{node}\t{}", period.end.secs(), face.cells());
                let first_of_node = Row::Satisfied as usize;
                for row in if face == Face::All { first_of_node..ROW_NAMES.len() } else { 0..first_of_node } {
                    writeln!(self.out, "{start}\t{}\t{}", ROW_NAMES[row], tallies[row].close(period))?;
                }
            }
        }
        Ok(())
    }
}

impl Writer for Rates {
    fn step(&mut self, seen: &Seen<'_>) -> io::Result<()> {
        if self.nodes.is_empty() {
            let label = |node| seen.filter.has_node(node).then(|| cell(&seen.names.node(node)));
            self.nodes = (0..seen.names.nodes()).map(label).collect();
        }
        self.advance(seen.step.time)?;
        self.has_frames |= matches!(seen.step.event, Happening::Contends { .. });
        if seen.is_of_chosen_flow {
            self.count_traffic(seen);
        }
        Ok(())
    }

    fn finish(&mut self, is_cut: bool) -> io::Result<()> {
        self.advance(self.periods.last_end(is_cut))?;
        self.out.flush()
    }

    fn keeps_accounts(&self) -> bool {
        true
    }
}
