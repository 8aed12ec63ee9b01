//! Loop-free inport-dependent routing (LFID), by the rules of ndnSIM's `CalculateLfidRoutes`.
//!
//! A next hop is *upward* unless its neighbour is nearer to a producer. Such a hop stays only if it cannot close a ring
//! of three nodes or more. Rings of two do no harm, since no Interest goes back on the face that it came in on.

use std::collections::BinaryHeap;

use crate::{Edge, NodeBits, NodeId, PerNode};

/// A way to a producer that does not come back to its node.
#[derive(Clone, Copy)]
pub struct Detour {
    pub edge: Edge,
    /// The cost from the neighbour on.
    pub onward: u64,
}

impl Detour {
    pub fn cost(&self) -> u64 {
        self.edge.cost.saturating_add(self.onward)
    }
}

/// `hops` without those that could loop or lead into a dead end. `costs` are the nodes' own least costs.
pub fn prune(mut hops: PerNode<Vec<Detour>>, costs: &[u64]) -> PerNode<Vec<Detour>> {
    remove_loops(&mut hops, costs);
    remove_dead_ends(&mut hops, costs);
    hops
}

/// The node with the most next hops loses one first, and its dearest, which leaves the others the most choice.
fn remove_loops(hops: &mut PerNode<Vec<Detour>>, costs: &[u64]) {
    let mut unchecked = PerNode::new(hops.len(), |node| {
        let mut upward: Vec<Detour> =
            hops[node].iter().copied().filter(|hop| hop.onward >= costs[node.index()]).collect();
        upward.sort_by_key(|hop| (hop.cost(), hop.edge.peer));
        upward
    });
    let urgency = |node: NodeId, hops: &[Detour], unchecked: &[Detour]| {
        let dearest = unchecked.last()?;
        Some((hops.len(), dearest.cost() - costs[node.index()], dearest.cost(), dearest.edge.peer, node))
    };
    let mut ahead: BinaryHeap<_> =
        hops.ids().filter_map(|node| urgency(node, &hops[node], &unchecked[node])).collect();
    while let Some((.., node)) = ahead.pop() {
        if let Some(Detour { edge, .. }) = unchecked[node].pop()
            && leads_back(hops, edge.peer, node)
        {
            hops[node].retain(|hop| hop.edge.face != edge.face);
        }
        ahead.extend(urgency(node, &hops[node], &unchecked[node]));
    }
}

/// Whether next hops lead from `peer` to `node`, other than straight.
fn leads_back(hops: &PerNode<Vec<Detour>>, peer: NodeId, node: NodeId) -> bool {
    let (mut seen, mut ahead) = (NodeBits::default(), vec![peer]);
    seen.insert(peer);
    while let Some(from) = ahead.pop() {
        for next in hops[from].iter().map(|hop| hop.edge.peer) {
            if next == node && from != peer {
                return true;
            }
            if next != node && seen.insert(next) {
                ahead.push(next);
            }
        }
    }
    false
}

/// A neighbour whose only next hop leads back is no way on.
fn remove_dead_ends(hops: &mut PerNode<Vec<Detour>>, costs: &[u64]) {
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for node in hops.ids() {
            let mut own = std::mem::take(&mut hops[node]);
            let before = own.len();
            own.retain(|hop| {
                hop.onward < costs[node.index()]
                    || hops[hop.edge.peer].iter().any(|next| next.edge.peer != node)
            });
            has_changed |= own.len() < before;
            hops[node] = own;
        }
    }
}
