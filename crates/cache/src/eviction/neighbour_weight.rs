//! Çakır, Kafiloglu and Alagöz, CMPE 49F final project report, Bogazici University, Algorithm 1.
//! Weights change with every neighbour's cache, so each eviction looks at every item.

use cachewave_params::{Count, Distance, Leaf, leaf};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::{Built, Eviction, Item, Slot, Surroundings};
use crate::CacheInfo;
use crate::Name;
use crate::queue::{Queue, put};

/// How far a node's neighbourhood reaches.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Radius {
    /// A number of links or radio hops.
    Hops(u32),
    /// A distance in metres, for nodes that have positions.
    Metres(f64),
}

impl Leaf for Radius {
    fn read(value: &Value) -> Result<Self, String> {
        if value.is_number() {
            Count::<0, 1_000_000>::read(value).map(|hops| Self::Hops(hops.0 as u32))
        } else {
            Distance::read(value).map(|distance| Self::Metres(distance.0))
        }
    }

    fn write(&self) -> Value {
        match *self {
            Self::Hops(hops) => hops.into(),
            Self::Metres(metres) => Distance(metres).write(),
        }
    }

    fn schema() -> Value {
        json!({ "title": "hops or distance", "type": ["integer", "string"] })
    }
}

leaf!(Radius);

/// Evicts the item with the most copies nearby for its popularity, of the newcomer's layer if there is one.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Params {
    /// How far to count copies: a number of hops, or a distance for nodes with positions.
    #[serde(default = "one_hop")]
    radius: Radius,
}

fn one_hop() -> Radius {
    Radius::Hops(1)
}

pub fn build(params: &Params, _: &CacheInfo) -> Built {
    Ok(Box::new(NeighbourWeight { radius: params.radius, queue: Queue::default(), items: Vec::new() }))
}

struct NeighbourWeight {
    radius: Radius,
    /// By last use: among equal weights, the longest unused goes.
    queue: Queue,
    /// Each slot's name and layer.
    items: Vec<(Name, u32)>,
}

impl NeighbourWeight {
    fn heaviest(&self, layer: Option<u32>, around: &mut dyn Surroundings) -> Option<Slot> {
        let mut heaviest: Option<(Slot, f64)> = None;
        for slot in std::iter::successors(self.queue.tail(), |&slot| self.queue.newer(slot)) {
            let (name, its_layer) = self.items[slot.index()];
            if layer.is_none_or(|layer| layer == its_layer) {
                let copies = around.copies_nearby(name);
                let weight = if copies == 0 { 0.0 } else { f64::from(copies) / around.popularity(name) };
                if heaviest.is_none_or(|(_, most)| weight > most) {
                    heaviest = Some((slot, weight));
                }
            }
        }
        heaviest.map(|(slot, _)| slot)
    }
}

impl Eviction for NeighbourWeight {
    fn inserted(&mut self, slot: Slot, item: &Item, _: &mut dyn Surroundings) {
        put(&mut self.items, slot, (item.name, item.layer));
        self.queue.push_head(slot);
    }

    fn hit(&mut self, slot: Slot, _: &mut dyn Surroundings) {
        self.queue.move_to_head(slot);
    }

    fn evict(&mut self, newcomer: &Item, around: &mut dyn Surroundings) -> Slot {
        let victim = self.heaviest(Some(newcomer.layer), around).or_else(|| self.heaviest(None, around));
        let victim = victim.expect("a full cache holds something");
        self.queue.remove(victim);
        victim
    }

    fn removed(&mut self, slot: Slot) {
        self.queue.remove(slot);
    }

    fn radius(&self) -> Option<Radius> {
        Some(self.radius)
    }

    fn only_orders(&self) -> bool {
        true
    }
}
