//! Running a job into memory or into a result folder.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Instant, SystemTime, UNIX_EPOCH};

use cachewave_results::{FORMAT_VERSION, Run, Showcase};

use crate::aggregate::aggregate;
use crate::execute::{Executed, admit, execute};
use crate::manifest::{Input, RULES, STEERED, TOOL, Timing};
use crate::queue::RunId;
use crate::store::{self, Store};
use crate::{
    Error, FirstWorlds, Folder, Holding, Job, Manifest, Outcome, Progress, Settings, json, saved_runs, tables,
};

/// Where a shard keeps its runs.
pub const SHARD_RUNS: &str = "runs";

/// Adds files, such as the report, to the draft of a result folder.
pub type Decorate<'a> = &'a dyn Fn(&Path, &Outcome, &Manifest) -> Result<(), Error>;

/// What was written.
pub struct Published {
    /// The manifest.
    pub manifest: Manifest,
    /// The figures, unless this was one shard.
    pub outcome: Option<Outcome>,
}

/// Where the runs of a result folder come from.
pub(crate) enum Origin<'a> {
    /// They are yet to be made.
    ToMake(FirstWorlds, &'a dyn Progress),
    /// The only one has been made step by step.
    Made { run: Box<Run>, is_steered: bool },
}

impl Job<'_> {
    /// Runs the whole sweep and writes nothing.
    pub fn run_in_memory(
        &self,
        worlds: FirstWorlds,
        settings: &Settings,
        progress: &dyn Progress,
    ) -> Result<Outcome, Error> {
        let store = Store::Memory(Default::default());
        let settings = &Settings { shard: None, ..settings.clone() };
        admit(self, settings)?;
        let executed = execute(self, worlds, &store, settings, progress)?;
        aggregate(self, &executed.runs, |id| store.load(id).map_err(Error::Failed))
    }

    /// Runs the sweep, or its shard, into the folder `out`, carrying on from an interrupted attempt.
    pub fn run_into(
        &self,
        worlds: FirstWorlds,
        out: &Path,
        settings: &Settings,
        progress: &dyn Progress,
        decorate: Decorate<'_>,
    ) -> Result<Published, Error> {
        self.publish(Origin::ToMake(worlds, progress), out, settings, decorate)
    }

    pub(crate) fn publish(
        &self,
        origin: Origin<'_>,
        out: &Path,
        settings: &Settings,
        decorate: Decorate<'_>,
    ) -> Result<Published, Error> {
        let (clock, started) =
            (Instant::now(), SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |since| since.as_secs()));
        let mut inputs = self.input_files()?;
        let fingerprint = self.fingerprint(&inputs);
        let holding = match settings.shard {
            Some(shard) => Holding::Shard(shard, fingerprint.clone()),
            None => Holding::Whole(Some(fingerprint.clone())),
        };
        admit(self, settings)?;
        self.parts.go_on()?;
        let folder = Folder::claim_for(out, &holding)?;
        let saved = saved_runs::open(&folder.saved_runs(), self, &inputs, settings.shard)?;
        let (store, executed, is_steered) = match origin {
            Origin::ToMake(worlds, progress) => {
                let store = Store::Disk(saved.clone());
                let executed = execute(self, worlds, &store, settings, progress)?;
                (store, executed, false)
            }
            Origin::Made { run, is_steered } => {
                let store = Store::Memory(Default::default());
                store.save((0, 0), &run)?;
                (store, Executed { runs: vec![(0, 0)], reused: 0, most_at_once: 1 }, is_steered)
            }
        };
        let copies = self.move_carried(&mut inputs, out)?;
        if executed.reused > 0 && self.parts.may_have_changed() {
            tracing::warn!(
                "carried on from {} runs that an interrupted attempt had saved. Your parts are unchanged, but any files that \
                 they read are not checked; if one has changed, run it again",
                executed.reused
            );
        } else if executed.reused > 0 {
            tracing::info!("carried on from {} runs that an interrupted attempt had saved", executed.reused);
        }
        let manifest = Manifest {
            tool: TOOL.to_owned(),
            version: FORMAT_VERSION,
            release: env!("CARGO_PKG_VERSION").to_owned(),
            rules: RULES,
            scenario: self.filled.clone(),
            source: self.document.clone(),
            inputs,
            fingerprint,
            replications: count_by_point(&executed.runs, self.points()),
            shard: settings.shard,
            is_steered,
            notes: self.notes.clone(),
            timing: Timing {
                started,
                wall_s: clock.elapsed().as_secs_f64(),
                jobs: executed.most_at_once,
                runs_reused: executed.reused,
            },
        };
        if settings.shard.is_some() {
            folder.finish_sweep(|draft| {
                let runs = draft.join(SHARD_RUNS);
                let copy = |&id: &RunId| fs::copy(store::file(&saved, id), store::file(&runs, id)).map(drop);
                fs::create_dir(&runs)
                    .and_then(|()| executed.runs.iter().try_for_each(copy))
                    .map_err(Error::writing(&runs))?;
                manifest.save(draft, out)
            })?;
            return Ok(Published { manifest, outcome: None });
        }
        let mut outcome = aggregate(self, &executed.runs, |id| store.load(id).map_err(Error::Failed))?;
        if is_steered {
            outcome.details.showcase = Showcase { among_first: Some(0), ..Showcase::default() };
            outcome.details.notes.push(STEERED.to_owned());
        } else {
            outcome.details.showcase = self.cheap_showcase(&outcome)?;
        }
        folder.finish_sweep(|draft| {
            for (from, within) in &copies {
                let to = draft.join(within);
                let copied =
                    fs::create_dir_all(to.parent().unwrap_or(draft)).and_then(|()| fs::copy(from, &to));
                copied.map_err(Error::writing(&to))?;
            }
            write_results((draft, out), &outcome, &manifest, decorate)
        })?;
        Ok(Published { manifest, outcome: Some(outcome) })
    }

    /// Gives each carried input its path in `out`. For each, gives where it is now and its place within the folder.
    fn move_carried(&self, inputs: &mut [Input], out: &Path) -> Result<Vec<(PathBuf, PathBuf)>, Error> {
        let Some(carried) = &self.carried else { return Ok(Vec::new()) };
        let out = out.canonicalize().map_err(Error::writing(out))?;
        let copy = |input: &mut Input| {
            let within = input.path.strip_prefix(carried).ok()?.to_owned();
            Some((std::mem::replace(&mut input.path, out.join(&within)), within))
        };
        Ok(inputs.iter_mut().filter_map(copy).collect())
    }
}

pub fn count_by_point(runs: &[RunId], points: usize) -> Vec<u64> {
    let mut counts = vec![0; points];
    runs.iter().for_each(|&(point, _)| counts[point] += 1);
    counts
}

/// Fills the `draft` of the folder `out`.
pub fn write_results(
    (draft, out): (&Path, &Path),
    outcome: &Outcome,
    manifest: &Manifest,
    decorate: Decorate<'_>,
) -> Result<(), Error> {
    json::save(&draft.join("results.json"), &outcome.results, 4)?;
    json::save(&draft.join("details.json"), &outcome.details, 3)?;
    manifest.save(draft, out)?;
    tables::write(draft, outcome)?;
    decorate(draft, outcome, manifest)
}
