//! The catalogs, as programs see them.

use cachewave_cache::Name;
use cachewave_node::Prefix;

use crate::Site;
use crate::host::fail;

/// The contents under one prefix: one `[catalog]` table.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Catalog {
    /// Its number, which is the [`catalog`](Name::catalog) of its names.
    pub number: u8,
    /// Its prefix.
    pub prefix: String,
    /// How many contents the workloads ask from. A program may also ask for those with higher numbers.
    pub contents: u64,
    /// Whether its contents are cut into chunks.
    pub has_chunks: bool,
}

impl Catalog {
    /// The name of a content, counted from 0, and of its first packet.
    pub fn name(&self, content: u64) -> Name {
        if content >= Name::MAX_CONTENTS {
            fail(format!("named content number {content}, over the limit of {}", Name::MAX_CONTENTS));
        }
        Name::new(self.number, content, 0)
    }

    pub(crate) fn all(site: &dyn Site) -> Vec<Self> {
        let describe = |(number, catalog): (usize, &cachewave_workload::Catalog)| Self {
            number: number as u8,
            prefix: catalog.prefix.clone(),
            contents: catalog.contents,
            has_chunks: matches!(catalog.pieces, cachewave_workload::Pieces::Chunks(..)),
        };
        site.catalogs().iter().enumerate().map(describe).collect()
    }

    pub(crate) fn find(site: &dyn Site, prefix: &str) -> Option<Self> {
        let prefix = Prefix::parse(prefix).to_string();
        Self::all(site).into_iter().find(|catalog| catalog.prefix == prefix)
    }
}

/// The catalog that has the packet `name`. If none has, the run ends.
pub(crate) fn catalog_of(site: &dyn Site, name: Name) -> &cachewave_workload::Catalog {
    let Some(catalog) = site.catalogs().get(usize::from(name.catalog())) else {
        fail(format!("named catalog number {}, but there are only {}", name.catalog(), site.catalogs().len()))
    };
    let packets = catalog.segments(name.content());
    if name.segment() >= packets {
        fail(format!("named packet number {} of a content that has only {packets}", name.segment()));
    }
    catalog
}
