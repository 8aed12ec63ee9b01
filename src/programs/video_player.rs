//! Adaptive streaming.

use std::collections::VecDeque;
use std::num::NonZeroU32;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::program::{Ask, Catalog, Node, Program, Reply, Setting, Time};
use crate::units::{Duration, Probability};

/// The timers.
const FETCH: u64 = 0;
const RUNS_DRY: u64 = 1;

/// The throughput is the harmonic mean over so many segments.
const REMEMBERED: usize = 5;

/// Streams a video, as a user. Each catalog is the video at one bit rate, and its contents are the segments. It measures
/// `video_startup_s`, `video_stalls`, `video_stall_s`, `video_bitrate_bps` and `video_switches`.
#[derive(Clone, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Params {
    /// The catalogs' prefixes; by default, all. The video has as many segments as the smallest has contents.
    prefixes: Vec<String>,
    /// How long a segment plays. Its bit rate is its size over this.
    segment: Duration,
    /// The most video that is fetched ahead.
    buffer: Duration,
    /// What the bit rate goes by.
    choose_by: Rule,
    /// The share of the measured throughput that a bit rate may take.
    safety: Probability,
    /// Each player starts at a time drawn evenly from 0 to this.
    start_within: Duration,
    /// Whether it starts again when the video is over.
    repeat: bool,
    /// How many chunks of a segment are asked for at once.
    window: NonZeroU32,
    /// How long an Interest stays pending. A segment that fails is asked for again after as long.
    lifetime: Duration,
}

#[derive(Clone, Copy, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum Rule {
    /// The highest that fits the throughput of the last five segments.
    Throughput,
    /// The higher the fuller the buffer is, in equal steps.
    Buffer,
}

impl Default for Params {
    fn default() -> Self {
        Self {
            prefixes: Vec::new(),
            segment: Duration::from_millis(2000),
            buffer: Duration::from_millis(30_000),
            choose_by: Rule::Throughput,
            safety: Probability(0.9),
            start_within: Duration::ZERO,
            repeat: false,
            window: NonZeroU32::MIN,
            lifetime: Duration::from_millis(4000),
        }
    }
}

/// One showing of the video.
#[derive(Default)]
struct Showing {
    started_at: Option<Time>,
    next_segment: u64,
    /// When what has been fetched will have been played; `None` before the first segment.
    plays_until: Option<Time>,
    last_catalog: Option<u8>,
}

pub struct VideoPlayer {
    params: Params,
    catalogs: Vec<Catalog>,
    showing: Showing,
    /// How long a bit of each of the last segments took.
    seconds_per_bit: VecDeque<f64>,
    /// The measured time at which the picture froze, while it is frozen.
    frozen_since: Option<Duration>,
    stalls: u64,
    stalled_s: f64,
}

impl VideoPlayer {
    pub fn new(params: &Params) -> Self {
        let (catalogs, showing, seconds_per_bit) = Default::default();
        Self {
            params: params.clone(),
            catalogs,
            showing,
            seconds_per_bit,
            frozen_since: None,
            stalls: 0,
            stalled_s: 0.0,
        }
    }

    fn segments(&self) -> u64 {
        self.catalogs.iter().map(|catalog| catalog.contents).min().unwrap_or(0)
    }

    fn fetch(&mut self, node: &mut Node<'_>) {
        let Params { segment, buffer, choose_by, safety, window, lifetime, .. } = self.params;
        self.showing.started_at.get_or_insert(node.now());
        let mut versions: Vec<_> =
            self.catalogs.iter().map(|catalog| catalog.name(self.showing.next_segment)).collect();
        versions.sort_by_key(|&name| node.content_size(name));
        let choice = match choose_by {
            Rule::Throughput if self.seconds_per_bit.is_empty() => 0,
            Rule::Throughput => {
                let throughput = self.seconds_per_bit.len() as f64 / self.seconds_per_bit.iter().sum::<f64>();
                let fits =
                    |&name: &_| node.content_size(name).0 as f64 / segment.secs() <= safety.0 * throughput;
                versions.iter().rposition(fits).unwrap_or(0)
            }
            Rule::Buffer => {
                // A segment is fetched only when there is room for it, so the level is never higher than this.
                let fullest = buffer.secs() - segment.secs();
                let level = self.showing.plays_until.map_or(0.0, |until| (until - node.now()).secs());
                ((level / fullest * versions.len() as f64) as usize).min(versions.len() - 1)
            }
        };
        node.ask(Ask::content(versions[choice]).for_user().window(window.get()).lifetime(lifetime));
    }

