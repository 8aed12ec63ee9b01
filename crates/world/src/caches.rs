//! Which nodes have which cache, and how large.

use cachewave_cache::{CacheInfo, ContentStore, Eviction, Insertion, Item, Name, Radius};
use cachewave_node::{Graph, NodeBits, NodeId};
use cachewave_params::Factory;
use cachewave_scenario::{Cache, Capacity, Serves, Share};
use cachewave_scheduler::mix;
use cachewave_workload::{Catalog, Pieces};

use crate::Plan;
use crate::error::{Built, refuse};
use crate::selection::Selector;

/// What a cache's capacity counts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Unit {
    /// Bits.
    Bits,
    /// Contents, each of this weight, which its chunks or layers share evenly.
    Contents(u64),
    /// Data packets.
    Packets,
}

/// What it takes to give any capacity in contents.
#[derive(Clone, Copy, Debug)]
pub struct Means {
    /// How many contents all catalogs have.
    pub all_contents: f64,
    /// Their mean size.
    pub bits: f64,
    /// Their mean number of packets.
    pub packets: f64,
}

/// The caches of one `[cache]` table.
pub struct CacheGroup {
    /// The table.
    pub given: Cache,
    /// What their capacity counts.
    pub unit: Unit,
    /// The insertion policy.
    pub insertion: Box<dyn Insertion>,
    /// How far the eviction policy counts copies, if it does.
    pub radius: Option<Radius>,
    /// Whether the eviction policy needs the future.
    pub needs_future: bool,
    /// Whether it needs to know how far away the closest provider is.
    pub needs_provider: bool,
    eviction: Factory<CacheInfo, Box<dyn Eviction>>,
}

impl Unit {
    /// A `capacity` in this unit, in contents of the mean size. An unlimited cache holds the catalogs.
    pub fn in_contents(self, capacity: u64, means: Means) -> f64 {
        match self {
            _ if capacity == u64::MAX => means.all_contents,
            Unit::Bits => capacity as f64 / means.bits,
            Unit::Contents(weight) => capacity as f64 / weight as f64,
            Unit::Packets => capacity as f64 / means.packets,
        }
    }

    /// `name` as something to store in a cache that counts in this unit.
    #[inline(always)]
    pub fn item(self, name: Name, catalog: &Catalog) -> Item {
        let weight = match self {
            Unit::Contents(1) | Unit::Packets => 1,
            Unit::Contents(weight) => weight / u64::from(catalog.segments(name.content())),
            Unit::Bits => catalog.bits(name),
        };
        let mut item = Item::new(name, weight);
        item.layer = if catalog.is_layered() { name.segment() } else { 0 };
        item
    }
}

/// Every cache in a world.
pub struct Caches {
    /// The tables.
    pub groups: Vec<CacheGroup>,
    /// Each node's table, and the most that it holds in that table's unit: 0 if it has no cache.
    pub of_node: Vec<(u8, u64)>,
    /// Each node's betweenness, or nothing if nobody needs it.
    pub betweenness: Vec<f64>,
    /// How many sources that was estimated from, if it is not exact.
    pub betweenness_sources: Option<usize>,
    /// The nodes whose caches answer only their own users.
    pub private: NodeBits,
    /// How many nodes have no cache because their high watermark rounds down to nothing.
    pub lost_to_watermarks: usize,
    /// Each node's low watermark, in its table's unit; nothing if no table has one.
    low_watermarks: Vec<u64>,
    /// The means of the catalogs.
    pub means: Means,
    seed: u64,
}

