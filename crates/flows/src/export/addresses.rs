//! The Ethernet address of each node, and the table that lists them.

use std::io::{self, Write};

use cachewave_engine::EVERYONE;

use super::table::cell;
use super::{Out, Seen, Writer};

/// A locally administered address that ends in the node's position, or the broadcast address.
pub fn address(node: u32) -> [u8; 6] {
    if node == EVERYONE {
        return [0xff; 6];
    }
    let [a, b, c, d] = node.to_be_bytes();
    [2, 0, a, b, c, d]
}

/// The same as `02:00:00:00:00:2a`.
pub fn address_text(node: u32) -> String {
    address(node).map(|byte| format!("{byte:02x}")).join(":")
}

pub struct Table {
    out: Out,
    is_written: bool,
}

impl Table {
    pub fn new(mut out: Out) -> io::Result<Self> {
        writeln!(out, "Address\tNode")?;
        Ok(Self { out, is_written: false })
    }
}

impl Writer for Table {
    fn step(&mut self, seen: &Seen<'_>) -> io::Result<()> {
        if std::mem::replace(&mut self.is_written, true) {
            return Ok(());
        }
        (0..seen.names.nodes()).try_for_each(|node| {
            writeln!(self.out, "{}\t{}", address_text(node), cell(&seen.names.node(node)))
        })
    }

    fn finish(&mut self, _: bool) -> io::Result<()> {
        self.out.flush()
    }
}
