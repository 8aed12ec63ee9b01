//! What the caches, PITs and FIBs hold over time, from looking at them between events.

use std::collections::BTreeMap;

use cachewave_cache::{Name, Record};
use cachewave_engine::{EVERYONE, Happening, Step, Viewer, Wait};
use cachewave_results::film::{Cached, Pending, Route, Text};
use cachewave_scheduler::Time;
use cachewave_world::World;

use super::reel::{OPEN, Reel};

/// The copies that all caches together list at the start.
const MOST_COPIES: usize = 60_000;
/// The same for the entries of PITs, and for those of FIBs.
const MOST_ENTRIES: usize = 20_000;

pub struct Tables {
    prefixes: Vec<String>,
    /// What was last seen at each node that is shown.
    nodes: Vec<Seen>,
}

/// Each entry has its position on the film, unless it is not listed.
#[derive(Default)]
struct Seen {
    copies: BTreeMap<Name, (Record, Option<usize>)>,
    /// The weight of those.
    load: u64,
    waits: BTreeMap<Wait, Option<usize>>,
    routes: Vec<(Option<Vec<u32>>, Option<usize>)>,
}

/// One look at one node.
struct Look<'a> {
    run: &'a Viewer,
    reel: &'a mut Reel,
    seen: &'a mut Seen,
    /// Its number on the film, and in the run.
    place: u32,
    node: u32,
    now: Time,
    /// How many more entries may be listed, and how many could not be.
    room: usize,
    unlisted: u64,
}

impl Tables {
    pub fn new(world: &World) -> Self {
        let prefixes = world.catalogs.iter().map(|catalog| catalog.prefix.clone()).collect();
        Self { prefixes, nodes: world.listed.iter().map(|_| Seen::default()).collect() }
    }

    /// Puts on the film what is there when it begins.
    pub fn begin(&mut self, run: &Viewer, reel: &mut Reel) {
        let (before, nodes) = (reel.records(), self.nodes.len().max(1));
        let caches = reel.shown.iter().filter(|&&node| run.cache(node).is_some()).count().max(1);
        let rooms =
            [reel.share(MOST_COPIES) / caches, reel.share(MOST_ENTRIES), reel.share(MOST_ENTRIES) / nodes];
        let mut unlisted = [0; 3];
        for (place, seen) in (0..).zip(&mut self.nodes) {
            let room_for_waits = rooms[1].saturating_sub(reel.film.waits.len());
            let mut look = Look::new(run, reel, (place, seen));
            let copies = look.within(rooms[0], Look::at_cache);
            unlisted[0] += copies;
            unlisted[1] += look.within(room_for_waits, Look::at_pit);
            unlisted[2] += look.within(rooms[2], |look| look.at_fib(&self.prefixes));
            let caches = run.cache(look.node).is_some_and(|cache| cache.capacity() > 0);
            let role = &mut reel.film.roles[place as usize];
            (role.caches, role.unlisted) = (caches, copies);
        }
        for (count, what) in unlisted.into_iter().zip(["copies in caches", "PIT entries", "FIB entries"]) {
            if count > 0 {
                reel.film
                    .notes
                    .push(format!("It does not list {count} of the {what} that were there at its start."));
            }
        }
        reel.initial_records = reel.records() - before;
    }

    /// Follows an event that had these `steps`. If it `is_sweeping`, it may have changed any cache or FIB.
    pub fn look(&mut self, run: &Viewer, steps: &[Step], is_sweeping: bool, reel: &mut Reel) {
        let mut touched = Vec::new();
        for step in steps {
            if let Happening::Contact { peer, .. } = step.event {
                touched.extend(reel.node(peer));
            }
            let Some(place) = reel.node(step.node) else { continue };
            touched.push(place);
            let mut look = Look::new(run, reel, (place, &mut self.nodes[place as usize]));
            look.at_copy(if let Happening::Evicted { victim, .. } = step.event { victim } else { step.name });
        }
        if is_sweeping {
            touched = (0..self.nodes.len() as u32).collect();
        }
        touched.sort_unstable();
        touched.dedup();
        for place in touched {
            let mut look = Look::new(run, reel, (place, &mut self.nodes[place as usize]));
            if run.cache(look.node).is_some_and(|cache| cache.capacity() - cache.room() != look.seen.load) {
                look.at_cache();
            }
            look.at_pit();
            look.at_fib(&self.prefixes);
        }
    }
}

