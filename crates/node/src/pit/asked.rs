//! Who has been asked for a pending name, and so who can be asked now.
//!
//! This is the one place that says whether an answer can still come for a waiting Interest
//! ([`Asked::is_pending_for`]), and whether it may go out on a face ([`Asked::can_use`]).

use cachewave_scheduler::{Duration, Time};
use smallvec::SmallVec;

use super::by_face::{ByFace, Faced};
use crate::{Face, Nonce, Reason};

/// A waiting Interest, as far as these rules care.
#[derive(Clone, Copy, Debug)]
pub struct Candidate {
    /// Its nonce.
    pub nonce: Nonce,
    /// The face that it must not go out on, and that cannot answer it.
    pub barred: Option<Face>,
}

/// A face on which an Interest went out, and from which an answer may come.
#[derive(Clone, Copy, Debug)]
pub struct Sent {
    /// The face.
    pub face: Face,
    /// When, as far as the hold-off goes.
    pub at: Time,
    /// When the neighbour may have forgotten it.
    pub expires: Time,
    /// With which nonce.
    pub nonce: Nonce,
    /// How often a strategy that has taken the entry over has sent it there.
    pub times: u32,
}

/// Why no answer will come from a face. Where faces differ, the greatest is passed on: a duplicate
/// leaves hope for other nonces, which the lack of a route would deny them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    /// There is nowhere to go.
    #[default]
    NoRoute,
    /// The nonce has been there by another way.
    Duplicate,
    /// A PIT is full.
    Congestion,
    /// A program would not have it.
    Declined,
    /// A transfer further on found no channel.
    NoChannel,
    /// A primary user has cut one off.
    Preempted,
    /// The Interest was dropped at its hop limit, of which no Nack tells.
    OutOfHops,
}

impl Verdict {
    /// The verdict of a Nack.
    pub fn of(reason: Reason) -> Self {
        match reason {
            Reason::NoRoute => Self::NoRoute,
            Reason::Duplicate => Self::Duplicate,
            Reason::Congestion => Self::Congestion,
            Reason::Declined => Self::Declined,
            Reason::NoChannel => Self::NoChannel,
            Reason::Preempted => Self::Preempted,
        }
    }

    /// The reason of the Nack that tells `face` of it.
    pub fn reason_for(self, face: Face) -> Reason {
        match self {
            Self::Congestion => Reason::Congestion,
            Self::Declined => Reason::Declined,
            Self::NoChannel => Reason::NoChannel,
            Self::Preempted => Reason::Preempted,
            // By the time that the refusal is back at its user, every way has been tried.
            Self::Duplicate if !face.is_app() => Reason::Duplicate,
            Self::Duplicate | Self::NoRoute | Self::OutOfHops => Reason::NoRoute,
        }
    }
}

/// Whom a refusal holds for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    /// Every Interest for the name.
    Everyone,
    /// Only the nonce that was refused.
    ThatNonce,
}

struct Refusal {
    verdict: Verdict,
    scope: Scope,
    sent: Sent,
}

impl Refusal {
    fn holds_for(&self, nonce: Nonce) -> bool {
        self.scope == Scope::Everyone || self.sent.nonce == nonce
    }
}

struct Refusals {
    face: Face,
    list: SmallVec<[Refusal; 1]>,
}

/// A face that some Interest may yet use.
struct Opening {
    face: Face,
    mark: Mark,
}

/// How many openings an entry has had. An Interest that floods keeps one, and then need look only at
/// what has opened since.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Mark(u32);

macro_rules! faced {
    ($($record:ty),*) => {$(
        impl Faced for $record {
            fn face(&self) -> Face {
                self.face
            }
        }
    )*};
}

faced!(Sent, Refusals, Opening);

/// The faces that have been asked.
#[derive(Default)]
pub struct Asked {
    pending: ByFace<Sent>,
    /// No record expires before this.
    first_expiry: Time,
    /// What few entries need. It is kept when they are reused, for its memory.
    history: Option<Box<History>>,
}

#[derive(Default)]
struct History {
    refused: ByFace<Refusals>,
    /// No verdict is greater.
    worst: Verdict,
    /// Every face that is neither pending nor refused for everyone, if `is_listed`.
    open: ByFace<Opening>,
    is_listed: bool,
    mark: Mark,
    is_strict: bool,
}

impl History {
    fn open(&mut self, face: Face) {
        if self.is_listed {
            self.mark.0 += 1;
            self.open.remove(face);
            self.open.push(Opening { face, mark: self.mark });
        }
    }

    fn unlist(&mut self) {
        self.open.clear();
        self.is_listed = false;
    }

    #[inline(never)]
    fn clear(&mut self) {
        self.unlist();
        self.refused.clear();
        (self.worst, self.mark, self.is_strict) = (Verdict::NoRoute, Mark::default(), false);
    }
}

impl Asked {
    #[inline(always)]
    pub(super) fn clear(&mut self) {
        self.pending.clear();
        if let Some(history) = &mut self.history {
            history.clear();
        }
    }

