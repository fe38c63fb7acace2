//! Makes pairs from groups.

use std::collections::{HashMap, HashSet};

use super::naming::{self, Naming};
use super::{Graph, Owner, side_table};
use crate::formats::ReadError;
use crate::formats::context::{GroupBy, PAIR_BYTES, Separate};
use crate::formats::error::{quote, quote_list};
use crate::formats::guess::MissingGroups;
use crate::formats::names::spelling;
use crate::{InstanceBuilder, InstanceError, MAX_PAIRS};

pub(super) fn add_pairs(
    separate: Separate,
    naming: &Naming<'_>,
    builder: &mut InstanceBuilder,
) -> Result<(), ReadError> {
    let context = naming.graph.context;
    let members = match (&context.group_by, context.options.groups) {
        (Some(rule), _) => group_leaves(rule, naming)?,
        (None, Some(table)) => side_table::read_groups(table, naming)?,
        (None, None) => Vec::new(),
    };
    let groups = collect(&members, naming);
    let among = |count: usize| count as u64 * (count as u64).saturating_sub(1) / 2;
    let within: u64 = groups.iter().map(|group| among(group.len())).sum();
    let count = if separate == Separate::Same { within } else { among(members.len()) - within };
    if count > MAX_PAIRS as u64 {
        return Err(context.refuse(format!("the groups make {count} pairs, {}", InstanceError::TooManyPairs)));
    } else if count == 0 {
        let cause = if separate == Separate::Same { "no group has two members" } else { "there is only one" };
        context.warn(format!("the groups make no pairs: {cause}"));
    }
    context.spend(count * PAIR_BYTES)?;
    builder.reserve(0, count as usize);
    let in_order = groups.concat();
    let mut start = 0;
    for group in &groups {
        let end = start + group.len();
        for place in start..end {
            let partners = if separate == Separate::Same { place + 1..end } else { end..in_order.len() };
            context.poll(partners.len())?;
            let added = in_order[partners].iter().try_for_each(|&partner| builder.add_pair(in_order[place], partner));
            added.map_err(|error| context.refuse(error.to_string()))?;
        }
        start = end;
    }
    Ok(())
}

/// The members of each group, in the order in which the groups first appear.
fn collect(members: &[(u32, String)], naming: &Naming<'_>) -> Vec<Vec<u32>> {
    let (mut groups, mut places, mut spellings) = (Vec::<Vec<u32>>::new(), HashMap::new(), HashMap::new());
    let mut lookalikes = None;
    for (vertex, group) in members {
        let place = *places.entry(group).or_insert(groups.len());
        if place == groups.len() {
            groups.push(Vec::new());
            lookalikes = lookalikes.or(spellings.insert(spelling(group), group).map(|earlier| [earlier, group]));
        }
        groups[place].push(*vertex);
    }
    if let Some([first, second]) = lookalikes.map(|both| both.map(quote)) {
        naming.graph.context.warn(format!("{first} and {second} are two groups; names are compared exactly"));
    }
    groups
}

/// A pattern's group is its first capture, or all of the match if it has none.
fn group_of<'g>(vertex: u32, rule: &GroupBy<'_>, graph: &'g Graph<'_>) -> Option<&'g str> {
    let group = match rule {
        GroupBy::Attribute(_) => graph.vertices[vertex as usize].attributes.details().group.as_deref()?,
        GroupBy::Pattern(pattern) => {
            let found = pattern.captures(naming::label(graph, vertex)?)?;
            found.iter().skip(usize::from(found.len() > 1)).flatten().next()?.as_str()
        }
    };
    Some(group.trim())
}

fn group_leaves(rule: &GroupBy<'_>, naming: &Naming<'_>) -> Result<Vec<(u32, String)>, ReadError> {
    let graph = naming.graph;
    // An edge may be listed twice, so it is the neighbours that are counted.
    let mut neighbours = vec![(None, false); graph.vertices.len()];
    for (at, other) in graph.edges.iter().flat_map(|edge| [(edge.ends[0], edge.ends[1]), (edge.ends[1], edge.ends[0])])
    {
        let (first, has_several) = &mut neighbours[at as usize];
        *has_several |= *first.get_or_insert(other) != other || graph.is_rooted && at == 0;
    }
    let is_leaf = |vertex: u32| !neighbours[vertex as usize].1;
    let (mut matches, mut markers) = (Vec::new(), MissingGroups::default());
    for vertex in 0..naming.names().len() as u32 {
        graph.context.poll(naming.names()[vertex as usize].len())?;
        let group = group_of(vertex, rule, graph).unwrap_or_default();
        if is_leaf(vertex) && matches!(rule, GroupBy::Attribute(_)) {
            markers.see(group, false);
        }
        matches.push(group);
    }
    let missing = markers.decide(graph.context);
    let (mut members, mut others, mut inner) = (Vec::new(), Vec::new(), Vec::new());
    for (vertex, group) in (0..).zip(matches) {
        match (is_leaf(vertex), missing.contains(group)) {
            (true, false) => members.push((vertex, group.to_owned())),
            (true, true) => others.push(vertex),
            (false, false) if naming::label(graph, vertex).is_some() => inner.push((vertex, group)),
            (false, _) => {}
        }
    }
    if graph.is_rooted && matches!(rule, GroupBy::Attribute(_)) {
        // A gene tree gives its inner vertices the ancestral species, and those are no samples.
        let groups: HashSet<&str> = members.iter().map(|(_, group)| group.as_str()).collect();
        inner.retain(|(_, group)| groups.contains(group));
    }
    if !inner.is_empty() {
        let names = quote_list(inner.iter().take(3).map(|&(vertex, _)| &naming.names()[vertex as usize]));
        graph.context.warn(format!(
            "--group-by groups leaves only, and left out {} inner vertices that match, such as {names}; \
             a table of --groups may name any vertex",
            inner.len()
        ));
    }
    let Some(example) = others.first().map(|&leaf| quote(&naming.names()[leaf as usize])) else { return Ok(members) };
    if !members.is_empty() {
        graph.context.warn(format!("the leaf {example} is in no group ({} of the leaves in all)", others.len()));
        return Ok(members);
    }
    Err(graph.context.refuse(match rule {
        GroupBy::Attribute(name) => {
            format!("no leaf has the attribute {}; {}", quote(name), graph.attributes_of(Owner::Vertex))
        }
        GroupBy::Pattern(pattern) => {
            format!("the pattern {} matches no leaf, such as {example}", quote(pattern.as_str()))
        }
    }))
}
