//! Classes alone: weighted small parsimony, in O(n log n) time however many classes there are.
//!
//! From the leaves up, a subtree has a *plain* cost, for a top piece that holds no class, and for some classes a
//! *gain*: how much less it costs if the top piece may hold that class. Gains add up over siblings. Cutting the top
//! caps the plain cost, which lowers every gain by the same amount, and a gain that reaches 0 has *expired*.
//!
//! Invariant: while a heavy chain is walked upwards, a class's gain is `level[class] - floor` if that is positive. So
//! lowering all gains is one addition, and only the gains that survive to the top of a chain are ever copied.
//!
//! Sankoff, "Minimal mutation trees of sequences", SIAM Journal on Applied Mathematics 28 (1975).

use std::ops::Range;

use crate::instance::{INFINITE, NONE, Separate};
use crate::solve::auto::model::{GroupTree, NodeId};
use crate::solve::budget::{Budget, Stopped};
use crate::solve::stats::Method;

/// What a member costs in a piece of another class: more than any cut.
const CLASH: u128 = 1 << 64;
const BYTES_PER_NODE: u64 = 80;

/// A cheapest cut for the classes under these costs of the nodes, or `None` if there is no cut.
pub fn cheapest_cut(
    budget: &Budget<'_>,
    problem: &GroupTree<'_>,
    costs: &[u64],
) -> Result<Option<Vec<NodeId>>, Stopped> {
    let _span = budget.stats.call(Method::ClassDp);
    let _memory = budget.reserve(BYTES_PER_NODE * problem.tree.len() as u64)?;
    let mut program = ClassDp::new(problem, costs);
    let (mut pacer, mut gains_memory, mut reserved_gains) = (budget.pacer(), Vec::new(), 0);
    let mut total = 0;
    for node in (1..problem.tree.len()).rev() {
        let work = program.visit(node);
        pacer.spend(work)?;
        if !program.is_heavy_child(node) {
            let top = program.finish_chain(node);
            total += if problem.tree.parent[node] == 0 { top.least } else { 0 };
        }
        if program.gains.len() > reserved_gains {
            reserved_gains += 1 << 10;
            gains_memory.push(budget.reserve(2 * (size_of::<Gain>() << 10) as u64)?);
        }
    }
    if total >= CLASH {
        return Ok(None);
    }
    let cut = program.trace_back(budget)?;
    debug_assert_eq!(cut.iter().map(|node| u128::from(costs[node.0 as usize])).sum::<u128>(), total);
    Ok(Some(cut))
}

/// A class whose gain has not expired since the node `since`, further down the same chain.
#[derive(Clone, Copy)]
struct Live {
    class: u32,
    since: u32,
}

const NO_CLASS: Live = Live { class: NONE, since: 0 };

#[derive(Clone, Copy)]
struct Gain {
    live: Live,
    amount: u128,
}

/// What the top of a finished chain hands to its parent.
#[derive(Clone)]
struct ChainTop {
    node: u32,
    plain: u128,
    /// The cost with the best class, or the plain cost if none gains.
    least: u128,
    gains: Range<usize>,
}

/// What the way back down needs of a node.
#[derive(Clone, Copy)]
struct Decision {
    /// The class of the highest gain, before the node may be cut.
    best: Live,
    /// Whether cutting the node beats keeping it in a piece whose class gains nothing here.
    is_cut_if_plain: bool,
    /// Whether `best` still gains after that.
    does_best_survive: bool,
}

/// The chain that is being walked.
struct Chain {
    plain: u128,
    floor: u128,
    best: Live,
    best_level: u128,
    /// The classes whose level is set.
    touched: Vec<u32>,
}

struct ClassDp<'a> {
    problem: &'a GroupTree<'a>,
    costs: &'a [u64],
    /// By node.
    class_of: Vec<u32>,
    decisions: Vec<Decision>,
    /// By top of a chain: its part of `gains`.
    gains_of: Vec<Range<usize>>,
    gains: Vec<Gain>,
    /// The finished chains whose parent is still to come; those of the next such parent are last.
    waiting: Vec<ChainTop>,
    chain: Chain,
    /// By class. All 0 between chains.
    level: Vec<u128>,
    since: Vec<u32>,
}

