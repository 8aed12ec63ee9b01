//! The contents under one prefix, and their sizes.

use std::sync::Arc;

use cachewave_cache::Name;
use cachewave_params::{Bits, Distribution, Duration, Probability};
use cachewave_scheduler::{Stream, mix};
use prefetch_index::prefetch_index;
use rand::{RngExt, SeedableRng};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// One layer of every content. A request wants the layers in order, each only after the one before.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Layer {
    /// A name for readers of the scenario.
    #[serde(default)]
    pub name: String,
    /// The layer's size, drawn once for each content.
    pub size: Distribution<Bits>,
    /// How long it takes to get this layer from the node's own cache.
    #[serde(default)]
    pub local_latency: Duration,
    /// The chance that a request which wants the layer before wants this one too.
    #[serde(default = "certain")]
    pub probability: Probability,
}

fn certain() -> Probability {
    Probability(1.0)
}

/// The size of every content, in bits and at least 1, without a table where there are very many.
#[derive(Clone)]
pub enum Sizes {
    /// All the same.
    Constant(u64),
    /// One for each content. Those that shot noise adds take them again in turn.
    Listed(Arc<[u64]>),
    /// Drawn whenever needed, from a generator seeded by a key and the content. The first may be listed.
    Drawn(Distribution<Bits>, u64, Arc<[u64]>),
}

impl Sizes {
    /// Sizes from `law` for `contents` contents. `key` fixes the draws.
    pub fn draw(law: &Distribution<Bits>, contents: u64, key: u64) -> Self {
        let listed = if contents <= 1 << 20 { 0..contents } else { 0..0 };
        match law.as_constant() {
            Some(size) => Self::Constant(size.0.max(1)),
            None => Self::Drawn(
                law.clone(),
                key,
                listed.map(|content| Self::drawn(law, mix(key, content))).collect(),
            ),
        }
    }

    #[inline(always)]
    fn of(&self, content: u64) -> u64 {
        match self {
            Self::Constant(bits) => *bits,
            Self::Listed(sizes) => {
                sizes.get(content as usize).copied().unwrap_or_else(|| sizes[content as usize % sizes.len()])
            }
            Self::Drawn(law, key, listed) => {
                listed.get(content as usize).copied().unwrap_or_else(|| Self::drawn(law, mix(*key, content)))
            }
        }
    }

    #[inline(never)]
    fn drawn(law: &Distribution<Bits>, seed: u64) -> u64 {
        law.sample(&mut Stream::seed_from_u64(seed)).0.max(1)
    }

    /// The sizes of the first million contents: all of them, or a fair sample.
    fn sample(&self, contents: u64) -> impl ExactSizeIterator<Item = u64> {
        let count = match self {
            Self::Constant(_) => 1,
            Self::Listed(sizes) => sizes.len(),
            Self::Drawn(..) => contents.min(1 << 20) as usize,
        };
        (0..count).map(|content| self.of(content as u64))
    }
}

/// How contents are cut into Data packets.
#[derive(Clone)]
pub enum Pieces {
    /// One packet a content.
    Whole(Sizes),
    /// Packets of so many bits, and a shorter last one.
    Chunks(Sizes, u64),
    /// One packet a layer.
    Layers(Vec<(Layer, Sizes)>),
}

/// The contents under one prefix.
#[derive(Clone)]
pub struct Catalog {
    /// The prefix.
    pub prefix: String,
    /// How many contents there are.
    pub contents: u64,
    /// Their sizes and packets.
    pub pieces: Pieces,
    /// How long a copy stays fresh after it reaches a cache.
    pub freshness: Duration,
    /// How long a packet takes from the node's own cache, unless its layer says.
    pub local_latency: Duration,
}

impl Catalog {
    /// How many packets `content` has.
    #[inline(always)]
    pub fn segments(&self, content: u64) -> u32 {
        match &self.pieces {
            Pieces::Whole(_) => 1,
            Pieces::Chunks(sizes, chunk) => sizes.of(content).div_ceil(*chunk).min(u32::MAX.into()) as u32,
            Pieces::Layers(layers) => layers.len() as u32,
        }
    }

    /// The payload of the packet `name`.
    #[inline(always)]
    pub fn bits(&self, name: Name) -> u64 {
        match &self.pieces {
            Pieces::Whole(sizes) => sizes.of(name.content()),
            Pieces::Chunks(sizes, chunk) => {
                (sizes.of(name.content()) - u64::from(name.segment()) * chunk).min(*chunk)
            }
            Pieces::Layers(layers) => layers[name.segment() as usize].1.of(name.content()),
        }
    }

