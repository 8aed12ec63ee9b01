//! Which of the runs that interrupted sweeps have saved in a result folder can be used again.

use std::fs;
use std::path::{Path, PathBuf};

use cachewave_world::checksum;

use crate::manifest::{Input, RULES};
use crate::queue::Queue;
use crate::{Error, Job, Shard, store};

/// What each part of a key stands for.
const DIFFERENCES: [&str; 3] = [
    "another scenario, setting or seed",
    "other input files",
    "another build of the program or of its parts",
];

/// The name of the folder for the runs of `job`. Its parts tell why those in another do not fit.
fn key(job: &Job<'_>, inputs: &[Input]) -> String {
    let parts = [
        job.document.meaning(),
        inputs.iter().map(|input| input.sha256.as_str()).collect(),
        format!("{} {RULES} {}", env!("CARGO_PKG_VERSION"), job.parts.build()),
    ];
    parts.map(|part| checksum::of_text(&part)[..16].to_owned()).join("-")
}

/// The folder within `all` in which `job` saves its runs. Warns of the saved runs that it has no use for.
pub fn open(all: &Path, job: &Job<'_>, inputs: &[Input], shard: Option<Shard>) -> Result<PathBuf, Error> {
    let (key, queue) = (key(job, inputs), Queue::new(job, shard));
    for sweep in fs::read_dir(all).into_iter().flatten().flatten() {
        let (other, runs) = (sweep.file_name().to_string_lossy().into_owned(), store::runs_in(&sweep.path()));
        let unused = runs.iter().filter(|(id, _)| other != key || !queue.owns(*id)).count();
        if unused > 0 {
            tracing::warn!(
                "the saved runs of an interrupted sweep, {unused} in all, come from {} and are not used. They are dropped \
                 when this one finishes; to carry on from them, stop it and choose another folder with --out",
                difference(&key, &other)
            );
        }
    }
    let own = all.join(key);
    fs::create_dir_all(&own).map_err(Error::writing(&own))?;
    Ok(own)
}

fn difference(key: &str, other: &str) -> String {
    if key == other {
        return "outside this shard".to_owned();
    }
    if key.len() != other.len() {
        return "another release".to_owned();
    }
    let parts = key.split('-').zip(other.split('-')).zip(DIFFERENCES);
    parts.filter(|((ours, theirs), _)| ours != theirs).map(|(_, what)| what).collect::<Vec<_>>().join(" and ")
}
