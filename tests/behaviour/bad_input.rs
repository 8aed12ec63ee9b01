//! Bad input exits with 2 before any run, and names its place and its cause.

use crate::common::*;

const GOOD: &str = "version = 1\n[run]\nrequests = 10\n[topology]\nkind = 'line'\nnodes = 3\n";

#[test]
fn a_fault_in_the_file_is_told_by_file_line_and_cause_and_earlier_results_stay() {
    let desk = Desk::new();
    desk.write("s.toml", GOOD);
    desk.ok("run s.toml -o out");
    let before = desk.read("out/results.json");
    for (added, line, cause) in [
        ("[cache]\ncapasity = 5", 8, "did you mean `capacity`?"),
        ("[cashe]", 7, "did you mean `cache`?"),
        ("[links]\n\nrate = '10 ms'", 9, "wrong unit `ms`"),
        ("[links]\ndelay = 10", 8, "10 has no unit"),
        ("[workload]\ntrace = { path = 'nowhere.csv' }", 8, "cannot open `nowhere.csv`"),
        ("[catalog]\ncontents = 5\nproducers = 'DE'", 9, "unknown node `DE`"),
        ("[[cache]]\nnodes = 1\n[[cache]]\nnodes = '2-9'", 10, "unknown node `3`"),
        ("[[failures]]\nat = '1 s'\nlink = [0, 2]", 9, "no link between `0` and `2`"),
        ("[cache]\neviction = 'LRU'", 8, "did you mean `lru`?"),
        ("[cache.insertion]\nkind = 'probability'\np = 1.5", 9, "expected a number from 0 to 1"),
        ("[cache.eviction]\nkind = 'lru'\nsize = 1", 9, "unknown key `size`"),
        ("[workload.popularity]\nalhpa = 1\nkind = 'zipf'", 8, "did you mean `alpha`?"),
        ("[workload]\narrivals = 'poisson'", 8, "give either `rate`"),
        ("[sweep]\n'cache.capacity' = [\n1,\n-2]", 10, "found -2"),
        ("[sweep]\n'cache.capcity' = [1]", 8, "did you mean `capacity`?"),
        ("[links]\nloss = nan", 8, "finite number"),
        ("[links]\nloss = inf", 8, "finite number"),
        ("[links]\ndelay = '-1 ms'", 8, "negative"),
        ("[links\n", 7, "not valid TOML"),
        ("[spectrum]\nchannels = 3", 7, "there is no [radio]"),
        ("[radio]\nrange = 'unlimited'\n[spectrum]\nchannels = 0", 10, "1 or more"),
        ("[radio]\nrate = { kind = 'shannon', power = '-1 mW' }", 8, "negative"),
        ("[radio]\nrange = '10 m'", 8, "no places"),
    ] {
        desk.write("s.toml", format!("{GOOD}{added}"));
        desk.refused("run s.toml -o out", &[&format!("s.toml:{line}:"), cause]);
        desk.refused("check s.toml", &[cause]);
    }
    assert_eq!(desk.read("out/results.json"), before);
    desk.refused("run s.toml -o fresh", &[]);
    assert!(!desk.path("fresh").exists());
}

#[test]
fn json_scenarios_settings_and_names_are_blamed_alike() {
    let desk = Desk::new();
    desk.write("s.json", "{\"run\": {\"requests\": 1},\n\"topology\": {\"nodes\": 3,\n\"kind\": \"lien\"}}");
    desk.refused("run s.json", &["s.json:3:", "did you mean `line`?"]);
    desk.refused(
        "run ten-hops --set cache.capcity=1",
        &["--set cache.capcity=1", "did you mean `capacity`?"],
    );
    desk.refused("run ten-hops --set cache.capacity", &["KEY=VALUE"]);
    desk.refused("run ten-hops --set run.duration=null", &["nothing ends this run"]);
    desk.refused("run ten-hop", &["did you mean `ten-hops`?"]);
    desk.refused("run ten-hops --shard 0/2", &["I from 1 to N"]);
    desk.write("s.toml", "version = 2\n[teleport]\n");
    desk.refused("run s.toml", &["s.toml:1:", "format 2 is newer"]);
}

