//! Data that goes from its producer straight to the user, though the Interest came by way of a waypoint.
//!
//! Data only ever follows PIT entries. So as the producer answers, the waits along the Interest's way are taken out, and others
//! are laid along the straight way. Where a copy also goes to the waypoint, the entry at the fork has a wait for each.

use std::collections::VecDeque;

use cachewave_cache::Name;
use cachewave_node::strategy::{Delivery, Detour};
use cachewave_node::{AppId, Face, Key, Kind, Leg, NodeBits, NodeId, Packet, Sent, Waiting};
use cachewave_scheduler::Time;

use super::interest::answer_at_once;
use super::{Faces, Forwarder, Routing, Turn};
use crate::probe::Probe;
use crate::{Closing, Happening};

/// Nodes from a producer outward, each with its face toward the producer.
type Way = Vec<(NodeId, Face)>;

pub(super) struct Deliveries {
    delivery: Delivery,
    /// Under `short-branch`, a copy takes a branch of fewer hops than this.
    longest_branch: f64,
    /// The waypoints that copies have been sent to, the oldest first.
    copies: VecDeque<(NodeId, Key)>,
}

/// What becomes of the Data for one user.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Plan {
    ThroughWaypoint,
    Straight,
    StraightWithCopy,
}

impl Deliveries {
    pub fn of(routing: &mut Routing) -> Option<Self> {
        let Some(Detour::Delivery { delivery, stretch }) = routing.strategy().detour() else { return None };
        let diameter = if delivery == Delivery::ShortBranch { routing.graph().diameter() } else { 0 };
        Some(Self { delivery, longest_branch: stretch * f64::from(diameter), copies: VecDeque::new() })
    }

    /// For a user at the end of the way `straight`, whose Interest took `detour` hops to the waypoint at the end of `trunk`.
    fn plan(&self, trunk: &Way, straight: &Way, detour: usize) -> Plan {
        let shared = trunk.iter().zip(straight).take_while(|(a, b)| a == b).count();
        let passes_waypoint =
            straight.iter().any(|(node, _)| trunk.last().is_some_and(|last| last.0 == *node));
        match self.delivery {
            _ if passes_waypoint => Plan::ThroughWaypoint,
            Delivery::Asymmetric => Plan::Straight,
            Delivery::Multicast => Plan::StraightWithCopy,
            Delivery::ShortBranch if ((trunk.len() - shared) as f64) < self.longest_branch => {
                Plan::StraightWithCopy
            }
            Delivery::ShortBranch => Plan::Straight,
            Delivery::Cheapest if straight.len() - shared < detour => Plan::StraightWithCopy,
            Delivery::Cheapest | Delivery::Symmetric => Plan::ThroughWaypoint,
        }
    }
}

/// One wait in the tree of Interests that have come to a waypoint.
#[derive(Clone, Copy)]
struct Twig {
    node: NodeId,
    key: Key,
    waiting: Waiting,
    /// The wait at the next node toward the waypoint, by its place in the list.
    parent: Option<usize>,
    hops: usize,
}

impl Forwarder {
    /// Sends a producer's `data`, for an Interest that came in on `face`.
    #[inline(never)]
    pub(super) fn deliver(&mut self, turn: &mut Turn<'_, impl Faces, impl Probe>, face: Face, data: Packet) {
        let (now, producer, key) = (turn.now, turn.at, data.key());
        let Some(trunk) = self.trunk(turn, face, key) else { return answer_at_once(turn, face, data) };
        let waypoint = trunk[trunk.len() - 1].0;
        let twigs = self.twigs(turn, waypoint, key);
        let mut straight_ways = Vec::new();
        for (place, twig) in twigs.iter().enumerate() {
            let is_users = twig.waiting.face.is_app() && twig.key.leg.is_to_waypoint();
            let way = if is_users { self.routing.way_from(producer, twig.node, key.name) } else { None };
            let (Some(way), Some(deliveries)) = (way.filter(|way| !way.is_empty()), &self.deliveries) else {
                continue;
            };
            match deliveries.plan(&trunk, &way, twig.hops) {
                Plan::ThroughWaypoint => continue,
                Plan::StraightWithCopy => self.await_copy(now, waypoint, &data),
                Plan::Straight => {}
            }
            turn.probe.step(twig.node, key.name, twig.waiting.nonce, || Happening::Diverted);
            straight_ways.push((way, twig.waiting));
            self.abandon(turn, &twigs, place, &trunk);
        }
        for (way, waiting) in &straight_ways {
            self.lay(turn, way, key, waiting);
        }
        let is_trunk_used =
            self.pits.live(trunk[0].0, key, now).is_some_and(|entry| entry.asked.is_pending_on(trunk[0].1));
        let mut sendings = Vec::from_iter(is_trunk_used.then_some((face, data.nonce)));
        for (way, waiting) in &straight_ways {
            let face = way[0].1.reverse(way[0].0);
            if sendings.iter().all(|&(other, _)| other != face) {
                sendings.push((face, waiting.nonce));
            }
        }
        for (face, nonce) in sendings {
            answer_at_once(turn, face, Packet { nonce, ..data });
        }
    }

