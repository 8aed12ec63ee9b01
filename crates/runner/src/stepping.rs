//! The first run of a job, made a step at a time.

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use cachewave_engine::{Directory, Observer, RunError, Step, Stepper};
use cachewave_world::ProgramTable;

use crate::job::{sort_metrics, streamed};
use crate::publish::Origin;
use crate::{Decorate, Error, FirstWorlds, Job, Published};

/// The scenario's observers. The run has them, and they are asked once more when it is over.
#[derive(Clone)]
struct Shared(Rc<RefCell<Vec<Box<dyn Observer>>>>);

impl Observer for Shared {
    fn step(&mut self, step: &Step, names: &Directory<'_>) {
        self.0.borrow_mut().iter_mut().for_each(|observer| observer.step(step, names));
    }

    fn metrics(&self) -> Vec<(String, f64)> {
        self.0.borrow().iter().flat_map(|observer| observer.metrics()).collect()
    }
}

/// A job of one run, which is under way.
pub struct Stepping<'a> {
    job: Job<'a>,
    run: Stepper,
    observers: Shared,
    streamed: Vec<PathBuf>,
    /// Whether a policy relies on knowing what every cache will be asked for.
    foresees: bool,
    is_steered: bool,
    /// Why it cannot go on.
    failure: Option<Error>,
}

impl<'a> Stepping<'a> {
    /// Starts the run, with the controller `driver` to act as and a further `watcher`.
    pub fn start(
        (job, mut worlds): (Job<'a>, FirstWorlds),
        driver: ProgramTable,
        watcher: Box<dyn Observer>,
    ) -> Result<Self, Error> {
        let (world, observers) = job.world_and_observers(worlds.take(0), (0, 0))?;
        let (observers, streamed) = (Shared(Rc::new(RefCell::new(observers))), streamed(&world));
        let foresees = world.caches.groups.iter().any(|group| group.needs_future);
        let run = Stepper::driven_by(driver, world, vec![Box::new(observers.clone()), watcher]);
        let run = run.map_err(|error| job.failure((0, 0), &error))?;
        Ok(Self { job, run, observers, streamed, foresees, is_steered: false, failure: None })
    }

    /// The run, to look at.
    pub fn run(&self) -> &Stepper {
        &self.run
    }

    /// Lets `act` read the run or move it on. It is handed a pulse that heeds interruptions, after which the run can go on.
    pub fn follow<T>(
        &mut self,
        act: impl FnOnce(&mut Stepper, &mut dyn FnMut(Option<f64>) -> bool) -> Result<T, RunError>,
    ) -> Result<T, Error> {
        self.failure.clone().map_or(Ok(()), Err)?;
        let parts = &self.job.parts;
        parts.run_here(|| act(&mut self.run, &mut |_| !parts.is_interrupted())).map_err(|cause| {
            let error = self.job.failure((0, 0), &cause);
            self.failure = (cause != RunError::Interrupted).then(|| error.clone());
            error
        })
    }

    /// Lets `act` change the run, which then is no longer the one that its scenario describes.
    pub fn steer<T>(&mut self, act: impl FnOnce(&mut Stepper) -> Result<T, RunError>) -> Result<T, Error> {
        if self.foresees {
            return Err(Error::BadInput(format!(
                "{}: cache.eviction: this policy needs the future, which is unknown once the run is steered",
                self.job.document.file()
            )));
        }
        self.is_steered = true;
        self.follow(|run, _| act(run))
    }

    /// Ends the run where it stands, and writes its results into the folder `out`.
    pub fn publish(self, out: &Path, decorate: Decorate<'_>) -> Result<Published, Error> {
        let Self { job, run, observers, streamed, is_steered, failure, .. } = self;
        failure.map_or(Ok(()), Err)?;
        job.confirm_unchanged(&streamed)?;
        let mut run = run.finish().map_err(|error| job.failure((0, 0), &error))?;
        sort_metrics(&mut run, &observers.0.borrow());
        job.publish(Origin::Made { run: Box::new(run), is_steered }, out, &Default::default(), decorate)
    }

    /// Says whether the results may go into `out`, while the run can still be published elsewhere.
    pub fn check_place(out: &Path) -> Result<(), Error> {
        crate::Folder::check(out, &crate::Holding::Whole(None))
    }
}
