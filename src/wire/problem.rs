//! Validates an input and makes an instance of it. Every error names its field.

use prost::Message;
use prost::bytes::Bytes;
use prost::encoding::{DecodeContext, WireType, decode_key, decode_varint, skip_field};

use super::{Error, ErrorReason, File, Input, Instance, Mode, Table, input};
use crate::formats::{self, ReadOptions, ShouldStop, Source, TableOptions};
use crate::{Decimal, InstanceBuilder, InstanceError, MAX_PAIRS, MAX_VERTICES, Weight};

/// So that any one element of a cut fits in a message.
pub(crate) const MAX_VERTEX_NAME_BYTES: usize = 64 << 10;
const MAX_DECIMALS: u32 = 400;

/// An instance, and how its sender numbers the vertices.
pub(crate) struct Problem {
    pub instance: crate::Instance,
    /// 0 for arrays, 1 for a file.
    pub first_vertex: u32,
}

/// What reading an input may take.
#[derive(Clone, Copy, Default)]
pub(crate) struct ReadLimits<'a> {
    /// An input that would take more than about this many bytes is refused with `LimitExceeded`.
    pub memory: Option<u64>,
    /// Asked about every millisecond while a file is read. True ends the reading with `Unavailable`.
    pub should_stop: Option<&'a dyn ShouldStop>,
}

impl From<Option<u64>> for ReadLimits<'_> {
    fn from(memory: Option<u64>) -> Self {
        Self { memory, should_stop: None }
    }
}

impl Problem {
    pub fn new<'a>(input: Option<input::Input>, limits: impl Into<ReadLimits<'a>>) -> Result<Self, Error> {
        let limits = limits.into();
        let (field, problem) = match input {
            Some(input::Input::Instance(arrays)) => {
                ("instance.names", Self { instance: build(arrays, limits.memory)?, first_vertex: 0 })
            }
            Some(input::Input::File(file)) => {
                ("file.content", Self { instance: read(&file, limits)?, first_vertex: 1 })
            }
            None => return Err(ErrorReason::InvalidRequest.at("input", "give an instance or a file")),
        };
        if problem.instance.names().is_some_and(|names| names.iter().any(|name| name.len() > MAX_VERTEX_NAME_BYTES)) {
            let cause = format!("a vertex has a name longer than the limit of {MAX_VERTEX_NAME_BYTES} bytes");
            return Err(ErrorReason::LimitExceeded.at(field, cause));
        }
        Ok(problem)
    }

    /// From a serialized [`Input`].
    pub fn decode<'a>(bytes: Bytes, limits: impl Into<ReadLimits<'a>>) -> Result<Self, Error> {
        check_lengths(&bytes)?;
        // Of a message that is malformed, the decoder says more.
        match super::schema::check("Input", &bytes) {
            Err(error) if !error.field.is_empty() => return Err(error),
            _ => {}
        }
        let input = Input::decode(bytes)
            .map_err(|error| ErrorReason::InvalidUpload.at("upload", format!("it is no Input message: {error}")))?;
        Self::new(input.input, limits)
    }
}

impl From<crate::Mode> for Mode {
    fn from(mode: crate::Mode) -> Self {
        match mode {
            crate::Mode::Vertex => Self::Vertex,
            crate::Mode::Edge => Self::Edge,
        }
    }
}

/// `None` if it is unspecified.
fn mode(number: i32, field: &str) -> Result<Option<crate::Mode>, Error> {
    match Mode::try_from(number) {
        Ok(Mode::Unspecified) => Ok(None),
        Ok(Mode::Vertex) => Ok(Some(crate::Mode::Vertex)),
        Ok(Mode::Edge) => Ok(Some(crate::Mode::Edge)),
        Err(_) => Err(ErrorReason::InvalidInput.at(field, format!("there is no mode {number}"))),
    }
}

fn text(text: &str) -> Option<&str> {
    Some(text).filter(|text| !text.is_empty())
}

fn table_options(choices: Option<&super::TableOptions>) -> TableOptions<'_> {
    choices.map_or_else(TableOptions::default, |choices| TableOptions {
        columns: text(&choices.columns),
        header: choices.header,
        delimiter: text(&choices.delimiter),
    })
}

