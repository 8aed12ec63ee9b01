//! Statistics of the trace that an experiment read.

use std::collections::HashMap;
use std::sync::Arc;

use cachewave_analysis::zipf_fit;
use cachewave_formats::movement::{self, Movement};
use cachewave_formats::requests;
use cachewave_runner::Error;
use serde::Deserialize;

use super::curve::Curve;
use super::experiment::Finished;
use super::value::Value;
use super::{Lack, mistake};

/// A distribution of rides is drawn in steps of this many seconds, up to an hour.
const RIDE_STEP_S: usize = 100;

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Statistic {
    /// Requests against a content's rank.
    Popularity,
    /// The exponent fitted to that.
    ZipfAlpha,
    /// The share of contents asked for more than once.
    RepeatedContents,
    /// The share of requests that are for those.
    RepeatedRequests,
    /// The hit ratio of one unlimited cache.
    BestHitRatio,
    /// The share of a user's contents that the user asked for once, against the user's rank by it.
    OneRequestRatio,
    /// The mean of that over the users.
    MeanOneRequestRatio,
    /// Requests against a content's rank, for the user at this place from the busiest.
    UserPopularity(usize),
    /// The most contents that one user asked for.
    MostContents,
    /// The share of rides that are shorter than x seconds.
    RidesUnder,
    MeanRide,
}

/// What the statistics need of a trace.
#[derive(Default)]
pub struct Digest {
    /// Requests for each content.
    counts: Vec<u64>,
    /// The same for each user, the busiest first.
    by_user: Vec<Vec<u64>>,
    /// The length of each ride that begins within the run.
    rides_s: Vec<f64>,
}

impl Digest {
    fn read(found: &Finished) -> Result<Self, Error> {
        let source = &found.manifest.source;
        let input = source
            .folder()
            .join(source.files()?.first().ok_or_else(|| mistake("a statistic needs a trace"))?);
        if let Ok(cabs) = found.setting("/mobility/nodes") {
            let options = movement::Options { first: Some(cabs as usize), ..Default::default() };
            let Movement::Positions(positions) = movement::read(&input, &options)? else {
                return Err(mistake("a contact file has no rides"));
            };
            let end_s = found.value(0, "measured_s").map_or(0.0, |time| time.mean);
            let rides =
                positions.tracks.iter().flat_map(|track| &track.rides).filter(|ride| ride.start_s < end_s);
            let rides_s = rides.map(|ride| ride.end_s - ride.start_s).collect();
            return Ok(Self { rides_s, ..Self::default() });
        }
        let trace = Arc::new(requests::read(&input, &requests::Options::default())?);
        let mut users = vec![HashMap::<u32, u64>::new(); trace.users.len().max(1)];
        for row in trace.rows()? {
            let row = row?;
            *users[row.user as usize].entry(row.content).or_default() += 1;
        }
        let mut by_user: Vec<Vec<u64>> = users.into_iter().map(|own| own.into_values().collect()).collect();
        by_user.sort_by_key(|counts| std::cmp::Reverse(counts.iter().sum::<u64>()));
        Ok(Self { counts: trace.counts.clone(), by_user, ..Self::default() })
    }
}

fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / count
}

fn share(holds: impl Iterator<Item = bool>) -> f64 {
    mean(holds.map(f64::from))
}

/// `values` against their rank from 1. A run of equal ones keeps only its ends.
fn ranked(values: impl Iterator<Item = f64>) -> Curve {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(|a, b| b.total_cmp(a));
    let is_corner = |&place: &usize| place == 0 || values.get(place + 1) != Some(&values[place - 1]);
    Curve::exact((0..values.len()).filter(is_corner).map(|place| (place as f64 + 1.0, values[place])))
}

impl Statistic {
    pub fn of(self, found: &Finished) -> Result<Curve, Lack> {
        let digest = found.digest.get_or_init(|| Digest::read(found));
        let curve = self.curve(digest.as_ref().map_err(Error::clone)?);
        if curve.points.is_empty() {
            return Err(Lack::Unavailable("The trace is too small for this statistic.".to_owned()));
        }
        Ok(curve)
    }

    fn curve(self, Digest { counts, by_user, rides_s }: &Digest) -> Curve {
        let single = |value: f64| Curve::single(Value::exact(value));
        let popularity = |counts: &[u64]| ranked(counts.iter().map(|&count| count as f64));
        let once = || by_user.iter().map(|counts| share(counts.iter().map(|&count| count == 1)));
        let requests = counts.iter().sum::<u64>() as f64;
        let mut curve = match self {
            Self::Popularity => popularity(counts),
            Self::ZipfAlpha => zipf_fit::exponent(counts).map(single).unwrap_or_default(),
            Self::RepeatedContents => single(share(counts.iter().map(|&count| count > 1))),
            Self::RepeatedRequests => {
                single(counts.iter().filter(|&&count| count > 1).sum::<u64>() as f64 / requests)
            }
            Self::BestHitRatio => single(1.0 - counts.len() as f64 / requests),
            Self::OneRequestRatio => ranked(once()),
            Self::MeanOneRequestRatio => single(mean(once())),
            Self::UserPopularity(place) => by_user.get(place).map(|own| popularity(own)).unwrap_or_default(),
            Self::MostContents => single(by_user.iter().map(Vec::len).max().unwrap_or(0) as f64),
            Self::RidesUnder => {
                let limits = (0..=3600).step_by(RIDE_STEP_S).map(f64::from);
                Curve::exact(limits.map(|limit| (limit, share(rides_s.iter().map(|&ride| ride < limit)))))
            }
            Self::MeanRide => Curve { unit: "s", ..single(mean(rides_s.iter().copied())) },
        };
        curve.points.retain(|(_, value)| value.mean.is_finite());
        curve
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn statistics_match_a_count_by_hand() {
        // One user asks for a, a, a, b and the other for a, c, d.
        let digest = Digest {
            counts: vec![4, 1, 1, 1],
            by_user: vec![vec![3, 1], vec![1, 1, 1]],
            rides_s: vec![50.0, 100.0, 450.0],
        };
        let values = |statistic: Statistic| -> Vec<f64> {
            statistic.curve(&digest).points.iter().map(|(_, value)| value.mean).collect()
        };
        assert_eq!(values(Statistic::Popularity), [4.0, 1.0, 1.0]);
        assert_eq!(values(Statistic::RepeatedContents), [0.25]);
        assert_eq!(values(Statistic::RepeatedRequests), [4.0 / 7.0]);
        assert_eq!(values(Statistic::BestHitRatio), [1.0 - 4.0 / 7.0]);
        assert_eq!(values(Statistic::OneRequestRatio), [1.0, 0.5]);
        assert_eq!(values(Statistic::MeanOneRequestRatio), [0.75]);
        assert_eq!(values(Statistic::MostContents), [3.0]);
        assert_eq!(values(Statistic::RidesUnder)[..3], [0.0, 1.0 / 3.0, 2.0 / 3.0]);
        assert_eq!(values(Statistic::MeanRide), [200.0]);
    }
}
