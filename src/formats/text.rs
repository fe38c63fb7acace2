//! From a file's bytes to text: decompression, encodings, and line numbers.

use std::borrow::Cow;
use std::cell::Cell;
use std::io::Read;

use flate2::bufread::MultiGzDecoder;

use super::context::Context;
use super::{MAX_FILE_BYTES, ReadError, Source};

/// A file that unpacks to more than this is measured before any more memory is spent on it.
const UNMEASURED_BYTES: u64 = 32 << 20;
/// What Windows-1252 has in place of the C1 controls.
const WINDOWS_1252: [char; 32] = [
    '€', '\u{81}', '‚', 'ƒ', '„', '…', '†', '‡', 'ˆ', '‰', 'Š', '‹', 'Œ', '\u{8D}', 'Ž', '\u{8F}', '\u{90}', '‘', '’',
    '“', '”', '•', '–', '—', '˜', '™', 'š', '›', 'œ', '\u{9D}', 'ž', 'Ÿ',
];

/// The content without gzip, UTF-16 or a byte order mark. It is not checked to be UTF-8: the numeric formats need not.
pub(super) fn unpack<'a>(source: Source<'a>, context: &Context<'_>) -> Result<Cow<'a, [u8]>, ReadError> {
    let refuse = |cause: &str| ReadError::new(source.name, None, cause);
    if source.content.len() as u64 > MAX_FILE_BYTES {
        return Err(refuse("the file is larger than the limit of 1 GiB"));
    }
    let mut bytes = Cow::from(source.content);
    if bytes.starts_with(b"\x1F\x8B") {
        bytes = gunzip(source, context)?.into();
    }
    let utf16 = |body: &[u8], unit: fn([u8; 2]) -> u16| {
        context.spend(2 * body.len() as u64)?;
        let (units, odd) = body.as_chunks();
        let units = units.iter().copied().map(unit).take_while(|_| context.poll(0).is_ok());
        let text: Result<String, _> = char::decode_utf16(units).collect();
        context.poll_now()?;
        let text = text.ok().filter(|_| odd.is_empty());
        text.map(|text| text.into_bytes().into())
            .ok_or_else(|| refuse("the file is not valid UTF-16; is it truncated?"))
    };
    match &*bytes {
        [] => Err(refuse("the file is empty")),
        [b'P', b'K', 3, 4, ..] | [0xD0, 0xCF, 0x11, 0xE0, ..] => {
            Err(refuse("this is a spreadsheet or an archive; save the sheet as CSV, or unpack it"))
        }
        [b'B', b'Z', b'h', _, b'1', b'A', b'Y', ..]
        | [0xFD, b'7', b'z', b'X', b'Z', ..]
        | [0x28, 0xB5, 0x2F, 0xFD, ..]
        | [0x1F, 0x8B, ..] => Err(refuse("the file is compressed, but not with one layer of gzip; unpack it first")),
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, ..] | [_, 0, 0, ..] => Err(refuse("the file is neither UTF-8 nor UTF-16 text")),
        [0xFF, 0xFE, body @ ..] | body @ [_, 0, _, 0, ..] => utf16(body, u16::from_le_bytes),
        [0xFE, 0xFF, body @ ..] | body @ [0, _, 0, _, ..] => utf16(body, u16::from_be_bytes),
        [0xEF, 0xBB, 0xBF, ..] => Ok(match bytes {
            Cow::Borrowed(bytes) => bytes[3..].into(),
            Cow::Owned(mut bytes) => {
                bytes.drain(..3);
                bytes.into()
            }
        }),
        _ => Ok(bytes),
    }
}

fn gunzip(source: Source<'_>, context: &Context<'_>) -> Result<Vec<u8>, ReadError> {
    let mut bytes = Vec::new();
    let size = inflate(source, &mut bytes, UNMEASURED_BYTES, context)?;
    if size > MAX_FILE_BYTES {
        return Err(ReadError::new(source.name, None, "the file unpacks to more than the limit of 1 GiB"));
    }
    context.spend(size)?;
    if size > bytes.len() as u64 {
        bytes = Vec::with_capacity(size as usize);
        inflate(source, &mut bytes, size, context)?;
    }
    Ok(bytes)
}