impl<'a> Look<'a> {
    fn new(run: &'a Viewer, reel: &'a mut Reel, (place, seen): (u32, &'a mut Seen)) -> Self {
        let (node, now) = (reel.shown[place as usize], run.now().max(reel.from));
        Self { run, reel, seen, place, node, now, room: usize::MAX, unlisted: 0 }
    }

    /// Lets `look` list at most `room` entries, and says how many more it found.
    fn within(&mut self, room: usize, look: impl FnOnce(&mut Self)) -> u64 {
        (self.room, self.unlisted) = (room, 0);
        look(self);
        self.unlisted
    }

    /// Whether one more entry is listed.
    fn takes_room(&mut self) -> bool {
        let has_room = self.room > 0;
        self.room -= usize::from(has_room);
        self.unlisted += u64::from(!has_room);
        has_room
    }

    fn name_of(&mut self, node: u32) -> Text {
        self.reel.text(&if node == EVERYONE {
            "all in reach".to_owned()
        } else {
            self.run.directory().node(node)
        })
    }

    fn at_cache(&mut self) {
        let held = self.run.cache(self.node).into_iter().flat_map(|cache| cache.names());
        let mut names: Vec<Name> = held.chain(self.seen.copies.keys().copied()).collect();
        names.sort_unstable();
        names.into_iter().for_each(|name| self.at_copy(name));
    }

    fn at_copy(&mut self, name: Name) {
        let (held, now) =
            (self.run.cache(self.node).and_then(|cache| cache.record(name)), self.reel.at(self.now));
        if held.map(|record| record.stale_at)
            == self.seen.copies.get(&name).map(|(record, _)| record.stale_at)
        {
            return;
        }
        if let Some((record, listed)) = self.seen.copies.remove(&name) {
            self.seen.load -= record.weight;
            listed.into_iter().for_each(|listed| self.reel.film.copies[listed].end = now);
        }
        let Some(record) = held else { return };
        let listed = self.takes_room().then(|| {
            let names = self.run.directory();
            let (name, content) = (self.reel.text(&names.name(name)), self.reel.text(&names.content(name)));
            let stale = (record.stale_at < Time::NEVER).then(|| self.reel.at(record.stale_at));
            self.reel.film.copies.push(Cached {
                start: now,
                end: OPEN,
                node: self.place,
                name,
                content,
                stale,
            });
            self.reel.film.copies.len() - 1
        });
        self.seen.load += record.weight;
        self.seen.copies.insert(name, (record, listed));
    }

    fn at_pit(&mut self) {
        let mut waits: Vec<Wait> = self.run.waits(self.node, self.now).collect();
        waits.sort_unstable();
        waits.dedup();
        if waits.iter().eq(self.seen.waits.keys()) {
            return;
        }
        let now = self.reel.at(self.now);
        for (_, listed) in self.seen.waits.extract_if(.., |wait, _| waits.binary_search(wait).is_err()) {
            if let Some(pending) = listed.map(|listed| &mut self.reel.film.waits[listed]) {
                pending.end = pending.end.min(now);
            }
        }
        waits.retain(|wait| !self.seen.waits.contains_key(wait));
        for wait in waits {
            let listed = self.takes_room().then(|| {
                let name = self.reel.text(&self.run.directory().name(wait.name));
                let (asker, end) = (wait.peer.map(|peer| self.name_of(peer)), self.reel.at(wait.expires));
                let pending =
                    Pending { start: now, end, node: self.place, name, asker, request: wait.request };
                self.reel.film.waits.push(pending);
                self.reel.film.waits.len() - 1
            });
            self.seen.waits.insert(wait, listed);
        }
    }

    fn at_fib(&mut self, prefixes: &[String]) {
        let now = self.reel.at(self.now);
        for (catalog, prefix) in prefixes.iter().enumerate() {
            let hops: Option<Vec<u32>> = self.run.next_hops(self.node, catalog as u8).map(Iterator::collect);
            match self.seen.routes.get(catalog) {
                Some((known, _)) if *known == hops => continue,
                Some(&(_, Some(listed))) => self.reel.film.routes[listed].end = now,
                Some(_) => {}
                None => self.seen.routes.push((None, None)),
            }
            let listed = self.takes_room().then(|| {
                let names = hops.as_ref().map(|hops| hops.iter().map(|&hop| self.name_of(hop)).collect());
                let prefix = self.reel.text(prefix);
                self.reel.film.routes.push(Route {
                    start: now,
                    end: OPEN,
                    node: self.place,
                    prefix,
                    hops: names,
                });
                self.reel.film.routes.len() - 1
            });
            self.seen.routes[catalog] = (hops, listed);
        }
    }
}
