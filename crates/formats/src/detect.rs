//! Tells what kind of file a path holds, and in which format.

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use hashbrown::HashSet;

use crate::error::{found, listed, suggestion};
use crate::table::{Layout, Separator, is_time};
use crate::text::Head;
use crate::{InputError, movement, requests, topology};

/// A kind of file with its format. It parses from, and displays as, the format's name.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Detected {
    /// A network map.
    Topology(topology::Format),
    /// A request trace.
    Requests(requests::Format),
    /// Contacts or positions.
    Movement(movement::Format),
}

impl Detected {
    /// Every format with its name, which is also how a scenario spells it.
    pub const ALL: [(&'static str, Self); 21] = [
        ("graphml", Self::Topology(topology::Format::Graphml)),
        ("gml", Self::Topology(topology::Format::Gml)),
        ("ndnsim", Self::Topology(topology::Format::Ndnsim)),
        ("rocketfuel-cch", Self::Topology(topology::Format::RocketfuelCch)),
        ("rocketfuel-latencies", Self::Topology(topology::Format::RocketfuelLatencies)),
        ("rocketfuel-weights", Self::Topology(topology::Format::RocketfuelWeights)),
        ("mini-ndn", Self::Topology(topology::Format::MiniNdn)),
        ("brite", Self::Topology(topology::Format::Brite)),
        ("edge-list", Self::Topology(topology::Format::EdgeList)),
        ("csv", Self::Requests(requests::Format::Csv)),
        ("id-list", Self::Requests(requests::Format::IdList)),
        ("umass", Self::Requests(requests::Format::Umass)),
        ("oracle-general", Self::Requests(requests::Format::OracleGeneral)),
        ("one-events", Self::Movement(movement::Format::OneEvents)),
        ("sociopatterns", Self::Movement(movement::Format::Sociopatterns)),
        ("intervals", Self::Movement(movement::Format::Intervals)),
        ("cabspotting", Self::Movement(movement::Format::Cabspotting)),
        ("position-csv", Self::Movement(movement::Format::PositionCsv)),
        ("one-movement", Self::Movement(movement::Format::OneMovement)),
        ("ns2", Self::Movement(movement::Format::Ns2)),
        ("sumo-fcd", Self::Movement(movement::Format::SumoFcd)),
    ];

    /// The format's name.
    pub fn name(self) -> &'static str {
        Self::ALL.iter().find(|(_, format)| *format == self).expect("every format is listed").0
    }

    /// `topology`, `requests`, `contacts` or `positions`.
    pub fn kind(self) -> &'static str {
        use movement::Format::{Intervals, OneEvents, Sociopatterns};
        match self {
            Self::Topology(_) => "topology",
            Self::Requests(_) => "requests",
            Self::Movement(OneEvents | Sociopatterns | Intervals) => "contacts",
            Self::Movement(_) => "positions",
        }
    }
}

impl fmt::Display for Detected {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl FromStr for Detected {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let names = Self::ALL.map(|(name, _)| name);
        let wanted = if text.eq_ignore_ascii_case("tsv") { "csv" } else { text };
        let known = Self::ALL.iter().find(|(name, _)| name.eq_ignore_ascii_case(wanted));
        known
            .map(|&(_, format)| format)
            .ok_or_else(|| found(text, &format!("one of {}", names.join(", "))) + &suggestion(text, names))
    }
}

/// Tells a file's kind and format from its first lines. Only reading it shows that the rest is sound.
pub fn detect(path: &Path) -> Result<Detected, InputError> {
    if path.is_dir() {
        return movement::check_folder(path).map(|()| Detected::Movement(movement::Format::Cabspotting));
    }
    if requests::is_binary(path)? {
        return Ok(Detected::Requests(requests::Format::OracleGeneral));
    }
    let head = Head::read(path)?;
    if let Some(format) = marked(&head)? {
        return Ok(format);
    }
    let is_request_header = |row: &[String]| requests::is_header(row, &requests::Columns::default());
    let layout = Layout::sniff(&head, |row| {
        movement::is_header(row) || topology::is_header(row) || is_request_header(row)
    });
    let candidates = if head.first().starts_with(['<', '{']) { Vec::new() } else { candidates(&layout) };
    match (&candidates[..], &layout.header) {
        (&[format], _) => Ok(format),
        ([], Some(header)) => Err(layout.error(format!(
            "found a table with the columns {}, expected those of requests (`content`), links (`source`, `target`), \
             contacts (`start`, `end`) or positions (`x`, `y` or `lat`, `lon`); `format` and `columns` decide",
            listed(header.iter().map(String::as_str))
        ))),
        ([], None) => Err(head.error(found(head.first(), "a topology, a request trace, contacts or positions in a known format; `format` decides"))),
        (formats, _) => {
            let readings: Vec<String> = formats.iter().map(|format| format!("{} (\"{format}\")", format.kind())).collect();
            Err(layout.error(format!("the table has no header, and may be {}; `format` decides", readings.join(" or "))))
        }
    }
}

