//! The groups of users and their requests.

use std::sync::Arc;

use cachewave_cache::Name;
use cachewave_formats::requests::{self, Trace};
use cachewave_node::Prefix;
use cachewave_params::{Duration, Rate, suggestion};
use cachewave_scenario::{Mapping, OnNack, Patience, Run, Scenario, Workload};
use cachewave_scheduler::{Streams, Time};
use cachewave_workload::{
    Arrivals, Catalog, Demand, Generator, Pace, Pacing, Pickup, Popularity, Script, Scripted,
};
use rand::seq::SliceRandom;

use crate::error::{Built, refuse};
use crate::movement::Replay;
use crate::{Inputs, Names, Plan, trace_clock};

pub(crate) const MOST_ONE_REQUESTS: usize = 200_000_000;

/// One group of users.
pub struct Group {
    /// Its table in the scenario.
    pub given: Workload,
    /// Its nodes, in order.
    pub consumers: Vec<u32>,
    /// Its requests.
    pub generator: Generator,
    /// How many there are a second, as far as that is known beforehand.
    pub rate: f64,
    /// Whether they come from a list or a sequence that ends.
    pub is_scripted: bool,
    /// The number of the region that its Interests are sent to.
    pub hint: Option<u8>,
    /// What is worth saying about its trace's clock.
    pub note: Option<String>,
}

impl Group {
    /// Whether its requests come from a list, whose end is the run's whatever its duration.
    pub fn replays_list(&self) -> bool {
        self.is_scripted && self.given.popularity != Some(Popularity::Sequence {})
    }

    /// Whether its requests come to an end by themselves.
    pub(crate) fn ends(&self) -> bool {
        self.is_scripted || self.given.stop.is_some() || matches!(self.generator.pacing(), Pacing::Batches(_))
    }
}

/// The numbers of the catalogs that workload `index` asks from.
pub fn catalogs_of(scenario: &Scenario, index: usize) -> Built<Vec<u8>> {
    let (workload, catalogs) = (&scenario.workload.0[index], &scenario.catalog.0);
    let Some(prefix) = &workload.prefix else {
        return Ok((0..catalogs.len()).map(|number| number as u8).collect());
    };
    match catalogs.iter().position(|catalog| catalog.prefix == *prefix) {
        Some(number) => Ok(vec![number as u8]),
        None => {
            let known: Vec<String> = catalogs.iter().map(|catalog| catalog.prefix.to_string()).collect();
            let near = suggestion(&prefix.to_string(), known.iter().map(String::as_str));
            refuse(
                format!("workload.{index}.prefix"),
                format!("no catalog has {prefix}, only {}{near}", known.join(", ")),
            )
        }
    }
}

/// The request trace of each catalog, if it has one.
pub fn read_traces(plan: &Plan, inputs: &Inputs) -> Built<Vec<Option<Arc<Trace>>>> {
    let mut traces = vec![None; plan.scenario.catalog.0.len()];
    for (index, workload) in plan.scenario.workload.0.iter().enumerate() {
        let Some(given) = &workload.trace else { continue };
        let key = format!("workload.{index}.trace");
        let [catalog] = catalogs_of(&plan.scenario, index)?[..] else {
            return refuse(key, "with several catalogs, say by `prefix` which one the trace asks from");
        };
        if given.time_unit == Some(Duration::ZERO) {
            return refuse(format!("{key}.time_unit"), "the unit must be more than zero");
        }
        let path = plan.file(&format!("{key}.path"), &given.path)?;
        let options = requests::Options {
            format: given.format,
            columns: given.columns.clone().unwrap_or_default(),
            date_order: given.date_order,
            time_unit_s: given.time_unit.map(Duration::secs),
            decimal: given.decimal,
        };
        let trace =
            inputs.read(&path, format!("{path:?} {options:?}"), || Ok(requests::read(&path, &options)?))?;
        inputs.record(&path, &trace.notes);
        if traces[usize::from(catalog)].replace(trace).is_some() {
            return refuse(
                key,
                "another trace gives this catalog its contents; give each trace a catalog of its own",
            );
        }
    }
    Ok(traces)
}

