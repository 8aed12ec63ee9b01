//! Which programs run on which nodes.

use std::panic::{AssertUnwindSafe, catch_unwind};

use cachewave_node::NodeId;
use cachewave_params::{Factory, Leaf, NamedPart, Problem, Registry};
use cachewave_program::host::cause_of;
use cachewave_program::{Instance, Setting, Site};
use cachewave_scenario::{CountOr, NodeSet};
use cachewave_workload::Catalog;

use crate::error::{Built, refuse};
use crate::selection::Selector;
use crate::{Connectivity, World};

/// The key of a `[[programs]]` table that is no parameter of its program.
pub const NODES_KEY: &str = "nodes";

/// A packet names its workload or its table of programs in one byte.
const MOST_APPLICATIONS: usize = 256;

/// The programs and controllers, by name.
pub type Programs = Registry<(), Instance>;

/// A `[[programs]]` table whose program has been looked up.
pub(crate) struct Planned {
    kind: String,
    nodes: Option<NodeSet>,
    make: Factory<(), Instance>,
}

/// One `[[programs]]` table in a world.
pub struct ProgramTable {
    /// The program's name.
    pub kind: String,
    /// The nodes that it runs on or hears, in order.
    pub nodes: Vec<u32>,
    /// Makes an instance.
    pub make: Box<dyn FnMut() -> Result<Instance, String>>,
}

impl Planned {
    /// Checks `part`, and fills in its defaults.
    pub(crate) fn new(part: &mut NamedPart, programs: &Programs) -> Result<Self, Problem> {
        let given = part.parameters.shift_remove(NODES_KEY);
        let nodes =
            given.as_ref().map(NodeSet::read).transpose().map_err(|cause| Problem::new(NODES_KEY, cause))?;
        let make = programs.resolve(part)?;
        part.parameters.extend(given.map(|nodes| (NODES_KEY.to_owned(), nodes)));
        Ok(Self { kind: part.kind.clone(), nodes, make })
    }

    pub(crate) fn place(&self, index: usize, selector: &Selector<'_>) -> Built<ProgramTable> {
        let nodes = match &self.nodes {
            Some(set) => selector.select(&format!("programs.{index}.{NODES_KEY}"), set)?,
            None => (0..selector.names.count()).collect(),
        };
        let make = self.make.clone();
        Ok(ProgramTable { kind: self.kind.clone(), nodes, make: Box::new(move || make(&())) })
    }
}

impl ProgramTable {
    /// An instance, or why there is none, to follow the program's name in a sentence.
    pub fn instance(&mut self) -> Result<Instance, String> {
        catch_unwind(AssertUnwindSafe(&mut self.make)).unwrap_or_else(|unwound| Err(cause_of(&*unwound)))
    }
}

impl Site for World {
    fn nodes(&self) -> u32 {
        self.layout.names.count()
    }

    fn node_name(&self, node: u32) -> String {
        self.layout.names.get(node).into_owned()
    }

    fn find_node(&self, name: &str) -> Result<u32, String> {
        self.layout.names.require(name)
    }

    fn catalogs(&self) -> &[Catalog] {
        &self.catalogs
    }
}

impl World {
    /// Lets each program check the scenario, and refuses a run with programs that might never end.
    pub(crate) fn check_programs(&mut self) -> Built<()> {
        if self.programs.is_empty() {
            return Ok(());
        }
        if self.groups.len() + self.programs.len() > MOST_APPLICATIONS {
            return refuse(
                "programs",
                format!("these and the workloads are over the limit of {MOST_APPLICATIONS} tables"),
            );
        }
        self.check_end_without_users()?;
        for index in 0..self.programs.len() {
            let instance = self.programs[index].instance();
            let ProgramTable { kind, nodes, .. } = &self.programs[index];
            let can_meet = |a: u32, b: u32| {
                self.graph.edges(NodeId(a)).iter().any(|edge| edge.peer.0 == b)
                    || self.medium.as_ref().is_some_and(|medium| !matches!(medium.reach, Connectivity::Graph))
            };
            let check = |instance: Instance| {
                catch_unwind(AssertUnwindSafe(|| instance.check(&Setting::new(self, nodes, &can_meet))))
                    .map_err(|unwound| cause_of(&*unwound))?
                    .map_err(|cause| format!("cannot run here: {cause}"))
            };
            instance
                .and_then(check)
                .or_else(|cause| refuse(format!("programs.{index}"), format!("`{kind}` {cause}")))?;
        }
        Ok(())
    }

    /// Programs need not ask for anything, so only time is sure to end such a run.
    fn check_end_without_users(&self) -> Built<()> {
        let run = &self.scenario.run;
        if self.groups.iter().any(|group| !group.consumers.is_empty()) {
            Ok(())
        } else if run.duration.is_none() && (self.trace_end.is_none() || run.requests.is_some()) {
            refuse("run", "with programs and no consumers, a count may never be reached; give `run.duration`")
        } else if matches!(run.warmup, CountOr::Count(1..)) {
            refuse("run.warmup", "with programs and no consumers, a count may never be reached; give a time")
        } else {
            Ok(())
        }
    }
}
