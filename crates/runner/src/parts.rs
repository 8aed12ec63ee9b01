//! Everything that a scenario can name.

use cachewave_engine::Observer;
use cachewave_params::Registry;
use cachewave_world::Policies;

/// The registered policies and observers.
pub struct Parts {
    /// Eviction, insertion, forwarding and programs.
    pub policies: Policies,
    /// Observers.
    pub observers: Registry<(), Box<dyn Observer>>,
}

impl Parts {
    /// Which built-in parts the program has put its own in the place of.
    pub(crate) fn notes(&self) -> Vec<String> {
        let Policies { evictions, insertions, strategies, programs } = &self.policies;
        [evictions.notes(), insertions.notes(), strategies.notes(), programs.notes(), self.observers.notes()]
            .concat()
    }
}

impl Default for Parts {
    /// The policies that come with cachewave.
    fn default() -> Self {
        Self { policies: Policies::default(), observers: Registry::new("observer") }
    }
}
