//! Edge lists: two nodes and optionally a cost in each row, with or without a header.

use hashbrown::HashSet;

use super::builder::{Builder, Reverse};
use super::{Format, Link, networkx, units};
use crate::error::{found, listed, nearest};
use crate::notes::Notes;
use crate::table::known::{self, Cells, Known, Sign};
use crate::table::looks::{one_of, whole};
use crate::table::{Layout, Numbers, Role, Separator, Table, Width, assign, heading, loose_value};
use crate::text::Head;
use crate::{InputError, limits, requests};

const SOURCE: Role = Role {
    key: "source",
    names: &["source src from node1 nodea fromnode fromnodeid sourcenode sourceid srcnode router1 origin"],
};
const TARGET: Role = Role {
    key: "target",
    names: &[
        "target dst dest destination to node2 nodeb tonode tonodeid targetnode targetid dstnode router2",
    ],
};
const COST: Role = Role { key: "cost", names: &["cost metric", "weight"] };
const RATE: Role = Role { key: "rate", names: &["rate bandwidth capacity bw"] };
const DELAY: Role = Role { key: "delay", names: &["delay latency"] };

const FORMATS: &str = "one of the known formats, or an edge list of two nodes and an optional cost a line";

/// The published layouts of edge lists. Their roles are `source` and `target`.
#[rustfmt::skip]
pub(super) static KNOWN: &[Known<Format>] = &[Known {
    format: Format::Caida,
    what: "CAIDA's AS relationships",
    sign: Sign::Cells(Cells {
        columns: &[("source", whole), ("target", whole), ("", |kind| matches!(loose_value(kind), Some(-1.0 | 0.0 | 1.0 | 2.0)))],
        width: Width::OrMore,
        separator: Separator::Char(b'|'),
        // No cost is negative. The second serial adds how each link was found.
        confirm: |layout| {
            layout.column(2).any(|kind| loose_value(kind) == Some(-1.0)) && layout.mostly(|row| row.len() == 3)
                || layout.mostly(|row| row.len() == 4 && one_of(&row[3], &["bgp", "mlp", "ark"]))
        },
        ..Cells::COMMAS
    }),
    rules: (),
}];

pub(crate) fn is_header(row: &[String]) -> bool {
    SOURCE.is_in(row, None) && TARGET.is_in(row, None)
}

pub(super) fn read(head: &Head, format: Format, is_named: bool) -> Result<Builder, InputError> {
    if networkx::has_dicts(head) {
        return networkx::read_with_dicts(&head.path);
    }
    let mut builder = Builder::new();
    let published = known::named(KNOWN, head, format)?.or_else(|| known::marked(KNOWN, head));
    let is_published = published.is_some();
    let layout = published.map_or_else(|| layout(head), |(_, layout)| layout);
    let [a, b, cost, rate, delay] = if is_published {
        [layout.role("source"), layout.role("target"), None, None, None]
    } else {
        columns(head, &layout, &mut builder)?
    };
    if !is_named && !is_published {
        check_evidence(&layout, &mut builder.notes)?;
    }
    let (a, b) = (a.unwrap_or(0), b.unwrap_or(1));
    let mut numbers =
        Numbers::new(&layout, &[cost, rate, delay].into_iter().flatten().collect::<Vec<_>>(), None)?;
    let widest = match layout.header {
        _ if is_published => limits::COLUMNS,
        Some(_) => layout.width,
        None => layout.width.max(3),
    };
    let unit = |column: Option<usize>| column.map_or("", |column| heading(layout.name(column)).1);
    let (rate_unit, delay_unit) = (unit(rate), unit(delay));
    let (mut rows, mut costed) = (0, 0);
    let notes = Table::with_widths(&layout, a.max(b) + 1, widest)?.for_each(|row| {
        let mut link = Link {
            a: builder.mention(row.name(a, "a node")?)?,
            b: builder.mention(row.name(b, "a node")?)?,
            ..Link::default()
        };
        let cell =
            |column: Option<usize>| column.map(|column| row.cell(column)).filter(|cell| !cell.is_empty());
        link.cost = cell(cost).map(|cell| numbers.non_negative(cell, "a cost")).transpose()?;
        (rows, costed) = (rows + 1, costed + u64::from(link.cost.is_some()));
        let mut with_unit = |cell: &str, unit: &str, what: &str| match unit {
            _ if units::has_unit(cell) => Ok(cell.to_owned()),
            "" => Err(found(
                cell,
                &format!("{what} with its unit, in the cell or at the end of the column's name"),
            )),
            _ => Ok(format!("{}{unit}", numbers.non_negative(cell, what)?)),
        };
        link.rate_bps =
            cell(rate).map(|cell| units::rate_bps(&with_unit(cell, rate_unit, "a rate")?)).transpose()?;
        link.delay_s = cell(delay)
            .map(|cell| units::delay_s(&with_unit(cell, delay_unit, "a delay")?, "s"))
            .transpose()?;
        builder.link(link, Reverse::SameLink).map(drop)
    })?;
    if begins_with_counts(&layout, builder.nodes().len() as u64, rows) {
        return Err(layout.error("the first line may count the nodes and links instead of being a link; put `#` before it, or move it down if it is a link"));
    }
    builder
        .notes
        .count("links without a cost, although others have one", if costed > 0 { rows - costed } else { 0 });
    builder.notes.absorb(notes);
    Ok(builder)
}

