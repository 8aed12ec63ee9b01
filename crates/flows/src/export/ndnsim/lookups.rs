//! CsTracer's table: the hits and misses of each node in each period.

use std::collections::BTreeMap;
use std::io::{self, Write};

use cachewave_engine::Happening;
use cachewave_scheduler::Time;

use super::Periods;
use crate::export::table::cell;
use crate::export::{Out, Seen, Writer};

struct Counts {
    node: String,
    hits: u64,
    misses: u64,
}

pub struct Lookups {
    out: Out,
    periods: Periods,
    /// Every chosen node, from the first step on.
    nodes: BTreeMap<u32, Counts>,
}

impl Lookups {
    pub fn new(mut out: Out, periods: Periods) -> io::Result<Self> {
        writeln!(out, "Time\tNode\tType\tPackets")?;
        Ok(Self { out, periods, nodes: BTreeMap::new() })
    }

    fn advance(&mut self, now: Time) -> io::Result<()> {
        while let Some(period) = self.periods.close(now) {
            let time = period.end.secs();
            for Counts { node, hits, misses } in self.nodes.values_mut() {
                writeln!(
                    self.out,
                    "{time}\t{node}\tCacheHits\t{hits}\n{time}\t{node}\tCacheMisses\t{misses}"
                )?;
                (*hits, *misses) = (0, 0);
            }
        }
        Ok(())
    }
}

impl Writer for Lookups {
    fn step(&mut self, seen: &Seen<'_>) -> io::Result<()> {
        if self.nodes.is_empty() {
            let chosen = (0..seen.names.nodes()).filter(|&node| seen.filter.has_node(node));
            let zero = |node| Counts { node: cell(&seen.names.node(node)), hits: 0, misses: 0 };
            self.nodes = chosen.map(|node| (node, zero(node))).collect();
        }
        self.advance(seen.step.time)?;
        if let Some(counts) = self.nodes.get_mut(&seen.step.node).filter(|_| seen.is_chosen()) {
            counts.hits += u64::from(seen.step.event == Happening::Hit);
            counts.misses += u64::from(seen.step.event == Happening::Miss);
        }
        Ok(())
    }

    fn finish(&mut self, is_cut: bool) -> io::Result<()> {
        self.advance(self.periods.last_end(is_cut))?;
        self.out.flush()
    }
}
