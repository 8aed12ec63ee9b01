//! Tells what kind of file a path holds, and in which format.

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use hashbrown::HashSet;

use crate::error::{found, listed, suggestion};
use crate::table::{Layout, Separator, is_time, looks};
use crate::text::Head;
use crate::{InputError, foreign, map, movement, requests, topology};

/// A kind of file with its format. It parses from, and displays as, the format's name.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Detected {
    /// A network map.
    Topology(topology::Format),
    /// A request trace.
    Requests(requests::Format),
    /// Contacts or positions.
    Movement(movement::Format),
    /// Streets.
    Map(map::Format),
}

impl Detected {
    /// Every format with its name, which is also how a scenario spells it.
    pub const ALL: [(&'static str, Self); 47] = [
        ("graphml", Self::Topology(topology::Format::Graphml)),
        ("gml", Self::Topology(topology::Format::Gml)),
        ("ndnsim", Self::Topology(topology::Format::Ndnsim)),
        ("rocketfuel-cch", Self::Topology(topology::Format::RocketfuelCch)),
        ("rocketfuel-latencies", Self::Topology(topology::Format::RocketfuelLatencies)),
        ("rocketfuel-weights", Self::Topology(topology::Format::RocketfuelWeights)),
        ("mini-ndn", Self::Topology(topology::Format::MiniNdn)),
        ("brite", Self::Topology(topology::Format::Brite)),
        ("edge-list", Self::Topology(topology::Format::EdgeList)),
        ("node-link", Self::Topology(topology::Format::NodeLink)),
        ("gexf", Self::Topology(topology::Format::Gexf)),
        ("pajek", Self::Topology(topology::Format::Pajek)),
        ("adjacency-list", Self::Topology(topology::Format::AdjacencyList)),
        ("caida", Self::Topology(topology::Format::Caida)),
        ("ned", Self::Topology(topology::Format::Ned)),
        ("csv", Self::Requests(requests::Format::Csv)),
        ("id-list", Self::Requests(requests::Format::IdList)),
        ("umass", Self::Requests(requests::Format::Umass)),
        ("oracle-general", Self::Requests(requests::Format::OracleGeneral)),
        ("web-log", Self::Requests(requests::Format::WebLog)),
        ("squid", Self::Requests(requests::Format::Squid)),
        ("meta-kv", Self::Requests(requests::Format::MetaKv)),
        ("meta-cdn", Self::Requests(requests::Format::MetaCdn)),
        ("twitter", Self::Requests(requests::Format::Twitter)),
        ("msr", Self::Requests(requests::Format::Msr)),
        ("wikipedia", Self::Requests(requests::Format::Wikipedia)),
        ("lrb", Self::Requests(requests::Format::Lrb)),
        ("movielens", Self::Requests(requests::Format::Movielens)),
        ("one-events", Self::Movement(movement::Format::OneEvents)),
        ("sociopatterns", Self::Movement(movement::Format::Sociopatterns)),
        ("intervals", Self::Movement(movement::Format::Intervals)),
        ("cabspotting", Self::Movement(movement::Format::Cabspotting)),
        ("position-csv", Self::Movement(movement::Format::PositionCsv)),
        ("one-movement", Self::Movement(movement::Format::OneMovement)),
        ("ns2", Self::Movement(movement::Format::Ns2)),
        ("sumo-fcd", Self::Movement(movement::Format::SumoFcd)),
        ("durations", Self::Movement(movement::Format::Durations)),
        ("sightings", Self::Movement(movement::Format::Sightings)),
        ("gpx", Self::Movement(movement::Format::Gpx)),
        ("geolife", Self::Movement(movement::Format::Geolife)),
        ("t-drive", Self::Movement(movement::Format::TDrive)),
        ("rome-taxis", Self::Movement(movement::Format::RomeTaxis)),
        ("bonnmotion", Self::Movement(movement::Format::Bonnmotion)),
        ("osm", Self::Map(map::Format::Osm)),
        ("osm-pbf", Self::Map(map::Format::OsmPbf)),
        ("sumo-net", Self::Map(map::Format::SumoNet)),
        ("wkt", Self::Map(map::Format::Wkt)),
    ];

    /// The format's name.
    pub fn name(self) -> &'static str {
        Self::ALL.iter().find(|(_, format)| *format == self).expect("every format is listed").0
    }

