//! Telling the metrics of observers and programs from the built-in ones.
//!
//! An observer may use any name that the first release did not. If a built-in metric has been given that
//! name since, the observer's wins, so the name alone does not say which is meant. Its place does: in every
//! run and every results file, the built-in metrics end with `events`, and the observers' follow.

use crate::Point;
use crate::metrics::{Metric, overall};

/// The overall metrics of the first release. This list never changes.
const RELEASED: &str = "
    requests served_local served_cache served_producer served_cellular blocked dropped unreachable
    timed_out hit_ratio byte_hit_ratio local_hit_ratio cellular_ratio blocking_probability
    drop_probability satisfaction satisfaction_without_cellular node_hit_probability hops latency_s
    latency_p50_s latency_p95_s latency_p99_s latency_max_s first_byte_s retries aggregated
    blocked_no_channel blocked_no_holder blocked_pit_full queue_drops losses transfers handoffs
    channel_blocking_probability transfer_drop_probability pu_blocking_probability channel_utilisation
    channel_utilisation_pu channel_utilisation_su local_hit_sq_base local_hit_hq_base
    local_hit_enh_given_local local_hit_enh_given_d2d contacts contact_duration_s offloaded_bytes
    cellular_bytes pushed_bytes nodes measured_s packets events";

/// Its node metrics that are not among those.
const RELEASED_FOR_NODES: [&str; 5] = ["lookups", "hits", "hit_probability", "produced", "capacity"];

const LAST_BUILT_IN: &str = "events";

/// Whether the first release had an overall metric called `name`, so that no observer may give one.
pub fn is_released(name: &str) -> bool {
    RELEASED.split_whitespace().any(|released| released == name)
}

/// Whether it had an overall or a node metric called `name`, so that no program may give one.
pub fn is_released_anywhere(name: &str) -> bool {
    is_released(name) || RELEASED_FOR_NODES.contains(&name)
}

/// A metric or a series of a user's own. Its unit follows from the ending of its name, as for the built-in ones.
pub fn describe(name: &str) -> Metric<'_> {
    let unit = match name {
        _ if name.ends_with("_per_s") => "",
        _ if name.ends_with("_s") => "s",
        _ if name.ends_with("_bytes") => "B",
        _ => "",
    };
    Metric { name, title: name, unit, meaning: "Measured by a program or an observer." }
}

/// The users' own metrics at any of `points`, in their stored order.
pub fn of(points: &[Point]) -> Vec<Metric<'_>> {
    let names: indexmap::IndexSet<&String> =
        points.iter().flat_map(|point| among(point.metrics.keys())).collect();
    names.into_iter().map(|name| describe(name)).collect()
}

/// The key to sort metrics by before they are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Place {
    /// A built-in metric.
    BuiltIn,
    /// The one that ends them.
    LastBuiltIn,
    /// An observer's.
    Own,
}

impl Place {
    /// The place of the metric `name`, given which ones are the observers'.
    pub fn of(name: &str, is_own: impl Fn(&str) -> bool) -> Self {
        match name {
            LAST_BUILT_IN => Self::LastBuiltIn,
            _ if is_own(name) => Self::Own,
            _ => Self::BuiltIn,
        }
    }
}

/// The observers' metrics among `names`, which are in their stored order.
pub fn among<'a>(names: impl Iterator<Item = &'a String>) -> impl Iterator<Item = &'a String> {
    names.skip_while(|name| *name != LAST_BUILT_IN).filter(|name| !is_released(name))
}

/// The built-in metric that `name` stands for at `point`; `None` if it is an observer's.
pub fn built_in(point: &Point, name: &str) -> Option<&'static Metric<'static>> {
    overall(name).filter(|_| among(point.metrics.keys()).all(|own| own != name))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_released_metric_is_still_built_in() {
        assert!(RELEASED.split_whitespace().all(|name| overall(name).is_some()));
        assert!(is_released("requests") && is_released("events"));
        assert!(!is_released("newer") && !is_released("hit") && !is_released(""));
    }

    #[test]
    fn the_place_of_a_newer_name_says_whose_it_is() {
        let read_back = |own: &[&str]| {
            let mut names = ["hops", "events", "newer", "mine"].map(str::to_owned);
            names.sort_by_key(|name| Place::of(name, |name| own.contains(&name)));
            among(names.iter()).cloned().collect::<Vec<_>>()
        };
        assert_eq!(read_back(&["mine"]), ["mine"]);
        assert_eq!(read_back(&["newer", "mine"]), ["newer", "mine"]);
    }
}
