//! The four numbers of a row in the rate and drop tables.

use super::periods::Period;

/// The weight that ndnSIM gives the newest period in a rate.
const NEWEST_WEIGHT: f64 = 0.8;
/// ndnSIM's kilobyte has 1024 bytes.
const KILOBYTE_BITS: f64 = 8192.0;

/// This period's counts, and the rates per second up to the period before.
#[derive(Clone, Copy, Default)]
pub struct Tally {
    packets: u64,
    bits: u128,
    packet_rate: f64,
    kilobyte_rate: f64,
}

impl Tally {
    pub fn add(&mut self, packets: u64, bits: u64) {
        self.packets += packets;
        self.bits += u128::from(bits);
    }

    /// Ends `period`, and gives its cells: the smoothed rates, and then the counts.
    pub fn close(&mut self, period: Period) -> String {
        let smooth =
            |rate: f64, raw: f64| NEWEST_WEIGHT * raw / period.seconds + (1.0 - NEWEST_WEIGHT) * rate;
        let (packets, kilobytes) = (self.packets, self.bits as f64 / KILOBYTE_BITS);
        let (packet_rate, kilobyte_rate) =
            (smooth(self.packet_rate, packets as f64), smooth(self.kilobyte_rate, kilobytes));
        *self = Self { packet_rate, kilobyte_rate, ..Self::default() };
        format!("{}\t{}\t{packets}\t{kilobytes}", short(packet_rate), short(kilobyte_rate))
    }
}

/// A rate to about seven digits. That of an idle face decays for ever, and so needs an exponent.
fn short(rate: f64) -> String {
    let rate = rate as f32;
    if rate > 0.0 && rate < 1e-4 { format!("{rate:e}") } else { rate.to_string() }
}
