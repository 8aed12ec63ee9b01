//! The size and connectedness of a topology.

use serde::Serialize;

use super::Topology;

/// The figures that describe a topology at a glance.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
pub struct Summary {
    /// Nodes, with or without links.
    pub nodes: usize,
    /// Distinct pairs of nodes that have a link.
    pub linked_pairs: usize,
    /// Connected parts; a node without links is one.
    pub components: usize,
    /// Nodes in the largest part.
    pub largest_component: usize,
}

impl Topology {
    /// Counts nodes, links and connected parts.
    pub fn summary(&self) -> Summary {
        // Union-find by size, so that no path is longer than log n.
        let mut parent: Vec<usize> = (0..self.nodes.len()).collect();
        let mut size = vec![1; parent.len()];
        let mut components = parent.len();
        for link in &self.links {
            let [a, b] = [link.a, link.b].map(|end| {
                let mut node = end as usize;
                while parent[node] != node {
                    node = parent[node];
                }
                node
            });
            if a != b {
                let (small, large) = if size[a] < size[b] { (a, b) } else { (b, a) };
                parent[small] = large;
                size[large] += size[small];
                components -= 1;
            }
        }
        let largest_component = size.into_iter().max().unwrap_or(0);
        Summary { nodes: self.nodes.len(), linked_pairs: self.links.len(), components, largest_component }
    }
}
