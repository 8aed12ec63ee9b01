//! When each content is asked for next, for the policies that need to know.

use cachewave_runner::{Error, Parts};
use cachewave_world::Future;

use super::Requests;
use super::replay::for_batches;

pub const NEVER: u32 = u32::MAX;

/// For each request, the number of the next one for the same content.
pub fn next_uses(requests: &Requests, parts: &Parts) -> Result<Vec<u32>, Error> {
    if requests.trace.requests > Future::MOST_REQUESTS as u64 {
        return Err(Error::BadInput(format!(
            "--eviction: a policy that needs the future keeps every request in memory, and has a limit of {}",
            Future::MOST_REQUESTS
        )));
    }
    let mut next_uses = Vec::with_capacity(requests.trace.requests as usize);
    let mut last_uses = vec![NEVER; requests.trace.counts.len()];
    for_batches(requests, parts, |rows| {
        for row in rows {
            let number = next_uses.len() as u32;
            let last = std::mem::replace(&mut last_uses[row.content as usize], number);
            if let Some(next) = next_uses.get_mut(last as usize) {
                *next = number;
            }
            next_uses.push(NEVER);
        }
    })?;
    Ok(next_uses)
}
