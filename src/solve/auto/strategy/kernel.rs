//! A covering problem after presolve, with what has been worked out to choose its method.

use std::sync::OnceLock;

use super::effort::Effort;
use crate::solve::auto::context::Context;
use crate::solve::auto::dp::EliminationOrder;
use crate::solve::auto::model::{ColumnId, Component, Cover, Problem, Solution};
use crate::solve::auto::presolve::{CoverPostsolve, Rules, presolve_cover, split_cover};
use crate::solve::budget::Stopped;

/// A presolved covering problem that does not split.
pub struct Kernel {
    pub cover: Cover,
    order: OnceLock<Option<EliminationOrder>>,
}

impl Kernel {
    /// An order of elimination, if there is one that beats a search. The first answer stands, whatever the effort.
    pub fn order(&self, context: &Context<'_>, effort: Effort) -> Result<Option<&EliminationOrder>, Stopped> {
        if self.order.get().is_none() {
            let has_cheap_rival = self.is_small_graph(context) || effort == Effort::Heuristic;
            let discount = if has_cheap_rival { context.params.elimination_discount } else { 1 };
            let max_entries = (context.params.elimination_entries / discount).saturating_mul(self.cover.size());
            _ = self.order.set(EliminationOrder::new(context.budget, &self.cover, max_entries)?);
        }
        Ok(self.order.get().and_then(Option::as_ref))
    }

    /// Whether the MWIS search can take it.
    pub fn is_small_graph(&self, context: &Context<'_>) -> bool {
        self.cover.len() <= context.params.mwis_vertices && self.cover.is_graph()
    }
}

impl Problem for Kernel {
    type Id = ColumnId;

    fn size(&self) -> usize {
        self.cover.size()
    }

    fn any_cut(&self) -> Solution<ColumnId> {
        self.cover.any_cut()
    }
}

/// All that presolve leaves of a covering problem.
pub struct Kernels {
    pub components: Vec<Component<Kernel>>,
    pub postsolve: CoverPostsolve,
}

impl Kernels {
    pub fn new(context: &Context<'_>, cover: &Cover) -> Result<Self, Stopped> {
        let (reduced, postsolve) = presolve_cover(context, cover, Rules::All)?;
        let mut components = Vec::new();
        for Component { problem, postsolve } in split_cover(context.budget, reduced)? {
            components.push(Component { problem: Kernel { cover: problem, order: OnceLock::new() }, postsolve });
        }
        Ok(Self { components, postsolve })
    }

    pub fn column_count(&self) -> usize {
        self.components.iter().map(|component| component.problem.cover.len()).sum()
    }

    pub fn largest(&self) -> Option<&Kernel> {
        self.components.iter().map(|component| &component.problem).max_by_key(|kernel| kernel.size())
    }
}
