//! A scenario that has been checked, and running one replication of one of its points.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use cachewave_engine::{Engine, Observer, Pulse, RunError};
use cachewave_params::{Factory, Problem, suggestion};
use cachewave_results::Run;
use cachewave_results::metrics::{OVERALL, overall};
use cachewave_results::own_metrics::Place;
use cachewave_scenario::{Document, MAX_RUNS, Misfit, Precision, Scenario, Sweep, paths};
use cachewave_world::{BuildError, Group, Inputs, Plan, World, checksum};
use indexmap::IndexMap;
use serde_json::Value;

use crate::manifest::{Input, RULES};
use crate::queue::RunId;
use crate::{Cost, Error, FirstWorlds, Parts, machine};

/// Only so many points keep the details of their first run.
const DETAILED_POINTS: usize = 64;

/// A run tells how far it has come after so many beats of its pulse.
const BEATS_PER_REPORT: u64 = 256;

/// A checked scenario, with the inputs that its runs share.
pub struct Job<'a> {
    pub(crate) document: Document,
    pub(crate) parts: Cow<'a, Parts>,
    pub(crate) inputs: Inputs,
    /// Where each input is, by its path as written. It stays there even if a link is pointed elsewhere.
    pub(crate) files: IndexMap<PathBuf, PathBuf>,
    /// A folder of inputs that were made for this job. It is looked in first, and they are copied into the result folder.
    pub(crate) carried: Option<PathBuf>,
    /// The swept keys.
    pub sweep: Sweep,
    /// The replications of each point; with `precision`, the fewest.
    pub replications: u64,
    /// When a point has had enough replications, if that is not fixed.
    pub precision: Option<Precision>,
    /// Whether any point has programs, which may add metrics of any name.
    pub has_programs: bool,
    /// Warnings, and what readers skipped or guessed.
    pub notes: Vec<String>,
    /// The point that each is compared with.
    pub(crate) baselines: Vec<usize>,
    /// What of `results.baseline` does not fit. It is judged when checking, so a stored sweep always opens.
    misfits: Vec<Misfit>,
    /// What a run of each point may take.
    pub(crate) costs: Vec<Cost>,
    /// The nodes of point 0.
    pub(crate) nodes: u32,
    pub(crate) filled: Value,
}

type Observers = Vec<Factory<(), Box<dyn Observer>>>;

impl<'a> Job<'a> {
    /// Checks every point of `document`, reading its input files.
    pub fn check(document: Document, parts: &'a Parts) -> Result<Self, Error> {
        let mut job = Self::unchecked(document, parts)?;
        job.check_points(|_, _, _| ())?;
        Ok(job)
    }

    /// The same, for a job that is about to run. It also gives worlds that its runs can start from.
    pub fn prepare(document: Document, parts: &'a Parts) -> Result<(Self, FirstWorlds), Error> {
        Self::prepare_carrying(document, Cow::Borrowed(parts), None)
    }

    /// The same, where some inputs were made for this job and lie in the folder `carried`, as they will in the result folder.
    pub fn prepare_carrying(
        document: Document,
        parts: Cow<'a, Parts>,
        carried: Option<&Path>,
    ) -> Result<(Self, FirstWorlds), Error> {
        let (mut job, mut worlds) = (Self::read(document, parts)?, FirstWorlds::default());
        job.carried = carried.and_then(|folder| folder.canonicalize().ok());
        let points = job.points();
        job.check_points(|point, world, cost| worlds.offer(point, points, world, cost.own_bytes))?;
        Ok((job, worlds))
    }

    /// Builds each point's first world, takes its errors and warnings, and hands it on to `checked`.
    fn check_points(&mut self, mut checked: impl FnMut(usize, World, Cost)) -> Result<(), Error> {
        // Keys first, which is quick, so that a typo at the last point is not found after a long read.
        let mut files = IndexMap::new();
        for point in 0..self.points() {
            let mut plan = self.plan(point)?.0;
            self.has_programs |= !plan.scenario.programs.is_empty();
            plan.check_size().map_err(|problem| self.document.locate(point, &problem))?;
            for written in plan.scenario.files_mut().map(std::mem::take) {
                files.entry(written).or_insert_with_key(|written| self.find(written));
            }
        }
        // A file that is missing is refused with its key when its world is built.
        self.files = files.into_iter().filter_map(|(written, found)| Some((written, found?))).collect();
        let mut warnings =
            self.misfits.iter().map(|misfit| self.judge(misfit)).collect::<Result<Vec<_>, _>>()?;
        for point in 0..self.points() {
            let world = self.world(&self.plan(point)?.0, point, 0)?;
            self.parts.go_on()?;
            let cost = *self.costs.push_mut(Cost::of(&world));
            self.nodes = if point == 0 { world.layout.names.count() } else { self.nodes };
            for warning in world.warnings() {
                if warnings.len() < 20 && !warnings.contains(&warning) {
                    warnings.push(warning);
                }
            }
            checked(point, world, cost);
        }
        self.notes = [self.document.notes(), &self.parts.notes(), &self.inputs.notes(), &warnings].concat();
        Ok(())
    }

