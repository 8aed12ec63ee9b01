//! The scenarios inside the binary.

use std::path::Path;

use cachewave_params::suggestion;
use cachewave_runner::{Error, load_scenario};
use cachewave_scenario::{Document, ScenarioError, paths};

macro_rules! scenarios {
    ($($name:literal)*) => { [$(($name, include_str!(concat!("../scenarios/", $name, ".toml")))),*] };
}

/// Each one's name and text. Its first line says what it is.
pub const ALL: &[(&str, &str)] = &scenarios!["tree" "ten-hops" "one-link" "grid" "failover" "local-line" "social-line" "spectrum" "encounters" "waypoint" "crowd"];

pub fn text(name: &str) -> Option<&'static str> {
    ALL.iter().find(|(known, _)| *known == name).map(|(_, text)| *text)
}

pub fn find(name: &str) -> Option<Result<Document, ScenarioError>> {
    text(name).map(|text| Document::parse(name, text, Path::new(".")))
}

/// The file at `given`, or else the bundled scenario of that name.
pub fn open(given: &Path) -> Result<Document, Error> {
    let name = given.to_string_lossy();
    // A folder of results may well have the scenario's name.
    let is_file = |path: &Path| paths::on_disk(path).metadata().is_ok_and(|found| !found.is_dir());
    let with_extension = Path::new(&format!("{name}.toml")).to_owned();
    match (is_file(given), find(&name)) {
        (true, _) => load_scenario(given),
        (false, Some(document)) => Ok(document?),
        (false, None) if is_file(&with_extension) => load_scenario(&with_extension),
        (false, None) => {
            let near = suggestion(&name, ALL.iter().map(|(known, _)| *known));
            Err(Error::BadInput(format!(
                "{name}: there is no such file, and no bundled scenario of that name{near}"
            )))
        }
    }
}
