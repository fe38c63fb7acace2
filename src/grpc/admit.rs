//! Checks jobs before they are stored, so that a bad one is rejected at once and alone.

use prost::Message;

use super::context::Context;
use super::limits::{MAX_JOB_NAME_BYTES, check_job_name};
use crate::Options;
use crate::jobs::store::{Admission, BatchId, BlobKey, NewJob, Standing};
use crate::jobs::{Resources, assemble, catch_panic, digest};
use crate::wire::{self, Acceptance, Error, ErrorReason, JobSpec, Problem, Rejection, StopReason, Upload, job_spec};

/// What a solve without a memory limit is expected to need for each vertex and pair.
const BYTES_PER_ITEM: u64 = 400;

/// What an input with these options should have of a worker.
pub(super) fn need(problem: &Problem, input_bytes: u64, options: &Options) -> Resources {
    let instance = &problem.instance;
    let to_read = 2 * (input_bytes + instance.bytes());
    let to_solve = BYTES_PER_ITEM * (instance.vertex_count() + instance.pairs().len()) as u64;
    Resources { threads: options.threads as u64, memory: options.memory_limit.unwrap_or(to_solve).max(to_read) }
}

impl Context {
    /// Splits jobs into those to store and those to reject. Only the store's failure is an error.
    pub async fn check_jobs(
        &self,
        batch: BatchId,
        specs: Vec<JobSpec>,
    ) -> Result<(Vec<NewJob>, Vec<Rejection>), Error> {
        let largest = specs.iter().filter_map(JobSpec::upload).map(|upload| upload.size).max().unwrap_or(0);
        let mut checker = Checker { context: self, batch, last_upload: None };
        let check_all = || {
            let (mut jobs, mut rejections) = (Vec::new(), Vec::new());
            for spec in specs {
                let name = spec.name.clone();
                match catch_panic(|| checker.check(spec)).flatten() {
                    Ok(job) => jobs.push(job),
                    Err(error) if is_of_store(&error) => return Err(error),
                    Err(error) => rejections.push(self.reject(&name, error)),
                }
            }
            Ok((jobs, rejections))
        };
        self.read_inputs(largest, check_all).await?
    }

    /// What to tell the sender of a job.
    pub fn answer(&self, job: &NewJob, admission: Admission) -> Result<(Acceptance, Standing), Rejection> {
        let accept = |standing, existed| Ok((Acceptance { job: job.name.clone(), existed }, standing));
        let error = match admission {
            Admission::New(id) => {
                self.node.metrics.accepted.inc();
                return accept(Standing { id, has_ended: false }, false);
            }
            Admission::Existed(standing) => return accept(standing, true),
            Admission::Conflict => ErrorReason::JobConflict
                .because("the batch already has a job of this name, with another instance or other options"),
            Admission::Closed => ErrorReason::BatchClosed.because("the batch is closed to new jobs"),
            Admission::Full => self.queue_full(),
            Admission::UploadGone => ErrorReason::InvalidUpload.at("upload", "its pieces have expired"),
        };
        Err(self.reject(&job.name, error))
    }

    pub fn queue_full(&self) -> Error {
        let (jobs, bytes) = (self.limits.quota.jobs, self.limits.quota.bytes);
        ErrorReason::QueueFull.because(format!("the queue is full: its limits are {jobs} jobs and {bytes} bytes"))
    }

    pub fn reject(&self, name: &str, error: Error) -> Rejection {
        self.node.metrics.rejected.inc();
        Rejection { job: wire::clip(name, 2 * MAX_JOB_NAME_BYTES), error: Some(error) }
    }
}

fn is_of_store(error: &Error) -> bool {
    matches!(error.reason(), ErrorReason::Unavailable | ErrorReason::StoreFull | ErrorReason::NotFound)
}

struct Checker<'a> {
    context: &'a Context,
    batch: BatchId,
    /// Jobs that share an upload usually come together.
    last_upload: Option<(Upload, Result<Problem, Error>)>,
}

impl Checker<'_> {
    fn check(&mut self, mut spec: JobSpec) -> Result<NewJob, Error> {
        let limits = &self.context.limits;
        check_job_name(&spec.name, "name")?;
        let asked = spec.options.take().unwrap_or_default();
        let options = limits.apply(Options::try_from(&asked)?)?;
        let inline;
        let (input, blob, problem) = match &spec.input {
            Some(job_spec::Input::Upload(upload)) => {
                limits.check_upload(upload, "upload")?;
                (upload.clone(), Some(BlobKey::upload(self.batch, upload)), self.read_upload(upload)?)
            }
            other => {
                let input = wire::Input { input: other.clone().and_then(job_spec::Input::inline) };
                let identity = Upload::of(&input.encode_to_vec());
                limits.check_size(identity.size, "input")?;
                inline = Problem::new(input.input, Some(self.memory_to_read()))?;
                (identity, None, &inline)
            }
        };
        spec.options = Some((&options).into());
        Ok(NewJob {
            name: std::mem::take(&mut spec.name),
            digest: digest(&input.sha256, &asked),
            priority: spec.priority,
            need: need(problem, input.size, &options),
            size: input.size,
            upload: blob,
            cancelled_result: problem.blank_result(options.algorithm, StopReason::Cancelled).encode_to_vec(),
            spec: spec.encode_to_vec(),
        })
    }

    fn read_upload(&mut self, upload: &Upload) -> Result<&Problem, Error> {
        let last = match self.last_upload.take().filter(|(last, _)| last == upload) {
            Some(last) => last,
            None => (upload.clone(), self.load(upload)),
        };
        self.last_upload.insert(last).1.as_ref().map_err(Error::clone)
    }

    fn load(&self, upload: &Upload) -> Result<Problem, Error> {
        let node = &self.context.node;
        let bytes = assemble(&node.store, self.batch, upload).inspect_err(|error| node.note(error))?;
        if bytes.as_ref().is_err_and(|error| error.field == "upload.sha256") {
            // Stored pieces never change, so the wrong ones must go before the right ones can come.
            node.store.discard(&BlobKey::upload(self.batch, upload), i64::MAX)?;
        }
        Problem::decode(bytes?, Some(self.memory_to_read()))
    }

    fn memory_to_read(&self) -> u64 {
        self.context.limits.job_memory.unwrap_or(u64::MAX).min(self.context.node.settings.capacity.memory)
    }
}
