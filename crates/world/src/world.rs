//! The world of one run.

use std::sync::Arc;

use cachewave_cache::Radius;
use cachewave_formats::requests::Trace;
use cachewave_node::strategy::StrategyInfo;
use cachewave_node::{Edge, Graph, Homes, NodeId, Strategy};
use cachewave_scenario::{NodeSet, Prefill, Push, Scenario, Topology};
use cachewave_scheduler::{Streams, Time};
use cachewave_workload::{Catalog, Demand};

use crate::error::{Built, refuse};
use crate::kinds::Census;
use crate::medium::{Site, contact_rates};
use crate::movement::Replay;
use crate::network::CostScale;
use crate::routes::Router;
use crate::selection::Selector;
use crate::terrain::Terrain;
use crate::workloads::{Setting, read_traces};
use crate::{
    Allocation, Caches, Future, Group, Inputs, Layout, Medium, Outage, Plan, Producers, ProgramTable,
    access_points, catalogs, choices, failures, network, paths, size,
};

/// Nodes that get figures of their own unless the scenario says which.
const LISTED_NODES: u32 = 2000;
/// The most items that prefilling may put into all caches together.
const MOST_PREFILLED: f64 = 5e8;

/// Everything that a run starts from.
pub struct World {
    /// The scenario, with its run's times as counts where they follow a trace's clock.
    pub scenario: Scenario,
    /// The random streams of this replication.
    pub streams: Streams,
    /// The nodes and links.
    pub layout: Layout,
    /// The lasting faces.
    pub graph: Graph,
    pub(crate) cost_scale: CostScale,
    /// The radios, if there are any.
    pub medium: Option<Medium>,
    /// The access points, in order.
    pub access_points: Vec<u32>,
    /// Whether each node has cellular; nothing if there is none.
    pub cellular: Vec<bool>,
    /// The catalogs.
    pub catalogs: Vec<Catalog>,
    /// The request trace that gives each catalog its contents, if one does.
    pub traces: Vec<Option<Arc<Trace>>>,
    /// The distinct sets of producers.
    pub producers: Vec<Producers>,
    /// Which of those serves each catalog.
    pub fib_entries: Vec<u8>,
    /// The regions that forwarding hints lead to.
    pub regions: Vec<Producers>,
    /// The caches.
    pub caches: Caches,
    /// The groups of users.
    pub groups: Vec<Group>,
    /// The group whose tastes each node has: the first that it is in, or else the first of all.
    pub group_of: Vec<u8>,
    /// The forwarding strategy.
    pub strategy: Box<dyn Strategy>,
    /// The cache that it ties each user to, if it does.
    pub homes: Option<Homes>,
    /// The programs and controllers.
    pub programs: Vec<ProgramTable>,
    /// The failures.
    pub outages: Vec<Outage>,
    /// The future, if a policy needs it.
    pub future: Future,
    /// The optimal shares for prefilling.
    pub prefill_shares: Allocation,
    /// The same for selective pushing.
    pub push_shares: Allocation,
    /// The nodes that get figures of their own, in order.
    pub listed: Vec<u32>,
    /// When the mobility trace ends, if there is one.
    pub trace_end: Option<Time>,
    /// About how many bytes it took to build, input files aside.
    pub bytes: f64,
}

