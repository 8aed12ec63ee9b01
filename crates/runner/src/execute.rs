//! Running a sweep on several threads. One run is one thread.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use cachewave_results::Run;
use cachewave_world::{World, bytes_text};

use crate::cost::Budget;
use crate::queue::{Queue, RunId};
use crate::store::Store;
use crate::{Cost, Error, FirstWorlds, Job, Placement, Shard, machine};

/// How long a thread waits for others before it looks whether the user has asked to give up.
const PATIENCE: Duration = Duration::from_millis(50);

/// How a sweep is run. None of it changes the results.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    /// Runs at once; by default, one for each core.
    pub jobs: Option<usize>,
    /// Bytes that parallel runs may use together; by default, most of what is free.
    pub memory: Option<u64>,
    /// The part of the sweep to run.
    pub shard: Option<Shard>,
}

impl Settings {
    /// How many threads to work on.
    pub fn threads(&self) -> usize {
        self.jobs.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from)).max(1)
    }
}

/// Hears how a sweep is going.
pub trait Progress: Sync {
    /// So many runs' worth of work is done, of `total`, which may grow.
    fn update(&self, done: f64, total: u64);
}

/// Hears nothing.
pub struct Silent;

impl Progress for Silent {
    fn update(&self, _: f64, _: u64) {}
}

/// What a sweep came to.
pub struct Executed {
    pub runs: Vec<RunId>,
    /// Runs that an earlier attempt had saved.
    pub reused: u64,
    /// The most runs that were under way at once.
    pub most_at_once: usize,
}

struct State<'a> {
    queue: Queue<'a>,
    /// The runs under way, each with the share that is done.
    active: Vec<(RunId, f64)>,
    finished: u64,
    reused: u64,
    most_at_once: usize,
    /// The failure of the earliest run, so that the message does not depend on timing.
    error: Option<((u64, usize), Error)>,
}

impl State<'_> {
    fn precedes_any_failure(&self, (point, replication): RunId) -> bool {
        self.error.as_ref().is_none_or(|(first, _)| (replication, point) < *first)
    }
}

struct Crew<'a> {
    job: &'a Job<'a>,
    store: &'a Store,
    progress: &'a dyn Progress,
    /// What to send to other processes, if they make the runs.
    order: Option<String>,
    budget: Budget,
    has_overrun: AtomicBool,
    fewest: u64,
    state: Mutex<State<'a>>,
    freed: Condvar,
}

/// Refuses a sweep whose largest run cannot even start here, and warns of one that will be costly.
pub fn admit(job: &Job<'_>, settings: &Settings) -> Result<(), Error> {
    let queue = Queue::new(job, settings.shard);
    let own = (0..job.points()).filter(|&point| queue.fewest_of(point) > 0);
    let largest = own.map(|point| job.costs[point]).fold(Cost::default(), Cost::max);
    let admitted = machine::room().admit(largest.least_bytes as f64, || "starting a run".to_owned());
    admitted.map_err(|cause| Error::BadInput(format!("{}: {cause}", job.document.file())))?;
    largest.warn(settings.memory);
    Ok(())
}

pub fn execute(
    job: &Job<'_>,
    mut worlds: FirstWorlds,
    store: &Store,
    settings: &Settings,
    progress: &dyn Progress,
) -> Result<Executed, Error> {
    let mut queue = Queue::new(job, settings.shard);
    let fewest = queue.fewest();
    let threads = if job.precision.is_some() {
        settings.threads().min(1024)
    } else {
        settings.threads().min(fewest as usize)
    };
    let embedder = job.parts.embedder.as_ref().filter(|_| threads > 1);
    let placement = embedder.map_or(Placement::Threads, |embedder| embedder.placement());
    let threads = if placement == Placement::OneThread { 1 } else { threads };
    let order = (placement == Placement::Elsewhere).then(|| job.order()).transpose()?;
    // Only this thread can run the worlds at hand. Beyond one, it takes no more than its share of each
    // point's runs, or the other threads would be left waiting for it.
    let mut has_one = false;
    worlds.retain(|point| {
        let is_fair = !has_one || queue.fewest_of(point) >= threads as u64;
        let is_reserved = is_fair && order.is_none() && queue.reserve_first(point);
        has_one |= is_reserved;
        is_reserved
    });
    let (budget, has_overrun) = (Budget::new(settings.memory), AtomicBool::new(false));
    let state =
        Mutex::new(State { queue, active: Vec::new(), finished: 0, reused: 0, most_at_once: 0, error: None });
    let crew =
        Crew { job, store, progress, order, budget, has_overrun, fewest, state, freed: Condvar::new() };
    let log = tracing::dispatcher::get_default(Clone::clone);
    std::thread::scope(|scope| {
        // A thread that cannot be had only makes the sweep slower.
        for _ in 1..threads {
            let work = || tracing::dispatcher::with_default(&log, || crew.work(FirstWorlds::default()));
            drop(std::thread::Builder::new().spawn_scoped(scope, work));
        }
        crew.work(worlds);
        // An embedder may hear of interruptions on this thread alone.
        let mut state = crew.state();
        while job.parts.embedder.is_some() && !state.active.is_empty() {
            state = crew.wait(state);
        }
    });
    crew.watch_memory();
    let state = crew.state.into_inner().unwrap_or_else(PoisonError::into_inner);
    let runs = state.queue.kept();
    match state.error {
        Some((_, error)) => Err(error),
        None => Ok(Executed { runs, reused: state.reused, most_at_once: state.most_at_once }),
    }
}

