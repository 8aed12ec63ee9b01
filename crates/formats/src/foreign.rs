//! Formats that are known and not read. Each is refused by its name, before a lenient reader makes something of it.

use crate::table::{Layout, Separator, looks, loose_value};
use crate::text::Head;
use crate::topology::{has_dicts, is_adjacency_list};
use crate::{InputError, xml};

/// What a file is, what to do about it, and how to tell.
type Foreign = (&'static str, &'static str, fn(&Head) -> bool);

const AS_GRAPH: &str = "save it as GraphML, GML or an edge list";
const AS_TRACK: &str = "save it as GPX, or as a table with the header `time,node,lat,lon`";
const AS_TABLE: &str = "save it as a table with the header `time,user,content,size`";

#[rustfmt::skip]
const FOREIGN: &[Foreign] = &[
    ("the parameters of an ns-2 scenario", "give its movements, the `.ns_movements` file", |head| head.mostly(|text| text.starts_with("set val("))),
    ("the parameters of a BonnMotion scenario", "give its `.movements` file", |head| head.first().starts_with("model=") && has_line(head, "nn=")),
    ("a Mininet-WiFi topology, with stations", "give the nodes `topology.positions` and a [radio]", is_mininet_wifi),
    ("a Graphviz DOT graph", AS_GRAPH, is_dot),
    ("a LEDA graph", AS_GRAPH, |head| head.first() == "LEDA.GRAPH"),
    ("a DIMACS graph", AS_GRAPH, |head| ["p edge ", "p max ", "p sp ", "p col "].iter().any(|start| has_line(head, start))),
    ("a graph6 or sparse6 graph", AS_GRAPH, |head| head.first().starts_with(">>graph6<<") || head.first().starts_with(">>sparse6<<")),
    ("a GDF graph", AS_GRAPH, |head| head.first().starts_with("nodedef>")),
    ("a UCINET DL network", AS_GRAPH, |head| head.first().split_whitespace().next().is_some_and(|word| looks::one_of(word, &["dl"])) && has_line(head, "data:")),
    ("a Matrix Market matrix", AS_GRAPH, |head| head.has_comment(|text| text.contains("MatrixMarket")) || head.first().starts_with("%%MatrixMarket")),
    ("an SNDlib network", AS_GRAPH, |head| head.first().starts_with("?SNDlib") || head.first().starts_with('<') && mentions(head, "sndlib.zib.de")),
    ("an LGL graph", AS_GRAPH, |head| has_ending(head, ".lgl") && !head.comments.is_empty()),
    ("a Trivial Graph Format (TGF) graph", AS_GRAPH, |head| has_ending(head, ".tgf")),
    ("networkx's multiline adjacency list", AS_GRAPH, is_multiline_adjacency_list),
    ("an adjacency matrix", "save it as GraphML, GML or an edge list; if it is one, `format` = \"edge-list\" says so", is_matrix),
    ("an XGMML graph", AS_GRAPH, |head| head.first().starts_with('<') && mentions(head, "XGMML")),
    ("a list of changes to an OpenStreetMap map", "give the map itself", |head| xml::has_root(head, "osmChange")),
    ("SUMO's routes", "run SUMO with `--fcd-output`, and give that file", |head| xml::has_root(head, "routes")),
    ("a KML file", AS_TRACK, |head| xml::has_root(head, "kml")),
    ("a TCX activity", AS_TRACK, |head| xml::has_root(head, "TrainingCenterDatabase")),
    ("a GeoJSON file", AS_TRACK, |head| head.first().starts_with('{') && mentions(head, "\"FeatureCollection\"")),
    ("an NMEA log", AS_TRACK, |head| head.mostly(|text| text.starts_with("$GP") || text.starts_with("$GN"))),
    ("JSON Lines", AS_TABLE, |head| head.lines.len() > 1 && head.texts().all(|text| text.starts_with("{\"") && text.ends_with('}'))),
    ("a W3C extended log", "`columns` can name its columns by number", |head| head.has_comment(|text| text.starts_with("#Fields:") && text.contains("cs-"))),
    ("MovieLens's list of films", "give its ratings.dat", |head| head.mostly(|text| matches!(text.split("::").collect::<Vec<_>>()[..], [id, title, _] if looks::whole(id) && title.ends_with(')')))),
    ("an ARC trace, in which a row stands for several blocks", "list one block a line", is_arc_trace),
];

