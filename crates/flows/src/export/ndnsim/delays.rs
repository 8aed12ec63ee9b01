//! AppDelayTracer's table: two rows for each Data packet that reaches a user.

use std::io::{self, Write};

use cachewave_engine::Happening;

use crate::export::table::cell;
use crate::export::{Out, Seen, Writer};

pub struct Delays(Out);

impl Delays {
    pub fn new(mut out: Out) -> io::Result<Self> {
        writeln!(out, "Time\tNode\tAppId\tSeqNo\tType\tDelayS\tDelayUS\tRetxCount\tHopCount")?;
        Ok(Self(out))
    }
}

impl Writer for Delays {
    fn step(&mut self, seen: &Seen<'_>) -> io::Result<()> {
        let step = seen.step;
        let Happening::Delivered { hops, tries, first_try, last_try, .. } = step.event else { return Ok(()) };
        if !seen.is_chosen() {
            return Ok(());
        }
        let (time, node, content) =
            (step.time.secs(), cell(&seen.names.node(step.node)), step.name.content());
        // ndnSIM's RetxCount counts the first sending too.
        for (kind, since, sendings) in
            [("LastDelay", last_try, 1), ("FullDelay", first_try, u64::from(tries) + 1)]
        {
            let delay = step.time - since;
            let (seconds, micros) = (delay.secs(), delay.nanos() as f64 / 1e3);
            writeln!(
                self.0,
                "{time}\t{node}\t0\t{content}\t{kind}\t{seconds}\t{micros}\t{sendings}\t{hops}"
            )?;
        }
        Ok(())
    }

    fn finish(&mut self, _: bool) -> io::Result<()> {
        self.0.flush()
    }
}
