//! The Pending Interest Table.
//!
//! Expiry costs no calendar entries. A record is void once its time has passed, and void records
//! are cleared when their entry is next touched or the table is swept.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use cachewave_cache::Name;
use cachewave_scheduler::Time;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::{Face, Kind, Nonce, Packet, Reason, Trail};

/// A face that waits for Data.
#[derive(Clone, Copy, Debug)]
pub struct Waiting {
    /// The face.
    pub face: Face,
    /// When it stops waiting.
    pub expires: Time,
    /// Its latest Interest's nonce.
    pub nonce: Nonce,
    /// The links that Interest had crossed.
    pub hops: u32,
    /// The caches it had passed.
    pub trail: Trail,
    /// Its workload.
    pub group: u8,
    /// Whether it came on a detour, so that the answer must go back on one.
    pub detour: bool,
}

impl Waiting {
    /// The wait of `interest`, which came in on `face`.
    #[inline]
    pub fn new(face: Face, interest: &Packet, expires: Time) -> Self {
        let &Packet { nonce, hops, trail, group, name, .. } = interest;
        Self { face, expires, nonce, hops, trail, group, detour: name.is_detour() }
    }

    /// A packet of `kind` about `name` that goes back to this face.
    #[inline]
    pub fn answer(&self, kind: Kind, name: Name) -> Packet {
        Packet::new(kind, name.with_detour(self.detour), self.nonce, self.group)
    }
}

/// A face on which the Interest went out.
#[derive(Clone, Copy, Debug)]
pub struct Sent {
    /// The face.
    pub face: Face,
    /// When.
    pub at: Time,
    /// When the Interest's lifetime ends.
    pub expires: Time,
    /// With which nonce.
    pub nonce: Nonce,
    /// Why it was refused, if it was.
    pub refused: Option<Reason>,
}

/// Everything pending for one name.
#[derive(Default)]
pub struct Entry {
    /// Who waits.
    pub waiting: SmallVec<[Waiting; 1]>,
    /// Who was asked.
    pub sent: SmallVec<[Sent; 1]>,
    /// Bits of the Data that came over contacts that have ended.
    pub received: u64,
}

impl Entry {
    /// Clears void records. An entry on which nobody waits is as new.
    #[inline]
    pub fn prune(&mut self, now: Time) {
        self.waiting.retain(|waiting| now < waiting.expires);
        if self.waiting.is_empty() {
            *self = Self::default();
        } else {
            self.sent.retain(|sent| now < sent.expires);
        }
    }

    /// Whether anyone still waits.
    #[inline]
    pub fn is_live(&self, now: Time) -> bool {
        self.waiting.iter().any(|waiting| now < waiting.expires)
    }

    /// Whether an answer may yet come for the wait on `face`. That face cannot answer itself.
    #[inline]
    pub fn is_pending_for(&self, face: Face) -> bool {
        self.sent.iter().any(|sent| sent.refused.is_none() && sent.face != face)
    }
}

/// One node's pending Interests.
#[derive(Default)]
pub struct Pit {
    entries: FxHashMap<Name, Entry>,
    /// The size at which to sweep next, so that void entries never outnumber live ones by much.
    sweep_at: u32,
    /// Only a bounded table needs to know which entry expires first.
    expiries: BinaryHeap<Reverse<(Time, Name)>>,
}

impl Pit {
    /// The entry for `name` with its void records cleared, which is empty if it is new.
    #[inline]
    pub fn entry(&mut self, name: Name, now: Time) -> &mut Entry {
        if self.entries.len() > self.sweep_at as usize + 32 {
            self.sweep(now);
        }
        self.entries.entry(name).and_modify(|entry| entry.prune(now)).or_default()
    }

