//! A scenario as written, with the settings and the sweep that change it.

use std::path::{Path, PathBuf};

use cachewave_formats::{InputError, text};
use cachewave_params::{Problem, from_value};
use indexmap::IndexSet;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::baseline::Axes;
use crate::keys::{self, Lines, Syntax, is_within};
use crate::{Baseline, Baselines, Scenario, ScenarioError, Sweep, defaults, json, paths, toml_text};

/// The newest scenario format that this release reads.
pub const FORMAT_VERSION: u64 = 1;

/// What reading and checking takes for each value in a long list, as measured.
const BYTES_PER_VALUE: f64 = 900.0;

/// A scenario's text and settings. It is stored in a manifest as just those.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "Source", into = "Source")]
pub struct Document {
    source: Source,
    base: Value,
    lines: Lines,
    sweep: Sweep,
    /// The sweep before any setting.
    written_sweep: Sweep,
    /// The keys that were swept before each setting.
    once_swept: Vec<String>,
    notes: Vec<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Source {
    file: String,
    folder: PathBuf,
    text: String,
    settings: Vec<(String, String)>,
}

impl TryFrom<Source> for Document {
    type Error = ScenarioError;

    fn try_from(source: Source) -> Result<Self, ScenarioError> {
        let mut document = Self::parse(&source.file, &source.text, &source.folder)?;
        source.settings.iter().try_for_each(|(key, value)| document.set(key, value))?;
        // A stored folder is relative to where it is stored, and not to the working folder.
        document.source.folder = source.folder;
        Ok(document)
    }
}

impl From<Document> for Source {
    fn from(document: Document) -> Self {
        document.source
    }
}

impl Document {
    /// Reads a TOML or JSON file, however it was saved.
    pub fn load(path: &Path) -> Result<Self, ScenarioError> {
        Self::load_if(path, |_| Ok(()))
    }

    /// The same, unless `admit` objects to the bytes of memory that its values will take.
    pub fn load_if(
        path: &Path,
        admit: impl FnOnce(f64) -> Result<(), String>,
    ) -> Result<Self, ScenarioError> {
        let path = &paths::on_disk(path);
        let decoded = text::read_to_string(path)?;
        let values = decoded.text.matches([',', '=', '[', '{']).count();
        admit(values as f64 * BYTES_PER_VALUE).map_err(|cause| InputError::new(path, cause))?;
        let mut document =
            Self::parse(&path.display().to_string(), &decoded.text, path.parent().unwrap_or(path))?;
        document.notes = decoded.notes;
        Ok(document)
    }

    /// Reads `text`. Messages call it `file`, and its paths are relative to `folder`.
    pub fn parse(file: &str, text: &str, folder: &Path) -> Result<Self, ScenarioError> {
        let parsed =
            if text.trim_start().starts_with('{') { json::parse(text) } else { toml_text::parse(text) };
        let (mut base, lines) =
            parsed.map_err(|Syntax { line, message }| ScenarioError::at(file, text, line, message))?;
        let swept = base.as_object_mut().and_then(|table| table.shift_remove("sweep"));
        let folder = if folder.as_os_str().is_empty() { Path::new(".") } else { folder };
        let folder = folder.canonicalize().unwrap_or_else(|_| folder.to_owned());
        let source = Source { file: file.to_owned(), folder, text: text.to_owned(), settings: Vec::new() };
        let (sweep, written_sweep) = Default::default();
        let mut document =
            Self { source, base, lines, sweep, written_sweep, once_swept: Vec::new(), notes: Vec::new() };
        // First of all, since a newer format may well have keys that this one lacks.
        check_version(&document.base)
            .and_then(|()| swept.map_or(Ok(()), |swept| document.sweep.add("", &swept)))
            .map_err(|problem| document.locate(0, &problem))?;
        document.written_sweep = document.sweep.clone();
        Ok(document)
    }

    /// Sets a dotted key to a TOML value, or else to `text` as a string. `null` removes the key.
    ///
    /// Setting a swept key removes that axis, and `sweep.KEY` adds or replaces one.
    pub fn set(&mut self, key: &str, text: &str) -> Result<(), ScenarioError> {
        let (key, text) = (key.trim().replace('"', ""), text.trim());
        let value = setting_value(text);
        self.source.settings.push((key.clone(), text.to_owned()));
        self.once_swept = self.ever_swept();
        if is_within(&key, "sweep") {
            let axis = key["sweep".len()..].trim_start_matches('.');
            if axis.is_empty() || value.is_null() {
                self.sweep.remove(axis);
            }
            let added = if value.is_null() { Ok(()) } else { self.sweep.add(axis, &value) };
            return added.map_err(|problem| self.locate(0, &problem));
        }
        let key = keys::as_written(&self.base, &key);
        self.sweep.remove(&key);
        match self.sweep.set_inside(&key, &value) {
            Ok(false) => {}
            done => return done.map(drop).map_err(|cause| self.locate(0, &Problem::new(key, cause))),
        }
        keys::set(&mut self.base, &key, &value).map_err(|cause| self.locate(0, &Problem::new(key, cause)))
    }

    fn ever_swept(&self) -> Vec<String> {
        let now = self.sweep.axes().iter().map(|(key, _)| key).filter(|key| !self.once_swept.contains(key));
        self.once_swept.iter().chain(now).cloned().collect()
    }

    /// A copy in which `key` has `value`, if there is a place for it.
    pub fn with(&self, key: &str, value: &Value) -> Option<Self> {
        let mut copy = self.clone();
        keys::set(&mut copy.base, key, value).ok().map(|()| copy)
    }

