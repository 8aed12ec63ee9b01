//! The published layouts of request traces. docs/formats.md gives the source of each.
//!
//! The roles are `time`, `user`, `content` and `size`; `count` for a row that stands for several requests;
//! `host` and `disk`, which are part of the content's id; and those that a layout's own rules name.

use super::Format;
use super::columns::{follows, is_time_column};
use crate::table::known::{Cells, Known, Look, Sign};
use crate::table::looks::{any, date, integer, log_zone, number, one_of, unix_time, whole};
use crate::table::{Layout, Separator, Width, loose_value};

/// How the rows of a layout become requests.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Rules {
    /// Seconds in one unit of time, where its size does not tell.
    pub unit_s: Option<f64>,
    /// A row is a request if the cells of these roles pass.
    pub is_request: &'static [(&'static str, Look)],
    /// What the note calls the other rows.
    pub others: &'static str,
    /// A row's size is that of the whole content if these pass.
    pub is_whole: &'static [(&'static str, Look)],
    /// Whether a size of 0 says that it is not known.
    pub zero_is_unknown: bool,
    /// The content's id within its cell.
    pub id: fn(&str) -> &str,
    /// What the note calls the ids that this changes, if that is worth a note.
    pub changed_ids: Option<&'static str>,
    /// The user's name within its cell.
    pub user: fn(&str) -> &str,
    /// What is guessed by taking a file in this layout.
    pub remark: Option<&'static str>,
}

/// Every row is a request.
pub(super) const PLAIN: Rules = Rules {
    unit_s: None,
    is_request: &[],
    others: "",
    is_whole: &[],
    zero_is_unknown: false,
    id: |cell| cell,
    changed_ids: None,
    user: |cell| cell,
    remark: None,
};

/// A list of block numbers, as in the LIRS traces.
pub(super) const BLOCKS: Rules =
    Rules { is_request: &[("content", |cell| cell != "*")], others: "marker lines `*`, skipped", ..PLAIN };

const HTTP: Rules = Rules {
    is_request: &[("method", |cell| cell.split(' ').next() == Some("GET")), ("status", is_delivered)],
    others: "rows other than a GET answered with 200, 203, 206 or 304, skipped",
    is_whole: &[("status", |cell| matches!(status(cell), "200" | "203"))],
    ..PLAIN
};

const WEB_LOG: Rules = Rules {
    is_request: &[("content", |cell| cell.starts_with("GET ")), ("status", is_delivered)],
    id: requested_path,
    user: |cell| cell.split_once(',').map_or(cell, |(client, _)| client),
    ..HTTP
};

const META_KV: Rules = Rules {
    is_request: &[("op", |cell| one_of(cell, &["GET", "GET_LEASE"]))],
    others: "rows other than GET and GET_LEASE, skipped",
    zero_is_unknown: true,
    ..PLAIN
};

const LOG: Cells = Cells { separator: Separator::Log, width: Width::OrMore, ..Cells::COMMAS };

