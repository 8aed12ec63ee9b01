//! NFD's strategies, against ndnSIM 2.8 (*peer*) and cases worked by hand from NFD 0.7's rules.

use cachewave::NoParams;
use cachewave::observe::{Happening, PacketKind, Step};
use cachewave::policy::{Choice, Strategy};

use crate::common::*;
use crate::mixes::{BASE, Mix, for_mixes};

/// Here they can reach nothing but the public interface.
#[allow(dead_code, reason = "they are only compiled")]
#[path = "../../src/strategies"]
mod outside {
    pub mod asf;
    pub mod broadcast;
    pub mod draws;
    pub mod hold_off;
    pub mod nfd_best_route;
    pub mod nfd_multicast;
    pub mod random;
    pub mod self_learning;
}

/// `nfd-best-route` without the promise that spares asking it.
struct AlwaysAsked;

impl Strategy for AlwaysAsked {
    fn forward(&mut self, interest: &mut Choice<'_>) {
        outside::nfd_best_route::NfdBestRoute {}.forward(interest);
    }

    fn only_forwards(&self) -> bool {
        true
    }

    fn needs_routes(&self) -> bool {
        true
    }
}

#[test]
fn the_short_cut_for_best_route_changes_no_figure() {
    for_mixes(
        |mix| Some(Mix { choice: "", ..mix }).filter(|mix| mix.seed % 4 == 0 || !mix.medium.moves()),
        |mix, desk| {
            let app = app().strategy("always-asked", |_: &NoParams, _| AlwaysAsked);
            let of = |strategy| {
                app.run(&scenario(BASE, &Mix { strategy, ..mix.clone() }.settings(desk))).unwrap().points
            };
            assert_eq!(of("nfd-best-route"), of("always-asked"));
        },
    );
}

/// Peer.
#[test]
fn data_that_arrives_while_the_short_path_is_down() {
    let points = sweep("diamond", "run={warmup='20 s', duration='20 s', replications=5}");
    assert_eq!(points.len(), 4);
    for (point, (data, spread)) in
        points.iter().zip([(5.0, 15.0), (996.0, 15.0), (980.0, 15.0), (500.0, 45.0)])
    {
        assert_near(point.get("goodput_bps") * 20.0 / 8192.0, data, spread);
    }
}

/// Peer, whose runs of `random` gave 146 to 157 ms.
#[test]
fn latency_over_the_whole_minute() {
    for (point, latency_ms) in sweep("diamond", "run.replications=5").iter().zip([6400.0, 68.5, 97.2, 151.5])
    {
        assert_within(point.get("latency_s") * 1e3, latency_ms, 0.1);
    }
}

/// Peer, whose runs gave 45.8 to 47.8 ms.
#[test]
fn asf_leaves_a_cheap_but_slow_path_after_its_first_probe() {
    let reversed = "failures=[]\nsweep={}\nforwarding.strategy=asf\nroutes.0.cost=10\nroutes.1.cost=1";
    assert_within(
        run("diamond", &format!("{reversed}\nrun.replications=5")).get("latency_s") * 1e3,
        46.8,
        0.1,
    );
    let (_, steps) = watch("diamond", reversed);
    let (short, long) = (sent(&steps, USER, SHORT), sent(&steps, USER, LONG));
    // The probe's Data is back after 42 ms.
    assert!(short[0] <= 5020 && long.last() == Some(&(short[0] + 40)), "{} {:?}", short[0], long.last());
}

const USER: u32 = 0;
const SHORT: u32 = 1;
const LONG: u32 = 3;

/// When Interests went from one node to another.
fn sent(steps: &[Step], from: u32, toward: u32) -> Vec<u64> {
    times_ms(steps, |step| {
        step.node == from
            && matches!(step.event, Happening::Sent { packet: PacketKind::Interest, to, .. } if to == toward)
    })
}

fn refusals(steps: &[Step]) -> Vec<u64> {
    times_ms(steps, |step| matches!(step.event, Happening::Refused { .. }))
}

