//! Arrival processes, popularity models and request traces.

use cachewave::observe::{Happening, Step};

use crate::common::*;

const STAR: &str = "topology={kind='star', nodes=4}\n";

fn requests(settings: &str) -> Vec<Step> {
    let mut steps = watch(BARE, &format!("{STAR}{settings}")).1;
    steps.retain(|step| matches!(step.event, Happening::Requested { .. }));
    steps
}

fn times_and_nodes(settings: &str) -> Vec<(u64, u32)> {
    requests(settings).iter().map(|step| (step.time.nanos() / 1_000_000, step.node)).collect()
}

#[test]
fn constant_arrivals_come_together_or_take_turns() {
    let constant = |rate: &str| {
        times_and_nodes(&format!("run.duration=2 s\nworkload.arrivals={{kind='constant', {rate}}}"))
    };
    assert_eq!(constant("rate='1/s'"), [(0, 1), (0, 2), (0, 3), (1000, 1), (1000, 2), (1000, 3)]);
    assert_eq!(constant("total_rate='2/s'"), [(0, 1), (500, 2), (1000, 3), (1500, 1)]);
}

#[test]
fn poisson_rates_are_for_each_consumer_or_for_all() {
    let count = |rate: &str| {
        run(BARE, &format!("{STAR}run.duration=1000 s\nworkload.arrivals={{kind='poisson', {rate}='10/s'}}"))
            .get("requests")
    };
    assert_near(count("rate"), 30_000.0, 4.0 * 30_000f64.sqrt());
    assert_near(count("total_rate"), 10_000.0, 400.0);
}

#[test]
fn rounds_have_every_consumer_once_and_one_request_at_a_time() {
    let asked = times_and_nodes("run.requests=60\nworkload.arrivals=rounds");
    assert!(asked.iter().enumerate().all(|(number, &(millis, _))| millis == 2 * number as u64));
    let orders: std::collections::BTreeSet<Vec<u32>> =
        asked.chunks(3).map(|round| round.iter().map(|&(_, node)| node).collect()).collect();
    assert!(orders.len() > 3 && orders.iter().all(|order| order.iter().product::<u32>() == 6));
}

#[test]
fn the_warm_up_is_left_out_and_requests_under_way_finish() {
    let point = run(
        BARE,
        &format!(
            "{STAR}run={{warmup='2 s', duration='3 s'}}\nlinks.delay=1.5 s\nworkload.arrivals={{kind='constant', total_rate='1/s'}}"
        ),
    );
    assert_eq!(point.all(["requests", "served_producer", "packets", "measured_s"]), [3.0, 3.0, 10.0, 3.0]);
    assert_eq!(
        run(BARE, &format!("{STAR}run={{warmup=7, requests=5}}")).all(["requests", "packets"]),
        [5.0, 24.0]
    );
}

#[test]
fn a_closed_loop_whose_requests_all_hit_locally_still_ends() {
    let all_local = format!("{STAR}catalog.contents=3\ncache.capacity=3\nworkload.arrivals=closed-loop\n");
    assert_eq!(run(BARE, &format!("{all_local}run.requests=500000")).get("requests"), 500_000.0);
    for run_length in ["run.duration=1 h", "run={warmup='1 h', requests=10}"] {
        assert!(run(BARE, &format!("{all_local}{run_length}")).warnings.join("").contains("took no time"));
    }
    assert_eq!(
        run(BARE, &format!("{all_local}run.duration=10 s\nworkload.arrivals.think=1 s")).get("requests"),
        30.0
    );
}

#[test]
fn two_class_popularity_gives_its_share() {
    let asked = requests(
        "run.requests=20000\nworkload.popularity={kind='two-class', contents='20%', requests='80%'}",
    );
    assert_near(asked.iter().filter(|step| step.name.content() < 200).count() as f64 / 20_000.0, 0.8, 0.012);
}

#[test]
fn zipf_one_request_asks_each_user_for_a_content_at_most_once() {
    let asked = requests("topology.nodes=1001\nworkload.popularity={kind='zipf-one-request', alpha=0.5}");
    let distinct: std::collections::HashSet<_> = asked.iter().map(|step| (step.node, step.name)).collect();
    assert_eq!((asked.len(), distinct.len()), (61_807, 61_807));
}

#[test]
fn under_shot_noise_new_contents_take_over() {
    let asked = requests(
        "run.duration=2000 s\ncatalog.contents=100000\nworkload.popularity={kind='shot-noise', lifetime='10 s', births='1/s'}",
    );
    let mean = |steps: &[Step]| {
        steps.iter().map(|step| step.name.content() as f64).sum::<f64>() / steps.len() as f64
    };
    let (early, late) = asked.split_at(asked.len() / 2);
    assert_near(mean(late) - mean(early), 1000.0, 130.0);
}

#[test]
fn a_trace_is_replayed_at_its_times_with_its_users_mapped() {
    let desk = Desk::new();
    let path = desk.write("t.csv", "time,user,content\n10.5,dan,x\n10,eve,y\n12,3,x\n13,zoe,x\n");
    assert_eq!(
        times_and_nodes(&format!("workload.trace.path={path}")),
        [(0, 1), (500, 2), (2000, 3), (3000, 1)]
    );
    assert_eq!(
        times_and_nodes(&format!("workload={{trace.path={path}, arrivals='sequential'}}")),
        [(0, 1), (2, 2), (4, 3), (6, 1)]
    );
    let first = |seed: u32| {
        times_and_nodes(&format!("run.seed={seed}\nworkload.trace={{path={path}, mapping='random'}}"))[0].1
    };
    assert_eq!((0..20).map(first).collect::<std::collections::BTreeSet<_>>().len(), 3);
    assert!(
        refusal(BARE, &format!("{STAR}workload.trace={{path={path}, mapping='by-name'}}"))
            .contains("unknown node `eve`")
    );
}

#[test]
fn points_of_a_sweep_face_the_same_requests() {
    let asked = |insertion: &str, arrivals: &str| {
        let mut asked = requests(&format!(
            "run.duration=50 ms\ncache={{capacity=5, insertion={insertion}}}\nworkload.arrivals={arrivals}"
        ));
        asked.retain(|step| step.node == 2);
        asked.iter().map(|step| step.name).take(20).collect::<Vec<_>>()
    };
    for arrivals in ["closed-loop", "{kind='poisson', rate='1000/s'}"] {
        assert_eq!(asked("'none'", arrivals), asked("{kind='probability', p=0.5}", arrivals));
    }
}

#[test]
fn under_shot_noise_the_size_of_the_catalog_changes_nothing() {
    let settings = "topology={kind='line', nodes=2}\nrun={warmup='4000 s', duration='20000 s'}
        workload.popularity={kind='shot-noise', lifetime='100 s', births='0.5/s'}
        sweep={cache=[{capacity=1000}, {capacity=100, eviction='lfu'}], 'catalog.contents'=[1000, 1000000]}";
    let hits: Vec<f64> = sweep("", settings).iter().map(|point| point.get("hit_ratio")).collect();
    assert_eq!((hits[0], hits[2]), (hits[1], hits[3]));
}
