//! The numbers of nodes, links and requests, each a type of its own so that they cannot be mixed up.

use std::ops::{Deref, DerefMut, Index, IndexMut};

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident($number:ty);)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub $number);

        impl $name {
            /// Its place in a table.
            #[inline(always)]
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

ids! {
    /// A node, by its position in the topology.
    NodeId(u32);
    /// A link, by its position in the topology.
    LinkId(u32);
    /// One direction of a link.
    PortId(u32);
    /// A request, in the order of issue.
    RequestId(u64);
    /// One packet that an application waits for. The number is used again once the wait is over.
    WantId(u32);
    /// An application: one `[workload]` table, on whichever nodes it runs.
    AppId(u8);
}

impl LinkId {
    /// Its two directions: from its first end, and from its second.
    #[inline]
    pub fn ports(self) -> [PortId; 2] {
        [PortId(2 * self.0), PortId(2 * self.0 + 1)]
    }
}

impl PortId {
    /// The link that it is a direction of.
    #[inline]
    pub fn link(self) -> LinkId {
        LinkId(self.0 / 2)
    }

    /// The other direction.
    #[inline(always)]
    #[must_use]
    pub fn opposite(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// One `T` for each node.
#[derive(Clone, Debug, Default)]
pub struct PerNode<T>(Vec<T>);

impl<T> PerNode<T> {
    /// What `make` gives for each of so many `nodes`.
    pub fn new(nodes: usize, make: impl FnMut(NodeId) -> T) -> Self {
        (0..nodes as u32).map(NodeId).map(make).collect()
    }

    /// Every node.
    pub fn ids(&self) -> impl Iterator<Item = NodeId> + use<T> {
        (0..self.0.len() as u32).map(NodeId)
    }
}

impl<T> From<Vec<T>> for PerNode<T> {
    fn from(values: Vec<T>) -> Self {
        Self(values)
    }
}

impl<T> FromIterator<T> for PerNode<T> {
    fn from_iter<I: IntoIterator<Item = T>>(values: I) -> Self {
        Self(values.into_iter().collect())
    }
}

impl<T> Index<NodeId> for PerNode<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, node: NodeId) -> &T {
        &self.0[node.index()]
    }
}

impl<T> IndexMut<NodeId> for PerNode<T> {
    #[inline(always)]
    fn index_mut(&mut self, node: NodeId) -> &mut T {
        &mut self.0[node.index()]
    }
}

impl<T> Deref for PerNode<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl<T> DerefMut for PerNode<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.0
    }
}
