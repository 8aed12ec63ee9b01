//! Who is within reach of whose radio.

use std::sync::Arc;

use cachewave_mobility::{ContactEvent, Contacts, Path, Point, Streets};
use cachewave_node::NodeId;
use cachewave_scenario::{Holding, Mobility, Push, RateModel, Scenario, Sensing, Spectrum};
use cachewave_scheduler::Time;

use crate::contacts::{ContactFeed, PoissonContacts, SharedContacts};
use crate::error::{Built, refuse};
use crate::movement::Replay;
use crate::selection::Selector;
use crate::terrain::Terrain;
use crate::{Inputs, Layout, Radios, paths};

/// The radios of a world.
pub struct Medium {
    /// Each node's radio.
    pub radios: Radios,
    /// Whether an encounter carries whole files at once, whatever the rate.
    pub is_instant: bool,
    /// Each node's path, or nothing if nodes have no places.
    pub paths: Vec<Path>,
    /// The maps that they move on.
    pub streets: Vec<Arc<Streets>>,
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
    pub terrain: &'a Terrain,
    /// All access points, and the places of the new ones, which are the last nodes.
    pub access_points: (&'a [u32], &'a [Point]),
}

impl Medium {
    pub(crate) fn build(
        site: &Site<'_>,
        radios: Option<Radios>,
        selector: &Selector<'_>,
        inputs: &Inputs,
    ) -> Built<Option<Self>> {
        let scenario = site.scenario;
        let Some(radios) = radios else {
            return match scenario.spectrum {
                Some(_) => refuse("spectrum", "[spectrum] governs radio transfers, but there is no [radio]"),
                None => Ok(None),
            };
        };
        let paths = paths::build(site, selector)?;
        let reach = match (scenario.movers(), site.replay) {
            ([], _) if radios.reach_everyone() => Connectivity::Everyone,
            ([], _) if paths.len() < site.layout.names.count() as usize => {
                return refuse(
                    "radio.range",
                    "the nodes have no places; use a topology that gives them, [mobility], or a range of \"unlimited\" for all",
                );
            }
            ([], _) => Connectivity::Graph,
            ([_], Some(replay)) => Connectivity::Contacts(replayed(site, replay, &paths, &radios, inputs)?),
            ([Mobility::PoissonContacts { duration, .. }], _) => {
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
            _ => Connectivity::Contacts(Box::new(Contacts::with_ranges(
                paths.clone(),
                ranges(&radios, &paths),
            ))),
        };
        let is_instant = matches!(scenario.movers(), [Mobility::PoissonContacts { duration: None, .. }]);
        let streets = site.terrain.streets.iter().flatten().cloned().collect();
        let medium = Self { radios, is_instant, paths, streets, reach };
        let has_places = medium.paths.len() >= site.layout.names.count() as usize;
        medium.check_contention(scenario, has_places)?;
        medium.check_rates(scenario, has_places)?;
        scenario.spectrum.iter().try_for_each(|spectrum| check_spectrum(scenario, spectrum, has_places))?;
        Ok(Some(medium))
    }

    /// Whether it is known how far a neighbour is, as a share of its range.
    pub(crate) fn knows_distances(&self) -> bool {
        !self.paths.is_empty() && self.radios.longest_range().is_finite()
    }

    fn check_contention(&self, scenario: &Scenario, has_places: bool) -> Built<()> {
        if self.radios.contention.is_none() {
            Ok(())
        } else if scenario.spectrum.is_some() {
            refuse(
                "radio.access",
                "under contention all radios share one channel, while [spectrum] gives each transfer its own; leave one of them out",
            )
        } else if scenario.mobility.is_some() && !has_places {
            refuse(
                "radio.access",
                "contention needs the nodes' places, and contacts alone do not say who disturbs whom; use a mobility with positions",
            )
        } else {
            Ok(())
        }
    }

    fn check_rates(&self, scenario: &Scenario, has_places: bool) -> Built<()> {
        let spectrum = scenario.spectrum.as_ref();
        let holding = spectrum.and_then(|spectrum| spectrum.primary.as_ref()).map(|primary| &primary.holding);
        if matches!(holding, Some(Holding::Transfer(_)))
            && self.radios.kinds().iter().all(|kind| kind.fixed_rate().is_some())
        {
            return refuse(
                "spectrum.primary.holding",
                "a primary transfer takes its noise and path loss from a Shannon `radio.rate`, and there is none",
            );
        }
        for (index, kind) in self.radios.kinds().iter().enumerate().filter(|_| !self.is_instant) {
            let RateModel::Shannon(shannon) = &kind.rate else { continue };
            let (key, band) = (format!("radio.{index}.rate"), [shannon.frequency, shannon.bandwidth]);
            if spectrum.is_none() && band.contains(&None) {
                return refuse(key, "with no [spectrum], a Shannon rate needs `frequency` and `bandwidth`");
            }
            if spectrum.is_some() && band != [None, None] {
                return refuse(key, "[spectrum] gives the frequency and the bandwidth; leave them out here");
            }
            if !has_places && shannon.distance.is_none() {
                return refuse(
                    key,
                    "these nodes have no places, so a Shannon rate needs a `distance` to assume",
                );
            }
        }
        Ok(())
    }
}

fn check_spectrum(scenario: &Scenario, spectrum: &Spectrum, has_places: bool) -> Built<()> {
    let (has_sites, primary_range) = spectrum
        .primary
        .as_ref()
        .map_or((false, None), |primary| (!primary.positions.is_empty(), primary.range));
    let pushes = scenario.access_points.as_ref().is_some_and(|given| given.push != Push::None {});
    if !has_places && (has_sites || spectrum.reuse_distance.is_some()) {
        let key = if has_sites { "spectrum.primary.positions" } else { "spectrum.reuse_distance" };
        refuse(key, "these nodes have no places; use a topology or a mobility that gives them")
    } else if has_sites && primary_range.or(spectrum.reuse_distance).is_none() {
        refuse("spectrum.primary.positions", "primary users with places need a `range`")
    } else if !has_sites && primary_range.is_some() {
        refuse("spectrum.primary.range", "primary users with a range need `positions`")
    } else if pushes && spectrum.sensing != Sensing::default() {
        refuse(
            "spectrum.sensing",
            "a push waits until a channel is idle, and so has no one moment at which to err; leave out access_points.push or this",
        )
    } else {
        Ok(())
    }
}

/// The range of each node that has one of the `paths`.
fn ranges(radios: &Radios, paths: &[Path]) -> Vec<f64> {
    (0..paths.len() as u32).map(|node| radios.of(NodeId(node)).map_or(0.0, |kind| kind.range)).collect()
}

/// Each ordinary node's rate of Poisson encounters; nothing under any other mobility.
pub(crate) fn contact_rates(scenario: &Scenario, selector: &Selector<'_>) -> Built<Vec<f64>> {
    let [Mobility::PoissonContacts { rate, groups, .. }] = scenario.movers() else {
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

fn replayed(
    site: &Site<'_>,
    replay: &Replay,
    paths: &[Path],
    radios: &Radios,
    inputs: &Inputs,
) -> Built<Box<dyn ContactFeed>> {
    let ranges = ranges(radios, paths);
    let is_traced: Vec<bool> =
        paths.iter().map(|path| matches!(path, Path::Track(track) if track.fixes() > 1)).collect();
    let key = format!(
        "{} {:?} {is_traced:?} {ranges:?} {:?} {:?}",
        replay.key, replay.nodes, site.layout.points, site.access_points.1
    );
    let shared = inputs.shared(format!("{key} {}", paths.len()), || {
        if !paths.is_empty() {
            return Ok(SharedContacts::new(Box::new(Contacts::with_ranges(paths.to_vec(), ranges).fuse())));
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
