//! What a server allows its callers.

use std::time::Duration;

use crate::formats::MAX_FILE_BYTES;
use crate::jobs::store::Quota;
use crate::wire::{self, Error, ErrorReason, MAX_MESSAGE_BYTES, MAX_VERTEX_NAME_BYTES, PIECE_BYTES, Piece, Upload};
use crate::{Algorithm, MAX_PAIRS, MAX_VERTICES, Options};

const MAX_BATCH_NAME_BYTES: usize = 256;
pub(super) const MAX_JOB_NAME_BYTES: usize = 1024;
pub(super) const MAX_SOLVE_CALLS: u32 = 64;

#[derive(Clone, Debug)]
pub(crate) struct Limits {
    pub quota: Quota,
    pub upload_bytes: u64,
    pub streams: u32,
    pub job_threads: u32,
    pub job_memory: Option<u64>,
    pub time_limit: Option<Duration>,
    /// A job that asks for a higher priority gets this one.
    pub priority: Option<i32>,
}

impl Limits {
    /// Just under the 2 GiB that a protobuf message can have.
    pub const MAX_UPLOAD_BYTES: u64 = 2047 << 20;

    /// For a server that only its own user can reach.
    pub const NONE: Self = Self {
        quota: Quota { jobs: u64::MAX, bytes: u64::MAX },
        upload_bytes: Self::MAX_UPLOAD_BYTES,
        streams: u32::MAX,
        job_threads: u32::MAX,
        job_memory: None,
        time_limit: None,
        priority: None,
    };

    /// Refuses options past the limits, and gives the limits to options that have none.
    pub(super) fn apply(&self, options: Options) -> Result<Options, Error> {
        let past = |field: &str, limit: String| {
            Err(ErrorReason::LimitExceeded
                .at(format!("options.{field}"), format!("this server allows at most {limit}")))
        };
        if options.threads > self.job_threads as usize {
            return past("threads", self.job_threads.to_string());
        } else if let Some(limit) = self.job_memory.filter(|&limit| options.memory_limit > Some(limit)) {
            return past("memory_limit", format!("{limit} bytes"));
        } else if let Some(limit) = self.time_limit.filter(|&limit| options.time_limit > Some(limit)) {
            return past("time_limit", format!("{} seconds", limit.as_secs_f64()));
        }
        let (time_limit, memory_limit) =
            (options.time_limit.or(self.time_limit), options.memory_limit.or(self.job_memory));
        Ok(Options { time_limit, memory_limit, ..options })
    }

    /// What an owner's proofs may take, if these options ask for one. They get half of the quota at most, or the proofs
    /// of a large batch could keep its own further jobs out for ever.
    pub(super) fn proof_bytes(&self, asked: &wire::Options) -> Option<u64> {
        asked.proof.then(|| asked.max_proof_bytes.unwrap_or(u64::MAX).min(self.quota.bytes / 2))
    }

    /// Refuses an input that could never be queued.
    pub(super) fn check_size(&self, size: u64, field: &str) -> Result<(), Error> {
        match self.upload_bytes.min(self.quota.bytes) {
            limit if size > limit => {
                Err(ErrorReason::LimitExceeded
                    .at(field, format!("{size} bytes are past this server's limit of {limit}")))
            }
            _ => Ok(()),
        }
    }

    pub(super) fn check_upload(&self, upload: &Upload, field: &str) -> Result<(), Error> {
        if upload.sha256.len() != 32 {
            return Err(
                ErrorReason::InvalidUpload.at(format!("{field}.sha256"), "give the 32 bytes, not hexadecimal text")
            );
        }
        self.check_size(upload.size, &format!("{field}.size"))
    }

    pub(super) fn check_piece(&self, piece: &Piece, field: &str) -> Result<(), Error> {
        let upload = piece.upload.clone().unwrap_or_default();
        self.check_upload(&upload, &format!("{field}.upload"))?;
        match upload.size.saturating_sub(u64::from(piece.index) * PIECE_BYTES as u64).min(PIECE_BYTES as u64) {
            0 => Err(ErrorReason::InvalidUpload.at(format!("{field}.index"), "it is past the end of the upload")),
            length if length == piece.data.len() as u64 => Ok(()),
            length => Err(ErrorReason::InvalidUpload.at(format!("{field}.data"), format!("expected {length} bytes"))),
        }
    }

    pub(super) fn describe(&self, retention: Option<Duration>) -> wire::GetLimitsResponse {
        wire::GetLimitsResponse {
            version: env!("CARGO_PKG_VERSION").into(),
            algorithms: Algorithm::ALL.iter().map(|algorithm| algorithm.name().into()).collect(),
            max_vertices: MAX_VERTICES as u64,
            max_pairs: MAX_PAIRS as u64,
            max_file_bytes: MAX_FILE_BYTES,
            max_message_bytes: MAX_MESSAGE_BYTES as u64,
            max_upload_bytes: self.upload_bytes.min(self.quota.bytes),
            max_batch_name_bytes: MAX_BATCH_NAME_BYTES as u32,
            max_job_name_bytes: MAX_JOB_NAME_BYTES as u32,
            max_vertex_name_bytes: MAX_VERTEX_NAME_BYTES as u32,
            max_queued_jobs: self.quota.jobs,
            max_queued_bytes: self.quota.bytes,
            max_streams: self.streams,
            max_solve_calls: MAX_SOLVE_CALLS,
            max_job_threads: self.job_threads,
            max_job_memory: self.job_memory,
            max_time_limit: self.time_limit.map(wire::duration),
            retention: retention.map(wire::duration),
            max_priority: self.priority,
            refuses_unknown_fields: true,
        }
    }
}

pub(super) fn check_batch_name(name: &str, field: &str) -> Result<(), Error> {
    if name.contains(char::is_control) {
        return Err(ErrorReason::InvalidRequest.at(field, "a batch's name cannot hold control characters"));
    }
    check_length(name, field, MAX_BATCH_NAME_BYTES)
}

pub(super) fn check_job_name(name: &str, field: &str) -> Result<(), Error> {
    check_length(name, field, MAX_JOB_NAME_BYTES)
}

fn check_length(name: &str, field: &str, limit: usize) -> Result<(), Error> {
    if (1..=limit).contains(&name.len()) {
        return Ok(());
    }
    Err(ErrorReason::InvalidRequest.at(field, format!("give a name of 1 to {limit} bytes")))
}