    /// The point that each is compared with, under `baseline`.
    pub fn baselines(&self, baseline: &Baseline) -> Baselines {
        let is_set = self.source.settings.iter().any(|(key, _)| is_within("results.baseline", key));
        let written = (!is_set).then_some(&self.written_sweep);
        Axes { sweep: &self.sweep, written, ever_swept: &self.ever_swept(), base: &self.base }
            .baselines(baseline)
    }

    /// The input files of all points as they are written, each once, in the order in which they are first read.
    pub fn files(&self) -> Result<Vec<PathBuf>, ScenarioError> {
        let mut files = IndexSet::new();
        for point in 0..self.sweep()?.points() {
            files.extend(self.scenario(point)?.files_mut().map(std::mem::take));
        }
        Ok(files.into_iter().collect())
    }

    /// What messages call it.
    pub fn file(&self) -> &str {
        &self.source.file
    }

    /// The folder that its paths are relative to.
    pub fn folder(&self) -> &Path {
        &self.source.folder
    }

    /// Makes its paths relative to another folder.
    pub fn move_to(&mut self, folder: &Path) {
        self.source.folder = folder.to_owned();
    }

    /// Makes messages call it `file`.
    pub fn rename(&mut self, file: &str) {
        file.clone_into(&mut self.source.file);
    }

    /// All that decides its results, as text: the same whatever its comments, layout and folder.
    pub fn meaning(&self) -> String {
        serde_json::json!([self.base, self.sweep.axes()]).to_string()
    }

    /// What reading it had to guess.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The sweep, which has one point if nothing is swept.
    pub fn sweep(&self) -> Result<&Sweep, ScenarioError> {
        self.sweep.check_size().map(|()| &self.sweep).map_err(|problem| self.locate(0, &problem))
    }

    fn value(&self, point: usize) -> Result<Value, Problem> {
        let mut value = self.base.clone();
        let mut swept: Vec<(String, Value)> = self.sweep.params(point).into_iter().collect();
        // A table first, and then the keys inside it.
        swept.sort_by_key(|(key, _)| key.matches('.').count());
        for (key, setting) in &swept {
            keys::set(&mut value, key, setting).map_err(|cause| Problem::new(key, cause))?;
        }
        keys::tidy(&mut value);
        defaults::fill_in(&mut value);
        Ok(value)
    }

    /// The scenario at one point of the sweep.
    pub fn scenario(&self, point: usize) -> Result<Scenario, ScenarioError> {
        let read = |value: Value| check_version(&value).and_then(|()| from_value(&value));
        self.value(point).and_then(read).map_err(|problem| self.locate(point, &problem))
    }

    /// `scenario` with every default filled in, and the sweep beside it.
    pub fn filled(&self, scenario: &Scenario) -> Value {
        let mut value = serde_json::json!(scenario);
        keys::tidy(&mut value);
        value["sweep"] = self.sweep.axes().iter().cloned().collect();
        value
    }

    /// Traces a problem at `point` to the setting, the swept value or the line that caused it.
    pub fn locate(&self, point: usize, problem: &Problem) -> ScenarioError {
        let key = keys::as_written(&self.value(point).unwrap_or_default(), &problem.key);
        let mut message = Problem::new(&key, &problem.message).to_string();
        let unnumbered = |key: &str| {
            key.split('.').filter(|part| part.parse::<usize>().is_err()).collect::<Vec<_>>().join(".")
        };
        let covers = |setter: &str| is_within(&key, setter) || is_within(&unnumbered(&key), setter);
        let made =
            |setter: &str| !key.is_empty() && !self.lines.contains_key(&key) && is_within(setter, &key);
        let blames = |setter: &str| {
            [setter, setter.trim_start_matches("sweep.")].into_iter().any(|s| covers(s) || made(s))
        };
        let mut axes = self.sweep.axes().iter().zip(self.sweep.positions(point)).rev();
        let line =
            if let Some((setter, text)) = self.source.settings.iter().rfind(|(setter, _)| blames(setter)) {
                message = format!("--set {setter}={text}: {message}");
                None
            } else if let Some(((axis, _), position)) = axes.find(|((axis, _), _)| blames(axis)) {
                self.line_of(&format!("sweep.{axis}.{position}"))
            } else {
                self.line_of(&key)
            };
        ScenarioError::at(&self.source.file, &self.source.text, line, message)
    }

    /// The line of `key`, or of the nearest table that holds it.
    fn line_of(&self, key: &str) -> Option<usize> {
        let parents = std::iter::successors(Some(key), |key| key.rsplit_once('.').map(|(parent, _)| parent));
        parents.into_iter().find_map(|key| self.lines.get(key).copied())
    }
}

/// A value from the command line: TOML, `null`, or else a plain string.
pub fn setting_value(text: &str) -> Value {
    let mut value = match toml_text::parse(&format!("value = {text}")) {
        Ok((mut table, _)) => table["value"].take(),
        Err(_) if text == "null" => Value::Null,
        Err(_) => text.into(),
    };
    keys::tidy(&mut value);
    value
}

fn check_version(scenario: &Value) -> Result<(), Problem> {
    match scenario.get("version").and_then(Value::as_u64) {
        Some(version) if version > FORMAT_VERSION => Err(Problem::new(
            "version",
            format!(
                "format {version} is newer than this cachewave, which reads up to {FORMAT_VERSION}; upgrade it"
            ),
        )),
        _ => Ok(()),
    }
}
