//! treecut from Rust: build an instance or read one, solve it with progress, and use the cut.
//!
//! Run it with `cargo run --example library --no-default-features`.

use std::error::Error;
use std::time::Duration;

use treecut::formats::{self, ReadOptions, Source};
use treecut::{Control, Decimal, Instance, InstanceBuilder, Mode, Options, SizeBound, Weight};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// A plant that must be able to shut off each of three customers. Each weight is the price of a valve in that pipe.
fn pipes() -> Result<Instance> {
    let mut builder = InstanceBuilder::new(Mode::Edge, 6)?;
    builder.set_names(["plant", "main", "fork", "bakery", "laundry", "school"].map(String::from).into())?;
    builder.add_weighted_edge(0, 1, Weight::Infinite)?;
    builder.add_weighted_edge(1, 2, 9)?;
    builder.add_weighted_edge(2, 3, "2.5".parse::<Decimal>()?)?;
    builder.add_weighted_edge(2, 4, 3)?;
    builder.add_weighted_edge(1, 5, 4)?;
    for customer in [3, 4, 5] {
        builder.add_pair(0, customer)?;
    }
    Ok(builder.build()?)
}

/// A gene tree in which two copies from one species must end up in different pieces.
fn genes() -> Result<Instance> {
    let mut options = ReadOptions::default();
    options.group_by = Some("regex:^([a-z]+)_");
    options.separate = Some("same");
    let newick = b"((human_1:0.3,mouse_1:0.4)alpha:0.2,(human_2:0.3,mouse_2:0.5)beta:0.7)root;";
    Ok(formats::read(Source::new("genes.nwk", newick), &options)?)
}

fn answer(instance: &Instance, max_size: SizeBound) -> Result<String> {
    let mut options = Options::default();
    options.max_size = max_size;
    options.time_limit = Some(Duration::from_secs(10));
    // A clone of `control` can cancel the solve from another thread.
    let control = Control::new().on_progress(|progress| eprintln!("lower bound {}", progress.lower_bound));
    let outcome = treecut::solve(instance, &options, &control)?;

    let status = outcome.status.name();
    let Some(cut) = outcome.cut else {
        return Ok(outcome
            .infeasibility
            .map_or(status.into(), |cause| format!("{status}: {}", cause.describe(instance))));
    };
    let names = instance.names().ok_or("the instance has no names")?;
    let edge = |&element: &u32| instance.edges()[element as usize].map(|end| names[end as usize].as_str()).join("-");
    Ok(format!("{status}: {} for {}", cut.weight, cut.elements.iter().map(edge).collect::<Vec<_>>().join(", ")))
}

fn main() -> Result<()> {
    for bound in [SizeBound::Unbounded, SizeBound::AtMost(2), SizeBound::AtMost(1)] {
        println!("{}", answer(&pipes()?, bound)?);
    }
    println!("{}", answer(&genes()?, SizeBound::Unbounded)?);
    Ok(())
}

#[test]
fn answers() -> Result<()> {
    assert_eq!(answer(&pipes()?, SizeBound::Unbounded)?, "optimal: 9.5 for fork-bakery, fork-laundry, main-school");
    assert_eq!(answer(&pipes()?, SizeBound::AtMost(2))?, "optimal: 13 for main-fork, main-school");
    assert!(answer(&pipes()?, SizeBound::AtMost(1))?.starts_with("infeasible: the size bound is too low"));
    assert_eq!(answer(&genes()?, SizeBound::Unbounded)?, "optimal: 0.2 for root-alpha");
    Ok(())
}
