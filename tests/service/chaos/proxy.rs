//! A network that drops and stalls connections.

use std::io::{Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex, Weak};
use std::time::Duration;

#[derive(Clone, Copy)]
pub enum Direction {
    Requests,
    Answers,
}

pub struct Proxy {
    pub port: u16,
    links: Arc<Mutex<Vec<Weak<Link>>>>,
}

pub struct Link {
    /// The client's, then the server's.
    ends: [TcpStream; 2],
    /// By direction.
    is_stalled: [AtomicBool; 2],
}

impl Proxy {
    /// To a port of this machine.
    pub fn to(target: u16) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let proxy = Self { port: listener.local_addr().unwrap().port(), links: Arc::default() };
        let links = Arc::clone(&proxy.links);
        std::thread::spawn(move || {
            for client in listener.incoming().flatten() {
                let Ok(server) = TcpStream::connect(("127.0.0.1", target)) else { continue };
                let link = Arc::new(Link { ends: [client, server], is_stalled: Default::default() });
                links.lock().unwrap().push(Arc::downgrade(&link));
                for direction in [Direction::Requests, Direction::Answers] {
                    let link = Arc::clone(&link);
                    std::thread::spawn(move || link.carry(direction));
                }
            }
        });
        proxy
    }

    /// The connections that are open now.
    pub fn links(&self) -> Vec<Arc<Link>> {
        let mut links = self.links.lock().unwrap();
        links.retain(|link| link.strong_count() > 0);
        links.iter().filter_map(Weak::upgrade).collect()
    }
}

impl Link {
    pub fn set_stalled(&self, direction: Direction, is_stalled: bool) {
        self.is_stalled[direction as usize].store(is_stalled, SeqCst);
    }

    /// Whatever a stall has held back is lost.
    pub fn cut(&self) {
        for end in &self.ends {
            _ = end.shutdown(Shutdown::Both);
        }
    }

    fn carry(&self, direction: Direction) {
        let (mut from, mut to) = (&self.ends[direction as usize], &self.ends[1 - direction as usize]);
        _ = to.set_nodelay(true);
        let mut buffer = [0; 1 << 14];
        while let Ok(length @ 1..) = from.read(&mut buffer) {
            while self.is_stalled[direction as usize].load(SeqCst) {
                std::thread::sleep(Duration::from_millis(10));
            }
            if to.write_all(&buffer[..length]).is_err() {
                break;
            }
        }
        self.cut();
    }
}
