//! JSON Lines: the steps as `cachewave trace --json` gives them, one to a line.

use std::io::{self, Write};

use super::{Out, Seen, Writer};
use crate::describe;

pub struct Lines(pub Out);

impl Writer for Lines {
    fn step(&mut self, seen: &Seen<'_>) -> io::Result<()> {
        let mut steps = Vec::new();
        if seen.is_chosen() {
            describe(seen.step, seen.names, |step| steps.push(step));
        }
        steps.iter().try_for_each(|step| {
            serde_json::to_writer(&mut self.0, step)?;
            self.0.write_all(b"\n")
        })
    }

    fn finish(&mut self, _: bool) -> io::Result<()> {
        self.0.flush()
    }
}