impl From<&ReadOptions<'_>> for super::ReadOptions {
    /// An option that is not set takes no bytes, so that it leaves a job's digest as it is.
    fn from(options: &ReadOptions<'_>) -> Self {
        let text = |text: Option<&str>| text.unwrap_or_default().to_owned();
        let table = |choices: TableOptions<'_>| {
            let TableOptions { columns, header, delimiter } = choices;
            let message = super::TableOptions { columns: text(columns), header, delimiter: text(delimiter) };
            (choices != TableOptions::default()).then_some(message)
        };
        Self {
            format: text(options.format),
            cut: options.cut.map(Mode::from).unwrap_or_default().into(),
            group_by: text(options.group_by),
            separate: text(options.separate),
            weight: text(options.weight),
            names: text(options.names),
            tree: options.tree.unwrap_or(0),
            invert_weights: options.invert_weights,
            unrooted: options.unrooted,
            missing: text(options.missing),
            edges_table: table(options.edges_table),
            pairs_table: table(options.pairs_table),
            weights_table: table(options.weights_table),
            groups_table: table(options.groups_table),
            elements_table: table(options.elements_table),
        }
    }
}

fn read(file: &File, limits: ReadLimits<'_>) -> Result<crate::Instance, Error> {
    let name = text(&file.name).unwrap_or("file");
    let tables = [
        ("pairs", &file.pairs),
        ("weights", &file.weights),
        ("groups", &file.groups),
        ("existing", &file.existing),
        ("force", &file.force),
        ("forbid", &file.forbid),
    ]
    .map(|(field, table)| table.as_ref().map(|Table { name, content }| (field, text(name).unwrap_or(field), content)));
    let [pairs, weights, groups, existing, force, forbid] =
        tables.map(|table| table.map(|(_, name, content)| Source::new(name, content)));
    let choices = file.options.clone().unwrap_or_default();
    let options = ReadOptions {
        format: text(&choices.format),
        cut: mode(choices.cut, "file.options.cut")?,
        pairs,
        weights,
        groups,
        existing,
        force,
        forbid,
        group_by: text(&choices.group_by),
        separate: text(&choices.separate),
        weight: text(&choices.weight),
        names: text(&choices.names),
        tree: Some(choices.tree).filter(|&tree| tree > 0),
        invert_weights: choices.invert_weights,
        unrooted: choices.unrooted,
        missing: text(&choices.missing),
        edges_table: table_options(choices.edges_table.as_ref()),
        pairs_table: table_options(choices.pairs_table.as_ref()),
        weights_table: table_options(choices.weights_table.as_ref()),
        groups_table: table_options(choices.groups_table.as_ref()),
        elements_table: table_options(choices.elements_table.as_ref()),
        memory_limit: limits.memory,
        should_stop: limits.should_stop,
    };
    formats::read(Source::new(name, &file.content), &options).map_err(|error| {
        let table = tables.into_iter().flatten().find(|table| table.1 == error.file && error.file != name);
        let field = table.map_or("file.content".into(), |(field, ..)| format!("file.{field}.content"));
        let reason = match &error {
            error if error.is_stopped() => ErrorReason::Unavailable,
            error if error.is_over_memory_limit() => ErrorReason::LimitExceeded,
            _ => ErrorReason::InvalidInput,
        };
        Error { field, ..reason.because(error.to_string()) }
    })
}

fn invalid(field: impl std::fmt::Display, cause: impl std::fmt::Display) -> Error {
    ErrorReason::InvalidInput.at(format!("instance.{field}"), cause)
}

fn build(arrays: Instance, memory_limit: Option<u64>) -> Result<crate::Instance, Error> {
    let mode = mode(arrays.mode, "instance.mode")?.ok_or_else(|| invalid("mode", "give MODE_VERTEX or MODE_EDGE"))?;
    let vertex_count = usize::try_from(arrays.vertex_count).unwrap_or(usize::MAX);
    let mut builder = InstanceBuilder::new(mode, vertex_count).map_err(|error| invalid("vertex_count", error))?;
    if let Some(limit) = memory_limit.filter(|&limit| 64 * arrays.vertex_count + 8 * arrays.pairs.len() as u64 > limit)
    {
        let cause = format!("reading it would pass the memory limit of {limit} bytes");
        return Err(ErrorReason::LimitExceeded.at("instance", cause));
    }
    let (edges, pairs) = (couples(&arrays.edges, "edges")?, couples(&arrays.pairs, "pairs")?);
    let weights = Weights::new(&arrays, if mode == crate::Mode::Vertex { vertex_count } else { edges.len() })?;
    // The entry at fault is the unknown vertex, or else the first of the two.
    let entry = |index: usize, [u, v]: [u32; 2]| 2 * index + usize::from(v > u && u64::from(v) >= arrays.vertex_count);
    builder.reserve(edges.len(), pairs.len());
    for (index, &[u, v]) in edges.iter().enumerate() {
        match mode {
            crate::Mode::Vertex => builder.add_edge(u, v),
            crate::Mode::Edge => builder.add_weighted_edge(u, v, weights.of(index)?),
        }
        .map_err(|error| invalid(format!("edges[{}]", entry(index, [u, v])), error))?;
    }
    if mode == crate::Mode::Vertex {
        for vertex in 0..vertex_count {
            builder.set_vertex_weight(vertex as u32, weights.of(vertex)?).map_err(|error| invalid("weights", error))?;
        }
    }
    for (index, &[s, t]) in pairs.iter().enumerate() {
        builder.add_pair(s, t).map_err(|error| invalid(format!("pairs[{}]", entry(index, [s, t])), error))?;
    }
    if let Some(bound) = arrays.max_size {
        builder.set_max_size(bound);
    }
    if !arrays.names.is_empty() {
        builder.set_names(arrays.names).map_err(|error| invalid("names", error))?;
    }
    builder.build().map_err(|error| match error {
        InstanceError::Cycle { edge, .. } | InstanceError::ConflictingEdge { edge, .. } => {
            invalid(format!("edges[{}]", 2 * edge), error)
        }
        _ => ErrorReason::InvalidInput.at("instance", error),
    })
}

