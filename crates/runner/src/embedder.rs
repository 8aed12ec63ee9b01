//! What changes when cachewave runs inside another program, such as Python's interpreter.

use std::path::PathBuf;

use cachewave_results::Run;
use cachewave_scenario::Document;
use serde::{Deserialize, Serialize};

use crate::{Error, Job, Parts};

/// The program around cachewave.
pub trait Embedder: Send + Sync {
    /// Text that differs whenever the code may, so that saved runs are not taken for those of other code.
    fn build(&self) -> String;

    /// The words that start the program again with its command line.
    fn command(&self) -> Vec<String>;

    /// Whether to give up. Every thread asks, after every thousand events or so.
    fn is_interrupted(&self) -> bool;

    /// Whether the scenario has named parts in the program's own language, whose code may change at any time.
    fn has_own_parts(&self) -> bool;

    /// Where the runs of a sweep go when several could be under way at once.
    fn placement(&self) -> Placement;

    /// Calls `run`, which makes one run on this thread.
    fn run_here(&self, run: &mut dyn FnMut());

    /// Has another process make a run, with [`Job::of_order`].
    fn run_elsewhere(
        &self,
        order: &str,
        point: usize,
        replication: u64,
        heartbeat: &mut dyn FnMut(Option<f64>),
    ) -> Result<Run, Error>;
}

/// Where runs go.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Placement {
    /// To threads of this process.
    Threads,
    /// To the calling thread, one after another.
    OneThread,
    /// To other processes.
    Elsewhere,
}

/// All that another process needs to know of a job that has been checked.
#[derive(Serialize, Deserialize)]
struct Order {
    document: Document,
    files: Vec<(PathBuf, PathBuf)>,
}

impl<'a> Job<'a> {
    pub(crate) fn order(&self) -> Result<String, Error> {
        let order =
            Order { document: self.document.clone(), files: self.files.clone().into_iter().collect() };
        serde_json::to_string(&order)
            .map_err(|error| Error::Failed(format!("cannot hand the scenario to another process: {error}")))
    }

    /// The job that another process has sent an `order` for.
    pub fn of_order(order: &str, parts: &'a Parts) -> Result<Self, Error> {
        let Order { document, files } = serde_json::from_str(order)
            .map_err(|error| Error::Failed(format!("the order is damaged: {error}")))?;
        let mut job = Self::unchecked(document, parts)?;
        job.files = files.into_iter().collect();
        Ok(job)
    }
}