/// Unpacks up to `most_kept` bytes into `kept`, and returns the whole size or one that is past a limit.
fn inflate(source: Source<'_>, kept: &mut Vec<u8>, most_kept: u64, context: &Context<'_>) -> Result<u64, ReadError> {
    let damaged = |error| ReadError::new(source.name, None, format!("the gzip data is damaged or truncated: {error}"));
    let mut stream = MultiGzDecoder::new(source.content).take(MAX_FILE_BYTES.min(context.bytes_left()) + 1);
    let (mut chunk, mut size) = (vec![0; 1 << 16], 0);
    loop {
        let length = stream.read(&mut chunk).map_err(damaged)?;
        if length == 0 {
            return Ok(size);
        }
        context.poll(length)?;
        size += length as u64;
        if size <= most_kept {
            kept.extend_from_slice(&chunk[..length]);
        }
    }
}

/// A file's text. Readers keep byte offsets into it, which become line numbers only in a message.
pub(super) struct Text<'a> {
    pub name: &'a str,
    pub content: Cow<'a, str>,
    pub context: &'a Context<'a>,
    /// An offset and its line.
    origin: Cell<(usize, usize)>,
}

impl<'a> Text<'a> {
    /// Takes UTF-8 or, with a warning, Windows-1252, which is what spreadsheets write otherwise.
    pub fn new(name: &'a str, bytes: Cow<'a, [u8]>, context: &'a Context<'a>) -> Self {
        let with = |content| Self { name, content, context, origin: Cell::new((0, 1)) };
        let (bytes, valid) = match bytes {
            Cow::Borrowed(bytes) => match str::from_utf8(bytes) {
                Ok(content) => return with(content.into()),
                Err(error) => (Cow::from(bytes), error.valid_up_to()),
            },
            Cow::Owned(bytes) => match String::from_utf8(bytes) {
                Ok(content) => return with(content.into()),
                Err(error) => {
                    let valid = error.utf8_error().valid_up_to();
                    (error.into_bytes().into(), valid)
                }
            },
        };
        let decode =
            |&byte: &u8| WINDOWS_1252.get(usize::from(byte).wrapping_sub(0x80)).copied().unwrap_or(byte.into());
        let text = with(bytes.iter().map(decode).collect());
        let line = 1 + line_breaks(&bytes[..valid]);
        context.warn(format!("{}: this is not UTF-8; the file was read as Windows-1252", text.place(line)));
        text
    }

    pub fn of_table(source: Source<'a>, context: &'a Context<'a>) -> Result<Self, ReadError> {
        Ok(Self::new(source.name, unpack(source, context)?, context))
    }

    /// Declares that `offset` is on this line of the file that the text was taken from.
    pub fn renumber(&self, offset: usize, line: usize) {
        self.origin.set((offset, line));
    }

    /// It scans the text, so call it for few offsets.
    pub fn line(&self, offset: usize) -> usize {
        let (start, line) = self.origin.get();
        let end = offset.min(self.content.trim_end().len());
        line.saturating_add(line_breaks(self.content.as_bytes().get(start..end).unwrap_or_default()))
    }

    pub fn fail(&self, offset: usize, cause: impl Into<String>) -> ReadError {
        ReadError::new(self.name, Some(self.line(offset)), cause)
    }

    pub fn warn(&self, offset: usize, warning: impl AsRef<str>) {
        self.context.warn(format!("{}: {}", self.place(self.line(offset)), warning.as_ref()));
    }

    fn place(&self, line: usize) -> String {
        if self.name == self.context.name { format!("line {line}") } else { format!("{}:{line}", self.name) }
    }

    /// Whether a cell of a table stood in double quotes.
    pub fn is_quoted(&self, cell: &str) -> bool {
        self.offset_of(cell).checked_sub(1).and_then(|before| self.content.as_bytes().get(before)) == Some(&b'"')
    }

    /// Where a slice of the content starts.
    pub fn offset_of(&self, part: &str) -> usize {
        part.as_ptr().addr().saturating_sub(self.content.as_ptr().addr())
    }
}

/// What lies between the quote that `text` starts with and its closing one, and the length with both. A doubled quote
/// stands for one. `None` if it is never closed.
pub(super) fn unquote(text: &str) -> Option<(Cow<'_, str>, usize)> {
    let (mark, body) = text.split_at_checked(1)?;
    let mut length = body.find(mark)?;
    while body[length + 1..].starts_with(mark) {
        length += 2 + body[length + 2..].find(mark)?;
    }
    let inside = &body[..length];
    Some((if inside.contains(mark) { inside.replace(&mark.repeat(2), mark).into() } else { inside.into() }, length + 2))
}

/// Counts LF, CRLF and CR.
pub(super) fn line_breaks(bytes: &[u8]) -> usize {
    let ends_line = |at: usize| bytes[at] == b'\n' || bytes[at] == b'\r' && bytes.get(at + 1) != Some(&b'\n');
    (0..bytes.len()).filter(|&at| ends_line(at)).count()
}
