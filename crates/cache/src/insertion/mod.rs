//! Insertion policies: should this passing Data be kept?

mod adapt_size;
mod betweenness;
mod constant;
mod distributed;
mod edge;
mod k_lru;
mod leave_copy_down;
mod move_copy_down;
mod prob_cache;
mod probability;
mod random_one;
mod requester;
mod second_hit;
mod social;
mod wave;

use cachewave_params::Registry;
use cachewave_scheduler::Time;

use crate::Name;

/// The insertion policies, by name.
pub type Insertions = Registry<(), Box<dyn Insertion>>;

/// The policies that come with cachewave.
pub fn built_in() -> Insertions {
    let mut policies = Registry::new("insertion policy");
    policies.add("all", constant::all);
    policies.add("none", constant::none);
    policies.add("requester", requester::build);
    policies.add("probability", probability::build);
    policies.add("distributed", distributed::build);
    policies.add("social", social::build);
    policies.add("leave-copy-down", leave_copy_down::build);
    policies.add("random-one", random_one::build);
    policies.add("prob-cache", prob_cache::build);
    policies.add("betweenness", betweenness::build);
    policies.add("edge", edge::build);
    policies.add("move-copy-down", move_copy_down::build);
    policies.add("k-lru", k_lru::build);
    policies.add("second-hit", second_hit::build);
    policies.add("adapt-size", adapt_size::build);
    policies.add("wave", wave::build);
    policies
}

type Built = Result<Box<dyn Insertion>, String>;

/// Data passing a cache on its way from the node that served it (*above*) to the requester
/// (*below*). If several requests wait for it, *below* is the way with the fewest caches.
///
/// Only caches that may store this Data are counted: none whose insertion is `none`, and under hash
/// routing only the responsible one.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Passing {
    /// The node, by its position in the topology.
    pub node: u32,
    /// The simulated time.
    pub now: Time,
    /// What is passing.
    pub name: Name,
    /// Its size in bits.
    pub bits: u64,
    /// Whether this node's own user asked for it.
    pub requested_here: bool,
    /// Links crossed since the node that served it.
    pub hops: u32,
    /// Whether a cache served it, not a producer.
    pub served_by_cache: bool,
    /// Whether a cache above has kept it.
    pub stored_above: bool,
    /// Caches between the serving node and this one.
    pub caches_above: u32,
    /// Caches after this one, down to and including the requester's.
    pub caches_below: u32,
    /// This cache's capacity, in contents.
    pub capacity: f64,
    /// The capacity of the node one hop above, in contents.
    pub capacity_one_above: f64,
    /// The total capacity below, in contents.
    pub capacity_below: f64,
    /// This node's betweenness, if [`Insertion::needs_betweenness`].
    pub betweenness: f32,
    /// The highest betweenness of the caches above; 0 if there is none.
    pub betweenness_above: f32,
    /// The highest betweenness of the caches below; 0 if there is none.
    pub betweenness_below: f32,
    /// The distance on the social circle from this node's user; 0.5 if there is no such circle.
    pub social_distance: f64,
    /// The radius on that circle within which users have, on average, as many contents as this cache holds,
    /// if [`Insertion::needs_social_radius`].
    pub social_radius: f64,
    /// How many contents its catalog has.
    pub catalog_contents: u64,
    /// A random number in [0, 1), from a stream that nothing else uses.
    pub coin: f64,
    /// The mean payload of a packet, over all catalogs.
    #[doc(hidden)]
    pub mean_bits: f64,
    /// The number of the request that it answers.
    #[doc(hidden)]
    pub request: u64,
}

/// A request that has looked in a cache.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct Asking {
    pub node: u32,
    pub name: Name,
    /// Its number, which its retries share.
    pub request: u64,
    pub is_hit: bool,
    /// The cache's capacity, in packets of the mean size.
    pub packets: u64,
}

/// Decides whether a cache keeps passing Data. One instance serves all caches of a `[cache]` table.
pub trait Insertion {
    /// Whether to store `data`.
    fn admit(&mut self, data: &Passing) -> bool;

    /// The answer, if it is always the same. The simulator then does not ask.
    fn constant(&self) -> Option<bool> {
        None
    }

    /// Whether the policy reads the betweenness fields, which take time to work out.
    fn needs_betweenness(&self) -> bool {
        false
    }

    /// Whether to refuse a scenario in which [`Passing::social_distance`] means nothing.
    fn needs_social_space(&self) -> bool {
        false
    }

    /// Whether the policy reads [`Passing::social_radius`], which takes time to work out.
    fn needs_social_radius(&self) -> bool {
        false
    }

    /// Whether to call [`asked`](Self::asked) and [`hands_copies_down`](Self::hands_copies_down).
    #[doc(hidden)]
    fn acts_on_requests(&self) -> bool {
        false
    }

    /// A request has looked in one of its caches.
    #[doc(hidden)]
    fn asked(&mut self, _asking: &Asking) {}

    /// Whether a cache gives up the copy that it serves, if the Interest has passed another that may store it.
    #[doc(hidden)]
    fn hands_copies_down(&self) -> bool {
        false
    }
}