    /// The faces from which an answer may come, the latest first.
    pub fn pending(&self) -> impl Iterator<Item = &Sent> {
        self.pending.iter().rev()
    }

    /// What last went out on each face that has refused it since.
    pub fn refused(&self) -> impl Iterator<Item = &Sent> {
        let faces = self.history.iter().flat_map(|history| history.refused.iter());
        let latest = faces.filter_map(|refusals| refusals.list.last()).map(|refusal| &refusal.sent);
        latest.filter(|sent| !self.is_pending_on(sent.face))
    }

    /// What last went out on `face`, whether or not that has been refused.
    #[inline]
    pub fn last_on(&self, face: Face) -> Option<&Sent> {
        self.pending.get(face).or_else(|| Some(&self.refusals(face).last()?.sent))
    }

    /// What went out on `face`, if an answer may come from there.
    #[inline]
    pub fn sent_on(&self, face: Face) -> Option<&Sent> {
        self.pending.get(face)
    }

    /// Whether an answer may come from `face`.
    pub fn is_pending_on(&self, face: Face) -> bool {
        self.pending.get(face).is_some()
    }

    /// Whether an answer can still come for `candidate`.
    #[inline]
    pub fn is_pending_for(&self, candidate: Candidate) -> bool {
        self.pending()
            .any(|sent| Some(sent.face) != candidate.barred && self.speaks_for(sent, candidate.nonce))
    }

    /// Whether an answer can come for every waiting Interest, whichever face it came in on.
    pub fn is_pending_for_all(&self) -> bool {
        self.pending.len() > 1 && !self.is_strict()
    }

    /// Whether `candidate` may go out on `face`: nothing pending there speaks for it, and it would not
    /// meet a refusal that is known already.
    #[inline(always)]
    pub fn can_use(&self, face: Face, candidate: Candidate) -> bool {
        Some(face) != candidate.barred
            && !self.pending.get(face).is_some_and(|sent| self.speaks_for(sent, candidate.nonce))
            && !self.refusals(face).iter().any(|refusal| refusal.holds_for(candidate.nonce))
    }

    fn speaks_for(&self, sent: &Sent, nonce: Nonce) -> bool {
        sent.nonce <= nonce || !self.is_strict()
    }

    fn is_strict(&self) -> bool {
        self.history.as_ref().is_some_and(|history| history.is_strict)
    }

    #[inline]
    fn refusals(&self, face: Face) -> &[Refusal] {
        self.history
            .as_ref()
            .and_then(|history| history.refused.get(face))
            .map_or(&[], |refusals| &refusals.list)
    }

    /// From now on a pending Interest speaks only for younger ones, so that entries cannot wait for
    /// each other in a ring. False if that was so already.
    pub fn make_strict(&mut self) -> bool {
        let history = self.history.get_or_insert_default();
        history.unlist();
        !std::mem::replace(&mut history.is_strict, true)
    }

    /// What to tell the Interest with `nonce`, if no answer can come for it.
    pub fn verdict(&self, nonce: Nonce) -> Verdict {
        let Some(history) = &self.history else { return Verdict::NoRoute };
        let mut verdict = Verdict::NoRoute;
        for refusal in history.refused.iter().rev().flat_map(|refusals| &refusals.list) {
            if verdict == history.worst {
                break;
            }
            if refusal.holds_for(nonce) {
                verdict = verdict.max(refusal.verdict);
            }
        }
        verdict
    }

    /// Whether the Interest with `nonce` has been dropped somewhere without a Nack.
    pub fn is_unheard_of(&self, nonce: Nonce) -> bool {
        self.history.as_ref().is_some_and(|history| history.worst == Verdict::OutOfHops)
            && self.verdict(nonce) == Verdict::OutOfHops
    }

    /// Records the first Interest to go out.
    #[inline(always)]
    pub fn start(&mut self, sent: Sent) {
        self.first_expiry = sent.expires;
        self.pending.start(sent);
    }

    /// Records an Interest that goes out.
    #[inline(always)]
    pub fn record(&mut self, sent: Sent) {
        self.first_expiry = self.first_expiry.min(sent.expires);
        if let Some(history) = &mut self.history {
            history.open.remove(sent.face);
        }
        self.pending.remove(sent.face);
        self.pending.push(sent);
    }

    /// No answer will come from `face` for `nonce`. False if that is not what is pending there. A
    /// refusal of that nonce alone is remembered `until` then.
    #[inline]
    pub fn refuse(
        &mut self,
        (face, nonce): (Face, Nonce),
        verdict: Verdict,
        scope: Scope,
        until: Time,
    ) -> bool {
        let Some(&(mut sent)) = self.pending.get(face).filter(|sent| sent.nonce == nonce) else {
            return false;
        };
        self.pending.remove(face);
        let history = self.history.get_or_insert_default();
        if scope == Scope::ThatNonce {
            sent.expires = until.max(sent.expires);
            history.open(face);
        }
        history.worst = history.worst.max(verdict);
        let refusal = Refusal { verdict, scope, sent };
        match history.refused.get_mut(face) {
            Some(refusals) => refusals.list.push(refusal),
            None => history.refused.push(Refusals { face, list: SmallVec::from_buf([refusal]) }),
        }
        true
    }

