//! Messages between neighbours: epidemic carrying in a delay-tolerant network.

use std::collections::BTreeMap;

use cachewave::App;
use cachewave::program::{Message, Neighbour, Node, Program, Setting, Time};
use cachewave::units::{Bits, NodeName};

/// Spreads a rumour from one node to all. Nodes that meet list what they carry, and each sends what the other lacks.
#[derive(Clone, serde::Serialize, serde::Deserialize, schemars::JsonSchema)]
struct Params {
    /// The node that has the rumour at the start.
    source: NodeName,
    /// Its size.
    size: Bits,
}

/// What is spread. It is known by the node that it began at.
#[derive(Clone, Copy)]
struct Rumour {
    origin: u32,
    born: Time,
}

/// The origins of the rumours that a node carries.
struct Summary(Vec<u32>);

struct Epidemic {
    params: Params,
    /// A `BTreeMap`, since the order of a `HashMap` would differ from run to run.
    carried: BTreeMap<u32, Rumour>,
}

impl Program for Epidemic {
    fn check(&self, setting: &Setting) -> Result<(), String> {
        setting.find_node(&self.params.source.0).map(drop)
    }

    fn start(&mut self, node: &mut Node) {
        if node.find_node(&self.params.source.0) == Some(node.number()) {
            self.carried.insert(node.number(), Rumour { origin: node.number(), born: node.now() });
        }
    }

    fn face_up(&mut self, node: &mut Node, neighbour: Neighbour) {
        let size = Bits::from_bytes(4 + 4 * self.carried.len() as u64);
        node.send(neighbour.face, Message::new(Summary(self.carried.keys().copied().collect()), size));
    }

    fn message(&mut self, node: &mut Node, from: Neighbour, message: &Message) {
        if let Some(Summary(known)) = message.body() {
            for &rumour in self.carried.values().filter(|rumour| !known.contains(&rumour.origin)) {
                node.send(from.face, Message::new(rumour, self.params.size));
            }
        }
        if let Some(&rumour) = message.body::<Rumour>()
            && self.carried.insert(rumour.origin, rumour).is_none()
        {
            node.count("reached", 1.0);
            node.sample("delay_s", (node.now() - rumour.born).secs());
            // Those who are in range already have sent their summaries, and would not hear of it otherwise.
            for other in node.neighbours().into_iter().filter(|other| other.node != from.node) {
                node.send(other.face, Message::new(rumour, self.params.size));
            }
        }
    }
}

/// cachewave with this program.
pub fn app() -> App {
    App::new()
        .program("epidemic", |params: &Params| Epidemic { params: params.clone(), carried: BTreeMap::new() })
}

fn main() -> std::process::ExitCode {
    app().main()
}
