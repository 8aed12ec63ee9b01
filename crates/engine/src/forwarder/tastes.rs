//! How much each content is wanted at each node.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use cachewave_cache::Name;
use cachewave_node::NodeId;
use cachewave_scheduler::{Stream, Time};
use cachewave_workload::Demand;
use rand::RngExt;
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

/// What the users of one workload want.
#[derive(Clone)]
pub struct Appetite {
    /// One for each catalog that they ask from, evenly.
    pub demands: Vec<Demand>,
    /// Their nodes, in order.
    pub consumers: Vec<u32>,
    /// The nodes whose caches go by their demand, in order: for each user its home if it has one, or else its own node.
    pub caches: Vec<u32>,
    /// The requests a second of them all.
    pub rate: f64,
}

/// What all users want. A node that has users or is their home goes by theirs, and any other by the total demand.
#[derive(Clone, Default)]
pub struct Tastes(pub Vec<Appetite>);

/// One demand, by its workload and its place there, with the requests a second that follow it.
#[derive(Clone, Copy)]
pub struct Share {
    workload: usize,
    place: usize,
    rate: f64,
}

/// The demands that one cache goes by.
pub type Mix = SmallVec<[Share; 2]>;

impl Tastes {
    /// The demands of everyone.
    pub fn total(&self) -> Mix {
        self.mix_of(|appetite| Some(appetite.rate))
    }

    /// The demands that `node` goes by.
    pub fn of(&self, node: NodeId) -> Mix {
        if self.0.len() == 1 {
            return self.total();
        }
        let own = self.mix_of(|Appetite { consumers, caches, rate, .. }| {
            let users = caches.partition_point(|&other| other <= node.0)
                - caches.partition_point(|&other| other < node.0);
            (users > 0).then(|| rate / consumers.len() as f64 * users as f64)
        });
        if own.is_empty() { self.total() } else { own }
    }

    /// If nobody asks at all, the demands count alike.
    fn mix_of(&self, rate: impl Fn(&Appetite) -> Option<f64>) -> Mix {
        let mut mix = Mix::new();
        for (workload, appetite) in self.0.iter().enumerate() {
            let Some(rate) = rate(appetite).map(|rate| rate / appetite.demands.len() as f64) else {
                continue;
            };
            mix.extend((0..appetite.demands.len()).map(|place| Share { workload, place, rate }));
        }
        if mix.iter().all(|share| share.rate == 0.0) {
            mix.iter_mut().for_each(|share| share.rate = 1.0);
        }
        mix.retain(|share| share.rate > 0.0);
        mix
    }

    pub fn demand(&self, share: Share) -> &Demand {
        &self.0[share.workload].demands[share.place]
    }

    /// Whether every node ranks the contents alike.
    pub fn are_shared(&self) -> bool {
        self.0.iter().flat_map(|appetite| &appetite.demands).all(|demand| demand.social_space().is_none())
    }

    /// The distance on the social circle from the user of `node` to `name`, if they have places on one.
    pub fn social_distance(&self, node: NodeId, name: Name) -> Option<f64> {
        if self.are_shared() {
            return None;
        }
        let own = self.of(node).into_iter().map(|share| self.demand(share));
        let demands = own.chain(self.0.iter().flat_map(|appetite| &appetite.demands));
        let mut same_catalog =
            demands.filter(|demand| demand.catalog == name.catalog() && name.content() < demand.contents());
        Some(same_catalog.find_map(Demand::social_space)?.distance(node.0, name.content()))
    }

    /// How much `name` is asked for at `node`, relative to other names. A catalog that its own users never
    /// ask from goes by the total demand.
    pub fn popularity(&mut self, node: NodeId, name: Name, now: Time) -> f64 {
        if let [Appetite { demands, .. }] = &mut self.0[..]
            && let [only] = &mut demands[..]
        {
            only.advance(now);
            return if only.catalog == name.catalog() { only.weight(node.0, name.content()) } else { 0.0 };
        }
        self.0.iter_mut().flat_map(|appetite| &mut appetite.demands).for_each(|demand| demand.advance(now));
        let own = self.of(node);
        if own.iter().any(|&share| self.demand(share).catalog == name.catalog()) {
            return self.rate(&own, node, name);
        }
        let users: usize = self.0.iter().map(|appetite| appetite.consumers.len()).sum();
        self.rate(&self.total(), node, name) / users.max(1) as f64
    }

