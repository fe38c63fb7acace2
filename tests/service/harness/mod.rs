//! Starts processes in a folder of their own, and talks to them.

mod certificates;
mod client;
pub mod inputs;
mod postgres;
mod process;
pub mod relay;

use std::fs;
use std::path::PathBuf;
use std::process::Command;

pub use certificates::Authority;
pub use client::{Api, Call, frame, wire};
pub use postgres::{Database, PATIENCE, free_port, wait_for};
pub use process::{Process, Ran};
use tempfile::TempDir;

pub struct Folder(TempDir);

/// A `treecut serve` that listens.
pub struct Server {
    pub process: Process,
    pub address: String,
}

impl Server {
    pub fn api(&self) -> Api {
        Api::new(&self.address, None)
    }
}

impl Folder {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    /// The arguments are split at spaces. No setting comes from the tester's environment.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_treecut"));
        command.args(arguments.split_whitespace()).current_dir(self.0.path()).env_clear().env("TMPDIR", self.0.path());
        command
    }

    pub fn start(&self, arguments: &str) -> Process {
        Process::start(&mut self.command(arguments))
    }

    pub fn run(&self, arguments: &str) -> Ran {
        self.start(arguments).wait()
    }

    /// Writes `ladder.tmc`. Returns about how many trials on it take so long, however fast the build and the machine are.
    pub fn ladder_trials(&self, seconds: f64) -> u64 {
        self.write("ladder.tmc", inputs::LADDER);
        let probe = self.run("solve ladder.tmc --algorithm flow-augmentation --trials 50 --threads 1 --json").exited(0);
        let each = probe.json()[0]["seconds"].as_f64().unwrap() / 50.0;
        ((seconds / each) as u64).clamp(100, 100_000)
    }

    pub fn serve(&self, flags: &str) -> Server {
        self.serve_on(0, flags)
    }

    pub fn serve_on(&self, port: u16, flags: &str) -> Server {
        listening(self.start(&format!("serve --listen 127.0.0.1:{port} {flags}")))
    }

    /// A worker of one thread.
    pub fn worker(&self, name: &str, flags: &str) -> Process {
        let worker = self.start(&format!("worker --workers 1 --name {name} {flags}"));
        worker.logged("working");
        worker
    }
}

pub fn listening(process: Process) -> Server {
    Server { address: process.logged("listening on "), process }
}
