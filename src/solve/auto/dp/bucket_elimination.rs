//! Bucket elimination: a dynamic program for covering problems of low width.
//!
//! Invariant: the table of a step holds, for each choice of its scope, the least cost of its column and of all that
//! was eliminated into it. [`EliminationOrder`] defines scopes and bags.
//!
//! Dechter, "Bucket elimination: a unifying framework for reasoning", Artificial Intelligence 113 (1999).

use super::bits::{PACKED, SMALL_BITS, extract};
use super::elimination_order::EliminationOrder;
use crate::instance::INFINITE;
use crate::solve::auto::model::ColumnId;
use crate::solve::budget::{Budget, Pacer, Reservation, Stopped};
use crate::solve::stats::Method;

/// A large bag is filled in blocks of this many bits, which stay in the cache.
const BLOCK_BITS: usize = 9;

/// Fills the tables for these costs of the columns. `None` if they do not fit the memory limit.
pub fn eliminate<'a>(
    budget: &'a Budget<'a>,
    order: &'a EliminationOrder,
    costs: &[u64],
) -> Result<Option<Tables<'a>>, Stopped> {
    let Some(memory) = budget.try_reserve(8 * order.entries() as u64) else { return Ok(None) };
    let _span = budget.stats.call(Method::BucketElimination);
    let costs = order.column.iter().map(|&column| costs[column as usize]).collect();
    let mut tables = Tables { order, costs, values: Vec::with_capacity(order.entries()), _memory: memory };
    let (mut pacer, mut scratch) = (budget.pacer(), Scratch::default());
    for step in 0..order.column.len() {
        let bag_bits = order.scopes[step].len() + 1;
        if bag_bits <= SMALL_BITS {
            tables.fill_small(step, bag_bits);
            pacer.spend(64)?;
        } else {
            tables.fill_in_blocks(step, bag_bits, &mut scratch, &mut pacer)?;
        }
        debug_assert_eq!(tables.values.len(), order.starts[step + 1]);
    }
    Ok(Some(tables))
}

pub struct Tables<'a> {
    pub order: &'a EliminationOrder,
    /// By step: the cost of its column.
    pub costs: Vec<u64>,
    values: Vec<u64>,
    _memory: Reservation<'a>,
}

#[derive(Default)]
struct Scratch {
    /// By choice within a block: the sum of the inputs.
    sums: Vec<u64>,
    /// By input, then by choice within a block: the low part of its index into that input.
    low_index: Vec<u16>,
}

impl Tables<'_> {
    /// Most bags are this small, and not worth an index.
    #[inline]
    fn fill_small(&mut self, step: usize, bag_bits: usize) {
        let mut sums = [0u64; 1 << SMALL_BITS];
        let sums = &mut sums[..1 << bag_bits];
        for input in &self.order.inputs[step] {
            let table = &self.values[self.order.starts[input.step as usize]..];
            for (sum, &index) in sums.iter_mut().zip(&PACKED[input.bits as usize]) {
                *sum = sum.saturating_add(table[index as usize]);
            }
        }
        for &row in &self.order.rows[step] {
            for (bag, sum) in (0u32..).zip(&mut *sums) {
                *sum |= if bag & row == 0 { INFINITE } else { 0 };
            }
        }
        self.push_cheaper_sides(step, sums);
    }

    fn fill_in_blocks(
        &mut self,
        step: usize,
        bag_bits: usize,
        scratch: &mut Scratch,
        pacer: &mut Pacer<'_>,
    ) -> Result<(), Stopped> {
        let (order, Scratch { sums, low_index }) = (self.order, scratch);
        let block_bits = bag_bits.min(BLOCK_BITS);
        let (size, inputs) = (1usize << block_bits, &order.inputs[step]);
        low_index.clear();
        for input in inputs {
            push_low_index(low_index, input.bits, block_bits);
        }
        for high in (0..1u32 << bag_bits).step_by(size) {
            pacer.spend(size * (1 + inputs.len()))?;
            sums.clear();
            sums.resize(size, 0);
            for (input, low_index) in inputs.iter().zip(low_index.chunks_exact(size)) {
                let table = &self.values[order.starts[input.step as usize] + extract(high, input.bits)..];
                for (sum, &index) in sums.iter_mut().zip(low_index) {
                    *sum = sum.saturating_add(table[index as usize]);
                }
            }
            for &row in order.rows[step].iter().filter(|&&row| row & high == 0) {
                forbid_subsets(sums, !row as usize & (size - 1));
            }
            self.push_cheaper_sides(step, sums);
        }
        Ok(())
    }

    /// For each choice of the scope, keeps the cheaper of leaving the step's column and taking it.
    #[inline]
    fn push_cheaper_sides(&mut self, step: usize, sums: &[u64]) {
        let cost = self.costs[step];
        self.values.extend(sums.as_chunks().0.iter().map(|[left, taken]| *left.min(&taken.saturating_add(cost))));
    }

    /// The least cost of a step and all before it, given the choice of its scope.
    pub fn least(&self, step: usize, scope_choice: usize) -> u64 {
        self.values[self.order.starts[step] + scope_choice]
    }

    /// The same, given the choice of its whole bag.
    pub fn cost(&self, step: usize, bag: u32) -> u64 {
        if self.order.rows[step].iter().any(|&row| row & bag == 0) {
            return INFINITE;
        }
        let mut cost = if bag & 1 == 1 { self.costs[step] } else { 0 };
        for input in &self.order.inputs[step] {
            cost = cost.saturating_add(self.least(input.step as usize, extract(bag, input.bits)));
        }
        cost
    }

    /// From the last step to the first, takes each column unless leaving it costs the least.
    pub fn best_cut(&self) -> Vec<ColumnId> {
        let mut is_taken = vec![false; self.order.column.len()];
        for step in (0..is_taken.len()).rev() {
            let choice =
                self.order.scopes[step].iter().rfold(0, |bits, &later| 2 * bits + u32::from(is_taken[later as usize]));
            is_taken[step] = self.cost(step, 2 * choice) != self.least(step, choice as usize);
        }
        (0..is_taken.len()).filter(|&step| is_taken[step]).map(|step| ColumnId(self.order.column[step])).collect()
    }
}

/// Appends `extract(choice, bits)` for every choice of `block_bits` bits, by doubling the list for each bit.
fn push_low_index(low_index: &mut Vec<u16>, bits: u32, block_bits: usize) {
    let start = low_index.len();
    low_index.push(0);
    for bit in 0..block_bits {
        let stride = if bits >> bit & 1 == 1 { 1 << (bits & ((1 << bit) - 1)).count_ones() } else { 0 };
        low_index.extend_from_within(start..);
        for index in &mut low_index[start + (1 << bit)..] {
            *index += stride;
        }
    }
}

/// Rules out every choice that takes nothing outside `allowed`, since it leaves a row unmet.
fn forbid_subsets(sums: &mut [u64], allowed: usize) {
    let mut choice = allowed;
    while choice != 0 {
        sums[choice] = INFINITE;
        choice = (choice - 1) & allowed;
    }
    sums[0] = INFINITE;
}
