//! Lower bounds for a state, and the positions that they rule out.
//!
//! They speak only of cuts that fit the flow and have no needless vertex, which is all that the success bound needs.
//! With `spare` vertices off the flow, at most `spare` pairs of a front are open, so such a cut obeys the front
//! *shifted* by that many corners. On a spanning forest of these constraints, two sweeps give for every position the
//! least weight of a cut that uses it.

use std::ops::Range;

use super::packing::Packing;
use super::projection::Projection;
use super::staircase::Staircase;
use super::state::State;
use crate::instance::{INFINITE, NONE};
use crate::solve::fpt::fronts::{Corner, fronts};
use crate::solve::fpt::spanning::SpanningForest;
use crate::solve::fpt::{Run, Stopped};
use crate::solve::stats::count_work;

/// What a cut below the limits can use.
pub(super) struct Room {
    /// Its greatest size.
    pub budget: usize,
    /// By path.
    pub windows: Vec<Range<usize>>,
}

/// For each path the positions that a cut can use, and a lower bound on its weight.
type Windows = (Vec<Range<usize>>, u64);

/// `None` if no cut is lighter than the limit for its size. Weights must fall along every branch.
pub(super) fn room(run: &Run<'_>, state: &State, view: &Projection, limits: &[u64]) -> Result<Option<Room>, Stopped> {
    let packing = Packing::new(run, state, view)?;
    let (paths, mut room) = (state.flow.len(), None::<Room>);
    for size in (paths + packing.free..limits.len()).rev() {
        // With the same limit, the bound for the next size covers this one.
        if limits.get(size + 1) == Some(&limits[size]) {
            continue;
        }
        let limit = limits[size].saturating_sub(packing.free_weight);
        let Some((windows, _)) = windows(run, state, view, &packing, size - paths, limit)? else { continue };
        let room = room.get_or_insert_with(|| Room { budget: size, windows: windows.clone() });
        for (hull, window) in room.windows.iter_mut().zip(windows) {
            *hull = hull.start.min(window.start)..hull.end.max(window.end);
        }
    }
    Ok(room)
}

/// For a cut below `limit` with no vertex off the flow, in a state with no free pair.
pub(super) fn finishing_windows(
    run: &Run<'_>,
    state: &State,
    view: &Projection,
    limit: u64,
) -> Result<Option<Windows>, Stopped> {
    windows(run, state, view, &Packing::default(), 0, limit)
}

/// For a cut with `spare` vertices off the flow that is lighter than `limit` without those for the free pairs.
fn windows(
    run: &Run<'_>,
    state: &State,
    view: &Projection,
    packing: &Packing,
    spare: usize,
    limit: u64,
) -> Result<Option<Windows>, Stopped> {
    let mut windows =
        if spare == 0 { view.domains(state) } else { state.flow.iter().map(|path| 0..path.len()).collect() };
    if !follow_branches(run, state, view, &mut windows)? {
        return Ok(None);
    }
    let shift = spare - packing.free;
    let within = |(i, window): (usize, &Range<usize>)| {
        let weights = state.weights(i).zip(packing.tolls(i, shift)).enumerate();
        weights
            .map(|(p, (weight, toll))| if window.contains(&p) { weight.saturating_add(toll) } else { INFINITE })
            .collect()
    };
    let mut costs: Vec<Vec<u64>> = windows.iter().enumerate().map(within).collect();
    let stairs = binding_forest(run, staircases(state, view, shift), &mut costs)?;
    spread_costs(run, &stairs, &mut costs)?;
    let bound = costs.iter().zip(&stairs.is_root).filter(|(_, is_root)| **is_root).map(|(costs, _)| least(costs));
    let bound = bound.fold(0, u64::saturating_add);
    if bound >= limit {
        return Ok(None);
    }
    for (window, costs) in windows.iter_mut().zip(&costs) {
        let least = least(costs);
        let is_cheap = |cost: &u64| cost - least < limit - bound;
        *window = costs.iter().position(is_cheap).unwrap_or(0)..costs.iter().rposition(is_cheap).map_or(0, |p| p + 1);
    }
    Ok(follow_branches(run, state, view, &mut windows)?.then_some((windows, bound)))
}

/// Narrows the windows until they agree that a path reaches a branch just if that branch's anchor is alive, which
/// [`State::narrowed`] relies on. `false` if one becomes empty.
fn follow_branches(
    run: &Run<'_>,
    state: &State,
    view: &Projection,
    windows: &mut [Range<usize>],
) -> Result<bool, Stopped> {
    let (mut has_changed, mut steps) = (true, 0);
    while std::mem::take(&mut has_changed) {
        for (j, path) in state.flow.iter().enumerate() {
            for (start, &v) in path.iter().enumerate() {
                steps += 1;
                run.budget.check_at(steps)?;
                let (i, a) = view.place[state.parent[v as usize] as usize];
                if i == NONE || i as usize == j {
                    continue;
                }
                // x[j] >= start just if x[i] >= a + 1.
                let sides = [(j, start), (i as usize, a as usize + 1)];
                for [(known, threshold), (other, other_threshold)] in [sides, [sides[1], sides[0]]] {
                    let before = windows[other].clone();
                    if windows[known].start >= threshold {
                        windows[other].start = before.start.max(other_threshold);
                    } else if windows[known].end <= threshold {
                        windows[other].end = before.end.min(other_threshold);
                    }
                    has_changed |= windows[other] != before;
                }
            }
        }
    }
    Ok(windows.iter().all(|window| !window.is_empty()))
}

