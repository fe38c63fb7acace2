//! Closes the gap that the best price on size leaves.

use super::super::solution::Solution;
use super::front::{Entry, Pricing, Traces, trim};
use super::multiplier::Question;
use super::piece::Offer;
use super::pieces::{Pieces, Selection};
use crate::instance::INFINITE;
use crate::solve::budget::Stopped;
use crate::solve::collections::lock;

impl Question<'_> {
    /// Lists each piece's cuts within a slack that grows until it covers every cut lighter than the best.
    /// Returns `false` if it gave up because a piece needs a search.
    pub fn close_gap(
        &mut self,
        pieces: &Pieces<'_>,
        mut pricing: Pricing,
        cheapest: &Selection,
    ) -> Result<bool, Stopped> {
        let least = cheapest.cost(pricing);
        // The most that a cut of at most this weight can cost above the cheapest.
        let excess = |weight: u64, max_size: usize| {
            (pricing.scale * weight + pricing.price * max_size.min(pieces.tree.len()) as u64).saturating_sub(least)
        };
        let excess_of_bound = excess(self.best.bound.min(self.best.weight), self.max_size);
        let (scale, mut is_hard) = (pricing.scale, vec![false; pieces.pieces.len()]);
        let first_bound = self.best.bound;
        while !self.is_settled() {
            let (gained, left) = (self.best.bound - first_bound, self.best.weight.min(self.cutoff) - 1 - first_bound);
            let reach = left.min(gained.saturating_mul(4));
            pricing.slack = excess_of_bound + scale * reach;
            let mut offers: Vec<Vec<Offer>> = Vec::new();
            for (piece, is_hard) in pieces.pieces.iter().zip(&mut is_hard) {
                let front = if *is_hard { None } else { lock(piece).front(self.context, pricing)? };
                *is_hard = front.is_none();
                if *is_hard && !pieces.may_search {
                    return Ok(false);
                }
                offers.push(front.unwrap_or_default().into_iter().map(Offer::from).collect());
            }
            let weight = self.pack(pieces, pricing, cheapest, &is_hard, offers)?;
            self.best.merge(Solution::at_least(weight.min(first_bound + reach + 1)));
            self.context.report(self.best);
        }
        Ok(true)
    }

    /// The lightest cut within the size bound among those within the slack, or `INFINITE`. Hard pieces offer lower
    /// bounds, and are searched at the sizes that get chosen until the choice has cuts alone.
    fn pack(
        &mut self,
        pieces: &Pieces<'_>,
        pricing: Pricing,
        cheapest: &Selection,
        is_hard: &[bool],
        mut offers: Vec<Vec<Offer>>,
    ) -> Result<u64, Stopped> {
        let mut pacer = self.context.run.budget.pacer();
        loop {
            let mut traces = Traces::default();
            let mut whole = vec![Entry::default()];
            let mut numbered = Vec::new();
            for (index, piece) in pieces.pieces.iter().enumerate() {
                if is_hard[index] {
                    offers[index] = lock(piece).estimates(self.max_size, pricing, &cheapest.0[index]);
                }
                let mut front = Vec::new();
                for (at, offer) in offers[index].iter().enumerate() {
                    let cost = pricing.scale * offer.weight + pricing.price * offer.size as u64;
                    front.push(Entry { cost, size: offer.size as u32, trace: traces.single(numbered.len() as u32) });
                    numbered.push((index, at));
                }
                let _memory = self.context.run.budget.reserve(traces.bytes())?;
                whole = traces.combine(&whole, &trim(front, pricing), pricing, &mut pacer)?;
            }
            let Some(entry) = whole.iter().rfind(|entry| entry.size as usize <= self.max_size) else {
                return Ok(INFINITE);
            };
            let mut chosen: Vec<(usize, usize)> =
                traces.items(entry.trace).into_iter().map(|item| numbered[item as usize]).collect();
            chosen.sort_unstable();
            let chosen: Vec<&Offer> = chosen.into_iter().map(|(index, at)| &offers[index][at]).collect();
            if chosen.iter().all(|offer| offer.cut.is_some()) {
                self.offer(
                    pieces.whole_cut(chosen.iter().filter_map(|offer| offer.cut.as_ref())),
                    &pieces.tree.weights,
                );
                return Ok(chosen.iter().map(|offer| offer.weight).sum());
            }
            for (piece, offer) in pieces.pieces.iter().zip(chosen).filter(|(_, offer)| offer.cut.is_none()) {
                lock(piece).search(self.context, offer.size)?;
            }
        }
    }
}
