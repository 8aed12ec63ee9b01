//! Eviction policies: what makes room?

mod aging;
mod arc;
mod belady;
mod belady_size;
mod cache_distant;
mod car;
mod climb;
mod clock;
mod fifo;
mod gdsf;
mod hyperbolic;
mod lecar;
mod lfu;
mod lfuda;
mod lirs;
mod lru;
mod lru_k;
mod lru_star;
mod mru;
mod neighbour_weight;
mod perfect_lfu;
mod qdlp;
mod random;
mod s3_fifo;
mod sieve;
mod size;
mod slru;
mod slru_segments;
mod two_queue;
mod untried;
mod w_tinylfu;

use cachewave_params::Registry;
use cachewave_scheduler::Time;

use crate::{CacheInfo, Name};
pub use neighbour_weight::Radius;

/// The eviction policies, by name.
pub type Evictions = Registry<CacheInfo, Box<dyn Eviction>>;

/// The policies that come with cachewave.
pub fn built_in() -> Evictions {
    let mut policies = Registry::new("eviction policy");
    policies.add("lru", lru::build);
    policies.add("fifo", fifo::build);
    policies.add("random", random::build);
    policies.add("lfu", lfu::build);
    policies.add("lru-star", lru_star::build);
    policies.add("cache-distant", cache_distant::build);
    policies.add("neighbour-weight", neighbour_weight::build);
    policies.add("slru", slru::build);
    policies.add("clock", clock::build);
    policies.add("sieve", sieve::build);
    policies.add("s3-fifo", s3_fifo::build);
    policies.add("arc", arc::build);
    policies.add("belady", belady::build);
    policies.add("two-queue", two_queue::build);
    policies.add("qdlp", qdlp::build);
    policies.add("lru-k", lru_k::build);
    policies.add("mru", mru::build);
    policies.add("lirs", lirs::build);
    policies.add("car", car::build);
    policies.add("lfuda", lfuda::build);
    policies.add("gdsf", gdsf::build);
    policies.add("size", size::build);
    policies.add("perfect-lfu", perfect_lfu::build);
    policies.add("climb", climb::build);
    policies.add("hyperbolic", hyperbolic::build);
    policies.add("belady-size", belady_size::build);
    policies.add("lecar", lecar::build);
    policies.add("w-tinylfu", w_tinylfu::build);
    policies
}

type Built = Result<Box<dyn Eviction>, String>;

/// The place of an item in one cache. Slots are numbered densely from 0 and reused, so a policy
/// can keep what it knows about items in a `Vec`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Slot(pub(crate) u32);

impl Slot {
    /// The slot's number.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Something to be cached: a content, a chunk or a layer.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Item {
    /// Its name.
    pub name: Name,
    /// How much of the capacity it takes, at least 1: bits if the capacity is a size.
    pub weight: u64,
    /// Links crossed since the node that served it.
    pub hops: u32,
    /// Requests known for it: 1, or the access point's count for a pushed content.
    pub requests: u32,
    /// Which layer of its content it is; 0 if contents have no layers.
    pub layer: u32,
}

impl Item {
    /// An item that came one hop, on one request.
    #[inline]
    pub fn new(name: Name, weight: u64) -> Self {
        Self { name, weight: weight.max(1), hops: 1, requests: 1, layer: 0 }
    }
}

/// Keeps the order of one cache's items and chooses victims.
pub trait Eviction {
    /// `item` now sits in `slot`.
    fn inserted(&mut self, slot: Slot, item: &Item, around: &mut dyn Surroundings);

    /// The item in `slot` answered a request.
    fn hit(&mut self, slot: Slot, around: &mut dyn Surroundings);

    /// Chooses a victim to make room for `newcomer`, and forgets it. The cache is not empty.
    fn evict(&mut self, newcomer: &Item, around: &mut dyn Surroundings) -> Slot;

    /// The item in `slot` went stale, its node failed, or a program evicted or pinned it: forget it.
    fn removed(&mut self, slot: Slot);

