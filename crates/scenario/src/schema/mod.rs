//! The keys of a scenario. Their doc comments are the users' reference.

mod cache;
mod catalog;
mod forwarding;
mod links;
mod mobility;
mod radio;
mod run;
mod streets;
mod topology;
mod values;
mod workload;

use std::path::PathBuf;

use cachewave_params::{Count, NamedPart};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::Defaults;

pub use cachewave_params::NodeName;

pub use self::{
    cache::*, catalog::*, forwarding::*, links::*, mobility::*, radio::*, run::*, streets::*, topology::*,
    values::*, workload::*,
};

/// A cachewave scenario.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Scenario {
    /// The version of the scenario format.
    #[serde(default = "count::<1, 1, 1>")]
    pub version: Count<1, 1>,
    /// Whose defaults hold for the keys that are left out. The manifest shows what they come to.
    #[serde(default)]
    pub defaults: Defaults,
    /// How long to run, and how often.
    #[serde(default)]
    pub run: Run,
    /// The nodes and their links. It may be left out when a mobility trace gives the nodes.
    #[serde(default)]
    pub topology: Option<Topology>,
    /// Values for links to which the topology gives none.
    #[serde(default)]
    pub links: Links,
    /// The sizes of packets.
    #[serde(default)]
    pub packets: Packets,
    /// Links and nodes that fail.
    #[serde(default)]
    pub failures: Vec<Failure>,
    /// The contents under one prefix. Give a list of tables for several prefixes.
    #[serde(default)]
    pub catalog: Many<Catalog>,
    /// The caches. Give a list of tables for several kinds.
    #[serde(default)]
    pub cache: Many<Cache>,
    /// The users and their requests. Give a list of tables for several groups.
    #[serde(default)]
    pub workload: Many<Workload>,
    /// How Interests are forwarded.
    #[serde(default)]
    pub forwarding: Forwarding,
    /// Static routes, besides those of `forwarding.routes`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub routes: Vec<Route>,
    /// The regions that forwarding hints lead to.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub regions: Vec<Region>,
    /// Gives nodes radios. `[mobility]` implies it. Give a list of tables for several kinds.
    #[serde(default)]
    pub radio: Option<Many<Radio>>,
    /// Makes every radio transfer borrow a licensed channel.
    #[serde(default)]
    pub spectrum: Option<Spectrum>,
    /// How nodes move or meet. Give a list of tables for several groups.
    #[serde(default)]
    pub mobility: Option<Many<Mobility>>,
    /// Nodes that hold every content and may push some.
    #[serde(default)]
    pub access_points: Option<AccessPoints>,
    /// The fallback once patience, or without it the retries, have run out.
    #[serde(default)]
    pub cellular: Option<Cellular>,
    /// What the result files hold.
    #[serde(default)]
    pub results: Results,
    /// Observers that a program of your own has registered.
    #[serde(default)]
    pub observers: Vec<NamedPart>,
    /// Programs and controllers. Each is a name, or a table with `kind`, its parameters, and the `nodes` that it runs on or
    /// hears: by default all, access points included.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub programs: Vec<NamedPart>,
}

impl Scenario {
    /// Its `[mobility]` tables.
    pub fn movers(&self) -> &[Mobility] {
        self.mobility.as_ref().map_or(&[], |tables| &tables.0)
    }

    /// The path of each input file, in the order in which they are read.
    pub fn files_mut(&mut self) -> impl Iterator<Item = &mut PathBuf> {
        let topology =
            if let Some(Topology::File { path, .. }) = &mut self.topology { Some(path) } else { None };
        let mobility =
            self.mobility.iter_mut().flat_map(|tables| &mut tables.0).filter_map(Mobility::file_mut);
        let traces =
            self.workload.0.iter_mut().filter_map(|workload| Some(&mut workload.trace.as_mut()?.path));
        topology.into_iter().chain(mobility).chain(traces)
    }
}
