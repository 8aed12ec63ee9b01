//! `study`.

use std::path::{Path, PathBuf};

use cachewave_results::study::{self as results, Verdict};
use cachewave_runner::{Error, Parts};
use clap::Args;

use super::report;
use super::run::Resources;
use super::terminal::{Bar, print, print_json};
use crate::study::{self, Request};

const VERDICTS: [(Verdict, &str); 3] = [
    (Verdict::Agrees, "agrees"),
    (Verdict::Differs, "differs"),
    (Verdict::CannotBeCompared, "cannot be compared"),
];

#[derive(Args)]
pub struct Study {
    /// The study; `cachewave list` names them
    name: String,
    /// Shorten the runs to seconds; many verdicts then stay open
    #[arg(long)]
    quick: bool,
    /// The public data set that the study uses, or a folder that holds it
    #[arg(long, value_name = "DIR", value_parser = super::existing_path())]
    data: Option<PathBuf>,
    /// The folder for the results [default: results/NAME]
    #[arg(short, long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Print study.json in place of the comparisons
    #[arg(long)]
    json: bool,
    /// Use this seed in every experiment
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Keep finished experiments even if another build of this release ran them, under the same rules
    #[arg(long)]
    reuse: bool,
    #[command(flatten)]
    resources: Resources,
}

impl Study {
    pub fn execute(self, parts: &Parts, quiet: bool) -> Result<(), Error> {
        let bundled = study::find(&self.name)?;
        let out = self.out.unwrap_or_else(|| Path::new("results").join(bundled.name));
        let request = Request {
            parts,
            out: &out,
            quick: self.quick,
            data: self.data.as_deref(),
            seed: self.seed,
            reuse: self.reuse,
            settings: self.resources.settings(),
            progress: &|| Box::new(Bar::new(quiet)),
            decorate: &report::write,
        };
        let found = study::run(&bundled, &request)?;
        if self.json {
            print_json(&found, study::JSON_LEVELS)?;
        } else if !quiet {
            print(&text(&found))?;
        }
        tracing::info!("\nResults are in {}; open report.html there for the plots.", out.display());
        Ok(())
    }
}

fn text(study: &results::Study) -> String {
    let mut lines = vec![format!("{}: {}", study.name, study.title), study.paper.clone(), String::new()];
    lines.extend(study.notes.iter().map(|note| format!("- {note}")));
    for figure in &study.figures {
        lines.push(format!("\n{}", figure.title));
        for comparison in &figure.comparisons {
            let verdict = VERDICTS.iter().find(|(verdict, _)| *verdict == comparison.verdict);
            lines.push(format!("  [{}] {}", verdict.map_or("", |(_, word)| word), comparison.what));
            let parts =
                [("paper", &comparison.paper), ("ours", &comparison.ours), ("note", &comparison.reason)];
            let given = parts.into_iter().filter(|(_, text)| !text.is_empty());
            lines.extend(given.map(|(label, text)| format!("      {label:<6} {text}")));
        }
    }
    let all = || study.figures.iter().flat_map(|figure| &figure.comparisons);
    let counts =
        VERDICTS.map(|(verdict, word)| format!("{word}: {}", all().filter(|c| c.verdict == verdict).count()));
    lines.push(format!("\n{}{}", counts.join(", "), if study.quick { " (on shortened runs)" } else { "" }));
    lines.join("\n")
}
