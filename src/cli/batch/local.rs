//! The server that `submit` runs for itself.

use std::net::Ipv4Addr;
use std::sync::Arc;
use std::time::Duration;

use tempfile::TempDir;
use tonic::transport::Endpoint;

use super::Remote;
use crate::cli::{Failure, node};
use crate::grpc::client::{self, Bearer};
use crate::grpc::{Limits, Server, Tokens};
use crate::jobs::random;
use crate::jobs::store::Store;

const IDLE_TIMEOUT: Duration = Duration::from_secs(120);

/// Its jobs are removed when this is dropped.
pub(in crate::cli) struct LocalServer {
    _folder: TempDir,
}

impl LocalServer {
    pub async fn start(workers: Option<u32>) -> Result<(Self, Remote), Failure> {
        let fail = |cause: &dyn std::fmt::Display| Failure::Other(format!("cannot start a server: {cause}"));
        let folder = TempDir::with_prefix("treecut-").map_err(|error| fail(&error))?;
        let node = node::start_node(Store::temporary(folder.path())?, node::default_settings(workers))?;
        // Where open files can be removed, not even SIGKILL leaves the store behind.
        if cfg!(unix) {
            _ = std::fs::remove_dir_all(folder.path());
        }
        let listener = node::listen((Ipv4Addr::LOCALHOST, 0).into()).await?;
        let endpoint =
            Endpoint::from_shared(format!("http://{}", listener.local_addr()?)).map_err(|error| fail(&error))?;
        // Other users of this machine can reach the port.
        let token = format!("{:016x}{:016x}", random(), random());
        let tokens = Tokens::parse(&format!("self {token}")).map_err(|cause| fail(&cause))?;
        let server = Server { limits: Limits::NONE, tokens: Some(tokens), tls: None, idle_timeout: IDLE_TIMEOUT };
        node.spawn_vital("server", server.run(Arc::clone(&node), listener, std::future::pending::<()>()));
        tokio::spawn(async {
            // This process keeps no log, and its client would wait for the server to come back.
            if let Err(crash) = node.run().await {
                eprintln!("error: {crash}");
                std::process::exit(1);
            }
        });
        let client = client::connect(endpoint, Bearer::new(Some(&token)).expect("the token is hexadecimal"));
        Ok((Self { _folder: folder }, Remote::new(client, Duration::from_secs(10))))
    }
}
