//! An SVG drawing. Only plain attributes are used, which editors and PDF converters all read.

use std::fmt::{Arguments, Write};

use maud::{PreEscaped, html};

use crate::text;

/// A place in pixels, with y downward.
pub type Spot = (f64, f64);

/// The size of labels, in pixels.
pub const SMALL: f64 = 12.0;
/// The size of axis titles.
pub const LARGE: f64 = 14.0;
/// The colour of text and axes.
pub const INK: &str = "#222";
/// The colour of grid lines.
pub const FAINT: &str = "#e4e4e4";

/// Which part of a text stands at its place.
#[derive(Clone, Copy)]
pub enum Anchor {
    Start,
    Middle,
    End,
}

/// A drawing in progress, whose size may change until it is finished.
pub struct Canvas {
    pub width: f64,
    pub height: f64,
    body: String,
}

impl Canvas {
    /// A white sheet.
    pub fn new(width: f64, height: f64) -> Self {
        Self { width, height, body: String::new() }
    }

    /// Adds markup as it is, so it must hold no text of a user's.
    pub fn raw(&mut self, markup: Arguments<'_>) {
        self.body.write_fmt(markup).expect("a string takes any text");
    }

    /// A straight line.
    pub fn line(&mut self, (x1, y1): Spot, (x2, y2): Spot, colour: &str, width: f64) {
        self.raw(format_args!(
            r#"<path d="M{x1:.1} {y1:.1}L{x2:.1} {y2:.1}" stroke="{colour}" stroke-width="{width:.1}"/>"#
        ));
    }

    /// A line through `spots`, with a dash pattern or `none`.
    pub fn polyline(&mut self, spots: &[Spot], colour: &str, width: f64, dashes: &str) {
        self.body.push_str("<polyline points=\"");
        spots.iter().for_each(|(x, y)| self.raw(format_args!("{x:.1},{y:.1} ")));
        self.raw(format_args!(
            r#"" fill="none" stroke="{colour}" stroke-width="{width}" stroke-dasharray="{dashes}" stroke-linejoin="round"/>"#
        ));
    }

    /// A filled rectangle from its top left corner.
    pub fn rect(&mut self, (x, y): Spot, (width, height): Spot, fill: &str) {
        self.raw(format_args!(
            r#"<rect x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}" fill="{fill}"/>"#
        ));
    }

    /// Draws something that shows `tip` under the pointer.
    pub fn tipped(&mut self, tip: &str, draw: impl FnOnce(&mut Self)) {
        self.raw(format_args!("<g>{}", html! { title { (text::tidy(tip, 200)) } }.0));
        draw(self);
        self.body.push_str("</g>");
    }

    /// One line of text, whose middle is at the height of the spot.
    pub fn text(&mut self, (x, y): Spot, anchor: Anchor, size: f64, words: &str) {
        let anchor = match anchor {
            Anchor::Start => "start",
            Anchor::Middle => "middle",
            Anchor::End => "end",
        };
        let (y, words) = (y + 0.35 * size, html! { (text::tidy(words, 400)) }.0);
        self.raw(format_args!(
            r#"<text x="{x:.1}" y="{y:.1}" font-size="{size}" text-anchor="{anchor}">{words}</text>"#
        ));
    }

    /// An axis title that reads upward, centred on the spot and no longer than `room`.
    pub fn upright(&mut self, (x, y): Spot, room: f64, words: &str) {
        let size = if text::width(words, LARGE) > room { SMALL } else { LARGE };
        self.raw(format_args!(r#"<g transform="translate({x:.1} {y:.1}) rotate(-90)">"#));
        let lines = text::wrap(words, size, room, 2);
        for (row, line) in lines.iter().enumerate() {
            self.text((0.0, 15.0 * row as f64 - 7.5 * (lines.len() - 1) as f64), Anchor::Middle, size, line);
        }
        self.body.push_str("</g>");
    }

    /// Adds rows at the bottom for a legend: each name, after what `sample` draws about a spot.
    pub fn legend(&mut self, names: &[&str], mut sample: impl FnMut(&mut Self, usize, Spot)) {
        let names: Vec<_> = names.iter().map(|name| text::fit(name, SMALL, self.width - 70.0)).collect();
        let column = names.iter().map(|name| text::width(name, SMALL)).fold(0.0, f64::max) + 48.0;
        let columns = (((self.width - 16.0) / column) as usize).clamp(1, names.len().max(1));
        let left = (self.width - column * columns as f64) / 2.0;
        for (place, name) in names.iter().enumerate() {
            let (x, y) = (
                left + column * (place % columns) as f64,
                self.height + 10.0 + 18.0 * (place / columns) as f64,
            );
            sample(self, place, (x + 17.0, y));
            self.text((x + 39.0, y), Anchor::Start, SMALL, name);
        }
        self.height += 18.0 * names.len().div_ceil(columns) as f64 + 6.0;
    }

    /// Adds rows at the bottom for a remark that must stay with the figure.
    pub fn footnote(&mut self, words: &str) {
        for line in text::wrap(words, SMALL, self.width - 16.0, 3) {
            self.text((self.width / 2.0, self.height + 8.0), Anchor::Middle, SMALL, &line);
            self.height += 17.0;
        }
    }

    /// The SVG document.
    pub fn finish(self, title: &str, description: &str) -> String {
        let (width, height) = (self.width.ceil(), self.height.ceil());
        let svg = html! {
            svg xmlns="http://www.w3.org/2000/svg" width=(width) height=(height) viewBox={ "0 0 " (width) " " (height) }
                role="img" font-family="Helvetica, Arial, sans-serif" fill=(INK) {
                title { (title) }
                desc { (description) }
                rect width=(width) height=(height) fill="#fff" {}
                (PreEscaped(self.body))
            }
        };
        svg.into_string()
    }
}
