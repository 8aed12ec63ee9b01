//! The film as it grows, with its clock, its nodes and its texts.

use cachewave_results::film::{Film, Text};
use cachewave_scheduler::Time;
use rustc_hash::FxHashMap;

use super::Stretch;

/// The end of what has not ended yet. It is cut to the film's length at last.
pub const OPEN: i64 = i64::MAX;
/// Longer names and notes are cut.
const MOST_CHARACTERS: usize = 300;

pub struct Reel {
    pub film: Film,
    pub from: Time,
    /// The end of the stretch, once it is known.
    pub until: Time,
    /// The nodes that are shown, in order.
    pub shown: Vec<u32>,
    room: f64,
    /// How many of the records were there from the start, and have limits of their own.
    pub initial_records: usize,
    texts: FxHashMap<String, Text>,
}

impl Reel {
    pub fn new(shown: &[u32], stretch: Stretch) -> Self {
        let Stretch { from, follow, room, .. } = stretch;
        let film = Film { from: from.nanos(), follow, ..Film::default() };
        let texts = FxHashMap::default();
        Self { film, from, until: Time::NEVER, shown: shown.to_vec(), room, initial_records: 0, texts }
    }

    /// As much of the limit `most` as this film may take.
    pub fn share(&self, most: usize) -> usize {
        (most as f64 * self.room).ceil() as usize
    }

    /// How much has happened in the stretch so far.
    pub fn records(&self) -> usize {
        let Film { flights, queued, marks, contacts, primaries, copies, waits, routes, requests, .. } =
            &self.film;
        let traffic = flights.len() + queued.len() + marks.len() + contacts.len() + primaries.len();
        traffic + copies.len() + waits.len() + routes.len() + requests.len() - self.initial_records
    }

    /// `time` on the film's clock.
    pub fn at(&self, time: Time) -> i64 {
        (i128::from(time.nanos()) - i128::from(self.from.nanos())).min(OPEN.into()) as i64
    }

    /// The same for both ends of something, if any of it lies in the stretch.
    pub fn span(&self, start: Time, end: Time) -> Option<(i64, i64)> {
        (start <= self.until && end >= self.from).then(|| (self.at(start), self.at(end)))
    }

    /// The number that `node` has in the film, if it is shown.
    pub fn node(&self, node: u32) -> Option<u32> {
        self.shown.binary_search(&node).ok().map(|place| place as u32)
    }

    pub fn text(&mut self, text: &str) -> Text {
        if let Some(&known) = self.texts.get(text) {
            return known;
        }
        let number = self.film.texts.len() as Text;
        self.film.texts.push(match text.char_indices().nth(MOST_CHARACTERS) {
            Some((cut, _)) => format!("{}…", &text[..cut]),
            None => text.to_owned(),
        });
        self.texts.insert(text.to_owned(), number);
        number
    }

    /// Ends the stretch at `until`.
    pub fn stop(&mut self, until: Time) {
        (self.until, self.film.length) = (until, self.at(until));
    }

    /// The film, in which what outlasts the stretch ends just after it.
    pub fn into_film(self) -> Film {
        let mut film = self.film;
        let pairs = film.queued.iter_mut().chain(&mut film.contacts).map(|pair| &mut pair.end);
        let ends = pairs
            .chain(film.primaries.iter_mut().map(|primary| &mut primary.end))
            .chain(film.copies.iter_mut().map(|copy| &mut copy.end))
            .chain(film.waits.iter_mut().map(|wait| &mut wait.end))
            .chain(film.routes.iter_mut().map(|route| &mut route.end));
        ends.for_each(|end| *end = (*end).min(film.length + 1));
        film
    }
}
