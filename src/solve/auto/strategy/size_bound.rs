//! The decision tree for a problem with a size bound.
//!
//! The bound ties the components together. Lagrangian relaxation unties them, and solves each under many multipliers.
//! That pays if they are easy, or many. Otherwise the bound is one more row in branch and cut.

use super::effort::Effort;
use super::unbounded::{LongPaths, Strategy};
use crate::solve::auto::dp::{self, EliminationOrder};
use crate::solve::auto::heuristics::primal_dual;
use crate::solve::auto::lagrangian::{ComponentSolver, Lagrangian, SizeSearcher};
use crate::solve::auto::model::{
    Attempt, ColumnId, ColumnsAsNodes, Cover, Incumbent, Multiplier, NodeId, Point, Postsolve, Problem, Solution, Tree,
};
use crate::solve::auto::presolve::{CoverPostsolve, Rules, TreePresolve, presolve_cover, split_tree};
use crate::solve::auto::{branch_and_cut, row_generation};
use crate::solve::budget::Stopped;

/// Any tree problem with a size bound: presolve, then [`BoundedSolver`].
pub fn solve_bounded_tree(
    strategy: Strategy<'_>,
    tree: Tree,
    max_size: usize,
    incumbent: &mut Incumbent<'_, NodeId>,
) -> Result<(), Stopped> {
    let context = strategy.context;
    let memory = tree.reserve(context.budget)?;
    let Some(mut presolve) = TreePresolve::start(context, tree, Rules::KeepingSize)? else {
        incumbent.offer(Solution::INFEASIBLE);
        return Ok(());
    };
    let ending = presolve.reduce();
    incumbent.raise_bound(presolve.postsolve.offset);
    ending?;
    drop(memory);

    let _memory = presolve.tree.reserve(context.budget)?;
    let Some(max_size) = max_size.checked_sub(presolve.postsolve.taken.len()) else {
        incumbent.offer(Solution::INFEASIBLE);
        return Ok(());
    };
    let mut solver = BoundedSolver::new(strategy, &presolve.tree);
    if max_size > context.params.small_size_bound {
        solver.prepare_lagrangian()?;
    }
    incumbent.improve_through(&presolve.postsolve, |incumbent| solver.solve_within(max_size, incumbent))
}

/// Solves one presolved tree under one size bound after another, and keeps what serves them all.
pub struct BoundedSolver<'a> {
    strategy: Strategy<'a>,
    tree: &'a Tree,
    /// `None` where it does not pay.
    relaxation: Option<Relaxation<'a>>,
    /// Quick cuts and bounds for weight alone and for size alone.
    rough: Vec<(Multiplier, Solution<NodeId>)>,
}

struct Relaxation<'a> {
    lagrangian: Lagrangian<'a>,
    methods: ComponentMethods<'a>,
}

impl<'a> BoundedSolver<'a> {
    pub fn new(strategy: Strategy<'a>, tree: &'a Tree) -> Self {
        Self { strategy, tree, relaxation: None, rough: Vec::new() }
    }

    pub fn prepare_lagrangian(&mut self) -> Result<(), Stopped> {
        let components = split_tree(self.strategy.context.budget, self.tree)?;
        let mut low_width = Vec::new();
        for component in &components {
            low_width.push(LowWidth::new(self.strategy, &component.problem)?);
        }
        let methods = ComponentMethods { strategy: self.strategy.with_effort(Effort::Quick), low_width };
        let lagrangian = Lagrangian::new(self.strategy.context, self.tree, components);
        self.relaxation = Some(Relaxation { lagrangian, methods });
        Ok(())
    }

    /// Later calls must not have a larger `max_size`.
    pub fn solve_within(&mut self, max_size: usize, incumbent: &mut Incumbent<'_, NodeId>) -> Result<(), Stopped> {
        let (strategy, tree) = (self.strategy, self.tree);

        // 1. Lagrangian relaxation, as long as no component needs a search.
        if let Some(Relaxation { lagrangian, methods }) = &mut self.relaxation
            && lagrangian.search(max_size, methods, incumbent)? == Attempt::Done
        {
            return Ok(());
        }

        // 2. A light cut and a small cut, with their bounds. These often show the bound to be slack or infeasible.
        if self.rough.is_empty() {
            self.rough.push((Multiplier::WEIGHT, primal_dual::cut_and_bound(strategy.context, tree)?));
            self.rough.push((Multiplier::SIZE, small_cut(strategy, tree.clone())?));
        }
        for (multiplier, rough) in &self.rough {
            incumbent.raise_bound(multiplier.least_weight(rough.bound, max_size));
            if rough.cut.len() <= max_size {
                incumbent.offer(Solution::feasible(rough.cut.clone(), &tree.weights));
            }
        }

        // If one component is most of the problem, one search with the bound is cheaper than many without.
        let most = strategy.context.params.priced_search_percent * tree.size();
        self.relaxation.take_if(|relaxation| 100 * relaxation.lagrangian.largest_component_size() > most);
        match &mut self.relaxation {
            _ if incumbent.is_proven() => Ok(()),
            // 3. Several hard components: Lagrangian relaxation again, now with searches.
            Some(Relaxation { lagrangian, methods }) => {
                methods.strategy = strategy;
                lagrangian.search(max_size, methods, incumbent).map(drop)
            }
            // 4. One hard component, or a small bound.
            None => search_within(strategy, tree, max_size, incumbent),
        }
    }
}

