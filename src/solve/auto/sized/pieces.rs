//! All parts of a problem with a size bound, solved together under one pricing after another.

use std::sync::Mutex;

use super::super::context::Context;
use super::super::search::gcd;
use super::super::tree::{self, Tree};
use super::front::{Point, Pricing};
use super::piece::Piece;
use crate::solve::budget::Stopped;
use crate::solve::collections::lock;

pub struct Pieces<'a> {
    pub tree: &'a Tree,
    pub pieces: Vec<Mutex<Piece>>,
    pub may_search: bool,
}

/// A cut for each piece.
#[derive(Clone)]
pub struct Selection(pub Vec<Point>);

impl Selection {
    pub fn size(&self) -> usize {
        self.0.iter().map(|point| point.cut.len()).sum()
    }

    pub fn weight(&self) -> u64 {
        self.0.iter().map(|point| point.weight).sum()
    }

    pub fn cost(&self, pricing: Pricing) -> u64 {
        self.0.iter().map(|point| pricing.cost_of(point)).sum()
    }
}

impl<'a> Pieces<'a> {
    pub fn new(context: &Context<'_>, tree: &'a Tree) -> Result<Self, Stopped> {
        let pieces = tree::split(context.run, tree)?.into_iter().map(|part| Piece::new(context, part).map(Mutex::new));
        Ok(Self { tree, pieces: pieces.collect::<Result<_, _>>()?, may_search: false })
    }

    /// The cheapest cuts, or `None` if they take a search that is not allowed. `known` may have one already.
    pub fn cheapest(
        &self,
        context: &Context<'_>,
        pricing: Pricing,
        known: impl Fn(usize) -> Option<Point> + Sync,
    ) -> Result<Option<Selection>, Stopped> {
        let context = Context { may_search: self.may_search, ..*context };
        let points: Vec<Mutex<Option<Point>>> = (0..self.pieces.len()).map(|index| Mutex::new(known(index))).collect();
        let open: Vec<usize> = (0..points.len()).filter(|&index| lock(&points[index]).is_none()).collect();
        context.crew.for_each(open.len(), |at| {
            let found =
                context.run.budget.check().and_then(|()| lock(&self.pieces[open[at]]).cheapest(&context, pricing));
            *lock(&points[open[at]]) = found.ok().flatten();
        });
        context.run.budget.check()?;
        Ok(points.iter().map(|point| lock(point).take()).collect::<Option<_>>().map(Selection))
    }

    pub fn whole_cut<'c>(&self, cuts: impl Iterator<Item = &'c Vec<u32>>) -> Vec<u32> {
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

    pub fn pricing(&self, price: u64, scale: u64) -> Option<Pricing> {
        let divisor = gcd(price, scale);
        let (price, scale) = (price / divisor, scale / divisor);
        (price <= self.room(scale)?).then_some(Pricing { scale, price, slack: 0 })
    }

    /// The price at which two selections cost the same, or a near one if that would make costs overflow.
    pub fn pricing_between(&self, large: &Selection, small: &Selection) -> Pricing {
        let (price, scale) = (small.weight() - large.weight(), (large.size() - small.size()) as u64);
        self.pricing(price, scale).unwrap_or(Pricing {
            scale: 1,
            price: (price / scale).min(self.room(1).unwrap_or(0)),
            slack: 0,
        })
    }
}
