//! Reading runs.csv back.

use std::collections::HashMap;
use std::path::Path;

use indexmap::IndexMap;

/// The file's name.
pub const RUNS_TABLE: &str = "runs.csv";

/// The column after the swept keys and before the metrics.
pub const REPLICATION: &str = "replication";

/// Each metric's value in each run of a result folder.
pub struct RunsTable {
    /// By point and column, a value for each row.
    points: HashMap<usize, IndexMap<String, Vec<Option<f64>>>>,
}

impl RunsTable {
    /// Reads the table in `folder`.
    pub fn read(folder: &Path) -> Result<Self, csv::Error> {
        let mut reader = csv::Reader::from_path(folder.join(RUNS_TABLE))?;
        let header = reader.headers()?.clone();
        let mut points = HashMap::<usize, IndexMap<String, Vec<Option<f64>>>>::new();
        for row in reader.records() {
            let row = row?;
            let Some(point) = row.get(0).and_then(|cell| cell.parse().ok()) else { continue };
            let columns = points.entry(point).or_default();
            for (name, cell) in header.iter().zip(&row).skip_while(|(name, _)| *name != REPLICATION) {
                columns.entry(name.to_owned()).or_default().push(cell.parse().ok());
            }
        }
        Ok(Self { points })
    }

    /// The values of `metric` in the runs of `point`.
    pub fn column(&self, point: usize, metric: &str) -> Option<&[Option<f64>]> {
        self.points.get(&point)?.get(metric).map(Vec::as_slice)
    }

    /// The metrics that one run defines, if the table has that run.
    pub(crate) fn run(&self, point: usize, replication: u64) -> Option<Vec<(String, f64)>> {
        let row =
            self.column(point, REPLICATION)?.iter().position(|&number| number == Some(replication as f64))?;
        let metrics = self.points.get(&point)?.iter().filter(|(name, _)| *name != REPLICATION);
        Some(metrics.filter_map(|(name, values)| Some((name.clone(), values[row]?))).collect())
    }
}
