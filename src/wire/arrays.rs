//! Makes an instance of packed arrays. Every error names its field.

use super::{Error, ErrorReason, Instance, Separate};
use crate::{Decimal, Fixing, InstanceBuilder, InstanceError, Mode, Weight};

const MAX_DECIMALS: u32 = 400;

pub(super) fn invalid(field: impl std::fmt::Display, cause: impl std::fmt::Display) -> Error {
    ErrorReason::InvalidInput.at(format!("instance.{field}"), cause)
}

pub(super) fn build(mut arrays: Instance, mode: Mode, memory_limit: Option<u64>) -> Result<crate::Instance, Error> {
    let vertex_count = usize::try_from(arrays.vertex_count).unwrap_or(usize::MAX);
    let mut builder = InstanceBuilder::new(mode, vertex_count).map_err(|error| invalid("vertex_count", error))?;
    let members: usize = arrays.groups.iter().map(|group| group.members.len() + 2).sum();
    let bytes = 64 * arrays.vertex_count + 8 * (arrays.pairs.len() + members) as u64;
    if let Some(limit) = memory_limit.filter(|&limit| bytes > limit) {
        let cause = format!("reading it would pass the memory limit of {limit} bytes");
        return Err(ErrorReason::LimitExceeded.at("instance", cause));
    }
    add_forest(&arrays, mode, &mut builder)?;
    add_demands(&arrays, &mut builder)?;
    if let Some(bound) = arrays.max_size {
        builder.set_max_size(bound);
    }
    if !arrays.names.is_empty() {
        builder.set_names(std::mem::take(&mut arrays.names)).map_err(|error| invalid("names", error))?;
    }
    if !arrays.edge_ids.is_empty() {
        builder.set_edge_ids(std::mem::take(&mut arrays.edge_ids)).map_err(|error| invalid("edge_ids", error))?;
    }
    let mut instance = builder.build().map_err(|error| match error {
        InstanceError::Cycle { edge, .. } | InstanceError::ConflictingEdge { edge, .. } => {
            invalid(format!("edges[{}]", 2 * edge), error)
        }
        _ => ErrorReason::InvalidInput.at("instance", error),
    })?;
    instance.label_from_zero();
    fix_elements(&arrays, &mut instance).map(|()| instance)
}

fn add_forest(arrays: &Instance, mode: Mode, builder: &mut InstanceBuilder) -> Result<(), Error> {
    let (vertex_count, edges) = (arrays.vertex_count as usize, couples(&arrays.edges, "edges")?);
    let weights = Weights::new(arrays, if mode == Mode::Vertex { vertex_count } else { edges.len() })?;
    builder.reserve(edges.len(), arrays.pairs.len() / 2);
    for (index, &[u, v]) in edges.iter().enumerate() {
        match mode {
            Mode::Vertex => builder.add_edge(u, v),
            Mode::Edge => builder.add_weighted_edge(u, v, weights.of(index)?),
        }
        .map_err(|error| invalid(format!("edges[{}]", entry_at_fault(arrays, index, [u, v])), error))?;
    }
    if mode == Mode::Vertex {
        for vertex in 0..vertex_count {
            builder.set_vertex_weight(vertex as u32, weights.of(vertex)?).map_err(|error| invalid("weights", error))?;
        }
    }
    Ok(())
}

fn add_demands(arrays: &Instance, builder: &mut InstanceBuilder) -> Result<(), Error> {
    for (index, &[s, t]) in couples(&arrays.pairs, "pairs")?.iter().enumerate() {
        let field = || format!("pairs[{}]", entry_at_fault(arrays, index, [s, t]));
        builder.add_pair(s, t).map_err(|error| invalid(field(), error))?;
    }
    for (index, group) in arrays.groups.iter().enumerate() {
        let separate = match group.separate() {
            Separate::Different => crate::Separate::Different,
            Separate::Same => crate::Separate::Same,
            Separate::Split => crate::Separate::Split,
            Separate::Unspecified => {
                let cause = "give SEPARATE_DIFFERENT, SEPARATE_SAME or SEPARATE_SPLIT";
                return Err(invalid(format!("groups[{index}].separate"), cause));
            }
        };
        builder
            .add_group(separate, &group.members)
            .map_err(|error| invalid(format!("groups[{index}].members"), error))?;
    }
    Ok(())
}