impl Caches {
    /// `members` lists the nodes of each table.
    pub(crate) fn build(
        plan: &Plan,
        members: &[Vec<u32>],
        catalogs: &[Catalog],
        graph: &Graph,
        selector: &Selector<'_>,
    ) -> Built<Self> {
        let all_contents: f64 = catalogs.iter().map(|catalog| catalog.contents as f64).sum();
        let all_bits: f64 =
            catalogs.iter().map(|catalog| catalog.contents as f64 * catalog.mean_bits()).sum();
        let all_packets: f64 =
            catalogs.iter().map(|catalog| catalog.contents as f64 * catalog.mean_segments()).sum();
        let mut caches = Self {
            groups: Vec::new(),
            of_node: vec![(0, 0); graph.nodes()],
            betweenness: Vec::new(),
            betweenness_sources: None,
            private: NodeBits::default(),
            lost_to_watermarks: 0,
            low_watermarks: Vec::new(),
            means: Means { all_contents, bits: all_bits / all_contents, packets: all_packets / all_contents },
            seed: selector.streams.key("eviction"),
        };
        let same_size = catalogs[0]
            .constant_bits()
            .is_some_and(|bits| catalogs.iter().all(|other| other.constant_bits() == Some(bits)));
        for (index, (given, nodes)) in plan.scenario.cache.0.iter().zip(members).enumerate() {
            let key = |part: &str| format!("cache.{index}.{part}");
            let insertion = plan.insertions[index](&()).or_else(|cause| refuse(key("insertion"), cause))?;
            if (insertion.needs_betweenness() || given.share == Share::Betweenness)
                && caches.betweenness.is_empty()
            {
                (caches.betweenness, caches.betweenness_sources) = cachewave_node::betweenness(graph);
            }
            let contents = Unit::Contents(content_weight(catalogs));
            // Budgets are shared out in whole contents, packets or bytes.
            let (unit, amount) = match (given.capacity, given.budget) {
                (Some(_), Some(_)) => return refuse(key("budget"), "give either `capacity` or `budget`"),
                (_, None) if given.share != Share::Even => {
                    return refuse(key("share"), "there is no `budget` to share");
                }
                (capacity, budget) => match capacity.or(budget).unwrap_or(Capacity::Contents(100)) {
                    Capacity::Contents(count) => (contents, count),
                    Capacity::Packets(count) => (Unit::Packets, count),
                    Capacity::Size(bits) => (Unit::Bits, bits.0),
                    Capacity::Percent(percent) if same_size => {
                        (contents, (percent / 100.0 * all_contents).round() as u64)
                    }
                    Capacity::Percent(percent) => (Unit::Bits, (percent / 100.0 * all_bits).round() as u64),
                    Capacity::Unlimited => (contents, u64::MAX),
                },
            };
            let weight = |&node: &u32| match given.share {
                Share::Even => 1.0,
                Share::Degree => graph.edges(NodeId(node)).len() as f64,
                Share::Betweenness => caches.betweenness[node as usize],
            };
            let (step, scale) = match unit {
                Unit::Contents(weight) => (1, weight),
                Unit::Packets => (1, 1),
                Unit::Bits => (8, 1),
            };
            let amounts = match given.budget {
                Some(_) if amount < u64::MAX => apportion(amount / step, nodes.iter().map(weight).collect())
                    .into_iter()
                    .map(|share| share * step)
                    .collect(),
                _ => vec![amount; nodes.len()],
            };
            let marks = given.watermarks;
            for (&node, amount) in nodes.iter().zip(&amounts) {
                let capacity = amount.saturating_mul(scale);
                caches.of_node[node as usize] = (index as u8, part_of(capacity, marks.high));
                caches.lost_to_watermarks += usize::from(capacity > 0 && part_of(capacity, marks.high) == 0);
                if marks.low < marks.high {
                    caches.low_watermarks.resize(graph.nodes(), u64::MAX);
                    caches.low_watermarks[node as usize] = part_of(capacity, marks.low);
                }
            }
            let serving = match &given.serves {
                Serves::All(true) => nodes.clone(),
                Serves::All(false) => Vec::new(),
                Serves::Only(set) => selector.select_among(&key("serves"), set, nodes)?,
            };
            for &node in nodes.iter().filter(|node| serving.binary_search(node).is_err()) {
                caches.private.insert(NodeId(node));
            }
            let eviction = plan.evictions[index].clone();
            let largest = amounts.iter().max().map_or(1, |amount| amount.saturating_mul(scale).max(1));
            let probe =
                eviction(&CacheInfo::new(largest, 0)).or_else(|cause| refuse(key("eviction"), cause))?;

            caches.groups.push(CacheGroup {
                given: given.clone(),
                unit,
                insertion,
                radius: probe.radius(),
                needs_future: probe.needs_future(),
                needs_provider: probe.needs_provider(),
                eviction,
            });
        }
        Ok(caches)
    }

