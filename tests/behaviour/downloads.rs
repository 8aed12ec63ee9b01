//! Contents in chunks and in layers.

use cachewave::observe::Happening;

use crate::common::*;

const DOWNLOAD: &str = "topology={kind='line', nodes=2}\nrun.requests=1\ncatalog={contents=1, size='20 kB', chunk='1 kB'}\nworkload.arrivals=sequential\n";

#[test]
fn a_window_sets_the_round_trips() {
    let round_trips =
        |window: &str| run(BARE, &format!("{DOWNLOAD}workload.window={window}")).get("latency_s") / 0.002;
    // AIMD sends 1, 2, 3, 4, 5 and then the last 5.
    assert_eq!(
        ["1", "4", "6", "50", "aimd"].map(|window| round_trips(window).round()),
        [20.0, 5.0, 4.0, 1.0, 6.0]
    );
}

#[test]
fn a_chunk_lost_near_the_end_arrives_and_the_window_stays_true() {
    let loss = "failures=[{link=[0, 1], at='7.5 ms', until='7.6 ms'}]\nforwarding.reroute_delay=1 h\nworkload.window=4\ncatalog.size=19500 B";
    let (point, steps) = watch(BARE, &format!("{DOWNLOAD}{loss}"));
    let (mut in_flight, mut chunks, mut bits) = (0, Vec::new(), 0);
    for step in steps {
        match step.event {
            Happening::Expressed { tries: 0, .. } => in_flight += 1,
            Happening::Delivered { bits: more, .. } => {
                chunks.push(step.name.segment());
                (in_flight, bits) = (in_flight - 1, bits + more);
            }
            _ => {}
        }
        assert!(in_flight <= 4);
    }
    chunks.sort_unstable();
    assert_eq!((chunks, bits), ((0..20).collect(), 19_500 * 8));
    assert_eq!(point.all(["served_producer", "retries", "latency_s"]), [1.0, 4.0, 4.010]);
}

#[test]
fn capacity_in_contents_counts_whole_contents_and_most_bytes_decide_the_outcome() {
    let twice = |capacity: &str| {
        run(BARE, &format!("{DOWNLOAD}run.requests=2\ncache={{capacity={capacity}, eviction='fifo'}}"))
    };
    assert_eq!(twice("1").all(["served_local", "byte_hit_ratio"]), [1.0, 0.5]);
    assert_eq!(twice("'100%'").get("served_local"), 1.0);
    assert_eq!(twice("'19 kB'").get("served_local"), 0.0);
    let most = run(
        BARE,
        &format!(
            "{DOWNLOAD}run.requests=2\ncache={{capacity='15 kB', eviction='lfu', insertion={{kind='probability', p=0.7}}}}"
        ),
    );
    assert_eq!(most.get("served_local"), f64::from(most.get("byte_hit_ratio") >= 0.25));
}

#[test]
fn layers_come_in_turn_on_wired_links_and_from_the_own_cache_at_their_latency() {
    let layers = "[{size='1 kB', local_latency='0.25 s'}, {size='500 B', local_latency='0.05 s'}]";
    let point = run(
        BARE,
        &format!("{DOWNLOAD}run.requests=2\ncache.capacity=1\ncatalog={{contents=1, layers={layers}}}"),
    );
    assert_near(point.get("latency_s"), (0.004 + 0.3) / 2.0, 1e-12);
    assert_eq!(
        point.all(["local_hit_hq_base", "local_hit_enh_given_local", "local_hit_enh_given_d2d"]),
        [0.5, 1.0, 0.0]
    );
    assert_eq!(point.mean("local_hit_sq_base"), None);
}

#[test]
fn a_path_slower_than_the_lifetime_is_warned_of_before_the_run() {
    let done = Desk::new().cachewave("check ten-hops --set catalog.size=1MB");
    assert!(
        done.status == 0
            && done.err.contains("needs up to 8.021 s")
            && done.err.contains("workload.lifetime"),
        "{}",
        done.err
    );
}
