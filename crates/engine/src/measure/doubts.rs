//! Signs in a run's time series that it never settled.

use cachewave_analysis::interval::estimate;
use cachewave_results::Sample;

/// A change in the hit ratio that is worth a warning, if chance cannot explain it.
const NOTABLE_DRIFT: f64 = 0.02;

/// Warnings about the `samples` that lie between the warm-up's end and the end of issuing. If the `load_adapts`, a queue
/// that grows is no sign of overload.
pub fn doubts(samples: &[Sample], load_adapts: bool) -> Vec<String> {
    let third = samples.len() / 3;
    if third < 4 {
        return Vec::new();
    }
    let thirds = [&samples[..third], &samples[third..2 * third], &samples[samples.len() - third..]];
    [drift(thirds[0], thirds[2]), growth(thirds).filter(|_| !load_adapts)].into_iter().flatten().collect()
}

fn drift(early: &[Sample], late: &[Sample]) -> Option<String> {
    // The ratio, and its variance from the spread between intervals or else from the count alone.
    let ratio = |samples: &[Sample]| {
        let requests = samples.iter().map(|sample| sample.requests as f64).sum::<f64>();
        let ratio = samples.iter().map(|sample| sample.hits as f64).sum::<f64>() / requests;
        let residuals: Vec<f64> =
            samples.iter().map(|sample| sample.hits as f64 - ratio * sample.requests as f64).collect();
        // Differences between neighbours, so that the drift itself does not count as noise.
        let squares: f64 = residuals.windows(2).map(|pair| (pair[1] - pair[0]).powi(2) / 2.0).sum();
        let spread = squares * samples.len() as f64 / (samples.len() - 1) as f64 / (requests * requests);
        (requests >= 100.0).then(|| (ratio, spread.max(ratio * (1.0 - ratio) / requests)))
    };
    let ((before, noise_before), (after, noise_after)) = (ratio(early)?, ratio(late)?);
    let change = (after - before).abs();
    (change > NOTABLE_DRIFT && change > 4.0 * (noise_before + noise_after).sqrt()).then(|| {
        format!(
            "the hit ratio is still drifting, from {before:.3} in the first third of the measured \
             time to {after:.3} in the last; for a steady-state figure, let the caches fill in a longer run.warmup"
        )
    })
}

fn growth(thirds: [&[Sample]; 3]) -> Option<String> {
    let lengths =
        thirds.map(|samples| samples.iter().map(|sample| sample.queued_packets as f64).collect::<Vec<_>>());
    let [first, middle, last] =
        lengths.each_ref().map(|lengths| estimate(lengths).map_or(0.0, |found| found.mean));
    let never_falls_back = lengths[2].iter().all(|&length| length > first.max(middle * 0.9));
    let steps_are_alike = last - middle > 0.5 * (middle - first) && middle - first > 0.25 * (last - middle);
    (last > first + 50.0 && last > 1.1 * first && never_falls_back && steps_are_alike).then(|| {
        format!(
            "queues grow without bound, from {first:.0} packets in the first third of the measured time to {last:.0} in \
             the last: the load is above some link's rate, so latency depends on the run's length"
        )
    })
}