    /// The table of `node`, if it has a cache.
    pub fn group(&self, node: u32) -> Option<&CacheGroup> {
        let (group, capacity) = self.of_node[node as usize];
        (capacity > 0).then(|| &self.groups[usize::from(group)])
    }

    /// The nodes that have a cache.
    pub fn nodes(&self) -> impl Iterator<Item = u32> {
        (0..).zip(&self.of_node).filter(|(_, (_, capacity))| *capacity > 0).map(|(node, _)| node)
    }

    /// Whether `node` has a cache that answers other nodes.
    pub fn serves(&self, node: u32) -> bool {
        self.group(node).is_some() && !self.private.contains(NodeId(node))
    }

    /// Whether some cache answers only its own user.
    pub fn has_private(&self) -> bool {
        self.nodes().any(|node| !self.serves(node))
    }

    /// The capacity of `node` in contents of the mean size.
    pub fn capacity_in_contents(&self, node: u32) -> f64 {
        self.group(node)
            .map_or(0.0, |group| group.unit.in_contents(self.of_node[node as usize].1, self.means))
    }

    /// An empty Content Store for `node`, if it has a cache.
    pub fn store(&self, node: u32) -> Result<Option<ContentStore>, String> {
        let mut info = CacheInfo::new(self.of_node[node as usize].1, mix(self.seed, node.into()));
        info.node = node;
        let low = self.low_watermarks.get(node as usize).copied().unwrap_or(u64::MAX);
        self.group(node)
            .map(|group| {
                Ok(ContentStore::new(info.capacity, (group.eviction)(&info)?).with_low_watermark(low))
            })
            .transpose()
    }
}

/// That `share` of a capacity, rounded down. An unlimited one stays so.
fn part_of(capacity: u64, share: f64) -> u64 {
    if capacity == u64::MAX || share == 1.0 {
        return capacity;
    }
    // 29% of 100 is 28.999… in floating point.
    (capacity as f64 * share * (1.0 + 1e-12)) as u64
}

/// A weight that every content's number of packets divides, or so large that the rest is negligible.
fn content_weight(catalogs: &[Catalog]) -> u64 {
    let packets = |catalog: &Catalog| match catalog.pieces {
        Pieces::Chunks(_, chunk) if catalog.largest_bits() > chunk => {
            catalog.constant_bits().map(|_| catalog.segments(0))
        }
        _ => Some(catalog.segments(0)),
    };
    let common =
        packets(&catalogs[0]).filter(|&count| catalogs.iter().all(|catalog| packets(catalog) == Some(count)));
    common.map_or(1 << 30, u64::from)
}

/// Splits `total` in proportion to `weights`, or evenly if all are 0, by largest remainders.
fn apportion(total: u64, mut weights: Vec<f64>) -> Vec<u64> {
    if weights.iter().all(|&weight| weight == 0.0) {
        weights.fill(1.0);
    }
    let sum: f64 = weights.iter().sum();
    // In whole numbers, so that the shares add up whatever the rounding.
    let weights: Vec<u128> = weights.iter().map(|weight| (weight / sum * 2f64.powi(62)) as u128).collect();
    let (total, sum) = (u128::from(total), weights.iter().sum::<u128>());
    let mut shares: Vec<u64> = weights.iter().map(|weight| (total * weight / sum) as u64).collect();
    let mut order: Vec<usize> = (0..weights.len()).collect();
    order.sort_by_key(|&place| std::cmp::Reverse(total * weights[place] % sum));
    let left = total as u64 - shares.iter().sum::<u64>();
    order.into_iter().take(left as usize).for_each(|place| shares[place] += 1);
    shares
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shares_add_up_to_the_budget() {
        assert_eq!(apportion(100, vec![1.0; 3]), [34, 33, 33]);
        assert_eq!(apportion(10, vec![4.0, 2.0, 1.0, 0.0]), [6, 3, 1, 0]);
        assert_eq!(apportion(12, vec![1.0, 2.0, 3.0]), [2, 4, 6]);
        assert_eq!(apportion(3, vec![0.0; 2]), [2, 1]);
        assert!(apportion(3, vec![]).is_empty());
    }
}
