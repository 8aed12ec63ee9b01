//! Telling series apart by colour, marker and dashes at once, so that any one of them is enough.

use super::canvas::{Canvas, Spot};

/// How many series can be told apart.
pub const STYLES: usize = 8;
/// Okabe and Ito's palette for colour blindness, with a wine red for its yellow, which is faint on white.
pub const COLOURS: [&str; STYLES] =
    ["#0072b2", "#d55e00", "#009e73", "#000000", "#cc79a7", "#e69f00", "#56b4e9", "#882255"];
const DASHES: [&str; STYLES] = ["none", "7 3", "2 3", "9 3 2 3", "4 4", "13 4", "7 2 2 2 2 2", "1 5"];
/// The corners of each marker but the circle, at a radius of about 1.
const SHAPES: [&[Spot]; STYLES - 1] = [
    &[(-0.9, -0.9), (0.9, -0.9), (0.9, 0.9), (-0.9, 0.9)],
    &[(0.0, -1.3), (1.15, 0.7), (-1.15, 0.7)],
    &[(0.0, -1.3), (1.1, 0.0), (0.0, 1.3), (-1.1, 0.0)],
    &[(0.0, 1.3), (1.15, -0.7), (-1.15, -0.7)],
    &[(-1.0, -1.1), (1.0, -1.1), (-1.0, 1.1), (1.0, 1.1)],
    &[(1.3, 0.0), (-0.7, 1.15), (-0.7, -1.15)],
    &[(-1.3, 0.0), (0.7, 1.15), (0.7, -1.15)],
];

/// What kind of values a series has.
#[derive(Clone, Copy, PartialEq)]
pub enum Look {
    /// Filled markers, joined by a line.
    Measured,
    /// Too many values to mark each: a line with a marker now and then.
    Curve,
    /// A line alone.
    Plain,
    /// A thin line, or a stroke where there is no line.
    Formula,
    /// Large hollow markers, through which ours show.
    Published,
}

/// The colour of a style.
pub fn colour(style: usize) -> &'static str {
    COLOURS[style % STYLES]
}

/// Draws the line of a series, if it has one.
pub fn stroke(canvas: &mut Canvas, style: usize, look: Look, spots: &[Spot]) {
    match look {
        Look::Published => {}
        Look::Formula => canvas.polyline(spots, colour(style), 0.8, DASHES[style % STYLES]),
        _ => canvas.polyline(spots, colour(style), 1.7, DASHES[style % STYLES]),
    }
}

/// Draws one marker of a series.
pub fn mark(canvas: &mut Canvas, style: usize, look: Look, (x, y): Spot) {
    let colour = colour(style);
    let (radius, fill) = if look == Look::Published { (6.0, "none") } else { (3.2, colour) };
    if look == Look::Formula {
        canvas.line((x - 5.0, y - 5.0), (x + 5.0, y + 5.0), colour, 1.0);
        return canvas.line((x - 5.0, y + 5.0), (x + 5.0, y - 5.0), colour, 1.0);
    }
    // Past the last style, colours come round again with other markers.
    match ((style + style / STYLES) % STYLES).checked_sub(1) {
        None => canvas.raw(format_args!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="{radius}"#)),
        Some(shape) => {
            canvas.raw(format_args!("<polygon points=\""));
            for (dx, dy) in SHAPES[shape] {
                canvas.raw(format_args!("{:.1},{:.1} ", x + radius * dx, y + radius * dy));
            }
        }
    }
    canvas.raw(format_args!(r#"" fill="{fill}" stroke="{colour}"/>"#));
}

/// The colour for `level` from 0 to 1: viridis reversed, which darkens steadily and so survives greyscale.
pub fn heat(level: f64) -> String {
    const STOPS: [[f64; 3]; 5] = [
        [253.0, 231.0, 37.0],
        [94.0, 201.0, 98.0],
        [33.0, 145.0, 140.0],
        [59.0, 82.0, 139.0],
        [68.0, 1.0, 84.0],
    ];
    let along = level.clamp(0.0, 1.0) * 4.0;
    let stop = (along as usize).min(3);
    let part =
        |k: usize| (STOPS[stop][k] + (STOPS[stop + 1][k] - STOPS[stop][k]) * (along - stop as f64)) as u8;
    format!("#{:02x}{:02x}{:02x}", part(0), part(1), part(2))
}
