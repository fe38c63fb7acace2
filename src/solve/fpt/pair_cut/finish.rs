//! The case in which every vertex of the cut has its flow path: choose one position on each.
//!
//! If the paths can be flipped so that pair edges join opposite directions and arc edges equal ones, this is one
//! weighted minimum cut. Otherwise some cycle has an odd number of pair edges, and it splits the problem into cases
//! that each lose an edge.

use std::ops::Range;

use super::projection::Projection;
use super::shifted::finishing_windows;
use super::staircase::{Kind, Staircase};
use super::state::State;
use super::{Choices, Oracle, Wanted};
use crate::instance::INFINITE;
use crate::solve::flow::{Network, SINK, SOURCE};
use crate::solve::fpt::fronts::fronts;
use crate::solve::fpt::spanning::SpanningForest;
use crate::solve::fpt::{Run, Sink, Stopped, min_cut, reserve};
use crate::solve::stats::Count;

/// A minimum cut among this many positions takes no longer than another round of bounds.
const FEW_POSITIONS: usize = 16;

/// The positions left for each path, none of them empty, and the edges that these do not imply.
#[derive(Clone)]
pub(in crate::solve::fpt) struct Case {
    pub(super) domains: Vec<Range<usize>>,
    pub(super) edges: Vec<usize>,
}

impl<C: Choices> Oracle<'_, C> {
    /// Finds the best cut with one vertex on each path, for a state with no free pair.
    pub(super) fn finish(&mut self, state: &State, view: &Projection, sink: &mut Sink<'_>) -> Result<(), Stopped> {
        let mut stairs = Staircase::of_jumps(state, view);
        stairs.extend(fronts(&view.corners).map(Staircase::of_front));
        let case = |domains| Case { domains, edges: (0..stairs.len()).collect() };
        if !C::SPEED_UPS {
            return self.choose(state, &stairs, case(view.domains(state)), sink);
        }
        // The lower bound is often reached, and then few positions are left for the minimum cut.
        let (run, size) = (self.run, state.flow.len());
        let Some((mut domains, bound)) = finishing_windows(run, state, view, self.limits[size])? else { return Ok(()) };
        if domains.iter().map(Range::len).sum::<usize>() > FEW_POSITIONS
            && let Some((tightest, _)) = finishing_windows(run, state, view, bound + 1)?
        {
            self.choose(state, &stairs, case(tightest), sink)?;
            let Some(left) = finishing_windows(run, state, view, self.limits[size])? else { return Ok(()) };
            domains = left.0;
        }
        self.choose(state, &stairs, case(domains), sink)
    }

    pub(super) fn choose(
        &mut self,
        state: &State,
        stairs: &[Staircase],
        first: Case,
        sink: &mut Sink<'_>,
    ) -> Result<(), Stopped> {
        let (run, size) = (self.run, state.flow.len());
        let bytes = 16 * size as u64 + 8 * stairs.len() as u64;
        let mut stack = vec![(first, reserve(run, bytes)?)];
        while let Some((case, _)) = stack.pop() {
            run.budget.check()?;
            let edges: Vec<&Staircase> = case.edges.iter().map(|&edge| &stairs[edge]).collect();
            let forest = SpanningForest::new(run, size, edges.iter().map(|stair| stair.edge()).collect())?;
            let balanced = (0..edges.len()).filter(|&edge| forest.is_balanced(edge)).map(|edge| edges[edge]);
            let x = solve_balanced(run, &mut self.network, state, &case.domains, balanced, &forest.is_flipped)?;
            let Some((cut, x)) = x.map(|x| (state.cut(&x), x)).filter(|(cut, _)| cut.weight < self.limits[size]) else {
                continue;
            };
            let Some(violated) = edges.iter().position(|stair| stair.is_violated(&x)) else {
                let served = if self.wanted == Wanted::EverySize { size } else { 0 };
                for limit in &mut self.limits[served..] {
                    *limit = cut.weight.min(*limit);
                }
                sink(cut)?;
                continue;
            };
            run.budget.stats.add(Count::FlowOddCycles, 1);
            let cycle: Vec<_> = forest.cycle(violated).into_iter().map(|(i, e)| (i as usize, case.edges[e])).collect();
            let mut cases = split(run, state, stairs, &case, &cycle)?;
            self.choices.pick_cases(&mut cases);
            for case in cases {
                stack.push((case, reserve(run, bytes)?));
            }
        }
        Ok(())
    }
}