    /// Whether a table of at most `limit` entries can take an Interest for `name` that `expires`.
    pub fn admits(&mut self, name: Name, now: Time, expires: Time, limit: usize) -> bool {
        while let Some(&Reverse((time, name))) = self.expiries.peek()
            && time <= now
        {
            self.expiries.pop();
            self.live(name, now);
        }
        if self.expiries.len() > 2 * self.entries.len() + 32 {
            let last = |entry: &Entry| entry.waiting.iter().map(|waiting| waiting.expires).max();
            self.expiries = self
                .entries
                .iter()
                .filter_map(|(&name, entry)| Some(Reverse((last(entry)?, name))))
                .collect();
        }
        let admitted = self.entries.len() < limit || self.entries.contains_key(&name);
        if admitted {
            self.expiries.push(Reverse((expires, name)));
        }
        admitted
    }

    /// The entry for `name`, if anyone still waits on it. Otherwise it is cleared away.
    pub fn live(&mut self, name: Name, now: Time) -> Option<&mut Entry> {
        let std::collections::hash_map::Entry::Occupied(mut entry) = self.entries.entry(name) else {
            return None;
        };
        entry.get_mut().prune(now);
        if entry.get().waiting.is_empty() {
            entry.remove();
            return None;
        }
        Some(entry.into_mut())
    }

    /// The bits of `name` that have come so far, for a wait that lasts at least until `now`.
    pub fn received(&self, name: Name, now: Time) -> u64 {
        let lasts = |entry: &&Entry| entry.waiting.iter().any(|waiting| now <= waiting.expires);
        self.entries.get(&name).filter(lasts).map_or(0, |entry| entry.received)
    }

    /// Whether the node's own user waits for anything.
    pub fn has_user_waiting(&self, now: Time) -> bool {
        self.entries
            .values()
            .flat_map(|entry| &entry.waiting)
            .any(|waiting| waiting.face.is_user() && now < waiting.expires)
    }

    /// Takes out the entry for `name`, void records and all.
    #[inline]
    pub fn take(&mut self, name: Name) -> Option<Entry> {
        self.entries.remove(&name)
    }

    /// Adds the names that are waited for to `names`, oldest request first.
    pub fn pending(&self, now: Time, names: &mut Vec<(Nonce, Name)>) {
        let first =
            |entry: &Entry| entry.waiting.iter().find(|waiting| now < waiting.expires).map(|w| w.nonce);
        names.extend(self.entries.iter().filter_map(|(&name, entry)| Some((first(entry)?, name))));
        names.sort_unstable();
    }

    /// Clears void entries and counts the rest.
    #[cold]
    pub fn sweep(&mut self, now: Time) -> usize {
        self.entries.retain(|_, entry| entry.is_live(now));
        self.sweep_at = 2 * self.entries.len() as u32;
        self.entries.len()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn wait(pit: &mut Pit, content: u64, now: u64, limit: usize) -> bool {
        let (name, expires) = (Name::new(0, content, 0), Time::from_nanos(now + 10));
        let admitted = pit.admits(name, Time::from_nanos(now), expires, limit);
        if admitted {
            let interest = Packet::new(Kind::Interest, name, Nonce(now), 0);
            pit.entry(name, Time::from_nanos(now)).waiting.push(Waiting::new(
                Face::link(0),
                &interest,
                expires,
            ));
        }
        admitted
    }

    #[test]
    fn a_full_table_takes_joiners_and_frees_a_place_when_the_last_wait_expires() {
        let mut pit = Pit::default();
        assert!(wait(&mut pit, 1, 0, 1));
        assert!(wait(&mut pit, 1, 5, 1));
        assert!(!wait(&mut pit, 2, 14, 1));
        assert!(wait(&mut pit, 2, 15, 1));
    }

    #[test]
    fn unanswered_entries_do_not_pile_up() {
        let mut pit = Pit::default();
        for now in 0..10_000 {
            let (name, time) = (Name::new(0, now, 0), Time::from_nanos(now));
            let interest = Packet::new(Kind::Interest, name, Nonce(now), 0);
            pit.entry(name, time).waiting.push(Waiting::new(
                Face::link(0),
                &interest,
                Time::from_nanos(now + 10),
            ));
            assert!(pit.entries.len() < 60);
        }
    }
}
