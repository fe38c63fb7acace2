//! A blocking gRPC client with default settings.

use std::sync::LazyLock;

use tokio::runtime::Runtime;
use tokio::sync::mpsc;
use tokio_stream::wrappers::UnboundedReceiverStream;
use tokio_util::task::AbortOnDropHandle;
use tonic::codegen::Service;
use tonic::metadata::AsciiMetadataValue;
use tonic::service::Interceptor;
use tonic::service::interceptor::InterceptedService;
use tonic::transport::{Channel, Endpoint};
use tonic::{Request, Response, Status, Streaming};
use tonic_health::pb::health_check_response::ServingStatus;
use tonic_health::pb::health_client::HealthClient;
use wire::solve_batch_request::Request as Upward;
use wire::solve_batch_response::Event;
use wire::solver_service_client::SolverServiceClient;
use wire::*;

use super::postgres::PATIENCE;
use super::wait_for;

#[allow(clippy::all, dead_code, missing_docs)]
pub mod wire {
    tonic::include_proto!("treecut.v1");
}

static RUNTIME: LazyLock<Runtime> = LazyLock::new(|| Runtime::new().unwrap());

fn block_on<T>(work: impl Future<Output = T>) -> T {
    RUNTIME.block_on(async { tokio::time::timeout(PATIENCE, work).await }).expect("the server did not answer")
}

/// A message with the header that it has in a call's body.
pub fn frame(message: &[u8], gzip: bool) -> Vec<u8> {
    let mut bytes = message.to_vec();
    if gzip {
        bytes.clear();
        std::io::copy(&mut flate2::read::GzEncoder::new(message, flate2::Compression::fast()), &mut bytes).unwrap();
    }
    [&[gzip.into()][..], &(bytes.len() as u32).to_be_bytes(), &bytes].concat()
}

type Client = SolverServiceClient<InterceptedService<Channel, Token>>;

#[derive(Clone)]
pub struct Token(Option<AsciiMetadataValue>);

impl Interceptor for Token {
    fn call(&mut self, mut request: Request<()>) -> Result<Request<()>, Status> {
        self.0.clone().and_then(|value| request.metadata_mut().insert("authorization", value));
        Ok(request)
    }
}

pub struct Api(Channel, Token);

impl Api {
    pub fn new(address: &str, token: Option<&str>) -> Self {
        let _runtime = RUNTIME.enter();
        let channel = Endpoint::from_shared(format!("http://{address}")).unwrap().connect_lazy();
        Self(channel, Token(token.map(|token| format!("Bearer {token}").parse().unwrap())))
    }

    pub fn call<T>(&self, call: impl AsyncFnOnce(&mut Client) -> Result<Response<T>, Status>) -> Result<T, Status> {
        block_on(call(&mut SolverServiceClient::with_interceptor(self.0.clone(), self.1.clone())))
            .map(Response::into_inner)
    }

    /// Every message of a response stream.
    pub fn collect<T>(
        &self,
        call: impl AsyncFnOnce(&mut Client) -> Result<Response<Streaming<T>>, Status>,
    ) -> Result<Vec<T>, Status> {
        let mut stream = self.call(call)?;
        std::iter::from_fn(|| block_on(stream.message()).transpose()).collect()
    }

