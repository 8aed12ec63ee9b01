//! Series against a number or against categories.

use super::canvas::{Anchor, Canvas, FAINT, SMALL, Spot};
use super::scale::{Axis, Frame, Scale, title_below, title_beside};
use super::style::{self, Look};
use crate::text;

const WIDTH: f64 = 540.0;
const PLOT_HEIGHT: f64 = 260.0;
const MOST_CATEGORIES: usize = 60;

/// One curve.
pub struct Series {
    /// Its name in the legend; one without is left out of it.
    pub name: String,
    /// Which colour, marker and dashes it has.
    pub style: usize,
    pub look: Look,
    /// Each x, y and half-width of y's interval, in order of x. A y that is NaN breaks the line.
    pub points: Vec<(f64, f64, Option<f64>)>,
}

/// Series on one pair of axes.
#[derive(Default)]
pub struct Chart {
    pub x: Axis,
    pub y: Axis,
    /// If there are any, each x is a position in this list.
    pub categories: Vec<String>,
    pub series: Vec<Series>,
    /// Ranges of x to shade, each with its name.
    pub bands: Vec<(f64, f64, &'static str)>,
    /// What holds for all its values, such as the other swept keys.
    pub condition: String,
}

/// Where x goes.
enum Across {
    Number(Scale),
    Columns,
    /// Categories whose names are too long for columns run downward, and values to the right.
    Rows,
}

impl Chart {
    /// Draws it.
    pub fn draw(&self) -> Canvas {
        let ends = self
            .points()
            .filter(|point| self.shows(point))
            .flat_map(|&(_, y, half)| [y, y - half.unwrap_or(0.0), y + half.unwrap_or(0.0)]);
        let values = self.y.scale(ends);
        let mut canvas = Canvas::new(WIDTH, 0.0);
        let (frame, across) = self.axes(&mut canvas, &values);
        canvas.height = frame.bottom + 50.0;
        let slots = self.slots();
        // Series stand side by side within a category, so that their error bars stay apart.
        let within = |x: f64, style: usize| {
            let slot = slots.iter().position(|known| *known == style).unwrap_or(0) as f64;
            (x + 0.2 + 0.6 * (slot + 0.5) / slots.len() as f64) / self.shown_categories().len() as f64
        };
        for series in &self.series {
            let spot = |x: f64, y: f64| match &across {
                Across::Number(scale) => (scale.x(frame, x), values.y(frame, y)),
                Across::Columns => {
                    (frame.left + within(x, series.style) * (frame.right - frame.left), values.y(frame, y))
                }
                Across::Rows => {
                    (values.x(frame, y), frame.top + within(x, series.style) * (frame.bottom - frame.top))
                }
            };
            self.plot(&mut canvas, series, matches!(across, Across::Rows), spot);
        }
        self.legend(&mut canvas);
        if !self.condition.is_empty() {
            canvas.footnote(&self.condition);
        }
        match self.points().filter(|point| !point.1.is_nan() && !self.shows(point)).count() {
            0 => {}
            hidden => {
                canvas.footnote(&format!("Values with no place on these axes, and not drawn: {hidden}"))
            }
        }
        canvas
    }

    fn points(&self) -> impl Iterator<Item = &(f64, f64, Option<f64>)> {
        self.series.iter().flat_map(|series| &series.points)
    }

    fn shown_categories(&self) -> &[String] {
        &self.categories[..self.categories.len().min(MOST_CATEGORIES)]
    }

    fn shows(&self, &(x, y, _): &(f64, f64, Option<f64>)) -> bool {
        let categories = self.shown_categories().len() as f64;
        self.y.takes(y) && if categories > 0.0 { (0.0..categories).contains(&x) } else { self.x.takes(x) }
    }

    fn slots(&self) -> Vec<usize> {
        let mut styles: Vec<_> = self.series.iter().map(|series| series.style).collect();
        styles.sort_unstable();
        styles.dedup();
        styles
    }

