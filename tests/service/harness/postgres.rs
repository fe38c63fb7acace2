//! A real PostgreSQL server for one test. It is found or installed, and never skipped.

#![allow(dead_code)] // The store's own tests use a part of it.

use std::fs::{self, File};
use std::net::TcpListener;
use std::os::unix::fs::MetadataExt;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::LazyLock;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::{Duration, Instant};

use tempfile::TempDir;

/// PostgreSQL refuses to run as root.
const NOBODY: u32 = 65534;
/// Far longer than anything takes, even on a loaded machine.
pub const PATIENCE: Duration = Duration::from_secs(180);

/// Set to 1, it lets the tests install PostgreSQL for the whole machine.
const SYSTEM_INSTALL: &str = "TREECUT_TEST_SYSTEM_INSTALL";

static PROGRAMS: LazyLock<PathBuf> = LazyLock::new(|| {
    find().or_else(install).unwrap_or_else(|| {
        panic!(
            "these tests need PostgreSQL 15 or later. Put its initdb on the PATH, or name that folder in \
             TREECUT_TEST_POSTGRES. Otherwise micromamba or conda installs it in {}, which under root the user nobody \
             must be able to reach; or {SYSTEM_INSTALL}=1 lets apt-get (as root) or brew install it",
            own_installation().display()
        )
    })
});

/// In the target folder, where nobody can put a program who could not replace the tests as well.
fn own_installation() -> PathBuf {
    std::env::current_exe().unwrap().ancestors().nth(2).unwrap().join("postgresql")
}

fn find() -> Option<PathBuf> {
    let listed = ["TREECUT_TEST_POSTGRES", "PATH"].into_iter().filter_map(std::env::var_os);
    let packaged = ["/usr/lib/postgresql", "/opt/homebrew/opt", "/usr/local/opt", "/usr"].into_iter();
    let packaged = packaged.filter_map(|parent| fs::read_dir(parent).ok()).flatten().flatten();
    (listed.flat_map(|list| std::env::split_paths(&list).collect::<Vec<_>>()))
        .chain(packaged.map(|entry| entry.path().join("bin")))
        .chain([own_installation().join("bin")])
        .filter_map(|folder| Some(folder.join("initdb").canonicalize().ok()?.parent()?.to_owned()))
        .find(|folder| major_version(folder) >= Some(15))
}

fn major_version(folder: &Path) -> Option<u32> {
    let output = unprivileged(&folder.join("initdb")).arg("--version").output().ok()?;
    String::from_utf8(output.stdout).ok()?.split(|c: char| !c.is_ascii_digit()).find_map(|number| number.parse().ok())
}

fn install() -> Option<PathBuf> {
    // Another test process may be at it.
    let turn = File::create(own_installation().with_extension("lock")).unwrap();
    turn.lock().unwrap();
    let mut scripts = vec![
        r#"micromamba create -y -p "$0" -c conda-forge postgresql"#,
        r#"conda create -y -p "$0" -c conda-forge postgresql"#,
    ];
    if std::env::var(SYSTEM_INSTALL).is_ok_and(|value| value == "1") {
        scripts.extend(["apt-get update && apt-get install -y postgresql", "brew install postgresql@17"]);
    }
    for script in scripts {
        if find().is_some() {
            break;
        }
        let mut installer = Command::new("sh");
        installer.args(["-c", script]).arg(own_installation()).env("DEBIAN_FRONTEND", "noninteractive");
        installer.stdin(Stdio::null()).status().unwrap();
    }
    find()
}

fn is_root() -> bool {
    static OWNER: LazyLock<u32> = LazyLock::new(|| tempfile::tempfile().unwrap().metadata().unwrap().uid());
    *OWNER == 0
}

fn unprivileged(program: &Path) -> Command {
    let mut command = Command::new(program);
    command.current_dir("/").env_clear().env("LC_ALL", "C").stdin(Stdio::null());
    if is_root() {
        command.uid(NOBODY).gid(NOBODY);
    }
    command
}

/// A free port below the range that connections take theirs from, so that it stays free while a server restarts.
pub fn free_port() -> u16 {
    static NEXT: AtomicU32 = AtomicU32::new(0);
    let candidate =
        || (20_000 + (std::process::id() % 100 * 100 + NEXT.fetch_add(1, Ordering::Relaxed)) % 10_000) as u16;
    std::iter::repeat_with(candidate).find(|&port| TcpListener::bind(("127.0.0.1", port)).is_ok()).unwrap()
}

