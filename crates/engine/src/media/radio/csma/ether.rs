//! The frames that are on the air, who notices each, and who can read it.
//!
//! A frame touches only the nodes near enough to notice it. Further off it matters only to a node that is reading another
//! frame, so it is set against the frames on the air nearby, and not against every node.

use cachewave_channel::Budget;
use cachewave_mobility::{Path, Point};
use cachewave_node::{NodeId, PerNode};
use cachewave_scheduler::{Streams, Time, mix};
use cachewave_world::{RadioKind, Radios};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::nearby::Nearby;
use crate::probe::Activity;

/// A frame while it is on the air.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SignalId(u32);

/// What a node has made of a frame that has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reception {
    Read,
    /// It had locked on, and lost it to another frame.
    Garbled,
    /// It never locked on, because of another frame or its own.
    Missed,
    /// It could not have read it even alone.
    Faint,
}

/// Where a frame comes from.
#[derive(Clone, Copy, Default)]
struct Origin {
    sender: NodeId,
    place: Point,
    /// Tells it from all other frames.
    serial: u64,
}

#[derive(Default)]
struct Signal {
    origin: Origin,
    /// Its cell of [`Ether::on_air`], if it is listed there.
    cell: Option<[i64; 2]>,
    hearers: Vec<Hearer>,
    /// The nodes whose reading it disturbs, each with the serial number of what it reads, and by how many watts.
    disturbs: Vec<(NodeId, u64, f64)>,
}

#[derive(Clone, Copy)]
struct Hearer {
    node: NodeId,
    place: Point,
    /// Under reception by distance, 0.
    watts: f64,
    /// Whether the frame makes the air busy there by itself, and whether it can be read there alone.
    is_sensed: bool,
    is_readable: bool,
}

/// What one node has on the air around it.
#[derive(Default)]
struct Ear {
    is_sending: bool,
    sensed: u32,
    /// The frames that are too weak to be sensed alone, and their power together.
    faint: u32,
    faint_watts: f64,
    lock: Option<Lock>,
}

/// The frame that a node is reading.
#[derive(Clone, Copy)]
struct Lock {
    serial: u64,
    since: Time,
    /// How much more interference it can take. Below zero it is lost for good.
    margin_watts: f64,
    /// How much more it can take in its first instant, and still be locked on to.
    first_margin_watts: f64,
}

/// How much of each frame arrives where.
struct Levels {
    radios: Radios,
    shadowing_key: u64,
    fading_key: u64,
}

/// The air that all radios share.
pub struct Ether {
    levels: Levels,
    nearby: Nearby,
    ears: PerNode<Ear>,
    /// Faint frames that add up to this make the air busy.
    busy_watts: f64,
    /// Those on the air, and those that are kept for their memory.
    signals: Vec<Signal>,
    spare: Vec<SignalId>,
    /// Under reception by SINR, the frames on the air by cell. Those that can disturb each other are in adjoining cells.
    on_air: FxHashMap<[i64; 2], SmallVec<[SignalId; 4]>>,
    cell_m: f64,
    serial: u64,
    /// For each table of radios, how far its frames may be noticed.
    notice_m: Vec<f64>,
}

impl Levels {
    fn budget(&self, node: NodeId) -> Option<&Budget> {
        self.radios.of(node)?.budget.as_ref()
    }

    /// The watts of a frame at a node in `place`. The same question always gets the same answer.
    #[inline]
    fn watts(&self, origin: &Origin, node: NodeId, place: Point) -> f64 {
        let pair = || {
            mix(mix(self.shadowing_key, origin.sender.min(node).0.into()), origin.sender.max(node).0.into())
        };
        let frame = || mix(mix(self.fading_key, origin.serial), node.0.into());
        self.budget(origin.sender)
            .map_or(0.0, |budget| budget.received(origin.place.distance(place), pair, frame))
    }

    /// `node` as a hearer of a frame, unless it does not notice it.
    #[inline]
    fn hearer(&self, origin: &Origin, node: NodeId, place: Point) -> Option<Hearer> {
        self.radios.of(node)?;
        let Some(budget) = self.budget(origin.sender) else {
            return Some(Hearer { node, place, watts: 0.0, is_sensed: true, is_readable: true });
        };
        let watts = self.watts(origin, node, place);
        let (is_sensed, is_readable) = (watts >= budget.sensitivity, watts >= budget.least_readable());
        (watts >= budget.faintest).then_some(Hearer { node, place, watts, is_sensed, is_readable })
    }
}

