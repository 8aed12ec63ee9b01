//! A field in a packet: leave-copy-down. Whoever answers marks the Data, and the first cache below keeps it and takes the mark off.

use cachewave::App;
use cachewave::program::{Data, Interest, Node, Program};
use cachewave::units::Bits;

/// Keeps a copy one cache below the node that answered.
#[derive(Clone, serde::Serialize, serde::Deserialize, schemars::JsonSchema)]
struct LeaveCopyDown {
    /// What the mark adds to a packet.
    #[serde(default)]
    mark: Bits,
}

/// The field. A field is known by its type.
struct NotYetCopied;

impl Program for LeaveCopyDown {
    fn hit(&mut self, _: &mut Node, _: &Interest, data: &mut Data) {
        data.set_field(NotYetCopied, self.mark);
    }

    fn produced(&mut self, _: &mut Node, _: &Interest, data: &mut Data) {
        data.set_field(NotYetCopied, self.mark);
    }

    fn data(&mut self, node: &mut Node, data: &mut Data) {
        if node.capacity() > 0.0 {
            data.keep(data.field::<NotYetCopied>().is_some());
            data.remove_field::<NotYetCopied>();
        }
    }
}

/// cachewave with this program.
pub fn app() -> App {
    App::new().program("copy-down", LeaveCopyDown::clone)
}

fn main() -> std::process::ExitCode {
    app().main()
}
