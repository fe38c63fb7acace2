//! Problems with a bound on the size of the cut.
//!
//! The bound ties the parts together. A price on size (a Lagrange multiplier) unties them: the cheapest cuts under a
//! price give a lower bound, and the best price is where their total size crosses the bound. A lighter cut than the
//! best one known can then cost only a little more than the cheapest, so each part lists its cuts within that slack,
//! and a knapsack over the lists closes the gap exactly.

mod front;
mod piece;
mod tables;

use std::sync::Mutex;

pub(super) use front::{Entry, Point, Pricing, Traces};

use super::context::{Context, Event};
use super::cover;
use super::parts::lock;
use super::search::{self, gcd};
use super::solution::{Solution, remaining};
use super::tree::{self, Tree, primal_dual, relaxation};
use crate::instance::INFINITE;
use crate::solve::run::Stopped;
use front::trim;
use piece::{Offer, Piece};

/// Solves a presolved tree. Returns what it has if it is stopped.
pub(super) fn solve(context: &Context<'_>, tree: &Tree, max_size: usize, cutoff: u64) -> Solution {
    let mut best = Solution::UNKNOWN;
    _ = improve(context, tree, max_size, cutoff, &mut best);
    best
}

fn improve(
    context: &Context<'_>,
    tree: &Tree,
    max_size: usize,
    cutoff: u64,
    best: &mut Solution,
) -> Result<(), Stopped> {
    let mut pieces = (max_size > context.tuning.small_size).then(|| Pieces::new(context, tree)).transpose()?;
    let mut sized = Sized { context, max_size, cutoff, best };
    if let Some(pieces) = &mut pieces
        && sized.solve(pieces)?
    {
        return Ok(());
    }
    let rough = primal_dual::solve(context.run, tree)?;
    sized.prove(Pricing::WEIGHT, rough.bound);
    sized.offer(rough.cut, &tree.weights);
    let smallest = smallest_cut(context, tree.clone())?;
    sized.prove(Pricing::SIZE, smallest.bound);
    sized.offer(smallest.cut, &tree.weights);
    // If one piece is most of the problem, one search with the bound is cheaper than many without.
    match pieces {
        _ if sized.is_settled() => Ok(()),
        Some(mut pieces) if pieces.pieces.iter().all(|piece| 2 * lock(piece).part.problem.size() <= tree.size()) => {
            pieces.may_search = true;
            sized.solve(&mut pieces).map(drop)
        }
        _ => search_within(context, tree, max_size, cutoff, best),
    }
}

/// A small cut, and a lower bound on the size of any, as far as they come without a search.
pub(super) fn smallest_cut(context: &Context<'_>, mut tree: Tree) -> Result<Solution, Stopped> {
    tree.weights.iter_mut().filter(|weight| **weight != INFINITE).for_each(|weight| *weight = 1);
    tree::solve(&context.silent().quick(), tree, None, INFINITE)
}

/// Branch and cut with the size bound as one more row.
fn search_within(
    context: &Context<'_>,
    tree: &Tree,
    max_size: usize,
    cutoff: u64,
    best: &mut Solution,
) -> Result<(), Stopped> {
    if !context.is_relaxed && !tree.has_short_paths(context) {
        return relaxation::solve(context, tree, Some(max_size), cutoff, best);
    }
    let _memory = cover::reserve(context.run, tree.total_length())?;
    let (cover, reduction) = cover::reduce(context.run, &tree.to_cover(context.run)?, true)?;
    let mut found = Solution::INFEASIBLE;
    if let Some(max_size) = max_size.checked_sub(reduction.taken()) {
        found = Solution::UNKNOWN;
        let cutoff = remaining(cutoff.min(best.weight), reduction.paid);
        // A stop leaves `found` as good as it got.
        _ = context
            .after_paying(reduction.paid, |context| search::solve(context, &cover, Some(max_size), cutoff, &mut found));
    }
    best.merge(reduction.lift(found).lifted(0, |cut| cut.into_iter().map(|column| column + 1).collect()));
    Ok(())
}

/// The parts of a tree, solved together under one pricing after another.
struct Pieces<'a> {
    tree: &'a Tree,
    pieces: Vec<Mutex<Piece>>,
    may_search: bool,
}

/// A cut for each piece.
#[derive(Clone)]
struct Selection(Vec<Point>);