    /// The earliest time at which a record may expire.
    pub fn first_expiry(&self) -> Time {
        self.first_expiry
    }

    pub(super) fn expect_no_expiry(&mut self) {
        self.first_expiry = Time::NEVER;
    }

    /// Forgets what has expired.
    #[inline]
    pub fn expire(&mut self, now: Time) {
        if now >= self.first_expiry {
            self.forget(|sent, _| now >= sent.expires);
        }
    }

    /// A retransmission: what went out at least `hold_off` ago may be tried again. If anything did, this
    /// gives what was pending before, to [keep alive](Self::keep_alive).
    pub fn reopen(&mut self, now: Time, hold_off: Duration) -> Option<SmallVec<[Sent; 2]>> {
        let earlier = self.pending().copied().collect();
        self.forget(|sent, scope| sent.at + hold_off <= now && scope == Scope::Everyone).then_some(earlier)
    }

    /// A neighbour waits as long as it was ever asked to, so a retransmission that lives shorter than the
    /// `earlier` Interest on its face does not end the wait. It holds off the next only while it lives.
    pub fn keep_alive(&mut self, earlier: &[Sent], hold_off: Duration) {
        for before in earlier {
            if let Some(sent) = self.pending.get_mut(before.face).filter(|sent| sent.expires < before.expires)
            {
                sent.at =
                    sent.at.min(Time::from_nanos(sent.expires.nanos().saturating_sub(hold_off.nanos())));
                sent.expires = before.expires;
            }
        }
    }

    /// The faces that have refused `nonce` alone may be asked with it again.
    pub fn forget_refusals_of(&mut self, nonce: Nonce) {
        if self.history.as_ref().is_some_and(|history| !history.refused.is_empty()) {
            self.forget(|sent, scope| scope == Scope::ThatNonce && sent.nonce == nonce);
        }
    }

    /// Every face may be tried again, by any nonce.
    pub fn forget_all(&mut self) {
        self.forget(|_, _| true);
        self.faces_have_changed();
    }

    #[inline(never)]
    fn forget(&mut self, is_past: impl Fn(&Sent, Scope) -> bool) -> bool {
        let (mut first_expiry, mut has_forgotten) = (Time::NEVER, false);
        let mut keep = |sent: &Sent, scope: Scope| {
            let is_kept = !is_past(sent, scope);
            has_forgotten |= !is_kept;
            if is_kept {
                first_expiry = first_expiry.min(sent.expires);
            }
            is_kept
        };
        self.pending.retain(|sent| keep(sent, Scope::Everyone));
        if let Some(history) = &mut self.history {
            history.refused.retain(|refusals| {
                refusals.list.retain(|refusal| keep(&refusal.sent, refusal.scope));
                !refusals.list.is_empty()
            });
        }
        self.first_expiry = first_expiry;
        if has_forgotten {
            self.faces_have_changed();
        }
        has_forgotten
    }

    /// The node has a new face.
    pub fn face_up(&mut self, face: Face) {
        if let Some(history) = &mut self.history {
            history.open(face);
        }
    }

    /// The node has lost a face. True if an answer might have come from it.
    pub fn face_down(&mut self, face: Face) -> bool {
        if let Some(history) = &mut self.history {
            history.refused.remove(face);
            history.open.remove(face);
        }
        self.pending.remove(face).is_some()
    }

    /// The next flood must look at all of the node's faces again.
    pub fn faces_have_changed(&mut self) {
        if let Some(history) = &mut self.history {
            history.unlist();
        }
    }

    /// Fills `chosen` with every face that `candidate` can use, all of which must then be recorded.
    /// `all_faces` adds the node's faces, and is called only for an entry's first flood, so that later
    /// ones cost no more than what has changed.
    pub fn flood(
        &mut self,
        candidate: Candidate,
        mark: &mut Mark,
        all_faces: impl FnOnce(&mut Vec<Face>),
        chosen: &mut Vec<Face>,
    ) {
        let history = self.history.get_or_insert_default();
        let was_listed = history.is_listed;
        chosen.clear();
        if was_listed {
            chosen
                .extend(history.open.iter().rev().take_while(|open| open.mark > *mark).map(|open| open.face));
            chosen.reverse();
        } else {
            history.is_listed = !history.is_strict;
            all_faces(chosen);
        }
        chosen.retain(|&face| {
            let is_usable = self.can_use(face, candidate);
            if !was_listed && !is_usable && !self.is_taken(face) {
                self.face_up(face);
            }
            is_usable
        });
        *mark = self.history.as_ref().map_or(*mark, |history| history.mark);
    }

    /// Whether no Interest at all can use `face`.
    fn is_taken(&self, face: Face) -> bool {
        self.is_pending_on(face) || self.refusals(face).iter().any(|refusal| refusal.scope == Scope::Everyone)
    }
}
