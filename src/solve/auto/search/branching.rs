//! Chooses what to branch on: by what such a branch has gained before, and by trying it while that is unknown.
//!
//! A branch asks whether the cut meets a set of columns. Forbidding one column of a long path only moves the cut to
//! the next, so the set is all that the tight rows of a fractional column have in common: on a tree, the arm it lies on.

use super::super::context::Event;
use super::super::cover::Choice;
use super::super::lp::{Ending, Standing};
use super::bound::{Bound, Scaling};
use super::cuts::INTEGRAL;
use super::node::Node;
use super::worker::Worker;
use crate::solve::budget::Stopped;
use crate::solve::collections::Lists;
use crate::solve::collections::lock;

/// At most this many branches are considered at one node.
const CANDIDATES: usize = 24;
/// The choice ends after this many candidates in a row that are no better.
const LOOKAHEAD: usize = 4;
/// A branch is tried, for this many steps a side, until it has been seen this often.
const PROBE_STEPS: usize = 20;
const RELIABLE: u32 = 2;

/// By root column and side (missed, met): the rise of the bound for each unit that the column's set moved.
pub struct PseudoCosts {
    columns: Vec<[Average; 2]>,
    all: [Average; 2],
}

#[derive(Clone, Copy, Default)]
struct Average {
    sum: f64,
    count: u32,
}

impl PseudoCosts {
    pub fn new(columns: usize) -> Self {
        Self { columns: vec![Default::default(); columns], all: Default::default() }
    }

    pub fn record(&mut self, branch: &Branch, is_met: bool, gain: f64) {
        let rate = gain.max(0.0) / distance(branch.value, is_met).max(0.01);
        for average in [&mut self.columns[branch.root_column as usize], &mut self.all] {
            let average = &mut average[usize::from(is_met)];
            (average.sum, average.count) = (average.sum + rate, average.count.saturating_add(1));
        }
    }

    fn estimate(&self, column: u32, value: f64) -> [f64; 2] {
        [0, 1].map(|side| {
            let known =
                [self.columns[column as usize][side], self.all[side]].into_iter().find(|average| average.count > 0);
            known.map_or(1.0, |average| average.sum / f64::from(average.count)) * distance(value, side == 1)
        })
    }

    fn trials(&self, column: u32) -> u32 {
        self.columns[column as usize][0].count.min(self.columns[column as usize][1].count)
    }
}

fn distance(value: f64, is_met: bool) -> f64 {
    if is_met { 1.0 - value } else { value }
}

#[derive(Clone)]
pub struct Branch {
    /// Open columns, sorted.
    pub set: Vec<u32>,
    /// The column that the set was made for.
    root_column: u32,
    /// The sum of the set's values.
    value: f64,
    /// The expected rise of the bound if the set is missed, and if it is met.
    pub gains: [f64; 2],
}

impl Branch {
    /// Narrows a node to one side.
    pub fn apply(&self, is_met: bool, node: &mut Node) {
        match self.set[..] {
            [column] if is_met => node.choices[column as usize] = Choice::Taken,
            _ if is_met => {
                node.cover.rows.push(self.set.iter().copied());
                node.add_cover_row(node.cover.rows.len() - 1);
            }
            _ => self.set.iter().for_each(|&column| node.choices[column as usize] = Choice::Forbidden),
        }
    }
}

