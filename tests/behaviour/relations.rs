//! How the figures of related runs must compare. A wrong figure is conserved as well as a right one, so
//! these catch what the invariants cannot.

use std::collections::{BTreeMap, HashMap};

use cachewave::Point;
use cachewave::observe::{Happening, PacketKind, Step};
use rand::RngExt;

use crate::common::*;
use crate::mixes::Medium::*;
use crate::mixes::*;

/// Every figure of the run, and of the first [`NODES`] nodes by their place in `mix`.
fn figures(point: &Point, mix: &Mix) -> BTreeMap<String, f64> {
    let mut figures: BTreeMap<_, _> =
        point.metrics.iter().map(|(name, value)| (name.clone(), value.mean)).collect();
    for (place, &name) in mix.names.iter().enumerate() {
        figures.extend(
            point.nodes[name]
                .metrics
                .iter()
                .map(|(name, value)| (format!("node {place} {name}"), value.mean)),
        );
    }
    figures
}

/// The figures must agree, but for the order in which sums were added up and those named in `except`.
#[track_caller]
fn assert_same(a: &BTreeMap<String, f64>, b: &BTreeMap<String, f64>, except: &[&str]) {
    for name in a.keys().chain(b.keys()).filter(|name| !except.contains(&name.as_str())) {
        let (a, b) = (a.get(name), b.get(name));
        assert!(a.zip(b).is_some_and(|(a, b)| (a - b).abs() <= 1e-9 * a.abs()), "{name}: {a:?} and {b:?}");
    }
}

/// A mix in which nothing is lost or blocked, and every user can reach a producer, or will meet one.
fn healthy(mix: Mix) -> Option<Mix> {
    let is_in_reach = match mix.medium {
        EvenLinks | Links | Radios => mix.strategy != "one-hop",
        Convoy => mix.strategy == "flood",
        Everyone | Encounters | ShortContacts | Walkers => true,
        Spectrum | Trace | Everything => false,
    };
    let must_wait = matches!(mix.medium, Encounters | ShortContacts | Walkers);
    let patience =
        if must_wait || mix.patience.contains("patience") { "workload.patience='5000 s'" } else { "" };
    let program = if mix.program == HARMFUL { HARMLESS } else { mix.program };
    // In NFD, the Nack for a duplicate refuses all who wait, those who had joined it too.
    // And a relay that stays silent under `broadcast` may be the only way on.
    let may_lose = ["nfd-multicast", "broadcast"].contains(&mix.strategy);
    (is_in_reach && !mix.producers.is_empty() && !may_lose).then_some(Mix {
        air: "",
        fault: "",
        limit: "",
        patience,
        program,
        // An estimated time-out may come too soon.
        pacing: if mix.pacing.contains("rto") { SLOTS } else { mix.pacing },
        ..mix.usually_routed()
    })
}

#[test]
fn liveness_a_healthy_network_serves_every_request_without_a_retry() {
    for_mixes(healthy, |mix, desk| {
        let (point, steps) = watch(BASE, &format!("{}\nworkload.lifetime='5000 s'", mix.settings(desk)));
        assert_eq!(point.all(["satisfaction", "retries", "served_cellular"]), [1.0, 0.0, 0.0]);
        assert!(point.get("latency_max_s") < 2500.0, "a request waited for a lifetime to run out");
        let lacking = steps.iter().filter(|step| !step.is_by_program()).map(|step| match step.event {
            Happening::Requested { segments, .. } => i64::from(segments),
            Happening::Delivered { .. } => -1,
            _ => 0,
        });
        assert_eq!(lacking.sum::<i64>(), 0, "a layer never came");
    });
}

