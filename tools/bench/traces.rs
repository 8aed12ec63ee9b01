//! Replaying a long trace through one cache.

use std::fs::File;
use std::io::{BufWriter, Write};

use cachewave_scheduler::{Streams, Time, mix};
use cachewave_workload::{Demand, Popularity};
use tempfile::NamedTempFile;

use crate::Finding;
use crate::cases::{beside_heap, growth, pace};
use crate::process::{Cost, command, run};

/// A file of oracleGeneral records with these ids and sizes.
pub fn oracle_general(requests: impl Iterator<Item = (u64, u32)>) -> NamedTempFile {
    let file = NamedTempFile::new().expect("a temporary file");
    let mut out = BufWriter::new(File::create(file.path()).expect("the file just made"));
    for (id, bytes) in requests {
        let fields =
            [&0_u32.to_le_bytes()[..], &id.to_le_bytes(), &bytes.to_le_bytes(), &(-1_i64).to_le_bytes()];
        fields.iter().try_for_each(|field| out.write_all(field)).expect("room for the trace");
    }
    out.flush().expect("room for the trace");
    file
}

/// So many draws from Zipf 0.9 over a million ranks.
fn ranks(requests: usize) -> impl Iterator<Item = u64> {
    let streams = Streams::new(1, 0);
    let zipf: Popularity = serde_json::from_str(r#"{"kind": "zipf", "alpha": 0.9}"#).expect("a popularity");
    let mut demand = Demand::new(&zipf, 0, 1_000_000, &streams).expect("Zipf fits any catalog");
    let mut rng = streams.stream("requests");
    std::iter::repeat_with(move || demand.draw(0, Time::ZERO, &mut rng)).take(requests)
}

fn by_run(trace: &NamedTempFile) -> Cost {
    let workload =
        format!("workload={{consumers=0, arrivals='sequential', trace.path='{}'}}", trace.path().display());
    run(
        "ten-hops",
        &["run={}", "topology.nodes=2", "catalog={producers=1}", "cache.capacity=50000", &workload],
        &[],
    )
}

fn by_curve(trace: &NamedTempFile) -> Cost {
    let path = trace.path().display().to_string();
    command(&["curve", &path, "--eviction=lru", "--capacity=50000", "--json"])
}

pub fn replay() -> Vec<Finding> {
    const REQUESTS: usize = 10_000_000;
    let timed = |what: &str, work: fn(&NamedTempFile) -> Cost, trace: &NamedTempFile, one_in: Option<f64>| {
        let (cost, heap) = beside_heap(16, 3, || work(trace));
        pace(what, "requests", REQUESTS as f64 / cost.cpu_s, heap, one_in)
    };
    let counted = oracle_general(ranks(REQUESTS).map(|rank| (rank + 1, 1000)));
    let hashed =
        oracle_general(ranks(REQUESTS).map(|rank| (mix(0, rank), 1 + (mix(1, rank) % 10_000) as u32)));
    let repeated =
        |times: usize| oracle_general((0..times).flat_map(|_| ranks(REQUESTS / 10)).map(|rank| (rank, 1000)));
    let (once, ten_times) = (repeated(1), repeated(10));
    let peaks = |work: fn(&NamedTempFile) -> Cost| (work(&once).peak_mib, work(&ten_times).peak_mib);
    vec![
        timed(
            "Ten million oracleGeneral records through an LRU of 50,000, with `run`",
            by_run,
            &counted,
            Some(10.0),
        ),
        timed("  with 64-bit ids and many sizes", by_run, &hashed, None),
        growth("  memory, for ten times the requests", peaks(by_run), "MiB", 1.1),
        timed("The same with `curve`", by_curve, &counted, Some(4.0)),
        timed("  with 64-bit ids and many sizes", by_curve, &hashed, None),
        growth("  memory, for ten times the requests", peaks(by_curve), "MiB", 1.1),
    ]
}
