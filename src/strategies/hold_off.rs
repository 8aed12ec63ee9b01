//! How NFD's strategies treat a repeat: any Interest for a name that is pending, from whichever face.

use crate::policy::{Face, Takeover};
use crate::program::Time;
use crate::units::Duration;

const FIRST_MS: u64 = 10;
const LONGEST_MS: u64 = 250;

/// Whether a repeat comes too soon, when the name has gone out so many `times`, the `last` of them then.
pub fn is_too_soon(now: Time, last: Time, times: u32) -> bool {
    now - last < Duration::from_millis((FIRST_MS << times.saturating_sub(1).min(8)).min(LONGEST_MS))
}

/// The same, counting all faces together.
pub fn holds_off(repeat: &Takeover<'_, '_>) -> bool {
    let times = repeat.sendings().map(|sending| sending.times).fold(0, u32::saturating_add);
    let last = repeat.sendings().map(|sending| sending.at).max();
    last.is_some_and(|last| is_too_soon(repeat.now(), last, times))
}

/// The next hop that the name went out on longest ago.
pub fn used_longest_ago(repeat: &Takeover<'_, '_>) -> Option<Face> {
    repeat.next_hops().min_by_key(|&face| repeat.sending(face).map(|sending| sending.at))
}