    fn find(&self, written: &Path) -> Option<PathBuf> {
        let carried = self.carried.iter().map(|folder| folder.join(written)).find(|path| path.is_file());
        paths::on_disk(&carried.unwrap_or_else(|| self.document.folder().join(written))).canonicalize().ok()
    }

    /// The warning for a baseline that can be used all the same, or else the error.
    fn judge(&self, misfit: &Misfit) -> Result<String, Error> {
        let is_valid = |key, value| {
            let changed = self.document.with(key, value);
            changed.is_some_and(|changed| plan(&changed, &self.parts, 0, |_| ()).is_ok())
        };
        match misfit {
            Misfit::Renumbered(message) => Ok(format!("results.baseline: {message}")),
            Misfit::Unswept { key, value, message } if is_valid(key, value) => {
                Ok(format!("results.baseline has no effect for one of its keys: {message}"))
            }
            Misfit::Missing(message) | Misfit::Unswept { message, .. } => {
                Err(self.document.locate(0, &Problem::new("results.baseline", message)).into())
            }
        }
    }

    /// Reads `document` without building any world, as for one that has run before.
    pub(crate) fn unchecked(document: Document, parts: &'a Parts) -> Result<Self, Error> {
        Self::read(document, Cow::Borrowed(parts))
    }

    fn read(document: Document, parts: Cow<'a, Parts>) -> Result<Self, Error> {
        let sweep = document.sweep()?.clone();
        let first = plan(&document, &parts, 0, |_| ())?.0.scenario;
        let at_fault = |problem: Problem| Error::from(document.locate(0, &problem));
        let baselines = document.baselines(&first.results.baseline);
        let (mut replications, precision) = (first.run.replications.0, first.run.precision.clone());
        if let Some(precision) = &precision {
            // Two values that happen to agree would end a point at once.
            replications = replications.max(3);
            check_precision(
                precision,
                replications,
                !(first.observers.is_empty() && first.programs.is_empty()),
            )
            .map_err(at_fault)?;
        }
        let runs = precision.as_ref().map_or(replications, |precision| precision.max_replications.0)
            * sweep.points() as u64;
        if runs > MAX_RUNS {
            return Err(at_fault(Problem::new(
                "run.replications",
                format!("{runs} runs are over the limit of {MAX_RUNS}"),
            )));
        }
        let (filled, inputs) = (document.filled(&first), Inputs::default());
        Ok(Self {
            document,
            parts,
            inputs,
            sweep,
            replications,
            precision,
            has_programs: false,
            notes: Vec::new(),
            files: IndexMap::new(),
            carried: None,
            baselines: baselines.points,
            misfits: baselines.misfits,
            costs: Vec::new(),
            nodes: 0,
            filled,
        })
    }

    /// How many points the sweep has.
    pub fn points(&self) -> usize {
        self.sweep.points()
    }

    /// What the largest run may take, and the events of all runs together.
    pub fn cost(&self) -> (Cost, f64) {
        let events: f64 = self.costs.iter().map(|cost| cost.events).sum();
        (self.costs.iter().copied().fold(Cost::default(), Cost::max), events * self.replications as f64)
    }

    /// The scenario's name, without its folder and extension.
    pub fn title(&self) -> String {
        PathBuf::from(self.document.file()).file_stem().unwrap_or_default().to_string_lossy().into_owned()
    }

    fn plan(&self, point: usize) -> Result<(Plan, Observers), Error> {
        plan(&self.document, &self.parts, point, |scenario| {
            for path in scenario.files_mut() {
                self.files.get(path).into_iter().for_each(|found| path.clone_from(found));
            }
        })
    }

