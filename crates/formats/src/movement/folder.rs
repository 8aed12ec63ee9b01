//! A folder with a file of positions for each node, or a folder of them for each.

use std::fs;
use std::path::{Path, PathBuf};

use super::tracks::{TrackSet, overlap};
use super::{Format, Options, Positions, add_positions, cabspotting, format_of};
use crate::InputError;
use crate::error::listed;
use crate::names::natural_order;
use crate::notes::Notes;
use crate::table::{Layout, is_time};
use crate::text::Head;

/// GeoLife's files lie this deep in its download: `Data/000/Trajectory`.
const DEPTH: usize = 3;
/// A folder's format shows in so many of its files, or not at all.
const TRIED_FILES: usize = 50;

impl Format {
    /// Whether several such files make one set of nodes.
    pub(super) fn fills_folders(self) -> bool {
        matches!(
            self,
            Self::Cabspotting
                | Self::PositionCsv
                | Self::Gpx
                | Self::Geolife
                | Self::TDrive
                | Self::RomeTaxis
        )
    }
}

fn name_of(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// A file's name in its two parts, without the ending of a compressed one.
fn stem_and_ending(path: &Path) -> (String, String) {
    let name = name_of(path);
    let name = name.strip_suffix(".gz").or(name.strip_suffix(".zst")).unwrap_or(&name);
    let (stem, ending) = name.rsplit_once('.').unwrap_or((name, ""));
    (stem.to_owned(), ending.to_lowercase())
}

/// The node of a file that names none. GeoLife keeps a person's files in `NAME/Trajectory`.
pub(super) fn node_of(file: &Path) -> String {
    let whole = std::path::absolute(file).unwrap_or_else(|_| file.to_owned());
    let person = whole.parent().filter(|folder| name_of(folder) == "Trajectory").and_then(Path::parent);
    person.map_or_else(|| stem_and_ending(file).0, name_of)
}

/// The visible files in `folder`, its own before those further down.
fn files_in(folder: &Path, depth: usize) -> Result<Vec<PathBuf>, InputError> {
    let unreadable = |error: std::io::Error| InputError::new(folder, format!("cannot be read: {error}"));
    let entries = fs::read_dir(folder).map_err(unreadable)?.map(|entry| Ok(entry?.path()));
    let mut paths = entries.collect::<Result<Vec<_>, _>>().map_err(unreadable)?;
    paths.retain(|path| !name_of(path).starts_with('.') && name_of(path) != "__MACOSX");
    paths.sort_by(|a, b| natural_order(&name_of(a), &name_of(b)));
    let (folders, mut files): (Vec<_>, Vec<_>) = paths.into_iter().partition(|path| path.is_dir());
    for folder in folders.iter().filter(|_| depth < DEPTH) {
        files.append(&mut files_in(folder, depth + 1)?);
    }
    Ok(files)
}

fn own_format(file: &Path) -> Option<Format> {
    format_of(&Head::read(file).ok()?).ok().filter(|format| format.fills_folders())
}

/// The format of the files in `folder`.
pub(crate) fn format_in(folder: &Path) -> Result<Format, InputError> {
    let mut files = files_in(folder, 0)?;
    // Whatever else lies beside Cabspotting's files does not count.
    files.sort_by_key(|file| !name_of(file).starts_with("new_"));
    match files.iter().take(TRIED_FILES).find_map(|file| own_format(file)) {
        Some(format) => Ok(format),
        None => cabspotting::cab_files(folder, &mut Notes::default()).map(|_| Format::Cabspotting),
    }
}

/// Whether a file is a table of figures, as notes and empty files are not.
fn holds_figures(file: &Path) -> bool {
    match Head::read(file) {
        Ok(head) => {
            Layout::sniff(&head, |_| false).mostly(|row| row.iter().filter(|cell| is_time(cell)).count() >= 2)
        }
        // A damaged file is for the reader to refuse.
        Err(error) => !error.message.contains("is empty"),
    }
}

pub(super) fn read(folder: &Path, format: Format, options: &Options) -> Result<Positions, InputError> {
    let mut set = TrackSet::new(Notes::default());
    let members = with_nodes(folder, members_of(folder, format, &mut set.notes)?, format);
    // In these, a file holds one node, so those that `first` leaves out need no reading.
    let is_one_node = matches!(format, Format::Gpx | Format::Geolife | Format::TDrive);
    let kept = options.first.filter(|_| is_one_node).unwrap_or(usize::MAX);
    let nodes = members.chunk_by(|a, b| a.0 == b.0);
    set.notes.count("nodes left out by `first`", nodes.clone().count().saturating_sub(kept) as u64);
    for files in nodes.take(kept) {
        let (node, mut ends) = (&files[0].0, vec![set.fixes_of(&files[0].0).len()]);
        for (_, file) in files {
            add_positions(&Head::read(file)?, format, Some(node), &mut set, options)?;
            ends.push(set.fixes_of(node).len());
        }
        let overlaps = overlap(ends.windows(2).map(|bounds| &set.fixes_of(node)[bounds[0]..bounds[1]]));
        if overlaps && format != Format::Geolife {
            let names = listed(files.iter().filter_map(|(_, file)| file.strip_prefix(folder).ok()?.to_str()));
            let expected = "a file for each node, or a folder for each whose files follow each other";
            return Err(InputError::new(
                folder,
                format!("found {names}, which overlap in time, expected {expected}"),
            ));
        }
        set.notes.count("people with trajectories that overlap in time, which were merged", overlaps.into());
    }
    set.finish(folder, format, options)
}

/// The files that hold positions. One that is like those in `format` must be read as they are, so that a fault in
/// it is refused and not passed over.
fn members_of(folder: &Path, format: Format, notes: &mut Notes) -> Result<Vec<PathBuf>, InputError> {
    let files = files_in(folder, 0)?;
    let is_told = |file: &PathBuf| own_format(file) == Some(format);
    let first_files = || files.iter().take(TRIED_FILES);
    let sample =
        first_files().find(|file| is_told(file)).or_else(|| first_files().find(|file| holds_figures(file)));
    let ending = sample.map(|file| stem_and_ending(file).1);
    let has_own_ending = matches!(format, Format::Gpx | Format::Geolife);
    let is_alike =
        |file: &PathBuf| Some(stem_and_ending(file).1) == ending && (has_own_ending || holds_figures(file));
    let (members, others): (Vec<PathBuf>, Vec<PathBuf>) =
        files.iter().cloned().partition(|file| is_alike(file) || is_told(file));
    if !others.is_empty() {
        let names: Vec<String> = others.iter().map(|file| name_of(file)).collect();
        let names = listed(names.iter().map(String::as_str));
        notes.say(format!("files without positions, skipped: {} ({names})", others.len()));
    }
    Ok(members)
}

/// The files in the order of their nodes. Where they lie in several folders, each of those is one node's.
fn with_nodes(folder: &Path, files: Vec<PathBuf>, format: Format) -> Vec<(String, PathBuf)> {
    let by_folder = files.iter().any(|file| file.parent() != files[0].parent()) && format != Format::TDrive;
    let node = |file: &Path| {
        let own = file.parent().filter(|own| by_folder && *own != folder && name_of(own) != "Trajectory");
        own.map_or_else(|| node_of(file), name_of)
    };
    let mut named: Vec<(String, PathBuf)> = files.into_iter().map(|file| (node(&file), file)).collect();
    named.sort_by(|a, b| natural_order(&a.0, &b.0));
    named
}
