//! Seeded random mixes of medium, strategy, policy, pieces, patience, faults and limits.

use std::panic::{AssertUnwindSafe, catch_unwind};

use cachewave_scheduler::{Stream, Streams};
use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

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
const RED: &str = "links.discipline={kind='red', min_threshold=1, max_threshold=4, weight=0.3}";
const CODEL: &str = "links.discipline={kind='codel', target='0.002 s', interval='0.01 s'}";
/// Packets so large that a few of them are marked.
pub const MARKS: &str = "links.marking=true\npackets.data_header=20 kB";

pub const REUSE: &str = "spectrum.reuse_distance=40 m";
const SITES: &str =
    "spectrum.reuse_distance=40 m\nspectrum.primary.positions=[['0 m', '0 m'], ['60 m', '90 m']]";
const SENSING: &str = "spectrum.sensing={false_alarm=0.2, missed_detection=0.3}";
const CSMA: [&str; 4] = [
    "radio.access=csma",
    "radio.access={kind='csma', replies='unicast', queue=4}\ncache.overheard=true",
    "radio.access={kind='csma', standard='802.11p'}\nradio.rate='3000 kbps'\ncache.overheard=true",
    "radio.access=csma\nradio.rate='6000 kbps'\nradio.range=null\nradio.reception={kind='sinr', power='0.3 W', fading='rayleigh', shadowing=2}",
];
const DRAW: &str = "radio.draw={transmit='2 W', receive='1 W', idle='0.1 W'}";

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

fn pick<T: Copy>(rng: &mut Stream, choices: &[T]) -> T {
    *choices.choose(rng).unwrap()
}

impl Mix {
    pub fn draw(seed: u64) -> Self {
        let rng = &mut Streams::new(seed, 0).stream("mix");
        let medium = pick(rng, &Medium::ALL);
        let strategies =
            ["hash-routing", "best-route", "multicast", "flood", "flood", "nearest-replica", "one-hop"];
        let mix = Self {
            seed,
            medium,
            strategy: pick(rng, &strategies[usize::from(medium.moves())..]),
            contents: pick(rng, &[2, 8, 30]),
            pieces: pick(
                rng,
                &[
                    "",
                    "",
                    "catalog.chunk=1 kB\nworkload.window=3",
                    "catalog.chunk=700 B\nworkload.window=aimd",
                    LAYERS,
                ],
            ),
            popularity: pick(
                rng,
                &["zipf", "uniform", "social", "{kind='shot-noise', lifetime='5 s', births='1/s'}"],
            ),
            arrivals: pick(
                rng,
                &[
                    "{kind='poisson', total_rate='10/s'}",
                    "{kind='poisson', total_rate='100/s'}",
                    "{kind='constant', rate='1/s'}",
                    "{kind='closed-loop', think='0.25 s'}",
                    "sequential",
                ],
            ),
            patience: pick(
                rng,
                &["", "workload.retries=0", "workload.patience='1 s'", "workload.patience='3 s'"],
            ),
            cellular: pick(rng, &["", "cellular.rate='80 kbps'"]),
            producers: pick(rng, &[&[0][..], &[0], &[0, NODES - 1], &[]]),
            eviction: pick(
                rng,
                &["lru", "lfu", "random", "arc", "slru", "s3-fifo", "cache-distant", "neighbour-weight"],
            ),
            insertion: pick(
                rng,
                &["all", "all", "none", "requester", "edge", "leave-copy-down", "random-one", "prob-cache"],
            ),
            prefill: pick(rng, &["none", "none", "random", "popularity"]),
            freshness: pick(rng, &["", "", "catalog.freshness='1 s'"]),
            fault: pick(rng, &["", "", "links.loss=0.1", "links.queue=3", NODES_FAIL]),
            limit: pick(
                rng,
                &["", "", "forwarding.pit_size=2", "forwarding.hop_limit=2", "workload.lifetime='0.03 s'"],
            ),
            warmup: pick(rng, &["", "run.warmup=30", "run.warmup='0.5 s'"]),
            watermarks: pick(rng, &["", "", "cache.watermarks=['40%', '100%']", "cache.watermarks=[0, 0.7]"]),
            serving: pick(rng, &[None, None, Some(&[1, 2, 5, 8][..])]),
            push: pick(rng, &["'bulky'", "{kind='selective', encounters=2, replace='1 s'}"]),
            program: pick(
                &mut Streams::new(seed, 0).stream("programs"),
                &["", "", "", "", TRAFFIC, HARMLESS, HARMFUL, SHARING, "{kind='prefetch', ahead=2}"],
            ),
            pacing: "",
            routes: "",
            choice: "",
            delivery: "",
            is_hinted: false,
            air: "",
            has_two_radios: false,
            has_draw: false,
            names: (0..NODES).collect(),
            has_strangers: false,
        };
        let mix = Self {
            push: if mix.popularity == "social" { "'bulky'" } else { mix.push },
            popularity: match mix.popularity {
                "social" if rng.random() => "{kind='social', users={clusters=2, spread=0.1}}",
                other => other,
            },
            insertion: if mix.popularity == "social" && rng.random() {
                "{kind='social', radius='exact'}"
            } else {
                mix.insertion
            },
            eviction: match mix.eviction {
                "cache-distant" if rng.random() => "{kind='cache-distant', distance='now'}",
                "lfu" if rng.random() => "{kind='lfu', storing_is_use=false}",
                other => other,
            },
            ..mix
        };
        let mix = if mix.rng("like ndnSIM").random() { mix.like_ndnsim() } else { mix };
        let mix = mix.on_shared_air().with_rarer_policies();
        // One request at a time may take no time, and so never see the end of a timed warm-up.
        if ["sequential", "window"].contains(&mix.arrivals) && !mix.warmup.is_empty() {
            Self { warmup: "run.warmup=30", ..mix }
        } else {
            mix
        }
    }

