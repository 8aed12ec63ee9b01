//! `routes`.

use cachewave_runner::{Error, Parts};
use cachewave_world::FibRow;
use clap::Args;
use serde_json::json;

use super::run::Source;
use super::table::columns;
use super::terminal::{print, print_json};

#[derive(Args)]
pub struct Routes {
    #[command(flatten)]
    source: Source,
    /// The point of the sweep, from 0
    #[arg(long, value_name = "N", default_value_t = 0)]
    point: usize,
    /// Only this node's; repeat it for several
    #[arg(long, value_name = "NAME")]
    node: Vec<String>,
    /// Print a JSON list in place of the table
    #[arg(long)]
    json: bool,
}

impl Routes {
    pub fn execute(self, parts: &Parts) -> Result<(), Error> {
        let job = self.source.job(parts)?;
        if self.point >= job.points() {
            let cause = format!("--point {}: the sweep has {}, numbered from 0", self.point, job.points());
            return Err(Error::BadInput(cause));
        }
        let world = job.first_world(self.point)?;
        let names = &world.layout.names;
        let find = |name: &String| match names.require(name) {
            Ok(node) => Ok(names.get(node).into_owned()),
            Err(cause) => Err(Error::BadInput(format!("--node: {cause}"))),
        };
        let wanted: Vec<String> = self.node.iter().map(find).collect::<Result<_, _>>()?;
        let rows = world.fib().into_iter().filter(|row| wanted.is_empty() || wanted.contains(&row.node));
        if self.json {
            let object = |row: FibRow| json!({ "prefix": row.prefix, "node": row.node, "via": row.via, "cost": row.cost });
            return print_json(&rows.map(object).collect::<Vec<_>>(), 1);
        }
        let cells = |row: FibRow| {
            let cost = row.cost.map_or_else(|| "default".to_owned(), |cost| cost.to_string());
            vec![row.prefix, row.node, row.via.unwrap_or_else(|| "(here)".to_owned()), cost]
        };
        let header = ["prefix", "node", "via", "cost"].map(str::to_owned).to_vec();
        print(&columns(&std::iter::once(header).chain(rows.map(cells)).collect::<Vec<_>>()))
    }
}
