//! Streets, and the shortest ways along them.

use std::cell::RefCell;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::Point;
use crate::rect::Rect;

/// A piece of street as it is taken from one end.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Exit {
    pub to: u32,
    length_m: f64,
}

/// Vertices, and straight edges between them. Every vertex must be able to reach every other.
#[derive(Debug)]
pub struct Streets {
    points: Vec<Point>,
    /// Where each vertex's exits begin, and where the last's end.
    starts: Vec<u32>,
    exits: Vec<Exit>,
    edges: Vec<[u32; 2]>,
    bounds: Rect,
}

/// What a search knows of a vertex, if `search` is its number.
#[derive(Clone, Copy, Default)]
struct Label {
    search: u32,
    before: u32,
    length_m: f64,
}

/// The memory of searches. Those of one thread share it, since a copy for each node would outweigh the map.
#[derive(Default)]
struct Search {
    number: u32,
    labels: Vec<Label>,
    /// Vertices by the bits of the least length of a way through them, which order as the lengths do.
    ahead: BinaryHeap<Reverse<(u64, u32)>>,
}

thread_local! {
    static SEARCH: RefCell<Search> = RefCell::default();
}

impl Streets {
    /// Each of `edges` has its two ends, and whether it leads only from the first to the second.
    pub fn new(points: Vec<Point>, edges: impl IntoIterator<Item = ([u32; 2], bool)>) -> Self {
        let (mut arcs, mut pairs) = (Vec::new(), Vec::new());
        for ([a, b], is_one_way) in edges {
            arcs.extend([Some((a, b)), (!is_one_way).then_some((b, a))].into_iter().flatten());
            pairs.push([a, b]);
        }
        arcs.sort_unstable();
        let starts = (0..=points.len() as u32)
            .map(|vertex| arcs.partition_point(|arc| arc.0 < vertex) as u32)
            .collect();
        let exit = |&(from, to): &(u32, u32)| Exit {
            to,
            length_m: points[from as usize].distance(points[to as usize]),
        };
        let bounds = Rect::around(points.iter().copied()).unwrap_or_default();
        Self { exits: arcs.iter().map(exit).collect(), starts, edges: pairs, bounds, points }
    }

    /// The two-way streets around so many blocks across and up, each of this width and height.
    pub fn grid([across, up]: [u32; 2], [width_m, height_m]: [f64; 2]) -> Self {
        let corners = (0..=up).flat_map(|row| (0..=across).map(move |column| (column, row)));
        let points = corners
            .clone()
            .map(|(column, row)| Point { x: f64::from(column) * width_m, y: f64::from(row) * height_m });
        let edges = (0..).zip(corners).flat_map(|(vertex, (column, row))| {
            [(column < across).then_some(vertex + 1), (row < up).then_some(vertex + across + 1)]
                .into_iter()
                .flatten()
                .map(move |next| ([vertex, next], false))
        });
        Self::new(points.collect(), edges)
    }

    /// The vertices.
    pub fn points(&self) -> &[Point] {
        &self.points
    }

    /// The edges, by their ends.
    pub fn edges(&self) -> &[[u32; 2]] {
        &self.edges
    }

    /// The length of all edges.
    pub fn length_m(&self) -> f64 {
        self.edges.iter().map(|&[a, b]| self.point(a).distance(self.point(b))).sum()
    }

    /// The places where three or more edges meet.
    pub fn junctions(&self) -> Vec<Point> {
        let mut degrees = vec![0u32; self.points.len()];
        self.edges.iter().flatten().for_each(|&end| degrees[end as usize] += 1);
        self.points.iter().zip(degrees).filter(|&(_, degree)| degree >= 3).map(|(point, _)| *point).collect()
    }

    /// The lower left and the upper right corner of the map.
    pub fn corners(&self) -> [Point; 2] {
        [self.bounds.min, self.bounds.max]
    }

    pub(crate) fn bounds(&self) -> Rect {
        self.bounds
    }

    #[inline]
    pub(crate) fn point(&self, vertex: u32) -> Point {
        self.points[vertex as usize]
    }

    #[inline]
    pub(crate) fn exits(&self, vertex: u32) -> &[Exit] {
        &self.exits[self.starts[vertex as usize] as usize..self.starts[vertex as usize + 1] as usize]
    }

