//! The lasting faces of every node, for route searches.

use crate::{Behind, Face};

/// A face that leads to a neighbour.
#[derive(Clone, Copy, Debug)]
pub struct Edge {
    /// The neighbour.
    pub peer: u32,
    /// The face.
    pub face: Face,
    /// The routing cost, at least 1 and the same both ways.
    pub cost: u64,
}

impl Edge {
    /// The face at the other end, given that this one is at `node`.
    pub fn reverse(&self, node: u32) -> Face {
        match self.face.behind() {
            Behind::Link(port) => Face::link(port ^ 1),
            _ => Face::radio(node),
        }
    }
}

/// Every node's edges, in one array.
pub struct Graph {
    starts: Vec<u32>,
    edges: Vec<Edge>,
}

impl Graph {
    /// A graph of `nodes` nodes. `edges` gives each edge once, with the node that it leaves.
    pub fn new(nodes: usize, edges: impl Iterator<Item = (u32, Edge)> + Clone) -> Self {
        let both_ways = edges.flat_map(|(node, edge)| {
            [(node, edge), (edge.peer, Edge { peer: node, face: edge.reverse(node), cost: edge.cost })]
        });
        let mut starts = vec![0u32; nodes + 1];
        both_ways.clone().for_each(|(node, _)| starts[node as usize + 1] += 1);
        (0..nodes).for_each(|node| starts[node + 1] += starts[node]);
        let mut next = starts.clone();
        let mut edges = vec![Edge { peer: 0, face: Face::link(0), cost: 0 }; starts[nodes] as usize];
        for (node, edge) in both_ways {
            edges[next[node as usize] as usize] = edge;
            next[node as usize] += 1;
        }
        Self { starts, edges }
    }

    /// How many nodes there are.
    pub fn nodes(&self) -> usize {
        self.starts.len() - 1
    }

    /// The edges that leave `node`, in the order they were given.
    #[inline]
    pub fn edges(&self, node: u32) -> &[Edge] {
        &self.edges[self.starts[node as usize] as usize..self.starts[node as usize + 1] as usize]
    }

    /// Every edge, once each way.
    pub fn all_edges(&self) -> &[Edge] {
        &self.edges
    }
}

/// The failures that routing knows of. Both lists are empty in a network that never fails.
#[derive(Default)]
pub struct Outages {
    /// Whether each link is down.
    pub links: Vec<bool>,
    /// Whether each node is down.
    pub nodes: Vec<bool>,
}

impl Outages {
    /// Whether `node` is known to be down.
    #[inline]
    pub fn has_node(&self, node: u32) -> bool {
        self.nodes.get(node as usize) == Some(&true)
    }

    /// Whether `edge` is thought to work.
    #[inline]
    pub fn allows(&self, edge: &Edge) -> bool {
        let link_is_down = matches!(edge.face.behind(), Behind::Link(port) if self.links.get(port as usize / 2) == Some(&true));
        !link_is_down && !self.has_node(edge.peer)
    }
}

#[cfg(test)]
pub mod tests {
    use super::*;

    /// Link i joins the nodes of `links[i]` at the given cost.
    pub fn graph(nodes: usize, links: &[(u32, u32, u64)]) -> Graph {
        Graph::new(
            nodes,
            (0..).zip(links).map(|(i, &(a, peer, cost))| (a, Edge { peer, face: Face::link(2 * i), cost })),
        )
    }
}
