//! What a run will cost is said beforehand, and a size past a limit is refused before the memory is taken.

use crate::common::*;

const LINE: &str = "topology = { kind = 'line', nodes = 2 }";
const MEETING: &str =
    "topology = { kind = 'isolated', nodes = 2 }\nmobility = { kind = 'poisson-contacts', rate = '1/s' }";
const FAST: &str = "workload.arrivals = { kind = 'poisson', rate = '1000/s' }";

#[test]
fn check_estimates_the_events_within_a_factor_of_three() {
    let desk = Desk::new();
    for scenario in [
        "ten-hops --set run.duration=20s",
        "one-link --set run.requests=2000 --set run.warmup=0",
        "encounters --set run.requests=2000",
        "spectrum --set run.duration=200s",
    ] {
        let scenario = format!("{scenario} --set sweep=null --set run.replications=1");
        let said = desk.ok(&format!("check {scenario}"));
        let estimate: f64 = said.split_once("about ").unwrap().1.split(' ').next().unwrap().parse().unwrap();
        let events = desk.json(&format!("run {scenario} --json"))["points"][0]["metrics"]["events"]["mean"]
            .as_f64()
            .unwrap();
        assert!(
            said.contains("B of memory") && (1.0 / 3.0..3.0).contains(&(estimate / events)),
            "{events}: {said}"
        );
    }
}

#[test]
fn a_run_of_hours_is_a_warning_and_one_past_a_limit_is_refused() {
    let desk = Desk::new();
    desk.write("s.toml", format!("run.duration = '100 y'\n{LINE}\n{FAST}"));
    desk.refused("check s.toml", &["s.toml:1:", "3.1", "e12 requests", "events", "limit of 500000000000"]);
    let done = desk.cachewave("check s.toml --set run.duration=10y");
    assert!(
        done.status == 0 && done.err.contains("9.5e11 events") && done.err.contains("hours"),
        "{}",
        done.err
    );
    assert!(desk.ok("check s.toml --set run.requests=1000").contains("about 3000 events"));
    desk.refused(
        "check s.toml --set run={requests=1e6} --set workload.arrivals.rate=1e-4/s",
        &["limit of 250 years"],
    );
}

#[test]
fn the_nesting_limit_of_json_is_named() {
    let desk = Desk::new();
    desk.write("s.json", format!("{{\"run\":\n{}{}}}", "[".repeat(5000), "]".repeat(5000)));
    desk.refused("check s.json", &["s.json:2:", "limit of 128"]);
}

