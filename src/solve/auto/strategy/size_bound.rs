//! The decision tree for a problem with a size bound.
//!
//! The problem is first looked at without it, since it may not bind. If it does, it ties the components together.
//! Lagrangian relaxation unties them, and solves each under many multipliers.
//! That pays if they are easy, or many. Otherwise the size bound is one more row in branch and cut.

use super::effort::Effort;
use super::unbounded::{LongPaths, Strategy};
use crate::instance::INFINITE;
use crate::solve::auto::dp::{self, EliminationOrder};
use crate::solve::auto::heuristics::primal_dual;
use crate::solve::auto::lagrangian::{ComponentSolver, Lagrangian, SizeSearcher};
use crate::solve::auto::model::{
    Attempt, ColumnId, ColumnsAsNodes, Cover, Incumbent, Multiplier, NodeId, Point, Postsolve, Problem, Reporter,
    Solution, Tree,
};
use crate::solve::auto::presolve::{CoverPostsolve, Rules, TreePresolve, presolve_cover, split_tree};
use crate::solve::auto::{branch_and_cut, legs, row_generation};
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
    incumbent.improve_through(&presolve.postsolve, |incumbent| {
        solve_without_size_bound(strategy, &presolve.tree, max_size, incumbent)?;
        if incumbent.is_proven() {
            return Ok(());
        }
        let mut solver = BoundedSolver::new(strategy, &presolve.tree);
        if max_size > context.params.small_size_bound || has_few_long_legs(strategy, &presolve.tree, max_size) {
            solver.prepare_lagrangian()?;
        }
        solver.solve_within(max_size, incumbent)
    })
}

/// A quick look without the size bound, and then a search if its optimum is likely to fit. Either gives a bound.
fn solve_without_size_bound(
    strategy: Strategy<'_>,
    tree: &Tree,
    max_size: usize,
    incumbent: &mut Incumbent<'_, NodeId>,
) -> Result<(), Stopped> {
    let window = WeightWindow::new(tree, max_size);
    // Where weights are all alike, the size bound is a weight bound and nothing else.
    let mut may_fit = window.fits_below >= window.too_large_from;
    for effort in [Effort::Quick, Effort::Exact] {
        if incumbent.is_proven() || effort > strategy.effort || may_fit != (effort == Effort::Exact) {
            continue;
        }
        let limit = incumbent.cutoff().min(window.too_large_from);
        let mut free =
            Incumbent::new(Solution::UNKNOWN, limit, incumbent.reporter().of_relaxation_below(window.fits_below));
        let ending = strategy.with_effort(effort).solve_tree(tree.clone(), &mut free);
        let is_solved = free.is_proven();
        let free = free.into_solution();
        may_fit = !is_solved && 100 * free.cut.len() <= strategy.context.params.free_search_percent * max_size;
        incumbent.raise_bound(if free.bound >= window.too_large_from { INFINITE } else { free.bound });
        if free.cut.len() <= max_size {
            incumbent.offer(free);
        }
        ending?;
    }
    Ok(())
}

/// What the weight of a cut says about whether it is within a size bound.
struct WeightWindow {
    fits_below: u64,
    too_large_from: u64,
}

impl WeightWindow {
    fn new(tree: &Tree, max_size: usize) -> Self {
        let mut weights = tree.weights[1..].to_vec();
        if max_size >= weights.len() {
            return Self { fits_below: INFINITE, too_large_from: INFINITE };
        }
        weights.sort_unstable();
        Self {
            fits_below: weights[..=max_size].iter().sum(),
            too_large_from: weights[weights.len() - max_size..].iter().sum::<u64>() + 1,
        }
    }
}

/// Solves one presolved tree under one size bound after another, and keeps what serves them all.
pub struct BoundedSolver<'a> {
    strategy: Strategy<'a>,
    tree: &'a Tree,
    /// `None` where it does not pay.
    relaxation: Option<Relaxation<'a>>,
    /// Quick cuts and bounds for weight alone and for size alone.
    rough: Vec<(Multiplier, Solution<NodeId>)>,
    pub is_for_frontier: bool,
}

struct Relaxation<'a> {
    lagrangian: Lagrangian<'a>,
    methods: ComponentMethods<'a>,
}

impl<'a> BoundedSolver<'a> {
    pub fn new(strategy: Strategy<'a>, tree: &'a Tree) -> Self {
        Self { strategy, tree, relaxation: None, rough: Vec::new(), is_for_frontier: false }
    }

    pub fn prepare_lagrangian(&mut self) -> Result<(), Stopped> {
        let components = split_tree(self.strategy.context.budget, self.tree)?;
        let mut low_width = Vec::new();
        for component in &components {
            low_width.push(LowWidth::new(self.strategy, &component.problem)?);
        }
        let methods =
            ComponentMethods { strategy: self.strategy.with_effort(Effort::Quick), low_width, lists_fronts: true };
        let lagrangian = Lagrangian::new(self.strategy.context, self.tree, components);
        self.relaxation = Some(Relaxation { lagrangian, methods });
        Ok(())
    }

