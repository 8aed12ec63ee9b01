//! Background load.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::program::{Departure, Message, Neighbour, Node, Program, Setting, Time};
use crate::units::{Bits, Duration, NodeName, Rate};

const ALL: &str = "all";
const SATURATED: &str = "saturated";
const NEXT: u64 = 0;

/// Sends messages that only load the medium. It measures `traffic_sent` (messages that left their node), `traffic_received`
/// (each receiver counts) and `traffic_bps` (the bits received over the measured time).
#[derive(Clone, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Params {
    /// The size of a message. No header is added.
    size: Bits,
    /// The Poisson rate of each node, or "saturated" to send the next as soon as the last has left.
    #[schemars(with = "Value", extend("title" = "rate or \"saturated\"", "type" = ["string", "number"]))]
    rate: Pace,
    /// The neighbour to send to, or "all". Nothing is sent while it is out of reach.
    to: NodeName,
    /// How long a saturated node waits after a message that could not leave.
    pause: Duration,
}

impl Default for Params {
    fn default() -> Self {
        Self {
            size: Bits::from_bytes(1000),
            rate: Pace::Poisson(Rate(1.0)),
            to: NodeName(ALL.to_owned()),
            pause: Duration::from_millis(1),
        }
    }
}

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(try_from = "Value", into = "Value")]
enum Pace {
    Poisson(Rate),
    Saturated,
}

impl TryFrom<Value> for Pace {
    type Error = String;

    fn try_from(value: Value) -> Result<Self, String> {
        if value == SATURATED {
            return Ok(Self::Saturated);
        }
        Rate::deserialize(value).map(Self::Poisson).map_err(|error| format!("{error}, or \"{SATURATED}\""))
    }
}

impl From<Pace> for Value {
    fn from(pace: Pace) -> Self {
        match pace {
            Pace::Poisson(rate) => serde_json::json!(rate),
            Pace::Saturated => SATURATED.into(),
        }
    }
}

pub struct Traffic {
    params: Params,
    /// `None` is all.
    to: Option<u32>,
    /// When a saturated node handed over the message that has yet to leave.
    sending_since: Option<Time>,
}

impl Traffic {
    pub fn new(params: &Params) -> Self {
        Self { params: params.clone(), to: None, sending_since: None }
    }

    /// False if there is nobody to send to.
    fn send(&self, node: &mut Node<'_>) -> bool {
        let size = self.params.size;
        let message =
            Message::new((), size).counting("traffic_received", 1.0).counting("traffic_bps", size.0 as f64);
        match self.to.map(|to| node.face_to(to)) {
            Some(Some(face)) => node.send(face, message),
            None if !node.neighbours().is_empty() => node.broadcast(message),
            _ => return false,
        }
        true
    }

    fn go_on(&mut self, node: &mut Node<'_>) {
        match self.params.rate {
            Pace::Poisson(Rate(rate)) => {
                let gap = node.random().poisson_gap(rate);
                node.set_timer_in(NEXT, gap);
            }
            Pace::Saturated if self.sending_since.is_some() => {}
            Pace::Saturated => self.sending_since = self.send(node).then(|| node.now()),
        }
    }
}

impl Program for Traffic {
    fn check(&self, setting: &Setting<'_>) -> Result<(), String> {
        let Params { size, rate, to, pause } = &self.params;
        if matches!(rate, Pace::Saturated) && (size.0 == 0 || *pause == Duration::ZERO) {
            return Err("a saturated node needs a `size` and a `pause` above zero".to_owned());
        }
        if to.0 == ALL {
            return Ok(());
        }
        let target = setting.find_node(&to.0)?;
        match setting.nodes().iter().find(|&&node| node != target && !setting.can_meet(node, target)) {
            Some(&node) => Err(format!(
                "`{to}` is no neighbour of node `{}`, and messages go one hop; name the senders in `nodes`",
                setting.node_name(node)
            )),
            None if setting.nodes() == [target] => Err(format!("node `{to}` cannot send to itself")),
            None => Ok(()),
        }
    }

    fn start(&mut self, node: &mut Node<'_>) {
        node.count("traffic_sent", 0.0);
        node.count("traffic_received", 0.0);
        node.count_per_second("traffic_bps", 0.0);
        self.to = node.find_node(&self.params.to.0).filter(|_| self.params.to.0 != ALL);
        self.go_on(node);
    }

    fn timer(&mut self, node: &mut Node<'_>, _: u64) {
        if let Pace::Poisson(_) = self.params.rate {
            self.send(node);
        }
        self.go_on(node);
    }

    fn face_up(&mut self, node: &mut Node<'_>, _: Neighbour) {
        if let Pace::Saturated = self.params.rate {
            self.go_on(node);
        }
    }

    fn sent(&mut self, node: &mut Node<'_>, _: &Message, departure: Departure) {
        let has_left = departure == Departure::Left;
        node.count("traffic_sent", f64::from(has_left));
        match self.sending_since.take() {
            None => {}
            Some(since) if has_left && since == node.now() => {
                node.fail("messages take no time here, so nothing can saturate the medium")
            }
            Some(_) if has_left => self.go_on(node),
            Some(_) => node.set_timer_in(NEXT, self.params.pause),
        }
    }
}
