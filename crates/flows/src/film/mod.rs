//! Filming a stretch of a run for playback.

mod reel;
mod requests;
mod scout;
mod stage;
mod tables;
mod tracks;
mod traffic;

use cachewave_engine::{Pulse, RunError, Step, Viewer};
use cachewave_results::film::Film;
use cachewave_scheduler::{Duration, Time};
use cachewave_world::World;

use crate::seconds;
use reel::Reel;
use requests::Requests;
pub use scout::Scout;
use tables::Tables;
use tracks::Tracks;
use traffic::Traffic;

/// A stretch that was given no end stops at about so many packets, signs and table entries.
const USUAL_RECORDS: usize = 30_000;
/// Or, where nodes move, after so many seconds on the screen.
const USUAL_SCREEN_S: f64 = 180.0;
/// A stretch is cut short at so many.
const MOST_RECORDS: usize = 120_000;
/// The seconds on the screen that a usual packet takes to cross a link.
const CROSSING_S: f64 = 0.6;
const EVENTS_PER_PULSE: u64 = 1 << 10;

/// What to film.
#[derive(Clone, Copy, Debug)]
pub struct Stretch {
    /// When it begins.
    pub from: Time,
    /// When it ends; by default, when there is enough to see.
    pub until: Option<Time>,
    /// The request to follow, which keeps all its steps.
    pub follow: Option<u64>,
    /// The share of each usual limit that it may take, up to 1.
    pub room: f64,
}

/// Runs `world` until the stretch is over, and the requests that were under way in it have ended.
pub fn shoot(world: World, stretch: Stretch, pulse: Pulse<'_>) -> Result<Film, RunError> {
    let mut reel = Reel::new(&world.listed, stretch);
    stage::set(&world, &mut reel);
    let tracks = Tracks::new(&world, &reel);
    let outages = stage::outages(&world, &reel);
    let (mut traffic, mut tables) = (Traffic::new(&world), Tables::new(&world));
    let mut requests = Requests::default();
    let usual_end = tracks.speed().map(|speed| stretch.from + Duration::from_secs(speed * USUAL_SCREEN_S));
    let wished = stretch.until.or(usual_end).unwrap_or(Time::NEVER);
    let most = reel.share(if stretch.until.is_some() { MOST_RECORDS } else { USUAL_RECORDS });

    let mut camera = Camera { run: Viewer::new(world)?, steps: Vec::new(), events: 0, pulse };
    // The steps of setting up come before any event.
    camera.run.take_steps(&mut camera.steps);
    loop {
        camera.show(&mut traffic, &mut requests, &mut reel);
        if camera.run.next_time().is_none_or(|next| next > stretch.from) {
            break;
        }
        camera.advance()?;
    }
    if camera.run.next_time().is_none() && camera.run.now() < stretch.from {
        let end = seconds(camera.run.now().secs());
        return Err(RunError::Input(format!("there is nothing to play from then on: the run ends at {end}")));
    }

    let limit = tracks.last_that_fits(&reel, wished);
    tables.begin(&camera.run, &mut reel);
    let (until, is_cut) = loop {
        let now = camera.run.now().max(stretch.from);
        match camera.run.next_time() {
            None => break (now, false),
            Some(next) if next > limit => break (limit, limit < wished),
            // The events of one instant stay together, unless they alone are too many.
            Some(next) if reel.records() >= if next > now { most } else { 2 * most } => break (now, true),
            Some(_) => {}
        }
        let is_sweeping = camera.advance()?;
        camera.show(&mut traffic, &mut requests, &mut reel);
        tables.look(&camera.run, &camera.steps, is_sweeping, &mut reel);
    };
    if let Some(wished) = stretch.until.filter(|_| is_cut) {
        let [until, wished] = [until, wished].map(|time| seconds(time.secs()));
        reel.film
            .notes
            .push(format!("It stops at {until}, not at {wished}, since more does not fit the page."));
    }
    reel.stop(until);
    while camera.run.next_time().is_some() && requests.are_awaited() {
        camera.advance()?;
        camera.show(&mut traffic, &mut requests, &mut reel);
    }
    traffic.finish(&camera.run.directory(), &mut reel);
    requests.finish(&mut reel);
    tracks.record(&mut reel);
    let mut film = reel.into_film();
    film.outages = outages;
    film.speed = match tracks.speed().filter(|_| stretch.follow.is_none()) {
        Some(speed) => speed,
        None => speed_of_events(&film),
    };
    Ok(film)
}

/// The run, and the steps of its latest event.
struct Camera<'a> {
    run: Viewer,
    steps: Vec<Step>,
    events: u64,
    pulse: Pulse<'a>,
}

impl Camera<'_> {
    /// As [`Viewer::advance`].
    fn advance(&mut self) -> Result<bool, RunError> {
        self.events += 1;
        if self.events.is_multiple_of(EVENTS_PER_PULSE) && !(self.pulse)(None) {
            return Err(RunError::Interrupted);
        }
        let is_sweeping = self.run.advance()?;
        self.run.take_steps(&mut self.steps);
        Ok(is_sweeping)
    }

    /// Shows the latest steps to those who follow them from the start of the run.
    fn show(&self, traffic: &mut Traffic, requests: &mut Requests, reel: &mut Reel) {
        traffic.note(&self.steps, &self.run.directory(), reel);
        requests.note(&self.steps, &self.run.directory(), reel);
    }
}

/// The speed at which the median packet can be followed, or where packets take no time, at which each event can.
fn speed_of_events(film: &Film) -> f64 {
    let mut lengths: Vec<i64> =
        film.flights.iter().map(|flight| flight.end - flight.start).filter(|&length| length > 0).collect();
    lengths.sort_unstable();
    let between = film.length / (1 + film.requests.len() + film.contacts.len()) as i64;
    let crossing = lengths.get(lengths.len() / 2).copied().unwrap_or(between).max(1);
    let speed = |nanos: i64, screen_s: f64| nanos as f64 / 1e9 / screen_s;
    let wished = match film.follow {
        // One request's life should not outlast anyone's patience.
        Some(_) => speed(film.length, USUAL_SCREEN_S),
        // Where little happens, somewhat faster, so that there is mostly something to see.
        None => speed(between, CROSSING_S / 2.0).min(2.0 * speed(crossing, CROSSING_S)),
    };
    wished.max(speed(crossing, CROSSING_S))
}
