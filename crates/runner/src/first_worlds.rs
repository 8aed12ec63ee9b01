//! The worlds that checking has built, kept so that their runs need not build them again.
//!
//! Every point's first world is built before anything runs, for its errors and warnings. A world holds
//! users' parts, which cannot move to another thread, so only the thread that checked can run it.

use std::collections::BTreeMap;

use cachewave_world::World;

use crate::machine;

/// Worlds are kept until the process holds so many bytes. The rest are built again when they run.
const ALLOWANCE: u64 = 128_000_000;

/// The world of replication 0, for some of the points.
#[derive(Default)]
pub struct FirstWorlds {
    by_point: BTreeMap<usize, World>,
    /// What the worlds offered so far may need, in bytes.
    offered: u64,
}

impl FirstWorlds {
    /// Keeps `world`, whose run may need so many `bytes`, if there is room. A sweep of one point needs that memory for its run anyway.
    pub(crate) fn offer(&mut self, point: usize, points: usize, world: World, bytes: u64) {
        self.offered = self.offered.saturating_add(bytes);
        // The estimate leaves out the input files that a world holds on to.
        if points == 1 || self.offered <= ALLOWANCE && machine::in_use() <= ALLOWANCE {
            self.by_point.insert(point, world);
        }
    }

    /// Drops the worlds of the points that are not `wanted`, which is asked in order.
    pub(crate) fn retain(&mut self, mut wanted: impl FnMut(usize) -> bool) {
        self.by_point.retain(|&point, _| wanted(point));
    }

    /// The lowest point that has a world.
    pub(crate) fn next_point(&self) -> Option<usize> {
        self.by_point.keys().next().copied()
    }

    pub(crate) fn take(&mut self, point: usize) -> Option<World> {
        self.by_point.remove(&point)
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;
    use std::sync::atomic::{AtomicUsize, Ordering};

    use cachewave_results::Results;
    use cachewave_scenario::Document;

    use super::*;
    use crate::{Job, Parts, Settings, Silent};

    /// Runs a sweep on `jobs` threads, and counts the worlds built by the strategy that each one makes.
    fn run(sweep: &str, jobs: usize, keeps_worlds: bool) -> (usize, Results) {
        let (built, mut parts) = (Arc::new(AtomicUsize::new(0)), Parts::default());
        let mut best_route = serde_json::from_value("best-route".into()).unwrap();
        let (make, count) = (parts.policies.strategies.resolve(&mut best_route).unwrap(), Arc::clone(&built));
        parts.policies.strategies.add("counted", move |_: &BTreeMap<String, u8>, info| {
            count.fetch_add(1, Ordering::Relaxed);
            make(info)
        });
        let text = format!(
            "run.requests = 50\ntopology = {{ kind = 'line', nodes = 3 }}\nforwarding.strategy = 'counted'\n{sweep}"
        );
        let (job, worlds) = Job::prepare(Document::parse("s", &text, ".".as_ref()).unwrap(), &parts).unwrap();
        let worlds = if keeps_worlds { worlds } else { FirstWorlds::default() };
        let settings = Settings { jobs: Some(jobs), ..Settings::default() };
        let results = job.run_in_memory(worlds, &settings, &Silent).unwrap().results;
        (built.load(Ordering::Relaxed), results)
    }

    #[test]
    fn each_run_builds_one_world_and_gives_the_same_figures() {
        let sweep = "run.replications = 2\nsweep.cache.capacity = [1, 2, 3]";
        let (built, rebuilt) = run(sweep, 1, false);
        assert_eq!(built, 3 + 6);
        for jobs in [1, 2] {
            assert_eq!(run(sweep, jobs, true), (6, rebuilt.clone()));
        }
    }

    #[test]
    fn points_of_one_run_each_are_still_shared_among_the_threads() {
        assert_eq!(run("sweep.cache.capacity = [1, 2, 3]", 1, true).0, 3);
        assert_eq!(run("sweep.cache.capacity = [1, 2, 3]", 2, true).0, 3 + 2);
    }

    #[test]
    fn a_large_world_is_kept_only_if_it_is_the_only_one() {
        let large = "catalog.contents = 10000000\ncache = { capacity = 1000000 }\nrun.warmup = '1 ms'\nworkload.arrivals = 'sequential'";
        assert_eq!(run(large, 1, true).0, 1);
        assert_eq!(run(&format!("{large}\nsweep.links.loss = [0, 0.1]"), 1, true).0, 2 + 2);
    }
}
