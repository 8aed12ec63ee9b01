//! Cabspotting: a file `new_NAME.txt` of `latitude longitude occupied time` for each taxi.

use std::path::{Path, PathBuf};
use std::{fs, thread};

use super::tracks::{TrackSet, put_in_order};
use super::{Fix, Format, Options, Positions, Ride, timeline};
use crate::error::{found, listed, quoted};
use crate::names::natural_order;
use crate::notes::Notes;
use crate::table::{Layout, Numbers, Table, heading, loose_value};
use crate::text::Head;
use crate::{InputError, number};

pub(super) fn recognises(layout: &Layout) -> bool {
    let named = |column, start| heading(layout.name(column)).0.starts_with(start);
    (layout.header.is_none() || (named(0, "lat") && named(1, "lon") && named(2, "occ")))
        && layout.mostly(|row| {
            matches!(row, [latitude, longitude, occupied, time] if matches!(occupied.as_str(), "0" | "1")
                && [latitude, longitude].iter().all(|cell| loose_value(cell).is_some())
                && [latitude, longitude].iter().any(|cell| cell.contains(['.', ',']))
                && loose_value(time).is_some_and(|time| time >= 1e8 || (latitude.len() > 4 && longitude.len() > 4)))
        })
}

fn cab_name(file_name: &str) -> &str {
    let name =
        ["gz", "zst", "txt", "csv"].iter().fold(file_name, |name, known| match name.rsplit_once('.') {
            Some((stem, extension)) if extension.eq_ignore_ascii_case(known) => stem,
            _ => name,
        });
    name.strip_prefix("new_").unwrap_or(name)
}

fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// The taxis of a folder in order of name: files named `new_…`, and any others that hold such rows.
pub(super) fn cab_files(folder: &Path, notes: &mut Notes) -> Result<Vec<(String, PathBuf)>, InputError> {
    let unreadable = |error: std::io::Error| InputError::new(folder, format!("cannot be read: {error}"));
    let (mut cabs, mut others) = (Vec::new(), Vec::new());
    for entry in fs::read_dir(folder).map_err(unreadable)? {
        let path = entry.map_err(unreadable)?.path();
        let name = file_name(&path);
        let holds_fixes = || Head::read(&path).is_ok_and(|head| recognises(&Layout::sniff(&head, |_| false)));
        if name.starts_with("new_") || (!name.starts_with('.') && holds_fixes()) {
            cabs.push((cab_name(&name).to_owned(), path));
        } else {
            others.push(name);
        }
    }
    cabs.sort_by(|a, b| natural_order(&a.0, &b.0).then_with(|| a.1.cmp(&b.1)));
    if cabs.is_empty() {
        return Err(InputError::new(
            folder,
            "found a folder without taxis or other positions, expected a file for each node: Cabspotting, GPX, GeoLife, \
             T-Drive, or a table with a header such as `time,lat,lon`",
        ));
    }
    if let Some(pair) = cabs.windows(2).find(|pair| pair[0].0 == pair[1].0) {
        let (a, b) = (quoted(&file_name(&pair[0].1)), quoted(&file_name(&pair[1].1)));
        return Err(InputError::new(folder, format!("found {a} and {b}, expected one file for each taxi")));
    }
    if !others.is_empty() {
        others.sort();
        notes.say(format!(
            "files that are not taxis, skipped: {} ({})",
            others.len(),
            listed(others.iter().map(String::as_str))
        ));
    }
    Ok(cabs)
}

pub(super) fn read(path: &Path, options: &Options) -> Result<Positions, InputError> {
    let mut notes = Notes::default();
    let mut cabs = if path.is_dir() {
        cab_files(path, &mut notes)?
    } else {
        vec![(cab_name(&file_name(path)).to_owned(), path.to_owned())]
    };
    let kept = options.first.unwrap_or(usize::MAX);
    notes.count("nodes left out by `first`", cabs.len().saturating_sub(kept) as u64);
    cabs.truncate(kept);
    let mut set = TrackSet::new(notes);
    set.degrees = true;
    // Files are parsed a batch at a time, one thread each, and gathered in order of name.
    let threads = thread::available_parallelism().map_or(1, usize::from).min(8);
    for batch in cabs.chunks(threads) {
        for ((name, file), read) in batch.iter().zip(read_together(batch, options)) {
            let (rows, notes) = read?;
            let in_file = |message| InputError::new(file, message);
            let node = set.node(name).map_err(in_file)?;
            set.notes.absorb(notes);
            set.track(node).fixes.reserve_exact(rows.len());
            rows.iter().try_for_each(|&(fix, _)| set.add(node, fix)).map_err(in_file)?;
            set.track(node).rides = rides(&rows, &mut set.notes);
        }
    }
    set.finish(path, Format::Cabspotting, options)
}

