//! The least-cost path from one node to the nearest of some others, with no table of all pairs.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::{Face, Graph, NodeId, Outages};

/// A search from both ends, which in a small world visits about the square root of the nodes.
/// It keeps its working memory from one search to the next.
#[derive(Default)]
pub struct Search {
    sides: [Side; 2],
    path: Vec<(NodeId, Face)>,
}

#[derive(Clone, Copy)]
struct Label {
    cost: u64,
    /// The neighbour it was reached from, and the face between them that points at the targets.
    from: Option<(NodeId, Face)>,
}

const UNSEEN: Label = Label { cost: u64::MAX, from: None };

#[derive(Default)]
struct Side {
    labels: Vec<Label>,
    touched: Vec<NodeId>,
    heap: BinaryHeap<Reverse<(u64, NodeId)>>,
    /// Edges looked at, so that the two sides share the work evenly.
    work: usize,
}

impl Side {
    fn reset(&mut self, nodes: usize) {
        self.labels.resize(nodes, UNSEEN);
        self.touched.drain(..).for_each(|node| self.labels[node.index()] = UNSEEN);
        self.heap.clear();
        self.work = 0;
    }

    fn reach(&mut self, node: NodeId, label: Label) -> bool {
        let better = label.cost < self.labels[node.index()].cost;
        if better {
            self.labels[node.index()] = label;
            self.touched.push(node);
            self.heap.push(Reverse((label.cost, node)));
        }
        better
    }

    fn horizon(&self) -> u64 {
        self.heap.peek().map_or(u64::MAX, |next| next.0.0)
    }
}

impl Search {
    /// The way from `start` to the nearest target that costs at most `within`: each node before that, with the face that it
    /// leaves on.
    ///
    /// `is_target` and `targets` describe the same nodes. Listing them is put off until the search
    /// from `start` has done `listing_cost` work, since a common target is usually close by.
    pub fn nearest(
        &mut self,
        (graph, outages): (&Graph, &Outages),
        start: NodeId,
        within: u64,
        is_target: impl Fn(NodeId) -> bool,
        (targets, listing_cost): (impl Iterator<Item = NodeId>, usize),
    ) -> Option<&[(NodeId, Face)]> {
        let [forward, backward] = &mut self.sides;
        forward.reset(graph.nodes());
        backward.reset(graph.nodes());
        forward.reach(start, Label { cost: 0, from: None });
        backward.work = listing_cost;
        let mut unlisted = Some(targets);
        let mut best = (within.saturating_add(1), None);
        loop {
            // Every edge costs at least 1, which spares the last ring of each side.
            let backward_horizon = if unlisted.is_some() { 0 } else { backward.horizon() };
            if forward.horizon().saturating_add(backward_horizon).saturating_add(1) >= best.0 {
                break;
            }
            let outward = forward.work <= backward.work;
            if !outward && let Some(targets) = unlisted.take() {
                targets.for_each(|target| _ = backward.reach(target, Label { cost: 0, from: None }));
                continue;
            }
            let (side, other) =
                if outward { (&mut *forward, &*backward) } else { (&mut *backward, &*forward) };
            let Some(Reverse((cost, node))) = side.heap.pop() else { break };
            if cost > side.labels[node.index()].cost {
                continue;
            }
            side.work += 1 + graph.edges(node).len();
            for edge in graph.edges(node).iter().filter(|edge| outages.allows(edge)) {
                let face = if outward { edge.face } else { edge.face.reverse(node) };
                let label = Label { cost: cost.saturating_add(edge.cost), from: Some((node, face)) };
                if label.cost < best.0 && side.reach(edge.peer, label) {
                    let rest = if outward && is_target(edge.peer) {
                        0
                    } else {
                        other.labels[edge.peer.index()].cost
                    };
                    if label.cost.saturating_add(rest) < best.0 {
                        best = (label.cost + rest, Some(edge.peer));
                    }
                }
            }
        }
        let meeting = best.1?;
        self.path.clear();
        let back = |&(node, _): &(NodeId, Face)| forward.labels[node.index()].from;
        self.path.extend(std::iter::successors(forward.labels[meeting.index()].from, back));
        self.path.reverse();
        let mut node = meeting;
        while let Some((next, face)) = backward.labels[node.index()].from {
            self.path.push((std::mem::replace(&mut node, next), face));
        }
        Some(&self.path)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Routes;
    use crate::graph::tests::graph;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 2000, ..Default::default() })]

        #[test]
        fn finds_a_path_as_cheap_as_a_full_search(
            links in prop::collection::vec((0..20u32, 0..20u32, 1..5u64), 0..50),
            targets in prop::collection::vec((1..20u32).prop_map(NodeId), 0..4),
            (listing_cost, within) in (0..20usize, 0..30u64),
        ) {
            let (graph, outages) = (graph(20, &links), Outages::default());
            let is_target = |node| targets.contains(&node);
            let mut search = Search::default();
            let path = search.nearest((&graph, &outages), NodeId(0), within, is_target, (targets.iter().copied(), listing_cost));
            let walked = path.map(|steps| steps.iter().fold((NodeId(0), 0), |(node, cost), (from, face)| {
                assert_eq!(*from, node);
                let edge = graph.edges(node).iter().find(|edge| edge.face == *face).unwrap();
                (edge.peer, cost + edge.cost)
            }));
            let least = Routes::toward(&graph, &targets, &outages).cost(NodeId(0)).filter(|&cost| cost <= within);
            prop_assert_eq!(walked.map(|(_, cost)| cost), least);
            prop_assert!(walked.is_none_or(|(end, _)| is_target(end)));
        }
    }
}