#[test]
fn liveness_radios_that_contend_serve_every_request_that_waits_long_enough() {
    let contending = |mix: Mix| {
        let (air, strategy) = (mix.air, mix.strategy);
        let light = Mix { arrivals: "sequential", warmup: "", pieces: "", program: "", ..mix };
        // Two relays that are hidden from each other may broadcast together at every try.
        let broadcasts = ["flood", "one-hop", "self-learning"].contains(&strategy);
        let mix = healthy(light).filter(|_| air.contains("csma") && !broadcasts)?;
        Some(Mix { air, patience: "workload.patience='5000 s'", ..mix })
    };
    for_mixes(contending, |mix, desk| {
        let point = run(BASE, &format!("{}\nrun.requests=40", mix.settings(desk)));
        assert_eq!(point.all(["satisfaction", "served_cellular"]), [1.0, 0.0]);
    });
}

#[test]
fn liveness_a_hop_limit_stops_only_those_who_are_too_far() {
    let routed = |mix: Mix| {
        matches!(mix.medium, EvenLinks | Radios) && ["best-route", "multicast"].contains(&mix.strategy)
    };
    for_mixes(
        |mix| {
            healthy(mix).filter(|mix| routed(mix.clone())).map(|mix| Mix {
                patience: "workload.retries=0",
                cellular: "",
                ..mix
            })
        },
        |mix, desk| {
            let settings = format!("{}\nworkload.lifetime='5000 s'\ncache.capacity=0", mix.settings(desk));
            let distances = run(BASE, &format!("{settings}\nworkload.arrivals=rounds")).of_nodes("hops");
            let limited = run(BASE, &format!("{settings}\nforwarding.hop_limit=2"));
            for (node, satisfaction) in limited.of_nodes("satisfaction").into_iter().enumerate() {
                assert!(distances[node] > 2.0 || satisfaction.is_nan() || satisfaction == 1.0, "node {node}");
            }
        },
    );
}

#[test]
fn idle_limits_on_entries_hops_and_queues_change_nothing() {
    for_mixes(Some, |mix, desk| {
        let settings = mix.settings(desk);
        let (free, steps) = watch(BASE, &settings);
        let hops = steps.iter().map(|step| match step.event {
            Happening::Sent { packet: PacketKind::Interest, hops, .. } => hops + 1,
            _ => 0,
        });
        let hop_limit = format!("forwarding.hop_limit={}", hops.max().unwrap() + 1);
        for limit in ["forwarding.pit_size=100000", &hop_limit, "links.queue=100000"] {
            let is_refused = mix.delivers_off_path() && limit.contains("pit_size");
            if !settings.contains(limit.split('=').next().unwrap()) && !is_refused {
                let limited = run(BASE, &format!("{settings}\n{limit}"));
                assert_same(&figures(&free, mix), &figures(&limited, mix), &[]);
            }
        }
    });
}

#[test]
fn idle_limits_on_lifetimes_change_nothing() {
    for_mixes(healthy, |mix, desk| {
        let with = |lifetime| {
            figures(&run(BASE, &format!("{}\nworkload.lifetime={lifetime}", mix.settings(desk))), mix)
        };
        assert_same(&with("5000 s"), &with("70000 s"), &[]);
    });
}

#[test]
fn strangers_change_nothing() {
    let can_have_strangers = |mix: &Mix| {
        matches!(mix.medium, EvenLinks | Links | Radios | Spectrum | Convoy | Trace)
            && mix.strategy != "hash-routing"
    };
    for_mixes(
        |mix| Some(mix).filter(can_have_strangers),
        |mix, desk| {
            let alone = run(BASE, &mix.settings(desk));
            let beside = run(BASE, &Mix { has_strangers: true, ..mix.clone() }.settings(desk));
            assert_same(
                &figures(&alone, mix),
                &figures(&beside, mix),
                &[
                    "nodes",
                    "events",
                    "contacts",
                    "contact_duration_s",
                    "marks",
                    "busy_air",
                    "energy_j",
                    "energy_per_byte_j",
                ],
            );
        },
    );
}

