//! The strategies of NFD 0.7, and `broadcast`. Each uses only the public interface, as a user's would, and a test compiles them outside
//! this crate to keep it so.

mod asf;
mod broadcast;
mod draws;
mod hold_off;
mod nfd_best_route;
mod nfd_multicast;
mod random;
mod self_learning;

use cachewave_node::strategy::Strategies;

use crate::policy::Strategy;

pub fn add_built_in(strategies: &mut Strategies) {
    fn made(strategy: impl Strategy + 'static) -> Result<Box<dyn Strategy>, String> {
        Ok(Box::new(strategy))
    }
    strategies
        .add("nfd-best-route", |_: &nfd_best_route::NfdBestRoute, _| made(nfd_best_route::NfdBestRoute {}));
    strategies
        .add("nfd-multicast", |_: &nfd_multicast::NfdMulticast, _| made(nfd_multicast::NfdMulticast {}));
    strategies.add("random", |_: &random::Params, run| made(random::RandomHop::new(run)));
    strategies.add("asf", |params, run| made(asf::Asf::new(params, run)?));
    strategies.add("self-learning", |params, _| made(self_learning::SelfLearning::new(params)));
    strategies.add("broadcast", |params, run| made(broadcast::Broadcast::new(params, run)?));
}
