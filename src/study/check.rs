//! The kinds of check, and the one rule by which values and orderings are judged.

use serde::Deserialize;

use super::value::Value;

/// What must hold. Each string is an expression of series.
#[derive(Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub enum Check {
    /// The first equals the second within the tolerance, at every point.
    Close(String, String, Tolerance),
    /// The same, for a value that the paper may have from a single run: it also holds among our single runs.
    Drawn(String, String, Tolerance),
    /// The first is within chance of the second, whatever the size of the gap.
    Meets(String, String),
    /// Two distributions are the same: the sum of their gaps is within the tolerance of the second's sum.
    Overlap(String, String),
    /// Each series of the first list is below each of the second, at every point.
    Below(Vec<String>, Vec<String>),
    /// Each ends above its start, and no step goes down.
    Rises(Vec<String>),
    /// Each ends below its start, and no step goes up.
    Falls(Vec<String>),
    /// Each stays within the tolerance of its first point.
    Flat(Vec<String>),
    /// Each is higher somewhere than at both ends.
    Humped(Vec<String>),
    /// At this x it is above both ends, and no point is higher by more than the tolerance.
    Peak(String, f64),
    /// A row for each point of the series, which must be close to the published one of its name.
    Values(String),
    /// The same, with each judged as by `Drawn`.
    DrawnValues(String),
    /// A row for each pair of its points, which must be in the published order.
    Pairs(String),
    /// The same rows, in which the published difference must be within chance of that between unpaired runs.
    UnpairedPairs(String),
    /// There is nothing to compare these with; the claim's `remark` says why.
    Shown(Vec<String>),
}

/// How far a value may be from the paper's. It follows from how the paper states it, never from ours.
#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Tolerance {
    /// A count or a formula.
    Exact,
    /// A printed result, or a claim that two results are the same.
    Printed,
    /// A number given with "about" or "up to", or in words.
    Rough,
}

impl Tolerance {
    pub fn percent(self) -> f64 {
        match self {
            Self::Exact => 1.0,
            Self::Printed => 5.0,
            Self::Rough => 10.0,
        }
    }

    fn of(self, size: f64) -> f64 {
        size.abs() * self.percent() / 100.0
    }
}

/// The rule, for readers.
pub fn rule() -> String {
    let [exact, printed, rough] =
        [Tolerance::Exact, Tolerance::Printed, Tolerance::Rough].map(Tolerance::percent);
    format!(
        "A value agrees if our whole 95% interval is within the tolerance, and differs if it is wholly outside: \
         {exact}% for a count or a formula, {printed}% for a printed result or a claim that two are the same, \
         {rough}% for a rough one. An ordering needs a difference whose interval excludes zero, or from one run a \
         gap of over {printed}%. Anything between cannot be compared. A difference has a cause only if a trial shows one: with \
         one thing changed, the comparison agrees."
    )
}

/// What the runs say about one statement. The worst of several decides.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Finding {
    Holds,
    Open,
    Fails,
}

fn finding(holds: bool, fails: bool) -> Finding {
    match (holds, fails) {
        (true, _) => Finding::Holds,
        (_, true) => Finding::Fails,
        _ => Finding::Open,
    }
}

pub fn close(ours: &Value, reference: &Value, tolerance: Tolerance) -> Finding {
    let (gap, allowed) = (ours.minus(reference), tolerance.of(reference.mean));
    let half = gap.half.unwrap_or(0.0);
    finding(gap.mean.abs() + half <= allowed, gap.mean.abs() - half > allowed)
}

/// Whether the paper's value, which may be from one run, could be from one of ours. It must lie among the middle
/// 95% of them to agree, and beyond all to differ. One that is [`close`] to their mean agrees in any case.
pub fn drawn(ours: &Value, reference: &Value, tolerance: Tolerance) -> Finding {
    let below = ours.draws.iter().filter(|&&draw| draw < reference.mean).count();
    let tail = below.min(ours.draws.len() - below);
    // Few runs show too little of the spread to say that a value is beyond it.
    let among = finding(tail > 0 && 40 * tail >= ours.draws.len(), tail == 0 && ours.draws.len() >= 40);
    among.min(close(ours, reference, tolerance))
}

/// Whether the interval of the difference holds zero.
pub fn meets(ours: &Value, reference: &Value) -> Finding {
    let gap = ours.minus(reference);
    gap.half.map_or(Finding::Open, |half| finding(gap.mean.abs() <= half, true))
}

/// Equal values fail: where every run ties, neither is the better.
pub fn below(low: &Value, high: &Value) -> Finding {
    let gap = high.minus(low);
    let margin = gap.half.unwrap_or_else(|| Tolerance::Printed.of(gap.scale));
    finding(gap.mean > margin, gap.mean <= -margin)
}

/// Fails only if `low` is shown to be above `high`. It is for the steps between two ends that must differ.
pub fn not_above(low: &Value, high: &Value) -> Finding {
    finding(below(high, low) != Finding::Holds, true)
}

/// Whether `rival` is at most the tolerance above `peak`.
pub fn no_higher(rival: &Value, peak: &Value) -> Finding {
    let (gap, allowed) = (rival.minus(peak), Tolerance::Printed.of(peak.mean));
    let half = gap.half.unwrap_or(0.0);
    finding(gap.mean + half <= allowed, gap.mean - half > allowed)
}
