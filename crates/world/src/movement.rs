//! A mobility trace, read once and matched to the nodes.

use std::sync::Arc;

use cachewave_formats::Projection;
use cachewave_formats::movement::{self, Interval, Movement, Presence, Ride};
use cachewave_mobility::{Limits, Point, Removed, Track};
use cachewave_scenario::{Mobility, TraceNodes};
use cachewave_scheduler::{Streams, Time};

use crate::error::{Built, refuse};
use crate::selection::Selector;
use crate::{Inputs, Layout, Names, Plan};

/// A trace's nodes, with their tracks and rides or their contacts.
#[derive(Default)]
pub struct Recording {
    pub names: Vec<String>,
    pub tracks: Vec<Arc<Track>>,
    pub rides: Vec<Vec<Ride>>,
    pub intervals: Vec<Interval>,
    pub end: Time,
    /// The file's own time at the run's zero.
    pub zero_s: f64,
    /// What gave its metres, if it is in degrees.
    pub projection: Option<Projection>,
    /// Whether its nodes are known only at their fixes.
    is_sampled: bool,
}

/// A trace in one world.
pub struct Replay {
    pub recording: Arc<Recording>,
    /// Tells this recording from any other, for sharing its contacts.
    pub key: String,
    /// The node of each of the recording's, if it is used.
    pub nodes: Vec<Option<u32>>,
}

impl Recording {
    /// With `stay_s`, nodes stand at each fix for so long, in place of moving within the `limits`.
    fn new(movement: Movement, limits: Limits, stay_s: Option<f64>) -> (Self, Vec<String>) {
        let positions = match movement {
            Movement::Contacts(movement::Contacts { nodes, intervals, span_s, zero_s, notes, .. }) => {
                let last = intervals.iter().flat_map(|contact| [contact.start_s, contact.end_s]);
                let end = Time::from_secs(last.filter(|time| time.is_finite()).fold(span_s, f64::max));
                return (Self { names: nodes, intervals, end, zero_s, ..Self::default() }, notes);
            }
            Movement::Positions(positions) => positions,
        };
        let (mut recording, mut removed, mut notes) = (Self::default(), Removed::default(), positions.notes);
        (recording.zero_s, recording.projection) = (positions.zero_s, positions.projection);
        recording.is_sampled = !matches!(positions.presence, Presence::Throughout);
        // In a table, one row is how a node that stands still is written.
        let stands_still = |track: &movement::Track| {
            positions.format == movement::Format::PositionCsv && track.fixes.len() == 1
        };
        if let count @ 1.. = positions.tracks.iter().filter(|track| stands_still(track)).count() {
            notes.push(format!("nodes with one fix, which stand there throughout: {count}"));
        }
        for track in positions.tracks {
            let presence = if stands_still(&track) { Presence::Throughout } else { positions.presence };
            recording.end =
                recording.end.max(Time::from_secs(track.fixes.last().map_or(0.0, |fix| fix.time_s)));
            let fixes = track.fixes.into_iter().map(|fix| (fix.time_s, Point { x: fix.x, y: fix.y }));
            let (path, absences) = match (presence, stay_s) {
                (Presence::Throughout, _) => (Track::resting_at_ends(fixes), Removed::default()),
                (_, Some(stay_s)) => (Track::staying(fixes, stay_s), Removed::default()),
                (Presence::Measured, None) => Track::from_fixes(fixes, limits),
                (Presence::Stepped, None) => {
                    Track::from_fixes(fixes, Limits { max_gap_s: f64::INFINITY, ..limits })
                }
            };
            removed += absences;
            recording.names.push(track.name);
            recording.tracks.push(Arc::new(path.leaving_at(&track.leaves_s)));
            recording.rides.push(track.rides);
        }
        if removed.gaps + removed.jumps > 0 {
            let Removed { gaps, jumps, seconds } = removed;
            notes.push(format!(
                "nodes are absent for {:.1} h in all, across {gaps} gaps (mobility.max_gap) and {jumps} jumps \
                 (mobility.max_speed)",
                seconds / 3600.0
            ));
        }
        (recording, notes)
    }
}