    /// The requests a second for `name` under `mix`.
    fn rate(&self, mix: &Mix, node: NodeId, name: Name) -> f64 {
        let same_catalog = mix.iter().filter(|&&share| self.demand(share).catalog == name.catalog());
        same_catalog.map(|&share| share.rate * self.demand(share).probability(node.0, name.content())).sum()
    }

    /// A content drawn as the requests of `mix` would be at the start.
    pub fn draw(&mut self, mix: &Mix, node: NodeId, rng: &mut Stream) -> Name {
        let mut share = mix[0];
        if mix.len() > 1 {
            let mut left = rng.random::<f64>() * mix.iter().map(|share| share.rate).sum::<f64>();
            for &next in mix {
                if left >= 0.0 {
                    share = next;
                }
                left -= next.rate;
            }
        }
        let demand = &mut self.0[share.workload].demands[share.place];
        Name::new(demand.catalog, demand.draw(node.0, Time::ZERO, rng), 0)
    }

    /// The contents from the most requested under `mix`, worked out only as far as they are used.
    pub fn ranking<'a>(&'a self, mix: &'a Mix, node: NodeId) -> Ranking<'a> {
        Ranking {
            tastes: self,
            mix,
            node,
            ranks: vec![0; mix.len()],
            found: BinaryHeap::new(),
            seen: FxHashSet::default(),
        }
    }
}

/// Each demand is read from its top. A content that has been found is the next in order once it is asked
/// for more than any content could be that is still below all those tops.
pub struct Ranking<'a> {
    tastes: &'a Tastes,
    mix: &'a Mix,
    node: NodeId,
    /// How far each demand has been read.
    ranks: Vec<u64>,
    /// By the bits of their rates, which are in the same order, and then the first found.
    found: BinaryHeap<(u64, Reverse<usize>, Name)>,
    seen: FxHashSet<Name>,
}

impl Ranking<'_> {
    /// The next content of demand number `place`, with the requests a second that this demand makes for it.
    fn top(&self, place: usize) -> Option<(Name, f64)> {
        let (share, rank) = (self.mix[place], self.ranks[place]);
        let demand = Some(self.tastes.demand(share)).filter(|demand| rank < demand.contents())?;
        let content = demand.ranked(self.node.0, rank)?;
        Some((Name::new(demand.catalog, content, 0), share.rate * demand.probability(self.node.0, content)))
    }
}

impl Iterator for Ranking<'_> {
    type Item = Name;

    fn next(&mut self) -> Option<Name> {
        if self.mix.len() == 1 {
            let (name, _) = self.top(0)?;
            self.ranks[0] += 1;
            return Some(name);
        }
        loop {
            let tops: SmallVec<[_; 4]> =
                (0..self.mix.len()).filter_map(|place| Some((place, self.top(place)?))).collect();
            let of_catalog =
                |catalog: u8| tops.iter().filter(move |(_, (name, _))| name.catalog() == catalog);
            let bounds = tops.iter().map(|(_, (name, _))| {
                (name.catalog(), of_catalog(name.catalog()).map(|(_, (_, rate))| rate).sum::<f64>())
            });
            // Catalogs whose next contents are asked for equally take turns.
            let read = |catalog: u8| of_catalog(catalog).map(|&(place, _)| self.ranks[place]).max();
            let next = bounds.min_by(|a, b| b.1.total_cmp(&a.1).then_with(|| read(a.0).cmp(&read(b.0))));
            let Some((catalog, bound)) = next else { break };
            if self.found.peek().is_some_and(|&(rate, ..)| f64::from_bits(rate) >= bound) {
                break;
            }
            for &(place, (name, _)) in of_catalog(catalog) {
                self.ranks[place] += 1;
                if self.seen.insert(name) {
                    let rate = self.tastes.rate(self.mix, self.node, name);
                    self.found.push((rate.to_bits(), Reverse(self.seen.len()), name));
                }
            }
        }
        self.found.pop().map(|(.., name)| name)
    }
}