/// Any lines that split in two would do as links, so a table that no header or setting calls an edge list
/// must look like one: its cells are names, and some of those are at either end of a link.
fn check_evidence(layout: &Layout, notes: &mut Notes) -> Result<(), InputError> {
    if layout.header.as_deref().is_some_and(is_header) {
        return Ok(());
    }
    let is_prose = |name: &String| name.split_whitespace().count() > 4 || name.contains('"');
    if layout.mostly(|row| row.iter().take(2).any(is_prose)) {
        return Err(layout.error(
            "found lines of text, expected a topology; if they are links, `format` = \"edge-list\" says so",
        ));
    }
    let [sources, targets] = [0, 1].map(|column| layout.column(column).collect::<HashSet<_>>());
    if sources.len() > 2 && targets.len() > 2 && sources.is_disjoint(&targets) {
        notes.say(
            "no node is in both columns of the first rows, so this may be requests or another table; `format` = \
             \"edge-list\" says that it is an edge list",
        );
    }
    if layout.header.is_none() && layout.has_unix_times(2) {
        notes.say("the third column was taken as a cost, but may be a Unix time; a header such as `source,target,time` decides");
    }
    Ok(())
}

fn layout(head: &Head) -> Layout {
    // `u` and `v` are a header, unless they also occur as nodes.
    let uses =
        |name| head.texts().filter(|text| text.split([',', ';', ' ', '\t']).any(|word| word == name)).count();
    let is_header = |row: &[String]| {
        is_header(row) || (row == ["u", "v"] && head.lines.len() > 1 && uses("u") + uses("v") == 2)
    };
    let layout = Layout::sniff(head, is_header);
    // In `a b<tab>3`, the tab only sets off the cost.
    let two_names = layout.width == 2
        && layout.is_numeric(1)
        && layout.column(0).all(|cell| cell.split(' ').count() == 2);
    if two_names && layout.separator == Separator::Char(b'\t') {
        Layout::with_separator(head, Separator::Blanks, is_header)
    } else {
        layout
    }
}

/// Whether the first row is `nodes links`, as many programs write it. Read as a link, it adds up to two nodes.
fn begins_with_counts(layout: &Layout, nodes: u64, rows: u64) -> bool {
    let (None, Some([n, m])) = (&layout.header, layout.rows.first().map(Vec::as_slice)) else { return false };
    let is_node = |id: &String| layout.rows[1..].iter().any(|row| row.iter().take(2).any(|cell| cell == id));
    let invented = u64::from(!is_node(n)) + u64::from(m != n && !is_node(m));
    let odd = invented > 0 || layout.width == 3;
    odd && m.parse() == Ok(rows - 1)
        && n.parse()
            .is_ok_and(|n: u64| n.saturating_add(invented) == nodes || (n > nodes && layout.width == 3))
}

/// The columns of the two ends, the cost, the rate and the delay. Ends that are not named come first.
fn columns(head: &Head, layout: &Layout, builder: &mut Builder) -> Result<[Option<usize>; 5], InputError> {
    let unknown = || head.error(found(head.first(), &format!("a topology: {FORMATS}")));
    match &layout.header {
        Some(header) if is_header(header) => assign(
            layout,
            [&SOURCE, &TARGET, &COST, &RATE, &DELAY].map(|role| (role, None)),
            &mut builder.notes,
        ),
        Some(header)
            if header.len() == 2 && COST.rank(&header[1]).is_none() && !requests::has_sure_header(header) =>
        {
            Ok([None; 5])
        }
        Some(header) if header.len() == 3 && COST.rank(&header[2]).is_some() => {
            Ok([None, None, Some(2), None, None])
        }
        Some(header) => {
            let near = header
                .iter()
                .find_map(|name| nearest(name, ["source", "target", "cost"]).filter(|near| near != name));
            let hint = near.map(|name| format!("; did you mean `{name}`?")).unwrap_or_default();
            let names = listed(header.iter().map(String::as_str));
            Err(layout.error(format!("found a table with the columns {names}, expected an edge list with `source` and `target`{hint}")))
        }
        None if !(2..=3).contains(&layout.width) || head.first().starts_with(['<', '{', '[']) => {
            Err(unknown())
        }
        None => Ok([None, None, Some(2), None, None]),
    }
}
