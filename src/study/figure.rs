//! Putting the figures together: their plots, their comparisons, and the trials of those that differ.

use cachewave_results::study::{self as results, Chart, Comparison, Origin, Plot, Verdict};

use super::cause::{self, Trial};
use super::change::{Change, View};
use super::curve::{Curve, Curves};
use super::experiment::Experiments;
use super::plan::{Claim, Figure, Plan, Selection, Source, Try};
use super::{Error, Lack, claim, mistake, series};

const NOT_TRIED: &str = "Causes are looked for only in full runs of the paper's setting.";

/// The study's figures, and after them those of each other reading.
pub fn all(plan: &Plan, experiments: &Experiments<'_>) -> Result<Vec<results::Figure>, Error> {
    let readings = plan.changes.iter().filter(|change| change.reading.is_some());
    let mut figures = Vec::new();
    for reading in [None].into_iter().chain(readings.map(Some)) {
        let maker = Maker { plan, experiments, reading };
        let mut curves = Curves::default();
        for (place, figure) in plan.figures.iter().enumerate() {
            let (drawn, folders) = add_series(figure, &maker.view(), experiments, &mut curves)?;
            if reading.is_none() || !figure.once {
                figures.push(maker.figure(place, drawn, folders, &curves)?);
            }
        }
    }
    Ok(figures)
}

/// Makes the series of `figure`, and gives those to draw, with the folders that all come from.
fn add_series(
    figure: &Figure,
    view: &View<'_>,
    experiments: &Experiments<'_>,
    curves: &mut Curves,
) -> Result<(Vec<results::Series>, Vec<String>), Error> {
    curves.begin_figure(&figure.id, &figure.categories);
    let (mut drawn, mut folders) = (Vec::new(), Vec::new());
    for series in &figure.series {
        let (origin, prefix) = match series.source {
            Source::Formula(_) => (Origin::Formula, "formula "),
            Source::Published(_) => (Origin::Published, "published "),
            _ => (Origin::Simulated, ""),
        };
        for (place, name) in series.names.iter().enumerate() {
            let curve = series::make((series, place), figure, view, experiments, curves);
            match &curve {
                // A trial runs only the points that its claims are about, so other series may fail.
                Err(Lack::Fault(error)) if view.0.iter().all(|change| change.reading.is_some()) => {
                    return Err(error.clone());
                }
                Ok(curve) if !series.hidden && !curve.points.is_empty() => {
                    drawn.push(results::Series { name: name.clone(), origin, points: points(curve, figure) });
                }
                _ => {}
            }
            folders.extend(curve.iter().flat_map(|curve| curve.basis.folders.clone()));
            curves.insert(&format!("{prefix}{name}"), curve);
        }
    }
    Ok((drawn, folders))
}

/// Makes the figures of one reading of the paper.
struct Maker<'a> {
    plan: &'a Plan,
    experiments: &'a Experiments<'a>,
    /// `None` is the first.
    reading: Option<&'a Change>,
}

impl<'a> Maker<'a> {
    fn view(&self) -> View<'a> {
        View(self.reading.into_iter().collect())
    }

    fn figure(
        &self,
        place: usize,
        drawn: Vec<results::Series>,
        mut folders: Vec<String>,
        curves: &Curves,
    ) -> Result<results::Figure, Error> {
        let figure = &self.plan.figures[place];
        let chart = (!drawn.is_empty()).then(|| Chart {
            x_label: figure.x_label.clone(),
            y_label: figure.y_label.clone(),
            x_log: figure.x_log,
            y_log: figure.y_log,
            categories: figure.categories.clone(),
            series: drawn,
        });
        let plot = match &figure.channels {
            Some(selection) => Some(channels(selection, self.experiments)?),
            None => chart.map(Plot::Chart),
        };
        let mut comparisons = Vec::new();
        for claim in &figure.claims {
            comparisons.extend(self.judge(place, claim, curves, &mut folders)?);
        }
        folders.sort();
        folders.dedup();
        let (id, title) = match self.reading {
            Some(Change { name, reading: Some(reading), .. }) => {
                (format!("{}-{name}", figure.id), format!("{}, {reading}", figure.title))
            }
            _ => (figure.id.clone(), figure.title.clone()),
        };
        Ok(results::Figure { id, title, folders, plot, comparisons })
    }

    /// The rows of a claim of the figure at `place`. The folders of its trials are added to `folders`.
    fn judge(
        &self,
        place: usize,
        claim: &Claim,
        curves: &Curves,
        folders: &mut Vec<String>,
    ) -> Result<Vec<Comparison>, Error> {
        let (mut rows, basis) = claim::judge(claim, curves)?;
        let can_try = self.experiments.has_trials && !basis.departs;
        let differs = |row: &Comparison| row.verdict == Verdict::Differs;
        let trials = if can_try && rows.iter().any(differs) {
            self.trials(place, claim, curves, folders)?
        } else {
            Vec::new()
        };
        for (number, row) in rows.iter_mut().enumerate().filter(|(_, row)| differs(row)) {
            let of_row = |(what, rows): &(String, Vec<Comparison>)| {
                Some(Trial { what: what.clone(), found: rows.get(number)?.clone() })
            };
            let own: Vec<Trial> = trials.iter().filter_map(of_row).collect();
            let cause = if can_try { cause::explain(&own) } else { NOT_TRIED.to_owned() };
            row.reason = format!("{cause} {}", row.reason).trim_end().to_owned();
        }
        Ok(rows)
    }

    /// What each trial of `claim` changes, and its rows.
    fn trials(
        &self,
        place: usize,
        claim: &Claim,
        curves: &Curves,
        folders: &mut Vec<String>,
    ) -> Result<Vec<(String, Vec<Comparison>)>, Error> {
        let mut trials = Vec::new();
        for suspect in &claim.tries {
            let (what, (rows, basis)) = match suspect {
                Try::Claim(other) => (other.what.clone(), claim::judge(other, curves)?),
                Try::Change(name) => {
                    let change = self.plan.changes.iter().find(|change| change.name == *name);
                    let change = change.ok_or_else(|| mistake(format!("there is no change `{name}`")))?;
                    // Under another reading, the trial of that reading is to leave it.
                    let (what, view) = match self.reading {
                        Some(reading) if reading.name == *name => {
                            (format!("it is not assumed that {}", change.what), View::default())
                        }
                        _ => (change.what.clone(), self.view().with(change)),
                    };
                    let mut changed = Curves::default();
                    for figure in &self.plan.figures[..=place] {
                        add_series(figure, &view, self.experiments, &mut changed)?;
                    }
                    (what, claim::judge(claim, &changed)?)
                }
            };
            // One that has no value rests on no folder, and shows nothing.
            if !basis.folders.is_empty() {
                folders.extend(basis.folders);
                trials.push((what, rows));
            }
        }
        Ok(trials)
    }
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
