//! Replaying the trace through the engine's own stores and policies.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use cachewave_cache::{ContentStore, Item, Name, Surroundings};
use cachewave_formats::requests::Row;
use cachewave_program::Blame;
use cachewave_runner::{Error, Parts, Placement};
use cachewave_scheduler::{Streams, Time};
use cachewave_world::{Unit, eviction_seed};

use super::future::{NEVER, next_uses};
use super::{Misses, Policy, Requests};

/// Each cache takes so many rows in a row, which keeps its tables in the processor's cache.
const BATCH: usize = 1 << 13;
/// So many rows ahead, a cache is [told what is coming](ContentStore::prefetch).
const AHEAD: usize = 4;
/// The most caches that share one reading of the trace, and so are in memory together.
const MOST_TOGETHER: usize = 8;
/// The cache draws as this node does, which is the user in a line of two.
const NODE: u32 = 1;

/// One cache to try.
pub struct Case<'a> {
    pub policy: &'a Policy,
    pub unit: Unit,
    pub capacity: u64,
}

#[derive(Clone, Copy, Default)]
pub struct Outcome {
    pub misses: Misses,
    pub refuses_usual_items: bool,
}

/// Reads the trace from end to end.
pub fn for_batches(requests: &Requests, parts: &Parts, mut take: impl FnMut(&[Row])) -> Result<(), Error> {
    let mut rows = requests.trace.rows()?;
    loop {
        parts.go_on()?;
        match rows.batch(BATCH)? {
            [] => return Ok(()),
            batch => take(batch),
        }
    }
}

/// The outcome of each case.
pub fn all(
    requests: &Requests,
    cases: &[Case<'_>],
    seed: u64,
    threads: usize,
    parts: &Parts,
) -> Result<Vec<Outcome>, Error> {
    let is_confined =
        parts.embedder.as_ref().is_some_and(|embedder| embedder.placement() != Placement::Threads);
    let threads = if is_confined { 1 } else { threads.min(cases.len()).max(1) };
    // Dealt out in turn, so that each group has some of every policy and size.
    let groups = cases.len().div_ceil(threads * MOST_TOGETHER) * threads;
    let outcomes: Vec<OnceLock<Result<Vec<Outcome>, Error>>> = (0..groups).map(|_| OnceLock::new()).collect();
    let replay = Replay {
        requests,
        parts,
        seed: eviction_seed(&Streams::new(seed, 0), NODE),
        future: OnceLock::new(),
    };
    let next_group = AtomicUsize::new(0);
    let work = || {
        let mut group = next_group.fetch_add(1, Ordering::Relaxed);
        while group < groups
            && outcomes[group].get_or_init(|| replay.group(cases.iter().skip(group).step_by(groups))).is_ok()
        {
            group = next_group.fetch_add(1, Ordering::Relaxed);
        }
    };
    std::thread::scope(|scope| {
        for _ in 1..threads {
            scope.spawn(work);
        }
        work();
    });
    // A group is left out only after another has failed.
    let outcomes = outcomes.into_iter().filter_map(OnceLock::into_inner).collect::<Result<Vec<_>, _>>()?;
    Ok((0..cases.len()).map(|case| outcomes[case % groups][case / groups]).collect())
}

struct Replay<'a> {
    requests: &'a Requests,
    parts: &'a Parts,
    seed: u64,
    future: OnceLock<Result<Vec<u32>, Error>>,
}

