//! The speed and memory targets, each as a ratio measured in this one run.
//!
//! `cargo bench --bench targets` measures them all. Arguments after `--` pick cases by name, or give a scenario file
//! to time against the bare heap. With `CACHEWAVE_SHARED` set to the folder of public data, the cases
//! that need it run too. Counting instructions needs valgrind. The exit status is 1 if a target is missed.

mod baselines;
mod cases;
mod instructions;
mod process;
mod traces;

use std::process::ExitCode;

/// One line of the table.
pub struct Finding {
    what: String,
    measured: String,
    /// The target in words, and whether it is met.
    target: Option<(String, bool)>,
}

fn main() -> ExitCode {
    let wanted: Vec<String> =
        std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let mut all_met = true;
    let mut show = |findings: Vec<Finding>| {
        for Finding { what, measured, target } in findings {
            let verdict = target.as_ref().map_or("|".to_owned(), |(text, met)| {
                format!("{text} | {}", if *met { "yes" } else { "NO" })
            });
            println!("| {what} | {measured} | {verdict} |");
            all_met &= target.is_none_or(|(_, met)| met);
        }
    };
    println!("| Case | Measured | Target | Met |\n|---|---|---|---|");
    for (_, case) in
        cases::ALL.iter().filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|wanted| wanted == name))
    {
        show(case());
    }
    for scenario in wanted.iter().filter(|wanted| cases::ALL.iter().all(|(name, _)| name != wanted)) {
        show(cases::any_scenario(scenario));
    }
    if all_met { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
