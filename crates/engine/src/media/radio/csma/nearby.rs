//! Who is near enough to a radio to notice its frames.

use cachewave_mobility::{ContactEvent, Contacts, Grid, Path, Point};
use cachewave_node::{NodeId, PerNode};
use cachewave_scheduler::{Duration, Time};

/// An index of the nodes' places.
pub enum Nearby {
    /// So many nodes, which have no places and all hear each other.
    Everyone(u32),
    Fixed(PerNode<Point>, Grid),
    /// Nodes that move. Each one's `candidates` are within the longest radius that is asked for.
    Moving {
        paths: PerNode<Path>,
        changes: Box<Contacts>,
        candidates: PerNode<Vec<NodeId>>,
    },
}

impl Nearby {
    /// `longest` is the greatest radius that will be asked for.
    pub fn new(paths: &[Path], nodes: usize, do_move: bool, longest: f64) -> Self {
        if do_move {
            return Self::Moving {
                paths: paths.to_vec().into(),
                changes: Box::new(Contacts::new(paths.to_vec(), longest)),
                candidates: PerNode::new(nodes, |_| Vec::new()),
            };
        }
        let points: Vec<Point> = paths.iter().filter_map(|path| path.clone().position(0.0)).collect();
        if points.len() < nodes {
            return Self::Everyone(nodes as u32);
        }
        let grid = Grid::new(&points, longest.clamp(1.0, f64::MAX));
        Self::Fixed(points.into(), grid)
    }

    /// Where `node` is, unless it is absent.
    pub fn place(&mut self, node: NodeId, now: Time) -> Option<Point> {
        match self {
            Self::Everyone(_) => Some(Point::default()),
            Self::Fixed(points, _) => Some(points[node]),
            Self::Moving { paths, .. } => paths[node].position(now.secs()),
        }
    }

    /// Visits the other nodes within `radius` of `node`, which is at `centre`, with their places.
    #[inline]
    pub fn visit(
        &mut self,
        (node, centre): (NodeId, Point),
        radius: f64,
        now: Time,
        mut visit: impl FnMut(NodeId, Point),
    ) {
        match self {
            Self::Everyone(nodes) => {
                (0..*nodes).map(NodeId).filter(|&other| other != node).for_each(|other| visit(other, centre));
            }
            Self::Fixed(points, grid) => grid.within(centre, radius, |other| {
                if other != node.0 {
                    visit(NodeId(other), points[NodeId(other)]);
                }
            }),
            Self::Moving { paths, changes, candidates } => {
                while let Some(ContactEvent { a, b, up, .. }) =
                    changes.next_before(now + Duration::from_nanos(1))
                {
                    for (one, other) in [(NodeId(a), NodeId(b)), (NodeId(b), NodeId(a))] {
                        if up {
                            candidates[one].push(other);
                        } else {
                            candidates[one].retain(|&known| known != other);
                        }
                    }
                }
                for &other in &candidates[node] {
                    if let Some(place) =
                        paths[other].position(now.secs()).filter(|place| place.distance(centre) <= radius)
                    {
                        visit(other, place);
                    }
                }
            }
        }
    }
}
