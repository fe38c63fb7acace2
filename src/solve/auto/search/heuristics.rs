//! What the search does besides bounding: it looks for light cuts, and hands a node that has become easy back to the
//! methods that reduce, split and eliminate. Each gets a share of the work that falls while it has no success.

use super::super::context::{Context, Event, knob};
use super::super::cover::local_search::{self, LocalSearch};
use super::super::cover::{self, Choice};
use super::super::parts::lock;
use super::super::solution::Solution;
use super::Search;
use super::bound::Bound;
use super::cuts::INTEGRAL;
use super::node::Node;
use super::worker::Worker;
use crate::solve::run::Stopped;

pub struct Heuristics<'a> {
    local: LocalSearch<'a>,
    /// The weight of the best cut when the local search last looked.
    known_weight: u64,
    local_share: Share,
    rounding_share: Share,
    completion_share: Share,
    hand_over_share: Share,
}

/// When an activity may next run, on the clock of the work on the bound.
#[derive(Default)]
struct Share {
    due: u64,
    failures: u32,
}

impl Share {
    /// After `work` the activity rests for `rest` times as long, and longer with each failure in a row.
    fn record(&mut self, now: u64, work: u64, rest: u64, is_success: bool) {
        self.failures = if is_success { 0 } else { self.failures + 1 };
        self.due = now + work * rest * u64::from(4 + self.failures.min(knob("MAXFAIL", 40) as u32)) / 4;
    }
}

impl<'a> Heuristics<'a> {
    pub(super) fn new(search: &'a Search<'a>, seed: u64) -> Self {
        Self {
            local: LocalSearch::new(search.cover, search.columns, search.max_size, seed),
            known_weight: u64::MAX,
            local_share: Share::default(),
            rounding_share: Share::default(),
            completion_share: Share::default(),
            hand_over_share: Share::default(),
        }
    }
}

impl Worker<'_> {
    /// Rounds the solution. Now and then it also keeps the solution's whole values and solves for the rest.
    pub(super) fn round(&mut self, node: &Node, bound: &Bound) -> Result<(), Stopped> {
        let (search, now) = (self.search, self.work());
        let values = &self.values[..node.len()];
        let is_whole = values.iter().all(|&value| !(INTEGRAL..=1.0 - INTEGRAL).contains(&value));
        let is_on = search.context.tuning.heuristic_work > 0;
        if is_whole || is_on && now >= self.heuristics.rounding_share.due {
            let columns = node.cover.columns();
            let heaviest = node.cover.weights.iter().max().map_or(1.0, |&weight| weight as f64 + 1.0);
            let preference: Vec<f64> = values
                .iter()
                .zip(&node.cover.weights)
                .map(|(value, &weight)| value - 1e-3 * weight as f64 / heaviest)
                .collect();
            let is_success = search.offer(node.whole_cut(local_search::round(&node.cover, &columns, &preference).cut));
            self.heuristics.rounding_share.record(now, 8 * node.cover.size() as u64, 8, is_success);
        }
        if is_on && !is_whole && search.max_size.is_none() && now >= self.heuristics.completion_share.due {
            let choice = |(column, &value): (usize, &f64)| match value {
                _ if value > 1.0 - INTEGRAL => Choice::Taken,
                _ if value < INTEGRAL && bound.reduced_cost(column) > 1e-3 => Choice::Forbidden,
                _ => node.choices[column],
            };
            let choices: Vec<Choice> = values.iter().enumerate().map(choice).collect();
            let Some((rest, origin)) = node.cover.restricted(&choices) else { return Ok(()) };
            let found = origin.lift(cover::solve(&search.context.silent().quick(), &rest, u64::MAX)?);
            let is_success = search.offer(node.whole_cut(found.cut));
            self.heuristics.completion_share.record(
                now,
                200 * rest.size() as u64 + 4 * node.cover.size() as u64,
                knob("RENS", 4),
                is_success,
            );
        }
        Ok(())
    }

    pub(super) fn search_locally(&mut self, node: &Node, bound: &Bound) -> Result<(), Stopped> {
        let (search, now) = (self.search, self.work());
        let Heuristics { local, known_weight, local_share, .. } = &mut self.heuristics;
        let burst = search.context.tuning.heuristic_work * (2000 + search.cover.size() as u64);
        if now < local_share.due || burst == 0 {
            return Ok(());
        }
        let mut best = Solution { bound: if node.depth == 0 { node.bound } else { 0 }, ..lock(&search.best).clone() };
        if best.weight < *known_weight {
            local.move_to(&best.cut);
        }
        if search.max_size.is_some() && node.depth == 0 {
            local.set_price(bound.price_of_size());
        }
        let ending = local.run(search.context.run, &mut best, local.work + burst);
        *known_weight = best.weight;
        local_share.record(now, burst, knob("LOCAL", 1), best.has_cut() && search.offer(best.cut));
        ending
    }

    /// Closes the node with other methods, if under `choices` it reduces to parts that are much smaller or narrow.
    pub(super) fn hand_over(&mut self, node: &Node, choices: &[Choice], round: u32) -> Result<bool, Stopped> {
        let (search, now) = (self.search, self.work());
        let open = choices.iter().filter(|&&choice| choice == Choice::Open).count();
        let _ = round;
        if search.max_size.is_some() || now < self.heuristics.hand_over_share.due || 10 * open > 9 * search.cover.len()
        {
            return Ok(false);
        }
        let Some((rest, origin)) = node.cover.restricted(choices) else { return Ok(true) };
        let (reduced, reduction) = cover::reduce(search.context.run, &rest, false)?;
        let parts = reduced.split();
        let largest = parts.iter().map(|part| &part.problem).max_by_key(|problem| problem.len());
        let is_easy = match largest {
            Some(largest)
                if 100 * largest.len() > knob("SHRINK", 50) as usize * open
                    || node.depth > 0 && knob("DEEP", 0) == 0 && 4 * largest.len() > 3 * reduced.len() =>
            {
                cover::elimination::Plan::new(
                    search.context.run,
                    largest,
                    (knob("NODETABLE", 100) as usize).min(search.context.tuning.table_entries) * rest.size(),
                )?
                .is_some()
            }
            _ => true,
        };
        self.heuristics.hand_over_share.record(now, 40 * rest.size() as u64, knob("HAND", 2), is_easy);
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
        if node.depth == 0 {
            trace!(
                search.context,
                "  hand over {open} -> {} in {} parts, largest {}",
                reduced.len(),
                parts.len(),
                largest.map_or(0, |l| l.len())
            );
        }
        let context = Context { listener: &listener, ..*search.context };
        let found = cover::solve_reduced(&context, &parts, &reduction, cutoff.saturating_sub(paid));
        let is_settled = found.is_settled(cutoff.saturating_sub(paid));
        search.offer(node.whole_cut(origin.lift(found).cut));
        if is_settled { Ok(true) } else { Err(Stopped) }
    }
}