/// Where requests wait for each other with no pause, their rate depends on the run, and counts as one a
/// second for each that is under way.
fn rate_of(pacing: &Pacing, consumers: usize, trace: Option<&Trace>) -> f64 {
    let over = |requests: f64, seconds: f64| if seconds > 0.0 { requests / seconds } else { requests };
    match pacing {
        _ if consumers == 0 => 0.0,
        Pacing::Poisson(rate) => *rate,
        Pacing::Constant { rate, together } => rate * *together as f64,
        Pacing::ClosedLoop(think) => over(consumers as f64, think.secs()),
        Pacing::Sequential | Pacing::Rounds => 1.0,
        Pacing::Window => consumers as f64,
        Pacing::Batches(batches) => {
            batches.last().map_or(0.0, |(last, total)| over(*total as f64, last.secs()))
        }
        Pacing::Recorded => {
            trace.map_or(0.0, |trace| over(trace.counts.iter().sum::<u64>() as f64, trace.span_s))
        }
        Pacing::Pickups(pickups) => {
            pickups.last().map_or(0.0, |last| over(pickups.len() as f64, last.time.secs()))
        }
    }
}

/// What the groups are made from.
pub struct Setting<'a> {
    pub scenario: &'a Scenario,
    pub names: &'a Names,
    pub catalogs: &'a [Catalog],
    pub traces: &'a [Option<Arc<Trace>>],
    pub replay: Option<&'a Replay>,
    pub streams: &'a Streams,
}

