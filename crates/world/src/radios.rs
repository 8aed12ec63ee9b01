//! Which node has which kind of radio.

use std::rc::Rc;

use cachewave_channel::{Budget, Sinr};
use cachewave_node::NodeId;
use cachewave_params::BitRate;
use cachewave_scenario::{Access, Csma, Draw, Radio, RateModel, Reception, Scenario};

use crate::error::{Built, refuse};
use crate::selection::Selector;

/// The radios of one `[radio]` table.
pub struct RadioKind {
    /// In metres. It may be infinite.
    pub range: f64,
    /// The rate that they send at.
    pub rate: RateModel,
    /// Their levels, under reception by SINR.
    pub budget: Option<Budget>,
    /// The power that they draw, if energy is measured.
    pub draw: Option<Draw>,
}

/// Every node's radio. Clones share them.
#[derive(Clone)]
pub struct Radios {
    kinds: Rc<[RadioKind]>,
    /// Each node's place in `kinds`; nothing if all have the first.
    of_node: Rc<[Option<u8>]>,
    /// How they contend for the air, if they do.
    pub contention: Option<Csma>,
}

impl RadioKind {
    fn of(given: &Radio) -> Self {
        let budget = match (&given.access, &given.reception, &given.rate.0) {
            (Access::Csma(csma), Reception::Sinr(sinr), RateModel::Fixed { rate }) => {
                Some(Budget::new(sinr, csma.standard, rate.0))
            }
            _ => None,
        };
        let stated = given.range.unwrap_or(Radio::USUAL_RANGE).0.map_or(f64::INFINITY, |range| range.0);
        let range = budget.as_ref().map_or(stated, Budget::range);
        Self { range, rate: given.rate.0.clone(), budget, draw: given.draw }
    }

    /// Its bits a second, unless they depend on the distance.
    pub fn fixed_rate(&self) -> Option<f64> {
        if let RateModel::Fixed { rate } = self.rate { Some(rate.0) } else { None }
    }
}

impl Radios {
    /// The same ideal radio on every node.
    pub fn alike(kind: RadioKind) -> Self {
        Self { kinds: [kind].into(), of_node: [].into(), contention: None }
    }

    /// The radios of `scenario`, if it has any.
    pub(crate) fn build(scenario: &Scenario, selector: &Selector<'_>) -> Built<Option<Self>> {
        let Some(tables) = scenario.radio.as_ref().map(|tables| &tables.0) else {
            return Ok(scenario.mobility.as_ref().map(|_| Self::alike(RadioKind::of(&Radio::default()))));
        };
        tables.iter().enumerate().try_for_each(|(index, table)| check(index, table, &tables[0]))?;
        let of_node =
            if let [Radio { nodes: None, .. }] = tables[..] { Vec::new() } else { deal(tables, selector)? };
        let contention = if let Access::Csma(csma) = tables[0].access { Some(csma) } else { None };
        Ok(Some(Self {
            kinds: tables.iter().map(RadioKind::of).collect(),
            of_node: of_node.into(),
            contention,
        }))
    }

    /// The shortest range of radios that stand still, if it is finite and every node has one. It needs no world.
    pub(crate) fn least_fixed_range(scenario: &Scenario) -> Option<f64> {
        let tables = &scenario.radio.as_ref().filter(|_| scenario.mobility.is_none())?.0;
        let least = tables.iter().map(|table| RadioKind::of(table).range).fold(f64::INFINITY, f64::min);
        (least.is_finite() && tables.iter().any(|table| table.nodes.is_none())).then_some(least)
    }

    /// One for each table.
    pub fn kinds(&self) -> &[RadioKind] {
        &self.kinds
    }

    /// Whether every node has the same radio.
    #[inline]
    pub fn are_alike(&self) -> bool {
        self.of_node.is_empty()
    }

    /// The radio of `node`, if it has one.
    #[inline]
    pub fn of(&self, node: NodeId) -> Option<&RadioKind> {
        self.table_of(node).map(|table| &self.kinds[table])
    }

