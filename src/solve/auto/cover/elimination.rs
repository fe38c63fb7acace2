//! A dynamic program for problems of low width: eliminate one column at a time, fewest neighbours first.
//!
//! Two columns are neighbours if they share a row, or were both neighbours of an eliminated one. The table of an
//! eliminated column holds, for each choice of its neighbours (its *scope*), the least cost of it and of all that was
//! eliminated into it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Cover;
use crate::instance::{INFINITE, NONE};
use crate::solve::budget::{Reservation, Stopped};
use crate::solve::collections::Lists;
use crate::solve::run::Run;

/// Tables are indexed by 32-bit sets, and none larger than this is worth its time.
const MAX_WIDTH: usize = 24;

/// An order of elimination. It depends on the rows alone, so it serves for any weights.
///
/// Step `s` enumerates a *bag*: bit 0 is its own column, and bit `i + 1` is the column of step `scopes[s][i]`.
pub struct Plan {
    pub column: Vec<u32>,
    /// By step, sorted. The first is the step that consumes its table.
    pub scopes: Lists<u32>,
    /// By step: the earlier steps whose tables it consumes, each with the bits of the bag that index that table.
    pub inputs: Lists<(u32, u32)>,
    /// By step: the rows that start with its column, as bits of the bag.
    pub rows: Lists<u32>,
    /// By step: where its table starts.
    offsets: Vec<usize>,
}

impl Plan {
    /// `None` if the tables would have more than `max_entries` entries.
    pub fn new(run: &Run<'_>, cover: &Cover, max_entries: usize) -> Result<Option<Self>, Stopped> {
        let Some((column, neighbours)) = order(run, cover, max_entries)? else { return Ok(None) };
        let mut step_of = vec![0; column.len()];
        (0u32..).zip(&column).for_each(|(step, &column)| step_of[column as usize] = step);
        let (mut scopes, mut offsets) = (Lists::default(), vec![0]);
        for neighbours in neighbours.iter() {
            scopes.push(neighbours.iter().map(|&other| step_of[other as usize])).sort_unstable();
            offsets.push(offsets[offsets.len() - 1] + (1 << neighbours.len()));
        }
        let bits = |step: u32, members: &mut dyn Iterator<Item = u32>| {
            let scope: &[u32] = &scopes[step as usize];
            members.fold(0, |bits, member| bits | scope.iter().position(|&s| s == member).map_or(1, |at| 2 << at))
        };
        let inputs: Vec<_> = (scopes.iter().zip(0u32..))
            .filter_map(|(scope, step)| {
                scope.first().map(|&next| (next, (step, bits(next, &mut scope.iter().copied()))))
            })
            .collect();
        let rows: Vec<_> = (cover.rows.iter().map(|row| row.iter().map(|&column| step_of[column as usize])))
            .map(|mut steps| steps.clone().min().map_or((0, 0), |first| (first, bits(first, &mut steps))))
            .collect();
        let (inputs, rows) =
            (Lists::grouped(column.len(), inputs.into_iter()), Lists::grouped(column.len(), rows.into_iter()));
        Ok(Some(Self { column, scopes, inputs, rows, offsets }))
    }

    pub fn entries(&self) -> usize {
        self.offsets[self.column.len()]
    }