/// The format of a file that bears marks no other format has.
fn marked(head: &Head) -> Result<Option<Detected>, InputError> {
    if head.mostly(|text| text.starts_with("set val(")) {
        return Err(head.error(
            "found the parameters of an ns-2 scenario, expected its movements (the `.ns_movements` file)",
        ));
    }
    let trace = movement::marked_format(head)
        .map(Detected::Movement)
        .or_else(|| requests::marked_format(head).map(Detected::Requests));
    if trace.is_some() { Ok(trace) } else { Ok(topology::marked_format(head)?.map(Detected::Topology)) }
}

/// Refuses a file that is plainly of another kind, before a lenient reader of tables makes something of it.
pub(crate) fn refuse_other_kind(head: &Head, expected: &str) -> Result<(), InputError> {
    match marked(head)? {
        Some(other) => {
            Err(head.error(format!("found {} in the format \"{other}\", expected {expected}", other.kind())))
        }
        _ if head.first().starts_with(['<', '{']) => {
            Err(head.error(found(head.first(), &format!("{expected} in a known format"))))
        }
        _ => Ok(()),
    }
}

/// The formats that a plain table may be in.
fn candidates(layout: &Layout) -> Vec<Detected> {
    const EDGES: Detected = Detected::Topology(topology::Format::EdgeList);
    const REQUESTS: Detected = Detected::Requests(requests::Format::Csv);
    if layout.width == 1 {
        let prose = layout.separator == Separator::Blanks || layout.column(0).any(|cell| cell.contains(' '));
        let ids = !prose || layout.header.is_some();
        return ids.then_some(Detected::Requests(requests::Format::IdList)).into_iter().collect();
    }
    if topology::is_networkx(layout) {
        return vec![EDGES];
    }
    let moving = movement::table_format(layout);
    if let Some(header) = &layout.header {
        let format = match moving {
            _ if requests::has_sure_header(header) => Some(REQUESTS),
            _ if topology::is_header(header) && moving.is_none() => Some(EDGES),
            Some(format) => Some(Detected::Movement(format)),
            None if requests::is_header(header, &requests::Columns::default()) => Some(REQUESTS),
            None => (layout.width <= 3 && ends_overlap(layout)).then_some(EDGES),
        };
        return format.into_iter().collect();
    }
    let timed = layout.width <= 4 && requests::is_time_column(layout, 0) && !ends_overlap(layout);
    // The published contact traces are separated by blanks, so a table with commas may as well be requests.
    let published = matches!(layout.separator, Separator::Blanks | Separator::Char(b'\t'));
    match moving {
        Some(format) if timed && !published && format != movement::Format::Cabspotting => {
            vec![Detected::Movement(format), REQUESTS]
        }
        Some(format) => vec![Detected::Movement(format)],
        None if timed && layout.column(0).collect::<HashSet<_>>().len() > 1 => vec![REQUESTS],
        None if layout
            .mostly(|row| row.len() == 2 || (row.len() == 3 && (is_time(&row[2]) || row[2] == "{}"))) =>
        {
            vec![EDGES]
        }
        None => Vec::new(),
    }
}

/// Whether the first two columns draw on the same names, as the ends of links do and times and users do not.
fn ends_overlap(layout: &Layout) -> bool {
    let [a, b] = [0, 1].map(|column| layout.column(column).collect::<HashSet<_>>());
    let shared = a.intersection(&b).count();
    shared > 0 && 4 * (shared + 1) >= 3 * a.len()
}