/// Two groups of users that replay traces, with a catalog and a kind of cache each, in either order.
fn two_of_each_table(mix: &Mix, desk: &Desk, order: [usize; 2]) -> String {
    let halves = [1..NODES / 2, NODES / 2..NODES - 1];
    let table = |half: usize| {
        let (rng, nodes) = (&mut mix.rng(&format!("trace {half}")), halves[half].clone());
        // Both traces begin at 0, where the order of tables decides who is first. So the producer asks then,
        // as the warm-up.
        let (mut rows, mut time) = (format!("time,user,content\n0,{},first\n", mix.names[0]), 0.0);
        for _ in 0..80 {
            let (node, content) =
                (mix.names[rng.random_range(nodes.clone())], rng.random_range(0..mix.contents));
            time += rng.random_range(0.0..0.1);
            rows += &format!("{time:.7},{node},c{content}\n");
        }
        let users = mix.list(nodes.clone().chain([0]));
        let (path, nodes) = (desk.write(&format!("{half}.csv"), rows), mix.list(nodes));
        let patience = mix.patience.strip_prefix("workload.").unwrap_or("retries=3");
        let (eviction, insertion) = if half == 0 { (mix.eviction, mix.insertion) } else { ("fifo", "all") };
        let [eviction, insertion] = [eviction, insertion]
            .map(|part| if part.starts_with('{') { part.into() } else { format!("'{part}'") });
        [
            format!(
                "{{prefix='/{half}', size='{} B', chunk='1500 B', producers={}}}",
                1009 + 2000 * half,
                mix.producer_list()
            ),
            format!(
                "{{prefix='/{half}', consumers={users}, lifetime='0.8 s', {patience}, trace={{path={path}, mapping='by-name'}}}}"
            ),
            format!(
                "{{nodes={nodes}, capacity={CAPACITY}, eviction={eviction}, insertion={insertion}, serves={}}}",
                mix.serves()
            ),
        ]
    };
    let [first, second] = order.map(table);
    let keys = ["catalog", "workload", "cache"].into_iter().enumerate();
    keys.map(|(place, key)| format!("\n{key}=[{}, {}]", first[place], second[place])).collect()
}

/// Figures agree exactly here, since these mixes leave nothing to a draw that goes by a node's number.
#[test]
fn names_and_the_order_of_tables_change_nothing() {
    let has_no_draws = |mix: &Mix| {
        (matches!(mix.medium, Links | Radios) || mix.medium == Everyone && !mix.has_any(&["flood", "self-learning"]))
            // Equal routes are ranked by the order of links or nodes.
            && mix.routes != "default"
            && (mix.medium == Links || mix.routes != "loop-free")
            && mix.strategy != "hash-routing"
            // Every radio hop costs the same, so the routes to two copies are often equal.
            && (mix.medium, mix.strategy) != (Radios, "nearest-replica")
            && (mix.medium, mix.strategy) != (Radios, "home-cache")
            && (mix.medium, mix.strategy) != (Everyone, "home-cache")
            && !["random", "hyperbolic", "lecar"].contains(&mix.eviction)
            && !mix.has_any(&["random", "asf", "broadcast"])
            && !mix.contends()
            && !mix.fault.contains("red")
            && !["random-one", "prob-cache", "adapt-size"].contains(&mix.insertion)
            && !mix.insertion.contains("social")
            && !mix.fault.contains("loss")
            // Asking all in reach goes by their numbers too, which matters once programs add simultaneous requests.
            && ((mix.medium, mix.strategy) != (Everyone, "one-hop") || mix.program.is_empty())
            // With no producer, the warm-up's two requests go out in the order of their tables, and programs act on them.
            && (!mix.producers.is_empty() || mix.program.is_empty())
            // The first draws, and the others go through a node's neighbours in the order of their faces.
            && ![TRAFFIC, HARMLESS, HARMFUL, SHARING].contains(&mix.program)
    };
    for_mixes(
        |mix| Some(Mix { warmup: "run.warmup=2", ..mix }).filter(has_no_draws),
        |mix, desk| {
            let of = |mix: &Mix, order| {
                figures(&run(BASE, &(mix.settings(desk) + &two_of_each_table(mix, desk, order))), mix)
            };
            assert_same(&of(mix, [0, 1]), &of(&mix.renamed(), [1, 0]), &["events"]);
        },
    );
}

