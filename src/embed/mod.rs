//! What a binding for another language needs of this crate. It is no part of the public interface.

mod simulation;

use std::borrow::Cow;
use std::path::Path;

use cachewave_results::Journey;
use cachewave_runner::{Error, FirstWorlds, Job, Parts, Progress, Settings, Stored};
use cachewave_scenario::{Document, setting_value};
use clap::{Args, Command, FromArgMatches};
use serde_json::Value;

pub use crate::bundled::open;
pub use crate::cli::main;
use crate::cli::summary::{self, Summary};
use crate::cli::{report, trace};
pub use simulation::{Heard, Simulation};

/// The names of parts that nobody's own may have.
pub mod released {
    pub use crate::released::*;
}

/// Sets a dotted key to `value`, as the `--set` that a user would have typed for it.
pub fn set(document: &mut Document, key: &str, value: &Value) -> Result<(), Error> {
    let text = match value {
        Value::Null => "null".to_owned(),
        Value::String(text) if setting_value(text.trim()) == *value => text.clone(),
        _ => toml::Value::try_from(value)
            .map_err(|_| Error::BadInput(format!("{key}: a list cannot hold a null, nor a setting a number so large: {value}. To sweep a key against its absence, \
                 sweep whole tables")))?
            .to_string(),
    };
    Ok(document.set(key, &text)?)
}

/// Checks a scenario, and logs what is worth knowing before it runs.
fn prepare<'a>(
    document: Document,
    parts: Cow<'a, Parts>,
    carried: Option<&Path>,
) -> Result<(Job<'a>, FirstWorlds), Error> {
    let (job, worlds) = Job::prepare_carrying(document, parts, carried)?;
    job.notes.iter().for_each(|note| tracing::warn!("{note}"));
    Ok((job, worlds))
}

/// Does what `cachewave run --quiet` does. Inputs in the folder `carried` are kept with the results.
pub fn run(
    (document, carried): (Document, Option<&Path>),
    parts: &Parts,
    out: &Path,
    settings: &Settings,
    progress: &dyn Progress,
) -> Result<(), Error> {
    let (job, worlds) = prepare(document, Cow::Borrowed(parts), carried)?;
    let published = job.run_into(worlds, out, settings, progress, &report::write)?;
    published.outcome.iter().for_each(|outcome| summary::warn(&outcome.results));
    Ok(())
}

/// The table that was printed for the results in `folder`.
pub fn summary(folder: &Path) -> Result<Summary, Error> {
    let stored = Stored::open(folder)?;
    let title = stored.details().map(|details| details.title).unwrap_or_default();
    Ok(summary::table(&title, &stored.results()?, &[]))
}

/// The requests that `cachewave trace` shows for these `arguments`, each with its text.
pub fn trace(parts: &Parts, arguments: &[String]) -> Result<Vec<(Journey, String)>, Error> {
    let command = trace::Trace::augment_args(Command::new("trace").no_binary_name(true));
    let chosen =
        command.try_get_matches_from(arguments).and_then(|found| trace::Trace::from_arg_matches(&found));
    let chosen = chosen.map_err(|error| {
        let text = error.to_string();
        Error::BadInput(
            text.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default().to_owned(),
        )
    })?;
    let with_text = |journey| {
        let text = trace::text(&journey);
        (journey, text)
    };
    Ok(chosen.find(parts)?.into_iter().map(with_text).collect())
}
