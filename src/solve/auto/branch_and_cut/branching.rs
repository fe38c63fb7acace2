//! Reliability branching: chooses a branch by its pseudo-costs, and by trying it while those are unknown.
//!
//! Achterberg, Koch and Martin, "Branching rules revisited", Operations Research Letters 33 (2005).

use super::bound::Scaling;
use super::branch::Branch;
use super::node::{Node, RowKind};
use super::node_lp::{INTEGRAL, NodeLp, Solved};
use super::search::Search;
use crate::solve::auto::lp::{BasisStatus, LpStatus};
use crate::solve::auto::model::Choice;
use crate::solve::budget::Stopped;
use crate::solve::collections::Lists;
use crate::solve::lock::lock;
use crate::solve::stats::Count;

pub enum Decision {
    Take(Branch),
    /// The other side of this branch is proven to hold no cut lighter than the incumbent.
    Forced {
        branch: Branch,
        is_met: bool,
    },
    /// Every column is decided, which propagation will see.
    NothingOpen,
}

struct Candidate {
    branch: Branch,
    /// Candidates are tried in falling order of this.
    promise: f64,
    /// Whether its pseudo-costs can be trusted without trying it.
    is_reliable: bool,
    /// For one that is to be tried: the variable of the program that is the sum of its set.
    variable: usize,
}

/// Chooses one branch. The program must hold the node's last solution.
pub struct Brancher<'a, 'b> {
    search: &'a Search<'a>,
    lp: &'b mut NodeLp<'a>,
    solved: Solved,
    cutoff: u64,
    /// A side that gains nothing counts as gaining this, so that the other side still tells.
    least_gain: f64,
}

impl<'a, 'b> Brancher<'a, 'b> {
    pub fn new(search: &'a Search<'a>, lp: &'b mut NodeLp<'a>, solved: Solved) -> Self {
        let cutoff = search.cutoff();
        let least_gain = 1e-6 * (cutoff as f64 - solved.bound.approximate()).max(1e-3);
        Self { search, lp, solved, cutoff, least_gain }
    }

    /// May add rows to the node's program that rule nothing out.
    pub fn decide(mut self, node: &mut Node, choices: &[Choice]) -> Result<Decision, Stopped> {
        let context = self.search.context;
        let mut candidates = if self.solved.is_optimal { self.candidates(node, choices) } else { Vec::new() };
        if candidates.is_empty() {
            return Ok(self.any_branch(node, choices));
        }
        self.give_variables(node, &mut candidates)?;
        let (mut best, mut since_best) = (0, 0);
        for index in 0..candidates.len() {
            if !candidates[index].is_reliable
                && let Some(is_met) = self.strong_branch(node, &mut candidates[index])?
            {
                context.stats.add(Count::StrongBranchingFixings, 1);
                return Ok(Decision::Forced { branch: candidates.swap_remove(index).branch, is_met });
            }
            since_best += 1;
            if self.score(&candidates[index].branch) > self.score(&candidates[best].branch) {
                (best, since_best) = (index, 0);
            }
            if since_best >= context.params.branch_lookahead {
                break;
            }
        }
        let branch = candidates.swap_remove(best).branch;
        context.stats.add(if branch.set.len() > 1 { Count::ArmBranches } else { Count::ColumnBranches }, 1);
        Ok(Decision::Take(branch))
    }

    fn score(&self, branch: &Branch) -> f64 {
        branch.gains[0].max(self.least_gain) * branch.gains[1].max(self.least_gain)
    }

    /// For when the program has no more to say, yet its bound proves too little. Any branch keeps the search exact.
    fn any_branch(&self, node: &Node, choices: &[Choice]) -> Decision {
        let open = (0..node.len()).filter(|&column| choices[column] == Choice::Open);
        let Some(column) = open.max_by_key(|&column| (self.lp.values[column] > 0.5, node.cover.weights[column])) else {
            return Decision::NothingOpen;
        };
        Decision::Take(Branch {
            set: vec![column as u32],
            root_column: node.column[column],
            value: 0.5,
            gains: [0.0; 2],
        })
    }

    /// To be tried, a set needs a variable: the slack of a new row that says that its sum is at least 0.
    fn give_variables(&mut self, node: &mut Node, candidates: &mut [Candidate]) -> Result<(), Stopped> {
        let rows = node.rows.len();
        for candidate in candidates.iter_mut().filter(|candidate| !candidate.is_reliable) {
            if candidate.branch.set.len() == 1 {
                candidate.variable = candidate.branch.set[0] as usize;
            } else {
                candidate.variable = node.len() + node.rows.len();
                node.add_row(candidate.branch.set.iter().map(|&column| (column, 1)), 0, RowKind::Derived);
            }
        }
        if node.rows.len() > rows {
            self.solved.scaling = Scaling::load(node, &mut self.lp.simplex, self.cutoff);
            self.lp.simplex.solve(f64::MAX, 0)?;
        }
        Ok(())
    }

