//! From a claim and the series to rows of verdicts.

use cachewave_results::study::{Comparison, Verdict};

use super::check::{self, Check, Finding, Tolerance};
use super::curve::{Basis, Curve, Curves, Point};
use super::plan::Claim;
use super::value::Value;
use super::{Error, Lack};

const ONE_RUN: &str = "Rests on one run, with no interval.";
const OPEN: &str = "It is too close for these runs to decide.";
const OTHER_SETTING: &str = "A level from another setting says nothing about the paper's.";

/// One statement about two values.
struct Test {
    finding: Finding,
    /// How near it is to failing, to choose which of several is shown.
    strain: f64,
    text: String,
}

/// What becomes one comparison.
#[derive(Default)]
struct Row {
    /// Which of the claim's rows it is, and what the paper has there.
    part: Option<(String, String)>,
    /// `None` if nothing was tested.
    finding: Option<Finding>,
    ours: String,
}

impl Row {
    /// The worst of `tests` decides, and is the one shown.
    fn of(tests: Vec<Test>) -> Self {
        let count = |finding| tests.iter().filter(|test| test.finding == finding).count();
        let worst = tests.iter().max_by(|a, b| a.finding.cmp(&b.finding).then(a.strain.total_cmp(&b.strain)));
        let Some(worst) = worst else { return Self::default() };
        let lead = match (tests.len(), count(Finding::Holds), count(Finding::Fails)) {
            (1, ..) => String::new(),
            (all, holds, _) if holds == all => format!("all {all} checks hold; weakest: "),
            (all, holds, fails) => format!("of {all} checks, {holds} hold and {fails} fail; worst: "),
        };
        Self { part: None, finding: Some(worst.finding), ours: lead + &worst.text }
    }
}

/// One side of a test: what it is called, and its value.
type Side<'a> = (String, &'a Value);

struct Judge<'a> {
    claim: &'a Claim,
    curves: &'a Curves,
    /// Of all the series used so far.
    basis: Basis,
    /// Of the first, in which all are shown.
    unit: Option<&'static str>,
}

/// The rows of `claim`, and what they rest on.
pub fn judge(claim: &Claim, curves: &Curves) -> Result<(Vec<Comparison>, Basis), Error> {
    let mut judge = Judge { claim, curves, basis: Basis::default(), unit: None };
    match judge.rows() {
        Ok(rows) => Ok((rows.into_iter().map(|row| judge.comparison(row)).collect(), judge.basis)),
        Err(Lack::Unavailable(reason)) => Ok((
            vec![Comparison {
                what: claim.what.clone(),
                paper: claim.paper.clone(),
                ours: "no value".to_owned(),
                verdict: Verdict::CannotBeCompared,
                reason,
            }],
            Basis::default(),
        )),
        Err(Lack::Fault(error)) => Err(error),
    }
}

