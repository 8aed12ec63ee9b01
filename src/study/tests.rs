//! Verdicts on results made by hand.

use cachewave_results::study::Verdict::{Agrees, CannotBeCompared, Differs};
use cachewave_results::study::{Comparison, Verdict};

use super::curve::{Basis, Curve, Curves};
use super::formula::Formula;
use super::value::Value;
use super::{Lack, claim};

/// A series at x = 0, 1, …, whose replications are its means plus each of `errors`.
fn series(means: &[f64], errors: &[f64]) -> Curve {
    let value =
        |mean: f64| Value::of_runs(&errors.iter().map(|error| Some(mean + error)).collect::<Vec<_>>());
    let points = means.iter().enumerate().map(|(x, &mean)| (Some(x as f64), value(mean).unwrap()));
    Curve { points: points.collect(), ..Curve::default() }
}

fn curves() -> Curves {
    let (small, large, one) = ([-0.01, 0.0, 0.01], [-2.0, 0.0, 2.0], [0.0]);
    let stand_in = Basis { caveats: vec!["A stand-in.".into()], departs: true, ..Basis::default() };
    let all = [
        ("up", series(&[10.0, 20.0, 30.0], &small)),
        ("published up", Curve::exact([(0.0, 10.2), (1.0, 31.0), (2.0, 30.0)])),
        ("down", series(&[30.0, 20.0, 10.0], &small)),
        ("level", series(&[10.0, 10.2, 9.9], &small)),
        ("hump", series(&[10.0, 30.0, 25.0, 20.0], &small)),
        ("noisy", series(&[10.0], &large)),
        ("in step", series(&[10.1], &large)),
        ("out of step", series(&[10.1], &[2.0, 0.0, -2.0])),
        ("once", series(&[10.0, 10.3, 12.0], &one)),
        ("draws", series(&[100.0], &(-50..50).map(f64::from).collect::<Vec<_>>())),
        ("stand-in", Curve { basis: stand_in, ..series(&[10.0, 20.0], &small) }),
    ];
    let mut curves = Curves::default();
    all.into_iter().for_each(|(name, curve)| curves.insert(name, Ok(curve)));
    curves.insert("absent", Err(Lack::Unavailable("No data.".into())));
    curves
}

fn judged(check: &str) -> Result<Vec<Comparison>, super::Error> {
    claim::judge(&toml::from_str(&format!("what = 'it'\ncheck.{check}")).unwrap(), &curves())
        .map(|(rows, _)| rows)
}

fn verdicts(check: &str) -> Vec<Verdict> {
    judged(check).unwrap().iter().map(|row| row.verdict).collect()
}

#[test]
fn every_kind_of_check_can_agree_and_differ() {
    let cases = [
        ("close = ['level', '10', 'printed']", "close = ['level', '10', 'exact']"),
        ("close = ['up @ 0', '11', 'rough']", "close = ['up @ 0', '11', 'printed']"),
        ("close = ['up @ max / up @ min', '3', 'exact']", "close = ['up / down', '1', 'rough']"),
        ("close = ['up @ 2 - down @ 2', '20', 'exact']", "close = ['down @ 2 - up @ 2', '20', 'rough']"),
        ("close = ['up + down', '40', 'exact']", "close = ['up + up', '40', 'exact']"),
        ("drawn = ['draws', '140', 'printed']", "drawn = ['draws', '150', 'printed']"),
        ("meets = ['up @ 0', '10.02']", "meets = ['up @ 0', '10.03']"),
        ("overlap = ['level', '10']", "overlap = ['up', 'down']"),
        ("below = [['level'], ['11', 'up @ 1']]", "below = [['level'], ['11', '10.1']]"),
        ("below = [['up'], ['down']]\nto = 0", "below = [['up'], ['down']]\nfrom = 2"),
        ("rises = ['up']", "rises = ['down']"),
        ("rises = ['hump']\nto = 1", "rises = ['hump']"),
        ("falls = ['down']", "falls = ['down', 'up']"),
        ("flat = ['level']", "flat = ['up']"),
        ("humped = ['hump']", "humped = ['up']"),
        ("peak = ['hump', 1]", "peak = ['hump', 2]"),
    ];
    for (holds, fails) in cases {
        assert_eq!(verdicts(holds), [Agrees], "{holds}");
        assert_eq!(verdicts(fails), [Differs], "{fails}");
    }
    assert_eq!(verdicts("values = 'up'"), [Agrees, Differs, Agrees]);
    assert_eq!(verdicts("pairs = 'up'"), [Agrees, Agrees, Differs]);
    assert_eq!(verdicts("unpaired-pairs = 'up'"), [Differs, Differs, Differs]);
    assert_eq!(verdicts("drawn = ['draws', '148', 'printed']"), [CannotBeCompared]);
    assert_eq!(verdicts("drawn-values = 'up'"), [Agrees, CannotBeCompared, Agrees]);
    assert_eq!(verdicts("shown = ['up']"), [CannotBeCompared]);
}

