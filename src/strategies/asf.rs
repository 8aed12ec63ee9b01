//! Adaptive SRTT-based forwarding, by the rules of NFD 0.7.
//!
//! It needs no timers: what has fallen due is caught up with whenever a node's measurements are looked at.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::draws::Draws;
use super::hold_off::{holds_off, used_longest_ago};
use crate::policy::{Attempt, Choice, Face, Name, PassOn, Strategy, StrategyInfo, Takeover};
use crate::program::{Random, Reason, Time};
use crate::units::Duration;

/// The first probe is due at a random time within this.
const FIRST_PROBE_S: f64 = 5.0;
/// What is known of a hop is forgotten once it has been unused for this long.
const MEMORY: Duration = Duration::from_millis(300_000);

/// Adaptive forwarding: each Interest takes the next hop with the shortest round trip, and now and then probes another.
#[derive(Clone, Copy, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Params {
    /// The time from one probe to the next.
    pub probing_interval: Duration,
    /// The time-outs in a row that put a next hop last: 1 in ndnSIM 2.8, and 3 since.
    pub max_timeouts: u32,
}

impl Default for Params {
    fn default() -> Self {
        Self { probing_interval: Duration::from_millis(60_000), max_timeouts: 1 }
    }
}

pub struct Asf {
    params: Params,
    draws: Draws,
    /// By node and catalog.
    prefixes: BTreeMap<(u32, u8), Measurements>,
}

/// What one node knows of its next hops for one prefix.
#[derive(Default)]
struct Measurements {
    hops: BTreeMap<Face, Hop>,
    next_probe: Option<Time>,
}

#[derive(Clone, Copy, Default)]
struct Hop {
    /// The smoothed round trip and its mean deviation, in seconds.
    round_trip: Option<(f64, f64)>,
    has_timed_out: bool,
    timeouts: u32,
    /// The one Interest that is being timed, and when it times out.
    timed: Option<(Name, Time)>,
    used_at: Time,
}

/// The best comes first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    Measured(Duration),
    Unmeasured,
    TimedOut,
}

impl Hop {
    fn rank(&self) -> Rank {
        match self.round_trip {
            _ if self.has_timed_out => Rank::TimedOut,
            Some((smoothed, _)) => Rank::Measured(Duration::from_secs(smoothed)),
            None => Rank::Unmeasured,
        }
    }

    fn sent(&mut self, name: Name, now: Time) {
        let wait_s = self
            .round_trip
            .map_or(1.0, |(smoothed, deviation)| (smoothed + 4.0 * deviation).clamp(0.2, 60.0));
        self.timed.get_or_insert((name, now + Duration::from_secs(wait_s)));
        self.used_at = now;
    }

    fn answered(&mut self, attempt: &Attempt) {
        let sample = attempt.elapsed.secs();
        self.round_trip = Some(self.round_trip.map_or((sample, sample / 2.0), |(smoothed, deviation)| {
            (smoothed + (sample - smoothed) / 8.0, deviation + ((sample - smoothed).abs() - deviation) / 4.0)
        }));
        (self.has_timed_out, self.timeouts, self.used_at) = (false, 0, attempt.now);
        self.timed.take_if(|(timed, _)| *timed == attempt.name);
    }

    fn failed(&mut self, name: Name, max_timeouts: u32) {
        self.timeouts = self.timeouts.saturating_add(1);
        self.has_timed_out |= self.timeouts >= max_timeouts;
        self.timed.take_if(|(timed, _)| *timed == name);
    }
}

impl Measurements {
    fn catch_up(&mut self, now: Time, max_timeouts: u32) {
        self.hops.retain(|_, hop| now - hop.used_at < MEMORY);
        for hop in self.hops.values_mut() {
            if let Some((name, _)) = hop.timed.filter(|&(_, due)| due <= now) {
                hop.failed(name, max_timeouts);
            }
        }
    }

