//! A popularity model at work on one catalog.

use std::sync::{Arc, OnceLock};

use cachewave_scheduler::{Stream, Streams, Time, mix};
use rand::RngExt;

use crate::ranks::{Curve, Ranks};
use crate::shot_noise::{LIFETIMES_KEPT, ShotNoise};
use crate::{Popularity, SocialSpace};

/// How one group of users values the contents of one catalog.
#[derive(Clone)]
pub struct Demand {
    /// The catalog's number.
    pub catalog: u8,
    contents: u64,
    model: Model,
}

#[derive(Clone)]
enum Model {
    Uniform,
    /// A content's number is its rank.
    Ranked(Ranks),
    TwoClass {
        popular: u64,
        share: f64,
    },
    Social(Ranks, Arc<SocialSpace>),
    Observed(Arc<Observed>),
    ShotNoise(Box<ShotNoise>),
}

/// How often a trace asks for each content.
struct Observed {
    counts: Vec<u64>,
    /// The ranks and the content of each. A run that only replays the trace never needs them.
    ranking: OnceLock<(Ranks, Vec<u32>)>,
}

impl Observed {
    fn ranking(&self) -> &(Ranks, Vec<u32>) {
        self.ranking.get_or_init(|| {
            let mut by_rank: Vec<u32> = (0..self.counts.len() as u32).collect();
            by_rank.sort_by_key(|&content| std::cmp::Reverse(self.counts[content as usize]));
            let sorted = by_rank.iter().map(|&content| self.counts[content as usize]).collect();
            (Ranks::new(Curve::Counts(sorted), self.counts.len() as u64), by_rank)
        })
    }
}

impl Demand {
    /// `popularity` over the `contents` of catalog number `catalog`, or why that cannot be.
    pub fn new(
        popularity: &Popularity,
        catalog: u8,
        contents: u64,
        streams: &Streams,
    ) -> Result<Self, String> {
        let ranks = |curve: Curve| Ranks::new(curve, contents);
        let model = match *popularity {
            Popularity::Uniform {} | Popularity::Sequence {} => Model::Uniform,
            Popularity::Zipf { alpha } | Popularity::ZipfOneRequest { alpha } => {
                Model::Ranked(ranks(Curve::zipf(alpha.0)))
            }
            Popularity::ZipfMandelbrot { alpha, q } => {
                Model::Ranked(ranks(Curve::Zipf { alpha: alpha.0, shift: q.0, cutoff: f64::INFINITY }))
            }
            Popularity::TruncatedZipf { alpha, cutoff } => {
                Model::Ranked(ranks(Curve::Zipf { alpha: alpha.0, shift: 0.0, cutoff: cutoff.0 }))
            }
            Popularity::TwoClass { contents: class, requests } => {
                if requests.0 < class.0 {
                    return Err("the popular class must get at least its own share of the requests".into());
                }
                match (class.0 * contents as f64).round() as u64 {
                    0 => return Err(format!("the popular class holds none of the {contents} contents")),
                    popular if popular == contents => Model::Uniform,
                    popular => Model::TwoClass { popular, share: requests.0 },
                }
            }
            Popularity::Social { .. } if contents > SocialSpace::MAX_CONTENTS => {
                return Err(format!(
                    "social popularity has a limit of {} contents",
                    SocialSpace::MAX_CONTENTS
                ));
            }
            Popularity::Social { alpha, users } => {
                let space = SocialSpace::new(contents, users, catalog, streams);
                Model::Social(ranks(Curve::zipf(alpha.0)), Arc::new(space))
            }
            Popularity::ShotNoise { lifetime, births, shape } => {
                let births =
                    births.map_or(contents as f64 / LIFETIMES_KEPT / 2.0, |rate| rate.0 * lifetime.secs());
                if lifetime.nanos() == 0 || births == 0.0 || shape.0 < 0.5 {
                    return Err(
                        "shot noise needs a lifetime and births above 0, and a shape of 0.5 or more".into()
                    );
                }
                if births > 1e6 {
                    let live = births * LIFETIMES_KEPT;
                    return Err(format!(
                        "{live:.0} contents would be live at once (10 × births × lifetime), which is more than \
                         the limit of 10,000,000"
                    ));
                }
                let key = mix(streams.key("shot noise"), catalog.into());
                Model::ShotNoise(Box::new(ShotNoise::new(contents, lifetime.secs(), births, shape.0, key)))
            }
        };
        Ok(Self { catalog, contents, model })
    }

