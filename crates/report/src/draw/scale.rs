//! Axes: their range, their unit and their ticks.

use super::canvas::{Anchor, Canvas, FAINT, INK, LARGE, SMALL};
use crate::text;

/// What an axis shows.
#[derive(Clone, Default)]
pub struct Axis {
    pub title: String,
    /// A metric's unit. A multiple of it that suits the values is chosen, and added to the title.
    pub unit: &'static str,
    pub is_log: bool,
    /// Whether it starts at 0 however far off the values are.
    pub from_zero: bool,
    /// Whether it ends at the values, and not at the next tick.
    pub is_tight: bool,
    /// Whether only whole numbers make sense.
    pub is_whole: bool,
}

impl Axis {
    /// A linear axis.
    pub fn new(title: &str, unit: &'static str) -> Self {
        Self { title: title.to_owned(), unit, ..Self::default() }
    }

    /// Whether `value` has a place on it.
    pub fn takes(&self, value: f64) -> bool {
        value.abs() < 1e300 && (!self.is_log || value > 1e-300)
    }

    /// The scale that holds all of `values`.
    pub fn scale(&self, values: impl Iterator<Item = f64>) -> Scale {
        let range = values.filter(|value| self.takes(*value)).map(|value| (value, value));
        let (low, high) = range.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or((1.0, 1.0));
        let (factor, unit) = multiple(low.abs().max(high.abs()), self.unit, self.is_log);
        let (low, high) = (low / factor, high / factor);
        let (low, high, ticks) = if self.is_log { logarithmic(low, high) } else { self.linear(low, high) };
        let remarks: Vec<_> = [unit, if self.is_log { "log scale" } else { "" }]
            .into_iter()
            .filter(|word| !word.is_empty())
            .collect();
        let title = match self.title.strip_suffix(')') {
            _ if remarks.is_empty() => self.title.clone(),
            Some(open) => format!("{open}, {})", remarks.join(", ")),
            None => format!("{} ({})", self.title, remarks.join(", ")),
        };
        let ticks = ticks.into_iter().map(|(value, label)| (value * factor, label)).collect();
        Scale { title, low: low * factor, high: high * factor, is_log: self.is_log, ticks }
    }

    fn linear(&self, mut low: f64, mut high: f64) -> (f64, f64, Ticks) {
        // Differences of rounding alone must not be blown up to fill the plot.
        let is_flat = high - low <= 1e-9 * high.abs().max(low.abs());
        if self.from_zero || is_flat || (!self.is_tight && low < high / 2.0) {
            (low, high) = (low.min(0.0), high.max(0.0));
        }
        if high - low < 1e-290 {
            high = low + 1.0;
        }
        let rough = (high - low) / 6.0;
        let power = 10f64.powf(rough.log10().floor());
        let step = power * [1.0, 2.0, 5.0].into_iter().find(|k| k * power >= rough).unwrap_or(10.0);
        let step = if self.is_whole { step.max(1.0) } else { step };
        if !self.is_tight {
            (low, high) = ((low / step + 1e-9).floor() * step, (high / step - 1e-9).ceil() * step);
        }
        let steps = (low / step - 1e-6).ceil() as i64..=(high / step + 1e-6).floor() as i64;
        let size = low.abs().max(high.abs());
        (low, high, steps.map(|k| (k as f64 * step, tick(k as f64 * step, step, size))).collect())
    }
}

type Ticks = Vec<(f64, String)>;

fn multiple(size: f64, unit: &'static str, is_log: bool) -> (f64, &'static str) {
    match (unit, size) {
        ("s", 36_000.0..) if !is_log => (3600.0, "h"),
        ("s", 0.0 | 1.0..) => (1.0, "s"),
        ("s", 1e-3..) => (1e-3, "ms"),
        ("s", _) => (1e-6, "µs"),
        ("B", 1e12..) => (1e12, "TB"),
        ("B", 1e9..) => (1e9, "GB"),
        ("B", 1e6..) => (1e6, "MB"),
        ("B", 1e3..) => (1e3, "kB"),
        ("bps", 1e9..) => (1e9, "Gbps"),
        ("bps", 1e6..) => (1e6, "Mbps"),
        ("bps", 1e3..) => (1e3, "kbps"),
        ("J", 1e3..) => (1e3, "kJ"),
        ("J", 0.0 | 1.0..) => (1.0, "J"),
        ("J", 1e-3..) => (1e-3, "mJ"),
        ("J", _) => (1e-6, "µJ"),
        ("share", _) => (1.0, ""),
        _ => (1.0, unit),
    }
}

