//! The calls of `SolverService`.

use std::sync::Arc;

use prost::Message;
use tokio_stream::wrappers::ReceiverStream;
use tonic::{Request, Response, Status, Streaming};

use super::context::{Context, Outbox, no_such_job};
use super::limits::MAX_LIST;
use super::{auth, batch_stream, feed, solve};
use crate::jobs::store::{BatchId, StoreError};
use crate::wire::solver_service_server::SolverService;
use crate::wire::*;

type Reply<T> = Result<Response<T>, Status>;
type Replies<T> = ReceiverStream<Result<T, Status>>;

pub(super) struct Service(pub Arc<Context>);

impl Service {
    /// Every call starts here.
    fn owner<T>(&self, request: &Request<T>) -> Result<String, Error> {
        auth::owner(self.0.tokens.as_ref(), request)
    }

    async fn batch<T>(&self, request: &Request<T>, name: &str) -> Result<BatchId, Error> {
        self.0.find_batch(&self.owner(request)?, name).await
    }
}

#[tonic::async_trait]
impl SolverService for Service {
    type SolveBatchStream = Replies<SolveBatchResponse>;
    type WatchBatchStream = Replies<WatchBatchResponse>;
    type ReadCutStream = Replies<ReadCutResponse>;

    async fn solve(&self, request: Request<SolveRequest>) -> Reply<SolveResponse> {
        let result = solve::solve(&self.0, &self.owner(&request)?, request).await?;
        Ok(Response::new(SolveResponse { result: Some(result) }))
    }

    async fn solve_batch(&self, request: Request<Streaming<SolveBatchRequest>>) -> Reply<Self::SolveBatchStream> {
        let owner = self.owner(&request)?;
        let run = |context, out| batch_stream::run(context, owner.clone(), request.into_inner(), out);
        Ok(Response::new(self.0.stream(&owner, run)?))
    }

    async fn submit_jobs(&self, request: Request<SubmitJobsRequest>) -> Reply<SubmitJobsResponse> {
        let (owner, context) = (self.owner(&request)?, &self.0);
        let SubmitJobsRequest { batch, pieces, mut jobs } = request.into_inner();
        if jobs.len().max(pieces.len()) > MAX_LIST {
            let field = if jobs.len() > MAX_LIST { "jobs" } else { "pieces" };
            return Err(ErrorReason::LimitExceeded.at(field, format!("at most {MAX_LIST} in one call")).into());
        }
        for (index, piece) in pieces.iter().enumerate() {
            context.limits.check_piece(piece, &format!("pieces[{index}]"))?;
        }
        let (batch, quota) = (context.open_batch(&owner, &batch, "batch").await?, context.limits.quota);
        let stored =
            if pieces.is_empty() { 0 } else { context.store(|store| store.put_pieces(batch, &pieces, quota)).await? };
        // The other jobs are stored even so: only their ending may make room for the call to be repeated.
        jobs.retain(|job| !job.uses_any(&pieces[stored..]));
        let (jobs, mut rejected) = context.check_jobs(batch, jobs).await?;
        let mut accepted = Vec::new();
        for (job, admission) in jobs.iter().zip(context.store(|store| store.submit(batch, &jobs, quota)).await?) {
            match context.answer(job, admission) {
                Ok((acceptance, _)) => accepted.push(acceptance),
                Err(rejection) => rejected.push(rejection),
            }
        }
        if stored < pieces.len() {
            return Err(context.queue_full().into());
        }
        Ok(Response::new(SubmitJobsResponse { accepted, rejected }))
    }

    async fn watch_batch(&self, request: Request<WatchBatchRequest>) -> Reply<Self::WatchBatchStream> {
        let owner = self.owner(&request)?;
        let run = |context, out| feed::watch(context, owner.clone(), request.into_inner(), out);
        Ok(Response::new(self.0.stream(&owner, run)?))
    }

    async fn get_job(&self, request: Request<GetJobRequest>) -> Reply<GetJobResponse> {
        let GetJobRequest { batch, job: name } = request.get_ref();
        let id = self.0.find_job(&self.owner(&request)?, batch, name.clone()).await?;
        let job = self.0.store(|store| match store.job(id)? {
            Some(job) if job.cursor > 0 => Ok(Some(store.result(id)?.map_or(job, |(with_cut, _)| with_cut))),
            pending => Ok(pending),
        });
        Ok(Response::new(GetJobResponse { job: Some(job.await?.ok_or_else(|| no_such_job(name))?) }))
    }

    async fn list_jobs(&self, request: Request<ListJobsRequest>) -> Reply<ListJobsResponse> {
        let ListJobsRequest { batch, page_size, page_token } = request.get_ref();
        let batch = self.batch(&request, batch).await?;
        let first: u64 = if page_token.is_empty() { 1 } else { page_token.parse().map_err(|_| bad_token())? };
        let size = page(*page_size);
        let mut jobs = self.0.store(|store| store.jobs(batch, first.max(1), size as u64 + 1)).await?;
        let mut bytes = 0;
        let fitting = jobs.iter().take(size).take_while(|job| {
            bytes += job.encoded_len();
            bytes < MAX_MESSAGE_BYTES / 2
        });
        let count = fitting.count();
        let next_page_token =
            if count < jobs.len() { (first.max(1) + count as u64).to_string() } else { String::new() };
        jobs.truncate(count);
        Ok(Response::new(ListJobsResponse { jobs, next_page_token }))
    }

