//! End-to-end tests, one file for each behaviour, linked as one program.

mod bad_input;
mod breakdown;
mod caching;
mod commands;
mod common;
mod contacts;
mod downloads;
mod encounter_rates;
mod export;
mod extending;
mod failures;
mod forwarding;
mod invariants;
mod links;
mod manual;
mod public_data;
mod released;
mod result_folders;
mod sampling;
mod saved_files;
mod spectrum;
mod studies;
mod sweeps;
mod tracing;
mod workloads;
