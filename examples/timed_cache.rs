//! Timers: a cache that drops a copy some time after its last use.

use cachewave::App;
use cachewave::program::{Data, Interest, Name, Node, Program, Removal};
use cachewave::units::Duration;

/// Evicts a copy that has not been used for a while.
#[derive(Clone, serde::Serialize, serde::Deserialize, schemars::JsonSchema)]
struct TimedCache {
    /// How long a copy stays after it was stored or last used.
    keep_for: Duration,
}

impl Program for TimedCache {
    fn stored(&mut self, node: &mut Node, name: Name) {
        // Each copy has a timer, whose token is its name.
        node.set_timer_in(name.id(), self.keep_for);
    }

    fn hit(&mut self, node: &mut Node, interest: &Interest, _: &mut Data) {
        // Setting a timer again moves it.
        node.set_timer_in(interest.name().id(), self.keep_for);
    }

    fn evicted(&mut self, node: &mut Node, name: Name, _: Removal) {
        node.cancel_timer(name.id());
    }

    fn timer(&mut self, node: &mut Node, token: u64) {
        node.evict(Name::from_id(token));
    }
}

/// cachewave with this program.
pub fn app() -> App {
    App::new().program("timed-cache", TimedCache::clone)
}

fn main() -> std::process::ExitCode {
    app().main()
}
