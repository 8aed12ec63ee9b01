//! Which steps to export.

use std::collections::BTreeSet;

use cachewave_engine::{Directory, Happening, Step};
use cachewave_scheduler::{Time, mix, unit_interval};

/// Any constant would do. It is fixed so that a share picks the same requests in every run.
const SAMPLE_KEY: u64 = u64::from_be_bytes(*b"sampling");

/// Which steps to export. Every condition must hold.
#[derive(Clone, Debug)]
pub struct Filter {
    /// Those at or after this time.
    pub from: Time,
    /// Those before this time.
    pub until: Time,
    /// Those at these nodes; if there are none, those at any.
    pub nodes: BTreeSet<u32>,
    /// Those whose names begin with these whole components.
    pub prefix: Option<String>,
    /// Those of this share of the requests. Below 1, steps that belong to no request are left out.
    pub share: f64,
}

impl Filter {
    pub(super) fn has_time(&self, time: Time) -> bool {
        (self.from..self.until).contains(&time)
    }

    pub(super) fn has_node(&self, node: u32) -> bool {
        self.nodes.is_empty() || self.nodes.contains(&node)
    }

    /// Whether the request and the name of `step` pass.
    pub(super) fn has_flow(&self, step: &Step, names: &Directory<'_>) -> bool {
        let is_sampled = |request| unit_interval(mix(SAMPLE_KEY, request)) < self.share;
        let has_prefix = |prefix: &String| match step.event {
            _ if !step.has_name() => false,
            Happening::Requested { .. } | Happening::Ended { .. } => {
                is_under(&names.content(step.name), prefix)
            }
            _ => is_under(&names.name(step.name), prefix),
        };
        (self.share >= 1.0 || step.request().is_some_and(is_sampled))
            && self.prefix.as_ref().is_none_or(has_prefix)
    }
}

fn is_under(name: &str, prefix: &str) -> bool {
    name.strip_prefix(prefix.trim_end_matches('/'))
        .is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_prefix_matches_whole_components() {
        for prefix in ["/", "/video", "/video/", "/video/17", "/video/17/3"] {
            assert!(is_under("/video/17/3", prefix), "{prefix}");
        }
        for prefix in ["/vid", "/video/1", "/17", "/video/17/3/0"] {
            assert!(!is_under("/video/17/3", prefix), "{prefix}");
        }
    }
}
