//! Windows that follow congestion, by the rules of ndnSIM's `ConsumerWindow` and `ConsumerPcon`.
//!
//! Packets are known by their *serial numbers*, which count them in the order they were first asked for.

use cachewave_scheduler::Time;

use crate::OpenWindow;
use crate::window::Algorithm;

/// What BIC and CUBIC keep of the window at a cut.
const KEPT: f64 = 0.8;
/// The constant C of RFC 8312.
const CUBIC_SCALE: f64 = 0.4;
/// Below this window, BIC grows as AIMD does.
const BIC_LOW_WINDOW: f64 = 14.0;
/// The most that BIC grows in a round trip.
const BIC_MOST_GROWTH: f64 = 16.0;
/// BIC's search has arrived once it is this near.
const BIC_NEAR: f64 = 1e-5;

/// A window under any rule.
#[derive(Clone, Copy, Debug)]
pub struct Congestion(Rule);

#[derive(Clone, Copy, Debug)]
enum Rule {
    Simple(OpenWindow),
    SlowStart { size: f64, most: f64 },
    Pcon(Pcon),
}

#[derive(Clone, Copy, Debug)]
struct Pcon {
    size: f64,
    most: f64,
    reacts_to_marks: bool,
    /// Below this size each Data adds 1.
    threshold: f64,
    highest_received: u64,
    /// No further cut comes until a later packet than this has been received.
    recovery_point: f64,
    growth: Growth,
}

#[derive(Clone, Copy, Debug)]
enum Growth {
    Aimd,
    /// The size before the last cut, its time, and how long the curve takes back up to that size.
    Cubic {
        peak: f64,
        cut_at: Time,
        back_at_peak_s: f64,
    },
    /// It halves its distance to `peak` in each round trip.
    BicSearch {
        peak: f64,
    },
    /// Past that peak, it grows by `step` in a round trip, which doubles at the size `until`.
    BicProbe {
        step: f64,
        until: f64,
    },
}

impl Congestion {
    pub(crate) fn simple(window: OpenWindow) -> Self {
        Self(Rule::Simple(window))
    }

    pub(crate) fn slow_start(most: f64) -> Self {
        Self(Rule::SlowStart { size: 1.0, most })
    }

    pub(crate) fn pcon(algorithm: Algorithm, reacts_to_marks: bool, most: f64) -> Self {
        let growth = match algorithm {
            Algorithm::Aimd => Growth::Aimd,
            Algorithm::Bic => Growth::BicSearch { peak: f64::INFINITY },
            Algorithm::Cubic => Growth::Cubic { peak: 0.0, cut_at: Time::ZERO, back_at_peak_s: 0.0 },
        };
        let (size, threshold) = (1.0, f64::INFINITY);
        Self(Rule::Pcon(Pcon {
            size,
            most,
            reacts_to_marks,
            threshold,
            highest_received: 0,
            recovery_point: 0.0,
            growth,
        }))
    }

    /// One more Interest may go while fewer than this are under way.
    #[inline]
    pub fn size(&self) -> f64 {
        match self.0 {
            Rule::Simple(window) => window.size() as f64,
            Rule::SlowStart { size, .. } | Rule::Pcon(Pcon { size, .. }) => size,
        }
    }

    /// Packet number `serial` has come over the network, when `next` is the first not yet asked for.
    #[inline]
    pub fn receive(&mut self, now: Time, (serial, next): (u64, u64), is_marked: bool) {
        match &mut self.0 {
            Rule::Simple(window) => window.grow(),
            Rule::SlowStart { size, most } => *size = (*size + 1.0).min(*most),
            Rule::Pcon(pcon) => {
                pcon.highest_received = pcon.highest_received.max(serial);
                if !is_marked {
                    pcon.grow(now);
                } else if pcon.reacts_to_marks {
                    pcon.cut(now, next);
                }
            }
        }
    }

    /// Packet number `serial` has timed out or been refused.
    pub fn lose(&mut self, now: Time, (serial, next): (u64, u64)) {
        match &mut self.0 {
            Rule::Simple(window) => window.shrink(serial, next),
            Rule::SlowStart { size, .. } => *size = 1.0,
            Rule::Pcon(pcon) => pcon.cut(now, next),
        }
    }
}

