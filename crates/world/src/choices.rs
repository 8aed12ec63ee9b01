//! Which strategy each node has for each catalog.

use cachewave_cache::Name;
use cachewave_node::strategy::{Attempt, PassOn, StrategyInfo};
use cachewave_node::{Choice, Reason, Strategy};

use crate::Plan;
use crate::error::{Built, refuse};
use crate::routes::check_prefix;
use crate::selection::Selector;

/// The strategy of a run: that of `forwarding.strategy`, or one that hands each Interest to the chosen one.
pub fn strategy(plan: &Plan, info: &StrategyInfo, selector: &Selector<'_>) -> Built<Box<dyn Strategy>> {
    let usual = (plan.strategy)(info).or_else(|cause| refuse("forwarding.strategy", cause))?;
    let (choices, catalogs) = (&plan.scenario.forwarding.choices, &plan.scenario.catalog.0);
    if choices.is_empty() {
        return Ok(usual);
    }
    let key = |index: usize, part: &str| format!("forwarding.choices.{index}.{part}");
    let (mut strategies, mut places) = (vec![usual], Vec::new());
    for (index, (given, make)) in choices.iter().zip(&plan.choices).enumerate() {
        check_prefix(key(index, "prefix"), &given.prefix, catalogs.iter().map(|catalog| &catalog.prefix))?;
        strategies.push(make(info).or_else(|cause| refuse(key(index, "strategy"), cause))?);
        places.push(match &given.nodes {
            Some(set) => selector.select(&key(index, "nodes"), set)?,
            None => (0..selector.names.count()).collect(),
        });
    }
    if let Some(place) = strategies.iter().position(|strategy| strategy.detour().is_some()) {
        let cause = "home-cache, and hash-routing with a `delivery`, lead packets through the whole network, so they can only \
                     be `forwarding.strategy`, with no choices";
        return refuse(key(place.saturating_sub(1), "strategy"), cause);
    }
    let mut by_length: Vec<usize> = (0..choices.len()).collect();
    by_length.sort_by_key(|&index| choices[index].prefix.components().len());
    let of_catalog = |catalog: &cachewave_scenario::Catalog| {
        let mut of_node = vec![0; selector.names.count() as usize];
        for &index in by_length.iter().filter(|&&index| choices[index].prefix.encloses(&catalog.prefix)) {
            places[index].iter().for_each(|&node| of_node[node as usize] = index as u32 + 1);
        }
        of_node
    };
    let chosen = Chosen::new(strategies, catalogs.iter().map(of_catalog).collect());
    match chosen.clash() {
        Some((index, cause)) => refuse(key(index, "strategy"), cause),
        None => Ok(Box::new(chosen)),
    }
}

/// Several strategies as one.
struct Chosen {
    /// That of `forwarding.strategy`, and then one for each choice.
    strategies: Vec<Box<dyn Strategy>>,
    /// By catalog, and then by node.
    table: Vec<Vec<u32>>,
    /// The strategies that the table holds, in order.
    used: Vec<usize>,
}

impl Chosen {
    fn new(strategies: Vec<Box<dyn Strategy>>, table: Vec<Vec<u32>>) -> Self {
        let mut is_used = vec![false; strategies.len()];
        table.iter().flatten().for_each(|&place| is_used[place as usize] = true);
        Self { used: (0..strategies.len()).filter(|&place| is_used[place]).collect(), strategies, table }
    }

    #[inline]
    fn place(&self, node: u32, name: Name) -> usize {
        self.table[usize::from(name.catalog())][node as usize] as usize
    }

    fn all(&self, holds: impl Fn(&dyn Strategy) -> bool) -> bool {
        self.used.iter().all(|&place| holds(self.strategies[place].as_ref()))
    }

    /// A choice that cannot stand beside another strategy, and why.
    fn clash(&self) -> Option<(usize, &'static str)> {
        let relays = |place: usize| self.strategies[place].relays();
        if let Some(&odd) = self.used.iter().find(|&&place| relays(place) != relays(self.used[0])) {
            return Some((
                odd - 1,
                "a strategy such as one-hop keeps every node from relaying, so it cannot be mixed with one that relays",
            ));
        }
        for (catalog, of_node) in self.table.iter().enumerate() {
            let name = Name::new(catalog as u8, 0, 0);
            let has_waypoints =
                of_node.iter().any(|&place| self.strategies[place as usize].waypoint(name).is_some());
            if has_waypoints && of_node.iter().any(|&place| place != of_node[0]) {
                let cause = "a strategy such as hash-routing leads Interests through the whole network, so all nodes must have it for a prefix, by one choice";
                return Some((*of_node.iter().max()? as usize - 1, cause));
            }
        }
        None
    }
}

impl Strategy for Chosen {
    fn forward(&mut self, interest: &mut Choice<'_>) {
        let place = self.place(interest.node, interest.name);
        self.strategies[place].forward(interest);
    }

    fn answered(&mut self, attempt: &Attempt) {
        let place = self.place(attempt.node, attempt.name);
        self.strategies[place].answered(attempt);
    }

    fn refused(&mut self, attempt: &Attempt, reason: Reason) {
        let place = self.place(attempt.node, attempt.name);
        self.strategies[place].refused(attempt, reason);
    }

    fn timed_out(&mut self, attempt: &Attempt) {
        let place = self.place(attempt.node, attempt.name);
        self.strategies[place].timed_out(attempt);
    }

    fn pass_on(&self, attempt: &Attempt, reason: Reason) -> PassOn {
        self.strategies[self.place(attempt.node, attempt.name)].pass_on(attempt, reason)
    }

    fn waypoint(&self, name: Name) -> Option<u32> {
        self.strategies[self.place(0, name)].waypoint(name)
    }

    fn may_have_waypoints(&self) -> bool {
        !self.all(|strategy| !strategy.may_have_waypoints())
    }

    fn only_forwards(&self) -> bool {
        self.all(|strategy| strategy.only_forwards())
    }

    fn takes_over_on_first_hop(&self) -> bool {
        self.all(|strategy| strategy.takes_over_on_first_hop())
    }

    fn relays(&self) -> bool {
        self.all(|strategy| strategy.relays())
    }

    fn needs_routes(&self) -> bool {
        self.all(|strategy| strategy.needs_routes())
    }

    fn is_best_route(&self) -> bool {
        self.all(|strategy| strategy.is_best_route())
    }
}
