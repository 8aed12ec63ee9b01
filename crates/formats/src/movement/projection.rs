//! Projects degrees to metres.

use super::{Fix, Track};
use crate::notes::Notes;
use crate::topology::EARTH_RADIUS_M;

/// The scale at which distances are worth a note: 1% too long, about 1,270 km from the centre.
const NOTED_SCALE: f64 = 1.01;

/// Replaces longitudes and latitudes by metres east and north of their median, which stray fixes do not move.
///
/// The projection is stereographic (Snyder, Map Projections: A Working Manual, 21-2 to 21-4). It stretches
/// all directions alike, by 6 parts in 100,000 at 100 km, and has no seam at the date line.
pub(super) fn project(tracks: &mut [Track], notes: &mut Notes) {
    let (longitude, latitude) = (median(tracks, |fix| fix.x), median(tracks, |fix| fix.y));
    let (sin_centre, cos_centre) = latitude.to_radians().sin_cos();
    let mut far = 0;
    for fix in tracks.iter_mut().flat_map(|track| &mut track.fixes) {
        let (sin_lat, cos_lat) = fix.y.to_radians().sin_cos();
        let (sin_lon, cos_lon) = (fix.x - longitude).to_radians().sin_cos();
        // The floor keeps the antipode finite.
        let scale = 2.0 / (1.0 + sin_centre * sin_lat + cos_centre * cos_lat * cos_lon).max(1e-3);
        far += u64::from(scale > NOTED_SCALE);
        fix.x = EARTH_RADIUS_M * scale * cos_lat * sin_lon;
        fix.y = EARTH_RADIUS_M * scale * (cos_centre * sin_lat - sin_centre * cos_lat * cos_lon);
    }
    notes.count("fixes so far from the median point that distances there are over 1% too long", far);
}

fn median(tracks: &[Track], coordinate: impl Fn(&Fix) -> f64) -> f64 {
    let mut values = Vec::with_capacity(tracks.iter().map(|track| track.fixes.len()).sum());
    values.extend(tracks.iter().flat_map(|track| &track.fixes).map(coordinate));
    let middle = values.len() / 2;
    *values.select_nth_unstable_by(middle, f64::total_cmp).1
}
