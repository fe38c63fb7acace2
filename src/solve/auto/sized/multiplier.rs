//! Finds the price on size at which the size of the cheapest cuts crosses the bound.

use std::collections::BTreeMap;

use super::super::context::{Context, Event};
use super::super::solution::Solution;
use super::front::{Point, Pricing};
use super::pieces::{Pieces, Selection};
use crate::solve::budget::Stopped;

/// By size: cheapest cuts that have been found, each with its pricing. They serve every size bound.
pub type Hull = BTreeMap<usize, (Pricing, Selection)>;

/// The search for the lightest cut under one size bound.
pub struct Question<'a> {
    pub context: &'a Context<'a>,
    pub max_size: usize,
    pub cutoff: u64,
    pub best: &'a mut Solution,
}

impl Question<'_> {
    pub fn offer(&mut self, cut: Vec<u32>, weights: &[u64]) {
        if cut.len() <= self.max_size {
            self.best.merge(Solution::feasible(cut, weights));
            self.context.report(self.best);
        }
    }

    /// Draws the bound from knowing that no cut costs less than `cost`.
    pub fn prove(&mut self, pricing: Pricing, cost: u64) {
        self.best.merge(Solution::at_least(pricing.least_weight(cost, self.max_size)));
        self.context.report(self.best);
    }

    pub fn is_settled(&self) -> bool {
        self.best.is_settled(self.cutoff)
    }

    pub fn learn(&mut self, pieces: &Pieces<'_>, pricing: Pricing, cheapest: &Selection) {
        self.prove(pricing, cheapest.cost(pricing));
        if cheapest.size() <= self.max_size {
            self.offer(pieces.whole_cut(cheapest.0.iter().map(|point| &point.cut)), &pieces.tree.weights);
        }
    }

    fn evaluate(
        &mut self,
        pieces: &Pieces<'_>,
        pricing: Pricing,
        known: impl Fn(usize) -> Option<Point> + Sync,
    ) -> Result<Option<Selection>, Stopped> {
        let found = pieces.cheapest(self.context, pricing, known)?;
        found.iter().for_each(|selection| self.learn(pieces, pricing, selection));
        Ok(found)
    }

    /// Settles the question. Returns `false` if it gave up because a piece needs a search.
    pub fn solve(&mut self, pieces: &Pieces<'_>, hull: &mut Hull) -> Result<bool, Stopped> {
        let max_size = self.max_size;
        let mut sides = [hull.range(max_size + 1..).next(), hull.range(..=max_size).next_back()]
            .map(|side| side.map(|(_, known)| known.clone()));
        sides.iter().flatten().for_each(|(pricing, selection)| self.learn(pieces, *pricing, selection));
        for (side, pricing) in sides.iter_mut().zip([Pricing::WEIGHT, Pricing::SIZE]) {
            if side.is_none() && !self.is_settled() {
                *side = self.evaluate(pieces, pricing, |_| None)?.map(|selection| (pricing, selection));
                hull.extend(side.clone().map(|known| (known.1.size(), known)));
            }
        }
        let [Some(mut large), Some(mut small)] = sides else { return Ok(self.is_settled()) };
        let mut may_guess = true;
        while !self.is_settled() {
            self.context.note(Event::Multiplier);
            let crossing = pieces.pricing_between(&large.1, &small.1);
            let is_exact = large.1.cost(crossing) == small.1.cost(crossing);
            let guess = guess_price([&large, &small], max_size).filter(|_| is_exact && may_guess);
            let pricing = guess.and_then(|price| pieces.pricing(price, GUESS_SCALE)).unwrap_or(crossing);
            // A piece that has one size at two prices has it at all between.
            let known = |index: usize| {
                let [at_low, at_high] = [&large, &small].map(|side| &side.1.0[index]);
                (is_exact && at_low.cut.len() == at_high.cut.len()).then(|| at_low.clone())
            };
            let Some(found) = self.evaluate(pieces, pricing, known)? else { return Ok(false) };
            if !is_exact || pricing == crossing && found.cost(pricing) == large.1.cost(pricing) {
                return self.close_gap(pieces, pricing, &found);
            }
            let side = if found.size() <= max_size { &mut small } else { &mut large };
            may_guess = found.size() != side.1.size();
            hull.insert(found.size(), (pricing, found.clone()));
            *side = (pricing, found);
        }
        Ok(true)
    }
}

/// A guessed price is a whole number over this.
const GUESS_SCALE: u64 = 64;

/// While many sizes lie between two prices, size falls smoothly with the logarithm of the price, and interpolating
/// finds the bound in half as many steps as crossing does.
fn guess_price(sides: [&(Pricing, Selection); 2], max_size: usize) -> Option<u64> {
    let [low, high] = sides.map(|(pricing, _)| pricing.price as f64 / pricing.scale as f64);
    let [large, small] = sides.map(|(_, selection)| selection.size());
    let share = ((large - max_size) as f64 - 0.25) / (large - small) as f64;
    let guess = (low * (high / low).powf(share) * GUESS_SCALE as f64).round();
    let is_inside = guess > low * GUESS_SCALE as f64 + 0.5 && guess < high * GUESS_SCALE as f64 - 0.5 && guess < 1e12;
    (large - small > 4 && is_inside).then_some(guess as u64)
}
