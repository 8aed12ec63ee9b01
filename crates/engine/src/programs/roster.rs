//! The instances, and which of them hear each node.

use std::ops::Range;

use cachewave_node::NodeId;
use cachewave_program::Instance;
use cachewave_scheduler::{Stream, Streams};
use cachewave_world::ProgramTable;

/// Where an instance belongs.
#[derive(Clone, Copy)]
pub struct Seat {
    /// The number of its `[[programs]]` table.
    pub table: usize,
    /// `None` for a controller.
    pub node: Option<NodeId>,
}

/// The instances are numbered table by table, and within one by node.
pub struct Roster {
    pub instances: Vec<Instance>,
    /// The name of each table's program.
    kinds: Vec<String>,
    /// The instances that hear each node, in the order of their tables, and where each node's begin.
    hearers: Vec<u32>,
    starts: Vec<u32>,
}

impl Roster {
    pub fn new(tables: Vec<ProgramTable>, nodes: usize) -> Result<(Self, Vec<Seat>), String> {
        let mut roster =
            Self { instances: Vec::new(), kinds: Vec::new(), hearers: Vec::new(), starts: Vec::new() };
        let (mut seats, mut hearing) = (Vec::new(), Vec::new());
        for (index, mut table) in tables.into_iter().enumerate() {
            roster.kinds.push(table.kind.clone());
            let nodes = std::mem::take(&mut table.nodes);
            let mut make = || table.instance().map_err(|cause| format!("{} {cause}", roster.title(index)));
            let mut made = vec![make()?];
            if let Instance::Controller(_) = made[0] {
                hearing.extend(nodes.iter().map(|&node| (node, seats.len() as u32)));
                seats.push(Seat { table: index, node: None });
            } else {
                made.truncate(nodes.len());
                for _ in 1..nodes.len() {
                    made.push(make()?);
                }
                hearing.extend(nodes.iter().copied().zip(seats.len() as u32..));
                seats.extend(nodes.iter().map(|&node| Seat { table: index, node: Some(NodeId(node)) }));
            }
            roster.instances.append(&mut made);
        }
        hearing.sort_unstable();
        roster.starts = (0..=nodes as u32)
            .map(|node| hearing.partition_point(|&(other, _)| other < node) as u32)
            .collect();
        roster.hearers = hearing.into_iter().map(|(_, instance)| instance).collect();
        Ok((roster, seats))
    }

    /// The places of those who hear `node`, for [`hearer`](Self::hearer).
    #[inline(always)]
    pub fn places(&self, node: NodeId) -> Range<usize> {
        self.starts[node.index()] as usize..self.starts[node.index() + 1] as usize
    }

    #[inline(always)]
    pub fn hearer(&self, place: usize) -> usize {
        self.hearers[place] as usize
    }

    /// The program of a table, as messages name it.
    pub fn title(&self, table: usize) -> String {
        format!("the program `{}` (programs.{table})", self.kinds[table])
    }

    /// A stream for each seat. It goes by the program's name, so that adding another program does not change it.
    pub fn streams(&self, seats: &[Seat], streams: &Streams) -> impl Iterator<Item = Stream> {
        let purpose = |(table, kind): (usize, &String)| {
            format!(
                "program {kind} {}",
                self.kinds[..table].iter().filter(|earlier| *earlier == kind).count()
            )
        };
        let purposes: Vec<String> = self.kinds.iter().enumerate().map(purpose).collect();
        seats.iter().map(move |seat| {
            streams.indexed(&purposes[seat.table], seat.node.map_or(0, |node| node.0.into()))
        })
    }
}
