//! A dynamic program from the leaves up for any mix of classes, groups, Steiner sets and pairs.
//!
//! A state says which groups the top piece of a subtree *carries*: its class, each group of which it holds a member,
//! and each Steiner set of which it holds all members that the subtree has. A listed pair is a group of two. Two top
//! pieces cannot join if they carry two classes or one group twice, or if that completes a set. Cutting the top
//! carries nothing on.
//!
//! Invariant: for every partial cut of a subtree that can be part of an optimum, the subtree's table has a state that
//! costs no more and carries no more. As in [`demands`](super::demands), only states within the top's weight of the
//! best survive, so tables stay small where few groups cross an edge, or where weights are even.
//!
//! The method is our own. It generalizes Sankoff's recurrence for parsimony from one label to a set of them.

use crate::instance::{INFINITE, NONE, Separate};
use crate::solve::auto::context::Context;
use crate::solve::auto::model::{Entry, GroupTree, Multiplier, NodeId, Point, Traces, trim};
use crate::solve::budget::{Budget, Pacer, Reservation, Stopped};
use crate::solve::collections::Lists;
use crate::solve::stats::{Count, Method};

/// Which cuts are wanted.
#[derive(Clone, Copy)]
pub enum Wanted {
    /// One that is cheapest under the multiplier.
    Cheapest(Multiplier),
    /// A lightest one of each size within the multiplier's slack.
    Front(Multiplier),
}

/// The wanted cuts: none if there is no cut. `None` if that takes more than `work`, or does not fit the memory limit.
pub fn cuts(
    context: &Context<'_>,
    problem: &GroupTree<'_>,
    wanted: Wanted,
    work: u64,
) -> Result<Option<Vec<Point>>, Stopped> {
    let _span = context.stats.call(Method::GroupDp);
    let mut program = GroupDp::new(context, problem, wanted, work);
    let Ok(front) = program.front_of_forest() else {
        context.stats.add(Count::GroupDpGaveUp, 1);
        return context.budget.ending().map(|()| None);
    };
    context.stats.add(Count::GroupFronts, usize::from(matches!(wanted, Wanted::Front(_))));
    let cut = |entry: &Entry| program.traces.items(entry.trace).into_iter().map(NodeId).collect();
    Ok(Some(front.iter().map(|entry| Point::new(cut(entry), &problem.tree.weights)).collect()))
}

/// The work ran out, the tables grew too large, or the solve was stopped.
struct GaveUp;

impl From<Stopped> for GaveUp {
    fn from(_: Stopped) -> Self {
        Self
    }
}

/// What a top piece carries.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Load {
    /// Sorted.
    groups: Vec<u32>,
    class: u32,
}

impl Load {
    const NOTHING: Self = Self { groups: Vec::new(), class: NONE };

    fn len(&self) -> usize {
        self.groups.len() + usize::from(self.class != NONE)
    }

    fn is_within(&self, other: &Self) -> bool {
        let mut others = other.groups.iter();
        (self.class == NONE || self.class == other.class)
            && self.groups.iter().all(|group| others.any(|own| own == group))
    }
}

struct State {
    load: Load,
    entry: Entry,
}

/// A group with members both in a subtree and outside it.
#[derive(Clone, Copy)]
struct Crossing {
    group: u32,
    members_inside: u32,
}

/// The partial cuts of a node with some of its children's subtrees.
struct Table {
    states: Vec<State>,
    /// Sorted.
    crossing: Vec<Crossing>,
}

/// A group that has members in both of two tables.
#[derive(Clone, Copy)]
struct Shared {
    group: u32,
    is_complete: bool,
}

struct Subtree {
    top: u32,
    table: Table,
}

struct GroupDp<'a> {
    budget: &'a Budget<'a>,
    problem: &'a GroupTree<'a>,
    multiplier: Multiplier,
    /// Without it every size counts as 0, so that cost alone decides.
    counts_size: bool,
    /// By group, and then by listed pair.
    kinds: Vec<Separate>,
    sizes: Vec<u32>,
    /// By node: its groups, sorted.
    groups_of: Lists<u32>,
    traces: Traces,
    work_left: u64,
    max_states: usize,
    pacer: Pacer<'a>,
    /// For the traces and the tables that wait for their parent.
    memory: Option<Reservation<'a>>,
    waiting_bytes: u64,
}

