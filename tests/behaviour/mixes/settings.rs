//! Writing a mix as settings.

use super::*;

const DRAW: &str = "radio.draw={transmit='2 W', receive='1 W', idle='0.1 W'}";

impl Mix {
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
}
