//! Theorem 2 (Section 4): a lightest cut of a tree with `l` leaves, in time `2^O(l^2 log l) poly(n)`.
//!
//! The marks of the [spine](super::spine) branching are the branching vertices (Lemma 4.5). What hangs from a spine
//! vertex is then a star, and so is the tree when one mark is left.

use super::parts::Parts;
use super::path::PathTable;
use super::spine::{self, Fold, Hanging, Spine, Theorem};
use super::tree::Tree;
use super::{Answer, Cut, Run, Sink, Stopped, approx, first_limit, proven_bound, star};
use crate::solve::stats::Method;

/// The algorithm `leaves`.
pub(super) fn solve(run: &Run<'_>, tree: &Tree, answer: &mut Answer) -> Result<(), Stopped> {
    let limit = first_limit(run);
    answer.lower_bound = proven_bound(approx::lower_bound(run, tree, limit)?);
    run.report_bound(answer.lower_bound);
    let mut weight = limit;
    lightest_cut(run, tree, limit, &mut |cut| {
        run.report_cut(cut.weight, &|| cut.names.clone());
        (weight, answer.cut) = (cut.weight, Some(cut.names));
        Ok(())
    })?;
    answer.lower_bound = proven_bound(weight);
    Ok(())
}

/// Gives `sink` ever lighter cuts below `limit`, down to a lightest one.
pub(super) fn lightest_cut(run: &Run<'_>, tree: &Tree, limit: u64, sink: &mut Sink<'_>) -> Result<(), Stopped> {
    let _span = run.budget.stats.call(Method::Leaves);
    let parts = Parts::independent(run, tree)?;
    let tops = (0..tree.len() as u32).filter(|&top| !parts.pairs(top).is_empty());
    // The hardest part comes last, so that its every cut completes one of the whole tree.
    let hardest = tops.clone().max_by_key(|&top| parts.leaves(top)).unwrap_or(0);
    let search = |top: u32, limit: u64, sink: &mut Sink<'_>| {
        spine::search(run, &mut Leaves { run }, parts.tree(run, top, std::iter::empty())?, (), limit, sink)
    };
    let mut others = Cut::default();
    for top in tops.filter(|&top| top != hardest) {
        let Some(cut) = last_cut(|sink| search(top, limit - others.weight, sink))? else { return Ok(()) };
        others.weight += cut.weight;
        others.names.extend(cut.names);
    }
    search(hardest, limit - others.weight, &mut |mut cut| {
        cut.weight += others.weight;
        cut.names.extend(&others.names);
        sink(cut)
    })
}

/// The last, and so the lightest, cut that a search finds.
pub(super) fn last_cut(search: impl FnOnce(&mut Sink<'_>) -> Result<(), Stopped>) -> Result<Option<Cut>, Stopped> {
    let mut last = None;
    search(&mut |cut| {
        last = Some(cut);
        Ok(())
    })?;
    Ok(last)
}

struct Leaves<'a> {
    run: &'a Run<'a>,
}

impl Theorem for Leaves<'_> {
    type State = ();

    fn visit(
        &mut self,
        mut tree: Tree,
        (): (),
        limit: u64,
        sink: &mut Sink<'_>,
    ) -> Result<Option<(Spine, ())>, Stopped> {
        // The last mark has a mark above it only if the root is one (E5).
        let root = (0..tree.len() as u32).find(|&v| tree.is_branching(v)).unwrap_or(0);
        if root != 0 {
            tree = tree.rerooted(self.run, 0, root)?;
        }
        match (1..tree.len() as u32).rfind(|&v| tree.is_branching(v)) {
            Some(x) => Ok(Some((Spine::new(tree, x, Tree::is_branching), ()))),
            None => star::solve(self.run, &tree, limit, sink).map(|()| None),
        }
    }

    fn folds(&mut self, spine: &Spine, (): (), limit: u64) -> Result<Vec<(Fold, ())>, Stopped> {
        let run = self.run;
        let rest = approx::lower_bound(run, &spine.rest(run)?, limit)?;
        let folds = spine.folds(run, vec![limit - rest], |hanging, limits| {
            let cut = match hanging {
                Hanging::AboveX(tree) => last_cut(|sink| star::solve(run, tree, limits[0], sink))?,
                Hanging::BelowX(tree) => Some(tree.cut(PathTable::new(run, tree, 1)?.cut_of_legs())),
            };
            Ok(cut.into_iter().map(|cut| (0, cut)).collect())
        })?;
        Ok(folds.into_iter().map(|fold| (fold, ())).collect())
    }
}
