//! Keeping parallel runs within a memory budget.

use cachewave_scenario::CountOr;
use cachewave_world::World;
use sysinfo::{ProcessRefreshKind, ProcessesToUpdate, System};

/// Generous sizes in bytes, with room for tables that have just doubled.
const PER_RUN: f64 = 2e6;
const PER_NODE: f64 = 700.0;
const PER_LINK: f64 = 450.0;
const PER_CACHED_ITEM: f64 = 130.0;

/// What a run of `world` may come to need. Queues and PITs that grow are caught by [`in_use`].
pub fn estimate(world: &World) -> u64 {
    let run = &world.scenario.run;
    let contents: f64 = world.catalogs.iter().map(|catalog| catalog.contents as f64).sum();
    let packets = world.catalogs.iter().map(|catalog| catalog.segments(0)).max().map_or(1.0, f64::from);
    let mut cached: f64 =
        world.caches.nodes().map(|node| world.caches.capacity_in_contents(node).min(contents)).sum();
    let starts_empty =
        world.scenario.cache.0.iter().all(|cache| cache.prefill == cachewave_scenario::Prefill::None {});
    if let (CountOr::Count(warmup), Some(requests), true) = (run.warmup, run.requests, starts_empty) {
        // A request leaves a copy at each hop at most, and long paths are rare.
        cached = cached.min((warmup + requests.0) as f64 * 32.0);
    }
    let network = world.graph.nodes() as f64 * PER_NODE + world.layout.links.len() as f64 * PER_LINK;
    (PER_RUN + network + world.graph.all_edges().len() as f64 * 24.0 + cached * packets * PER_CACHED_ITEM)
        as u64
}

/// Four fifths of the memory that is free for this process, inside its container if it has one.
pub fn default_budget() -> u64 {
    let mut system = System::new();
    system.refresh_memory();
    let limit = system.cgroup_limits().map_or(u64::MAX, |limits| limits.total_memory);
    match system.available_memory().min(limit) {
        0 => u64::MAX,
        free => free / 5 * 4,
    }
}

/// The bytes that this process holds now; 0 where that cannot be known.
pub fn in_use() -> u64 {
    let Ok(pid) = sysinfo::get_current_pid() else { return 0 };
    let mut system = System::new();
    system.refresh_processes_specifics(
        ProcessesToUpdate::Some(&[pid]),
        false,
        ProcessRefreshKind::nothing().without_tasks().with_memory(),
    );
    system.process(pid).map_or(0, sysinfo::Process::memory)
}
