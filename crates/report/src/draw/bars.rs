//! Horizontal bars from zero, each with its value in words.

use super::canvas::{Anchor, Canvas, INK, SMALL};
use super::scale::{Axis, Frame};
use crate::text;

const ROW: f64 = 28.0;

/// One bar.
pub struct Bar {
    pub name: &'static str,
    pub value: f64,
    /// The half-width of its interval.
    pub half: Option<f64>,
    pub words: String,
}

/// Draws `bars` along `axis`.
pub fn draw(axis: Axis, bars: &[Bar]) -> Canvas {
    let ends = |bar: &Bar| [bar.value - bar.half.unwrap_or(0.0), bar.value + bar.half.unwrap_or(0.0)];
    let scale = Axis { from_zero: true, ..axis }.scale(bars.iter().flat_map(ends));
    let left = 14.0 + bars.iter().map(|bar| text::width(bar.name, SMALL)).fold(0.0, f64::max);
    let right = 526.0 - bars.iter().map(|bar| text::width(&bar.words, SMALL)).fold(0.0, f64::max).min(220.0);
    let frame = Frame { left, right, top: 8.0, bottom: 8.0 + ROW * bars.len() as f64 };
    let mut canvas = Canvas::new(540.0, frame.bottom + 50.0);
    scale.draw_below(&mut canvas, frame);
    let zero = scale.x(frame, 0.0);
    for (place, bar) in bars.iter().enumerate() {
        let y = frame.top + ROW * (place as f64 + 0.5);
        canvas.text((left - 8.0, y), Anchor::End, SMALL, bar.name);
        canvas.rect((zero, y - 9.0), ((scale.x(frame, bar.value) - zero).max(0.0), 18.0), "#56a5d8");
        if bar.half.is_some_and(|half| half > 0.0) {
            let [low, high] = ends(bar).map(|end| scale.x(frame, end));
            canvas.line((low, y), (high, y), INK, 1.0);
            [low, high].into_iter().for_each(|x| canvas.line((x, y - 4.0), (x, y + 4.0), INK, 1.0));
        }
        canvas.text((right + 10.0, y), Anchor::Start, SMALL, &text::fit(&bar.words, SMALL, 221.0));
    }
    canvas.line((zero, frame.top), (zero, frame.bottom), INK, 1.0);
    canvas
}