impl<'a> Crew<'a> {
    fn state(&self) -> MutexGuard<'_, State<'a>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Waits until a run ends, or for a moment.
    fn wait<'s>(&'s self, state: MutexGuard<'s, State<'a>>) -> MutexGuard<'s, State<'a>> {
        drop(self.freed.wait_timeout(state, PATIENCE));
        // The runs under way heed the answer.
        self.job.parts.is_interrupted();
        self.state()
    }

    fn report(&self, state: &State<'_>) {
        let done = state.finished as f64 + state.active.iter().map(|(_, share)| share).sum::<f64>();
        self.progress.update(done, self.fewest.max(state.finished + state.active.len() as u64));
    }

    /// Warns once, as soon as the process has gone past its budget.
    fn watch_memory(&self) {
        let held = machine::peak();
        if held > self.budget.bytes && !self.has_overrun.swap(true, Ordering::Relaxed) {
            tracing::warn!(
                "the process has reached {} of memory, which is more than {}; a run under way is never stopped, and \
                 grows with its caches, queues and pending Interests",
                bytes_text(held as f64),
                self.budget
            );
        }
    }

    /// The run that is `reserved` for this thread, or else the queue's next, once there is memory for it.
    /// One alone always starts.
    fn take(&self, reserved: Option<RunId>) -> Option<RunId> {
        let mut state = self.state();
        loop {
            let next = [reserved, state.queue.peek()];
            let id = next.into_iter().flatten().find(|&id| state.precedes_any_failure(id))?;
            let needs = |(point, _): RunId| self.job.costs[point].own_bytes;
            let promised =
                state.active.iter().fold(0u64, |sum, &(other, _)| sum.saturating_add(needs(other)));
            if state.active.is_empty()
                || promised.max(machine::in_use()).saturating_add(needs(id)) <= self.budget.bytes
            {
                if Some(id) != reserved {
                    state.queue.advance();
                }
                state.active.push((id, 0.0));
                state.most_at_once = state.most_at_once.max(state.active.len());
                return Some(id);
            }
            state = self.wait(state);
        }
    }

    fn work(&self, mut worlds: FirstWorlds) {
        while let Some(id) = self.take(worlds.next_point().map(|point| (point, 0))) {
            let world = if id.1 == 0 { worlds.take(id.0) } else { None };
            let saved = self.store.reusable(id);
            let reused = saved.is_some();
            let outcome = saved.map_or_else(|| self.run(id, world), Ok);
            let mut state = self.state();
            state.active.retain(|(other, _)| *other != id);
            match outcome {
                Ok(run) => {
                    state.queue.finish(id, &run);
                    state.finished += 1;
                    state.reused += u64::from(reused);
                }
                Err(error) if state.precedes_any_failure(id) => state.error = Some(((id.1, id.0), error)),
                Err(_) => {}
            }
            self.report(&state);
            self.freed.notify_all();
        }
    }

    fn run(&self, id: RunId, world: Option<World>) -> Result<Run, Error> {
        let (point, replication) = id;
        self.job.parts.go_on()?;
        let heartbeat = &mut |share: Option<f64>| {
            self.watch_memory();
            let mut state = self.state();
            state
                .active
                .iter_mut()
                .filter(|(other, _)| *other == id)
                .for_each(|active| active.1 = share.unwrap_or(0.0));
            self.report(&state);
        };
        let make = || match self.order.as_ref().zip(self.job.parts.embedder.as_ref()) {
            None => self.job.run_from(world, id, None, heartbeat),
            Some((order, embedder)) => {
                let run = embedder.run_elsewhere(order, point, replication, heartbeat)?;
                // That process has read the inputs for itself.
                self.job
                    .confirm_unchanged(&self.job.files.values().cloned().collect::<Vec<_>>())
                    .map(|()| run)
            }
        };
        // A user's policy may panic. The other runs are still worth saving.
        let run = catch_unwind(AssertUnwindSafe(make)).map_err(|_| {
            Error::Failed(format!("replication {replication} of point {point} crashed, as told above"))
        })??;
        tracing::debug!(point, replication, events = run.metric("events"), "finished a run:");
        self.store.save(id, &run)?;
        Ok(run)
    }
}
