//! What a file says about a vertex or an edge, as far as it may matter.

use smol_str::SmolStr;

use super::MAX_VALUE_BYTES;
use super::positions::{self, Position};
use crate::formats::context::{Context, GroupBy};

/// The attributes in which programs keep a vertex's name while its id is a counter.
pub(super) const LABEL_KEYS: [&str; 2] = ["label", "name"];

/// What `name` is called in igraph's GraphML and GML of a graph that came from networkx.
const NETWORKX_NAME_KEYS: [&str; 2] = ["_nx_name", "igraphnxname"];

/// The attributes that tell an edge from the others.
const EDGE_ID_KEYS: [&str; 6] = ["id", "line", "pipe", "branch", "link", "edge_id"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::formats) enum Owner {
    Vertex,
    Edge,
}

/// Values stay text until it is known that they are used.
#[derive(Clone, Default)]
pub(in crate::formats) struct Attributes {
    pub weight: Option<SmolStr>,
    /// Boxed, since the vertices of most large files have none.
    details: Option<Box<Details>>,
}

#[derive(Clone, Default)]
pub(in crate::formats) struct Details {
    /// What `--names` asks for, or an edge's own identifier.
    pub name: Option<SmolStr>,
    /// What `--group-by` asks for.
    pub group: Option<SmolStr>,
    /// By [`LABEL_KEYS`].
    pub labels: [Option<SmolStr>; 2],
    pub position: Position,
}

static NO_DETAILS: Details = Details { name: None, group: None, labels: [None, None], position: Position::UNKNOWN };

impl Attributes {
    pub fn weighing(weight: Option<SmolStr>) -> Self {
        Self { weight, details: None }
    }

    pub fn details(&self) -> &Details {
        self.details.as_deref().unwrap_or(&NO_DETAILS)
    }

    pub fn details_mut(&mut self) -> &mut Details {
        self.details.get_or_insert_default()
    }

    /// Keeps a value if it may matter. A key's letter case matters only between two that both match.
    pub(super) fn offer(&mut self, owner: Owner, key: &str, value: &str, context: &Context<'_>) {
        let options = context.options;
        let is_wanted =
            |wanted: &str, slot: &Option<SmolStr>| wanted == key || slot.is_none() && wanted.eq_ignore_ascii_case(key);
        let weight = options.weight.filter(|_| !context.weighs_by("unit")).unwrap_or("weight");
        if is_wanted(weight, &self.weight) {
            self.weight = Some(value.into());
        }
        if owner == Owner::Edge {
            if EDGE_ID_KEYS.iter().any(|wanted| is_wanted(wanted, &self.details().name))
                && value.len() <= MAX_VALUE_BYTES
            {
                self.details_mut().name = Some(value.into());
            }
            return;
        }
        if options.names.is_some_and(|wanted| is_wanted(wanted, &self.details().name)) {
            self.details_mut().name = Some(value.into());
        }
        if matches!(context.group_by, Some(GroupBy::Attribute(wanted)) if is_wanted(wanted, &self.details().group)) {
            self.details_mut().group = Some(value.into());
        }
        for (index, wanted) in LABEL_KEYS.into_iter().enumerate() {
            if is_wanted(wanted, &self.details().labels[index]) && (1..=MAX_VALUE_BYTES).contains(&value.len()) {
                self.details_mut().labels[index] = Some(value.into());
            }
        }
        if NETWORKX_NAME_KEYS.contains(&key) && self.details().labels[1].is_none() {
            self.offer(owner, "name", value, context);
        }
        if let Some(position) = positions::of_attribute(key, value) {
            self.place(position);
        }
    }

    /// The first coordinate for an axis holds.
    pub fn place(&mut self, position: Position) {
        let own = &mut self.details_mut().position;
        *own = own.or(position);
    }

    pub(super) fn values(&self) -> impl Iterator<Item = &str> {
        let Details { name, group, labels: [label, other], .. } = self.details();
        [&self.weight, name, group, label, other].into_iter().filter_map(Option::as_deref)
    }

    /// What they take beside their text.
    pub(super) fn bytes(&self) -> u64 {
        self.details.as_ref().map_or(0, |_| size_of::<Details>() as u64 + 32)
    }

    /// Fills the gaps from `defaults`.
    pub fn or(mut self, defaults: &Self) -> Self {
        let fill = |own: &mut Option<SmolStr>, default: &Option<SmolStr>| *own = own.take().or_else(|| default.clone());
        fill(&mut self.weight, &defaults.weight);
        if let Some(defaults) = &defaults.details {
            let own = self.details_mut();
            fill(&mut own.name, &defaults.name);
            fill(&mut own.group, &defaults.group);
            own.labels.iter_mut().zip(&defaults.labels).for_each(|(own, default)| fill(own, default));
            own.position = own.position.or(defaults.position);
        }
        self
    }
}
