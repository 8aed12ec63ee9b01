//! Calling the engine from Python: the GIL, Ctrl-C, progress, warnings and worker processes.

use std::collections::HashMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, ThreadId};
use std::time::{Duration, Instant};

use cachewave::{App, Error};
use cachewave_results::Run;
use cachewave_runner::{Embedder, Parts, Placement, Progress};
use pyo3::exceptions::PyException;
use pyo3::prelude::*;
use pyo3::types::PyIterator;
use tracing::Dispatch;

use crate::{errors, log, parts};

/// How often Python gets a turn to handle signals and to show progress.
const TURN: Duration = Duration::from_millis(50);
/// How long an interrupted call waits for the engine. One that is reading a large file stops later, by itself.
const GRACE: Duration = Duration::from_millis(500);
/// That of a main thread.
const STACK_BYTES: usize = 8 << 20;

/// The engine's side of a `cachewave._host.Host`.
pub struct Session {
    host: Py<PyAny>,
    /// The only thread that calls parts, and that hears of signals.
    caller: ThreadId,
    build: String,
    command: Vec<String>,
    has_parts: bool,
    /// Whether a scenario has named one of them.
    uses_parts: Arc<AtomicBool>,
    log: Dispatch,
    is_interrupted: AtomicBool,
    state: Mutex<State>,
}

struct State {
    lines: Receiver<log::Line>,
    progress: Option<(f64, u64)>,
    last_turn: Instant,
    interruption: Option<PyErr>,
    /// What runs in other processes have raised, by the error that stands for it.
    failures: HashMap<String, PyErr>,
}

impl Session {
    /// A session for `host`, and the built-in parts together with the host's own.
    pub fn open(host: &Bound<'_, PyAny>) -> PyResult<(Arc<Self>, Parts)> {
        let (mut all, uses_parts) = (App::new().parts().clone(), Arc::default());
        let own: Vec<Bound<'_, PyAny>> = host.getattr("parts")?.extract()?;
        own.iter().try_for_each(|part| parts::register(&mut all, part, &uses_parts))?;
        let (sender, lines) = mpsc::channel();
        let state = State {
            lines,
            progress: None,
            last_turn: Instant::now(),
            interruption: None,
            failures: HashMap::new(),
        };
        let session = Arc::new(Self {
            host: host.clone().unbind(),
            caller: thread::current().id(),
            build: host.getattr("build")?.extract()?,
            command: host.getattr("command")?.extract()?,
            has_parts: !own.is_empty(),
            uses_parts,
            log: log::to(sender),
            is_interrupted: AtomicBool::new(false),
            state: Mutex::new(state),
        });
        all.embedder = Some(session.clone());
        Ok((session, all))
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Does `work` on this thread, without the GIL.
    pub fn call<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce() -> Result<T, Error> + Send,
    ) -> PyResult<T> {
        self.is_interrupted.store(false, Ordering::Relaxed);
        let result = py.detach(|| self.guard(work));
        self.settle(py, result)
    }

