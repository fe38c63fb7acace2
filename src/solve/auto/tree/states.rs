//! A dynamic program from the leaves up, over what a subtree demands of the rest of the tree.
//!
//! An end of a path is *live* while nothing between it and the top of the subtree is cut. A live end makes a *demand*
//! for each of its paths that leave the subtree: that the path's other end be dead where the two meet, or that
//! something be cut before the path stops. Partial cuts with equal demands are interchangeable, whichever ends make
//! them, and one that demands more at no less cost is dropped. Cutting the subtree's top clears all demands, so only
//! partial cuts within that node's weight of the best survive. Few states remain where few paths cross, where paths
//! nest, where ends share their partners (the members of a group), and where weights are even.

use super::super::sized::{Entry as State, Point, Pricing, Traces};
use super::paths::Tree;
use crate::instance::INFINITE;
use crate::solve::budget::{Pacer, Reservation};
use crate::solve::collections::Lists;
use crate::solve::run::Run;

/// The work passed its budget, the tables passed the memory limit, or the solve was stopped.
pub struct GaveUp;

/// The cuts that `pricing` asks for: a cheapest one, or a lightest of each size within its slack.
pub fn solve(run: &Run<'_>, tree: &Tree, pricing: Option<Pricing>, budget: u64) -> Result<Vec<Point>, GaveUp> {
    let mut program = Program::new(run, tree, pricing, budget);
    // In reverse preorder a node's children are on top of the stack, first child last.
    let mut finished: Vec<(u32, Table)> = Vec::new();
    for node in (0..tree.len() as u32).rev() {
        let first = finished.iter().rposition(|&(child, _)| tree.parent[child as usize] != node).map_or(0, |at| at + 1);
        let children: Vec<(u32, Table)> = finished.drain(first..).rev().collect();
        finished.push((node, program.table(node, &children)?));
    }
    let states = finished.pop().map(|(_, table)| table.states).unwrap_or_default();
    Ok(states.iter().map(|state| Point::new(program.traces.items(state.trace), &tree.weights)).collect())
}

/// Twice a node, plus one if the path holds its fork. The node is the path's other end, which comes after or before
/// the subtree, or for a straight path its stop, which is above.
type Demand = u32;

/// Rows of bits of one width.
#[derive(Clone, Default)]
struct BitRows {
    words: Vec<u64>,
    width: usize,
}

impl BitRows {
    fn zeroed(rows: usize, bits: usize) -> Self {
        Self { words: vec![0; rows * bits.div_ceil(64)], width: bits.div_ceil(64) }
    }

    fn row(&self, row: usize) -> &[u64] {
        &self.words[row * self.width..][..self.width]
    }

    fn set(&mut self, row: usize, bit: usize) {
        self.words[row * self.width + bit / 64] |= 1 << (bit % 64);
    }

    /// Moves bit `b` of each row to `places[b]`, or drops it where that is `DROPPED`.
    fn moved(&self, rows: usize, places: &[u32], bits: usize) -> Self {
        let mut moved = Self::zeroed(rows, bits);
        for row in 0..rows {
            for (index, mut word) in self.row(row).iter().copied().enumerate() {
                while word != 0 {
                    let place = places[64 * index + word.trailing_zeros() as usize];
                    word &= word - 1;
                    if place != DROPPED {
                        moved.set(row, place as usize);
                    }
                }
            }
        }
        moved
    }

    fn push_zeros(&mut self) {
        self.words.resize(self.words.len() + self.width, 0);
    }

    fn push_union(&mut self, a: &[u64], b: &[u64]) {
        self.words.extend(a.iter().zip(b).map(|(a, b)| a | b));
    }
}

const DROPPED: u32 = u32::MAX;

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
        (0..demands.len()).for_each(|bit| table.demanded.set(0, bit));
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

/// What two tables are joined under.
#[derive(Clone, Copy)]
struct Joint {
    /// The parent of their subtrees.
    node: u32,
    /// Together they cover the nodes after `node` and before this.
    end: u32,
    /// Whether `node` is cut, which meets every path that holds it.
    is_cut: bool,
    /// States of this cost or more are of no use.
    ceiling: u64,
}

struct Program<'a> {
    run: &'a Run<'a>,
    tree: &'a Tree,
    pricing: Option<Pricing>,
    subtree_end: Vec<u32>,
    /// By end, sorted.
    demands: Lists<Demand>,
    /// By end: the first of the other ends of its bent paths.
    first_partner: Vec<u32>,
    traces: Traces,
    budget: u64,
    /// Tables that grow past this seldom stop growing, so it is better to give up before the budget is spent.
    max_states: usize,
    pacer: Pacer<'a>,
    memory: Option<Reservation<'a>>,
}

