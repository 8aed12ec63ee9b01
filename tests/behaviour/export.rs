//! `cachewave run --export`, as a user runs it.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::PathBuf;

use serde_json::Value;

use crate::common::*;

/// Two users behind a router whose PIT is too small for them, on links that queue and lose packets.
const BUSY: &str = r#"
version = 1
run = { seed = 1, duration = "3 s" }
topology = { kind = "explicit", links = [["origin", "router"], ["router", "a"], ["router", "=1+1 b"]] }
links = { rate = "1 Mbps", delay = "5 ms", loss = 0.02 }
catalog = { prefix = "/video", contents = 30, size = "1 kB", producers = "origin" }
cache = { capacity = 3 }
forwarding = { pit_size = 3 }
[workload]
consumers = ["a", "=1+1 b"]
popularity = { kind = "zipf", alpha = 0.8 }
arrivals = { kind = "poisson", rate = "40/s" }
lifetime = "100 ms"
"#;

/// An Interest takes 1 ms to send and Data 8 ms, and each 1 ms to cross: 11 ms in all.
const QUIET: &str = r#"
version = 1
run = { seed = 1, requests = 1 }
topology = { kind = "explicit", links = [["origin", "user"]] }
links = { rate = "1024 kbps", delay = "1 ms" }
packets = { interest_size = "128 B", data_header = "0 B" }
catalog = { prefix = "/video", contents = 1, size = "1024 B", producers = "origin" }
cache = { capacity = 1 }
workload = { consumers = "user", popularity = "uniform", arrivals = { kind = "poisson", rate = "1000/s" } }
"#;

const ALL: &str = "--export=jsonl,chrome,pcap,ndnsim";

type Row = BTreeMap<String, String>;

struct Run {
    desk: Desk,
    done: Finished,
}

/// A frame's time in nanoseconds, its whole length and the bytes kept.
struct Frame(u64, usize, Vec<u8>);

impl Run {
    /// Runs the text of a scenario, or a bundled one by its name.
    fn attempt(scenario: &str, flags: &[&str]) -> Self {
        let desk = Desk::new();
        desk.write("given.toml", scenario);
        let source = if scenario.contains('\n') { "given.toml" } else { scenario };
        let flags = shlex::try_join(flags.iter().copied()).unwrap();
        let done = desk.cachewave(&format!("run {source} --out=out -j1 {flags}"));
        Self { desk, done }
    }

    fn new(scenario: &str, flags: &[&str]) -> Self {
        let run = Self::attempt(scenario, flags);
        assert_eq!(run.done.status, 0, "{}", run.done.err);
        run
    }

    fn path(&self, file: &str) -> PathBuf {
        self.desk.path("out").join(file)
    }

    fn text(&self, file: &str) -> String {
        self.desk.read(&format!("out/{file}"))
    }

    fn point(&self, point: usize) -> Value {
        serde_json::from_str::<Value>(&self.text("results.json")).unwrap()["points"][point].take()
    }

    fn metric(&self, name: &str) -> f64 {
        mean(&self.point(0), name)
    }

