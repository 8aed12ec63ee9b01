//! Runs that are driven from outside, as Python's `Simulation` does, over the random mixes.

use std::path::Path;

use cachewave::Point;
use cachewave::embed::Simulation;
use cachewave::program::Name;
use cachewave::units::Duration;
use cachewave_results::metrics::OUTCOMES;
use cachewave_scenario::Document;
use rand::RngExt;

use crate::common::*;
use crate::mixes::*;

/// Runs `mix` in steps of uneven length, and calls `between` after each.
fn stepped(mix: &Mix, desk: &Desk, mut between: impl FnMut(&mut Simulation)) -> Point {
    let mut document = Document::parse("mix", BASE, Path::new(".")).unwrap();
    for (key, value) in mix.settings(desk).lines().filter_map(|line| line.split_once('=')) {
        document.set(key, value).unwrap();
    }
    let mut simulation = Simulation::new((document, None), app().parts().clone()).unwrap();
    let mut rng = mix.rng("steps");
    let mut is_over = false;
    while !is_over {
        let longest = simulation.now().secs().max(1.0) / 4.0;
        simulation.run_for(Duration::from_millis(rng.random_range(0..(longest * 1000.0) as u64))).unwrap();
        is_over = simulation.is_over();
        between(&mut simulation);
    }
    simulation.publish(&desk.path("stepped")).unwrap();
    cachewave::read_results(desk.path("stepped")).unwrap().points.remove(0)
}

#[test]
fn relations_stepping_and_looking_change_no_figure() {
    for_mixes(Some, |mix, desk| {
        let look = |simulation: &mut Simulation| {
            let read = simulation.read(|network| {
                for number in network.nodes() {
                    let mut node = network.node(number);
                    drop((node.position(), node.neighbours(), node.copies()));
                }
            });
            read.unwrap();
        };
        assert_eq!(stepped(mix, desk, look), run(BASE, &mix.settings(desk)));
    });
}

#[test]
fn relations_a_steered_run_ends_each_request_once_and_overfills_no_cache() {
    // Steps hear the warm-up too.
    let measured_throughout = |mix| Some(Mix { warmup: "", ..mix });
    for_mixes(measured_throughout, |mix, desk| {
        let (mut rng, mut ended) = (mix.rng("steering"), 0);
        let point = stepped(mix, desk, |simulation| {
            ended += simulation.heard().ended;
            if simulation.is_over() {
                return;
            }
            let (at, name) = (rng.random_range(0..NODES as u32), Name::new(0, rng.random_range(0..5), 0));
            match rng.random_range(0..3) {
                0 => simulation.fetch(at, name),
                1 => simulation.change(|network| _ = network.node(at).store(name)),
                _ => simulation.change(|network| _ = network.node(at).evict(name)),
            }
            .unwrap();
            let overfill = simulation.read(|network| {
                let node = network.node(at);
                node.copies().iter().map(|copy| copy.weight).sum::<f64>() - node.capacity()
            });
            assert!(overfill.unwrap() < 1e-9);
        });
        assert_eq!(OUTCOMES.map(|outcome| point.get(outcome)).iter().sum::<f64>(), point.get("requests"));
        assert_eq!(ended as f64, point.get("requests"));
    });
}
