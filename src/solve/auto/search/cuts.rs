//! Inequalities that every cut of a node satisfies and its fractional solution does not.
//!
//! Floating point only proposes which rows to add up or which columns form a clique. The inequality itself is derived
//! in integers, so it is valid whatever was proposed.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashSet};

use rand::RngExt;
use rand::rngs::Xoshiro256PlusPlus;

use super::super::context::{Context, Event};
use super::bound::MAX_ENTRY;
use super::node::{Inequality, Node};
use crate::instance::NONE;
use crate::solve::budget::{Pacer, Stopped};
use crate::solve::collections::Lists;

pub const INTEGRAL: f64 = 1e-6;
/// Rows add up to a violated cut if their slacks and roundings come to less than 1; this asks for a margin.
const MAX_LOSS: f64 = 0.9;

pub struct Separator<'a> {
    context: &'a Context<'a>,
    node: &'a Node,
    /// By column, then the slack of each row.
    values: &'a [f64],
    found: Vec<(f64, Event, Inequality)>,
    tried: HashSet<u64>,
    sum: Vec<i32>,
    pacer: Pacer<'a>,
    pub work: usize,
}

/// A row modulo 2, with each column measured from its nearer bound.
struct Parity {
    row: u32,
    is_odd: bool,
    slack: f64,
}

impl<'a> Separator<'a> {
    pub fn new(context: &'a Context<'a>, node: &'a Node, values: &'a [f64]) -> Self {
        let (found, tried, sum) = (Vec::new(), HashSet::new(), vec![0; node.len()]);
        Self { context, node, values, found, tried, sum, pacer: context.run.budget.pacer(), work: 0 }
    }

    /// Up to `count` inequalities: the most violated for their length, and not too alike.
    pub fn separate(&mut self, count: usize, rng: &mut Xoshiro256PlusPlus) -> Result<Vec<Inequality>, Stopped> {
        self.cliques()?;
        let (rows, odd_columns) = self.parities();
        self.odd_cycles(&rows, &odd_columns)?;
        self.eliminate(&rows, &odd_columns, rng)?;
        Ok(self.select(count))
    }

    /// Cliques alone. They take the place of many rows, so they are of use before the rows are all met.
    pub fn separate_cliques(&mut self, count: usize) -> Result<Vec<Inequality>, Stopped> {
        self.cliques()?;
        Ok(self.select(count))
    }

    fn select(&mut self, count: usize) -> Vec<Inequality> {
        self.found.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut uses = vec![0u32; self.node.len()];
        let mut chosen = Vec::new();
        for (_, event, cut) in std::mem::take(&mut self.found) {
            let fractional = || {
                cut.entries
                    .iter()
                    .map(|entry| entry.0 as usize)
                    .filter(|&column| self.loss(column) > INTEGRAL || event == Event::CliqueCut)
            };
            let overlap: u32 = fractional().map(|column| uses[column]).sum();
            if chosen.len() < count && overlap as usize <= 2 * fractional().count() {
                fractional().for_each(|column| uses[column] += 1);
                self.context.note(event);
                chosen.push(cut);
            }
        }
        chosen
    }

    fn spend(&mut self, work: usize) -> Result<(), Stopped> {
        self.work += work;
        self.pacer.spend(work)
    }

    /// What it costs the violation to round a column's entry: its distance from the nearer bound.
    #[inline]
    fn loss(&self, column: usize) -> f64 {
        self.values[column].min(1.0 - self.values[column]).max(0.0)
    }

    fn is_new(&mut self, members: &[u32], salt: u64) -> bool {
        let mix = |member: &u32| {
            (u64::from(*member) + salt)
                .wrapping_mul(0x9E37_79B9_7F4A_7C15)
                .rotate_left(29)
                .wrapping_mul(0xBF58_476D_1CE4_E5B9)
        };
        self.tried.insert(members.iter().map(mix).fold(0, |hash, mixed| hash ^ mixed))
    }

