//! From runs to means, intervals and paired differences.

use std::collections::{BTreeMap, BTreeSet};
use std::hash::Hash;

use cachewave_results::metrics::{LINK, Metric, NODE, OVERALL};
use cachewave_results::own_metrics::{self, Place};
use cachewave_results::{
    Details, Estimate, Estimates, LinkFigures, NodeFigures, Point, PointDetails, Results, Row, Run,
    warning_kind,
};
use indexmap::IndexMap;

use crate::own_figures::OwnFigures;
use crate::queue::RunId;
use crate::{Error, Job, precision};

/// Everything that a whole sweep gives.
pub struct Outcome {
    /// What results.json holds.
    pub results: Results,
    /// What details.json holds.
    pub details: Details,
    /// For each point, each overall metric's value in each replication.
    pub runs: Vec<IndexMap<String, Vec<Option<f64>>>>,
}

/// Each key's values of each metric, over the replications.
struct Columns<K>(IndexMap<K, Vec<Vec<f64>>>);

impl<K: Hash + Eq> Columns<K> {
    fn add(&mut self, rows: Vec<Row<K>>) {
        for Row(key, values) in rows {
            let columns = self.0.entry(key).or_insert_with(|| vec![Vec::new(); values.len()]);
            columns.iter_mut().zip(values).for_each(|(column, value)| column.extend(value));
        }
    }

    fn estimates(self, metrics: &[Metric]) -> impl Iterator<Item = (K, Estimates)> {
        let estimate =
            |(metric, values): (&Metric, Vec<f64>)| Some((metric.name.to_owned(), Estimate::of(&values)?));
        self.0
            .into_iter()
            .map(move |(key, columns)| (key, metrics.iter().zip(columns).filter_map(estimate).collect()))
    }
}

/// `ids` lists every point's replications, in order.
pub fn aggregate(
    job: &Job<'_>,
    ids: &[RunId],
    load: impl Fn(RunId) -> Result<Run, Error>,
) -> Result<Outcome, Error> {
    let mut details = Details { title: job.title(), notes: job.notes.clone(), ..Details::default() };
    let (mut points, mut runs) = (Vec::new(), Vec::new());
    for ids in ids.chunk_by(|a, b| a.0 == b.0) {
        let (mut point, more) = (Point::default(), details.points.push_mut(PointDetails::default()));
        let mut values: IndexMap<String, Vec<Option<f64>>> =
            OVERALL.iter().map(|metric| (metric.name.to_owned(), vec![None; ids.len()])).collect();
        let (mut nodes, mut links) = (Columns(IndexMap::new()), Columns(IndexMap::new()));
        let mut own = BTreeSet::<String>::new();
        let mut of_programs = OwnFigures::default();
        let mut latencies = BTreeMap::<u64, u64>::new();
        let mut doubts = IndexMap::<String, (String, usize)>::new();
        for (replication, &id) in ids.iter().enumerate() {
            let mut run = load(id)?;
            of_programs.add(&mut run);
            own.extend(own_metrics::among(run.metrics.iter().map(|(name, _)| name)).cloned());
            for (name, value) in run.metrics {
                values.entry(name).or_insert_with(|| vec![None; ids.len()])[replication] = Some(value);
            }
            nodes.add(run.nodes);
            links.add(run.links);
            run.latencies.into_iter().for_each(|(edge, count)| *latencies.entry(edge).or_default() += count);
            more.first_run = more.first_run.take().or(run.details);
            for warning in run.warnings {
                doubts.entry(warning_kind(&warning)).or_insert((warning, 0)).1 += 1;
            }
        }
        more.latencies = latencies.into_iter().collect();
        of_programs.fill_in_counts(&mut values);
        values.retain(|_, values| values.iter().any(Option::is_some));
        values.sort_by_key(|name, _| Place::of(name, |name| own.contains(name)));
        let defined = |values: &[Option<f64>]| values.iter().flatten().copied().collect::<Vec<f64>>();
        point.params = job.sweep.params(points.len());
        point.metrics = values
            .iter()
            .filter_map(|(name, values)| Some((name.clone(), Estimate::of(&defined(values))?)))
            .collect();
        point.nodes = nodes.estimates(NODE).map(|(name, metrics)| NodeFigures::new(name, metrics)).collect();
        point.nodes.iter_mut().for_each(|node| of_programs.add_to(node));
        point.series = of_programs.series();
        point.links = links.estimates(LINK).map(|(ends, metrics)| LinkFigures::new(ends, metrics)).collect();
        // One run in hundreds looks unsettled by chance.
        let common = doubts.into_values().filter(|(_, count)| 10 * count >= ids.len());
        let counted = |(warning, count): (String, usize)| {
            if ids.len() > 1 { format!("{warning} (in {count} of {} runs)", ids.len()) } else { warning }
        };
        point.warnings = common.map(counted).collect();
        if let Some(asked) = &job.precision {
            let watched = values.get(&asked.metric).map(|values| defined(values)).unwrap_or_default();
            point.warnings.extend(precision::warning(asked, &watched, ids.len()));
        }
        points.push(point);
        runs.push(values);
    }
    for (index, (point, &baseline)) in
        points.iter_mut().zip(&job.baselines).enumerate().filter(|(index, (_, baseline))| index != *baseline)
    {
        let difference = |(name, own): (&String, &Vec<Option<f64>>)| {
            let pairs = own.iter().zip(runs[baseline].get(name)?);
            let differences: Vec<f64> =
                pairs.filter_map(|(own, theirs)| Some((*own)? - (*theirs)?)).collect();
            Some((name.clone(), Estimate::of(&differences)?))
        };
        (point.baseline, point.differences) =
            (Some(baseline), runs[index].iter().filter_map(difference).collect());
    }
    Ok(Outcome { results: Results::new(points), details, runs })
}
