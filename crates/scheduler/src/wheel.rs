//! A timing wheel: the events of the near future, in buckets by their time.
//!
//! Adding an event and taking the first cost the same however many there are, where a heap costs their logarithm. An event
//! that is too far off, or whose bucket is crowded, is left to the caller's heap, so no run costs much more than a heap
//! would. The wheel counts what those cases cost, and makes its buckets wider or narrower to suit the run. None of this
//! changes the order of events.
//!
//! It is our own, since it has to keep equal times in order to the nanosecond. With the standard library's heap in its place, a
//! run on a backbone takes 16% longer, and one with only a handful of events ahead 4% less.

use std::iter::successors;
use std::num::NonZeroU64;

const NONE: u32 = u32::MAX;

/// The buckets of a group, one for each bit of a word, and its logarithm.
const GROUP: usize = 64;
const GROUP_BITS: u32 = GROUP.ilog2();
/// The groups form a ring, whose buckets are enough for some ten thousand events.
const GROUPS: usize = 256;
const BUCKETS: usize = GROUPS * GROUP;

/// A bucket is 2 to this power nanoseconds wide at first, and at most.
const FIRST_WIDTH: u32 = 16;
const WIDEST: u32 = 50;

/// The most events that a newcomer is compared with in its bucket.
const LONGEST_SEARCH: u64 = 16;
/// What these cost, in such comparisons: beginning a search, turning the wheel, and leaving an event to the heap.
const SEARCH: u64 = 4;
const TURN: u64 = 4;
const SPILL: u64 = 16;

/// An event's time, and its number among all that were scheduled.
pub type Order = (u64, u64);

/// Where an event is kept, whether or not it is in a bucket.
pub type Place = u32;

#[derive(Default)]
struct Slot<E> {
    event: E,
    order: Order,
    /// The next in the same bucket, or the next free one.
    next: Place,
}

/// A list of events in their order.
#[derive(Clone, Copy, Default)]
struct Bucket {
    first: Place,
    last: Place,
}

struct Ring {
    /// For each group, a bit for each bucket that holds anything.
    filled: [u64; GROUPS],
    buckets: [Bucket; BUCKETS],
}

/// What the wheel has cost since it was last reviewed, beyond its quickest steps.
#[derive(Default)]
struct Costs {
    too_narrow: u64,
    too_wide: u64,
}

pub struct Wheel<E> {
    slots: Vec<Slot<E>>,
    free: Place,
    ring: Box<Ring>,
    /// The earliest group that may hold anything, by its number since time 0.
    cursor: u64,
    /// A bucket is 2 to this power nanoseconds wide.
    width: u32,
    costs: Costs,
}

impl<E> Default for Wheel<E> {
    fn default() -> Self {
        Self {
            slots: Vec::new(),
            free: NONE,
            ring: Box::new(Ring { filled: [0; GROUPS], buckets: [Bucket::default(); BUCKETS] }),
            cursor: 0,
            width: FIRST_WIDTH,
            costs: Costs::default(),
        }
    }
}

impl<E: Default> Wheel<E> {
    /// Keeps the event that `make` gives. If that fits no bucket at once, its place is returned, and [`fit`](Self::fit)
    /// must follow.
    #[inline(always)]
    pub fn add(&mut self, order: Order, make: impl FnOnce() -> E) -> Option<Place> {
        while self.free as usize >= self.slots.len() {
            self.add_slot();
        }
        let place = self.free;
        let slot = &mut self.slots[place as usize];
        self.free = std::mem::replace(&mut slot.next, NONE);
        slot.event = make();
        slot.order = order;
        (!self.append(place, order.0)).then_some(place)
    }

    #[cold]
    fn add_slot(&mut self) {
        self.free = self.slots.len() as Place;
        self.slots.push(Slot { next: NONE, ..Slot::default() });
    }

    /// Puts an event at the end of its bucket, if that is in reach and holds no later one.
    #[inline(always)]
    fn append(&mut self, place: Place, time: u64) -> bool {
        let Some(index) = self.bucket_of(time) else { return false };
        let (bucket, filled) = (&mut self.ring.buckets[index], &mut self.ring.filled[index / GROUP]);
        if *filled & 1 << (index % GROUP) == 0 {
            *filled |= 1 << (index % GROUP);
            bucket.first = place;
        } else {
            let last = &mut self.slots[bucket.last as usize];
            if time < last.order.0 {
                return false;
            }
            last.next = place;
        }
        bucket.last = place;
        true
    }

    /// The bucket for `time`, unless that is out of reach.
    #[inline(always)]
    fn bucket_of(&self, time: u64) -> Option<usize> {
        let number = time >> self.width;
        ((number >> GROUP_BITS).wrapping_sub(self.cursor) < GROUPS as u64)
            .then_some(number as usize % BUCKETS)
    }

