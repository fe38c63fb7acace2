//! The processes under test, and the faults that befall them.

use std::collections::BTreeMap;
use std::time::Duration;

use rand::RngExt;
use rand::rngs::Xoshiro256PlusPlus;

use super::proxy::{Direction, Proxy};
use crate::harness::{Database, Folder, Process, free_port};

const LEASE: Duration = Duration::from_secs(1);

struct Member {
    arguments: String,
    /// What it logs once it works.
    greeting: &'static str,
    process: Option<Process>,
}

pub struct Cluster<'a> {
    folder: &'a Folder,
    /// The server, then any workers.
    members: Vec<Member>,
    /// Before the server, then before any database.
    proxies: Vec<Proxy>,
    database: Option<Database>,
    pub faults: BTreeMap<&'static str, u32>,
}

impl<'a> Cluster<'a> {
    /// With a database, a server that only queues and two workers. Without, a server on SQLite.
    pub fn start(folder: &'a Folder, database: Option<Database>) -> Self {
        let (port, common) = (free_port(), format!("--lease {} --grace 1", LEASE.as_secs()));
        let mut proxies = vec![Proxy::to(port)];
        let serve = |flags: &str| (format!("serve --listen 127.0.0.1:{port} {common} {flags}"), "listening on");
        let commands = match &database {
            None => vec![serve("--workers 3")],
            Some(database) => {
                proxies.push(Proxy::to(database.port));
                let engine = format!("--engine postgres://treecut@127.0.0.1:{}/postgres", proxies[1].port);
                let worker = (format!("worker {common} {engine} --workers 2"), "working");
                vec![serve(&format!("{engine} --workers 0")), worker.clone(), worker]
            }
        };
        let members = commands.into_iter().map(|(arguments, greeting)| Member { arguments, greeting, process: None });
        let mut cluster = Self { folder, members: members.collect(), proxies, database, faults: BTreeMap::new() };
        (0..cluster.members.len()).for_each(|member| cluster.boot(member));
        cluster
    }

    /// Where clients reach the server.
    pub fn address(&self) -> String {
        format!("127.0.0.1:{}", self.proxies[0].port)
    }

    /// Causes the fault that this number stands for, and then repairs it.
    pub fn disturb(&mut self, number: u32, rng: &mut Xoshiro256PlusPlus) {
        let (kind, member) = (number % 13, rng.random_range(0..self.members.len()));
        let leg = if kind < 6 { 0 } else { self.proxies.len() - 1 };
        // Some pauses outlast a lease and the wait after it, and some do not.
        let pause = LEASE.mul_f64(rng.random_range(0.1..2.2));
        let direction = if rng.random() { Direction::Requests } else { Direction::Answers };
        let links = self.proxies[leg].links();
        let fault = match (kind, &mut self.database) {
            (12, Some(database)) => {
                database.kill();
                std::thread::sleep(pause);
                database.boot();
                "database killed"
            }
            (0 | 6 | 12, _) => self.restart(member, "KILL", None),
            (1 | 7, _) => self.restart(member, "TERM", Some(0)),
            (2 | 8, _) => {
                let process = self.members[member].process.as_ref().unwrap();
                process.signal("STOP");
                std::thread::sleep(pause);
                process.signal("CONT");
                "freeze"
            }
            (3 | 9, _) => {
                links.iter().for_each(|link| link.cut());
                ["client's leg dropped", "database's leg dropped"][leg]
            }
            _ => {
                let drops = matches!(kind, 5 | 11);
                links.iter().for_each(|link| link.set_stalled(direction, true));
                std::thread::sleep(pause);
                for link in &links {
                    if drops {
                        link.cut();
                    }
                    link.set_stalled(direction, false);
                }
                match drops {
                    true => ["client's leg stalled and dropped", "database's leg stalled and dropped"][leg],
                    false => ["client's leg stalled", "database's leg stalled"][leg],
                }
            }
        };
        *self.faults.entry(fault).or_default() += 1;
    }

    /// Every process must have lasted, and must now drain in good order.
    pub fn stop(mut self) {
        (0..self.members.len()).for_each(|member| self.end(member, "TERM", Some(0)));
    }

    fn restart(&mut self, member: usize, signal: &'static str, status: Option<i32>) -> &'static str {
        self.end(member, signal, status);
        self.boot(member);
        signal
    }

    fn boot(&mut self, member: usize) {
        let Member { arguments, greeting, process } = &mut self.members[member];
        process.insert(self.folder.start(arguments)).logged(greeting);
    }

    fn end(&mut self, member: usize, signal: &str, status: Option<i32>) {
        let process = self.members[member].process.take().unwrap();
        process.signal(signal);
        let ran = process.wait();
        let has_fault =
            ["panicked", "internal error", "the job store failed"].iter().any(|sign| ran.stderr.contains(sign));
        assert!(ran.status == status && !has_fault, "{:?}: {}", ran.status, ran.stderr);
    }
}
