//! The front of a problem of low width, from its elimination tables.
//!
//! The tables give the least cost of every partial choice, so a pass from the last step to the first finds the few
//! choices that some cut within the slack makes. A pass back builds fronts for those alone.

use super::bits::extract;
use super::bucket_elimination::Tables;
use crate::instance::INFINITE;
use crate::solve::auto::model::{ColumnId, Entry, Multiplier, Traces, trim};
use crate::solve::budget::{Budget, Pacer, Reservation, Stopped};
use crate::solve::stats::{Count, Method};

/// A choice of a scope or a bag, and the least that a whole cut which makes it costs above the cheapest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Reached {
    choice: u32,
    excess: u64,
}

/// The tables must hold the costs under `multiplier`. Returns the cuts of the front.
pub fn front_of_tables(
    budget: &Budget<'_>,
    tables: &Tables<'_>,
    multiplier: Multiplier,
) -> Result<Vec<Vec<ColumnId>>, Stopped> {
    let _span = budget.stats.resume(Method::BucketElimination);
    budget.stats.add(Count::EliminationFronts, 1);
    let order = tables.order;
    let mut builder = FrontBuilder {
        tables,
        multiplier,
        reached: Vec::new(),
        fronts: Vec::with_capacity(order.column.len()),
        traces: Traces::default(),
        pacer: budget.pacer(),
    };
    let _memory = builder.reach_choices(budget)?;
    let mut whole = vec![Entry::default()];
    for step in 0..order.column.len() {
        let _memory = budget.reserve(builder.traces.bytes())?;
        builder.build_fronts(step)?;
        if order.scopes[step].is_empty() {
            whole = builder.traces.combine(&whole, &builder.fronts[step][0], multiplier, &mut builder.pacer)?;
        }
    }
    Ok(whole.iter().map(|entry| builder.traces.items(entry.trace).into_iter().map(ColumnId).collect()).collect())
}

type Front = Vec<Entry>;

struct FrontBuilder<'a> {
    tables: &'a Tables<'a>,
    multiplier: Multiplier,
    /// By step: the choices of its scope that are within the slack, sorted.
    reached: Vec<Vec<Reached>>,
    /// By step, until its consumer is done: a front for each of those choices.
    fronts: Vec<Vec<Front>>,
    traces: Traces,
    pacer: Pacer<'a>,
}

impl FrontBuilder<'_> {
    /// The pass from the last step to the first.
    fn reach_choices<'b>(&mut self, budget: &'b Budget<'_>) -> Result<Vec<Reservation<'b>>, Stopped> {
        let order = self.tables.order;
        for scope in order.scopes.iter() {
            self.reached.push(if scope.is_empty() { vec![Reached { choice: 0, excess: 0 }] } else { Vec::new() });
        }
        let mut memory = Vec::new();
        for step in (0..order.column.len()).rev() {
            let mut own = std::mem::take(&mut self.reached[step]);
            own.sort_unstable();
            own.dedup_by_key(|reached| reached.choice);
            memory.push(budget.reserve(96 * own.len() as u64)?);
            for &scope in &own {
                for bag in self.bags(step, scope).into_iter().flatten() {
                    self.pacer.spend(64)?;
                    for input in &order.inputs[step] {
                        let choice = extract(bag.choice, input.bits) as u32;
                        self.reached[input.step as usize].push(Reached { choice, excess: bag.excess });
                    }
                }
            }
            self.reached[step] = own;
        }
        Ok(memory)
    }

    /// A choice of the scope with the step's column left, and with it taken, each if it stays within the slack.
    fn bags(&self, step: usize, scope: Reached) -> [Option<Reached>; 2] {
        [2 * scope.choice, 2 * scope.choice + 1].map(|choice| {
            let cost = Some(self.tables.cost(step, choice)).filter(|&cost| cost != INFINITE)?;
            let excess = scope.excess + (cost - self.tables.least(step, scope.choice as usize));
            (excess <= self.multiplier.slack).then_some(Reached { choice, excess })
        })
    }

    /// One step of the pass back.
    fn build_fronts(&mut self, step: usize) -> Result<(), Stopped> {
        let order = self.tables.order;
        let taken = Entry { cost: self.tables.costs[step], size: 1, trace: self.traces.single(order.column[step]) };
        let mut own = Vec::with_capacity(self.reached[step].len());
        for &scope in &self.reached[step] {
            let multiplier = Multiplier { slack: self.multiplier.slack - scope.excess, ..self.multiplier };
            let mut either = Vec::new();
            for bag in self.bags(step, scope).into_iter().flatten() {
                let mut front = vec![if bag.choice & 1 == 1 { taken } else { Entry::default() }];
                for input in &order.inputs[step] {
                    let choice = extract(bag.choice, input.bits) as u32;
                    let at = self.reached[input.step as usize].partition_point(|reached| reached.choice < choice);
                    front = self.traces.combine(
                        &front,
                        &self.fronts[input.step as usize][at],
                        multiplier,
                        &mut self.pacer,
                    )?;
                }
                either.extend(front);
            }
            own.push(trim(either, multiplier));
        }
        for input in &order.inputs[step] {
            self.fronts[input.step as usize] = Vec::new();
        }
        self.fronts.push(own);
        Ok(())
    }
}