/// Refuses a file that is in one of these formats.
pub(crate) fn refuse(head: &Head) -> Result<(), InputError> {
    match FOREIGN.iter().find(|(.., is_it)| is_it(head)) {
        Some((what, advice, _)) => Err(head.error(format!("found {what}, which is not read; {advice}"))),
        None => Ok(()),
    }
}

fn has_line(head: &Head, start: &str) -> bool {
    head.texts().any(|text| text.get(..start.len()).is_some_and(|begins| begins.eq_ignore_ascii_case(start)))
}

fn mentions(head: &Head, word: &str) -> bool {
    head.lines.iter().take(20).any(|(_, text)| text.contains(word))
}

fn has_ending(head: &Head, ending: &str) -> bool {
    let name = head.path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    name.trim_end_matches(".gz").trim_end_matches(".zst").ends_with(ending)
}

fn is_mininet_wifi(head: &Head) -> bool {
    has_line(head, "[stations]") && !has_line(head, "[nodes]")
}

fn is_dot(head: &Head) -> bool {
    head.texts().take(5).any(|text| {
        let text = text.strip_prefix("strict ").unwrap_or(text);
        (text.starts_with("graph") || text.starts_with("digraph"))
            && text.split_once('{').is_some_and(|(name, _)| !name.contains('['))
    })
}

/// Each node's line ends in a count, and is followed by so many neighbours with their attributes.
fn is_multiline_adjacency_list(head: &Head) -> bool {
    is_adjacency_list(head) && (has_dicts(head) || head.texts().any(|text| text.ends_with('}')))
}

fn rows(head: &Head) -> Vec<Vec<String>> {
    Layout::of_all_lines(head, Layout::separator_within(head)).rows
}

/// A square of numbers with zeros on its diagonal, that is symmetric or holds only 0 and 1. It may have labels.
fn is_matrix(head: &Head) -> bool {
    let mut rows = rows(head);
    let is_labelled = rows.len() > 1
        && rows[1..]
            .iter()
            .zip(rows[0].iter().skip_while(|name| name.is_empty()))
            .all(|(row, name)| row[0] == *name)
        && rows[0].iter().filter(|name| !name.is_empty()).count() + 1 == rows[1].len();
    if is_labelled {
        rows = rows.drain(1..).map(|row| row[1..].to_vec()).collect();
    }
    let size = rows.first().map_or(0, Vec::len);
    let is_square = rows.iter().all(|row| row.len() == size)
        && (rows.len() == size || rows.len() < size && head.is_partial());
    if size < 3 || !is_square {
        return false;
    }
    let value = |row: usize, column: usize| loose_value(&rows[row][column]);
    let cells = || (0..rows.len()).flat_map(|row| (0..rows.len()).map(move |column| (row, column)));
    (0..rows.len()).all(|place| value(place, place) == Some(0.0))
        && (cells()
            .all(|(row, column)| value(row, column).is_some() && value(row, column) == value(column, row))
            || cells().all(|(row, column)| matches!(value(row, column), Some(0.0 | 1.0))))
}

/// `first block, blocks, ignored, number of the request`.
fn is_arc_trace(head: &Head) -> bool {
    let counts_rows = |(place, row): (usize, &Vec<String>)| {
        row.len() == 4
            && row.iter().all(|cell| looks::whole(cell))
            && row[2] == "0"
            && row[3] == place.to_string()
    };
    head.first().split_whitespace().count() == 4
        && head.lines.len() > 3
        && Layout::of_all_lines(head, Separator::Blanks).rows.iter().enumerate().all(counts_rows)
}
