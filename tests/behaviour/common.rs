//! Running scenarios through the library and through the command.

use std::fs;
use std::path::PathBuf;
use std::process::Command;
use std::sync::{Arc, Mutex};

use cachewave::observe::{Directory, Observer, Step};
use cachewave::{App, NoParams, Point, Scenario};
use serde_json::Value;

use crate::meddler::{Empty, Meddler};

/// A bundled scenario, a file or TOML text, with each line of `settings` applied as `KEY=VALUE`.
pub fn scenario(source: &str, settings: &str) -> Scenario {
    let opened = if source.ends_with(".toml") {
        Scenario::load(source)
    } else {
        Scenario::bundled(source).or_else(|_| Scenario::parse(source))
    };
    let mut scenario = opened.unwrap();
    for (key, value) in settings.lines().filter_map(|line| line.split_once('=')) {
        scenario.set(key, value).unwrap();
    }
    scenario
}

/// cachewave with the programs that the random mixes use.
pub fn app() -> App {
    App::new().program("empty", |_: &NoParams| Empty).program("meddler", Meddler::new)
}

pub fn sweep(source: &str, settings: &str) -> Vec<Point> {
    app().run(&scenario(source, settings)).unwrap_or_else(|error| panic!("{error}")).points
}

pub fn run(source: &str, settings: &str) -> Point {
    sweep(source, settings).swap_remove(0)
}

pub fn refusal(source: &str, settings: &str) -> String {
    scenario(source, settings).run().expect_err("the scenario should be refused").to_string()
}

/// Runs a scenario of one run, and gives every step too.
pub fn watch(source: &str, settings: &str) -> (Point, Vec<Step>) {
    watch_with(app(), source, settings)
}

pub fn watch_with(app: App, source: &str, settings: &str) -> (Point, Vec<Step>) {
    struct Recorder(Arc<Mutex<Vec<Step>>>);
    impl Observer for Recorder {
        fn step(&mut self, step: &Step, _: &Directory<'_>) {
            let mut steps = self.0.lock().unwrap();
            steps.push(*step);
            if steps.len() > 10_000_000 {
                let last: Vec<String> =
                    steps[steps.len() - 30..].iter().map(|step| format!("{step:?}")).collect();
                panic!("the run does not end; its last steps:\n{}", last.join("\n"));
            }
        }
    }
    let steps = Arc::new(Mutex::new(Vec::new()));
    let shared = Arc::clone(&steps);
    let app = app.observer("recorder", move |_: &NoParams| Recorder(Arc::clone(&shared)));
    let results = app.run(&scenario(source, &format!("{settings}\nobservers=['recorder']")));
    let point = results.unwrap_or_else(|error| panic!("{error}\n{settings}")).points.swap_remove(0);
    (point, std::mem::take(&mut steps.lock().unwrap()))
}

pub trait Figures {
    fn get(&self, metric: &str) -> f64;
    fn all<const N: usize>(&self, metrics: [&str; N]) -> [f64; N] {
        metrics.map(|metric| self.get(metric))
    }
    fn of_nodes(&self, metric: &str) -> Vec<f64>;
    fn of_link(&self, from: &str, to: &str, metric: &str) -> f64;
}

impl Figures for Point {
    fn get(&self, metric: &str) -> f64 {
        self.mean(metric).unwrap_or_else(|| panic!("{metric} is undefined"))
    }

    fn of_nodes(&self, metric: &str) -> Vec<f64> {
        self.nodes
            .iter()
            .map(|node| node.metrics.get(metric).map_or(f64::NAN, |estimate| estimate.mean))
            .collect()
    }

    fn of_link(&self, from: &str, to: &str, metric: &str) -> f64 {
        self.links.iter().find(|link| link.from == from && link.to == to).unwrap().metrics[metric].mean
    }
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not within {tolerance} of {expected}");
}

/// Settings for radios that stand at these places, in metres.
pub fn placed(places: impl IntoIterator<Item = (i32, i32)>) -> String {
    let places: Vec<String> = places.into_iter().map(|(x, y)| format!("['{x} m', '{y} m']")).collect();
    format!("topology={{kind='isolated', positions=[{}]}}\n", places.join(", "))
}

/// A share of so many independent `trials` must be within four standard errors of the `chance`.
#[track_caller]
pub fn assert_share(found: f64, chance: f64, trials: f64) {
    assert_near(found, chance, 4.0 * (chance * (1.0 - chance) / trials).sqrt());
}

/// An empty folder to work in.
pub struct Desk(tempfile::TempDir);

pub struct Finished {
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl Desk {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Writes a file, and gives its path as a TOML string.
    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) -> String {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
        format!("'{}'", self.path(name).display())
    }

    /// Settings that replay `rows` of time, node and content.
    pub fn requests(&self, rows: &str) -> String {
        let path = self.write("requests.csv", format!("time,user,content\n{}\n", rows.replace(' ', "\n")));
        format!("workload.trace={{path={path}, mapping='by-name'}}\n")
    }

    /// Settings that replay `rows` of two nodes, a start and an end.
    pub fn contacts(&self, rows: &[&str]) -> String {
        let path = self.write("contacts.txt", rows.join("\n"));
        format!("mobility={{kind='trace', format='intervals', path={path}}}\n")
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_cachewave"));
        command.args(shlex::split(line).unwrap()).current_dir(self.0.path());
        command
    }