    fn steps(&self) -> Vec<Value> {
        self.text("flows/steps.jsonl").lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    fn events(&self) -> Vec<Value> {
        let mut trace: Value = serde_json::from_str(&self.text("flows/trace.json")).unwrap();
        serde_json::from_value(trace["traceEvents"].take()).unwrap()
    }

    fn table(&self, name: &str) -> Vec<Row> {
        let mut reader = csv::ReaderBuilder::new();
        let mut reader =
            reader.delimiter(b'\t').from_path(self.path(&format!("flows/{name}-trace.txt"))).unwrap();
        reader.deserialize().map(Result::unwrap).collect()
    }

    fn frames(&self) -> Vec<Frame> {
        let bytes = fs::read(self.path("flows/packets.pcap")).unwrap();
        let word = |at: usize| u32::from_le_bytes(bytes[at..at + 4].try_into().unwrap()) as usize;
        assert_eq!(word(0), 0xa1b2_3c4d, "the mark of nanosecond stamps");
        let (mut at, mut frames) = (24, Vec::new());
        while at < bytes.len() {
            let (time, kept) = (word(at) as u64 * 1_000_000_000 + word(at + 4) as u64, word(at + 8));
            frames.push(Frame(time, word(at + 12), bytes[at + 16..][..kept].to_vec()));
            at += 16 + kept;
        }
        frames
    }
}

fn mean(of: &Value, metric: &str) -> f64 {
    of["metrics"][metric]["mean"].as_f64().unwrap()
}

/// The sum of `column` over the rows that have all these cells. A cell may be given by its start.
fn total(rows: &[Row], column: &str, cells: &[(&str, &str)]) -> f64 {
    let rows = rows.iter().filter(|row| cells.iter().all(|(key, value)| row[*key].starts_with(value)));
    rows.map(|row| row[column].parse::<f64>().unwrap()).sum()
}

fn count(steps: &[Value], events: &[&str]) -> f64 {
    steps.iter().filter(|step| events.iter().any(|event| step["event"] == *event)).count() as f64
}

fn sent_on_faces(rates: &[Row]) -> f64 {
    let sent = |kind| total(rates, "PacketRaw", &[("FaceDescr", "netdev"), ("Type", kind)]);
    ["OutInterests", "OutData", "OutNacks"].map(sent).iter().sum()
}

#[test]
fn results_are_the_same_with_and_without_export() {
    let (with, without) = (Run::new(BUSY, &[ALL]), Run::new(BUSY, &[]));
    assert_eq!(with.text("results.json"), without.text("results.json"));
    assert!(with.path("flows").is_dir() && !without.path("flows").exists());
}

#[test]
fn every_format_holds_the_packets_of_the_run() {
    let run = Run::new(BUSY, &[ALL]);
    let (packets, frames) = (run.metric("packets"), run.frames());
    assert_eq!(count(&run.steps(), &["sent", "forwarded"]), packets);
    assert_eq!(run.events().iter().filter(|event| event["ph"] == "X").count() as f64, packets);
    assert_eq!(sent_on_faces(&run.table("rate")), packets);
    assert_eq!(frames.len() as f64, packets);
    assert!(frames.is_sorted_by_key(|frame| frame.0));
    assert!(frames.iter().all(|frame| frame.2[12..14] == [0x86, 0x24]));
    assert_eq!(frames.iter().map(|frame| frame.2[14]).collect::<BTreeSet<_>>(), [5, 6, 100].into());
}

#[test]
fn the_tables_agree_with_the_results() {
    let run = Run::new(BUSY, &[ALL]);
    let (lookups, delays) = (run.table("cs"), run.table("app-delays"));
    for node in run.point(0)["nodes"].as_array().unwrap() {
        let name = node["name"].as_str().unwrap().replace('=', "'=");
        let of = |kind| total(&lookups, "Packets", &[("Node", &name), ("Type", kind)]);
        assert_eq!((of("CacheHits"), of("Cache")), (mean(node, "hits"), mean(node, "lookups")), "{name}");
    }
    let served: f64 =
        ["served_local", "served_cache", "served_producer"].map(|name| run.metric(name)).iter().sum();
    assert_eq!(delays.len() as f64, 2.0 * served);
    let full = |column| total(&delays, column, &[("Type", "FullDelay")]) / served;
    assert!((full("DelayS") - run.metric("latency_s")).abs() < 1e-9);
    assert!((full("HopCount") - run.metric("hops")).abs() < 1e-9);
    assert!(full("RetxCount") > 1.0);
}

#[test]
fn one_request_gives_the_rows_that_its_link_implies() {
    let run = Run::new(QUIET, &[ALL, "--export-period=2 s"]);
    let delays = run.text("flows/app-delays-trace.txt");
    assert_eq!(
        delays.lines().map(|line| line.split_once('\t').unwrap().1).collect::<Vec<_>>(),
        [
            "Node\tAppId\tSeqNo\tType\tDelayS\tDelayUS\tRetxCount\tHopCount",
            "user\t0\t0\tLastDelay\t0.011\t11000\t1\t1",
            "user\t0\t0\tFullDelay\t0.011\t11000\t1\t1",
        ]
    );
    assert!(run.text("flows/cs-trace.txt").ends_with("2\tuser\tCacheHits\t0\n2\tuser\tCacheMisses\t1\n"));
    let rates = run.text("flows/rate-trace.txt");
    assert_eq!(
        rates.lines().filter(|line| !line.ends_with("\t0\t0\t0\t0")).collect::<Vec<_>>(),
        [
            "Time\tNode\tFaceId\tFaceDescr\tType\tPackets\tKilobytes\tPacketRaw\tKilobytesRaw",
            "2\torigin\t256\tappFace://\tOutInterests\t0.4\t0\t1\t0",
            "2\torigin\t256\tappFace://\tInData\t0.4\t0.4\t1\t1",
            "2\torigin\t256\tappFace://\tOutSatisfiedInterests\t0.4\t0\t1\t0",
            "2\torigin\t259\tnetdev://[02:00:00:00:00:01]\tInInterests\t0.4\t0.05\t1\t0.125",
            "2\torigin\t259\tnetdev://[02:00:00:00:00:01]\tOutData\t0.4\t0.4\t1\t1",
            "2\torigin\t259\tnetdev://[02:00:00:00:00:01]\tInSatisfiedInterests\t0.4\t0\t1\t0",
            "2\torigin\t-1\tall\tSatisfiedInterests\t0.4\t0\t1\t0",
            "2\tuser\t256\tappFace://\tInInterests\t0.4\t0\t1\t0",
            "2\tuser\t256\tappFace://\tOutData\t0.4\t0.4\t1\t1",
            "2\tuser\t256\tappFace://\tInSatisfiedInterests\t0.4\t0\t1\t0",
            "2\tuser\t258\tnetdev://[02:00:00:00:00:00]\tOutInterests\t0.4\t0.05\t1\t0.125",
            "2\tuser\t258\tnetdev://[02:00:00:00:00:00]\tInData\t0.4\t0.4\t1\t1",
            "2\tuser\t258\tnetdev://[02:00:00:00:00:00]\tOutSatisfiedInterests\t0.4\t0\t1\t0",
            "2\tuser\t-1\tall\tSatisfiedInterests\t0.4\t0\t1\t0",
        ]
    );
    let frames = run.frames();
    assert_eq!((frames[1].0 - frames[0].0, frames[1].1), (2_000_000, 14 + 1024));
}

#[test]
fn rates_are_smoothed_over_periods_that_fit_the_filter() {
    let run = Run::new(BUSY, &[ALL, "--export-from=0.25 s", "--export-until=1.5 s", "--export-period=0.5 s"]);
    let (rates, steps, mut rate) = (run.table("rate"), run.steps(), 0.0);
    assert_eq!(
        rates.iter().map(|row| &*row["Time"]).collect::<BTreeSet<_>>(),
        ["0.75", "1.25", "1.5"].into()
    );
    for (start, end) in [(0.25, 0.75), (0.75, 1.25), (1.25, 1.5)] {
        let is_within = |step: &&Value| (start..end).contains(&step["time_s"].as_f64().unwrap());
        let steps: Vec<_> =
            steps.iter().filter(is_within).filter(|step| step["node"] == "origin").cloned().collect();
        let (raw, time) = (count(&steps, &["produced"]), end.to_string());
        rate = 0.8 * raw / (end - start) + 0.2 * rate;
        let cell =
            |column| total(&rates, column, &[("Time", &time), ("Node", "origin"), ("Type", "OutData")]);
        assert!(raw > 0.0 && cell("PacketRaw") == raw && (cell("Packets") - rate).abs() < 1e-4, "{end}");
    }
}

#[test]
fn unanswered_interests_time_out_at_every_node_they_reached() {
    // The Data needs longer than the Interests' lifetime, so both tries time out.
    let links = r#"topology.links=[["user", "router"], {between = ["router", "origin"], delay = "1 s"}]"#;
    let slow = ["--set", links, "--set=workload.lifetime=100 ms", "--set=workload.retries=1"];
    let rates = Run::new(QUIET, &[&[ALL][..], &slow].concat()).table("rate");
    let of = |node, kind| total(&rates, "PacketRaw", &[("Node", node), ("Type", kind)]);
    let kinds = ["InTimedOut", "OutTimedOut", "TimedOut", "Satisfied"];
    assert_eq!(kinds.map(|kind| of("user", kind)), [2.0, 2.0, 2.0, 0.0]);
    // The run ends with the request, 2 ms before the router's second entry would expire.
    assert_eq!(kinds.map(|kind| of("router", kind)), [1.0, 1.0, 1.0, 0.0]);
}

#[test]
fn a_sample_invents_no_time_outs() {
    let lossless = ["--set=links.loss=0", "--set=workload.lifetime=1 s", "--set=forwarding.pit_size=null"];
    let run = Run::new(BUSY, &[&[ALL, "--export-sample=0.5"][..], &lossless].concat());
    let (rates, steps) = (run.table("rate"), run.steps());
    assert!(count(&steps, &["joined"]) > 0.0);
    for kind in ["InTimedOut", "OutTimedOut", "TimedOut"] {
        assert_eq!(total(&rates, "PacketRaw", &[("Type", kind)]), 0.0, "{kind}");
    }
}

/// As in ndnSIM, an entry that a Nack ends has timed out.
#[test]
fn every_pit_entry_ends_once_as_satisfied_or_timed_out() {
    let no_route = ["--set=forwarding.routes=none", "--set=routes=[{node='user', via='router'}]"];
    let line = r#"--set=topology.links=[["user", "router"], ["router", "origin"]]"#;
    let rates = Run::new(QUIET, &[&[ALL, line][..], &no_route].concat()).table("rate");
    let of = |node, kind| total(&rates, "PacketRaw", &[("Node", node), ("Type", kind)]);
    for node in ["user", "router"] {
        assert_eq!(["OutNacks", "TimedOut", "Satisfied"].map(|kind| of(node, kind)), [4.0, 4.0, 0.0]);
    }
    assert_eq!(["InNacks", "OutTimedOut"].map(|kind| of("user", kind)), [4.0, 4.0]);
}

/// Of five Interests at once, one is sent and two wait.
#[test]
fn what_a_queue_drops_is_in_the_drop_table_and_counts_as_sent_out() {
    let burst = [
        "--set=run.requests=5",
        "--set=links.queue=2",
        "--set=catalog={prefix='/video', size='128 B', producers='origin'}",
        "--set=workload={consumers='user', popularity='sequence', retries=0, lifetime='0.5 s'}",
        "--set=workload.arrivals={kind='batches', batches=[{at='1.2 s', requests=5}]}",
    ];
    let run = Run::new(QUIET, &[&[ALL][..], &burst].concat());
    assert_eq!(
        run.text("flows/drop-trace.txt").lines().collect::<Vec<_>>(),
        [
            "Time\tNode\tInterface\tType\tPackets\tKilobytes\tPacketsRaw\tKilobytesRaw",
            "1\torigin\tcombined\tDrop\t0\t0\t0\t0",
            "1\tuser\tcombined\tDrop\t0\t0\t0\t0",
            "2\torigin\tcombined\tDrop\t0\t0\t0\t0",
            "2\tuser\tcombined\tDrop\t1.6\t0.2\t2\t0.25",
        ]
    );
    let rates = run.table("rate");
    let of =
        |node, kind| total(&rates, "PacketRaw", &[("Node", node), ("FaceDescr", "netdev"), ("Type", kind)]);
    assert_eq!(
        [of("user", "OutInterests"), of("origin", "InInterests"), of("user", "OutTimedOut")],
        [5.0, 3.0, 2.0]
    );
}

#[test]
fn filters_keep_exactly_the_steps_they_name() {
    let all = Run::new(BUSY, &["--export=jsonl"]).steps();
    let check = |flags: &[&str], keeps: &dyn Fn(&Value) -> bool| {
        let expected: Vec<Value> = all.iter().filter(|step| keeps(step)).cloned().collect();
        assert!(!expected.is_empty() && expected.len() < all.len());
        assert!(Run::new(BUSY, &[&["--export=jsonl"], flags].concat()).steps() == expected, "{flags:?}");
    };
    let (from, until) = (all[100]["time_ns"].as_u64().unwrap(), all[900]["time_ns"].as_u64().unwrap());
    check(&[&format!("--export-from={from} ns"), &format!("--export-until={until} ns")], &|step| {
        (from..until).contains(&step["time_ns"].as_u64().unwrap())
    });
    check(&["--export-node=a", "--export-node=origin"], &|step| {
        step["node"] == "a" || step["node"] == "origin"
    });
    check(&["--export-name=/video/1"], &|step| step["name"] == "/video/1");

    let requests =
        |steps: &[Value]| steps.iter().map(|step| step["request"].as_u64()).collect::<BTreeSet<_>>();
    let sampled = requests(&Run::new(BUSY, &["--export=jsonl", "--export-sample=0.25"]).steps());
    assert!((0.15..0.35).contains(&(sampled.len() as f64 / requests(&all).len() as f64)));
    check(&["--export-sample=25%"], &|step| sampled.contains(&step["request"].as_u64()));
}

#[test]
fn a_capture_at_a_node_has_both_directions() {
    let run = Run::new(BUSY, &["--export=pcap", "--export-node=a"]);
    let point = run.point(0);
    let links =
        point["links"].as_array().unwrap().iter().filter(|link| link["from"] == "a" || link["to"] == "a");
    assert_eq!(run.frames().len() as f64, links.map(|link| mean(link, "packets")).sum::<f64>());
}

#[test]
fn a_filter_that_passes_nothing_gives_a_warning_and_valid_files() {
    let run = Run::new(QUIET, &[ALL, "--export-from=1 h"]);
    assert!(run.done.err.contains("no step of the run passes"));
    assert!(run.steps().is_empty() && run.events().is_empty() && run.frames().is_empty());
    assert!(["cs", "rate", "app-delays"].iter().all(|name| run.table(name).is_empty()));
}

#[test]
fn the_chosen_point_and_replication_are_exported() {
    let sweep = ["--export=pcap", "--set=sweep.cache.capacity=[1, 20]", "--export-point=1"];
    let first = Run::new(BUSY, &sweep);
    assert_eq!(first.frames().len() as f64, mean(&first.point(1), "packets"));
    let second =
        Run::new(BUSY, &[&sweep[..], &["--set=run.replications=2", "--export-replication=1"]].concat());
    assert_ne!(first.frames().len(), second.frames().len());
    assert_eq!(
        (first.frames().len() + second.frames().len()) as f64,
        2.0 * mean(&second.point(1), "packets")
    );
}

#[test]
fn slices_never_overlap_and_spans_last_as_long_as_their_requests() {
    // Out of band, the router's Nacks leave while its Data does.
    let run = Run::new(BUSY, &[ALL, "--set=links.signalling=out-of-band", "--set=links.rate=200 kbps"]);
    let nanos = |micros: &Value| (micros.as_f64().unwrap() * 1e3).round() as u64;
    let (mut free_at, mut began, mut spans) = (BTreeMap::new(), BTreeMap::new(), BTreeMap::new());
    for event in run.events() {
        let id = (event["pid"].as_u64(), event["id2"].to_string());
        match event["ph"].as_str().unwrap() {
            "X" => {
                let start = nanos(&event["ts"]);
                assert!(free_at.insert(event["tid"].as_u64(), start + nanos(&event["dur"])) <= Some(start));
            }
            "b" => assert!(began.insert(id, event).is_none()),
            "e" => {
                let begin = began.remove(&id).unwrap();
                spans.insert(
                    begin["args"]["request"].as_u64(),
                    vec![nanos(&begin["ts"]), nanos(&event["ts"])],
                );
            }
            _ => {}
        }
    }
    let mut expected = BTreeMap::<_, Vec<u64>>::new();
    for step in run.steps().iter().filter(|step| step["event"] == "requested" || step["event"] == "ended") {
        expected.entry(step["request"].as_u64()).or_default().push(step["time_ns"].as_u64().unwrap());
    }
    assert_eq!(spans.len() as f64, run.metric("requests"));
    assert_eq!(spans, expected);
}

#[test]
fn radio_transfers_are_exported_and_huge_data_is_cut() {
    let short = ["--set=run.replications=1", "--set=run.duration=40 s", "--set=cache.eviction=lru"];
    let run = Run::new("spectrum", &[&[ALL, "--export-period=20 s"][..], &short].concat());
    let (frames, rates, steps) = (run.frames(), run.table("rate"), run.steps());
    assert_eq!([frames.len() as f64, sent_on_faces(&rates)], [run.metric("packets"); 2]);
    assert!(frames.iter().any(|frame| frame.1 > 1_000_000));
    assert!(frames.iter().all(|frame| frame.2.len() == frame.1.min(65_535)));
    assert!(rates.iter().all(|row| ["256", "257", "-1"].contains(&&*row["FaceId"])));
    let transfers =
        run.events().iter().filter(|event| event["cat"] == "transfer" && event["ph"] == "b").count();
    assert_eq!(transfers as f64, count(&steps, &["channel_taken"]));
    let stops = steps.iter().filter(|step| {
        ["transfer_done", "preempted", "contact_cut"].iter().any(|&event| step["event"] == event)
    });
    let moved: f64 = stops.map(|step| step["bits"].as_f64().unwrap()).sum();
    assert_eq!(total(&rates, "KilobytesRaw", &[("FaceId", "257"), ("Type", "InData")]) * 8192.0, moved);
}

#[test]
fn bad_flags_are_refused_before_the_run() {
    let cases: [(&[&str], &str); 13] = [
        (&["--export=csv"], "pcap"),
        (&["--export-node=a"], "--export <FORMATS>"),
        (&[ALL, "--shard=1/2"], "--shard"),
        (&[ALL, "--export-node=ruoter"], "ruoter"),
        (&[ALL, "--export-point=1"], "--export-point"),
        (&[ALL, "--export-replication=1"], "--export-replication"),
        (&[ALL, "--export-from=soon"], "--export-from"),
        (&[ALL, "--export-from=2 s", "--export-until=2 s"], "later than"),
        (&[ALL, "--export-name=video"], "slash"),
        (&[ALL, "--export-sample=0"], "share"),
        (&[ALL, "--export-sample=NaN"], "share"),
        (&[ALL, "--export-period=0 s"], "longer than"),
        (&["--export=pcap", "--export-period=1 s"], "ndnsim"),
    ];
    for (flags, words) in cases {
        let run = Run::attempt(BUSY, flags);
        assert_eq!(run.done.status, 2, "{flags:?}");
        assert!(run.done.err.contains(words) && !run.path("").exists(), "{flags:?}: {}", run.done.err);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_failed_write_leaves_the_earlier_results() {
    let run = Run::new(BUSY, &["--export=jsonl"]);
    let earlier = [run.text("results.json"), run.text("flows/steps.jsonl")];
    // A limit on the size of a file stands in for a full disk. Only the steps exceed it.
    let line = "run given.toml -o out --export=jsonl --set='run.duration=30 s'";
    let Finished { status, err, .. } = run.desk.cachewave_under("trap '' XFSZ; ulimit -f 2000", line);
    assert!(
        status == 1 && err.contains("cannot write") && err.contains("steps.jsonl"),
        "exit {status}: {err}"
    );
    assert!([run.text("results.json"), run.text("flows/steps.jsonl")] == earlier);
}
