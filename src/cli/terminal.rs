//! Results go to standard output; progress, warnings and errors go to standard error.

use std::fmt;
use std::io::{self, ErrorKind, Write};

use cachewave_runner::{Error, Progress, write_json};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use tracing::subscriber::DefaultGuard;
use tracing::{Event, Level, Subscriber};
use tracing_subscriber::fmt::format::Writer;
use tracing_subscriber::fmt::{FmtContext, FormatEvent, FormatFields};
use tracing_subscriber::registry::LookupSpan;

/// A reader that has seen enough, such as `head`, is no failure.
fn written(outcome: io::Result<()>) -> Result<(), Error> {
    match outcome {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Error::Failed(format!("cannot write the output: {error}")))
        }
        _ => Ok(()),
    }
}

/// Whether a terminal would obey `character` instead of showing it. Some turn the direction of the text.
fn is_command(character: char) -> bool {
    character.is_control() || matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// A user's name for something, with a stand-in for each control character.
pub fn one_line(name: &str) -> String {
    name.replace(is_command, "\u{fffd}")
}

/// The same for a text that has its own lines and tabs.
pub fn harmless(text: &str) -> String {
    text.replace(|character| is_command(character) && !matches!(character, '\n' | '\t'), "\u{fffd}")
}

/// Prints `text`, less any control characters that came in with users' names.
pub fn print(text: &str) -> Result<(), Error> {
    let text = harmless(text);
    written(writeln!(io::stdout(), "{}", text.trim_end()))
}

/// Prints `value` with a line for each item of its outer `levels`.
pub fn print_json(value: &impl serde::Serialize, levels: usize) -> Result<(), Error> {
    written(write_json(io::stdout().lock(), value, levels))
}

struct Plain;

impl<S, N> FormatEvent<S, N> for Plain
where
    S: Subscriber + for<'a> LookupSpan<'a>,
    N: for<'a> FormatFields<'a> + 'static,
{
    fn format_event(
        &self,
        context: &FmtContext<'_, S, N>,
        mut out: Writer<'_>,
        event: &Event<'_>,
    ) -> fmt::Result {
        out.write_str(match *event.metadata().level() {
            Level::ERROR => "error: ",
            Level::WARN => "warning: ",
            _ => "",
        })?;
        let mut message = String::new();
        context.field_format().format_fields(Writer::new(&mut message), event)?;
        let message = harmless(&message);
        let mut lines = message.split('\n');
        writeln!(out, "{}", lines.next().unwrap_or_default())?;
        // A line break may be part of a name, and what follows it must not pass for a message of its own.
        let is_complaint = *event.metadata().level() <= Level::WARN;
        lines.try_for_each(|line| {
            writeln!(out, "{}{line}", if is_complaint && !line.starts_with(' ') { "  " } else { "" })
        })
    }
}

/// Logs to standard error. An interpreter may run many commands, so where this one `is_embedded`, that holds only for this
/// thread, and until the guard is dropped.
pub fn start_logging(quiet: bool, verbose: bool, is_embedded: bool) -> Option<DefaultGuard> {
    let level = match (quiet, verbose) {
        (true, _) => Level::WARN,
        (_, true) => Level::DEBUG,
        _ => Level::INFO,
    };
    let subscriber = tracing_subscriber::fmt()
        .with_max_level(level)
        .with_writer(io::stderr)
        // A failure to write would be told on standard error too, with a panic if that is closed.
        .log_internal_errors(false)
        .event_format(Plain)
        .finish();
    if is_embedded {
        return Some(tracing::subscriber::set_default(subscriber));
    }
    // A program of the user's own may have a subscriber already, which then stays.
    drop(tracing::subscriber::set_global_default(subscriber));
    None
}

/// A progress bar, which shows only on a terminal and goes when it is dropped.
pub struct Bar(ProgressBar);

const STEPS_PER_RUN: f64 = 1000.0;

impl Bar {
    pub fn new(quiet: bool) -> Self {
        let style = ProgressStyle::with_template("{bar:32} {percent:>3}%  {msg}  {elapsed} gone, {eta} left");
        let bar = if quiet { ProgressBar::hidden() } else { ProgressBar::new(1) };
        Self(
            bar.with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
                .with_finish(ProgressFinish::AndClear),
        )
    }
}

impl Progress for Bar {
    fn update(&self, done: f64, total: u64) {
        if !self.0.is_hidden() {
            self.0.set_length((total as f64 * STEPS_PER_RUN) as u64);
            self.0.set_message(format!("{} of {total} runs", done as u64));
            self.0.set_position((done * STEPS_PER_RUN) as u64);
        }
    }
}
