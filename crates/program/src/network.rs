//! A controller's view.

use std::fmt::Display;
use std::ops::Range;

use cachewave_cache::Name;
use cachewave_node::NodeId;
use cachewave_params::Bits;
use cachewave_scheduler::{Duration, Time};

use crate::catalog::catalog_of;
use crate::common::common_methods;
use crate::host::{Host, Measure, fail};
use crate::{Catalog, Node, Random};

/// The whole network, as a [`Controller`](crate::Controller) reads and changes it.
pub struct Network<'a> {
    pub(crate) host: &'a mut dyn Host,
}

impl<'a> Network<'a> {
    #[doc(hidden)]
    #[inline(always)]
    pub fn new(host: &'a mut dyn Host) -> Self {
        Self { host }
    }

    #[doc(hidden)]
    pub fn host(&mut self) -> &mut dyn Host {
        self.host
    }
}

impl Network<'_> {
    /// The numbers of all nodes, access points included.
    pub fn nodes(&self) -> Range<u32> {
        0..self.host.site().nodes()
    }

    /// One node, to read and to act on as its own program would.
    pub fn node(&mut self, number: u32) -> Node<'_> {
        if !self.nodes().contains(&number) {
            fail(format!("named node number {number}, but there are only {}", self.nodes().end));
        }
        Node::new(self.host, NodeId(number))
    }

    common_methods!();

    fn place(&self) -> Option<NodeId> {
        None
    }
}
