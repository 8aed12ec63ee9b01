//! A scenario that has been checked, and running one replication of one of its points.

use std::path::PathBuf;

use cachewave_engine::{Engine, Observer, RunError};
use cachewave_params::{Factory, Problem, suggestion};
use cachewave_results::Run;
use cachewave_results::metrics::{OVERALL, overall};
use cachewave_results::own_metrics::Place;
use cachewave_scenario::{Document, MAX_RUNS, Precision, Sweep};
use cachewave_world::{BuildError, Inputs, Plan, World};
use serde_json::Value;

use crate::manifest::{Input, RULES};
use crate::queue::RunId;
use crate::{Error, FirstWorlds, Parts, checksum, memory};

/// Only so many points keep the details of their first run.
const DETAILED_POINTS: usize = 64;

/// A checked scenario, with the inputs that its runs share.
pub struct Job<'a> {
    pub(crate) document: Document,
    parts: &'a Parts,
    inputs: Inputs,
    /// The swept keys.
    pub sweep: Sweep,
    /// The replications of each point; with `precision`, the fewest.
    pub replications: u64,
    /// When a point has had enough replications, if that is not fixed.
    pub precision: Option<Precision>,
    /// Warnings, and what readers skipped or guessed.
    pub notes: Vec<String>,
    /// The point that each is compared with.
    pub(crate) baselines: Vec<usize>,
    /// The bytes that a run of each point may need.
    pub(crate) memory: Vec<u64>,
    /// The nodes of point 0.
    pub(crate) nodes: u32,
    pub(crate) filled: Value,
}

type Observers = Vec<Factory<(), Box<dyn Observer>>>;

impl<'a> Job<'a> {
    /// Checks every point of `document`, reading its input files.
    pub fn check(document: Document, parts: &'a Parts) -> Result<Self, Error> {
        let mut job = Self::unchecked(document, parts)?;
        job.check_points(|_, _| ())?;
        Ok(job)
    }

    /// The same, for a job that is about to run. It also gives worlds that its runs can start from.
    pub fn prepare(document: Document, parts: &'a Parts) -> Result<(Self, FirstWorlds), Error> {
        let (mut job, mut worlds) = (Self::unchecked(document, parts)?, FirstWorlds::default());
        let points = job.points();
        job.check_points(|point, world| worlds.offer(point, points, world))?;
        Ok((job, worlds))
    }

    /// Builds each point's first world, takes its errors and warnings, and hands it on to `checked`.
    fn check_points(&mut self, mut checked: impl FnMut(usize, World)) -> Result<(), Error> {
        // Keys first, which is quick, so that a typo at the last point is not found after a long read.
        (0..self.points()).try_for_each(|point| self.plan(point).map(drop))?;
        let mut warnings: Vec<String> = Vec::new();
        for point in 0..self.points() {
            let world = self.world(&self.plan(point)?.0, point, 0)?;
            self.memory.push(memory::estimate(&world));
            self.nodes = if point == 0 { world.layout.names.count() } else { self.nodes };
            for warning in world.warnings() {
                if warnings.len() < 20 && !warnings.contains(&warning) {
                    warnings.push(warning);
                }
            }
            checked(point, world);
        }
        self.notes = [self.document.notes(), &self.parts.notes(), &self.inputs.notes(), &warnings].concat();
        Ok(())
    }

