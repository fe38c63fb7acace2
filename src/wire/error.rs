//! One error type for a rejected job, a failed job and a failed call.

use std::collections::HashMap;
use std::time::Duration;

use tonic::Code;
use tonic_types::{ErrorDetails, StatusExt};

use super::{Error, ErrorReason};
use crate::SolveError;

/// A status travels in headers, escaped and three times over, and clients take 8 KiB of those.
const MAX_MESSAGE_BYTES: usize = 800;

impl ErrorReason {
    /// An error of this kind.
    pub(crate) fn because(self, message: impl AsRef<str>) -> Error {
        let message = clip(message.as_ref(), MAX_MESSAGE_BYTES);
        Error { code: self.code().into(), reason: self.into(), message, field: String::new() }
    }

    /// An error of this kind that names its field, in the message too.
    pub(crate) fn at(self, field: impl Into<String>, cause: impl std::fmt::Display) -> Error {
        let field = field.into();
        let error = self.because(format!("{field}: {cause}"));
        Error { field, ..error }
    }

    fn code(self) -> Code {
        match self {
            Self::InvalidRequest | Self::InvalidInput | Self::InvalidUpload => Code::InvalidArgument,
            Self::NotApplicable | Self::BatchClosed => Code::FailedPrecondition,
            Self::LimitExceeded | Self::QueueFull | Self::StoreFull => Code::ResourceExhausted,
            Self::NotFound => Code::NotFound,
            Self::JobConflict => Code::AlreadyExists,
            Self::Unavailable => Code::Unavailable,
            Self::Unauthenticated => Code::Unauthenticated,
            Self::WorkersLost => Code::Aborted,
            Self::Internal | Self::AnswerRefuted | Self::Unspecified => Code::Internal,
        }
    }
}

impl From<Error> for tonic::Status {
    fn from(error: Error) -> Self {
        let reason = error.reason();
        let name = reason.as_str_name().trim_start_matches("ERROR_REASON_");
        let mut details = ErrorDetails::with_error_info(name, "treecut", HashMap::new());
        if !error.field.is_empty() {
            details.add_bad_request_violation(error.field, &error.message);
        }
        if matches!(reason, ErrorReason::QueueFull | ErrorReason::Unavailable) {
            details.set_retry_info(Some(Duration::from_secs(1)));
        }
        Self::with_error_details(reason.code(), error.message, details)
    }
}

impl From<SolveError> for Error {
    fn from(error: SolveError) -> Self {
        match error {
            SolveError::InvalidOption { option, cause } => {
                ErrorReason::InvalidRequest.at(format!("options.{option}"), cause)
            }
            SolveError::NotApplicable { .. } => {
                Self { field: "options.algorithm".into(), ..ErrorReason::NotApplicable.because(error.to_string()) }
            }
            _ => ErrorReason::Internal.because(error.to_string()),
        }
    }
}

/// At most `limit` bytes of a text. The middle goes, since a cause follows its file's name.
pub(crate) fn clip(text: &str, limit: usize) -> String {
    if text.len() <= limit {
        return text.into();
    }
    let half = (limit - 3) / 2;
    format!("{}...{}", &text[..text.floor_char_boundary(half)], &text[text.ceil_char_boundary(text.len() - half)..])
}
