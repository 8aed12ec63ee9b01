//! Channels, each of which carries one transfer at a time in any one place. Nobody queues.

use cachewave_mobility::Point;
use cachewave_scheduler::{Stream, Time};
use rand::RngExt;

/// Who has a channel. `T` identifies a secondary user's transfer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Holder<T> {
    /// A licensed user, by the number of its place. Without places it is 0.
    Primary(u32),
    /// A borrower.
    Secondary(T),
}

/// Where a holder is, and how far from there it keeps others off its channel.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Area {
    /// The sender and the receiver, or a primary user twice.
    pub ends: [Point; 2],
    /// In metres. If it is infinite, the ends do not matter.
    pub radius: f64,
}

impl Area {
    /// That of a holder whose place is unknown.
    pub const EVERYWHERE: Self = Self { ends: [Point { x: 0.0, y: 0.0 }; 2], radius: f64::INFINITY };

    /// Whether either end of `other` is in it.
    fn covers(&self, other: &Self) -> bool {
        let is_inside = |place: &Point| self.ends.iter().any(|end| end.distance(*place) <= self.radius);
        self.radius == f64::INFINITY || other.ends.iter().any(is_inside)
    }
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

/// One use of a channel.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Span<T> {
    /// The channel, from 0.
    pub channel: u32,
    /// Who has it.
    pub holder: Holder<T>,
    /// Where.
    pub area: Area,
    /// Since when.
    pub since: Time,
}

/// What a primary user found on its channel.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Arrival<T> {
    /// Another primary user, who keeps it.
    Blocked,
    /// Nobody but these secondary users, who have now lost it.
    Admitted(Vec<T>),
}

/// The state of every channel.
pub struct Spectrum<T> {
    spans: Vec<Vec<Span<T>>>,
    /// The channels that nobody has anywhere.
    idle: Vec<u32>,
    /// Where each of those is in `idle`.
    places: Vec<u32>,
    /// All channels, in the order of the last scan.
    scanned: Vec<u32>,
}

impl<T: Copy + PartialEq> Spectrum<T> {
    /// `channels` idle channels.
    pub fn new(channels: u32) -> Self {
        let all: Vec<u32> = (0..channels).collect();
        Self {
            spans: vec![Vec::new(); channels as usize],
            idle: all.clone(),
            places: all.clone(),
            scanned: all,
        }
    }

    /// How many channels there are.
    pub fn channels(&self) -> u32 {
        self.spans.len() as u32
    }

    /// Whether any channel is idle everywhere.
    pub fn has_idle(&self) -> bool {
        !self.idle.is_empty()
    }

    /// One of those, at random.
    pub fn draw_idle(&self, rng: &mut Stream) -> Option<u32> {
        self.has_idle().then(|| self.idle[rng.random_range(0..self.idle.len())])
    }

    /// Who keeps a newcomer in `area` off `channel`.
    pub fn in_the_way(&self, channel: u32, area: &Area) -> impl Iterator<Item = Holder<T>> {
        self.spans[channel as usize].iter().filter(|span| span.area.covers(area)).map(|span| span.holder)
    }

    /// Whether nobody does.
    pub fn is_free(&self, channel: u32, area: &Area) -> bool {
        self.in_the_way(channel, area).next().is_none()
    }

    /// Goes through the channels in a random order, and gives the first that `accept` takes.
    pub fn scan(&mut self, rng: &mut Stream, mut accept: impl FnMut(&Self, u32) -> bool) -> Option<u32> {
        for place in 0..self.scanned.len() {
            let drawn = rng.random_range(place..self.scanned.len());
            self.scanned.swap(place, drawn);
            if accept(self, self.scanned[place]) {
                return Some(self.scanned[place]);
            }
        }
        None
    }