    /// `None` if the tables do not fit the memory limit.
    pub fn tabulate<'a>(&'a self, run: &'a Run<'a>, costs: &'a [u64]) -> Result<Option<Tables<'a>>, Stopped> {
        /// The bag is filled in blocks of this many bits, which stay in the cache.
        const BLOCK_BITS: usize = 9;
        let Some(memory) = run.budget.try_reserve(8 * self.entries() as u64) else { return Ok(None) };
        let mut values: Vec<u64> = Vec::with_capacity(self.entries());
        let mut pacer = run.budget.pacer();
        let (mut block, mut low_index, mut spoiled) = (Vec::new(), Vec::<u16>::new(), Vec::new());
        for (step, &column) in self.column.iter().enumerate() {
            let bag_bits = self.scopes[step].len() + 1;
            if bag_bits <= SMALL_BITS {
                // Most bags are this small, and not worth an index.
                let mut sums = [0u64; 1 << SMALL_BITS];
                let sums = &mut sums[..1 << bag_bits];
                for &(input, bits) in &self.inputs[step] {
                    let table = &values[self.offsets[input as usize]..];
                    sums.iter_mut()
                        .zip(&PACKED[bits as usize])
                        .for_each(|(sum, &index)| *sum = sum.saturating_add(table[index as usize]));
                }
                for &row in &self.rows[step] {
                    (0u32..).zip(&mut *sums).for_each(|(bag, sum)| *sum |= if bag & row == 0 { INFINITE } else { 0 });
                }
                values.extend(cheaper_sides(sums, costs[column as usize]));
                pacer.spend(64)?;
                continue;
            }
            let block_bits = bag_bits.min(BLOCK_BITS);
            let (size, inputs) = (1usize << block_bits, &self.inputs[step]);
            low_index.clear();
            for &(_, bits) in inputs {
                let start = low_index.len();
                low_index.push(0);
                for bit in 0..block_bits {
                    let stride = if bits >> bit & 1 == 1 { 1 << (bits & ((1 << bit) - 1)).count_ones() } else { 0 };
                    low_index.extend_from_within(start..);
                    low_index[start + (1 << bit)..].iter_mut().for_each(|index| *index += stride);
                }
            }
            for high in (0..1u32 << bag_bits).step_by(size) {
                pacer.spend(size * (1 + inputs.len()))?;
                block.clear();
                block.resize(size, 0u64);
                for (&(input, bits), low_index) in inputs.iter().zip(low_index.chunks_exact(size)) {
                    let table = &values[self.offsets[input as usize] + extract(high, bits)..];
                    for (sum, &index) in block.iter_mut().zip(low_index) {
                        *sum = sum.saturating_add(table[index as usize]);
                    }
                }
                // Every row of the step holds its column, so rows only rule out leaving it.
                spoiled.clear();
                spoiled.extend(
                    self.rows[step].iter().filter(|&&row| row & high == 0).map(|&row| !row as usize & (size - 1)),
                );
                for &free in &spoiled {
                    let mut choice = free;
                    while choice != 0 {
                        block[choice] = INFINITE;
                        choice = (choice - 1) & free;
                    }
                    block[0] = INFINITE;
                }
                values.extend(cheaper_sides(&block, costs[column as usize]));
            }
        }
        Ok(Some(Tables { plan: self, costs, values, _memory: memory }))
    }
}

pub struct Tables<'a> {
    pub plan: &'a Plan,
    costs: &'a [u64],
    values: Vec<u64>,
    _memory: Reservation<'a>,
}

impl Tables<'_> {
    /// The least cost of a step and all before it, given the choice of its scope.
    pub fn least(&self, step: usize, scope_choice: usize) -> u64 {
        self.values[self.plan.offsets[step] + scope_choice]
    }

    /// The same, given the choice of its whole bag.
    pub fn cost(&self, step: usize, bag: u32) -> u64 {
        if self.plan.rows[step].iter().any(|&row| row & bag == 0) {
            return INFINITE;
        }
        let own = if bag & 1 == 1 { self.costs[self.plan.column[step] as usize] } else { 0 };
        let inputs = self.plan.inputs[step].iter();
        inputs.fold(own, |sum, &(input, bits)| sum.saturating_add(self.least(input as usize, extract(bag, bits))))
    }

    pub fn best_cut(&self) -> Vec<u32> {
        let mut is_taken = vec![false; self.plan.column.len()];
        for step in (0..is_taken.len()).rev() {
            let choice =
                self.plan.scopes[step].iter().rfold(0, |bits, &later| 2 * bits + u32::from(is_taken[later as usize]));
            is_taken[step] = self.cost(step, 2 * choice) != self.least(step, choice as usize);
        }
        self.plan.column.iter().zip(is_taken).filter(|&(_, is_taken)| is_taken).map(|(&column, _)| column).collect()
    }
}

/// For each choice of a scope, the cheaper of leaving the step's column and of taking it at `cost`.
fn cheaper_sides(sums: &[u64], cost: u64) -> impl Iterator<Item = u64> {
    sums.as_chunks().0.iter().map(move |[left, taken]| *left.min(&taken.saturating_add(cost)))
}

