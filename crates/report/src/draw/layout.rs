//! Places for nodes that have none.

use std::f64::consts::TAU;

use super::canvas::Spot;

/// Stress majorisation takes time by the square of the nodes.
const MOST_BY_STRESS: usize = 100;
/// A tree with more leaves is too wide for rows.
const MOST_LEAVES_IN_ROWS: usize = 40;

/// A place for each node, in any unit and with y downward. A tree hangs from `root`.
pub fn arrange(nodes: usize, links: &[(usize, usize)], root: usize) -> Vec<Spot> {
    let mut near = vec![Vec::new(); nodes];
    for &(a, b) in links.iter().filter(|(a, b)| a != b) {
        near[a].push(b);
        near[b].push(a);
    }
    for list in &mut near {
        list.sort_unstable();
        list.dedup();
    }
    let edges = near.iter().map(Vec::len).sum::<usize>() / 2;
    if edges == 0 {
        return in_rows(nodes, (1.5 * nodes as f64).sqrt().ceil() as usize);
    }
    let hub = (0..nodes).rev().max_by_key(|&node| near[node].len()).unwrap_or(0);
    let forest = Forest::grow(&near, hub);
    let is_connected = forest.roots == 1;
    if is_connected && near[hub].len() <= 2 {
        return chain(&near);
    }
    if let Some(columns) = grid_columns(&near, edges) {
        return in_rows(nodes, columns);
    }
    if is_connected && edges == nodes - 1 {
        let is_star = near[hub].len() == edges;
        let tree = Forest::grow(&near, if is_star { hub } else { root });
        return if tree.leaves <= MOST_LEAVES_IN_ROWS && !is_star { tree.hanging() } else { tree.radial() };
    }
    let start = forest.radial();
    if is_connected && nodes <= MOST_BY_STRESS { relax(&near, start) } else { start }
}

fn in_rows(nodes: usize, columns: usize) -> Vec<Spot> {
    (0..nodes).map(|node| ((node % columns) as f64, (node / columns) as f64)).collect()
}

/// The width of the grid, numbered row by row, that these links make, if they make one.
fn grid_columns(near: &[Vec<usize>], edges: usize) -> Option<usize> {
    let [1, columns] = near[0][..] else { return None };
    let fits = |a: usize, b: usize| b < a || b == a + columns || (b == a + 1 && !b.is_multiple_of(columns));
    let all_fit = near.iter().enumerate().all(|(a, list)| list.iter().all(|&b| fits(a, b)));
    (all_fit && edges >= near.len()).then_some(columns)
}

/// A ring as a circle, and a line in rows that wind to and fro.
fn chain(near: &[Vec<usize>]) -> Vec<Spot> {
    let (nodes, end) = (near.len(), near.iter().position(|list| list.len() == 1));
    let columns = if nodes <= 16 { nodes } else { ((2.5 * nodes as f64).sqrt() as usize).max(12) };
    let mut spots = vec![(0.0, 0.0); nodes];
    let (mut previous, mut node) = (usize::MAX, end.unwrap_or(0));
    for place in 0..nodes {
        let (row, column, angle) = (place / columns, place % columns, TAU * place as f64 / nodes as f64);
        spots[node] = match end {
            Some(_) => ((if row % 2 == 0 { column } else { columns - 1 - column }) as f64, 1.4 * row as f64),
            None => (angle.sin(), -angle.cos()),
        };
        (previous, node) = (node, near[node].iter().copied().find(|&next| next != previous).unwrap_or(node));
    }
    spots
}

/// Breadth-first trees that span a graph.
struct Forest {
    roots: usize,
    leaves: usize,
    depth: Vec<usize>,
    /// The middle of each node's leaves, from 0 to 1.
    across: Vec<f64>,
}

impl Forest {
    fn grow(near: &[Vec<usize>], first: usize) -> Self {
        let nodes = near.len();
        let (mut depth, mut parent) = (vec![usize::MAX; nodes], vec![nodes; nodes]);
        let (mut order, mut roots) = (Vec::with_capacity(nodes), 0);
        for root in [first].into_iter().chain(0..nodes) {
            if depth[root] != usize::MAX {
                continue;
            }
            let mut next = order.len();
            (depth[root], roots) = (usize::from(roots > 0), roots + 1);
            order.push(root);
            while let Some(&node) = order.get(next) {
                for &child in &near[node] {
                    if depth[child] == usize::MAX {
                        (depth[child], parent[child]) = (depth[node] + 1, node);
                        order.push(child);
                    }
                }
                next += 1;
            }
        }
        // The last entry of each list stands for a parent of all roots.
        let (mut leaves, mut free) = (vec![0; nodes + 1], vec![0; nodes + 1]);
        for &node in order.iter().rev() {
            leaves[node] = leaves[node].max(1);
            leaves[parent[node]] += leaves[node];
        }
        let mut across = vec![0.0; nodes];
        for &node in &order {
            free[node] = free[parent[node]];
            free[parent[node]] += leaves[node];
            across[node] = (free[node] as f64 + leaves[node] as f64 / 2.0) / leaves[nodes] as f64;
        }
        Self { roots, leaves: leaves[nodes], depth, across }
    }

