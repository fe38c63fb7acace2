//! The library's own time on the arrays that `speed.py` has saved in a folder: it builds the instance and solves it on
//! one thread. Prints the seconds and the weight.

use std::path::Path;
use std::time::Instant;

use treecut::{Control, InstanceBuilder, Mode, Options};

fn load(path: &Path) -> std::io::Result<Vec<u32>> {
    Ok(std::fs::read(path)?.as_chunks().0.iter().map(|&bytes| u32::from_ne_bytes(bytes)).collect())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let folder = std::env::args().nth(1).ok_or("run python/benches/speed.py")?;
    let [edges, weights, pairs] = ["edges", "weights", "pairs"].map(|name| load(&Path::new(&folder).join(name)));
    let (edges, weights, pairs) = (edges?, weights?, pairs?);

    let start = Instant::now();
    let mut builder = InstanceBuilder::new(Mode::Edge, weights.len() + 1)?;
    for (&[u, v], &weight) in edges.as_chunks().0.iter().zip(&weights) {
        builder.add_weighted_edge(u, v, u64::from(weight))?;
    }
    for &[s, t] in pairs.as_chunks().0 {
        builder.add_pair(s, t)?;
    }
    let instance = builder.build()?;
    let mut options = Options::default();
    options.threads = 1;
    let outcome = treecut::solve(&instance, &options, &Control::new())?;
    println!("{} {}", start.elapsed().as_secs_f64(), outcome.cut.ok_or("there is no cut")?.weight);
    Ok(())
}
