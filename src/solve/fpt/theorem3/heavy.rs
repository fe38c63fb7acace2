//! A_heavy: the table of a component of heavy vertices.
//!
//! Each pair that crosses the component's border is handed to a light child or projected into the component (E10),
//! where Theorem 2 meets it along with the pairs that lie inside.

use std::collections::HashSet;

use super::{Arrival, Route, Table};
use crate::instance::{INFINITE, NONE, WEIGHT_LIMIT};
use crate::solve::fpt::coverage::Step;
use crate::solve::fpt::parts::Parts;
use crate::solve::fpt::theorem2::{last_cut, lightest_cut};
use crate::solve::fpt::tree::{Pair, Tree};
use crate::solve::fpt::{Cut, Reservation, Run, Stopped, reserve};

/// One thing that can become of a pair, as the bits that it sets.
#[derive(Clone, Copy, Default)]
struct Way {
    /// In the component's own table: a pair that leaves the subtree must be met here.
    asked: usize,
    /// In the set of pairs that Theorem 2 gets.
    inside: usize,
    route: Option<Route>,
}

/// What is kept for finding the cut.
pub(super) struct Component<'a> {
    /// By pair. The ways of all pairs are counted like the digits of one number.
    ways: Vec<Vec<Way>>,
    /// By entry of the table: that number, and an index into `cuts`.
    choices: Vec<(u64, u32)>,
    cuts: Vec<Cut>,
    _memory: Vec<Reservation<'a>>,
}

impl<'a> Component<'a> {
    pub fn solve(
        run: &'a Run<'_>,
        tree: &Tree,
        parts: &Parts<'_>,
        top: u32,
        children: &[Table],
        arrivals: &mut [Arrival],
    ) -> Result<(Self, Table), Stopped> {
        children.first().into_iter().for_each(|_| Step::Heavy.note());
        arrivals.sort_by_key(|arrival| arrival.pair);
        let (mut ways, mut projected, mut leaving) = (Vec::new(), Vec::new(), Vec::new());
        for ends in arrivals.chunk_by(|one, next| one.pair == next.pair) {
            let mut pair_ways = Vec::new();
            let inside = 1 << projected.len();
            let mut asked = 0;
            if let [one, other] = ends {
                projected.push(Pair::new(one.vertex, other.vertex, tree.pairs[one.pair as usize].lca));
            } else {
                projected.push(Pair::new(ends[0].vertex, top, top));
                asked = 1 << leaving.len();
                leaving.push(ends[0].pair);
                pair_ways.push(Way::default());
            }
            pair_ways.push(Way { asked, inside, route: None });
            pair_ways.extend(ends.iter().filter(|end| end.route.is_some()).map(|end| Way {
                asked,
                inside: 0,
                route: end.route,
            }));
            ways.push(pair_ways);
        }
        let mut component =
            Self { ways, choices: vec![(0, 0); 1 << leaving.len()], cuts: Vec::new(), _memory: Vec::new() };
        let cut_for = component.solve_inside(run, parts, top, &projected)?;
        let weights = component.hand_out(run, children, &cut_for)?;
        Ok((component, Table { vertex: top, pairs: leaving, weights }))
    }