impl Selection {
    fn size(&self) -> usize {
        self.0.iter().map(|point| point.cut.len()).sum()
    }

    fn weight(&self) -> u64 {
        self.0.iter().map(|point| point.weight).sum()
    }

    fn cost(&self, pricing: Pricing) -> u64 {
        self.0.iter().map(|point| pricing.cost_of(point)).sum()
    }
}

impl<'a> Pieces<'a> {
    fn new(context: &Context<'_>, tree: &'a Tree) -> Result<Self, Stopped> {
        let pieces = tree::split(context.run, tree)?.into_iter().map(|part| Piece::new(context, part).map(Mutex::new));
        Ok(Self { tree, pieces: pieces.collect::<Result<_, _>>()?, may_search: false })
    }

    /// The cheapest cuts, or `None` if they take a search that is not allowed. `known` may have one already.
    fn cheapest(
        &self,
        context: &Context<'_>,
        pricing: Pricing,
        known: impl Fn(usize) -> Option<Point> + Sync,
    ) -> Result<Option<Selection>, Stopped> {
        let context = Context { may_search: self.may_search, ..*context };
        let points: Vec<Mutex<Option<Point>>> = (0..self.pieces.len()).map(|index| Mutex::new(known(index))).collect();
        let open: Vec<usize> = (0..points.len()).filter(|&index| lock(&points[index]).is_none()).collect();
        context.crew.for_each(open.len(), |at| {
            let found = context.run.check().and_then(|()| lock(&self.pieces[open[at]]).cheapest(&context, pricing));
            *lock(&points[open[at]]) = found.ok().flatten();
        });
        context.run.check()?;
        Ok(points.iter().map(|point| lock(point).take()).collect::<Option<_>>().map(Selection))
    }

    fn whole_cut<'c>(&self, cuts: impl Iterator<Item = &'c Vec<u32>>) -> Vec<u32> {
        let mut whole = Vec::new();
        for (piece, cut) in self.pieces.iter().zip(cuts) {
            let piece = lock(piece);
            whole.extend(cut.iter().map(|&node| piece.part.element[node as usize]));
        }
        whole
    }

    /// What the weights may be multiplied by and what may be added to each, so that all costs sum to less than 2^63.
    fn room(&self, scale: u64) -> Option<u64> {
        let total: u64 = self.tree.weights[1..].iter().sum();
        (i64::MAX as u64).checked_sub(total.checked_mul(scale)?).map(|room| room / self.tree.len() as u64)
    }

    fn pricing(&self, price: u64, scale: u64) -> Option<Pricing> {
        let divisor = gcd(price, scale);
        let (price, scale) = (price / divisor, scale / divisor);
        (price <= self.room(scale)?).then_some(Pricing { scale, price, slack: 0 })
    }

    /// The price at which two selections cost the same, or a near one if that would make costs overflow.
    fn pricing_between(&self, large: &Selection, small: &Selection) -> Pricing {
        let (price, scale) = (small.weight() - large.weight(), (large.size() - small.size()) as u64);
        self.pricing(price, scale).unwrap_or(Pricing {
            scale: 1,
            price: (price / scale).min(self.room(1).unwrap_or(0)),
            slack: 0,
        })
    }
}

/// A guessed price is a whole number over this.
const GUESS_SCALE: u64 = 64;

/// While many sizes lie between two prices, size falls smoothly with the logarithm of the price, and interpolating
/// finds the bound in half as many steps as crossing does.
fn guess_price([low, high]: [f64; 2], [large, small]: [usize; 2], max_size: usize) -> Option<u64> {
    let share = ((large - max_size) as f64 - 0.25) / (large - small) as f64;
    let guess = (low * (high / low).powf(share) * GUESS_SCALE as f64).round();
    let is_inside = guess > low * GUESS_SCALE as f64 + 0.5 && guess < high * GUESS_SCALE as f64 - 0.5 && guess < 1e12;
    (large - small > 4 && is_inside).then_some(guess as u64)
}

struct Sized<'a> {
    context: &'a Context<'a>,
    max_size: usize,
    cutoff: u64,
    best: &'a mut Solution,
}