    /// Puts an event into its bucket, behind all that are due no later. False if it is left to the caller, who must
    /// [release](Self::release) it in the end.
    pub fn fit(&mut self, place: Place) -> bool {
        let time = self.order(place).0;
        if self.append(place, time) {
            return true;
        }
        let Some(index) = self.bucket_of(time) else {
            self.costs.too_narrow += SPILL;
            return false;
        };
        let first = &mut self.ring.buckets[index].first;
        let (mut before, mut after) = (NONE, *first);
        for _ in 0..LONGEST_SEARCH {
            self.costs.too_wide += 1;
            let other = &self.slots[after as usize];
            if time < other.order.0 {
                *self.slots.get_mut(before as usize).map_or(first, |slot| &mut slot.next) = place;
                self.slots[place as usize].next = after;
                self.costs.too_wide += SEARCH;
                return true;
            }
            (before, after) = (after, other.next);
        }
        self.costs.too_wide += SPILL;
        false
    }

    /// Takes out the first event, if it is in the current group and `is_due`. It can be read at its place until the next is added.
    #[inline(always)]
    pub fn take_if(&mut self, is_due: impl FnOnce(Order) -> bool) -> Option<(u64, Place, &E)> {
        let group = self.cursor as usize % GROUPS;
        let filled = NonZeroU64::new(self.ring.filled[group])?;
        let bucket = &mut self.ring.buckets[group * GROUP + filled.trailing_zeros() as usize];
        let place = bucket.first;
        let slot = self.slots.get_mut(place as usize).filter(|slot| is_due(slot.order))?;
        bucket.first = std::mem::replace(&mut slot.next, std::mem::replace(&mut self.free, place));
        if bucket.first == NONE {
            self.ring.filled[group] = filled.get() & (filled.get() - 1);
        }
        Some((slot.order.0, place, &slot.event))
    }

    /// Turns to the first group that holds anything, but not past `limit`. Any earlier time is then out of reach.
    #[inline]
    pub fn turn(&mut self, limit: u64) {
        let (first, passed) = self.first_filled(limit);
        self.costs.too_narrow += passed + TURN * passed.min(1);
        self.cursor = first.unwrap_or(self.group_of(limit)).max(self.cursor);
    }

    /// The first group up to that of `limit` that holds anything, and how many had to be passed.
    #[inline]
    fn first_filled(&self, limit: u64) -> (Option<u64>, u64) {
        let end = (self.group_of(limit) + 1).clamp(self.cursor, self.cursor + GROUPS as u64);
        let first = (self.cursor..end).find(|&group| self.ring.filled[group as usize % GROUPS] != 0);
        (first, first.unwrap_or(end) - self.cursor)
    }

    #[inline(always)]
    fn group_of(&self, time: u64) -> u64 {
        time >> self.width >> GROUP_BITS
    }

    /// The time of the first event in a bucket, if that is no later than `limit`.
    #[inline]
    pub fn first_time(&self, limit: u64) -> Option<u64> {
        let first = self.firsts_in(self.first_filled(limit).0?).next()?;
        Some(self.order(first).0).filter(|&time| time <= limit)
    }

    /// The first event of each bucket of a `group` that holds any.
    #[inline]
    fn firsts_in(&self, group: u64) -> impl Iterator<Item = Place> {
        let group = group as usize % GROUPS;
        let rests = successors(NonZeroU64::new(self.ring.filled[group]), |rest| {
            NonZeroU64::new(rest.get() & (rest.get() - 1))
        });
        rests.map(move |rest| self.ring.buckets[group * GROUP + rest.trailing_zeros() as usize].first)
    }

    #[inline(always)]
    pub fn event(&self, place: Place) -> &E {
        &self.slots[place as usize].event
    }

    #[inline(always)]
    pub fn order(&self, place: Place) -> Order {
        self.slots[place as usize].order
    }

    /// Frees the place of an event that was left to the caller. It can be read there until the next is added.
    pub fn release(&mut self, place: Place) {
        self.slots[place as usize].next = std::mem::replace(&mut self.free, place);
    }

    /// The events in the buckets, in their order.
    pub fn places(&self) -> impl Iterator<Item = Place> {
        let firsts = (self.cursor..self.cursor + GROUPS as u64).flat_map(|group| self.firsts_in(group));
        let next = |&place: &Place| Some(self.slots[place as usize].next).filter(|&next| next != NONE);
        firsts.flat_map(move |first| successors(Some(first), next))
    }

    /// Whether it has cost enough to pay for a [review](Self::review).
    #[inline]
    pub fn wants_review(&self) -> bool {
        self.costs.too_narrow + self.costs.too_wide > 1024 + 16 * self.slots.len() as u64
    }

    /// Doubles or halves the width of the buckets, if one of the two costs is far the greater. The events that are then out
    /// of reach are returned, and left to the caller. None is due before `now`.
    #[cold]
    pub fn review(&mut self, now: u64) -> Vec<Place> {
        let Costs { too_narrow, too_wide } = std::mem::take(&mut self.costs);
        let width = match self.width {
            width if too_narrow > 2 * too_wide => (width + 1).min(WIDEST),
            width if too_wide > 2 * too_narrow => width.saturating_sub(1),
            width => width,
        };
        let mut places: Vec<Place> = self.places().collect();
        (self.width, self.ring.filled) = (width, [0; GROUPS]);
        self.cursor = self.group_of(now);
        places.retain(|&place| {
            self.slots[place as usize].next = NONE;
            !self.append(place, self.order(place).0)
        });
        places
    }
}
