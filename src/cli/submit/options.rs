//! The user's options for sbatch, read as sbatch reads them, and sorted by the job that they are for.

use cachewave_runner::Error;

/// The short options that take no value, or only one that is joined to them.
const SHORT_FLAGS: &str = "hHkOQsvVW";

/// The same among the long ones. Any other may have its value in the next word.
const LONG_FLAGS: [&str; 23] = [
    "contiguous",
    "exclusive",
    "get-user-env",
    "help",
    "hold",
    "ignore-pbs",
    "nice",
    "no-kill",
    "no-requeue",
    "overcommit",
    "oversubscribe",
    "parsable",
    "propagate",
    "quiet",
    "reboot",
    "requeue",
    "spread-job",
    "test-only",
    "usage",
    "use-min-nodes",
    "verbose",
    "version",
    "wait",
];

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Both,
    /// It would hold the merge up a second time, or have it write over the shards' logs.
    Shards,
    Array,
    Clusters,
    Dependency,
    Wait,
    TestOnly,
    /// It is always given, or would hide the job's number.
    Dropped,
    /// With it, sbatch would not submit the sweep.
    Refused,
}

/// The options that do not simply go to both jobs: the long name, its shortest abbreviation, and the letter.
const ROLES: [(&str, &str, Option<char>, Role); 15] = [
    ("array", "ar", Some('a'), Role::Array),
    ("begin", "be", Some('b'), Role::Shards),
    ("clusters", "cluster", Some('M'), Role::Clusters),
    ("dependency", "dep", Some('d'), Role::Dependency),
    ("error", "er", Some('e'), Role::Shards),
    ("help", "he", Some('h'), Role::Refused),
    ("hold", "ho", Some('H'), Role::Shards),
    ("output", "ou", Some('o'), Role::Shards),
    ("parsable", "pars", None, Role::Dropped),
    ("quiet", "qu", Some('Q'), Role::Dropped),
    ("test-only", "te", None, Role::TestOnly),
    ("usage", "usa", None, Role::Refused),
    ("version", "vers", Some('V'), Role::Refused),
    ("wait", "wait", Some('W'), Role::Wait),
    ("wrap", "wr", None, Role::Refused),
];

/// One option, with the words that give it.
struct Given {
    role: Role,
    words: Vec<String>,
    value: Option<String>,
}

/// What the user asks of sbatch.
#[derive(Default)]
pub struct Options {
    /// For the shards, and for the merge.
    pub shards: Vec<String>,
    pub merge: Vec<String>,
    /// The most shards to run at once.
    pub throttle: Option<u32>,
    pub clusters: Option<String>,
    /// What the shards wait for.
    pub dependency: Option<String>,
    pub wait: bool,
    pub test_only: bool,
}

impl Options {
    /// Reads `words`, for a sweep of so many `shards`. The environment counts where they say nothing.
    pub fn read(words: &[String], shards: u32) -> Result<Self, Error> {
        let variable = |name: &str| std::env::var(name).ok();
        let is_on =
            |value: String| ["", "yes"].contains(&value.as_str()) || value.parse().is_ok_and(|n: i64| n != 0);
        let mut options = Self {
            clusters: variable("SBATCH_CLUSTERS")
                .or_else(|| variable("SLURM_CLUSTERS"))
                .filter(|list| !list.is_empty()),
            wait: variable("SBATCH_WAIT").is_some_and(is_on),
            ..Self::default()
        };
        for Given { role, words, value } in split(words)? {
            let refuse = |cause: &str| Error::BadInput(format!("sbatch option {}: {cause}", words.join(" ")));
            let value = || value.clone().ok_or_else(|| refuse("it needs a value"));
            match role {
                Role::Both => {
                    options.merge.extend_from_slice(&words);
                    options.shards.extend(words);
                }
                Role::Shards => options.shards.extend(words),
                Role::Array => {
                    options.throttle = throttle(&value()?, shards).map_err(|cause| refuse(&cause))?
                }
                Role::Clusters => options.clusters = Some(value()?),
                Role::Dependency => options.dependency = Some(value()?),
                Role::Wait => options.wait = true,
                Role::TestOnly => options.test_only = true,
                Role::Dropped => {}
                Role::Refused => return Err(refuse("with it, sbatch would not submit the sweep")),
            }
        }
        Ok(options)
    }
}

/// The limit in an `--array`, whose indexes can only be one for each of the `shards`.
fn throttle(array: &str, shards: u32) -> Result<Option<u32>, String> {
    let (indexes, limit) =
        array.split_once('%').map_or((array, None), |(indexes, limit)| (indexes, Some(limit)));
    if ![String::new(), format!("1-{shards}"), format!("0-{}", shards - 1)].iter().any(|ours| ours == indexes)
    {
        return Err(format!(
            "the array is 1-{shards}, as --shards says; to run only some at once, give a limit alone, as in --array=%2"
        ));
    }
    let limit = limit.map(|limit| limit.parse().map_err(|_| "expected a number of jobs after %".to_owned()));
    Ok(limit.transpose()?.filter(|&limit| limit > 0))
}

/// The options in `words`. Letters may share a dash, and a long name may be cut short, as with getopt_long.
fn split(words: &[String]) -> Result<Vec<Given>, Error> {
    let (mut given, mut words) = (Vec::new(), words.iter().peekable());
    while let Some(word) = words.next() {
        // An option whose value may be in the next word.
        let mut with_value = |role, option: String, joined: Option<&str>| {
            let next =
                words.next_if(|next| joined.is_none() && (option.len() == 2 || !next.starts_with('-')));
            let value = joined.map(str::to_owned).or(next.cloned());
            Given { role, words: [option].into_iter().chain(next.cloned()).collect(), value }
        };
        if let Some(long) = word.strip_prefix("--").filter(|long| !long.is_empty()) {
            let (name, joined) =
                long.split_once('=').map_or((long, None), |(name, value)| (name, Some(value)));
            let known = ROLES
                .iter()
                .find(|(full, shortest, ..)| full.starts_with(name) && name.starts_with(shortest));
            let (name, role) = known.map_or((name, Role::Both), |&(full, .., role)| (full, role));
            given.push(match LONG_FLAGS.contains(&name) {
                true => Given { role, words: vec![word.clone()], value: None },
                false => with_value(role, word.clone(), joined),
            });
        } else if let Some(letters) = word.strip_prefix('-').filter(|letters| !["", "-"].contains(letters)) {
            for (at, letter) in letters.char_indices() {
                let role =
                    ROLES.iter().find(|known| known.2 == Some(letter)).map_or(Role::Both, |known| known.3);
                let rest = Some(&letters[at + letter.len_utf8()..]).filter(|rest| !rest.is_empty());
                // Of the flags, only -k takes what follows it as a value.
                if !SHORT_FLAGS.contains(letter) || letter == 'k' && rest.is_some() {
                    given.push(with_value(role, format!("-{}", &letters[at..]), rest));
                    break;
                }
                given.push(Given { role, words: vec![format!("-{letter}")], value: None });
            }
        } else {
            return Err(Error::BadInput(format!(
                "`{word}` is no option of sbatch, which would take it for a script to run in place of the sweep"
            )));
        }
    }
    Ok(given)
}
