//! Checks a serialized message against the proto files before it is decoded.
//!
//! A decoder drops the fields that it does not know. A job without one of its fields is another job, and its optimum
//! would be a wrong answer. So a server refuses such a request, and a client keeps every field that is newer than the
//! first release from that release's servers, which do drop them. Both go by the descriptors: a new field needs no code.

use std::sync::LazyLock;

use foldhash::HashMap;
use prost::Message;
use prost::encoding::{DecodeContext, WireType, decode_key, decode_varint, skip_field};
use prost_types::field_descriptor_proto::{Label, Type};
use prost_types::{FieldDescriptorProto, FileDescriptorSet};

use super::{DESCRIPTORS, Error, ErrorReason};

/// The most jobs, pieces or batches in one request or one page.
pub(crate) const MAX_LIST: usize = 1000;
const MAX_DEPTH: usize = 32;
/// What an entry of a list takes once it is decoded, beside its text.
const MESSAGE_BYTES: u64 = 512;
const TEXT_BYTES: u64 = 48;

/// The last field of each message of a job in version 0.1.0. This table never changes.
const FIRST_RELEASE: &[(&str, i32)] =
    &[("JobSpec", 6), ("Instance", 9), ("File", 6), ("Table", 2), ("ReadOptions", 7), ("Upload", 2), ("Options", 11)];

static SCHEMA: LazyLock<Schema> = LazyLock::new(Schema::load);

/// Refuses a message of the type `name` that has a field or an enum's value that this build does not know. Returns
/// about how many bytes decoding it allocates.
pub(crate) fn check(name: &str, message: &[u8]) -> Result<u64, Error> {
    SCHEMA.walk(name, message, 0, &|_, _| true).map_err(|Fault { path, kind }| match kind {
        FaultKind::Unknown => ErrorReason::InvalidRequest
            .at(path, format!("this server, of version {}, does not know it; upgrade it", env!("CARGO_PKG_VERSION"))),
        FaultKind::TooLong => ErrorReason::LimitExceeded.at(path, format!("at most {MAX_LIST} in one call")),
        FaultKind::Malformed => ErrorReason::InvalidRequest.because(format!("it is no {name} message")),
    })
}

/// The path of a field of this job that a server of the first release would drop.
pub(crate) fn newer_field(job: &super::JobSpec) -> Option<String> {
    let is_released = |name: &str, number| FIRST_RELEASE.iter().any(|&(known, last)| known == name && number <= last);
    SCHEMA.walk("JobSpec", &job.encode_to_vec(), 0, &is_released).err().map(|fault| fault.path)
}

/// Types by their own names, without their packages.
#[derive(Default)]
struct Schema {
    messages: HashMap<String, Vec<FieldDescriptorProto>>,
    enums: HashMap<String, Vec<i32>>,
}

struct Fault {
    path: String,
    kind: FaultKind,
}

enum FaultKind {
    Unknown,
    TooLong,
    Malformed,
}

const MALFORMED: Fault = Fault { path: String::new(), kind: FaultKind::Malformed };

impl Schema {
    fn load() -> Self {
        let mut schema = Self::default();
        let files = FileDescriptorSet::decode(DESCRIPTORS).expect("the descriptors are built with the crate").file;
        let (mut messages, mut enums) = (Vec::new(), Vec::new());
        for file in files {
            messages.extend(file.message_type);
            enums.extend(file.enum_type);
        }
        while let Some(mut message) = messages.pop() {
            for field in &mut message.field {
                field.type_name = Some(own_name(field.type_name()).into());
            }
            messages.extend(message.nested_type);
            enums.extend(message.enum_type);
            let earlier = schema.messages.insert(message.name.unwrap_or_default(), message.field);
            debug_assert!(earlier.is_none(), "two messages have one name");
        }
        for list in enums {
            schema.enums.insert(list.name().into(), list.value.iter().map(|value| value.number()).collect());
        }
        schema
    }

