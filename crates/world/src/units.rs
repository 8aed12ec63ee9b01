//! What capacities count, and what an item weighs.

use cachewave_cache::{CacheInfo, Item, Name};
use cachewave_scenario::Capacity;
use cachewave_workload::{Catalog, Pieces};

/// What a cache's capacity counts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Unit {
    /// Bits.
    Bits,
    /// Contents, each of this weight, which its chunks or layers share evenly.
    Contents(u64),
    /// Data packets.
    Packets,
}

/// What it takes to give any capacity in contents.
#[derive(Clone, Copy, Debug)]
pub struct Means {
    /// How many contents all catalogs have.
    pub all_contents: f64,
    /// Their mean size.
    pub bits: f64,
    /// Their mean number of packets.
    pub packets: f64,
    /// The size of them all.
    pub all_bits: f64,
    /// Whether they all have the same size.
    pub are_alike: bool,
    /// The weight of one, in a capacity that counts contents.
    pub content_weight: u64,
}

impl Means {
    /// Those of `catalogs`.
    pub fn of(catalogs: &[Catalog]) -> Self {
        let total = |each: fn(&Catalog) -> f64| -> f64 {
            catalogs.iter().map(|catalog| catalog.contents as f64 * each(catalog)).sum()
        };
        let (all_contents, all_bits) = (total(|_| 1.0), total(Catalog::mean_bits));
        let size = catalogs[0].constant_bits();
        Self {
            all_contents,
            bits: all_bits / all_contents,
            packets: total(Catalog::mean_segments) / all_contents,
            all_bits,
            are_alike: size.is_some() && catalogs[1..].iter().all(|other| other.constant_bits() == size),
            content_weight: content_weight(catalogs),
        }
    }
}

impl Unit {
    /// What `capacity` counts, and how many contents, packets or bits it is.
    pub fn of(capacity: Capacity, means: Means) -> (Self, u64) {
        let contents = Self::Contents(means.content_weight);
        match capacity {
            Capacity::Contents(count) => (contents, count),
            Capacity::Packets(count) => (Self::Packets, count),
            Capacity::Size(bits) => (Self::Bits, bits.0),
            Capacity::Percent(percent) if means.are_alike => {
                (contents, (percent / 100.0 * means.all_contents).round() as u64)
            }
            Capacity::Percent(percent) => (Self::Bits, (percent / 100.0 * means.all_bits).round() as u64),
            Capacity::Unlimited => (contents, u64::MAX),
        }
    }

    /// A `capacity` in this unit, in contents of the mean size. An unlimited cache holds the catalogs.
    pub fn in_contents(self, capacity: u64, means: Means) -> f64 {
        match self {
            _ if capacity == u64::MAX => means.all_contents,
            Unit::Bits => capacity as f64 / means.bits,
            Unit::Contents(weight) => capacity as f64 / weight as f64,
            Unit::Packets => capacity as f64 / means.packets,
        }
    }

    /// The weight of a packet of the mean size.
    pub fn usual_weight(self, means: Means) -> u64 {
        let weight = match self {
            Unit::Bits => means.bits / means.packets,
            Unit::Contents(weight) => weight as f64 / means.packets,
            Unit::Packets => 1.0,
        };
        (weight.round() as u64).max(1)
    }

    /// What an eviction policy is told of a cache of this `capacity`.
    pub fn cache_info(self, capacity: u64, seed: u64, means: Means) -> CacheInfo {
        let mut info = CacheInfo::new(capacity, seed);
        info.unit = if self == Unit::Bits { 8 } else { self.usual_weight(means) };
        info
    }

    /// The weight of every item, if it is plain from the `catalogs` that they are all alike and of no layer.
    pub fn even_weight(self, catalogs: &[Catalog]) -> Option<u64> {
        if self == Unit::Contents(1) {
            return Some(1);
        }
        let weight =
            |catalog: &Catalog| catalog.even_bits().map(|_| self.item(Name::default(), catalog).weight);
        weight(&catalogs[0]).filter(|&first| catalogs.iter().all(|catalog| weight(catalog) == Some(first)))
    }

    /// `name` as something to store in a cache that counts in this unit.
    #[inline(always)]
    pub fn item(self, name: Name, catalog: &Catalog) -> Item {
        let weight = match self {
            Unit::Contents(1) | Unit::Packets => 1,
            Unit::Contents(weight) => weight / u64::from(catalog.segments(name.content())),
            Unit::Bits => catalog.bits(name),
        };
        let mut item = Item::new(name, weight);
        item.layer = if catalog.is_layered() { name.segment() } else { 0 };
        item
    }
}

/// A weight that every content's number of packets divides, or so large that the rest is negligible.
fn content_weight(catalogs: &[Catalog]) -> u64 {
    let packets = |catalog: &Catalog| match catalog.pieces {
        Pieces::Chunks(_, chunk) if catalog.largest_bits() > chunk => {
            catalog.constant_bits().map(|_| catalog.segments(0))
        }
        _ => Some(catalog.segments(0)),
    };
    let common =
        packets(&catalogs[0]).filter(|&count| catalogs.iter().all(|catalog| packets(catalog) == Some(count)));
    common.map_or(1 << 30, u64::from)
}
