//! Finds the multiplier at which the size of the cheapest cuts crosses the bound.

use std::collections::BTreeMap;

use super::components::{ComponentSolver, Components, Selection};
use super::gap::Gap;
use crate::instance::INFINITE;
use crate::solve::auto::context::Context;
use crate::solve::auto::model::{Attempt, Component, Id, Incumbent, Multiplier, NodeId, Path, Point, Problem, Tree};
use crate::solve::budget::Stopped;
use crate::solve::stats::{Count, Method};

/// An interpolated multiplier is a whole number over this.
const INTERPOLATION_SCALE: u64 = 64;

/// A corner of the lower convex hull of weight against size: the cheapest cuts under one multiplier.
#[derive(Clone)]
struct Corner {
    multiplier: Multiplier,
    cheapest: Selection,
}

pub struct Lagrangian<'a> {
    components: Components<'a>,
    /// By size. The corners serve every size bound.
    hull: BTreeMap<usize, Corner>,
}

impl<'a> Lagrangian<'a> {
    pub fn new(context: &'a Context<'a>, tree: &'a Tree, components: Vec<Component<Tree>>) -> Self {
        Self { components: Components::new(context, tree, components), hull: BTreeMap::new() }
    }

    pub fn largest_component_size(&self) -> usize {
        self.components.list.iter().map(|component| component.problem.size()).max().unwrap_or(0)
    }

    /// Proves the incumbent, or declines if a component needs a search that the solver does not allow. Later calls
    /// must not have a larger `max_size`.
    pub fn search(
        &mut self,
        max_size: usize,
        solver: &dyn ComponentSolver,
        incumbent: &mut Incumbent<'_, NodeId>,
    ) -> Result<Attempt, Stopped> {
        let context = self.components.context;
        let _span = context.stats.call(Method::Lagrangian);
        let Some([mut large, mut small]) = self.bracket(max_size, solver, incumbent)? else {
            return Ok(if incumbent.is_proven() { Attempt::Done } else { Attempt::Declined });
        };
        let mut may_interpolate = true;
        while !incumbent.is_proven() {
            let crossing = self.components.multiplier_between(&large.cheapest, &small.cheapest);
            let is_exact = large.cheapest.cost(crossing) == small.cheapest.cost(crossing);
            let interpolated = self.interpolate(&large, &small, max_size).filter(|_| is_exact && may_interpolate);
            let multiplier = interpolated.unwrap_or(crossing);
            // A component that has one size at two multipliers has it at all between.
            let known = |index: usize| {
                let (at_low, at_high) = (&large.cheapest.0[index], &small.cheapest.0[index]);
                (is_exact && at_low.cut.len() == at_high.cut.len()).then(|| at_low.clone())
            };
            let Some(found) = self.evaluate(multiplier, known, max_size, solver, incumbent)? else {
                return Ok(Attempt::Declined);
            };
            let is_best = multiplier == crossing && found.cheapest.cost(multiplier) == large.cheapest.cost(multiplier);
            // A crossing that had to be rounded is near enough once it finds no new corner.
            let is_between = (small.cheapest.size() + 1..large.cheapest.size()).contains(&found.cheapest.size());
            if is_best || !is_exact && !is_between {
                self.recombine(&found, max_size, solver, incumbent)?;
                let gap = Gap { components: &self.components, solver, max_size, cheapest: &found.cheapest };
                return gap.close(multiplier, incumbent);
            }
            let side = if found.cheapest.size() <= max_size { &mut small } else { &mut large };
            may_interpolate = found.cheapest.size() != side.cheapest.size();
            self.hull.insert(found.cheapest.size(), found.clone());
            *side = found;
        }
        Ok(Attempt::Done)
    }

    /// Like [`search`](Self::search), but without a price: for components whose sizes are easier to search than their
    /// cheapest cuts.
    pub fn search_by_sizes(
        &mut self,
        max_size: usize,
        solver: &dyn ComponentSolver,
        incumbent: &mut Incumbent<'_, NodeId>,
    ) -> Result<Attempt, Stopped> {
        let _span = self.components.context.stats.call(Method::Lagrangian);
        let Some(found) = self.evaluate(Multiplier::WEIGHT, |_| None, max_size, solver, incumbent)? else {
            return Ok(Attempt::Declined);
        };
        Gap { components: &self.components, solver, max_size, cheapest: &found.cheapest }
            .close(found.multiplier, incumbent)
    }

    /// A corner above the size bound and one within it. `None` if the incumbent is proven first, or a search is needed.
    fn bracket(
        &mut self,
        max_size: usize,
        solver: &dyn ComponentSolver,
        incumbent: &mut Incumbent<'_, NodeId>,
    ) -> Result<Option<[Corner; 2]>, Stopped> {
        while self.hull.range(max_size + 1..).nth(1).is_some() {
            self.hull.pop_last();
        }
        let large = self.hull.range(max_size + 1..).next().map(|(_, corner)| corner.clone());
        let small = self.hull.range(..=max_size).next_back().map(|(_, corner)| corner.clone());
        for corner in large.iter().chain(&small) {
            self.learn(corner, max_size, incumbent);
        }
        let (mut large, mut small, mut earlier) = (large, small, None);
        while !incumbent.is_proven() {
            let multiplier = match (&large, &small) {
                (None, _) => Multiplier::WEIGHT,
                (Some(large), None) => self.raised_price(earlier.as_ref(), large, max_size),
                (Some(_), Some(_)) => return Ok(large.zip(small).map(Into::into)),
            };
            let Some(found) = self.evaluate(multiplier, |_| None, max_size, solver, incumbent)? else { break };
            self.hull.insert(found.cheapest.size(), found.clone());
            if found.cheapest.size() <= max_size {
                small = Some(found);
            } else {
                earlier = large.replace(found);
            }
        }
        Ok(None)
    }