impl<'a> GroupDp<'a> {
    fn new(context: &Context<'a>, problem: &'a GroupTree<'a>, wanted: Wanted, work: u64) -> Self {
        let (budget, params) = (context.budget, context.params);
        let (mut kinds, mut sizes, mut memberships) = (problem.kinds.clone(), Vec::new(), Vec::new());
        for (group, members) in (0u32..).zip(problem.members.iter()) {
            sizes.push(members.len() as u32);
            memberships.extend(members.iter().map(|&member| (member, group)));
        }
        for [s, t] in problem.listed_pairs() {
            let members: &[u32] = if s == t { &[s] } else { &[s, t] };
            memberships.extend(members.iter().map(|&member| (member, kinds.len() as u32)));
            kinds.push(if s == t { Separate::Split } else { Separate::Same });
            sizes.push(members.len() as u32);
        }
        let (multiplier, counts_size) = match wanted {
            Wanted::Cheapest(multiplier) => (Multiplier { slack: 0, ..multiplier }, false),
            Wanted::Front(multiplier) => (multiplier, true),
        };
        Self {
            budget,
            problem,
            multiplier,
            counts_size,
            kinds,
            sizes,
            groups_of: Lists::grouped(problem.tree.len(), memberships.into_iter()),
            traces: Traces::default(),
            work_left: work,
            max_states: params.group_states * if counts_size { params.front_work as usize } else { 1 },
            pacer: budget.pacer(),
            memory: None,
            waiting_bytes: 0,
        }
    }

    fn spend(&mut self, work: usize) -> Result<(), GaveUp> {
        self.work_left = self.work_left.checked_sub(work as u64).ok_or(GaveUp)?;
        Ok(self.pacer.spend(work)?)
    }

    fn reserve(&mut self, further_bytes: u64) -> Result<(), GaveUp> {
        self.memory = None;
        let bytes = self.traces.bytes().saturating_add(self.waiting_bytes + further_bytes);
        self.memory = Some(self.budget.try_reserve(bytes).ok_or(GaveUp)?);
        Ok(())
    }

    fn front_of_forest(&mut self) -> Result<Vec<Entry>, GaveUp> {
        let parents = &self.problem.tree.parent;
        // In reverse preorder a node's children are on top of the stack.
        let mut finished: Vec<Subtree> = Vec::new();
        let mut whole = vec![Entry::default()];
        for node in (1..parents.len() as u32).rev() {
            let first =
                finished.iter().rposition(|subtree| parents[subtree.top as usize] != node).map_or(0, |at| at + 1);
            let children = finished.split_off(first);
            let table = self.table(node, &children)?;
            self.waiting_bytes -= children.iter().map(|child| child.table.bytes()).sum::<u64>();
            if parents[node as usize] == 0 {
                whole = self.combine(&whole, &table)?;
            } else {
                self.waiting_bytes += table.bytes();
                finished.push(Subtree { top: node, table });
            }
        }
        Ok(whole)
    }

    /// Adds to a front the cuts of a table whose top piece joins nothing further.
    fn combine(&mut self, front: &[Entry], table: &Table) -> Result<Vec<Entry>, GaveUp> {
        let own = trim(table.states.iter().map(|state| state.entry).collect(), self.multiplier);
        self.spend(50 + 4 * table.states.len() + front.len() * own.len())?;
        Ok(self.traces.combine(front, &own, self.multiplier, &mut self.pacer)?)
    }

    fn table(&mut self, node: u32, children: &[Subtree]) -> Result<Table, GaveUp> {
        // Joining in pairs, round by round, keeps a hub from meeting its ever longer list of groups once for each child.
        let mut tables = vec![self.table_of_node(node)];
        for pair in children.chunks(2) {
            match pair {
                [a, b] => tables.push(self.join(&a.table, &b.table)?),
                _ => tables[0] = self.join(&tables[0], &pair[0].table)?,
            }
        }
        while tables.len() > 1 {
            let mut joined = Vec::with_capacity(tables.len().div_ceil(2));
            while let Some(a) = tables.pop() {
                joined.push(if let Some(b) = tables.pop() { self.join(&a, &b)? } else { a });
            }
            tables = joined;
        }
        let mut table = tables.swap_remove(0);
        let weight = self.problem.tree.weights[node as usize];
        if weight != INFINITE {
            let size = u32::from(self.counts_size);
            let mut if_cut = vec![Entry { cost: self.multiplier.cost(weight), size, trace: self.traces.single(node) }];
            if self.problem.cuts_vertices() {
                for child in children {
                    if_cut = self.combine(&if_cut, &child.table)?;
                }
            } else {
                if_cut = self.combine(&if_cut, &table)?;
            }
            // They come last, so that of equal states the one without the needless cut stays.
            table.states.extend(if_cut.into_iter().map(|entry| State { load: Load::NOTHING, entry }));
            table.states = self.undominated(table.states)?;
        }
        Ok(table)
    }

    /// The node alone, and not cut.
    fn table_of_node(&self, node: u32) -> Table {
        let (mut load, mut crossing, mut is_possible) = (Load::NOTHING, Vec::new(), true);
        for &group in &self.groups_of[node as usize] {
            match (self.kinds[group as usize], self.sizes[group as usize]) {
                (Separate::Different, _) => load.class = group,
                (Separate::Split, 1) => is_possible = false,
                (_, 1) => {}
                _ => {
                    load.groups.push(group);
                    crossing.push(Crossing { group, members_inside: 1 });
                }
            }
        }
        let states = if is_possible { vec![State { load, entry: Entry::default() }] } else { Vec::new() };
        Table { states, crossing }
    }

