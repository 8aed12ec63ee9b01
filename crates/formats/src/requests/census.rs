//! How often each content is asked for, and its size.

use prefetch_index::prefetch_index;

use super::sizes::Sizes;
use crate::notes::Notes;

/// So many rows wait to be taken in, while what is known of their contents comes from memory.
const TOGETHER: usize = 128;

/// What a row tells of its content.
pub(super) struct Mention {
    pub content: u32,
    pub is_request: bool,
    /// Whether a row before it has a later time.
    pub is_late: bool,
    pub bytes: Option<u64>,
    pub time_ns: u64,
}

/// All that most rows need to read of their content.
#[derive(Clone, Copy, Default)]
struct Seen {
    requests: u64,
    /// The last size that `Sizes` was told, or 0. The same at a later time would tell it nothing.
    bytes: u64,
}

#[derive(Default)]
pub(super) struct Census {
    waiting: Vec<Mention>,
    /// By content.
    seen: Vec<Seen>,
    sizes: Sizes,
}

impl Census {
    #[inline(always)]
    pub fn add(&mut self, mention: Mention) {
        if self.waiting.len() == TOGETHER {
            self.take_in();
        }
        prefetch_index(&self.seen, mention.content as usize);
        self.waiting.push(mention);
    }

    #[inline(never)]
    fn take_in(&mut self) {
        for &Mention { content, is_request, is_late, bytes, time_ns } in &self.waiting {
            if self.seen.len() <= content as usize {
                self.seen.resize(content as usize + 1, Seen::default());
            }
            let seen = &mut self.seen[content as usize];
            seen.requests += u64::from(is_request);
            if let Some(bytes) = bytes
                && (std::mem::replace(&mut seen.bytes, bytes) != bytes || bytes == 0 || is_late)
            {
                self.sizes.add(content, bytes, time_ns);
            }
        }
        self.waiting.clear();
    }

    /// The requests for each content, and its bytes unless no row gave any.
    pub fn finish(mut self, notes: &mut Notes) -> (Vec<u64>, Vec<u64>) {
        self.take_in();
        let counts: Vec<u64> = self.seen.into_iter().map(|seen| seen.requests).collect();
        let sizes = self.sizes.finish(counts.len(), notes);
        (counts, sizes)
    }
}
