//! Chooses the demands that the proof rests on. Leaving the others out needs no proof.
//!
//! Long paths and large groups are too many entries to write out. A subset of them grows by what its lightest cut
//! fails, until that cut is as heavy as the target.

use super::error::Halt;
use super::formula::{Formula, Path, Rooted};
use super::oracle::{Demands, Oracle};
use super::tuning::Tuning;
use crate::instance::{INFINITE, Separate};

/// All demands, if they are few and short enough.
pub fn all_if_short<'a>(formula: &Formula<'a>, tuning: &Tuning, weights: &[u64]) -> Option<Demands<'a>> {
    let (rooted, instance) = (&formula.rooted, formula.rooted.instance);
    let size = (rooted.len() + instance.demand_size()) as u64;
    if instance.pair_count() - instance.listed_pairs().len() as u64 > tuning.few_pairs.saturating_mul(size) {
        return None;
    }
    let mut depth = vec![0u64; rooted.len()];
    for node in rooted.nodes() {
        depth[node as usize] = depth[rooted.parent(node) as usize] + u64::from(weights[node as usize] != INFINITE);
    }
    let demands = Demands {
        pairs: instance.pairs_written_out(),
        sets: formula.groups(Separate::Split).map(|set| set.members).collect(),
    };
    let paths = demands.pairs.iter().filter_map(|&pair| rooted.path(pair)).flat_map(Path::arms);
    let arms = paths.chain(demands.sets.iter().filter_map(|set| rooted.spanned(set)).flatten());
    let length: u64 = arms.map(|[end, stop]| depth[end as usize] - depth[stop as usize]).sum();
    (length <= tuning.short_paths.saturating_mul(size.max(demands.pairs.len() as u64))).then_some(demands)
}

/// Demands that no cut lighter than `target` meets.
pub fn sufficient<'a>(
    formula: &Formula<'a>,
    tuning: &Tuning,
    oracle: &Oracle<'_>,
    weights: &[u64],
    max_size: Option<u64>,
    target: u64,
) -> Result<Demands<'a>, Halt> {
    let rooted = &formula.rooted;
    let mut subset = Demands::default();
    while let Some(cut) = oracle.lightest_cut(rooted, weights, Some(&subset), max_size)? {
        if cut.weight >= target {
            break;
        }
        let failed = failed(formula, &rooted.marked(&cut.elements));
        if failed.pairs.is_empty() && failed.sets.is_empty() {
            return Err(Halt::BETTER_CUT);
        }
        let count = tuning.first_demands.max((subset.pairs.len() + subset.sets.len()) / 2);
        subset.pairs.extend(spread(rooted, failed.pairs, count));
        subset.sets.extend(failed.sets.into_iter().take(count));
    }
    Ok(subset)
}

/// What the marked nodes leave together. Of a class or a group it lists only neighbours in the preorder.
pub fn failed<'a>(formula: &Formula<'a>, is_cut: &[bool]) -> Demands<'a> {
    let rooted = &formula.rooted;
    let pieces = rooted.pieces(is_cut);
    let piece = |vertex: u32| {
        let node = rooted.node[vertex as usize] as usize;
        Some(pieces[node]).filter(|_| !(rooted.cuts_vertices() && is_cut[node]))
    };
    let are_together = |members: &[u32]| members.iter().all(|&v| piece(v).is_some() && piece(v) == piece(members[0]));
    let neighbours = |mut members: Vec<u32>| {
        members.sort_unstable_by_key(|&member| (piece(member), rooted.node[member as usize]));
        members.windows(2).filter(|pair| are_together(pair)).map(|pair| [pair[0], pair[1]]).collect::<Vec<_>>()
    };
    let mut pairs: Vec<_> = rooted.instance.listed_pairs().iter().copied().filter(|pair| are_together(pair)).collect();
    for group in formula.groups(Separate::Same) {
        pairs.extend(neighbours(group.members.to_vec()));
    }
    if let Some(classes) = &formula.classes {
        let class = |vertex: u32| classes.own(rooted.node[vertex as usize]);
        let members = formula.groups(Separate::Different).flat_map(|class| class.members).copied().collect();
        pairs.extend(neighbours(members).into_iter().filter(|&[s, t]| class(s) != class(t)));
    }
    let sets = formula.groups(Separate::Split).map(|set| set.members).filter(|set| are_together(set)).collect();
    Demands { pairs, sets }
}

/// Up to `count` pairs: half of them the shortest, and the rest from all lengths alike.
fn spread(rooted: &Rooted<'_>, mut pairs: Vec<[u32; 2]>, count: usize) -> Vec<[u32; 2]> {
    if pairs.len() <= count {
        return pairs;
    }
    let length = |[end, stop]: [u32; 2]| rooted.tree.depth[end as usize] - rooted.tree.depth[stop as usize];
    pairs.sort_by_cached_key(|&pair| rooted.path(pair).map(|path| path.arms().map(length).iter().sum::<u32>()));
    let (longer, wanted) = (pairs.split_off(count / 2), count.div_ceil(2));
    pairs.extend((0..wanted).map(|at| longer[at * longer.len() / wanted]));
    pairs
}
