//! From a distance to a data rate.

use std::f64::consts::PI;

use cachewave_params::{Distance, Frequency, NoiseDensity, NonNegative, Positive, Power, part};
use cachewave_scheduler::Stream;
use rand::{RngExt, SeedableRng};
use rand_distr::{Exp1, StandardNormal};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

const SPEED_OF_LIGHT: f64 = 299_792_458.0;

part! {
    /// How received power falls with distance. A distance under 1 m counts as 1 m.
    pub enum PathLoss {
        /// Friis: the received share is (c / (4π f d))².
        FreeSpace {},
        /// Free space up to `reference`, and falling as d^-exponent beyond.
        LogDistance {
            /// 2 in free space; 3 to 4 in a city.
            exponent: Positive,
            /// Where free space ends.
            #[serde(default = "one_metre")]
            reference: Distance,
        },
    }
}

fn one_metre() -> Distance {
    Distance(1.0)
}

impl PathLoss {
    /// The share of the sent power that arrives.
    pub fn gain(&self, distance_m: f64, frequency_hz: f64) -> f64 {
        let free_space = |metres: f64| (SPEED_OF_LIGHT / (4.0 * PI * frequency_hz * metres.max(1.0))).powi(2);
        match self {
            Self::LogDistance { exponent, reference } if distance_m > reference.0.max(1.0) => {
                free_space(reference.0) * (reference.0.max(1.0) / distance_m).powf(exponent.0)
            }
            _ => free_space(distance_m),
        }
    }

    /// The greatest distance at which this `share` still arrives; 0 if it never does.
    pub fn reach(&self, share: f64, frequency_hz: f64) -> f64 {
        let from = |metres: f64, exponent: f64| {
            let spare = self.gain(metres, frequency_hz) / share;
            (spare >= 1.0).then(|| metres * spare.powf(1.0 / exponent))
        };
        let beyond_reference = match self {
            Self::LogDistance { exponent, reference } => from(reference.0.max(1.0), exponent.0),
            Self::FreeSpace {} => None,
        };
        beyond_reference.or_else(|| from(1.0, 2.0)).unwrap_or(0.0)
    }
}

/// The factor of log-normal shadowing with this deviation, for the pair of nodes that has `pair_key`.
pub(crate) fn shadow(deviation_db: f64, pair_key: u64) -> f64 {
    let decibels = deviation_db * Stream::seed_from_u64(pair_key).sample::<f64, _>(StandardNormal);
    10f64.powf(decibels / 10.0)
}

/// Fast fading, drawn anew for each transfer and channel, or for each frame and receiver.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Fading {
    /// No fading.
    #[default]
    None,
    /// The received power is exponential about its mean.
    Rayleigh,
}

/// A channel's place in the spectrum, in hertz.
#[derive(Clone, Copy, Debug)]
pub struct Band {
    /// The carrier frequency.
    pub frequency: f64,
    /// The bandwidth.
    pub bandwidth: f64,
}

/// The Shannon capacity B × log2(1 + P / (B × N0)) at the distance where a transfer starts.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Shannon {
    /// The transmit power.
    pub power: Power,
    /// The noise density N0.
    #[serde(default = "thermal_noise")]
    pub noise: NoiseDensity,
    /// How power falls with distance.
    #[serde(default = "free_space")]
    pub path_loss: PathLoss,
    /// The deviation of log-normal shadowing in dB, drawn once for each pair of nodes.
    #[serde(default = "no_shadowing")]
    pub shadowing: NonNegative,
    /// Fast fading.
    #[serde(default)]
    pub fading: Fading,
    /// The carrier frequency, where there is no `[spectrum]`.
    #[serde(default)]
    pub frequency: Option<Frequency>,
    /// The bandwidth, where there is no `[spectrum]`.
    #[serde(default)]
    pub bandwidth: Option<Frequency>,
    /// The distance to assume where nodes meet but have no positions.
    #[serde(default)]
    pub distance: Option<Distance>,
}

/// -174 dBm/Hz.
fn thermal_noise() -> NoiseDensity {
    NoiseDensity(4e-21)
}

fn free_space() -> PathLoss {
    PathLoss::FreeSpace {}
}

fn no_shadowing() -> NonNegative {
    NonNegative(0.0)
}

impl Shannon {
    /// Bits a second from `power_w` at `distance_m`, with neither shadowing nor fading.
    pub fn capacity(&self, power_w: f64, distance_m: f64, band: Band) -> f64 {
        let received = power_w * self.path_loss.gain(distance_m, band.frequency);
        band.bandwidth * (received / (band.bandwidth * self.noise.0)).ln_1p() / std::f64::consts::LN_2
    }

    /// Bits a second for one transfer. `pair_key` fixes the shadowing between the two nodes.
    pub fn rate(&self, distance_m: f64, band: Band, pair_key: u64, fading: &mut Stream) -> f64 {
        let mut power = self.power.0;
        if self.shadowing.0 > 0.0 {
            power *= shadow(self.shadowing.0, pair_key);
        }
        if self.fading == Fading::Rayleigh {
            power *= fading.sample::<f64, _>(Exp1);
        }
        self.capacity(power, distance_m, band)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use cachewave_params::from_value;
    use cachewave_scheduler::Streams;
    use serde_json::json;

    const BAND: Band = Band { frequency: 700e6, bandwidth: 2e6 };

    #[test]
    fn path_loss_matches_the_decibel_formulas() {
        let decibels = |loss: &PathLoss, metres| -10.0 * loss.gain(metres, 2.4e9).log10();
        // 20 log10(km) + 20 log10(MHz) + 32.45
        assert!((decibels(&free_space(), 1000.0) - 100.05).abs() < 0.01);
        assert_eq!(decibels(&free_space(), 0.0), decibels(&free_space(), 1.0));
        let city = PathLoss::LogDistance { exponent: Positive(3.5), reference: Distance(10.0) };
        assert!((decibels(&city, 1000.0) - (60.05 + 70.0)).abs() < 0.01);
    }

    #[test]
    fn the_reach_of_a_share_is_the_distance_that_leaves_it() {
        let city = PathLoss::LogDistance { exponent: Positive(3.5), reference: Distance(10.0) };
        for loss in [city, free_space()] {
            for metres in [2.0, 10.0, 700.0] {
                assert!((loss.reach(loss.gain(metres, 2.4e9), 2.4e9) - metres).abs() < 1e-9);
            }
            assert_eq!(loss.reach(0.5, 2.4e9), 0.0);
        }
    }

    #[test]
    fn shadowing_and_fading_have_their_stated_laws() {
        let mut rng = Streams::new(1, 0).stream("fading");
        let mut gains = |table| {
            let radio: Shannon = from_value(&table).unwrap();
            let snr = |rate: f64| (rate / BAND.bandwidth).exp2() - 1.0;
            let plain = snr(radio.capacity(radio.power.0, 100.0, BAND));
            (0..100_000).map(|pair| snr(radio.rate(100.0, BAND, pair, &mut rng)) / plain).collect::<Vec<_>>()
        };
        let shadowed = gains(json!({ "power": "1 mW", "shadowing": 8 }));
        let variance = shadowed.iter().map(|gain| (10.0 * gain.log10()).powi(2)).sum::<f64>() / 1e5;
        assert!((variance.sqrt() - 8.0).abs() < 0.08);
        let faded = gains(json!({ "power": "1 mW", "fading": "rayleigh" }));
        let above_mean = faded.iter().filter(|&&gain| gain > 1.0).count() as f64 / 1e5;
        assert!((above_mean - (-1f64).exp()).abs() < 0.006);
    }
}