    /// Adds the vertices of a shortest way to `way`, from the last back to the one after `from`. It is an A* search.
    pub(crate) fn shortest_way(&self, from: u32, to: u32, way: &mut Vec<u32>) {
        SEARCH.with_borrow_mut(|search| {
            search.begin(self.points.len());
            let (number, goal) = (search.number, self.point(to));
            let Search { labels, ahead, .. } = search;
            let least = |vertex: u32, length_m: f64| (length_m + self.point(vertex).distance(goal)).to_bits();
            labels[from as usize] = Label { search: number, before: from, length_m: 0.0 };
            ahead.push(Reverse((least(from, 0.0), from)));
            while let Some(Reverse((bound, vertex))) =
                ahead.pop().filter(|Reverse((_, vertex))| *vertex != to)
            {
                let so_far_m = labels[vertex as usize].length_m;
                if bound > least(vertex, so_far_m) {
                    continue;
                }
                for mut exit in self.exits(vertex) {
                    let (mut before, mut length_m) = (vertex, so_far_m + exit.length_m);
                    // Most vertices are bends, which are followed at once and never wait in the heap.
                    while let label = &mut labels[exit.to as usize]
                        && (label.search != number || length_m < label.length_m)
                    {
                        *label = Label { search: number, before, length_m };
                        let onward = match self.exits(exit.to) {
                            [back, onward] | [onward, back] if back.to == before && exit.to != to => onward,
                            [onward] if exit.to != to => onward,
                            _ => {
                                ahead.push(Reverse((least(exit.to, length_m), exit.to)));
                                break;
                            }
                        };
                        (before, length_m, exit) = (exit.to, length_m + onward.length_m, onward);
                    }
                }
            }
            way.extend(
                std::iter::successors(Some(to), |&vertex| Some(labels[vertex as usize].before))
                    .take_while(|&vertex| vertex != from),
            );
        });
    }
}

impl Search {
    fn begin(&mut self, vertices: usize) {
        if self.number == u32::MAX {
            *self = Self::default();
        }
        self.number += 1;
        self.ahead.clear();
        if self.labels.len() < vertices {
            self.labels.resize(vertices, Label::default());
        }
    }
}

#[cfg(test)]
mod tests {
    use cachewave_scheduler::Streams;
    use rand::RngExt;

    use super::*;

    /// A one-way ring with some two-way stretches and chords, against Floyd and Warshall's algorithm.
    #[test]
    fn the_way_found_is_a_shortest_one() {
        const COUNT: u32 = 40;
        for seed in 0..30 {
            let rng = &mut Streams::new(seed, 0).stream("map");
            let points: Vec<Point> = (0..COUNT).map(|_| Point { x: rng.random(), y: rng.random() }).collect();
            let mut edges: Vec<_> =
                (0..COUNT).map(|vertex| ([vertex, (vertex + 1) % COUNT], rng.random_bool(0.2))).collect();
            for _ in 0..seed {
                let from = rng.random_range(0..COUNT);
                edges.push(([from, (from + rng.random_range(2..COUNT - 1)) % COUNT], rng.random()));
            }
            let streets = Streets::new(points, edges);
            let step = |from: u32, to: u32| {
                streets.exits(from).iter().find(|exit| exit.to == to).map(|exit| exit.length_m)
            };
            let pairs = || (0..COUNT).flat_map(|from| (0..COUNT).map(move |to| (from, to)));
            let direct = |(from, to)| if from == to { 0.0 } else { step(from, to).unwrap_or(f64::INFINITY) };
            let mut least: Vec<f64> = pairs().map(direct).collect();
            let place = |from: u32, to: u32| (from * COUNT + to) as usize;
            for via in 0..COUNT {
                for (from, to) in pairs() {
                    least[place(from, to)] =
                        least[place(from, to)].min(least[place(from, via)] + least[place(via, to)]);
                }
            }
            for (from, to) in pairs() {
                let mut way = Vec::new();
                streets.shortest_way(from, to, &mut way);
                way.push(from);
                let length: f64 = way.windows(2).map(|pair| step(pair[1], pair[0]).unwrap()).sum();
                assert!(way[0] == to && (length - least[place(from, to)]).abs() < 1e-12);
            }
        }
    }
}