impl Ear {
    #[inline]
    fn is_busy(&self, busy_watts: f64) -> bool {
        self.is_sending || self.sensed > 0 || self.faint_watts >= busy_watts
    }

    /// Another frame adds so many `watts` to what is in the way of the one being read. Frames that spoil each other from
    /// their first instant are never locked on to.
    fn disturb(&mut self, now: Time, watts: f64) {
        if let Some(lock) = &mut self.lock {
            lock.margin_watts -= watts;
            lock.first_margin_watts -= watts;
            if lock.first_margin_watts < 0.0 && lock.since == now {
                self.lock = None;
            }
        }
    }

    /// The lock, if it is on the frame `serial` and that is not yet lost.
    fn reading(&mut self, serial: u64) -> Option<&mut Lock> {
        self.lock.as_mut().filter(|lock| lock.serial == serial && lock.margin_watts >= 0.0)
    }
}

impl Ether {
    pub fn new(radios: Radios, (paths, do_move): (&[Path], bool), nodes: usize, streams: &Streams) -> Self {
        let notice = |kind: &RadioKind| kind.budget.as_ref().map_or(kind.range, Budget::notice_range);
        let notice_m: Vec<f64> = radios.kinds().iter().map(notice).collect();
        let longest = notice_m.iter().copied().fold(0.0, f64::max);
        let budgets = || radios.kinds().iter().filter_map(|kind| kind.budget.as_ref());
        Self {
            nearby: Nearby::new(paths, nodes, do_move, longest),
            ears: PerNode::new(nodes, |_| Ear::default()),
            busy_watts: budgets().next().map_or(f64::INFINITY, |budget| budget.busy),
            signals: Vec::new(),
            spare: Vec::new(),
            on_air: FxHashMap::default(),
            cell_m: longest + budgets().map(Budget::disturbance_range).fold(1.0, f64::max),
            serial: 0,
            notice_m,
            levels: Levels {
                radios,
                shadowing_key: streams.key("shadowing"),
                fading_key: streams.key("fading"),
            },
        }
    }

    /// Whether `node` sends, or senses that another does.
    pub fn is_busy(&self, node: NodeId) -> bool {
        self.ears[node].is_busy(self.busy_watts)
    }

    /// `node` loses any frame that it is reading. This is what it was doing, unless its air is idle.
    pub fn interrupt(&mut self, node: NodeId) -> Option<Activity> {
        let ear = &mut self.ears[node];
        ear.lock.iter_mut().for_each(|lock| lock.margin_watts = f64::NEG_INFINITY);
        let activity = if ear.is_sending { Activity::Transmit } else { Activity::Receive };
        ear.is_busy(self.busy_watts).then_some(activity)
    }

    /// Whether `node` has locked on to `signal`, for better or worse.
    pub fn has_locked_on(&self, node: NodeId, signal: SignalId) -> bool {
        self.ears[node].lock.is_some_and(|lock| lock.serial == self.signals[signal.0 as usize].origin.serial)
    }

    /// `sender` begins a frame, and loses any that it was reading. The other nodes whose air `turns_busy` are named.
    pub fn begin(&mut self, now: Time, sender: NodeId, mut turns_busy: impl FnMut(NodeId)) -> SignalId {
        let own = &mut self.ears[sender];
        assert!(!own.is_sending, "a radio sends two frames at once");
        (own.is_sending, own.lock) = (true, None);
        self.serial += 1;
        let id = self.spare.pop().unwrap_or_else(|| {
            self.signals.push(Signal::default());
            SignalId(self.signals.len() as u32 - 1)
        });
        let place = self.nearby.place(sender, now);
        let origin = Origin { sender, place: place.unwrap_or_default(), serial: self.serial };
        let signal = &mut self.signals[id.0 as usize];
        signal.origin = origin;
        let Some(table) = self.levels.radios.table_of(sender).filter(|_| place.is_some()) else { return id };
        self.nearby.visit((sender, origin.place), self.notice_m[table], now, |node, place| {
            signal.hearers.extend(self.levels.hearer(&origin, node, place));
        });
        // The index has an order that depends on nodes far away.
        signal.hearers.sort_unstable_by_key(|hearer| hearer.node);
        let is_by_distance = self.levels.budget(sender).is_none();
        for hearer in &signal.hearers {
            let ear = &mut self.ears[hearer.node];
            let was_busy = ear.is_busy(self.busy_watts);
            if hearer.is_sensed {
                ear.sensed += 1;
            } else {
                ear.faint += 1;
                ear.faint_watts += hearer.watts;
            }
            if is_by_distance && was_busy {
                ear.disturb(now, f64::INFINITY);
            } else if is_by_distance {
                ear.lock = Some(Lock {
                    serial: origin.serial,
                    since: now,
                    margin_watts: 0.0,
                    first_margin_watts: 0.0,
                });
            }
            if !was_busy && ear.is_busy(self.busy_watts) {
                turns_busy(hearer.node);
            }
        }
        if !is_by_distance {
            self.interfere(now, id);
        }
        id
    }