#[test]
fn noise_never_earns_an_agreement() {
    assert_eq!(verdicts("close = ['noisy', '10', 'rough']"), [CannotBeCompared]);
    assert_eq!(verdicts("below = [['noisy'], ['out of step']]"), [CannotBeCompared]);
    // The same means and intervals, but the errors cancel in pairs.
    assert_eq!(verdicts("below = [['noisy'], ['in step']]"), [Agrees]);
    assert_eq!(verdicts("below = [['noisy'], ['noisy']]"), [Differs]);
}

#[test]
fn one_run_needs_a_wide_gap_and_says_so() {
    assert_eq!(verdicts("below = [['once @ 0'], ['once @ 1']]"), [CannotBeCompared]);
    assert_eq!(verdicts("below = [['once @ 0 - once @ 0'], ['once @ 1 - once @ 0']]"), [CannotBeCompared]);
    let row = &judged("rises = ['once']").unwrap()[0];
    assert_eq!((row.verdict, row.reason.as_str()), (Agrees, "Rests on one run, with no interval."));
}

#[test]
fn a_stand_in_gives_shapes_but_no_levels() {
    assert_eq!(verdicts("close = ['stand-in @ 0', '10', 'printed']"), [CannotBeCompared]);
    assert_eq!(verdicts("peak = ['stand-in', 1]"), [CannotBeCompared]);
    let row = &judged("rises = ['stand-in']").unwrap()[0];
    assert_eq!((row.verdict, row.reason.as_str()), (Agrees, "A stand-in."));
}

#[test]
fn a_remark_is_given_only_for_a_difference() {
    let reasons = |check| judged(check).unwrap().into_iter().map(|row| row.reason).collect::<Vec<_>>();
    assert_eq!(
        reasons("values = 'up'\nremarks = { 0 = 'Unused.', 1 = 'A misprint.' }"),
        ["", "A misprint.", ""]
    );
    assert_eq!(reasons("flat = ['absent']"), ["No data."]);
}

#[test]
fn a_mistake_in_a_claim_is_an_error_and_no_verdict() {
    for check in
        ["flat = ['typo']", "close = ['up @ 7', '1', 'rough']", "below = [['up'], ['down']]\nfrom = 9"]
    {
        assert!(judged(check).is_err(), "{check}");
    }
}

#[test]
fn a_paired_interval_is_that_of_the_differences() {
    let [a, b] = [[1.0, 2.0, 6.0], [0.0, 0.0, 3.0]].map(|runs| Value::of_runs(&runs.map(Some)).unwrap());
    // The differences 1, 2, 3 have a deviation of 1, and t is 4.3027 at two degrees of freedom.
    let gap = a.minus(&b);
    assert!(gap.mean == 2.0 && (gap.half.unwrap() - 4.3027 / 3f64.sqrt()).abs() < 1e-4, "{gap:?}");
    assert!(a.over(&a).is_some_and(|ratio| ratio.mean == 1.0 && ratio.half.unwrap() < 1e-12));
}

#[test]
fn single_runs_keep_their_own_ratios_and_move_along_the_line_to_an_anchor() {
    let [a, b] = [[2.0, 5.0, 6.0], [1.0, 2.0, 3.0]].map(|runs| Value::of_runs(&runs.map(Some)).unwrap());
    assert_eq!(a.over(&b).unwrap().draws, [2.0, 2.5, 2.0]);
    assert_eq!(Value::mean_of([a.clone(), b.clone()].iter()).unwrap().draws, [1.5, 3.5, 4.5]);
    // The slope of a on b is 2.
    assert_eq!(a.given(&b, 3.0).unwrap().draws, [6.0, 7.0, 6.0]);
    assert!(a.unpaired().minus(&a).half.unwrap() > 7.0);
}

#[test]
fn the_two_class_bound_gives_the_papers_example() {
    let text = "kind = 'two-class-best'\ncontents = 0.2\nrequests = 0.8\ncatalog = 100\nat = [5, 50, 200]";
    let curve = toml::from_str::<Formula>(text).unwrap().curve();
    let percent: Vec<f64> = curve.points.iter().map(|(_, value)| (value.mean * 1e3).round() / 10.0).collect();
    assert_eq!(percent, [20.0, 87.5, 100.0]);
}
