//! A capture with one Ethernet frame for each packet sent.

use std::collections::BTreeMap;
use std::io;

use cachewave_engine::{Happening, PacketKind};
use cachewave_scheduler::{Duration, Time, mix};
use pcap_file::pcap::{PcapHeader, PcapPacket, PcapTsResolution, PcapWriteError, PcapWriter};
use pcap_file::{DataLink, Endianness};

use super::addresses::address;
use super::{Out, Seen, Writer, tlv};

/// NDN's EtherType, as ndn-cxx defines it.
const ETHER_TYPE: u16 = 0x8624;
/// The most bytes kept of a frame. Wireshark refuses a file with more than 262,144.
const SNAP_LENGTH: usize = 65_535;
/// Wireshark holds a frame's length in a signed 32-bit number.
const LONGEST_FRAME: u64 = i32::MAX as u64;

/// A packet that has yet to be written.
struct Frame {
    from: u32,
    to: u32,
    kind: PacketKind,
    name: String,
    nonce: u32,
    bits: u64,
    lifetime: Duration,
}

impl Frame {
    /// Its bytes up to the snap length, and its whole length.
    fn encode(&self) -> (Vec<u8>, u64) {
        let header = [&address(self.to)[..], &address(self.from), &ETHER_TYPE.to_be_bytes()].concat();
        let whole = |packet: Vec<u8>| {
            let length = packet.len() as u64;
            (packet, length)
        };
        let (packet, length) = match self.kind {
            PacketKind::Interest => {
                whole(tlv::interest(&self.name, self.nonce, Some(self.lifetime.nanos().div_ceil(1_000_000))))
            }
            PacketKind::Nack(reason) => {
                whole(tlv::nack(&tlv::interest(&self.name, self.nonce, None), reason))
            }
            PacketKind::Data => tlv::data(&self.name, self.bits.div_ceil(8), SNAP_LENGTH),
        };
        let length = header.len() as u64 + length;
        let mut bytes = [header, packet].concat();
        bytes.truncate(SNAP_LENGTH);
        (bytes, length)
    }
}

pub struct Capture {
    out: PcapWriter<Out>,
    /// The packets in the links' queues, by when their first bit leaves and then by `count`.
    queued: BTreeMap<(Time, u64), Frame>,
    count: u64,
}

impl Capture {
    pub fn new(out: Out) -> io::Result<Self> {
        let header = PcapHeader {
            snaplen: SNAP_LENGTH as u32,
            datalink: DataLink::ETHERNET,
            ts_resolution: PcapTsResolution::NanoSecond,
            endianness: Endianness::Little,
            ..PcapHeader::default()
        };
        Ok(Self {
            out: PcapWriter::with_header(out, header).map_err(cause)?,
            queued: BTreeMap::new(),
            count: 0,
        })
    }

    /// Writes the frames that have left by `now`. No later step can add an earlier one.
    fn release(&mut self, now: Time) -> io::Result<()> {
        while let Some(first) = self.queued.first_entry().filter(|first| first.key().0 <= now) {
            let ((time, _), frame) = first.remove_entry();
            let (bytes, length) = frame.encode();
            let stamp = std::time::Duration::from_nanos(time.nanos());
            let packet =
                PcapPacket::new(stamp, length.min(LONGEST_FRAME) as u32, bytes).map_err(io::Error::other)?;
            self.out.write_packet(&packet).map_err(cause)?;
        }
        Ok(())
    }
}

/// The system's own error, which says what the user can do.
fn cause(error: PcapWriteError) -> io::Error {
    match error {
        PcapWriteError::Io(error) | PcapWriteError::FieldWriteFailed(_, error) => error,
        other => io::Error::other(other),
    }
}

impl Writer for Capture {
    fn step(&mut self, seen: &Seen<'_>) -> io::Result<()> {
        let &Seen { step, filter, .. } = seen;
        let Happening::Sent { packet: kind, to, bits, link, lifetime, .. } = step.event else {
            return Ok(());
        };
        let (from, leaves) = (step.node, link.map_or(step.time, |[start, ..]| start));
        // A capture at a node shows both directions.
        if seen.is_of_chosen_flow && filter.has_time(leaves) && (filter.has_node(from) || filter.has_node(to))
        {
            let (name, nonce) =
                (seen.names.name(step.name), mix(0, step.nonce.map_or(u64::MAX, |nonce| nonce.0)) as u32);
            self.queued.insert((leaves, self.count), Frame { from, to, kind, name, nonce, bits, lifetime });
            self.count += 1;
        }
        self.release(step.time)
    }

    fn finish(&mut self, _: bool) -> io::Result<()> {
        self.release(Time::NEVER)?;
        self.out.flush().map_err(cause)
    }
}
