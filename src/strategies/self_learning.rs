//! Self-learning, by the rules of NFD 0.7.
//!
//! An Interest sets out as one of *discovery*. A node with no route floods it, and learns a route from the Data. A node
//! that has one flags it, and from there on it is never flooded, but refused wherever the routes end.

use std::collections::{BTreeMap, BTreeSet};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::policy::{Attempt, Choice, Face, Name, PassOn, Strategy};
use crate::program::{Reason, Time};
use crate::units::Duration;

/// With no route, an Interest is flooded and its Data leaves a route behind. A Nack for want of a route takes that away.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Params {
    /// How long a route lasts after the Data that left it.
    pub route_lifetime: Duration,
}

impl Default for Params {
    fn default() -> Self {
        Self { route_lifetime: Duration::from_millis(600_000) }
    }
}

pub struct SelfLearning {
    route_lifetime: Duration,
    /// By node and catalog, each face with the time at which its route ends.
    routes: BTreeMap<(u32, u8), BTreeMap<Face, Time>>,
    /// The nodes and names whose last Interest was flooded, until that has its Data or its time is up.
    flooded: BTreeSet<(u32, Name)>,
}

impl SelfLearning {
    pub fn new(params: &Params) -> Self {
        Self { route_lifetime: params.route_lifetime, routes: BTreeMap::new(), flooded: BTreeSet::new() }
    }
}

impl Strategy for SelfLearning {
    fn forward(&mut self, interest: &mut Choice<'_>) {
        let (node, name, now) = (interest.node, interest.name, interest.now());
        let mut faces = interest.faces();
        let learnt = self.routes.entry((node, name.catalog())).or_default();
        learnt.retain(|face, until| now < *until && faces.contains(face));
        let has_route = !learnt.is_empty() || !interest.next_hops.is_empty();
        if has_route {
            faces.retain(|face| learnt.contains_key(face) || interest.next_hops.contains(face));
            self.flooded.remove(&(node, name));
            interest.flag();
        } else if interest.is_flagged() {
            return interest.take_over().refuse();
        } else if faces.iter().any(|&face| Some(face) != interest.incoming()) {
            self.flooded.insert((node, name));
        }
        let mut interest = interest.take_over();
        for face in faces {
            interest.send(face);
        }
    }

    fn answered(&mut self, attempt: &Attempt) {
        if self.flooded.remove(&(attempt.node, attempt.name)) {
            let learnt = self.routes.entry((attempt.node, attempt.name.catalog())).or_default();
            learnt.insert(attempt.face, attempt.now + self.route_lifetime);
        }
    }

    fn refused(&mut self, attempt: &Attempt, reason: Reason) {
        if reason == Reason::NoRoute {
            self.routes.entry((attempt.node, attempt.name.catalog())).or_default().remove(&attempt.face);
        }
    }

    fn timed_out(&mut self, attempt: &Attempt) {
        self.flooded.remove(&(attempt.node, attempt.name));
    }

    fn pass_on(&self, _: &Attempt, reason: Reason) -> PassOn {
        match reason {
            Reason::NoRoute => PassOn::AtOnce,
            // Every flood meets itself.
            Reason::Duplicate => PassOn::Never,
            _ => PassOn::WhenLast,
        }
    }
}
