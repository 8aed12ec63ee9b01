//! Where a stored sweep's input files are, after the project or its results have moved.
//!
//! On disk, a manifest's paths are relative to its own folder. In memory they are absolute. Any file that has
//! the recorded checksum will do, so looking in further places can never give a wrong replay.

use std::collections::HashMap;
use std::fs;
use std::path::{self, Component, Path, PathBuf};

use cachewave_scenario::paths::on_disk;
use cachewave_world::checksum;

use crate::manifest::{Input, MANIFEST, STEERED};
use crate::{Error, Job, Manifest, Parts, Stored, json};

/// Says where the scenario's folder was, for results that are moved away from it.
const ORIGIN: &str = ".cachewave-origin";

impl Manifest {
    /// Writes it into the `draft` of the folder `out`.
    pub(crate) fn save(&self, draft: &Path, out: &Path) -> Result<(), Error> {
        let (mut portable, out) = (self.clone(), out.canonicalize().map_err(Error::writing(out))?);
        portable.change_paths(|path| {
            let relative = pathdiff::diff_paths(path, &out).unwrap_or_else(|| path.to_owned());
            match relative.to_string_lossy().replace(path::MAIN_SEPARATOR, "/") {
                text if text.is_empty() => ".".into(),
                text => text.into(),
            }
        });
        let file = Path::new(self.source.file());
        if file.is_absolute() {
            portable.source.rename(&file.file_name().unwrap_or_default().to_string_lossy());
        }
        if !self.inputs.is_empty() {
            let origin = format!("{}\n", self.source.folder().display());
            fs::write(draft.join(ORIGIN), origin).map_err(Error::writing(draft))?;
        }
        json::save(&draft.join(MANIFEST), &portable, 3)
    }

    /// Makes the paths absolute again, for a manifest that was read from `folder`.
    pub(crate) fn anchor(&mut self, folder: &Path) {
        let folder = folder.canonicalize().unwrap_or_else(|_| folder.to_owned());
        self.change_paths(|path| {
            let mut whole = folder.clone();
            for part in path.components() {
                match part {
                    Component::CurDir => {}
                    Component::ParentDir => drop(whole.pop()),
                    part => whole.push(part),
                }
            }
            whole
        });
    }

    fn change_paths(&mut self, change: impl Fn(&Path) -> PathBuf) {
        self.source.move_to(&change(self.source.folder()));
        self.inputs.iter_mut().for_each(|input| input.path = change(&input.path));
    }

    /// Each input as the scenario writes it, with its record.
    fn written_inputs(&self) -> Result<Vec<(PathBuf, &Input)>, Error> {
        let written = if self.inputs.is_empty() { Vec::new() } else { self.source.files()? };
        if written.len() == self.inputs.len() {
            return Ok(written.into_iter().zip(&self.inputs).collect());
        }
        // The first release recorded a file once, in however many ways the scenario spelt its path.
        let mut records = HashMap::new();
        let record = |path: PathBuf| {
            let whole = on_disk(&self.source.folder().join(&path));
            let whole = whole.canonicalize().unwrap_or_else(|_| whole.components().collect());
            let next = records.len().min(self.inputs.len() - 1);
            (path, &self.inputs[*records.entry(whole).or_insert(next)])
        };
        Ok(written.into_iter().map(record).collect())
    }
}

/// Where one input may be: the places that something points to, and then mere guesses.
type Places = (Vec<PathBuf>, Vec<PathBuf>);

impl<'a> Job<'a> {
    /// The job that `manifest` describes, if its inputs are unchanged and where its scenario says.
    pub fn of_manifest(manifest: &Manifest, parts: &'a Parts) -> Result<Self, Error> {
        Self::with_inputs_at(manifest, parts, |written, _| {
            (vec![manifest.source.folder().join(written)], Vec::new())
        })
    }

    /// The job of the folder `stored`, whose unchanged inputs are looked for in `scenario_folder` if that is
    /// given, and otherwise wherever a move may have taken them.
    pub fn of_stored(
        stored: &Stored,
        manifest: &Manifest,
        parts: &'a Parts,
        scenario_folder: Option<&Path>,
    ) -> Result<Self, Error> {
        let recorded = manifest.source.folder();
        let origin = fs::read_to_string(stored.path.join(ORIGIN)).ok();
        let origin = origin.as_deref().map(|text| Path::new(text.trim_end_matches(['\r', '\n'])));
        let nearby: Vec<PathBuf> =
            [stored.path.canonicalize(), path::absolute(&stored.path), std::env::current_dir()]
                .into_iter()
                .flatten()
                .collect();
        Self::with_inputs_at(manifest, parts, |written, input| {
            // The tail of the recorded path, under some folder: what is left of it after a move.
            let tails: Vec<&Path> =
                input.path.ancestors().skip(1).flat_map(|head| input.path.strip_prefix(head)).collect();
            let under = |folder: &Path| tails.iter().map(|tail| folder.join(tail)).collect::<Vec<_>>();
            match scenario_folder {
                Some(folder) if folder.join(written).is_file() && written.is_relative() => {
                    (vec![folder.join(written)], Vec::new())
                }
                Some(folder) => (vec![folder.join(written)], under(folder)),
                None => {
                    let folders = [Some(recorded), origin].into_iter().flatten();
                    let pointed =
                        [input.path.clone()].into_iter().chain(folders.map(|folder| folder.join(written)));
                    (
                        pointed.collect(),
                        nearby.iter().flat_map(|folder| folder.ancestors()).flat_map(under).collect(),
                    )
                }
            }
        })
    }

    fn with_inputs_at(
        manifest: &Manifest,
        parts: &'a Parts,
        places: impl Fn(&Path, &Input) -> Places,
    ) -> Result<Self, Error> {
        if manifest.is_steered {
            return Err(Error::BadInput(format!("there is nothing to replay: {STEERED}")));
        }
        let mut job = Self::unchecked(manifest.source.clone(), parts)?;
        for (written, input) in manifest.written_inputs()? {
            let (pointed, guessed) = places(&written, input);
            let existing = |place: &PathBuf| on_disk(place).canonicalize().ok();
            let mut candidates = pointed.iter().chain(&guessed).filter_map(existing);
            let Some(found) = candidates.find(|path| job.has_checksum(path, &input.sha256)) else {
                return Err(Error::BadInput(match pointed.iter().find_map(existing) {
                    Some(path) => format!(
                        "{} has changed since the run, so a replay would not show the same requests",
                        path.display()
                    ),
                    None => format!(
                        "{} is not there: it has moved or changed since the run; give the scenario's folder with --scenario-dir",
                        pointed[0].display()
                    ),
                }));
            };
            job.files.insert(written, found);
        }
        Ok(job)
    }

    fn has_checksum(&self, path: &Path, sha256: &str) -> bool {
        self.inputs.checksum(path).is_ok_and(|sum| sum == sha256)
            || path.is_dir() && checksum::of_top_level(path).is_ok_and(|sum| sum == sha256)
    }
}
