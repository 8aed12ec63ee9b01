//! Ending a run in which programs keep each other busy while the clock stands still.

use cachewave_scheduler::Time;

/// The hooks that may act at one instant, and how many more for each instance.
const MOST_ACTS: u64 = 1_000_000;
const MORE_FOR_EACH: u64 = 100;

/// Counts the calls of hooks that do something which can lead to another call.
#[derive(Default)]
pub struct Watchdog {
    instant: Time,
    acts: u64,
    /// Whether the hook that is being called has been counted.
    has_acted: bool,
}

impl Watchdog {
    #[inline(always)]
    pub fn hook_begins(&mut self) {
        self.has_acted = false;
    }

    /// A workload has issued a request. Any number of those may take no time, and the run still comes to its end.
    pub fn start_afresh(&mut self) {
        self.acts = 0;
    }

    /// The hook acts. The error follows the program's name in a sentence.
    pub fn act(&mut self, now: Time, instances: usize) -> Result<(), String> {
        if std::mem::replace(&mut self.instant, now) != now {
            self.acts = 0;
        }
        self.acts += u64::from(!std::mem::replace(&mut self.has_acted, true));
        let most = MOST_ACTS + MORE_FOR_EACH * instances as u64;
        if self.acts > most {
            return Err(format!(
                "loops at one instant: programs have acted {most} times, and no time has passed"
            ));
        }
        Ok(())
    }
}
