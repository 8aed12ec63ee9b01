//! The popularity models, as a scenario gives them.

use cachewave_params::{
    Count, Duration, Leaf, NonNegative, Positive, Probability, Rate, leaf, part, suggestion,
};
use serde_json::{Value, json};

part! {
    /// Which contents are asked for.
    pub enum Popularity {
        /// Every content is as likely as any other.
        Uniform {},
        /// Each user asks for contents 0, 1, 2 and so on, until `catalog.contents` if that is given.
        Sequence {},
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
            /// Where the users sit: "uniform" is each at a random place, and "same" all at one. With
            /// `{ clusters = 3, spread = 0.05 }`, each is at a random place on one of three random arcs of that length.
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
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum SocialUsers {
    /// Each at a random place.
    #[default]
    Uniform,
    /// All at 0.
    Same,
    /// Each in one of `count` clusters, which lie at random.
    Clusters {
        /// How many there are.
        count: u64,
        /// The length of the arc that each covers.
        spread: f64,
    },
}

impl Leaf for SocialUsers {
    fn read(value: &Value) -> Result<Self, String> {
        let expected = "expected \"uniform\", \"same\" or a table such as { clusters = 3, spread = 0.05 }";
        let Some(table) = value.as_object() else {
            return match value.as_str().unwrap_or_default() {
                "uniform" => Ok(Self::Uniform),
                "same" => Ok(Self::Same),
                other => Err(format!("found {value}; {expected}{}", suggestion(other, ["uniform", "same"]))),
            };
        };
        let keys = ["clusters", "spread"];
        if let Some(key) = table.keys().find(|key| !keys.contains(&key.as_str())) {
            return Err(format!("unknown key `{key}`; {expected}{}", suggestion(key, keys)));
        }
        let count = table.get("clusters").ok_or_else(|| format!("`clusters` is missing; {expected}"))?;
        let count = Count::<1, 1_000_000_000>::read(count).map_err(|cause| format!("clusters: {cause}"))?.0;
        let spread = table.get("spread").map(Probability::read).transpose();
        Ok(Self::Clusters {
            count,
            spread: spread.map_err(|cause| format!("spread: {cause}"))?.map_or(0.0, |spread| spread.0),
        })
    }

    fn write(&self) -> Value {
        match self {
            Self::Uniform => "uniform".into(),
            Self::Same => "same".into(),
            Self::Clusters { count, spread } => json!({ "clusters": count, "spread": spread }),
        }
    }

    fn schema() -> Value {
        let kinds = json!([{ "enum": ["uniform", "same"] }, { "type": "object" }]);
        json!({ "title": "\"uniform\", \"same\" or clusters", "anyOf": kinds })
    }
}

leaf!(SocialUsers);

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
