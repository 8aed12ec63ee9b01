//! Who is within reach of whose radio.

use std::sync::Arc;

use cachewave_mobility::{ContactEvent, Contacts, Path, Point, Track, Waypoint, WaypointParams};
use cachewave_params::Problem;
use cachewave_scenario::{Mobility, Radio, RateModel, Scenario};
use cachewave_scheduler::{Streams, Time};

use crate::contacts::{ContactFeed, PoissonContacts, SharedContacts};
use crate::error::{Built, refuse};
use crate::movement::Replay;
use crate::selection::Selector;
use crate::{Inputs, Layout};

/// The radios of a world.
pub struct Medium {
    /// Their range in metres, which may be infinite.
    pub range: f64,
    /// Their rate, or `None` if an encounter carries whole files at once.
    pub rate: Option<RateModel>,
    /// Each node's path, or nothing if nodes have no places.
    pub paths: Vec<Path>,
    /// What decides who is in reach.
    pub reach: Connectivity,
}

/// What decides who is within reach.
pub enum Connectivity {
    /// Nodes stand still, and the pairs in range are edges of the world's graph.
    Graph,
    /// Nodes stand still, and all reach each other.
    Everyone,
    /// Contacts begin and end.
    Contacts(Box<dyn ContactFeed>),
}

/// What a medium is made from.
pub(crate) struct Site<'a> {
    pub scenario: &'a Scenario,
    pub layout: &'a Layout,
    pub replay: Option<&'a Replay>,
    /// All access points, and the places of the new ones, which are the last nodes.
    pub access_points: (&'a [u32], &'a [Point]),
}

impl Medium {
    /// The range of radios that stand still and do not all reach each other.
    pub(crate) fn fixed_range(scenario: &Scenario) -> Option<f64> {
        scenario.radio.as_ref().filter(|_| scenario.mobility.is_none())?.range.0.map(|range| range.0)
    }

    pub(crate) fn build(site: &Site<'_>, selector: &Selector<'_>, inputs: &Inputs) -> Built<Option<Self>> {
        let scenario = site.scenario;
        let Some(radio) =
            scenario.radio.clone().or_else(|| scenario.mobility.as_ref().map(|_| Radio::default()))
        else {
            return match scenario.spectrum {
                Some(_) => refuse("spectrum", "[spectrum] governs radio transfers, but there is no [radio]"),
                None => Ok(None),
            };
        };
        let range = radio.range.0.map_or(f64::INFINITY, |range| range.0);
        let paths = paths(site, selector.streams)?;
        let mut rate = Some(radio.rate.0);
        let reach = match (&scenario.mobility, site.replay) {
            (None, _) if range.is_infinite() => Connectivity::Everyone,
            (None, _) if paths.len() < site.layout.names.count() as usize => {
                return refuse(
                    "radio.range",
                    "the nodes have no places; use a topology that gives them, [mobility], or \"unlimited\"",
                );
            }
            (None, _) => Connectivity::Graph,
            (_, Some(replay)) => Connectivity::Contacts(replayed(site, replay, &paths, range, inputs)?),
            (Some(Mobility::PoissonContacts { duration, .. }), _) => {
                if duration.is_none() {
                    rate = None;
                }
                let access_rate = scenario.access_points.as_ref().and_then(|given| given.contact_rate);
                let access = (site.access_points.0, access_rate.map_or(0.0, |rate| rate.0));
                let rates = contact_rates(scenario, selector)?;
                let users: Vec<_> =
                    (0..).zip(rates).filter(|(node, _)| access.0.binary_search(node).is_err()).collect();
                let rng = selector.streams.stream("encounters");
                let duration =
                    duration.clone().map(|law| (law, selector.streams.stream("encounter lengths")));
                Connectivity::Contacts(Box::new(PoissonContacts::new(&users, access, duration, rng)))
            }
            (Some(_), None) => Connectivity::Contacts(Box::new(Contacts::new(paths.clone(), range))),
        };
        let medium = Self { range, rate, paths, reach };
        medium.check_rate(site)?;
        Ok(Some(medium))
    }

