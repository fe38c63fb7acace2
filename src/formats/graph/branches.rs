//! Keeps a file's root, lengths and repeated labels beside the instance.

use super::{Graph, naming};
use crate::Instance;
use crate::instance::Branches;

pub(super) fn keep(graph: &mut Graph<'_>, instance: &mut Instance) {
    let lengths =
        graph.lengths.take().or_else(|| graph.context.options.invert_weights.then(|| written(graph, instance)));
    let mut repeated_labels = Vec::new();
    for (vertex, name) in (0..).zip(instance.names().unwrap_or_default()) {
        if name.starts_with('#')
            && let Some(label) = naming::label(graph, vertex).filter(|label| label != name)
        {
            repeated_labels.push((vertex, label.into()));
        }
    }
    instance.set_branches(Branches { is_rooted: graph.is_rooted, lengths, repeated_labels });
}

/// By edge of the instance: its weight as the file has it.
fn written(graph: &Graph<'_>, instance: &Instance) -> Vec<f64> {
    let mut lengths = vec![f64::NAN; instance.edges().len()];
    for edge in &graph.edges {
        if let Some((index, weight)) = instance.edge_between(edge.ends[0], edge.ends[1]).zip(edge.weight.as_ref()) {
            lengths[index as usize] = weight.trim().parse().unwrap_or(f64::NAN);
        }
    }
    lengths
}
