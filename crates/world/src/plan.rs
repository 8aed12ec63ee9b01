//! A scenario whose named parts have been looked up.

use std::path::{Path, PathBuf};

use cachewave_cache::eviction::{self, Evictions};
use cachewave_cache::insertion::{self, Insertions};
use cachewave_cache::{CacheInfo, Eviction, Insertion};
use cachewave_node::Strategy;
use cachewave_node::strategy::{self, Strategies, StrategyInfo};
use cachewave_params::{Factory, Problem};
use cachewave_scenario::{Radio, Reception, Scenario, paths};

use crate::error::{Built, refuse};
use crate::programs::Planned;
use crate::{Programs, Room, size};

/// The policies that scenarios can name.
#[derive(Clone)]
pub struct Policies {
    /// Eviction policies.
    pub evictions: Evictions,
    /// Insertion policies.
    pub insertions: Insertions,
    /// Forwarding strategies.
    pub strategies: Strategies,
    /// Programs and controllers. The built-in ones are written against the public interface, so they are added above it.
    pub programs: Programs,
}

impl Default for Policies {
    /// Those that come with cachewave.
    fn default() -> Self {
        Self {
            evictions: eviction::built_in(),
            insertions: insertion::built_in(),
            strategies: strategy::built_in(),
            programs: Programs::new("program"),
        }
    }
}

/// One point of a sweep, ready to be built for any replication.
pub struct Plan {
    /// The scenario, with its parts' defaults filled in.
    pub scenario: Scenario,
    /// The memory that its worlds must fit into; by default, any amount.
    pub room: Room,
    folder: PathBuf,
    pub(crate) evictions: Vec<Factory<CacheInfo, Box<dyn Eviction>>>,
    pub(crate) insertions: Vec<Factory<(), Box<dyn Insertion>>>,
    pub(crate) strategy: Factory<StrategyInfo, Box<dyn Strategy>>,
    /// One for each of `forwarding.choices`.
    pub(crate) choices: Vec<Factory<StrategyInfo, Box<dyn Strategy>>>,
    pub(crate) programs: Vec<Planned>,
}

impl Plan {
    /// Looks up the parts of `scenario`, whose paths are relative to `folder`.
    pub fn new(mut scenario: Scenario, folder: &Path, policies: &Policies) -> Result<Self, Problem> {
        let (mut evictions, mut insertions) = (Vec::new(), Vec::new());
        for (index, cache) in scenario.cache.0.iter_mut().enumerate() {
            let at =
                |key: &'static str| move |problem: Problem| problem.under(&format!("cache.{index}.{key}"));
            insertions.push(policies.insertions.resolve(&mut cache.insertion).map_err(at("insertion"))?);
            evictions.push(policies.evictions.resolve(&mut cache.eviction).map_err(at("eviction"))?);
        }
        let strategy = policies.strategies.resolve(&mut scenario.forwarding.strategy);
        let strategy = strategy.map_err(|problem| problem.under("forwarding.strategy"))?;
        let mut choices = Vec::new();
        for (index, choice) in scenario.forwarding.choices.iter_mut().enumerate() {
            let chosen = policies.strategies.resolve(&mut choice.strategy);
            choices.push(
                chosen.map_err(|problem| problem.under(&format!("forwarding.choices.{index}.strategy")))?,
            );
        }
        let radios = scenario.radio.iter_mut().flat_map(|tables| &mut tables.0);
        for radio in radios.filter(|radio| radio.reception == Reception::Distance {}) {
            radio.range.get_or_insert(Radio::USUAL_RANGE);
        }
        let mut programs = Vec::new();
        for (index, part) in scenario.programs.iter_mut().enumerate() {
            let planned = Planned::new(part, &policies.programs);
            programs.push(planned.map_err(|problem| problem.under(&format!("programs.{index}")))?);
        }
        Ok(Self {
            programs,
            scenario,
            room: Room::UNLIMITED,
            folder: folder.to_owned(),
            evictions,
            insertions,
            strategy,
            choices,
        })
    }

    /// Refuses a size that the scenario alone shows to be past a limit. It reads no file and takes no time.
    pub fn check_size(&self) -> Result<(), Problem> {
        size::declared(&self.scenario).check(self.room)
    }

    /// Where the file given at `key` is.
    pub(crate) fn file(&self, key: &str, path: &Path) -> Built<PathBuf> {
        paths::on_disk(&self.folder.join(path)).canonicalize().or_else(|error| {
            let (given, folder) = (path.display(), self.folder.display());
            refuse(
                key,
                format!(
                    "cannot open `{given}`: {error}; paths are relative to the scenario's folder, {folder}"
                ),
            )
        })
    }
}
