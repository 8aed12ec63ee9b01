//! The times and sizes of 802.11's OFDM frames.

use cachewave_scheduler::Duration;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The most that one frame carries.
pub const FRAME_PAYLOAD_BITS: u64 = 2304 * 8;
/// How often a frame for one neighbour is sent before it is given up.
pub const MOST_ATTEMPTS: u8 = 7;

/// The MAC and LLC headers and the checksum.
const OVERHEAD_BITS: u64 = 36 * 8;
const ACK_BITS: u64 = 14 * 8;
/// The service and tail bits, which the symbols carry besides the frame.
const PADDING_BITS: u64 = 22;

/// Each rate of a 20 MHz channel in Mbps, and by how many dB the standard's sensitivity for it is worse than for the first.
const RATES: [(f64, f64); 8] =
    [(6.0, 0.0), (9.0, 1.0), (12.0, 3.0), (18.0, 5.0), (24.0, 8.0), (36.0, 12.0), (48.0, 16.0), (54.0, 17.0)];
/// Those that every radio has, and that ACKs are sent at.
const BASIC_RATES: [f64; 3] = [6.0, 12.0, 24.0];

/// Which 802.11 it is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub enum Standard {
    /// A channel of 20 MHz, at 6 to 54 Mbps.
    #[default]
    #[serde(rename = "802.11a")]
    A,
    /// For vehicles: a channel of 10 MHz, at 3 to 27 Mbps.
    #[serde(rename = "802.11p")]
    P,
}

impl Standard {
    /// Its channel's width, as a share of 20 MHz.
    pub(crate) fn width(self) -> f64 {
        match self {
            Self::A => 1.0,
            Self::P => 0.5,
        }
    }

    /// Its rates, in bits a second.
    pub fn rates(self) -> [f64; 8] {
        RATES.map(|(mbps, _)| mbps * 1e6 * self.width())
    }

    /// How many dB more a frame needs at `rate` than at the lowest. A rate between two counts as the higher.
    pub(crate) fn extra_db(self, rate: f64) -> f64 {
        let place = self.rates().iter().position(|&known| rate <= known).unwrap_or(RATES.len() - 1);
        RATES[place].1
    }

    /// Its times.
    pub fn timing(self) -> Timing {
        let micros = |count: u64| Duration::from_nanos(1000 * count);
        let [slot, sifs, preamble, symbol] = match self {
            Self::A => [9, 16, 20, 4],
            Self::P => [13, 32, 40, 8],
        }
        .map(micros);
        let basic_rates = BASIC_RATES.map(|mbps| mbps * 1e6 * self.width());
        let (difs, ack_timeout) = (sifs + slot + slot, sifs + slot + preamble);
        let timing = Timing { slot, sifs, difs, eifs: difs, ack_timeout, preamble, symbol, basic_rates };
        Timing { eifs: sifs + timing.ack(basic_rates[0]) + difs, ..timing }
    }
}

/// The times of one standard.
#[derive(Clone, Copy, Debug)]
pub struct Timing {
    /// The unit of back-off.
    pub slot: Duration,
    /// The gap before an ACK.
    pub sifs: Duration,
    /// How long the air must have been idle before the back-off runs.
    pub difs: Duration,
    /// The same after a frame that could not be read, which leaves room for its ACK.
    pub eifs: Duration,
    /// How long a sender waits for an ACK to begin.
    pub ack_timeout: Duration,
    preamble: Duration,
    symbol: Duration,
    basic_rates: [f64; 3],
}

impl Timing {
    /// How long a frame with so many bits of payload lasts, at `rate` bits a second.
    pub fn frame(&self, payload_bits: u64, rate: f64) -> Duration {
        self.on_air(payload_bits + OVERHEAD_BITS, rate)
    }

    /// How long the ACK for a frame at `rate` lasts. It has the highest basic rate that is no higher.
    pub fn ack(&self, rate: f64) -> Duration {
        self.on_air(ACK_BITS, self.basic_rates.into_iter().rfind(|&basic| basic <= rate).unwrap_or(rate))
    }

    fn on_air(&self, bits: u64, rate: f64) -> Duration {
        let symbols = ((bits + PADDING_BITS) as f64 * 1e9 / (rate * self.symbol.nanos() as f64)).ceil();
        self.preamble + Duration::from_nanos((symbols as u64).saturating_mul(self.symbol.nanos()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_times_are_those_worked_by_hand() {
        let micros = |standard: Standard, rate: f64| {
            let timing = standard.timing();
            [timing.difs, timing.eifs, timing.ack_timeout, timing.frame(8000, rate), timing.ack(rate)]
                .map(|time| time.nanos() / 1000)
        };
        // 8,310 bits are 347 symbols of 24 bits, 39 of 216 or 174 of 48. An ACK has 134.
        assert_eq!(micros(Standard::A, 6e6), [34, 94, 45, 1408, 44]);
        assert_eq!(micros(Standard::A, 54e6), [34, 94, 45, 176, 28]);
        assert_eq!(micros(Standard::P, 6e6), [58, 178, 85, 1432, 64]);
    }
}