impl World {
    /// Builds the world of one replication, or says what is wrong with the scenario.
    pub fn build(plan: &Plan, replication: u64, inputs: &Inputs) -> Built<Self> {
        let scenario = &plan.scenario;
        plan.check_size()?;
        let streams = &Streams::new(scenario.run.seed.0, replication);
        let layout =
            scenario.topology.as_ref().map(|topology| Layout::build(plan, topology, inputs, streams));
        let mut layout = layout.transpose()?.unwrap_or_default();
        paths::check_tables(scenario)?;
        let replay = Replay::read(plan, &mut layout, inputs, streams)?;
        let terrain = Terrain::build(plan, replay.as_ref(), inputs)?;
        if scenario.topology.is_none() && replay.is_none() {
            return refuse("topology", "missing table [topology]; only a mobility trace can stand in for it");
        }
        let mut size = size::laid_out(scenario, &layout);
        size.check(plan.room)?;
        let ordinary = layout.names.count();
        let places = access_points::add(scenario, &mut layout, (replay.as_ref(), &terrain), streams)?;
        let lenient = matches!(scenario.topology, Some(Topology::PoissonDisc { .. }));
        let selector = Selector { names: &layout.names, graph: None, ordinary, lenient, streams };
        let radios = network::radios(scenario, &layout, &selector)?;
        let points = [&layout.points[..], &places].concat();
        let (graph, cost_scale) = network::graph(scenario, &layout, radios.as_ref().zip(Some(&points[..])))?;
        let selector = &Selector { graph: Some(&graph), ..selector };
        let select = |key: &str, set: Option<&NodeSet>| set.map(|set| selector.select(key, set)).transpose();

        let named = scenario.access_points.as_ref().and_then(|given| given.nodes.as_ref());
        let mut access_points = select("access_points.nodes", named)?.unwrap_or_default();
        access_points.retain(|&node| node < ordinary);
        access_points.extend(ordinary..layout.names.count());
        let site = Site {
            scenario,
            layout: &layout,
            replay: replay.as_ref(),
            terrain: &terrain,
            access_points: (&access_points, &places),
        };
        let medium = Medium::build(&site, radios, selector, inputs)?;
        let mut cellular = Vec::new();
        if let Some(given) = &scenario.cellular {
            cellular = vec![given.nodes.is_none(); graph.nodes()];
            select("cellular.nodes", given.nodes.as_ref())?
                .into_iter()
                .flatten()
                .for_each(|node| cellular[node as usize] = true);
        }

        let traces = read_traces(plan, inputs)?;
        let catalog = |index: usize| catalogs::catalog(scenario, index, traces[index].as_ref(), streams);
        let catalogs = (0..traces.len()).map(catalog).collect::<Built<Vec<_>>>()?;
        let router = Router::new(scenario, selector, &graph, cost_scale)?;
        let named = catalogs::producers(&scenario.catalog.0, selector)?;
        let (producers, fib_entries) = router.of_catalogs(&named, &access_points)?;
        let regions = router.of_regions(selector)?;
        let is_user = |node: u32| producers.iter().all(|entry| !entry.is_member[node as usize]);

        let has_user = |node: u32| is_user(node) && !layout.is_switch(node);
        let sets = scenario.workload.0.iter().map(|workload| workload.consumers.as_ref());
        let consumers = selector.divide(("workload", "consumers"), sets, has_user, false)?;
        let spares_consumers =
            scenario.cache.0.iter().any(|cache| cache.nodes.is_none() && !cache.at_consumers);
        let is_spared =
            |node: u32| spares_consumers && consumers.iter().any(|nodes| nodes.binary_search(&node).is_ok());
        let sets = scenario.cache.0.iter().map(|cache| cache.nodes.as_ref());
        let members =
            selector.divide(("cache", "nodes"), sets, |node| has_user(node) && !is_spared(node), true)?;
        let caches = Caches::build(plan, &members, &catalogs, &graph, selector)?;
        let mut info = StrategyInfo::default();
        (info.caches, info.nodes_move, info.seed) = (
            caches.nodes().filter(|&node| caches.serves(node)).collect(),
            scenario.mobility.is_some(),
            streams.key("strategy"),
        );
        info.knows_distances = medium.as_ref().is_some_and(Medium::knows_distances);
        let strategy = choices::strategy(plan, &info, selector)?;

        size.add_scripts(scenario, &consumers, &catalogs);
        size.check(plan.room)?;
        let mut group_of = vec![0; graph.nodes()];
        for (index, nodes) in consumers.iter().enumerate().rev() {
            nodes.iter().for_each(|&node| group_of[node as usize] = index as u8);
        }
        let setting = Setting {
            scenario,
            names: &layout.names,
            catalogs: &catalogs,
            traces: &traces,
            replay: replay.as_ref(),
            streams,
        };
        let groups = consumers.into_iter().enumerate().map(|(index, nodes)| setting.group(index, nodes));
        let mut groups = groups.collect::<Built<Vec<_>>>()?;
        let run = setting.run(&mut groups)?;
        for &node in groups.iter().filter(|group| !group.given.cellular).flat_map(|group| &group.consumers) {
            cellular.get_mut(node as usize).into_iter().for_each(|has_it| *has_it = false);
        }
        let foreseeing = caches.groups.iter().position(|group| group.needs_future);
        let preview = foreseeing.map(|_| setting.group(0, groups[0].consumers.clone())).transpose()?;

        let by_default = |&node: &u32| node < LISTED_NODES || !is_user(node);
        let listed = select("results.nodes", scenario.results.nodes.as_ref())?.unwrap_or_else(|| {
            (0..layout.names.count()).filter(by_default).take(2 * LISTED_NODES as usize).collect()
        });
        let contact_rates = contact_rates(scenario, selector)?;
        let programs =
            plan.programs.iter().enumerate().map(|(index, planned)| planned.place(index, selector));
        let programs = programs.collect::<Built<_>>()?;
        let mut world = Self {
            programs,
            scenario: Scenario { run, ..scenario.clone() },
            streams: *streams,
            outages: failures::resolve(&scenario.failures, &layout.names, &graph)?,
            trace_end: replay.map(|replay| replay.recording.end),
            bytes: size.bytes(),
            future: Future::default(),
            prefill_shares: Allocation::default(),
            push_shares: Allocation::default(),
            layout,
            graph,
            cost_scale,
            medium,
            access_points,
            cellular,
            catalogs,
            traces,
            producers,
            fib_entries,
            regions,
            caches,
            groups,
            group_of,
            strategy,
            homes: None,
            listed,
        };
        world.homes = world.plan_detours()?;
        world.check_end()?;
        world.check_programs()?;
        let forecast = world.forecast();
        world.check_length(&forecast)?;
        world.check_policies()?;
        world.allocate(&contact_rates)?;
        if let (Some(index), Some(preview)) = (foreseeing, preview) {
            let foreseen = Future::foresee(&world, preview.generator, &forecast, plan.room);
            world.future = foreseen.or_else(|cause| {
                refuse(
                    format!("cache.{index}.eviction"),
                    format!("this policy needs the future, which is unknown here: {cause}"),
                )
            })?;
            world.bytes += world.future.bytes();
        }
        Ok(world)
    }

