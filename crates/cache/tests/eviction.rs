//! Every eviction policy keeps the invariants, and those without a peer follow hand-worked cases.

use cachewave_cache::check::check_eviction;
use cachewave_cache::{CacheInfo, ContentStore, Eviction, Item, Lookup, Name, Slot, Surroundings, eviction};
use cachewave_params::NamedPart;
use cachewave_scheduler::Time;

/// Every policy, by its name or as JSON.
fn policies() -> Vec<String> {
    let variants = [
        r#"{"kind": "slru", "segments": 3}"#,
        r#"{"kind": "arc", "rule": "libcachesim"}"#,
        r#"{"kind": "lru-k", "k": 3}"#,
    ];
    eviction::built_in().names().chain(variants).map(str::to_owned).collect()
}

fn build(policy: &str, cache: &CacheInfo) -> Box<dyn Eviction> {
    let mut part = serde_json::from_str(policy).unwrap_or_else(|_| NamedPart::named(policy));
    eviction::built_in().resolve(&mut part).unwrap()(cache).unwrap()
}

/// Content `a` has no copy nearby, `b` one, `c` two and so on; `d` is ten times as popular as the rest.
struct Letters;

impl Surroundings for Letters {
    fn copies_nearby(&mut self, name: Name) -> u32 {
        name.content() as u32
    }
    fn popularity(&mut self, name: Name) -> f64 {
        if name.content() == 3 { 10.0 } else { 1.0 }
    }
    fn next_use(&mut self, name: Name) -> Option<u64> {
        Some(name.content())
    }
}

/// Plays requests such as `a b3 C`: a letter, in capitals for the second layer, and its hops.
fn victims(policy: &str, capacity: u64, requests: &str) -> String {
    let mut store = ContentStore::new(capacity, build(policy, &CacheInfo::new(capacity, 1)));
    let mut evicted = Vec::new();
    for request in requests.split(' ') {
        let letter = request.as_bytes()[0];
        let mut item = Item::new(Name::new(0, (letter.to_ascii_lowercase() - b'a').into(), 0), 1);
        item.hops = request[1..].parse().unwrap_or(1);
        item.layer = letter.is_ascii_uppercase().into();
        match store.lookup(item.name, Time::ZERO) {
            Lookup::Hit(slot) => store.touch(slot, &mut Letters, &mut evicted),
            _ => drop(store.insert(&item, Time::NEVER, &mut Letters, &mut evicted)),
        }
    }
    evicted.iter().map(|name| char::from(b'a' + name.content() as u8)).collect()
}

#[test]
fn every_policy_keeps_the_invariants() {
    for policy in &policies() {
        assert_eq!(check_eviction(|cache| build(policy, cache)), Ok(()), "{policy}");
    }
}

#[test]
fn the_checks_catch_a_policy_that_forgets_removals() {
    struct Forgetful(Vec<Slot>);
    impl Eviction for Forgetful {
        fn inserted(&mut self, slot: Slot, _: &Item, _: &mut dyn Surroundings) {
            self.0.push(slot);
        }
        fn hit(&mut self, _: Slot, _: &mut dyn Surroundings) {}
        fn evict(&mut self, _: &Item, _: &mut dyn Surroundings) -> Slot {
            self.0.remove(0)
        }
        fn removed(&mut self, _: Slot) {}
    }
    assert!(check_eviction(|_| Box::new(Forgetful(Vec::new()))).unwrap_err().contains("holds nothing"));
}

#[test]
fn hand_worked_histories() {
    assert_eq!(victims("lru", 2, "a b a c d"), "ba");
    assert_eq!(victims("fifo", 2, "a b a c d"), "ab");
    assert_eq!(victims("lfu", 2, "a a b c d d e"), "bca");
    assert_eq!(victims("clock", 3, "a b c a d e f"), "bca");
    assert_eq!(victims("sieve", 3, "a b c a d e f"), "bcd");
    assert_eq!(victims("slru", 4, "a a b c d b"), "bc");
    assert_eq!(victims("mru", 2, "a b a c d"), "ac");
    // b climbs over a, which is then at the bottom.
    assert_eq!(victims("climb", 2, "a b b c d"), "ac");
    // The second-last use of a is older than that of b, though its last is newer.
    assert_eq!(victims("lru-k", 2, "a b b a c d"), "ac");
    // The count of a is 3. Newcomers start from 1, 2 and 3, and then a is the older of two equals.
    assert_eq!(victims("lfuda", 2, "a a a b c d e"), "bca");
    // a has count 3. It outlasts b, which LRU would keep.
    assert_eq!(victims("lru-star", 2, "a a a b c"), "b");
    // Priorities: a 3, b 1; then c 1+1; then d 2+1, which ties with the older a.
    assert_eq!(victims("cache-distant", 2, "a3 b1 c1 d1 e1"), "bca");
}

