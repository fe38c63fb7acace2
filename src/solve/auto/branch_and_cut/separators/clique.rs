//! Clique inequalities: of columns that pairwise form rows, all but one must be taken.
//!
//! The rows `{a, b}`, `{b, c}` and `{a, c}` allow a half of each column. The plane `a + b + c >= 2` does not.
//! Padberg, "On the facial structure of set packing polyhedra" (1973).

use super::pool::{Kind, Pool};
use crate::instance::NONE;
use crate::solve::auto::branch_and_cut::node::Inequality;
use crate::solve::auto::branch_and_cut::node_lp::INTEGRAL;
use crate::solve::budget::Stopped;
use crate::solve::collections::Lists;

/// Grows one clique from each column, always by the candidate of least value.
pub fn separate(pool: &mut Pool<'_>) -> Result<(), Stopped> {
    let (node, values) = (pool.node, pool.values);
    let pairs = node.cover.rows.iter().filter(|row| row.len() == 2);
    let neighbours = Lists::grouped(node.len(), pairs.flat_map(|row| [(row[0], row[1]), (row[1], row[0])]));
    // `marks[other] == column` only if the two are neighbours.
    let mut marks = vec![NONE; node.len()];
    for start in 0..node.len() {
        if values[start] > 1.0 - INTEGRAL || neighbours[start].len() < 2 {
            continue;
        }
        let mut candidates = neighbours[start].to_vec();
        let mut clique = vec![start as u32];
        while let Some(&next) = candidates.iter().min_by(|&&a, &&b| values[a as usize].total_cmp(&values[b as usize])) {
            clique.push(next);
            for &other in &neighbours[next as usize] {
                marks[other as usize] = next;
            }
            candidates.retain(|&other| marks[other as usize] == next);
            pool.spend(neighbours[next as usize].len())?;
        }
        if clique.len() > 2 && pool.is_new(Kind::Clique, &clique) {
            let rhs = clique.len() as i64 - 1;
            pool.offer(
                Kind::Clique,
                Inequality { entries: clique.into_iter().map(|column| (column, 1)).collect(), rhs },
                &[],
            );
        }
    }
    Ok(())
}
