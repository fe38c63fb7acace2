//! Fuzzes the readers. An input is a line of one-letter options, a file and, after a form feed, a side table.
//!
//! `FORMAT` in the environment fixes the reader; without it the content decides.

#![no_main]

use std::sync::LazyLock;

use treecut::Mode;
use treecut::formats::{self, ReadOptions, Source};

/// Low enough that a header which claims many vertices does not slow the fuzzer down.
const MEMORY_LIMIT: u64 = 4 << 20;

static FORMAT: LazyLock<Option<String>> = LazyLock::new(|| std::env::var("FORMAT").ok());

fn split(bytes: &[u8], at: u8) -> (&[u8], &[u8]) {
    bytes.iter().position(|&byte| byte == at).map_or((bytes, &[]), |end| (&bytes[..end], &bytes[end + 1..]))
}

fn options<'a>(letters: &[u8], table: &'a [u8]) -> ReadOptions<'a> {
    let (mut options, table) = (ReadOptions::default(), Some(Source::new("table", table)));
    (options.format, options.memory_limit) = (FORMAT.as_deref(), Some(MEMORY_LIMIT));
    for letter in letters {
        match letter {
            b'p' => options.pairs = table,
            b'w' => options.weights = table,
            b'g' => (options.groups, options.separate) = (table, Some("different")),
            b'G' => (options.groups, options.separate) = (table, Some("split")),
            b'x' => (options.force, options.group_by, options.separate) = (table, Some("regex:."), Some("same")),
            b'a' => (options.group_by, options.separate) = (Some("attr:S"), Some("same")),
            b'r' => (options.group_by, options.separate) = (Some("regex:^(.)"), Some("different")),
            b'u' => options.weight = Some("unit"),
            b'l' => options.weight = Some("length"),
            b's' => options.weight = Some("support"),
            b'n' => options.names = Some("label"),
            b'v' => options.cut = Some(Mode::Vertex),
            b'S' => options.weight = Some("support:2"),
            b'i' => options.invert_weights = true,
            b'U' => options.unrooted = true,
            b'L' => options.format = Some("linkage"),
            b'm' => options.missing = Some("0,NA"),
            b'c' => options.edges_table.columns = Some("3,b,1"),
            b'C' => options.groups_table.columns = Some("2,1"),
            b'h' | b'H' => options.edges_table.header = Some(*letter == b'h'),
            b'y' | b'Y' => options.pairs_table.header = Some(*letter == b'y'),
            b'1' | b'2' => options.tree = Some((letter - b'0').into()),
            _ => {}
        }
    }
    options
}

/// An error is one line, and an instance survives being written and read again.
fn check(content: &[u8], options: &ReadOptions<'_>) {
    let instance = match formats::read(Source::new("file", content), options) {
        Ok(instance) => instance,
        Err(error) => return assert!(!error.to_string().contains(char::is_control)),
    };
    if !(1..500).contains(&instance.vertex_count()) {
        return;
    }
    for write in [formats::write_tmc, formats::write_json] {
        let mut bytes = Vec::new();
        write(&instance, &mut bytes).unwrap();
        let again = formats::read(Source::new("again", &bytes), &ReadOptions::default()).unwrap();
        assert_eq!((again.mode(), again.edges(), again.pairs()), (instance.mode(), instance.edges(), instance.pairs()));
        assert!((0..instance.element_count() as u32).all(|element| again.weight(element) == instance.weight(element)));
    }
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let (letters, rest) = split(input, b'\n');
    let (content, table) = split(rest, b'\x0C');
    let options = options(letters, table);
    check(content, &options);
    if letters.contains(&b'*') {
        let trees = formats::split_trees(Source::new("file", content), &options).unwrap_or_default();
        trees.iter().take(4).for_each(|tree| check(tree, &options));
        let split = options.groups.and_then(|table| formats::split_groups(table, &trees, &options).ok());
        assert!(split.is_none_or(|split| split.tables.len() == trees.len()));
    }
});
