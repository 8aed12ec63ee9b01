//! The cause of a difference. Only a trial can name one: with one thing changed, the comparison agrees.

use cachewave_results::study::{Comparison, Verdict};

/// A comparison made again, with one thing changed.
pub struct Trial {
    /// The change, as a clause that can follow "if".
    pub what: String,
    pub found: Comparison,
}

/// What the `trials` of a comparison that differs have shown.
pub fn explain(trials: &[Trial]) -> String {
    let list = |verdict: Verdict| {
        let such = trials.iter().filter(|trial| trial.found.verdict == verdict);
        such.map(|trial| format!("if {} [{}]", trial.what, trial.found.ours)).collect::<Vec<_>>().join("; ")
    };
    let [closing, open, failing] = [Verdict::Agrees, Verdict::CannotBeCompared, Verdict::Differs].map(list);
    let sentence = |lead: &str, list: &str| (!list.is_empty()).then(|| format!("{lead} {list}."));
    let sentences = [
        Some(sentence("Cause shown: it agrees", &closing).unwrap_or_else(|| "Unexplained.".to_owned())),
        sentence("It is too close to decide", &open),
        sentence("Ruled out: it still differs", &failing),
    ];
    sentences.into_iter().flatten().collect::<Vec<_>>().join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_trial_that_agrees_is_a_cause() {
        let trial = |what: &str, verdict| Trial {
            what: what.into(),
            found: Comparison { ours: "1".into(), verdict, ..Comparison::default() },
        };
        let trials = [
            trial("a", Verdict::Differs),
            trial("b", Verdict::CannotBeCompared),
            trial("c", Verdict::Agrees),
        ];
        assert_eq!(explain(&[]), "Unexplained.");
        assert_eq!(
            explain(&trials[..2]),
            "Unexplained. It is too close to decide if b [1]. Ruled out: it still differs if a [1]."
        );
        assert!(explain(&trials).starts_with("Cause shown: it agrees if c [1]. It is too"));
    }
}