    /// A guess at the least price under which the cheapest cuts fit, from the last two under which they did not. Once
    /// it is far above every weight, size alone decides.
    fn raised_price(&self, earlier: Option<&Corner>, last: &Corner, max_size: usize) -> Multiplier {
        let (params, size) = (self.components.context.params, last.cheapest.size() as f64);
        let (excess, last_price) = (size - max_size as f64, last.multiplier.to_f64());
        let price = if last_price == 0.0 {
            params.first_price * (excess / size) * (last.cheapest.weight() as f64 / size)
        } else {
            // Size falls ever more slowly, so the straight line aims too low.
            let on_line = earlier.map_or(last_price, |earlier| {
                let fall = earlier.cheapest.size() as f64 - size;
                last_price + excess * (last_price - earlier.multiplier.to_f64()) / fall
            });
            params.min_price_growth * on_line.min(params.max_price_growth * last_price).max(last_price)
        };
        if price > params.max_price_growth * self.components.max_weight as f64 {
            return Multiplier::SIZE;
        }
        let at_scale = |scale: u64| self.components.multiplier((price * scale as f64 + 1.0) as u64, scale);
        at_scale(INTERPOLATION_SCALE).or_else(|| at_scale(1)).unwrap_or(Multiplier::SIZE)
    }

    /// The cheapest cuts on either side of the size bound mostly agree, and the optimum seldom differs where they do.
    /// So the few nodes in dispute make a small problem with a good cut.
    fn recombine(
        &self,
        best: &Corner,
        max_size: usize,
        solver: &dyn ComponentSolver,
        incumbent: &mut Incumbent<'_, NodeId>,
    ) -> Result<(), Stopped> {
        let (tree, count) = (self.components.tree, self.components.context.params.recombined_cuts);
        if incumbent.is_proven() {
            return Ok(());
        }
        let near = self.hull.range(max_size + 1..).take(count).chain(self.hull.range(..=max_size).rev().take(count));
        let corners: Vec<&Corner> = near.map(|(_, corner)| corner).chain([best]).collect();
        let mut votes = vec![0; tree.len()];
        for corner in &corners {
            for node in self.components.whole_cut(corner.cheapest.0.iter().map(|point| &point.cut)).cut {
                votes[node.index()] += 1;
            }
        }
        let (mut disputed, mut open) = (tree.clone(), 0);
        for (node, &count) in votes.iter().enumerate() {
            if count == 0 {
                disputed.weights[node] = INFINITE;
            } else if count == corners.len() {
                disputed.paths.push(Path::straight(node as u32, tree.parent[node]));
            } else {
                open += 1;
            }
        }
        // Halving keeps the nesting shallow.
        if 2 * open >= tree.len() - 1 {
            return Ok(());
        }
        incumbent.improve_within(|incumbent| solver.improve_restriction(disputed, max_size, incumbent)).1
    }

    fn evaluate(
        &self,
        multiplier: Multiplier,
        known: impl Fn(usize) -> Option<Point>,
        max_size: usize,
        solver: &dyn ComponentSolver,
        incumbent: &mut Incumbent<'_, NodeId>,
    ) -> Result<Option<Corner>, Stopped> {
        self.components.context.stats.add(Count::Multipliers, 1);
        let Some(cheapest) = self.components.cheapest(solver, multiplier, known)? else { return Ok(None) };
        let corner = Corner { multiplier, cheapest };
        self.learn(&corner, max_size, incumbent);
        Ok(Some(corner))
    }

    fn learn(&self, Corner { multiplier, cheapest }: &Corner, max_size: usize, incumbent: &mut Incumbent<'_, NodeId>) {
        incumbent.raise_bound(multiplier.least_weight(cheapest.cost(*multiplier), max_size));
        if cheapest.size() <= max_size {
            incumbent.offer(self.components.whole_cut(cheapest.0.iter().map(|point| &point.cut)));
        }
    }

    /// While many sizes lie between two multipliers, size falls smoothly with the logarithm of the multiplier, and
    /// interpolating finds the bound in half as many steps as crossing does.
    fn interpolate(&self, large: &Corner, small: &Corner, max_size: usize) -> Option<Multiplier> {
        let [low, high] = [large, small].map(|corner| corner.multiplier.to_f64());
        let (excess, span) = (large.cheapest.size() - max_size, large.cheapest.size() - small.cheapest.size());
        let share = (excess as f64 - self.components.context.params.interpolation_shift) / span as f64;
        let scale = INTERPOLATION_SCALE as f64;
        let price = (low * (high / low).powf(share) * scale).round();
        let is_inside = price > low * scale + 0.5 && price < high * scale - 0.5 && price < 1e12;
        if span <= self.components.context.params.interpolated_sizes || !is_inside {
            return None;
        }
        self.components.multiplier(price as u64, INTERPOLATION_SCALE)
    }
}
