//! Gathers position fixes in any order and makes tracks of them: sorted, in metres, from the run's zero.

use std::path::Path;

use super::timeline::Origin;
use super::{Fix, Format, Options, Positions, Presence, Track};
use crate::Projection;
use crate::error::over_limit;
use crate::names::Names;
use crate::notes::Notes;
use crate::{InputError, limits, number};

/// Tracks being read.
pub(super) struct TrackSet {
    names: Names,
    tracks: Vec<Track>,
    fixes: usize,
    /// Whether `x` and `y` still hold longitude and latitude.
    pub degrees: bool,
    pub presence: Presence,
    pub origin: Origin,
    pub notes: Notes,
}

impl TrackSet {
    pub fn new(notes: Notes) -> Self {
        Self {
            names: Names::new(limits::NODES, "nodes"),
            tracks: Vec::new(),
            fixes: 0,
            degrees: false,
            presence: Presence::Measured,
            origin: Origin::default(),
            notes,
        }
    }

    /// The index of a node, which is added if it is new. It must then be given a fix.
    pub fn node(&mut self, name: &str) -> Result<usize, String> {
        let node = self.names.number(name)? as usize;
        if node == self.tracks.len() {
            self.tracks.push(Track {
                name: self.names.name(node as u32).to_owned(),
                fixes: Vec::new(),
                rides: Vec::new(),
                leaves_s: Vec::new(),
            });
        }
        Ok(node)
    }

    /// Says whether the fixes to come are in degrees, as any earlier ones must be too.
    pub fn use_degrees(&mut self, degrees: bool) -> Result<(), String> {
        if self.fixes > 0 && self.degrees != degrees {
            return Err(
                "found degrees in one file and metres in another, expected the same in all".to_owned()
            );
        }
        self.degrees = degrees;
        Ok(())
    }

    /// The fixes of `name` so far, in the order they came.
    pub fn fixes_of(&self, name: &str) -> &[Fix] {
        self.names.get(name).map_or(&[], |node| &self.tracks[node as usize].fixes)
    }

    pub fn track(&mut self, node: usize) -> &mut Track {
        &mut self.tracks[node]
    }

    pub fn add(&mut self, node: usize, fix: Fix) -> Result<(), String> {
        if self.degrees {
            number::check_degrees(fix.y, fix.x)?;
        }
        check_metres(fix.x)?;
        check_metres(fix.y)?;
        self.fixes += 1;
        if self.fixes > limits::ROWS_IN_MEMORY {
            return Err(over_limit(limits::ROWS_IN_MEMORY, "fixes"));
        }
        self.tracks[node].fixes.push(fix);
        Ok(())
    }

    pub fn finish(self, path: &Path, format: Format, options: &Options) -> Result<Positions, InputError> {
        let Self { names, mut tracks, fixes: added, degrees, presence, origin, mut notes, .. } = self;
        names.note_lookalikes(&mut notes);
        if tracks.is_empty() {
            return Err(InputError::new(path, "found no positions, expected at least one"));
        }
        tracks.sort_by(|a, b| crate::names::natural_order(&a.name, &b.name));
        let kept = options.first.unwrap_or(usize::MAX);
        notes.count("nodes left out by `first`", tracks.len().saturating_sub(kept) as u64);
        tracks.truncate(kept);

        // A reader may have put in fixes of its own.
        let fixes_read = tracks.iter().map(|track| track.fixes.len()).sum::<usize>().min(added) as u64;
        for track in &mut tracks {
            put_in_order(&mut track.fixes, |fix| fix.time_s, &mut notes);
        }
        let earliest = tracks.iter().map(|track| track.fixes[0].time_s).fold(f64::INFINITY, f64::min);
        let (zero, zero_s) = origin.zero(earliest);
        let mut span_s: f64 = 0.0;
        for track in &mut tracks {
            track.fixes.iter_mut().for_each(|fix| fix.time_s -= zero);
            track.leaves_s.iter_mut().for_each(|time_s| *time_s -= zero);
            for ride in &mut track.rides {
                ride.start_s -= zero;
                ride.end_s -= zero;
            }
            let listed = track.fixes.len();
            track.fixes.dedup_by_key(|fix| fix.time_s);
            track.fixes.shrink_to_fit();
            notes.count(
                "fixes dropped for repeating their node's previous time",
                (listed - track.fixes.len()) as u64,
            );
            span_s = span_s.max(track.fixes[track.fixes.len() - 1].time_s);
        }
        let projection = degrees.then(|| project(&mut tracks, &mut notes));
        Ok(Positions {
            format,
            tracks,
            presence,
            fixes_read,
            zero_s,
            span_s,
            projection,
            notes: notes.finish(),
        })
    }
}

/// Replaces longitudes and latitudes by metres.
fn project(tracks: &mut [Track], notes: &mut Notes) -> Projection {
    let projection =
        Projection::around(tracks.iter().flat_map(|track| &track.fixes).map(|fix| [fix.x, fix.y]));
    let mut far = 0;
    for fix in tracks.iter_mut().flat_map(|track| &mut track.fixes) {
        let is_far;
        ([fix.x, fix.y], is_far) = projection.metres([fix.x, fix.y]);
        far += u64::from(is_far);
    }
    notes.count("fixes so far from the median point that distances there are over 1% too long", far);
    projection
}

/// Whether any of these sets of fixes begins before another has ended.
pub(super) fn overlap<'a>(sets: impl Iterator<Item = &'a [Fix]>) -> bool {
    let span = |fixes: &[Fix]| {
        let times = fixes.iter().map(|fix| fix.time_s);
        times
            .fold((f64::INFINITY, f64::NEG_INFINITY), |(first, last), time| (first.min(time), last.max(time)))
    };
    let mut spans: Vec<(f64, f64)> = sets.map(span).collect();
    spans.sort_by(|a, b| a.0.total_cmp(&b.0));
    spans.windows(2).any(|pair| pair[1].0 < pair[0].1)
}

pub(crate) fn check_metres(coordinate: f64) -> Result<f64, String> {
    if coordinate.abs() <= limits::COORDINATE_M {
        Ok(coordinate)
    } else {
        Err(over_limit(limits::COORDINATE_M, "metres in a coordinate"))
    }
}

/// Sorts by time. A log written newest first is turned round, so that ties fall as in its oldest-first copy.
pub(super) fn put_in_order<T>(rows: &mut [T], time: impl Fn(&T) -> f64, notes: &mut Notes) {
    let falls = rows.windows(2).filter(|pair| time(&pair[1]) < time(&pair[0])).count();
    let rises = rows.windows(2).filter(|pair| time(&pair[1]) > time(&pair[0])).count();
    if falls > rises {
        rows.reverse();
    }
    notes.count("fixes out of time order, sorted", falls.min(rises) as u64);
    rows.sort_by(|a, b| time(a).total_cmp(&time(b)));
}
