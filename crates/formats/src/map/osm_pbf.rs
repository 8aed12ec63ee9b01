//! OpenStreetMap's binary format.

use std::io::{BufRead, BufReader};
use std::path::Path;

use osmpbf::{BlobDecode, BlobReader, PrimitiveGroup};

use super::builder::Builder;
use super::osm::{Tags, Ways};
use crate::InputError;
use crate::error::quoted;
use crate::text::Bytes;

/// What a file may need of its reader. One with the history of each way needs more.
const KNOWN_FEATURES: [&str; 2] = ["OsmSchema-V0.6", "DenseNodes"];

/// What osmium writes for a node that it has no place for.
const NO_PLACE: i32 = i32::MAX;

/// Whether the file begins with the length of a header, and a header that names the first kind of block.
pub(crate) fn is_binary(path: &Path) -> Result<bool, InputError> {
    Ok(Bytes::open(path)?.start().get(4..).is_some_and(|header| header.starts_with(b"\n\x09OSMHeader")))
}

fn damaged(error: impl std::fmt::Display) -> String {
    let reason: String = error.to_string().chars().filter(|c| !c.is_control()).take(200).collect();
    format!("the file is cut short or damaged: {reason}")
}

fn undecoded(error: osmpbf::Error) -> String {
    match error.kind() {
        osmpbf::ErrorKind::Blob(osmpbf::BlobError::Empty) => {
            "a block is empty, or compressed with something other than zlib; `osmium cat` saves the file again with that".to_owned()
        }
        _ => damaged(error),
    }
}

/// Calls `visit` with each group of nodes or ways.
fn for_each_group(
    path: &Path,
    mut visit: impl FnMut(&PrimitiveGroup<'_>) -> Result<(), String>,
) -> Result<(), InputError> {
    let mut bytes = BufReader::new(Bytes::open(path)?);
    let mut read = || {
        // A reader for each block, since one for all takes a file that ends within a block's length for whole.
        while !bytes.fill_buf().map_err(damaged)?.is_empty() {
            let blob = BlobReader::new(&mut bytes)
                .next()
                .ok_or_else(|| damaged("it ends within a block"))?
                .map_err(damaged)?;
            match blob.decode().map_err(undecoded)? {
                BlobDecode::OsmData(block) => block.groups().try_for_each(|group| visit(&group))?,
                BlobDecode::OsmHeader(header) => {
                    if let Some(feature) = header
                        .required_features()
                        .iter()
                        .find(|feature| !KNOWN_FEATURES.contains(&feature.as_str()))
                    {
                        return Err(format!(
                            "it needs the feature {}, which is not read; save it as a plain extract",
                            quoted(feature)
                        ));
                    }
                }
                BlobDecode::Unknown(_) => {}
            }
        }
        Ok(())
    };
    read().map_err(|message| InputError::new(path, message))
}

pub(super) fn read(path: &Path, builder: &mut Builder<'_>) -> Result<(), InputError> {
    let mut ways = Ways::default();
    for_each_group(path, |group| {
        group.ways().try_for_each(|way| {
            let mut tags = Tags::default();
            way.tags().for_each(|(key, value)| tags.add(key, value));
            ways.add(way.refs(), &tags, builder)
        })
    })?;
    for_each_group(path, |group| {
        group.nodes().try_for_each(|node| ways.place(node.id(), || Ok([node.lon(), node.lat()])))?;
        group.dense_nodes().try_for_each(|node| ways.place(node.id(), || Ok([node.lon(), node.lat()])))?;
        // A file may give the places within the ways.
        for way in group.ways() {
            let mut places =
                way.refs().zip(way.node_locations()).filter(|(_, place)| place.decimicro_lat() != NO_PLACE);
            places.try_for_each(|(node, place)| ways.place(node, || Ok([place.lon(), place.lat()])))?;
        }
        Ok(())
    })?;
    ways.finish(builder).map_err(|message| InputError::new(path, message))
}
