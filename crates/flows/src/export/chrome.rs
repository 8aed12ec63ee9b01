//! Chrome's trace event format, as Perfetto reads it.
//!
//! A node is a process. Slices on one thread must not overlap, so each outgoing link is a thread,
//! while requests and radio transfers, which do overlap, are asynchronous spans.

use std::collections::BTreeMap;
use std::fmt;
use std::io::{self, Write};

use cachewave_cache::Name;
use cachewave_engine::{Directory, Happening};
use cachewave_results::JourneyStep;
use cachewave_scheduler::Time;
use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::{Value, json};

use super::{Out, Seen, Writer};
use crate::describe;

/// Nanoseconds, shown exactly in the format's unit, the microsecond.
struct Micros(u64);

impl fmt::Display for Micros {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{:03}", self.0 / 1000, self.0 % 1000)
    }
}

/// What pairs the end of a span with its beginning.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Key {
    Request(Option<u64>),
    Transfer { from: u32, to: u32, name: Name, channel: Option<u32> },
}

/// A span that has begun. It is written once it is known to reach into the filter's times.
struct Span {
    id: u64,
    node: u32,
    node_name: String,
    began: Time,
    args: Value,
}

/// A thread for the packets of a link.
struct Lane {
    tid: u64,
    free_at: Time,
}

pub struct Trace {
    out: Out,
    is_empty: bool,
    named: FxHashSet<u32>,
    /// The threads of the link from a process to a node.
    lanes: FxHashMap<(u64, u32), Vec<Lane>>,
    threads: u64,
    open: BTreeMap<Key, Span>,
    spans: u64,
}

