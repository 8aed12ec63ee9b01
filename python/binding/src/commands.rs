//! Whole commands: run, read, trace, and the command line itself.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use cachewave::units::Bits;
use cachewave::{Error, embed};
use cachewave_params::Leaf;
use cachewave_runner::{Job, Settings};
use cachewave_scenario::Document;
use pyo3::prelude::*;
use serde_json::Value;

use crate::errors::exception;
use crate::session::Session;

fn to_json(value: &impl serde::Serialize) -> Result<String, Error> {
    serde_json::to_string(value).map_err(|error| Error::Failed(error.to_string()))
}

/// A scenario with its settings, and the folder of the inputs that were made for it.
#[pyclass(module = "cachewave._engine")]
pub struct Scenario {
    pub document: Document,
    pub carried: Option<PathBuf>,
}

#[pymethods]
impl Scenario {
    /// A file or a bundled scenario; or, if there is a `text`, that under this `name`.
    #[new]
    fn new(py: Python<'_>, name: PathBuf, text: Option<&str>) -> PyResult<Self> {
        let document = match text {
            Some(text) => Document::parse(&name.to_string_lossy(), text, Path::new(".")).map_err(Error::from),
            None => embed::open(&name),
        };
        Ok(Self { document: document.map_err(|error| exception(py, error))?, carried: None })
    }

    fn set(&mut self, py: Python<'_>, key: &str, json: &str) -> PyResult<()> {
        let value = serde_json::from_str(json).map_err(|error| Error::BadInput(format!("{key}: {error}")));
        value
            .and_then(|value| embed::set(&mut self.document, key, &value))
            .map_err(|error| exception(py, error))
    }

    fn carry(&mut self, folder: PathBuf) {
        self.carried = Some(folder);
    }
}

#[pyfunction]
pub fn version() -> &'static str {
    env!("CARGO_PKG_VERSION")
}

#[pyfunction]
pub fn run(
    host: &Bound<'_, PyAny>,
    scenario: &Scenario,
    out: PathBuf,
    jobs: Option<usize>,
    memory: Option<String>,
) -> PyResult<()> {
    let memory = memory.map(|text| Bits::read(&Value::from(text))).transpose();
    let memory = memory.map_err(|cause| exception(host.py(), Error::BadInput(format!("memory: {cause}"))))?;
    let settings = Settings { jobs, memory: memory.map(|memory| memory.0 / 8), shard: None };
    let (session, parts) = Session::open(host)?;
    let (document, carried, progress) =
        (scenario.document.clone(), scenario.carried.clone(), session.clone());
    session.call_aside(host.py(), move || {
        embed::run((document, carried.as_deref()), &parts, &out, &settings, &*progress)
    })
}

/// The printed table, as JSON and as text.
#[pyfunction]
pub fn summary(py: Python<'_>, folder: PathBuf) -> PyResult<(String, String)> {
    let both = embed::summary(&folder).and_then(|summary| Ok((to_json(&summary)?, summary.to_string())));
    both.map_err(|error| exception(py, error))
}

/// A text as the CSV files have it.
#[pyfunction]
pub fn as_cell(text: &str) -> String {
    cachewave_formats::cell::as_text(text).into_owned()
}

/// A JSON list with each journey and its text.
#[pyfunction]
pub fn trace(host: &Bound<'_, PyAny>, arguments: Vec<String>) -> PyResult<String> {
    let (session, parts) = Session::open(host)?;
    session.call_aside(host.py(), move || to_json(&embed::trace(&parts, &arguments)?))
}

/// Gives the exit status. A part's exception is raised after the command's own message.
#[pyfunction]
pub fn command_line(host: &Bound<'_, PyAny>, arguments: Vec<OsString>) -> PyResult<u8> {
    let (session, parts) = Session::open(host)?;
    let status = session.call_aside(host.py(), move || Ok(embed::main(&parts, arguments)))?;
    session.unclaimed().map_or(Ok(status), Err)
}

/// A worker's life: it makes the `runs` of one job, and calls `say` with the share that is done and then with the run.
#[pyfunction]
pub fn work(host: &Bound<'_, PyAny>, order: &str, runs: &Bound<'_, PyAny>, say: Py<PyAny>) -> PyResult<()> {
    let (py, (session, parts)) = (host.py(), Session::open(host)?);
    let job = session.call(py, || Job::of_order(order, &parts))?;
    for run in runs.try_iter()? {
        let (point, replication) = run?.extract()?;
        let mut heartbeat = |share: Option<f64>| drop(Python::attach(|py| say.call1(py, (share,))));
        say.call1(py, (session.call(py, || to_json(&job.run(point, replication, &mut heartbeat)?))?,))?;
    }
    Ok(())
}
