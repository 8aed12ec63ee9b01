//! The sequence of requests of one group of users.

use cachewave_cache::Name;
use cachewave_scheduler::{Duration, Stream, Streams, Time, mix};
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_distr::Exp1;

use crate::{Catalog, Demand};

/// One request.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ask {
    /// Who asks.
    pub node: u32,
    /// The content's first segment.
    pub name: Name,
    /// How many of its segments are wanted.
    pub segments: u32,
    /// The length of the ride, for a request at a pick-up.
    pub ride: Duration,
}

/// A request that was fixed beforehand.
#[derive(Clone, Copy, Debug)]
pub struct Scripted {
    /// Its recorded time.
    pub time: Time,
    /// Who asks, or `None` for any consumer.
    pub node: Option<u32>,
    /// For what.
    pub content: u64,
}

/// Requests fixed beforehand, in order. An error is a trace file that could not be read on.
pub type Script = Box<dyn Iterator<Item = Result<Scripted, String>>>;

/// A taxi taking on a passenger.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Pickup {
    /// When.
    pub time: Time,
    /// The taxi.
    pub node: u32,
    /// How long the ride lasts.
    pub ride: Duration,
}

/// What decides the time and the user of the next request.
pub enum Pacing {
    /// A Poisson process of so many requests a second, each from a random consumer.
    Poisson(f64),
    /// Bursts of `together` requests, `rate` bursts a second, with consumers taking turns.
    Constant {
        /// Bursts a second.
        rate: f64,
        /// Requests in a burst.
        together: u64,
    },
    /// The end of the same user's last request, and this pause.
    ClosedLoop(Duration),
    /// The end of the last request.
    Sequential,
    /// The same, with consumers taking turns in a fresh order each round.
    Rounds,
    /// The script's times.
    Recorded,
    /// These pick-ups, in order.
    Pickups(Vec<Pickup>),
}

/// Makes the requests of one group. Times, users, catalogs, contents and layers each have their own
/// draws, so changing one of them changes none of the others.
pub struct Generator {
    pacing: Pacing,
    consumers: Vec<u32>,
    demands: Vec<Demand>,
    script: Option<std::iter::Peekable<Script>>,
    issued: u64,
    /// The exact time of the last Poisson arrival, as whole nanoseconds and a fraction of one.
    clock: (Time, f64),
    times: Stream,
    users: Stream,
    contents: Stream,
    /// In a closed loop each user has its own sequence, whatever order they come in.
    loop_key: u64,
    loop_counts: Vec<u64>,
    /// These seed the draws that few runs need, anew for each request.
    catalogs_key: u64,
    layers_key: u64,
}

impl Generator {
    /// The generator of workload number `group`. Each request is for one of `demands`, drawn evenly.
    pub fn new(
        pacing: Pacing,
        consumers: Vec<u32>,
        demands: Vec<Demand>,
        script: Option<Script>,
        group: u64,
        streams: &Streams,
    ) -> Self {
        let closed = matches!(pacing, Pacing::ClosedLoop(_));
        Self {
            loop_counts: vec![0; if closed { consumers.len() } else { 0 }],
            loop_key: mix(streams.key("closed loop"), group),
            catalogs_key: mix(streams.key("request catalogs"), group),
            layers_key: mix(streams.key("request layers"), group),
            pacing,
            consumers,
            demands,
            script: script.map(Iterator::peekable),
            issued: 0,
            clock: (Time::ZERO, 0.0),
            times: streams.indexed("request times", group),
            users: streams.indexed("request users", group),
            contents: streams.indexed("request contents", group),
        }
    }

    /// The script in which each of `consumers` asks for a content at most once.
    pub fn one_request_script(demand: &Demand, consumers: &[u32], mut rng: Stream) -> Script {
        let mut users = consumers.to_vec();
        let mut requests = Vec::new();
        for (content, count) in (0u64..).zip(Self::one_request_counts(demand, consumers.len())) {
            requests.extend(users.partial_shuffle(&mut rng, count).0.iter().map(|&node| (node, content)));
        }
        requests.shuffle(&mut rng);
        Box::new(
            requests
                .into_iter()
                .map(|(node, content)| Ok(Scripted { time: Time::ZERO, node: Some(node), content })),
        )
    }

