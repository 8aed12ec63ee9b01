//! The sequence of requests of one group of users.

use cachewave_cache::Name;
use cachewave_scheduler::{Duration, Stream, Streams, Time, mix};
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_distr::Exp1;

use crate::script::{Prompter, Script, Scripted};
use crate::sequences::Sequences;
use crate::{Batch, Catalog, Demand};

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
    /// Batches in order, each as its time and the requests of all consumers up to its end. Consumers take turns.
    Batches(Vec<(Duration, u64)>),
    /// Room in the same user's window.
    Window,
}

impl Pacing {
    /// These `batches` of each of so many `consumers`.
    pub fn batches(batches: &[Batch], consumers: usize) -> Self {
        let mut in_order = batches.to_vec();
        in_order.sort_by_key(|batch| batch.at);
        let add = |total: &mut u64, batch: Batch| {
            *total = total.saturating_add(batch.requests.0 * consumers as u64);
            Some((batch.at, *total))
        };
        Self::Batches(in_order.into_iter().scan(0, add).collect())
    }

    /// Whether each user has a loop of its own, whatever the others do.
    #[inline]
    pub fn is_per_user(&self) -> bool {
        matches!(self, Self::ClosedLoop(_) | Self::Window)
    }

    /// Whether its times come at a rate, so that a retry can have one of them.
    pub fn has_slots(&self) -> bool {
        matches!(self, Self::Poisson(_) | Self::Constant { .. })
    }
}

