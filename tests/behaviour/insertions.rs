//! Insertion policies that remember requests or look at sizes, worked by hand or from their papers' formulas.

use cachewave::observe::Happening;

use crate::common::*;

/// A user, three caches and a producer.
const LINE: &str = "
    topology = { kind = 'line', nodes = 5 }
    catalog.producers = 4
    cache = { nodes = '1-3', capacity = 100 }
    workload = { consumers = 0, arrivals = 'sequential' }
";

/// For each of these `requests`, what nodes stored (`2+0` for chunk 0 at node 2) and gave up (`2-0`).
fn changes(requests: &str, settings: &str) -> Vec<String> {
    let desk = Desk::new();
    let rows: Vec<String> = requests.split(' ').map(|content| format!("0,0,{content}")).collect();
    let mut changes: Vec<Vec<String>> = Vec::new();
    for step in watch(LINE, &(desk.requests(&rows.join(" ")) + settings)).1 {
        let change = match step.event {
            Happening::Requested { .. } => {
                changes.push(Vec::new());
                continue;
            }
            Happening::Stored => format!("{}+{}", step.node, step.name.segment()),
            Happening::Evicted { victim, .. } => format!("{}-{}", step.node, victim.segment()),
            _ => continue,
        };
        changes.last_mut().unwrap().push(change);
    }
    changes.iter().map(|changes| changes.join(" ")).collect()
}

#[test]
fn a_copy_moves_down_one_cache_at_each_hit_and_stays_in_the_last() {
    assert_eq!(changes("a a a a", "cache.insertion=move-copy-down"), ["3+0", "3-0 2+0", "2-0 1+0", ""]);
}

#[test]
fn a_second_request_lets_a_content_in_however_late_it_comes() {
    assert_eq!(
        changes("a b c a a", "cache={nodes=1, capacity=1, insertion='second-hit'}"),
        ["", "", "", "1+0", ""]
    );
}

#[test]
fn a_retry_is_no_second_request() {
    for policy in ["second-hit", "k-lru"] {
        let cut = "failures=[{link=[2, 3], at='0 s', until='1 s'}]\nforwarding.reroute_delay=never";
        assert_eq!(changes("a a", &format!("{cut}\ncache.nodes=1\ncache.insertion={policy}")), ["", "1+0"]);
    }
}

#[test]
fn a_name_must_come_through_each_cache_of_names() {
    let with = |policy: &str, requests| {
        changes(requests, &format!("cache={{nodes=1, capacity=2, insertion={policy}}}"))
    };
    // Two other names push `a` out of a cache of two names, but not out of one of three.
    assert_eq!(with("'k-lru'", "a b c a a"), ["", "", "", "", "1+0"]);
    assert_eq!(with("{kind='k-lru', names=3}", "a b c a"), ["", "", "", "1+0"]);
    assert_eq!(with("{kind='k-lru', k=3}", "a a a"), ["", "", "1+0"]);
    // The second cache still has `a` when the first has lost it.
    assert_eq!(with("{kind='k-lru', k=3}", "a a b c a"), ["", "", "", "", "1+0"]);
    assert_eq!(with("{kind='k-lru', k=1}", "a"), ["1+0"]);
}

/// The time at which so many `contents` fill a cache, if each is held with `chance(place, time)`.
fn characteristic_time(contents: usize, capacity: f64, chance: impl Fn(usize, f64) -> f64) -> f64 {
    let (mut low, mut high) = (0.0, 1e9);
    for _ in 0..100 {
        let middle = (low + high) / 2.0;
        *if (0..contents).map(|place| chance(place, middle)).sum::<f64>() < capacity {
            &mut low
        } else {
            &mut high
        } = middle;
    }
    low
}

/// By Che's approximation, a cache stores when the one before holds the name, which that does with chance p₁. It then
/// holds a content with chance p = q (p + p₁ (1 − p)), where q is the chance of a request within its characteristic time.
#[test]
fn two_lru_gives_the_hit_ratio_of_its_model() {
    let weights: Vec<f64> = (1..=1000).map(|rank| f64::from(rank).powf(-0.8)).collect();
    let asked_within = |place: usize, time: f64| 1.0 - (-weights[place] * time).exp();
    let first = characteristic_time(1000, 100.0, asked_within);
    let held = |place: usize, time: f64| {
        let (q, before) = (asked_within(place, time), asked_within(place, first));
        q * before / (1.0 - q + q * before)
    };
    let second = characteristic_time(1000, 100.0, held);
    let model = (0..1000).map(|place| weights[place] * held(place, second)).sum::<f64>()
        / weights.iter().sum::<f64>();
    let point = run(LINE, "cache.nodes=1\ncache.insertion=k-lru\nrun={warmup=20000, requests=200000}");
    // Four standard errors are 0.005, and the model takes the two caches as independent. Plain LRU gives 0.38.
    assert_near(point.get("hit_ratio"), model, 0.01);
}

#[test]
fn a_packet_is_stored_with_a_chance_that_falls_with_its_size() {
    let stored = |size: u32, policy: &str| {
        let settings = format!(
            "cache.nodes=1\ncache.insertion={policy}\ncatalog.size={size} B\nworkload.popularity=sequence\nrun.requests=5000"
        );
        watch(LINE, &settings).1.iter().filter(|step| step.event == Happening::Stored).count() as f64 / 5000.0
    };
    assert_share(stored(500, "{kind='adapt-size', c='2 kB'}"), (-0.25f64).exp(), 5000.0);
    assert_share(stored(6000, "{kind='adapt-size', c='2 kB'}"), (-3f64).exp(), 5000.0);
    assert_share(stored(6000, "adapt-size"), (-1f64).exp(), 5000.0);
    assert!(
        refusal(LINE, "run.requests=1\ncache.insertion={kind='adapt-size', c='0 B'}")
            .contains("larger than zero")
    );
}

#[test]
fn each_request_sends_a_larger_wave_of_chunks_one_cache_down() {
    let chunks = "catalog={size='9 kB', chunk='1 kB', producers=4}\nworkload.window=1\n";
    assert_eq!(
        changes("a a a a", &format!("{chunks}cache.insertion=wave")),
        ["3+0", "2+0 3+1 3+2", "1+0 2+1 2+2 3+3 3+4 3+5 3+6", "1+1 1+2 2+3 2+4 2+5 2+6 3+7 3+8"]
    );
    let one_cache =
        |settings: &str, requests| changes(requests, &format!("{chunks}cache.nodes=1\n{settings}"));
    assert_eq!(one_cache("cache.insertion={kind='wave', base=3}", "a a"), ["1+0", "1+1 1+2 1+3"]);
    // When the first chunk has been evicted, the waves begin again.
    assert_eq!(
        one_cache("cache.insertion=wave\ncache.capacity=3 packets", "a a b a"),
        ["1+0", "1+1 1+2", "1-0 1+0", "1-1 1+0"]
    );
}