    fn axes(&self, canvas: &mut Canvas, values: &Scale) -> (Frame, Across) {
        let frame = Frame {
            left: 46.0 + values.label_width(),
            right: WIDTH - 26.0,
            top: 14.0,
            bottom: 14.0 + PLOT_HEIGHT,
        };
        let names = self.shown_categories();
        if names.is_empty() {
            let edges = self.bands.iter().flat_map(|band| [band.0, band.1]);
            let scale = self.x.scale(self.points().map(|point| point.0).chain(edges));
            let frame = if self.bands.is_empty() { frame } else { Frame { top: 24.0, ..frame } };
            let mut free = 0.0;
            for &(from, to, name) in &self.bands {
                let (from, to, half) =
                    (scale.x(frame, from), scale.x(frame, to), text::width(name, SMALL) / 2.0);
                canvas.rect((from, frame.top), ((to - from).max(1.0), frame.bottom - frame.top), "#dcdcdc");
                let middle = ((from + to) / 2.0).max(free + half).min(WIDTH - half);
                canvas.text((middle, 12.0), Anchor::Middle, SMALL, name);
                free = middle + half + 8.0;
            }
            scale.draw_below(canvas, frame);
            values.draw_beside(canvas, frame);
            canvas.line((frame.left, frame.bottom), (frame.right, frame.bottom), super::canvas::INK, 1.0);
            return (frame, Across::Number(scale));
        }
        let widest = names.iter().map(|name| text::width(name, SMALL)).fold(0.0, f64::max);
        let (column, slots) = ((frame.right - frame.left) / names.len() as f64, self.slots().len() as f64);
        if widest + 6.0 <= column && 10.0 * slots <= column {
            values.draw_beside(canvas, frame);
            for (place, name) in names.iter().enumerate() {
                let right = frame.left + column * (place + 1) as f64;
                canvas.line((right, frame.top), (right, frame.bottom), FAINT, 1.0);
                canvas.text((right - column / 2.0, frame.bottom + 14.0), Anchor::Middle, SMALL, name);
            }
            title_below(canvas, frame, &self.x.title);
            return (frame, Across::Columns);
        }
        let (room, row) =
            (widest.min(210.0) + 1.0, (12.0 * slots).max(32.0).max(PLOT_HEIGHT / names.len() as f64));
        let frame = Frame { left: 46.0 + room, bottom: frame.top + row * names.len() as f64, ..frame };
        values.draw_below(canvas, frame);
        for (place, name) in names.iter().enumerate() {
            let (top, lines) = (frame.top + row * place as f64, text::wrap(name, SMALL, room + 4.0, 2));
            canvas.line((frame.left, top), (frame.right, top), FAINT, 1.0);
            for (number, line) in lines.iter().enumerate() {
                let y = top + row / 2.0 + 15.0 * number as f64 - 7.5 * (lines.len() - 1) as f64;
                canvas.text((frame.left - 6.0, y), Anchor::End, SMALL, line);
            }
        }
        title_beside(canvas, frame, &self.x.title);
        (frame, Across::Rows)
    }

    fn plot(&self, canvas: &mut Canvas, series: &Series, in_rows: bool, spot: impl Fn(f64, f64) -> Spot) {
        let (colour, is_joined) = (style::colour(series.style), self.categories.is_empty());
        for stretch in series.points.split(|point| !self.shows(point)) {
            let spots: Vec<_> = stretch.iter().map(|&(x, y, _)| spot(x, y)).collect();
            let has_line = is_joined && spots.len() > 1;
            if has_line {
                style::stroke(canvas, series.style, series.look, &spots);
            }
            // Curves that coincide are marked at different places, so that each stays visible.
            let mut next_mark = spots.first().map_or(0.0, |first| first.0) + 9.0 * series.style as f64;
            for (&(x, y, half), &at) in stretch.iter().zip(&spots) {
                if let Some(half) = half.filter(|half| *half > 0.0) {
                    canvas.line(spot(x, y - half), spot(x, y + half), colour, 1.0);
                    // A bar that runs off a logarithmic axis has no cap there.
                    for end in [y - half, y + half].into_iter().filter(|end| self.y.takes(*end)) {
                        let ((x, y), (dx, dy)) =
                            (spot(x, end), if in_rows { (0.0, 3.5) } else { (3.5, 0.0) });
                        canvas.line((x - dx, y - dy), (x + dx, y + dy), colour, 1.0);
                    }
                }
                let is_marked = match series.look {
                    Look::Published => true,
                    Look::Measured if spots.len() <= 40 => true,
                    Look::Measured | Look::Curve => !has_line || at.0 >= next_mark,
                    Look::Formula | Look::Plain => !has_line,
                };
                if is_marked {
                    style::mark(canvas, series.style, series.look, at);
                    next_mark = at.0 + 72.0;
                }
            }
        }
    }

    fn legend(&self, canvas: &mut Canvas) {
        let named: Vec<_> = self.series.iter().filter(|series| !series.name.is_empty()).collect();
        let names: Vec<_> = named.iter().map(|series| series.name.as_str()).collect();
        canvas.legend(&names, |canvas, place, (x, y)| {
            let Series { style, look, ref points, .. } = *named[place];
            let has_line = self.categories.is_empty() && points.len() > 1;
            if has_line {
                style::stroke(canvas, style, look, &[(x - 16.0, y), (x + 16.0, y)]);
            }
            if !has_line || !matches!(look, Look::Formula | Look::Plain) {
                style::mark(canvas, style, look, (x, y));
            }
        });
    }
}
