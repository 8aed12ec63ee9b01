//! Closed forms to set beside the runs.

use cachewave_analysis::allocation;
use cachewave_analysis::contact_duration::{self, Law};
use serde::Deserialize;

use super::curve::Curve;

#[derive(Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case", deny_unknown_fields)]
pub enum Formula {
    /// The optimal share of users that hold each content, against its rank from 1.
    Shares { caches: Caches, encounters: f64 },
    /// The miss ratio against the mean encounters within the patience.
    Miss {
        caches: Caches,
        held: Held,
        at: Vec<f64>,
        /// Encounters with access points for each one with a user.
        #[serde(default)]
        access_points: f64,
        contacts: Option<Contacts>,
    },
    /// The hit ratio of a cache that holds the best contents under two-class popularity, against its
    /// capacity in the unit of `catalog`.
    TwoClassBest { contents: f64, requests: f64, catalog: f64, at: Vec<f64> },
}

/// Caches of `capacity` files, for a Zipf catalog.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Caches {
    contents: u32,
    alpha: f64,
    capacity: f64,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Held {
    Random,
    MostPopular,
    Optimal,
}

/// Shifted Pareto durations, and the time that a file takes.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Contacts {
    shape: f64,
    scale_s: f64,
    transfer_s: f64,
}

impl Caches {
    fn weights(&self) -> Vec<f64> {
        (1..=self.contents).map(|rank| f64::from(rank).powf(-self.alpha)).collect()
    }

    fn shares(&self, held: Held, encounters: f64) -> Vec<f64> {
        match held {
            Held::Random => vec![self.capacity / f64::from(self.contents); self.contents as usize],
            // With nobody to meet, the best is the most popular.
            Held::MostPopular => allocation::optimal(&self.weights(), self.capacity, 0.0),
            Held::Optimal => allocation::optimal(&self.weights(), self.capacity, encounters),
        }
    }
}

impl Formula {
    pub fn curve(&self) -> Curve {
        match self {
            Self::Shares { caches, encounters } => {
                Curve::exact((1..).map(f64::from).zip(caches.shares(Held::Optimal, *encounters)))
            }
            Self::Miss { caches, held, at, access_points, contacts } => Curve::exact(at.iter().map(|&met| {
                let (weights, shares) = (caches.weights(), caches.shares(*held, met));
                let miss = match *contacts {
                    None => allocation::miss(&weights, &shares, met, met * access_points),
                    Some(Contacts { shape, scale_s, transfer_s }) => {
                        let law = Law::ShiftedPareto { shape, scale_s };
                        contact_duration::miss(&weights, &shares, met, law, transfer_s)
                    }
                };
                (met, miss)
            })),
            Self::TwoClassBest { contents, requests, catalog, at } => {
                Curve::exact(at.iter().map(|&capacity| {
                    let share = (capacity / catalog).min(1.0);
                    let (popular, others) = (share.min(*contents), (share - contents).max(0.0));
                    (capacity, requests * popular / contents + (1.0 - requests) * others / (1.0 - contents))
                }))
            }
        }
    }
}