#[test]
fn a_broken_row_of_a_trace_is_told_by_its_line() {
    let desk = Desk::new();
    for (key, file, text) in [
        ("workload.trace.path", "t.csv", "time,user,content\n1,a,x\nsoon,a,y\n3,b,x\n"),
        (
            "mobility.path",
            "new_cab.txt",
            "37.7 -122.4 0 1211000000\n37.7 -122.4 0 1211000060\n37.7 -122.4 0\n",
        ),
        (
            "mobility.path",
            "new_swapped.txt",
            "37.7 -122.4 0 1211000000\n37.7 -122.4 0 1211000060\n-122.4 37.7 0 1211000120\n",
        ),
        ("mobility.path", "intervals.txt", "1 2 10 20\n1 3 15 40\n2 3 50 45\n2 3 60 70\n"),
    ] {
        desk.write(file, text);
        let frame =
            if key.starts_with("mobility") { "--set topology=null --set mobility.kind=trace" } else { "" };
        desk.write("s.toml", GOOD);
        desk.refused(&format!("run s.toml {frame} --set {key}={file}"), &[&format!("{file}:3:")]);
    }
}

/// Each runs under a cap of 1 GiB, so a refusal that came after taking the memory would crash.
#[cfg(target_os = "linux")]
#[test]
fn input_past_a_limit_is_refused_with_the_limit_before_the_memory_is_taken() {
    use std::io::Write;
    let desk = Desk::new();
    let mut member = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::best());
    member.write_all("0 1\n".repeat(1 << 20).as_bytes()).unwrap();
    desk.write("endless.gz", member.finish().unwrap().repeat(1000));
    desk.write("deep.graphml", format!("<graphml>{}", "<graph>".repeat(100_000)));
    let thousand = format!("{:?}", (1..=1000).collect::<Vec<_>>());
    for added in [
        "topology = { kind = 'line', nodes = 1_000_000_000_000 }".to_owned(),
        "topology = { kind = 'grid', rows = 1_000_000, columns = 1_000_000 }".to_owned(),
        "topology = { kind = 'tree', branching = 10, depth = 9999 }".to_owned(),
        "topology = { kind = 'barabasi-albert', nodes = 10_000_000, m = 1000 }".to_owned(),
        "topology = { kind = 'poisson-disc', radius = '1000 km', density = 1, range = '1 m' }".to_owned(),
        "topology = { kind = 'random-geometric', nodes = 100_000, range = '5 km' }".to_owned(),
        "topology = { kind = 'file', path = 'endless.gz' }".to_owned(),
        "topology = { kind = 'file', path = 'deep.graphml' }".to_owned(),
        format!(
            "sweep = {{ 'run.seed' = {thousand}, 'cache.capacity' = {thousand}, 'catalog.contents' = {thousand} }}"
        ),
        format!("run.replications = 1000000\nsweep.'run.seed' = {thousand}"),
        "catalog.contents = 1e15".to_owned(),
        "catalog = { size = '1 TB', chunk = '1 B' }".to_owned(),
        "catalog.contents = 1e10\ncache = { capacity = 'unlimited', prefill = 'random' }".to_owned(),
        "run.duration = '1000 y'".to_owned(),
        "run.seed = 99999999999999999999999".to_owned(),
        "workload.arrivals = { kind = 'poisson', rate = '1e-15/s' }".to_owned(),
        format!("cache.nodes = {}{}", "[".repeat(100_000), "]".repeat(100_000)),
    ] {
        let topology =
            if added.starts_with("topology") { "" } else { "topology = { kind = 'line', nodes = 3 }" };
        desk.write("s.toml", format!("run.requests = 10\n{topology}\n{added}"));
        let Finished { status, err: message, .. } = desk.cachewave_under("ulimit -v 1048576", "run s.toml");
        assert!(status == 2 && message.contains("limit"), "{:.80}: {message}", added);
    }
}
