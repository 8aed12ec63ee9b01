//! `model`.

use std::path::PathBuf;

use cachewave_analysis::{allocation, che, contact_duration, erlang};
use cachewave_formats::requests;
use cachewave_params::{Count, Distribution, Duration, Law, Leaf, NonNegative, from_value};
use cachewave_runner::Error;
use cachewave_scenario::setting_value;
use cachewave_scheduler::Streams;
use cachewave_workload::{Demand, Popularity};
use clap::{Args, Subcommand, ValueEnum};
use serde_json::{Value, json};

use super::table::columns;
use super::terminal::{print, print_json};

/// The models that need a table of every content's popularity go up to this many.
const MOST_TABLED: u64 = 10_000_000;
const SHARES_SHOWN: usize = 10;

fn leaf<T: Leaf>(text: &str) -> Result<T, String> {
    T::read(&setting_value(text))
}

#[derive(Args)]
pub struct Model {
    #[command(subcommand)]
    model: Kind,
    /// Print JSON
    #[arg(long, global = true)]
    json: bool,
}

#[derive(Subcommand)]
enum Kind {
    /// The hit ratio of one LRU cache, by Che's approximation
    Che(Cache),
    /// The share of calls that find every channel busy (Erlang B)
    Erlang {
        /// How many channels there are
        #[arg(long, value_name = "N", value_parser = leaf::<Count<1, 1_000_000>>)]
        channels: Count<1, 1_000_000>,
        /// The offered load: arrivals a second × mean holding time in seconds
        #[arg(long, value_name = "ERLANGS", value_parser = leaf::<NonNegative>)]
        load: NonNegative,
    },
    /// The share of users that should hold each content, and the miss ratio, under Poisson encounters
    Allocation {
        #[command(flatten)]
        meetings: Meetings,
        /// Mean encounters with access points within the patience
        #[arg(long, value_name = "MEAN", default_value = "0", value_parser = leaf::<NonNegative>)]
        access_point_encounters: NonNegative,
    },
    /// The miss ratio when contacts are too short to carry a whole file (compound Poisson)
    ContactDuration {
        #[command(flatten)]
        meetings: Meetings,
        /// A contact's length: a duration, or an exponential or shifted-pareto table as in a scenario
        #[arg(long, value_parser = leaf::<Distribution<Duration>>)]
        duration: Distribution<Duration>,
        /// The time that one file takes at the radio's rate, such as "8 s"
        #[arg(long, value_name = "TIME", value_parser = leaf::<Duration>)]
        transfer: Duration,
        /// What the caches hold
        #[arg(long, default_value = "optimal")]
        prefill: Held,
    },
}

#[derive(Clone, Copy, ValueEnum)]
enum Held {
    Random,
    MostPopular,
    Optimal,
}

#[derive(Args)]
struct Cache {
    /// How many contents there are
    #[arg(long, value_name = "N", required_unless_present = "trace", value_parser = leaf::<Count<1, 10_000_000_000>>)]
    contents: Option<Count<1, 10_000_000_000>>,
    /// The Zipf exponent
    #[arg(long, default_value = "0.8", value_parser = leaf::<NonNegative>)]
    alpha: NonNegative,
    /// Any other popularity, as in a scenario: '{ kind = "two-class", contents = "20%", requests = "80%" }'
    #[arg(long, value_name = "PART", conflicts_with = "alpha")]
    popularity: Option<String>,
    /// Take the contents and their popularity from a request trace
    #[arg(long, value_name = "FILE", conflicts_with_all = ["contents", "alpha", "popularity"])]
    trace: Option<PathBuf>,
    /// The contents that a cache holds
    #[arg(long, value_name = "N", value_parser = leaf::<NonNegative>)]
    capacity: NonNegative,
}

#[derive(Args)]
struct Meetings {
    #[command(flatten)]
    cache: Cache,
    /// Mean encounters with other users within the patience: their rate × the patience
    #[arg(long, value_name = "MEAN", value_parser = leaf::<NonNegative>)]
    encounters: NonNegative,
}

impl Cache {
    /// Each content's weight, the most popular first.
    fn weights(&self) -> Result<Vec<f64>, Error> {
        let demand = match (&self.trace, self.contents) {
            (Some(path), _) => {
                Demand::observed(0, &requests::read(path, &requests::Options::default())?.counts)
            }
            (None, Some(Count(contents @ ..=MOST_TABLED))) => {
                let given = self
                    .popularity
                    .as_ref()
                    .map(|text| from_value(&setting_value(text)).map_err(|problem| problem.to_string()));
                let popularity = given.unwrap_or(Ok(Popularity::Zipf { alpha: self.alpha }));
                let demand = popularity
                    .and_then(|popularity| Demand::new(&popularity, 0, contents, &Streams::new(1, 0)));
                demand.map_err(|cause| Error::BadInput(format!("--popularity: {cause}")))?
            }
            (None, _) => {
                return Err(Error::BadInput(format!("--contents: this model has a limit of {MOST_TABLED}")));
            }
        };
        let weights = (0..demand.contents()).map(|rank| Some(demand.weight(0, demand.ranked(0, rank)?)));
        weights.collect::<Option<_>>().ok_or_else(|| {
            Error::BadInput("--popularity: the models need one that does not change with time".into())
        })
    }
}

