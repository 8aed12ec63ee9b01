//! Drawing a mix from its seed.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::*;

const RED: &str = "links.discipline={kind='red', min_threshold=1, max_threshold=4, weight=0.3}";
const CODEL: &str = "links.discipline={kind='codel', target='0.002 s', interval='0.01 s'}";
const SITES: &str =
    "spectrum.reuse_distance=40 m\nspectrum.primary.positions=[['0 m', '0 m'], ['60 m', '90 m']]";
const SENSING: &str = "spectrum.sensing={false_alarm=0.2, missed_detection=0.3}";
const CSMA: [&str; 4] = [
    "radio.access=csma",
    "radio.access={kind='csma', replies='unicast', queue=4}\ncache.overheard=true",
    "radio.access={kind='csma', standard='802.11p'}\nradio.rate='3000 kbps'\ncache.overheard=true",
    "radio.access=csma\nradio.rate='6000 kbps'\nradio.range=null\nradio.reception={kind='sinr', power='0.3 W', fading='rayleigh', shadowing=2}",
];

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
}