    /// Sets a new frame against the others on the air: first it disturbs their readers, and then they its own.
    fn interfere(&mut self, now: Time, id: SignalId) {
        let mut signal = std::mem::take(&mut self.signals[id.0 as usize]);
        let origin = signal.origin;
        let Some(&Budget { lock_on, keep, noise, .. }) = self.levels.budget(origin.sender) else { return };
        let [x, y] = [origin.place.x, origin.place.y].map(|metres| (metres / self.cell_m).floor() as i64);
        let cells = (x - 1..=x + 1).flat_map(|x| (y - 1..=y + 1).map(move |y| [x, y]));
        let is_near = |rival: &SignalId| {
            self.signals[rival.0 as usize].origin.place.distance(origin.place) <= self.cell_m
        };
        let rivals: SmallVec<[SignalId; 16]> =
            cells.filter_map(|cell| self.on_air.get(&cell)).flatten().copied().filter(is_near).collect();

        for rival in rivals.iter().map(|rival| &self.signals[rival.0 as usize]) {
            for &Hearer { node, place, .. } in &rival.hearers {
                if self.ears[node].reading(rival.origin.serial).is_some() {
                    let watts = self.levels.watts(&origin, node, place);
                    signal.disturbs.push((node, rival.origin.serial, watts));
                    self.ears[node].disturb(now, watts);
                }
            }
        }
        for hearer in signal.hearers.iter().filter(|hearer| hearer.is_readable) {
            let ear = &mut self.ears[hearer.node];
            if ear.is_sending || ear.lock.is_some() {
                continue;
            }
            let mut in_the_way = noise;
            for rival in &rivals {
                let rival = &mut self.signals[rival.0 as usize];
                let watts = self.levels.watts(&rival.origin, hearer.node, hearer.place);
                rival.disturbs.push((hearer.node, origin.serial, watts));
                in_the_way += watts;
            }
            let [margin_watts, first_margin_watts] =
                [keep, lock_on].map(|ratio| hearer.watts / ratio - in_the_way);
            let lock = Lock { serial: origin.serial, since: now, margin_watts, first_margin_watts };
            ear.lock = (first_margin_watts >= 0.0).then_some(lock);
        }
        signal.cell = Some([x, y]);
        self.on_air.entry([x, y]).or_default().push(id);
        self.signals[id.0 as usize] = signal;
    }

    /// A frame ends. Each node that noticed it is told what it has made of it, and whether its air has turned idle.
    pub fn end(&mut self, id: SignalId, mut tell: impl FnMut(NodeId, Reception, bool)) {
        let signal = &mut self.signals[id.0 as usize];
        self.ears[signal.origin.sender].is_sending = false;
        if let Some(listed) = signal.cell.take().and_then(|cell| self.on_air.get_mut(&cell)) {
            listed.retain(|other| *other != id);
        }
        for (node, serial, watts) in signal.disturbs.drain(..) {
            if let Some(lock) = self.ears[node].reading(serial) {
                lock.margin_watts += watts;
            }
        }
        for hearer in signal.hearers.drain(..) {
            let ear = &mut self.ears[hearer.node];
            let was_busy = ear.is_busy(self.busy_watts);
            if hearer.is_sensed {
                ear.sensed -= 1;
            } else {
                ear.faint -= 1;
                // Sums do not come back to zero exactly.
                ear.faint_watts = if ear.faint == 0 { 0.0 } else { ear.faint_watts - hearer.watts };
            }
            let reception = match ear.lock.take_if(|lock| lock.serial == signal.origin.serial) {
                Some(lock) if lock.margin_watts >= 0.0 => Reception::Read,
                Some(_) => Reception::Garbled,
                None if hearer.is_readable => Reception::Missed,
                None => Reception::Faint,
            };
            tell(hearer.node, reception, was_busy && !ear.is_busy(self.busy_watts));
        }
        self.spare.push(id);
    }
}