impl Replay {
    /// Reads the scenario's trace, if it has one. With no `[topology]`, its nodes are added to `layout`.
    pub fn read(plan: &Plan, layout: &mut Layout, inputs: &Inputs, streams: &Streams) -> Built<Option<Self>> {
        let mut tables = plan.scenario.movers().iter().enumerate();
        let Some((
            index,
            Mobility::Trace {
                members: _,
                path,
                nodes,
                presence,
                max_gap,
                max_speed,
                format,
                columns,
                date_order,
                decimal,
            },
        )) = tables.find(|(_, table)| matches!(table, Mobility::Trace { .. }))
        else {
            return Ok(None);
        };
        let at = |key: &str| format!("mobility.{index}.{key}");
        let path = plan.file(&at("path"), path)?;
        let first = if let Some(TraceNodes::First(count)) = nodes { Some(*count as usize) } else { None };
        let columns = columns.as_deref().cloned().unwrap_or_default();
        let options =
            movement::Options { format: *format, first, columns, date_order: *date_order, decimal: *decimal };
        let limits = Limits {
            max_gap_s: max_gap.0.map_or(f64::INFINITY, |gap| gap.secs()),
            max_speed_mps: max_speed.0.map_or(f64::INFINITY, |speed| speed.0),
        };
        let stay_s = presence.0.map(|stay| stay.secs());
        let key = format!("{path:?} {options:?} {limits:?} {stay_s:?}");
        let recording = inputs.read(&path, key.clone(), || {
            let (recording, notes) = Recording::new(movement::read(&path, &options)?, limits, stay_s);
            inputs.record(&path, &notes);
            Ok(recording)
        })?;
        if stay_s.is_some() && !recording.is_sampled {
            return refuse(
                at("presence"),
                "this file gives contacts or whole paths, not positions sampled now and then",
            );
        }
        let count = recording.names.len();
        let used: Vec<u32> = match nodes {
            Some(TraceNodes::First(wanted)) if *wanted > count as u64 => {
                return refuse(
                    at("nodes"),
                    format!("{wanted} nodes are asked for, but the trace has only {count}"),
                );
            }
            Some(TraceNodes::Set(set)) => {
                let mut names = Names::default();
                recording.names.iter().for_each(|name| _ = names.add(name));
                let selector =
                    Selector { names: &names, graph: None, ordinary: names.count(), lenient: false, streams };
                // The key names the stream that draws them, which must stay as it was released.
                selector.select(&if index == 0 { "mobility.nodes".to_owned() } else { at("nodes") }, set)?
            }
            _ => (0..count as u32).collect(),
        };
        let mut nodes = vec![None; count];
        let advice = match plan.scenario.movers() {
            [_] => "Leave [topology] out to take the trace's nodes",
            _ => {
                "List its nodes and those of the other tables, as in topology = { kind = \"explicit\", nodes = [\"a\", \"b\"] }"
            }
        };
        for index in used {
            let name = &recording.names[index as usize];
            nodes[index as usize] = Some(match plan.scenario.topology {
                None => layout.names.add(name),
                Some(_) => layout
                    .names
                    .require(name)
                    .or_else(|cause| refuse("topology", format!("the trace has an {cause}. {advice}")))?,
            });
        }
        Ok(Some(Self { recording, key, nodes }))
    }

    /// The nodes in use, each with its number in the recording.
    pub fn used(&self) -> impl Iterator<Item = (u32, usize)> {
        self.nodes.iter().enumerate().filter_map(|(index, node)| Some(((*node)?, index)))
    }

    /// The tracks in use. A contact file has none.
    pub fn tracks(&self) -> impl Iterator<Item = (u32, &Arc<Track>)> {
        self.used().filter_map(|(node, index)| Some((node, self.recording.tracks.get(index)?)))
    }
}