    /// `topology`, `requests`, `contacts`, `positions` or `map`.
    pub fn kind(self) -> &'static str {
        match self {
            Self::Topology(_) => "topology",
            Self::Requests(_) => "requests",
            Self::Movement(format) if format.has_contacts() => "contacts",
            Self::Movement(_) => "positions",
            Self::Map(_) => "map",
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
    readings(path).map(|(format, _)| format)
}

/// The same, with the other formats that the file may be in.
pub fn readings(path: &Path) -> Result<(Detected, Vec<Detected>), InputError> {
    let only = |format| Ok((format, Vec::new()));
    if path.is_dir() {
        return only(Detected::Movement(movement::format_in(path)?));
    }
    if map::is_binary(path)? {
        return only(Detected::Map(map::Format::OsmPbf));
    }
    if requests::is_binary(path)? {
        return only(Detected::Requests(requests::Format::OracleGeneral));
    }
    let head = Head::read(path)?;
    if let Some(format) = marked(&head)? {
        return only(format);
    }
    let is_request_header = |row: &[String]| requests::is_header(row, &requests::Columns::default());
    let layout = Layout::sniff(&head, |row| {
        movement::is_header(row) || topology::is_header(row) || is_request_header(row)
    });
    let told = match &layout.header {
        _ if head.is_markup() => None,
        _ if layout.width == 1 => of_list(&head, &layout).map(|format| (format, Vec::new())),
        Some(header) => by_header(&head, &layout, header).map(|format| (format, Vec::new())),
        None => by_values(&head, &layout)?,
    };
    told.ok_or_else(|| match &layout.header {
        Some(header) => layout.error(format!(
            "found a table with the columns {}, expected those of requests (`content`), links (`source`, `target`), \
             contacts (`start`, `end`) or positions (`x`, `y` or `lat`, `lon`); say which is which \
             with `columns` (`--columns` for inspect), such as {{ time = \"when\", content = \"what\" }}, or give `format`",
            listed(header.iter().map(String::as_str))
        )),
        None => head.error(found(head.first(), "a topology, a request trace, contacts, positions or a map in a known format; `format` decides")),
    })
}

/// The format of a file that bears marks no other format has.
fn marked(head: &Head) -> Result<Option<Detected>, InputError> {
    foreign::refuse(head)?;
    if let Some(format) = map::marked_format(head) {
        return Ok(Some(Detected::Map(format)));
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
        _ if head.is_markup() => {
            Err(head.error(found(head.first(), &format!("{expected} in a known format"))))
        }
        _ => Ok(()),
    }
}

const EDGES: Detected = Detected::Topology(topology::Format::EdgeList);
const REQUESTS: Detected = Detected::Requests(requests::Format::Csv);

/// The format of a file in which no usual separator makes columns.
fn of_list(head: &Head, layout: &Layout) -> Option<Detected> {
    let prose = layout.separator == Separator::Blanks || layout.column(0).any(|cell| cell.contains(' '));
    let ids = (!prose || layout.header.is_some()).then_some(requests::Format::IdList);
    requests::suggested_format(head, layout).or(ids).map(Detected::Requests)
}

fn by_header(head: &Head, layout: &Layout, header: &[String]) -> Option<Detected> {
    match movement::table_format(head, layout) {
        _ if requests::has_sure_header(header) => Some(REQUESTS),
        Some(format) => Some(Detected::Movement(format)),
        None if topology::is_header(header) => Some(EDGES),
        None if requests::is_header(header, &requests::Columns::default()) => Some(REQUESTS),
        None => (layout.width <= 3 && ends_overlap(layout)).then_some(EDGES),
    }
}

/// The likeliest format of a table without a header, and the others that its values would fit.
fn by_values(head: &Head, layout: &Layout) -> Result<Option<(Detected, Vec<Detected>)>, InputError> {
    use movement::Format::{Intervals, Sightings, Sociopatterns};
    // No wide table that we know begins with a line of counts, as some programs' own formats do.
    if layout.width > 3 && layout.rows.first().is_some_and(|first| first.len() <= 2) {
        return Ok(None);
    }
    let moving = movement::table_format(head, layout);
    if let (None | Some(Intervals), Some(format)) = (moving, requests::suggested_format(head, layout)) {
        return Ok(Some((Detected::Requests(format), moving.map(Detected::Movement).into_iter().collect())));
    }
    let timed = layout.width <= 4 && requests::is_time_column(layout, 0) && !ends_overlap(layout);
    let may_be_links = layout.mostly(|row| row.len() == 2 || (row.len() == 3 && is_time(&row[2])));
    let may_be_linked_numbers = may_be_links
        && layout.column(0).chain(layout.column(1)).all(looks::whole)
        && !layout.has_unix_times(0);
    // The published contact traces are separated by blanks, so a table with commas may as well be requests.
    let published = matches!(layout.separator, Separator::Blanks | Separator::Char(b'\t'));
    let may_have_sizes = layout.width == 3
        && requests::is_time_column(layout, 0)
        && layout.column(2).collect::<HashSet<_>>().len() > 2
        && requests::follows(layout, 1, 2);
    let beside = |format, fits: bool| Vec::from_iter(fits.then_some(format));
    Ok(match moving {
        Some(format @ (Intervals | Sociopatterns)) if timed && !published => {
            let format = Detected::Movement(format);
            return Err(layout.error(format!(
                "the table has no header, and may be {} (\"{format}\") or requests (\"{REQUESTS}\"); `format` decides",
                format.kind()
            )));
        }
        Some(Intervals) => Some((Detected::Movement(Intervals), beside(REQUESTS, timed))),
        Some(Sociopatterns) => {
            // A few times that happen to be multiples of 20 s show little.
            let is_slight = layout.width == 3 && layout.column(0).collect::<HashSet<_>>().len() < 8;
            let others = [
                beside(EDGES, is_slight && may_be_linked_numbers),
                beside(REQUESTS, is_slight || may_have_sizes),
            ];
            Some((Detected::Movement(Sociopatterns), others.concat()))
        }
        Some(Sightings) => Some((Detected::Movement(Sightings), vec![REQUESTS, EDGES])),
        Some(format) => Some((Detected::Movement(format), Vec::new())),
        None if timed && layout.column(0).collect::<HashSet<_>>().len() > 1 => {
            Some((REQUESTS, beside(EDGES, may_be_linked_numbers)))
        }
        None => may_be_links.then(|| (EDGES, beside(REQUESTS, may_have_sizes))),
    })
}

/// Whether the first two columns draw on the same names, as the ends of links do and times and users do not.
fn ends_overlap(layout: &Layout) -> bool {
    let [a, b] = [0, 1].map(|column| layout.column(column).collect::<HashSet<_>>());
    let shared = a.intersection(&b).count();
    shared > 0 && 4 * (shared + 1) >= 3 * a.len()
}
