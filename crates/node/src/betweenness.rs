//! Betweenness centrality by hops, from one breadth-first search for each source (Brandes' method).

use cachewave_scheduler::mix;

use crate::{Graph, NodeId};

/// Edge visits to spend before estimating from a sample of sources.
const BUDGET: usize = 400_000_000;
const FEWEST_SOURCES: usize = 32;

/// For each node, how many shortest paths between other nodes cross it, with ties split evenly.
///
/// It is exact while nodes × links is under 200 million. Above that it is estimated from a fixed
/// sample of sources, and the second value is their number.
pub fn betweenness(graph: &Graph) -> (Vec<f64>, Option<usize>) {
    let nodes = graph.nodes();
    let count = (BUDGET / graph.all_edges().len().max(1)).max(FEWEST_SOURCES).min(nodes);
    let mut sources: Vec<NodeId> = (0..nodes as u32).map(NodeId).collect();
    if count < nodes {
        sources.sort_by_cached_key(|&node| mix(0, node.0.into()));
        sources.truncate(count);
    }
    #[derive(Clone, Copy)]
    struct Visit {
        hops: u32,
        paths: f64,
        dependency: f64,
    }
    const UNSEEN: Visit = Visit { hops: u32::MAX, paths: 0.0, dependency: 0.0 };
    let mut visits = vec![UNSEEN; nodes];
    let mut totals = vec![0.0; nodes];
    let mut order = Vec::new();
    for source in sources {
        visits[source.index()] = Visit { hops: 0, paths: 1.0, dependency: 0.0 };
        order.push(source);
        // Path counts grow exponentially in a grid, so each ring is scaled down by its largest.
        let mut scales = Vec::new();
        let mut ring = 0..1;
        while !ring.is_empty() {
            let scale =
                order[ring.clone()].iter().map(|&node| visits[node.index()].paths).fold(0.0, f64::max);
            scales.push(scale);
            for place in ring.clone() {
                let Visit { hops, paths, .. } = visits[order[place].index()];
                for edge in graph.edges(order[place]) {
                    let next = &mut visits[edge.peer.index()];
                    if next.hops == u32::MAX {
                        next.hops = hops + 1;
                        order.push(edge.peer);
                    }
                    if next.hops == hops + 1 {
                        next.paths += paths / scale;
                    }
                }
            }
            ring = ring.end..order.len();
        }
        for &node in order[1..].iter().rev() {
            let Visit { hops, paths, .. } = visits[node.index()];
            let further = graph.edges(node).iter().map(|edge| visits[edge.peer.index()]);
            let share = paths / scales[hops as usize];
            let dependency: f64 = further
                .filter(|next| next.hops == hops + 1 && next.paths > 0.0)
                .map(|next| share / next.paths * (1.0 + next.dependency))
                .sum();
            visits[node.index()].dependency = dependency;
            totals[node.index()] += dependency / 2.0 * nodes as f64 / count as f64;
        }
        order.drain(..).for_each(|node| visits[node.index()] = UNSEEN);
    }
    (totals, (count < nodes).then_some(count))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::tests::graph;

    #[test]
    fn hand_worked_graphs() {
        let line = graph(5, &[(0, 1, 1), (1, 2, 1), (2, 3, 1), (3, 4, 1)]);
        assert_eq!(betweenness(&line), (vec![0.0, 3.0, 4.0, 3.0, 0.0], None));
        let kite = graph(5, &[(0, 1, 1), (0, 2, 1), (1, 3, 1), (2, 3, 1), (3, 4, 1)]);
        assert_eq!(betweenness(&kite).0, [0.5, 1.0, 1.0, 3.5, 0.0]);
    }
}