    fn offer(&mut self, event: Event, cut: Inequality) {
        let activity: f64 = cut.entries.iter().map(|&(column, a)| f64::from(a) * self.values[column as usize]).sum();
        let norm: f64 = cut.entries.iter().map(|&(_, a)| f64::from(a * a)).sum::<f64>().sqrt();
        let violation = cut.right_side as f64 - activity;
        if violation > 0.02 && norm > 0.0 {
            self.found.push((violation / norm, event, cut));
        }
    }

    /// Of columns that pairwise form rows, all but one must be taken.
    fn cliques(&mut self) -> Result<(), Stopped> {
        let pairs = self.node.cover.rows.iter().filter(|row| row.len() == 2);
        let neighbours = Lists::grouped(self.node.len(), pairs.flat_map(|row| [(row[0], row[1]), (row[1], row[0])]));
        let mut marks = vec![NONE; self.node.len()];
        for start in 0..self.node.len() {
            if self.values[start] > 1.0 - INTEGRAL || neighbours[start].len() < 2 {
                continue;
            }
            let mut candidates = neighbours[start].to_vec();
            let mut clique = vec![start as u32];
            while let Some(&next) =
                candidates.iter().min_by(|&&a, &&b| self.values[a as usize].total_cmp(&self.values[b as usize]))
            {
                clique.push(next);
                neighbours[next as usize].iter().for_each(|&other| marks[other as usize] = next);
                candidates.retain(|&other| marks[other as usize] == next);
                self.spend(neighbours[next as usize].len())?;
            }
            if clique.len() > 2 && self.is_new(&clique, 1 << 32) {
                let right_side = clique.len() as i64 - 1;
                self.offer(
                    Event::CliqueCut,
                    Inequality { entries: clique.into_iter().map(|column| (column, 1)).collect(), right_side },
                );
            }
        }
        Ok(())
    }

    /// The rows that are nearly tight, and for each its fractional columns with odd entries.
    fn parities(&self) -> (Vec<Parity>, Lists<u32>) {
        let (mut rows, mut odd_columns) = (Vec::new(), Lists::default());
        for (row, entries) in self.node.rows.iter().enumerate() {
            let slack = self.values[self.node.len() + row].max(0.0);
            if slack >= MAX_LOSS {
                continue;
            }
            let odd = || entries.iter().filter(|entry| entry.1 % 2 != 0).map(|entry| entry.0);
            let ones = odd().filter(|&column| self.values[column as usize] > 0.5 + INTEGRAL).count();
            if odd_columns.push(odd().filter(|&column| self.loss(column as usize) > INTEGRAL)).is_empty()
                && slack < INTEGRAL
            {
                odd_columns.truncate(rows.len());
                continue;
            }
            rows.push(Parity { row: row as u32, is_odd: (self.node.right_side[row] + ones as i64) % 2 != 0, slack });
        }
        (rows, odd_columns)
    }

    /// Halves the sum of some rows and rounds it up (a {0, 1/2}-cut of Chvátal and Gomory).
    fn halve(&mut self, event: Event, rows: &[u32]) -> Result<(), Stopped> {
        if !self.is_new(rows, 1) {
            return Ok(());
        }
        let mut right_side: i64 = rows.iter().map(|&row| self.node.right_side[row as usize]).sum();
        let entries =
            || rows.iter().flat_map(|&row| &self.node.rows[row as usize]).filter(|entry| self.node.is_open(entry.0));
        entries().for_each(|&(column, a)| self.sum[column as usize] = self.sum[column as usize].saturating_add(a));
        let mut cut = Vec::new();
        let mut work = 20;
        for &(column, _) in entries() {
            let mut a = i64::from(std::mem::take(&mut self.sum[column as usize]));
            // An odd entry is evened out by adding `x >= 0` or `-x >= -1`, whichever is nearer to tight.
            if a % 2 != 0 && self.values[column as usize] > 0.5 + INTEGRAL {
                (a, right_side) = (a - 1, right_side - 1);
            }
            let halved = (a + 1).div_euclid(2);
            cut.extend((halved != 0).then_some((column, halved as i32)));
            work += 3;
        }
        let right_side = (right_side + 1).div_euclid(2);
        if cut.iter().all(|entry| entry.1.abs() <= MAX_ENTRY) && rows.len() < 1 << 20 {
            if cut.iter().all(|entry| entry.1 > 0) && right_side > 0 {
                cut.iter_mut().for_each(|entry| entry.1 = i64::from(entry.1).min(right_side) as i32);
            }
            self.offer(event, Inequality { entries: cut, right_side });
        }
        self.spend(work)
    }

