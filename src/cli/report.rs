//! `report`.

use std::path::{Path, PathBuf};

use cachewave_runner::{Error, Folder, Job, Manifest, Outcome, Parts, STUDY_FILE, Stored, write_json};
use clap::Args;

use crate::study;

#[derive(Args)]
pub struct Report {
    /// A result folder, or a study's
    #[arg(value_name = "DIR", value_parser = super::existing_path())]
    folder: PathBuf,
    /// First replay the whole first run, so that the diagrams show its slowest request however long it is
    #[arg(long)]
    replay: bool,
    /// Where the scenario's folder now is, if its input files have moved
    #[arg(long, value_name = "DIR", requires = "replay")]
    scenario_dir: Option<PathBuf>,
}

/// Adds the page and the figures to the draft of a result folder.
pub fn write(draft: &Path, outcome: &Outcome, manifest: &Manifest) -> Result<(), Error> {
    cachewave_report::write(draft, &outcome.results, &outcome.details, &manifest.scenario)
        .map_err(Error::writing(draft))
}

impl Report {
    fn redraw_study(&self) -> Result<(), Error> {
        if self.replay {
            return Err(Error::BadInput(
                "--replay is for the folder of one of the study's experiments".into(),
            ));
        }
        study::redraw(&self.folder)?;
        tracing::info!("Wrote {}", self.folder.join("report.html").display());
        Ok(())
    }

    pub fn execute(self, parts: &Parts) -> Result<(), Error> {
        if self.folder.join(STUDY_FILE).is_file() {
            return self.redraw_study();
        }
        let stored = Stored::open(&self.folder)?;
        let (results, manifest, mut details) = (stored.results()?, stored.manifest()?, stored.details()?);
        if self.replay {
            Job::of_stored(&stored, &manifest, parts, self.scenario_dir.as_deref())?.renew_showcase(
                &stored,
                &manifest,
                &results,
                &mut details,
            )?;
        }
        Folder::claim(&self.folder)?.amend(&|file| !file.starts_with("figures"), |draft| {
            let save = || write_json(std::fs::File::create(draft.join("details.json"))?, &details, 3);
            let saved = if self.replay { save() } else { Ok(()) };
            saved
                .and_then(|()| cachewave_report::write(draft, &results, &details, &manifest.scenario))
                .map_err(Error::writing(draft))
        })?;
        tracing::info!("Wrote {}", self.folder.join("report.html").display());
        Ok(())
    }
}
