//! A dynamic program from the leaves up, over what a subtree demands of the rest of the tree.
//!
//! An end of a path is *live* while nothing between it and the top of the subtree is cut. A live end makes a *demand*
//! for each of its paths that leave the subtree: that the path's other end be dead where the two meet, or that
//! something be cut before the path stops. Partial cuts with equal demands are interchangeable, whichever ends make
//! them, and one that demands more at no less cost is dropped. Cutting the subtree's top clears all demands, so only
//! partial cuts within that node's weight of the best survive. Few states remain where few paths cross, where paths
//! nest, where ends share their partners (the members of a group), and where weights are even.
//!
//! Invariant: for every partial cut of a subtree that can be part of an optimum, the subtree's table has a state that
//! costs no more and demands no more. With a state for every set of crossing paths, this would be the program of Guo
//! and Niedermeier, "Exact algorithms and applications for tree-like weighted set cover" (2006).

use super::bit_rows::{BitRows, DROPPED, is_disjoint, is_subset, union_len};
use crate::instance::INFINITE;
use crate::solve::auto::context::Context;
use crate::solve::auto::model::{Entry as State, Multiplier, NodeId, Point, Traces, Tree};
use crate::solve::budget::{Budget, Pacer, Reservation, Stopped};
use crate::solve::collections::Lists;
use crate::solve::stats::{Count, Method};

/// A lightest cut, or `None` if that takes more than `work` or does not fit the memory limit.
pub fn lightest_cut(context: &Context<'_>, tree: &Tree, work: u64) -> Result<Option<Vec<NodeId>>, Stopped> {
    let points = run(context, tree, None, work)?;
    Ok(points.and_then(|points| points.into_iter().min_by_key(|point| point.weight)).map(|point| point.cut))
}

/// A lightest cut of each size within the multiplier's slack, or `None` as above.
pub fn front(
    context: &Context<'_>,
    tree: &Tree,
    multiplier: Multiplier,
    work: u64,
) -> Result<Option<Vec<Point>>, Stopped> {
    let points = run(context, tree, Some(multiplier), work)?;
    context.stats.add(Count::DemandFronts, usize::from(points.is_some()));
    Ok(points)
}

fn run(
    context: &Context<'_>,
    tree: &Tree,
    multiplier: Option<Multiplier>,
    work: u64,
) -> Result<Option<Vec<Point>>, Stopped> {
    let _span = context.stats.call(Method::DemandDp);
    let mut program = DemandDp::new(context, tree, multiplier, work);
    let Ok(root) = program.root_table() else {
        context.stats.add(Count::DemandDpGaveUp, 1);
        return context.budget.ending().map(|()| None);
    };
    let cut = |state: &State| program.traces.items(state.trace).into_iter().map(NodeId).collect();
    Ok(Some(root.states.iter().map(|state| Point::new(cut(state), &tree.weights)).collect()))
}

/// The work ran out, the tables grew too large, or the solve was stopped.
struct GaveUp;

/// Twice a node, plus one if the path holds its lca. The node is the path's other end, which comes after or before
/// the subtree, or for a straight path its stop, which is above.
type Demand = u32;

/// The partial cuts of some sibling subtrees.
#[derive(Clone, Default)]
struct Table {
    states: Vec<State>,
    /// Sorted; `demanded` says which of them each state makes.
    demands: Vec<Demand>,
    demanded: BitRows,
    /// Sorted; `live` says which of them are live in one partial cut that has the state.
    ends: Vec<u32>,
    live: BitRows,
}

impl Table {
    fn single(state: State, demands: &[Demand], end: Option<u32>) -> Self {
        let mut table = Self::without_demands(vec![state]);
        (table.demands, table.demanded) = (demands.to_vec(), BitRows::zeroed(1, demands.len()));
        for bit in 0..demands.len() {
            table.demanded.set(0, bit);
        }
        if let Some(end) = end {
            (table.ends, table.live) = (vec![end], BitRows { words: vec![1], width: 1 });
        }
        table
    }

    fn without_demands(states: Vec<State>) -> Self {
        Self { states, ..Self::default() }
    }

