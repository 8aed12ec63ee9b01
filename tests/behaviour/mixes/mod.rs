//! Seeded random mixes of medium, strategy, policy, pieces, patience, faults and limits.

mod draw;
mod network;
mod settings;

use std::panic::{AssertUnwindSafe, catch_unwind};

use cachewave_scheduler::{Stream, Streams};
use rand::seq::SliceRandom;

use crate::common::*;

pub const NODES: usize = 10;
/// In contents.
pub const CAPACITY: u32 = 3;
/// The nodes that fail under [`NODES_FAIL`], and when in seconds.
pub const FAILURES: [(usize, f64, f64); 3] = [(3, 2.0, 6.0), (0, 8.0, 10.0), (7, 9.0, 900.0)];
pub const NODES_FAIL: &str = "failures=[]";
pub const LAYERS: &str = "catalog.size=null\ncatalog.layers=[{size='2 kB', local_latency='0.1 s'}, {size='1 kB', probability=0.7}]";

pub const TRAFFIC: &str = "{kind='traffic', rate='2/s', size='300 B', pause='0.001 s'}";
pub const SHARING: &str = "{kind='popular-sharing', threshold=3}";
pub const HARMLESS: &str = "{kind='meddler', tick='0.001300007 s', harms=false}";
pub const HARMFUL: &str = "{kind='meddler', tick='0.001300007 s', harms=true}";

pub const NFD: [&str; 5] = ["nfd-best-route", "nfd-multicast", "random", "asf", "self-learning"];
pub const RTO: &str = "workload.timeout=rto";
pub const SLOTS: &str = "workload.retries_take_slots=true";
pub const AS_NDNSIM: &str = "workload.timeout=rto\nworkload.retries_take_slots=true\nworkload.on_nack=wait";
pub const STALE: &str = "catalog.freshness='1 s'\nworkload.must_be_fresh=false";
/// Packets so large that a few of them are marked.
pub const MARKS: &str = "links.marking=true\npackets.data_header=20 kB";

pub const REUSE: &str = "spectrum.reuse_distance=40 m";

/// Every time and rate is stated and quoted, so that a test can scale them all.
pub const BASE: &str = "
    run.requests = 120
    links = { rate = '2000 kbps', delay = '0.004 s', queue = 'unlimited' }
    forwarding = { hold_off = '0.01 s', reroute_delay = '0.05 s' }
    catalog = { size = { kind = 'uniform', min = '1 kB', max = '5 kB' } }
    workload = { lifetime = '0.8 s', retry_delay = '0.2 s' }
";

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Medium {
    /// Links that are all alike, so that many things happen at the same instant.
    EvenLinks,
    /// Links that differ, with no routes of equal cost.
    Links,
    /// Fixed radios, several hops across.
    Radios,
    /// Fixed radios that all reach each other.
    Everyone,
    Spectrum,
    /// A contact trace in which the links' pairs are always in contact.
    Convoy,
    /// A contact trace in which pairs come and go.
    Trace,
    Encounters,
    ShortContacts,
    Walkers,
    /// Walkers with links, a spectrum and access points that push.
    Everything,
}

use Medium::*;

impl Medium {
    const ALL: [Self; 11] = [
        EvenLinks,
        Links,
        Radios,
        Everyone,
        Spectrum,
        Convoy,
        Trace,
        Encounters,
        ShortContacts,
        Walkers,
        Everything,
    ];

    pub fn moves(self) -> bool {
        !matches!(self, EvenLinks | Links | Radios | Everyone | Spectrum)
    }
}