    pub fn cachewave(&self, line: &str) -> Finished {
        Self::finish(self.command(line))
    }

    /// The same, after shell commands that set `limits`.
    #[cfg(target_os = "linux")]
    pub fn cachewave_under(&self, limits: &str, line: &str) -> Finished {
        let mut shell = Command::new("sh");
        shell.args(["-c", &format!("{limits}; exec \"$0\" {line}"), env!("CARGO_BIN_EXE_cachewave")]);
        shell.current_dir(self.0.path());
        Self::finish(shell)
    }

    fn finish(mut command: Command) -> Finished {
        let output = command.output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Finished {
            status: output.status.code().unwrap_or(-1),
            out: text(output.stdout),
            err: text(output.stderr),
        }
    }

    #[track_caller]
    pub fn ok(&self, line: &str) -> String {
        let done = self.cachewave(line);
        assert_eq!(done.status, 0, "{line}: {}", done.err);
        done.out
    }

    #[track_caller]
    pub fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.ok(line)).unwrap()
    }

    /// The command must exit with 2 and say each of `words`.
    #[track_caller]
    pub fn refused(&self, line: &str, words: &[&str]) {
        let done = self.cachewave(line);
        assert!(
            done.status == 2 && words.iter().all(|word| done.err.contains(word)),
            "{line}: exit {}, wanted {words:?} in: {}",
            done.status,
            done.err
        );
    }
}

/// Links on which packets take only their 1 ms of delay, to the nanosecond, and no caches.
pub const BARE: &str = "
    links.rate = '1000000 Tbps'
    cache.capacity = 0
";

/// One medium of each kind, as settings, with twelve nodes.
pub const MEDIA: [(&str, &str); 9] = [
    ("links", "topology={kind='grid', rows=3, columns=4}\nlinks={rate='2 Mbps', queue=3}"),
    ("fixed radios", "topology={kind='random-geometric', nodes=12, area=['200 m', '200 m']}\nradio={range='90 m', rate='400 kbps'}"),
    (
        "spectrum",
        "topology={kind='random-geometric', nodes=12}\nradio={range='unlimited', rate={kind='shannon', power='1 mW', fading='rayleigh'}}
         spectrum={channels=3, bandwidth='20 kHz', on_preemption='handoff', primary={rate='4/s', holding='0.3 s'}}",
    ),
    ("encounters", "topology={kind='isolated', nodes=12}\nmobility={kind='poisson-contacts', rate='1/s'}\nworkload.patience=3 s"),
    (
        "short contacts",
        "topology={kind='isolated', nodes=12}\nradio.rate=100 kbps\nworkload.patience=3 s\ncellular={rate='80 kbps', nodes='0-5'}
         mobility={kind='poisson-contacts', rate='2/s', duration={kind='exponential', mean='0.2 s'}}",
    ),
    (
        "walkers",
        "topology={kind='isolated', nodes=12}\nradio={range='30 m', rate='100 kbps'}
         mobility={kind='random-waypoint', area=['100 m', '100 m'], speed=['10 m/s', '40 m/s']}",
    ),
    (
        "contention",
        "topology={kind='random-geometric', nodes=12, area=['200 m', '200 m']}\nradio={range='90 m', access='csma'}\ncache.overheard=true",
    ),
    (
        "contending walkers",
        "topology={kind='isolated', nodes=12}\nradio={access='csma', reception={kind='sinr', fading='rayleigh'}}\nworkload.patience=2 s
         mobility={kind='random-waypoint', area=['150 m', '150 m'], speed=['10 m/s', '40 m/s']}\naccess_points={count=2, push='bulky'}",
    ),
    (
        "everything",
        "topology={kind='ring', nodes=12}\nradio={range='30 m', rate='100 kbps'}\nworkload.patience=2 s\ncellular.rate=80 kbps
         mobility={kind='random-waypoint', area=['100 m', '100 m'], speed=['10 m/s', '40 m/s']}
         spectrum={channels=2, primary={rate='3/s', holding='0.2 s'}}\naccess_points={count=2, push='bulky'}",
    ),
];

/// A small workload for any of the [`MEDIA`].
pub const ON_ANY_MEDIUM: &str = "
    run.requests = 150
    catalog = { contents = 30, size = { kind = 'uniform', min = '1 kB', max = '5 kB' } }
    cache.capacity = '10 kB'
    workload.popularity = { kind = 'social', alpha = 1.0 }
    workload.arrivals = { kind = 'poisson', total_rate = '10/s' }
    workload.lifetime = '0.8 s'
    workload.retry_delay = '0.2 s'
";

/// The times of the steps that `matches` accepts, in whole milliseconds.
pub fn times_ms(steps: &[Step], matches: impl Fn(&Step) -> bool) -> Vec<u64> {
    steps.iter().filter(|step| matches(step)).map(|step| (step.time.secs() * 1e3).round() as u64).collect()
}

/// A figure must be within such a `share` of a peer's.
#[track_caller]
pub fn assert_within(found: f64, expected: f64, share: f64) {
    assert_near(found, expected, share * expected);
}