    fn states_without_demands(&self) -> impl Iterator<Item = &State> {
        let is_free = |row: usize| self.demanded.row(row).iter().all(|&word| word == 0);
        self.states.iter().enumerate().filter(move |&(row, _)| is_free(row)).map(|(_, state)| state)
    }
}

struct Subtree {
    top: u32,
    table: Table,
}

/// What two tables are joined under.
#[derive(Clone, Copy)]
struct Joint {
    /// The parent of their subtrees.
    node: u32,
    /// Together they cover the nodes after `node` and before this.
    end: u32,
    /// Whether `node` is cut, which meets every path that holds it.
    is_node_cut: bool,
    /// States of this cost or more are of no use.
    ceiling: u64,
}

struct DemandDp<'a> {
    budget: &'a Budget<'a>,
    tree: &'a Tree,
    multiplier: Option<Multiplier>,
    subtree_end: Vec<u32>,
    /// By end, sorted.
    demands: Lists<Demand>,
    /// By end: the first of the other ends of its bent paths.
    first_partner: Vec<u32>,
    traces: Traces,
    work_left: u64,
    max_states: usize,
    pacer: Pacer<'a>,
    memory: Option<Reservation<'a>>,
}

impl<'a> DemandDp<'a> {
    fn new(context: &'a Context<'a>, tree: &'a Tree, multiplier: Option<Multiplier>, work: u64) -> Self {
        let mut first_partner = vec![u32::MAX; tree.len()];
        let mut unsorted = Vec::with_capacity(2 * tree.paths.len());
        for path in &tree.paths {
            let flag = u32::from(path.holds_lca());
            unsorted.push((path.left, 2 * path.right + flag));
            if path.is_bent() {
                unsorted.push((path.right, 2 * path.left + flag));
                first_partner[path.right as usize] = first_partner[path.right as usize].min(path.left);
            }
        }
        let mut demands = Lists::grouped(tree.len(), unsorted.into_iter());
        demands.sort_each();
        let (subtree_end, traces) = (tree.subtree_ends(), Traces::default());
        Self {
            budget: context.budget,
            tree,
            multiplier,
            subtree_end,
            demands,
            first_partner,
            traces,
            work_left: work,
            max_states: work.isqrt() as usize / context.params.demand_states_divisor,
            pacer: context.budget.pacer(),
            memory: None,
        }
    }

    fn spend(&mut self, work: usize) -> Result<(), GaveUp> {
        self.work_left = self.work_left.checked_sub(work as u64).ok_or(GaveUp)?;
        self.pacer.spend(work).map_err(|_| GaveUp)
    }

    fn root_table(&mut self) -> Result<Table, GaveUp> {
        // In reverse preorder a node's children are on top of the stack, first child last.
        let mut finished: Vec<Subtree> = Vec::new();
        for node in (0..self.tree.len() as u32).rev() {
            let mut children = Vec::new();
            while let Some(child) = finished.pop_if(|subtree| self.tree.parent[subtree.top as usize] == node) {
                children.push(child);
            }
            finished.push(Subtree { top: node, table: self.table(node, &children)? });
        }
        Ok(finished.pop().map(|root| root.table).unwrap_or_default())
    }

    /// Joins the children's tables twice: with `node` kept, and with it cut.
    fn table(&mut self, node: u32, children: &[Subtree]) -> Result<Table, GaveUp> {
        let (weight, mut own) = (self.tree.weights[node as usize], self.demands[node as usize].to_vec());
        own.dedup();
        let has_partner = self.first_partner[node as usize] < node;
        let mut kept = Table::single(State::default(), &own, has_partner.then_some(node));
        let cost = self.multiplier.map_or(weight, |multiplier| multiplier.cost(weight));
        let mut cut = Table::without_demands(vec![State { cost, size: 1, trace: self.traces.single(node) }]);
        for Subtree { top: child, table } in children {
            let mut joint =
                Joint { node, end: self.subtree_end[*child as usize], is_node_cut: true, ceiling: INFINITE };
            if node != 0 {
                cut = self.join(&cut, table, joint)?;
                joint.ceiling = cut.states_without_demands().next().map_or(INFINITE, |state| self.ceiling(state));
            }
            kept = self.join(&kept, table, Joint { is_node_cut: false, ..joint })?;
        }
        for state in cut.states.iter().filter(|_| node != 0) {
            self.spend(kept.states.len())?;
            if !kept.states_without_demands().any(|rival| rival.cost <= state.cost && self.beats(rival, state)) {
                kept.states.push(*state);
                kept.demanded.push_zeros();
                kept.live.push_zeros();
            }
        }
        Ok(kept)
    }

