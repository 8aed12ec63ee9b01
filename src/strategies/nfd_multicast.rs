//! NFD's multicast.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::hold_off::is_too_soon;
use crate::policy::{Choice, Strategy};

/// NFD's multicast: every next hop, for repeats too, each with a hold-off of its own.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct NfdMulticast {}

impl Strategy for NfdMulticast {
    fn forward(&mut self, interest: &mut Choice<'_>) {
        let mut interest = interest.take_over();
        for face in interest.next_hops() {
            if !interest.sending(face).is_some_and(|last| is_too_soon(interest.now(), last.at, last.times)) {
                interest.send(face);
            }
        }
        if interest.next_hops().next().is_none() {
            interest.refuse();
        }
    }

    fn only_forwards(&self) -> bool {
        true
    }

    fn needs_routes(&self) -> bool {
        true
    }
}
