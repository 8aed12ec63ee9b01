//! L2RateTracer's table: what the queues of each node dropped in each period.

use std::collections::BTreeMap;
use std::io::{self, Write};

use cachewave_engine::{Account, Happening};
use cachewave_scheduler::Time;

use super::Periods;
use super::tally::Tally;
use crate::export::table::cell;
use crate::export::{Out, Seen, Writer};

pub struct Drops {
    out: Out,
    periods: Periods,
    /// Every chosen node with its cell, from the first step on.
    nodes: BTreeMap<u32, (String, Tally)>,
}

impl Drops {
    pub fn new(mut out: Out, periods: Periods) -> io::Result<Self> {
        writeln!(out, "Time\tNode\tInterface\tType\tPackets\tKilobytes\tPacketsRaw\tKilobytesRaw")?;
        Ok(Self { out, periods, nodes: BTreeMap::new() })
    }

    fn advance(&mut self, now: Time) -> io::Result<()> {
        while let Some(period) = self.periods.close(now) {
            for (node, tally) in self.nodes.values_mut() {
                writeln!(self.out, "{}\t{node}\tcombined\tDrop\t{}", period.end.secs(), tally.close(period))?;
            }
        }
        Ok(())
    }
}

impl Writer for Drops {
    fn step(&mut self, seen: &Seen<'_>) -> io::Result<()> {
        if self.nodes.is_empty() {
            let chosen = (0..seen.names.nodes()).filter(|&node| seen.filter.has_node(node));
            self.nodes =
                chosen.map(|node| (node, (cell(&seen.names.node(node)), Tally::default()))).collect();
        }
        self.advance(seen.step.time)?;
        if let Happening::Accounted(
            Account::Unsent { bits, is_dropped: true, .. } | Account::Unaired { bits, .. },
        ) = seen.step.event
            && let Some((_, tally)) = self.nodes.get_mut(&seen.step.node).filter(|_| seen.is_chosen())
        {
            tally.add(1, bits);
        }
        Ok(())
    }

    fn finish(&mut self, is_cut: bool) -> io::Result<()> {
        self.advance(self.periods.last_end(is_cut))?;
        self.out.flush()
    }

    fn keeps_accounts(&self) -> bool {
        true
    }
}