const SMALL_BITS: usize = 5;

/// `PACKED[places][word]` is [`extract`] for small numbers.
static PACKED: [[u8; 1 << SMALL_BITS]; 1 << SMALL_BITS] = {
    let mut table = [[0; 1 << SMALL_BITS]; 1 << SMALL_BITS];
    let mut entry = 1 << SMALL_BITS;
    while entry < 1 << (2 * SMALL_BITS) {
        let (places, word) = (entry >> SMALL_BITS, entry % (1 << SMALL_BITS));
        let rest = table[places / 2][word / 2];
        table[places][word] = if places % 2 == 1 { 2 * rest + (word % 2) as u8 } else { rest };
        entry += 1;
    }
    table
};

/// The bits of `word` at the places in `places`, packed together.
pub fn extract(mut word: u32, mut places: u32) -> usize {
    let (mut packed, mut filled) = (0, 0);
    while word & places != 0 {
        let row = &PACKED[places as usize % (1 << SMALL_BITS)];
        packed |= usize::from(row[word as usize % (1 << SMALL_BITS)]) << filled;
        filled += row[(1 << SMALL_BITS) - 1].trailing_ones();
        (word, places) = (word >> SMALL_BITS, places >> SMALL_BITS);
    }
    packed
}

/// The columns in order of elimination, and the neighbours that each has then.
type Order = (Vec<u32>, Lists<u32>);

fn order(run: &Run<'_>, cover: &Cover, max_entries: usize) -> Result<Option<Order>, Stopped> {
    let max_entries = max_entries.min(2 << MAX_WIDTH);
    let max_width = MAX_WIDTH.min(max_entries.max(1).ilog2() as usize);
    if cover.rows.iter().any(|row| row.len() > max_width + 1) {
        return Ok(None);
    }
    let mut pacer = run.budget.pacer();
    // `seen[other] == column` while `other` is known to be a neighbour of `column`.
    let mut seen = vec![NONE; cover.len()];
    let mut adjacent: Vec<Vec<u32>> = Vec::with_capacity(cover.len());
    for (rows, column) in cover.columns(run)?.iter().zip(0u32..) {
        pacer.spend(8 * rows.len())?;
        seen[column as usize] = column;
        let mut neighbours = Vec::with_capacity(16);
        let others = rows.iter().flat_map(|&row| &cover.rows[row as usize]);
        neighbours.extend(others.filter(|&&other| std::mem::replace(&mut seen[other as usize], column) != column));
        adjacent.push(neighbours);
    }
    // Such a graph has a part in which every degree is too high.
    if adjacent.iter().map(Vec::len).sum::<usize>() > 2 * max_width * cover.len() {
        return Ok(None);
    }
    let key = |degree: usize, column: u32| Reverse((degree as u64) << 32 | u64::from(column));
    let mut queue: BinaryHeap<_> = adjacent.iter().zip(0u32..).map(|(list, column)| key(list.len(), column)).collect();
    let (mut order, mut scopes, mut entries) = (Vec::with_capacity(cover.len()), Lists::default(), 0usize);
    let (mut place, mut is_done) = (vec![0u32; cover.len()], vec![false; cover.len()]);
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
        order.push(column);
        let scope = scopes.push(std::mem::take(&mut adjacent[column as usize]));
        scope.iter().enumerate().for_each(|(bit, &other)| place[other as usize] = 1 << bit);
        for &other in scope.iter() {
            let list = &mut adjacent[other as usize];
            pacer.spend(list.len())?;
            let before = list.len();
            let present = list.iter().fold(place[other as usize], |bits, &third| bits | place[third as usize]);
            list.swap_remove(list.iter().position(|&third| third == column).unwrap_or(0));
            list.extend(scope.iter().filter(|&&third| place[third as usize] & present == 0));
            if list.len() != before {
                queue.push(key(list.len(), other));
            }
        }
        scope.iter().for_each(|&other| place[other as usize] = 0);
    }
    Ok(Some((order, scopes)))
}