    /// Reads `document` without building any world, as for one that has run before.
    pub(crate) fn unchecked(document: Document, parts: &'a Parts) -> Result<Self, Error> {
        let sweep = document.sweep()?.clone();
        let first = plan(&document, parts, 0)?.0.scenario;
        let at_fault = |problem: Problem| Error::from(document.locate(0, &problem));
        let baselines = (0..sweep.points()).map(|point| sweep.baseline_of(point, &first.results.baseline));
        let baselines = baselines.collect::<Result<_, _>>().map_err(at_fault)?;
        let (mut replications, precision) = (first.run.replications.0, first.run.precision.clone());
        if let Some(precision) = &precision {
            // Two values that happen to agree would end a point at once.
            replications = replications.max(3);
            check_precision(precision, replications, !first.observers.is_empty()).map_err(at_fault)?;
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
            notes: Vec::new(),
            baselines,
            memory: Vec::new(),
            nodes: 0,
            filled,
        })
    }

    /// How many points the sweep has.
    pub fn points(&self) -> usize {
        self.sweep.points()
    }

    /// The scenario's name, without its folder and extension.
    pub fn title(&self) -> String {
        PathBuf::from(self.document.file()).file_stem().unwrap_or_default().to_string_lossy().into_owned()
    }

    fn plan(&self, point: usize) -> Result<(Plan, Observers), Error> {
        plan(&self.document, self.parts, point)
    }

    fn world(&self, plan: &Plan, point: usize, replication: u64) -> Result<World, Error> {
        World::build(plan, replication, &self.inputs).map_err(|error| match error {
            BuildError::Scenario(problem) => self.document.locate(point, &problem).into(),
            BuildError::Input(error) => error.into(),
        })
    }

    fn failure(&self, error: &RunError) -> Error {
        Error::BadInput(format!("{}: {error}", self.document.file()))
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
        let (plan, factories) = self.plan(point)?;
        let world = world.map_or_else(|| self.world(&plan, point, replication), Ok)?;
        let observers =
            factories.iter().map(|make| make(&()).map_err(|cause| self.failure(&RunError::Input(cause))));
        let mut own = observers.collect::<Result<Vec<_>, _>>()?;
        let mut observers: Vec<_> =
            own.iter_mut().map(|observer| observer.as_mut() as &mut dyn Observer).collect();
        if let Some(watcher) = watcher {
            observers.push(watcher);
        }
        let details = replication == 0 && point < DETAILED_POINTS;
        let engine = Engine::new(world, details, observers);
        let mut run =
            engine.and_then(|engine| engine.run(heartbeat)).map_err(|error| self.failure(&error))?;
        let own_metrics: Vec<_> = own.iter().flat_map(|observer| observer.metrics()).collect();
        let is_own = |name: &str| own_metrics.iter().any(|(own, value)| own == name && value.is_finite());
        run.metrics.sort_by_key(|(name, _)| Place::of(name, is_own));
        Ok(run)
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
        let engine = Engine::new(self.world(&self.plan(point)?.0, point, replication)?, false, observers);
        engine.and_then(|engine| engine.replay(events)).map_err(|error| self.failure(&error))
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
        let input = |path: PathBuf| match checksum::of_path(&path) {
            Ok(sha256) => Ok(Input { path, sha256 }),
            Err(error) => Err(Error::BadInput(format!("{}: {error}", path.display()))),
        };
        self.inputs.files().into_iter().map(input).collect()
    }

    /// Differs whenever the release, its rules, the scenario's meaning or an input does, wherever the files lie.
    pub(crate) fn fingerprint(&self, inputs: &[Input]) -> String {
        let checksums: Vec<&str> = inputs.iter().map(|input| input.sha256.as_str()).collect();
        let (release, meaning) = (env!("CARGO_PKG_VERSION"), self.document.meaning());
        checksum::of_text(&format!("{release} {RULES} {meaning} {checksums:?}"))
    }
}

fn plan(document: &Document, parts: &Parts, point: usize) -> Result<(Plan, Observers), Error> {
    let mut scenario = document.scenario(point)?;
    let at_fault = |problem: Problem| Error::from(document.locate(point, &problem));
    let resolve = |(index, observer)| {
        parts
            .observers
            .resolve(observer)
            .map_err(|problem: Problem| problem.under(&format!("observers.{index}")))
    };
    let observers =
        scenario.observers.iter_mut().enumerate().map(resolve).collect::<Result<_, _>>().map_err(at_fault)?;
    Ok((Plan::new(scenario, document.folder(), &parts.policies).map_err(at_fault)?, observers))
}

fn check_precision(precision: &Precision, fewest: u64, has_observers: bool) -> Result<(), Problem> {
    let metric = &precision.metric;
    if overall(metric).is_none() && !has_observers {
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