impl Pcon {
    #[inline]
    fn grow(&mut self, now: Time) {
        let is_high = self.size >= BIC_LOW_WINDOW;
        let in_a_round_trip = match self.growth {
            Growth::BicSearch { peak } if is_high => ((peak - self.size) / 2.0).min(BIC_MOST_GROWTH),
            Growth::BicProbe { step, .. } if is_high => step,
            _ if self.size < self.threshold => self.size,
            Growth::Cubic { peak, cut_at, back_at_peak_s } => {
                let aim = CUBIC_SCALE * ((now - cut_at).secs() - back_at_peak_s).powi(3) + peak;
                (aim - self.size).max(0.0)
            }
            _ => 1.0,
        };
        self.size = (self.size + in_a_round_trip / self.size).min(self.most);
        self.growth = match self.growth {
            Growth::BicSearch { peak } if is_high && self.size + BIC_NEAR >= peak => {
                Growth::BicProbe { step: 1.0, until: self.size + 1.0 }
            }
            Growth::BicProbe { step, until } if is_high && self.size >= until => match 2.0 * step {
                BIC_MOST_GROWTH.. => Growth::BicSearch { peak: f64::INFINITY },
                step => Growth::BicProbe { step, until: self.size + step },
            },
            unchanged => unchanged,
        };
    }

    fn cut(&mut self, now: Time, next: u64) {
        if self.highest_received as f64 <= self.recovery_point {
            return;
        }
        self.recovery_point = next as f64 + (next - self.highest_received) as f64 / 2.0;
        let before = self.size;
        self.size = (before * if let Growth::Aimd = self.growth { 0.5 } else { KEPT }).max(1.0);
        let is_high = before >= BIC_LOW_WINDOW;
        (self.growth, self.threshold) = match self.growth {
            Growth::Cubic { .. } => {
                let back_at_peak_s = (before * (1.0 - KEPT) / CUBIC_SCALE).cbrt();
                (Growth::Cubic { peak: before, cut_at: now, back_at_peak_s }, self.size)
            }
            Growth::BicSearch { peak } if is_high && before >= peak => {
                (Growth::BicSearch { peak: before }, self.threshold)
            }
            // A cut below the last peak leaves room for whoever has come to share the link.
            Growth::BicSearch { .. } | Growth::BicProbe { .. } if is_high => {
                (Growth::BicSearch { peak: (before + self.size) / 2.0 }, self.threshold)
            }
            unchanged => (unchanged, self.size),
        };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A window that has grown to 10 with packets 0 to 8, of which the tenth then comes marked.
    fn cut_at_ten(algorithm: Algorithm) -> Congestion {
        let mut window = Congestion::pcon(algorithm, true, 1e6);
        (0..10).for_each(|serial| window.receive(Time::ZERO, (serial, 19), serial == 9));
        window
    }

    /// The recovery point is 19 + (19 - 9) / 2 = 24.
    #[test]
    fn aimd_halves_once_until_the_recovery_point_is_passed() {
        let mut window = cut_at_ten(Algorithm::Aimd);
        window.lose(Time::ZERO, (10, 19));
        window.receive(Time::ZERO, (24, 30), true);
        assert_eq!(window.size(), 5.0);
        window.receive(Time::ZERO, (25, 30), false);
        assert_eq!(window.size(), 5.2);
        window.lose(Time::ZERO, (20, 30));
        assert_eq!(window.size(), 2.6);
    }

    /// K is the cube root of 10 × 0.2 / 0.4, and one second later the aim is 10.4.
    #[test]
    fn cubic_aims_at_its_curve() {
        let mut window = cut_at_ten(Algorithm::Cubic);
        assert_eq!(window.size(), 8.0);
        window.receive(Time::from_secs(5f64.cbrt() + 1.0), (10, 19), false);
        assert!((window.size() - (8.0 + 2.4 / 8.0)).abs() < 1e-9);
    }

    #[test]
    fn bic_searches_for_its_peak_and_then_probes_beyond_it() {
        let mut window = Congestion::pcon(Algorithm::Bic, true, 1e6);
        let step = |window: &mut Congestion| {
            let before = window.size();
            window.receive(Time::ZERO, (1, 2), false);
            (window.size() - before) * before
        };
        (1..14).for_each(|size| assert_eq!(step(&mut window), f64::from(size)));
        assert!((step(&mut window) - 16.0).abs() < 1e-9);
        (0..100).for_each(|_| _ = step(&mut window));
        let before = window.size();
        window.lose(Time::ZERO, (0, 2));
        assert!((step(&mut window) - (0.9 - 0.8) * before / 2.0).abs() < 1e-9);
        let mut steps: Vec<f64> =
            (0..3000).map(|_| step(&mut window).round()).skip_while(|&step| step > 0.0).collect();
        steps.dedup();
        assert_eq!(steps, [0.0, 1.0, 2.0, 4.0, 8.0, 16.0]);
    }
}
