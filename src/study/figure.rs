//! Putting a figure together: its series, its plot and its comparisons.

use cachewave_results::study::{self as results, Chart, Origin, Plot};

use super::curve::{Curve, Curves};
use super::experiment::Experiments;
use super::plan::{Figure, Selection, Source};
use super::{Error, Lack, claim, mistake, series};

pub fn all(figures: &[Figure], experiments: &Experiments<'_>) -> Result<Vec<results::Figure>, Error> {
    let mut curves = Curves::default();
    figures.iter().map(|figure| one(figure, experiments, &mut curves)).collect()
}

fn one(
    figure: &Figure,
    experiments: &Experiments<'_>,
    curves: &mut Curves,
) -> Result<results::Figure, Error> {
    curves.begin_figure(&figure.id, &figure.categories);
    let (mut drawn, mut folders) = (Vec::new(), Vec::new());
    for series in &figure.series {
        let (origin, prefix) = match series.source {
            Source::Formula(_) => (Origin::Formula, "formula "),
            Source::Published(_) => (Origin::Published, "published "),
            _ => (Origin::Simulated, ""),
        };
        for (place, name) in series.names.iter().enumerate() {
            let curve = series::make(series, place, figure, experiments, curves);
            match &curve {
                Err(Lack::Fault(error)) => return Err(error.clone()),
                Ok(curve) if !series.hidden && !curve.points.is_empty() => {
                    drawn.push(results::Series { name: name.clone(), origin, points: points(curve, figure) });
                }
                _ => {}
            }
            folders.extend(curve.iter().flat_map(|curve| curve.basis.folders.clone()));
            curves.insert(&format!("{prefix}{name}"), curve);
        }
    }
    let chart = (!drawn.is_empty()).then(|| Chart {
        x_label: figure.x_label.clone(),
        y_label: figure.y_label.clone(),
        x_log: figure.x_log,
        y_log: figure.y_log,
        categories: figure.categories.clone(),
        series: drawn,
    });
    let plot = match &figure.channels {
        Some(selection) => Some(channels(selection, experiments)?),
        None => chart.map(Plot::Chart),
    };
    let comparisons =
        figure.claims.iter().map(|one| claim::judge(one, curves)).collect::<Result<Vec<_>, _>>()?;
    folders.sort();
    folders.dedup();
    Ok(results::Figure {
        id: figure.id.clone(),
        title: figure.title.clone(),
        folders,
        plot,
        comparisons: comparisons.concat(),
    })
}

/// The points that the axes can show.
fn points(curve: &Curve, figure: &Figure) -> Vec<(f64, f64, Option<f64>)> {
    let placed =
        curve.points.iter().filter_map(|(x, y)| Some(((*x)?, y.mean, y.half.filter(|&half| half > 0.0))));
    placed.filter(|&(x, y, _)| (x > 0.0 || !figure.x_log) && (y > 0.0 || !figure.y_log)).collect()
}

fn channels(selection: &Selection, experiments: &Experiments<'_>) -> Result<Plot, Error> {
    let found =
        experiments.get(&selection.experiment).map_err(|_| mistake("a channel history is missing"))?;
    let run = found.first_run(series::only_point(found, selection, 0, 1)?)?;
    Ok(Plot::Channels { channels: run.channels, until_s: run.issuing_end_s, history: run.channel_history })
}
