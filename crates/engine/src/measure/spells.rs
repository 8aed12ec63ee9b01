//! For how long each node's air was busy, and what energy its devices drew.

use cachewave_node::{NodeId, PerNode};
use cachewave_scenario::Draw;
use cachewave_scheduler::{Duration, Time};
use cachewave_world::World;

use crate::probe::{Activity, Device};

/// The measured time, as far as it is known: from when, until when.
pub type Stretch = [Time; 2];

/// The part of a spell that lies in the measured time.
#[inline]
pub fn within([began, stopped]: Stretch, since: Time, until: Time) -> Duration {
    until.min(stopped) - since.max(began)
}

/// Adds up the measured time in which at least one of some things goes on.
#[derive(Clone, Copy, Default)]
pub struct Gauge {
    going_on: u32,
    since: Time,
    total: Duration,
}

impl Gauge {
    #[inline]
    pub fn switch(&mut self, now: Time, is_on: bool, measured: Stretch) {
        if is_on && self.going_on == 0 {
            self.since = now;
        } else if !is_on && self.going_on == 1 {
            self.total += within(measured, self.since, now);
        }
        self.going_on = if is_on { self.going_on + 1 } else { self.going_on - 1 };
    }

    /// The total, once the measured time is over.
    pub fn seconds(&self, measured: Stretch) -> f64 {
        let open = if self.going_on > 0 { within(measured, self.since, Time::NEVER) } else { Duration::ZERO };
        (self.total + open).secs()
    }
}

/// One node's devices, in the order of [`Device`].
#[derive(Default)]
struct Devices {
    draws: [Option<Draw>; 2],
    active: [Gauge; 2],
    /// Joules spent other than on being idle.
    spent: f64,
}

/// The energy of every node.
pub struct Energy(PerNode<Devices>);

impl Energy {
    /// `None` unless a radio or cellular has a `draw`.
    pub fn of(world: &World) -> Option<Self> {
        let radios = world.medium.as_ref().map(|medium| &medium.radios);
        let cellular = world.scenario.cellular.as_ref().and_then(|given| given.draw);
        let devices = |node: NodeId| Devices {
            draws: [
                radios.and_then(|radios| radios.of(node)?.draw),
                cellular.filter(|_| world.cellular[node.index()]),
            ],
            ..Devices::default()
        };
        let is_measured = cellular.is_some() || radios.is_some_and(|radios| radios.kinds()[0].draw.is_some());
        is_measured.then(|| Self(PerNode::new(world.graph.nodes(), devices)))
    }

    pub fn switch(&mut self, now: Time, (node, device): (NodeId, Device), is_on: bool, measured: Stretch) {
        self.0[node].active[device as usize].switch(now, is_on, measured);
    }

    pub fn spend(&mut self, node: NodeId, activity: Activity, seconds: f64) {
        let Devices { draws: [radio, cellular], spent, .. } = &mut self.0[node];
        let power = match activity {
            Activity::Transmit => radio.map(|draw| draw.transmit),
            Activity::Receive => radio.map(|draw| draw.receive),
            Activity::Download => cellular.map(|draw| draw.receive),
        };
        *spent += power.map_or(0.0, |power| power.0 * seconds);
    }

    /// The joules of `node`, once the measured time is over.
    pub fn joules(&self, node: NodeId, measured: Stretch) -> f64 {
        let (Devices { draws, active, spent }, seconds) = (&self.0[node], (measured[1] - measured[0]).secs());
        let idle = |(draw, active): (&Option<Draw>, &Gauge)| {
            draw.map_or(0.0, |draw| draw.idle.0 * (seconds - active.seconds(measured)))
        };
        spent + draws.iter().zip(active).map(idle).sum::<f64>()
    }
}