/// Polls until `probe` has an answer.
#[track_caller]
pub fn wait_for<T>(what: &str, mut probe: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(answer) = probe() {
            return answer;
        }
        assert!(start.elapsed() < PATIENCE, "waited in vain for {what}");
        std::thread::sleep(Duration::from_millis(20));
    }
}

/// Sends a signal, such as `TERM`, to processes that a test started.
pub fn signal(name: &str, pids: &str) {
    Command::new("sh").args(["-c", &format!("kill -{name} {pids}")]).stderr(Stdio::null()).status().unwrap();
}

pub struct Database {
    folder: TempDir,
    pub port: u16,
    /// For the server's process.
    pub environment: Vec<(&'static str, PathBuf)>,
    server: Option<Child>,
}

impl Database {
    pub fn start() -> Self {
        let mut database = Self::create();
        database.boot();
        database
    }

    /// Not started yet.
    pub fn create() -> Self {
        let database = Self::empty();
        database
            .run("initdb", &["-D", "data", "-U", "treecut", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync"]);
        database
    }

    fn empty() -> Self {
        let database =
            Self { folder: TempDir::new().unwrap(), port: free_port(), environment: Vec::new(), server: None };
        database.give(database.folder.path());
        database
    }

    /// A synchronous standby of this server, once it streams.
    pub fn standby(&self) -> Self {
        let mut standby = Self::empty();
        standby.run("pg_basebackup", &["-D", "data", "-R", "--no-sync", "-c", "fast", "-d", &self.url("postgres")]);
        standby.boot();
        self.sql("postgres", "ALTER SYSTEM SET synchronous_standby_names = '*'");
        self.sql("postgres", "SELECT pg_reload_conf()");
        let state = || self.sql("postgres", "SELECT sync_state FROM pg_stat_replication");
        wait_for("the standby", || (state() == "sync").then_some(()));
        standby
    }

    pub fn url(&self, name: &str) -> String {
        format!("postgres://treecut@127.0.0.1:{}/{name}", self.port)
    }

    /// Writes a file of the data folder.
    pub fn write(&self, name: &str, content: &str) {
        let path = self.folder.path().join("data").join(name);
        fs::write(&path, content).unwrap();
        fs::set_permissions(&path, std::os::unix::fs::PermissionsExt::from_mode(0o600)).unwrap();
        self.give(&path);
    }

    pub fn sql(&self, name: &str, statement: &str) -> String {
        self.run("psql", &["-XAtq", "-v", "ON_ERROR_STOP=1", "-d", &self.url(name), "-c", statement])
    }

    pub fn boot(&mut self) {
        let (port, log) = (self.port.to_string(), self.folder.path().join("log"));
        let settings =
            ["-c", "listen_addresses=127.0.0.1", "-c", "unix_socket_directories=", "-c", "shared_buffers=16MB"];
        let mut attempts = 0..100;
        wait_for("PostgreSQL to start", || {
            // It refuses to start while processes of a killed server are left.
            if self.server.as_mut().is_none_or(|server| server.try_wait().unwrap().is_some()) {
                assert!(attempts.next().is_some(), "{}", fs::read_to_string(&log).unwrap());
                let mut server = self.command("postgres");
                server.args(["-D", "data", "-p", &port]).args(settings).envs(self.environment.iter().cloned());
                self.server = Some(server.stderr(File::create(&log).unwrap()).spawn().unwrap());
            }
            let ready = self.command("pg_isready").args(["-q", "-d", &self.url("postgres")]).status();
            ready.unwrap().success().then_some(())
        });
    }

    /// SIGKILL, for the server and its other processes.
    pub fn kill(&mut self) {
        let others = self
            .sql("postgres", "SELECT string_agg(pid::text, ' ') FROM pg_stat_activity WHERE pid <> pg_backend_pid()");
        let mut server = self.server.take().unwrap();
        signal("KILL", &format!("{} {others}", server.id()));
        server.wait().unwrap();
    }

    fn give(&self, path: &Path) {
        if is_root() {
            std::os::unix::fs::chown(path, Some(NOBODY), Some(NOBODY)).unwrap();
        }
    }

    fn command(&self, program: &str) -> Command {
        let mut command = unprivileged(&PROGRAMS.join(program));
        command.current_dir(self.folder.path());
        command
    }

    fn run(&self, program: &str, arguments: &[&str]) -> String {
        let output = self.command(program).args(arguments).output().unwrap();
        assert!(output.status.success(), "{program}: {}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap().trim().into()
    }
}

impl Drop for Database {
    fn drop(&mut self) {
        if let Some(mut server) = self.server.take() {
            signal("QUIT", &server.id().to_string());
            _ = server.wait();
        }
    }
}
