//! Finds [{0, 1/2}-planes](super::zero_half) by Gaussian elimination modulo 2, tightest rows and costliest columns
//! first. It finds sums in which nearly all fractional columns cancel, however many each row has.
//!
//! Koster, Zymolka and Kutschka, "Algorithms to separate {0, 1/2}-Chvátal-Gomory cuts", Algorithmica 55 (2009).

use rand::RngExt;
use rand::rngs::Xoshiro256PlusPlus;

use super::pool::{Kind, Pool};
use super::zero_half::Parities;
use crate::instance::NONE;
use crate::solve::auto::branch_and_cut::node_lp::INTEGRAL;
use crate::solve::budget::Stopped;

/// A sum of rows modulo 2.
#[derive(Clone)]
struct Sum {
    /// Sorted: the ranks of its odd columns, then its rows, numbered after all ranks.
    terms: Vec<u32>,
    is_odd: bool,
}

pub fn separate(pool: &mut Pool<'_>, parities: &mut Parities, rng: &mut Xoshiro256PlusPlus) -> Result<(), Stopped> {
    let params = pool.context.params;
    let ranked = fractional_columns(pool, rng);
    let mut rank = vec![NONE; pool.node.len()];
    for (place, &column) in (0u32..).zip(&ranked) {
        rank[column as usize] = place;
    }
    let mut losses: Vec<f64> = ranked.iter().map(|&column| pool.loss(column as usize)).collect();
    losses.extend(parities.rows.iter().map(|row| row.slack));

    // By rank: the sum that starts with it.
    let mut pivots: Vec<Option<Sum>> = vec![None; ranked.len()];
    let mut scratch = Vec::new();
    for index in tightest_first(pool, parities, rng) {
        let mut terms: Vec<u32> = parities.odd_columns[index].iter().map(|&column| rank[column as usize]).collect();
        terms.sort_unstable();
        terms.push((ranked.len() + index) as u32);
        let mut sum = Sum { terms, is_odd: parities.rows[index].is_odd };
        let (mut least_loss, mut best_rows) = (params.max_loss, Vec::new());
        while sum.terms.len() <= params.mod2_terms {
            pool.spend(10 + 3 * sum.terms.len())?;
            if sum.is_odd {
                let loss = sum.terms.iter().map(|&term| losses[term as usize] + params.mod2_term_loss).sum();
                if loss < least_loss {
                    let sources = sum.terms.iter().filter_map(|&term| (term as usize).checked_sub(ranked.len()));
                    (least_loss, best_rows) = (loss, sources.map(|index| parities.rows[index].row).collect());
                }
            }
            let Some(slot) = pivots.get_mut(sum.terms[0] as usize) else { break };
            let Some(pivot) = slot else {
                *slot = Some(sum);
                break;
            };
            symmetric_difference(&sum.terms, &pivot.terms, &mut scratch);
            std::mem::swap(&mut sum.terms, &mut scratch);
            sum.is_odd ^= pivot.is_odd;
        }
        if !best_rows.is_empty() {
            parities.halve(pool, Kind::Mod2, &best_rows)?;
        }
    }
    Ok(())
}

/// Costliest first, with some noise.
fn fractional_columns(pool: &Pool<'_>, rng: &mut Xoshiro256PlusPlus) -> Vec<u32> {
    let mut keyed = Vec::new();
    for column in (0..pool.node.len()).filter(|&column| pool.loss(column) > INTEGRAL) {
        keyed.push((pool.loss(column) + pool.context.params.mod2_noise * rng.random::<f64>(), column as u32));
    }
    keyed.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
    keyed.into_iter().map(|(_, column)| column).collect()
}

/// Places in `parities.rows`. Ties go to short rows, with noise worth a few entries.
fn tightest_first(pool: &Pool<'_>, parities: &Parities, rng: &mut Xoshiro256PlusPlus) -> Vec<usize> {
    let (mut keyed, params) = (Vec::new(), pool.context.params);
    for (index, parity) in parities.rows.iter().enumerate() {
        let length = pool.node.rows[parity.row as usize].len() as f64 + params.mod2_length_noise * rng.random::<f64>();
        keyed.push((parity.slack + params.mod2_entry_loss * length, index));
    }
    keyed.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    keyed.into_iter().map(|(_, index)| index).collect()
}

/// Without a branch that depends on the data.
fn symmetric_difference(a: &[u32], b: &[u32], result: &mut Vec<u32>) {
    result.clear();
    result.resize(a.len() + b.len(), 0);
    let (mut i, mut j, mut count) = (0, 0, 0);
    while i < a.len() && j < b.len() {
        let (x, y) = (a[i], b[j]);
        result[count] = x.min(y);
        (i, j, count) = (i + usize::from(x <= y), j + usize::from(y <= x), count + usize::from(x != y));
    }
    result.truncate(count);
    result.extend(a[i..].iter().chain(&b[j..]));
}
