//! Vertices and results in the user's own words.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

use crate::{Infeasibility, Instance, Mode, VerifyError};

/// A vertex's name, or its number in an instance without names.
pub(crate) fn label(instance: &Instance, vertex: u32) -> Cow<'_, str> {
    match instance.names().and_then(|names| names.get(vertex as usize)) {
        Some(name) => name.into(),
        None => (u64::from(vertex) + u64::from(instance.first_label())).to_string().into(),
    }
}

/// Whether a vertex is called `#N` for want of a label of its own.
pub(crate) fn is_unnamed(instance: &Instance, vertex: u32) -> bool {
    let name = instance.names().and_then(|names| names.get(vertex as usize));
    name.and_then(|name| name.strip_prefix('#')?.parse().ok()) == Some(u64::from(vertex) + 1)
}

/// Whether a spreadsheet would run the text. In the tables that treecut writes, such a name follows an apostrophe.
pub(crate) fn is_formula(text: &str) -> bool {
    text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@'])
}

/// Where an unnamed inner vertex is: "where A and B meet", by two leaves below it.
pub(crate) fn whereabouts(instance: &Instance, vertex: u32) -> Option<String> {
    let forest = instance.forest();
    let node = forest.node[vertex as usize] as usize;
    if !is_unnamed(instance, vertex) || forest.end[node] as usize == node + 1 {
        return None;
    }
    // The last node of a subtree is a leaf.
    let [first, last] = [node + 1, node].map(|top| forest.vertex[forest.end[top] as usize - 1]);
    let [a, b] = [first.min(last), first.max(last)].map(|leaf| label(instance, leaf));
    Some(if first == last { format!("on the way to {a}") } else { format!("where {a} and {b} meet") })
}

/// An element for people: its name or its ends' names, and the [`whereabouts`] of the vertex or the lower end.
pub(crate) fn element(instance: &Instance, element: u32) -> (String, Option<String>) {
    if instance.mode() == Mode::Vertex {
        return (label(instance, element).into(), whereabouts(instance, element));
    }
    let [u, v] = instance.edges()[element as usize];
    let lower = std::cmp::max_by_key(u, v, |&end| instance.forest().node[end as usize]);
    let place = whereabouts(instance, lower).map(|place| format!("{} is {place}", label(instance, lower)));
    (format!("{} - {}", label(instance, u), label(instance, v)), place)
}

/// The text with everything that could steer a terminal, break a line or reorder one written as an escape.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    let steers = |c: char| c.is_control() || matches!(c, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
    if !text.contains(steers) {
        return text.into();
    }
    let mut shown = String::new();
    text.chars().for_each(|c| if steers(c) { shown.extend(c.escape_default()) } else { shown.push(c) });
    shown.into()
}

/// What two spellings of one name have in common: no letter case, spaces, final stop or choice of code points, and no
/// `.0` from a spreadsheet.
pub(super) fn spelling(name: &str) -> String {
    let folded = name.strip_suffix(".0").unwrap_or(name).trim_end_matches('.').nfkd().flat_map(char::to_lowercase);
    folded.filter(|&c| !c.is_whitespace() && c != '_').collect()
}

/// "1 edge", "3 vertices".
pub(crate) fn elements(count: u64, mode: Mode) -> String {
    let noun = match (mode, count) {
        (Mode::Vertex, 1) => "vertex",
        (Mode::Vertex, _) => "vertices",
        (Mode::Edge, 1) => "edge",
        (Mode::Edge, _) => "edges",
    };
    format!("{count} {noun}")
}

impl Infeasibility {
    /// The cause as a sentence, in the instance's names or, without any, in numbers from 1 as in a `.tmc` file.
    pub fn describe(self, instance: &Instance) -> String {
        match self {
            Self::UncuttablePair([s, t]) if s == t && instance.mode() == Mode::Edge => {
                format!("{} is paired with itself, and no edge separates a vertex from itself", label(instance, s))
            }
            Self::UncuttablePair([s, t]) if s == t => {
                format!("{} is paired with itself and cannot be cut", label(instance, s))
            }
            Self::UncuttablePair([s, t]) => {
                format!(
                    "nothing on the path between the pair {} and {} can be cut",
                    label(instance, s),
                    label(instance, t)
                )
            }
            Self::SizeBound { smallest, attained: true } => {
                format!("the size bound is too low: the smallest cut has {}", elements(smallest, instance.mode()))
            }
            Self::SizeBound { smallest, attained: false } => {
                format!("the size bound is too low: every cut has at least {}", elements(smallest, instance.mode()))
            }
            Self::UncuttableSet(group) => {
                format!("nothing that could split {} can be cut", steiner_set(instance, group))
            }
            Self::WeightBound => "no cut within the bounds is as light as the weight bound".into(),
        }
    }
}

/// A Steiner set by its first few members.
fn steiner_set(instance: &Instance, group: u32) -> String {
    const SHOWN: usize = 4;
    let members = instance.groups().nth(group as usize).map_or(&[][..], |group| group.members);
    let mut shown: Vec<String> =
        members.iter().take(SHOWN).map(|&member| label(instance, member).to_string()).collect();
    if members.len() > SHOWN {
        shown.push(format!("and {} more", members.len() - SHOWN));
    }
    format!("the set of {}", shown.join(", "))
}

impl VerifyError {
    /// The message, in the instance's names or, without any, in numbers from 1 as in a `.tmc` file.
    pub fn describe(&self, instance: &Instance) -> String {
        let element = |own: u32| element(instance, own).0;
        match *self {
            Self::Repeated(twice) => format!("{} is in the cut twice", element(twice)),
            Self::Uncuttable(own) => format!("{} cannot be cut", element(own)),
            Self::Forbidden(own) => format!("{} is forbidden", element(own)),
            Self::Existing(own) => format!("{} is cut already, and is not to be listed", element(own)),
            Self::Missing(own) => format!("{} is forced, and is not in the cut", element(own)),
            Self::Connected([s, t]) => {
                format!("the pair {} and {} is still connected", label(instance, s), label(instance, t))
            }
            Self::Unsplit(group) => format!("{} is still whole", steiner_set(instance, group)),
            Self::UnknownElement(_) | Self::TooLarge(_) => self.to_string(),
        }
    }
}
