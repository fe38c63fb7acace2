//! Finds the host that takes writes, and logs in to it.

use std::error::Error;
use std::net::IpAddr;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use rustls::CertificateError;
use tokio::time::timeout;
use tokio_postgres::tls::MakeTlsConnect;
use tokio_postgres::{Client, Connection, Socket};
use tokio_postgres_rustls::MakeRustlsConnect;

use super::address::{Address, Host};
use crate::tls::Check;

pub(super) type Link = (Client, Connection<Socket, <MakeRustlsConnect as MakeTlsConnect<Socket>>::Stream>);

pub(super) struct Dialer {
    address: Address,
    /// The host that answered last is tried first, so that one that hangs is waited for only once.
    first: AtomicUsize,
}

impl Dialer {
    pub fn new(address: Address) -> Self {
        let first = if address.starts_at_random { crate::jobs::random() as usize % address.hosts.len() } else { 0 };
        Self { address, first: first.into() }
    }

    /// The error says what went wrong at each host.
    pub async fn dial(&self) -> Result<Link, String> {
        let (Address { hosts, connect_timeout, .. }, first) = (&self.address, self.first.load(Ordering::Relaxed));
        let mut causes = Vec::new();
        for index in (first..hosts.len()).chain(0..first) {
            match hosts[index].dial(*connect_timeout).await {
                Ok(link) => {
                    self.first.store(index, Ordering::Relaxed);
                    return Ok(link);
                }
                Err(cause) => causes.push(format!("{} port {}: {cause}", hosts[index].name, hosts[index].port)),
            }
        }
        Err(causes.join("; "))
    }
}

impl Host {
    /// The driver's own timeout covers only the TCP handshake, which the kernel answers for a server that hangs.
    async fn dial(&self, patience: Duration) -> Result<Link, String> {
        let mut causes = Vec::new();
        for ip in timeout(patience, self.look_up()).await.map_err(|_| silence(patience))?? {
            match timeout(patience, self.log_in(ip, &mut causes)).await {
                Ok(Some(link)) => return Ok(link),
                Ok(None) => {}
                Err(_) => causes.push(silence(patience)),
            }
        }
        causes.dedup();
        Err(causes.join(", then "))
    }

    /// A Unix socket has the one address `None`.
    async fn look_up(&self) -> Result<Vec<Option<IpAddr>>, String> {
        if self.ip.is_some() || self.name.starts_with('/') {
            return Ok(vec![self.ip]);
        }
        let found = tokio::net::lookup_host((&self.name[..], self.port)).await.map_err(|error| error.to_string())?;
        Ok(found.map(|address| Some(address.ip())).collect())
    }

    async fn log_in(&self, ip: Option<IpAddr>, causes: &mut Vec<String>) -> Option<Link> {
        let mut config = self.config.clone();
        if let Some(ip) = ip {
            config.hostaddr(ip);
        }
        for &mode in self.transport.attempts {
            match config.ssl_mode(mode).connect(self.transport.connector.clone()).await {
                Ok(link) => return Some(link),
                Err(error) => causes.push(format!("{}{}", describe(&error), self.advice(&error))),
            }
        }
        None
    }

    fn advice(&self, error: &tokio_postgres::Error) -> &'static str {
        let io = error.source().and_then(|cause| cause.downcast_ref::<std::io::Error>());
        match io.and_then(|io| io.get_ref()?.downcast_ref()) {
            Some(rustls::Error::InvalidCertificate(
                CertificateError::NotValidForName | CertificateError::NotValidForNameContext { .. },
            )) => " (sslmode=verify-ca with --engine-ca checks the certificate without its name)",
            Some(rustls::Error::InvalidCertificate(CertificateError::UnknownIssuer | CertificateError::Other(_))) => {
                " (give --engine-ca the certificate that signed the database's, or the database's own)"
            }
            _ if self.transport.check != Check::Nothing && describe(error).contains("does not support TLS") => {
                " (sslmode=disable connects without it)"
            }
            _ => "",
        }
    }
}

pub(super) fn silence(patience: Duration) -> String {
    format!("no answer in {:.0} seconds", patience.as_secs_f64())
}

/// The database's message, or else every cause in turn.
pub(super) fn describe(error: &tokio_postgres::Error) -> String {
    if let Some(refusal) = error.as_db_error() {
        return refusal.message().into();
    }
    let causes = std::iter::successors(Some(error as &dyn Error), |&cause| cause.source());
    causes.map(ToString::to_string).collect::<Vec<_>>().join(": ")
}
