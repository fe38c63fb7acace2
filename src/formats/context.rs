//! What every step of one read shares: the checked options, the memory that is left, when to stop, and the warnings.

use std::cell::{Cell, RefCell};

use regex_lite::{Regex, RegexBuilder};

use super::error::quote;
use super::{ReadError, ReadOptions, TableOptions};
use crate::Separate;

/// About what an instance and its builder take for each vertex and each pair.
pub(super) const VERTEX_BYTES: u64 = 80;
pub(super) const PAIR_BYTES: u64 = 16;
/// Matching takes time in proportion to the compiled pattern, which may come from a client.
const PATTERN_BYTES: usize = 1 << 14;
/// The work between two calls of `should_stop`, in bytes of text. The slowest reader takes about a millisecond for it.
const WORK_PER_POLL: usize = 1 << 15;
/// What a step counts as, beside its bytes.
const WORK_PER_STEP: usize = 16;

pub(super) struct Context<'a> {
    /// The name of the main file.
    pub name: &'a str,
    pub options: &'a ReadOptions<'a>,
    pub group_by: Option<GroupBy<'a>>,
    /// Set exactly when there are groups.
    pub separate: Option<Separate>,
    bytes_left: Cell<u64>,
    /// Until `should_stop` is asked again. It stays 0 once the answer was yes.
    work_left: Cell<usize>,
    is_stopped: Cell<bool>,
    warnings: RefCell<Vec<String>>,
}

pub(super) enum GroupBy<'a> {
    Attribute(&'a str),
    Pattern(Regex),
}

impl<'a> Context<'a> {
    pub fn new(name: &'a str, options: &'a ReadOptions<'a>) -> Result<Self, ReadError> {
        let refuse = |cause: String| ReadError::new(name, None, cause);
        if options.weights.is_some() && options.weight.is_some() {
            return Err(refuse("--weights and --weight both give the costs; use one".into()));
        }
        Ok(Self {
            name,
            options,
            group_by: options.group_by.map(group_by).transpose().map_err(refuse)?,
            separate: separate(options).map_err(refuse)?,
            bytes_left: Cell::new(options.memory_limit.unwrap_or(u64::MAX)),
            work_left: Cell::new(0),
            is_stopped: Cell::new(false),
            warnings: RefCell::default(),
        })
    }

    /// Fails on an option that could have no effect, since the user must have meant something else.
    pub fn check_options_for(&self, is_phylogeny: bool, is_table: bool) -> Result<(), ReadError> {
        let options = self.options;
        if options.unrooted && !is_phylogeny {
            return Err(self.refuse("--unrooted is for Newick and NEXUS trees"));
        }
        let tables = [
            (
                options.edges_table,
                is_table,
                "this file is no table; for a side table start the value with its name, as in pairs=",
            ),
            (options.pairs_table, options.pairs.is_some(), "there is no --pairs"),
            (options.weights_table, options.weights.is_some(), "there is no --weights"),
            (options.groups_table, options.groups.is_some(), "there is no --groups"),
            (
                options.elements_table,
                options.element_tables().next().is_some(),
                "there is no --existing, --force or --forbid",
            ),
        ];
        match tables.iter().find(|(choices, is_there, _)| *choices != TableOptions::default() && !is_there) {
            Some((_, _, cause)) => {
                Err(self.refuse(format!("--columns, --header or --delimiter is given, but {cause}")))
            }
            None => Ok(()),
        }
    }

    /// A fault of the main file as a whole, or of the options for it.
    pub fn refuse(&self, cause: impl Into<String>) -> ReadError {
        ReadError::new(self.name, None, cause)
    }

    pub fn bytes_left(&self) -> u64 {
        self.bytes_left.get()
    }

    /// Counts memory that is about to be used against the limit.
    pub fn spend(&self, bytes: u64) -> Result<(), ReadError> {
        let Some(left) = self.bytes_left.get().checked_sub(bytes) else {
            return Err(ReadError::over_memory_limit(self.name, self.options.memory_limit.unwrap_or(u64::MAX)));
        };
        self.bytes_left.set(left);
        self.poll(0)
    }

    /// Counts a step that went through this many bytes, and fails if the caller wants reading to stop.
    #[inline]
    pub fn poll(&self, bytes: usize) -> Result<(), ReadError> {
        match self.work_left.get().checked_sub(bytes + WORK_PER_STEP) {
            Some(left) => {
                self.work_left.set(left);
                Ok(())
            }
            None => self.poll_now(),
        }
    }

    #[cold]
    pub fn poll_now(&self) -> Result<(), ReadError> {
        if self.is_stopped.get() || self.options.should_stop.is_some_and(|should_stop| should_stop()) {
            self.is_stopped.set(true);
            self.work_left.set(0);
            return Err(ReadError::stopped(self.name));
        }
        self.work_left.set(WORK_PER_POLL);
        Ok(())
    }

    /// A step that looks ahead takes an error for the end of the file, so nothing found after a stop can be trusted.
    pub fn unless_stopped<T>(&self, result: Result<T, ReadError>) -> Result<T, ReadError> {
        if self.is_stopped.get() { Err(ReadError::stopped(self.name)) } else { result }
    }

    pub fn warn(&self, warning: impl Into<String>) {
        self.warnings.borrow_mut().push(warning.into());
    }

    /// Does something whose warnings are not wanted.
    pub fn quietly<T>(&self, work: impl FnOnce() -> T) -> T {
        let before = self.warnings.take();
        let result = work();
        self.warnings.replace(before);
        result
    }

    pub fn take_warnings(&self) -> Vec<String> {
        self.warnings.take()
    }

    /// Whether `--weight` is this word.
    pub fn weighs_by(&self, word: &str) -> bool {
        self.options.weight.is_some_and(|weight| weight.eq_ignore_ascii_case(word))
    }
}

fn group_by(rule: &str) -> Result<GroupBy<'_>, String> {
    match rule.split_once(':') {
        Some(("attr", name)) if !name.is_empty() => Ok(GroupBy::Attribute(name)),
        Some(("regex", pattern)) => match RegexBuilder::new(pattern).size_limit(PATTERN_BYTES).build() {
            Ok(pattern) => Ok(GroupBy::Pattern(pattern)),
            Err(error) => Err(format!("--group-by has the invalid pattern {}: {error}", quote(pattern))),
        },
        _ => Err(format!("--group-by is {}; it must be attr:NAME or regex:PATTERN", quote(rule))),
    }
}

fn separate(options: &ReadOptions<'_>) -> Result<Option<Separate>, String> {
    match (options.groups.is_some(), options.group_by.is_some(), options.separate) {
        (true, true, _) => Err("--groups and --group-by both give the groups; use one".into()),
        (false, false, None) => Ok(None),
        (false, false, Some(_)) => Err("--separate needs groups, from --groups or --group-by".into()),
        (_, _, name) => name.and_then(Separate::named).map(Some).ok_or_else(|| {
            "groups need --separate different (keep the groups apart), --separate same (keep the members of each apart) \
             or --separate split (leave none whole)".into()
        }),
    }
}
