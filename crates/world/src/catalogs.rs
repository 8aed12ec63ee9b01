//! The catalogs and their producers.

use std::sync::Arc;

use cachewave_cache::Name;
use cachewave_formats::requests::Trace;
use cachewave_node::{Graph, NodeId, Outages, Routes, longest_match};
use cachewave_params::{Bits, Duration};
use cachewave_scenario as scenario;
use cachewave_scheduler::{Streams, mix};
use cachewave_workload::{Catalog, Pieces, Sizes};

use crate::error::{Built, refuse};
use crate::selection::Selector;

/// One set of producers, which may serve several catalogs: an entry in every node's FIB.
#[derive(Clone)]
pub struct Producers {
    /// The producers and the access points, in order.
    pub nodes: Vec<NodeId>,
    /// Whether each node is one of them.
    pub is_member: Vec<bool>,
    /// Whether the scenario names any, access points aside.
    pub any_named: bool,
    /// The routes to them.
    pub routes: Routes,
}

/// Catalog number `index`, whose contents come from `trace` if there is one.
pub fn catalog(
    index: usize,
    given: &scenario::Catalog,
    trace: Option<&Arc<Trace>>,
    streams: &Streams,
) -> Built<Catalog> {
    let key = |part: &str| format!("catalog.{index}.{part}");
    let traced = trace.map(|trace| trace.counts.len() as u64);
    let contents = match (given.contents, traced) {
        (Some(contents), Some(traced)) if contents.0 < traced => {
            return refuse(key("contents"), format!("the trace has {traced} contents; leave this out"));
        }
        (contents, traced) => traced.or(contents.map(|contents| contents.0)).unwrap_or(1000),
    };
    let size_key = mix(streams.key("sizes"), index as u64);
    if given.size.as_ref().is_some_and(|size| size.mean() == 0.0) {
        return refuse(key("size"), "a content must be larger than zero");
    }
    let sizes = match (&given.size, trace.and_then(|trace| trace.sizes.as_ref())) {
        (Some(law), _) => Sizes::draw(law, contents, size_key),
        (None, Some(bytes)) => {
            Sizes::Listed(bytes.iter().map(|&bytes| Bits::from_bytes(bytes).0.max(1)).collect())
        }
        (None, None) => Sizes::Constant(Bits::from_bytes(1000).0),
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

/// The distinct sets of producers, and which of them each catalog's prefix matches.
pub fn producers(
    catalogs: &[scenario::Catalog],
    access_points: &[u32],
    selector: &Selector<'_>,
    graph: &Graph,
) -> Built<(Vec<Producers>, Vec<u8>)> {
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
    let (mut named_sets, mut entries) = (Vec::new(), Vec::new());
    for catalog in catalogs {
        let named = longest_match(&catalog.prefix, registered.iter().map(|(prefix, nodes)| (*prefix, nodes)));
        let named = named.unwrap_or(&first_node);
        if !named_sets.contains(&named) {
            named_sets.push(named);
        }
        entries.extend(named_sets.iter().position(|set| *set == named).map(|entry| entry as u8));
    }
    let entry = |named: &Vec<u32>| {
        let mut is_member = vec![false; graph.nodes()];
        named.iter().chain(access_points).for_each(|&node| is_member[node as usize] = true);
        let nodes: Vec<NodeId> =
            (0..graph.nodes() as u32).map(NodeId).filter(|node| is_member[node.index()]).collect();
        Producers {
            routes: Routes::toward(graph, &nodes, &Outages::default()),
            nodes,
            is_member,
            any_named: !named.is_empty(),
        }
    };
    Ok((named_sets.into_iter().map(entry).collect(), entries))
}