/// One scenario. The texts are settings, and an empty one changes nothing.
#[derive(Clone)]
pub struct Mix {
    pub seed: u64,
    pub medium: Medium,
    pub strategy: &'static str,
    pub contents: u32,
    pub pieces: &'static str,
    pub popularity: &'static str,
    pub arrivals: &'static str,
    pub patience: &'static str,
    pub cellular: &'static str,
    pub producers: &'static [usize],
    pub eviction: &'static str,
    pub insertion: &'static str,
    pub prefill: &'static str,
    pub freshness: &'static str,
    pub fault: &'static str,
    pub limit: &'static str,
    pub warmup: &'static str,
    pub watermarks: &'static str,
    /// The nodes whose caches answer others, if not all do.
    pub serving: Option<&'static [usize]>,
    pub push: &'static str,
    /// How users time out and retry.
    pub pacing: &'static str,
    /// The kind of routes, if not the usual.
    pub routes: &'static str,
    /// A strategy for three of the nodes.
    pub choice: &'static str,
    /// How hash routing delivers, on links.
    pub delivery: &'static str,
    /// Whether Interests go by way of a region.
    pub is_hinted: bool,
    /// A program for the first [`NODES`] nodes.
    pub program: &'static str,
    /// How radios contend for the air, or share a spectrum in space.
    pub air: &'static str,
    /// Whether three nodes have radios of another kind, and whether radios draw power.
    pub has_two_radios: bool,
    pub has_draw: bool,
    /// The name and number of each node.
    pub names: Vec<usize>,
    /// Whether there are two more nodes, which reach only each other.
    pub has_strangers: bool,
}

impl Mix {
    /// Whether Data may leave its Interest's way.
    pub fn delivers_off_path(&self) -> bool {
        let is_wired = matches!(self.medium, EvenLinks | Links);
        self.strategy == "hash-routing"
            && is_wired
            && !self.seed.is_multiple_of(5)
            && !self.limit.contains("pit_size")
    }

    pub fn contends(&self) -> bool {
        self.air.contains("csma")
    }

    /// Whether any node has one of these `strategies`.
    pub fn has_any(&self, strategies: &[&str]) -> bool {
        strategies.contains(&self.strategy) || strategies.contains(&self.choice)
    }

    /// The same, with one strategy for all and routes to the nearest producer.
    pub fn usually_routed(self) -> Self {
        Self { routes: "", choice: "", is_hinted: false, ..self }
    }

    pub fn rng(&self, purpose: &str) -> Stream {
        Streams::new(self.seed, 0).stream(purpose)
    }

    pub fn renamed(&self) -> Self {
        let mut names = self.names.clone();
        names.shuffle(&mut self.rng("names"));
        Self { names, ..self.clone() }
    }

    pub fn list(&self, nodes: impl IntoIterator<Item = usize>) -> String {
        format!("{:?}", nodes.into_iter().map(|node| self.names[node]).collect::<Vec<_>>())
    }

    pub fn producer_list(&self) -> String {
        if self.producers.is_empty() { "'none'".into() } else { self.list(self.producers.iter().copied()) }
    }

    pub fn serves(&self) -> String {
        self.serving.map_or("true".into(), |nodes| self.list(nodes.iter().copied()))
    }
}

/// Checks the first mixes that `choose` accepts, perhaps changed: 100 of them, or as many as
/// `CACHEWAVE_MIXES` says. A failure names the mixes that break the rule, and prints the first.
/// `CACHEWAVE_MIX` picks one by its seed.
pub fn for_mixes(choose: impl Fn(Mix) -> Option<Mix>, check: impl Fn(&Mix, &Desk)) {
    let count = std::env::var("CACHEWAVE_MIXES").map_or(100, |count| count.parse().unwrap());
    let desk = Desk::new();
    let seeds = std::env::var("CACHEWAVE_MIX")
        .map_or(0..u64::MAX, |seed| seed.parse().map(|seed| seed..seed + 1).unwrap());
    let mixes = seeds.filter_map(|seed| choose(Mix::draw(seed))).take(count);
    let broken: Vec<Mix> =
        mixes.filter(|mix| catch_unwind(AssertUnwindSafe(|| check(mix, &desk))).is_err()).collect();
    if let Some(first) = broken.first() {
        let all: Vec<_> = broken.iter().map(|mix| (mix.seed, mix.medium, mix.strategy)).collect();
        panic!("{} of {count} mixes fail: {all:?}\nThe first:\n{}", broken.len(), first.settings(&desk));
    }
}