#[test]
fn names_change_nothing_beyond_chance_where_draws_go_by_them() {
    // Which contents share a cache under hash routing is the same in every replication.
    let has_draws = |mix: &Mix| {
        matches!(mix.medium, Everyone | Convoy | Trace | Encounters) && mix.strategy != "hash-routing"
    };
    for_mixes(
        |mix| {
            Some(Mix { arrivals: "{kind='poisson', total_rate='10/s'}", warmup: "", pieces: "", ..mix })
                .filter(has_draws)
        },
        |mix, desk| {
            let of = |mix: &Mix| {
                run(
                    BASE,
                    &format!(
                        "{}\nrun={{seed={}, requests=40, replications=20}}",
                        mix.settings(desk),
                        mix.seed
                    ),
                )
            };
            let (ours, renamed) = (of(mix), of(&mix.renamed()));
            for metric in ["hit_ratio", "satisfaction", "packets"] {
                let [a, b] = [&ours, &renamed].map(|point| point.metrics[metric]);
                // Three half-widths are over six standard errors, which 6,000 comparisons need.
                assert_near(a.mean, b.mean, 3.0 * a.ci95.unwrap().hypot(b.ci95.unwrap()) + 1e-12);
            }
        },
    );
}

/// Doubles the quoted times and halves the quoted rates.
fn at_half_speed(text: &str) -> String {
    let scale = |quoted: &str| {
        let units = [(" s", 2.0), (" m/s", 0.5), (" kbps", 0.5), ("/s", 0.5)];
        let scaled = |(unit, factor): (&str, f64)| {
            Some(format!("{}{unit}", quoted.strip_suffix(unit)?.parse::<f64>().ok()? * factor))
        };
        units.into_iter().find_map(scaled).unwrap_or_else(|| quoted.to_owned())
    };
    text.split('\'').map(scale).collect::<Vec<_>>().join("'")
}

#[test]
fn scale_half_the_speed_doubles_the_times_and_keeps_the_counts() {
    let has_fixed_times = |mix: &Mix| {
        mix.has_any(&["nfd-best-route", "nfd-multicast", "asf"])
            || mix.pacing.contains("rto")
            || mix.fault == MARKS
            || mix.contends()
    };
    for_mixes(
        |mix| Some(mix).filter(|mix| !matches!(mix.medium, Convoy | Trace) && !has_fixed_times(mix)),
        |mix, desk| {
            let settings = mix.settings(desk);
            let fast = figures(&run(BASE, &settings), mix);
            let slow = figures(&run(&at_half_speed(BASE), &at_half_speed(&settings)), mix);
            assert!(fast.keys().eq(slow.keys()));
            for (name, &value) in fast.iter().filter(|(name, _)| *name != "events") {
                // Times round to nanoseconds, cut transfers to bits, and quantiles to their bins.
                let (expected, rounding) = match name {
                    _ if name.contains("latency_p") => (2.0 * value, 0.02 * value + 1e-8),
                    _ if name.ends_with("_s") => (2.0 * value, 1e-4),
                    _ if name.ends_with("_j") => (2.0 * value, 1e-6 * value),
                    _ if name.ends_with("_bps") => (value / 2.0, 1e-6 * value),
                    _ if name.ends_with("_bytes") => (value, 1.0),
                    _ => (value, 1e-5),
                };
                assert!((slow[name] - expected).abs() <= rounding, "{name}: {value} and {}", slow[name]);
            }
        },
    );
}

#[test]
fn pieces_one_chunk_for_each_content_equals_no_chunks() {
    for_mixes(
        |mix| Some(Mix { pieces: "", ..mix }),
        |mix, desk| {
            let with = |chunk| figures(&run(BASE, &format!("{}\n{chunk}", mix.settings(desk))), mix);
            assert_same(&with(""), &with("catalog.chunk=5 kB"), &[]);
        },
    );
}