    /// The way from the producer to the waypoint, if the Interest that came in on `face` is pending all along it.
    fn trunk(&mut self, turn: &Turn<'_, impl Faces, impl Probe>, face: Face, key: Key) -> Option<Way> {
        let (mut way, mut node) = (Way::new(), self.routing.responsible_for(key.name)?);
        while node != turn.at && way.len() < self.routing.graph().nodes() {
            let onward = self.pits.live(node, key, turn.now)?.asked.pending().next()?.face;
            way.push((node, onward));
            node = turn.faces.peer(onward);
        }
        way.reverse();
        let ends_here = way.first().is_some_and(|&(last, onward)| onward.reverse(last) == face);
        (ends_here && key.leg == Leg::DIRECT).then_some(way)
    }

    /// The waits at `waypoint`, and all those behind them on the way there.
    fn twigs(&self, turn: &Turn<'_, impl Faces, impl Probe>, waypoint: NodeId, key: Key) -> Vec<Twig> {
        let waits = |node: NodeId, key: Key| {
            self.pits.get(node, key).into_iter().flat_map(|entry| entry.waits(turn.now))
        };
        let root = |&waiting: &Waiting| Twig { node: waypoint, key, waiting, parent: None, hops: 0 };
        let (mut twigs, mut seen, mut place) =
            (Vec::from_iter(waits(waypoint, key).map(root)), NodeBits::default(), 0);
        while let Some(&Twig { node, waiting: Waiting { face, leg, .. }, hops, .. }) = twigs.get(place) {
            if leg.is_to_waypoint() && !face.is_app() {
                let (child, key) = (turn.faces.peer(face), Key { leg, ..key });
                let has_asked = self
                    .pits
                    .get(child, key)
                    .is_some_and(|entry| entry.asked.is_pending_on(face.reverse(node)));
                if has_asked && seen.insert(child) {
                    let twig = |&waiting: &Waiting| Twig {
                        node: child,
                        key,
                        waiting,
                        parent: Some(place),
                        hops: hops + 1,
                    };
                    twigs.extend(waits(child, key).map(twig));
                }
            }
            place += 1;
        }
        twigs
    }

    /// Takes out a user's wait, and each wait toward the producer that then serves nobody.
    fn abandon(
        &mut self,
        turn: &mut Turn<'_, impl Faces, impl Probe>,
        twigs: &[Twig],
        user: usize,
        trunk: &Way,
    ) {
        let to_waypoint = std::iter::successors(Some(twigs[user]), |twig| Some(twigs[twig.parent?]));
        let to_waypoint = to_waypoint.map(|twig| (twig.node, twig.key, twig.waiting.face));
        let beyond =
            trunk.windows(2).rev().map(|pair| (pair[0].0, twigs[0].key, pair[1].1.reverse(pair[1].0)));
        for (at, key, face) in to_waypoint.chain(beyond) {
            let turn = &mut Turn { now: turn.now, at, faces: &mut *turn.faces, probe: &mut *turn.probe };
            if !self.stop_waiting(turn, key, face, Closing::Satisfied) {
                return;
            }
        }
    }

    /// Has each node on `way` wait for Data from the one before, and the last for the user who is `waiting`.
    fn lay(&mut self, turn: &mut Turn<'_, impl Faces, impl Probe>, way: &Way, key: Key, waiting: &Waiting) {
        let (now, &Waiting { nonce, expires, .. }) = (turn.now, waiting);
        for (place, &(node, upward)) in way.iter().enumerate() {
            let face = way.get(place + 1).map_or(waiting.face, |&(next, back)| back.reverse(next));
            let entry = self.pits.entry(node, key, now);
            let wait =
                Waiting { expires, ..entry.wait(face, now).copied().unwrap_or(Waiting { face, ..*waiting }) };
            if entry.is_new() {
                entry.start(wait);
            } else {
                entry.join(wait);
            }
            if !entry.asked.is_pending_on(upward) {
                entry.asked.record(Sent { face: upward, at: now, expires, nonce, times: 1 });
            }
            if turn.probe.keeps_accounts() {
                self.accounts.expect_expiry(expires, node, key);
            }
        }
    }

    /// Keeps the waypoint's entry for `data` alive, though no user may be behind it.
    fn await_copy(&mut self, now: Time, waypoint: NodeId, data: &Packet) {
        self.copy_under_way(now);
        let (Some(entry), Some(deliveries)) =
            (self.pits.live(waypoint, data.key(), now), &mut self.deliveries)
        else {
            return;
        };
        let interest = Packet { app: AppId(u8::MAX), ..Packet::new(Kind::Interest, data.name, data.nonce) };
        entry.join(Waiting::new(Face::NOBODY, &interest, entry.last_expiry()));
        deliveries.copies.push_back((waypoint, data.key()));
    }

    /// If a copy is on its way to a waypoint, when the oldest is given up. Each that arrives is handed to [`Face::NOBODY`].
    #[inline]
    pub fn copy_under_way(&mut self, now: Time) -> Option<Time> {
        let copies = &mut self.deliveries.as_mut()?.copies;
        while let Some(&(waypoint, key)) = copies.front() {
            if let Some(waiting) =
                self.pits.get(waypoint, key).and_then(|entry| entry.wait(Face::NOBODY, now))
            {
                return Some(waiting.expires);
            }
            copies.pop_front();
        }
        None
    }

    /// Whether `face` is a user's that waits at the end of a straight way. Its retry goes up that way, or the Data that is
    /// coming would be for a try that is over.
    #[inline(never)]
    pub(super) fn awaits_delivery(
        &self,
        turn: &Turn<'_, impl Faces, impl Probe>,
        face: Face,
        name: Name,
    ) -> bool {
        face.is_app()
            && self
                .pits
                .get(turn.at, Key::direct(name))
                .is_some_and(|entry| entry.wait(face, turn.now).is_some())
    }
}
