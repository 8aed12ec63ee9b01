//! `list` and `explain`.

use cachewave_params::suggestion;
use cachewave_runner::{Error, Parts};
use clap::{Args, CommandFactory, ValueEnum};

use super::table::columns;
use super::terminal::print;
use crate::reference::{self, Key, METRIC_KINDS, Part, pages};
use crate::{bundled, study};

pub fn list(parts: &Parts) -> Result<(), Error> {
    let section = |title: &str, rows: Vec<[&str; 2]>| {
        format!(
            "{title}\n{}\n",
            columns(
                &rows
                    .into_iter()
                    .map(|[name, what]| vec![format!("  {name}"), what.to_owned()])
                    .collect::<Vec<_>>()
            )
        )
    };
    let first_line = |text: &'static str| text.lines().next().unwrap_or_default().trim_start_matches("# ");
    let row = |&(name, text): &(&'static str, &'static str)| [name, first_line(text)];
    let mut text = section("Scenarios (cachewave run NAME)", bundled::own().map(row).collect());
    text += &section("ndnSIM's examples (cachewave run NAME)", bundled::NDNSIM.iter().map(row).collect());
    let studies = study::all()?;
    text += &section(
        "Studies (cachewave study NAME)",
        studies.iter().map(|study| [study.name, &study.plan.title]).collect(),
    );
    for key in reference::keys(parts)
        .iter()
        .filter(|key| key.parts.len() > 1 || key.path == "observers" && !key.parts.is_empty())
    {
        text +=
            &section(&key.path, key.parts.iter().map(|part| [part.name.as_str(), &part.meaning]).collect());
    }
    print(&text)
}

#[derive(Args)]
pub struct Explain {
    /// A metric (hit_ratio), a key (cache.capacity) or a part (lru)
    #[arg(required_unless_present = "page")]
    name: Option<String>,
    /// Print a whole page of the reference manual, in Markdown
    #[arg(long, conflicts_with = "name")]
    page: Option<Page>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Page {
    Keys,
    Metrics,
    Commands,
}

fn key_text(key: &Key) -> String {
    let facts = key.facts();
    format!(
        "{}{}\n  {}\n",
        key.path,
        if facts.is_empty() { facts } else { format!(" ({facts})") },
        key.meaning
    )
}

fn part_text(key: &Key, part: &Part) -> String {
    let parameters: String = part
        .parameters
        .iter()
        .map(|parameter| format!("  {} ({}): {}\n", parameter.path, parameter.facts(), parameter.meaning))
        .collect();
    format!("{} = \"{}\"\n  {}\n{parameters}", key.path, part.name, part.meaning)
}

impl Explain {
    pub fn execute(self, parts: &Parts) -> Result<(), Error> {
        let keys = reference::keys(parts);
        let name = match (self.page, self.name) {
            (Some(Page::Keys), _) => return print(&pages::keys(&keys)),
            (Some(Page::Metrics), _) => return print(&pages::metrics()),
            (Some(Page::Commands), _) => return print(&pages::commands(super::Cli::command())),
            (None, name) => name.unwrap_or_default(),
        };
        let is_meant = |path: &str| {
            path.strip_suffix(&name).is_some_and(|start| start.is_empty() || start.ends_with('.'))
        };
        let (mut found, mut known) = (Vec::new(), Vec::new());
        for (kind, metric) in
            METRIC_KINDS.iter().flat_map(|(kind, metrics)| metrics.iter().map(move |metric| (kind, metric)))
        {
            known.push(metric.name);
            found.extend(
                (metric.name == name)
                    .then(|| format!("{name} ({})\n  {}\n", kind.to_lowercase(), metric.meaning)),
            );
        }
        for key in &keys {
            known.push(&key.path);
            if is_meant(&key.path) {
                let inner = keys.iter().filter_map(|other| {
                    other.path.strip_prefix(&key.path)?.strip_prefix('.').filter(|rest| !rest.contains('.'))
                });
                let rows =
                    key.parts.iter().map(|part| vec![format!("    {}", part.name), part.meaning.clone()]);
                let inner = Some(inner.collect::<Vec<_>>().join(", ")).filter(|inner| !inner.is_empty());
                found.push(
                    key_text(key)
                        + &columns(&rows.collect::<Vec<_>>())
                        + &inner.map_or_else(String::new, |inner| format!("  Keys: {inner}\n")),
                );
            }
            for part in &key.parts {
                known.push(&part.name);
                let has_parameter = part
                    .parameters
                    .iter()
                    .any(|parameter| is_meant(&format!("{}.{}", key.path, parameter.path)));
                if is_meant(&format!("{}.{}", key.path, part.name))
                    || has_parameter
                    || name == format!("{}.kind", key.path)
                {
                    found.push(part_text(key, part));
                }
            }
        }
        if found.is_empty() {
            return Err(Error::BadInput(format!(
                "no metric, key or part is called `{name}`{}",
                suggestion(&name, known)
            )));
        }
        print(&found.join("\n"))
    }
}