    /// A state without demands beats every state of this cost or more.
    fn ceiling(&self, state: &State) -> u64 {
        self.multiplier.map_or(state.cost, |multiplier| state.cost.saturating_add(multiplier.slack).saturating_add(1))
    }

    /// Whether a state that is no dearer and demands no more makes `other` needless.
    #[inline]
    fn beats(&self, state: &State, other: &State) -> bool {
        self.multiplier.is_none_or(|multiplier| multiplier.beats((state.cost, state.size), (other.cost, other.size)))
    }

    /// Combines the table of a node and its earlier children with that of its next child.
    fn join(&mut self, a: &Table, b: &Table, joint: Joint) -> Result<Table, GaveUp> {
        let layout_work = |table: &Table| (table.states.len() + 4) * (table.demands.len() + table.ends.len()) / 4;
        self.spend(100 + layout_work(a) + layout_work(b))?;
        let mut joined = Table::default();
        let sides = self.lay_out(a, b, joint, &mut joined);
        let forbidden = forbidden_ends(a, b, joint);

        let pairs = a.states.len() * b.states.len();
        self.spend(pairs * (4 + forbidden.width + joined.demanded.width))?;
        let bytes = pairs * (40 + 8 * (joined.demanded.width + joined.live.width));
        self.memory = None;
        self.memory = Some(self.budget.try_reserve(self.traces.bytes() + bytes as u64).ok_or(GaveUp)?);
        let candidates = compatible_pairs(&sides, b, &forbidden, joint);
        self.keep_undominated(&candidates, &sides, joint.ceiling, &mut joined)?;
        Ok(joined)
    }

    /// Gives `joined` the demands and the ends that still matter, and moves the bits of both tables to their places.
    fn lay_out<'t>(&self, a: &'t Table, b: &'t Table, joint: Joint, joined: &mut Table) -> [Side<'t>; 2] {
        let siblings_end = self.subtree_end[joint.node as usize];
        let is_pending = |other: u32| match joint.is_node_cut {
            true => (joint.end..siblings_end).contains(&other),
            false => !(joint.node..joint.end).contains(&other),
        };
        let demand_places =
            merge(&a.demands, &b.demands, &mut joined.demands, |demand| joint.binds(demand) && is_pending(demand / 2));
        // Only the demands of `a` are checked against the ends of `b`, so `a` keeps its ends for tables further up.
        let is_wanted = |end: u32| !joint.is_node_cut && self.first_partner[end as usize] < joint.node;
        let end_places = merge(&a.ends, &b.ends, &mut joined.ends, is_wanted);
        let side = |table: &'t Table, index: usize| Side {
            states: &table.states,
            demanded: table.demanded.moved(table.states.len(), &demand_places[index], joined.demands.len()),
            live: table.live.moved(table.states.len(), &end_places[index], joined.ends.len()),
        };
        let sides = [side(a, 0), side(b, 1)];
        joined.demanded = BitRows::empty(sides[0].demanded.width);
        joined.live = BitRows::empty(sides[0].live.width);
        sides
    }

    /// Adds each candidate to `joined` unless a state that is there already beats it.
    fn keep_undominated(
        &mut self,
        candidates: &[Candidate],
        [a, b]: &[Side<'_>; 2],
        mut ceiling: u64,
        joined: &mut Table,
    ) -> Result<(), GaveUp> {
        let mut union = BitRows::empty(joined.demanded.width);
        // By state: the words of its demands folded into one, which rules most rivals out at once.
        let mut summaries: Vec<u64> = Vec::new();
        for candidate in candidates {
            if candidate.cost >= ceiling {
                break;
            }
            let (i, j) = (candidate.a_state as usize, candidate.b_state as usize);
            union.words.clear();
            union.push_union(a.demanded.row(i), b.demanded.row(j));
            let summary = union.words.iter().fold(0, |summary, word| summary | word);
            let mut state = State { cost: candidate.cost, size: a.states[i].size + b.states[j].size, trace: 0 };
            let rival = summaries.iter().enumerate().rposition(|(at, rival)| {
                rival & !summary == 0
                    && self.beats(&joined.states[at], &state)
                    && is_subset(joined.demanded.row(at), &union.words)
            });
            self.spend(8 + (summaries.len() - rival.unwrap_or(0)) * (1 + union.width / 2))?;
            if rival.is_some() {
                continue;
            }
            state.trace = self.traces.union(a.states[i].trace, b.states[j].trace);
            joined.states.push(state);
            joined.demanded.words.extend(&union.words);
            joined.live.push_union(a.live.row(i), b.live.row(j));
            summaries.push(summary);
            if summaries.len() > self.max_states {
                return Err(GaveUp);
            }
            if summary == 0 {
                ceiling = ceiling.min(self.ceiling(&state));
            }
        }
        Ok(())
    }
}

