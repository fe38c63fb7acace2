//! Serves the service with health and reflection.

use std::sync::Arc;
use std::time::Duration;

use tokio::net::TcpListener;
use tonic::transport::ServerTlsConfig;
use tonic::transport::server::TcpIncoming;
use tonic_health::ServingStatus;
use tonic_health::server::HealthReporter;
use tonic_reflection::server::Builder;

use super::context::Context;
use super::service::Service;
use super::{CONNECTION_WINDOW, KEEPALIVE, Limits, STREAM_WINDOW, Tokens};
use crate::jobs::Node;
use crate::wire::DESCRIPTORS;
use crate::wire::solver_service_server::{SERVICE_NAME, SolverServiceServer};

const CALLS_PER_CONNECTION: u32 = 256;
const HANDSHAKE_TIME: Duration = Duration::from_secs(10);
/// How long a connection may outlast the start of a drain. One that never speaks would otherwise hold it up for ever.
const FAREWELL: Duration = Duration::from_secs(1);

pub(crate) struct Server {
    transport: tonic::transport::Server,
    limits: Limits,
    tokens: Option<Tokens>,
}

impl Server {
    pub fn new(
        limits: Limits,
        tokens: Option<Tokens>,
        tls: Option<ServerTlsConfig>,
    ) -> Result<Self, tonic::transport::Error> {
        let mut transport = tonic::transport::Server::builder()
            .initial_stream_window_size(STREAM_WINDOW)
            .initial_connection_window_size(CONNECTION_WINDOW)
            .max_concurrent_streams(CALLS_PER_CONNECTION)
            .http2_keepalive_interval(Some(KEEPALIVE))
            .http2_keepalive_timeout(Some(KEEPALIVE));
        if let Some(tls) = tls {
            transport = transport.tls_config(tls.timeout(HANDSHAKE_TIME))?;
        }
        Ok(Self { transport, limits, tokens })
    }

    /// Returns soon after the node begins to drain.
    pub async fn run(mut self, node: Arc<Node>, listener: TcpListener) -> Result<(), tonic::transport::Error> {
        let (reporter, health) = tonic_health::server::health_reporter();
        report(&reporter, true).await;
        let reflection = || {
            Builder::configure()
                .register_encoded_file_descriptor_set(DESCRIPTORS)
                .register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET)
        };
        let context = Context::new(Arc::clone(&node), self.limits, self.tokens);
        let serving = self
            .transport
            .add_service(SolverServiceServer::new(Service(Arc::new(context))))
            .add_service(health)
            .add_service(reflection().build_v1().expect("the descriptors are built with the crate"))
            .add_service(reflection().build_v1alpha().expect("the descriptors are built with the crate"))
            .serve_with_incoming_shutdown(
                TcpIncoming::from(listener).with_nodelay(Some(true)).with_keepalive(Some(KEEPALIVE)),
                mirror_health(&node, reporter),
            );
        let overdue = async {
            node.draining.cancelled().await;
            tokio::time::sleep(FAREWELL).await;
        };
        tokio::select! {
            done = serving => done,
            () = overdue => Ok(()),
        }
    }
}

/// Reports the store's health until the node drains.
async fn mirror_health(node: &Node, reporter: HealthReporter) {
    let mut health = node.is_healthy.subscribe();
    let mut was_healthy = true;
    while let Some(Ok(is_healthy)) = node
        .draining
        .run_until_cancelled(async { health.wait_for(|now| *now != was_healthy).await.map(|now| *now) })
        .await
    {
        was_healthy = is_healthy;
        report(&reporter, is_healthy).await;
    }
    report(&reporter, false).await;
}

async fn report(reporter: &HealthReporter, is_healthy: bool) {
    let status = if is_healthy { ServingStatus::Serving } else { ServingStatus::NotServing };
    for service in ["", SERVICE_NAME] {
        reporter.set_service_status(service, status).await;
    }
}
