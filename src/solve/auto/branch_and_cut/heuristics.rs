//! When the search runs its primal heuristics. Each has a [`Share`] of the work that falls while it has no success.

use super::bound::Bound;
use super::node::Node;
use super::node_lp::{INTEGRAL, NodeLp};
use super::search::Search;
use super::share::Share;
use crate::solve::auto::heuristics::{self, Lns, LocalSearch, SizeLimit};
use crate::solve::auto::model::{Postsolve, Problem};
use crate::solve::budget::Stopped;

pub struct Heuristics<'a> {
    search: &'a Search<'a>,
    rounding_share: Share,
    local_search: LocalSearch<'a>,
    local_share: Share,
    /// The weight of the incumbent when the local search last looked.
    known_weight: u64,
    lns: Lns<'a>,
    lns_share: Share,
    /// Of the size bound, as the root's program has it.
    price: f64,
    /// The search's bound at the last two doublings of the clock.
    marks: [Mark; 2],
}

#[derive(Clone, Copy, Default)]
struct Mark {
    time: u64,
    bound: u64,
}

impl<'a> Heuristics<'a> {
    pub fn new(search: &'a Search<'a>, seed: u64) -> Self {
        Self {
            search,
            rounding_share: Share::default(),
            local_search: LocalSearch::new(search.cover, &search.columns, search.max_size, seed),
            local_share: Share::default(),
            known_weight: u64::MAX,
            lns: Lns::new(search.context, search.cover, &search.columns, seed),
            lns_share: Share::default(),
            price: 0.0,
            marks: [Mark::default(); 2],
        }
    }

    /// Rounds the LP solution: always if it is integral, since it may be the only cut that closes the node.
    pub fn round(&mut self, node: &Node, lp: &NodeLp<'_>) -> Result<(), Stopped> {
        let (budget, params) = (self.search.context.budget, self.search.context.params);
        let values = &lp.values[..node.len()];
        let is_integral = values.iter().all(|&value| !(INTEGRAL..=1.0 - INTEGRAL).contains(&value));
        let is_due = is_integral
            || params.heuristic_effort > 0
                && self.rounding_share.credit(lp.clock(), params.rounding_share, params.rounding_floor) > 0;
        if !is_due {
            return Ok(());
        }
        // Of columns with equal values, the lighter is preferred.
        let heaviest = node.cover.weights.iter().max().map_or(1.0, |&weight| weight as f64 + 1.0);
        let preference: Vec<f64> = values
            .iter()
            .zip(&node.cover.weights)
            .map(|(value, &weight)| value - 1e-3 * weight as f64 / heaviest)
            .collect();
        let rounded = heuristics::round(budget, &node.cover, &node.cover.columns(budget)?, &preference)?;
        let is_success = self.search.offer(node.restore(rounded.cut));
        let work = if is_integral { 0 } else { params.heuristic_start_work * node.cover.size() as u64 };
        self.rounding_share.record(work, is_success);
        Ok(())
    }

    /// Gives the local search and the large neighbourhood search the time that they have earned by `now`.
    pub fn improve(&mut self, node: &Node, bound: &Bound, now: u64) -> Result<(), Stopped> {
        let (search, params) = (self.search, self.search.context.params);
        let effort = params.heuristic_effort as f64;
        let floor = effort * self.floor(now);
        let start_work = params.heuristic_start_work * search.cover.size() as u64;
        let is_vast = self.rounding_share.has_begun()
            && node.depth == 0
            && search.cover.len() > params.vast_columns
            && search.bound() < search.cutoff() / params.vast_gap * (params.vast_gap - 1);

        if search.max_size.is_some() && node.depth == 0 && bound.price_of_size() > 0.0 {
            self.price = bound.price_of_size();
        }
        let credit = self.local_share.credit(now, effort * params.local_search_share, floor);
        if credit > start_work {
            let price = (search.max_size.is_some() && node.depth == 0).then_some(self.price);
            self.run_local_search(credit, price)?;
        }
        let floor = if is_vast { floor * params.vast_lns_factor } else { floor };
        let credit = self.lns_share.credit(now, effort * params.lns_share, floor);
        if credit > start_work {
            let size_limit = search.max_size.map(|max_size| SizeLimit { max_size, price: self.price });
            self.run_lns(credit, size_limit)?;
        }
        Ok(())
    }

    /// Lets the local search do this much more at the next [`improve`](Self::improve).
    pub fn grant_local_search(&mut self, work: u64) {
        self.local_share.grant(work);
    }

    fn run_local_search(&mut self, work: u64, price_of_size: Option<f64>) -> Result<(), Stopped> {
        let (budget, mut best) = (self.search.context.budget, self.search.solution());
        if best.weight < self.known_weight {
            self.local_search.move_to(budget, &best.cut)?;
        }
        if let Some(price) = price_of_size {
            self.local_search.set_price(price);
        }
        let ending = self.local_search.run(budget, &mut best, self.local_search.work + work);
        self.known_weight = best.weight;
        self.local_share.record(work, best.has_cut() && self.search.offer(best.cut));
        ending
    }

    fn run_lns(&mut self, work: u64, size_limit: Option<SizeLimit>) -> Result<(), Stopped> {
        let (search, before) = (self.search, self.lns.work);
        let mut best = search.solution();
        if !best.has_cut() {
            return Ok(());
        }
        let ending = self.lns.run(&mut best, size_limit, before + work, &|cover, incumbent| {
            search.subsolver.solve_neighbourhood(cover, incumbent)
        });
        self.lns_share.record(self.lns.work - before, search.offer(best.cut));
        ending
    }

    /// The floor of both shares, for each unit of effort. The bound has stalled if, since the clock read a quarter to
    /// a half of `now`, it has gained no more than half the gap that is left.
    fn floor(&mut self, now: u64) -> f64 {
        let (params, bound, cutoff) = (self.search.context.params, self.search.bound(), self.search.cutoff());
        if now >= 2 * self.marks[1].time {
            self.marks = [self.marks[1], Mark { time: now, bound }];
        }
        let gained = bound.saturating_sub(self.marks[0].bound);
        if now > params.stall_warm_up && gained <= cutoff.saturating_sub(bound) / 2 {
            (params.stalled_floor * (params.stall_decay_start / now as f64).min(1.0)).max(params.late_stalled_floor)
        } else {
            params.heuristic_floor
        }
    }
}
