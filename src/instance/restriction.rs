//! What is left of an instance once some elements are decided: the one mechanism behind every what-if question.
//!
//! A forbidden element gets an infinite weight. One that is cut leaves the forest, and the demands that it meets go with
//! it. The rest is an ordinary instance, which any algorithm can take.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::OnceLock;

use super::groups::Groups;
use super::{Decimal, Fixing, Forest, Instance, Mode, Rounding, Separate, Weight};

/// Invariant: the cuts of `rest`, with `taken` added, are the cuts of `whole` that obey the decisions.
pub(crate) struct Restriction<'a> {
    pub whole: &'a Instance,
    /// Nothing in it is fixed. Its vertices are those of `whole`, without their names.
    pub rest: Cow<'a, Instance>,
    /// The forced elements of `whole`, in rising order.
    pub taken: Vec<u32>,
    /// By element of `rest`: its number in `whole`. `None` if that is the same.
    elements: Option<Vec<u32>>,
    /// Whether an element was forbidden only for its weight.
    pub has_set_aside: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Open,
    Forbidden,
    Cut,
}

impl<'a> Restriction<'a> {
    /// Decides what the instance has fixed, and further elements that it has not.
    ///
    /// If weights are rounded, it also sets aside those that no cut of at most `max_weight` can hold, since the rest
    /// then keeps more digits.
    pub fn new(whole: &'a Instance, forced: &[u32], forbidden: &[u32], max_weight: Option<Decimal>) -> Self {
        let mut taken: Vec<u32> = whole.fixed(Fixing::Forced).chain(forced.iter().copied()).collect();
        taken.sort_unstable();
        let mut restriction = Self { whole, rest: Cow::Borrowed(whole), taken, elements: None, has_set_aside: false };
        let heavy = restriction.too_heavy(max_weight);
        if whole.fixings.is_empty() && forced.is_empty() && forbidden.is_empty() && heavy.is_empty() {
            return restriction;
        }
        let mut states = vec![State::Open; whole.element_count()];
        for element in whole.fixed(Fixing::Forbidden).chain(forbidden.iter().copied()) {
            states[element as usize] = State::Forbidden;
        }
        for element in whole.fixed(Fixing::Existing).chain(restriction.taken.iter().copied()) {
            states[element as usize] = State::Cut;
        }
        for element in heavy {
            if states[element as usize] == State::Open {
                states[element as usize] = State::Forbidden;
                restriction.has_set_aside = true;
            }
        }
        if whole.mode == Mode::Edge && states.contains(&State::Cut) {
            restriction.elements =
                Some((0..states.len() as u32).filter(|&edge| states[edge as usize] != State::Cut).collect());
        }
        restriction.rest = Cow::Owned(restriction.build_rest(&states));
        restriction
    }

    fn too_heavy(&self, max_weight: Option<Decimal>) -> Vec<u32> {
        let Some(max_weight) = max_weight.filter(|_| self.whole.is_rounded()) else { return Vec::new() };
        let heaviest = Weight::Finite(max_weight.minus(self.taken_weight()).unwrap_or_default());
        let is_heavy =
            |&element: &u32| self.whole.weight(element).is_some_and(|own| heaviest < own && own < Weight::Infinite);
        (0..self.whole.element_count() as u32).filter(is_heavy).collect()
    }

    fn build_rest(&self, states: &[State]) -> Instance {
        let whole = self.whole;
        let is_gone = |vertex: u32| whole.mode == Mode::Vertex && states[vertex as usize] == State::Cut;
        let mut edges = Vec::with_capacity(whole.edges.len());
        for (index, &[u, v]) in whole.edges.iter().enumerate() {
            if !(is_gone(u) || is_gone(v) || whole.mode == Mode::Edge && states[index] == State::Cut) {
                edges.push([u, v]);
            }
        }
        let forest = match edges.len() == whole.edges.len() {
            true => whole.forest.clone(),
            false => Forest::new(whole.vertex_count(), &edges).expect("a part of a forest is a forest"),
        };
        // A vertex that is cut stays, alone and in no demand. No algorithm may take it again.
        let is_cuttable = |&element: &u32| states[element as usize] == State::Open;
        let count = self.elements.as_ref().map_or(states.len(), Vec::len);
        let weights =
            whole.weights.select((0..count as u32).map(|element| Some(self.original(element)).filter(is_cuttable)));

        let is_pending = |&[s, t]: &[u32; 2]| {
            !is_gone(s) && !is_gone(t) && forest.lca(forest.node[s as usize], forest.node[t as usize]).is_some()
        };
        let pairs = whole.pairs.iter().copied().filter(is_pending).collect();
        let mut groups = Groups::default();
        for group in whole.groups() {
            let gone = group.members.iter().filter(|&&member| is_gone(member)).count();
            let is_met = if group.separate == Separate::Split { gone > 0 } else { gone == group.members.len() };
            if !is_met {
                groups.push(group.separate, group.members.iter().copied().filter(|&member| !is_gone(member)));
            }
        }
        Instance {
            mode: whole.mode,
            edges,
            weights,
            pairs,
            groups,
            all_pairs: OnceLock::new(),
            fixings: BTreeMap::new(),
            max_size: None,
            names: None,
            first_label: whole.first_label,
            positions: None,
            edge_ids: None,
            branches: super::Branches::default(),
            warnings: Vec::new(),
            forest,
        }
    }

    fn original(&self, element: u32) -> u32 {
        self.elements.as_ref().map_or(element, |elements| elements[element as usize])
    }

    /// Rounded down, if at all.
    pub fn taken_weight(&self) -> Decimal {
        self.whole.weights.sum(&self.taken, Rounding::Down)
    }

    /// A scaled weight or bound of `rest`, as one of `whole`. It is never too high.
    pub fn whole_weight(&self, scaled: u64) -> Decimal {
        Decimal::sum([self.taken_weight(), self.rest.decimal(scaled)], Rounding::Down)
    }

    /// A cut of `rest` as one of `whole`, in rising order.
    pub fn restore(&self, cut: &[u32]) -> Vec<u32> {
        let mut whole: Vec<u32> =
            cut.iter().map(|&element| self.original(element)).chain(self.taken.iter().copied()).collect();
        whole.sort_unstable();
        whole
    }

    /// The inverse of [`restore`](Self::restore), for a cut that obeys the decisions.
    pub fn reduce(&self, cut: &[u32]) -> Vec<u32> {
        let reduced = |&element: &u32| match &self.elements {
            Some(elements) => elements.binary_search(&element).ok().map(|place| place as u32),
            None => self.taken.binary_search(&element).is_err().then_some(element),
        };
        cut.iter().filter_map(reduced).collect()
    }
}
