//! SOCIAL-CACHE, from Giaccone's paper on interest-based caching, Algorithm 1
//! and Property 1.

use cachewave_params::{Leaf, NonNegative, leaf};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::{Built, Insertion, Passing};

/// Stores contents that lie within `radius` of the node's user on the social circle. Needs social popularity.
#[derive(Clone, Serialize, Deserialize, JsonSchema)]
pub struct Social {
    /// A distance on the circle of length 1. "optimal" is capacity / (2 × contents). "exact" is the one that takes in
    /// as many contents as the cache holds, on average over the users.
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
        let radius = match self.radius {
            SocialRadius::Given(radius) => radius,
            SocialRadius::Optimal => data.capacity / (2.0 * data.catalog_contents as f64),
            SocialRadius::Exact => data.social_radius,
        };
        data.social_distance < radius || self.keep_requested && data.requested_here
    }

    fn needs_social_space(&self) -> bool {
        true
    }

    fn needs_social_radius(&self) -> bool {
        matches!(self.radius, SocialRadius::Exact)
    }
}

#[derive(Clone, Copy, Default)]
enum SocialRadius {
    Given(f64),
    #[default]
    Optimal,
    Exact,
}

impl Leaf for SocialRadius {
    fn read(value: &Value) -> Result<Self, String> {
        match value.as_str() {
            Some("optimal") => Ok(Self::Optimal),
            Some("exact") => Ok(Self::Exact),
            _ => NonNegative::read(value)
                .map(|radius| Self::Given(radius.0))
                .map_err(|cause| cause + ", \"optimal\" or \"exact\""),
        }
    }

    fn write(&self) -> Value {
        match *self {
            Self::Given(radius) => radius.into(),
            Self::Optimal => "optimal".into(),
            Self::Exact => "exact".into(),
        }
    }

    fn schema() -> Value {
        let words = json!({ "enum": ["optimal", "exact"] });
        json!({ "title": "number, \"optimal\" or \"exact\"", "anyOf": [NonNegative::schema(), words] })
    }
}

leaf!(SocialRadius);