    /// For each subset of `projected`, its best cut as an index into `cuts`. The best cut for one pair less is the best
    /// again if it happens to meet that pair too, so few subsets need Theorem 2.
    fn solve_inside(
        &mut self,
        run: &'a Run<'_>,
        parts: &Parts<'_>,
        top: u32,
        projected: &[Pair],
    ) -> Result<Vec<u32>, Stopped> {
        let mut cut_for: Vec<u32> = Vec::with_capacity(1 << projected.len());
        let mut pairs_met: Vec<usize> = Vec::new();
        for subset in 0..1usize << projected.len() {
            run.check_at(subset)?;
            let members = (0..projected.len()).filter(|bit| subset >> bit & 1 == 1);
            let mut smaller = members.clone().map(|bit| cut_for[subset ^ 1 << bit]);
            if let Some(known) = smaller.find(|&cut| subset & !pairs_met[cut as usize] == 0) {
                cut_for.push(known);
                continue;
            }
            let part = parts.tree(run, top, members.map(|bit| projected[bit]))?;
            let cut = last_cut(|sink| lightest_cut(run, &part, WEIGHT_LIMIT, sink))?;
            let local = projected.iter().map(|pair| pair.map(|v| parts.local[v as usize]));
            // Where there is no cut, there is none for more pairs either.
            pairs_met.push(cut.as_ref().map_or(Ok(usize::MAX), |cut| met_by(run, &part, cut, local))?);
            let cut = cut.unwrap_or(Cut { weight: INFINITE, names: Vec::new() });
            self._memory.push(reserve(run, 80 + 4 * cut.names.len() as u64)?);
            cut_for.push(self.cuts.len() as u32);
            self.cuts.push(cut);
        }
        Ok(cut_for)
    }

    /// Tries every way for every pair.
    fn hand_out(&mut self, run: &Run<'_>, children: &[Table], cut_for: &[u32]) -> Result<Vec<u64>, Stopped> {
        let mut weights = vec![INFINITE; self.choices.len()];
        let mut sets = Sets { asked: 0, inside: 0, children: vec![0; children.len()] };
        self.ways.iter().for_each(|ways| sets.toggle(ways[0]));
        let mut digits = vec![0; self.ways.len()];
        'numbers: for number in 0u64.. {
            run.check_at(number as usize)?;
            let cut = cut_for[sets.inside];
            let below = children.iter().zip(&sets.children).map(|(child, &index)| child.weights[index]);
            let weight = below.fold(self.cuts[cut as usize].weight, u64::saturating_add);
            if weight < weights[sets.asked] {
                (weights[sets.asked], self.choices[sets.asked]) = (weight, (number, cut));
            }
            for (digit, ways) in digits.iter_mut().zip(&self.ways) {
                sets.toggle(ways[*digit]);
                *digit = if *digit + 1 < ways.len() { *digit + 1 } else { 0 };
                sets.toggle(ways[*digit]);
                if *digit > 0 {
                    continue 'numbers;
                }
            }
            break;
        }
        Ok(weights)
    }

    /// The names that the entry for `subset` cuts inside the component. It hands the other pairs on.
    pub fn retrace(mut self, subset: usize, mut hand_on: impl FnMut(Route)) -> Vec<u32> {
        let (mut number, cut) = self.choices[subset];
        for ways in &self.ways {
            ways[(number % ways.len() as u64) as usize].route.into_iter().for_each(&mut hand_on);
            number /= ways.len() as u64;
        }
        self.cuts.swap_remove(cut as usize).names
    }
}

/// The bits that the current way of each pair sets.
struct Sets {
    asked: usize,
    inside: usize,
    children: Vec<usize>,
}

impl Sets {
    fn toggle(&mut self, way: Way) {
        self.asked ^= way.asked;
        self.inside ^= way.inside;
        if let Some(route) = way.route {
            self.children[usize::from(route.table)] ^= route.mask();
        }
    }
}

/// The set of `pairs` whose paths the cut meets.
fn met_by(run: &Run<'_>, tree: &Tree, cut: &Cut, pairs: impl Iterator<Item = Pair>) -> Result<usize, Stopped> {
    let names: HashSet<u32> = cut.names.iter().copied().collect();
    // By vertex: its nearest ancestor in the cut, itself included.
    let mut cut_above = Vec::with_capacity(tree.len());
    for v in 0..tree.len() {
        run.check_at(v)?;
        let inherited = cut_above.get(tree.parent[v] as usize).copied().unwrap_or(NONE);
        cut_above.push(if names.contains(&tree.name[v]) { v as u32 } else { inherited });
    }
    let is_met = |pair: Pair| [pair.s, pair.t].iter().any(|&end| (pair.lca..NONE).contains(&cut_above[end as usize]));
    Ok(pairs.enumerate().map(|(bit, pair)| usize::from(is_met(pair)) << bit).sum())
}
