//! One thread's work on one node: solve, bound, fix, add rows, and again, until the node is closed or must be split.

use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;

use super::super::context::Event;
use super::super::lp::{Ending, Simplex, Standing};
use super::Search;
use super::bound::{Bound, Scaling};
use super::branching::Branch;
use super::cuts::{INTEGRAL, Separator};
use super::heuristics::Heuristics;
use super::node::Node;
use super::open::Child;
use crate::solve::budget::Stopped;
use crate::solve::collections::lock;

/// Long solves pause after this many steps, for the heuristics and to report their bound.
const STEPS_AT_A_TIME: usize = 1000;
const MAX_REFINEMENTS: u32 = 4;

/// A node that must be split.
pub struct Fork {
    pub node: Node,
    pub branch: Branch,
    pub objective: f64,
}

pub struct Worker<'a> {
    pub(super) search: &'a Search<'a>,
    pub simplex: Simplex<'a>,
    /// The last solution: by column, then the slack of each row.
    pub values: Vec<f64>,
    pub rng: Xoshiro256PlusPlus,
    pub heuristics: Heuristics<'a>,
    pub nodes: u64,
    /// Work on the bound outside the simplex method.
    pub other_work: u64,
}

/// How the rounds of cuts at a node are going.
#[derive(Default)]
struct Rounds {
    count: u32,
    stalled: u32,
    objective: f64,
}

impl<'a> Worker<'a> {
    pub(super) fn new(search: &'a Search<'a>, number: u64) -> Self {
        let seed = search.context.run.options.seed.wrapping_add(number);
        Self {
            search,
            simplex: Simplex::new(search.context.run),
            values: Vec::new(),
            rng: Xoshiro256PlusPlus::seed_from_u64(seed),
            heuristics: Heuristics::new(search, seed),
            nodes: 0,
            other_work: 0,
        }
    }

    pub fn work(&self) -> u64 {
        self.simplex.work + self.other_work
    }

    /// Returns `None` if the node holds no cut lighter than the best. `counted` is the bound it is counted at.
    pub fn process(
        &mut self,
        mut node: Node,
        mut origin: Option<&Child>,
        counted: &mut u64,
    ) -> Result<Option<Fork>, Stopped> {
        let search = self.search;
        self.nodes += 1;
        search.context.run.budget.stats.add(crate::solve::stats::Count::Nodes, 1);
        let (mut rounds, mut refinements) = (Rounds::default(), 0);
        if node.depth == 0 && node.cover.size() <= 8 * node.cover.rows.len() && node.cover.rows.len() <= 3 * node.len()
        {
            (0..node.cover.rows.len()).for_each(|row| node.add_cover_row(row));
        }
        loop {
            if node.cover.rows.len() == 0 {
                search.offer(node.taken);
                return Ok(None);
            }
            let scaling = Scaling::load(&node, &mut self.simplex, search.cutoff());
            let (bound, ending) = self.solve(&mut node, &scaling, counted)?;
            if let Some(child) = origin.take() {
                let gain = bound.approximate().min(search.cutoff() as f64) - child.objective;
                lock(&search.pseudo_costs).record(&child.branch, child.is_met, gain);
            }
            if node.bound >= search.cutoff() {
                return Ok(None);
            }
            let is_solved = ending == Ending::Optimal;
            let mut is_changed = is_solved && self.add_violated_rows(&mut node)?;
            if !is_changed {
                self.round(&node)?;
            }
            self.improve_best(&node, &bound)?;
            let cutoff = search.cutoff();
            if node.bound >= cutoff {
                return Ok(None);
            }
            let mut choices = node.choices.clone();
            if bound.fix_columns(&mut choices, cutoff) > 0 {
                search.context.note(Event::ReducedCostFixing);
            }
            if !is_changed && refinements < MAX_REFINEMENTS && scaling.is_too_coarse(&bound, cutoff) {
                search.context.note(Event::Refinement);
                (node.shift, refinements, is_changed) = (bound.duals().to_vec(), refinements + 1, true);
            }
            if !is_changed && self.hand_over(&node, &choices)? {
                return Ok(None);
            }
            is_changed = is_changed || is_solved && self.add_cuts(&mut node, &bound, &mut rounds)?;
            if !is_changed {
                if self.hand_to_graph_search(&node, &choices, &bound)? {
                    return Ok(None);
                }
                // Fixed columns are at their bounds already, so the solution stands and they can wait for the children.
                if let Some(branch) = self.decide(&mut node, scaling, &bound, &mut choices, is_solved)? {
                    node.choices = choices;
                    return Ok(Some(Fork { node, branch, objective: bound.approximate() }));
                }
            }
            self.other_work += 2 * (node.cover.size() + node.rows.items().len()) as u64;
            let Some(settled) = node.settled(choices, search.cutoff()) else { return Ok(None) };
            node = settled;
        }
    }