impl Worker<'_> {
    /// Returns the branch to take, or `None` if instead it has narrowed the node and `choices`. The program must hold
    /// the node's last solution; if `is_solved`, that is optimal.
    pub(super) fn decide(
        &mut self,
        node: &mut Node,
        mut scaling: Scaling,
        bound: &Bound,
        choices: &mut Vec<Choice>,
        is_solved: bool,
    ) -> Result<Option<Branch>, Stopped> {
        let cutoff = self.search.cutoff();
        let least_gain = 1e-6 * (cutoff as f64 - bound.approximate()).max(1e-3);
        let score = |branch: &Branch| branch.gains[0].max(least_gain) * branch.gains[1].max(least_gain);
        let mut candidates = if is_solved { self.candidates(node, choices, score) } else { Vec::new() };
        if candidates.is_empty() {
            // The program has no more to say, yet its bound proves too little. Any split keeps the search exact.
            let open = (0..node.len()).filter(|&column| choices[column] == Choice::Open);
            let column = open.max_by_key(|&column| (self.values[column] > 0.5, node.cover.weights[column]));
            return Ok(column.map(|column| Branch {
                set: vec![column as u32],
                root_column: node.column[column],
                value: 0.5,
                gains: [0.0; 2],
            }));
        }

        // To be tried, a set needs a variable: the slack of a row that says that its sum is at least 0.
        let rows = node.rows.len();
        let mut variables = Vec::new();
        for (branch, is_unknown) in &candidates {
            variables.push(if branch.set.len() == 1 { branch.set[0] as usize } else { node.len() + node.rows.len() });
            if branch.set.len() > 1 && *is_unknown {
                node.add_row(branch.set.iter().map(|&column| (column, 1)), 0, true);
            }
        }
        if node.rows.len() > rows {
            scaling = Scaling::load(node, &mut self.simplex, cutoff);
            self.simplex.solve(f64::MAX, 0)?;
        }
        let (objective, limit) = (self.simplex.objective(), scaling.objective_at(cutoff));
        let (mut best, mut since_best) = (0, 0);
        for (index, variable) in variables.into_iter().enumerate() {
            let (branch, is_unknown) = &mut candidates[index];
            for is_met in [false, true].into_iter().filter(|_| *is_unknown) {
                let probed = self.simplex.probe(variable, is_met, limit, PROBE_STEPS, |simplex, ending| {
                    let row = variable.checked_sub(node.len());
                    let proven = (ending == Ending::Cutoff)
                        .then(|| scaling.bound(node, simplex).given(&branch.set, row, is_met));
                    (simplex.objective().min(limit), proven.unwrap_or(0))
                })?;
                let Some((reached, proven)) = probed else { continue };
                branch.gains[usize::from(is_met)] = (reached - objective) * scaling.unit;
                lock(&self.search.pseudo_costs).record(branch, is_met, branch.gains[usize::from(is_met)]);
                if proven >= cutoff {
                    self.search.context.note(Event::ProbeFixing);
                    node.choices.clone_from(choices);
                    branch.apply(!is_met, node);
                    choices.clone_from(&node.choices);
                    return Ok(None);
                }
            }
            (best, since_best) = if score(&candidates[index].0) > score(&candidates[best].0) {
                (index, 0)
            } else {
                (best, since_best + 1)
            };
            if since_best >= LOOKAHEAD {
                break;
            }
        }
        let branch = candidates.swap_remove(best).0;
        self.search.context.note(if branch.set.len() > 1 { Event::SetBranch } else { Event::Branch });
        Ok(Some(branch))
    }

    /// The most promising branches, each with whether too little is known of it.
    fn candidates(&self, node: &Node, choices: &[Choice], score: impl Fn(&Branch) -> f64) -> Vec<(Branch, bool)> {
        let is_fractional = |value: f64| value > INTEGRAL && value < 1.0 - INTEGRAL;
        let is_tight = |&row: &usize| {
            !node.row_states[row].is_cut && node.right_side[row] == 1 && self.values[node.len() + row] < INTEGRAL
        };
        let entries = (0..node.rows.len())
            .filter(is_tight)
            .flat_map(|row| node.rows[row].iter().map(move |&(column, _)| (column, row as u32)));
        let tight_rows =
            Lists::grouped(node.len(), entries.filter(|&(column, _)| is_fractional(self.values[column as usize])));
        let mut degree = vec![0u32; node.len()];
        node.cover.rows.items().iter().for_each(|&column| degree[column as usize] += 1);

        let pseudo_costs = lock(&self.search.pseudo_costs);
        let mut candidates: Vec<(f64, Branch, bool)> = Vec::new();
        for (column, rows) in tight_rows.iter().enumerate() {
            if choices[column] != Choice::Open
                || !is_fractional(self.values[column])
                || !matches!(node.column_standings[column], Standing::Basic(_))
            {
                continue;
            }
            let members = |row: &u32| &node.rows[*row as usize];
            let mut set: Vec<u32> = rows.first().map_or(&[][..], members).iter().map(|entry| entry.0).collect();
            set.retain(|&other| choices[other as usize] == Choice::Open);
            rows.iter()
                .skip(1)
                .for_each(|row| set.retain(|other| members(row).binary_search_by_key(other, |entry| entry.0).is_ok()));
            let mut value = set.iter().map(|&other| self.values[other as usize]).sum();
            if !is_fractional(value) {
                (set, value) = (vec![column as u32], self.values[column]);
            }
            let root_column = node.column[column];
            let (gains, trials) = (pseudo_costs.estimate(root_column, value), pseudo_costs.trials(root_column));
            let branch = Branch { set, root_column, value, gains };
            // Among untried columns, heavy ones in many rows tend to matter most.
            let reach = f64::from(degree[column]) * node.cover.weights[column] as f64 / self.search.typical_reach;
            candidates.push((score(&branch) * if trials == 0 { reach.sqrt() } else { 1.0 }, branch, trials < RELIABLE));
        }
        candidates.sort_by(|a, b| b.0.total_cmp(&a.0));
        candidates.dedup_by(|a, b| a.1.set == b.1.set);
        candidates.into_iter().take(CANDIDATES).map(|(_, branch, is_unknown)| (branch, is_unknown)).collect()
    }
}
