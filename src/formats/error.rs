//! Why a file could not be read.

use super::names::printable;

/// How much of a user's text a message quotes.
const QUOTED_CHARS: usize = 40;

/// A fault in a file. It prints on one line, as `FILE:LINE: cause`.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}{}: {cause}", printable(file), line.map(|line| format!(":{line}")).unwrap_or_default())]
#[non_exhaustive]
pub struct ReadError {
    /// The name of the file at fault.
    pub file: String,
    /// The line, from 1, where one is at fault.
    pub line: Option<usize>,
    /// What is wrong.
    pub cause: String,
    kind: Kind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Fault,
    Stopped,
    OverMemoryLimit,
}

impl ReadError {
    pub(crate) fn new(file: &str, line: Option<usize>, cause: impl Into<String>) -> Self {
        Self { file: file.into(), line, cause: printable(&cause.into()).into(), kind: Kind::Fault }
    }

    pub(super) fn stopped(file: &str) -> Self {
        Self { kind: Kind::Stopped, ..Self::new(file, None, "reading was stopped") }
    }

    pub(super) fn over_memory_limit(file: &str, limit: u64) -> Self {
        let cause = format!("reading this would take more than the memory limit of {limit} bytes");
        Self { kind: Kind::OverMemoryLimit, ..Self::new(file, None, cause) }
    }

    /// Whether [`should_stop`](super::ReadOptions::should_stop) ended the reading. The file may have no fault.
    pub fn is_stopped(&self) -> bool {
        self.kind == Kind::Stopped
    }

    /// Whether the file was refused for [`memory_limit`](super::ReadOptions::memory_limit). It may have no fault.
    pub fn is_over_memory_limit(&self) -> bool {
        self.kind == Kind::OverMemoryLimit
    }
}

/// The start of a user's text for a message. What cannot be seen, such as a no-break space, is written as an escape.
pub(super) fn quote(text: impl AsRef<[u8]>) -> String {
    let bytes = text.as_ref();
    let text = String::from_utf8_lossy(&bytes[..bytes.len().min(4 * QUOTED_CHARS + 1)]);
    let mut shown = String::new();
    for c in text.chars().take(QUOTED_CHARS) {
        if c.is_ascii_graphic() { shown.push(c) } else { shown.extend(c.escape_debug()) }
    }
    format!("`{shown}{}`", if text.chars().count() > QUOTED_CHARS { "..." } else { "" })
}

/// The first few of some names, quoted.
pub(super) fn quote_list<T: AsRef<[u8]>>(names: impl IntoIterator<Item = T>) -> String {
    const SHOWN: usize = 12;
    let quoted = names.into_iter().take(SHOWN + 1).enumerate();
    quoted.map(|(index, name)| if index < SHOWN { quote(name) } else { "...".into() }).collect::<Vec<_>>().join(", ")
}