    /// The same, with some of its parts exchanged for those that ndnSIM has.
    fn like_ndnsim(self) -> Self {
        let rng = &mut self.rng("ndnSIM's parts");
        let mut or =
            |own: &'static str, others: &[&'static str]| if rng.random() { pick(rng, others) } else { own };
        let strategy = or(self.strategy, &NFD);
        let can_be_mixed = !["hash-routing", "one-hop"].contains(&strategy);
        // A short one would end within the warm-up.
        let may_be_sequence = self.contents > 2 && !self.popularity.contains("social");
        let batches = "{kind='batches', batches=[{at='0 s', requests=4}, {at='1.5 s', requests=20}]}";
        let windows = [
            "catalog.chunk=700 B\nworkload.window=slow-start",
            "catalog.chunk=1 kB\nworkload.window={kind='pcon', algorithm='bic'}",
            "workload.window={kind='pcon', max=6}",
        ];
        Self {
            strategy,
            arrivals: or(self.arrivals, &["window", batches]),
            pieces: or(self.pieces, &windows),
            popularity: if may_be_sequence { or(self.popularity, &["sequence"]) } else { self.popularity },
            freshness: or(self.freshness, &[STALE]),
            fault: or(self.fault, &[RED, CODEL, MARKS]),
            pacing: or("", &[RTO, SLOTS, AS_NDNSIM, "workload.on_nack=wait"]),
            routes: or("", &["each-producer", "all", "loop-free", "default"]),
            choice: if can_be_mixed { or("", &["best-route", "flood", "nfd-best-route", "asf"]) } else { "" },
            is_hinted: rng.random_ratio(1, 5),
            ..self
        }
    }

    /// The same, perhaps with radios that contend, broadcast, differ, draw power or reuse channels.
    fn on_shared_air(self) -> Self {
        if matches!(self.medium, EvenLinks | Links) {
            return self;
        }
        let rng = &mut self.rng("shared air");
        let air = match self.medium {
            Radios | Everyone | Walkers | Everything if rng.random() => pick(rng, &CSMA),
            Spectrum => pick(rng, &["", REUSE, SITES, SENSING]),
            Everything => pick(rng, &["", REUSE, SITES]),
            _ => "",
        };
        let broadcasts = rng.random_ratio(1, 5);
        Self {
            air,
            strategy: if broadcasts { "broadcast" } else { self.strategy },
            has_two_radios: matches!(self.medium, Radios | Spectrum | Walkers)
                && !air.contains("sinr")
                && rng.random_ratio(1, 4),
            has_draw: rng.random(),
            ..self
        }
    }

    /// The same, perhaps with a policy from the wider literature, or a detour of another kind.
    fn with_rarer_policies(self) -> Self {
        let rng = &mut self.rng("rarer policies");
        let mut or =
            |own: &'static str, others: &[&'static str]| if rng.random() { pick(rng, others) } else { own };
        let evictions = [
            "two-queue",
            "qdlp",
            "{kind='slru', segments=3}",
            "lru-k",
            "mru",
            "lirs",
            "car",
            "lfuda",
            "gdsf",
            "size",
            "perfect-lfu",
            "climb",
            "hyperbolic",
            "lecar",
            "w-tinylfu",
            "{kind='arc', rule='libcachesim'}",
        ];
        let has_lasting_paths = !self.medium.moves() && self.choice.is_empty();
        let strategy = match self.strategy {
            "hash-routing" | "best-route" if has_lasting_paths => {
                or(self.strategy, &["hash-routing", "home-cache"])
            }
            other => other,
        };
        let deliveries = ["asymmetric", "multicast", "short-branch", "cheapest"];
        Self {
            strategy,
            eviction: or(self.eviction, &evictions),
            insertion: or(
                self.insertion,
                &["all", "move-copy-down", "k-lru", "second-hit", "adapt-size", "wave"],
            ),
            delivery: pick(rng, &deliveries),
            ..self
        }
    }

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

    /// The settings to apply to [`BASE`]. Files that they name are put on `desk`.
    pub fn settings(&self, desk: &Desk) -> String {
        let Self { seed, strategy, contents, popularity, arrivals, eviction, insertion, prefill, .. } = self;
        let mut failures = Vec::new();
        if self.fault == NODES_FAIL {
            failures.extend(FAILURES.map(|(node, at, until)| {
                format!("{{node={}, at='{at} s', until='{until} s'}}", self.names[node])
            }));
        }
        if self.has_strangers {
            failures.push(format!("{{node={NODES}, at='0.7 s', until='3.1 s'}}"));
        }
        let lines = [
            &self.network(desk),
            &format!("run.seed={seed}\nforwarding.strategy={strategy}\ncatalog.contents={contents}"),
            &format!(
                "catalog.producers={}\nworkload.consumers={}",
                self.producer_list(),
                self.list(1..NODES - 1)
            ),
            &format!("workload.popularity={popularity}\nworkload.arrivals={arrivals}"),
            &format!(
                "cache={{capacity={CAPACITY}, prefill='{prefill}', serves={}}}\ncache.eviction={eviction}\ncache.insertion={insertion}",
                self.serves()
            ),
            self.watermarks,
            self.pieces,
            self.patience,
            self.cellular,
            self.freshness,
            self.fault,
            self.limit,
            self.warmup,
            self.pacing,
            &self.routing(),
            &self.radios(),
            &format!("failures=[{}]", failures.join(", ")),
            &self.programs(),
        ];
        lines.join("\n")
    }

    fn radios(&self) -> String {
        let (range, rate) = if self.medium == Walkers { (30, 100) } else { (90, 400) };
        let tables = format!(
            "radio=[{{nodes={}, range='200 m', rate='800 kbps'}}, {{range='{range} m', rate='{rate} kbps'}}]",
            self.list([0, 3, 4])
        );
        let lines = [
            (self.has_two_radios, tables.as_str()),
            (self.contends(), "spectrum=null"),
            (true, self.air),
            (self.has_draw, DRAW),
            (self.strategy == "broadcast", "forwarding.strategy.wait='0.01 s'"),
        ];
        lines.into_iter().filter(|line| line.0).map(|line| line.1.to_owned() + "\n").collect()
    }

    fn routing(&self) -> String {
        let Self { routes, choice, .. } = *self;
        let lines = [
            (
                self.delivers_off_path(),
                format!(
                    "forwarding.strategy={{kind='hash-routing', delivery='{}', stretch=0.4}}",
                    self.delivery
                ),
            ),
            (
                self.strategy == "home-cache" && self.seed.is_multiple_of(2),
                format!(
                    "forwarding.strategy.homes={{{}={}, {}={}}}",
                    self.names[3], self.names[8], self.names[6], self.names[1]
                ),
            ),
            (!routes.is_empty(), format!("forwarding.routes={routes}")),
            (
                !choice.is_empty(),
                format!("forwarding.choices=[{{nodes={}, strategy='{choice}'}}]", self.list([2, 3, 6])),
            ),
            (
                self.is_hinted,
                format!("regions=[{{prefix='/r', nodes={}}}]\nworkload.hint=/r", self.list([0, 4])),
            ),
        ];
        lines.into_iter().filter(|line| line.0).map(|line| line.1 + "\n").collect()
    }

    fn programs(&self) -> String {
        if self.program.is_empty() || self.program.contains("prefetch") && !self.pieces.contains("chunk") {
            return String::new();
        }
        let stale = if self.program.contains("meddler") && self.freshness == STALE {
            "programs.stale=true"
        } else {
            ""
        };
        format!("programs=[{}]\nprograms.nodes={}\n{stale}", self.program, self.list(0..NODES))
    }

    /// A random tree and a few more pairs, each with a number of its own between 1 and 9.
    fn pairs(&self) -> Vec<(usize, usize, f64)> {
        let rng = &mut self.rng("pairs");
        let mut pairs: Vec<_> = (1..NODES).map(|node| (rng.random_range(0..node), node)).collect();
        for _ in 0..rng.random_range(0..8) {
            let node = rng.random_range(1..NODES);
            pairs.push((rng.random_range(0..node), node));
        }
        pairs.sort_unstable();
        pairs.dedup();
        let mut named: Vec<_> = pairs
            .iter()
            .map(|&(a, b)| {
                (self.names[a], self.names[b], f64::from(rng.random_range(100_000..900_000)) / 1e5)
            })
            .collect();
        named.sort_by_key(|&(a, b, _)| (a, b));
        named.extend(self.has_strangers.then_some((NODES, NODES + 1, 1.0)));
        named
    }

    fn linked(&self, is_even: bool) -> String {
        let link = |&(a, b, length): &(usize, usize, f64)| match is_even {
            true => format!("[{a}, {b}]"),
            false => format!("{{between=[{a}, {b}], delay='{:.8} s', cost={length}}}", length / 1e3),
        };
        let nodes: Vec<usize> = (0..NODES + 2 * usize::from(self.has_strangers)).collect();
        let links: Vec<String> = self.pairs().iter().map(link).collect();
        format!("topology={{kind='explicit', nodes={nodes:?}, links=[{}]}}", links.join(", "))
    }

    /// Each node stands within 85 m of an earlier one.
    fn placed(&self) -> String {
        let (rng, mut places) = (&mut self.rng("places"), vec![(0.0, 0.0); NODES]);
        for node in 1..NODES {
            let (x, y) = places[self.names[rng.random_range(0..node)]];
            let (distance, angle): (f64, f64) = (rng.random_range(50.0..85.0), rng.random_range(0.0..4.0));
            places[self.names[node]] = (x + distance * angle.cos(), y + distance * angle.sin());
        }
        if self.has_strangers {
            places.extend([(9000.0, 0.0), (9050.0, 0.0)]);
        }
        let places: Vec<String> = places.iter().map(|(x, y)| format!("['{x} m', '{y} m']")).collect();
        format!("topology={{kind='isolated', positions=[{}]}}", places.join(", "))
    }

    /// The strangers, if there are any, have a link as well as contacts.
    fn traced(&self, desk: &Desk) -> String {
        let mut rows = String::new();
        for (a, b, length) in self.pairs() {
            if self.medium == Convoy {
                rows += &format!("{a} {b} 0 100000\n");
                continue;
            }
            for start in (0..200).map(|turn| f64::from(turn) * length / 3.0) {
                rows += &format!("{a} {b} {start:.6} {:.6}\n", start + length / 11.0);
            }
        }
        let (nodes, links) = if self.has_strangers {
            (NODES + 2, format!("[{NODES}, {}]", NODES + 1))
        } else {
            (NODES, String::new())
        };
        format!(
            "topology={{kind='explicit', nodes={:?}, links=[{links}]}}\nmobility={{kind='trace', format='intervals', path={}}}",
            (0..nodes).collect::<Vec<_>>(),
            desk.write("contacts.txt", rows)
        )
    }

    fn network(&self, desk: &Desk) -> String {
        let apart = format!("topology={{kind='isolated', nodes={NODES}}}");
        let ground = match self.seed % 3 {
            0 => "kind='random-waypoint', area=['100 m', '100 m']",
            1 => "kind='streets', map={kind='grid', blocks=[3, 2], block='40 m'}",
            _ => "kind='streets', map={kind='grid', blocks=[3, 2], block='40 m'}, route='wander'",
        };
        let walking = format!(
            "mobility={{{ground}, speed=['10 m/s', '40 m/s']}}\nradio={{range='30 m', rate='100 kbps'}}"
        );
        let spectrum =
            "spectrum={channels=3, on_preemption='handoff', primary={rate='4/s', holding='0.3 s'}}";
        match self.medium {
            EvenLinks | Links => self.linked(self.medium == EvenLinks),
            Radios => format!("{}\nradio={{range='90 m', rate='400 kbps'}}", self.placed()),
            Everyone => format!("{}\nradio={{range='unlimited', rate='400 kbps'}}", self.placed()),
            Spectrum => format!("{}\nradio={{range='90 m', rate='400 kbps'}}\n{spectrum}", self.placed()),
            Convoy | Trace => format!("{}\nradio.rate='100 kbps'", self.traced(desk)),
            Encounters => format!("{apart}\nmobility={{kind='poisson-contacts', rate='2/s'}}"),
            ShortContacts => format!(
                "{apart}\nradio.rate='100 kbps'
                mobility={{kind='poisson-contacts', rate='2/s', duration={{kind='exponential', mean='0.2 s'}}}}"
            ),
            Walkers => format!("{apart}\n{walking}"),
            Everything => format!("{}\n{walking}\n{spectrum}\naccess_points={{count=2, push={}}}", self.linked(true), self.push),
        }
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
