//! Forwarding in which the strategy decides all, repeats included.

use cachewave_scheduler::{Duration, Time};

use super::Choice;
use crate::{Face, Sent};

/// An Interest that a strategy has [taken over](Choice::take_over). Unless it is refused, it waits until its lifetime
/// ends, whether or not it is sent.
pub struct Takeover<'c, 'a>(pub(super) &'c mut Choice<'a>);

/// The last time that the name went out on one face, for as long as that Interest lives.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Sending {
    /// The face.
    pub face: Face,
    /// When.
    pub at: Time,
    /// How often it has gone out there, probes aside.
    pub times: u32,
    /// Whether an answer may still come. If not, a Nack has come.
    pub is_pending: bool,
}

/// When a Nack from one face goes on to those who wait.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PassOn {
    /// To each of them once no other face that was tried can answer it, with the mildest of the reasons.
    WhenLast,
    /// To all of them now.
    AtOnce,
    /// Not at all.
    Never,
}

/// What a strategy has decided, besides the faces that it has chosen.
#[doc(hidden)]
#[derive(Default)]
pub struct Orders {
    pub probes: Vec<Face>,
    pub is_refused: bool,
    /// How long the broadcast among those waits.
    pub wait: Duration,
}

impl Sending {
    #[inline]
    fn of(sent: &Sent, is_pending: bool) -> Self {
        Self { face: sent.face, at: sent.at, times: sent.times, is_pending }
    }
}

impl<'a> Takeover<'_, 'a> {
    /// The simulated time.
    #[inline]
    pub fn now(&self) -> Time {
        self.0.now()
    }

    /// The FIB's next hops, best first, without the face that the Interest came in on.
    #[inline]
    pub fn next_hops(&self) -> impl Iterator<Item = Face> + Clone + use<'a> {
        let incoming = self.0.waiting.face;
        self.0.next_hops.iter().copied().filter(move |&face| face != incoming)
    }

    /// Whether the name is pending on any face, for whichever Interest.
    #[inline]
    pub fn is_repeat(&self) -> bool {
        self.0.asked.pending().next().is_some()
    }

    /// Where the name has gone out.
    pub fn sendings(&self) -> impl Iterator<Item = Sending> {
        let pending = self.0.asked.pending().map(|sent| Sending::of(sent, true));
        pending.chain(self.0.asked.refused().map(|sent| Sending::of(sent, false)))
    }

    /// The same for one face.
    #[inline]
    pub fn sending(&self, face: Face) -> Option<Sending> {
        let asked = &self.0.asked;
        asked.last_on(face).map(|sent| Sending::of(sent, asked.is_pending_on(face)))
    }

    /// Sends the Interest on `face`, whether or not that has been tried. False for the face that it came in on.
    #[inline]
    pub fn send(&mut self, face: Face) -> bool {
        if !self.0.waiting.is_taken_over {
            return self.0.send(face);
        }
        let is_free = self.is_free(face);
        if is_free {
            self.0.chosen.push(face);
        }
        is_free
    }

    /// Sends a copy with a new nonce on `face`, so that it is no duplicate where its way meets the Interest's own. False
    /// for a face that the Interest came in on or goes out on, and for an Interest that is carried.
    pub fn probe(&mut self, face: Face) -> bool {
        let is_free = self.0.waiting.is_taken_over && self.is_free(face);
        if is_free {
            self.0.orders.probes.push(face);
        }
        is_free
    }

    /// Answers with a Nack, for want of a route.
    pub fn refuse(&mut self) {
        self.0.orders.is_refused = self.0.waiting.is_taken_over;
    }

    #[inline]
    fn is_free(&self, face: Face) -> bool {
        face != self.0.waiting.face && !self.0.chosen.contains(&face) && !self.0.orders.probes.contains(&face)
    }
}
