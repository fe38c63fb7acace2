//! A server, as the command reaches it: the flags, the first contact, and reconnecting.

use std::net::IpAddr;
use std::path::PathBuf;
use std::time::Duration;

use tonic::transport::{ClientTlsConfig, Endpoint, Identity};
use tonic::{Code, Status};

use crate::cli::node::time_span;
use crate::cli::serve::{read_secret, unusable_tls};
use crate::cli::{Failure, note};
use crate::grpc::client::{self, Backoff, Bearer, Client};
use crate::tls::{Check, Verifier, certificates};
use crate::wire::GetLimitsRequest;

/// How long the first contact may take.
const GREETING_TIME: Duration = Duration::from_secs(20);

#[derive(clap::Args)]
#[command(about = None, long_about = None, next_help_heading = "Server")]
pub(in crate::cli) struct ServerFlags {
    /// HOST:PORT, or an http:// or https:// URL
    #[arg(long, value_name = "URL", env = "TREECUT_SERVER")]
    pub server: Option<String>,
    /// A file that holds the bearer token [default: the variable TREECUT_TOKEN]
    #[arg(long, value_name = "FILE", env = "TREECUT_TOKEN_FILE")]
    token_file: Option<PathBuf>,
    /// A PEM file of the authority that signed the server's certificate [default: the system's]
    #[arg(long, value_name = "FILE", env = "TREECUT_SERVER_CA")]
    server_ca: Option<PathBuf>,
    /// A PEM certificate chain to show the server
    #[arg(long, value_name = "FILE", env = "TREECUT_CLIENT_CERT", requires = "client_key")]
    client_cert: Option<PathBuf>,
    /// That certificate's PEM key
    #[arg(long, value_name = "FILE", env = "TREECUT_CLIENT_KEY", requires = "client_cert")]
    client_key: Option<PathBuf>,
    /// Send the token to another machine without TLS
    #[arg(long, env = "TREECUT_INSECURE_TOKEN", value_parser = clap::builder::BoolishValueParser::new())]
    insecure: bool,
    /// How long to go on trying after the connection is lost
    #[arg(long, value_name = "TIME", env = "TREECUT_RECONNECT", default_value = "10m", value_parser = time_span)]
    reconnect: Duration,
}

impl ServerFlags {
    /// Fails at once if the server does not answer: a mistyped address should not look like an outage.
    pub async fn connect(&self) -> Result<Remote, Failure> {
        let address = self.server.as_deref().ok_or_else(|| Failure::Usage("give the server with --server".into()))?;
        let endpoint = self.endpoint(address)?;
        let bearer = self.bearer(&endpoint)?;
        let mut client = client::connect(endpoint, bearer);
        let greeting = tokio::time::timeout(GREETING_TIME, client.get_limits(GetLimitsRequest {})).await;
        match greeting.unwrap_or_else(|_| Err(Status::unavailable("it does not answer"))) {
            Ok(_) => Ok(Remote::new(client, self.reconnect)),
            Err(status) if status.code() == Code::Unauthenticated => {
                Err(Failure::Other(format!("{}; set TREECUT_TOKEN or give --token-file", status.message())))
            }
            Err(status) => Err(Failure::Other(format!("cannot reach {address}: {}", client::describe(&status)))),
        }
    }

    fn endpoint(&self, address: &str) -> Result<Endpoint, Failure> {
        let has_tls_flags = self.server_ca.is_some() || self.client_cert.is_some();
        let (scheme, rest) =
            address.split_once("://").unwrap_or((if has_tls_flags { "https" } else { "http" }, address));
        // The address is not quoted: it may be a database's, or have a password in it.
        let endpoint = Endpoint::from_shared(format!("{scheme}://{rest}")).ok();
        let endpoint = endpoint.filter(|_| ["http", "https"].contains(&scheme) && !rest.contains('@'));
        let endpoint =
            endpoint.ok_or_else(|| Failure::Usage("--server takes HOST:PORT or an http(s):// URL".into()))?;
        match scheme {
            "http" if has_tls_flags => return Err(Failure::Usage("certificates need an https:// server".into())),
            "http" => return Ok(endpoint),
            _ => {}
        }
        let authorities = read_secret("--server-ca", &self.server_ca)?.map(|pem| certificates(pem.as_bytes()));
        let authorities = authorities.transpose().map_err(|cause| unusable_tls(&format!("--server-ca {cause}")))?;
        let verifier = Verifier::new(Check::IssuerAndName, authorities.unwrap_or_default());
        let mut tls = ClientTlsConfig::new();
        let key = read_secret("--client-key", &self.client_key)?;
        if let Some((chain, key)) = read_secret("--client-cert", &self.client_cert)?.zip(key) {
            tls = tls.identity(Identity::from_pem(chain, key));
        }
        let tls = tls.domain_name(host(&endpoint));
        endpoint.tls_config_with_verifier(tls, verifier).map_err(|error| {
            let cause = std::error::Error::source(&error).unwrap_or(&error).to_string();
            if cause.contains("UnsupportedCertVersion") {
                return unusable_tls(
                    "--client-cert is of X.509 version 1; issue it with an extension, to make it version 3",
                );
            }
            unusable_tls(&cause)
        })
    }

