//! What the search does besides bounding: it looks for light cuts, and hands a node that has become easy back to the
//! methods that reduce, split and eliminate. Each gets a share of the work that falls while it has no success.

use super::super::context::{Context, Event};
use super::super::cover::local_search::{self, LocalSearch};
use super::super::cover::rebuild::Rebuilder;
use super::super::cover::{Choice, Reduced};
use super::super::graph;
use super::super::solution::Solution;
use super::Search;
use super::bound::Bound;
use super::cuts::INTEGRAL;
use super::node::Node;
use super::worker::Worker;
use crate::solve::budget::Stopped;
use crate::solve::collections::lock;

pub struct Heuristics<'a> {
    local: LocalSearch<'a>,
    /// The weight of the best cut when the local search last looked.
    known_weight: u64,
    rebuilder: Rebuilder<'a>,
    local_share: Share,
    rebuilding_share: Share,
    rounding_share: Share,
    hand_over_share: Share,
    graph_share: Share,
    /// The clock and the search's bound at the last two doublings of the clock.
    marks: [(u64, u64); 2],
}

/// An activity's claim to time, on the clock of the work on the bound.
#[derive(Default)]
struct Share {
    /// When credit was last added.
    time: u64,
    last_success: u64,
    credit: f64,
}

impl Share {
    /// The work that the activity may do now. It earns `most` for each unit on the bound, and less the longer ago it
    /// last had success, down to `least`.
    fn credit(&mut self, now: u64, most: f64, least: f64) -> u64 {
        if self.time == 0 {
            self.last_success = now;
        }
        let rate = (most * self.last_success as f64 / now.max(1) as f64).max(least);
        self.credit += rate * (now - std::mem::replace(&mut self.time, now)) as f64;
        self.credit as u64
    }

    fn record(&mut self, work: u64, is_success: bool) {
        self.credit -= work as f64;
        if is_success {
            self.last_success = self.time;
        }
    }
}

impl<'a> Heuristics<'a> {
    pub(super) fn new(search: &'a Search<'a>, seed: u64) -> Self {
        Self {
            local: LocalSearch::new(search.cover, search.columns, search.max_size, seed),
            known_weight: u64::MAX,
            rebuilder: Rebuilder::new(search.cover, search.columns, seed),
            local_share: Share::default(),
            rebuilding_share: Share::default(),
            rounding_share: Share::default(),
            hand_over_share: Share::default(),
            graph_share: Share::default(),
            marks: [(0, 0); 2],
        }
    }
}

impl Heuristics<'_> {
    /// What each search for cuts earns at least, for each unit of effort. While the bound is not closing the gap, a
    /// lighter cut is the likeliest way to end the search and the only gain if a limit ends it, so they earn much.
    fn least_share(&mut self, now: u64, bound: u64, cutoff: u64) -> f64 {
        /// About 30 ms and a second.
        const WARM_UP: u64 = 10_000_000;
        const PRIME: f64 = 3e8;
        if now >= 2 * self.marks[1].0 {
            self.marks = [self.marks[1], (now, bound)];
        }
        let is_stalled = now > WARM_UP && bound.saturating_sub(self.marks[0].1) <= cutoff.saturating_sub(bound) / 2;
        if is_stalled { (0.05 * (PRIME / now as f64).min(1.0)).max(0.002) } else { 0.001 }
    }
}

