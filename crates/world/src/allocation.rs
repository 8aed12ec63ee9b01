//! Working out each node's optimal shares, for prefilling and for selective pushing.

use cachewave_analysis::{allocation, unequal};
use cachewave_cache::Name;
use cachewave_scheduler::Time;
use cachewave_workload::{Catalog, Demand};

use crate::Shares;
use crate::shares::Room;

/// Users of one workload who are alike; [`unequal::Askers`] explains the rest.
pub(crate) struct Askers {
    /// Their place among the population's demands.
    pub demand: usize,
    pub kind: Option<usize>,
    pub requests: f64,
    pub encounters: Vec<f64>,
}

/// Kinds of nodes whose shares, of one catalog, depend on each other.
pub(crate) struct Population {
    pub catalog: Catalog,
    /// The capacity of each kind.
    pub rooms: Vec<Room>,
    /// There is at least one.
    pub demands: Vec<Demand>,
    pub askers: Vec<Askers>,
}

impl Population {
    /// The shares of each kind, by the popularity as it now stands.
    fn solve(&self) -> Vec<Shares> {
        let mut contents: Vec<u64> = Vec::new();
        for demand in &self.demands {
            contents.extend((0..demand.contents()).map(|index| demand.content_at(index)));
            contents.sort_unstable();
            contents.dedup();
        }
        let bits = |&content: &u64| self.catalog.content_bits(content, u32::MAX);
        let shares = match (&self.askers[..], &self.rooms[..]) {
            ([only], &[Room::Contents(capacity)]) if only.kind.is_some() => {
                let weight = |&content: &u64| self.demands[only.demand].weight(0, content);
                let capacity = capacity.min(contents.len() as u64) as f64;
                vec![allocation::optimal(
                    &contents.iter().map(weight).collect::<Vec<_>>(),
                    capacity,
                    only.encounters[0],
                )]
            }
            _ => self.solve_unequal(
                &contents,
                &contents.iter().map(|content| bits(content) as f64).collect::<Vec<_>>(),
            ),
        };
        let of_kind = |(shares, &room): (Vec<f64>, &Room)| {
            Shares::new(self.demands[0].catalog, contents.iter().copied().zip(shares), room, bits)
        };
        shares.into_iter().zip(&self.rooms).map(of_kind).collect()
    }

    fn solve_unequal(&self, contents: &[u64], bits: &[f64]) -> Vec<Vec<f64>> {
        let chances =
            |demand: &Demand| contents.iter().map(|&content| demand.probability(0, content)).collect();
        let popularities: Vec<Vec<f64>> = self.demands.iter().map(chances).collect();
        let askers =
            self.askers.iter().map(|Askers { demand, kind, requests, encounters }| unequal::Askers {
                kind: *kind,
                requests: *requests,
                popularity: &popularities[*demand],
                encounters,
            });
        let ones = vec![1.0; contents.len()];
        let rooms = self.rooms.iter().map(|&room| match room {
            Room::Contents(capacity) => unequal::Room { capacity: capacity as f64, sizes: &ones },
            Room::Bits(capacity) => unequal::Room { capacity: capacity as f64, sizes: bits },
        });
        unequal::optimal(&askers.collect::<Vec<_>>(), &rooms.collect::<Vec<_>>())
    }
}

/// The optimal shares of every node that needs any.
#[derive(Default)]
pub struct Allocation {
    /// Each population, with the shares of its kinds.
    populations: Vec<(Population, Vec<Shares>)>,
    /// Each node's population and kind; nothing if no node needs shares.
    places: Vec<Option<(u32, u32)>>,
    /// How the shares fall short of the optimum, if they do.
    pub(crate) warning: Option<String>,
}

impl Allocation {
    /// Solves `population`, whose kinds have these `members` among so many `nodes`.
    pub(crate) fn add(&mut self, population: Population, members: &[Vec<u32>], nodes: usize) {
        self.places.resize(nodes, None);
        for (kind, members) in (0..).zip(members) {
            for &node in members {
                self.places[node as usize] = Some((self.populations.len() as u32, kind));
            }
        }
        let shares = population.solve();
        self.populations.push((population, shares));
    }

    /// The shares of `node`, if it has any.
    pub fn of(&self, node: u32) -> Option<&Shares> {
        let (population, kind) = (*self.places.get(node as usize)?)?;
        Some(&self.populations[population as usize].1[kind as usize])
    }

    /// How much the workloads that share the contents of `node` ask for `name`, relative to other names.
    pub fn popularity(&self, node: u32, name: Name) -> f64 {
        let Some(&Some((population, _))) = self.places.get(node as usize) else { return 0.0 };
        let Population { demands, askers, .. } = &self.populations[population as usize].0;
        let asking = askers.iter().filter(|askers| demands[askers.demand].catalog == name.catalog());
        asking.map(|askers| askers.requests * demands[askers.demand].probability(0, name.content())).sum()
    }

    /// Works the shares out anew, wherever popularity changes with time.
    pub fn renew(&mut self, now: Time) {
        for (population, shares) in &mut self.populations {
            if population.demands.iter().any(Demand::changes_with_time) {
                population.demands.iter_mut().for_each(|demand| demand.advance(now));
                *shares = population.solve();
            }
        }
    }
}
