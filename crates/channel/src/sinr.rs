//! Reception by the ratio of signal to interference and noise.

use cachewave_params::{Decibels, Distance, Frequency, NonNegative, Positive, Power};
use cachewave_scheduler::unit_interval;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::propagation::shadow;
use crate::{Fading, PathLoss, Standard};

/// Levels on a channel of 20 MHz, in dBm. A narrower one has them lower in proportion.
const NOISE_DBM: f64 = -94.0;
const SENSITIVITY_DBM: f64 = -82.0;
const BUSY_DBM: f64 = -62.0;
/// The least ratios to noise and interference. A preamble needs the first to be noticed. At the second, which is for the
/// lowest rate, a tenth of long frames have errors. Both are as in ns-3.
const LOCK_ON_DB: f64 = 4.0;
const KEEP_DB: f64 = 1.0;
/// Signals this far below the noise may be ignored.
const NEGLIGIBLE_DB: f64 = -10.0;
/// Shadowing gains more than so many deviations once in 30,000 pairs, and fading more than this once in 22,000 frames.
const MOST_DEVIATIONS: f64 = 4.0;
const MOST_FADING_DB: f64 = 10.0;

/// A receiver locks on to a frame that is strong enough, and keeps it while it stays far enough above the noise and all other frames.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Sinr {
    /// The transmit power.
    pub power: Power,
    /// The noise at a receiver. By default -94 dBm, and 3 dB less under 802.11p.
    pub noise: Option<Power>,
    /// The weakest frame that is locked on to, and that makes the air busy. By default -82 dBm, and 3 dB less under 802.11p.
    pub sensitivity: Option<Power>,
    /// The least ratio of a frame to the noise and the other frames. By default it needs 4 dB to be locked on to, and then from 1 dB at the
    /// lowest rate to 18 dB at the highest to be kept.
    pub threshold: Option<Decibels>,
    /// How power falls with distance.
    pub path_loss: PathLoss,
    /// The deviation of log-normal shadowing in dB, drawn once for each pair of nodes.
    pub shadowing: NonNegative,
    /// Fast fading.
    pub fading: Fading,
    /// The carrier frequency. By default 5.15 GHz, and 5.9 GHz under 802.11p.
    pub frequency: Option<Frequency>,
}

impl Default for Sinr {
    fn default() -> Self {
        Self {
            power: Power(0.04),
            noise: None,
            sensitivity: None,
            threshold: None,
            path_loss: PathLoss::LogDistance { exponent: Positive(3.0), reference: Distance(1.0) },
            shadowing: NonNegative(0.0),
            fading: Fading::None,
            frequency: None,
        }
    }
}

/// The levels of one kind of radio, in watts, with every default filled in.
#[derive(Clone, Debug)]
pub struct Budget {
    /// The noise at a receiver.
    pub noise: f64,
    /// The weakest frame that is locked on to.
    pub sensitivity: f64,
    /// The least ratio of its frames to the noise and the other frames, for a receiver to lock on.
    pub lock_on: f64,
    /// The same, for it to keep them.
    pub keep: f64,
    /// The weakest frame that counts toward `busy`.
    pub faintest: f64,
    /// Frames that add up to this make the air busy, even if each is below the sensitivity.
    pub busy: f64,
    frequency: f64,
    given: Sinr,
}

impl Budget {
    /// The levels of a radio that sends at `rate` bits a second.
    pub fn new(given: &Sinr, standard: Standard, rate: f64) -> Self {
        let watts = |dbm: f64| 1e-3 * Decibels(dbm).ratio() * standard.width();
        let sensitivity = given.sensitivity.map_or(watts(SENSITIVITY_DBM), |level| level.0);
        let usual_frequency = if standard == Standard::P { 5.9e9 } else { 5.15e9 };
        Self {
            noise: given.noise.map_or(watts(NOISE_DBM), |level| level.0),
            sensitivity,
            lock_on: given.threshold.unwrap_or(Decibels(LOCK_ON_DB)).ratio(),
            keep: given.threshold.unwrap_or(Decibels(KEEP_DB + standard.extra_db(rate))).ratio(),
            faintest: sensitivity.min(watts(SENSITIVITY_DBM)),
            busy: watts(BUSY_DBM),
            frequency: given.frequency.map_or(usual_frequency, |frequency| frequency.0),
            given: given.clone(),
        }
    }

    /// What arrives of one frame at one receiver. `pair_key` fixes the shadowing, and `frame_key` the fading.
    #[inline]
    pub fn received(
        &self,
        distance_m: f64,
        pair_key: impl FnOnce() -> u64,
        frame_key: impl FnOnce() -> u64,
    ) -> f64 {
        let mut power = self.given.power.0 * self.given.path_loss.gain(distance_m, self.frequency);
        if self.given.shadowing.0 > 0.0 {
            power *= shadow(self.given.shadowing.0, pair_key());
        }
        if self.given.fading == Fading::Rayleigh {
            power *= -(1.0 - unit_interval(frame_key())).ln();
        }
        power
    }

    /// The weakest of its frames that is read, where nothing disturbs it.
    #[inline]
    pub fn least_readable(&self) -> f64 {
        self.sensitivity.max(self.lock_on.max(self.keep) * self.noise)
    }

    /// How far its frames are read, with neither shadowing nor fading nor other frames.
    pub fn range(&self) -> f64 {
        self.reach(self.least_readable())
    }

    /// How far its frames may be noticed, with luck.
    pub fn notice_range(&self) -> f64 {
        self.reach(self.faintest / self.most_luck())
    }

    /// How far they may disturb others.
    pub fn disturbance_range(&self) -> f64 {
        self.reach((self.noise * Decibels(NEGLIGIBLE_DB).ratio()).min(self.faintest) / self.most_luck())
    }

    fn most_luck(&self) -> f64 {
        let fading = if self.given.fading == Fading::Rayleigh { MOST_FADING_DB } else { 0.0 };
        Decibels(MOST_DEVIATIONS * self.given.shadowing.0 + fading).ratio()
    }

    fn reach(&self, level: f64) -> f64 {
        self.given.path_loss.reach(level / self.given.power.0, self.frequency)
    }
}