impl Worker<'_> {
    /// Rounds the solution: always if it is whole, since it may be the only cut that closes the node.
    pub(super) fn round(&mut self, node: &Node) -> Result<(), Stopped> {
        let (search, now) = (self.search, self.work());
        let values = &self.values[..node.len()];
        let is_whole = values.iter().all(|&value| !(INTEGRAL..=1.0 - INTEGRAL).contains(&value));
        if is_whole
            || search.context.tuning.heuristic_work > 0 && self.heuristics.rounding_share.credit(now, 0.2, 0.02) > 0
        {
            let columns = node.cover.columns(search.context.run)?;
            let heaviest = node.cover.weights.iter().max().map_or(1.0, |&weight| weight as f64 + 1.0);
            let preference: Vec<f64> = values
                .iter()
                .zip(&node.cover.weights)
                .map(|(value, &weight)| value - 1e-3 * weight as f64 / heaviest)
                .collect();
            let is_success = search.offer(
                node.whole_cut(local_search::round(search.context.run, &node.cover, &columns, &preference)?.cut),
            );
            self.heuristics.rounding_share.record(if is_whole { 0 } else { 8 * node.cover.size() as u64 }, is_success);
        }
        Ok(())
    }

    /// Gives the two searches for light cuts the time that they have earned.
    pub(super) fn improve_best(&mut self, node: &Node, bound: &Bound) -> Result<(), Stopped> {
        let (search, now) = (self.search, self.work());
        let is_root_solved = self.heuristics.rounding_share.time > 0;
        let least = self.heuristics.least_share(now, search.bound(), search.cutoff());
        let Heuristics { local, known_weight, rebuilder, local_share, rebuilding_share, .. } = &mut self.heuristics;
        let (effort, worthwhile) = (search.context.tuning.heuristic_work as f64, 8 * search.cover.size() as u64);
        // Large steps do best where a large problem has a wide gap, which no search will close.
        let is_vast = is_root_solved
            && search.cover.len() > 4000
            && search.bound() < search.cutoff() / 16 * 15
            && node.depth == 0;
        let best = || Solution { bound: search.bound(), ..lock(&search.best).clone() };
        let credit = local_share.credit(now, effort * 0.008, effort * least);
        if credit > worthwhile {
            let mut best = best();
            if best.weight < *known_weight {
                local.move_to(search.context.run, &best.cut)?;
            }
            if search.max_size.is_some() && node.depth == 0 {
                local.set_price(bound.price_of_size());
            }
            let ending = local.run(search.context.run, &mut best, local.work + credit);
            *known_weight = best.weight;
            local_share.record(credit, best.has_cut() && search.offer(best.cut));
            ending?;
        }
        let credit = rebuilding_share.credit(now, effort * 0.015, effort * least * if is_vast { 12.0 } else { 1.0 });
        if credit > worthwhile && search.max_size.is_none() {
            let (mut best, before) = (best(), rebuilder.work);
            let ending = rebuilder.run(search.context, &mut best, before + credit);
            rebuilding_share.record(rebuilder.work - before, best.has_cut() && search.offer(best.cut));
            ending?;
        }
        Ok(())
    }

    /// Closes a node that is about to branch with the search on graphs, if that applies and is soon done. The wider
    /// the gap that the program leaves, the longer branching would take, and the more time that search gets.
    pub(super) fn hand_to_graph_search(
        &mut self,
        node: &Node,
        choices: &[Choice],
        bound: &Bound,
    ) -> Result<bool, Stopped> {
        let (search, now) = (self.search, self.work());
        if search.max_size.is_some()
            || node.len() > search.context.tuning.graph_vertices
            || self.heuristics.graph_share.credit(now, 1.0, 0.05) == 0
        {
            return Ok(false);
        }
        let Some((rest, origin)) = node.cover.restricted(choices).filter(|(rest, _)| rest.is_graph()) else {
            return Ok(false);
        };
        let (paid, cutoff) = (node.paid + origin.paid, search.cutoff());
        let typical_weight = rest.weights.iter().sum::<u64>() as f64 / rest.len() as f64;
        let gap = (cutoff as f64 - bound.approximate()) / typical_weight;
        let budget = (4f64.powf(gap) * (now / self.nodes) as f64) as u64;
        if budget > 1 << 28 {
            // That search has no heuristics of its own.
            self.heuristics.local_share.credit += (budget / 16).min(1 << 26) as f64;
            self.improve_best(node, bound)?;
        }
        let cutoff = search.cutoff();
        let listener = |weight: u64, _| (search.context.listener)(weight.saturating_add(paid), 0);
        // With the node's bound, that search ends as soon as the best cut meets it.
        let mut found = Solution::at_least(node.bound.saturating_sub(paid));
        let ending = graph::solve(
            &Context { listener: &listener, ..*search.context },
            &rest,
            cutoff.saturating_sub(paid),
            budget,
            &mut found,
        );
        let is_settled = found.is_settled(cutoff.saturating_sub(paid));
        if found.has_cut() {
            search.offer(node.whole_cut(origin.lift(found).cut));
        }
        search.context.note(Event::GraphHandOver);
        self.heuristics.graph_share.record(if is_settled { 0 } else { budget }, is_settled);
        ending.map(|()| is_settled)
    }

    /// Closes the node with other methods, if under `choices` it reduces to parts that are much smaller or narrow.
    pub(super) fn hand_over(&mut self, node: &Node, choices: &[Choice]) -> Result<bool, Stopped> {
        let (search, now) = (self.search, self.work());
        let open = choices.iter().filter(|&&choice| choice == Choice::Open).count();
        if search.max_size.is_some()
            || 10 * open > 9 * search.cover.len()
            || self.heuristics.hand_over_share.credit(now, 0.4, 0.03) == 0
        {
            return Ok(false);
        }
        let Some((rest, origin)) = node.cover.restricted(choices) else { return Ok(true) };
        let reduced = Reduced::new(search.context.run, &rest)?;
        let is_easy = match reduced.largest() {
            // A new search starts without cuts or pseudo-costs, which only a real split or a much smaller root repays.
            Some(largest)
                if 2 * largest.cover.len() > open || node.depth > 0 && 4 * largest.cover.len() > 3 * reduced.len() =>
            {
                largest.suits_graph_search(search.context) && largest.cover.len() <= 128
                    || largest.plan(&search.context.heuristic())?.is_some()
            }
            _ => true,
        };
        self.heuristics.hand_over_share.record(if is_easy { 0 } else { 80 * rest.size() as u64 }, is_easy);
        if !is_easy {
            return Ok(false);
        }
        search.context.note(Event::HandOver);
        let (paid, cutoff) = (node.paid + origin.paid, search.cutoff());
        // Only the root's rest speaks for the whole problem, and only up to the cutoff under which columns were fixed.
        let listener = |weight: u64, bound: u64| {
            if node.depth == 0 {
                let bound = bound.saturating_add(paid).min(cutoff);
                (search.context.listener)(weight.saturating_add(paid), bound);
            }
        };
        let context = Context { listener: &listener, ..*search.context };
        let found = reduced.solve(&context, cutoff.saturating_sub(paid));
        let is_settled = found.is_settled(cutoff.saturating_sub(paid));
        search.offer(node.whole_cut(origin.lift(found).cut));
        if is_settled { Ok(true) } else { Err(Stopped) }
    }
}
