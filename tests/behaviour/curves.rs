//! `cachewave curve`, and traces that are streamed.

use std::fmt::Write;

use serde_json::Value;

use crate::common::*;
use crate::evictions::ONE_CACHE;
use crate::migrating::{TRACE, sized_trace};

fn column(rows: &Value, name: &str) -> Vec<f64> {
    rows.as_array().unwrap().iter().map(|row| row[name].as_f64().unwrap()).collect()
}

#[test]
fn every_policy_misses_just_as_it_does_in_a_run() {
    let desk = Desk::new();
    let path = sized_trace(&desk);
    let rows: String = desk.read("sized.csv").split_inclusive('\n').take(4000).collect();
    desk.write("sized.csv", rows);
    let names: Vec<String> =
        app().parts().policies.evictions.names().map(|name| format!("'{name}'")).collect();
    let policies = names.join(",") + ",{kind='slru',segments=3}";
    let capacities = "0,40,'3%','200 kB','30 packets','unlimited'";
    let rows = desk.json(&format!(
        "curve sized.csv --eviction \"{policies}\" --capacity \"{capacities}\" --seed 7 --json"
    ));
    let points = sweep(
        ONE_CACHE,
        &format!(
            "run.seed=7\nworkload.trace.path={path}\nsweep.cache.eviction=[{policies}]\nsweep.cache.capacity=[{capacities}]"
        ),
    );
    assert_eq!(points.len(), rows.as_array().unwrap().len());
    for (point, row) in points.iter().zip(rows.as_array().unwrap()) {
        assert_eq!(row["misses"].as_f64(), point.mean("served_producer"), "{row}");
        assert_near(row["miss_ratio"].as_f64().unwrap(), 1.0 - point.get("hit_ratio"), 1e-12);
        assert_near(row["byte_miss_ratio"].as_f64().unwrap(), 1.0 - point.get("byte_hit_ratio"), 1e-12);
    }
}

#[test]
fn stack_distances_give_what_a_cache_of_each_size_does() {
    let desk = Desk::new();
    sized_trace(&desk);
    let curve = |policy: &str| {
        let rows = desk.json(&format!(
            "curve sized.csv --eviction \"{policy}\" --capacity 0,1,2,50,999,4491,4492,9000,unlimited --json"
        ));
        (column(&rows, "misses"), column(&rows, "byte_miss_ratio"))
    };
    let by_distances = curve("lru");
    assert_eq!(by_distances, curve("{kind='lru', storing_is_use=true}"));
    assert_eq!([by_distances.0[3], by_distances.0[8]], [33379.0, 4492.0]);
}

#[test]
fn with_no_capacities_it_picks_twenty_and_gives_the_whole_curve_of_lru() {
    let desk = Desk::new();
    let picked = column(&desk.json(&format!("curve {TRACE} --eviction sieve --json")), "capacity");
    assert_eq!((picked.len(), picked[19]), (20, 4492.0));
    assert!(picked.is_sorted_by(|a, b| a < b));
    let whole = desk.json(&format!("curve {TRACE} --json"));
    let (capacities, misses) = (column(&whole, "capacity"), column(&whole, "misses"));
    assert!(
        capacities.len() > 1000
            && capacities.is_sorted_by(|a, b| a < b)
            && misses.is_sorted_by(|a, b| a >= b)
    );
    assert_eq!((capacities[49], misses[49]), (50.0, 33379.0));
    assert!(!desk.path("results").exists());

    sized_trace(&desk);
    let table = desk.ok("curve sized.csv --eviction lru,gdsf");
    assert_eq!(table.lines().filter(|line| line.contains('B')).count(), 40, "{table}");
    let plot = desk.read("results/sized.csv-curve.svg");
    assert!(plot.contains(">gdsf<") && plot.contains("Miss ratio"));
}

#[test]
fn bad_flags_are_refused_and_a_cache_too_small_for_its_policy_is_warned_of() {
    let desk = Desk::new();
    desk.write("t.txt", "a\nb\na\n");
    desk.refused("curve t.txt --eviction lru,seive", &["--eviction seive", "sieve"]);
    desk.refused("curve t.txt --eviction '{kind=\"lru-k\",k=0}'", &["--eviction", "k"]);
    desk.refused("curve t.txt --capacity 5,many", &["--capacity many"]);
    desk.refused("curve t.txt --out t.txt", &["--out", ".svg"]);
    desk.refused("curve none.txt", &["none.txt"]);
    let done = desk.cachewave("curve t.txt --eviction qdlp --capacity 19,20 --json");
    assert!(done.err.contains("`qdlp`") && done.err.ends_with("at 19\n"), "{}", done.err);
}

#[test]
fn binary_records_give_the_same_run_as_their_text() {
    let (desk, mut records, mut text) = (Desk::new(), Vec::new(), String::from("time,content,size\n"));
    for number in 0..10_000u32 {
        let id = u64::MAX - u64::from(number * number % 977 % (1 + number % 300));
        let (time, size) = (number / 7, 100 + (id % 900) as u32);
        records.extend(
            [&time.to_le_bytes()[..], &id.to_le_bytes(), &size.to_le_bytes(), &(-1i64).to_le_bytes()]
                .concat(),
        );
        writeln!(text, "{time},{id},{size}").unwrap();
    }
    let of =
        |path: String| run(ONE_CACHE, &format!("workload.trace.path={path}\ncache.capacity=20 kB")).metrics;
    assert_eq!(of(desk.write("t.bin", &records)), of(desk.write("t.csv", text)));
    desk.write("cut.bin", &records[..5000 * 24 + 5]);
    desk.refused("curve cut.bin", &["record 5001", "cut short"]);
    records[4096 * 24..4097 * 24].fill(0);
    desk.write("holed.bin", &records);
    desk.refused("curve holed.bin", &["record 4097", "other data"]);
}

#[test]
fn ids_that_are_written_differently_stay_apart() {
    let desk = Desk::new();
    let ids = ["7", "007", "+7", "7x", "0", "00", "18446744073709551615", "18446744073709551616"];
    desk.write("t.csv", format!("content\n{0}\n{0}\n", ids.join("\n")));
    assert_eq!(column(&desk.json("curve t.csv --capacity 100 --json"), "misses"), [8.0]);
    let shown = desk.json("inspect t.csv --json")["first_rows"].clone();
    assert_eq!(
        shown.as_array().unwrap().iter().map(|row| row["content"].as_str().unwrap()).collect::<Vec<_>>(),
        ids[..5]
    );
}
