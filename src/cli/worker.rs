//! `treecut worker`.

use super::Failure;
use super::node::{self, NodeFlags};
use crate::jobs::store::Role;

const EXAMPLES: &str = "\
Examples:
  treecut worker --engine postgres://treecut@db.example/treecut
  TREECUT_ENGINE=postgres://... treecut worker --workers 16 --memory 48G --metrics 0.0.0.0:9090";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// The PostgreSQL database that holds the jobs: postgres://USER:PASSWORD@HOST:PORT/DATABASE
    #[arg(long, value_name = "URL", env = "TREECUT_ENGINE", hide_env_values = true)]
    engine: String,
    #[command(flatten)]
    node: NodeFlags,
}

pub(super) fn run(args: &Args) -> Result<(), Failure> {
    if args.node.workers == Some(0) {
        return Err(Failure::Usage("a worker needs --workers of at least 1".into()));
    }
    args.node.start_log();
    node::block_on(async {
        let node = args.node.start_worker(args.node.open_engine(&args.engine, Role::Worker)?).await?;
        let (name, capacity) = (&node.settings.name, node.settings.capacity);
        tracing::info!(name, threads = capacity.threads, memory = capacity.memory, "working");
        node::run_until_drained(&node).await
    })
}
