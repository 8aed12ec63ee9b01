//! Finding a study's data set, or what stands in for it.

use std::fs;
use std::path::{self, Path, PathBuf};

use cachewave_formats::detect;
use cachewave_runner::{Error, Folder};

use super::plan::DataSet;
use super::rides::City;
use super::{Bundled, Request};

/// Deep enough for an unpacked archive in a folder of data sets.
const DEEPEST: usize = 8;
/// The folder within a study's, and the one within that which holds nothing but taxis.
const GENERATED: [&str; 2] = ["generated", "cabs"];

/// Where the experiments that need data get it.
pub enum Supply<'a> {
    NotNeeded,
    Given(&'a DataSet, PathBuf),
    Generated(&'a DataSet, &'a City, PathBuf),
    Missing(&'a DataSet),
}

impl<'a> Supply<'a> {
    pub fn find(study: &'a Bundled, request: &Request<'_>) -> Result<Self, Error> {
        let Some(set) = &study.plan.data else {
            if request.data.is_some() {
                tracing::warn!("{} needs no data set, so --data is not used", study.name);
            }
            return Ok(Self::NotNeeded);
        };
        Ok(match (request.data, &set.generated) {
            (Some(given), _) => Self::Given(set, locate(set, given, request.quick)?),
            (None, Some(city)) => {
                let out = path::absolute(request.out).map_err(Error::writing(request.out))?;
                Self::Generated(set, city, out.join(GENERATED[0]).join(GENERATED[1]))
            }
            (None, None) => Self::Missing(set),
        })
    }

    /// Writes the generated rides, if they are used. They stay, so that requests can be traced.
    pub fn prepare(&self, request: &Request<'_>) -> Result<(), Error> {
        let Self::Generated(_, city, _) = self else { return Ok(()) };
        Folder::claim(&request.out.join(GENERATED[0]))?.replace(|draft| {
            city.write(&draft.join(GENERATED[1]), request.seed.unwrap_or(1)).map_err(Error::writing(draft))
        })
    }

    /// What the reader must know about the data.
    pub fn note(&self) -> Option<String> {
        let advice = |set: &DataSet| format!("Get {} from {}, and give --data DIR.", set.name, set.source);
        match self {
            Self::NotNeeded => None,
            Self::Given(set, path) => Some(format!(
                "The data is {}, taken to be {} from {}.",
                path.file_name().unwrap_or_default().display(),
                set.name,
                set.source
            )),
            Self::Generated(set, city, _) => Some(format!(
                "This ran on generated rides, not on real taxis: a scale model of {} cabs for {} days. Its levels \
                 are not compared with the paper's. {}",
                city.cabs,
                city.days,
                advice(set)
            )),
            Self::Missing(set) => {
                Some(format!("The figures that need a data set were left out. {}", advice(set)))
            }
        }
    }
}

fn locate(set: &DataSet, given: &Path, quick: bool) -> Result<PathBuf, Error> {
    let at_fault = |cause: String| Error::BadInput(format!("--data {}: {cause}", given.display()));
    let root = given.canonicalize().map_err(|error| at_fault(error.to_string()))?;
    let mut found = Vec::new();
    search(set, &root, 0, &mut found);
    // The largest is the whole set and not a sample. Among equals, the first by name.
    let Some((size, path)) = found.into_iter().min_by_key(|(size, path)| (u64::MAX - size, path.clone()))
    else {
        return Err(at_fault(format!("did not find {} there; the source is {}", set.name, set.source)));
    };
    if !quick && size < set.fewest_cabs as u64 {
        return Err(at_fault(format!("found {size} taxis, but a full run needs {}", set.fewest_cabs)));
    }
    Ok(path)
}

/// Adds each copy of the set at or under `path`, with its taxis or its bytes.
fn search(set: &DataSet, path: &Path, depth: usize, found: &mut Vec<(u64, PathBuf)>) {
    let is_folder_of_cabs = set.fewest_cabs > 0;
    let has_format = || detect(path).is_ok_and(|format| format.name() == set.format);
    let Ok(entries) = fs::read_dir(path) else {
        if !is_folder_of_cabs && path.is_file() && has_format() {
            found.push((path.metadata().map_or(0, |file| file.len()), path.to_owned()));
        }
        return;
    };
    let named = |path: &Path, start: &str| {
        path.file_name().is_some_and(|name| name.to_string_lossy().starts_with(start))
    };
    let entries: Vec<PathBuf> =
        entries.flatten().map(|entry| entry.path()).filter(|path| !named(path, ".")).collect();
    let cabs = entries.iter().filter(|path| named(path, "new_") && path.is_file()).count();
    // Rides that a study generated must never pass for real ones.
    if is_folder_of_cabs && cabs > 0 && !path.ends_with(PathBuf::from_iter(GENERATED)) && has_format() {
        found.push((cabs as u64, path.to_owned()));
    }
    // Links within the folder could form a loop, which the limit on depth ends.
    for entry in entries.iter().filter(|path| depth < DEEPEST && !named(path, "new_")) {
        search(set, entry, depth + 1, found);
    }
}
