//! Closes the duality gap that the best multiplier leaves, by a knapsack over the fronts of the components.

use super::components::{ComponentSolver, Components, Offer, Selection};
use crate::instance::INFINITE;
use crate::solve::auto::model::{Attempt, Entry, Incumbent, Multiplier, NodeId, Traces, trim};
use crate::solve::budget::Stopped;

pub struct Gap<'a> {
    pub components: &'a Components<'a>,
    pub solver: &'a dyn ComponentSolver,
    pub max_size: usize,
    /// The cheapest cuts under the best multiplier.
    pub cheapest: &'a Selection,
}

impl Gap<'_> {
    /// Lists each component's cuts within a slack that grows until it covers every cut lighter than the incumbent.
    /// Declines if a component needs a search that is not allowed.
    pub fn close(&self, mut multiplier: Multiplier, incumbent: &mut Incumbent<'_, NodeId>) -> Result<Attempt, Stopped> {
        let components = self.components;
        let first_bound = incumbent.bound();
        // The most that a cut of that weight can cost above the cheapest.
        let size_cost = multiplier.price * self.max_size.min(components.tree.len()) as u64;
        let first_slack = multiplier
            .scale
            .saturating_mul(first_bound)
            .saturating_add(size_cost)
            .saturating_sub(self.cheapest.cost(multiplier));
        let mut is_hard = vec![false; components.list.len()];
        while !incumbent.is_proven() {
            // This round finds the optimum if it is at most `reach` above the first bound.
            let gained = incumbent.bound() - first_bound;
            let reach = (incumbent.cutoff() - 1 - first_bound)
                .min(gained.saturating_mul(components.context.params.slack_growth));
            multiplier.slack = first_slack + multiplier.scale * reach;
            let mut offers: Vec<Vec<Offer>> = Vec::new();
            for (index, component) in components.list.iter().enumerate() {
                let front =
                    if is_hard[index] { None } else { self.solver.front(index, &component.problem, multiplier)? };
                is_hard[index] = front.is_none();
                if is_hard[index] && self.solver.searcher().is_none() {
                    return Ok(Attempt::Declined);
                }
                offers.push(front.unwrap_or_default().into_iter().map(Offer::from).collect());
            }
            let weight = self.offer_lightest(multiplier, &is_hard, offers, incumbent)?;
            incumbent.raise_bound(weight.min(first_bound + reach + 1));
        }
        Ok(Attempt::Done)
    }

    /// Offers the lightest cut within the size bound among those within the slack, and returns a bound on
    /// their weight. Hard components offer lower bounds, and are searched at the sizes that get chosen until the choice
    /// has cuts alone or is too heavy.
    fn offer_lightest(
        &self,
        multiplier: Multiplier,
        is_hard: &[bool],
        mut offers: Vec<Vec<Offer>>,
        incumbent: &mut Incumbent<'_, NodeId>,
    ) -> Result<u64, Stopped> {
        loop {
            for index in (0..offers.len()).filter(|&index| is_hard[index]) {
                offers[index] = self.components.estimates(index, self.max_size, multiplier, &self.cheapest.0[index]);
            }
            let Some(chosen) = self.knapsack(multiplier, &offers)? else { return Ok(INFINITE) };
            let weight: u64 = chosen.iter().map(|offer| offer.weight).sum();
            if weight >= incumbent.cutoff() {
                return Ok(weight);
            } else if chosen.iter().all(|offer| offer.cut.is_some()) {
                incumbent.offer(self.components.whole_cut(chosen.iter().filter_map(|offer| offer.cut.as_ref())));
                return Ok(weight);
            }
            for (index, offer) in chosen.into_iter().enumerate() {
                if offer.cut.is_none()
                    && let Some(searcher) = self.solver.searcher()
                {
                    let limit = self.limit(index, offer.size, multiplier, incumbent.cutoff());
                    debug_assert!(offer.weight < limit, "the search would learn nothing");
                    self.components.search(searcher, index, offer.size, limit)?;
                }
            }
        }
    }

    /// If one component's cut of this size weighs as much as this, the whole is no lighter than `cutoff`.
    fn limit(&self, index: usize, size: usize, multiplier: Multiplier, cutoff: u64) -> u64 {
        let others = self.cheapest.cost(multiplier) - multiplier.cost_of(&self.cheapest.0[index]);
        cutoff.saturating_sub(multiplier.least_weight(others, self.max_size - size))
    }

    /// The lightest choice of one offer from each component that is within the size bound and the slack.
    fn knapsack<'o>(
        &self,
        multiplier: Multiplier,
        offers: &'o [Vec<Offer>],
    ) -> Result<Option<Vec<&'o Offer>>, Stopped> {
        let budget = self.components.context.budget;
        let (mut traces, mut pacer) = (Traces::default(), budget.pacer());
        let mut whole = vec![Entry::default()];
        let mut numbered: Vec<&Offer> = Vec::new();
        for offers in offers {
            let mut front = Vec::new();
            for offer in offers {
                let cost = multiplier.scale * offer.weight + multiplier.price * offer.size as u64;
                front.push(Entry { cost, size: offer.size as u32, trace: traces.single(numbered.len() as u32) });
                numbered.push(offer);
            }
            let _memory = budget.reserve(traces.bytes())?;
            whole = traces.combine(&whole, &trim(front, multiplier), multiplier, &mut pacer)?;
        }
        let Some(entry) = whole.iter().rfind(|entry| entry.size as usize <= self.max_size) else { return Ok(None) };
        let mut chosen = traces.items(entry.trace);
        chosen.sort_unstable();
        Ok(Some(chosen.into_iter().map(|number| numbered[number as usize]).collect()))
    }
}
