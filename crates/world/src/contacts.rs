//! The beginnings and ends of contacts, in time order, from any source.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::{Arc, Mutex, PoisonError};

use cachewave_mobility::{ContactEvent, Contacts};
use cachewave_params::Distribution;
use cachewave_scheduler::{Duration, Stream, Time};
use rand::RngExt;
use rand_distr::Exp1;
use rand_distr::weighted::WeightedAliasIndex;

/// Contacts as one run meets them.
pub trait ContactFeed {
    /// The next event. A feed that has to search gives `None` if it finds nothing before `limit`.
    fn next(&mut self, limit: Time) -> Option<ContactEvent>;

    /// Whether `None` means that nothing will ever come.
    fn is_finite(&self) -> bool {
        true
    }
}

impl ContactFeed for Contacts {
    fn next(&mut self, limit: Time) -> Option<ContactEvent> {
        self.next_before(limit)
    }

    fn is_finite(&self) -> bool {
        false
    }
}

type Events = Box<dyn Iterator<Item = ContactEvent> + Send>;

/// The contacts of a trace, worked out once for all runs that share them and only as far as they go.
pub struct SharedContacts(Mutex<(Events, Vec<Arc<[ContactEvent]>>)>);

impl SharedContacts {
    pub fn new(events: Events) -> Self {
        Self(Mutex::new((events, Vec::new())))
    }

    pub fn feed(self: Arc<Self>) -> impl ContactFeed {
        Reader { shared: self, next_page: 0, page: Arc::new([]), place: 0 }
    }

    fn page(&self, number: usize) -> Arc<[ContactEvent]> {
        let (events, pages) = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if pages.len() == number {
            pages.push(events.take(1 << 14).collect());
        }
        Arc::clone(&pages[number])
    }
}

struct Reader {
    shared: Arc<SharedContacts>,
    next_page: usize,
    page: Arc<[ContactEvent]>,
    place: usize,
}

impl ContactFeed for Reader {
    fn next(&mut self, _: Time) -> Option<ContactEvent> {
        if self.place == self.page.len() {
            (self.page, self.place) = (self.shared.page(self.next_page), 0);
            self.next_page += 1;
        }
        self.page.get(self.place).copied().inspect(|_| self.place += 1)
    }
}

/// Encounters at the times of a Poisson process.
pub struct PoissonContacts {
    users: Vec<u32>,
    partners: Option<WeightedAliasIndex<f64>>,
    access_points: Vec<u32>,
    /// Encounters a second in the whole network: between users, and with access points.
    rates: (f64, f64),
    duration: Option<Distribution<Duration>>,
    next_begin: Time,
    ends: BinaryHeap<Reverse<(Time, u32, u32)>>,
    rng: Stream,
}

impl PoissonContacts {
    /// `users` gives each user's rate of meeting others. Each meets access points at `access_rate`.
    pub fn new(
        users: &[(u32, f64)],
        (access_points, access_rate): (&[u32], f64),
        duration: Option<Distribution<Duration>>,
        rng: Stream,
    ) -> Self {
        let (users, weights): (Vec<u32>, Vec<f64>) = users.iter().copied().unzip();
        let can_meet = weights.iter().filter(|&&rate| rate > 0.0).count() > 1;
        // An encounter counts for both of its users.
        let between_users = if can_meet { weights.iter().sum::<f64>() / 2.0 } else { 0.0 };
        let with_access_points =
            if access_points.is_empty() { 0.0 } else { access_rate * users.len() as f64 };
        let mut contacts = Self {
            users,
            partners: WeightedAliasIndex::new(weights).ok(),
            access_points: access_points.to_vec(),
            rates: (between_users, with_access_points),
            duration,
            next_begin: Time::ZERO,
            ends: BinaryHeap::new(),
            rng,
        };
        contacts.draw_next_begin();
        contacts
    }

    fn draw_next_begin(&mut self) {
        let gap = self.rng.sample::<f64, _>(Exp1) / (self.rates.0 + self.rates.1);
        self.next_begin = self.next_begin + Duration::from_secs(gap);
    }

    fn draw_pair(&mut self) -> (u32, u32) {
        let rng = &mut self.rng;
        match &self.partners {
            Some(partners) if rng.random::<f64>() * (self.rates.0 + self.rates.1) < self.rates.0 => loop {
                let (a, b) = (rng.sample(partners), rng.sample(partners));
                if a != b {
                    return (self.users[a], self.users[b]);
                }
            },
            _ => {
                let user = self.users[rng.random_range(0..self.users.len())];
                (user, self.access_points[rng.random_range(0..self.access_points.len())])
            }
        }
    }
}

impl ContactFeed for PoissonContacts {
    fn next(&mut self, _: Time) -> Option<ContactEvent> {
        if let Some(&Reverse((time, a, b))) = self.ends.peek().filter(|end| end.0.0 <= self.next_begin) {
            self.ends.pop();
            return Some(ContactEvent { time, a, b, up: false });
        }
        let time = Some(self.next_begin).filter(|&time| time < Time::NEVER)?;
        let (a, b) = self.draw_pair();
        // An instant encounter lasts one tick, so that all that it sets off comes before its end.
        let length = self.duration.as_ref().map_or(Duration::from_nanos(1), |law| law.sample(&mut self.rng));
        self.ends.push(Reverse((time + length, a, b)));
        self.draw_next_begin();
        Some(ContactEvent { time, a, b, up: true })
    }
}