#[test]
fn bounds_no_policy_beats_belady_on_one_cache() {
    let wired = |mix: Mix| {
        let is_foreseeable = matches!(mix.medium, EvenLinks | Links) && !mix.popularity.contains("shot");
        let mix =
            Mix { strategy: "best-route", arrivals: "sequential", producers: &[0], insertion: "all", ..mix };
        is_foreseeable.then_some(Mix {
            pieces: "catalog.size=1 kB",
            program: "",
            watermarks: "",
            serving: None,
            freshness: "",
            fault: "",
            limit: "",
            warmup: "",
            ..mix.usually_routed()
        })
    };
    for_mixes(wired, |mix, desk| {
        let policies = "['belady', 'lru', 'fifo', 'random', 'lfu', 'lru-star', 'cache-distant', 'neighbour-weight', 'slru', 'clock', 'sieve', 's3-fifo', 'arc',
            'two-queue', 'qdlp', {kind='slru', segments=3}, 'lru-k', 'mru', 'lirs', 'car', 'lfuda', 'gdsf', 'size', 'climb', 'hyperbolic', 'lecar', 'w-tinylfu']".replace('\n', "");
        let points =
            sweep(BASE, &format!("{}\ncache.nodes=1\nsweep.cache.eviction={policies}", mix.settings(desk)));
        let hits: Vec<f64> = points.iter().map(|point| point.of_nodes("hits")[1]).collect();
        assert!(hits.iter().all(|&other| other <= hits[0]), "{hits:?}");
    });
}

#[test]
fn bounds_more_patience_never_sends_more_over_cellular() {
    let apart = |mix: Mix| {
        let mix = Mix {
            insertion: "none",
            prefill: "random",
            program: "",
            arrivals: "{kind='constant', total_rate='0.1/s'}",
            ..mix
        };
        // Pushes change the caches, and losses, channels, waits and next hops are drawn in the order of their use.
        let draws =
            mix.fault.contains("loss") || mix.contends() || mix.has_any(&["broadcast", "random", "asf"]);
        let is_fixed = !matches!(mix.medium, Spectrum | Everything) && !draws;
        is_fixed.then_some(Mix { cellular: "cellular.rate='80 kbps'", warmup: "", ..mix })
    };
    for_mixes(apart, |mix, desk| {
        let patience = "run.requests=20\nsweep.workload.patience=['0.05 s', '0.3 s', '1 s', '4 s']";
        let points = sweep(BASE, &format!("{}\n{patience}", mix.settings(desk)));
        let bytes: Vec<f64> = points.iter().map(|point| point.get("cellular_bytes")).collect();
        // A node that is down when its patience runs out has no cellular either.
        let is_comparable = points.iter().all(|point| point.get("satisfaction") == 1.0);
        assert!(mix.fault == NODES_FAIL || is_comparable);
        assert!(!is_comparable || bytes.is_sorted_by(|less, more| less >= more), "{bytes:?}");
    });
}

