//! What a program can check before any run.

use crate::Catalog;

/// What does not change in a run. Only the simulator implements it.
#[allow(missing_docs, reason = "each method is described where it is called")]
pub trait Site {
    fn nodes(&self) -> u32;
    fn node_name(&self, node: u32) -> String;
    fn find_node(&self, name: &str) -> Result<u32, String>;
    fn catalogs(&self) -> &[cachewave_workload::Catalog];
}

/// The scenario that a program is to run in.
pub struct Setting<'a> {
    site: &'a dyn Site,
    nodes: &'a [u32],
    can_meet: &'a dyn Fn(u32, u32) -> bool,
}

impl<'a> Setting<'a> {
    #[doc(hidden)]
    pub fn new(site: &'a dyn Site, nodes: &'a [u32], can_meet: &'a dyn Fn(u32, u32) -> bool) -> Self {
        Self { site, nodes, can_meet }
    }

    /// The numbers of the nodes that it runs on, in order.
    pub fn nodes(&self) -> &[u32] {
        self.nodes
    }

    /// The number of the node with this name, or an error to pass on.
    pub fn find_node(&self, name: &str) -> Result<u32, String> {
        self.site.find_node(name)
    }

    /// The name of the node with this number.
    pub fn node_name(&self, node: u32) -> String {
        self.site.node_name(node)
    }

    /// Whether two nodes have a link, or radios that are or may come in range.
    pub fn can_meet(&self, a: u32, b: u32) -> bool {
        a != b && a.max(b) < self.site.nodes() && (self.can_meet)(a, b)
    }

    /// The catalogs, in the order of their numbers.
    pub fn catalogs(&self) -> Vec<Catalog> {
        Catalog::all(self.site)
    }

    /// The catalog with this prefix, or an error to pass on.
    pub fn catalog(&self, prefix: &str) -> Result<Catalog, String> {
        Catalog::find(self.site, prefix).ok_or_else(|| {
            let known: Vec<String> = self.catalogs().into_iter().map(|catalog| catalog.prefix).collect();
            format!("no catalog has the prefix {prefix}, only {}", known.join(", "))
        })
    }
}