impl Trace {
    pub fn new(mut out: Out) -> io::Result<Self> {
        out.write_all(br#"{"displayTimeUnit":"ns","traceEvents":["#)?;
        let (named, lanes, open) = Default::default();
        Ok(Self { out, is_empty: true, named, lanes, threads: 0, open, spans: 0 })
    }

    fn event(
        &mut self,
        (pid, tid): (u64, u64),
        name: &str,
        fields: fmt::Arguments<'_>,
        args: &Value,
    ) -> io::Result<()> {
        let comma = if std::mem::take(&mut self.is_empty) { "" } else { "," };
        let name = Value::from(name);
        write!(self.out, "{comma}\n{{\"name\":{name},{fields},\"pid\":{pid},\"tid\":{tid},\"args\":{args}}}")
    }

    fn label(&mut self, track: (u64, u64), what: &str, name: &str) -> io::Result<()> {
        self.event(track, what, format_args!(r#""ph":"M""#), &json!({ "name": name }))
    }

    /// The process and main thread of `node`, named at their first use.
    fn node_track(&mut self, node: u32, name: &str) -> io::Result<(u64, u64)> {
        // Perfetto keeps 0 for the idle process, and the primary users come before the nodes.
        let pid = u64::from(node.wrapping_add(1)) + 1;
        if self.named.insert(node) {
            self.label((pid, pid), "process_name", if node == u32::MAX { "primary users" } else { name })?;
            self.label((pid, pid), "thread_name", "steps")?;
        }
        Ok((pid, pid))
    }

    /// A thread of the link to `to` that is free from `start` to `end`. A link needs more than one where
    /// Interests go out of band, beside its Data.
    fn link_track(
        &mut self,
        pid: u64,
        to: u32,
        [start, end]: [Time; 2],
        names: &Directory<'_>,
    ) -> io::Result<(u64, u64)> {
        let lanes = self.lanes.entry((pid, to)).or_default();
        if let Some(lane) = lanes.iter_mut().find(|lane| lane.free_at <= start) {
            lane.free_at = end;
            return Ok((pid, lane.tid));
        }
        // As in an operating system, no two threads or processes share a number.
        let tid = u64::from(names.nodes()) + 2 + self.threads;
        self.threads += 1;
        lanes.push(Lane { tid, free_at: end });
        self.label((pid, tid), "thread_name", &format!("link to {}", names.node(to)))?;
        Ok((pid, tid))
    }

    /// Writes `span`. Without an `end`, Perfetto shows that it did not end.
    fn span(&mut self, key: Key, span: &Span, end: Option<(Time, Value)>) -> io::Result<()> {
        let track = self.node_track(span.node, &span.node_name)?;
        let (kind, id) = (if matches!(key, Key::Request(_)) { "request" } else { "transfer" }, span.id);
        let mut edge = |phase: char, time: Time, args: &Value| {
            let ts = Micros(time.nanos());
            let fields =
                format_args!(r#""cat":"{kind}","ph":"{phase}","id2":{{"local":"{id:#x}"}},"ts":{ts}"#);
            self.event(track, kind, fields, args)
        };
        edge('b', span.began, &span.args)?;
        end.map_or(Ok(()), |(time, args)| edge('e', time, &args))
    }

    fn begin(&mut self, key: Key, seen: &Seen<'_>, described: JourneyStep) {
        let (id, node, began, args) = (self.spans, seen.step.node, seen.step.time, args(&described));
        self.open.insert(key, Span { id, node, node_name: described.node, began, args });
        self.spans += 1;
    }

    fn end(&mut self, key: Key, seen: &Seen<'_>, described: &JourneyStep) -> io::Result<()> {
        let Some(span) = self.open.remove(&key).filter(|_| seen.is_chosen()) else { return Ok(()) };
        self.span(key, &span, Some((seen.step.time, json!({ "end": described.detail }))))
    }

    fn add(&mut self, seen: &Seen<'_>, described: JourneyStep) -> io::Result<()> {
        let step = seen.step;
        let request = Key::Request(step.request());
        let transfer = |from, channel| Key::Transfer { from, to: step.node, name: step.name, channel };
        match step.event {
            Happening::Requested { .. } => self.begin(request, seen, described),
            Happening::Ended { .. } => self.end(request, seen, &described)?,
            Happening::TransferStarted { from, channel, .. } => {
                self.begin(transfer(from, channel), seen, described)
            }
            Happening::TransferStopped { from, channel, .. } => {
                self.end(transfer(from, channel), seen, &described)?
            }
            _ if !seen.is_chosen() => {}
            // Only the step that sends has an arrival; the one before it may say that the packet waits.
            Happening::Sent { to, link: Some([start, end, _]), .. }
            | Happening::MessageSent { to, link: Some([start, end, _]), .. }
                if described.arrival_s.is_some() =>
            {
                let (pid, _) = self.node_track(step.node, &described.node)?;
                let track = self.link_track(pid, to, [start, end], seen.names)?;
                let (ts, dur) = (Micros(start.nanos()), Micros((end - start).nanos()));
                let fields = format_args!(r#""cat":"packet","ph":"X","ts":{ts},"dur":{dur}"#);
                self.event(
                    track,
                    described.packet.as_deref().unwrap_or_default(),
                    fields,
                    &args(&described),
                )?;
            }
            _ => {
                let (track, ts) = (self.node_track(step.node, &described.node)?, Micros(step.time.nanos()));
                let fields = format_args!(r#""cat":"step","ph":"i","s":"t","ts":{ts}"#);
                self.event(track, &described.event, fields, &args(&described))?;
            }
        }
        Ok(())
    }
}

fn args(step: &JourneyStep) -> Value {
    let fields = [
        ("request", step.request.map(Value::from)),
        ("name", step.name.as_deref().map(Value::from)),
        ("bits", step.bits.map(Value::from)),
        ("detail", Some(step.detail.as_str().into())),
    ];
    fields.into_iter().filter_map(|(key, value)| Some((key, value?))).collect()
}

impl Writer for Trace {
    fn step(&mut self, seen: &Seen<'_>) -> io::Result<()> {
        let mut steps = Vec::new();
        if seen.is_of_chosen_flow && seen.filter.has_node(seen.step.node) {
            describe(seen.step, seen.names, |step| steps.push(step));
        }
        steps.into_iter().try_for_each(|described| self.add(seen, described))
    }

    fn finish(&mut self, _: bool) -> io::Result<()> {
        std::mem::take(&mut self.open).into_iter().try_for_each(|(key, span)| self.span(key, &span, None))?;
        self.out.write_all(b"\n]}\n")?;
        self.out.flush()
    }
}
