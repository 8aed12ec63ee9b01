//! The forwarder's whole world: its faces, and whoever is within reach of them.

use cachewave_cache::Name;
use cachewave_node::{Extra, Face, Key, Label, Leg, NodeId, Nonce, Packet, RequestId, Source, WantId};
use cachewave_scheduler::{Duration, Time};

use crate::probe::Probe;

/// What the forwarder may know about a face that leads to a neighbour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FaceKind {
    /// Packets take time, and may be lost without notice.
    Lossy,
    /// Interests and Nacks cross at once and for certain, for as long as the face is up.
    Instant,
}

/// The ways out of every node. None of its methods calls the forwarder back.
pub trait Faces {
    /// A promise that the run is plain (see `engine::setup::is_plain`). The pipelines are compiled
    /// twice from the same source, and with this the compiler drops the tests for what cannot happen.
    const PLAIN: bool = false;

    type Vicinity: Vicinity;

    /// `packet` itself. In a plain run this tells the compiler which fields are constant, so that it need
    /// not carry them through the pipelines.
    #[inline(always)]
    fn tidy(packet: Packet) -> Packet {
        if !Self::PLAIN {
            return packet;
        }
        Packet {
            extra: Extra::default(),
            label: Label::default(),
            leg: Leg::DIRECT,
            may_be_carried: false,
            ..packet
        }
    }

    fn kind(&self, face: Face) -> FaceKind;

    /// The node at the other end of a face that leads to a neighbour.
    fn peer(&self, face: Face) -> NodeId;

    /// Sends `packet` to a neighbour.
    fn send(&mut self, at: NodeId, face: Face, packet: Packet, probe: &mut impl Probe);

    /// Sends `interest` to all in reach of the node's radio, after `wait`.
    fn broadcast(&mut self, at: NodeId, interest: Packet, wait: Duration, probe: &mut impl Probe);

    /// Whether any node has done so.
    fn has_broadcast(&self) -> bool {
        false
    }

    /// Takes back a broadcast for `key` that had to wait and has yet to go out, if it has `nonce` or that is `None`.
    fn call_off(
        &mut self,
        _at: NodeId,
        _key: Key,
        _nonce: Option<Nonce>,
        _probe: &mut impl Probe,
    ) -> Option<Nonce> {
        None
    }

    /// Hands Data or a Nack to an application. It came in on `arrived_on`, or else from the node itself.
    fn deliver(&mut self, at: NodeId, want: WantId, packet: Packet, arrived_on: Option<Face>);

    /// Asks for [`Forwarder::review`](super::Forwarder::review) at `time`, in place of any earlier wish.
    fn wake_at(&mut self, time: Time);

    /// Visits the packets that have been sent and have yet to arrive, and says how much work that was.
    fn visit_under_way(&self, visit: impl FnMut(&Packet)) -> usize;

    /// Nobody at the node waits for `key` any more, so what is on its way may stop.
    fn cancel(&mut self, _at: NodeId, _key: Key, _probe: &mut impl Probe) {}

    /// The node has answered a new Interest as a producer.
    fn produced(&mut self, _at: NodeId, _name: Name) {}

    /// Who is within reach, where that is more than the routing graph says.
    fn vicinity(&mut self) -> Option<&mut Self::Vicinity>;
}

/// The neighbours that nodes have by being near each other.
pub trait Vicinity {
    /// Whether they are all edges of the routing graph.
    fn is_routed(&self) -> bool;

    /// Whether the radios contend for the air.
    fn contends(&self) -> bool;

    fn has_radio(&self, node: NodeId) -> bool;

    /// The distance from a sender to a node that has heard it, as a share of the sender's range, if both are known.
    fn share_of_range(&mut self, pair: [NodeId; 2], now: Time) -> Option<f64>;

    /// The face from `node` to `peer`, if that is within reach.
    fn face_to(&self, node: NodeId, peer: NodeId) -> Option<Face>;

    /// Visits the neighbours of `node` that the routing graph does not list.
    fn visit_unrouted(&self, node: NodeId, visit: impl FnMut(NodeId, Face));

    /// The neighbour that should serve `request`, of those that `can_answer`.
    fn best_holder(
        &mut self,
        node: NodeId,
        now: Time,
        request: RequestId,
        can_answer: impl Fn(NodeId) -> Option<Source>,
    ) -> Option<Face>;

    /// Adds the faces to the neighbours that are producers, which are all among `candidates`, in the
    /// order in which they should serve `request`.
    fn producers(
        &mut self,
        node: NodeId,
        now: Time,
        request: RequestId,
        candidates: &[NodeId],
        produces: impl Fn(NodeId) -> bool,
        faces: &mut Vec<Face>,
    );

    /// Whether it knows where nodes are.
    fn has_places(&self) -> bool;

    /// Visits the nodes within `metres` of `node`, perhaps itself among them.
    fn visit_within(&mut self, node: NodeId, metres: f64, now: Time, visit: impl FnMut(NodeId));
}

/// One turn of the forwarder: when and where it acts, and what it acts on.
pub(super) struct Turn<'a, F, P> {
    pub now: Time,
    pub at: NodeId,
    pub faces: &'a mut F,
    pub probe: &'a mut P,
}

impl<F: Faces, P: Probe> Turn<'_, F, P> {
    /// Sends Data or a Nack back to whoever asked on `face`.
    #[inline(always)]
    pub fn answer(&mut self, face: Face, packet: Packet, arrived_on: Option<Face>) {
        match face.want() {
            Some(want) => self.faces.deliver(self.at, want, packet, arrived_on),
            None => self.faces.send(self.at, face, packet, self.probe),
        }
    }
}
