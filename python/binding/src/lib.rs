//! `cachewave._engine`: the simulator for Python. It converts and passes on, and holds no rule of the model.
//!
//! `commands` and `simulation` are the ways in, each through a `session`. `parts` lets the engine call Python classes, and
//! `handles` are what those are handed. What users read about all of it is in `_engine.pyi`.

mod commands;
mod errors;
mod handles;
mod log;
mod parts;
mod session;
mod simulation;
mod values;

#[pyo3::pymodule(gil_used = true)]
mod _engine {
    #[pymodule_export]
    use crate::commands::{Scenario, as_cell, command_line, run, summary, trace, version, work};
    #[pymodule_export]
    use crate::handles::{
        Around, Cache, Choice, Data, Interest, Nack, Network, Node, Setting, Takeover, View,
    };
    #[pymodule_export]
    use crate::parts::{Item, Passing, is_taken};
    #[pymodule_export]
    use crate::simulation::Stepper;
    #[pymodule_export]
    use crate::values::{Face, Name};
}
