//! An Interest that is alone in the network, from its user to its answer and back in one go.
//!
//! Nothing can join it or overtake it, so it needs no PIT and no calendar. Caches and links do just what they do for any other.

use cachewave_cache::Name;
use cachewave_node::{Face, FirstStep, Kind, NodeId, Packet, Waiting, WantId};
use cachewave_scheduler::Time;

use super::stores::Waiters;
use super::{Admission, Faces, Forwarder, Found, Onward, Turn};
use crate::probe::Probe;

/// Faces that can take a packet across at once, and say when it would have arrived.
pub trait Shortcuts: Faces {
    /// Sends `packet` on an idle `face`. Gives the time at which it arrives, and the node and the face there.
    fn cross(
        &mut self,
        now: Time,
        at: NodeId,
        face: Face,
        packet: &Packet,
        probe: &mut impl Probe,
    ) -> (Time, NodeId, Face);
}

/// Data that is back at its user's node.
pub struct Walked {
    pub time: Time,
    pub data: Packet,
    /// `None` if it came from that node itself.
    pub arrived_on: Option<Face>,
}

impl Forwarder {
    /// The faces that an Interest for `name` leaves on if no cache has it, unless it would find no producer.
    pub fn best_route(&self, mut node: NodeId, name: Name, faces: &impl Faces) -> Option<Vec<Face>> {
        let mut route = Vec::new();
        while let FirstStep::Forward(face) = self.routing.first_step(node, name) {
            route.push(face);
            node = faces.peer(face);
        }
        (self.routing.first_step(node, name) == FirstStep::Produce).then_some(route)
    }

    /// Fetches the Data for the `interest` of a user of node `at`, which has a [route](Self::best_route). The run must be plain.
    #[inline(always)]
    pub fn walk(
        &mut self,
        now: Time,
        at: NodeId,
        mut interest: Packet,
        faces: &mut impl Shortcuts,
        probe: &mut impl Probe,
    ) -> Walked {
        let (turn, mut face) = (&mut Turn { now, at, faces, probe }, Face::app(WantId(0)));
        let source = loop {
            let next_hop = match self.find_answer(turn, face, &interest) {
                Found::Answer(source) => break source,
                Found::Nothing(Onward { first_step: FirstStep::Forward(next_hop), .. }) => next_hop,
                _ => unreachable!("a walk has a route, and cannot loop"),
            };
            self.walked.push(Waiting::new(face, &interest, Time::NEVER));
            interest.trail = interest.trail.plus(self.stores.trail(turn.at));
            face = cross(turn, next_hop, &mut interest);
        };
        let (mut data, mut arrived_on) = (interest.answer(Kind::Data(source)), None);
        while let Some(waiting) = self.walked.pop() {
            let from = cross(turn, face, &mut data);
            self.stores.pass(
                turn,
                &self.routing,
                (from, Waiters::Alone(&waiting)),
                &mut data,
                Admission::ByPolicy,
            );
            (face, arrived_on) = (waiting.face, Some(from));
        }
        Walked { time: turn.now, data, arrived_on }
    }
}

/// Moves `turn` with `packet` to the other end of `face`, and gives the face there.
#[inline(always)]
fn cross(turn: &mut Turn<'_, impl Shortcuts, impl Probe>, face: Face, packet: &mut Packet) -> Face {
    let (time, node, back) = turn.faces.cross(turn.now, turn.at, face, packet, turn.probe);
    (turn.now, turn.at) = (time, node);
    packet.hops += 1;
    back
}