/// Each runs under a cap of 1 GiB, so a refusal that came after taking the memory would crash.
#[cfg(target_os = "linux")]
#[test]
fn a_size_that_the_scenario_shows_is_refused_with_its_limit() {
    const MEMORY: &str = "limit of 1.07 GB (set with ulimit -v)";
    let points = |count| {
        format!("run.requests = 9\n{MEETING}\naccess_points = {{ count = {count}, contact_rate = '1/s' }}")
    };
    let belady = |run: &str| format!("run = {{ {run} }}\n{LINE}\n{FAST}\ncache.eviction = 'belady'");
    let network = |topology: &str| format!("run.requests = 9\ntopology = {topology}");
    let once = |contents| {
        network("{ kind = 'star', nodes = 11 }")
            + &format!(
                "\ncatalog.contents = {contents}\nworkload.popularity = {{ kind = 'zipf-one-request', alpha = 0 }}"
            )
    };
    let radios = |nodes, range| {
        network(&format!("{{ kind = 'random-geometric', nodes = {nodes} }}\nradio.range = '{range} m'"))
    };
    let social = "{ popularity = { kind = 'social', alpha = 1 } },";
    let desk = Desk::new();
    for (scenario, limit) in [
        (points(20_000_000), "limit of 20000000"),
        (points(19_000_000), MEMORY),
        (belady("requests = 1e8"), MEMORY),
        (belady("requests = 1e8, warmup = 1"), "limit of 100000000"),
        (belady("duration = '10 d'"), "limit of 100000000"),
        (network("{ kind = 'line', nodes = 20_000_000 }"), MEMORY),
        (network("{ kind = 'grid', rows = 4000, columns = 4000 }"), MEMORY),
        (network("{ kind = 'barabasi-albert', nodes = 100_000, m = 900 }"), MEMORY),
        (network("{ kind = 'line', nodes = 3 }\nsweep.topology.nodes = [3, 20_000_000]"), MEMORY),
        (
            network(
                "{ kind = 'isolated', nodes = 5e6 }\nmobility = { kind = 'random-waypoint', area = ['1 km', '1 km'], speed = '1 m/s' }",
            ),
            MEMORY,
        ),
        (radios(10_000, 2000), MEMORY),
        (radios(20_000_000, 100), "limit of 100000000"),
        (radios(2, 2000) + "\naccess_points.count = 10_000", MEMORY),
        (network(&format!("{{ kind = 'explicit', links = [{}] }}", "[1,2],".repeat(1_000_000))), MEMORY),
        (once("1e7"), MEMORY),
        (once("1e10"), "limit of 200000000"),
        (
            format!("run.requests = 9\n{LINE}\ncatalog.contents = 5e7\nworkload = [{}]", social.repeat(4)),
            MEMORY,
        ),
    ] {
        desk.write("s.toml", &scenario);
        let done = desk.cachewave_under("ulimit -v 1048576", "check s.toml");
        assert!(done.status == 2 && done.err.contains(limit), "{scenario:.200}: {}", done.err);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_run_that_cannot_start_here_is_valid_with_a_warning_and_is_not_started() {
    let desk = Desk::new();
    desk.write("s.toml", format!("run.requests = 9\n{LINE}\ncatalog.contents = 1e9\ncache = {{ capacity = 1e8, prefill = 'random' }}"));
    let done = desk.cachewave_under("ulimit -v 1048576", "check s.toml");
    assert!(done.status == 0 && done.err.contains("may need 13.00 GB"), "{}", done.err);
    let done = desk.cachewave_under("ulimit -v 1048576", "run s.toml -o out");
    assert!(
        done.status == 2 && done.err.contains("limit of 1.07 GB") && !desk.path("out").exists(),
        "{}",
        done.err
    );
}

#[test]
fn one_run_past_the_memory_given_warns_whether_or_not_that_was_foreseen() {
    let desk = Desk::new();
    desk.write("s.toml", "run.requests = 9\ntopology = { kind = 'star', nodes = 100_000 }");
    let said = desk.cachewave("run s.toml -q -j 1 --memory '50 MB'").err;
    assert!(
        said.contains("one run alone may need") && said.contains("the 50 MB that --memory allows"),
        "{said}"
    );
    assert_eq!(desk.cachewave("run s.toml -q --memory '2 GB'").err, "");
    // Requests pile up behind a slow link, which no estimate foresees.
    let piling = "links = { rate = '1 kbps', queue = 'unlimited' }\ncatalog.contents = 1e9\nworkload.lifetime = '100 d'";
    desk.write("s.toml", format!("run.requests = 150_000\n{LINE}\n{FAST}\n{piling}"));
    let said = desk.cachewave("run s.toml -q --memory '50 MB'").err;
    assert!(said.matches("the process has reached").count() == 1 && !said.contains("may need"), "{said}");
}

#[test]
fn the_memory_that_slurm_grants_is_the_default_budget() {
    let desk = Desk::new();
    desk.write("s.toml", "run.requests = 9\ntopology = { kind = 'star', nodes = 100_000 }");
    let done = desk.command("check s.toml").env("SLURM_MEM_PER_NODE", "100").output().unwrap();
    assert!(String::from_utf8_lossy(&done.stderr).contains("more than the 84 MB"));
}

#[test]
#[cfg(target_os = "linux")]
fn large_json_and_ned_files_are_read_or_refused_within_a_cap_on_memory() {
    let desk = Desk::new();
    let attributes = "{\"a\":0},".repeat(2_000_000);
    desk.write("a.json", format!(r#"{{"nodes":[{{"id":0}},{{"id":1}}],"links":[{{"source":0,"target":1}}],"graph":[{attributes}0]}}"#));
    assert_eq!(desk.cachewave_under("ulimit -v 400000", "inspect a.json").status, 0);
    desk.write(
        "a.ned",
        format!("network n {{\nconnections:\n{}}}", format!("{}\n", ";".repeat(1000)).repeat(20_000)),
    );
    let refused = desk.cachewave_under("ulimit -v 400000", "inspect a.ned");
    assert!(refused.status == 2 && refused.err.contains("words and signs"), "{}", refused.err);
}