fn fix_elements(arrays: &Instance, instance: &mut crate::Instance) -> Result<(), Error> {
    let lists = [
        (Fixing::Existing, &arrays.existing),
        (Fixing::Forced, &arrays.forced),
        (Fixing::Forbidden, &arrays.forbidden),
    ];
    let edges = couples(&arrays.edges, "edges")?;
    for (fixing, elements) in lists {
        for (index, &sent) in elements.iter().enumerate() {
            // An edge that was sent twice has renumbered the later ones.
            let element = match instance.mode() {
                Mode::Vertex => Some(sent),
                Mode::Edge => edges.get(sent as usize).and_then(|&[u, v]| instance.edge_between(u, v)),
            };
            let element = element.ok_or(InstanceError::UnknownElement { element: sent });
            let fixed = element.and_then(|element| instance.fix(element, fixing));
            fixed.map_err(|error| invalid(format!("{}[{index}]", fixing.name()), error))?;
        }
    }
    Ok(())
}

/// Of the two entries of an edge or a pair: the unknown vertex, or else the first.
fn entry_at_fault(arrays: &Instance, index: usize, [u, v]: [u32; 2]) -> usize {
    2 * index + usize::from(v > u && u64::from(v) >= arrays.vertex_count)
}

fn couples<'a>(vertices: &'a [u32], field: &str) -> Result<&'a [[u32; 2]], Error> {
    match vertices.as_chunks() {
        (couples, []) => Ok(couples),
        _ => Err(invalid(field, format!("it has {} entries, and needs two for each", vertices.len()))),
    }
}

struct Weights<'a> {
    arrays: &'a Instance,
    is_uncuttable: Vec<bool>,
}

impl<'a> Weights<'a> {
    fn new(arrays: &'a Instance, elements: usize) -> Result<Self, Error> {
        for (field, count) in [("weights", arrays.weights.len()), ("double_weights", arrays.double_weights.len())] {
            if count != 0 && count != elements {
                return Err(invalid(field, format!("there are {count} weights for {elements} elements")));
            }
        }
        if arrays.decimals > MAX_DECIMALS {
            return Err(invalid("decimals", format!("more than the limit of {MAX_DECIMALS}")));
        } else if !arrays.double_weights.is_empty() && (!arrays.weights.is_empty() || arrays.decimals > 0) {
            return Err(invalid("double_weights", "give either these, or weights and decimals"));
        }
        let mut is_uncuttable = vec![false; elements];
        for (index, &element) in arrays.uncuttable.iter().enumerate() {
            let unknown = || invalid(format!("uncuttable[{index}]"), format!("there is no element {element}"));
            *is_uncuttable.get_mut(element as usize).ok_or_else(unknown)? = true;
        }
        Ok(Self { arrays, is_uncuttable })
    }

    fn of(&self, element: usize) -> Result<Weight, Error> {
        match (self.arrays.weights.get(element), self.arrays.double_weights.get(element)) {
            _ if self.is_uncuttable[element] => Ok(Weight::Infinite),
            (None, None) => Ok(1.into()),
            (None, Some(&double)) => Weight::try_from(double).map_err(|error| {
                invalid(format!("double_weights[{element}]"), format!("the weight {double:?} {error}"))
            }),
            (Some(&units @ 0..), _) => Ok(Decimal::new(units as u64, self.arrays.decimals).into()),
            (Some(units), _) => Err(invalid(format!("weights[{element}]"), format!("the weight {units} is negative"))),
        }
    }
}