/// The diamond with only its delays, and these requests. `onward` are the middle nodes that have a route.
fn on_the_diamond(strategy: &str, requests: &str, onward: &[&str], more: &str) -> Vec<Step> {
    let desk = Desk::new();
    let onward: String = onward.iter().map(|node| format!(", {{node='{node}', via='origin'}}")).collect();
    let settings = format!(
        "sweep={{}}\nfailures=[]\nlinks.rate=unlimited\nworkload={{consumers='user', retries=0}}\n{}
        routes=[{{node='user', via='short'}}, {{node='user', via='long', cost=2}}{onward}]
        forwarding.strategy={strategy}\n{more}",
        desk.requests(requests)
    );
    watch("diamond", &settings).1
}

const DEAF: &str = "programs=[{kind='black-hole', nodes=['short', 'long']}]";

#[test]
fn a_nack_goes_down_and_no_other_hop_is_tried() {
    let steps = on_the_diamond("nfd-best-route", "0,user,x", &["long"], "");
    assert_eq!((refusals(&steps), sent(&steps, USER, LONG)), (vec![20], vec![]));
    let steps = on_the_diamond("best-route", "0,user,x", &["long"], "");
    assert_eq!((refusals(&steps), sent(&steps, USER, LONG)), (vec![], vec![20]));
}

/// The Nacks are back after 20 and 60 ms. Under best route, a repeat at 15 ms tries the long path.
#[test]
fn a_nack_waits_until_every_hop_that_was_tried_has_nacked() {
    assert_eq!(refusals(&on_the_diamond("nfd-multicast", "0,user,x", &[], "")), [60]);
    assert_eq!(refusals(&on_the_diamond("nfd-multicast", "0,user,x", &["long"], "")), [0; 0]);
    assert_eq!(refusals(&on_the_diamond("nfd-best-route", "0,user,x 0.015,user,x", &[], "")), [75, 75]);
}

#[test]
fn a_nack_has_a_size_of_its_own() {
    let steps = on_the_diamond("nfd-best-route", "0,user,x", &[], "");
    let sizes = steps.iter().filter_map(|step| match step.event {
        Happening::Sent { bits, .. } => Some(bits / 8),
        _ => None,
    });
    assert_eq!(sizes.collect::<Vec<_>>(), [34, 43]);
}

/// The hold-off is 10, 20 and then 40 ms. Best route goes to the unused hop, and then to the one used longest ago.
#[test]
fn repeats_are_held_off_for_ever_longer() {
    let repeats = "0,user,x 0.009,user,x 0.011,user,x 0.030,user,x 0.032,user,x 0.071,user,x 0.073,user,x";
    let ways = |strategy| {
        let steps = on_the_diamond(strategy, repeats, &[], DEAF);
        [sent(&steps, USER, SHORT), sent(&steps, USER, LONG)]
    };
    assert_eq!(ways("nfd-best-route"), [[0, 32], [11, 73]]);
    assert_eq!(ways("asf"), [[0, 32], [11, 73]]);
    assert_eq!(ways("nfd-multicast"), [[0, 11, 32, 73]; 2]);
    assert_eq!(ways("random").concat().len(), 7);
}

/// A user's own retry after 1 s is a repeat too, since its Interest lives for 2 s.
#[test]
fn a_retry_takes_the_unused_hop() {
    let steps = on_the_diamond(
        "nfd-best-route",
        "0,user,x",
        &["long"],
        &format!("{DEAF}\nprograms.nodes=short\nworkload.retries=1"),
    );
    assert_eq!([sent(&steps, USER, SHORT), sent(&steps, USER, LONG)], [[0], [1000]]);
}

/// Each time-out of the unmeasured short hop takes 1 s. The first probe is left out, as it comes at a random time.
#[test]
fn asf_gives_up_a_hop_after_so_many_time_outs() {
    let requests = "0,user,a 1.1,user,b 2.2,user,c 3.3,user,d 4.4,user,e";
    for (most, expected) in [(1, vec![0]), (3, vec![0, 1100, 2200])] {
        let strategy = format!("{{kind='asf', max_timeouts={most}}}");
        let steps = on_the_diamond(&strategy, requests, &[], &format!("{DEAF}\nworkload.lifetime=0.5 s"));
        let by_user = |step: &&Step| step.node == USER && matches!(step.event, Happening::Sent { .. });
        let mut first_choices: Vec<Step> = steps.iter().filter(by_user).copied().collect();
        first_choices.dedup_by_key(|step| step.name);
        assert_eq!(sent(&first_choices, USER, SHORT)[..expected.len()], expected);
        assert_eq!(sent(&first_choices, USER, LONG)[0], 1100 * most);
    }
}