    /// The same, but on a thread of its own if no Python is called, so that Ctrl-C is heeded whatever the engine is doing.
    pub fn call_aside<T: Send + 'static>(
        self: &Arc<Self>,
        py: Python<'_>,
        work: impl FnOnce() -> Result<T, Error> + Send + 'static,
    ) -> PyResult<T> {
        if self.has_parts {
            return self.call(py, work);
        }
        let (session, (sender, receiver)) = (Arc::clone(self), mpsc::channel());
        thread::Builder::new()
            .stack_size(STACK_BYTES)
            .spawn(move || drop(sender.send(session.guard(work))))?;
        let result = py.detach(move || {
            loop {
                let is_last_wait = self.is_interrupted();
                match receiver.recv_timeout(if is_last_wait { GRACE } else { TURN }) {
                    Ok(result) => return result,
                    Err(RecvTimeoutError::Timeout) if !is_last_wait => {}
                    Err(error) => return Err(Error::Failed(error.to_string())),
                }
            }
        });
        self.settle(py, result)
    }

    fn guard<T>(&self, work: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
        let logged = || tracing::dispatcher::with_default(&self.log, work);
        catch_unwind(AssertUnwindSafe(logged)).unwrap_or_else(|unwound| Err(errors::crash(&*unwound)))
    }

    /// Passes on what is left to say, and turns an error into the exception that caused it.
    fn settle<T>(&self, py: Python<'_>, result: Result<T, Error>) -> PyResult<T> {
        let result = result.map_err(|error| {
            let elsewhere = self.state().failures.remove(&error.to_string());
            elsewhere.unwrap_or_else(|| errors::exception(py, error))
        });
        let interruption = self.state().interruption.take();
        interruption.map_or_else(|| self.tell_host(py), Err).and(result)
    }

    /// The exception of a part, after a call that has dealt with the run's error itself.
    pub fn unclaimed(&self) -> Option<PyErr> {
        errors::take()
            .or_else(|| self.state().failures.drain().min_by(|a, b| a.0.cmp(&b.0)).map(|(_, raised)| raised))
    }

    fn tell_host(&self, py: Python<'_>) -> PyResult<()> {
        let mut state = self.state();
        let (lines, progress): (Vec<_>, _) = (state.lines.try_iter().collect(), state.progress.take());
        drop(state);
        if lines.is_empty() && progress.is_none() {
            return Ok(());
        }
        self.host.call_method1(py, "hear", (lines, progress)).map(drop)
    }

    fn interrupt(&self, exception: PyErr) {
        self.state().interruption.get_or_insert(exception);
        self.is_interrupted.store(true, Ordering::Relaxed);
    }

    /// The next word from a worker: a run, or else the share that is done where that is known.
    fn next_word(words: &Py<PyIterator>) -> PyResult<Result<Run, Option<f64>>> {
        Python::attach(|py| {
            let word = words.call_method0(py, "__next__")?;
            match word.extract::<String>(py) {
                Ok(run) => serde_json::from_str(&run)
                    .map(Ok)
                    .map_err(|error| errors::RunError::new_err(error.to_string())),
                Err(_) => Ok(Err(word.extract(py)?)),
            }
        })
    }
}

impl Embedder for Session {
    fn build(&self) -> String {
        self.build.clone()
    }

    fn command(&self) -> Vec<String> {
        self.command.clone()
    }

    fn is_interrupted(&self) -> bool {
        if thread::current().id() == self.caller && self.state().last_turn.elapsed() >= TURN {
            if let Err(exception) = Python::attach(|py| py.check_signals().and_then(|()| self.tell_host(py)))
            {
                self.interrupt(exception);
            }
            self.state().last_turn = Instant::now();
        }
        self.is_interrupted.load(Ordering::Relaxed) || errors::is_raised()
    }

    fn has_own_parts(&self) -> bool {
        self.uses_parts.load(Ordering::Relaxed)
    }

    fn placement(&self) -> Placement {
        if !self.has_own_parts() {
            return Placement::Threads;
        }
        let has_workers = Python::attach(|py| self.host.call_method0(py, "has_workers")?.is_truthy(py));
        match has_workers.map_err(|exception| self.interrupt(exception)) {
            Ok(true) => Placement::Elsewhere,
            _ => Placement::OneThread,
        }
    }

    fn run_here(&self, run: &mut dyn FnMut()) {
        // Taking the GIL for each call of a part would cost more than the call. Python shares it out meanwhile.
        if self.has_own_parts() { Python::attach(|_| run()) } else { run() }
    }

    fn run_elsewhere(
        &self,
        order: &str,
        point: usize,
        replication: u64,
        heartbeat: &mut dyn FnMut(Option<f64>),
    ) -> Result<Run, Error> {
        let failed = format!("replication {replication} of point {point} failed, as told below");
        let mut follow = || {
            let words = Python::attach(|py| {
                self.host
                    .bind(py)
                    .call_method1("run", (order, point, replication))?
                    .try_iter()
                    .map(Bound::unbind)
            })?;
            while !self.is_interrupted() {
                match Self::next_word(&words)? {
                    Ok(run) => return Ok(Some(run)),
                    Err(None) => {}
                    Err(share) => heartbeat(share),
                }
            }
            Ok::<_, PyErr>(None)
        };
        match follow() {
            Ok(Some(run)) => return Ok(run),
            Ok(None) => {}
            Err(exception) if Python::attach(|py| exception.is_instance_of::<PyException>(py)) => {
                self.state().failures.insert(failed.clone(), exception);
            }
            Err(exception) => self.interrupt(exception),
        }
        Err(Error::Failed(failed))
    }
}

impl Progress for Session {
    fn update(&self, done: f64, total: u64) {
        self.state().progress = Some((done, total));
    }
}