    /// The producers of catalog number `catalog`.
    #[inline]
    pub fn producers_of(&self, catalog: u8) -> &Producers {
        &self.producers[usize::from(self.fib_entries[usize::from(catalog)])]
    }

    /// The first edge of the best route from `node` toward those producers.
    pub(crate) fn next_edge(&self, node: u32, catalog: u8) -> Option<&Edge> {
        self.producers_of(catalog).routes.best_edge(&self.graph, NodeId(node))
    }

    fn check_end(&self) -> Built<()> {
        let run = &self.scenario.run;
        let ends = run.requests.is_some() || run.duration.is_some() || self.trace_end.is_some();
        if !ends && !self.groups.iter().all(Group::ends) {
            return refuse("run", "nothing ends this run; give `run.requests` or `run.duration`");
        }
        Ok(())
    }

    /// Refuses the policies that lack something they need here.
    fn check_policies(&self) -> Built<()> {
        let demands = || self.groups.iter().flat_map(|group| group.generator.demands());
        let has_places = !self.layout.points.is_empty()
            || self.medium.as_ref().is_some_and(|medium| !medium.paths.is_empty());
        for (index, group) in self.caches.groups.iter().enumerate() {
            let key = |part: &str| format!("cache.{index}.{part}");
            if group.given.overheard
                && self.medium.as_ref().is_none_or(|medium| medium.radios.contention.is_none())
            {
                return refuse(
                    key("overheard"),
                    "only radios that share the air overhear; set radio.access = \"csma\"",
                );
            }
            if group.insertion.needs_social_space() && demands().any(|demand| demand.social_space().is_none())
            {
                return refuse(
                    key("insertion"),
                    "social distances exist only under `workload.popularity` of kind social",
                );
            }
            if group.insertion.needs_betweenness()
                && self.scenario.mobility.is_some()
                && self.layout.links.is_empty()
            {
                return refuse(
                    key("insertion"),
                    "betweenness needs a lasting graph, and moving nodes have none",
                );
            }
            if group.given.share != cachewave_scenario::Share::Even
                && self.scenario.mobility.is_some()
                && self.layout.links.is_empty()
            {
                return refuse(
                    key("share"),
                    "degree and betweenness need a lasting graph, and moving nodes have none",
                );
            }
            if matches!(group.radius, Some(Radius::Metres(_))) && !has_places && self.graph.nodes() > 0 {
                return refuse(
                    key("eviction"),
                    "these nodes have no places, so give the radius in hops, as a bare number",
                );
            }
            if group.given.prefill == (Prefill::MostPopular {}) && demands().any(Demand::changes_with_time) {
                return refuse(
                    key("prefill"),
                    "under shot noise no content stays the most popular; use popularity",
                );
            }
        }
        let contents: f64 = self.catalogs.iter().map(|catalog| catalog.contents as f64).sum();
        let prefilled = self.caches.nodes().filter(|&node| {
            self.caches.group(node).is_some_and(|group| group.given.prefill != Prefill::None {})
        });
        let items = prefilled.map(|node| self.caches.capacity_in_contents(node).min(contents)).sum::<f64>()
            * self.catalogs.iter().map(|catalog| catalog.segments(0)).max().map_or(1.0, f64::from);
        if items > MOST_PREFILLED {
            return refuse(
                "cache.0.prefill",
                format!("{items:.3e} items are over the limit of {MOST_PREFILLED:.0e} for prefilling"),
            );
        }
        Ok(())
    }

    fn allocate(&mut self, contact_rates: &[f64]) -> Built<()> {
        let [mut for_prefill, mut for_push] = [(); 2].map(|()| Census::new(self, contact_rates));
        for node in self.caches.nodes() {
            let index = self.caches.of_node[node as usize].0;
            if let Prefill::Optimal { encounters } | Prefill::SelectivePush { encounters } =
                self.caches.groups[usize::from(index)].given.prefill
            {
                for_prefill
                    .add(node, encounters, false)
                    .or_else(|cause| refuse(format!("cache.{index}.prefill"), cause))?;
            }
            if let Some(Push::Selective { encounters, replace }) =
                self.scenario.access_points.as_ref().map(|given| &given.push)
            {
                for_push
                    .add(node, *encounters, replace.is_some())
                    .or_else(|cause| refuse("access_points.push", cause))?;
            }
        }
        (self.prefill_shares, self.push_shares) = (for_prefill.allocate(), for_push.allocate());
        Ok(())
    }
}