    /// A stall counts as far as it lies in the measured time.
    fn end_stall(&mut self, node: &Node<'_>) {
        let length = self.frozen_since.take().map_or(0.0, |since| node.measured_time().secs() - since.secs());
        self.stalls += u64::from(length > 0.0);
        self.stalled_s += length;
    }

    fn measure(&mut self, node: &mut Node<'_>, reply: &Reply) {
        if self.seconds_per_bit.len() == REMEMBERED {
            self.seconds_per_bit.pop_front();
        }
        self.seconds_per_bit.push_back(reply.latency.secs() / reply.size.0 as f64);
        let bit_rate = reply.size.0 as f64 / self.params.segment.secs();
        node.sample("video_bitrate_bps", bit_rate);
        node.record("video_bitrate_bps", bit_rate);
        match self.showing.last_catalog.replace(reply.name.catalog()) {
            Some(last) => node.count("video_switches", f64::from(last != reply.name.catalog())),
            None => node
                .sample("video_startup_s", (node.now() - self.showing.started_at.unwrap_or_default()).secs()),
        }
    }
}

impl Program for VideoPlayer {
    fn check(&self, setting: &Setting<'_>) -> Result<(), String> {
        let Params { prefixes, segment, buffer, lifetime, .. } = &self.params;
        if *segment == Duration::ZERO || *lifetime == Duration::ZERO {
            return Err("`segment` and `lifetime` must be more than zero".to_owned());
        }
        if *buffer < *segment + *segment {
            return Err(
                "`buffer` must hold at least two segments, or the picture freezes during every fetch"
                    .to_owned(),
            );
        }
        prefixes.iter().try_for_each(|prefix| setting.catalog(prefix).map(drop))
    }

    fn start(&mut self, node: &mut Node<'_>) {
        self.catalogs = match &self.params.prefixes[..] {
            [] => node.catalogs(),
            prefixes => prefixes.iter().filter_map(|prefix| node.catalog(prefix)).collect(),
        };
        // A producer has the whole video, and would only dilute the figures of those who stream it.
        if self.catalogs.iter().all(|catalog| node.produces(catalog.number)) {
            return;
        }
        node.count("video_switches", 0.0);
        let wait = Duration::from_secs(node.random().uniform() * self.params.start_within.secs());
        node.set_timer_in(FETCH, wait);
    }

    fn timer(&mut self, node: &mut Node<'_>, token: u64) {
        match token {
            FETCH => self.fetch(node),
            _ => self.frozen_since = Some(node.measured_time()),
        }
    }

    fn reply(&mut self, node: &mut Node<'_>, reply: &Reply) {
        let Params { segment, buffer, repeat, lifetime, .. } = self.params;
        if !reply.outcome.is_served() {
            return node.set_timer_in(FETCH, lifetime);
        }
        self.measure(node, reply);
        self.end_stall(node);
        let plays_until =
            self.showing.plays_until.map_or(node.now(), |until| until.max(node.now())) + segment;
        self.showing.plays_until = Some(plays_until);
        self.showing.next_segment += 1;
        if self.showing.next_segment < self.segments() {
            node.set_timer(RUNS_DRY, plays_until);
            node.set_timer_in(FETCH, plays_until + segment - (node.now() + buffer));
        } else {
            node.cancel_timer(RUNS_DRY);
            self.showing = Showing::default();
            if repeat {
                node.set_timer(FETCH, plays_until);
            }
        }
    }

    fn end(&mut self, node: &mut Node<'_>) {
        self.end_stall(node);
        node.count("video_stalls", self.stalls as f64);
        node.count("video_stall_s", self.stalled_s);
        if self.showing.started_at.is_some() && self.showing.plays_until.is_none() {
            node.warn(
                "a video had not begun to play when the run ended, so its wait is not in video_startup_s",
            );
        }
    }
}