#[test]
fn neighbour_weight_evicts_the_most_copied_for_its_popularity_within_the_layer() {
    assert_eq!(victims("neighbour-weight", 3, "b c d a"), "c");
    assert_eq!(victims("neighbour-weight", 3, "B c d A"), "b");
    assert_eq!(victims("neighbour-weight", 3, "b c d A"), "c");
}

#[test]
fn under_every_policy_a_pinned_item_stays_and_a_resized_cache_keeps_to_its_capacity() {
    use rand::RngExt;
    for policy in &policies() {
        let rng = &mut cachewave_scheduler::Streams::new(1, 0).stream(policy);
        let mut store = ContentStore::new(60, build(policy, &CacheInfo::new(60, 1))).with_low_watermark(51);
        let (mut pinned, mut evicted) = (std::collections::BTreeSet::new(), Vec::new());
        for _ in 0..20_000 {
            let name = Name::new(0, rng.random_range(0..90), 0);
            match rng.random_range(0..20) {
                0 if store.pin(name) => drop(pinned.insert(name)),
                1 | 2 if pinned.remove(&name) => {
                    assert!(store.unpin(&Item::new(name, 1 + name.content() % 3), &mut Letters))
                }
                3 => drop(store.resize(rng.random_range(0..120), &mut Letters, &mut evicted)),
                4 if store.remove(name) => drop(pinned.remove(&name)),
                _ => match store.lookup(name, Time::ZERO) {
                    Lookup::Hit(slot) => store.touch(slot, &mut Letters, &mut evicted),
                    _ => {
                        store.insert(
                            &Item::new(name, 1 + name.content() % 3),
                            Time::NEVER,
                            &mut Letters,
                            &mut evicted,
                        );
                    }
                },
            }
            let held: u64 = store.weights().map(|(_, weight)| weight).sum();
            assert_eq!(held + store.room(), store.capacity(), "{policy}");
            assert!(pinned.iter().all(|&name| store.peek(name, Time::ZERO)), "{policy}");
        }
        assert!(evicted.len() > 1000, "{policy}");
    }
}

#[test]
fn a_policy_that_refuses_a_newcomer_evicts_nothing_and_passes_the_checks() {
    /// FIFO, which once it is full takes only what has missed twice.
    #[derive(Default)]
    struct Wary(Vec<Slot>, Vec<Name>);
    impl Eviction for Wary {
        fn inserted(&mut self, slot: Slot, _: &Item, _: &mut dyn Surroundings) {
            self.0.push(slot);
        }
        fn hit(&mut self, _: Slot, _: &mut dyn Surroundings) {}
        fn evict(&mut self, _: &Item, _: &mut dyn Surroundings) -> Slot {
            self.0.remove(0)
        }
        fn removed(&mut self, slot: Slot) {
            self.0.retain(|other| *other != slot);
        }
        fn missed(&mut self, name: Name, _: &mut dyn Surroundings) {
            self.1.push(name);
        }
        fn admits(&mut self, newcomer: &Item, is_full: bool, _: &mut dyn Surroundings) -> bool {
            !is_full || self.1.iter().filter(|&&name| name == newcomer.name).count() > 1
        }
    }
    assert_eq!(check_eviction(|_| Box::new(Wary::default())), Ok(()));
    let (mut store, mut evicted) = (ContentStore::new(1, Box::new(Wary::default())), Vec::new());
    let stored = [0, 1, 1].map(|content| {
        let name = Name::new(0, content, 0);
        store.missed(name, &mut Letters);
        (store.insert(&Item::new(name, 1), Time::NEVER, &mut Letters, &mut evicted).is_some(), evicted.len())
    });
    assert_eq!(stored, [(true, 0), (false, 0), (true, 1)]);
}
