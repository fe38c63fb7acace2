//! Chooses the column to branch on: by what branching on it has gained before, and by trying it while that is unknown.

use super::super::context::{Event, knob};
use super::super::cover::Choice;
use super::super::lp::{Ending, Standing};
use super::super::parts::lock;
use super::bound::{Bound, Scaling};
use super::cuts::INTEGRAL;
use super::node::Node;
use super::worker::Worker;
use crate::solve::run::Stopped;

/// By root column and direction (forbidden, taken): the rise of the bound for each unit that the column moved.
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

    pub fn record(&mut self, column: u32, is_taken: bool, value: f64, gain: f64) {
        let rate = gain.max(0.0) / distance(value, is_taken).max(0.01);
        for average in [&mut self.columns[column as usize], &mut self.all] {
            let average = &mut average[usize::from(is_taken)];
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

fn distance(value: f64, is_taken: bool) -> f64 {
    if is_taken { 1.0 - value } else { value }
}

pub enum Decision {
    /// More columns have been fixed, and the node must be solved again.
    Fixed,
    Branch(Branch),
}

#[derive(Clone, Copy)]
pub struct Branch {
    pub column: u32,
    pub value: f64,
    /// The expected rise of the bound, and the proven bound, if the column is forbidden and if it is taken.
    pub gains: [f64; 2],
    pub bounds: [u64; 2],
}

impl Worker<'_> {
    /// The program must hold the node's last solution. If `is_solved`, that is optimal.
    pub(super) fn decide(
        &mut self,
        node: &Node,
        scaling: &Scaling,
        bound: &Bound,
        choices: &mut [Choice],
        is_solved: bool,
    ) -> Result<Decision, Stopped> {
        let cutoff = self.search.cutoff();
        let least_gain = 1e-6 * (cutoff as f64 - bound.approximate()).max(1e-3);
        let score = |gains: [f64; 2]| gains[0].max(least_gain) * gains[1].max(least_gain);
        let branch = |column: u32, value: f64, gains: [f64; 2]| Branch {
            column,
            value,
            gains,
            bounds: [false, true].map(|is_taken| bound.given(column as usize, is_taken)),
        };
        let mut degree = vec![0u32; node.len()];
        node.cover.rows.items().iter().for_each(|&column| degree[column as usize] += 1);
        let mut candidates: Vec<(f64, u32, Branch)> = Vec::new();
        let pseudo_costs = lock(&self.search.pseudo_costs);
        for (column, &value) in
            (0u32..).zip(&self.values[..node.len()]).filter(|&(column, _)| choices[column as usize] == Choice::Open)
        {
            if is_solved
                && value > INTEGRAL
                && value < 1.0 - INTEGRAL
                && matches!(node.column_standings[column as usize], Standing::Basic(_))
            {
                let root_column = node.column[column as usize];
                let (gains, trials) = (pseudo_costs.estimate(root_column, value), pseudo_costs.trials(root_column));
                // Among untried columns, heavy ones in many rows tend to matter most.
                let promise = if trials == 0 {
                    (f64::from(degree[column as usize]) * node.cover.weights[column as usize] as f64
                        / self.search.typical_reach)
                        .sqrt()
                } else {
                    1.0
                };
                candidates.push((score(gains) * promise, trials, branch(column, value, gains)));
            }
        }
        drop(pseudo_costs);
        if candidates.is_empty() {
            // The program has no more to say, yet its bound proves too little. Any split keeps the search exact.
            let open = (0..node.len() as u32).filter(|&column| choices[column as usize] == Choice::Open);
            let column = open.max_by_key(|&column| (self.values[column as usize] > 0.5, degree[column as usize]));
            return Ok(column.map_or(Decision::Fixed, |column| Decision::Branch(branch(column, 0.5, [0.0; 2]))));
        }
        candidates.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));

        let (mut best, mut best_score, mut since_best) = (candidates[0].2, -1.0, 0);
        let (objective, limit) = (self.simplex.objective(), scaling.objective_at(cutoff));
        let mut fixed = Vec::new();
        for (_, trials, mut candidate) in candidates {
            if trials < knob("REL", 2) as u32 {
                for is_taken in [false, true] {
                    let (column, side) = (candidate.column as usize, usize::from(is_taken));
                    let (reached, proven) = self.simplex.probe(
                        column,
                        side as f64,
                        limit,
                        knob("PROBE", 20) as usize,
                        |simplex, ending| {
                            let proven = (ending == Ending::Cutoff)
                                .then(|| scaling.bound(node, simplex).given(column, is_taken));
                            (simplex.objective().min(limit), proven.unwrap_or(0))
                        },
                    )?;
                    candidate.gains[side] = (reached - objective) * scaling.unit;
                    lock(&self.search.pseudo_costs).record(
                        node.column[column],
                        is_taken,
                        candidate.value,
                        candidate.gains[side],
                    );
                    if proven >= cutoff {
                        fixed.push((column, if is_taken { Choice::Forbidden } else { Choice::Taken }));
                        break;
                    }
                }
            }
            since_best += 1;
            if score(candidate.gains) > best_score {
                (best, best_score, since_best) = (candidate, score(candidate.gains), 0);
            }
            if since_best >= knob("LOOK", 6) || fixed.len() >= knob("FIXED", 1) as usize {
                break;
            }
        }
        if fixed.is_empty() {
            return Ok(Decision::Branch(best));
        }
        self.search.context.note(Event::ProbeFixing);
        fixed.into_iter().for_each(|(column, choice)| choices[column] = choice);
        Ok(Decision::Fixed)
    }
}