    fn bearer(&self, endpoint: &Endpoint) -> Result<Bearer, Failure> {
        let token = read_secret("--token-file", &self.token_file)?.or_else(|| std::env::var("TREECUT_TOKEN").ok());
        let token = token.as_deref().map(str::trim).filter(|token| !token.is_empty());
        let is_local = host(endpoint) == "localhost" || host(endpoint).parse().is_ok_and(|ip: IpAddr| ip.is_loopback());
        if token.is_some() && !(endpoint.uri().scheme_str() == Some("https") || is_local || self.insecure) {
            return Err(Failure::Usage("the token would travel unencrypted: use https:// or give --insecure".into()));
        }
        Bearer::new(token).ok_or_else(|| Failure::Usage("the token must be one line of ASCII".into()))
    }
}

fn host(endpoint: &Endpoint) -> &str {
    endpoint.uri().host().unwrap_or_default().trim_matches(['[', ']'])
}

pub(in crate::cli) struct Remote {
    pub client: Client,
    backoff: Backoff,
}

impl Remote {
    pub(super) fn new(client: Client, patience: Duration) -> Self {
        Self { client, backoff: Backoff::new(patience) }
    }

    /// Makes a call that is safe to repeat, until it is answered.
    pub async fn call<T>(&mut self, call: impl AsyncFn(&mut Client) -> Result<T, Status>) -> Result<T, Failure> {
        loop {
            match call(&mut self.client).await {
                Ok(answer) => {
                    self.has_answered();
                    return Ok(answer);
                }
                Err(status) => self.recover(&status).await?,
            }
        }
    }

    pub fn has_answered(&mut self) {
        self.backoff.reset();
    }

    /// Waits until it is time to try again, or gives up.
    pub async fn recover(&mut self, status: &Status) -> Result<(), Failure> {
        let (is_news, cause) = (!self.backoff.is_in_outage(), client::describe(status));
        match self.backoff.pause_after(status) {
            Some(pause) => {
                if is_news {
                    note("warning", &format!("{cause}; reconnecting"));
                }
                tokio::time::sleep(pause).await;
                Ok(())
            }
            None if client::is_transient(status) => Err(Failure::Other(format!("gave up on the server: {cause}"))),
            None if status.code() == Code::InvalidArgument => Err(Failure::Usage(cause)),
            None => Err(Failure::Other(cause)),
        }
    }
}

/// Ctrl-C, caught from the moment that this is made.
pub(in crate::cli) struct Interrupts(
    #[cfg(unix)] tokio::signal::unix::Signal,
    #[cfg(windows)] tokio::signal::windows::CtrlC,
);

impl Interrupts {
    pub fn new() -> Result<Self, Failure> {
        #[cfg(unix)]
        let signal = tokio::signal::unix::signal(tokio::signal::unix::SignalKind::interrupt());
        #[cfg(windows)]
        let signal = tokio::signal::windows::ctrl_c();
        Ok(Self(signal?))
    }

    /// Runs `work` until it ends or Ctrl-C is pressed.
    pub async fn guard<T>(&mut self, work: impl Future<Output = Result<T, Failure>>) -> Result<T, Failure> {
        tokio::select! {
            biased;
            _ = self.0.recv() => Err(Failure::Interrupted),
            done = work => done,
        }
    }
}