fn couples<'a>(vertices: &'a [u32], field: &str) -> Result<&'a [[u32; 2]], Error> {
    match vertices.as_chunks() {
        (couples, []) => Ok(couples),
        _ => Err(invalid(field, format!("it has {} entries, and needs two for each", vertices.len()))),
    }
}

struct Weights<'a> {
    units: &'a [i64],
    decimals: u32,
    is_uncuttable: Vec<bool>,
}

impl<'a> Weights<'a> {
    fn new(arrays: &'a Instance, elements: usize) -> Result<Self, Error> {
        if ![0, elements].contains(&arrays.weights.len()) {
            return Err(invalid(
                "weights",
                format!("there are {} weights for {elements} elements", arrays.weights.len()),
            ));
        } else if arrays.decimals > MAX_DECIMALS {
            return Err(invalid("decimals", format!("more than the limit of {MAX_DECIMALS}")));
        }
        let mut is_uncuttable = vec![false; elements];
        for (index, &element) in arrays.uncuttable.iter().enumerate() {
            let unknown = || invalid(format!("uncuttable[{index}]"), format!("there is no element {element}"));
            *is_uncuttable.get_mut(element as usize).ok_or_else(unknown)? = true;
        }
        Ok(Self { units: &arrays.weights, decimals: arrays.decimals, is_uncuttable })
    }

    fn of(&self, element: usize) -> Result<Weight, Error> {
        match self.units.get(element) {
            _ if self.is_uncuttable[element] => Ok(Weight::Infinite),
            None => Ok(1.into()),
            Some(&units @ 0..) => Ok(Decimal::new(units as u64, self.decimals).into()),
            Some(units) => Err(invalid(format!("weights[{element}]"), format!("the weight {units} is negative"))),
        }
    }
}

/// Refuses arrays past the limits before they are decoded, which can take twelve times their bytes.
fn check_lengths(input: &[u8]) -> Result<(), Error> {
    const INSTANCE: u32 = 1;
    const NAMES: u32 = 8;
    let mut room = [
        (3, "edges", 4 * MAX_VERTICES),
        (4, "weights", 2 * MAX_VERTICES),
        (6, "uncuttable", 2 * MAX_VERTICES),
        (7, "pairs", 2 * MAX_PAIRS),
        (NAMES, "names", MAX_VERTICES),
    ];
    let instances = fields(input).filter(|&(tag, _)| tag == INSTANCE).filter_map(|(_, content)| content);
    for (tag, content) in instances.flat_map(fields) {
        let Some((_, field, left)) = room.iter_mut().find(|array| array.0 == tag) else { continue };
        let packed = content.filter(|_| tag != NAMES);
        let entries = packed.map_or(1, |varints| varints.iter().filter(|&&byte| byte < 0x80).count());
        let cause = || format!("more entries than the limits of {MAX_VERTICES} vertices and {MAX_PAIRS} pairs allow");
        *left = left.checked_sub(entries).ok_or_else(|| invalid(&field, cause()))?;
    }
    Ok(())
}

