//! What a run will take in events and memory.

use cachewave_scenario::Prefill;
use cachewave_world::{World, bytes_text};

use crate::machine;

/// Generous sizes in bytes, beyond those of the world, with room for tables that have just doubled.
const PER_RUN: f64 = 2e6;
const PER_NODE: f64 = 630.0;
const PER_LINK: f64 = 400.0;
const PER_CONTACT: f64 = 150.0;
const PER_CACHED_ITEM: f64 = 130.0;
const PER_TRACED_ROW: f64 = 24.0;
const PER_TRACED_CONTENT: f64 = 80.0;

/// The same, as measured in runs that do nothing.
const LEAST_OF_WORLD: f64 = 0.8;
const LEAST_PER_NODE: f64 = 250.0;
const LEAST_PER_LINK: f64 = 320.0;
const LEAST_PER_ITEM: f64 = 60.0;

/// A run of more events than this takes hours.
const MANY_EVENTS: f64 = 1e11;

/// An estimate for one run.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cost {
    /// Its events, were nothing found in a cache, lost or sent again.
    pub events: f64,
    /// The bytes that it may come to need. Queues and PITs that grow without end are not foreseen.
    pub(crate) own_bytes: u64,
    /// The bytes of the request traces that it shares with other runs.
    shared_bytes: u64,
    /// The bytes that it cannot start without.
    pub(crate) least_bytes: u64,
}

impl Cost {
    pub(crate) fn of(world: &World) -> Self {
        let forecast = world.forecast();
        let contents: f64 = world.catalogs.iter().map(|catalog| catalog.contents as f64).sum();
        let packets = world.catalogs.iter().map(|catalog| catalog.segments(0)).max().map_or(1.0, f64::from);
        let (mut prefilled, mut empty) = (0.0, 0.0);
        for node in world.caches.nodes() {
            let starts_empty =
                world.caches.group(node).is_some_and(|group| group.given.prefill == Prefill::None {});
            *(if starts_empty { &mut empty } else { &mut prefilled }) +=
                world.caches.capacity_in_contents(node).min(contents);
        }
        if forecast.is_firm {
            // A request leaves a copy at each hop at most, and long paths are rare.
            empty = f64::min(empty, forecast.requests * (world.caches.nodes().count() as f64).min(32.0));
        }
        let (nodes, links) = (world.graph.nodes() as f64, world.layout.links.len() as f64);
        let network = nodes * PER_NODE + links * PER_LINK + forecast.contacts_at_once * PER_CONTACT;
        let traces = world.traces.iter().flatten().map(|trace| {
            let rows = if trace.is_streamed() { 0.0 } else { trace.requests as f64 };
            rows * PER_TRACED_ROW + trace.counts.len() as f64 * PER_TRACED_CONTENT
        });
        let least = world.bytes * LEAST_OF_WORLD + nodes * LEAST_PER_NODE + links * LEAST_PER_LINK;
        Self {
            events: forecast.events,
            own_bytes: (PER_RUN + world.bytes + network + (prefilled + empty) * packets * PER_CACHED_ITEM)
                as u64,
            shared_bytes: traces.sum::<f64>() as u64,
            least_bytes: (least + prefilled * packets * LEAST_PER_ITEM) as u64,
        }
    }

    /// The larger of the two in each respect.
    pub(crate) fn max(self, other: Self) -> Self {
        Self {
            events: self.events.max(other.events),
            own_bytes: self.own_bytes.max(other.own_bytes),
            shared_bytes: self.shared_bytes.max(other.shared_bytes),
            least_bytes: self.least_bytes.max(other.least_bytes),
        }
    }

    fn bytes(&self) -> u64 {
        self.own_bytes.saturating_add(self.shared_bytes)
    }

    /// The memory that it may come to need, in round figures.
    pub fn memory(&self) -> String {
        bytes_text(self.bytes() as f64)
    }

    /// Logs a warning if it will take hours, or more than the `memory` given, or than is free here.
    pub fn warn(&self, memory: Option<u64>) {
        if self.events > MANY_EVENTS {
            tracing::warn!(
                "one run may take {:.1e} events, which is {:.0} hours at ten million a second",
                self.events,
                self.events / 1e7 / 3600.0
            );
        }
        let budget = Budget::new(memory);
        if self.bytes() > budget.bytes {
            tracing::warn!("one run alone may need {} of memory, which is more than {budget}", self.memory());
        }
    }
}

/// The memory that parallel runs may use together.
pub(crate) struct Budget {
    pub bytes: u64,
    is_given: bool,
}

impl Budget {
    pub fn new(given: Option<u64>) -> Self {
        Self { bytes: given.unwrap_or_else(machine::default_budget), is_given: given.is_some() }
    }
}

impl std::fmt::Display for Budget {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let cause = if self.is_given { "that --memory allows" } else { "that can be spared here" };
        write!(f, "the {} {cause}", bytes_text(self.bytes as f64))
    }
}
