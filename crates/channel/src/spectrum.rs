//! Channels that carry one transfer at a time. Nobody queues and sensing is perfect.

use cachewave_scheduler::{Stream, Time};
use rand::RngExt;

/// Who has a channel. `T` identifies a secondary user's transfer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Holder<T> {
    /// A licensed user.
    Primary,
    /// A borrower.
    Secondary(T),
}

/// How the use of a channel ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// The holder was done.
    Completed,
    /// A primary user came, and the transfer was lost.
    Dropped,
    /// A primary user came, and the transfer moved to another channel.
    HandedOff,
    /// The contact ended, or the request was given up.
    Cut,
    /// The run ended first.
    Unfinished,
}

impl Ending {
    /// Its name in result files.
    pub fn name(self) -> &'static str {
        match self {
            Self::Completed => "completed",
            Self::Dropped => "dropped",
            Self::HandedOff => "handed_off",
            Self::Cut => "cut",
            Self::Unfinished => "unfinished",
        }
    }
}

/// One use of a channel, now over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Span<T> {
    /// The channel, from 0.
    pub channel: u32,
    /// Who had it.
    pub holder: Holder<T>,
    /// Since when.
    pub since: Time,
}

/// What a primary user found on its channel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arrival<T> {
    /// Another primary user, who keeps it.
    Blocked,
    /// Nobody.
    Idle,
    /// A secondary user, who has now lost it.
    Preempted(Span<T>),
}

/// The state of every channel.
pub struct Spectrum<T> {
    spans: Vec<Option<Span<T>>>,
    idle: Vec<u32>,
    /// Where each idle channel is in `idle`.
    places: Vec<u32>,
}

impl<T: Copy> Spectrum<T> {
    /// `channels` idle channels.
    pub fn new(channels: u32) -> Self {
        Self {
            spans: vec![None; channels as usize],
            idle: (0..channels).collect(),
            places: (0..channels).collect(),
        }
    }

    /// How many channels there are.
    pub fn channels(&self) -> u32 {
        self.spans.len() as u32
    }

    /// Whether any channel is idle.
    pub fn has_idle(&self) -> bool {
        !self.idle.is_empty()
    }

    /// Gives a secondary user the `preferred` channel if that is idle, or else a random idle one.
    pub fn borrow(
        &mut self,
        now: Time,
        transfer: T,
        preferred: Option<u32>,
        rng: &mut Stream,
    ) -> Option<u32> {
        let channel = match preferred.filter(|&channel| self.spans[channel as usize].is_none()) {
            Some(channel) => channel,
            None if self.idle.is_empty() => return None,
            None => self.idle[rng.random_range(0..self.idle.len())],
        };
        self.occupy(Span { channel, holder: Holder::Secondary(transfer), since: now });
        Some(channel)
    }

    /// A primary user wants `channel`, and has it afterwards unless it was blocked.
    pub fn claim(&mut self, now: Time, channel: u32) -> Arrival<T> {
        let arrival = match self.spans[channel as usize] {
            Some(Span { holder: Holder::Primary, .. }) => return Arrival::Blocked,
            Some(_) => Arrival::Preempted(self.release(channel)),
            None => Arrival::Idle,
        };
        self.occupy(Span { channel, holder: Holder::Primary, since: now });
        arrival
    }

    /// Frees `channel`, which must be in use.
    pub fn release(&mut self, channel: u32) -> Span<T> {
        let span = self.spans[channel as usize].take().expect("only a channel in use is released");
        self.places[channel as usize] = self.idle.len() as u32;
        self.idle.push(channel);
        span
    }

    /// The uses that are under way.
    pub fn in_use(&self) -> impl Iterator<Item = Span<T>> {
        self.spans.iter().flatten().copied()
    }

    fn occupy(&mut self, span: Span<T>) {
        let before = self.spans[span.channel as usize].replace(span);
        assert!(before.is_none(), "a channel has two holders");
        let place = self.places[span.channel as usize];
        self.idle.swap_remove(place as usize);
        if let Some(&moved) = self.idle.get(place as usize) {
            self.places[moved as usize] = place;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use cachewave_scheduler::Streams;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn one_holder_a_channel_and_only_a_primary_user_blocks_another(
            channels in 1..6u32,
            steps in prop::collection::vec((0..3u8, 0..6u32), 0..200),
        ) {
            let mut spectrum = Spectrum::new(channels);
            let mut rng = Streams::new(1, 0).stream("channels");
            let mut holders: Vec<Option<Holder<usize>>> = vec![None; channels as usize];
            for (transfer, (action, pick)) in steps.into_iter().enumerate() {
                let channel = pick % channels;
                let before = holders[channel as usize];
                match action {
                    0 => match spectrum.borrow(Time::ZERO, transfer, (pick < 3).then_some(channel), &mut rng) {
                        Some(got) => {
                            prop_assert_eq!(holders[got as usize].replace(Holder::Secondary(transfer)), None);
                            prop_assert!(pick >= 3 || before.is_some() || got == channel);
                        }
                        None => prop_assert!(holders.iter().all(Option::is_some)),
                    },
                    1 => {
                        let found = match spectrum.claim(Time::ZERO, channel) {
                            Arrival::Blocked => Some(Holder::Primary),
                            Arrival::Idle => None,
                            Arrival::Preempted(span) => {
                                prop_assert_ne!(span.holder, Holder::Primary);
                                Some(span.holder)
                            }
                        };
                        prop_assert_eq!(found, before);
                        holders[channel as usize] = Some(Holder::Primary);
                    }
                    _ => if let Some(holder) = holders[channel as usize].take() {
                        prop_assert_eq!(spectrum.release(channel).holder, holder);
                    },
                }
            }
        }
    }
}
