//! How many Interests are under way at once.

use cachewave_params::{Count, Leaf, from_value, leaf, part};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::Congestion;

type Size = Count<1, 1_000_000>;

part! {
    /// A window as a table.
    pub enum Control {
        /// Always `size` Interests in flight.
        Fixed {
            /// The number of Interests.
            size: Size,
        },
        /// Grows by one Interest a round trip and halves on a loss.
        Aimd {
            /// The window at the start of each content.
            #[serde(default = "one")]
            initial: Size,
            /// The largest window.
            #[serde(default = "largest")]
            max: Size,
        },
        /// Grows by one Interest with each Data, and falls to one on a time-out.
        SlowStart {
            /// The largest window.
            #[serde(default = "largest")]
            max: Size,
        },
        /// Slow start until the first cut, and then `algorithm`. A congestion mark or a time-out cuts it.
        Pcon {
            /// How it grows, and how far it is cut.
            #[serde(default)]
            algorithm: Algorithm,
            /// Whether marks cut it.
            #[serde(default = "yes")]
            react_to_marks: bool,
            /// The largest window.
            #[serde(default = "largest")]
            max: Size,
        },
    }
}

/// How a PCON window grows, and how far it is cut.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Algorithm {
    #[default]
    Aimd,
    Bic,
    Cubic,
}

fn yes() -> bool {
    true
}

fn one() -> Size {
    Count(1)
}

fn largest() -> Size {
    Count(1_000_000)
}

/// A fixed number of Interests in flight, or a rule that adapts it.
#[derive(Clone, Debug, PartialEq)]
pub struct Window(Control);

impl Default for Window {
    fn default() -> Self {
        Self(Control::Fixed { size: one() })
    }
}

impl Leaf for Window {
    fn read(value: &Value) -> Result<Self, String> {
        if value.is_number() {
            return Size::read(value).map(|size| Self(Control::Fixed { size }));
        }
        from_value(value).map(Self).map_err(|problem| problem.to_string())
    }

    fn write(&self) -> Value {
        if let Control::Fixed { size } = self.0 { size.write() } else { json!(self.0) }
    }

    fn schema() -> Value {
        json!({ "title": "count, name or table", "type": ["integer", "string", "object"] })
    }
}

leaf!(Window);

impl Window {
    /// Always so many Interests in flight, from 1 to the limit of a million.
    pub fn fixed(size: u32) -> Self {
        Self(Control::Fixed { size: Count(u64::from(size).clamp(1, largest().0)) })
    }

    /// The most Interests that it ever allows.
    pub fn largest(&self) -> f64 {
        let (Control::Fixed { size: max }
        | Control::Aimd { max, .. }
        | Control::SlowStart { max }
        | Control::Pcon { max, .. }) = self.0;
        max.0 as f64
    }

    /// Whether only [`control`](Self::control) can follow its rule.
    pub fn is_elaborate(&self) -> bool {
        matches!(self.0, Control::SlowStart { .. } | Control::Pcon { .. })
    }

    /// The window of a download or a user that is about to begin, whatever its rule.
    pub fn control(&self) -> Congestion {
        match self.0 {
            Control::Fixed { .. } | Control::Aimd { .. } => Congestion::simple(self.open()),
            Control::SlowStart { max } => Congestion::slow_start(max.0 as f64),
            Control::Pcon { algorithm, react_to_marks, max } => {
                Congestion::pcon(algorithm, react_to_marks, max.0 as f64)
            }
        }
    }

    /// The window of a download that is about to begin. An [elaborate](Self::is_elaborate) one stays at 1.
    #[inline]
    pub fn open(&self) -> OpenWindow {
        let (size, least, most) = match self.0 {
            Control::Fixed { size } => (size.0, size.0, size.0),
            Control::Aimd { initial, max } => (initial.min(max).0, 1, max.0),
            Control::SlowStart { .. } | Control::Pcon { .. } => (1, 1, 1),
        };
        OpenWindow { size: f64::from(size as u32), least: least as u32, most: most as u32, recovered_at: 0 }
    }
}

/// The window of one download.
#[derive(Clone, Copy, Debug)]
pub struct OpenWindow {
    size: f64,
    least: u32,
    most: u32,
    /// Chunks before this one were sent before the last halving, so their loss is old news.
    recovered_at: u64,
}

impl OpenWindow {
    /// How many Interests may be in flight.
    #[inline]
    pub fn size(&self) -> usize {
        self.size as u32 as usize
    }

    /// A chunk arrived from the network.
    #[inline]
    pub fn grow(&mut self) {
        if self.least < self.most {
            self.size = (self.size + 1.0 / self.size.floor()).min(self.most.into());
        }
    }

    /// Chunk `lost` timed out or was refused, when `next` was the first not yet asked for.
    pub fn shrink(&mut self, lost: u64, next: u64) {
        if lost >= self.recovered_at {
            self.size = (self.size / 2.0).max(self.least.into());
            self.recovered_at = next;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn aimd_gains_one_a_window_and_halves_once_for_losses_in_one_window() {
        let mut window = Window::read(&json!({ "kind": "aimd", "initial": 8 })).unwrap().open();
        (0..7).for_each(|_| window.grow());
        assert_eq!(window.size(), 8);
        window.grow();
        assert_eq!(window.size(), 9);
        window.shrink(10, 17);
        window.shrink(11, 17);
        assert_eq!(window.size(), 4);
        window.shrink(17, 21);
        assert_eq!(window.size(), 2);
    }
}
