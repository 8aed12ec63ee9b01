//! Sorting the nodes that need optimal shares into kinds, and counting who meets whom.

use std::cell::OnceCell;
use std::collections::BTreeMap;

use cachewave_analysis::encounters;
use cachewave_params::NonNegative;
use cachewave_scenario::Patience;
use cachewave_workload::{Catalog, Demand};

use crate::allocation::{Askers, Population};
use crate::shares::Room;
use crate::{Allocation, Group, Unit, World};

pub(crate) const MOST_CONTENTS: u64 = 10_000_000;
/// Kinds are solved for together up to this product of kinds, groups of askers and contents.
const MOST_WORK: u64 = 20_000_000;
const MOST_KINDS: usize = 16;

/// What makes the shares of one node differ from another's.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Kind {
    workload: u8,
    room: Room,
    /// The bits of its mean encounters within its patience, and of its rate of contacts.
    encounters: u64,
    rate: u64,
    is_user: bool,
    serves: bool,
}

/// The nodes of each kind.
type Kinds = BTreeMap<Kind, Vec<u32>>;

/// Collects the nodes that need shares.
pub(crate) struct Census<'a> {
    world: &'a World,
    contact_rates: &'a [f64],
    /// Kinds whose encounters are given, and which take all other users to be like themselves.
    alone: Kinds,
    /// By catalog, the kinds that go by the scenario's Poisson contacts.
    together: BTreeMap<u8, Kinds>,
    /// The size of each catalog's contents, if they have but one.
    constant_bits: OnceCell<Vec<Option<u64>>>,
}

fn patience_s(group: &Group) -> Option<f64> {
    if let Some(Patience::Fixed(patience)) = group.given.patience { Some(patience.secs()) } else { None }
}

impl<'a> Census<'a> {
    pub fn new(world: &'a World, contact_rates: &'a [f64]) -> Self {
        Self {
            world,
            contact_rates,
            alone: Kinds::new(),
            together: BTreeMap::new(),
            constant_bits: OnceCell::new(),
        }
    }

    /// Counts `node` in, or says why it can have no shares. Only shares that are `renewed` can follow a
    /// popularity that changes.
    pub fn add(&mut self, node: u32, given: Option<NonNegative>, renewed: bool) -> Result<(), String> {
        let workload = self.world.group_of[node as usize];
        let group = &self.world.groups[usize::from(workload)];
        let (encounters, rate) = match (given, self.contact_rates.get(node as usize), patience_s(group)) {
            (Some(encounters), ..) => (encounters.0, 0.0),
            (None, Some(&rate), Some(patience_s)) => (rate * patience_s, rate),
            _ => {
                return Err("the optimal shares depend on the encounters within a request's patience, which are known \
                            only for Poisson contacts and a fixed patience; give `encounters`"
                    .into());
            }
        };
        let [demand] = group.generator.demands() else {
            return Err("the optimal shares are for one catalog; give each workload a `prefix`".into());
        };
        if demand.social_space().is_some() {
            return Err("there are no optimal shares under social popularity, where each user ranks the contents; use most-popular".into());
        }
        if demand.changes_with_time() && !renewed {
            return Err(
                "this popularity changes with time, and only a selective push with `replace` follows it; \
                        a prefill can be `popularity` or `none`"
                    .into(),
            );
        }
        if demand.contents() > MOST_CONTENTS {
            return Err(format!("the optimal shares have a limit of {MOST_CONTENTS} contents"));
        }
        let is_alone = given.is_some() || self.world.producers_of(demand.catalog).is_member[node as usize];
        let kind = Kind {
            workload,
            room: self.room(node, demand.catalog),
            // Users like this one, if its cache is private, are no help to each other.
            encounters: if self.world.caches.serves(node) { encounters.to_bits() } else { 0 },
            rate: rate.to_bits(),
            is_user: is_alone || group.consumers.binary_search(&node).is_ok(),
            serves: is_alone || self.world.caches.serves(node),
        };
        let kinds = if is_alone { &mut self.alone } else { self.together.entry(demand.catalog).or_default() };
        kinds.entry(kind).or_default().push(node);
        Ok(())
    }

    /// How much of `catalog` the cache of `node` holds.
    fn room(&self, node: u32, catalog: u8) -> Room {
        let (caches, catalogs) = (&self.world.caches, &self.world.catalogs);
        let sizes = self.constant_bits.get_or_init(|| catalogs.iter().map(Catalog::constant_bits).collect());
        let capacity = caches.of_node[node as usize].1;
        match (caches.group(node).map(|group| group.unit), sizes[usize::from(catalog)]) {
            (Some(Unit::Contents(weight)), _) => Room::Contents(capacity / weight),
            (Some(Unit::Packets), _) => Room::Contents(caches.capacity_in_contents(node) as u64),
            (_, Some(bits)) => Room::Contents(capacity / bits),
            (_, None) => Room::Bits(capacity),
        }
    }

