//! Making a series from its source.

use cachewave_results::label;
use cachewave_results::metrics::{Metric, NODE, OVERALL};
use serde_json::Value as Json;

use super::change::View;
use super::curve::{Basis, Curve, Curves, Point};
use super::experiment::{Experiments, Finished};
use super::plan::{Figure, Selection, Series, Source};
use super::value::Value;
use super::{Error, Lack, mistake, reruns};

/// The curve for the name at `place` in the series' names.
pub fn make(
    (series, place): (&Series, usize),
    figure: &Figure,
    view: &View<'_>,
    experiments: &Experiments<'_>,
    curves: &Curves,
) -> Result<Curve, Lack> {
    let selection = match &series.source {
        Source::Sweep(selection) | Source::Nodes(selection) => selection,
        Source::NodeDraws(selection) | Source::Holdings(selection) => selection,
        Source::Trace { experiment, statistic } => {
            let found = experiments.get(experiment)?;
            return Ok(Curve { basis: found.basis.clone(), ..statistic.of(found)? });
        }
        Source::Formula(formula) => return Ok(formula.curve()),
        Source::Published(values) => {
            let basis = Basis { has_level: true, ..Basis::default() };
            return Ok(Curve { basis, ..Curve::exact((0..).map(f64::from).zip(values.iter().copied())) });
        }
        Source::Derived(expression) => return curves.evaluate(expression),
        Source::Mean(expression) => {
            let curve = curves.evaluate(expression)?;
            let mean = Value::mean_of(curve.points.iter().map(|(_, value)| value))
                .ok_or_else(|| curve.lacks(expression))?;
            return Ok(Curve { points: vec![(None, mean)], ..curve });
        }
        Source::Given { series, anchor, value } => {
            let (curve, anchors) = (curves.evaluate(series)?, curves.evaluate(anchor)?);
            let given = |(x, own, anchor): (_, &Value, &Value)| Some((x, own.given(anchor, *value)?));
            return Ok(Curve {
                points: curve.matched(&anchors).into_iter().filter_map(given).collect(),
                ..curve
            });
        }
    };
    let found = experiments.get(&view.experiment(&selection.experiment)?)?;
    let metric = view.metric(&selection.metric);
    let only = || only_point(found, selection, place, series.names.len());
    let (points, unit) = match &series.source {
        Source::Nodes(_) => (nodes(found, only()?, metric), unit(NODE, metric)?),
        Source::NodeDraws(_) => {
            (reruns::node_draws(found, only()?, metric, experiments.parts)?, unit(NODE, metric)?)
        }
        Source::Holdings(_) => (reruns::holdings(found, only()?, experiments.parts)?, "share"),
        _ => {
            let chosen = chosen(found, selection, place, series.names.len())?;
            (sweep(found, selection, metric, &chosen, figure)?, unit(OVERALL, metric)?)
        }
    };
    Ok(Curve { points, unit, basis: found.basis.clone() })
}

fn unit(metrics: &[Metric], name: &str) -> Result<&'static str, Error> {
    let metric = metrics.iter().find(|metric| metric.name == name);
    metric.map(|metric| metric.unit).ok_or_else(|| mistake(format!("there is no metric `{name}`")))
}

fn swept<'a>(found: &'a Finished, point: usize, key: &str) -> Result<&'a Json, Error> {
    found.results.points[point].params.get(key).ok_or_else(|| mistake(format!("`{key}` is not swept")))
}

/// The points that `selection` picks for the series at `place` among `count`.
fn chosen(found: &Finished, selection: &Selection, place: usize, count: usize) -> Result<Vec<usize>, Error> {
    let all = 0..found.results.points.len();
    let mut wanted: Vec<(&String, &Json)> = selection.fixed.iter().collect();
    let mut values = Vec::new();
    if let Some(key) = &selection.by {
        for point in all.clone() {
            let value = swept(found, point, key)?;
            values.extend((!values.contains(&value)).then_some(value));
        }
        wanted.extend(values.get(place).map(|value| (key, *value)));
    }
    if values.len().max(1) != count {
        return Err(mistake(format!("{count} names are given for {} series", values.len().max(1))));
    }
    let mut points: Vec<usize> = all.collect();
    for (key, value) in wanted {
        points
            .retain(|&point| swept(found, point, key).is_ok_and(|own| own == value || own["kind"] == *value));
    }
    if points.is_empty() {
        return Err(mistake(format!("no point of `{}` has {:?}", selection.experiment, selection.fixed)));
    }
    Ok(points)
}

pub fn only_point(
    found: &Finished,
    selection: &Selection,
    place: usize,
    count: usize,
) -> Result<usize, Error> {
    match chosen(found, selection, place, count)?[..] {
        [point] => Ok(point),
        _ => Err(mistake(format!("several points of `{}` have {:?}", selection.experiment, selection.fixed))),
    }
}

/// The first number in a swept value, such as 10 in "10 GB".
fn number(value: &Json) -> Option<f64> {
    let text = label(value);
    let mut numbers = text.split(|c: char| !c.is_ascii_digit() && c != '.');
    value.as_f64().or_else(|| numbers.find_map(|part| part.parse().ok()))
}

fn sweep(
    found: &Finished,
    selection: &Selection,
    metric: &str,
    chosen: &[usize],
    figure: &Figure,
) -> Result<Vec<Point>, Error> {
    let (mut points, mut places) = (Vec::new(), Vec::new());
    for (place, &point) in chosen.iter().enumerate() {
        let given = selection.x.as_ref().map(|key| swept(found, point, key)).transpose()?;
        if places.contains(&given) {
            return Err(mistake(format!("a swept key of `{}` is left free", selection.experiment)));
        }
        places.push(given);
        let x = match given {
            None => None,
            Some(_) if !figure.categories.is_empty() => Some(place as f64),
            Some(given) => match selection.x_as.get(place).copied().or_else(|| number(given)) {
                None => continue,
                x => x,
            },
        };
        points.extend(found.value(point, metric).map(|value| (x, value)));
    }
    Ok(points)
}

fn nodes(found: &Finished, point: usize, metric: &str) -> Vec<Point> {
    let estimates = found.results.points[point].nodes.iter().map(|node| node.metrics.get(metric));
    let placed = (0..).map(f64::from).zip(estimates);
    placed.filter_map(|(x, found)| Some((Some(x), Value::new(found?.mean, found?.ci95)))).collect()
}