impl<'a> Program<'a> {
    fn new(run: &'a Run<'a>, tree: &'a Tree, pricing: Option<Pricing>, budget: u64) -> Self {
        let mut first_partner = vec![u32::MAX; tree.len()];
        let mut unsorted = Vec::with_capacity(2 * tree.paths.len());
        for path in &tree.paths {
            let flag = u32::from(path.holds_fork());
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
            run,
            tree,
            pricing,
            subtree_end,
            demands,
            first_partner,
            traces,
            budget,
            max_states: budget.isqrt() as usize / 12,
            pacer: run.budget.pacer(),
            memory: None,
        }
    }

    fn spend(&mut self, work: usize) -> Result<(), GaveUp> {
        self.budget = self.budget.checked_sub(work as u64).ok_or(GaveUp)?;
        self.pacer.spend(work).map_err(|_| GaveUp)
    }

    fn table(&mut self, node: u32, children: &[(u32, Table)]) -> Result<Table, GaveUp> {
        let (weight, mut own) = (self.tree.weights[node as usize], self.demands[node as usize].to_vec());
        own.dedup();
        let has_partner = self.first_partner[node as usize] < node;
        let mut kept = Table::single(State::default(), &own, has_partner.then_some(node));
        let cost = self.pricing.map_or(weight, |pricing| pricing.cost(weight));
        let mut cut = Table::without_demands(vec![State { cost, size: 1, trace: self.traces.single(node) }]);
        for (child, table) in children {
            let mut joint = Joint { node, end: self.subtree_end[*child as usize], is_cut: true, ceiling: INFINITE };
            if node != 0 {
                cut = self.join(&cut, table, joint)?;
                joint.ceiling = cut.states_without_demands().next().map_or(INFINITE, |state| self.ceiling(state));
            }
            kept = self.join(&kept, table, Joint { is_cut: false, ..joint })?;
        }
        for state in cut.states.iter().filter(|_| node != 0) {
            self.spend(kept.states.len())?;
            if !kept.states_without_demands().any(|rival| rival.cost <= state.cost && self.beats(rival, state)) {
                kept.states.push(*state);
                [&mut kept.demanded, &mut kept.live].into_iter().for_each(BitRows::push_zeros);
            }
        }
        Ok(kept)
    }

    /// A state without demands beats every state of this cost or more.
    fn ceiling(&self, state: &State) -> u64 {
        self.pricing.map_or(state.cost, |pricing| state.cost.saturating_add(pricing.slack).saturating_add(1))
    }

    /// Whether a state that is no dearer and demands no more makes `other` needless.
    #[inline]
    fn beats(&self, state: &State, other: &State) -> bool {
        self.pricing.is_none_or(|pricing| pricing.beats((state.cost, state.size), (other.cost, other.size)))
    }

