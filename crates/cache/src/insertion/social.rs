//! SOCIAL-CACHE, from the paper of Giaccone and co-authors on interest-based caching, Algorithm 1
//! and Property 1.

use cachewave_params::{Leaf, NonNegative, leaf};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::{Built, Insertion, Passing};

/// Stores contents that lie within `radius` of the node's user on the social circle. Needs social popularity.
#[derive(Clone, Serialize, Deserialize, JsonSchema)]
pub struct Social {
    /// A distance on the circle of length 1, or "optimal": capacity / (2 × contents).
    #[serde(default)]
    radius: SocialRadius,
    /// Also store whatever the node's own user asks for.
    #[serde(default)]
    keep_requested: bool,
}

pub fn build(policy: &Social, (): &()) -> Built {
    Ok(Box::new(policy.clone()))
}

impl Insertion for Social {
    fn admit(&mut self, data: &Passing) -> bool {
        let radius = self.radius.0.unwrap_or(data.capacity / (2.0 * data.catalog_contents as f64));
        data.social_distance < radius || self.keep_requested && data.requested_here
    }

    fn needs_social_space(&self) -> bool {
        true
    }
}

/// `None` is the optimal radius.
#[derive(Clone, Default)]
struct SocialRadius(Option<f64>);

impl Leaf for SocialRadius {
    fn read(value: &Value) -> Result<Self, String> {
        if value == "optimal" {
            return Ok(Self(None));
        }
        NonNegative::read(value)
            .map(|radius| Self(Some(radius.0)))
            .map_err(|cause| cause + ", or \"optimal\"")
    }

    fn write(&self) -> Value {
        self.0.map_or("optimal".into(), Value::from)
    }

    fn schema() -> Value {
        json!({ "title": "number or \"optimal\"", "anyOf": [NonNegative::schema(), { "const": "optimal" }] })
    }
}

leaf!(SocialRadius);