#[rustfmt::skip]
pub(super) static KNOWN: &[Known<Format, Rules>] = &[
    Known {
        format: Format::Umass,
        what: "the UMass YouTube trace",
        sign: Sign::Cells(Cells {
            columns: &[("time", number), ("", any), ("user", any), ("", |verb| verb.starts_with("GETV") || verb == "LLNWD"),
                ("content", any), ("", any)],
            ..Cells::BLANKS
        }),
        rules: Rules { id: video, changed_ids: Some("video ids cut at `&`"), ..PLAIN },
    },
    Known {
        format: Format::WebLog,
        what: "a web server's log that begins with the virtual host",
        sign: Sign::Cells(Cells {
            columns: &[("host", is_virtual_host), ("user", |cell| cell != "-"), ("", any), ("", any), ("time", date), ("", log_zone),
                ("content", any), ("status", whole), ("size", any)],
            width: Width::AroundBracket(4),
            ..LOG
        }),
        rules: Rules { remark: Some("the first field was taken as a virtual host, and is part of each id"), ..WEB_LOG },
    },
    Known {
        format: Format::WebLog,
        what: "a web server's log with a container's time before each line",
        sign: Sign::Cells(Cells {
            columns: &[("", date), ("user", any), ("", any), ("", any), ("time", date), ("", log_zone), ("content", any),
                ("status", whole), ("size", any)],
            width: Width::AroundBracket(4),
            ..LOG
        }),
        rules: WEB_LOG,
    },
    Known {
        format: Format::WebLog,
        what: "a web server's log, common or combined",
        sign: Sign::Cells(Cells {
            columns: &[("user", any), ("", any), ("", any), ("time", date), ("", log_zone), ("content", any),
                ("status", whole), ("size", any)],
            // Proxies may follow the client, and a login may have blanks.
            width: Width::AroundBracket(3),
            ..LOG
        }),
        rules: WEB_LOG,
    },
    Known {
        format: Format::Squid,
        what: "Squid's access log",
        sign: Sign::Cells(Cells {
            columns: &[("time", number), ("", integer), ("user", any), ("status", is_squid_code), ("size", integer),
                ("method", any), ("content", any)],
            ..LOG
        }),
        rules: HTTP,
    },
    Known {
        format: Format::MetaKv,
        what: "Meta's key-value trace",
        sign: Sign::Header(&[("op_count", "count"), ("op_time", "time"), ("key", "content"), ("op", "op"), ("size", "size")]),
        rules: META_KV,
    },
    Known {
        format: Format::MetaKv,
        what: "Meta's key-value trace without times",
        sign: Sign::Header(&[("op_count", "count"), ("key_size", ""), ("key", "content"), ("op", "op"), ("size", "size")]),
        rules: META_KV,
    },
    Known {
        format: Format::MetaCdn,
        what: "Meta's CDN trace",
        sign: Sign::Header(&[("cacheKey", "content"), ("timestamp", "time"), ("objectSize", "size")]),
        rules: Rules { zero_is_unknown: true, ..PLAIN },
    },
    Known {
        format: Format::Twitter,
        what: "Twitter's cache trace",
        sign: Sign::Cells(Cells {
            columns: &[("time", number), ("content", any), ("", whole), ("size", whole), ("user", any),
                ("op", is_memcached_command), ("", integer)],
            // Some keys hold commas, which are not quoted.
            width: Width::Stretching(1),
            // A data frame's index would pass as the time, and the time as part of the key.
            confirm: |layout| !(layout.mostly(|row| whole(&row[1])) && numbers_rows(layout)),
            ..Cells::COMMAS
        }),
        rules: Rules {
            is_request: &[("op", |cell| one_of(cell, &["get", "gets"]))],
            others: "rows other than get and gets, skipped",
            is_whole: &[("op", |cell| !one_of(cell, &["append", "prepend", "incr", "decr"]))],
            zero_is_unknown: true,
            ..PLAIN
        },
    },
    Known {
        format: Format::Msr,
        what: "an MSR Cambridge block trace",
        sign: Sign::Cells(Cells {
            columns: &[("time", |cell| whole(cell) && cell.len() >= 18), ("host", any), ("disk", whole),
                ("op", |cell| one_of(cell, &["Read", "Write"])), ("content", whole), ("size", whole), ("", number)],
            ..Cells::COMMAS
        }),
        rules: Rules {
            unit_s: Some(1e-7),
            is_request: &[("op", |cell| one_of(cell, &["Read"]))],
            others: "rows other than Read, skipped",
            is_whole: &[("op", |cell| one_of(cell, &["Read"]))],
            ..PLAIN
        },
    },
    Known {
        format: Format::Wikipedia,
        what: "Wikipedia's CDN trace of images",
        sign: Sign::Header(&[("relative_unix", "time"), ("hashed_path_query", "content"), ("response_size", "size")]),
        rules: PLAIN,
    },
    Known {
        format: Format::Wikipedia,
        what: "Wikipedia's CDN trace of text",
        sign: Sign::Header(&[("relative_unix", "time"), ("hashed_host_path_query", "content"), ("response_size", "size")]),
        rules: PLAIN,
    },
    Known {
        format: Format::Wikipedia,
        what: "Wikipedia's CDN trace of images, without its header",
        sign: Sign::Cells(Cells {
            columns: &[("time", whole), ("content", integer), ("", |cell| one_of(cell, &["jpeg", "png", "gif", "svg+xml", "webp"])),
                ("size", whole), ("", number)],
            ..Cells::BLANKS
        }),
        rules: PLAIN,
    },
    Known {
        format: Format::Movielens,
        what: "MovieLens's user, item, rating, time; `columns` changes that",
        sign: Sign::BareCells(Cells {
            columns: &[("user", whole), ("content", whole), ("", is_rating), ("time", unix_time)],
            separator: Separator::DoubleColon,
            confirm: |layout| !layout.column(0).any(unix_time),
            ..Cells::COMMAS
        }),
        rules: PLAIN,
    },
    Known {
        format: Format::Lrb,
        what: "LRB's time, content, size and features, not as time, user, content, size; `columns` changes that",
        sign: Sign::BareCells(Cells {
            columns: &[("time", whole), ("content", integer), ("size", whole)],
            width: Width::OrMore,
            confirm: has_sizes_and_features,
            ..Cells::BLANKS
        }),
        rules: PLAIN,
    },
];