    /// Later calls must not have a larger `max_size`.
    pub fn solve_within(&mut self, max_size: usize, incumbent: &mut Incumbent<'_, NodeId>) -> Result<(), Stopped> {
        let (strategy, tree) = (self.strategy, self.tree);

        // 1. Lagrangian relaxation, as long as no component needs a search.
        let has_few_legs = has_few_long_legs(strategy, tree, max_size);
        if let Some(Relaxation { lagrangian, methods }) = &mut self.relaxation
            && (self.is_for_frontier || max_size > strategy.context.params.small_size_bound)
            && lagrangian.search(max_size, methods, incumbent)? == Attempt::Done
        {
            return Ok(());
        }

        // 2. A light cut and a small cut, with their bounds. These often show that the size bound cannot be met.
        if self.rough.is_empty() {
            self.rough.push((Multiplier::WEIGHT, primal_dual::cut_and_bound(strategy.context, tree)?));
            self.rough.push((Multiplier::SIZE, cheap_cut(strategy, tree.clone(), Multiplier::SIZE)?));
        }
        for (multiplier, rough) in &self.rough {
            incumbent.raise_bound(multiplier.least_weight(rough.bound, max_size));
            if rough.cut.len() <= max_size {
                incumbent.offer(Solution::feasible(rough.cut.clone(), &tree.weights));
            }
        }

        if incumbent.is_proven() {
            return Ok(());
        }
        let Some(Relaxation { lagrangian, methods }) = &mut self.relaxation else {
            return search_within(strategy, tree, max_size, incumbent);
        };

        // 3. One hard component is most of the problem: one search with the size bound. In a frontier the searches under
        //    prices are worth more, since each serves many size bounds.
        let most = strategy.context.params.priced_search_percent * tree.size();
        if !self.is_for_frontier && 100 * lagrangian.largest_component_size() > most {
            self.relaxation = None;
            return search_within(strategy, tree, max_size, incumbent);
        }

        // 4. Several hard components: Lagrangian relaxation again, now with searches. A price only blurs long legs.
        methods.strategy = strategy;
        methods.lists_fronts = !has_few_legs;
        match has_few_legs {
            true => lagrangian.search_by_sizes(max_size, methods, incumbent).map(drop),
            false => lagrangian.search(max_size, methods, incumbent).map(drop),
        }
    }
}

/// Whether legs are long, and only a few of them have to stay whole.
fn has_few_long_legs(strategy: Strategy<'_>, tree: &Tree, max_size: usize) -> bool {
    let (legs, params) = (legs::legs(tree).len(), strategy.context.params);
    legs > max_size && tree.len() > params.long_legs * legs && legs::branch_count(legs, max_size) <= params.leg_branches
}

/// Branching on legs, or else branch and cut with the size bound as one more row. Long paths go through row
/// generation first.
fn search_within(
    strategy: Strategy<'_>,
    tree: &Tree,
    max_size: usize,
    incumbent: &mut Incumbent<'_, NodeId>,
) -> Result<(), Stopped> {
    let context = strategy.context;
    if has_few_long_legs(strategy, tree, max_size) {
        return legs::branch(context, tree, max_size, incumbent, &|branch, incumbent| {
            solve_bounded_tree(strategy, branch, max_size, incumbent)
        });
    }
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

/// A cheap cut under a multiplier, and a bound, as far as they come without a search. Its weight is its cost.
pub fn cheap_cut(strategy: Strategy<'_>, mut tree: Tree, multiplier: Multiplier) -> Result<Solution<NodeId>, Stopped> {
    tree.set_weights_to_costs(multiplier);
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
    /// Whether the demand DP is worth a try for a front.
    lists_fronts: bool,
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
        priced.set_weights_to_costs(multiplier);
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
        if !self.lists_fronts {
            return Ok(None);
        }
        let work = (context.params.demand_work * context.params.front_work).saturating_mul(tree.size() as u64);
        dp::demands::front(context, tree, multiplier, work)
    }

    /// Where every component has tables, the fronts find that cut as soon.
    fn improve_restriction(
        &self,
        tree: Tree,
        max_size: usize,
        incumbent: &mut Incumbent<'_, NodeId>,
    ) -> Result<(), Stopped> {
        if self.low_width.iter().all(Option::is_some) {
            return Ok(());
        }
        solve_bounded_tree(self.strategy.with_effort(Effort::Exact), tree, max_size, incumbent)
    }

    fn searcher(&self) -> Option<&dyn SizeSearcher> {
        (self.strategy.effort == Effort::Exact).then_some(self)
    }
}

impl SizeSearcher for ComponentMethods<'_> {
    fn lightest_within(&self, tree: &Tree, max_size: usize, limit: u64) -> Result<Solution<NodeId>, Stopped> {
        let mut incumbent = Incumbent::new(Solution::UNKNOWN, limit, Reporter::silent());
        search_within(self.strategy, tree, max_size, &mut incumbent)?;
        debug_assert!(incumbent.is_proven());
        Ok(incumbent.into_solution())
    }
}
