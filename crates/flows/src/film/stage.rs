//! What is known of a film before the run: nodes, links, streets and failures.

use cachewave_engine::map_of;
use cachewave_node::{Behind, NodeId};
use cachewave_results::film::{Pair, Role};
use cachewave_scheduler::Time;
use cachewave_world::{Outage, Target, World};

use super::reel::Reel;
use super::tracks::rounded;

const MOST_LINKS: usize = 50_000;
/// More pairs in range would hide all else.
const MOST_NEIGHBOURS: usize = 10_000;
const MOST_STREETS: usize = 100_000;
/// The largest whole number that the page's script keeps exactly.
const NEVER: i64 = (1 << 53) - 1;

/// Puts all that stands still on the film.
pub fn set(world: &World, reel: &mut Reel) {
    let role = |&node: &u32| Role {
        asks: world.groups.iter().any(|group| group.consumers.binary_search(&node).is_ok()),
        range: (world.medium.as_ref().and_then(|medium| medium.radios.of(NodeId(node))))
            .map(|radio| radio.range)
            .filter(|range| range.is_finite()),
        ..Role::default()
    };
    reel.film.roles = world.listed.iter().map(role).collect();
    reel.film.channels = world.scenario.spectrum.as_ref().map_or(0, |given| given.channels.0 as u32);
    let mut map = map_of(world);
    if map.all_nodes > map.nodes.len() as u64 {
        reel.film.notes.push(format!(
            "It shows {} of the {} nodes, and what passes between those; the key results.nodes chooses them.",
            map.nodes.len(),
            map.all_nodes
        ));
    }
    map.links = within(reel, MOST_LINKS, "links", map.links.into_iter());
    reel.film.map = map;

    let by_radio = |&node: &u32| {
        let edges = world.graph.edges(NodeId(node)).iter();
        let ahead =
            edges.filter(move |edge| node < edge.peer.0 && matches!(edge.face.behind(), Behind::Radio(_)));
        ahead.map(move |edge| (node, edge.peer.0))
    };
    let place = |node: u32| world.listed.binary_search(&node).ok().map(|place| place as u32);
    let pairs = world.listed.iter().flat_map(by_radio).filter_map(|(a, b)| place(a).zip(place(b)));
    reel.film.neighbours = within(reel, MOST_NEIGHBOURS, "lines between radios in range", pairs);

    let mut maps: Vec<_> = world.medium.iter().flat_map(|medium| &medium.streets).collect();
    maps.dedup_by(|a, b| a.edges() == b.edges() && a.points() == b.points());
    let streets = maps.into_iter().flat_map(|map| {
        let ends = map.edges().iter().map(|ends| ends.map(|end| map.points()[end as usize]));
        ends.map(|[a, b]| [a.x, a.y, b.x, b.y].map(rounded))
    });
    reel.film.streets = within(reel, MOST_STREETS, "streets", streets);
}

/// All `things`, or if they are too many none, with a note. A part of them would mislead.
fn within<T>(reel: &mut Reel, most: usize, what: &str, things: impl Iterator<Item = T>) -> Vec<T> {
    let most = reel.share(most);
    let things: Vec<T> = things.take(most + 1).collect();
    if things.len() <= most {
        return things;
    }
    reel.film.notes.push(format!("The {what} are not drawn, since there are more than {most}."));
    Vec::new()
}

/// The failures that have not ended when the film begins.
pub fn outages(world: &World, reel: &Reel) -> Vec<Pair> {
    let pair = |outage: &Outage| {
        let (start, end) = reel.span(outage.at, outage.until.unwrap_or(Time::NEVER))?;
        let (node, peer) = match outage.target {
            Target::Node(node) => (reel.node(node.0)?, None),
            Target::Link(link) => {
                let [a, b] = world.layout.links[link.index()].ends;
                (reel.node(a)?, Some(reel.node(b)?))
            }
        };
        Some(Pair { start, end: end.min(NEVER), node, peer })
    };
    world.outages.iter().filter_map(pair).collect()
}