/// One taxi's fixes in time order, each with whether it is occupied.
type Log = (Vec<(Fix, bool)>, Notes);

fn read_together(cabs: &[(String, PathBuf)], options: &Options) -> Vec<Result<Log, InputError>> {
    thread::scope(|scope| {
        let spawn = |file| thread::Builder::new().spawn_scoped(scope, move || read_log(file, options));
        let threads: Vec<_> = cabs[1..].iter().map(|(_, file)| (file, spawn(file.as_path()))).collect();
        let mut logs = vec![read_log(&cabs[0].1, options)];
        logs.extend(threads.into_iter().map(|(file, spawned)| match spawned {
            Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            Err(_) => read_log(file, options),
        }));
        logs
    })
}

fn read_log(file: &Path, options: &Options) -> Result<Log, InputError> {
    let mut notes = Notes::default();
    let layout = Layout::sniff(&Head::read(file)?, |_| false);
    if layout.header.is_some() && !recognises(&layout) {
        return Err(layout.error("found another table, expected `latitude longitude occupied time`"));
    }
    let mut numbers = Numbers::new(&layout, &[0, 1], options.decimal)?;
    let mut rows = Vec::new();
    notes.absorb(Table::with_widths(&layout, 4, 4)?.for_each(|row| {
        let (y, x) =
            (numbers.finite(row.cell(0), "a latitude")?, numbers.finite(row.cell(1), "a longitude")?);
        number::check_degrees(y, x)?;
        let occupied = match row.cell(2) {
            "0" => false,
            "1" => true,
            other => return Err(found(other, "0 for vacant or 1 for occupied")),
        };
        let time_s = timeline::within_limit(numbers.non_negative(row.cell(3), "a Unix time")?)?;
        rows.push((Fix { time_s, x, y }, occupied));
        Ok(())
    })?);
    if rows.is_empty() {
        return Err(InputError::new(file, "found no positions, expected at least one"));
    }
    put_in_order(&mut rows, |(fix, _)| fix.time_s, &mut notes);
    // A last line cut inside its time would move the zero of the whole run by decades.
    let (earliest, latest) = (rows[0].0.time_s, rows[rows.len() - 1].0.time_s);
    if latest >= 1e9 && earliest < latest / 5.0 {
        let line = line_of_time(&layout, earliest, &mut numbers)?;
        return Err(InputError::at(
            file,
            line,
            format!(
                "found the time {earliest}, expected a Unix time like the others; is the line cut short?"
            ),
        ));
    }
    Ok((rows, notes))
}

fn line_of_time(layout: &Layout, time_s: f64, numbers: &mut Numbers) -> Result<u64, InputError> {
    let mut table = Table::with_widths(layout, 4, 4)?;
    while table.advance()? && numbers.finite(table.cell(3), "a time") != Ok(time_s) {}
    Ok(table.line())
}

fn rides(rows: &[(Fix, bool)], notes: &mut Notes) -> Vec<Ride> {
    let mut rides = Vec::new();
    let mut pick_up = None;
    for pair in rows.windows(2) {
        match (pair[0].1, pair[1]) {
            (false, (fix, true)) => pick_up = Some(fix.time_s),
            (true, (fix, false)) => {
                rides.extend(pick_up.take().map(|start_s| Ride { start_s, end_s: fix.time_s }))
            }
            _ => {}
        }
    }
    notes.count(
        "rides under way when a taxi's log begins or ends, left out",
        u64::from(rows[0].1) + u64::from(pick_up.is_some()),
    );
    rides
}
