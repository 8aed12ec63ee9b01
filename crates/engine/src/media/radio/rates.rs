//! How fast a transfer is.

use cachewave_channel::Band;
use cachewave_node::NodeId;
use cachewave_scenario::RateModel;
use cachewave_scheduler::{Stream, Streams, Time, mix};
use cachewave_world::Radios;

use super::Reach;

/// The radios' rate models, with their random draws.
pub struct Rates {
    /// `None` if an encounter carries whole files at once.
    radios: Option<Radios>,
    fading: Stream,
    shadowing_key: u64,
}

impl Rates {
    pub fn new(radios: Option<Radios>, streams: &Streams) -> Self {
        Self { radios, fading: streams.stream("fading"), shadowing_key: streams.key("shadowing") }
    }

    pub fn is_instant(&self) -> bool {
        self.radios.is_none()
    }

    fn model(radios: Option<&Radios>, sender: NodeId) -> Option<&RateModel> {
        Some(&radios?.of(sender)?.rate)
    }

    pub fn fixed(&self, sender: NodeId) -> Option<f64> {
        match Self::model(self.radios.as_ref(), sender) {
            None => Some(f64::INFINITY),
            Some(RateModel::Fixed { rate }) => Some(rate.0),
            Some(RateModel::Shannon(_)) => None,
        }
    }

    /// The bits a second of a transfer that starts now, on a `borrowed` band or else the radios' own.
    pub(super) fn draw(
        &mut self,
        now: Time,
        [from, to]: [NodeId; 2],
        borrowed: Option<Band>,
        reach: &mut Reach,
    ) -> f64 {
        match Self::model(self.radios.as_ref(), from) {
            None => f64::INFINITY,
            Some(RateModel::Fixed { rate }) => rate.0,
            Some(RateModel::Shannon(shannon)) => {
                let own_band =
                    || Some(Band { frequency: shannon.frequency?.0, bandwidth: shannon.bandwidth?.0 });
                let band = borrowed.or_else(own_band).expect("the scenario was checked for a band");
                let assumed = shannon.distance.map(|distance| distance.0);
                let distance = reach.distance_in_contact(from, to, now).or(assumed).unwrap_or(f64::INFINITY);
                let pair = mix(mix(self.shadowing_key, from.min(to).0.into()), from.max(to).0.into());
                shannon.rate(distance, band, pair, &mut self.fading)
            }
        }
    }
}