    fn check_rate(&self, site: &Site<'_>) -> Built<()> {
        let spectrum = site.scenario.spectrum.as_ref();
        let Some(RateModel::Shannon(shannon)) = &self.rate else {
            let holding =
                spectrum.and_then(|spectrum| spectrum.primary.as_ref()).map(|primary| &primary.holding);
            let shannon = site
                .scenario
                .radio
                .as_ref()
                .is_some_and(|radio| matches!(radio.rate.0, RateModel::Shannon(_)));
            return match holding {
                Some(cachewave_scenario::Holding::Transfer(_)) if !shannon => refuse(
                    "spectrum.primary.holding",
                    "a primary transfer takes its noise and path loss from a Shannon `radio.rate`, and there is none",
                ),
                _ => Ok(()),
            };
        };
        let band = [shannon.frequency, shannon.bandwidth];
        if spectrum.is_none() && band.contains(&None) {
            return refuse(
                "radio.rate",
                "with no [spectrum], a Shannon rate needs `frequency` and `bandwidth`",
            );
        }
        if spectrum.is_some() && band != [None, None] {
            return refuse(
                "radio.rate",
                "[spectrum] gives the frequency and the bandwidth; leave them out here",
            );
        }
        if self.paths.len() < site.layout.names.count() as usize && shannon.distance.is_none() {
            return refuse(
                "radio.rate",
                "these nodes have no places, so a Shannon rate needs a `distance` to assume",
            );
        }
        Ok(())
    }
}

/// Each ordinary node's rate of Poisson encounters; nothing under any other mobility.
pub(crate) fn contact_rates(scenario: &Scenario, selector: &Selector<'_>) -> Built<Vec<f64>> {
    let Some(Mobility::PoissonContacts { rate, groups, .. }) = &scenario.mobility else {
        return Ok(Vec::new());
    };
    let mut rates = vec![rate.0; selector.ordinary as usize];
    for (index, group) in groups.iter().enumerate() {
        let nodes = selector.select(&format!("mobility.groups.{index}.nodes"), &group.nodes)?;
        nodes
            .into_iter()
            .filter(|&node| node < selector.ordinary)
            .for_each(|node| rates[node as usize] = group.rate.0);
    }
    Ok(rates)
}

fn paths(site: &Site<'_>, streams: &Streams) -> Result<Vec<Path>, Problem> {
    let fixed = |point: &Point| Path::from(Track::fixed(*point));
    let ordinary = site.layout.names.count() as usize - site.access_points.1.len();
    let mut paths: Vec<Path> = match (&site.scenario.mobility, site.replay) {
        (Some(Mobility::RandomWaypoint { area: [width, height], speed, pause }), _) => {
            if width.0.max(height.0) == 0.0 || speed.1.0 == 0.0 {
                return Err(Problem::new(
                    "mobility",
                    "random waypoint needs an area and a top speed above zero",
                ));
            }
            let (speed_mps, pause_s) = ((speed.0.0, speed.1.0), (pause.0.secs(), pause.1.secs()));
            let params = WaypointParams { width_m: width.0, height_m: height.0, speed_mps, pause_s };
            (0..ordinary as u64)
                .map(|node| Path::Waypoint(Waypoint::new(params, streams.indexed("movement", node))))
                .collect()
        }
        (None, _) if site.layout.points.len() >= ordinary => {
            site.layout.points[..ordinary].iter().map(fixed).collect()
        }
        (_, Some(replay)) if !replay.recording.tracks.is_empty() => {
            // A node that the trace lacks stays at its place, or is never present if it has none.
            let absent = || Path::from(Track::resting_at_ends([]));
            let mut paths: Vec<Path> =
                (0..ordinary).map(|node| site.layout.points.get(node).map_or_else(absent, fixed)).collect();
            replay.tracks().for_each(|(node, track)| paths[node as usize] = Path::Track(Arc::clone(track)));
            paths
        }
        _ => return Ok(Vec::new()),
    };
    paths.extend(site.access_points.1.iter().map(fixed));
    Ok(paths)
}

fn replayed(
    site: &Site<'_>,
    replay: &Replay,
    paths: &[Path],
    range: f64,
    inputs: &Inputs,
) -> Built<Box<dyn ContactFeed>> {
    let key = format!(
        "{} {:?} {range} {:?} {:?}",
        replay.key, replay.nodes, site.layout.points, site.access_points.1
    );
    let shared = inputs.shared(format!("{key} {}", paths.len()), || {
        if !paths.is_empty() {
            return Ok(SharedContacts::new(Box::new(Contacts::new(paths.to_vec(), range).fuse())));
        }
        let mut events = Vec::new();
        for contact in &replay.recording.intervals {
            if let (Some(a), Some(b)) = (replay.nodes[contact.a as usize], replay.nodes[contact.b as usize]) {
                let event = |seconds: f64, up| ContactEvent { time: Time::from_secs(seconds), a, b, up };
                events.push(event(contact.start_s, true));
                events.extend(contact.end_s.is_finite().then(|| event(contact.end_s, false)));
            }
        }
        events.sort_by_key(|event| event.time);
        Ok(SharedContacts::new(Box::new(events.into_iter())))
    })?;
    Ok(Box::new(shared.feed()))
}
