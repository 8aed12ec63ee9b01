//! The catalogs and their producers.

use std::sync::Arc;

use cachewave_cache::Name;
use cachewave_formats::requests::Trace;
use cachewave_node::longest_match;
use cachewave_params::{Bits, Duration};
use cachewave_scenario::{self as scenario, Defaults, Scenario};
use cachewave_scheduler::{Streams, mix};
use cachewave_workload::{Catalog, Pieces, Popularity, Sizes};

use crate::error::{Built, refuse};
use crate::selection::Selector;
use crate::workloads::catalogs_of;

/// Catalog number `index`, whose contents come from `trace` if there is one.
pub fn catalog(
    scenario: &Scenario,
    index: usize,
    trace: Option<&Arc<Trace>>,
    streams: &Streams,
) -> Built<Catalog> {
    let given = &scenario.catalog.0[index];
    let key = |part: &str| format!("catalog.{index}.{part}");
    let usual = if is_endless(scenario, index)? { Name::MAX_CONTENTS } else { 1000 };
    let traced = trace.map(|trace| trace.counts.len() as u64);
    let contents = match (given.contents, traced) {
        (Some(contents), Some(traced)) if contents.0 < traced => {
            return refuse(key("contents"), format!("the trace has {traced} contents; leave this out"));
        }
        (contents, traced) => traced.or(contents.map(|contents| contents.0)).unwrap_or(usual),
    };
    let size_key = mix(streams.key("sizes"), index as u64);
    if given.size.as_ref().is_some_and(|size| size.mean() == 0.0) {
        return refuse(key("size"), "a content must be larger than zero");
    }
    let sizes = match &given.size {
        Some(law) => Sizes::draw(law, contents, size_key),
        None => sizes_of(trace.map(Arc::as_ref), scenario.defaults),
    };
    let pieces = match (given.chunk, &given.layers[..]) {
        (None, []) => Pieces::Whole(sizes),
        (Some(Bits(0)), _) => return refuse(key("chunk"), "a chunk must be larger than zero"),
        (Some(chunk), []) => Pieces::Chunks(sizes, chunk.0),
        (Some(_), _) => {
            return refuse(key("chunk"), "a layer travels as one packet, so layers cannot be chunked");
        }
        (None, _) if given.size.is_some() => {
            return refuse(key("size"), "each layer has its own size; leave this out");
        }
        (None, [base, ..]) if base.probability.0 < 1.0 => {
            return refuse(key("layers.0.probability"), "every request wants the first layer");
        }
        (None, layers) if layers.len() > 64 => {
            return refuse(key("layers"), "there are more layers than the limit of 64");
        }
        (None, layers) => Pieces::Layers(
            (0..)
                .zip(layers)
                .map(|(i, layer)| (layer.clone(), Sizes::draw(&layer.size, contents, mix(size_key, i))))
                .collect(),
        ),
    };
    let freshness = given.freshness.unwrap_or(Duration::FOREVER);
    let catalog = Catalog {
        prefix: given.prefix.to_string(),
        contents,
        pieces,
        freshness,
        local_latency: given.local_latency,
    };
    match given.chunk.map(|chunk| catalog.largest_bits().div_ceil(chunk.0)) {
        Some(chunks) if chunks > Name::MAX_SEGMENTS.into() => refuse(
            key("chunk"),
            format!("a content has {chunks} chunks, over the limit of {}", Name::MAX_SEGMENTS),
        ),
        _ => Ok(catalog),
    }
}

/// The sizes of contents for which no size is given: those in their `trace`, or else the default.
pub fn sizes_of(trace: Option<&Trace>, defaults: Defaults) -> Sizes {
    let bits = |&bytes: &u64| Bits::from_bytes(bytes).0.max(1);
    match trace.and_then(|trace| trace.sizes.as_ref()) {
        Some(sizes) if sizes.iter().all(|&bytes| bytes == sizes[0]) => Sizes::Constant(bits(&sizes[0])),
        Some(sizes) => Sizes::Listed(sizes.iter().map(bits).collect()),
        None => Sizes::Constant(defaults.content_size().0),
    }
}

/// The nodes that the scenario names as each catalog's producers.
pub fn producers(catalogs: &[scenario::Catalog], selector: &Selector<'_>) -> Built<Vec<Vec<u32>>> {
    let mut registered = Vec::new();
    for (index, catalog) in catalogs.iter().enumerate() {
        if catalogs[..index].iter().any(|earlier| earlier.prefix == catalog.prefix) {
            return refuse(
                format!("catalog.{index}.prefix"),
                format!("two catalogs have the prefix {}", catalog.prefix),
            );
        }
        if let Some(set) = &catalog.producers {
            registered.push((&catalog.prefix, selector.select(&format!("catalog.{index}.producers"), set)?));
        }
    }
    let first_node: Vec<u32> = (0..selector.ordinary.min(1)).collect();
    let of_catalog = |catalog: &scenario::Catalog| {
        let named = longest_match(&catalog.prefix, registered.iter().map(|(prefix, nodes)| (*prefix, nodes)));
        named.unwrap_or(&first_node).clone()
    };
    Ok(catalogs.iter().map(of_catalog).collect())
}

/// Whether catalog number `index` has as many contents as there can be, since it is asked for in sequence and gives no
/// count.
fn is_endless(scenario: &Scenario, index: usize) -> Built<bool> {
    let (mut in_sequence, mut otherwise) = (false, false);
    for (number, workload) in scenario.workload.0.iter().enumerate() {
        if catalogs_of(scenario, number)?.contains(&(index as u8)) {
            let is_sequence = workload.popularity == Some(Popularity::Sequence {});
            in_sequence |= is_sequence;
            otherwise |= !is_sequence && workload.trace.is_none();
        }
    }
    match (scenario.catalog.0[index].contents, in_sequence) {
        (None, true) if otherwise => refuse(
            format!("catalog.{index}"),
            "one workload asks for a sequence, which has no end by default, and another draws contents; give `contents`",
        ),
        (contents, _) => Ok(in_sequence && contents.is_none()),
    }
}
