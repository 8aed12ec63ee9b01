//! The memory that a world must fit into.

/// The most memory that this process can ever have.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Room {
    /// In bytes.
    pub limit: u64,
    /// How much of it the process held at the start.
    pub taken: u64,
    /// What sets the limit, such as "this machine's memory".
    pub cause: &'static str,
}

impl Room {
    /// Room for anything.
    pub const UNLIMITED: Self = Self { limit: u64::MAX, taken: 0, cause: "what can be addressed" };

    /// Says why there is no room for `what`, which takes so many `bytes`, if there is none.
    pub fn admit(&self, bytes: f64, what: impl FnOnce() -> String) -> Result<(), String> {
        let total = bytes + self.taken as f64;
        if total <= self.limit as f64 {
            return Ok(());
        }
        Err(format!(
            "{} would take about {} of memory, over the limit of {} ({})",
            what(),
            bytes_text(total),
            bytes_text(self.limit as f64),
            self.cause
        ))
    }
}

/// An amount of memory in round figures: `750 MB`, `1.07 GB`.
pub fn bytes_text(bytes: f64) -> String {
    match bytes {
        1e12.. => format!("{:.2} TB", bytes / 1e12),
        1e9.. => format!("{:.2} GB", bytes / 1e9),
        1e6.. => format!("{:.0} MB", bytes / 1e6),
        _ => format!("{:.0} kB", bytes / 1e3),
    }
}
