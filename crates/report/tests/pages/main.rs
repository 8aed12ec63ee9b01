//! What the pages and their figures hold, read back from the files.

mod fixtures;
mod names;
mod requests;
mod runs;
mod size;
mod studies;
