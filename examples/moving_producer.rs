//! Editing the FIB: a producer that moves, and repairs the routes behind it.
//!
//! At each new router it sends an update. A router turns its route toward the update, and passes that on along the route
//! that it had. So only the routers between the new place and the old one change.

use cachewave::program::{Face, Message, Neighbour, Node, Program};
use cachewave::units::Bits;
use cachewave::{App, NoParams};

const CATALOG: u8 = 0;

/// Says that the producer has arrived at a router for this many times.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
struct Update(u32);

impl Update {
    fn message(self) -> Message {
        Message::new(self, Bits::from_bytes(50))
    }
}

#[derive(Default)]
struct Repair {
    newest: Update,
    next_hop: Option<Face>,
}

impl Program for Repair {
    fn face_up(&mut self, node: &mut Node, router: Neighbour) {
        if node.produces(CATALOG) {
            self.newest.0 += 1;
            node.send(router.face, self.newest.message());
        }
    }

    fn message(&mut self, node: &mut Node, from: Neighbour, message: &Message) {
        let Some(&update) = message.body::<Update>().filter(|&&update| update > self.newest) else { return };
        self.newest = update;
        node.set_route(CATALOG, &[from.face]);
        node.count("repairs", 1.0);
        match self.next_hop.replace(from.face) {
            // There is no route before the first update, so that one goes everywhere.
            None => node.broadcast(update.message()),
            Some(old) if old != from.face && node.face(old).is_some() => node.send(old, update.message()),
            // This is where the producer was.
            Some(_) => {}
        }
    }
}

/// cachewave with this program.
pub fn app() -> App {
    App::new().program("repair", |_: &NoParams| Repair::default())
}

fn main() -> std::process::ExitCode {
    app().main()
}
