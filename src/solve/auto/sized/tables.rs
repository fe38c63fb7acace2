//! The front of a narrow problem, from its elimination tables.
//!
//! The tables give the least cost of every partial choice, so a pass from the last step to the first finds the few
//! choices that some cut within the slack makes. A pass back builds fronts for those alone.

use super::super::cover::elimination::{Tables, extract};
use super::front::{Entry, Pricing, Traces, trim};
use crate::instance::INFINITE;
use crate::solve::budget::Stopped;
use crate::solve::run::Run;

/// The tables must hold the costs of `pricing`. Returns the cuts of the front.
pub fn front(run: &Run<'_>, tables: &Tables<'_>, costs: &[u64], pricing: Pricing) -> Result<Vec<Vec<u32>>, Stopped> {
    let plan = tables.plan;
    let steps = plan.column.len();
    let mut pacer = run.budget.pacer();
    // By step: each choice of its scope that is of interest, with the least excess at which it is reached.
    let mut wanted: Vec<Vec<(u32, u64)>> =
        (0..steps).map(|step| if plan.scopes[step].is_empty() { vec![(0, 0)] } else { Vec::new() }).collect();
    let bags = |step: usize, (choice, excess): (u32, u64)| {
        let extended = [2 * choice, 2 * choice + 1].map(|bag| (bag, tables.cost(step, bag)));
        let possible = extended.into_iter().filter(|&(_, cost)| cost != INFINITE);
        let with_excess = possible.map(move |(bag, cost)| (bag, excess + (cost - tables.least(step, choice as usize))));
        with_excess.filter(|&(_, excess)| excess <= pricing.slack)
    };
    let mut memory = Vec::new();
    for step in (0..steps).rev() {
        let (earlier, own) = wanted.split_at_mut(step);
        own[0].sort_unstable();
        own[0].dedup_by_key(|&mut (choice, _)| choice);
        memory.push(run.budget.reserve(96 * own[0].len() as u64)?);
        for (bag, excess) in own[0].iter().flat_map(|&reached| bags(step, reached)) {
            pacer.spend(64)?;
            plan.inputs[step]
                .iter()
                .for_each(|&(input, bits)| earlier[input as usize].push((extract(bag, bits) as u32, excess)));
        }
    }

    let mut traces = Traces::default();
    let mut fronts: Vec<Vec<Vec<Entry>>> = Vec::with_capacity(steps);
    let mut whole = vec![Entry::default()];
    for (step, &column) in plan.column.iter().enumerate() {
        let _memory = run.budget.reserve(traces.bytes())?;
        let taken = Entry { cost: costs[column as usize], size: 1, trace: traces.single(column) };
        let mut own = Vec::with_capacity(wanted[step].len());
        for &reached in &wanted[step] {
            let pricing = Pricing { slack: pricing.slack - reached.1, ..pricing };
            let mut either = Vec::new();
            for (bag, _) in bags(step, reached) {
                let mut front = vec![if bag & 1 == 1 { taken } else { Entry::default() }];
                for &(input, bits) in &plan.inputs[step] {
                    let at =
                        wanted[input as usize].partition_point(|&(choice, _)| (choice as usize) < extract(bag, bits));
                    front = traces.combine(&front, &fronts[input as usize][at], pricing, &mut pacer)?;
                }
                either.extend(front);
            }
            own.push(trim(either, pricing));
        }
        plan.inputs[step].iter().for_each(|&(input, _)| fronts[input as usize] = Vec::new());
        if plan.scopes[step].is_empty() {
            whole = traces.combine(&whole, &own[0], pricing, &mut pacer)?;
        }
        fronts.push(own);
    }
    Ok(whole.iter().map(|entry| traces.items(entry.trace)).collect())
}
