//! Joining the shards of a sweep.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::aggregate::aggregate;
use crate::publish::{SHARD_RUNS, count_by_point, write_results};
use crate::queue::RunId;
use crate::{Decorate, Error, Folder, Holding, Job, Manifest, Parts, Published, Shard, Stored, store};

/// Joins `shards` into the folder `out`, which gets the same figures as one plain run.
pub fn merge(
    shards: &[PathBuf],
    out: &Path,
    parts: &Parts,
    decorate: Decorate<'_>,
) -> Result<Published, Error> {
    let manifests = check(shards)?;
    if let Some(shard) = shards.iter().find(|shard| shard.canonicalize().ok() == out.canonicalize().ok()) {
        return Err(Error::BadInput(format!(
            "{} is one of the shards; choose another folder with --out",
            shard.display()
        )));
    }
    let whole = Holding::Whole(Some(manifests[0].fingerprint.clone()));
    Folder::check(out, &whole)?;
    let mut files: BTreeMap<RunId, PathBuf> = BTreeMap::new();
    for (path, manifest) in shards.iter().zip(&manifests) {
        let found = store::runs_in(&path.join(SHARD_RUNS));
        let expected: u64 = manifest.replications.iter().sum();
        if found.len() as u64 != expected {
            return Err(Error::BadInput(format!(
                "{} holds {} of its {expected} runs; run that shard again",
                path.display(),
                found.len()
            )));
        }
        files.extend(found);
    }
    let mut manifest = manifests[0].clone();
    let mut job = Job::unchecked(manifest.source.clone(), parts)?;
    job.notes.clone_from(&manifest.notes);
    let ids: Vec<RunId> = files.keys().copied().filter(|&(point, _)| point < job.points()).collect();
    (manifest.shard, manifest.replications) = (None, count_by_point(&ids, job.points()));
    let expected =
        |point: usize| manifests.iter().filter_map(|shard| shard.replications.get(point)).sum::<u64>();
    if let Some(point) =
        (0..job.points()).find(|&point| manifest.replications[point] != expected(point).max(job.replications))
    {
        return Err(Error::BadInput(format!(
            "the shards' run files do not add up for point {point}; some were renamed or copied"
        )));
    }
    manifest.timing.wall_s = manifests.iter().map(|shard| shard.timing.wall_s).sum();
    let mut outcome = aggregate(&job, &ids, |id| store::read(&files[&id]).map_err(Error::BadInput))?;
    // The figures need no input files, so a merge on a machine that lacks them only goes without diagrams.
    if let Ok(mut job) = Job::of_stored(&Stored::open(&shards[0])?, &manifest, parts, None) {
        if job.files.len() == manifest.inputs.len() {
            // The shards may have been brought here without their inputs.
            manifest
                .inputs
                .iter_mut()
                .zip(job.files.values())
                .for_each(|(input, found)| input.path.clone_from(found));
        }
        job.nodes = outcome.results.points[0].mean("nodes").map_or(0, |nodes| nodes as u32);
        if manifest.has_current_rules() {
            outcome.details.showcase = job.cheap_showcase(&outcome)?;
        } else {
            let stored = files.get(&(0, 0)).and_then(|file| store::read(file).ok()).map(|run| run.metrics);
            job.compared_showcase(stored, &outcome.results, &mut outcome.details)?;
        }
    }
    Folder::claim_for(out, &whole)?
        .replace(|draft| write_results((draft, out), &outcome, &manifest, decorate))?;
    Ok(Published { manifest, outcome: Some(outcome) })
}

/// The manifests, if `paths` are each shard of one sweep exactly once.
fn check(paths: &[PathBuf]) -> Result<Vec<Manifest>, Error> {
    let refuse = |message: String| Err(Error::BadInput(message));
    let manifests = paths.iter().map(|path| Stored::open(path)?.manifest()).collect::<Result<Vec<_>, _>>()?;
    let mut shards: Vec<(&Path, Shard, &str)> = Vec::new();
    for (path, manifest) in paths.iter().zip(&manifests) {
        let Some(shard) = manifest.shard else {
            return refuse(format!("{} is a whole result, not a shard", path.display()));
        };
        shards.push((path, shard, &manifest.fingerprint));
    }
    // The sweep that most of them belong to is taken to be the one meant.
    let mut sweeps: BTreeMap<(&str, u64), usize> = BTreeMap::new();
    shards
        .iter()
        .for_each(|&(_, shard, fingerprint)| *sweeps.entry((fingerprint, shard.count)).or_default() += 1);
    let Some(&(model, Shard { count, .. }, meant)) =
        shards.iter().rev().max_by_key(|(_, shard, fingerprint)| sweeps[&(*fingerprint, shard.count)])
    else {
        return refuse("there are no shards to merge".to_owned());
    };
    let mut owners: BTreeMap<u64, &Path> = BTreeMap::new();
    for &(path, shard, fingerprint) in &shards {
        let (name, model) = (path.display(), model.display());
        if fingerprint != meant {
            return refuse(format!(
                "{name} is foreign: its scenario, seed, inputs, release or rules of the model differ from those of {model}"
            ));
        }
        if shard.count != count {
            return refuse(format!("{name} is foreign: it is shard {shard}, and {model} is one of {count}"));
        }
        if let Some(first) = owners.insert(shard.index, path) {
            return refuse(format!("shard {shard} is given twice: as {} and as {name}", first.display()));
        }
    }
    let missing: Vec<String> = (1..=count)
        .filter(|index| !owners.contains_key(index))
        .take(50)
        .map(|index| format!("{index}/{count}"))
        .collect();
    if !missing.is_empty() {
        return refuse(format!("missing: shard {}", missing.join(", shard ")));
    }
    Ok(manifests)
}
