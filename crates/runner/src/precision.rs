//! The stopping rule: whether a point's replications give a metric as precisely as asked.

use cachewave_results::Estimate;
use cachewave_results::metrics::overall;
use cachewave_scenario::Precision;

/// Whether the mean of `values` is known as precisely as asked.
pub fn is_precise(precision: &Precision, values: &[f64]) -> bool {
    let Some(estimate) = Estimate::of(values) else { return false };
    let Some(doubt) = doubt(&precision.metric, &estimate) else { return false };
    precision.ci95.is_none_or(|most| doubt <= most.0)
        && precision.relative.is_none_or(|most| doubt <= most.0 * estimate.mean.abs())
}

/// The warning for a point that has stopped after so many `replications`, unless it is precise.
pub fn warning(precision: &Precision, values: &[f64], replications: usize) -> Option<String> {
    if is_precise(precision, values) {
        return None;
    }
    let never_varied = Estimate::of(values).is_some_and(|estimate| estimate.n > 1 && !estimate.has_spread());
    let cause = if never_varied {
        ": it was the same in all, so it is either constant or moved by events too rare for runs of this length"
    } else if values.is_empty() {
        ": no run gave it a value, so check its name"
    } else {
        ""
    };
    Some(format!(
        "{} is not as precise as asked after the limit of {replications} replications{cause}",
        precision.metric
    ))
}

/// How far the true mean may lie from the estimate, at 95% confidence; `None` if that is unknown.
///
/// Values that are all the same have an interval of zero, whether the metric is constant or an event
/// has yet to be seen. They bound only the chance that a further run differs. That bounds the mean
/// of a share, which cannot leave 0 to 1, and of nothing else.
fn doubt(metric: &str, estimate: &Estimate) -> Option<f64> {
    if estimate.has_spread() {
        return estimate.ci95;
    }
    let is_share = overall(metric).is_some_and(|metric| metric.unit == "share");
    let chance_to_differ = 1.0 - 0.05f64.powf(1.0 / estimate.n as f64);
    let widest_difference = estimate.mean.max(1.0 - estimate.mean);
    is_share.then_some(chance_to_differ * widest_difference)
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;

    /// After how many of `values`, repeated up to 1,000, the rule first stops.
    fn stops_at(precision: Value, values: &[f64]) -> Option<usize> {
        let precision: Precision = serde_json::from_value(precision).unwrap();
        let values: Vec<f64> = values.iter().copied().cycle().take(1000).collect();
        (3..=values.len()).find(|&count| is_precise(&precision, &values[..count]))
    }

    #[test]
    fn values_that_vary_stop_by_their_interval() {
        // 9, 11, 9, 11 give 10 ± 1.84, and a fifth value gives 9.8 ± 1.36.
        assert_eq!(stops_at(json!({ "metric": "hops", "ci95": 1.5 }), &[9.0, 11.0]), Some(5));
        assert_eq!(stops_at(json!({ "metric": "hops", "relative": 0.19 }), &[9.0, 11.0]), Some(4));
    }

    #[test]
    fn an_unbounded_metric_that_never_varies_is_never_precise() {
        for values in [&[0.0][..], &[7.0], &[0.3, 0.1 + 0.2]] {
            assert_eq!(stops_at(json!({ "metric": "retries", "ci95": 100 }), values), None);
            assert_eq!(stops_at(json!({ "metric": "retries", "relative": 0.5 }), values), None);
        }
    }

    #[test]
    fn a_share_that_never_varies_stops_once_no_unseen_run_could_move_it_further_than_asked() {
        // 0.99^299 and 0.95^59 are the first powers below 0.05.
        assert_eq!(stops_at(json!({ "metric": "hit_ratio", "ci95": 0.01 }), &[0.0]), Some(299));
        assert_eq!(stops_at(json!({ "metric": "hit_ratio", "relative": 0.05 }), &[1.0]), Some(59));
        assert_eq!(stops_at(json!({ "metric": "hit_ratio", "relative": 0.05 }), &[0.0]), None);
    }
}
