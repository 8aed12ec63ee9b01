//! The nodes and the medium of a mix.

use rand::RngExt;

use super::*;

impl Mix {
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

    pub(super) fn network(&self, desk: &Desk) -> String {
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
