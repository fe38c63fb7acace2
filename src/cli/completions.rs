//! `treecut completions`.

use std::io::{self, Write};

use clap::CommandFactory;
use clap_complete::Shell;

use super::{Cli, Failure};

const EXAMPLES: &str = "\
Examples:
  treecut completions bash > ~/.local/share/bash-completion/completions/treecut
  treecut completions zsh > ~/.zfunc/_treecut
  treecut completions fish > ~/.config/fish/completions/treecut.fish";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// The shell to write for
    shell: Shell,
}

pub(super) fn run(args: &Args) -> Result<(), Failure> {
    // The generator panics if it cannot write, which in memory it always can.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "treecut", &mut script);
    Ok(io::stdout().write_all(&script)?)
}