impl Setting<'_> {
    /// Workload number `index`, from its first request.
    pub fn group(&self, index: usize, consumers: Vec<u32>) -> Built<Group> {
        let given = &self.scenario.workload.0[index];
        let key = |part: &str| format!("workload.{index}.{part}");
        if given.lifetime == Duration::ZERO {
            return refuse(key("lifetime"), "the lifetime must be more than zero");
        }
        if given.patience.is_some() && given.retry_delay == Duration::ZERO {
            return refuse(
                key("retry_delay"),
                "with patience, retries have no limit and so need a delay above zero",
            );
        }
        if given.retries.0.is_none() && given.on_nack == OnNack::Retry && given.retry_delay == Duration::ZERO
        {
            return refuse(key("retry_delay"), "retries without limit need a delay above zero");
        }
        if given.stop.is_some_and(|stop| stop <= given.start) {
            return refuse(key("stop"), format!("the stop must come after the start at {}", given.start));
        }
        let numbers = catalogs_of(self.scenario, index)?;
        let trace = given.trace.as_ref().and(self.traces[usize::from(numbers[0])].as_ref());
        let popularity = given.popularity.clone().unwrap_or_default();
        let demand = |&number: &u8| match trace {
            Some(_) if given.popularity.is_some() => {
                refuse(key("popularity"), "the trace says what is asked for; leave this out")
            }
            Some(trace) => Ok(Demand::observed(number, &trace.counts)),
            None => {
                Demand::new(&popularity, number, self.catalogs[usize::from(number)].contents, self.streams)
                    .or_else(|cause| refuse(key("popularity"), cause))
            }
        };
        let demands = numbers.iter().map(demand).collect::<Built<Vec<_>>>()?;
        let script = match (trace, &popularity, &demands[..]) {
            (Some(trace), ..) => Some(self.replayed(index, trace, &consumers)?),
            (None, Popularity::ZipfOneRequest { .. }, [demand]) => {
                let mut totals =
                    Generator::one_request_counts(demand, consumers.len()).scan(0, |total, count| {
                        *total += count;
                        Some(*total)
                    });
                if totals.any(|total| total > MOST_ONE_REQUESTS) {
                    return refuse(
                        key("popularity"),
                        format!("this makes more requests than the limit of {MOST_ONE_REQUESTS}"),
                    );
                }
                Some(Generator::one_request_script(
                    demand,
                    &consumers,
                    self.streams.indexed("one request", index as u64),
                ))
            }
            (None, Popularity::ZipfOneRequest { .. }, _) => {
                return refuse(key("popularity"), "say by `prefix` which catalog it is for");
            }
            _ => None,
        };
        let pacing = self.pacing(given, &consumers, trace.map(|trace| trace.timed), script.is_some());
        let pacing = pacing.or_else(|cause| refuse(key("arrivals"), cause))?;
        if given.trace.as_ref().is_some_and(|trace| trace.keep_times) && !matches!(pacing, Pacing::Recorded) {
            return refuse(key("trace.keep_times"), "only arrivals = \"trace\" go by the times of a trace");
        }
        if given.patience == Some(Patience::Ride) && !matches!(pacing, Pacing::Pickups(_)) {
            return refuse(key("patience"), "\"ride\" needs arrivals = \"pickups\"");
        }
        let in_sequence = popularity == Popularity::Sequence {};
        let is_counted = |&number: &u8| self.catalogs[usize::from(number)].contents < Name::MAX_CONTENTS;
        let is_scripted = script.is_some() || in_sequence && numbers.iter().all(is_counted);
        let rate = rate_of(&pacing, consumers.len(), trace.map(Arc::as_ref));
        let stop = given.stop.map_or(Time::NEVER, |stop| Time::ZERO + stop);
        let generator =
            Generator::new(pacing, consumers.clone(), demands, script, index as u64, self.streams)
                .between(Time::ZERO + given.start, stop);
        let generator = if in_sequence { generator.in_sequence() } else { generator };
        let is_recorded = matches!(generator.pacing(), Pacing::Recorded);
        let note = trace.filter(|_| is_recorded).and_then(|trace| self.start_of(given, trace).1);
        let hint =
            given.hint.as_ref().map(|hint| self.region(hint).or_else(|cause| refuse(key("hint"), cause)));
        Ok(Group {
            given: given.clone(),
            consumers,
            generator,
            rate,
            is_scripted,
            hint: hint.transpose()?,
            note,
        })
    }

    /// The number of the region called `hint`.
    fn region(&self, hint: &Prefix) -> Result<u8, String> {
        let regions = &self.scenario.regions;
        regions.iter().position(|region| region.prefix == *hint).map(|place| place as u8).ok_or_else(|| {
            let known: Vec<String> = regions.iter().map(|region| region.prefix.to_string()).collect();
            let near = suggestion(&hint.to_string(), known.iter().map(String::as_str));
            format!("none of [[regions]] has the prefix {hint}{near}")
        })
    }

    /// The scenario's `[run]`, on the clock of a timed trace that is replayed one request at a time.
    pub fn run(&self, groups: &mut [Group]) -> Built<Run> {
        let (run, is_alone) = (&self.scenario.run, groups.len() == 1);
        for (index, group) in groups.iter_mut().enumerate().filter(|_| trace_clock::has_times(run)) {
            let catalog = usize::from(catalogs_of(self.scenario, index)?[0]);
            let is_in_turn =
                group.given.trace.is_some() && matches!(group.generator.pacing(), Pacing::Sequential);
            let Some(trace) = self.traces[catalog].as_ref().filter(|trace| is_in_turn && trace.timed) else {
                continue;
            };
            if !is_alone {
                let note = "beside other workloads, run.warmup and run.duration are simulated time, and not that of a \
                            trace that is replayed one request at a time";
                group.note = Some(note.to_owned());
                continue;
            }
            if group.given.start > Duration::ZERO || group.given.stop.is_some() {
                return refuse(
                    format!("workload.{index}"),
                    "`start` and `stop` are simulated time, but under a trace that is replayed one request at a time, \
                     run.warmup and run.duration are the trace's; use one pair only",
                );
            }
            let (counted, note) =
                trace_clock::in_requests(run, self.replayed(index, trace, &group.consumers)?)
                    .or_else(|cause| refuse("run.duration", cause))?;
            group.note = Some(note);
            return Ok(counted);
        }
        Ok(run.clone())
    }

    /// `timed` says whether the request trace, if there is one, has times.
    fn pacing(
        &self,
        given: &Workload,
        consumers: &[u32],
        timed: Option<bool>,
        scripted: bool,
    ) -> Result<Pacing, &'static str> {
        let by_default = match timed {
            Some(true) => Arrivals::Trace {},
            _ if scripted => Arrivals::Sequential {},
            _ => Arrivals::Poisson(Pace { rate: Some(Rate(1.0)), total_rate: None }),
        };
        Ok(match given.arrivals.as_ref().unwrap_or(&by_default) {
            Arrivals::Poisson(pace) | Arrivals::Constant(pace)
                if pace.rate.is_some() == pace.total_rate.is_some() =>
            {
                return Err("give either `rate`, for each consumer, or `total_rate`");
            }
            Arrivals::Poisson(pace) => Pacing::Poisson(pace.total(consumers.len())),
            Arrivals::Constant(Pace { rate: Some(rate), .. }) => {
                Pacing::Constant { rate: rate.0, together: consumers.len() as u64 }
            }
            Arrivals::Constant(pace) => Pacing::Constant { rate: pace.total(consumers.len()), together: 1 },
            Arrivals::Sequential {} => Pacing::Sequential,
            Arrivals::Trace {} => match timed {
                Some(true) => Pacing::Recorded,
                Some(false) => return Err("the trace has no times; use sequential, poisson or constant"),
                None => return Err("there is no `workload.trace` to take the times from"),
            },
            _ if scripted => {
                return Err(
                    "the requests come in a fixed order with their users; use sequential, poisson or constant",
                );
            }
            Arrivals::ClosedLoop { think } => Pacing::ClosedLoop(*think),
            Arrivals::Rounds {} => Pacing::Rounds,
            Arrivals::Window {} => Pacing::Window,
            Arrivals::Batches { batches } if batches.is_empty() => {
                return Err("the list of batches is empty");
            }
            Arrivals::Batches { batches } => Pacing::batches(batches, consumers.len()),
            Arrivals::Pickups {} => Pacing::Pickups(self.pickups(consumers)?),
        })
    }

    fn pickups(&self, consumers: &[u32]) -> Result<Vec<Pickup>, &'static str> {
        let has_rides = |replay: &&Replay| replay.recording.rides.iter().any(|rides| !rides.is_empty());
        let replay = self
            .replay
            .filter(has_rides)
            .ok_or("pickups need a mobility trace of taxis, with rides in it")?;
        let mut pickups = Vec::new();
        for (node, index) in replay.used().filter(|(node, _)| consumers.binary_search(node).is_ok()) {
            pickups.extend(replay.recording.rides[index].iter().map(|ride| Pickup {
                time: Time::from_secs(ride.start_s),
                node,
                ride: Duration::from_secs(ride.end_s - ride.start_s),
            }));
        }
        pickups.sort_unstable();
        Ok(pickups)
    }

    /// When a trace's first request is due, in seconds of the run, and what to say about that. Beside
    /// a mobility trace whose times it overlaps, it keeps the same clock.
    fn start_of(&self, given: &Workload, trace: &Trace) -> (f64, Option<String>) {
        let first = trace.start_s;
        if given.trace.as_ref().is_some_and(|given| given.keep_times) {
            let early = format!(
                "the trace's requests before time 0 are issued at the start; its first is at {first} s"
            );
            return (first, (first < 0.0).then_some(early));
        }
        let Some(recording) = self.replay.map(|replay| &replay.recording) else {
            let matters = first != 0.0 && !self.scenario.failures.is_empty();
            return (
                0.0,
                matters.then(|| {
                    format!("failures count from the trace's first request, which it has at {first} s")
                }),
            );
        };
        match first - recording.zero_s {
            start if start > recording.end.secs() || start + trace.span_s < 0.0 => {
                (0.0, Some("the times of the request trace and the mobility trace do not overlap, so both start at 0".into()))
            }
            start if start < 0.0 => {
                (start, Some(format!("the first {:.0} s of requests come before the mobility trace, and are issued at its start", -start)))
            }
            start => (start, None),
        }
    }

    fn replayed(&self, index: usize, trace: &Arc<Trace>, consumers: &[u32]) -> Built<Script> {
        let key = format!("workload.{index}.trace.mapping");
        let mapping =
            self.scenario.workload.0[index].trace.as_ref().map(|given| given.mapping).unwrap_or_default();
        let mut order = consumers.to_vec();
        if mapping == Mapping::Random {
            order.shuffle(&mut self.streams.indexed("user mapping", index as u64));
        }
        let by_name = |user: &String| match self.names.require(user) {
            Ok(node) if consumers.binary_search(&node).is_ok() => Ok(node),
            Ok(_) => refuse(&key, format!("the trace's user `{user}` is not among the consumers")),
            Err(cause) => refuse(&key, format!("the trace has a user for an {cause}")),
        };
        let nodes: Vec<u32> = match mapping {
            Mapping::ByName if trace.users.is_empty() => return refuse(key, "the trace has no users"),
            Mapping::ByName => trace.users.iter().map(by_name).collect::<Built<_>>()?,
            _ => order.iter().copied().cycle().take(trace.users.len()).collect(),
        };
        let start_ns = (self.start_of(&self.scenario.workload.0[index], trace).0 * 1e9).round() as i64;
        Ok(Box::new(trace.rows()?.map(move |row| {
            let row = row.map_err(|error| error.to_string())?;
            let node = nodes.get(row.user as usize).copied();
            Ok(Scripted {
                time: Time::from_nanos(row.time_ns.saturating_add_signed(start_ns)),
                node,
                content: row.content.into(),
            })
        })))
    }
}