    fn hop(&self, face: Face) -> Hop {
        self.hops.get(&face).copied().unwrap_or_default()
    }

    /// Among equals, the first of `faces` is the cheapest.
    fn best(&self, faces: impl Iterator<Item = Face>) -> Option<Face> {
        faces.min_by_key(|&face| self.hop(face).rank())
    }

    /// An unmeasured one of `others`, or else the one of rank r among n with weight n + 1 - r.
    fn to_probe(&self, mut others: Vec<Face>, draws: &mut Random) -> Option<Face> {
        if let Some(&face) = others.iter().find(|&&face| self.hop(face).rank() == Rank::Unmeasured) {
            return Some(face);
        }
        others.sort_by_key(|&face| {
            (self.hop(face).has_timed_out, Hop { has_timed_out: false, ..self.hop(face) }.rank())
        });
        let count = others.len();
        let lots: Vec<Face> =
            others.into_iter().enumerate().flat_map(|(place, face)| vec![face; count - place]).collect();
        draws.pick(&lots).copied()
    }

    fn send(&mut self, interest: &mut Takeover<'_, '_>, face: Face, name: Name) {
        if interest.send(face) {
            self.hops.entry(face).or_default().sent(name, interest.now());
        }
    }
}

impl Asf {
    pub fn new(params: &Params, run: &StrategyInfo) -> Result<Self, String> {
        if params.max_timeouts == 0 {
            return Err("`max_timeouts` must be 1 or more".to_owned());
        }
        Ok(Self { params: *params, draws: Draws::new(run), prefixes: BTreeMap::new() })
    }

    /// The hop that `attempt` went out on, unless it has been forgotten.
    fn hop_of(&mut self, attempt: &Attempt) -> Option<&mut Hop> {
        let known = self.prefixes.get_mut(&(attempt.node, attempt.name.catalog()))?;
        known.catch_up(attempt.now, self.params.max_timeouts);
        known.hops.get_mut(&attempt.face)
    }
}

impl Strategy for Asf {
    fn forward(&mut self, interest: &mut Choice<'_>) {
        let (node, name, now) = (interest.node, interest.name, interest.now());
        let known = self.prefixes.entry((node, name.catalog())).or_default();
        known.catch_up(now, self.params.max_timeouts);
        let mut interest = interest.take_over();
        if interest.is_repeat() {
            if holds_off(&interest) {
                return;
            }
            if let Some(unused) =
                known.best(interest.next_hops().filter(|&face| interest.sending(face).is_none()))
            {
                known.send(&mut interest, unused, name);
            } else if let Some(face) = used_longest_ago(&interest) {
                interest.send(face);
            }
            return;
        }
        let Some(best) = known.best(interest.next_hops()) else { return interest.refuse() };
        known.send(&mut interest, best, name);

        let draws = self.draws.of(node);
        let due = *known
            .next_probe
            .get_or_insert_with(|| now + Duration::from_secs(FIRST_PROBE_S * draws.uniform()));
        if now >= due
            && let Some(other) =
                known.to_probe(interest.next_hops().filter(|&face| face != best).collect(), draws)
            && interest.probe(other)
        {
            known.hops.entry(other).or_default().sent(name, now);
            known.next_probe = Some(now + self.params.probing_interval);
        }
    }

    fn answered(&mut self, attempt: &Attempt) {
        if let Some(hop) = self.hop_of(attempt) {
            hop.answered(attempt);
        }
    }

    fn refused(&mut self, attempt: &Attempt, _: Reason) {
        let max_timeouts = self.params.max_timeouts;
        if let Some(hop) = self.hop_of(attempt) {
            hop.failed(attempt.name, max_timeouts);
        }
    }

    /// A Nack counts as a time-out, and goes no further.
    fn pass_on(&self, _: &Attempt, _: Reason) -> PassOn {
        PassOn::Never
    }

    fn needs_routes(&self) -> bool {
        true
    }
}
