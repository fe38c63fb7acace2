//! Puts an upload together from its pieces.

use prost::bytes::Bytes;

use super::store::{BatchId, BlobKey, Store, StoreError};
use crate::wire::{self, ErrorReason, Upload};

/// The inner error says why the stored pieces are not what was declared.
pub(crate) fn assemble(
    store: &Store,
    batch: BatchId,
    upload: &Upload,
) -> Result<Result<Bytes, wire::Error>, StoreError> {
    let key = BlobKey::upload(batch, upload);
    // Memory grows with the pieces that are there, not with the size that was claimed.
    let mut bytes = Vec::new();
    for index in 0..upload.piece_count() {
        let Some(piece) = store.chunk(&key, index as u32)? else {
            let cause = format!("piece {index} of {} is missing, or had the wrong length", upload.piece_count());
            return Ok(Err(ErrorReason::InvalidUpload.at("upload", cause)));
        };
        bytes.extend_from_slice(&piece);
    }
    if Upload::of(&bytes) != *upload {
        return Ok(Err(ErrorReason::InvalidUpload.at("upload.sha256", "the pieces have another SHA-256")));
    }
    Ok(Ok(bytes.into()))
}
