//! Finding entries that wait only for each other.
//!
//! Where Interests can go round a ring, two of them may each join the entry that the other has made.
//! Every node then has something pending, yet no packet is under way and no answer can come. Such a
//! *knot* is untied by making its entries [strict](cachewave_node::Asked::make_strict), which sends the
//! older Interest on in its own right. Only knots pay for that: elsewhere Interests join as they come.

use cachewave_node::{Face, Key, NodeBits, NodeId, Pits};
use cachewave_scheduler::Time;
use smallvec::{SmallVec, smallvec};

use super::Faces;

/// The nodes of the knot that the entry at `start` is caught in; none if a packet is still under way
/// for it. The entries on the way to that packet are marked, so that they look again when it is refused.
pub fn find(pits: &mut Pits, (start, key): (NodeId, Key), now: Time, faces: &impl Faces) -> Vec<NodeId> {
    let (mut found, mut knot) = (NodeBits::default(), SmallVec::<[NodeId; 8]>::new());
    let mut ahead: SmallVec<[NodeId; 8]> = smallvec![start];
    found.insert(start);
    while let Some(node) = ahead.pop() {
        let Some(entry) = pits.live(node, key, now) else { continue };
        entry.is_relied_on = true;
        knot.push(node);
        for sent in pits.get(node, key).into_iter().flat_map(|entry| entry.asked.pending()) {
            // Anyone may yet answer a broadcast.
            if sent.face == Face::BROADCAST {
                return Vec::new();
            }
            let peer = faces.peer(sent.face);
            let wait = pits.get(peer, key).and_then(|entry| entry.wait(sent.face.reverse(node), now));
            // Otherwise the Interest is on its way there, or the answer on its way back.
            if !wait.is_some_and(|wait| wait.nonce == sent.nonce && !wait.is_shelved) {
                return Vec::new();
            }
            if found.insert(peer) {
                ahead.push(peer);
            }
        }
    }
    knot.to_vec()
}
