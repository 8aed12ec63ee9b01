//! The beginnings and ends of contacts, in time order, from any source.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::{Arc, Mutex, PoisonError};

use cachewave_analysis::encounters;
use cachewave_mobility::{ContactEvent, Contacts};
use cachewave_params::Distribution;
use cachewave_scheduler::{Duration, Stream, Time};
use rand::RngExt;
use rand_distr::Exp1;
use rand_distr::weighted::WeightedAliasIndex;

use crate::Names;

/// Contacts as one run meets them.
pub trait ContactFeed {
    /// The next event. A feed that has to search gives `None` if it finds nothing before `limit`.
    fn next(&mut self, limit: Time) -> Option<ContactEvent>;

    /// Whether `None` means that nothing will ever come.
    fn is_finite(&self) -> bool {
        true
    }

    /// How the contacts fall short of what the scenario asks for, if they do.
    fn warning(&self, _names: &Names) -> Option<String> {
        None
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

/// Draws the two users of an encounter, by their places in the list of rates.
enum Pairs {
    /// All users who meet anyone have the same rate.
    Alike(WeightedAliasIndex<f64>),
    /// Their rates differ; [`encounters::Partners`] explains the fields.
    Unlike {
        by_rate: WeightedAliasIndex<f64>,
        busiest: usize,
        busiest_share: f64,
        others: WeightedAliasIndex<f64>,
    },
}

impl Pairs {
    /// `None` if nobody meets. No rate may be above the sum of the others.
    fn new(rates: Vec<f64>) -> Option<Self> {
        let mut meeting = rates.iter().filter(|&&rate| rate > 0.0);
        let first = meeting.next()?;
        if meeting.all(|rate| rate == first) {
            return WeightedAliasIndex::new(rates).ok().map(Self::Alike);
        }
        let encounters::Partners { busiest, busiest_share, others } = encounters::partners(&rates)?;
        let (by_rate, others) = (WeightedAliasIndex::new(rates).ok()?, WeightedAliasIndex::new(others).ok()?);
        Some(Self::Unlike { by_rate, busiest, busiest_share, others })
    }

    /// Each try in these loops succeeds at least half of the time.
    fn draw(&self, rng: &mut Stream) -> (usize, usize) {
        match self {
            Self::Alike(users) => loop {
                let (user, partner) = (rng.sample(users), rng.sample(users));
                if partner != user {
                    return (user, partner);
                }
            },
            Self::Unlike { by_rate, busiest, busiest_share, others } => {
                let user = rng.sample(by_rate);
                loop {
                    let meets_busiest = user != *busiest && rng.random::<f64>() < *busiest_share;
                    let partner = if meets_busiest { *busiest } else { rng.sample(others) };
                    if partner != user {
                        return (user, partner);
                    }
                }
            }
        }
    }
}

/// A user whose rate is above the sum of all others', so that it cannot find enough partners.
struct Shortfall {
    node: u32,
    stated: f64,
    met: f64,
}

/// Encounters at the times of a Poisson process.
pub struct PoissonContacts {
    users: Vec<u32>,
    pairs: Option<Pairs>,
    shortfall: Option<Shortfall>,
    access_points: Vec<u32>,
    /// Encounters a second in the whole network: between users, and with access points.
    rates: (f64, f64),
    /// The law of their lengths, with its own stream.
    duration: Option<(Distribution<Duration>, Stream)>,
    next_begin: Time,
    ends: BinaryHeap<Reverse<(Time, u32, u32)>>,
    rng: Stream,
}

impl PoissonContacts {
    /// `users` gives each user's rate of meeting others. Each meets access points at `access_rate`.
    pub fn new(
        users: &[(u32, f64)],
        (access_points, access_rate): (&[u32], f64),
        duration: Option<(Distribution<Duration>, Stream)>,
        rng: Stream,
    ) -> Self {
        let (users, mut rates): (Vec<u32>, Vec<f64>) = users.iter().copied().unzip();
        let mut shortfall = None;
        if let Some((busiest, limit)) = encounters::busiest_and_its_limit(&rates) {
            // A rate that equals the sum of the others may be above it by rounding.
            if rates[busiest] > limit * (1.0 + 1e-9) {
                shortfall = Some(Shortfall { node: users[busiest], stated: rates[busiest], met: limit });
            }
            rates[busiest] = rates[busiest].min(limit);
        }
        // An encounter counts for both of its users.
        let between_users = rates.iter().fold(0.0, |sum, rate| sum + rate) / 2.0;
        let with_access_points =
            if access_points.is_empty() { 0.0 } else { access_rate * users.len() as f64 };
        let mut contacts = Self {
            users,
            pairs: Pairs::new(rates),
            shortfall,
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
        match &self.pairs {
            Some(pairs) if rng.random::<f64>() * (self.rates.0 + self.rates.1) < self.rates.0 => {
                let (a, b) = pairs.draw(rng);
                (self.users[a], self.users[b])
            }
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
        let length = self.duration.as_mut().map_or(Duration::from_nanos(1), |(law, rng)| law.sample(rng));
        self.ends.push(Reverse((time + length, a, b)));
        self.draw_next_begin();
        Some(ContactEvent { time, a, b, up: true })
    }

    fn warning(&self, names: &Names) -> Option<String> {
        let Shortfall { node, stated, met } = self.shortfall.as_ref()?;
        Some(format!(
            "node `{}` meets others at only {:.1}% of its rate: each encounter takes a partner, and the other \
             users' rates add up to no more",
            names.get(*node),
            100.0 * met / stated
        ))
    }
}

#[cfg(test)]
mod tests {
    use cachewave_scheduler::Streams;

    use super::*;

    fn warning(rates: &[f64]) -> Option<String> {
        let users: Vec<(u32, f64)> = (0..).zip(rates.iter().copied()).collect();
        let contacts =
            PoissonContacts::new(&users, (&[], 0.0), None, Streams::new(1, 0).stream("encounters"));
        contacts.warning(&Names::numbered(users.len() as u32))
    }

    #[test]
    fn only_a_rate_that_cannot_be_met_gets_a_warning() {
        assert!(
            warning(&[1.0, 12.0, 2.0])
                .unwrap()
                .starts_with("node `1` meets others at only 25.0% of its rate")
        );
        assert!(warning(&[1.0]).unwrap().contains("only 0.0%"));
        for rates in [&[1.0, 1.0][..], &[0.1, 0.7, 0.8], &[0.0], &[]] {
            assert_eq!(warning(rates), None, "{rates:?}");
        }
    }
}
