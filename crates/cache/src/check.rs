//! The property checks that every eviction policy must pass.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};

use cachewave_scheduler::{Duration, Stream, Streams, Time, mix};
use rand::RngExt;

use crate::{CacheInfo, ContentStore, Eviction, Item, Lookup, Name, Surroundings};

/// Drives a policy through 200 seeded histories of look-ups, insertions of mixed sizes, expiry and
/// node failures, and gives the first broken rule.
///
/// The rules: the policy never panics; every victim is in the cache; the capacity is never
/// exceeded; an item that cannot fit evicts nothing; a stale copy never answers; and the same
/// history gives the same victims twice.
pub fn check_eviction(build: impl Fn(&CacheInfo) -> Box<dyn Eviction>) -> Result<(), String> {
    for seed in 0..200 {
        let run = || {
            catch_unwind(AssertUnwindSafe(|| history(seed, &build))).unwrap_or_else(|panic| {
                let text = panic.downcast_ref::<&str>().map(ToString::to_string);
                Err(text.or_else(|| panic.downcast_ref::<String>().cloned()).unwrap_or("it panicked".into()))
            })
        };
        let victims = || run().map_err(|rule| format!("history {seed}: {rule}"));
        if victims()? != victims()? {
            return Err(format!("history {seed}: the same history gave different victims"));
        }
    }
    Ok(())
}

struct Arbitrary(Stream, Time);

impl Surroundings for Arbitrary {
    fn now(&self) -> Time {
        self.1
    }

    fn copies_nearby(&mut self, _: Name) -> u32 {
        self.0.random_range(0..4)
    }

    fn popularity(&mut self, _: Name) -> f64 {
        self.0.random()
    }

    fn next_use(&mut self, _: Name) -> Option<u64> {
        self.0.random_bool(0.8).then(|| self.0.random_range(0..1000))
    }
}

fn ensure(holds: bool, broken_rule: &str) -> Result<(), String> {
    if holds { Ok(()) } else { Err(broken_rule.to_owned()) }
}

fn forget(held: &mut BTreeMap<Name, (u64, Time)>, victims: &[Name]) -> Result<(), String> {
    ensure(victims.iter().all(|victim| held.remove(victim).is_some()), "a victim was not in the cache")
}

fn history(seed: u64, build: &impl Fn(&CacheInfo) -> Box<dyn Eviction>) -> Result<Vec<Name>, String> {
    let streams = Streams::new(seed, 0);
    let (mut rng, mut around) =
        (streams.stream("history"), Arbitrary(streams.stream("surroundings"), Time::ZERO));
    let capacity = [1, 2, 3, 7, 20, 100][seed as usize % 6];
    let heaviest = [1, 3, capacity + capacity / 2 + 1][rng.random_range(0..3)];
    let mut store = ContentStore::new(capacity, build(&CacheInfo::new(capacity, seed)));
    let mut held: BTreeMap<Name, (u64, Time)> = BTreeMap::new();
    let mut victims = Vec::new();
    for step in 0..500 {
        let now = Time::from_nanos(step);
        around.1 = now;
        let name = Name::new(0, (rng.random::<f64>().powi(3) * 60.0) as u64, rng.random_range(0..2));
        if rng.random_ratio(1, 400) {
            store.clear();
            held.clear();
        }
        let found = store.lookup(name, now);
        let fresh = held.get(&name).is_some_and(|&(_, stale_at)| now < stale_at);
        ensure(matches!(found, Lookup::Hit(_)) == fresh, "a look-up disagreed with what is held and fresh")?;
        let before = victims.len();
        if let Lookup::Hit(slot) = found {
            store.touch(slot, &mut around, &mut victims);
            forget(&mut held, &victims[before..])?;
            continue;
        }
        held.remove(&name);
        store.missed(name, &mut around);
        let mut item = Item::new(name, 1 + mix(seed, name.id()) % heaviest);
        (item.hops, item.requests, item.layer) =
            (rng.random_range(0..9), rng.random_range(1..4), name.segment());
        let stale_at =
            if rng.random() { Time::NEVER } else { now + Duration::from_nanos(rng.random_range(0..40)) };
        let refusals = store.refusals();
        let stored = store.insert(&item, stale_at, &mut around, &mut victims).is_some();
        ensure(stored || victims.len() == before, "an item that was not stored evicted something")?;
        let is_excused = item.weight > store.largest() || store.refusals() > refusals;
        ensure(stored || is_excused, "an item that the policy takes was not stored")?;
        forget(&mut held, &victims[before..])?;
        if stored {
            held.insert(name, (item.weight, stale_at));
        }
        ensure(
            held.values().map(|(weight, _)| weight).sum::<u64>() <= capacity,
            "the capacity was exceeded",
        )?;
    }
    Ok(victims)
}
