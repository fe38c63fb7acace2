//! A_path (Lemma 4.1): the best cut of every lower part of a path, in linear time.

use std::collections::VecDeque;

use super::tree::Tree;
use super::{Run, Stopped};
use crate::instance::NONE;
use crate::solve::stats::count_work;

/// For a tree that is made of paths from some vertex on.
pub(super) struct PathTable<'a> {
    tree: &'a Tree,
    /// By vertex: the weight of the best cut of the pairs at or below it, and that cut's top vertex or [`NONE`].
    best: Vec<(u64, u32)>,
}

impl<'a> PathTable<'a> {
    /// `first` is 0 for a path that is rooted at one end, and 1 for the legs of a star.
    pub fn new(run: &Run<'_>, tree: &'a Tree, first: usize) -> Result<Self, Stopped> {
        count_work(10 * tree.len() + 2 * tree.pairs.len());
        // By vertex: the nearest lower end of a pair that starts there.
        let mut reach = vec![NONE; tree.len()];
        for (step, pair) in tree.pairs.iter().enumerate().filter(|(_, pair)| pair.s == pair.lca) {
            run.budget.check_at(step)?;
            reach[pair.s as usize] = reach[pair.s as usize].min(pair.t);
        }
        let mut table = Self { tree, best: vec![(0, NONE); tree.len()] };
        // The tops that meet every pair so far and that no higher one undercuts, cheapest first.
        let mut window = VecDeque::new();
        for v in (first as u32..tree.len() as u32).rev() {
            run.budget.check_at(v as usize)?;
            if table.next(v).is_none() {
                window.clear();
                window.push_back((0, NONE));
            }
            let price = table.with_top(v);
            while window.pop_back_if(|&mut (other, _)| other > price).is_some() {}
            window.push_back((price, v));
            while window.pop_front_if(|&mut (_, top)| top > reach[v as usize]).is_some() {}
            table.best[v as usize] = window[0];
        }
        Ok(table)
    }

    fn next(&self, v: u32) -> Option<u32> {
        (v + 1 < self.tree.end[v as usize]).then_some(v + 1)
    }

    /// The weight of `v` and the best cut strictly below it.
    pub fn with_top(&self, v: u32) -> u64 {
        self.tree.weight[v as usize].saturating_add(self.next(v).map_or(0, |next| self.best[next as usize].0))
    }

    /// The cut of [`with_top`](Self::with_top); nothing for [`NONE`].
    pub fn cut_with_top(&self, v: u32) -> impl Iterator<Item = u32> {
        let some = |v: u32| (v != NONE).then_some(v);
        std::iter::successors(some(v), move |&v| some(self.best[self.next(v)? as usize].1))
    }

    /// The best cut of the pairs at or below `v`.
    pub fn cut_from(&self, v: u32) -> impl Iterator<Item = u32> {
        self.cut_with_top(self.best[v as usize].1)
    }

    /// The best cut of the pairs inside the legs of a star.
    pub fn cut_of_legs(&self) -> impl Iterator<Item = u32> {
        self.tree.children(0).flat_map(|leg| self.cut_from(leg))
    }
}
