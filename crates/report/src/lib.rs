//! The HTML page and the SVG figures of a run or a study, from its result files alone.
//!
//! `draw` turns numbers into SVG and knows nothing of sweeps. `run` and `study` choose what to show.
//! The same input always gives the same bytes.

mod draw;
mod gallery;
mod miss_curves;
mod page;
mod play;
mod run;
mod study;
mod text;

use std::io;
use std::path::Path;

use cachewave_results::study::Study;
use cachewave_results::{Details, Results};

use gallery::Gallery;
pub use miss_curves::{MissCurve, miss_curves};
pub use play::playback;

/// Writes report.html and figures/ into `folder`.
///
/// `scenario` has its defaults filled in, and its swept values as `"sweep": {key: [values]}`.
pub fn write(
    folder: &Path,
    results: &Results,
    details: &Details,
    scenario: &serde_json::Value,
) -> io::Result<()> {
    let mut gallery = Gallery::default();
    let page = run::page(results, details, scenario, &mut gallery);
    gallery.save(folder, page)
}

/// Writes a study's report.html and figures/ into `folder`.
pub fn write_study(folder: &Path, study: &Study) -> io::Result<()> {
    let mut gallery = Gallery::default();
    let page = study::page(study, &mut gallery);
    gallery.save(folder, page)
}