    /// Takes each row as an edge between its two costliest odd columns, and looks for light cycles of odd parity.
    fn odd_cycles(&mut self, rows: &[Parity], odd_columns: &Lists<u32>) -> Result<(), Stopped> {
        /// Each edge costs this much more, so that of equally violated cycles the shortest is found.
        const HOP: f64 = 0.004;
        const SCALE: f64 = 1e6;
        let ground = self.node.len() as u32;
        let mut edges: Vec<(u32, (u32, u32, u32))> = Vec::new();
        for (parity, columns) in rows.iter().zip(odd_columns.iter()) {
            let mut ends = [(0.0, ground); 2];
            let mut loss = parity.slack + HOP;
            for &column in columns {
                let mut end = (self.loss(column as usize), column);
                ends.iter_mut().for_each(|kept| {
                    if end.0 > kept.0 {
                        std::mem::swap(kept, &mut end)
                    }
                });
                loss += end.0;
            }
            if loss < MAX_LOSS {
                for (from, to) in [(ends[0].1, ends[1].1), (ends[1].1, ends[0].1)] {
                    edges.push((from, (2 * to + u32::from(parity.is_odd), (loss * SCALE) as u32, parity.row)));
                }
            }
        }
        for column in (0..ground).filter(|&column| self.loss(column as usize) > INTEGRAL) {
            let loss = ((self.loss(column as usize) + HOP) * SCALE) as u32;
            edges.extend([(column, (2 * ground, loss, NONE)), (ground, (2 * column, loss, NONE))]);
        }
        let edges = Lists::grouped(ground as usize + 1, edges.into_iter());
        // A state is twice a column plus the parity of the walk to it.
        let (mut distance, mut reached_by) = (vec![u32::MAX; 2 * edges.len()], vec![(NONE, NONE); 2 * edges.len()]);
        let (mut queue, mut reached, mut cycle) = (BinaryHeap::new(), Vec::new(), Vec::new());
        for start in (0..edges.len()).filter(|&start| edges[start].len() > 2) {
            let (mut shortest, mut middle) = ((MAX_LOSS * SCALE) as u32, NONE);
            distance[2 * start] = 0;
            reached.push(2 * start as u32);
            queue.push(Reverse((0, 2 * start as u32)));
            let mut work = 0;
            // A column reached with both parities closes an odd walk, so the search need only go half way round.
            while let Some(Reverse((so_far, state))) = queue.pop().filter(|next| 2 * next.0.0 < shortest && work < 4000)
            {
                if so_far > distance[state as usize] || state / 2 == ground && start != ground as usize {
                    continue;
                }
                work += 10 + edges[state as usize / 2].len();
                for &(to, length, row) in &edges[state as usize / 2] {
                    let (next, further) = (to ^ (state & 1), so_far + length);
                    if further < distance[next as usize].min(shortest) {
                        (distance[next as usize], reached_by[next as usize]) = (further, (state, row));
                        reached.push(next);
                        queue.push(Reverse((further, next)));
                        if further.saturating_add(distance[next as usize ^ 1]) < shortest {
                            (shortest, middle) = (further + distance[next as usize ^ 1], next);
                        }
                    }
                }
            }
            if middle != NONE {
                cycle.clear();
                for mut state in [middle, middle ^ 1] {
                    while state != 2 * start as u32 {
                        let (before, row) = reached_by[state as usize];
                        cycle.extend((row != NONE).then_some(row));
                        state = before;
                    }
                }
                cycle.sort_unstable();
                let once: Vec<u32> =
                    cycle.chunk_by(|a, b| a == b).filter(|same| same.len() % 2 == 1).map(|same| same[0]).collect();
                self.halve(Event::CycleCut, &once)?;
            }
            queue.clear();
            reached.drain(..).for_each(|state| distance[state as usize] = u32::MAX);
            self.spend(2 * work)?;
        }
        Ok(())
    }