/// Node 2 of a ring of five asks node 0. The way through node 1 is the shorter.
fn learning(requests: &str, more: &str) -> Vec<Step> {
    let desk = Desk::new();
    let ring = "topology={kind='ring', nodes=5}\nforwarding={strategy='self-learning', routes='none', reroute_delay='0 s'}";
    watch(BARE, &format!("{ring}\nworkload.consumers=2\n{}{more}", desk.requests(requests))).1
}

#[test]
fn self_learning_floods_once_and_again_when_its_route_is_ten_minutes_old() {
    let steps = learning("0,2,a 1,2,b 600,2,c 601,2,d 602,2,e", "");
    assert_eq!(sent(&steps, 2, 1), [0, 1000, 600_000, 601_000, 602_000]);
    assert_eq!([sent(&steps, 2, 3), sent(&steps, 4, 0)], [[0, 601_000], [2, 601_002]]);
    assert_eq!(times_ms(&steps, |step| matches!(step.event, Happening::Delivered { .. })).len(), 5);
}

/// Node 1 has lost its route, and refuses an Interest that is not one of discovery. The retry, 1 s later, floods.
#[test]
fn self_learning_starts_over_after_a_nack() {
    let steps = learning("0,2,a 2,2,b 5,2,c", "failures=[{link=[0, 1], at='1 s'}]");
    assert_eq!(refusals(&steps), [2002]);
    assert_eq!([sent(&steps, 2, 1), sent(&steps, 2, 3)], [[0, 2000, 3002], [0, 3002, 5000]]);
    assert_eq!(times_ms(&steps, |step| matches!(step.event, Happening::Delivered { .. })), [4, 3008, 5006]);
}

/// A square, in which node 3 has two ways to node 0, for each of three prefixes.
const SQUARE: &str = "
    run.duration = '1 s'
    topology = { kind = 'grid', rows = 2, columns = 2 }
    catalog = [{ prefix = '/a/x' }, { prefix = '/a/y' }, { prefix = '/b' }]
    workload = [{ prefix = '/a/x' }, { prefix = '/a/y' }, { prefix = '/b' }]
    workload.consumers = 3
    workload.arrivals = { kind = 'constant', rate = '1/s' }
";

#[test]
fn the_choice_with_the_longest_prefix_wins() {
    let both_ways = |choices: &str| {
        let (_, steps) = watch(BARE, &format!("{SQUARE}\nforwarding.choices={choices}"));
        let on_second = |step: &&Step| step.node == 3 && matches!(step.event, Happening::Sent { to: 2, .. });
        steps.iter().filter(on_second).map(|step| step.name.catalog()).collect::<Vec<_>>()
    };
    assert_eq!(both_ways("[{prefix='/a', strategy='nfd-multicast'}]"), [0, 1]);
    assert_eq!(both_ways("[{prefix='/a/y', strategy='best-route'}, {strategy='multicast'}]"), [0, 2]);
    assert_eq!(
        both_ways("[{nodes='0-2', strategy='multicast'}, {nodes=3, prefix='/b', strategy='flood'}]"),
        [2]
    );
}

#[test]
fn choices_that_cannot_work_are_refused_with_their_place() {
    let desk = Desk::new();
    for (choice, words) in [
        ("prefix = '/vidoe'\nstrategy = 'asf'", ["s.toml:5", "unknown prefix /vidoe", "/video"]),
        ("nodes = 7\nstrategy = 'asf'", ["s.toml:5", "choices.0.nodes", "7"]),
        ("strategy = 'afs'", ["s.toml:5", "afs", "asf"]),
        ("nodes = 1\nstrategy = 'one-hop'", ["s.toml:6", "cannot be mixed", "relays"]),
        ("nodes = 1\nstrategy = 'hash-routing'", ["s.toml:6", "all nodes must have it", "hash-routing"]),
    ] {
        let start = "run.requests = 1\ntopology = { kind = 'line', nodes = 3 }\ncatalog.prefix = '/video'";
        desk.write("s.toml", format!("{start}\n[[forwarding.choices]]\n{choice}"));
        desk.refused("run s.toml", &words);
    }
}
