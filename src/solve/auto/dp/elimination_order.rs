//! An order in which to eliminate the columns of a covering problem: fewest neighbours first.
//!
//! Two columns are neighbours if they share a row, or were both neighbours of an eliminated one. The neighbours that a
//! column has when it is eliminated are its *scope*, and the largest scope is the *width*. This is the minimum-degree
//! heuristic for tree decompositions: see Bodlaender and Koster, "Treewidth computations I. Upper bounds" (2010).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::instance::NONE;
use crate::solve::auto::model::Cover;
use crate::solve::budget::{Budget, Pacer, Stopped};
use crate::solve::collections::Lists;
use crate::solve::stats::Method;

/// Tables are indexed by 32-bit sets, and none larger than this is worth its time.
const MAX_WIDTH: usize = 24;

/// It depends on the rows alone, so it serves for any weights.
///
/// Step `s` enumerates a *bag*: bit 0 is its own column, and bit `i + 1` is the column of step `scopes[s][i]`.
pub struct EliminationOrder {
    /// By step.
    pub column: Vec<u32>,
    /// By step, sorted. The first is the step that consumes its table.
    pub scopes: Lists<u32>,
    /// By step: the tables that it consumes.
    pub inputs: Lists<Input>,
    /// By step: the rows that start with its column, as bits of the bag.
    pub rows: Lists<u32>,
    /// By step, and one more: where its table starts.
    pub starts: Vec<usize>,
}

/// The table of an earlier step, and the bits of the bag that index it.
#[derive(Clone, Copy, Default)]
pub struct Input {
    pub step: u32,
    pub bits: u32,
}

impl EliminationOrder {
    /// `None` if the tables would have more than `max_entries` entries.
    pub fn new(budget: &Budget<'_>, cover: &Cover, max_entries: usize) -> Result<Option<Self>, Stopped> {
        let _span = budget.stats.call(Method::EliminationOrder);
        let Some(Sequence { column, neighbours }) = minimum_degree(budget, cover, max_entries)? else {
            return Ok(None);
        };
        let mut step_of = vec![0; column.len()];
        for (step, &column) in (0u32..).zip(&column) {
            step_of[column as usize] = step;
        }
        let (mut scopes, mut starts) = (Lists::default(), vec![0]);
        for neighbours in neighbours.iter() {
            scopes.push(neighbours.iter().map(|&other| step_of[other as usize])).sort_unstable();
            starts.push(starts[starts.len() - 1] + (1 << neighbours.len()));
        }
        let mut inputs = Vec::with_capacity(column.len());
        for (step, scope) in (0u32..).zip(scopes.iter()) {
            if let Some(&consumer) = scope.first() {
                let bits = bits_in_bag(&scopes[consumer as usize], scope.iter().copied());
                inputs.push((consumer, Input { step, bits }));
            }
        }
        let mut rows = Vec::with_capacity(cover.rows.len());
        for row in cover.rows.iter() {
            let steps = row.iter().map(|&column| step_of[column as usize]);
            let first = steps.clone().min().unwrap_or(0);
            rows.push((first, bits_in_bag(&scopes[first as usize], steps)));
        }
        let inputs = Lists::grouped(column.len(), inputs.into_iter());
        let rows = Lists::grouped(column.len(), rows.into_iter());
        Ok(Some(Self { column, scopes, inputs, rows, starts }))
    }

    /// The entries of all tables.
    pub fn entries(&self) -> usize {
        self.starts[self.column.len()]
    }
}

/// A member that is not in the scope is the bag's own column.
fn bits_in_bag(scope: &[u32], members: impl Iterator<Item = u32>) -> u32 {
    members.fold(0, |bits, member| bits | scope.iter().position(|&step| step == member).map_or(1, |at| 2 << at))
}

/// By step: its column, and the neighbours that it has then.
struct Sequence {
    column: Vec<u32>,
    neighbours: Lists<u32>,
}

fn minimum_degree(budget: &Budget<'_>, cover: &Cover, max_entries: usize) -> Result<Option<Sequence>, Stopped> {
    let max_entries = max_entries.min(2 << MAX_WIDTH);
    let max_width = MAX_WIDTH.min(max_entries.max(1).ilog2() as usize);
    if cover.rows.iter().any(|row| row.len() > max_width + 1) {
        return Ok(None);
    }
    let mut pacer = budget.pacer();
    let mut adjacent = neighbours(cover, &cover.columns(budget)?, &mut pacer)?;
    // A graph of this mean degree has a subgraph in which every degree is too high.
    if adjacent.iter().map(Vec::len).sum::<usize>() > 2 * max_width * cover.len() {
        return Ok(None);
    }
    let key = |degree: usize, column: u32| Reverse((degree as u64) << 32 | u64::from(column));
    let mut queue: BinaryHeap<_> = adjacent.iter().zip(0u32..).map(|(list, column)| key(list.len(), column)).collect();
    let mut sequence = Sequence { column: Vec::with_capacity(cover.len()), neighbours: Lists::default() };
    let mut entries = 0usize;
    // By column: its bit in the scope at hand, or 0.
    let mut bit = vec![0u32; cover.len()];
    let mut is_done = vec![false; cover.len()];
    while let Some(Reverse(packed)) = queue.pop() {
        let (degree, column) = ((packed >> 32) as usize, packed as u32);
        if is_done[column as usize] || degree != adjacent[column as usize].len() {
            continue;
        }
        entries += 1 << degree.min(MAX_WIDTH);
        if degree > max_width || entries > max_entries {
            return Ok(None);
        }
        is_done[column as usize] = true;
        sequence.column.push(column);
        let scope: &[u32] = sequence.neighbours.push(std::mem::take(&mut adjacent[column as usize]));
        for (place, &other) in scope.iter().enumerate() {
            bit[other as usize] = 1 << place;
        }
        // The scope becomes a clique.
        for &other in scope {
            let list = &mut adjacent[other as usize];
            pacer.spend(list.len())?;
            let before = list.len();
            let present = list.iter().fold(bit[other as usize], |bits, &third| bits | bit[third as usize]);
            list.swap_remove(list.iter().position(|&third| third == column).unwrap_or(0));
            list.extend(scope.iter().filter(|&&third| bit[third as usize] & present == 0));
            if list.len() != before {
                queue.push(key(list.len(), other));
            }
        }
        for &other in scope {
            bit[other as usize] = 0;
        }
    }
    Ok(Some(sequence))
}

/// By column: the columns that share a row with it.
fn neighbours(cover: &Cover, columns: &Lists<u32>, pacer: &mut Pacer<'_>) -> Result<Vec<Vec<u32>>, Stopped> {
    // `seen[other] == column` while `other` is known to be a neighbour of `column`.
    let mut seen = vec![NONE; cover.len()];
    let mut adjacent = Vec::with_capacity(cover.len());
    for (rows, column) in columns.iter().zip(0u32..) {
        pacer.spend(8 * rows.len())?;
        seen[column as usize] = column;
        let mut neighbours = Vec::with_capacity(16);
        for &row in rows {
            for &other in &cover.rows[row as usize] {
                if seen[other as usize] != column {
                    seen[other as usize] = column;
                    neighbours.push(other);
                }
            }
        }
        adjacent.push(neighbours);
    }
    Ok(adjacent)
}
