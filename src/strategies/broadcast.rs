//! Flooding that spares the air.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::draws::Draws;
use crate::policy::{Choice, Strategy, StrategyInfo};
use crate::units::Duration;

/// The share of a wait by distance that is drawn, so that equally far relays do not collide.
const JITTER: f64 = 0.1;

/// Broadcasts each Interest, and sends it on every link. A relay waits first, and stays silent if it overhears the same
/// Interest or its Data meanwhile.
#[derive(Clone, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Params {
    /// The longest that a relay waits. With 0 it never stays silent.
    wait: Duration,
    /// What sets each wait.
    by: Rule,
}

impl Default for Params {
    fn default() -> Self {
        Self { wait: Duration::from_millis(10), by: Rule::Random }
    }
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum Rule {
    /// It is drawn evenly.
    Random,
    /// Nine tenths of it fall from the whole beside the sender to nothing at the end of its range. The last tenth is drawn.
    Distance,
}

pub struct Broadcast {
    params: Params,
    draws: Draws,
}

impl Broadcast {
    pub fn new(params: &Params, run: &StrategyInfo) -> Result<Self, String> {
        if params.by == Rule::Distance && !run.knows_distances {
            return Err(
                "a wait by distance needs nodes with places, and radios of a limited range".to_owned()
            );
        }
        Ok(Self { params: params.clone(), draws: Draws::new(run) })
    }
}

impl Strategy for Broadcast {
    fn forward(&mut self, interest: &mut Choice<'_>) {
        if interest.incoming().is_none() {
            return interest.broadcast(Duration::ZERO);
        }
        let drawn = self.draws.of(interest.node).uniform();
        let distance = if self.params.by == Rule::Distance { interest.sender_distance() } else { None };
        let share = distance.map_or(drawn, |distance| (1.0 - JITTER) * (1.0 - distance) + JITTER * drawn);
        interest.broadcast(Duration::from_secs(share * self.params.wait.secs()));
    }

    fn only_forwards(&self) -> bool {
        true
    }
}