/// Makes the requests of one group. Times, users, catalogs, contents and layers each have their own
/// draws, so changing one of them changes none of the others.
pub struct Generator {
    pacing: Pacing,
    consumers: Vec<u32>,
    demands: Vec<Demand>,
    script: Option<Prompter>,
    sequences: Option<Box<Sequences>>,
    /// The requests so far, and the slots that were [skipped](Self::skip).
    issued: u64,
    /// The user whose slot is due, once that has been [asked](Self::user_of_slot).
    slot_user: Option<u32>,
    start: Time,
    stop: Time,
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
        Self {
            loop_counts: vec![0; if pacing.is_per_user() { consumers.len() } else { 0 }],
            loop_key: mix(streams.key("closed loop"), group),
            catalogs_key: mix(streams.key("request catalogs"), group),
            layers_key: mix(streams.key("request layers"), group),
            pacing,
            consumers,
            demands,
            script: script.map(Prompter::new),
            sequences: None,
            issued: 0,
            slot_user: None,
            start: Time::ZERO,
            stop: Time::NEVER,
            clock: (Time::ZERO, 0.0),
            times: streams.indexed("request times", group),
            users: streams.indexed("request users", group),
            contents: streams.indexed("request contents", group),
        }
    }

    /// The same, asking from `start` on and before `stop`.
    #[must_use]
    pub fn between(mut self, start: Time, stop: Time) -> Self {
        if let Pacing::Pickups(pickups) = &mut self.pacing {
            pickups.retain(|pickup| pickup.time >= start);
        }
        Self { start, stop, clock: (start, 0.0), ..self }
    }

    /// The same, with each user asking for the contents in order.
    #[must_use]
    pub fn in_sequence(self) -> Self {
        let lengths = self.demands.iter().map(Demand::contents).collect();
        Self { sequences: Some(Box::new(Sequences::new(self.consumers.clone(), lengths))), ..self }
    }

    /// No request comes before this.
    #[inline]
    pub fn start(&self) -> Time {
        self.start
    }

    /// Whoever draws must draw nothing from this time on.
    #[inline]
    pub fn stop(&self) -> Time {
        self.stop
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
    #[inline(always)]
    pub fn is_spent(&mut self) -> bool {
        self.consumers.is_empty()
            || self.script.as_mut().is_some_and(|script| script.peek().is_none())
            || self.sequences.as_ref().is_some_and(|sequences| sequences.are_finished())
            || match &self.pacing {
                Pacing::Poisson(rate) | Pacing::Constant { rate, .. } => *rate == 0.0,
                Pacing::Pickups(pickups) => self.issued == pickups.len() as u64,
                Pacing::Batches(batches) => batches.last().is_none_or(|&(_, total)| self.issued == total),
                _ => false,
            }
    }

    /// The time of the next request, or `None` if it waits for an earlier one to end. Call it once
    /// before each [`draw`](Self::draw) or [`skip`](Self::skip). Once the generator is spent, only slots have times. A
    /// row that cannot be read is due at time 0, which is to say at once.
    #[inline(always)]
    pub fn next_time(&mut self) -> Option<Time> {
        match &self.pacing {
            Pacing::Poisson(rate) => {
                let nanos = self.clock.1 + self.times.sample::<f64, _>(Exp1) * 1e9 / rate;
                let whole = nanos as i64;
                self.clock = (self.clock.0 + Duration::from_nanos(whole as u64), nanos - whole as f64);
                Some(self.clock.0)
            }
            Pacing::Constant { rate, together } => {
                Some(self.start + Duration::from_secs((self.issued / together) as f64 / rate))
            }
            Pacing::Recorded => {
                let row = self.script.as_mut()?.peek()?;
                Some(row.map_or(Time::ZERO, |row| self.start + (row.time - Time::ZERO)))
            }
            Pacing::Pickups(pickups) => Some(pickups[self.issued as usize].time),
            Pacing::Batches(batches) => {
                Some(self.start + batches[batches.partition_point(|&(_, total)| total <= self.issued)].0)
            }
            Pacing::ClosedLoop(_) | Pacing::Sequential | Pacing::Rounds | Pacing::Window => None,
        }
    }

    /// The node whose [slot](Pacing::has_slots) is due. [`draw`](Self::draw) or [`skip`](Self::skip) must follow.
    pub fn user_of_slot(&mut self) -> u32 {
        let scripted = self.script.as_mut().and_then(|script| script.peek()?.ok()?.node);
        let node = scripted.unwrap_or_else(|| self.next_user());
        self.slot_user = Some(node);
        node
    }

    /// The slot that is due brings no new request.
    pub fn skip(&mut self) {
        self.slot_user = None;
        self.issued += 1;
    }

    /// What a request of the script a little further on is for, and one twice as far, if that is known.
    #[inline(always)]
    pub fn upcoming(&self) -> Option<[Name; 2]> {
        Some(self.script.as_ref()?.upcoming()?.map(|content| Name::new(self.demands[0].catalog, content, 0)))
    }

    /// Whose turn it is, where the consumers share one process.
    #[inline(never)]
    fn next_user(&mut self) -> u32 {
        let turn = || (self.issued % self.consumers.len() as u64) as usize;
        match self.pacing {
            Pacing::Constant { .. } | Pacing::Batches(_) => self.consumers[turn()],
            Pacing::Rounds => {
                let turn = turn();
                if turn == 0 {
                    self.consumers.shuffle(&mut self.users);
                }
                self.consumers[turn]
            }
            _ => self.consumers[self.users.random_range(0..self.consumers.len() as u32) as usize],
        }
    }

    /// The next request, unless its user has come to the end of its sequence. Where each has a loop of its own, it is
    /// that of consumer number `user`.
    #[inline(always)]
    pub fn draw(&mut self, now: Time, user: u32, catalogs: &[Catalog]) -> Result<Option<Ask>, String> {
        let scripted = self.script.as_mut().map_or(Ok(None), Prompter::take)?;
        let (mut ride, mut serial) = (Duration::ZERO, self.issued);
        let node = match (&self.pacing, self.slot_user.take().or(scripted.and_then(|row| row.node))) {
            (_, Some(node)) => node,
            (Pacing::Pickups(pickups), None) => {
                ride = pickups[self.issued as usize].ride;
                pickups[self.issued as usize].node
            }
            (Pacing::ClosedLoop(_) | Pacing::Window, None) => {
                let count = &mut self.loop_counts[user as usize];
                *count += 1;
                serial = mix(mix(self.loop_key, user.into()), *count);
                if self.sequences.is_none() {
                    self.contents = Stream::seed_from_u64(serial);
                }
                self.consumers[user as usize]
            }
            (_, None) if self.consumers.len() == 1 => self.consumers[0],
            (_, None) => self.next_user(),
        };
        self.issued += 1;
        let place = match self.demands.len() {
            1 => 0,
            several => (mix(self.catalogs_key, serial) % several as u64) as usize,
        };
        let chosen = match (scripted, &mut self.sequences) {
            (Some(row), _) => Some((place, row.content)),
            (None, Some(sequences)) => sequences.next(node, place),
            (None, None) => Some((place, self.demands[place].draw(node, now, &mut self.contents))),
        };
        let Some((place, content)) = chosen else { return Ok(None) };
        let catalog = self.demands[place].catalog;
        let segments =
            catalogs[usize::from(catalog)].wanted_segments(content, || mix(self.layers_key, serial));
        if segments > Name::MAX_SEGMENTS {
            return Err(format!("a content has {segments} chunks, over the limit of {}", Name::MAX_SEGMENTS));
        }
        Ok(Some(Ask { node, name: Name::new(catalog, content, 0), segments, ride }))
    }
}
