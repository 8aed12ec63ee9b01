//! Eviction policies. Python's go by names, and the engine's by slots.

use cachewave::policy::{self, CacheInfo, Eviction, Radius, Slot, Surroundings};
use cachewave_params::Leaf;
use pyo3::IntoPyObjectExt;
use pyo3::call::PyCallArgs;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use rustc_hash::FxHashMap;
use serde_json::Value;

use super::object::{Method, mistyped};
use super::{Object, Recipe};
use crate::handles::loan::{AROUND, Call};
use crate::handles::{Around, Needs};
use crate::values::{Name, record};

#[pyclass(module = "cachewave", frozen, get_all)]
pub struct Item {
    name: Py<Name>,
    weight: u64,
    hops: u32,
    requests: u32,
    layer: u32,
}

impl Item {
    fn of(py: Python<'_>, item: &policy::Item) -> Self {
        let name = Py::new(py, Name(item.name)).expect("Python has memory for a name");
        Self { name, weight: item.weight, hops: item.hops, requests: item.requests, layer: item.layer }
    }
}

struct Adapter {
    object: Object,
    node: Option<u32>,
    call: Call,
    needs: Needs,
    entrance: Option<u64>,
    /// By slot. A policy always gets the same object for an item, which makes its look-ups quick.
    names: Vec<Option<Py<Name>>>,
    slots: FxHashMap<policy::Name, Slot>,
    evict: Method,
    inserted: Option<Method>,
    hit: Option<Method>,
    removed: Option<Method>,
    missed: Option<Method>,
    admits: Option<Method>,
    resized: Option<Method>,
    arriving: Option<Method>,
    entrance_is_full: Option<Method>,
}

fn radius(given: &Bound<'_, PyAny>) -> PyResult<Option<Radius>> {
    let value = given.extract::<u32>().map_or_else(|_| Value::from(given.to_string()), Value::from);
    let radius = (!given.is_none()).then(|| Radius::read(&value)).transpose();
    radius.map_err(|cause| PyValueError::new_err(format!("radius: {cause}")))
}

/// `None` is no limit.
fn capacity(weight: u64) -> Option<u64> {
    Some(weight).filter(|&weight| weight < u64::MAX)
}

pub fn make(py: Python<'_>, recipe: &Recipe, cache: &CacheInfo) -> PyResult<Box<dyn Eviction>> {
    let call = Call::new();
    let around = Bound::new(py, Around { call, needs: Default::default() })?;
    let given = [
        ("info", record(py, "CacheInfo", (cache.node, capacity(cache.capacity)))?),
        ("around", around.clone().into_any()),
        ("_run_seed", cache.seed.into_bound_py_any(py)?),
    ];
    let object = Object::new(py, recipe, &given)?;
    let needs = Needs {
        radius: radius(&object.instance.bind(py).getattr("radius")?)?,
        future: object.flag(py, "needs_future")?,
        provider: object.flag(py, "needs_provider")?,
    };
    around.get().needs.get_or_init(|| needs);
    Ok(Box::new(Adapter {
        node: Some(cache.node),
        call,
        needs,
        entrance: object.instance.getattr(py, "entrance")?.extract(py)?,
        names: Vec::new(),
        slots: FxHashMap::default(),
        evict: object.required(py, "evict")?,
        inserted: object.method(py, "inserted")?,
        hit: object.method(py, "hit")?,
        removed: object.method(py, "removed")?,
        missed: object.method(py, "missed")?,
        admits: object.method(py, "admits")?,
        resized: object.method(py, "resized")?,
        arriving: object.method(py, "arriving")?,
        entrance_is_full: object.method(py, "entrance_is_full")?,
        object,
    }))
}