    /// A primary user wants a channel, and has it afterwards unless it was blocked.
    pub fn claim(&mut self, span: Span<T>) -> Arrival<T> {
        if self.in_the_way(span.channel, &span.area).any(|holder| matches!(holder, Holder::Primary(_))) {
            return Arrival::Blocked;
        }
        let preempt = |other: &Span<T>| match other.holder {
            Holder::Secondary(transfer) if span.area.covers(&other.area) => Some(transfer),
            _ => None,
        };
        let preempted: Vec<T> = self.spans[span.channel as usize].iter().filter_map(preempt).collect();
        for &transfer in &preempted {
            self.release(span.channel, Holder::Secondary(transfer));
        }
        self.occupy(span);
        Arrival::Admitted(preempted)
    }

    /// Begins a use of a channel.
    pub fn occupy(&mut self, span: Span<T>) {
        let spans = &mut self.spans[span.channel as usize];
        spans.push(span);
        if spans.len() == 1 {
            let place = self.places[span.channel as usize];
            self.idle.swap_remove(place as usize);
            if let Some(&moved) = self.idle.get(place as usize) {
                self.places[moved as usize] = place;
            }
        }
    }

    /// Ends the use of `channel` by `holder`, who must have it.
    pub fn release(&mut self, channel: u32, holder: Holder<T>) -> Span<T> {
        let spans = &mut self.spans[channel as usize];
        let place =
            spans.iter().position(|span| span.holder == holder).expect("only a holder gives a channel up");
        let span = spans.remove(place);
        if spans.is_empty() {
            self.places[channel as usize] = self.idle.len() as u32;
            self.idle.push(channel);
        }
        span
    }

    /// The uses that are under way.
    pub fn in_use(&self) -> impl Iterator<Item = Span<T>> {
        self.spans.iter().flatten().copied()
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
                let span = |channel, holder| Span { channel, holder, area: Area::EVERYWHERE, since: Time::ZERO };
                match action {
                    0 => {
                        let is_free = |spectrum: &Spectrum<usize>, channel| spectrum.is_free(channel, &Area::EVERYWHERE);
                        match if pick < 3 { spectrum.draw_idle(&mut rng) } else { spectrum.scan(&mut rng, is_free) } {
                            Some(got) => {
                                spectrum.occupy(span(got, Holder::Secondary(transfer)));
                                prop_assert_eq!(holders[got as usize].replace(Holder::Secondary(transfer)), None);
                            }
                            None => prop_assert!(holders.iter().all(Option::is_some)),
                        }
                    }
                    1 => {
                        let expected = match before {
                            Some(Holder::Primary(_)) => Arrival::Blocked,
                            Some(Holder::Secondary(other)) => Arrival::Admitted(vec![other]),
                            None => Arrival::Admitted(Vec::new()),
                        };
                        prop_assert_eq!(spectrum.claim(span(channel, Holder::Primary(0))), expected);
                        holders[channel as usize] = Some(Holder::Primary(0));
                    }
                    _ => if let Some(holder) = holders[channel as usize].take() {
                        prop_assert_eq!(spectrum.release(channel, holder).holder, holder);
                    },
                }
            }
        }
    }

    #[test]
    fn a_holder_counts_only_near_either_of_its_ends() {
        let area = |ends: [f64; 2], radius| Area { ends: ends.map(|x| Point { x, y: 0.0 }), radius };
        let span = |holder, area| Span { channel: 0, holder, area, since: Time::ZERO };
        let mut spectrum = Spectrum::new(1);
        spectrum.occupy(span(Holder::Secondary('a'), area([0.0, 10.0], 50.0)));
        assert!(!spectrum.is_free(0, &area([100.0, 60.0], 50.0)));
        assert!(spectrum.is_free(0, &area([100.0, 61.0], 50.0)));
        spectrum.occupy(span(Holder::Secondary('b'), area([100.0, 61.0], 50.0)));
        let mut claim = |site, x| spectrum.claim(span(Holder::Primary(site), area([x; 2], 20.0)));
        assert_eq!(claim(0, 120.0), Arrival::Admitted(vec!['b']));
        assert_eq!(claim(1, 140.0), Arrival::Blocked);
        assert_eq!(claim(2, 31.0), Arrival::Admitted(Vec::new()));
    }
}
