//! Stands between treecut and a test's database, as a network or a pooler would.

use std::io::{self, Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::thread::spawn;

/// Serves each connection to a new port on a thread of its own.
fn listen(serve: impl Fn(TcpStream) -> io::Result<()> + Clone + Send + 'static) -> u16 {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let port = listener.local_addr().unwrap().port();
    spawn(move || {
        for client in listener.incoming().flatten() {
            let serve = serve.clone();
            spawn(move || serve(client));
        }
    });
    port
}

fn url(port: u16) -> String {
    format!("postgres://treecut@127.0.0.1:{port}/postgres?sslmode=disable")
}

/// Passes bytes on.
pub struct Relay {
    pub url: String,
    state: Arc<RelayState>,
}

#[derive(Default)]
struct RelayState {
    clients: Mutex<Vec<TcpStream>>,
    /// So many of the first clients get nothing through.
    silenced: AtomicUsize,
    is_full: AtomicBool,
}

impl Relay {
    pub fn to(database_port: u16) -> Self {
        let state = Arc::new(RelayState::default());
        let shared = Arc::clone(&state);
        Self { url: url(listen(move |client| shared.serve(client, database_port))), state }
    }

    /// The open connections stay open, and carry nothing more. New ones work.
    pub fn silence(&self) {
        self.state.silenced.store(self.state.clients.lock().unwrap().len(), SeqCst);
    }

    /// While it is full it refuses logins as Supavisor does. The open connections are cut.
    pub fn set_full(&self, is_full: bool) {
        self.state.is_full.store(is_full, SeqCst);
        self.state.clients.lock().unwrap().iter().for_each(|client| _ = client.shutdown(Shutdown::Both));
    }
}

impl RelayState {
    fn serve(&self, mut client: TcpStream, database_port: u16) -> io::Result<()> {
        if self.is_full.load(SeqCst) {
            read_message(&mut client, 0)?;
            return client.write_all(&message(b'E', b"SFATAL\0CXX000\0MMax client connections reached\0\0"));
        }
        let database = TcpStream::connect(("127.0.0.1", database_port))?;
        let mut clients = self.clients.lock().unwrap();
        let number = clients.len();
        clients.push(client.try_clone()?);
        drop(clients);
        let copy = |mut from: &TcpStream, mut to: &TcpStream| {
            let mut buffer = [0; 8192];
            while let Ok(length @ 1..) = from.read(&mut buffer) {
                if number >= self.silenced.load(SeqCst) {
                    _ = to.write_all(&buffer[..length]);
                }
            }
            to.shutdown(Shutdown::Both)
        };
        std::thread::scope(|scope| {
            scope.spawn(|| copy(&client, &database));
            copy(&database, &client)
        })
    }
}

/// A pooler in transaction mode that takes its backends in turn. Returns its URL and the statements that it passed on.
pub fn transaction_pooler(database_port: u16, backends: usize) -> (String, Arc<Mutex<Vec<String>>>) {
    let log_in = |_| {
        let mut backend = TcpStream::connect(("127.0.0.1", database_port)).unwrap();
        backend.write_all(&message(0, b"\0\x03\0\0user\0treecut\0database\0postgres\0\0")[1..]).unwrap();
        read_answer(&mut backend).unwrap();
        backend
    };
    let pool = Arc::new(Mutex::new((0..backends).map(log_in).collect::<Vec<_>>()));
    let statements = Arc::new(Mutex::new(Vec::new()));
    let seen = Arc::clone(&statements);
    let port = listen(move |mut client| {
        read_message(&mut client, 0)?;
        client.write_all(&[message(b'R', &[0; 4]), message(b'Z', b"I")].concat())?;
        loop {
            let request = read_message(&mut client, 1)?;
            if request[0] == b'X' {
                return Ok(());
            }
            seen.lock().unwrap().push(String::from_utf8_lossy(&request[5..]).into());
            if request[0] != b'Q' {
                return Err(io::ErrorKind::Unsupported.into());
            }
            let mut pool = pool.lock().unwrap();
            pool.rotate_left(1);
            pool[0].write_all(&request)?;
            client.write_all(&read_answer(&mut pool[0])?)?;
        }
    });
    (url(port), statements)
}

fn message(kind: u8, body: &[u8]) -> Vec<u8> {
    [&[kind][..], &(body.len() as u32 + 4).to_be_bytes(), body].concat()
}

/// A message starts with a byte for its kind, except a client's first.
fn read_message(from: &mut TcpStream, kind_bytes: usize) -> io::Result<Vec<u8>> {
    let mut bytes = vec![0; kind_bytes + 4];
    from.read_exact(&mut bytes)?;
    bytes.resize(kind_bytes + u32::from_be_bytes(bytes[kind_bytes..].try_into().unwrap()) as usize, 0);
    from.read_exact(&mut bytes[kind_bytes + 4..]).map(|()| bytes)
}

/// Up to the message that says that the backend is ready again.
fn read_answer(backend: &mut TcpStream) -> io::Result<Vec<u8>> {
    let mut answer = Vec::new();
    loop {
        let message = read_message(backend, 1)?;
        answer.extend(&message);
        if message[0] == b'Z' {
            return Ok(answer);
        }
    }
}