#[test]
fn sums_bytes_by_source_add_up_to_the_bytes_served() {
    for_mixes(
        |mix| {
            Some(Mix { cellular: "cellular.rate='80 kbps'", warmup: "", ..mix })
                .filter(|mix| mix.fault != NODES_FAIL)
        },
        |mix, desk| {
            let (point, steps) = watch(BASE, &mix.settings(desk));
            let mut fell_back = HashMap::new();
            let mut served = 0.0;
            for step in steps.iter().filter(|step| !step.is_by_program()) {
                match step.event {
                    Happening::Delivered { bits, .. } => served += bits as f64 / 8.0,
                    Happening::FellBack { bits, .. } => {
                        *fell_back.entry(step.request()).or_insert(0.0) += bits as f64 / 8.0
                    }
                    _ => {}
                }
            }
            let [offloaded, cellular, hit_share] =
                point.all(["offloaded_bytes", "cellular_bytes", "byte_hit_ratio"]);
            assert_eq!(point.all(["satisfaction", "served_cellular"]), [1.0, fell_back.len() as f64]);
            assert_eq!((cellular, offloaded + cellular), (fell_back.values().sum(), served));
            let [local, cache, from_producers] = point.all(["local_bytes", "cache_bytes", "producer_bytes"]);
            assert_eq!(local + cache + from_producers, offloaded);
            assert_near(local + cache, hit_share * served, 1e-6);
            let sum = |metric| point.of_nodes(metric).iter().sum::<f64>();
            assert_eq!(sum("local_hits") + sum("remote_hits"), sum("hits"));
            assert_eq!(point.get("lookup_hit_ratio"), sum("hits") / sum("lookups"));
            let was_asked = point.of_nodes("produced").iter().any(|&answers| answers > 0.0);
            assert!(from_producers > -1e-6 && (was_asked || from_producers < 1e-6), "{from_producers}");
            assert!(point.get("served_producer") == 0.0 || from_producers > 1.0);
        },
    );
}

#[test]
fn privacy_a_cache_that_serves_nobody_is_never_a_source_for_others() {
    // What a program pushes, it shares of its own accord.
    let pushes = |mix: &Mix| [SHARING, HARMLESS, HARMFUL].contains(&mix.program);
    for_mixes(
        |mix| {
            Some(Mix { serving: Some(&[]), ..mix })
                .filter(|mix| !mix.has_any(&["hash-routing", "home-cache"]) && !pushes(mix))
        },
        |mix, desk| {
            let point = run(BASE, &mix.settings(desk));
            assert_eq!(point.all(["served_cache", "cache_bytes"]), [0.0, 0.0]);
            assert!(point.of_nodes("remote_hits").iter().all(|&hits| hits == 0.0));
        },
    );
}

#[test]
fn pairs_open_loop_requests_are_the_same_whatever_else_changes() {
    let is_open_loop = |mix: &Mix| mix.arrivals.contains("rate") && !mix.pacing.contains("slots");
    for_mixes(
        |mix| Some(mix).filter(is_open_loop),
        |mix, desk| {
            let asked = |settings: String| {
                let request = |step: Step| match step.event {
                    Happening::Requested { segments, .. } if !step.is_by_program() => {
                        Some(((step.time, step.node, step.name), segments))
                    }
                    _ => None,
                };
                watch(BASE, &settings).1.into_iter().filter_map(request).unzip::<_, _, Vec<_>, Vec<_>>()
            };
            let &Mix { seed, contents, pieces, popularity, arrivals, warmup, .. } = mix;
            let pacing = if mix.pacing.is_empty() { RTO } else { "" };
            let other =
                Mix { seed, contents, pieces, popularity, arrivals, warmup, pacing, ..Mix::draw(!seed) };
            // These two go with one kind of popularity.
            let other = Mix {
                push: mix.push,
                insertion: if other.insertion.contains("social") { "all" } else { other.insertion },
                ..other
            };
            let requests = asked(mix.settings(desk));
            assert_eq!(requests, asked(other.settings(desk)));
            let other_layers =
                Mix { pieces: LAYERS, ..other }.settings(desk).replace("probability=0.7", "probability=0.2");
            assert_eq!(requests.0, asked(other_layers).0);
        },
    );
}

#[test]
fn idle_programs_change_nothing_and_add_only_their_own_metrics() {
    for_mixes(
        |mix| Some(Mix { program: "", ..mix }),
        |mix, desk| {
            let settings = mix.settings(desk);
            let (without, mut with) =
                (run(BASE, &settings), run(BASE, &format!("{settings}\nprograms=['empty']")));
            with.metrics.retain(|name, value| {
                let is_of_programs = name.contains("program");
                assert!(!is_of_programs || value.mean == 0.0);
                !is_of_programs
            });
            assert_eq!(
                (without.metrics, without.nodes, without.links),
                (with.metrics, with.nodes, with.links)
            );
        },
    );
}
