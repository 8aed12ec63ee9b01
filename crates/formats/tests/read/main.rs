//! The readers as a caller sees them: files in, values or refusals out.

mod contacts;
mod detection;
mod graph_writers;
mod layouts;
mod limits;
mod maps;
mod positions;
mod public_data;
mod requests;
mod support;
mod text;
mod topology;
mod tracks;