impl Replay<'_> {
    fn group<'a>(&self, cases: impl Iterator<Item = &'a Case<'a>>) -> Result<Vec<Outcome>, Error> {
        let replay = || {
            let mut caches = cases.map(|case| self.cache(case)).collect::<Result<Vec<_>, _>>()?;
            for_batches(self.requests, self.parts, |rows| {
                caches.iter_mut().for_each(|cache| cache.take(rows))
            })?;
            Ok(caches.into_iter().map(|cache| cache.outcome).collect())
        };
        let blamed = |blame: Blame| Error::Failed(format!("{} {}", blame.part, blame.cause));
        self.parts.run_here(|| Blame::catch(replay)).map_err(blamed)?
    }

    fn cache(&self, &Case { policy, unit, capacity }: &Case<'_>) -> Result<Cache<'_>, Error> {
        let (requests, means) = (self.requests, self.requests.means);
        // No policy is ever made for a capacity of 0, and a store of that takes nothing.
        let mut info = unit.cache_info(capacity.max(1), self.seed, means);
        info.node = NODE;
        let eviction = (policy.build)(&info)
            .map_err(|cause| Error::BadInput(format!("--eviction {}: {cause}", policy.label)))?;
        let mut around =
            Around { requests, now: Time::ZERO, passed: 0, next_uses: &[], upcoming: Vec::new() };
        if eviction.needs_future() {
            around.next_uses =
                self.future.get_or_init(|| next_uses(requests, self.parts)).as_ref().map_err(Error::clone)?;
            around.upcoming = vec![NEVER; requests.trace.counts.len()];
        }
        let store = ContentStore::new(capacity, eviction);
        let usual = unit.usual_weight(means);
        let refuses_usual_items = store.largest() < usual && store.largest() < capacity;
        let even_weight = unit.even_weight(std::slice::from_ref(&requests.catalog));
        Ok(Cache {
            store,
            unit,
            even_weight,
            around,
            outcome: Outcome { misses: Misses::default(), refuses_usual_items },
        })
    }
}

struct Cache<'a> {
    store: ContentStore,
    unit: Unit,
    even_weight: Option<u64>,
    around: Around<'a>,
    outcome: Outcome,
}

impl Cache<'_> {
    fn take(&mut self, rows: &[Row]) {
        let (requests, mut evicted) = (self.around.requests, Vec::new());
        let name = |row: &Row| Name::new(0, row.content.into(), 0);
        for (place, row) in rows.iter().enumerate() {
            if let Some([soon, .., later]) = rows.get(place + AHEAD..place + 2 * AHEAD) {
                self.store.prefetch([soon, later].map(name));
                requests.catalog.prefetch(name(later));
            }
            self.around.pass(row);
            evicted.clear();
            let item = match self.even_weight {
                Some(weight) => Item::new(name(row), weight),
                None => self.unit.item(name(row), &requests.catalog),
            };
            if !self.store.request(&item, &mut self.around, &mut evicted) {
                self.outcome.misses.requests += 1;
                self.outcome.misses.bits += u128::from(requests.bits(row.content));
            }
        }
    }
}

/// What a policy knows of a cache that stands one hop from its producer.
struct Around<'a> {
    requests: &'a Requests,
    now: Time,
    passed: u64,
    /// By request, and by content as far as the requests have passed; nothing unless the policy needs the future.
    next_uses: &'a [u32],
    upcoming: Vec<u32>,
}

impl Around<'_> {
    #[inline(always)]
    fn pass(&mut self, row: &Row) {
        if let Some(&next_use) = self.next_uses.get(self.passed as usize) {
            self.upcoming[row.content as usize] = next_use;
        }
        self.now = Time::from_nanos(row.time_ns);
        self.passed += 1;
    }
}

impl Surroundings for Around<'_> {
    fn now(&self) -> Time {
        self.now
    }

    fn copies_nearby(&mut self, _: Name) -> u32 {
        0
    }

    fn popularity(&mut self, name: Name) -> f64 {
        self.requests.trace.counts.get(name.content() as usize).map_or(0.0, |&count| count as f64)
    }

    fn next_use(&mut self, name: Name) -> Option<u64> {
        self.upcoming
            .get(name.content() as usize)
            .filter(|&&next_use| next_use != NEVER)
            .map(|&next_use| next_use.into())
    }

    fn requests_passed(&self) -> u64 {
        self.passed
    }

    fn provider_hops(&mut self) -> Option<u32> {
        Some(1)
    }
}