    /// Its place among the [kinds](Self::kinds).
    #[inline]
    pub fn table_of(&self, node: NodeId) -> Option<usize> {
        if self.are_alike() { Some(0) } else { self.of_node[node.index()].map(usize::from) }
    }

    /// How far apart two nodes can be and still hear each other; `None` if either has no radio.
    #[inline]
    pub fn range_between(&self, a: NodeId, b: NodeId) -> Option<f64> {
        Some(self.of(a)?.range.min(self.of(b)?.range))
    }

    /// The longest range of any.
    pub fn longest_range(&self) -> f64 {
        self.kinds.iter().map(|kind| kind.range).fold(0.0, f64::max)
    }

    /// Whether every node reaches every other, wherever they are.
    pub fn reach_everyone(&self) -> bool {
        self.kinds.iter().all(|kind| kind.range.is_infinite()) && !self.of_node.contains(&None)
    }

    /// A warning, if they contend at a rate that their standard lacks.
    pub(crate) fn warning_of_rates(&self) -> Option<String> {
        let known = self.contention?.standard.rates();
        let odd = self.kinds.iter().filter_map(RadioKind::fixed_rate).find(|rate| !known.contains(rate))?;
        let known = known.map(|rate| (rate / 1e6).to_string()).join(", ");
        Some(format!(
            "this 802.11 has no rate of {}, only {known} Mbps; its times are used all the same",
            BitRate(odd)
        ))
    }
}

/// Each node's table.
fn deal(tables: &[Radio], selector: &Selector<'_>) -> Built<Vec<Option<u8>>> {
    let sets = tables.iter().map(|table| table.nodes.as_ref());
    let members = selector.divide(("radio", "nodes"), sets, |_| true, true)?;
    // Access points come after the nodes that are divided, and have the radio of the rest unless a table names them.
    let rest = tables.iter().position(|table| table.nodes.is_none()).map(|index| index as u8);
    let mut of_node = vec![rest; selector.names.count() as usize];
    for (index, nodes) in (0..).zip(members) {
        nodes.into_iter().for_each(|node| of_node[node as usize] = Some(index));
    }
    match (selector.ordinary..selector.names.count()).find(|&node| of_node[node as usize].is_none()) {
        Some(node) => refuse(
            "radio",
            format!(
                "access point `{}` has no radio; name it in a table, or leave `nodes` out of one",
                selector.names.get(node)
            ),
        ),
        None => Ok(of_node),
    }
}

/// Refuses what a table cannot have, alone or beside the `first`.
fn check(index: usize, table: &Radio, first: &Radio) -> Built<()> {
    let at_fault = |key: &str, cause: &str| refuse(format!("radio.{index}.{key}"), cause);
    let (contends, is_by_sinr) =
        (matches!(table.access, Access::Csma(_)), matches!(table.reception, Reception::Sinr(_)));
    let receives_alike = match (&table.reception, &first.reception) {
        (Reception::Sinr(own), Reception::Sinr(first)) => {
            Sinr { power: first.power, ..own.clone() } == *first
        }
        (own, first) => own == first,
    };
    if table.access != first.access {
        at_fault("access", "all radios share one air, so every table must have the same `access`")
    } else if !receives_alike {
        at_fault("reception", "all radios share one air, so only the `power` of their reception may differ")
    } else if is_by_sinr && !contends {
        at_fault("reception", "an ideal radio has no interference; set access = \"csma\"")
    } else if is_by_sinr && table.range.is_some() {
        at_fault(
            "range",
            "under reception by SINR the range follows from the power and the path loss; leave it out",
        )
    } else if contends && matches!(table.rate.0, RateModel::Shannon(_)) {
        at_fault(
            "rate",
            "802.11 sends at a fixed rate; give one, and reception = \"sinr\" for path loss and fading",
        )
    } else if table.draw.is_some() != first.draw.is_some() {
        at_fault(
            "draw",
            "give every table a `draw` or none; `draw = {}` is for radios whose energy does not count",
        )
    } else {
        Ok(())
    }
}
