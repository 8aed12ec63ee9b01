//! One size for each content, from rows that may differ or not know it.

use crate::notes::Notes;

/// What the rows have said of one content so far.
#[derive(Clone, Copy, Default)]
struct Size {
    /// The earliest size above 0, or 0.
    bytes: u64,
    time_ns: u64,
    changes: bool,
    was_zero: bool,
}

/// The sizes by the contents' numbers. It takes no memory while no row has given one.
#[derive(Default)]
pub(super) struct Sizes(Vec<Size>);

impl Sizes {
    /// A request at `time_ns` gives a size.
    #[inline(always)]
    pub fn add(&mut self, content: u32, bytes: u64, time_ns: u64) {
        let size = self.of(content);
        if bytes == 0 {
            size.was_zero = true;
            return;
        }
        size.changes |= size.bytes != 0 && size.bytes != bytes;
        if size.bytes == 0 || time_ns < size.time_ns {
            (size.bytes, size.time_ns) = (bytes, time_ns);
        }
    }

    #[inline(always)]
    fn of(&mut self, content: u32) -> &mut Size {
        if self.0.len() <= content as usize {
            self.0.resize(content as usize + 1, Size::default());
        }
        &mut self.0[content as usize]
    }

    /// The bytes of each of so many `contents`, at least 1; nothing if no row gave any.
    pub fn finish(mut self, contents: usize, notes: &mut Notes) -> Vec<u64> {
        if self.0.is_empty() {
            return Vec::new();
        }
        self.0.resize(contents, Size::default());
        let count = |test: fn(&&Size) -> bool| self.0.iter().filter(test).count() as u64;
        notes.count("contents whose size changes, given their first size", count(|size| size.changes));
        notes.count(
            "contents of size 0 in some rows, given their first other size",
            count(|size| size.was_zero && size.bytes > 0),
        );
        notes.count("contents of size 0, given 1 byte", count(|size| size.was_zero && size.bytes == 0));
        let unknown = count(|size| !size.was_zero && size.bytes == 0);
        notes.count("contents whose size no row knows, given the median size", unknown);
        let median = if unknown > 0 { self.median() } else { 1 };
        let settle = |size: Size| match size.bytes {
            0 if size.was_zero => 1,
            0 => median,
            bytes => bytes,
        };
        self.0.into_iter().map(settle).collect()
    }

    fn median(&self) -> u64 {
        let mut known: Vec<u64> = self.0.iter().map(|size| size.bytes).filter(|&bytes| bytes > 0).collect();
        let middle = known.len() / 2;
        if known.is_empty() { 1 } else { *known.select_nth_unstable(middle).1 }
    }
}
