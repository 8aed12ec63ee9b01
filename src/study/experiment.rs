//! Running a study's experiments, each into an ordinary result folder, and reading them back.

use std::cell::{OnceCell, RefCell};
use std::collections::{BTreeMap, HashMap};
use std::fs;
use std::path::Path;

use cachewave_results::{Results, RunDetails};
use cachewave_runner::{Error, Job, Manifest, Outcome, Parts, RUNS_TABLE, RunsTable, Stored};
use cachewave_scenario::Document;

use super::curve::{Basis, Point};
use super::data::Supply;
use super::plan::Experiment;
use super::statistics::Digest;
use super::value::Value;
use super::{Bundled, Lack, Request, mistake};

/// Tells which build ran an experiment, since two builds of one release may hold different policies.
const BUILD: &str = ".cachewave-build";

/// Whether the causes of differences are looked for, which takes full runs of the real setting.
fn has_trials(supply: &Supply<'_>, request: &Request<'_>) -> bool {
    !request.quick && !matches!(supply, Supply::Generated(..))
}

/// The scenario of each experiment that can run, by its name.
pub fn documents(
    study: &Bundled,
    supply: &Supply<'_>,
    request: &Request<'_>,
) -> Result<BTreeMap<String, Document>, Error> {
    let mut documents = BTreeMap::new();
    let wanted = |(_, experiment): &(_, &Experiment)| !experiment.is_trial || has_trials(supply, request);
    for (name, experiment) in study.plan.experiments.iter().filter(wanted) {
        let mut settings: Vec<&String> = experiment.set.iter().collect();
        if request.quick || matches!(supply, Supply::Generated(..)) {
            settings.extend(study.plan.quick.iter().chain(&experiment.quick));
        }
        if let (false, Supply::Generated(_, city, _)) = (request.quick, supply) {
            settings.extend(&city.set);
        }
        let mut document = Document::parse(name, study.scenario(&experiment.scenario)?, Path::new("."))?;
        for setting in settings {
            let (key, value) =
                setting.split_once('=').ok_or_else(|| mistake(format!("`{setting}` has no value")))?;
            document.set(key, value)?;
        }
        match supply {
            _ if !experiment.needs_data => {}
            Supply::Given(set, path) | Supply::Generated(set, _, path) => {
                document.set(&set.key, &toml::Value::from(path.to_string_lossy().as_ref()).to_string())?;
            }
            Supply::Missing(_) | Supply::NotNeeded => continue,
        }
        request.seed.into_iter().try_for_each(|seed| document.set("run.seed", &seed.to_string()))?;
        document.scenario(0)?;
        documents.insert(name.clone(), document);
    }
    Ok(documents)
}

/// Each experiment's results, or `None` if its data is missing.
pub struct Experiments<'a> {
    pub parts: &'a Parts,
    pub has_trials: bool,
    finished: HashMap<String, Option<Finished>>,
}

impl<'a> Experiments<'a> {
    pub fn run(
        study: &Bundled,
        documents: BTreeMap<String, Document>,
        supply: &Supply<'_>,
        request: &Request<'a>,
    ) -> Result<Self, Error> {
        let mut finished: HashMap<_, _> =
            study.plan.experiments.keys().map(|name| (name.clone(), None)).collect();
        let count = documents.len();
        for (number, (name, document)) in (1..).zip(documents) {
            let folder = request.out.join(&name);
            let is_done = is_done(&folder, &document, request);
            tracing::info!(
                "Experiment {number} of {count}: {name}{}",
                if is_done { ", finished earlier" } else { "" }
            );
            if !is_done {
                let decorate = |draft: &Path, outcome: &Outcome, manifest: &Manifest| {
                    fs::write(draft.join(BUILD), request.parts.build()).map_err(Error::writing(draft))?;
                    (request.decorate)(draft, outcome, manifest)
                };
                let (job, worlds) = Job::prepare(document, request.parts)?;
                job.run_into(worlds, &folder, &request.settings, (request.progress)().as_ref(), &decorate)?;
            }
            let basis = basis(&name, &study.plan.experiments[&name], supply, request.quick);
            finished.insert(name, Some(Finished::read(&folder, basis)?));
        }
        Ok(Self { parts: request.parts, has_trials: has_trials(supply, request), finished })
    }

