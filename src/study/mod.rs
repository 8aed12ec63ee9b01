//! Rerunning a paper. A study is data, in scenarios/studies/; this module runs its experiments, makes
//! series from their results and judges the paper's claims against them.

mod cause;
mod change;
mod check;
mod claim;
mod curve;
mod data;
mod experiment;
mod figure;
mod formula;
mod library;
mod plan;
mod reruns;
mod rides;
mod series;
mod statistics;
#[cfg(test)]
mod tests;
mod value;

use std::fs::{self, File};
use std::path::Path;

use cachewave_results::FORMAT_VERSION;
use cachewave_results::study::Study;
use cachewave_runner::{
    Decorate, Error, Folder, Holding, Parts, Progress, STUDY_FILE as FILE, Settings, write_json,
};

use data::Supply;
use experiment::Experiments;
pub use library::{Bundled, all, find};

/// Deep enough for a line a comparison.
pub const JSON_LEVELS: usize = 4;

const QUICK: &str = "The runs were shortened with --quick. Quote a full run.";

/// How to run a study.
pub struct Request<'a> {
    pub parts: &'a Parts,
    pub out: &'a Path,
    pub quick: bool,
    pub data: Option<&'a Path>,
    pub seed: Option<u64>,
    /// Whether to trust finished experiments that another build ran.
    pub reuse: bool,
    pub settings: Settings,
    /// Makes what hears of one experiment's progress.
    pub progress: &'a dyn Fn() -> Box<dyn Progress>,
    pub decorate: Decorate<'a>,
}

/// Runs the experiments that are not yet finished, judges the claims and writes the study's folder.
pub fn run(study: &Bundled, request: &Request<'_>) -> Result<Study, Error> {
    let plan = &study.plan;
    // Bad arguments are found before the folder is touched.
    let supply = Supply::find(study, request)?;
    let documents = experiment::documents(study, &supply, request)?;
    let folder = Folder::claim_for(request.out, &Holding::Study)?;
    supply.prepare(request)?;
    let experiments = Experiments::run(study, documents, &supply, request)?;
    let general = [request.quick.then(|| QUICK.to_owned()), supply.note(), Some(check::rule())];
    let found = Study {
        version: FORMAT_VERSION,
        name: study.name.to_owned(),
        title: plan.title.clone(),
        paper: plan.paper.clone(),
        quick: request.quick,
        notes: general.into_iter().flatten().chain(plan.notes.iter().cloned()).collect(),
        figures: figure::all(plan, &experiments)?,
    };
    folder.replace(|draft| {
        File::create(draft.join(FILE))
            .and_then(|file| write_json(file, &found, JSON_LEVELS))
            .and_then(|()| cachewave_report::write_study(draft, &found))
            .map_err(Error::writing(draft))
    })?;
    Ok(found)
}

/// Rebuilds the page and the figures of a study's folder from its study.json.
pub fn redraw(path: &Path) -> Result<(), Error> {
    let file = path.join(FILE);
    let at_fault = |cause: String| Error::BadInput(format!("{}: {cause}", file.display()));
    let bytes = fs::read(&file).map_err(|error| at_fault(error.to_string()))?;
    let study: Study =
        serde_json::from_slice(&bytes).map_err(|error| at_fault(format!("the file is damaged: {error}")))?;
    if !(1..=FORMAT_VERSION).contains(&study.version) {
        return Err(at_fault(format!(
            "found results format {}, but this cachewave reads 1 to {FORMAT_VERSION}",
            study.version
        )));
    }
    Folder::claim(path)?.amend(&|file| !file.starts_with("figures"), |draft| {
        cachewave_report::write_study(draft, &study).map_err(Error::writing(draft))
    })
}

/// Why a series or a claim has no value.
#[derive(Clone, Debug)]
pub enum Lack {
    /// These runs cannot give it, for this reason, which the reader is told.
    Unavailable(String),
    /// The study cannot go on.
    Fault(Error),
}

impl From<Error> for Lack {
    fn from(error: Error) -> Self {
        Self::Fault(error)
    }
}

/// A mistake in a study's own file.
fn mistake(what: impl std::fmt::Display) -> Error {
    Error::Failed(format!("the study's definition is wrong: {what}"))
}