impl Meetings {
    fn shares(&self, weights: &[f64], held: Held) -> Vec<f64> {
        let capacity = self.cache.capacity.0;
        match held {
            Held::Random => vec![(capacity / weights.len() as f64).min(1.0); weights.len()],
            Held::MostPopular => {
                (0..weights.len()).map(|rank| (capacity - rank as f64).clamp(0.0, 1.0)).collect()
            }
            Held::Optimal => allocation::optimal(weights, capacity, self.encounters.0),
        }
    }
}

impl Kind {
    fn solve(&self) -> Result<Value, Error> {
        Ok(match self {
            Self::Che(cache) => {
                let found = match (cache.contents, &cache.popularity) {
                    (Some(contents), None) => che::zipf(contents.0, cache.alpha.0, cache.capacity.0),
                    _ => che::hit_ratio(&cache.weights()?, cache.capacity.0),
                };
                json!({ "hit_ratio": found.hit_ratio, "characteristic_requests": found.characteristic_time })
            }
            Self::Erlang { channels, load } => {
                json!({ "blocking_probability": erlang::blocking(channels.0, load.0) })
            }
            Self::Allocation { meetings, access_point_encounters } => {
                let weights = meetings.cache.weights()?;
                let miss = |shares: &[f64]| {
                    allocation::miss(&weights, shares, meetings.encounters.0, access_point_encounters.0)
                };
                let mut shares = meetings.shares(&weights, Held::Optimal);
                let best = miss(&shares);
                shares.truncate(shares.iter().rposition(|&share| share > 0.0).map_or(0, |last| last + 1));
                json!({
                    "miss_ratio": best,
                    "miss_ratio_most_popular": miss(&meetings.shares(&weights, Held::MostPopular)),
                    "miss_ratio_random": miss(&meetings.shares(&weights, Held::Random)),
                    "contents_held": shares.len(),
                    "shares": shares,
                })
            }
            Self::ContactDuration { meetings, duration, transfer, prefill } => {
                let law = match duration.0 {
                    Law::Constant { value } => contact_duration::Law::Constant { value_s: value.secs() },
                    Law::Exponential { mean } => contact_duration::Law::Exponential { mean_s: mean.secs() },
                    Law::ShiftedPareto { shape, scale } => {
                        contact_duration::Law::ShiftedPareto { shape: shape.0, scale_s: scale.secs() }
                    }
                    _ => {
                        return Err(Error::BadInput(
                            "--duration: the model covers constant, exponential and shifted-pareto".into(),
                        ));
                    }
                };
                if duration.mean() == 0.0 || duration.mean().is_nan() {
                    return Err(Error::BadInput("--duration: contacts must last longer than zero".into()));
                }
                let weights = meetings.cache.weights()?;
                let (shares, encounters) = (meetings.shares(&weights, *prefill), meetings.encounters.0);
                json!({
                    "miss_ratio": contact_duration::miss(&weights, &shares, encounters, law, transfer.secs()),
                    "miss_ratio_unlimited_contacts": allocation::miss(&weights, &shares, encounters, 0.0),
                })
            }
        })
    }
}

impl Model {
    pub fn execute(self) -> Result<(), Error> {
        let figures = self.model.solve()?;
        if self.json {
            return print_json(&figures, 1);
        }
        let number = |value: &Value| match value.as_f64() {
            Some(tiny) if tiny > 0.0 && tiny < 1e-4 => format!("{tiny:.5e}"),
            Some(number) if value.is_f64() => format!("{number:.6}"),
            Some(_) => value.to_string(),
            None => "infinite".to_owned(),
        };
        let shown = |value: &Value| match value.as_array() {
            Some(list) => {
                let more = (list.len() > SHARES_SHOWN).then(|| "… (--json gives all)".to_owned());
                list.iter().take(SHARES_SHOWN).map(number).chain(more).collect::<Vec<_>>().join(" ")
            }
            None => number(value),
        };
        print(&columns(
            &figures
                .as_object()
                .into_iter()
                .flatten()
                .map(|(key, value)| vec![key.clone(), shown(value)])
                .collect::<Vec<_>>(),
        ))
    }
}