/// The tag of each field of a message, with its content if it has a length. It ends where the message is malformed.
fn fields(mut message: &[u8]) -> impl Iterator<Item = (u32, Option<&[u8]>)> {
    std::iter::from_fn(move || {
        let (tag, wire_type) = decode_key(&mut message).ok()?;
        if wire_type != WireType::LengthDelimited {
            return skip_field(wire_type, tag, &mut message, DecodeContext::default()).ok().map(|()| (tag, None));
        }
        let length = decode_varint(&mut message).ok()?.try_into().ok()?;
        Some((tag, Some(message.split_off(..length)?)))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn star() -> Instance {
        Instance {
            mode: Mode::Edge.into(),
            vertex_count: 4,
            edges: vec![0, 1, 0, 2, 0, 3],
            weights: vec![4, 15, -1],
            decimals: 1,
            uncuttable: vec![2],
            pairs: vec![1, 2],
            ..Instance::default()
        }
    }

    fn decode(arrays: Instance) -> Result<Problem, Error> {
        Problem::decode(Input { input: Some(input::Input::Instance(arrays)) }.encode_to_vec().into(), None)
    }

    #[test]
    fn arrays_keep_their_decimals_and_uncuttable_elements() {
        let instance = decode(star()).unwrap().instance;
        assert_eq!([0, 1, 2].map(|edge| instance.weight(edge).unwrap().to_string()), ["0.4", "1.5", "inf"]);
    }

    #[test]
    fn each_fault_names_its_field() {
        let cases = [
            (Instance { mode: 0, ..star() }, "mode", "MODE_EDGE"),
            (Instance { mode: 7, ..star() }, "mode", "no mode 7"),
            (Instance { vertex_count: 1_000_000_000_000, ..star() }, "vertex_count", "limit"),
            (Instance { edges: vec![0, 1, 1, 2, 2, 0], ..star() }, "edges[4]", "cycle"),
            (Instance { edges: vec![0, 1, 2, 2, 0, 3], ..star() }, "edges[2]", "loop"),
            (Instance { edges: vec![0, 1, 0, 9, 0, 3], ..star() }, "edges[3]", "no vertex 9"),
            (Instance { edges: vec![0, 1, 0], ..star() }, "edges", "two for each"),
            (Instance { pairs: vec![1, 2, 9, 1], ..star() }, "pairs[2]", "no vertex 9"),
            (Instance { weights: vec![1, -2, 1], ..star() }, "weights[1]", "negative"),
            (Instance { weights: vec![1], ..star() }, "weights", "1 weights for 3"),
            (Instance { decimals: u32::MAX, ..star() }, "decimals", "limit"),
            (Instance { uncuttable: vec![0, 3], ..star() }, "uncuttable[1]", "no element 3"),
            (Instance { names: vec!["a".into()], ..star() }, "names", "number of names"),
            (Instance { names: vec!["a".repeat(70_000); 4], ..star() }, "names", "limit"),
        ];
        for (arrays, field, cause) in cases {
            let error = decode(arrays).err().unwrap();
            assert_eq!(error.field, format!("instance.{field}"));
            assert!(error.message.contains(cause), "{}", error.message);
        }
    }

    #[test]
    fn a_stop_and_a_want_of_memory_are_no_faults_of_the_file() {
        let file = File { content: "p multicut edge 1000 0\n".into(), ..File::default() };
        let reason = |limits| Problem::new(Some(input::Input::File(file.clone())), limits).err().map(|e| e.reason());
        assert_eq!(reason(ReadLimits::default()), None);
        assert_eq!(reason(ReadLimits { memory: Some(100), should_stop: None }), Some(ErrorReason::LimitExceeded));
        assert_eq!(reason(ReadLimits { memory: None, should_stop: Some(&|| true) }), Some(ErrorReason::Unavailable));
    }

    #[test]
    fn reading_options_cross_the_wire_and_take_no_bytes_unless_set() {
        assert_eq!(crate::wire::ReadOptions::from(&ReadOptions::default()).encoded_len(), 0);
        let options = ReadOptions {
            invert_weights: true,
            missing: Some("0"),
            edges_table: TableOptions { columns: Some("2,3,1"), header: Some(false), delimiter: Some(":") },
            pairs_table: TableOptions { header: Some(true), ..TableOptions::default() },
            ..ReadOptions::default()
        };
        let file = File {
            content: "1:0:a\n4:a:b\n".into(),
            pairs: Some(Table { content: "a,a\na,b\n".into(), ..Table::default() }),
            options: Some((&options).into()),
            ..File::default()
        };
        let instance = read(&file, ReadLimits::default()).unwrap();
        assert_eq!((instance.vertex_count(), instance.pairs()), (2, &[[0, 1]][..]));
        assert_eq!(instance.weight(0).unwrap().to_string(), "0.25");
    }

    #[test]
    fn overlong_arrays_are_refused_before_they_are_decoded() {
        let mut weights = Vec::new();
        prost::encoding::bytes::encode(4, &vec![0u8; 2 * MAX_VERTICES + 1], &mut weights);
        let mut input = Vec::new();
        prost::encoding::bytes::encode(1, &weights, &mut input);
        assert_eq!(check_lengths(&input).unwrap_err().field, "instance.weights");
    }
}