    fn walk(
        &self,
        name: &str,
        mut message: &[u8],
        depth: usize,
        allows: &dyn Fn(&str, i32) -> bool,
    ) -> Result<u64, Fault> {
        let fields = self.messages.get(name).filter(|_| depth < MAX_DEPTH).ok_or(MALFORMED)?;
        let mut bytes = 0;
        // The entries so far of each list of messages.
        let mut counts: HashMap<u32, usize> = HashMap::default();
        while !message.is_empty() {
            let (number, content) = next_field(&mut message).ok_or(MALFORMED)?;
            let Some(field) = fields.iter().find(|field| field.number() as u32 == number) else {
                return Err(Fault { path: format!("field {number}"), kind: FaultKind::Unknown });
            };
            let fault = |kind| Err(Fault { path: field.name().into(), kind });
            let (type_name, is_list) = (field.type_name(), field.label() == Label::Repeated);
            if !allows(name, field.number()) {
                return fault(FaultKind::Unknown);
            }
            match field.r#type() {
                Type::Message => {
                    let mut index = None;
                    if is_list {
                        index = Some(*counts.entry(number).and_modify(|count| *count += 1).or_default());
                        bytes += entry_bytes(type_name);
                    }
                    if name.ends_with("Request") && index >= Some(MAX_LIST) {
                        return fault(FaultKind::TooLong);
                    }
                    let inner = self.walk(type_name, content, depth + 1, allows);
                    bytes += inner.map_err(|fault| fault.within(field.name(), index))?;
                }
                // The reader of an input rejects a wrong mode, and then only that job fails.
                Type::Enum if type_name != "Mode" && !self.has_values(type_name, content) => {
                    return fault(FaultKind::Unknown);
                }
                Type::String => bytes += TEXT_BYTES + content.len() as u64,
                // They are views of the message's own bytes.
                Type::Bytes => bytes += TEXT_BYTES,
                Type::Int64 | Type::Uint64 | Type::Sint64 => bytes += 8 * varint_count(content),
                Type::Int32 | Type::Uint32 | Type::Sint32 | Type::Enum => bytes += 4 * varint_count(content),
                _ => bytes += content.len() as u64,
            }
        }
        Ok(bytes)
    }

    fn has_values(&self, name: &str, mut varints: &[u8]) -> bool {
        let mut values = std::iter::from_fn(|| decode_varint(&mut varints).ok());
        self.enums.get(name).is_some_and(|known| values.all(|value| known.contains(&(value as i32))))
    }
}

impl Fault {
    fn within(self, field: &str, index: Option<usize>) -> Self {
        let index = index.map(|index| format!("[{index}]")).unwrap_or_default();
        Self { path: format!("{field}{index}.{}", self.path), ..self }
    }
}

/// A job is larger than other messages, and groups are small and may be millions.
fn entry_bytes(type_name: &str) -> u64 {
    match type_name {
        "JobSpec" => size_of::<super::JobSpec>() as u64,
        "Group" => size_of::<super::Group>() as u64 + TEXT_BYTES,
        _ => MESSAGE_BYTES,
    }
}

fn own_name(full_name: &str) -> &str {
    full_name.rsplit_once('.').map_or(full_name, |(_, name)| name)
}

fn varint_count(varints: &[u8]) -> u64 {
    varints.iter().filter(|&&byte| byte < 0x80).count() as u64
}

/// Takes a field off the front: its number, and its value's bytes without their length.
fn next_field<'a>(message: &mut &'a [u8]) -> Option<(u32, &'a [u8])> {
    let (number, wire_type) = decode_key(message).ok()?;
    let length = if wire_type == WireType::LengthDelimited {
        decode_varint(message).ok()?.try_into().ok()?
    } else {
        let mut rest = *message;
        skip_field(wire_type, number, &mut rest, DecodeContext::default()).ok()?;
        message.len() - rest.len()
    };
    Some((number, message.split_off(..length)?))
}

#[cfg(test)]
mod tests {
    use prost::encoding::{bytes, uint64};

    use super::super::{File, Instance, JobSpec, ReadOptions, job_spec};
    use super::*;

    fn wrap(number: u32, content: Vec<u8>) -> Vec<u8> {
        let mut message = Vec::new();
        bytes::encode(number, &content, &mut message);
        message
    }

    #[test]
    fn an_unknown_field_is_named_by_its_path() {
        let mut options = Vec::new();
        uint64::encode(999, &1, &mut options);
        let request = [wrap(3, Vec::new()), wrap(3, wrap(3, wrap(6, options)))].concat();
        assert_eq!(check("SubmitJobsRequest", &request).unwrap_err().field, "jobs[1].file.options.field 999");
        assert!(check("SubmitJobsRequest", &request[..request.len() - 1]).unwrap_err().message.contains("it is no"));
        // An enum's value: the job's state.
        assert_eq!(check("Job", &[0x10, 99]).unwrap_err().field, "state");
    }

    #[test]
    fn the_cost_of_decoding_is_known_beforehand() {
        let arrays = Instance { weights: vec![0; 1000], names: vec![String::new(); 1000], ..Instance::default() };
        assert_eq!(check("Instance", &arrays.encode_to_vec()), Ok(1000 * (8 + TEXT_BYTES)));
        let jobs = |count| check("SubmitJobsRequest", &wrap(3, Vec::new()).repeat(count));
        assert!(jobs(MAX_LIST).unwrap() >= (MAX_LIST * size_of::<JobSpec>()) as u64);
        assert_eq!(jobs(MAX_LIST + 1).unwrap_err().reason(), ErrorReason::LimitExceeded);
    }

    /// A new field that is sent even at its default would keep every job from the first release's servers.
    #[test]
    fn a_plain_job_has_no_newer_field() {
        let file = File { options: Some(ReadOptions { tree: 2, ..ReadOptions::default() }), ..File::default() };
        let options = Some((&crate::Options::default()).into());
        assert_eq!(
            newer_field(&JobSpec { input: Some(job_spec::Input::File(file)), options, ..JobSpec::default() }),
            None
        );
    }
}
