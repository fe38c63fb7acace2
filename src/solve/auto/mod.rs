//! The default solver: a plain branch and bound over the elements of an unseparated pair.

use super::run::{Answer, Run, Stopped};
use crate::Mode;
use crate::instance::INFINITE;

pub(super) fn solve(run: &Run<'_>) -> Answer {
    let (instance, forest) = (run.instance, run.instance.forest());
    let mut paths = Vec::new();
    for pair in instance.pairs() {
        let [s, t] = pair.map(|v| forest.node[v as usize]);
        let Some(top) = forest.lca(s, t) else { continue };
        let arm = |end| {
            std::iter::successors(Some(end), |&v| forest.parent.get(v as usize).copied()).take_while(|&v| v != top)
        };
        let nodes = arm(s).chain(arm(t)).chain((instance.mode() == Mode::Vertex).then_some(top));
        paths.push(nodes.map(|node| instance.element_at(node)).collect::<Vec<_>>());
    }
    let mut weights = instance.scaled_weights().to_vec();
    let mut all: Vec<u32> =
        paths.iter().filter_map(|path| path.iter().copied().min_by_key(|&e| weights[e as usize])).collect();
    all.sort_unstable();
    all.dedup();
    let weight = all.iter().fold(0, |sum: u64, &e| sum.saturating_add(weights[e as usize]));
    let mut best = (INFINITE, None);
    if weight < INFINITE && run.max_size.is_none_or(|k| all.len() <= k) && paths.iter().all(|path| !path.is_empty()) {
        run.report_cut(weight);
        best = (weight, Some(all));
        if paths.iter().all(|path| path.len() == 1) {
            return Answer { cut: best.1, lower_bound: weight, ..Answer::default() };
        }
    }
    let finished = search(run, &paths, &mut weights, &mut Vec::new(), 0, &mut best).is_ok();
    Answer { cut: best.1, lower_bound: if finished { best.0 } else { 0 }, ..Answer::default() }
}

fn search(
    run: &Run<'_>,
    paths: &[Vec<u32>],
    weights: &mut [u64],
    cut: &mut Vec<u32>,
    weight: u64,
    best: &mut (u64, Option<Vec<u32>>),
) -> Result<(), Stopped> {
    run.check()?;
    if weight >= best.0 || run.max_size.is_some_and(|k| cut.len() > k) {
        return Ok(());
    }
    let Some(next) = paths.iter().position(|path| !path.iter().any(|e| cut.contains(e))) else {
        *best = (weight, Some(cut.clone()));
        run.report_cut(weight);
        return Ok(());
    };
    let saved: Vec<u64> = paths[next].iter().map(|&e| weights[e as usize]).collect();
    for &element in &paths[next] {
        let heavier = weight.saturating_add(std::mem::replace(&mut weights[element as usize], INFINITE));
        cut.push(element);
        search(run, &paths[next + 1..], weights, cut, heavier, best)?;
        cut.pop();
    }
    paths[next].iter().zip(saved).for_each(|(&e, w)| weights[e as usize] = w);
    Ok(())
}