    /// Solves the loaded program, and keeps its basis, solution and bound.
    fn solve(&mut self, node: &mut Node, scaling: &Scaling, counted: &mut u64) -> Result<(Bound, Ending), Stopped> {
        // Far more steps than a program needs: one that cycles must not hold up the search.
        let mut pauses_left = 2 + 50 * (node.len() + node.rows.len()) / STEPS_AT_A_TIME;
        let mut limit = scaling.objective_at(self.search.cutoff());
        let (bound, ending) = loop {
            let ending = self.simplex.solve(limit, STEPS_AT_A_TIME)?;
            let bound = scaling.bound(node, &self.simplex);
            node.bound = node.bound.max(bound.whole());
            self.search.raise(counted, node.bound);
            pauses_left -= 1;
            if ending == Ending::Optimal || node.bound >= self.search.cutoff() || pauses_left == 0 {
                break (bound, ending);
            } else if ending == Ending::Cutoff {
                // Rounding has eaten the margin, so aim further.
                (limit, pauses_left) = (self.simplex.objective() + 1.0, pauses_left.min(2));
            }
            self.improve_best(node, &bound)?;
        };
        self.values.clear();
        self.values.extend((0..node.len() + node.rows.len()).map(|variable| self.simplex.value(variable)));
        node.column_standings
            .iter_mut()
            .enumerate()
            .for_each(|(column, standing)| *standing = self.simplex.standing(column));
        for (variable, state) in (node.choices.len()..).zip(&mut node.row_states) {
            state.standing = self.simplex.standing(variable);
            let is_idle =
                matches!(state.standing, Standing::Basic(_)) && (state.is_cut || self.values[variable] > INTEGRAL);
            state.idle = if is_idle { state.idle.saturating_add(1) } else { 0 };
        }
        Ok((bound, ending))
    }

    /// Adds rows of the problem that the solution violates, as many as the program has already, or a few.
    fn add_violated_rows(&mut self, node: &mut Node) -> Result<bool, Stopped> {
        let activity = |row: &[u32]| row.iter().map(|&column| self.values[column as usize]).sum::<f64>();
        let mut violated: Vec<(f64, usize)> = (node.cover.rows.iter().enumerate())
            .map(|(index, row)| (activity(row), index))
            .filter(|&(activity, _)| activity < 1.0 - 10.0 * INTEGRAL)
            .collect();
        let mut count = node.rows.len().max(64);
        if violated.len() > count {
            let mut separator = Separator::new(self.search.context, node, &self.values);
            let cliques = separator.separate_cliques(count)?;
            self.other_work += separator.work as u64;
            count = count.saturating_sub(cliques.iter().map(|clique| clique.entries.len()).sum()).max(16);
            cliques.into_iter().for_each(|clique| node.add_row(clique.entries, clique.right_side, true));
        }
        if violated.len() > count {
            // The shortest and most violated first, and of those the ones that overlap least.
            violated.iter_mut().for_each(|(key, row)| *key = node.cover.rows[*row].len() as f64 / (1.0 - *key));
            violated.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
            let mut uses = vec![0u32; node.len()];
            for (key, row) in &mut violated {
                let columns = &node.cover.rows[*row];
                *key = columns.iter().map(|&column| uses[column as usize]).max().map_or(0.0, f64::from);
                columns.iter().for_each(|&column| uses[column as usize] += 1);
            }
            violated.sort_by(|a, b| a.0.total_cmp(&b.0));
            violated.truncate(count);
        }
        // Rows stay while others are being added, or the same ones could come and go for ever.
        if !violated.is_empty() {
            node.row_states.iter_mut().for_each(|state| state.idle = state.idle.saturating_sub(1));
        }
        violated.iter().for_each(|&(_, row)| node.add_cover_row(row));
        Ok(!violated.is_empty())
    }

    /// Adds cutting planes while they close a fair share of the gap.
    fn add_cuts(&mut self, node: &mut Node, bound: &Bound, rounds: &mut Rounds) -> Result<bool, Stopped> {
        let (objective, is_root) = (bound.approximate(), node.depth == 0);
        // A poor best cut must not make good progress look small.
        let gap = (self.search.cutoff() as f64 - 1.0 - rounds.objective).min(0.1 * objective);
        let (wanted_share, max_stalled, max_rounds) = if is_root { (0.04, 3, 200) } else { (0.15, 1, 10) };
        rounds.stalled += u32::from(rounds.count > 0 && objective - rounds.objective < wanted_share * gap);
        if rounds.stalled >= max_stalled || rounds.count >= max_rounds {
            return Ok(false);
        }
        // Below the root a round of cuts gains about as much as a branch and costs more, so odd levels go without.
        if !is_root && rounds.count == 0 && node.depth % 2 == 1 {
            return Ok(false);
        }
        (rounds.count, rounds.objective) = (rounds.count + 1, objective);
        let mut separator = Separator::new(self.search.context, node, &self.values);
        let cuts = separator.separate(10 + node.len() / 3, &mut self.rng)?;
        self.other_work += separator.work as u64;
        let has_cuts = !cuts.is_empty();
        cuts.into_iter().for_each(|cut| node.add_row(cut.entries, cut.right_side, true));
        Ok(has_cuts)
    }
}