    /// The payload of every packet, if the scenario gives them all one size and no layers.
    pub fn even_bits(&self) -> Option<u64> {
        match self.pieces {
            Pieces::Whole(Sizes::Constant(bits)) => Some(bits),
            Pieces::Chunks(Sizes::Constant(bits), chunk) => {
                (bits <= chunk || bits % chunk == 0).then_some(bits.min(chunk))
            }
            _ => None,
        }
    }

    /// The size of `content`, or of its first `segments` layers.
    #[inline(always)]
    pub fn content_bits(&self, content: u64, segments: u32) -> u64 {
        match &self.pieces {
            Pieces::Whole(sizes) | Pieces::Chunks(sizes, _) => sizes.of(content),
            Pieces::Layers(layers) => Self::bits_of_layers(layers, content, segments),
        }
    }

    #[inline(never)]
    fn bits_of_layers(layers: &[(Layer, Sizes)], content: u64, count: u32) -> u64 {
        layers.iter().take(count as usize).map(|(_, sizes)| sizes.of(content)).sum()
    }

    /// The size of `name` is about to be asked for.
    #[inline(always)]
    pub fn prefetch(&self, name: Name) {
        if let Pieces::Whole(Sizes::Listed(sizes)) = &self.pieces {
            prefetch_index(&sizes[..], name.content() as usize);
        }
    }

    /// Whether its contents have layers.
    #[inline]
    pub fn is_layered(&self) -> bool {
        matches!(self.pieces, Pieces::Layers(_))
    }

    /// How long `name` takes from the node's own cache.
    #[inline]
    pub fn local_latency(&self, name: Name) -> Duration {
        match &self.pieces {
            Pieces::Layers(layers) => layers[name.segment() as usize].0.local_latency.max(self.local_latency),
            _ => self.local_latency,
        }
    }

    /// Draws how many packets of `content` a request wants, from the request's own `seed`.
    #[inline]
    pub fn wanted_segments(&self, content: u64, seed: impl FnOnce() -> u64) -> u32 {
        match &self.pieces {
            Pieces::Layers(layers) => {
                let mut rng = Stream::seed_from_u64(seed());
                1 + layers[1..].iter().take_while(|(layer, _)| rng.random_bool(layer.probability.0)).count()
                    as u32
            }
            _ => self.segments(content),
        }
    }

    fn parts(&self) -> Vec<&Sizes> {
        match &self.pieces {
            Pieces::Whole(sizes) | Pieces::Chunks(sizes, _) => vec![sizes],
            Pieces::Layers(layers) => layers.iter().map(|(_, sizes)| sizes).collect(),
        }
    }

    /// The mean size of a content with all its layers.
    pub fn mean_bits(&self) -> f64 {
        let mean = |sizes: &Sizes| {
            let sample = sizes.sample(self.contents);
            let count = sample.len().max(1);
            sample.map(|bits| bits as f64).sum::<f64>() / count as f64
        };
        self.parts().into_iter().map(mean).sum()
    }

    /// The mean packets of a content.
    pub fn mean_segments(&self) -> f64 {
        let Pieces::Chunks(sizes, chunk) = &self.pieces else { return self.segments(0).into() };
        let sample = sizes.sample(self.contents);
        let count = sample.len().max(1);
        sample.map(|bits| bits.div_ceil(*chunk) as f64).sum::<f64>() / count as f64
    }

    /// The size of every content, if they are all the same.
    pub fn constant_bits(&self) -> Option<u64> {
        let constant = |sizes: &Sizes| {
            let first = sizes.of(0);
            sizes.sample(self.contents).all(|bits| bits == first).then_some(first)
        };
        self.parts().into_iter().map(constant).sum()
    }

    /// The largest content or layer, among the first million.
    pub fn largest_bits(&self) -> u64 {
        self.parts().into_iter().flat_map(|sizes| sizes.sample(self.contents)).max().unwrap_or(1)
    }

    /// The largest payload of a packet.
    pub fn largest_packet_bits(&self) -> u64 {
        match self.pieces {
            Pieces::Chunks(_, chunk) => self.largest_bits().min(chunk),
            _ => self.largest_bits(),
        }
    }
}