/// What a cut obeys that leaves at most `shift` pairs of each front open.
fn staircases(state: &State, view: &Projection, shift: usize) -> Vec<Staircase> {
    let mut stairs = Staircase::of_jumps(state, view);
    let mut anchored = fronts(&view.anchored_corners).peekable();
    for front in fronts(&view.corners) {
        let is_same = |other: &&[Corner]| (other[0].i, other[0].j) == (front[0].i, front[0].j);
        let mut stair = Staircase::of_front(front);
        stair.corners = front.iter().skip(shift).zip(front).map(|(later, corner)| (later.a, corner.b)).collect();
        stair.corners.extend(anchored.next_if(is_same).into_iter().flatten().map(|corner| (corner.a, corner.b)));
        stairs.extend((!stair.corners.is_empty()).then_some(stair));
    }
    stairs
}

/// Constraints that form a forest over the paths.
struct StairForest {
    /// Parents first: a path, and the constraint between it and its parent.
    edges: Vec<(usize, Staircase)>,
    /// By path.
    is_root: Vec<bool>,
}

/// The forest of those constraints that each raise the cost most. All of them strike out positions with no partner.
fn binding_forest(run: &Run<'_>, stairs: Vec<Staircase>, costs: &mut [Vec<u64>]) -> Result<StairForest, Stopped> {
    let mut gains = Vec::with_capacity(stairs.len());
    for stair in stairs {
        run.budget.check()?;
        let mut together = INFINITE;
        for path in [stair.i, stair.j] {
            let partners = cheapest_partners(&stair, path, costs[path].len(), &costs[stair.other(path)]);
            for (cost, partner) in costs[path].iter_mut().zip(partners) {
                together = together.min(cost.saturating_add(partner));
                *cost = if partner == INFINITE { INFINITE } else { *cost };
            }
        }
        gains.push((together.saturating_sub(least(&costs[stair.i]).saturating_add(least(&costs[stair.j]))), stair));
    }
    gains.sort_by_key(|(gain, _)| std::cmp::Reverse(*gain));
    let mut tree_of: Vec<usize> = (0..costs.len()).collect();
    let mut chosen = Vec::new();
    for (_, stair) in gains {
        let (one, other) = (tree_of[stair.i], tree_of[stair.j]);
        if one != other {
            for tree in tree_of.iter_mut().filter(|tree| **tree == other) {
                *tree = one;
            }
            chosen.push(Some(stair));
        }
    }
    let forest = SpanningForest::new(run, costs.len(), chosen.iter().flatten().map(Staircase::edge).collect())?;
    let with_edge =
        |&path: &u32| Some((path as usize, chosen.get_mut(forest.edge_above[path as usize] as usize)?.take()?));
    let edges = forest.order.iter().filter_map(with_edge).collect();
    Ok(StairForest { edges, is_root: forest.edge_above.iter().map(|&edge| edge == NONE).collect() })
}

/// Turns the cost of each position into the least cost of its whole tree of the forest, given that position.
fn spread_costs(run: &Run<'_>, forest: &StairForest, costs: &mut [Vec<u64>]) -> Result<(), Stopped> {
    let add = |costs: &mut [u64], more: &[u64]| {
        for (cost, more) in costs.iter_mut().zip(more) {
            *cost = cost.saturating_add(*more);
        }
    };
    let mut sent_up = Vec::with_capacity(forest.edges.len());
    for (child, stair) in forest.edges.iter().rev() {
        run.budget.check()?;
        let parent = stair.other(*child);
        let from_child = cheapest_partners(stair, parent, costs[parent].len(), &costs[*child]);
        add(&mut costs[parent], &from_child);
        sent_up.push(from_child);
    }
    for ((child, stair), mut without_child) in forest.edges.iter().zip(sent_up.into_iter().rev()) {
        run.budget.check()?;
        for (sent, &total) in without_child.iter_mut().zip(&costs[stair.other(*child)]) {
            *sent = if total == INFINITE { INFINITE } else { total - *sent };
        }
        let from_parent = cheapest_partners(stair, *child, costs[*child].len(), &without_child);
        add(&mut costs[*child], &from_parent);
    }
    Ok(())
}

/// For each of the `len` positions of path `from`, the least of `other_costs` that it allows.
fn cheapest_partners(stair: &Staircase, from: usize, len: usize, other_costs: &[u64]) -> Vec<u64> {
    count_work(5 * (len + other_costs.len() + stair.corners.len()));
    let allowed = stair.allowed(from, len, other_costs.len());
    let are_suffixes = allowed.iter().any(|range| range.start > 0);
    // By length: the least cost in the prefix or suffix.
    let mut least = vec![INFINITE; other_costs.len() + 1];
    for count in 1..least.len() {
        least[count] =
            least[count - 1].min(other_costs[if are_suffixes { other_costs.len() - count } else { count - 1 }]);
    }
    allowed.into_iter().map(|range| least[range.len()]).collect()
}

fn least(costs: &[u64]) -> u64 {
    costs.iter().copied().min().unwrap_or(INFINITE)
}
