//! Instances whose answers are known.

use std::fmt::Write;

use prost::Message;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use sha2::{Digest, Sha256};

use super::wire::*;

/// Flow augmentation never proves its optimum of 602, so it runs every trial that it is given.
pub const LADDER: &str = include_str!("../../cases/f2-ladder-24-4.tmc");

/// Its one lightest cut is the edge 1 - 2, of this weight.
pub fn tiny(weight: usize) -> String {
    format!("p multicut edge 3 1\ne 1 2 {weight}\ne 2 3 {}\nd 1 3\n", weight + 1)
}

/// Vertex cover of a random graph of average degree 10, which no solver proves.
pub fn hard() -> String {
    let (n, mut rng) = (2000, Xoshiro256PlusPlus::seed_from_u64(1));
    let mut text = format!("p multicut edge {} {}\n", n + 1, 5 * n);
    (1..=n).for_each(|leaf| writeln!(text, "e {leaf} {}", n + 1).unwrap());
    for _ in 0..5 * n {
        let first = rng.random_range(0..n);
        writeln!(text, "d {} {}", first + 1, (first + rng.random_range(1..n)) % n + 1).unwrap();
    }
    text
}

/// A path whose every edge must be cut.
pub fn path(vertices: u32) -> Instance {
    let ends: Vec<u32> = (1..vertices).flat_map(|vertex| [vertex - 1, vertex]).collect();
    Instance {
        mode: Mode::Edge.into(),
        vertex_count: vertices.into(),
        edges: ends.clone(),
        pairs: ends,
        ..Instance::default()
    }
}

pub fn file(text: &str) -> File {
    File { name: "a.tmc".into(), content: text.to_owned().into(), ..File::default() }
}

pub fn job(name: &str, text: &str) -> JobSpec {
    JobSpec { name: name.into(), input: Some(job_spec::Input::File(file(text))), ..JobSpec::default() }
}

pub fn in_pieces(name: &str, arrays: Instance) -> (Vec<Piece>, JobSpec) {
    let bytes = Input { input: Some(input::Input::Instance(arrays)) }.encode_to_vec();
    let upload = Upload { sha256: Sha256::digest(&bytes).to_vec().into(), size: bytes.len() as u64 };
    let piece = |(data, index): (&[u8], u32)| Piece { upload: Some(upload.clone()), index, data: data.to_vec().into() };
    let pieces = bytes.chunks(1 << 20).zip(0..).map(piece).collect();
    (pieces, JobSpec { name: name.into(), input: Some(job_spec::Input::Upload(upload)), ..JobSpec::default() })
}
