//! The lasting faces of every node, for route searches.

use crate::{Behind, Face, LinkId, NodeId, PerNode};

/// A face that leads to a neighbour.
#[derive(Clone, Copy, Debug)]
pub struct Edge {
    /// The neighbour.
    pub peer: NodeId,
    /// The face.
    pub face: Face,
    /// The routing cost, at least 1 and the same both ways.
    pub cost: u64,
}

/// Every node's edges, in one array.
pub struct Graph {
    starts: Vec<u32>,
    edges: Vec<Edge>,
}

impl Graph {
    /// A graph of `nodes` nodes. `edges` gives each edge once, with the node that it leaves.
    pub fn new(nodes: usize, edges: impl Iterator<Item = (NodeId, Edge)> + Clone) -> Self {
        let both_ways = edges.flat_map(|(node, edge)| {
            [(node, edge), (edge.peer, Edge { peer: node, face: edge.face.reverse(node), cost: edge.cost })]
        });
        let mut starts = vec![0u32; nodes + 1];
        both_ways.clone().for_each(|(node, _)| starts[node.index() + 1] += 1);
        (0..nodes).for_each(|node| starts[node + 1] += starts[node]);
        let mut next = starts.clone();
        let mut edges =
            vec![Edge { peer: NodeId(0), face: Face::radio(NodeId(0)), cost: 0 }; starts[nodes] as usize];
        for (node, edge) in both_ways {
            edges[next[node.index()] as usize] = edge;
            next[node.index()] += 1;
        }
        Self { starts, edges }
    }

    /// How many nodes there are.
    pub fn nodes(&self) -> usize {
        self.starts.len() - 1
    }

    /// The edges that leave `node`, in the order they were given.
    #[inline]
    pub fn edges(&self, node: NodeId) -> &[Edge] {
        &self.edges[self.starts[node.index()] as usize..self.starts[node.index() + 1] as usize]
    }

    /// For each node, one node of those that it can reach around known failures. A failed node reaches none.
    pub fn parts(&self, outages: &Outages) -> PerNode<NodeId> {
        let mut parts = PerNode::new(self.nodes(), |node| node);
        for first in parts.ids() {
            let mut ahead = Vec::new();
            if parts[first] == first && !outages.has_node(first) {
                ahead.push(first);
            }
            while let Some(node) = ahead.pop() {
                for edge in self.edges(node) {
                    if parts[edge.peer] != first && outages.allows(edge) {
                        parts[edge.peer] = first;
                        ahead.push(edge.peer);
                    }
                }
            }
        }
        parts
    }

    /// The most hops between two nodes that can reach each other.
    pub fn diameter(&self) -> u32 {
        // No node is further from anything than by way of one that has been searched from, which spares most searches.
        let (mut diameter, mut bounds) = (0, PerNode::new(self.nodes(), |_| u32::MAX));
        let mut hops = bounds.clone();
        for start in bounds.ids() {
            if bounds[start] <= diameter {
                continue;
            }
            let (mut reached, mut place) = (vec![start], 0);
            hops[start] = 0;
            while let Some(&node) = reached.get(place) {
                for edge in self.edges(node) {
                    if hops[edge.peer] == u32::MAX {
                        hops[edge.peer] = hops[node] + 1;
                        reached.push(edge.peer);
                    }
                }
                place += 1;
            }
            let furthest = hops[reached[place - 1]];
            diameter = diameter.max(furthest);
            for node in reached {
                bounds[node] = bounds[node].min(furthest + std::mem::replace(&mut hops[node], u32::MAX));
            }
        }
        diameter
    }

    /// Every edge, once each way.
    pub fn all_edges(&self) -> &[Edge] {
        &self.edges
    }
}

/// How many failures of each link and each node routing knows of.
#[derive(Clone, Default)]
pub struct Outages {
    links: Vec<u16>,
    nodes: Vec<u16>,
}

impl Outages {
    /// The count of `link`.
    pub fn of_link(&mut self, link: LinkId) -> &mut u16 {
        count(&mut self.links, link.index())
    }

    /// The count of `node`.
    pub fn of_node(&mut self, node: NodeId) -> &mut u16 {
        count(&mut self.nodes, node.index())
    }

    /// Whether `node` is known to be down.
    #[inline]
    pub fn has_node(&self, node: NodeId) -> bool {
        self.nodes.get(node.index()).is_some_and(|&count| count > 0)
    }

    /// Whether `edge` is thought to work.
    #[inline]
    pub fn allows(&self, edge: &Edge) -> bool {
        let is_down = |link: LinkId| self.links.get(link.index()).is_some_and(|&count| count > 0);
        !matches!(edge.face.behind(), Behind::Link(port) if is_down(port.link())) && !self.has_node(edge.peer)
    }
}

/// The lists grow only as far as the last thing that has failed.
fn count(counts: &mut Vec<u16>, place: usize) -> &mut u16 {
    counts.resize(counts.len().max(place + 1), 0);
    &mut counts[place]
}

#[cfg(test)]
pub mod tests {
    use super::*;

    pub fn link(port: u32) -> Face {
        Face::link(crate::PortId(port))
    }

    /// Link i joins the nodes of `links[i]` at the given cost.
    pub fn graph(nodes: usize, links: &[(u32, u32, u64)]) -> Graph {
        Graph::new(
            nodes,
            (0..).zip(links).map(|(i, &(a, peer, cost))| {
                (NodeId(a), Edge { peer: NodeId(peer), face: link(2 * i), cost })
            }),
        )
    }

    #[test]
    fn the_diameter_counts_hops_whatever_their_cost_in_the_widest_part() {
        let ring_with_spur =
            [(0, 1, 9), (1, 2, 1), (2, 3, 1), (3, 4, 1), (4, 0, 1), (2, 5, 1), (5, 6, 1), (7, 8, 50)];
        assert_eq!(graph(10, &ring_with_spur).diameter(), 4);
        assert_eq!(graph(3, &[]).diameter(), 0);
    }
}
