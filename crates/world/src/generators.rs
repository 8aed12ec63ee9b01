//! The topology generators.

use cachewave_mobility::{Grid, Point};
use cachewave_scenario::{MAX_LINKS, MAX_NODES};
use cachewave_scheduler::Stream;
use rand::RngExt;
use rand_distr::Poisson;

pub type Pairs = Vec<(u32, u32)>;

/// In full while that is short, so that a count just past its limit does not look equal to it.
fn amount(count: f64) -> String {
    if count < 1e9 { format!("{count:.0}") } else { format!("{count:.3e}") }
}

/// `count` as a number of nodes, if it is within the limit.
pub fn node_count(count: f64) -> Result<u32, String> {
    if count > MAX_NODES as f64 {
        return Err(format!("{} nodes are over the limit of {MAX_NODES}", amount(count)));
    }
    Ok(count as u32)
}

pub fn check_links(count: f64) -> Result<(), String> {
    if count > MAX_LINKS as f64 {
        Err(format!("{} links are over the limit of {MAX_LINKS}", amount(count)))
    } else {
        Ok(())
    }
}

pub fn line(nodes: u32) -> Pairs {
    (1..nodes).map(|node| (node - 1, node)).collect()
}

pub fn ring(nodes: u32) -> Pairs {
    line(nodes).into_iter().chain((nodes > 2).then(|| (nodes - 1, 0))).collect()
}

pub fn star(nodes: u32) -> Pairs {
    (1..nodes).map(|node| (0, node)).collect()
}

pub fn tree_nodes(branching: u64, depth: u64) -> f64 {
    let (fan, levels) = (branching as f64, depth as f64 + 1.0);
    if branching == 1 { levels } else { ((fan.powf(levels) - 1.0) / (fan - 1.0)).round() }
}

pub fn tree(branching: u64, depth: u64) -> Result<(u32, Pairs), String> {
    let nodes = node_count(tree_nodes(branching, depth))?;
    Ok((nodes, (1..nodes).map(|node| ((node - 1) / branching as u32, node)).collect()))
}

pub fn grid(rows: u64, columns: u64) -> Result<(u32, Pairs), String> {
    let (nodes, columns) = (node_count(rows as f64 * columns as f64)?, columns as u32);
    let links = (0..nodes).flat_map(|node| {
        let right = (!(node + 1).is_multiple_of(columns)).then_some((node, node + 1));
        right.into_iter().chain((node + columns < nodes).then_some((node, node + columns)))
    });
    Ok((nodes, links.collect()))
}

pub fn barabasi_albert(nodes: u32, m: u32, rng: &mut Stream) -> Result<Pairs, String> {
    if m >= nodes {
        return Err(format!("m = {m} needs more than {nodes} nodes"));
    }
    check_links(f64::from(nodes) * f64::from(m))?;
    let mut links = star(m + 1);
    links.reserve_exact(((nodes - m - 1) * m) as usize);
    for node in m + 1..nodes {
        let earlier = links.len();
        while links.len() < earlier + m as usize {
            // A random end of a random link is a node in proportion to its degree.
            let end = rng.random_range(0..2 * earlier as u32);
            let (a, b) = links[end as usize / 2];
            let link = (if end.is_multiple_of(2) { a } else { b }, node);
            if !links[earlier..].contains(&link) {
                links.push(link);
            }
        }
    }
    Ok(links)
}

pub fn point_in_rectangle(low: Point, high: Point, rng: &mut Stream) -> Point {
    Point {
        x: low.x + (high.x - low.x) * rng.random::<f64>(),
        y: low.y + (high.y - low.y) * rng.random::<f64>(),
    }
}

pub fn point_in_disc(radius: f64, rng: &mut Stream) -> Point {
    let (distance, angle) =
        (radius * rng.random::<f64>().sqrt(), std::f64::consts::TAU * rng.random::<f64>());
    Point { x: distance * angle.cos(), y: distance * angle.sin() }
}

pub fn poisson_disc(radius: f64, density: f64, rng: &mut Stream) -> Result<Vec<Point>, String> {
    let mean = std::f64::consts::PI * radius * radius * density;
    node_count(mean)?;
    let count = Poisson::new(mean).map_or(0.0, |law| rng.sample(law));
    Ok((0..count as u32).map(|_| point_in_disc(radius, rng)).collect())
}

/// The pairs of `points` that are at most `range` apart.
pub fn in_range(points: &[Point], range: f64) -> Result<Pairs, String> {
    let grid = Grid::new(points, range.max(1.0));
    // A sample first, so that a range that is far too long is refused before the memory is taken.
    let sample = points.iter().step_by(points.len() / 64 + 1);
    let (share, mut ends) = (sample.len() as f64 / points.len().max(1) as f64, 0.0);
    sample.for_each(|&point| grid.within(point, range, |_| ends += 1.0));
    check_links(if ends == 0.0 { 0.0 } else { (ends / share - points.len() as f64) / 2.0 })?;
    let mut pairs = Pairs::new();
    for (node, &point) in (0..).zip(points) {
        let first = pairs.len();
        grid.within(point, range, |other| pairs.extend((other > node).then_some((node, other))));
        pairs[first..].sort_unstable();
        check_links(pairs.len() as f64)?;
    }
    Ok(pairs)
}

#[cfg(test)]
mod tests {
    use super::*;
    use cachewave_scheduler::Streams;

    #[test]
    fn regular_graphs_are_numbered_as_documented() {
        assert_eq!(ring(3), [(0, 1), (1, 2), (2, 0)]);
        assert_eq!(ring(2), [(0, 1)]);
        assert_eq!(tree(2, 2).unwrap(), (7, vec![(0, 1), (0, 2), (1, 3), (1, 4), (2, 5), (2, 6)]));
        assert_eq!(grid(2, 3).unwrap().1, [(0, 1), (0, 3), (1, 2), (1, 4), (2, 5), (3, 4), (4, 5)]);
    }

    #[test]
    fn barabasi_albert_has_the_known_share_of_least_degree() {
        let links = barabasi_albert(50_000, 2, &mut Streams::new(1, 0).stream("topology")).unwrap();
        let mut degrees = vec![0; 50_000];
        links.iter().flat_map(|&(a, b)| [a, b]).for_each(|node| degrees[node as usize] += 1);
        // P(k) = 2m(m + 1) / (k(k + 1)(k + 2)), which is 1/2 at k = m = 2.
        assert!((degrees.iter().filter(|&&degree| degree == 2).count() as f64 / 50_000.0 - 0.5).abs() < 0.01);
    }

    #[test]
    fn a_disc_is_filled_evenly() {
        let points = poisson_disc(100.0, 1.0, &mut Streams::new(1, 0).stream("topology")).unwrap();
        let inner = points.iter().filter(|point| point.x.hypot(point.y) < 50.0).count();
        assert!((points.len() as f64 - 31_416.0).abs() < 4.0 * 177.0);
        assert!((inner as f64 / points.len() as f64 - 0.25).abs() < 0.01);
    }
}
