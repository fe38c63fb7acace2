//! Prometheus metrics. They hold counts only: no names of owners, batches or jobs.

use std::sync::Arc;
use std::time::Duration;

use axum::http::{StatusCode, header};
use axum::routing::get;
use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::{ConstGauge, Gauge};
use prometheus_client::metrics::histogram::{Histogram, exponential_buckets};
use prometheus_client::registry::Registry;
use tokio::net::TcpListener;

use super::Node;
use super::store::{Ending, Report, Store};

const CONTENT_TYPE: &str = "application/openmetrics-text; version=1.0.0; charset=utf-8";

pub(crate) struct Metrics {
    pub accepted: Counter,
    pub rejected: Counter,
    pub open_streams: Gauge,
    pub(super) lost_leases: Counter,
    pub(super) store_errors: Counter,
    runs: Family<[(&'static str, &'static str); 1], Counter>,
    run_seconds: Histogram,
}

impl Default for Metrics {
    fn default() -> Self {
        Self {
            accepted: Counter::default(),
            rejected: Counter::default(),
            open_streams: Gauge::default(),
            lost_leases: Counter::default(),
            store_errors: Counter::default(),
            runs: Family::default(),
            run_seconds: Histogram::new(exponential_buckets(0.001, 4.0, 12)),
        }
    }
}

impl Metrics {
    pub(super) fn count_run(&self, report: &Report, time: Duration) {
        let outcome = match report {
            Report::Ended(Ending::Failed(_)) => "failed",
            Report::Ended(_) => "done",
            Report::Trials(_) => "trials",
            Report::Released | Report::Lost => "abandoned",
        };
        self.runs.get_or_create(&[("outcome", outcome)]).inc();
        self.run_seconds.observe(time.as_secs_f64());
    }
}

impl Node {
    /// Serves `/metrics` and `/healthz`.
    pub async fn serve_metrics(self: Arc<Self>, listener: TcpListener) -> std::io::Result<()> {
        let (node, turn) = (Arc::clone(&self), Arc::new(tokio::sync::Mutex::new(())));
        let metrics = async move || {
            // One scrape at a time may use the store.
            let _turn = turn.lock().await;
            ([(header::CONTENT_TYPE, CONTENT_TYPE)], node.metrics_text())
        };
        let health = async move || match *self.is_healthy.borrow() && !self.draining.is_cancelled() {
            true => (StatusCode::OK, "ok\n"),
            false => (StatusCode::SERVICE_UNAVAILABLE, "not serving\n"),
        };
        axum::serve(listener, axum::Router::new().route("/metrics", get(metrics)).route("/healthz", get(health))).await
    }

    fn metrics_text(&self) -> String {
        let mut registry = Registry::with_prefix("treecut");
        let depth = (*self.is_healthy.borrow()).then(|| self.with_store(Store::depth)).flatten();
        let mut gauge = |name, help, value: i64| registry.register(name, help, ConstGauge::new(value));
        gauge("store_up", "Whether the job store answers", depth.is_some().into());
        // Left out rather than 0 during an outage, so that an autoscaler does not take the queue for empty.
        if let Some([queued, running, bytes]) = depth {
            gauge("queued_jobs", "Jobs of the whole store that wait for a worker", queued);
            gauge("running_jobs", "Jobs of the whole store that a worker holds", running);
            gauge("queued_bytes", "Input of the whole store's queued and running jobs", bytes);
        }
        gauge("threads", "Solver threads of this process", self.pool.capacity.threads as i64);
        gauge("busy_threads", "Solver threads of this process that jobs have", self.pool.busy_threads() as i64);
        let Metrics { accepted, rejected, open_streams, lost_leases, store_errors, runs, run_seconds } = &self.metrics;
        registry.register("open_streams", "Streaming calls that are open here", open_streams.clone());
        registry.register("accepted_jobs", "New jobs that this process stored", accepted.clone());
        registry.register("rejected_jobs", "Jobs that this process refused", rejected.clone());
        registry.register("lost_leases", "Tasks that this process took back from silent workers", lost_leases.clone());
        registry.register("store_errors", "Failed uses of the job store", store_errors.clone());
        registry.register("runs", "Tasks that this process ran", runs.clone());
        registry.register("run_seconds", "How long they ran", run_seconds.clone());
        let mut text = String::new();
        prometheus_client::encoding::text::encode(&mut text, &registry).expect("a string takes any text");
        text
    }
}