    /// Tries both sides for a few steps, and records their gains. If one is proven hopeless, returns the other.
    fn strong_branch(&mut self, node: &Node, candidate: &mut Candidate) -> Result<Option<bool>, Stopped> {
        let (scaling, branch) = (&self.solved.scaling, &mut candidate.branch);
        let (objective, limit) = (self.lp.simplex.objective(), scaling.objective_at(self.cutoff));
        let steps = self.search.context.params.strong_branching_steps;
        let row = candidate.variable.checked_sub(node.len());
        for is_met in [false, true] {
            let tried =
                self.lp.simplex.strong_branch(candidate.variable, is_met, limit, steps, |simplex, status| {
                    let is_hopeless = status == LpStatus::Cutoff
                        && scaling.bound(node, simplex).given(&branch.set, row, is_met) >= self.cutoff;
                    (simplex.objective().min(limit), is_hopeless)
                })?;
            let Some((reached, is_hopeless)) = tried else { continue };
            let gain = (reached - objective) * scaling.unit;
            branch.gains[usize::from(is_met)] = gain;
            lock(&self.search.pseudo_costs).record(branch, is_met, gain);
            if is_hopeless {
                return Ok(Some(!is_met));
            }
        }
        Ok(None)
    }

    /// The most promising branches, one for each fractional column.
    fn candidates(&self, node: &Node, choices: &[Choice]) -> Vec<Candidate> {
        let (values, params) = (&self.lp.values, self.search.context.params);
        let mut degree = vec![0u32; node.len()];
        for &column in node.cover.rows.items() {
            degree[column as usize] += 1;
        }
        let tight_rows = tight_rows(node, values);
        let pseudo_costs = lock(&self.search.pseudo_costs);
        let mut candidates = Vec::new();
        for (column, rows) in tight_rows.iter().enumerate() {
            let is_basic = matches!(node.column_statuses[column], BasisStatus::Basic(_));
            if choices[column] != Choice::Open || !is_fractional(values[column]) || !is_basic {
                continue;
            }
            let mut set = common_columns(node, choices, rows);
            let mut value = set.iter().map(|&other| values[other as usize]).sum();
            if !is_fractional(value) {
                (set, value) = (vec![column as u32], values[column]);
            }
            let root_column = node.column[column];
            let branch = Branch { set, root_column, value, gains: pseudo_costs.estimate(root_column, value) };
            // Among untried columns, heavy ones in many rows tend to matter most.
            let reach = f64::from(degree[column]) * node.cover.weights[column] as f64 / self.search.typical_reach;
            let trials = pseudo_costs.trials(root_column);
            let promise = self.score(&branch) * if trials == 0 { reach.sqrt() } else { 1.0 };
            candidates.push(Candidate { branch, promise, is_reliable: trials >= params.reliability, variable: 0 });
        }
        candidates.sort_by(|a, b| b.promise.total_cmp(&a.promise));
        candidates.dedup_by(|a, b| a.branch.set == b.branch.set);
        candidates.truncate(params.branch_candidates);
        candidates
    }
}

fn is_fractional(value: f64) -> bool {
    value > INTEGRAL && value < 1.0 - INTEGRAL
}

/// By fractional column: the rows of the problem in which it lies and that the solution meets exactly.
fn tight_rows(node: &Node, values: &[f64]) -> Lists<u32> {
    let mut entries = Vec::new();
    for (row, state) in node.row_states.iter().enumerate() {
        if state.kind == RowKind::Original && node.rhs[row] == 1 && values[node.len() + row] < INTEGRAL {
            let fractional = node.rows[row].iter().filter(|&&(column, _)| is_fractional(values[column as usize]));
            entries.extend(fractional.map(|&(column, _)| (column, row as u32)));
        }
    }
    Lists::grouped(node.len(), entries.into_iter())
}

/// The open columns that lie in all these rows.
fn common_columns(node: &Node, choices: &[Choice], rows: &[u32]) -> Vec<u32> {
    let Some((&first, others)) = rows.split_first() else { return Vec::new() };
    let mut set: Vec<u32> = node.rows[first as usize].iter().map(|&(column, _)| column).collect();
    set.retain(|&column| choices[column as usize] == Choice::Open);
    for &row in others {
        set.retain(|wanted| node.rows[row as usize].binary_search_by_key(wanted, |&(column, _)| column).is_ok());
    }
    set
}