    pub fn get(&self, name: &str) -> Result<&Finished, Lack> {
        let known =
            self.finished.get(name).ok_or_else(|| mistake(format!("there is no experiment `{name}`")))?;
        known
            .as_ref()
            .ok_or_else(|| Lack::Unavailable("This needs the data set; give --data DIR.".to_owned()))
    }
}

/// Whether `folder` holds all runs of `document`, from this program and the inputs as they now are.
fn is_done(folder: &Path, document: &Document, request: &Request<'_>) -> bool {
    let is_same = |manifest: Manifest| {
        manifest.shard.is_none()
            && manifest.has_current_rules()
            && manifest.source.meaning() == document.meaning()
            && Job::of_manifest(&manifest, request.parts).is_ok()
    };
    Stored::open(folder).and_then(|stored| stored.manifest()).is_ok_and(|manifest| {
        (request.reuse
            || fs::read_to_string(folder.join(BUILD)).is_ok_and(|ran| ran == request.parts.build()))
            && ["results.json", "details.json", RUNS_TABLE].iter().all(|file| folder.join(file).is_file())
            && is_same(manifest)
    })
}

fn basis(name: &str, experiment: &Experiment, supply: &Supply<'_>, quick: bool) -> Basis {
    let is_generated = matches!(supply, Supply::Generated(..));
    let stand_in = match supply {
        _ if !experiment.needs_data => None,
        Supply::Generated(..) => Some("Rests on generated rides."),
        Supply::Given(set, _) => set.stand_in.as_deref(),
        _ => None,
    };
    let is_scaled = (quick || is_generated) && experiment.quick_departs;
    let shortened = match (is_scaled, quick) {
        (true, _) => Some("Rests on shortened runs of a smaller system."),
        (false, true) => Some("Rests on shortened runs."),
        (false, false) => None,
    };
    let caveats = [stand_in, shortened, experiment.caveat.as_deref().filter(|_| !is_scaled)];
    Basis {
        caveats: caveats.into_iter().flatten().map(str::to_owned).collect(),
        departs: is_scaled || stand_in.is_some(),
        has_level: false,
        folders: vec![name.to_owned()],
    }
}

/// An experiment's result folder.
pub struct Finished {
    stored: Stored,
    pub manifest: Manifest,
    pub results: Results,
    runs: RunsTable,
    pub basis: Basis,
    /// Its trace, once a statistic has needed it.
    pub digest: OnceCell<Result<Digest, Error>>,
    /// What making the runs of a point again has given, by what was looked for.
    pub reruns: RefCell<HashMap<(usize, String), Vec<Point>>>,
}

impl Finished {
    fn read(folder: &Path, basis: Basis) -> Result<Self, Error> {
        let (stored, table) = (Stored::open(folder)?, folder.join(RUNS_TABLE));
        let damaged = |cause: String| {
            Error::BadInput(format!("{}: {cause}; remove its folder to run it again", table.display()))
        };
        let runs = RunsTable::read(folder).map_err(|error| damaged(error.to_string()))?;
        let (manifest, results) = (stored.manifest()?, stored.results()?);
        let found = Self {
            stored,
            manifest,
            results,
            runs,
            basis,
            digest: OnceCell::new(),
            reruns: RefCell::default(),
        };
        // A spreadsheet that saves the table may round it or sort it.
        for (point, figures) in found.results.points.iter().enumerate() {
            let is_kept =
                |metric: &String| found.value(point, metric).map(|value| value.mean) == figures.mean(metric);
            if !figures.metrics.keys().all(is_kept) {
                return Err(damaged("it does not match results.json".to_owned()));
            }
        }
        Ok(found)
    }

    pub fn value(&self, point: usize, metric: &str) -> Option<Value> {
        Value::of_runs(self.runs.column(point, metric)?)
    }

    pub fn first_run(&self, point: usize) -> Result<RunDetails, Error> {
        let details = self.stored.details()?.points.into_iter().nth(point);
        details
            .and_then(|point| point.first_run)
            .ok_or_else(|| mistake(format!("point {point} keeps no details")))
    }

    /// A number in the scenario of point 0, by its JSON pointer.
    pub fn setting(&self, pointer: &str) -> Result<f64, Error> {
        let number = self.manifest.scenario.pointer(pointer).and_then(serde_json::Value::as_f64);
        number.ok_or_else(|| mistake(format!("the scenario has no number at {pointer}")))
    }
}
