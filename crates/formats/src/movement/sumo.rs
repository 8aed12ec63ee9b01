//! SUMO's floating car data: `<vehicle id x y>` and `<person id x y>` inside `<timestep time>`.

use std::path::Path;

use super::tracks::TrackSet;
use super::{Fix, Format, Options, Positions, timeline};
use crate::notes::Notes;
use crate::xml::{self, Element, Item};
use crate::{InputError, number};

pub(super) const ROOT: &str = "fcd-export";

/// With `--fcd-output.geo`, `x` and `y` hold longitude and latitude, and no element says so.
#[derive(Default)]
struct Units {
    /// Whether the configuration that SUMO echoes in a comment has the option.
    configured: bool,
    beyond_degrees: bool,
    /// Distance covered by the coordinates, and by the speeds, which are always in metres per second.
    by_coordinates: f64,
    by_speeds: f64,
    moved: bool,
    /// SUMO writes metres with two decimals and degrees with six.
    coarse: bool,
}

impl Units {
    fn are_degrees(&self) -> bool {
        // The option has no effect on a network without a projection, so the speeds count for more.
        if self.beyond_degrees {
            false
        } else if self.by_speeds > 1.0 && self.moved {
            self.by_coordinates < 1e-3 * self.by_speeds
        } else {
            self.configured || (!self.coarse && self.by_coordinates < 1.0)
        }
    }
}

/// Who is in which time step. A vehicle that is in none is off the road: parked, or being teleported.
#[derive(Default)]
struct Steps {
    count: u64,
    /// The step and the time at which each node was last seen.
    last_seen: Vec<(u64, f64)>,
    /// The fewest steps between two fixes of a node, which is how often they are recorded.
    stride: Option<u64>,
    /// The node, the time and the number of steps, wherever there were several.
    gaps: Vec<(usize, f64, u64)>,
}

impl Steps {
    fn see(&mut self, node: usize, time_s: f64) {
        let Some(last) = self.last_seen.get_mut(node) else {
            return self.last_seen.push((self.count, time_s));
        };
        let (step, then_s) = std::mem::replace(last, (self.count, time_s));
        let steps = self.count - step;
        if steps > 0 {
            self.stride = Some(self.stride.map_or(steps, |stride| stride.min(steps)));
        }
        if steps > 1 {
            self.gaps.push((node, then_s.min(time_s), steps));
        }
    }

    fn note_absences(self, set: &mut TrackSet) {
        for (node, time_s, _) in self.gaps.into_iter().filter(|&(.., steps)| Some(steps) > self.stride) {
            set.track(node).leaves_s.push(time_s);
            set.notes.count("stretches of time steps without a vehicle or person, in which it is absent", 1);
        }
    }
}

pub(super) fn read(path: &Path, options: &Options) -> Result<Positions, InputError> {
    let mut set = TrackSet::new(Notes::default());
    let mut units = Units::default();
    let (mut now, mut steps) = (None, Steps::default());
    let notes = xml::for_each(path, ROOT, |item| {
        match item {
            Item::Comment(text) => units.configured |= text.contains("fcd-output.geo value=\"true\""),
            Item::Open(element) => match element.name {
                ROOT => {}
                "timestep" => {
                    now = Some(time(element.require("time")?)?);
                    steps.count += 1;
                }
                "vehicle" | "person" => {
                    let time_s = now.ok_or("found a position outside any <timestep>")?;
                    let node = read_fix(&element, time_s, &mut set, &mut units)?;
                    steps.see(node, time_s);
                }
                _ => set.notes.count("elements other than vehicles and persons, skipped", 1),
            },
            Item::Close("timestep") => now = None,
            _ => {}
        }
        Ok(())
    })?;
    set.notes.absorb(notes);
    steps.note_absences(&mut set);
    set.degrees = units.are_degrees();
    if set.degrees {
        set.notes.say("x and y were taken as longitude and latitude");
    }
    set.finish(path, Format::SumoFcd, options)
}

/// Seconds, or the `[days:]hours:minutes:seconds` of `--human-readable-time`.
fn time(text: &str) -> Result<f64, String> {
    if !matches!(text.matches(':').count(), 2 | 3) {
        return timeline::simulated(text);
    }
    let parts = text.rsplit(':').zip([1.0, 60.0, 3600.0, 86_400.0]);
    timeline::within_limit(
        parts.map(|(part, unit)| Ok(timeline::simulated(part)? * unit)).sum::<Result<f64, String>>()?,
    )
}

/// Adds the fix of `element`, and gives its node.
fn read_fix(element: &Element, time_s: f64, set: &mut TrackSet, units: &mut Units) -> Result<usize, String> {
    let (id, x, y) = (element.require("id")?, element.require("x")?, element.require("y")?);
    units.coarse |= x.split_once('.').is_none_or(|(_, decimals)| decimals.len() < 5);
    let fix =
        Fix { time_s, x: number::finite(x, "an x coordinate")?, y: number::finite(y, "a y coordinate")? };
    units.beyond_degrees |= number::check_degrees(fix.y, fix.x).is_err();
    // Persons and vehicles are numbered apart, and may share an id.
    let node = if element.name == "person" { set.node(&format!("person:{id}")) } else { set.node(id) }?;
    if let Some(last) = set.track(node).fixes.last() {
        let step = (fix.x - last.x).hypot(fix.y - last.y);
        units.by_coordinates += step;
        units.moved |= step > 0.0;
        units.by_speeds +=
            element.get("speed").and_then(number::value).unwrap_or(0.0) * (time_s - last.time_s);
    }
    set.add(node, fix).map(|()| node)
}
