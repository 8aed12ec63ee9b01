//! The manual's reference pages.

use clap::{Arg, Command};

use super::{Key, METRIC_KINDS};

fn heading(title: &str, page: &str) -> String {
    format!(
        "# {title}\n\n<!-- Made by `cachewave explain --page {page}` from the doc comments. Edit those, not this. -->\n"
    )
}

fn row(cells: &[&str]) -> String {
    format!("| {} |\n", cells.iter().map(|cell| cell.replace('|', "\\|")).collect::<Vec<_>>().join(" | "))
}

/// Every scenario key and part.
pub fn keys(keys: &[Key]) -> String {
    let mut page = heading("Scenario keys", "keys");
    page += "\n[Scenarios](scenarios.md) explains the notations. `cachewave explain NAME` prints any one entry.\n";
    for section in keys.chunk_by(|_, next| next.path.contains('.')) {
        page += &format!("\n## {}\n\n{}\n", section[0].path, section[0].meaning);
        if section.len() > 1 {
            page += "\n| Key | Takes | Meaning |\n|---|---|---|\n";
            section[1..]
                .iter()
                .for_each(|key| page += &row(&[&format!("`{}`", key.path), &key.facts(), &key.meaning]));
        }
        let of_parameters = section.iter().flat_map(|key| {
            key.parts
                .iter()
                .flat_map(|part| &part.parameters)
                .map(move |inner| (format!("{}.{}", key.path, inner.path), inner))
        });
        let mut shown = Vec::new();
        for (path, key) in section
            .iter()
            .map(|key| (key.path.clone(), key))
            .chain(of_parameters)
            .filter(|(_, key)| !key.parts.is_empty())
        {
            if shown.contains(&path) {
                continue;
            }
            let has_parameters = key.parts.iter().any(|part| !part.parameters.is_empty());
            page += &format!(
                "\n| `{path}` | Meaning |{}",
                if has_parameters { " Parameters |\n|---|---|---|\n" } else { "\n|---|---|\n" }
            );
            for part in &key.parts {
                let parameters = part
                    .parameters
                    .iter()
                    .map(|inner| format!("`{}` ({}): {}", inner.path, inner.facts(), inner.meaning));
                let cells = [
                    format!("`{}`", part.name),
                    part.meaning.clone(),
                    parameters.collect::<Vec<_>>().join("<br>"),
                ];
                page += &row(&cells.each_ref().map(String::as_str)[..2 + usize::from(has_parameters)]);
            }
            shown.push(path);
        }
    }
    page
}

/// Every metric.
pub fn metrics() -> String {
    let mut page = heading("Metrics", "metrics");
    page += "\nA metric that a run does not define is left out, never written as 0. [Results](results.md) describes the files.\n";
    for (kind, metrics) in METRIC_KINDS {
        page += &format!("\n| {kind} | Meaning |\n|---|---|\n");
        metrics.iter().for_each(|metric| page += &row(&[&format!("`{}`", metric.name), metric.meaning]));
    }
    page
}

/// Every command and flag.
pub fn commands(mut program: Command) -> String {
    program.build();
    let mut page = heading("Commands", "commands");
    page += "\nResults go to standard output; progress, warnings and errors go to standard error. The exit status is 0 when \
             done,\n2 for bad input and 1 for any other failure. Every command takes:\n";
    page += &arguments(program.get_arguments());
    let mut commands: Vec<(String, &Command)> = vec![("cachewave".to_owned(), &program)];
    while let Some((path, command)) = commands.pop() {
        let inner = command.get_subcommands().filter(|inner| inner.get_name() != "help");
        commands.extend(
            inner
                .map(|inner| (format!("{path} {}", inner.get_name()), inner))
                .collect::<Vec<_>>()
                .into_iter()
                .rev(),
        );
        if path.contains(' ') {
            let is_own =
                |argument: &&Arg| program.get_arguments().all(|shared| shared.get_id() != argument.get_id());
            page += &format!("\n## {path}\n\n{}.\n", command.get_about().unwrap_or_default());
            page += &arguments(command.get_arguments().filter(is_own));
        }
    }
    page
}

fn arguments<'a>(arguments: impl Iterator<Item = &'a Arg>) -> String {
    let line = |argument: &Arg| {
        let mut help = argument.get_help().unwrap_or_default().to_string();
        if argument.get_action().takes_values() {
            let values: Vec<String> =
                argument.get_possible_values().iter().map(|value| value.get_name().to_owned()).collect();
            help.extend((!values.is_empty()).then(|| format!(": {}", values.join(", "))));
            help.extend(
                argument
                    .get_default_values()
                    .first()
                    .map(|default| format!(" [default: {}]", default.to_string_lossy())),
            );
        }
        row(&[&format!("`{argument}`"), &help])
    };
    let rows: String = arguments
        .filter(|argument| !["help", "version"].contains(&argument.get_id().as_str()))
        .map(line)
        .collect();
    if rows.is_empty() { rows } else { format!("\n| Argument | Meaning |\n|---|---|\n{rows}") }
}
