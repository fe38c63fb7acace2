//! Loads the files that the command line names.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use super::flags::{ReadFlags, TreeChoice};
use super::{Failure, note};
use crate::Instance;
use crate::formats::{self, MAX_FILE_BYTES, ReadError, ReadOptions, Source};

/// A file in memory.
pub(super) struct Loaded {
    /// The path as given.
    pub name: String,
    pub content: Vec<u8>,
}

impl Loaded {
    /// Loads a file, or standard input for `-`.
    pub fn new(path: &Path) -> Result<Self, ReadError> {
        let name = path.to_string_lossy().into_owned();
        let content = if name == "-" { read_stdin() } else { read_file(path) };
        match content {
            Ok(content) => Ok(Self { name, content }),
            Err(error) => Err(ReadError::new(&name, None, cause(&error))),
        }
    }

    pub fn source(&self) -> Source<'_> {
        Source::new(&self.name, &self.content)
    }
}

fn read_stdin() -> io::Result<Vec<u8>> {
    static IS_TAKEN: AtomicBool = AtomicBool::new(false);
    if IS_TAKEN.swap(true, Ordering::Relaxed) {
        return Err(io::Error::other("only one file can be standard input"));
    }
    read_within_limit(io::stdin().lock(), 0)
}

fn read_file(path: &Path) -> io::Result<Vec<u8>> {
    let file = File::open(path)?;
    let size = file.metadata()?.len();
    read_within_limit(file, size)
}

fn read_within_limit(reader: impl Read, expected: u64) -> io::Result<Vec<u8>> {
    let mut content = Vec::new();
    if expected <= MAX_FILE_BYTES {
        content.try_reserve_exact(expected as usize + 1)?;
        if reader.take(MAX_FILE_BYTES + 1).read_to_end(&mut content)? as u64 <= MAX_FILE_BYTES {
            return Ok(content);
        }
    }
    Err(io::Error::other("the file is larger than the limit of 1 GiB"))
}

fn cause(error: &io::Error) -> String {
    match error.kind() {
        io::ErrorKind::NotFound => "there is no such file".into(),
        io::ErrorKind::IsADirectory => "this is a folder; `treecut submit` solves the files in one".into(),
        _ => error.to_string(),
    }
}

/// The reader's flags with their side tables loaded.
pub(super) struct Reading<'a> {
    flags: &'a ReadFlags,
    pub pairs: Option<Loaded>,
    pub weights: Option<Loaded>,
    pub groups: Option<Loaded>,
}

impl<'a> Reading<'a> {
    pub fn new(flags: &'a ReadFlags) -> Result<Self, ReadError> {
        let load = |path: &Option<PathBuf>| path.as_deref().map(Loaded::new).transpose();
        Ok(Self { flags, pairs: load(&flags.pairs)?, weights: load(&flags.weights)?, groups: load(&flags.groups)? })
    }

    /// Under `--tree all` no tree is chosen: the options are for the files that [`trees`](Self::trees) returns.
    pub fn options(&self) -> ReadOptions<'_> {
        ReadOptions {
            format: self.flags.format.as_deref(),
            cut: self.flags.cut,
            pairs: self.pairs.as_ref().map(Loaded::source),
            weights: self.weights.as_ref().map(Loaded::source),
            groups: self.groups.as_ref().map(Loaded::source),
            group_by: self.flags.group_by.as_deref(),
            separate: self.flags.separate.as_deref(),
            weight: self.flags.weight.as_deref(),
            names: self.flags.names.as_deref(),
            tree: if let Some(TreeChoice::One(number)) = self.flags.tree { Some(number) } else { None },
            ..ReadOptions::default()
        }
    }

    /// Under `--tree all`, a file `PATH#N` for each tree; otherwise the file itself.
    pub fn trees(&self, file: Loaded) -> Result<Vec<Loaded>, ReadError> {
        if self.flags.tree != Some(TreeChoice::All) {
            return Ok(vec![file]);
        }
        let trees = (1..).zip(formats::split_trees(file.source(), &self.options())?);
        Ok(trees.map(|(number, content)| Loaded { name: format!("{}#{number}", file.name), content }).collect())
    }
}

/// Reads the one instance that a subcommand works on. Its warnings are left to the caller.
pub(super) fn read_instance(path: &Path, flags: &ReadFlags) -> Result<Instance, Failure> {
    if flags.tree == Some(TreeChoice::All) {
        return Err(Failure::Usage("this command takes one tree: give --tree a number".into()));
    }
    Ok(formats::read(Loaded::new(path)?.source(), &Reading::new(flags)?.options())?)
}

/// What a picture calls an instance: its file's name, without the folder.
pub(super) fn title(path: &Path, flags: &ReadFlags) -> String {
    match (path.file_name().unwrap_or_default().to_string_lossy(), flags.tree) {
        (name, _) if name == "-" => "standard input".into(),
        (name, Some(TreeChoice::One(number))) => format!("{name}#{number}"),
        (name, _) => name.into(),
    }
}

/// Prints the warnings about a file or job.
pub(super) fn warn(name: impl std::fmt::Display, warnings: &[String]) {
    warnings.iter().for_each(|warning| note("warning", &format!("{name}: {warning}")));
}

/// Replaces each folder by the instance files in it, in order of name, and drops repeated paths. Hidden files, inner
/// folders and the side tables that `flags` names are no instances.
pub(super) fn expand_folders(paths: &[PathBuf], flags: &ReadFlags) -> Result<Vec<PathBuf>, ReadError> {
    let tables = [&flags.pairs, &flags.weights, &flags.groups];
    let tables: Vec<PathBuf> = tables.into_iter().flatten().filter_map(|path| path.canonicalize().ok()).collect();
    let is_table = |path: &Path| !tables.is_empty() && path.canonicalize().is_ok_and(|path| tables.contains(&path));
    let mut files = Vec::new();
    for path in paths {
        let fail = |cause: String| ReadError::new(&path.to_string_lossy(), None, cause);
        if path.as_os_str() == "-" || !fs::metadata(path).map_err(|error| fail(cause(&error)))?.is_dir() {
            files.push(path.clone());
            continue;
        }
        let first = files.len();
        for entry in fs::read_dir(path).map_err(|error| fail(cause(&error)))? {
            let entry = entry.map_err(|error| fail(cause(&error)))?;
            let (name, path) = (entry.file_name().to_string_lossy().into_owned(), entry.path());
            let is_wanted = !name.starts_with('.') && (flags.format.is_some() || formats::is_instance_name(&name));
            if is_wanted && !path.is_dir() && !is_table(&path) {
                files.push(path);
            }
        }
        if files.len() == first {
            return Err(fail("the folder holds no instance files; --format takes files of any name".into()));
        }
        files[first..].sort();
    }
    let mut seen = std::collections::HashSet::new();
    files.retain(|path| seen.insert(path.clone()));
    Ok(files)
}
