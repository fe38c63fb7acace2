//! The `treecut` command.

fn main() -> std::process::ExitCode {
    treecut::cli::main()
}
