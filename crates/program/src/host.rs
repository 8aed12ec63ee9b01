//! What the engine provides for programs.

use std::any::{Any, TypeId};
use std::fmt::Display;

use cachewave_cache::{ContentStore, Name};
use cachewave_node::{Face, NodeId};
use cachewave_scheduler::{Duration, Time};

use crate::{Ask, Blame, FaceInfo, Message, Neighbour, Random, Site, Vector};

/// How the values given for a metric make its figure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Measure {
    /// They are added up.
    Sum,
    /// They are added up, and divided by the measured time.
    PerSecond,
    /// They are averaged.
    Mean,
}

/// The hooks that every packet would call, and that are worth sparing.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs, reason = "each is the hook of the same name")]
pub enum Hook {
    Interest,
    Miss,
    Data,
    Stored,
    Evicted,
}

/// What a cache's weights are in the unit that programs see.
#[derive(Clone, Copy, Debug)]
pub struct Scale {
    /// The weight of one content, or of one byte.
    pub weight_of_one: f64,
    /// Whether it is of one byte.
    pub counts_bytes: bool,
}

/// The run, as the program whose hook is being called may see and change it. No method calls a program back. Names have
/// been checked against the catalogs, and nodes against their number.
#[allow(missing_docs, reason = "each method is described at the method of `Node` that calls it")]
pub trait Host {
    fn now(&self) -> Time;
    /// The default of `hook` has been called for the type `implementor`, which therefore has no hook of its own. That
    /// may be the program, or another that it wraps.
    fn left_as_it_is(&mut self, implementor: TypeId, hook: Hook);
    fn site(&self) -> &dyn Site;
    fn random(&mut self) -> &mut Random;
    /// `None` cancels it.
    fn set_timer(&mut self, token: u64, time: Option<Time>);

    fn is_measuring(&self) -> bool;
    fn measured_time(&self) -> Duration;
    fn measure(&mut self, at: Option<NodeId>, metric: &str, measure: Measure, value: f64);
    fn record(&mut self, series: &str, value: f64);
    fn note(&mut self, at: NodeId, text: &dyn Display);
    fn warn(&mut self, warning: &str);

    fn is_up(&self, at: NodeId) -> bool;
    fn position(&mut self, at: NodeId) -> Option<Vector>;
    fn velocity(&mut self, at: NodeId) -> Option<Vector>;

    fn neighbours(&self, at: NodeId) -> Vec<Neighbour>;
    fn face_to(&self, at: NodeId, neighbour: NodeId) -> Option<Face>;
    /// `None` unless `face` is one of the node's, and works.
    fn face(&self, at: NodeId, face: Face) -> Option<FaceInfo>;
    /// Whether `face` works, or did until this instant, so that using it is no mistake.
    fn may_use(&self, at: NodeId, face: Face) -> bool;
    fn send(&mut self, at: NodeId, faces: &[Face], message: Message);
    fn broadcast(&mut self, at: NodeId, message: Message);
    fn push(&mut self, at: NodeId, face: Face, name: Name);
    fn ask(&mut self, at: NodeId, ask: Ask);
    fn discard_delayed(&mut self, at: NodeId, name: Name) -> usize;
    fn waiting(&self, at: NodeId, name: Name) -> Vec<Option<Face>>;

    fn route(&self, at: NodeId, catalog: u8) -> Vec<Face>;
    /// `None` gives the route back to routing.
    fn set_route(&mut self, at: NodeId, catalog: u8, faces: Option<&[Face]>);
    fn produces(&self, at: NodeId, catalog: u8) -> bool;
    /// With the delay of its answers, or `None` to stop.
    fn set_serving(&mut self, at: NodeId, catalog: u8, delay: Option<Duration>);

    fn cache(&self, at: NodeId) -> Option<(&ContentStore, Scale)>;
    /// The node must have a cache.
    fn weight(&self, at: NodeId, name: Name) -> u64;
    fn store(&mut self, at: NodeId, name: Name);
    fn evict(&mut self, at: NodeId, name: Name) -> bool;
    fn set_pinned(&mut self, at: NodeId, name: Name, is_pinned: bool) -> bool;
    /// False if the pinned items would not fit.
    fn resize(&mut self, at: NodeId, weight: u64) -> bool;
}

/// What a program did that it must not, to follow its name in a sentence.
struct Misstep(String);

/// Ends the hook that is being called, and with it the run. `cause` follows the program's name in a sentence.
#[cold]
pub fn fail(cause: String) -> ! {
    if cfg!(panic = "unwind") {
        // Unlike a panic, this prints nothing, so the run's own error is all that the user sees.
        std::panic::resume_unwind(Box::new(Misstep(cause)))
    }
    panic!("a program {cause}")
}

/// Why a hook did not return, to follow the program's name in a sentence.
pub fn cause_of(unwound: &(dyn Any + Send)) -> String {
    if let Some(Misstep(cause)) = unwound.downcast_ref() {
        return cause.clone();
    }
    if let Some(Blame { part, cause, .. }) = unwound.downcast_ref() {
        return format!("called on {part}, which {cause}");
    }
    let text =
        unwound.downcast_ref::<String>().map(String::as_str).or_else(|| unwound.downcast_ref().copied());
    text.map_or_else(|| "panicked".to_owned(), |text| format!("panicked: {text}"))
}