    async fn list_batches(&self, request: Request<ListBatchesRequest>) -> Reply<ListBatchesResponse> {
        let (owner, ListBatchesRequest { page_size, page_token }) = (self.owner(&request)?, request.get_ref());
        if page_token.contains(char::is_control) {
            return Err(bad_token().into());
        }
        let size = page(*page_size);
        let mut batches = self.0.store(|store| store.batches(&owner, page_token, size as u32 + 1)).await?;
        let next_page_token = if batches.len() > size { batches[size - 1].name.clone() } else { String::new() };
        batches.truncate(size);
        Ok(Response::new(ListBatchesResponse { batches, next_page_token }))
    }

    async fn cancel_job(&self, request: Request<CancelJobRequest>) -> Reply<CancelJobResponse> {
        let CancelJobRequest { batch, job } = request.get_ref();
        let id = self.0.find_job(&self.owner(&request)?, batch, job.clone()).await?;
        let job = self.0.store(|store| store.cancel(BatchId::of(id), &[id]).and_then(|()| store.job(id))).await?;
        Ok(Response::new(CancelJobResponse { job }))
    }

    async fn close_batch(&self, request: Request<CloseBatchRequest>) -> Reply<CloseBatchResponse> {
        let id = self.batch(&request, &request.get_ref().batch).await?;
        let batch = self.0.store(|store| store.set_closed(id, true).and_then(|()| store.batch(id))).await?;
        Ok(Response::new(CloseBatchResponse { batch: Some(batch) }))
    }

    async fn cancel_batch(&self, request: Request<CancelBatchRequest>) -> Reply<CancelBatchResponse> {
        let id = self.batch(&request, &request.get_ref().batch).await?;
        let batch = self.0.store(|store| store.cancel_batch(id).and_then(|()| store.batch(id))).await?;
        Ok(Response::new(CancelBatchResponse { batch: Some(batch) }))
    }

    async fn retry_batch(&self, request: Request<RetryBatchRequest>) -> Reply<RetryBatchResponse> {
        let id = self.batch(&request, &request.get_ref().batch).await?;
        let response = self.0.store(|store| {
            if request.get_ref().reopen {
                store.set_closed(id, false)?;
            }
            let retried = store.retry(id)?;
            Ok(RetryBatchResponse { batch: Some(store.batch(id)?), retried })
        });
        Ok(Response::new(response.await?))
    }

    async fn delete_batch(&self, request: Request<DeleteBatchRequest>) -> Reply<DeleteBatchResponse> {
        let id = self.batch(&request, &request.get_ref().batch).await?;
        self.0.store(|store| store.delete_batch(id)).await?;
        Ok(Response::new(DeleteBatchResponse {}))
    }

    async fn read_cut(&self, request: Request<ReadCutRequest>) -> Reply<Self::ReadCutStream> {
        let owner = self.owner(&request)?;
        let run = |context, out| send_cut(context, owner.clone(), request.into_inner(), out);
        Ok(Response::new(self.0.stream(&owner, run)?))
    }

    async fn get_limits(&self, request: Request<GetLimitsRequest>) -> Reply<GetLimitsResponse> {
        self.owner(&request)?;
        Ok(Response::new(self.0.limits.describe(self.0.node.settings.retention)))
    }
}

fn page(asked: u32) -> usize {
    if asked == 0 { MAX_LIST } else { MAX_LIST.min(asked as usize) }
}

fn bad_token() -> Error {
    ErrorReason::InvalidRequest.at("page_token", "give the next_page_token of the page before")
}

async fn send_cut(
    context: Arc<Context>,
    owner: String,
    request: ReadCutRequest,
    out: Outbox<ReadCutResponse>,
) -> Result<(), Error> {
    let id = context.find_job(&owner, &request.batch, request.job).await?;
    let stored = context.store(|store| store.result(id)).await?;
    let stored = stored.filter(|(job, _)| [0, job.cursor].contains(&request.cursor));
    let (size, key) = match stored.and_then(|(job, key)| Some((job.result?, key))) {
        Some((SolveResult { size: Some(size), .. }, Some(key))) => (size, key),
        Some((SolveResult { cut: cut @ Some(_), .. }, _)) => {
            out.send(ReadCutResponse { cut }).await;
            return Ok(());
        }
        _ => return Err(ErrorReason::NotFound.because("the job has no cut, or none with that cursor")),
    };
    let (mut sent, mut number) = (0, 0);
    while sent < size {
        let chunk = context.store(|store| store.chunk(&key, number)).await?;
        let chunk = chunk.ok_or_else(|| ErrorReason::NotFound.because("the cut was deleted while it was read"))?;
        let cut = Cut::decode(&chunk[..]).map_err(StoreError::from)?;
        (sent, number) = (sent + (cut.vertices.len() + cut.edges.len() / 2) as u64, number + 1);
        out.send(ReadCutResponse { cut: Some(cut) }).await;
    }
    Ok(())
}