    /// How many of `users` ask for each content in that script, until none does.
    pub fn one_request_counts(demand: &Demand, users: usize) -> impl Iterator<Item = usize> {
        let count = move |content| (users as f64 * demand.weight(0, content)).round() as usize;
        (0..demand.contents()).map(count).take_while(|&count| count > 0)
    }

    /// How requests are paced.
    #[inline]
    pub fn pacing(&self) -> &Pacing {
        &self.pacing
    }

    /// How many consumers there are.
    pub fn consumers(&self) -> usize {
        self.consumers.len()
    }

    /// The popularity models, one for each catalog asked from.
    pub fn demands(&self) -> &[Demand] {
        &self.demands
    }

    /// Whether the last request has been drawn.
    #[inline]
    pub fn is_spent(&mut self) -> bool {
        self.consumers.is_empty()
            || self.script.as_mut().is_some_and(|script| script.peek().is_none())
            || matches!(&self.pacing, Pacing::Pickups(pickups) if self.issued == pickups.len() as u64)
            || matches!(self.pacing, Pacing::Poisson(rate) | Pacing::Constant { rate, .. } if rate == 0.0)
    }

    /// The time of the next request, or `None` if it waits for an earlier one to end. Call it once
    /// before each [`draw`](Self::draw), and only if the generator is not spent. A row that cannot be
    /// read is due at time 0, which is to say at once.
    #[inline]
    pub fn next_time(&mut self) -> Option<Time> {
        match &self.pacing {
            Pacing::Poisson(rate) => {
                let nanos = self.clock.1 + self.times.sample::<f64, _>(Exp1) * 1e9 / rate;
                let whole = nanos as i64;
                self.clock = (self.clock.0 + Duration::from_nanos(whole as u64), nanos - whole as f64);
                Some(self.clock.0)
            }
            Pacing::Constant { rate, together } => {
                Some(Time::from_secs((self.issued / together) as f64 / rate))
            }
            Pacing::Recorded => {
                Some(self.script.as_mut()?.peek()?.as_ref().map_or(Time::ZERO, |row| row.time))
            }
            Pacing::Pickups(pickups) => Some(pickups[self.issued as usize].time),
            Pacing::ClosedLoop(_) | Pacing::Sequential | Pacing::Rounds => None,
        }
    }

    /// The next request. In a closed loop it is that of consumer number `user`.
    #[inline]
    pub fn draw(&mut self, now: Time, user: u32, catalogs: &[Catalog]) -> Result<Ask, String> {
        let scripted = self.script.as_mut().and_then(Iterator::next).transpose()?;
        let turn = || (self.issued % self.consumers.len() as u64) as usize;
        let (mut ride, mut serial) = (Duration::ZERO, self.issued);
        let node = match (&self.pacing, scripted.and_then(|row| row.node)) {
            (_, Some(node)) => node,
            (Pacing::Pickups(pickups), None) => {
                ride = pickups[self.issued as usize].ride;
                pickups[self.issued as usize].node
            }
            (Pacing::ClosedLoop(_), None) => {
                let count = &mut self.loop_counts[user as usize];
                *count += 1;
                serial = mix(mix(self.loop_key, user.into()), *count);
                self.contents = Stream::seed_from_u64(serial);
                self.consumers[user as usize]
            }
            (Pacing::Constant { .. }, None) => self.consumers[turn()],
            (Pacing::Rounds, None) => {
                let turn = turn();
                if turn == 0 {
                    self.consumers.shuffle(&mut self.users);
                }
                self.consumers[turn]
            }
            (_, None) => self.consumers[self.users.random_range(0..self.consumers.len() as u32) as usize],
        };
        self.issued += 1;
        let demand = match &mut self.demands[..] {
            [only] => only,
            several => &mut several[(mix(self.catalogs_key, serial) % several.len() as u64) as usize],
        };
        let content = scripted.map_or_else(|| demand.draw(node, now, &mut self.contents), |row| row.content);
        let segments =
            catalogs[usize::from(demand.catalog)].wanted_segments(content, || mix(self.layers_key, serial));
        if segments > Name::MAX_SEGMENTS {
            return Err(format!("a content has {segments} chunks, over the limit of {}", Name::MAX_SEGMENTS));
        }
        Ok(Ask { node, name: Name::new(demand.catalog, content, 0), segments, ride })
    }
}