    /// Refuses a run that read these inputs for itself, if one has changed since it was checked.
    pub(crate) fn confirm_unchanged(&self, paths: &[PathBuf]) -> Result<(), Error> {
        Ok(paths.iter().try_for_each(|path| self.inputs.confirm(path))?)
    }

    fn world(&self, plan: &Plan, point: usize, replication: u64) -> Result<World, Error> {
        World::build(plan, replication, &self.inputs).map_err(|error| match error {
            BuildError::Scenario(problem) => self.document.locate(point, &problem).into(),
            BuildError::Input(error) => error.into(),
        })
    }

    pub(crate) fn failure(&self, (point, replication): RunId, error: &RunError) -> Error {
        let file = self.document.file();
        match error {
            RunError::Program(_) => {
                Error::Failed(format!("{file}: replication {replication} of point {point}: {error}"))
            }
            RunError::Interrupted => Error::Failed(error.to_string()),
            _ => Error::BadInput(format!("{file}: {error}")),
        }
    }

    /// Runs one replication of one point. `heartbeat` hears the share that is done, now and then.
    pub fn run(
        &self,
        point: usize,
        replication: u64,
        heartbeat: &mut dyn FnMut(Option<f64>),
    ) -> Result<Run, Error> {
        self.run_from(None, (point, replication), None, heartbeat)
    }

    /// The same, from the run's `world` if that has been built already, and with a further `watcher`.
    pub(crate) fn run_from(
        &self,
        world: Option<World>,
        (point, replication): RunId,
        watcher: Option<&mut dyn Observer>,
        heartbeat: &mut dyn FnMut(Option<f64>),
    ) -> Result<Run, Error> {
        let (world, mut own) = self.world_and_observers(world, (point, replication))?;
        let mut observers: Vec<_> =
            own.iter_mut().map(|observer| observer.as_mut() as &mut dyn Observer).collect();
        if let Some(watcher) = watcher {
            observers.push(watcher);
        }
        let details = replication == 0 && point < DETAILED_POINTS;
        let mut beats = 0u64;
        let pulse = &mut |share| {
            beats += 1;
            if beats.is_multiple_of(BEATS_PER_REPORT) {
                heartbeat(share);
            }
            !self.parts.is_interrupted()
        };
        let mut run = self.run_here((point, replication), world, |world| {
            Engine::new(world, details, observers)?.run(pulse)
        })?;
        sort_metrics(&mut run, &own);
        Ok(run)
    }

    /// The world of one run, unless it is at hand, and the observers that the scenario lists.
    pub(crate) fn world_and_observers(
        &self,
        world: Option<World>,
        id: RunId,
    ) -> Result<(World, Vec<Box<dyn Observer>>), Error> {
        let (plan, factories) = self.plan(id.0)?;
        let world = world.map_or_else(|| self.world(&plan, id.0, id.1), Ok)?;
        let observers =
            factories.iter().map(|make| make(&()).map_err(|cause| self.failure(id, &RunError::Input(cause))));
        Ok((world, observers.collect::<Result<_, _>>()?))
    }

    /// Runs it again for `observers`, until they have seen enough or `events` have fired. False if
    /// the events ran out first.
    pub fn replay(
        &self,
        point: usize,
        replication: u64,
        observers: Vec<&mut dyn Observer>,
        events: u64,
    ) -> Result<bool, Error> {
        self.with_world((point, replication), |world, pulse| {
            Engine::new(world, false, observers)?.replay(events, pulse)
        })
    }

