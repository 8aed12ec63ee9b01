//! Generated taxi rides, in the Cabspotting format, for running without the real ones.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;

use cachewave_scheduler::{Stream, Streams};
use rand::RngExt;
use serde::Deserialize;

/// The real traces have a fix about once a minute.
const FIX_EVERY_S: u32 = 60;
/// Any start will do, as long as it reads as Unix time.
const START_S: u32 = 1_200_000_000;
/// The city lies on the equator, where a degree is this long in both directions.
const DEGREE_M: f64 = 111_195.0;

/// Taxis that drive between random points of a square, vacant and occupied for exponential times.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct City {
    pub cabs: u64,
    pub days: u32,
    side_m: f64,
    speed_mps: f64,
    ride_s: f64,
    vacant_s: f64,
    /// Settings for a run on these that is not quick.
    pub set: Vec<String>,
}

impl City {
    pub fn write(&self, folder: &Path, seed: u64) -> io::Result<()> {
        fs::create_dir_all(folder)?;
        (0..self.cabs).try_for_each(|cab| {
            let mut file = BufWriter::new(File::create(folder.join(format!("new_cab{cab}.txt")))?);
            self.drive(&mut Streams::new(seed, 0).indexed("generated rides", cab), &mut file)?;
            file.flush()
        })
    }

    fn drive(&self, rng: &mut Stream, out: &mut impl Write) -> io::Result<()> {
        // The mean of two draws crowds the middle, as taxis crowd a city's centre.
        let place = |rng: &mut Stream| {
            [(); 2].map(|()| self.side_m * (rng.random::<f64>() + rng.random::<f64>()) / 2.0)
        };
        let (mut here, mut goal, mut is_occupied) = (place(rng), place(rng), false);
        let step_s = f64::from(FIX_EVERY_S);
        for time in (0..=self.days * 86_400).step_by(FIX_EVERY_S as usize) {
            let [latitude, longitude] = here.map(|metres| metres / DEGREE_M);
            writeln!(out, "{latitude:.5} {longitude:.5} {} {}", u8::from(is_occupied), START_S + time)?;
            let part = self.speed_mps * step_s / (goal[0] - here[0]).hypot(goal[1] - here[1]);
            if part < 1.0 {
                here = [0, 1].map(|axis| here[axis] + part * (goal[axis] - here[axis]));
            } else {
                (here, goal) = (goal, place(rng));
            }
            is_occupied ^=
                rng.random::<f64>() < step_s / if is_occupied { self.ride_s } else { self.vacant_s };
        }
        Ok(())
    }
}
