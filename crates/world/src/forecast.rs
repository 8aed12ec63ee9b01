//! How much work a run will be, as far as its world shows beforehand.

use cachewave_node::Behind;
use cachewave_scenario::{CountOr, MAX_REQUESTS, Mobility, Patience};
use cachewave_scheduler::Time;
use cachewave_workload::{Pacing, Popularity};

use crate::error::{Built, refuse};
use crate::{Group, World, size};

/// Paths are measured from so many consumers of each group.
const SAMPLE: usize = 16;
/// No further path is measured after so many hops.
const MOST_HOPS: f64 = 100_000.0;
const YEAR_S: f64 = 365.0 * 86_400.0;

/// A run's size. The events are those with no cache hits, losses or retries.
#[derive(Clone, Copy, Debug, Default)]
pub struct Forecast {
    /// The requests, with those of the warm-up.
    pub requests: f64,
    /// Whether that count holds whatever the network does, up to chance.
    pub is_firm: bool,
    /// The events.
    pub events: f64,
    /// The contacts that are up at one time, where that is known.
    pub contacts_at_once: f64,
    /// The simulated seconds.
    seconds: f64,
    /// Whether requests come at a rate that the scenario gives.
    is_paced: bool,
}

/// What one group asks of the network.
struct Load {
    rate: f64,
    /// Its requests in all, if they come from a list.
    listed: f64,
    events_each: f64,
}

impl World {
    /// The size of its run.
    pub fn forecast(&self) -> Forecast {
        let groups = || self.groups.iter().enumerate().filter(|(_, group)| !group.consumers.is_empty());
        let loads: Vec<Load> = groups().map(|(index, group)| self.load(index, group)).collect();
        let rate: f64 = loads.iter().map(|load| load.rate).sum();
        let listed: f64 = loads.iter().filter(|load| load.rate > 0.0).map(|load| load.listed).sum();
        let run = &self.scenario.run;
        let time_for = |requests: f64| if rate > 0.0 { requests / rate } else { 0.0 };
        let warmup_s = match run.warmup {
            CountOr::Count(count) => time_for(count as f64),
            CountOr::Amount(time) => time.secs(),
        };
        let by_count = run.requests.filter(|_| rate > 0.0).map(|count| warmup_s + time_for(count.0 as f64));
        let by_time = match (run.duration, run.requests) {
            (None, None) => self.trace_end.map(Time::secs),
            (duration, _) => duration.map(|duration| warmup_s + duration.secs()),
        };
        let by_list = (rate > 0.0).then(|| {
            let asking = loads.iter().filter(|load| load.rate > 0.0);
            asking.map(|load| load.listed / load.rate).fold(0.0, f64::max)
        });
        let ends = [by_count, by_time, by_list].into_iter().flatten();
        let seconds = ends.filter(|end| end.is_finite()).reduce(f64::min).unwrap_or(0.0);
        let of = |load: &Load| (load.rate * seconds).min(load.listed);
        let is_paced = groups().all(|(_, group)| {
            matches!(group.generator.pacing(), Pacing::Poisson(_) | Pacing::Constant { .. })
        });
        let is_counted =
            by_time.is_none() && (run.requests.is_none() || matches!(run.warmup, CountOr::Count(_)));
        let (background, contacts_at_once) = self.background();
        // The last requests may wait on after issuing has ended.
        let patience = |group: &Group| {
            if let Some(Patience::Fixed(time)) = group.given.patience { time.secs() } else { 0.0 }
        };
        let patience_s = self.groups.iter().map(patience).fold(0.0, f64::max);
        Forecast {
            requests: loads.iter().map(of).sum::<f64>().min(listed).round().abs(),
            is_firm: is_paced || is_counted,
            events: loads.iter().map(|load| of(load) * load.events_each).sum::<f64>()
                + background * (seconds + patience_s),
            contacts_at_once,
            seconds,
            is_paced,
        }
    }

    fn load(&self, index: usize, group: &Group) -> Load {
        let demands = group.generator.demands();
        let number = demands[0].catalog;
        let segments = |number: u8| self.catalogs[usize::from(number)].mean_segments();
        let packets =
            demands.iter().map(|demand| segments(demand.catalog)).sum::<f64>() / demands.len() as f64;
        let (hops, round_trip_s, slowest_s) = self.mean_path(&group.consumers, number);
        let floods = ["flood", "multicast", "nfd-multicast"]
            .contains(&self.scenario.forwarding.strategy.kind.as_str());
        let crossings = if floods { (self.graph.all_edges().len() as f64).max(hops) } else { hops };
        let rate = match group.generator.pacing() {
            Pacing::Sequential | Pacing::Rounds => 1.0 / (packets * round_trip_s),
            Pacing::ClosedLoop(think) => {
                group.consumers.len() as f64 / (think.secs() + packets * round_trip_s)
            }
            Pacing::Window => {
                let each_s = (round_trip_s / group.given.window.largest()).max(slowest_s);
                group.consumers.len() as f64 / (packets * each_s)
            }
            _ => group.rate,
        };
        let listed = match (group.generator.pacing(), &group.given.trace, &self.traces[usize::from(number)]) {
            (Pacing::Pickups(pickups), ..) => Some(pickups.len() as f64),
            (_, Some(_), Some(trace)) => Some(trace.requests as f64),
            (Pacing::Batches(batches), ..) => batches.last().map(|&(_, total)| total as f64),
            _ if group.given.popularity == Some(Popularity::Sequence {}) && group.is_scripted => Some(
                demands.iter().map(|demand| demand.contents() as f64).sum::<f64>()
                    * group.consumers.len() as f64,
            ),
            _ => size::one_requests(&self.scenario, index, &group.consumers, &self.catalogs),
        };
        let until_stop = group.given.stop.map(|stop| rate * (stop.secs() - group.given.start.secs()));
        let listed = listed.into_iter().chain(until_stop).fold(f64::INFINITY, f64::min);
        Load { rate, listed, events_each: 1.0 + 2.0 * crossings * packets }
    }

