//! Writing the steps of a replay in the formats of other tools.
//!
//! Every file is streamed. What is held in memory follows what is under way in the network, never
//! the length of the run.

mod addresses;
mod chrome;
mod filter;
mod jsonl;
mod ndnsim;
mod pcap;
mod table;
mod tlv;

use std::fs::{self, File};
use std::io::{self, BufWriter};
use std::path::{Path, PathBuf};

use cachewave_engine::{Directory, Happening, Observer, Step};
use cachewave_scheduler::Duration;

pub use filter::Filter;

/// A format that flows can be written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// One JSON object for each step.
    JsonLines,
    /// Chrome's trace events, which Perfetto reads.
    Chrome,
    /// NDN packets in Ethernet frames.
    Pcap,
    /// The tables of ndnSIM's four tracers.
    NdnSim,
}

impl Format {
    /// Every format.
    pub const ALL: [Self; 4] = [Self::JsonLines, Self::Chrome, Self::Pcap, Self::NdnSim];

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::JsonLines => "jsonl",
            Self::Chrome => "chrome",
            Self::Pcap => "pcap",
            Self::NdnSim => "ndnsim",
        }
    }
}

/// A file that could not be written.
#[derive(Debug)]
pub struct Failure {
    /// Which.
    pub path: PathBuf,
    /// Why.
    pub error: io::Error,
}

type Out = BufWriter<File>;

/// A step, with what is needed to judge and to name it.
struct Seen<'a> {
    step: &'a Step,
    names: &'a Directory<'a>,
    filter: &'a Filter,
    /// Whether its name and its request pass the filter, whatever its time and node.
    is_of_chosen_flow: bool,
}

impl Seen<'_> {
    /// Whether it passes the whole filter.
    fn is_chosen(&self) -> bool {
        self.is_of_chosen_flow && self.filter.has_time(self.step.time) && self.filter.has_node(self.step.node)
    }
}

/// Writes one file. It sees every step before the filter's end, as spans and pending Interests may
/// begin outside the filter.
trait Writer {
    fn step(&mut self, seen: &Seen<'_>) -> io::Result<()>;

    /// Writes what it has held back, and flushes. `is_cut` if the run went on beyond the filter's end.
    fn finish(&mut self, is_cut: bool) -> io::Result<()>;

    /// Whether it sees the steps that only tables need.
    fn keeps_accounts(&self) -> bool {
        false
    }
}

/// Writes the steps of a replay into the files of some formats.
pub struct Exporter {
    files: Vec<(PathBuf, Box<dyn Writer>)>,
    filter: Filter,
    failure: Option<Failure>,
    has_matched: bool,
    is_past_end: bool,
}

impl Exporter {
    /// Creates `folder` and the files of `formats` in it. ndnSIM's tables average over `period`.
    ///
    /// # Panics
    /// If `period` is zero.
    pub fn create(
        folder: &Path,
        formats: &[Format],
        filter: Filter,
        period: Duration,
    ) -> Result<Self, Failure> {
        fs::create_dir_all(folder).map_err(|error| Failure { path: folder.to_owned(), error })?;
        let periods = ndnsim::Periods::new(&filter, period);
        let mut all =
            Self { files: Vec::new(), filter, failure: None, has_matched: false, is_past_end: false };
        for format in Format::ALL.into_iter().filter(|format| formats.contains(format)) {
            match format {
                Format::JsonLines => all.add(folder.join("steps.jsonl"), |out| Ok(jsonl::Lines(out)))?,
                Format::Chrome => all.add(folder.join("trace.json"), chrome::Trace::new)?,
                Format::Pcap => {
                    all.add(folder.join("packets.pcap"), pcap::Capture::new)?;
                    all.add(folder.join("addresses.txt"), addresses::Table::new)?;
                }
                Format::NdnSim => {
                    all.add(folder.join("app-delays-trace.txt"), ndnsim::Delays::new)?;
                    all.add(folder.join("cs-trace.txt"), |out| ndnsim::Lookups::new(out, periods))?;
                    all.add(folder.join("rate-trace.txt"), |out| ndnsim::Rates::new(out, periods))?;
                    all.add(folder.join("drop-trace.txt"), |out| ndnsim::Drops::new(out, periods))?;
                }
            }
        }
        Ok(all)
    }

    fn add<W: Writer + 'static>(
        &mut self,
        path: PathBuf,
        begin: impl FnOnce(Out) -> io::Result<W>,
    ) -> Result<(), Failure> {
        match File::create(&path).map(BufWriter::new).and_then(begin) {
            Ok(writer) => self.files.push((path, Box::new(writer))),
            Err(error) => return Err(Failure { path, error }),
        }
        Ok(())
    }

    /// Whether any step has passed the filter.
    pub fn has_matched(&self) -> bool {
        self.has_matched
    }

    /// Completes the files after the replay, or gives the first failure during it.
    pub fn finish(self) -> Result<(), Failure> {
        self.failure.map_or(Ok(()), Err)?;
        self.files.into_iter().try_for_each(|(path, mut writer)| {
            writer.finish(self.is_past_end).map_err(|error| Failure { path, error })
        })
    }
}

impl Observer for Exporter {
    fn step(&mut self, step: &Step, names: &Directory<'_>) {
        self.is_past_end |= step.time >= self.filter.until;
        if self.has_seen_enough() {
            return;
        }
        let seen =
            Seen { step, names, filter: &self.filter, is_of_chosen_flow: self.filter.has_flow(step, names) };
        self.has_matched |= seen.is_chosen();
        let is_account = matches!(step.event, Happening::Accounted(_));
        self.failure =
            self.files.iter_mut().filter(|(_, writer)| !is_account || writer.keeps_accounts()).find_map(
                |(path, writer)| writer.step(&seen).err().map(|error| Failure { path: path.clone(), error }),
            );
    }

    fn has_seen_enough(&self) -> bool {
        self.is_past_end || self.failure.is_some()
    }

    fn keeps_accounts(&self) -> bool {
        self.files.iter().any(|(_, writer)| writer.keeps_accounts())
    }
}
