//! GPX: `<trkpt lat lon>` with a `<time>`, inside `<trk>`. Waypoints and routes are plans, and are passed over.

use std::path::Path;

use super::Fix;
use super::tracks::{TrackSet, overlap};
use crate::error::over_limit;
use crate::table::instant;
use crate::xml::{self, Item};
use crate::{InputError, limits, number};

pub(super) const ROOT: &str = "gpx";

/// A `<trk>`, with the times of the fixes after which reception was lost.
#[derive(Default)]
struct Recorded {
    fixes: Vec<Fix>,
    breaks_s: Vec<f64>,
}

/// A `<trkpt>` being read.
struct Point {
    latitude: f64,
    longitude: f64,
    time: String,
    /// How many elements are open inside it, and whether the outermost is its `<time>`.
    depth: usize,
    is_in_time: bool,
}

/// Adds the file's tracks to `node`. Tracks that overlap in time cannot be one node's, and are numbered.
pub(super) fn add(path: &Path, node: &str, set: &mut TrackSet) -> Result<(), InputError> {
    let mut tracks: Vec<Recorded> = Vec::new();
    let mut open: Option<Point> = None;
    let notes = xml::for_each(path, ROOT, |item| {
        match (item, &mut open) {
            (Item::Open(element), None) if element.name == "trk" => tracks.push(Recorded::default()),
            (Item::Open(element), None) if element.name == "trkseg" => {
                if let Some(track) = tracks.last_mut() {
                    track.breaks_s.extend(track.fixes.last().map(|fix| fix.time_s));
                }
            }
            (Item::Open(element), None) if element.name == "trkpt" => {
                let latitude = number::finite(element.require("lat")?, "a latitude")?;
                let longitude = number::finite(element.require("lon")?, "a longitude")?;
                number::check_degrees(latitude, longitude)?;
                open = Some(Point { latitude, longitude, time: String::new(), depth: 0, is_in_time: false });
            }
            (Item::Open(element), Some(point)) => {
                point.is_in_time = point.depth == 0 && element.name == "time";
                point.depth += 1;
            }
            (Item::Text(text), Some(point)) if point.is_in_time => {
                point.time.push_str(text);
                if point.time.len() > limits::LINE_BYTES {
                    return Err(over_limit(limits::LINE_BYTES, "bytes in a value"));
                }
            }
            (Item::Close(_), Some(point)) if point.depth > 0 => {
                (point.depth, point.is_in_time) = (point.depth - 1, false)
            }
            (Item::Close(_), Some(point)) => {
                let track = tracks.last_mut().ok_or("found a <trkpt> outside any <trk>")?;
                match point.time.trim() {
                    "" => set.notes.count("track points without a time, skipped", 1),
                    time => {
                        let time_s = set.origin.seconds_of_date(instant(time)?)?;
                        track.fixes.push(Fix { time_s, x: point.longitude, y: point.latitude });
                    }
                }
                open = None;
            }
            _ => {}
        }
        Ok(())
    })?;
    set.notes.absorb(notes);
    tracks.retain(|track| !track.fixes.is_empty());
    add_tracks(tracks, node, set).map_err(|message| InputError::new(path, message))
}

fn add_tracks(tracks: Vec<Recorded>, node: &str, set: &mut TrackSet) -> Result<(), String> {
    if tracks.is_empty() {
        return Err(
            "found no <trkpt> with a <time>, expected a recorded track, not a planned route".to_owned()
        );
    }
    set.use_degrees(true)?;
    let are_apart = !overlap(tracks.iter().map(|track| &track.fixes[..]));
    set.notes.count(
        "tracks that overlap in time, taken as a node each",
        if are_apart { 0 } else { tracks.len() as u64 },
    );
    for (number, Recorded { fixes, breaks_s }) in (1..).zip(tracks) {
        let node = if are_apart { set.node(node) } else { set.node(&format!("{node}:{number}")) }?;
        set.notes.count(
            "breaks between the segments of a track, across which its node is absent",
            breaks_s.len() as u64,
        );
        set.track(node).leaves_s.extend(breaks_s);
        fixes.into_iter().try_for_each(|fix| set.add(node, fix))?;
    }
    Ok(())
}
