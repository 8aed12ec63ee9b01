//! Running a stored run again, to look closer. Runs are deterministic, so nothing is recorded beforehand.

use cachewave_engine::Observer;
use cachewave_flows::Curator;
use cachewave_results::{Details, Results, Showcase};

use crate::drift::Figures;
use crate::{Error, Job, Manifest, Outcome, Stored};

/// A replay for the report may always take this many events, or else a tenth of the sweep's.
const FREE_EVENTS: f64 = 200_000.0;
/// Setting up a larger world again would cost more than that.
const MOST_NODES: u32 = 50_000;

impl Job<'_> {
    /// Whether a replay is sure to give the figures that `manifest` belongs to.
    fn is_as_stored(&self, manifest: &Manifest) -> bool {
        manifest.has_current_rules() && !self.parts.may_have_changed()
    }

    /// Replays a run of the folder `stored` for `observer`. If it no longer gives the stored figures, it warns, and gives
    /// the warning.
    pub fn replay_stored(
        &self,
        stored: &Stored,
        manifest: &Manifest,
        point: usize,
        replication: u64,
        observer: &mut dyn Observer,
    ) -> Result<Option<String>, Error> {
        if self.is_as_stored(manifest) {
            return self.replay(point, replication, vec![observer], u64::MAX).map(|_| None);
        }
        let id = (point, replication);
        let warning = self.replay_and_compare(id, stored.figures(id), observer)?;
        Ok(warning.inspect(|warning| tracing::warn!("{warning}")))
    }

    /// Chooses the requests that the report of the folder `stored` shows, from the whole of its first run.
    pub fn renew_showcase(
        &self,
        stored: &Stored,
        manifest: &Manifest,
        results: &Results,
        details: &mut Details,
    ) -> Result<(), Error> {
        if !self.is_as_stored(manifest) {
            return self.compared_showcase(stored.figures((0, 0)), results, details);
        }
        details.showcase = self.showcase(results, details, u64::MAX)?;
        Ok(())
    }

    /// The same for results that other rules made. If the first run no longer gives its `stored` figures,
    /// the page says so too.
    pub(crate) fn compared_showcase(
        &self,
        stored: Option<Figures>,
        results: &Results,
        details: &mut Details,
    ) -> Result<(), Error> {
        // Another request may be the slowest now.
        let Some(mut curator) = curator(results, None) else { return Ok(()) };
        if let Some(warning) = self.replay_and_compare((0, 0), stored, &mut curator)? {
            tracing::warn!("{warning}");
            if !details.notes.contains(&warning) {
                details.notes.push(warning);
            }
        }
        details.showcase = curator.showcase(true);
        Ok(())
    }

    /// Requests to show in the report, from as much of the first run as can be replayed cheaply.
    pub(crate) fn cheap_showcase(&self, outcome: &Outcome) -> Result<Showcase, Error> {
        if self.nodes > MOST_NODES {
            return Ok(Showcase { among_first: Some(0), ..Showcase::default() });
        }
        let events = |point: usize| outcome.runs[point].get("events").into_iter().flatten().flatten();
        let budget = ((0..self.points()).flat_map(events).sum::<f64>() / 10.0).max(FREE_EVENTS);
        let reaches_end = events(0).next().is_some_and(|&first_run| first_run <= budget);
        self.showcase(
            &outcome.results,
            &outcome.details,
            if reaches_end { u64::MAX } else { FREE_EVENTS as u64 },
        )
    }

    /// A typical, the slowest and a failed request among the first `events` of point 0's first run.
    fn showcase(&self, results: &Results, details: &Details, events: u64) -> Result<Showcase, Error> {
        let Some(run) = details.points.first().and_then(|point| point.first_run.as_ref()) else {
            return Ok(Showcase::default());
        };
        let slowest = run.slowest.map(|(request, _)| request).filter(|_| events == u64::MAX);
        let Some(mut curator) = curator(results, slowest) else { return Ok(Showcase::default()) };
        let is_whole = self.replay(0, 0, vec![&mut curator], events)?;
        Ok(curator.showcase(is_whole))
    }
}

/// A curator for the first run of point 0, given the number of its `slowest` request if that is known.
fn curator(results: &Results, slowest: Option<u64>) -> Option<Curator> {
    let point = results.points.first()?;
    let has_failures = point.mean("satisfaction").is_some_and(|satisfaction| satisfaction < 1.0);
    Some(Curator::new(point.mean("latency_p50_s").unwrap_or(0.0), slowest, has_failures))
}
