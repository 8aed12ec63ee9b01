//! `play`.

use std::path::PathBuf;

use cachewave_flows::film::{Scout, Stretch, shoot};
use cachewave_flows::{Finder, Selection, seconds};
use cachewave_params::{Duration, Leaf};
use cachewave_results::film::PLAYBACK;
use cachewave_results::{Details, label};
use cachewave_runner::{Error, Folder, Job, Manifest, Parts, Stored};
use cachewave_scheduler::Time;
use clap::Args;

use super::replayed::Replayed;
use super::trace::require_issued;

const MOST_BYTES: usize = 20_000_000;

#[derive(Args)]
pub struct Play {
    /// A result folder
    #[arg(value_name = "DIR", value_parser = super::existing_path())]
    folder: PathBuf,
    /// The simulated time to begin at, warm-up included, such as 40s; by default, at the first failure after the warm-up or else at the warm-up's end
    #[arg(long, value_name = "TIME", value_parser = time)]
    from: Option<Time>,
    /// The time to stop at; by default, when there is enough to see
    #[arg(long, value_name = "TIME", value_parser = time)]
    until: Option<Time>,
    /// The life of the request of this number, as `trace` counts them
    #[arg(long, value_name = "N", conflicts_with_all = ["from", "until"])]
    request: Option<u64>,
    #[command(flatten)]
    run: Replayed,
}

fn time(text: &str) -> Result<Time, String> {
    Duration::read(&text.into()).map(|since_start| Time::ZERO + since_start)
}

impl Play {
    pub fn execute(self, parts: &Parts) -> Result<(), Error> {
        let stored = Stored::open(&self.folder)?;
        let manifest = stored.manifest()?;
        let job = self.run.job(&stored, &manifest, parts)?;
        let Replayed { point, replication, .. } = self.run;
        // A shard has no figures yet, and so no report.
        let report = match manifest.shard {
            None => Some((stored.results()?, Details { has_playback: true, ..stored.details()? })),
            Some(_) => None,
        };
        let params =
            report.as_ref().and_then(|(results, _)| results.points.get(point)).map(|point| &point.params);
        let settings = params.into_iter().flatten().map(|(key, value)| format!(", {key} = {}", label(value)));
        let run = format!("Point {point}{}; replication {replication}.", settings.collect::<String>());

        let (mut stretch, warning) = self.stretch(&job, &stored, &manifest)?;
        let (page, film) = loop {
            let mut film =
                job.with_world((point, replication), |world, pulse| shoot(world, stretch, pulse))?;
            (film.title, film.run) = (job.title(), run.clone());
            film.notes.extend(warning.clone());
            let page = cachewave_report::playback(&film);
            if page.len() <= MOST_BYTES {
                break (page, film);
            } else if stretch.room < 0.01 {
                return Err(Error::BadInput(format!(
                    "even the shortest stretch takes more than {} MB; list fewer nodes under `results.nodes`",
                    MOST_BYTES / 1_000_000
                )));
            }
            stretch.room *= 0.9 * MOST_BYTES as f64 / page.len() as f64;
        };
        Folder::claim(&self.folder)?.amend(&|file| !file.starts_with("figures"), |draft| {
            std::fs::write(draft.join(PLAYBACK), &page).map_err(Error::writing(draft))?;
            let Some((results, details)) = &report else { return Ok(()) };
            cachewave_report::write(draft, results, details, &manifest.scenario)
                .map_err(Error::writing(draft))
        })?;
        film.notes
            .iter()
            .filter(|&note| Some(note) != warning.as_ref())
            .for_each(|note| tracing::warn!("{PLAYBACK}: {note}"));
        let [from, until] = [0, film.length].map(|nanos| seconds((film.from as f64 + nanos as f64) / 1e9));
        tracing::info!("Wrote {}, from {from} to {until}", self.folder.join(PLAYBACK).display());
        Ok(())
    }

    /// What to film, by a first replay; and a warning if that no longer gives the stored figures.
    fn stretch(
        &self,
        job: &Job<'_>,
        stored: &Stored,
        manifest: &Manifest,
    ) -> Result<(Stretch, Option<String>), Error> {
        let Replayed { point, replication, .. } = self.run;
        if let Some(request) = self.request {
            let mut finder =
                Finder::new(Selection { requests: vec![request], count: 1, ..Selection::default() });
            let warning = job.replay_stored(stored, manifest, point, replication, &mut finder)?;
            require_issued(&[request], &finder)?;
            let steps = finder.found.first().map_or(&[][..], |journey| &journey.steps);
            let Some((first, last)) = steps.first().zip(steps.last()) else {
                return Err(Error::BadInput(format!("request {request} never ended")));
            };
            let [from, until] = [first, last].map(|step| Time::from_nanos(step.time_ns));
            return Ok((Stretch { from, until: Some(until), follow: Some(request), room: 1.0 }, warning));
        }
        if self.until.is_some_and(|until| until <= self.from.unwrap_or(Time::ZERO)) {
            return Err(Error::BadInput(
                "--until must lie after --from, and after the run's start".to_owned(),
            ));
        }
        let mut scout =
            job.with_world((point, replication), |world, _| Ok(Scout::new(&world, self.until)))?;
        let warning = job.replay_stored(stored, manifest, point, replication, &mut scout)?;
        let from = self.from.unwrap_or_else(|| scout.opening());
        Ok((Stretch { from, until: self.until, follow: None, room: 1.0 }, warning))
    }
}
