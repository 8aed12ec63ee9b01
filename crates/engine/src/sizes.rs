//! The sizes of packets.

use std::num::NonZeroU64;
use std::ops::Index;
use std::rc::Rc;

use cachewave_cache::Name;
use cachewave_node::{Kind, Packet};
use cachewave_scenario::Packets;
use cachewave_workload::Catalog;

/// The catalogs of a run, indexed by any name in them. Clones share them.
#[derive(Clone)]
pub struct Catalogs {
    list: Rc<[Catalog]>,
    /// The payload of every packet, if they are all alike.
    even_bits: Option<NonZeroU64>,
}

impl Catalogs {
    pub fn all(&self) -> &[Catalog] {
        &self.list
    }

    /// The payload of the packet `name`.
    #[inline(always)]
    pub fn bits(&self, name: Name) -> u64 {
        self.even_bits.map_or_else(|| self[name].bits(name), NonZeroU64::get)
    }

    /// The size of the content that `name` is part of, with all its layers.
    pub fn content_bits(&self, name: Name) -> u64 {
        self[name].content_bits(name.content(), u32::MAX)
    }

    /// Every packet of the content that `name` is part of.
    pub fn segments(&self, name: Name) -> impl Iterator<Item = Name> + use<> {
        (0..self[name].segments(name.content())).map(move |segment| name.with_segment(segment))
    }

    /// Whether every name has the same size.
    pub fn have_one_packet_size(&self) -> bool {
        self.even_bits.is_some()
    }
}

impl From<Vec<Catalog>> for Catalogs {
    fn from(catalogs: Vec<Catalog>) -> Self {
        let first = catalogs.first().and_then(Catalog::even_bits);
        let even_bits = first.filter(|_| catalogs.iter().all(|catalog| catalog.even_bits() == first));
        Self { list: catalogs.into(), even_bits: even_bits.and_then(NonZeroU64::new) }
    }
}

impl Index<Name> for Catalogs {
    type Output = Catalog;

    #[inline(always)]
    fn index(&self, name: Name) -> &Catalog {
        &self.list[usize::from(name.catalog())]
    }
}

/// How large packets are on a medium.
#[derive(Clone)]
pub struct WireSizes {
    catalogs: Catalogs,
    interest_bits: u64,
    nack_bits: u64,
    header_bits: u64,
    /// The size of each catalog's Data packets, if they are all the same.
    data_bits: [Option<u64>; Name::MAX_CATALOGS],
}

impl WireSizes {
    pub fn new(catalogs: Catalogs, given: &Packets) -> Self {
        let (interest_bits, header_bits) = (given.interest_size.0, given.data_header.0);
        let nack_bits = given.nack_size.unwrap_or(given.interest_size).0;
        let data_bits =
            std::array::from_fn(|catalog| Some(catalogs.all().get(catalog)?.even_bits()? + header_bits));
        Self { catalogs, interest_bits, nack_bits, header_bits, data_bits }
    }

    #[inline(always)]
    pub fn of(&self, packet: &Packet) -> u64 {
        let bare = match packet.kind {
            Kind::Data(_) => self.of_data(packet.name),
            Kind::Interest => self.interest_bits,
            Kind::Nack(_) => self.nack_bits,
        };
        bare + u64::from(packet.label.bits)
    }

    /// An Interest without fields.
    pub fn of_interest(&self) -> u64 {
        self.interest_bits
    }

    /// The Data packet `name`, without the fields that may follow its payload.
    #[inline(always)]
    pub fn of_data(&self, name: Name) -> u64 {
        self.data_bits[usize::from(name.catalog())].unwrap_or_else(|| self.of_uneven_data(name))
    }

    /// Inlined, this would be worked out in part even where all sizes are the same.
    #[inline(never)]
    fn of_uneven_data(&self, name: Name) -> u64 {
        self.catalogs.bits(name) + self.header_bits
    }

    /// The whole content that `name` is part of, as one packet.
    pub fn of_content(&self, name: Name) -> u64 {
        self.catalogs.content_bits(name) + self.header_bits
    }

    /// The payload among the first `bits` of a Data packet.
    pub fn payload_in(&self, bits: u64) -> u64 {
        bits.saturating_sub(self.header_bits)
    }
}