/// Branch and cut with the size bound as one more row. Long paths go through row generation first.
fn search_within(
    strategy: Strategy<'_>,
    tree: &Tree,
    max_size: usize,
    incumbent: &mut Incumbent<'_, NodeId>,
) -> Result<(), Stopped> {
    let context = strategy.context;
    if strategy.long_paths == LongPaths::GenerateRows && !strategy.has_short_paths(tree) {
        return row_generation::generate_rows(context, tree, Some(max_size), incumbent, &|subset, incumbent| {
            solve_bounded_tree(strategy.within_row_generation(), subset, max_size, incumbent)
        });
    }
    let _memory = Cover::reserve(context.budget, tree.total_length())?;
    let cover = tree.to_cover(context.budget)?;
    incumbent.improve_through(&ColumnsAsNodes, |incumbent| search_cover_within(strategy, &cover, max_size, incumbent))
}

pub fn search_cover_within(
    strategy: Strategy<'_>,
    cover: &Cover,
    max_size: usize,
    incumbent: &mut Incumbent<'_, ColumnId>,
) -> Result<(), Stopped> {
    let (cover, postsolve) = presolve_cover(strategy.context, cover, Rules::KeepingSize)?;
    let Some(max_size) = max_size.checked_sub(postsolve.taken_count()) else {
        incumbent.offer(Solution::INFEASIBLE);
        return Ok(());
    };
    incumbent.improve_through(&postsolve, |incumbent| {
        branch_and_cut::search(strategy.context, &cover, Some(max_size), &strategy, incumbent)
    })
}

/// A small cut, and a lower bound on the size of any, as far as they come without a search. Its weight is its size.
pub fn small_cut(strategy: Strategy<'_>, mut tree: Tree) -> Result<Solution<NodeId>, Stopped> {
    tree.set_finite_weights_to_one();
    let mut incumbent = Incumbent::silent();
    match strategy.with_effort(Effort::Quick).solve_tree(tree, &mut incumbent) {
        Err(stopped) if !incumbent.solution().has_cut() => Err(stopped),
        _ => Ok(incumbent.into_solution()),
    }
}

/// A component that bucket elimination can take, presolved by the rules that hold under every multiplier.
struct LowWidth {
    cover: Cover,
    postsolve: CoverPostsolve,
    order: EliminationOrder,
}

impl LowWidth {
    fn new(strategy: Strategy<'_>, tree: &Tree) -> Result<Option<Self>, Stopped> {
        let (context, params) = (strategy.context, strategy.context.params);
        if !strategy.has_short_paths(tree) {
            return Ok(None);
        }
        let _memory = Cover::reserve(context.budget, tree.total_length())?;
        let (cover, postsolve) = presolve_cover(context, &tree.to_cover(context.budget)?, Rules::KeepingSize)?;
        let entries = params.elimination_entries.saturating_mul(cover.size()) / params.priced_elimination_discount;
        let order = EliminationOrder::new(context.budget, &cover, entries.min(params.priced_elimination_entries))?;
        Ok(order.map(|order| Self { cover, postsolve, order }))
    }

    fn costs(&self, multiplier: Multiplier) -> Vec<u64> {
        self.cover.weights.iter().map(|&weight| multiplier.cost(weight)).collect()
    }

    fn point(&self, tree: &Tree, cut: Vec<ColumnId>) -> Point {
        Point::new(ColumnsAsNodes.restore(self.postsolve.restore(cut)), &tree.weights)
    }
}

/// The method for each question that Lagrangian relaxation asks about one component.
struct ComponentMethods<'a> {
    strategy: Strategy<'a>,
    /// By component.
    low_width: Vec<Option<LowWidth>>,
}

impl ComponentSolver for ComponentMethods<'_> {
    /// Bucket elimination, or else the decision tree without a size bound.
    fn cheapest(&self, component: usize, tree: &Tree, multiplier: Multiplier) -> Result<Option<Point>, Stopped> {
        if let Some(low_width) = &self.low_width[component]
            && let Some(tables) =
                dp::eliminate(self.strategy.context.budget, &low_width.order, &low_width.costs(multiplier))?
        {
            return Ok(Some(low_width.point(tree, tables.best_cut())));
        }
        let mut priced = tree.clone();
        for weight in &mut priced.weights[1..] {
            *weight = multiplier.cost(*weight);
        }
        let mut incumbent = Incumbent::silent();
        self.strategy.solve_tree(priced, &mut incumbent)?;
        Ok(incumbent.is_proven().then(|| Point::new(incumbent.into_solution().cut, &tree.weights)))
    }

    /// Bucket elimination, or else the demand DP.
    fn front(&self, component: usize, tree: &Tree, multiplier: Multiplier) -> Result<Option<Vec<Point>>, Stopped> {
        let context = self.strategy.context;
        if let Some(low_width) = &self.low_width[component]
            && let Some(tables) = dp::eliminate(context.budget, &low_width.order, &low_width.costs(multiplier))?
        {
            let cuts = dp::front_of_tables(context.budget, &tables, multiplier)?;
            return Ok(Some(cuts.into_iter().map(|cut| low_width.point(tree, cut)).collect()));
        }
        let work = (context.params.demand_work * context.params.front_work).saturating_mul(tree.size() as u64);
        dp::demands::front(context, tree, multiplier, work)
    }

    fn searcher(&self) -> Option<&dyn SizeSearcher> {
        (self.strategy.effort == Effort::Exact).then_some(self)
    }
}

impl SizeSearcher for ComponentMethods<'_> {
    fn lightest_within(&self, tree: &Tree, max_size: usize) -> Result<Solution<NodeId>, Stopped> {
        let mut incumbent = Incumbent::silent();
        search_within(self.strategy, tree, max_size, &mut incumbent)?;
        debug_assert!(incumbent.is_proven());
        Ok(incumbent.into_solution())
    }
}