/// The lightest positions that obey `edges`. Node `p` of a path is on the source side if `x >= p`, or on a flipped
/// path if `x < p`.
fn solve_balanced<'a>(
    run: &Run<'_>,
    network: &mut Network,
    state: &State,
    domains: &[Range<usize>],
    edges: impl Iterator<Item = &'a Staircase>,
    is_flipped: &[bool],
) -> Result<Option<Vec<u32>>, Stopped> {
    network.clear();
    let first_inner: Vec<u32> = domains.iter().map(|domain| network.add_nodes(domain.len() - 1)).collect();
    let node = |i: usize, p: usize| match p {
        _ if domains[i].start < p && p < domains[i].end => first_inner[i] + (p - domains[i].start - 1) as u32,
        _ if (p <= domains[i].start) != is_flipped[i] => SOURCE,
        _ => SINK,
    };
    let mut steps = 0;
    let mut add_arc = |i: usize, tail: u32, head: u32, capacity: u64| {
        let [tail, head] = if is_flipped[i] { [head, tail] } else { [tail, head] };
        network.add_arc(tail, head, capacity);
        steps += 1;
        run.budget.check_at(steps)
    };
    for (i, domain) in domains.iter().enumerate() {
        for p in domain.clone() {
            add_arc(i, node(i, p), node(i, p + 1), state.weight[state.flow[i][p] as usize])?;
            add_arc(i, node(i, p + 1), node(i, p), INFINITE)?;
        }
    }
    for &Staircase { i, j, ref corners, .. } in edges {
        for &(a, b) in corners {
            add_arc(i, node(i, a as usize + 1), node(j, b as usize + 1), INFINITE)?;
        }
    }
    if min_cut(run, network)? == INFINITE {
        return Ok(None);
    }
    let position = |i: usize| domains[i].clone().rfind(|&p| network.is_source_side(node(i, p)) != is_flipped[i]);
    Ok((0..domains.len()).map(|i| position(i).map(|p| p as u32)).collect())
}

/// One case for each edge of an odd cycle, given as each path with its edge to the next.
///
/// With thresholds on the outline of every edge, positions that lie in no edge's wholly allowed quadrant would change
/// sides across each pair edge and keep their side across each arc edge, which an odd cycle rules out.
fn split(
    run: &Run<'_>,
    state: &State,
    stairs: &[Staircase],
    case: &Case,
    cycle: &[(usize, usize)],
) -> Result<Vec<Case>, Stopped> {
    let lens: Vec<usize> = state.flow.iter().map(Vec::len).collect();
    let outlines: Vec<_> = cycle.iter().map(|&(from, edge)| stairs[edge].outline(from, &lens)).collect();
    let mut threshold = vec![0; lens.len()];
    for (&(path, _), t) in cycle.iter().zip(thresholds(run, &outlines)?) {
        threshold[path] = t;
    }
    let mut cases = Vec::new();
    for &(_, edge) in cycle {
        run.budget.check()?;
        let Staircase { i, j, kind, .. } = stairs[edge];
        let mut next = case.clone();
        next.edges.retain(|&other| other != edge);
        next.domains[i].end = next.domains[i].end.min(threshold[i]);
        match kind {
            Kind::Pair => next.domains[j].end = next.domains[j].end.min(threshold[j]),
            Kind::Arc => next.domains[j].start = next.domains[j].start.max(threshold[j]),
        }
        if !next.domains[i].is_empty() && !next.domains[j].is_empty() {
            cases.push(next);
        }
    }
    Ok(cases)
}

/// A threshold for each path of a cycle, such that each two neighbours lie on the outline between them. A start is
/// carried round as an interval; the outlines are connected, so some start lies in its own image.
fn thresholds(run: &Run<'_>, outlines: &[Vec<[usize; 2]>]) -> Result<Vec<usize>, Stopped> {
    let mut spans = Vec::new();
    for start in 0..outlines[0].len() {
        run.budget.check_at(start)?;
        spans.clear();
        let [low, high] = outlines.iter().fold([start; 2], |[low, high], outline| {
            spans.push(low..=high);
            [outline[low][0].min(outline[high][0]), outline[low][1].max(outline[high][1])]
        });
        if (low..=high).contains(&start) {
            let (mut thresholds, mut next) = (vec![0; outlines.len()], start);
            for (h, mut span) in spans.into_iter().enumerate().rev() {
                let leads_there = |&t: &usize| (outlines[h][t][0]..=outlines[h][t][1]).contains(&next);
                next = span.find(leads_there).expect("the image of an interval has no gaps");
                thresholds[h] = next;
            }
            return Ok(thresholds);
        }
    }
    unreachable!("a cycle of outlines has a fixed point")
}