impl Judge<'_> {
    fn comparison(&self, row: Row) -> Comparison {
        let claim = self.claim;
        let known =
            row.part.as_ref().and_then(|(label, _)| claim.remarks.get(label)).or(claim.remark.as_ref());
        let known = known.map(String::as_str);
        let (verdict, reason) = match row.finding {
            None => (Verdict::CannotBeCompared, known),
            Some(_) if self.basis.departs && self.basis.has_level => {
                (Verdict::CannotBeCompared, Some(OTHER_SETTING))
            }
            Some(Finding::Holds) => (Verdict::Agrees, None),
            Some(Finding::Open) => (Verdict::CannotBeCompared, Some(OPEN)),
            // What is known of a difference is known for the paper's setting.
            Some(Finding::Fails) => (Verdict::Differs, known.filter(|_| !self.basis.departs)),
        };
        let reason: Vec<&str> =
            reason.into_iter().chain(self.basis.caveats.iter().map(String::as_str)).collect();
        let (what, paper) = row.part.map_or_else(
            || (claim.what.clone(), claim.paper.clone()),
            |(label, paper)| (format!("{}: {label}", claim.what), paper),
        );
        Comparison { what, paper, ours: row.ours, verdict, reason: reason.join(" ") }
    }

    /// The expression's points within the claim's range, of which there must be `fewest`.
    fn curve(&mut self, expression: &str, fewest: usize) -> Result<Curve, Lack> {
        let mut curve = self.curves.evaluate(expression)?;
        let range = self.claim.from.unwrap_or(f64::MIN)..=self.claim.to.unwrap_or(f64::MAX);
        curve.points.retain(|(x, _)| x.is_none_or(|x| range.contains(&x)));
        if curve.points.len() < fewest {
            return Err(curve.lacks(expression));
        }
        if curve.points.iter().any(|(_, value)| value.half.is_none()) {
            curve.basis.caveats.push(ONE_RUN.to_owned());
        }
        self.basis.add(&curve.basis);
        if expression.parse::<f64>().is_err() {
            self.unit.get_or_insert(curve.unit);
        }
        Ok(curve)
    }

    fn rows(&mut self) -> Result<Vec<Row>, Lack> {
        let mut tests = Vec::new();
        match &self.claim.check {
            Check::Close(ours, theirs, tolerance) => {
                tests = self.pointwise(ours, theirs, |judge, a, b| judge.close(a, b, *tolerance))?;
            }
            Check::Drawn(ours, theirs, tolerance) => {
                tests = self.pointwise(ours, theirs, |judge, a, b| {
                    let text = format!("{} {}", judge.against(&a, &b), judge.spread(a.1, b.1));
                    Test {
                        finding: check::drawn(a.1, b.1, *tolerance),
                        strain: relative(a.1, b.1).abs(),
                        text,
                    }
                })?;
            }
            Check::Meets(ours, theirs) => {
                tests = self.pointwise(ours, theirs, |judge, a, b| judge.order(a, b, check::meets))?;
            }
            Check::Overlap(ours, theirs) => tests.push(self.overlap(ours, theirs)?),
            Check::Below(lows, highs) => {
                for (low, high) in lows.iter().flat_map(|low| highs.iter().map(move |high| (low, high))) {
                    tests.extend(self.pointwise(low, high, |judge, a, b| judge.order(a, b, check::below))?);
                }
            }
            Check::Rises(names) | Check::Falls(names) => {
                for name in names {
                    tests.extend(self.monotone(name, matches!(self.claim.check, Check::Falls(_)))?);
                }
            }
            Check::Flat(names) => {
                for name in names {
                    let points = self.curve(name, 2)?.points;
                    let against_first = |point| {
                        self.close(self.side(name, point), self.side(name, &points[0]), Tolerance::Printed)
                    };
                    tests.extend(points[1..].iter().map(against_first));
                }
            }
            Check::Humped(names) => {
                for name in names {
                    tests.extend(self.peak(name, None)?);
                }
            }
            Check::Peak(name, x) => tests = self.peak(name, Some(*x))?,
            Check::Values(name) => return self.values(name, false),
            Check::DrawnValues(name) => return self.values(name, true),
            Check::Pairs(name) => return self.pairs(name, true),
            Check::UnpairedPairs(name) => return self.pairs(name, false),
            Check::Shown(names) => return Ok(vec![self.shown(names)?]),
        }
        Ok(vec![Row::of(tests)])
    }

    fn pointwise(
        &mut self,
        left: &str,
        right: &str,
        test: impl Fn(&Self, Side<'_>, Side<'_>) -> Test,
    ) -> Result<Vec<Test>, Lack> {
        let (own, theirs) = (self.curve(left, 1)?, self.curve(right, 1)?);
        let matched = own.matched(&theirs);
        if matched.is_empty() {
            return Err(own.lacks(&format!("{left} against {right}")));
        }
        Ok(matched
            .into_iter()
            .map(|(x, a, b)| test(self, (self.name(left, x), a), (self.name(right, None), b)))
            .collect())
    }

    fn monotone(&mut self, name: &str, falls: bool) -> Result<Vec<Test>, Lack> {
        let mut points = self.curve(name, 2)?.points;
        if falls {
            points.reverse();
        }
        let test = |low, high, rule| self.order(self.side(name, low), self.side(name, high), rule);
        let steps = points.windows(2).map(|pair| test(&pair[0], &pair[1], check::not_above));
        // A step that passes shows nothing, so it is not counted as a check that holds.
        let wrong_way = steps.filter(|step| step.finding == Finding::Fails);
        Ok(wrong_way.chain([test(&points[0], &points[points.len() - 1], check::below)]).collect())
    }

    fn peak(&mut self, name: &str, at: Option<f64>) -> Result<Vec<Test>, Lack> {
        let curve = self.curve(name, 3)?;
        let (first, inner, last) = (
            &curve.points[0],
            &curve.points[1..curve.points.len() - 1],
            &curve.points[curve.points.len() - 1],
        );
        let peak = match at {
            Some(_) => inner.iter().find(|(x, _)| *x == at),
            None => inner.iter().max_by(|a, b| a.1.mean.total_cmp(&b.1.mean)),
        };
        let peak = peak.ok_or_else(|| curve.lacks(&self.name(name, at)))?;
        let test = |other, rule| self.order(self.side(name, other), self.side(name, peak), rule);
        let rivals = inner.iter().filter(|(x, _)| at.is_some() && *x != at);
        let ends = [test(first, check::below), test(last, check::below)];
        Ok(rivals.map(|rival| test(rival, check::no_higher)).chain(ends).collect())
    }

    fn overlap(&mut self, ours: &str, theirs: &str) -> Result<Test, Lack> {
        let (gaps, reference) = (self.curve(&format!("{ours} - {theirs}"), 1)?, self.curve(theirs, 1)?);
        let sum = |curve: &Curve| curve.points.iter().map(|(_, value)| value.mean.abs()).sum::<f64>();
        let (percent, allowed) = (100.0 * sum(&gaps) / sum(&reference), Tolerance::Printed.percent());
        // Noise alone makes gaps, so only what lies beyond the intervals counts against the claim.
        let beyond = gaps.points.iter().map(|(_, gap)| (gap.mean.abs() - gap.half.unwrap_or(0.0)).max(0.0));
        let finding = match 100.0 * beyond.sum::<f64>() / sum(&reference) {
            _ if percent <= allowed => Finding::Holds,
            certain if certain > allowed => Finding::Fails,
            _ => Finding::Open,
        };
        let text = format!("the gaps add up to {percent:.1}% of the whole (tolerance {allowed}%)");
        Ok(Test { finding, strain: percent, text })
    }

    /// Each point's label, with our value and the published one.
    fn published(&mut self, name: &str) -> Result<Vec<(String, Value, Value)>, Lack> {
        let (ours, theirs) = (self.curve(name, 1)?, self.curve(&format!("published {name}"), 1)?);
        let matched = ours.matched(&theirs);
        if matched.len() < theirs.points.len() {
            return Err(ours.lacks(name));
        }
        let label = |x: Option<f64>| x.map(|x| self.curves.label(x)).unwrap_or_default();
        Ok(matched.into_iter().map(|(x, ours, theirs)| (label(x), ours.clone(), theirs.clone())).collect())
    }

    fn values(&mut self, name: &str, is_drawn: bool) -> Result<Vec<Row>, Lack> {
        let points = self.published(name)?;
        let row = |(label, ours, theirs): (String, Value, Value)| {
            let (finding, detail) = match is_drawn {
                true => (check::drawn(&ours, &theirs, Tolerance::Printed), self.spread(&ours, &theirs)),
                false => (
                    check::close(&ours, &theirs, Tolerance::Printed),
                    gap(&ours, &theirs, Tolerance::Printed),
                ),
            };
            Row {
                part: Some((label, self.text(&theirs))),
                finding: Some(finding),
                ours: format!("{} {detail}", self.text(&ours)),
            }
        };
        Ok(points.into_iter().map(row).collect())
    }

    fn pairs(&mut self, name: &str, are_paired: bool) -> Result<Vec<Row>, Lack> {
        let points = self.published(name)?;
        let mut rows = Vec::new();
        for (place, (first, a, published_a)) in points.iter().enumerate() {
            for (second, b, published_b) in &points[place + 1..] {
                let ours = if are_paired { a.minus(b) } else { a.unpaired().minus(b) };
                let theirs = published_a.minus(published_b);
                let finding = match theirs.mean {
                    _ if !are_paired => check::meets(&ours, &theirs),
                    0.0 => check::close(a, b, Tolerance::Exact),
                    ..0.0 => check::below(a, b),
                    _ => check::below(b, a),
                };
                let part = Some((format!("{first} less {second}"), self.signed(&theirs)));
                rows.push(Row { part, finding: Some(finding), ours: self.signed(&ours) });
            }
        }
        Ok(rows)
    }

    fn shown(&mut self, names: &[String]) -> Result<Row, Lack> {
        let mut parts = Vec::new();
        for name in names {
            let curve = self.curve(name, 1)?;
            let text = |(x, value): &Point| format!("{} {}", self.name(name, *x), value.text(curve.unit));
            parts.extend(curve.points.iter().map(text));
        }
        Ok(Row { ours: parts.join("; "), ..Row::default() })
    }

    fn close(&self, ours: Side<'_>, theirs: Side<'_>, tolerance: Tolerance) -> Test {
        Test {
            finding: check::close(ours.1, theirs.1, tolerance),
            strain: relative(ours.1, theirs.1).abs(),
            text: format!("{} {}", self.against(&ours, &theirs), gap(ours.1, theirs.1, tolerance)),
        }
    }

    fn order(&self, low: Side<'_>, high: Side<'_>, rule: fn(&Value, &Value) -> Finding) -> Test {
        Test {
            finding: rule(low.1, high.1),
            strain: relative(low.1, high.1),
            text: format!("{} (difference {})", self.against(&low, &high), self.signed(&low.1.minus(high.1))),
        }
    }

    fn side<'v>(&self, name: &str, (x, value): &'v Point) -> Side<'v> {
        (self.name(name, *x), value)
    }

    /// How an expression is called before its value. A number needs no name.
    fn name(&self, expression: &str, x: Option<f64>) -> String {
        let name = if expression.parse::<f64>().is_ok() { "" } else { expression };
        let place = x.map(|x| format!(" at {}", self.curves.label(x))).unwrap_or_default();
        let name = format!("{}{place}", name.replace(" @ ", " at ").replace(':', " "));
        if name.is_empty() { name } else { format!("{}:", name.trim()) }
    }

    fn against(&self, left: &Side<'_>, right: &Side<'_>) -> String {
        let text = |(name, value): &Side<'_>| format!("{name} {}", self.text(value)).trim().to_owned();
        format!("{} against {}", text(left), text(right))
    }

    fn text(&self, value: &Value) -> String {
        let text = value.text(self.unit.unwrap_or_default());
        let (number, unit) = text.split_at(text.find(' ').unwrap_or(text.len()));
        // The paper's 0.15 is not 0.1500.
        let is_padded = value.half == Some(0.0) && number.contains('.');
        format!(
            "{}{unit}",
            if is_padded { number.trim_end_matches('0').trim_end_matches('.') } else { number }
        )
    }

    /// Where the paper's value lies among our single runs.
    fn spread(&self, ours: &Value, theirs: &Value) -> String {
        let end = |pick: fn(f64, f64) -> f64| ours.draws.iter().copied().reduce(pick).unwrap_or(ours.mean);
        let [least, most] = [end(f64::min), end(f64::max)].map(|end| self.text(&Value::new(end, None)));
        let reaching = ours.draws.iter().filter(|&&draw| draw >= theirs.mean).count();
        format!(
            "({:+.1}%; {} single runs give {least} to {most}, and {reaching} reach the paper's value)",
            100.0 * relative(ours, theirs),
            ours.draws.len()
        )
    }

    fn signed(&self, value: &Value) -> String {
        format!("{}{}", if value.mean > 0.0 { "+" } else { "" }, self.text(value))
    }
}

fn relative(ours: &Value, theirs: &Value) -> f64 {
    (ours.mean - theirs.mean) / theirs.mean.abs().max(f64::MIN_POSITIVE)
}

fn gap(ours: &Value, theirs: &Value, tolerance: Tolerance) -> String {
    let percent =
        if theirs.mean == 0.0 { String::new() } else { format!("{:+.1}%, ", 100.0 * relative(ours, theirs)) };
    // Within the tolerance is not the same as within chance, and the reader should see which it is.
    let difference = ours.minus(theirs);
    let is_real = difference.half.is_some_and(|half| half > 0.0 && difference.mean.abs() > half);
    let beyond = if is_real { "outside our interval, " } else { "" };
    format!("({percent}{beyond}tolerance {}%)", tolerance.percent())
}
