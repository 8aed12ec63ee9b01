//! Requests that were fixed beforehand.

use cachewave_scheduler::Time;

/// So many are read at a time.
const STRETCH: usize = 256;

/// A request that was fixed beforehand.
#[derive(Clone, Copy, Debug)]
pub struct Scripted {
    /// Its recorded time.
    pub time: Time,
    /// Who asks, or `None` for any consumer.
    pub node: Option<u32>,
    /// For what.
    pub content: u64,
}

/// Requests fixed beforehand, in order. An error is a trace file that could not be read on.
pub type Script = Box<dyn Iterator<Item = Result<Scripted, String>>>;

/// A script that is read a stretch ahead, so that what its requests will need can be fetched from memory meanwhile.
pub(crate) struct Prompter {
    script: std::iter::Fuse<Script>,
    stretch: Vec<Scripted>,
    next: usize,
    /// Why no request follows the stretch.
    fault: Option<String>,
}

impl Prompter {
    pub fn new(script: Script) -> Self {
        Self { script: script.fuse(), stretch: Vec::new(), next: 0, fault: None }
    }

    /// What [`take`](Self::take) will give.
    #[inline(always)]
    pub fn peek(&mut self) -> Option<Result<Scripted, &str>> {
        if self.next == self.stretch.len() {
            self.read_on();
        }
        self.stretch.get(self.next).map(|&row| Ok(row)).or_else(|| self.fault.as_deref().map(Err))
    }

    #[inline(always)]
    pub fn take(&mut self) -> Result<Option<Scripted>, String> {
        let row = self.peek().transpose()?;
        self.next += usize::from(row.is_some());
        Ok(row)
    }

    #[inline(never)]
    fn read_on(&mut self) {
        self.stretch.clear();
        self.next = 0;
        while self.stretch.len() < STRETCH && self.fault.is_none() {
            match self.script.next() {
                Some(Ok(row)) => self.stretch.push(row),
                Some(Err(fault)) => self.fault = Some(fault),
                None => return,
            }
        }
    }

    /// The contents of a request a little further on and of one twice as far, if they have been read.
    #[inline(always)]
    pub fn upcoming(&self) -> Option<[u64; 2]> {
        let [_, soon, _, later] = self.stretch.get(self.next..)?.first_chunk()?;
        Some([soon.content, later.content])
    }
}