    /// Combines the table of a node and its earlier children with that of its next child.
    fn join(&mut self, a: &Table, b: &Table, joint: Joint) -> Result<Table, GaveUp> {
        let (a_rows, b_rows) = (a.states.len(), b.states.len());
        self.spend(
            100 + (a_rows + 4) * (a.demands.len() + a.ends.len()) / 4
                + (b_rows + 4) * (b.demands.len() + b.ends.len()) / 4,
        )?;
        let siblings_end = self.subtree_end[joint.node as usize];
        let is_open = |other: u32| match joint.is_cut {
            true => (joint.end..siblings_end).contains(&other),
            false => !(joint.node..joint.end).contains(&other),
        };
        let binds = |demand: Demand| !joint.is_cut || demand.is_multiple_of(2);
        let mut joined = Table::default();
        let demand_places =
            merge(&a.demands, &b.demands, &mut joined.demands, |demand| binds(demand) && is_open(demand / 2));
        // Only the demands of `a` are checked against the ends of `b`, so `a` keeps its ends for tables further up.
        let is_wanted = |end: u32| !joint.is_cut && self.first_partner[end as usize] < joint.node;
        let end_places = merge(&a.ends, &b.ends, &mut joined.ends, is_wanted);
        let [a_demanded, b_demanded] = [(a, 0), (b, 1)]
            .map(|(table, side)| table.demanded.moved(table.states.len(), &demand_places[side], joined.demands.len()));
        let [a_live, b_live] = [(a, 0), (b, 1)]
            .map(|(table, side)| table.live.moved(table.states.len(), &end_places[side], joined.ends.len()));
        let place_in_b = |&demand: &Demand| b.ends.binary_search(&(demand / 2)).ok().filter(|_| binds(demand));
        let places: Vec<u32> =
            a.demands.iter().map(|demand| place_in_b(demand).map_or(DROPPED, |at| at as u32)).collect();
        let forbidden = a.demanded.moved(a_rows, &places, b.ends.len());
        let overdue = b.demands.binary_search(&(2 * joint.node)).ok();

        self.spend(a_rows * b_rows * (4 + forbidden.width + a_demanded.width))?;
        let bytes = a_rows * b_rows * (40 + 8 * (a_demanded.width + a_live.width));
        self.memory = None;
        self.memory = Some(self.run.budget.try_reserve(self.traces.bytes() + bytes as u64).ok_or(GaveUp)?);
        let mut candidates: Vec<Candidate> = Vec::new();
        for j in (0..b_rows).filter(|&j| overdue.is_none_or(|bit| b.demanded.row(j)[bit / 64] >> (bit % 64) & 1 == 0)) {
            let affordable = (0..a_rows).filter(|&i| a.states[i].cost + b.states[j].cost < joint.ceiling);
            for i in affordable.filter(|&i| forbidden.row(i).iter().zip(b.live.row(j)).all(|(f, l)| f & l == 0)) {
                let bits = a_demanded.row(i).iter().zip(b_demanded.row(j)).map(|(a, b)| (a | b).count_ones()).sum();
                candidates.push((a.states[i].cost + b.states[j].cost, bits, i as u32, j as u32));
            }
        }
        candidates.sort_unstable();

        let mut ceiling = joint.ceiling;
        (joined.demanded.width, joined.live.width) = (a_demanded.width, a_live.width);
        let mut union = BitRows { words: Vec::new(), width: a_demanded.width };
        let mut summaries: Vec<u64> = Vec::new();
        for (cost, _, i, j) in candidates {
            if cost >= ceiling {
                break;
            }
            let (i, j) = (i as usize, j as usize);
            union.words.clear();
            union.push_union(a_demanded.row(i), b_demanded.row(j));
            let summary = union.words.iter().fold(0, |summary, word| summary | word);
            let mut state = State { cost, size: a.states[i].size + b.states[j].size, trace: 0 };
            let rival = summaries.iter().enumerate().rposition(|(at, rival)| {
                rival & !summary == 0
                    && self.beats(&joined.states[at], &state)
                    && is_subset(joined.demanded.row(at), &union.words)
            });
            self.spend(8 + (summaries.len() - rival.unwrap_or(0)) * (1 + union.width / 2))?;
            if rival.is_none() {
                state.trace = self.traces.union(a.states[i].trace, b.states[j].trace);
                joined.states.push(state);
                joined.demanded.words.extend(&union.words);
                joined.live.push_union(a_live.row(i), b_live.row(j));
                summaries.push(summary);
                if summaries.len() > self.max_states {
                    return Err(GaveUp);
                }
                if summary == 0 {
                    ceiling = ceiling.min(self.ceiling(&state));
                }
            }
        }
        Ok(joined)
    }
}

/// The cost, the number of demands, and where the state comes from. Sorted, a state follows all that can beat it.
type Candidate = (u64, u32, u32, u32);

fn is_subset(a: &[u64], b: &[u64]) -> bool {
    a.iter().zip(b).all(|(a, b)| a & !b == 0)
}

/// Merges two sorted lists into `merged`, keeping what `keep` accepts. Returns the new place of each item.
fn merge(a: &[u32], b: &[u32], merged: &mut Vec<u32>, keep: impl Fn(u32) -> bool) -> [Vec<u32>; 2] {
    let mut places = [Vec::with_capacity(a.len()), Vec::with_capacity(b.len())];
    merged.reserve(a.len() + b.len());
    loop {
        let heads = [a.get(places[0].len()), b.get(places[1].len())];
        let Some(&least) = heads.into_iter().flatten().min() else { return places };
        let place = if keep(least) { merged.len() as u32 } else { DROPPED };
        merged.extend((place != DROPPED).then_some(least));
        (0..2).filter(|&side| heads[side] == Some(&least)).for_each(|side| places[side].push(place));
    }
}