/// `value` to the precision of `step`, on an axis that reaches `size`.
fn tick(value: f64, step: f64, size: f64) -> String {
    let exponent = |number: f64| (number.abs().log10() + 1e-9).floor();
    let label = if value == 0.0 {
        "0".to_owned()
    } else if !(0.99e-4..1e8).contains(&size) {
        format!("{value:.*e}", (exponent(value) - exponent(step)).max(0.0) as usize)
    } else if step >= 1.0 && size >= 1e4 && value > 0.0 {
        text::count(value.round())
    } else {
        format!("{value:.*}", (-exponent(step)).max(0.0) as usize)
    };
    label.replace('-', "−")
}

fn logarithmic(low: f64, high: f64) -> (f64, f64, Ticks) {
    let (first, last) = ((low.log10() + 1e-9).floor() as i32, (high.log10() - 1e-9).ceil() as i32);
    let digits: &[f64] = match high / low {
        ..4.0 => &[1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 8.0],
        ..200.0 => &[1.0, 2.0, 5.0],
        _ => &[1.0],
    };
    let stride = if digits.len() > 1 { 1 } else { ((last - first) as usize).div_ceil(8).max(1) };
    let powers = (first - 1..=last + stride as i32).step_by(stride).map(|power| 10f64.powi(power));
    let all: Vec<_> =
        powers.flat_map(|power| digits.iter().map(move |digit| (digit * power, power))).collect();
    let mut start = all.iter().rposition(|tick| tick.0 <= low * (1.0 + 1e-9)).unwrap_or(0);
    let mut end = all.iter().position(|tick| tick.0 >= high * (1.0 - 1e-9)).unwrap_or(all.len() - 1);
    if start >= end {
        (start, end) = (end.saturating_sub(1), (start + 1).min(all.len() - 1));
    }
    let ticks = all[start..=end].iter().map(|&(value, power)| (value, tick(value, power, value)));
    (all[start].0, all[end].0, ticks.collect())
}

/// The edges of a plot's area, in pixels.
#[derive(Clone, Copy)]
pub struct Frame {
    pub left: f64,
    pub right: f64,
    pub top: f64,
    pub bottom: f64,
}

/// An axis fitted to its values.
pub struct Scale {
    /// With the unit of the ticks' labels.
    pub title: String,
    low: f64,
    high: f64,
    is_log: bool,
    /// Each value in the base unit, and its label.
    pub ticks: Ticks,
}

impl Scale {
    /// How far along `value` lies, from 0 to 1.
    pub fn share(&self, value: f64) -> f64 {
        let warp = |value: f64| if self.is_log { value.max(self.low).ln() } else { value };
        ((warp(value) - warp(self.low)) / (warp(self.high) - warp(self.low))).clamp(0.0, 1.0)
    }

    /// Where `value` lies if this is the horizontal axis.
    pub fn x(&self, frame: Frame, value: f64) -> f64 {
        frame.left + self.share(value) * (frame.right - frame.left)
    }

    /// Where `value` lies if this is the vertical axis.
    pub fn y(&self, frame: Frame, value: f64) -> f64 {
        frame.bottom - self.share(value) * (frame.bottom - frame.top)
    }

    /// The width of its widest label.
    pub fn label_width(&self) -> f64 {
        self.ticks.iter().map(|(_, label)| text::width(label, SMALL)).fold(0.0, f64::max)
    }