    /// A request looked for `name`, and the cache had no fresh copy.
    fn missed(&mut self, _name: Name, _around: &mut dyn Surroundings) {}

    /// Whether to take `newcomer`. It is asked before anything is evicted, and told if anything would have to be.
    fn admits(&mut self, _newcomer: &Item, _is_full: bool, _around: &mut dyn Surroundings) -> bool {
        true
    }

    /// A program has changed the weight that the policy may fill, by resizing the cache or by pinning.
    /// If the cache must shrink, calls of [`evict`](Self::evict) follow, with a newcomer that never comes.
    fn resized(&mut self, _capacity: u64) {}

    /// Whether it leaves `missed` and `admits` as they are, so that the calls can be saved.
    #[doc(hidden)]
    fn only_orders(&self) -> bool {
        false
    }

    /// The slots that it would evict next, if it can tell. This serves only speed.
    #[doc(hidden)]
    fn next_victims(&self) -> Option<[Slot; 2]> {
        None
    }

    /// For a policy with segments, the heaviest item that can enter. Giving a weight here turns on
    /// the calls to [`arriving`](Self::arriving) and [`entrance_is_full`](Self::entrance_is_full).
    fn entrance(&self) -> Option<u64> {
        None
    }

    /// `newcomer` will be stored, and no room has been made for it yet.
    fn arriving(&mut self, _newcomer: &Item) {}

    /// Whether to evict for `newcomer` although the cache as a whole has room.
    fn entrance_is_full(&self, _newcomer: &Item) -> bool {
        false
    }

    /// Whether it has limits of its own within the capacity, and so is asked for its [`surplus`](Self::surplus).
    #[doc(hidden)]
    fn sheds(&self) -> bool {
        false
    }

    /// An item that it lets go although the cache has room, and forgets. It is asked after each hit and each
    /// insertion, until it gives none. It never gives the item that has just been stored.
    #[doc(hidden)]
    fn surplus(&mut self) -> Option<Slot> {
        None
    }

    /// Whether newcomers are evicted first until they are used, although they may fill the whole cache.
    #[doc(hidden)]
    fn distrusts_newcomers(&self) -> bool {
        false
    }

    /// How far [`Surroundings::copies_nearby`] should look, for a policy that calls it.
    fn radius(&self) -> Option<Radius> {
        None
    }

    /// Whether the policy calls [`Surroundings::next_use`].
    fn needs_future(&self) -> bool {
        false
    }

    /// Whether the policy calls [`Surroundings::provider_hops`].
    fn needs_provider(&self) -> bool {
        false
    }
}

/// What a policy may know about the world beyond its cache. Only the simulator implements it.
pub trait Surroundings {
    /// The simulated time.
    fn now(&self) -> Time {
        Time::ZERO
    }

    /// How many other nodes within [`Eviction::radius`] hold `name`.
    fn copies_nearby(&mut self, name: Name) -> u32;

    /// How much `name` is asked for, relative to other names.
    fn popularity(&mut self, name: Name) -> f64;

    /// The number of the next request that will ask this cache for `name`, if there is one. Where requests
    /// overtake each other on the way, they are numbered in the order they arrive.
    fn next_use(&mut self, name: Name) -> Option<u64>;

    /// The lowest number that [`next_use`](Self::next_use) can still give.
    #[doc(hidden)]
    fn requests_passed(&self) -> u64 {
        0
    }

    /// How many links away the closest other provider is, of the item that [`Eviction::hit`] is called for: a
    /// producer, or a cache that serves a fresh copy. Under `best-route`, only those on the route count.
    /// `None` if there is none in reach, and in any other call.
    fn provider_hops(&mut self) -> Option<u32> {
        None
    }
}

/// The surroundings of a cache that stands alone.
pub struct Isolated;

impl Surroundings for Isolated {
    fn copies_nearby(&mut self, _: Name) -> u32 {
        0
    }

    fn popularity(&mut self, _: Name) -> f64 {
        1.0
    }

    fn next_use(&mut self, _: Name) -> Option<u64> {
        None
    }
}
