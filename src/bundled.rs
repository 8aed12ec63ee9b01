//! The scenarios inside the binary.

use std::path::Path;

use cachewave_params::suggestion;
use cachewave_runner::{Error, load_scenario};
use cachewave_scenario::{Document, ScenarioError, paths};

macro_rules! scenarios {
    ($folder:literal: $($name:literal)*) => { &[$(($name, include_str!(concat!("../", $folder, "/", $name, ".toml")))),*] };
}

/// Each one's name and text. Its first line says what it is.
pub type Scenarios = &'static [(&'static str, &'static str)];

/// These names mean the bundled scenario even beside a file `NAME.toml`. All others yield to such a file, so that a
/// new scenario never takes over a name that a user's script relies on.
const FIRST: Scenarios = scenarios!["scenarios": "tree" "ten-hops" "one-link" "grid" "failover" "local-line" "social-line" "spectrum" "encounters" "waypoint" "crowd"];
const LATER: Scenarios = scenarios!["scenarios": "bottleneck" "diamond" "wifi" "mesh" "roadside" "town"];

/// One for each of ndnSIM's examples.
pub const NDNSIM: Scenarios = scenarios!["scenarios/ndnsim":
    "ndn-congestion-alt-topo-plugin" "ndn-congestion-topo-plugin" "ndn-custom-apps" "ndn-cxx-simple"
    "ndn-different-strategy-per-prefix" "ndn-grid" "ndn-grid-multiple-strategies" "ndn-grid-topo-plugin"
    "ndn-grid-topo-plugin-loss" "ndn-grid-topo-plugin-red-queues" "ndn-lfid" "ndn-load-balancer"
    "ndn-simple" "ndn-simple-for-nrt-helper" "ndn-simple-mpi" "ndn-simple-wifi" "ndn-simple-with-content-freshness"
    "ndn-simple-with-link-failure" "ndn-simple-with-pcap" "ndn-tree-app-delay-tracer" "ndn-tree-cs-tracers"
    "ndn-tree-tracers" "ndn-tree-with-l2tracer" "ndn-triangle-calculate-routes" "ndn-zipf-mandelbrot"
];

pub fn own() -> impl Iterator<Item = &'static (&'static str, &'static str)> {
    FIRST.iter().chain(LATER)
}

pub fn names() -> impl Iterator<Item = &'static str> {
    own().chain(NDNSIM).map(|&(name, _)| name)
}

pub fn text(name: &str) -> Option<&'static str> {
    own().chain(NDNSIM).find(|(known, _)| *known == name).map(|(_, text)| *text)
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
    let yields = FIRST.iter().all(|(known, _)| *known != name);
    match (is_file(given), find(&name)) {
        (true, _) => load_scenario(given),
        (false, _) if yields && is_file(&with_extension) => load_scenario(&with_extension),
        (false, Some(document)) => Ok(document?),
        (false, None) => {
            let near = suggestion(&name, names());
            Err(Error::BadInput(format!(
                "{name}: there is no such file, and no bundled scenario of that name{near}"
            )))
        }
    }
}
