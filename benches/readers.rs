//! Times each reader on a random tree and on one of ten times the vertices: `cargo bench --bench readers`.

use std::io::Write;
use std::path::Path;
use std::process::Command;
use std::time::Instant;
use std::{env, fs};

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use treecut::formats::{self, ReadOptions, Source};

const SIZES: [usize; 2] = [100_000, 1_000_000];
const RUNS: usize = 3;
const PAIRS: &str = "pairs.csv";
const CHILD_FILE: &str = "READERS_BENCH_FILE";
const NAMES: [&str; 9] = ["a.tmc", "a.gr", "a.csv", "a.csv.gz", "a.nwk", "a.nex", "a.graphml", "a.gml", "a.json"];

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Vertices count from 1, and each but the first has an edge `(parent, vertex, weight)`.
struct Tree {
    edges: Vec<(usize, usize, u32)>,
    pairs: Vec<(usize, usize)>,
}

impl Tree {
    fn random(n: usize) -> Self {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
        let edges = (2..=n).map(|v| (rng.random_range(1..v), v, rng.random_range(1..1000))).collect();
        Self { edges, pairs: (0..n).map(|_| (rng.random_range(1..=n), rng.random_range(1..=n))).collect() }
    }

    fn pairs(&self, start: &str, between: &str) -> String {
        self.pairs.iter().map(|(s, t)| format!("{start}{s}{between}{t}\n")).collect()
    }

    /// A random tree is shallow, so this may recurse.
    fn newick(&self, children: &[Vec<usize>], vertex: usize, leaf_prefix: &str) -> String {
        let below = children[vertex]
            .iter()
            .map(|&c| format!("{}:{}", self.newick(children, c, leaf_prefix), self.edges[c - 2].2));
        let below = below.collect::<Vec<_>>().join(",");
        if below.is_empty() { format!("{leaf_prefix}{vertex}") } else { format!("({below})v{vertex}") }
    }

    fn file(&self, name: &str) -> Vec<u8> {
        let n = self.edges.len() + 1;
        let vertices =
            |line: &dyn Fn(usize) -> String, between: &str| (1..=n).map(line).collect::<Vec<_>>().join(between);
        let edges = |line: &dyn Fn(&(usize, usize, u32)) -> String, between: &str| {
            self.edges.iter().map(line).collect::<Vec<_>>().join(between)
        };
        let mut children = vec![Vec::new(); n + 1];
        self.edges.iter().for_each(|&(parent, vertex, _)| children[parent].push(vertex));
        let text = match name {
            "a.tmc" => {
                format!(
                    "p multicut edge {n} {n}\n{}\n{}",
                    edges(&|(u, v, w)| format!("e {u} {v} {w}"), "\n"),
                    self.pairs("d ", " ")
                )
            }
            "a.gr" => format!("p td {n} {n}\n{}", self.pairs("", " ")),
            "a.csv" => format!("source,target,weight\n{}\n", edges(&|(u, v, w)| format!("v{u},v{v},{w}"), "\n")),
            "a.nwk" => self.newick(&children, 1, "v") + ";",
            "a.nex" => format!(
                "#NEXUS\nbegin trees;\ntranslate {};\ntree t = {};\nend;\n",
                vertices(&|v| format!("{v} v{v}"), ",\n"),
                self.newick(&children, 1, "")
            ),
            "a.graphml" => format!(
                "<graphml><key id='d' attr.name='weight'/><graph>{}{}</graph></graphml>",
                vertices(&|v| format!("<node id='v{v}'/>"), "\n"),
                edges(&|(u, v, w)| format!("<edge source='v{u}' target='v{v}'><data key='d'>{w}</data></edge>"), "\n")
            ),
            "a.gml" => format!(
                "graph [\n{}\n{}\n]",
                vertices(&|v| format!("node [ id \"v{v}\" ]"), "\n"),
                edges(&|(u, v, w)| format!("edge [ source \"v{u}\" target \"v{v}\" weight {w} ]"), "\n")
            ),
            "a.json" => format!(
                r#"{{"nodes": [{}], "edges": [{}]}}"#,
                vertices(&|v| format!(r#"{{"id": "v{v}"}}"#), ",\n"),
                edges(&|(u, v, w)| format!(r#"{{"source": "v{u}", "target": "v{v}", "weight": {w}}}"#), ",\n")
            ),
            _ => {
                let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
                encoder.write_all(&self.file(name.trim_end_matches(".gz"))).expect("memory can be written");
                return encoder.finish().expect("memory can be written");
            }
        };
        text.into_bytes()
    }
}

/// The milliseconds that one read takes.
fn read(file: &Path) -> Result<f64> {
    let (name, content, pairs) = (file.to_string_lossy(), fs::read(file)?, fs::read(file.with_file_name(PAIRS))?);
    let mut options = ReadOptions::default();
    options.pairs = (!name.ends_with(".tmc") && !name.ends_with(".gr")).then(|| Source::new(PAIRS, &pairs));
    let start = Instant::now();
    let instance = formats::read(Source::new(&name, &content), &options)?;
    let elapsed = start.elapsed();
    assert!(SIZES.contains(&instance.pairs().len()));
    Ok(elapsed.as_secs_f64() * 1e3)
}

/// The least time of a few reads. Each has a new process: in one, only the small file would find its memory mapped.
fn time(tree: &Tree, name: &str) -> Result<f64> {
    let folder = tempfile::tempdir()?;
    fs::write(folder.path().join(name), tree.file(name))?;
    fs::write(folder.path().join(PAIRS), tree.pairs("v", ",v"))?;
    (0..RUNS).try_fold(f64::MAX, |least, _| {
        let child = Command::new(env::current_exe()?).env(CHILD_FILE, folder.path().join(name)).output()?;
        Ok(least.min(String::from_utf8(child.stdout)?.trim().parse()?))
    })
}

fn main() -> Result<()> {
    if let Some(file) = env::var_os(CHILD_FILE) {
        println!("{}", read(file.as_ref())?);
        return Ok(());
    }
    let trees = SIZES.map(Tree::random);
    println!("{:10} {:>10} {:>10} {:>6}", "vertices", SIZES[0], SIZES[1], "ratio");
    for name in NAMES {
        let (small, large) = (time(&trees[0], name)?, time(&trees[1], name)?);
        println!("{:10} {small:7.1} ms {large:7.1} ms {:6.1}", &name[1..], large / small);
    }
    Ok(())
}
