//! The ways of the nodes that move.

use cachewave_mobility::{Path, Point};
use cachewave_scheduler::{Duration, Time};
use cachewave_world::World;

use super::reel::Reel;

const MOST_CORNERS: usize = 150_000;
/// The seconds on the screen that a usual node takes to cross the area.
const CROSSING_S: f64 = 80.0;
/// So many stretches of each node give the usual speed and the area.
const SAMPLED: usize = 50;

type Stretch = [(f64, Point); 2];

pub struct Tracks {
    /// The path of each node that is shown, or nothing if none moves.
    paths: Vec<Path>,
    from_s: f64,
    speed: Option<f64>,
}

/// A length to the centimetre.
pub fn rounded(metres: f64) -> f64 {
    (metres * 100.0).round() / 100.0
}

impl Tracks {
    pub fn new(world: &World, reel: &Reel) -> Self {
        let all =
            world.medium.as_ref().filter(|_| reel.film.map.moving).map_or(&[][..], |medium| &medium.paths);
        let from_s = reel.from.secs();
        let skipped = |&node: &u32| {
            let mut path = all.get(node as usize)?.clone();
            path.position(from_s);
            Some(path)
        };
        let paths: Vec<Path> = world.listed.iter().map(skipped).collect::<Option<_>>().unwrap_or_default();
        let sample: Vec<Stretch> =
            paths.iter().flat_map(|path| path.clone().stretches(from_s).take(SAMPLED)).collect();
        Self { paths, from_s, speed: speed_to_watch(&sample) }
    }

    /// The speed at which movement can be followed, if there is any.
    pub fn speed(&self) -> Option<f64> {
        self.speed
    }

    /// `until`, or an earlier time if the ways up to then have too many corners.
    pub fn last_that_fits(&self, reel: &Reel, mut until: Time) -> Time {
        let most = reel.share(MOST_CORNERS).max(2 * self.paths.len());
        while self.paths.iter().flat_map(|path| self.stretches(path, until)).nth(most).is_some() {
            until = reel.from + Duration::from_secs((until - reel.from).secs() * 0.7);
        }
        until
    }

    fn stretches(&self, path: &Path, until: Time) -> impl Iterator<Item = Stretch> + use<> {
        path.clone().stretches(self.from_s).take_while(move |[start, _]| start.0 <= until.secs())
    }

    /// Puts them on the film, whose stretch has ended.
    pub fn record(&self, reel: &mut Reel) {
        let until = reel.until;
        let corner = |(t_s, at): (f64, Point)| {
            (((t_s - self.from_s) * 1e9).round() as i64, rounded(at.x), rounded(at.y))
        };
        for (path, role) in self.paths.iter().zip(&mut reel.film.roles) {
            let mut spells: Vec<Vec<_>> = Vec::new();
            for [start, end] in self.stretches(path, until) {
                let end = if end.0.is_finite() { end } else { (until.secs() + 1.0, end.1) };
                match spells.last_mut().filter(|spell| spell.last() == Some(&corner(start))) {
                    Some(spell) => spell.push(corner(end)),
                    None => spells.push(vec![corner(start), corner(end)]),
                }
            }
            role.track = Some(spells);
        }
    }
}

/// By the median speed of the `sample`, and the area that it keeps to but for strays.
fn speed_to_watch(sample: &[Stretch]) -> Option<f64> {
    let quantile = |mut values: Vec<f64>, share: f64| {
        values.sort_unstable_by(f64::total_cmp);
        values.get((share * values.len() as f64) as usize).copied()
    };
    let speeds = sample.iter().map(|[start, end]| start.1.distance(end.1) / (end.0 - start.0));
    let speed_mps = quantile(speeds.filter(|&speed| speed > 0.0).collect(), 0.5)?;
    let extent_m = |along: fn(Point) -> f64| {
        let values: Vec<f64> = sample.iter().flatten().map(|&(_, at)| along(at)).collect();
        Some(quantile(values.clone(), 0.95)? - quantile(values, 0.05)?)
    };
    let side_m = extent_m(|at| at.x)?.max(extent_m(|at| at.y)?);
    Some(side_m / speed_mps / CROSSING_S).filter(|speed| speed.is_normal())
}