impl Adapter {
    fn call<'py>(
        &self,
        (py, around): (Python<'py>, &mut dyn Surroundings),
        method: &Method,
        arguments: impl PyCallArgs<'py>,
    ) -> PyResult<Bound<'py, PyAny>> {
        AROUND.set(around, || self.call.during(|| method.call(py, arguments)))
    }

    /// Calls a method that returns nothing of use, if there is one.
    fn tell<'py>(
        &self,
        lent: (Python<'py>, &mut dyn Surroundings),
        method: &Option<Method>,
        arguments: impl PyCallArgs<'py>,
    ) {
        if let Some(method) = method {
            self.object.returned(self.node, method, self.call(lent, method, arguments));
        }
    }

    /// The same, where the engine lends no surroundings.
    fn tell_alone<'py>(&self, py: Python<'py>, method: &Option<Method>, arguments: impl PyCallArgs<'py>) {
        if let Some(method) = method {
            self.object.returned(self.node, method, method.call(py, arguments));
        }
    }

    fn not_held(&self, victim: Name) -> ! {
        let hint = match self.removed {
            Some(_) => "a policy must forget each victim, and each name that removed() is told of",
            None => {
                "a policy must forget each victim, and needs removed() to hear of copies that leave in other ways"
            }
        };
        let cause =
            format!("returned {} from evict(), which the cache does not hold; {hint}", victim.__repr__());
        self.object.blame(self.node, cause)
    }
}

impl Eviction for Adapter {
    fn inserted(&mut self, slot: Slot, item: &policy::Item, around: &mut dyn Surroundings) {
        self.slots.insert(item.name, slot);
        if self.names.len() <= slot.index() {
            self.names.resize_with(slot.index() + 1, || None);
        }
        Python::attach(|py| {
            let item = Item::of(py, item);
            self.names[slot.index()] = Some(item.name.clone_ref(py));
            self.tell((py, around), &self.inserted, (item,));
        });
    }

    fn hit(&mut self, slot: Slot, around: &mut dyn Surroundings) {
        Python::attach(|py| self.tell((py, around), &self.hit, (self.names[slot.index()].as_ref(),)));
    }

    fn evict(&mut self, newcomer: &policy::Item, around: &mut dyn Surroundings) -> Slot {
        Python::attach(|py| {
            let answer = self.call((py, around), &self.evict, (Item::of(py, newcomer),));
            let answer = self.object.returned(self.node, &self.evict, answer);
            let Ok(victim) = answer.cast::<Name>().map(|victim| *victim.get()) else {
                self.object.blame(self.node, mistyped(&self.evict, &answer, "the Name of a victim"))
            };
            self.slots.remove(&victim.0).unwrap_or_else(|| self.not_held(victim))
        })
    }

    fn removed(&mut self, slot: Slot) {
        Python::attach(|py| {
            let Some(name) = self.names[slot.index()].take() else { return };
            self.slots.remove(&name.get().0);
            self.tell_alone(py, &self.removed, (name,));
        });
    }

    fn missed(&mut self, name: policy::Name, around: &mut dyn Surroundings) {
        Python::attach(|py| self.tell((py, around), &self.missed, (Name(name),)));
    }

    fn admits(&mut self, newcomer: &policy::Item, is_full: bool, around: &mut dyn Surroundings) -> bool {
        let Some(admits) = &self.admits else { return true };
        Python::attach(|py| {
            self.object.decided(
                self.node,
                admits,
                self.call((py, around), admits, (Item::of(py, newcomer), is_full)),
            )
        })
    }

    fn resized(&mut self, weight: u64) {
        Python::attach(|py| self.tell_alone(py, &self.resized, (capacity(weight),)));
    }

    fn only_orders(&self) -> bool {
        self.missed.is_none() && self.admits.is_none()
    }

    fn entrance(&self) -> Option<u64> {
        self.entrance
    }

    fn arriving(&mut self, newcomer: &policy::Item) {
        Python::attach(|py| self.tell_alone(py, &self.arriving, (Item::of(py, newcomer),)));
    }

    fn entrance_is_full(&self, newcomer: &policy::Item) -> bool {
        let Some(is_full) = &self.entrance_is_full else { return false };
        Python::attach(|py| {
            self.object.decided(self.node, is_full, is_full.call(py, (Item::of(py, newcomer),)))
        })
    }

    fn radius(&self) -> Option<Radius> {
        self.needs.radius
    }

    fn needs_future(&self) -> bool {
        self.needs.future
    }

    fn needs_provider(&self) -> bool {
        self.needs.provider
    }
}
