//! Collects what a reader skipped, merged or guessed, so that each thing is said once.

/// Remarks in the order in which they first came up.
#[derive(Debug, Default, Clone)]
pub(crate) struct Notes {
    said: Vec<String>,
    counted: Vec<(&'static str, u64)>,
}

impl Notes {
    /// Adds a remark unless it has been made.
    pub fn say(&mut self, remark: impl Into<String>) {
        let remark = remark.into();
        if !self.said.contains(&remark) {
            self.said.push(remark);
        }
    }

    /// Adds `n` to the count that is reported as `what: count`.
    pub fn count(&mut self, what: &'static str, n: u64) {
        if n == 0 {
            return;
        }
        match self.counted.iter_mut().find(|(known, _)| *known == what) {
            Some((_, count)) => *count += n,
            None => self.counted.push((what, n)),
        }
    }

    /// Takes over the remarks of another layer or file.
    pub fn absorb(&mut self, other: Notes) {
        other.said.into_iter().for_each(|remark| self.say(remark));
        other.counted.into_iter().for_each(|(what, n)| self.count(what, n));
    }

    pub fn finish(mut self) -> Vec<String> {
        self.said.extend(self.counted.iter().map(|(what, n)| format!("{what}: {n}")));
        self.said
    }
}