    /// The hops to a producer, the seconds there and back, and the longest that a link takes to send a packet, over a
    /// sample of `consumers`.
    fn mean_path(&self, consumers: &[u32], catalog: u8) -> (f64, f64, f64) {
        let sample = consumers.iter().step_by(consumers.len().div_ceil(SAMPLE));
        let bits = self.catalogs[usize::from(catalog)].bits(cachewave_cache::Name::new(catalog, 0, 0)) as f64;
        let (mut count, mut hops, mut seconds, mut slowest_s) = (0.0, 0.0, 0.0, 0.0);
        for &(mut node) in sample {
            if hops > MOST_HOPS {
                break;
            }
            count += 1.0;
            while let Some(edge) = self.next_edge(node, catalog) {
                if let Behind::Link(port) = edge.face.behind() {
                    let link = &self.layout.links[port.link().index()];
                    seconds += 2.0 * link.delay.secs() + bits / link.rate;
                    slowest_s = f64::max(slowest_s, bits / link.rate);
                }
                (node, hops) = (edge.peer.0, hops + 1.0);
            }
        }
        // Over radios there may be no route to measure. A millisecond stands in.
        let (round_trip_s, slowest_s) =
            if seconds > 0.0 { (seconds / count, slowest_s) } else { (1e-3, 1e-3) };
        ((hops / count).max(1.0), round_trip_s, slowest_s)
    }

    /// The events a second that no request causes, and the contacts that are up at one time.
    fn background(&self) -> (f64, f64) {
        let (scenario, nodes) = (&self.scenario, self.graph.nodes() as f64);
        let primary = scenario.spectrum.as_ref().and_then(|spectrum| spectrum.primary.as_ref());
        let (movement, at_once) = match (scenario.movers(), &self.medium) {
            ([Mobility::PoissonContacts { rate, .. }], _) => (rate.0 * nodes, 0.0),
            // Several groups are taken to move as the first does.
            (
                [first @ (Mobility::RandomWaypoint { speed, .. } | Mobility::Streets { speed, .. }), ..],
                Some(medium),
            ) => {
                let sides = match (first, medium.streets.first().map(|streets| streets.corners())) {
                    (Mobility::RandomWaypoint { area, .. }, _) => area.map(|side| side.0),
                    (_, corners) => corners.map_or([0.0; 2], |[low, high]| [high.x - low.x, high.y - low.y]),
                };
                let range = medium.radios.longest_range();
                let at_once = size::pairs_in_range(nodes, sides, range);
                // A contact lasts about as long as it takes to walk the range.
                (at_once * (speed.0.0 + speed.1.0) / range.max(1.0), at_once)
            }
            _ => (0.0, 0.0),
        };
        (movement + primary.map_or(0.0, |primary| 2.0 * primary.rate.0), at_once)
    }

    /// Refuses a run that is sure to go past the limit on requests or on simulated time.
    pub(crate) fn check_length(&self, forecast: &Forecast) -> Built<()> {
        let (Forecast { requests, events, seconds, .. }, run) = (*forecast, &self.scenario.run);
        if forecast.is_firm && requests > MAX_REQUESTS as f64 {
            let key = match (run.requests, run.duration) {
                (None, Some(_)) => "run.duration",
                (Some(_), _) => "run.warmup",
                _ => "run",
            };
            return refuse(
                key,
                format!(
                    "this makes about {requests:.2e} requests and {events:.1e} events, over the limit of \
                     {MAX_REQUESTS} requests in a run; shorten it or lower the rate"
                ),
            );
        }
        // So many Poisson arrivals may come this much sooner by chance.
        let soonest_s = seconds / (1.0 + 6.0 / requests.max(1.0).sqrt());
        let (years, limit) = (soonest_s / YEAR_S, (Time::LIMIT.secs() / YEAR_S).round());
        if forecast.is_paced && years > limit {
            return refuse(
                "run",
                format!(
                    "the run needs about {:.2e} years of simulated time, over the limit of {limit} years; raise a \
                     rate or lower run.requests",
                    seconds / YEAR_S
                ),
            );
        }
        Ok(())
    }
}