impl<'a> ClassDp<'a> {
    fn new(problem: &'a GroupTree<'a>, costs: &'a [u64]) -> Self {
        let (nodes, groups) = (problem.tree.len(), problem.kinds.len());
        let mut class_of = vec![NONE; nodes];
        for (class, members) in problem.groups_of(Separate::Different) {
            for &member in members {
                class_of[member as usize] = class;
            }
        }
        Self {
            problem,
            costs,
            class_of,
            decisions: vec![Decision { best: NO_CLASS, is_cut_if_plain: false, does_best_survive: false }; nodes],
            gains_of: vec![0..0; nodes],
            gains: Vec::new(),
            waiting: Vec::new(),
            chain: Chain { plain: 0, floor: 0, best: NO_CLASS, best_level: 0, touched: Vec::new() },
            level: vec![0; groups],
            since: vec![0; groups],
        }
    }

    /// The largest child comes first in the preorder.
    fn is_heavy_child(&self, node: usize) -> bool {
        node > 1 && self.problem.tree.parent[node] as usize == node - 1
    }

    fn least(&self) -> u128 {
        self.chain.plain - self.chain.best_level.saturating_sub(self.chain.floor)
    }

    /// Takes the chain one node up, and returns the work that took.
    fn visit(&mut self, node: usize) -> usize {
        let mut work = 30;
        let mut least_of_children = self.least();
        while let Some(child) = self.waiting.pop_if(|top| self.problem.tree.parent[top.node as usize] as usize == node)
        {
            self.chain.plain += child.plain;
            least_of_children += child.least;
            work += 8 * child.gains.len();
            for index in child.gains {
                self.add_gain(self.gains[index].live.class, self.gains[index].amount, node);
            }
        }
        if self.class_of[node] != NONE {
            self.chain.plain += CLASH;
            self.add_gain(self.class_of[node], CLASH, node);
        }
        let best = if self.chain.best_level > self.chain.floor { self.chain.best } else { NO_CLASS };
        let below_cut = if self.problem.cuts_vertices() { least_of_children } else { self.least() };
        let saving = match self.costs[node] {
            INFINITE => 0,
            cost => self.chain.plain.saturating_sub(below_cut + u128::from(cost)),
        };
        self.chain.plain -= saving;
        self.chain.floor += saving;
        let does_best_survive = self.chain.best_level > self.chain.floor;
        self.decisions[node] = Decision { best, is_cut_if_plain: saving > 0, does_best_survive };
        work
    }

    fn add_gain(&mut self, class: u32, amount: u128, node: usize) {
        let (level, since) = (&mut self.level[class as usize], &mut self.since[class as usize]);
        if *level == 0 {
            self.chain.touched.push(class);
        }
        if *level <= self.chain.floor {
            *level = self.chain.floor;
            *since = node as u32;
        }
        *level += amount;
        if *level > self.chain.best_level {
            self.chain.best = Live { class, since: *since };
            self.chain.best_level = *level;
        }
    }

    fn finish_chain(&mut self, node: usize) -> ChainTop {
        let (start, least) = (self.gains.len(), self.least());
        for class in self.chain.touched.drain(..) {
            let level = std::mem::take(&mut self.level[class as usize]);
            if level > self.chain.floor {
                let live = Live { class, since: self.since[class as usize] };
                self.gains.push(Gain { live, amount: level - self.chain.floor });
            }
        }
        self.gains_of[node] = start..self.gains.len();
        let top = ChainTop { node: node as u32, plain: self.chain.plain, least, gains: start..self.gains.len() };
        self.waiting.push(top.clone());
        (self.chain.plain, self.chain.floor, self.chain.best_level) = (0, 0, 0);
        top
    }

    /// From the roots down, a node stays while its piece's class gains there, and is otherwise cut if that pays.
    fn trace_back(&self, budget: &Budget<'_>) -> Result<Vec<NodeId>, Stopped> {
        let parents = &self.problem.tree.parent;
        let mut cut = Vec::new();
        // By node: the class of its piece while that gains, or `None` if the node is in no piece.
        let mut piece: Vec<Option<Live>> = vec![None; parents.len()];
        for node in 1..parents.len() {
            budget.check_at(node)?;
            let decision = self.decisions[node];
            let gaining = match piece[parents[node] as usize] {
                None => decision.does_best_survive.then_some(decision.best),
                Some(live) if self.is_heavy_child(node) => (node as u32 <= live.since).then_some(live),
                Some(live) => {
                    let gains = &self.gains[self.gains_of[node].clone()];
                    gains.iter().map(|gain| gain.live).find(|own| own.class == live.class)
                }
            };
            piece[node] = match gaining {
                Some(live) => Some(live),
                None if !decision.is_cut_if_plain => Some(NO_CLASS),
                None => {
                    cut.push(NodeId(node as u32));
                    (!self.problem.cuts_vertices()).then_some(decision.best)
                }
            };
        }
        Ok(cut)
    }
}
