//! The popularity models, as a scenario gives them.

use cachewave_params::{Duration, NonNegative, Positive, Probability, Rate, part};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

part! {
    /// Which contents are asked for.
    pub enum Popularity {
        /// Every content is as likely as any other.
        Uniform {},
        /// The content of rank k has weight k^-alpha.
        Zipf {
            /// The exponent; 0 is uniform.
            #[serde(default = "usual_alpha")]
            alpha: NonNegative,
        },
        /// The content of rank k has weight (k + q)^-alpha.
        ZipfMandelbrot {
            /// The exponent.
            #[serde(default = "usual_alpha")]
            alpha: NonNegative,
            /// The shift, which flattens the head.
            q: NonNegative,
        },
        /// The content of rank k has weight k^-alpha × exp(-k / cutoff).
        TruncatedZipf {
            /// The exponent.
            #[serde(default = "usual_alpha")]
            alpha: NonNegative,
            /// The rank beyond which popularity falls off exponentially.
            cutoff: Positive,
        },
        /// A share of the contents gets a share of the requests, evenly within each class.
        TwoClass {
            /// The share of contents that are popular.
            contents: Probability,
            /// The share of requests that they get.
            requests: Probability,
        },
        /// Contents and users lie on a circle; each user ranks contents by distance and draws a rank from Zipf.
        Social {
            /// The exponent over ranks.
            #[serde(default = "usual_alpha")]
            alpha: NonNegative,
            /// Where the users sit.
            #[serde(default)]
            users: SocialUsers,
        },
        /// Content k is asked for once each by round(users × k^-alpha) random users, all in one random order.
        ZipfOneRequest {
            /// The exponent.
            #[serde(default = "usual_alpha")]
            alpha: NonNegative,
        },
        /// Contents appear over time, each with a Pareto volume, and their popularity fades exponentially.
        ShotNoise {
            /// The time in which a content's popularity falls to 1/e.
            lifetime: Duration,
            /// How often a new content appears, with a new name. By default, `catalog.contents` of them in 20 lifetimes.
            #[serde(default)]
            births: Option<Rate>,
            /// The Pareto shape of the volumes; lower is more uneven.
            #[serde(default = "usual_shape")]
            shape: Positive,
        },
    }
}

/// Where users sit on the social circle.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum SocialUsers {
    /// Each at a random place.
    #[default]
    Uniform,
    /// All at 0.
    Same,
}

fn usual_alpha() -> NonNegative {
    NonNegative(0.8)
}

fn usual_shape() -> Positive {
    Positive(2.0)
}

impl Default for Popularity {
    fn default() -> Self {
        Self::Zipf { alpha: usual_alpha() }
    }
}