    /// Draws it under `frame`, where it takes 50 pixels.
    pub fn draw_below(&self, canvas: &mut Canvas, frame: Frame) {
        let mut free = 0.0;
        for (value, label) in &self.ticks {
            let (x, half) = (self.x(frame, *value), text::width(label, SMALL) / 2.0);
            canvas.line((x, frame.top), (x, frame.bottom), FAINT, 1.0);
            canvas.line((x, frame.bottom), (x, frame.bottom + 4.0), INK, 1.0);
            if x - half >= free && x + half <= canvas.width {
                canvas.text((x, frame.bottom + 14.0), Anchor::Middle, SMALL, label);
                free = x + half + 6.0;
            }
        }
        title_below(canvas, frame, &self.title);
    }

    /// Draws it to the left of `frame`, where it takes 46 pixels and the width of its labels.
    pub fn draw_beside(&self, canvas: &mut Canvas, frame: Frame) {
        for (value, label) in &self.ticks {
            let y = self.y(frame, *value);
            canvas.line((frame.left, y), (frame.right, y), FAINT, 1.0);
            canvas.line((frame.left - 4.0, y), (frame.left, y), INK, 1.0);
            canvas.text((frame.left - 8.0, y), Anchor::End, SMALL, label);
        }
        title_beside(canvas, frame, &self.title);
    }
}

/// Draws the line and the title of a horizontal axis.
pub fn title_below(canvas: &mut Canvas, frame: Frame, title: &str) {
    canvas.line((frame.left, frame.bottom), (frame.right, frame.bottom), INK, 1.0);
    let title = text::fit(title, LARGE, canvas.width - 8.0);
    let middle =
        ((frame.left + frame.right) / 2.0).min(canvas.width - 4.0 - text::width(&title, LARGE) / 2.0);
    canvas.text((middle, frame.bottom + 36.0), Anchor::Middle, LARGE, &title);
}

/// Draws the line and the title of a vertical axis.
pub fn title_beside(canvas: &mut Canvas, frame: Frame, title: &str) {
    canvas.line((frame.left, frame.top), (frame.left, frame.bottom), INK, 1.0);
    canvas.upright((19.0, (frame.top + frame.bottom) / 2.0), frame.bottom - frame.top + 20.0, title);
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(scale: &Scale) -> Vec<&str> {
        scale.ticks.iter().map(|tick| tick.1.as_str()).collect()
    }

    #[test]
    fn labels_are_in_the_unit_of_the_title() {
        let scale = Axis::new("Latency", "s").scale([0.002, 0.0288].into_iter());
        assert_eq!(scale.title, "Latency (ms)");
        assert_eq!(labels(&scale), ["0", "5", "10", "15", "20", "25", "30"]);
        assert!((scale.share(0.015) - 0.5).abs() < 1e-12);
    }

    #[test]
    fn decades_are_evenly_spaced() {
        let scale = Axis { is_log: true, ..Axis::new("Size", "") }.scale([0.0, 0.1, 1000.0].into_iter());
        assert_eq!(labels(&scale), ["0.1", "1", "10", "100", "1000"]);
        assert!((scale.share(10.0) - 0.5).abs() < 1e-12);
    }

    #[test]
    fn every_label_states_its_value_and_every_range_holds_its_data() {
        let values = [-3e9, -0.2, 0.0, 1e-12, 3e-5, 0.3, 0.300_001, 1.0, 7.0, 12_345.0, 4e8, 4.000_1e8, 1e18];
        for is_log in [false, true] {
            let axis = Axis { is_log, ..Axis::default() };
            for pair in values.iter().flat_map(|&a| values.map(|b| [a, b])) {
                let scale = axis.scale(pair.into_iter());
                assert!(scale.ticks.len() >= 2, "{pair:?}");
                for value in pair.into_iter().filter(|value| axis.takes(*value)) {
                    let slack = 1e-8 * (scale.high - scale.low);
                    assert!(scale.low - slack <= value && value <= scale.high + slack, "{pair:?}");
                }
                for (value, label) in &scale.ticks {
                    let read: f64 = label.replace('−', "-").replace(',', "").parse().unwrap();
                    assert!((read - value).abs() <= 1e-9 * value.abs(), "{label} for {value}");
                }
            }
        }
    }
}