impl Sized<'_> {
    fn offer(&mut self, cut: Vec<u32>, weights: &[u64]) {
        if cut.len() <= self.max_size {
            self.best.merge(Solution::feasible(cut, weights));
            self.context.report(self.best);
        }
    }

    /// Draws the bound from knowing that no cut costs less than `cost`.
    fn prove(&mut self, pricing: Pricing, cost: u64) {
        let bound = match cost.saturating_sub(pricing.price.saturating_mul(self.max_size as u64)) {
            0 => 0,
            _ if pricing.scale == 0 => INFINITE,
            rest => rest.div_ceil(pricing.scale),
        };
        self.best.merge(Solution::at_least(bound));
        self.context.report(self.best);
    }

    fn evaluate(
        &mut self,
        pieces: &Pieces<'_>,
        pricing: Pricing,
        known: impl Fn(usize) -> Option<Point> + Sync,
    ) -> Result<Option<Selection>, Stopped> {
        let Some(selection) = pieces.cheapest(self.context, pricing, known)? else { return Ok(None) };
        trace!(
            self.context,
            "priced {}/{}: size {} of {} weight {}",
            pricing.price,
            pricing.scale,
            selection.size(),
            self.max_size,
            selection.weight()
        );
        self.prove(pricing, selection.cost(pricing));
        self.offer(pieces.whole_cut(selection.0.iter().map(|point| &point.cut)), &pieces.tree.weights);
        Ok(Some(selection))
    }

    fn is_settled(&self) -> bool {
        self.best.is_settled(self.cutoff)
    }

    /// Returns `false` if it gave up because a piece needs a search.
    fn solve(&mut self, pieces: &mut Pieces<'_>) -> Result<bool, Stopped> {
        let lightest = self.evaluate(pieces, Pricing::WEIGHT, |_| None)?;
        let smallest = if self.is_settled() { None } else { self.evaluate(pieces, Pricing::SIZE, |_| None)? };
        let (Some(mut large), Some(mut small)) = (lightest, smallest) else { return Ok(self.is_settled()) };
        let (mut pricing, mut cheapest) = (Pricing::WEIGHT, large.clone());
        // The prices, for each unit of weight, at which `large` and `small` were found.
        let mut prices = [0.0, f64::INFINITY];
        let mut may_guess = true;
        while !self.is_settled() {
            self.context.note(Event::Multiplier);
            let crossing = pieces.pricing_between(&large, &small);
            let is_exact = large.cost(crossing) == small.cost(crossing);
            let guess =
                guess_price(prices, [large.size(), small.size()], self.max_size).filter(|_| is_exact && may_guess);
            let next = guess.and_then(|price| pieces.pricing(price, GUESS_SCALE)).unwrap_or(crossing);
            // A piece that has one size at two prices has it at all between.
            let known = |index: usize| {
                (is_exact && large.0[index].cut.len() == small.0[index].cut.len()).then(|| large.0[index].clone())
            };
            let Some(found) = self.evaluate(pieces, next, known)? else { return Ok(false) };
            (pricing, cheapest) = (next, found.clone());
            if !is_exact || next == crossing && found.cost(pricing) == large.cost(pricing) {
                break;
            }
            let is_small = found.size() <= self.max_size;
            let side = if is_small { &mut small } else { &mut large };
            may_guess = found.size() != side.size();
            (*side, prices[usize::from(is_small)]) = (found, next.price as f64 / next.scale as f64);
        }
        self.close_gap(pieces, pricing, &cheapest)
    }

    /// Lists each piece's cuts within a slack that grows until it covers every cut lighter than the best.
    fn close_gap(
        &mut self,
        pieces: &mut Pieces<'_>,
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
            trace!(self.context, "slack {} reach {reach}: weight {weight}", pricing.slack);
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
        let mut pacer = self.context.run.pacer();
        loop {
            let mut traces = Traces::default();
            let mut whole = vec![Entry::default()];
            let mut numbered = Vec::new();
            for (index, piece) in pieces.pieces.iter().enumerate() {
                if is_hard[index] {
                    offers[index] = lock(piece).estimates(self.max_size);
                    offers[index].push(cheapest.0[index].clone().into());
                    offers[index].sort_by_key(|offer| offer.cut.is_none());
                }
                let mut front = Vec::new();
                for (at, offer) in offers[index].iter().enumerate() {
                    let cost = pricing.scale * offer.weight + pricing.price * offer.size as u64;
                    front.push(Entry { cost, size: offer.size as u32, trace: traces.single(numbered.len() as u32) });
                    numbered.push((index, at));
                }
                let _memory = self.context.run.reserve(traces.bytes())?;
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