impl Joint {
    /// Cutting the node meets the paths that hold it, and so ends their demands.
    fn binds(self, demand: Demand) -> bool {
        !self.is_node_cut || demand.is_multiple_of(2)
    }
}

/// One of two tables, with its bits in the places of their join.
struct Side<'t> {
    states: &'t [State],
    demanded: BitRows,
    live: BitRows,
}

/// A state of each table. Sorted, a candidate follows all that can beat it.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    cost: u64,
    demand_count: u32,
    a_state: u32,
    b_state: u32,
}

/// By state of `a`: the ends of `b` that it demands to be dead.
fn forbidden_ends(a: &Table, b: &Table, joint: Joint) -> BitRows {
    let place_in_b = |&demand: &Demand| match b.ends.binary_search(&(demand / 2)) {
        Ok(place) if joint.binds(demand) => place as u32,
        _ => DROPPED,
    };
    let places: Vec<u32> = a.demands.iter().map(place_in_b).collect();
    a.demanded.moved(a.states.len(), &places, b.ends.len())
}

/// The pairs of states, below the ceiling, that leave no path between them whole. Sorted.
fn compatible_pairs([a, b]: &[Side<'_>; 2], b_table: &Table, forbidden: &BitRows, joint: Joint) -> Vec<Candidate> {
    // A straight path that stops at the node can no longer be met.
    let overdue = b_table.demands.binary_search(&(2 * joint.node)).ok();
    let mut candidates = Vec::new();
    for (j, b_state) in b.states.iter().enumerate() {
        if overdue.is_some_and(|bit| b_table.demanded.get(j, bit)) {
            continue;
        }
        for (i, a_state) in a.states.iter().enumerate() {
            let cost = a_state.cost + b_state.cost;
            if cost < joint.ceiling && is_disjoint(forbidden.row(i), b_table.live.row(j)) {
                let demand_count = union_len(a.demanded.row(i), b.demanded.row(j));
                candidates.push(Candidate { cost, demand_count, a_state: i as u32, b_state: j as u32 });
            }
        }
    }
    candidates.sort_unstable();
    candidates
}

/// Merges two sorted lists into `merged`, keeping what `keep` accepts. Returns the new place of each item.
fn merge(a: &[u32], b: &[u32], merged: &mut Vec<u32>, keep: impl Fn(u32) -> bool) -> [Vec<u32>; 2] {
    let mut places = [Vec::with_capacity(a.len()), Vec::with_capacity(b.len())];
    merged.reserve(a.len() + b.len());
    loop {
        let heads = [a.get(places[0].len()), b.get(places[1].len())];
        let Some(&least) = heads.into_iter().flatten().min() else { return places };
        let mut place = DROPPED;
        if keep(least) {
            place = merged.len() as u32;
            merged.push(least);
        }
        for (head, places) in heads.into_iter().zip(&mut places) {
            if head == Some(&least) {
                places.push(place);
            }
        }
    }
}