    fn join(&mut self, a: &Table, b: &Table) -> Result<Table, GaveUp> {
        let (crossing, shared) = self.merge_crossings(&a.crossing, &b.crossing);
        let [a_groups, b_groups] =
            [a, b].map(|table| table.states.iter().map(|state| state.load.groups.len()).sum::<usize>());
        let entries = a_groups * b.states.len() + b_groups * a.states.len();
        let pairs = a.states.len() * b.states.len();
        self.spend(100 + 2 * (a.crossing.len() + b.crossing.len()) + 30 * pairs + 8 * entries)?;
        self.reserve((size_of::<State>() * pairs + 4 * entries) as u64)?;
        let mut states = Vec::new();
        for x in &a.states {
            for y in &b.states {
                if let Some(load) = self.joined_load(&x.load, &y.load, &shared) {
                    let trace = self.traces.union(x.entry.trace, y.entry.trace);
                    let entry = Entry { cost: x.entry.cost + y.entry.cost, size: x.entry.size + y.entry.size, trace };
                    states.push(State { load, entry });
                }
            }
        }
        Ok(Table { states: self.undominated(states)?, crossing })
    }

    /// The groups that cross the join of two tables, and those that have members in both.
    fn merge_crossings(&self, a: &[Crossing], b: &[Crossing]) -> (Vec<Crossing>, Vec<Shared>) {
        let (mut crossing, mut shared) = (Vec::with_capacity(a.len() + b.len()), Vec::new());
        let (mut i, mut j) = (0, 0);
        while i < a.len() && j < b.len() {
            let (x, y) = (a[i], b[j]);
            if x.group == y.group {
                let members_inside = x.members_inside + y.members_inside;
                let is_complete = members_inside == self.sizes[x.group as usize];
                shared.push(Shared { group: x.group, is_complete });
                if !is_complete {
                    crossing.push(Crossing { members_inside, ..x });
                }
            } else {
                crossing.push(if x.group < y.group { x } else { y });
            }
            i += usize::from(x.group <= y.group);
            j += usize::from(y.group <= x.group);
        }
        crossing.extend(a[i..].iter().chain(&b[j..]));
        (crossing, shared)
    }

    /// What two top pieces carry together, or `None` if they may not join.
    fn joined_load(&self, a: &Load, b: &Load, shared: &[Shared]) -> Option<Load> {
        if a.class != b.class && a.class != NONE && b.class != NONE {
            return None;
        }
        let mut both = [&a.groups[..], &b.groups[..]].concat();
        both.sort();
        let mut groups = Vec::new();
        for carriers in both.chunk_by(|x, y| x == y) {
            let group = carriers[0];
            let Ok(place) = shared.binary_search_by_key(&group, |shared| shared.group) else {
                groups.push(group);
                continue;
            };
            let (is_set, is_in_both) = (self.kinds[group as usize] == Separate::Split, carriers.len() == 2);
            if is_in_both && (!is_set || shared[place].is_complete) {
                return None;
            }
            // A set that one side has split is met for good.
            if !shared[place].is_complete && (is_in_both || !is_set) {
                groups.push(group);
            }
        }
        Some(Load { groups, class: a.class.min(b.class) })
    }

    /// Drops each state that another beats while carrying no more.
    fn undominated(&mut self, mut states: Vec<State>) -> Result<Vec<State>, GaveUp> {
        // In this order a state follows all that can beat it.
        states.sort_by_key(|state| (state.entry.cost, state.entry.size, state.load.len()));
        let mut kept: Vec<State> = Vec::new();
        let mut ceiling = u64::MAX;
        for state in states {
            let Entry { cost, size, .. } = state.entry;
            if cost > ceiling {
                break;
            }
            self.spend(10 + kept.len() * (2 + state.load.len() / 4))?;
            let beats = |rival: &State| {
                self.multiplier.beats((rival.entry.cost, rival.entry.size), (cost, size))
                    && rival.load.is_within(&state.load)
            };
            if !kept.iter().any(beats) {
                if state.load.len() == 0 {
                    ceiling = ceiling.min(cost.saturating_add(self.multiplier.slack));
                }
                kept.push(state);
            }
            if kept.len() > self.max_states {
                return Err(GaveUp);
            }
        }
        Ok(kept)
    }
}

impl Table {
    fn bytes(&self) -> u64 {
        let states: usize = self.states.iter().map(|state| size_of::<State>() + 4 * state.load.groups.len()).sum();
        (size_of::<Subtree>() + states + size_of_val(&self.crossing[..])) as u64
    }
}
