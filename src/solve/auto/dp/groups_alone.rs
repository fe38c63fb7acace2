//! Solves each group whose members must all be parted on its own, with each weight shared among the groups that cross it.
//!
//! Invariant: the shares of a node sum to at most its weight, so the groups' optima sum to a lower bound. Their cuts
//! together part every group, and meet that bound if they hold no node that is shared. So it solves the problems in
//! which only the members' own edges are worth cutting, however many groups cross the others.
//!
//! This is cost splitting, as in Guignard and Kim, "Lagrangean decomposition", Mathematical Programming 39 (1987).

use crate::instance::{INFINITE, Separate};
use crate::solve::auto::context::Context;
use crate::solve::auto::model::{GroupTree, NodeId, Solution};
use crate::solve::budget::Stopped;
use crate::solve::stats::Method;

/// Above any sum of weights, and any number of them still fits.
const IMPOSSIBLE: u128 = 1 << 64;

/// A bound of the problem, and a cut that ignores its other demands. `None` if the groups span too much of the tree.
/// The problem must have a cut.
pub fn cut_and_bound(context: &Context<'_>, problem: &GroupTree<'_>) -> Result<Option<Solution<NodeId>>, Stopped> {
    let (_span, tree) = (context.stats.call(Method::GroupsAlone), &problem.tree);
    let _memory = context.budget.reserve((size_of::<Node>() + 16) as u64 * tree.len() as u64)?;
    let mut program = Program { problem, nodes: vec![Node::default(); tree.len()], spanned: Vec::new(), stamp: 0 };
    let (mut pacer, mut crossing) = (context.budget.pacer(), vec![0u32; tree.len()]);
    let mut visits_left = context.params.group_visits.saturating_mul(problem.size());
    for (_, members) in problem.groups_of(Separate::Same) {
        program.span(members);
        pacer.spend(20 * program.spanned.len())?;
        let Some(left) = visits_left.checked_sub(program.spanned.len()) else { return Ok(None) };
        visits_left = left;
        for &node in &program.spanned {
            crossing[node as usize] += 1;
        }
    }
    let (mut bound, mut is_cut) = (0, vec![false; tree.len()]);
    for (_, members) in problem.groups_of(Separate::Same) {
        program.span(members);
        pacer.spend(60 * program.spanned.len())?;
        bound += program.fill_upwards(&crossing);
        program.mark_cut(&mut is_cut);
    }
    Ok(Some(Solution { bound, ..Solution::of_marked(&is_cut, &tree.weights) }))
}

/// What is known of a node's subtree, for the group at hand. Its *top piece* is the one that holds the node.
#[derive(Clone, Copy, Default)]
struct Node {
    stamp: u32,
    is_member: bool,
    /// Over its children: the least cost if no member reaches the node, and if one from each may.
    none_below: u128,
    any_below: u128,
    /// The child whose member saves most by reaching the node, and that saving.
    favourite: u32,
    saving: u128,
    /// Whether cutting the node is cheapest if no member may reach its parent, and if one may.
    is_cut_if: [bool; 2],
    /// On the way down: whether the node is cut, and whether a member may be in its top piece.
    is_cut: bool,
    may_hold_member: bool,
}

struct Program<'a> {
    problem: &'a GroupTree<'a>,
    nodes: Vec<Node>,
    /// The members and their ancestors, each before its parent.
    spanned: Vec<u32>,
    stamp: u32,
}

impl Program<'_> {
    fn span(&mut self, members: &[u32]) {
        self.stamp += 1;
        self.spanned.clear();
        for &member in members {
            let (start, mut node) = (self.spanned.len(), member);
            while node != 0 && self.nodes[node as usize].stamp != self.stamp {
                self.nodes[node as usize] = Node { stamp: self.stamp, ..Node::default() };
                self.spanned.push(node);
                node = self.problem.tree.parent[node as usize];
            }
            self.spanned[start..].reverse();
            self.nodes[member as usize].is_member = true;
        }
        self.spanned.reverse();
    }

    /// Returns the group's optimum under its shares of the weights.
    fn fill_upwards(&mut self, crossing: &[u32]) -> u64 {
        let (tree, mut optimum) = (&self.problem.tree, 0);
        for &index in &self.spanned {
            let (node, weight) = (&mut self.nodes[index as usize], tree.weights[index as usize]);
            let share =
                if weight == INFINITE { IMPOSSIBLE } else { (weight / u64::from(crossing[index as usize])).into() };
            let (none_kept, one_kept) = match node.is_member {
                true => (IMPOSSIBLE, node.none_below),
                false => (node.none_below, node.none_below - node.saving),
            };
            let if_cut = share + if self.problem.cuts_vertices() { node.any_below } else { one_kept };
            node.is_cut_if = [if_cut < none_kept, if_cut < one_kept];
            let (none, one) = (none_kept.min(if_cut).min(IMPOSSIBLE), one_kept.min(if_cut).min(IMPOSSIBLE));
            if tree.parent[index as usize] == 0 {
                optimum += one as u64;
                continue;
            }
            let parent = &mut self.nodes[tree.parent[index as usize] as usize];
            parent.none_below += none;
            parent.any_below += one;
            if none - one > parent.saving {
                (parent.favourite, parent.saving) = (index, none - one);
            }
        }
        optimum
    }

    fn mark_cut(&mut self, is_cut: &mut [bool]) {
        let cuts_vertices = self.problem.cuts_vertices();
        for &index in self.spanned.iter().rev() {
            let parent_index = self.problem.tree.parent[index as usize];
            let parent = self.nodes[parent_index as usize];
            let may_reach_parent = parent_index == 0
                || parent.is_cut && cuts_vertices
                || parent.may_hold_member && !parent.is_member && parent.favourite == index;
            let node = &mut self.nodes[index as usize];
            node.is_cut = node.is_cut_if[usize::from(may_reach_parent)];
            node.may_hold_member = may_reach_parent || node.is_cut;
            is_cut[index as usize] |= node.is_cut;
        }
    }
}
