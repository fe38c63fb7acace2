//! One independent part of a problem with a size bound, and what is known of its weight at each size.

use super::super::context::{Context, Event};
use super::super::cover::elimination::Plan;
use super::super::cover::{self, Cover};
use super::super::parts::Part;
use super::super::solution::Solution;
use super::super::tree::{self, Tree, states};
use super::front::{Point, Pricing};
use super::{search_within, tables};
use crate::instance::INFINITE;
use crate::solve::budget::Stopped;

pub struct Piece {
    pub part: Part<Tree>,
    narrow: Option<Narrow>,
    /// The least cost under each pricing tried.
    tangents: Vec<(Pricing, u64)>,
    /// Size bounds that have been searched, each with its lightest cut.
    searched: Vec<(usize, Option<Point>)>,
}

/// A piece of low width, reduced by rules that hold under every pricing.
struct Narrow {
    cover: Cover,
    reduction: cover::Reduction,
    plan: Plan,
}

/// What a piece offers at one size.
pub struct Offer {
    pub size: usize,
    /// A lower bound, until there is a cut.
    pub weight: u64,
    pub cut: Option<Vec<u32>>,
}

impl From<Point> for Offer {
    fn from(point: Point) -> Self {
        Self { size: point.cut.len(), weight: point.weight, cut: Some(point.cut) }
    }
}

impl Piece {
    pub fn new(context: &Context<'_>, part: Part<Tree>) -> Result<Self, Stopped> {
        let mut narrow = None;
        if part.problem.has_short_paths(context) {
            let _memory = cover::reserve(context.run, part.problem.total_length())?;
            let (cover, reduction) = cover::reduce(context.run, &part.problem.to_cover(context.run)?, true)?;
            // The tables are filled once for each pricing, so they must be cheaper than for a single solve.
            let plan = Plan::new(
                context.run,
                &cover,
                (context.tuning.table_entries.saturating_mul(cover.size()) / 8).min(1 << 24),
            )?;
            narrow = plan.map(|plan| Narrow { cover, reduction, plan });
        }
        Ok(Self { part, narrow, tangents: Vec::new(), searched: Vec::new() })
    }

    fn point_of(&self, narrow: &Narrow, cut: Vec<u32>) -> Point {
        let columns = narrow.reduction.lift(Solution { cut, weight: 0, bound: 0 }).cut;
        Point::new(columns.into_iter().map(|column| column + 1).collect(), &self.part.problem.weights)
    }

    /// A cheapest cut, or `None` if that takes a search which the context does not allow.
    pub fn cheapest(&mut self, context: &Context<'_>, pricing: Pricing) -> Result<Option<Point>, Stopped> {
        let tree = &self.part.problem;
        let mut point = None;
        if let Some(narrow) = &self.narrow {
            let costs: Vec<u64> = narrow.cover.weights.iter().map(|&weight| pricing.cost(weight)).collect();
            point = narrow.plan.tabulate(context.run, &costs)?.map(|tables| self.point_of(narrow, tables.best_cut()));
        }
        if point.is_none() {
            let mut priced = tree.clone();
            priced.weights[1..].iter_mut().for_each(|weight| *weight = pricing.cost(*weight));
            let solution = tree::solve(&context.silent(), priced, None, INFINITE)?;
            context.run.budget.check()?;
            point = solution.is_settled(INFINITE).then(|| Point::new(solution.cut, &tree.weights));
        }
        self.tangents.extend(point.as_ref().map(|point| (pricing, pricing.cost_of(point))));
        Ok(point)
    }

    /// The cuts within the slack of `pricing`, if a dynamic program can list them.
    pub fn front(&self, context: &Context<'_>, pricing: Pricing) -> Result<Option<Vec<Point>>, Stopped> {
        if let Some(narrow) = &self.narrow {
            let costs: Vec<u64> = narrow.cover.weights.iter().map(|&weight| pricing.cost(weight)).collect();
            if let Some(tables) = narrow.plan.tabulate(context.run, &costs)? {
                context.note(Event::TableFront);
                let cuts = tables::front(context.run, &tables, &costs, pricing)?;
                return Ok(Some(cuts.into_iter().map(|cut| self.point_of(narrow, cut)).collect()));
            }
        }
        let tree = &self.part.problem;
        let front = states::solve(context.run, tree, Some(pricing), tree.state_budget(context).saturating_mul(16)).ok();
        front.iter().for_each(|_| context.note(Event::StateFront));
        context.run.budget.check().map(|()| front)
    }

    /// The cuts that are known, `cheapest` under `pricing` among them, and then for each size up to `max_size` a lower
    /// bound on the weight. In that order, a cut wins a tie with a mere bound.
    pub fn estimates(&self, max_size: usize, pricing: Pricing, cheapest: &Point) -> Vec<Offer> {
        let bound = |size: usize| {
            let tangents = self.tangents.iter().copied().chain([(pricing, pricing.cost_of(cheapest))]);
            let larger = self.searched.iter().filter(|(searched, _)| *searched >= size);
            let found = larger.map(|(_, point)| point.as_ref().map_or(INFINITE, |point| point.weight));
            tangents.map(|(pricing, cost)| pricing.least_weight(cost, size)).chain(found).max().unwrap_or(0)
        };
        let known = self.searched.iter().filter_map(|(_, point)| point.clone()).chain([cheapest.clone()]);
        let total: u64 = self.part.problem.weights[1..].iter().sum();
        let bounds =
            (0..=max_size.min(self.part.problem.len() - 1)).map(|size| Offer { size, weight: bound(size), cut: None });
        known.map(Offer::from).chain(bounds.filter(|offer| offer.weight <= total)).collect()
    }

    /// Finds the lightest cut of at most `max_size` elements.
    pub fn search(&mut self, context: &Context<'_>, max_size: usize) -> Result<(), Stopped> {
        context.note(Event::SearchFront);
        let mut best = Solution::UNKNOWN;
        search_within(&context.silent(), &self.part.problem, max_size, INFINITE, &mut best)?;
        context.run.budget.check()?;
        self.searched.push((max_size, best.has_cut().then_some(Point { cut: best.cut, weight: best.weight })));
        Ok(())
    }
}