    /// Builds the world of one run, and lets `act` run it on this thread.
    pub fn with_world<T>(
        &self,
        id: RunId,
        act: impl FnOnce(World, Pulse<'_>) -> Result<T, RunError>,
    ) -> Result<T, Error> {
        let world = self.world(&self.plan(id.0)?.0, id.0, id.1)?;
        self.run_here(id, world, |world| act(world, &mut |_| !self.parts.is_interrupted()))
    }

    /// Lets `act` run `world` on this thread. It has failed if a trace has changed while it was read.
    fn run_here<T>(
        &self,
        id: RunId,
        world: World,
        act: impl FnOnce(World) -> Result<T, RunError>,
    ) -> Result<T, Error> {
        let streamed = streamed(&world);
        let done = self.parts.run_here(|| act(world));
        self.confirm_unchanged(&streamed)?;
        done.map_err(|error| self.failure(id, &error))
    }

    /// The world of the first run of `point`, for whoever looks at it or drives it by hand.
    pub fn first_world(&self, point: usize) -> Result<World, Error> {
        self.world(&self.plan(point)?.0, point, 0)
    }

    /// The number of the node called `name` in one run, or why there is none.
    pub fn require_node(&self, point: usize, replication: u64, name: &str) -> Result<u32, Error> {
        self.world(&self.plan(point)?.0, point, replication)?
            .layout
            .names
            .require(name)
            .map_err(Error::BadInput)
    }

    /// The files that checking read, with their checksums.
    pub(crate) fn input_files(&self) -> Result<Vec<Input>, Error> {
        let input = |path: &PathBuf| Ok(Input { path: path.clone(), sha256: self.inputs.checksum(path)? });
        self.files.values().map(input).collect()
    }

    /// Differs whenever the release, its rules, the scenario's meaning or an input does, wherever the files lie.
    pub(crate) fn fingerprint(&self, inputs: &[Input]) -> String {
        let checksums: Vec<&str> = inputs.iter().map(|input| input.sha256.as_str()).collect();
        let (release, meaning) = (env!("CARGO_PKG_VERSION"), self.document.meaning());
        checksum::of_text(&format!("{release} {RULES} {meaning} {checksums:?}"))
    }
}

/// Reads a scenario file, unless it is too large for the memory at hand.
pub fn load_scenario(path: &Path) -> Result<Document, Error> {
    Ok(Document::load_if(path, |bytes| machine::room().admit(bytes, || "reading so many values".to_owned()))?)
}

/// Puts the metrics of `run` in the order of the results, given the `observers` that it had.
pub(crate) fn sort_metrics(run: &mut Run, observers: &[Box<dyn Observer>]) {
    let observed: Vec<_> = observers.iter().flat_map(|observer| observer.metrics()).collect();
    let is_own = |name: &str| {
        observed.iter().any(|(own, value)| own == name && value.is_finite())
            || run.program_metrics.iter().any(|own| own.name == name)
    };
    run.metrics.sort_by_key(|(name, _)| Place::of(name, is_own));
}

/// The request traces that a run of `world` reads from disk as it goes.
pub(crate) fn streamed(world: &World) -> Vec<PathBuf> {
    let is_streamed = |group: &&Group| {
        let catalog = usize::from(group.generator.demands()[0].catalog);
        world.traces[catalog].as_ref().is_some_and(|trace| trace.is_streamed())
    };
    world
        .groups
        .iter()
        .filter(is_streamed)
        .filter_map(|group| Some(group.given.trace.as_ref()?.path.clone()))
        .collect()
}

/// The plan of one point, after `adapt` has seen its scenario.
fn plan(
    document: &Document,
    parts: &Parts,
    point: usize,
    adapt: impl FnOnce(&mut Scenario),
) -> Result<(Plan, Observers), Error> {
    let mut scenario = document.scenario(point)?;
    adapt(&mut scenario);
    let at_fault = |problem: Problem| Error::from(document.locate(point, &problem));
    let resolve = |(index, observer)| {
        parts
            .observers
            .resolve(observer)
            .map_err(|problem: Problem| problem.under(&format!("observers.{index}")))
    };
    let observers =
        scenario.observers.iter_mut().enumerate().map(resolve).collect::<Result<_, _>>().map_err(at_fault)?;
    let mut plan = Plan::new(scenario, document.folder(), &parts.policies).map_err(at_fault)?;
    plan.room = machine::room();
    Ok((plan, observers))
}

fn check_precision(precision: &Precision, fewest: u64, has_own_metrics: bool) -> Result<(), Problem> {
    let metric = &precision.metric;
    if overall(metric).is_none() && !has_own_metrics {
        let near = suggestion(metric, OVERALL.iter().map(|metric| metric.name));
        return Err(Problem::new("run.precision.metric", format!("unknown metric `{metric}`{near}")));
    }
    if precision.ci95.is_none() && precision.relative.is_none() {
        return Err(Problem::new("run.precision", "give `ci95` or `relative`"));
    }
    if precision.max_replications.0 < fewest {
        return Err(Problem::new(
            "run.precision.max_replications",
            format!("at least {fewest} replications are run"),
        ));
    }
    Ok(())
}