    /// Gaussian elimination modulo 2, tightest rows and costliest columns first. It finds sums of rows in which nearly
    /// all fractional columns cancel, however many each row has.
    fn eliminate(
        &mut self,
        rows: &[Parity],
        odd_columns: &Lists<u32>,
        rng: &mut Xoshiro256PlusPlus,
    ) -> Result<(), Stopped> {
        /// Longer sums make cuts too dense to be of use.
        const MAX_TERMS: usize = 96;
        // A sum is a sorted list of terms: the ranks of its odd columns, then its rows, numbered after them.
        let mut ranked: Vec<(f64, u32)> = (0..self.node.len())
            .filter(|&column| self.loss(column) > INTEGRAL)
            .map(|column| (self.loss(column) + 0.05 * rng.random::<f64>(), column as u32))
            .collect();
        ranked.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        let mut rank = vec![NONE; self.node.len()];
        (0u32..).zip(&ranked).for_each(|(place, &(_, column))| rank[column as usize] = place);
        let losses: Vec<f64> = ranked
            .iter()
            .map(|&(_, column)| self.loss(column as usize))
            .chain(rows.iter().map(|row| row.slack))
            .collect();
        let mut order: Vec<(f64, usize)> = (rows.iter().enumerate())
            .map(|(index, row)| {
                (row.slack + 1e-4 * (self.node.rows[row.row as usize].len() as f64 + 4.0 * rng.random::<f64>()), index)
            })
            .collect();
        order.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));

        let mut pivots: Vec<Option<(Vec<u32>, bool)>> = vec![None; ranked.len()];
        let mut next = Vec::new();
        for (_, index) in order {
            let mut terms: Vec<u32> = odd_columns[index].iter().map(|&column| rank[column as usize]).collect();
            terms.sort_unstable();
            terms.push((ranked.len() + index) as u32);
            let mut is_odd = rows[index].is_odd;
            let mut best: (f64, Vec<u32>) = (MAX_LOSS, Vec::new());
            while terms.len() <= MAX_TERMS {
                self.spend(10 + 3 * terms.len())?;
                let loss =
                    if is_odd { terms.iter().map(|&term| losses[term as usize] + 0.002).sum() } else { f64::MAX };
                if loss < best.0 {
                    let sources = terms.iter().filter_map(|&term| (term as usize).checked_sub(ranked.len()));
                    best = (loss, sources.map(|index| rows[index].row).collect());
                }
                match pivots.get_mut(terms[0] as usize) {
                    None => break,
                    Some(free @ None) => {
                        *free = Some((terms, is_odd));
                        break;
                    }
                    Some(Some((pivot, pivot_is_odd))) => {
                        symmetric_difference(&terms, pivot, &mut next);
                        std::mem::swap(&mut terms, &mut next);
                        is_odd ^= *pivot_is_odd;
                    }
                }
            }
            if !best.1.is_empty() {
                self.halve(Event::ParityCut, &best.1)?;
            }
        }
        Ok(())
    }
}

fn symmetric_difference(a: &[u32], b: &[u32], result: &mut Vec<u32>) {
    result.clear();
    result.resize(a.len() + b.len(), 0);
    let (mut i, mut j, mut count) = (0, 0, 0);
    while i < a.len() && j < b.len() {
        let (x, y) = (a[i], b[j]);
        result[count] = x.min(y);
        (i, j, count) = (i + usize::from(x <= y), j + usize::from(y <= x), count + usize::from(x != y));
    }
    result.truncate(count);
    result.extend(a[i..].iter().chain(&b[j..]));
}