/// The id of a video without the query, such as `&start=30`, that may follow it.
fn video(cell: &str) -> &str {
    cell.split_once('&').map(|(id, _)| id).filter(|id| !id.is_empty()).unwrap_or(cell)
}

/// The middle of `GET /path HTTP/1.1`. The oldest clients name no protocol.
fn requested_path(line: &str) -> &str {
    let path = line.split_once(' ').map_or(line, |(_, rest)| rest);
    path.rsplit_once(" HTTP/").map_or(path, |(path, _)| path).trim()
}

/// The status in `200` or in `TCP_MISS/200`.
fn status(cell: &str) -> &str {
    cell.rsplit('/').next().unwrap_or(cell)
}

fn is_delivered(cell: &str) -> bool {
    matches!(status(cell), "200" | "203" | "206" | "304")
}

/// A name, perhaps with its port, where a client would be an address or be followed by others.
fn is_virtual_host(cell: &str) -> bool {
    let is_address = cell.trim_end_matches(',').parse::<std::net::IpAddr>().is_ok();
    !is_address && !cell.ends_with(',') && !date(cell)
}

fn numbers_rows(layout: &Layout) -> bool {
    let values: Vec<f64> = layout.column(0).filter_map(loose_value).collect();
    values.len() > 2 && values.windows(2).all(|pair| pair[1] == pair[0] + 1.0)
}

fn is_squid_code(cell: &str) -> bool {
    cell.split_once('/')
        .is_some_and(|(code, status)| code.starts_with(|c: char| c.is_ascii_uppercase()) && whole(status))
}

fn is_memcached_command(cell: &str) -> bool {
    one_of(
        cell,
        &["get", "gets", "set", "add", "replace", "cas", "append", "prepend", "delete", "incr", "decr"],
    )
}

fn is_rating(cell: &str) -> bool {
    loose_value(cell).is_some_and(|stars| (0.5..=5.0).contains(&stars))
}

/// A size stays with its content, whereas a user asks for many contents.
fn has_sizes_and_features(layout: &Layout) -> bool {
    let has_features = layout.mostly(|row| row.len() > 3 && row[3..].iter().all(|cell| number(cell)));
    has_features && is_time_column(layout, 0) && follows(layout, 1, 2)
}
