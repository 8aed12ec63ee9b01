//! The record of which files in a result folder cachewave wrote, and with what in them.

use std::collections::BTreeMap;
use std::fs;
use std::io;
use std::path::{Component, Path, PathBuf};

use cachewave_world::checksum;
use serde_json::Value;

use crate::manifest::MANIFEST;

/// The names, one a line.
pub const LIST: &str = ".cachewave-files";
/// Their checksums. The first release wrote none.
pub const SUMS: &str = ".cachewave-sums";

/// Each file, with its checksum where that is known. None lies outside the folder.
#[derive(Default)]
pub struct Ledger(BTreeMap<PathBuf, Option<String>>);

impl Ledger {
    /// The ledger of `folder`, which is empty if it has none.
    pub fn read(folder: &Path) -> Self {
        let [list, sums] = [LIST, SUMS].map(|name| fs::read_to_string(folder.join(name)).unwrap_or_default());
        let sums: BTreeMap<&str, &str> =
            sums.lines().filter_map(|line| line.split_once("  ")).map(|(sum, name)| (name, sum)).collect();
        let is_inside =
            |name: &&str| Path::new(name).components().all(|part| matches!(part, Component::Normal(_)));
        let names = list.lines().filter(|name| !name.is_empty() && *name != SUMS).filter(is_inside);
        Self(names.map(|name| (name.into(), sums.get(name).map(|&sum| sum.to_owned()))).collect())
    }

    /// Writes the ledger of the files `names` in `draft`, and of the `earlier` ones for which `stays` holds.
    pub fn write(
        draft: &Path,
        names: &[PathBuf],
        earlier: Self,
        stays: &dyn Fn(&Path) -> bool,
    ) -> io::Result<()> {
        let mut files = earlier.0;
        files.retain(|name, _| stays(name));
        for name in names {
            files.insert(name.clone(), Some(sum(draft, name)?));
        }
        let sums =
            files.iter().filter_map(|(name, sum)| Some(format!("{}  {}\n", sum.as_ref()?, name.display())));
        fs::write(draft.join(SUMS), sums.collect::<String>())?;
        // Listed, so that a release which keeps no checksums removes them with the files that they are of.
        files.insert(SUMS.into(), None);
        fs::write(
            draft.join(LIST),
            files.keys().map(|name| format!("{}\n", name.display())).collect::<String>(),
        )
    }

    pub fn names(&self) -> impl Iterator<Item = &Path> {
        self.0.keys().map(PathBuf::as_path)
    }

    pub fn lists(&self, name: &Path) -> bool {
        self.0.contains_key(name)
    }

    pub fn sum_of(&self, name: &Path) -> Option<&str> {
        self.0.get(name)?.as_deref()
    }
}

/// The checksum of the file `name` in `folder`. A manifest's timing is left out, so that two equal sweeps
/// give folders that differ in nothing else.
pub fn sum(folder: &Path, name: &Path) -> io::Result<String> {
    let path = folder.join(name);
    if name == MANIFEST
        && let Ok(Value::Object(mut manifest)) = serde_json::from_slice(&fs::read(&path)?)
    {
        manifest.shift_remove("timing");
        return Ok(checksum::of_text(&Value::Object(manifest).to_string()));
    }
    checksum::of_path(&path)
}