    /// Runs a call until it ends or the handle is dropped.
    pub fn spawn<F: Future<Output = ()> + Send + 'static>(
        &self,
        call: impl FnOnce(Client) -> F,
    ) -> AbortOnDropHandle<()> {
        AbortOnDropHandle::new(
            RUNTIME.spawn(call(SolverServiceClient::with_interceptor(self.0.clone(), self.1.clone()))),
        )
    }

    /// Sends these bytes as the body of a call. An error is one that came in place of the response's headers.
    pub fn raw(&self, method: &str, encoding: Option<&str>, body: impl Into<axum::body::Body>) -> Result<(), Status> {
        let request = hyper::Request::post(format!("/treecut.v1.SolverService/{method}"))
            .header("content-type", "application/grpc")
            .header("grpc-encoding", encoding.unwrap_or("identity"))
            .header("authorization", self.1.0.as_ref().map_or("", |token| token.to_str().unwrap()));
        let request = request.body(tonic::body::Body::new(body.into())).unwrap();
        let mut channel = self.0.clone();
        let response = block_on(async {
            std::future::poll_fn(|waker| channel.poll_ready(waker)).await?;
            channel.call(request).await
        });
        Status::from_header_map(response.unwrap().headers()).map_or(Ok(()), Err)
    }

    pub fn is_serving(&self) -> bool {
        self.is_healthy("treecut.v1.SolverService")
    }

    pub fn is_healthy(&self, service: &str) -> bool {
        let request = tonic_health::pb::HealthCheckRequest { service: service.into() };
        block_on(HealthClient::new(self.0.clone()).check(request)).unwrap().get_ref().status() == ServingStatus::Serving
    }

    pub fn submit(&self, batch: &str, pieces: Vec<Piece>, jobs: Vec<JobSpec>) -> Result<SubmitJobsResponse, Status> {
        self.call(async |client| client.submit_jobs(SubmitJobsRequest { batch: batch.into(), pieces, jobs }).await)
    }

    pub fn job(&self, batch: &str, job: &str) -> Result<Job, Status> {
        let request = GetJobRequest { batch: batch.into(), job: job.into() };
        self.call(async |client| client.get_job(request).await).map(|response| response.job.unwrap())
    }

    /// Waits, through any outage, until the job is as wanted.
    #[track_caller]
    pub fn job_when(&self, batch: &str, job: &str, is_wanted: impl Fn(&Job) -> bool) -> Job {
        wait_for(job, || self.job(batch, job).ok().filter(&is_wanted))
    }

    /// Waits until the job runs and has a cut.
    #[track_caller]
    pub fn solving(&self, batch: &str, job: &str) -> Job {
        self.job_when(batch, job, |job| job.progress.as_ref().is_some_and(|progress| progress.weight.is_some()))
    }

    pub fn cancel(&self, batch: &str, job: &str) -> Result<Job, Status> {
        let request = CancelJobRequest { batch: batch.into(), job: job.into() };
        self.call(async |client| client.cancel_job(request).await).map(|response| response.job.unwrap())
    }

    /// The ended jobs of a watch, to its end.
    pub fn watch(&self, batch: &str, cursor: u64) -> Result<Vec<Job>, Status> {
        let responses =
            self.collect(async |client| client.watch_batch(WatchBatchRequest { batch: batch.into(), cursor }).await)?;
        let ended = |event| if let Some(watch_batch_response::Event::Ended(job)) = event { Some(job) } else { None };
        Ok(responses.into_iter().filter_map(|response| ended(response.event)).collect())
    }

    /// A `SolveBatch` call whose batch is open.
    pub fn open(&self, batch: &str) -> Result<Call, Status> {
        let (sender, receiver) = mpsc::unbounded_channel();
        let responses = self.call(async |client| client.solve_batch(UnboundedReceiverStream::new(receiver)).await)?;
        let mut call = Call { sender: Some(sender), responses };
        call.send(Upward::Open(OpenBatch { batch: batch.into(), ..OpenBatch::default() }));
        call.next().map(|_| call)
    }
}

pub struct Call {
    sender: Option<mpsc::UnboundedSender<SolveBatchRequest>>,
    responses: Streaming<SolveBatchResponse>,
}

impl Call {
    pub fn send(&self, request: Upward) {
        _ = self.sender.as_ref().unwrap().send(SolveBatchRequest { request: Some(request) });
    }

    pub fn next(&mut self) -> Result<Option<Event>, Status> {
        let start = std::time::Instant::now();
        loop {
            assert!(start.elapsed() < PATIENCE, "only heartbeats came");
            match self.next_or_heartbeat()? {
                Some(Event::Heartbeat(_)) => {}
                other => return Ok(other),
            }
        }
    }

    pub fn next_or_heartbeat(&mut self) -> Result<Option<Event>, Status> {
        Ok(block_on(self.responses.message())?.map(|response| response.event.unwrap()))
    }

    /// Skips events until one is wanted.
    pub fn find<T>(&mut self, pick: impl Fn(Event) -> Option<T>) -> T {
        std::iter::from_fn(|| self.next().unwrap()).find_map(pick).expect("the call ended")
    }

    pub fn ended(&mut self) -> Job {
        self.find(|event| if let Event::Ended(job) = event { Some(job) } else { None })
    }

    /// Stops sending, and returns what comes until the call ends.
    pub fn finish(mut self) -> Result<Vec<Event>, Status> {
        self.sender = None;
        std::iter::from_fn(|| self.next().transpose()).collect()
    }
}