    fn hanging(&self) -> Vec<Spot> {
        let deepest = self.depth.iter().copied().max().unwrap_or(0).max(1) as f64;
        let level = (0.9 / deepest).min(0.14);
        self.across.iter().zip(&self.depth).map(|(&x, &depth)| (x, level * depth as f64)).collect()
    }

    /// A band for each depth. A crowded band has several rings, so that nodes stay about 1 apart.
    fn radial(&self) -> Vec<Spot> {
        let mut order: Vec<_> = (0..self.depth.len()).collect();
        order.sort_by(|&a, &b| {
            self.depth[a].cmp(&self.depth[b]).then(self.across[a].total_cmp(&self.across[b]))
        });
        let (mut spots, mut inner) = (vec![(0.0, 0.0); order.len()], 0.0);
        let gap = ((order.len() as f64).sqrt() / 12.0).max(1.0);
        for band in order.chunk_by(|&a, &b| self.depth[a] == self.depth[b]).skip(1) {
            inner += gap;
            let rings = (band.len() as f64 / (TAU * inner)).ceil();
            let is_crowded = band.len() as f64 > inner;
            for (place, &node) in band.iter().enumerate() {
                let turn =
                    if is_crowded { (place as f64 + 0.5) / band.len() as f64 } else { self.across[node] };
                let radius = inner + place as f64 % rings;
                spots[node] = (radius * (TAU * turn).sin(), -radius * (TAU * turn).cos());
            }
            inner += rings - 1.0;
        }
        spots
    }
}

/// Moves nodes until their distances are close to their hop counts (stress majorisation).
fn relax(near: &[Vec<usize>], mut spots: Vec<Spot>) -> Vec<Spot> {
    let hops: Vec<_> = (0..near.len()).map(|node| Forest::grow(near, node).depth).collect();
    for _ in 0..40 {
        for node in 0..near.len() {
            let (mut x, mut y, mut total) = (0.0, 0.0, 0.0);
            for (other, &hops) in spots.iter().zip(&hops[node]).filter(|(_, hops)| **hops > 0) {
                let (dx, dy, wanted) = (spots[node].0 - other.0, spots[node].1 - other.1, hops as f64);
                let (stretch, weight) =
                    (wanted / (dx * dx + dy * dy).sqrt().max(1e-6), 1.0 / (wanted * wanted));
                x += weight * (other.0 + stretch * dx);
                y += weight * (other.1 + stretch * dy);
                total += weight;
            }
            spots[node] = (x / total, y / total);
        }
    }
    spots
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_grid_is_drawn_as_one() {
        let links = [(0, 1), (1, 2), (3, 4), (4, 5), (0, 3), (1, 4), (2, 5)];
        assert_eq!(arrange(6, &links, 0)[4..], [(1.0, 1.0), (2.0, 1.0)]);
    }

    #[test]
    fn no_two_nodes_share_a_place() {
        for nodes in [2, 9, 40, 300] {
            let tree: Vec<_> = (1..nodes).map(|node| ((node - 1) / 3, node)).collect();
            let graphs = [
                Vec::new(),
                (1..nodes).map(|node| (node - 1, node)).collect(),
                (0..nodes).map(|node| (node, (node + 1) % nodes)).collect(),
                (1..nodes).map(|node| (0, node)).collect(),
                tree.iter().copied().chain((1..nodes).map(|node| (node / 2, node))).collect(),
                tree[nodes / 2..].to_vec(),
                tree,
            ];
            for (kind, links) in graphs.iter().enumerate() {
                let spots = arrange(nodes, links, 0);
                for (place, a) in spots.iter().enumerate() {
                    assert!(
                        spots[..place].iter().all(|b| (a.0 - b.0).hypot(a.1 - b.1) > 0.01),
                        "{nodes} nodes, graph {kind}"
                    );
                }
            }
        }
    }
}
