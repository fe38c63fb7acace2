//! The separators whose planes a proof can derive, for a program that is no node of this search.

use rand::rngs::Xoshiro256PlusPlus;

use super::pool::Pool;
use super::zero_half::Parities;
use super::{clique, mod2, odd_cycle};
use crate::solve::auto::branch_and_cut::node::{Node, RowKind};
use crate::solve::auto::context::Context;
use crate::solve::auto::model::{Choice, Cover};
use crate::solve::budget::{Budget, Stopped};
use crate::solve::collections::Lists;
use crate::solve::params::Params;

/// A linear program for `cover`, and its solution.
pub struct Solved<'a> {
    pub cover: &'a Cover,
    pub choices: &'a [Choice],
    pub rows: &'a Lists<(u32, i32)>,
    pub rhs: &'a [i64],
    /// By column, then the slack of each row.
    pub values: &'a [f64],
}

/// What a violated plane comes from.
pub enum Source {
    /// Every two of these columns are a row of the cover.
    Clique(Vec<u32>),
    /// The sum of these rows of the program is halved.
    Halved(Vec<u32>),
}

/// Up to `count` planes. Without `rng` they are all cliques.
pub fn separate(
    budget: &Budget<'_>,
    solved: &Solved<'_>,
    count: usize,
    rng: Option<&mut Xoshiro256PlusPlus>,
) -> Result<Vec<Source>, Stopped> {
    let params = Params::default();
    let context = Context::new(budget, &params, 1, 0);
    let mut node = Node::root(solved.cover, None, 0);
    node.choices = solved.choices.to_vec();
    for (entries, &rhs) in solved.rows.iter().zip(solved.rhs) {
        node.add_row(entries.iter().copied(), rhs, RowKind::Derived);
    }
    let mut pool = Pool::new(&context, &node, solved.values);
    clique::separate(&mut pool)?;
    if let Some(rng) = rng {
        let mut parities = Parities::new(&pool);
        odd_cycle::separate(&mut pool, &mut parities)?;
        mod2::separate(&mut pool, &mut parities, rng)?;
    }
    let found = pool.select(count);
    let mut sources = Vec::new();
    for (plane, summands) in found.planes.into_iter().zip(found.summands) {
        let columns = plane.entries.iter().map(|&(column, _)| column);
        sources.push(if summands.is_empty() { Source::Clique(columns.collect()) } else { Source::Halved(summands) });
    }
    Ok(sources)
}
