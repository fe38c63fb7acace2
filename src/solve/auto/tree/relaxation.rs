//! Solves a problem with long paths through a growing subset of them.
//!
//! A long path is met by nearly any cut, so few paths decide the optimum. The optimum of a subset is a lower bound,
//! and a subset presolves to far fewer nodes. Paths that its cut misses join it, until there are none.

use super::super::context::{Context, Event};
use super::super::solution::Solution;
use super::paths::{Chains, Path, Tree};
use super::primal_dual;
use crate::instance::INFINITE;
use crate::solve::budget::Stopped;

pub fn solve(
    context: &Context<'_>,
    tree: &Tree,
    max_size: Option<usize>,
    cutoff: u64,
    best: &mut Solution,
) -> Result<(), Stopped> {
    context.note(Event::Relaxation);
    let listener = |_, bound| (context.listener)(INFINITE, bound);
    // A subset's paths are written out however long they are.
    let inner = Context { listener: &listener, is_relaxed: true, ..*context };
    let mut subset = Tree { paths: Vec::new(), ..tree.clone() };
    let mut missed = tree.paths.clone();
    loop {
        let count = context.tuning.first_paths.max(subset.paths.len() / 2);
        subset.paths.extend(spread(context, tree, &missed, count)?);
        let mut relaxed = super::solve(&inner, subset.clone(), max_size, cutoff.min(best.weight))?;
        best.merge(Solution::at_least(relaxed.bound));
        if !relaxed.has_cut() {
            return Ok(());
        }
        let nearest = tree.nearest_in(&relaxed.cut);
        missed.clear();
        missed.extend(tree.paths.iter().filter(|path| !path.is_met(&nearest)));
        if missed.is_empty() {
            best.merge(relaxed);
            return Ok(());
        }
        let rest = Tree { paths: missed.clone(), ..tree.clone() };
        relaxed.cut.extend(primal_dual::solve(context.run, &rest)?.cut);
        let repaired = primal_dual::improve(context.run, tree, &relaxed.cut)?;
        if max_size.is_none_or(|max_size| repaired.cut.len() <= max_size) {
            best.merge(repaired);
        }
        context.report(best);
        if best.is_settled(cutoff) {
            return Ok(());
        }
    }
}

/// Up to `count` paths that overlap little, shortest first.
fn spread(context: &Context<'_>, tree: &Tree, paths: &[Path], count: usize) -> Result<Vec<Path>, Stopped> {
    if paths.len() <= count {
        return Ok(paths.to_vec());
    }
    let (depths, chains) = (tree.depths(), Chains::new(tree));
    let mut by_length: Vec<(u32, u32)> =
        (paths.iter().zip(0..)).map(|(&path, i)| (Tree::path_length(path, &depths), i)).collect();
    by_length.sort_unstable();
    let (mut chosen, mut is_used) = (Vec::new(), vec![false; tree.len()]);
    let mut pacer = context.run.budget.pacer();
    let mut passed_over = Vec::new();
    for (length, index) in by_length {
        let path = paths[index as usize];
        if chosen.len() == count {
            break;
        } else if is_used[path.left as usize] || path.is_bent() && is_used[path.right as usize] {
            passed_over.push(path);
            continue;
        }
        pacer.spend(length as usize / 8 + 8)?;
        chains
            .ranges(path.left, path.stop)
            .chain(chains.ranges(path.right, path.fork))
            .for_each(|range| is_used[range].fill(true));
        chosen.push(path);
    }
    let wanted = count - chosen.len();
    chosen.extend((0..wanted).map(|at| passed_over[at * passed_over.len() / wanted]));
    Ok(chosen)
}
