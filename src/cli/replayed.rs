//! The flags of the commands that replay a run.

use std::path::PathBuf;

use cachewave_runner::{Error, Job, Manifest, Parts, Stored};
use clap::Args;

/// One run of a result folder.
#[derive(Args)]
pub struct Replayed {
    /// The point of the sweep, from 0
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub point: usize,
    /// The replication, from 0
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub replication: u64,
    /// Where the scenario's folder now is, if its input files have moved
    #[arg(long, value_name = "DIR")]
    scenario_dir: Option<PathBuf>,
}

impl Replayed {
    /// The job that made the folder `stored`, if that has this run.
    pub fn job<'a>(&self, stored: &Stored, manifest: &Manifest, parts: &'a Parts) -> Result<Job<'a>, Error> {
        self.check(manifest)?;
        Job::of_stored(stored, manifest, parts, self.scenario_dir.as_deref())
    }

    fn check(&self, manifest: &Manifest) -> Result<(), Error> {
        let (point, replication) = (self.point, self.replication);
        match manifest.replications.get(point) {
            None => Err(Error::BadInput(format!(
                "there is no point {point}: the sweep has {}, numbered from 0",
                manifest.replications.len()
            ))),
            Some(&count) if replication >= count && manifest.shard.is_none() => Err(Error::BadInput(
                format!("there is no replication {replication}: point {point} has {count}, numbered from 0"),
            )),
            _ => Ok(()),
        }
    }
}
