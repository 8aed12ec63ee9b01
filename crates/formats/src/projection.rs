//! Projects degrees to metres.

use crate::topology::EARTH_RADIUS_M;

/// The scale at which distances are worth a note: 1% too long, about 1,270 km from the centre.
const NOTED_SCALE: f64 = 1.01;

/// From longitudes and latitudes to metres east and north of a centre.
///
/// It is stereographic (Snyder, Map Projections: A Working Manual, 21-2 to 21-4). It stretches
/// all directions alike, by 6 parts in 100,000 at 100 km, and has no seam at the date line.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Projection {
    longitude: f64,
    sin_centre: f64,
    cos_centre: f64,
}

impl Projection {
    /// The one around the median of some longitudes and latitudes, which stray ones do not move. There must be at least one.
    pub fn around(places: impl Iterator<Item = [f64; 2]> + Clone) -> Self {
        let [longitude, latitude] = [0, 1].map(|axis| {
            let mut values: Vec<f64> = places.clone().map(|place| place[axis]).collect();
            let middle = values.len() / 2;
            *values.select_nth_unstable_by(middle, f64::total_cmp).1
        });
        let (sin_centre, cos_centre) = latitude.to_radians().sin_cos();
        Self { longitude, sin_centre, cos_centre }
    }

    /// The metres of a longitude and a latitude, and whether distances there are over 1% too long.
    pub fn metres(&self, [longitude, latitude]: [f64; 2]) -> ([f64; 2], bool) {
        let Self { sin_centre, cos_centre, .. } = *self;
        let (sin_lat, cos_lat) = latitude.to_radians().sin_cos();
        let (sin_lon, cos_lon) = (longitude - self.longitude).to_radians().sin_cos();
        // The floor keeps the antipode finite.
        let scale = 2.0 / (1.0 + sin_centre * sin_lat + cos_centre * cos_lat * cos_lon).max(1e-3);
        let east = EARTH_RADIUS_M * scale * cos_lat * sin_lon;
        let north = EARTH_RADIUS_M * scale * (cos_centre * sin_lat - sin_centre * cos_lat * cos_lon);
        ([east, north], scale > NOTED_SCALE)
    }
}