    /// The popularity observed in a trace that asks for each content `counts` times.
    pub fn observed(catalog: u8, counts: &[u64]) -> Self {
        let observed = Observed { counts: counts.to_vec(), ranking: OnceLock::new() };
        Self { catalog, contents: counts.len() as u64, model: Model::Observed(Arc::new(observed)) }
    }

    /// How many contents can be asked for at present.
    pub fn contents(&self) -> u64 {
        if let Model::ShotNoise(model) = &self.model { model.live() } else { self.contents }
    }

    /// The one at `index` among them.
    pub fn content_at(&self, index: u64) -> u64 {
        if let Model::ShotNoise(model) = &self.model { model.content_at(index) } else { index }
    }

    /// Whether popularity changes with time.
    pub fn changes_with_time(&self) -> bool {
        matches!(self.model, Model::ShotNoise(_))
    }

    /// Brings a popularity that changes with time up to `now`.
    pub fn advance(&mut self, now: Time) {
        if let Model::ShotNoise(model) = &mut self.model {
            model.advance(now);
        }
    }

    /// Draws a content for the user of `node`.
    #[inline]
    pub fn draw(&mut self, node: u32, now: Time, rng: &mut Stream) -> u64 {
        match &mut self.model {
            Model::Uniform => rng.random_range(0..self.contents),
            Model::Ranked(ranks) => ranks.draw(rng),
            Model::TwoClass { popular, share } => {
                let class = if rng.random_bool(*share) { 0..*popular } else { *popular..self.contents };
                rng.random_range(class)
            }
            Model::Social(ranks, space) => space.ranked(node, ranks.draw(rng)),
            Model::Observed(observed) => {
                let (ranks, by_rank) = observed.ranking();
                by_rank[ranks.draw(rng) as usize].into()
            }
            Model::ShotNoise(model) => model.draw(now, rng),
        }
    }

    /// How much the user of `node` wants `content`, relative to the catalog's others.
    pub fn weight(&self, node: u32, content: u64) -> f64 {
        match &self.model {
            Model::ShotNoise(model) => model.weight(content),
            _ if content >= self.contents => 0.0,
            Model::Uniform => 1.0,
            Model::Ranked(ranks) => ranks.weight(content),
            Model::TwoClass { popular, share } if content < *popular => share / *popular as f64,
            Model::TwoClass { popular, share } => (1.0 - share) / (self.contents - popular) as f64,
            Model::Social(ranks, space) => ranks.weight(space.rank(node, content)),
            Model::Observed(observed) => observed.counts[content as usize] as f64,
        }
    }

    /// The chance that the user of `node` asks for `content`.
    pub fn probability(&self, node: u32, content: u64) -> f64 {
        let total = match &self.model {
            Model::Uniform => self.contents as f64,
            Model::TwoClass { .. } => 1.0,
            Model::Ranked(ranks) | Model::Social(ranks, _) => ranks.total_weight(),
            Model::Observed(observed) => observed.ranking().0.total_weight(),
            Model::ShotNoise(model) => model.total_weight(),
        };
        if total > 0.0 { self.weight(node, content) / total } else { 0.0 }
    }

    /// The content that the user of `node` ranks at `rank`, from 0. `None` if ranks change over time.
    pub fn ranked(&self, node: u32, rank: u64) -> Option<u64> {
        match &self.model {
            Model::Uniform | Model::Ranked(_) | Model::TwoClass { .. } => Some(rank),
            Model::Social(_, space) => Some(space.ranked(node, rank)),
            Model::Observed(observed) => Some(observed.ranking().1[rank as usize].into()),
            Model::ShotNoise(_) => None,
        }
    }

    /// The social circle, if the model has one.
    pub fn social_space(&self) -> Option<&SocialSpace> {
        if let Model::Social(_, space) = &self.model { Some(space) } else { None }
    }
}