    /// Works out everyone's shares.
    pub fn allocate(self) -> Allocation {
        let mut allocation = Allocation::default();
        let nodes = self.world.graph.nodes();
        let mut alone: Vec<_> = self.alone.iter().collect();
        for (&catalog, kinds) in &self.together {
            let members: Vec<Vec<u32>> = kinds.values().cloned().collect();
            let population = (kinds.len() <= MOST_KINDS).then(|| self.population(catalog, kinds));
            let work = |population: &Population| {
                (kinds.len() * population.askers.len()) as u64 * population.demands[0].contents()
            };
            match population.filter(|population| work(population) <= MOST_WORK) {
                Some(population) if !population.askers.is_empty() => {
                    allocation.add(population, &members, nodes)
                }
                Some(_) => alone.extend(kinds),
                None => {
                    alone.extend(kinds);
                    allocation.warning = Some(format!(
                        "{} kinds of user and this catalog are too many to find the optimal shares for together, so \
                         each kind holds what would be best if all users were like it",
                        kinds.len()
                    ));
                }
            }
        }
        for (kind, members) in alone {
            let demands = self.world.groups[usize::from(kind.workload)].generator.demands().to_vec();
            let population = Population {
                catalog: self.world.catalogs[usize::from(demands[0].catalog)].clone(),
                rooms: vec![kind.room],
                demands,
                askers: vec![Askers {
                    demand: 0,
                    kind: Some(0),
                    requests: 1.0,
                    encounters: vec![f64::from_bits(kind.encounters)],
                }],
            };
            allocation.add(population, std::slice::from_ref(members), nodes);
        }
        allocation
    }

    /// The `kinds` with everyone who asks from `catalog`. Other caches count as holding nothing.
    fn population(&self, catalog: u8, kinds: &Kinds) -> Population {
        let weights = self.partner_weights();
        let sum =
            |nodes: &mut dyn Iterator<Item = u32>| nodes.map(|node| weights[node as usize]).sum::<f64>();
        let all = sum(&mut (0..weights.len() as u32));
        let answering: Vec<f64> = kinds
            .iter()
            .map(|(kind, nodes)| f64::from(kind.serves) * sum(&mut nodes.iter().copied()))
            .collect();
        let kind_of = |node: u32| kinds.values().position(|nodes| nodes.binary_search(&node).is_ok());
        let access_rate = self.world.scenario.access_points.as_ref().and_then(|given| given.contact_rate);
        let is_producer = &self.world.producers_of(catalog).is_member;
        let producing = sum(&mut (0..weights.len() as u32).filter(|&node| is_producer[node as usize]));

        let (mut demands, mut askers) = (Vec::new(), Vec::new());
        for group in &self.world.groups {
            let is_known = |demand: &&Demand| demand.catalog == catalog && demand.social_space().is_none();
            let Some(demand) = group.generator.demands().iter().find(is_known) else { continue };
            // How many of its users are alike, and one of them.
            let mut alike: BTreeMap<(Option<usize>, u64), (f64, usize)> = BTreeMap::new();
            for &node in group.consumers.iter().filter(|&&node| !is_producer[node as usize]) {
                alike
                    .entry((kind_of(node), self.contact_rates[node as usize].to_bits()))
                    .or_insert((0.0, node as usize))
                    .0 += 1.0;
            }
            let each = group.rate / (group.consumers.len() * group.generator.demands().len()) as f64;
            let patience_s = patience_s(group).unwrap_or(0.0);
            for ((kind, _), (users, node)) in alike {
                // Nobody meets itself.
                let met = |weight: f64| {
                    if weight > 0.0 {
                        self.contact_rates[node] * patience_s * (weight / (all - weights[node]))
                    } else {
                        0.0
                    }
                };
                let of_kind = |(other, weight): (usize, &f64)| {
                    met(weight - if Some(other) == kind { weights[node] } else { 0.0 })
                };
                // What a producer or an access point serves needs no cache.
                let unaided = (-met(producing) - access_rate.map_or(0.0, |rate| rate.0 * patience_s)).exp();
                askers.push(Askers {
                    demand: demands.len(),
                    kind,
                    requests: (users * each * unaided).max(f64::MIN_POSITIVE.sqrt()),
                    encounters: answering.iter().enumerate().map(of_kind).collect(),
                });
            }
            demands.push(demand.clone());
        }
        let catalog = self.world.catalogs[usize::from(catalog)].clone();
        Population { catalog, rooms: kinds.keys().map(|kind| kind.room).collect(), demands, askers }
    }

    /// In proportion to these, each ordinary node is the one that another meets.
    fn partner_weights(&self) -> Vec<f64> {
        let is_user = |node: u32| self.world.access_points.binary_search(&node).is_err();
        let rates: Vec<f64> = (0..)
            .zip(self.contact_rates)
            .map(|(node, &rate)| if is_user(node) { rate } else { 0.0 })
            .collect();
        let mut meeting = rates.iter().filter(|&&rate| rate > 0.0);
        let first = meeting.next();
        match encounters::partners(&rates).filter(|_| meeting.any(|rate| Some(rate) != first)) {
            None => rates.iter().map(|&rate| f64::from(rate > 0.0)).collect(),
            Some(encounters::Partners { busiest, busiest_share, mut others }) => {
                // At its limit the busiest takes every encounter, and the others' weights only compare with each other.
                others[busiest] = (busiest_share / (1.0 - busiest_share)).min(1e6);
                others
            }
        }
    }
}
