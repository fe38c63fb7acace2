//! The (d, q) trade-off (Definition 5.1), and the choice of `d` by counting steps and bytes before anything is run.

use crate::Algorithm;
use crate::instance::NONE;
use crate::solve::collections::{DisjointSets, Lists};
use crate::solve::fpt::tree::Tree;
use crate::solve::fpt::work::{Work, human_bytes};
use crate::solve::fpt::{Run, Stopped, memory_left};
use crate::solve::stats::count_work;

/// Subsets are bit sets in one word, and no machine would see the end of this many steps.
const MAX_BITS: u32 = 60;
/// A light vertex with more pairs than this takes weeks, so no greater `d` is chosen.
const MAX_CHOSEN_DEGREE: u32 = 48;

/// How many pairs use each vertex and edge.
pub(in crate::solve::fpt) struct Loads<'a> {
    run: &'a Run<'a>,
    tree: &'a Tree,
    /// By vertex: the pairs through it, ends included.
    pub load: Vec<u32>,
    /// By vertex: those of them that go on to its parent, and those that join two of its children.
    leaving: Vec<u32>,
    shared: Vec<u32>,
}

/// What the dynamic program takes for one `d`.
#[derive(Clone, Debug)]
pub(in crate::solve::fpt) struct Plan {
    pub degree: u32,
    pub work: Work,
    /// At the peak. It may be infinite.
    pub bytes: f64,
    /// Of those, the words that hold the choices of light vertices.
    pub choice_words: f64,
    /// The binary logarithm of the most steps that one table takes, without Theorem 2.
    widest: f64,
}

impl Plan {
    pub fn lack_of_memory(&self, run: &Run<'_>) -> Option<String> {
        let left = memory_left(run) as f64;
        let limit = if run.options.memory_limit.is_some() { "the memory limit" } else { "the default memory limit" };
        (self.bytes > left).then(|| {
            let (need, left) = (human_bytes(self.bytes), human_bytes(left));
            format!("with d = {} its tables need {need}, and {limit} leaves {left}", self.degree)
        })
    }

    pub fn excess_of_steps(&self) -> Option<String> {
        (self.widest > f64::from(MAX_BITS))
            .then(|| format!("with d = {} one table takes 2^{:.0} steps", self.degree, self.widest))
    }
}

/// The sums for one heavy component, or for a light vertex only `tables_below`.
#[derive(Clone, Copy, Default)]
struct Sums {
    vertices: u32,
    /// Over the edges that leave it, the pairs that use the edge.
    border: u64,
    /// The pairs whose lca it holds.
    turning: u32,
    /// Its leaves less two.
    excess: u32,
    tables_below: f64,
}

impl<'a> Loads<'a> {
    pub fn new(run: &'a Run<'a>, tree: &'a Tree) -> Result<Self, Stopped> {
        let leaving = tree.crossings(run)?;
        let (mut load, mut shared) = (leaving.clone(), vec![0; tree.len()]);
        for (step, pair) in tree.pairs.iter().enumerate() {
            run.budget.check_at(step)?;
            load[pair.lca as usize] += 1;
            shared[pair.lca as usize] += u32::from(pair.s != pair.lca);
        }
        Ok(Self { run, tree, load, leaving, shared })
    }

    /// The greatest load.
    pub fn request_degree(&self) -> u32 {
        self.load.iter().copied().max().unwrap_or(0)
    }

    /// The plan that `light` or `request-degree` follows.
    pub fn plan_for(&self, algorithm: Algorithm) -> Result<Plan, Stopped> {
        if algorithm == Algorithm::RequestDegree {
            return self.plan(self.request_degree());
        } else if let Some(degree) = self.run.options.light_degree {
            return self.plan(degree);
        }
        let loads = self.load.iter().filter(|&&load| load <= MAX_CHOSEN_DEGREE).fold(0u64, |set, load| set | 1 << load);
        let rank = |plan: &Plan| (plan.lack_of_memory(self.run).or(plan.excess_of_steps()).is_some(), plan.work);
        let mut best = self.plan(0)?;
        for degree in (1..=MAX_CHOSEN_DEGREE).filter(|degree| loads >> degree & 1 == 1) {
            let plan = self.plan(degree)?;
            if rank(&plan) < rank(&best) {
                best = plan;
            }
        }
        Ok(best)
    }

    fn plan(&self, degree: u32) -> Result<Plan, Stopped> {
        let (run, tree) = (self.run, self.tree);
        count_work(20 * tree.len());
        let is_heavy = |v: usize| self.load[v] > degree;
        let power = |bits: u32| if bits < 64 { (1u64 << bits) as f64 } else { f64::from(bits).exp2() };
        let (mut top, mut sums) = (Vec::with_capacity(tree.len()), Vec::with_capacity(tree.len()));
        for v in 0..tree.len() {
            run.budget.check_at(v)?;
            let parent = Some(tree.parent[v] as usize).filter(|&parent| v > 0 && is_heavy(parent));
            top.push(parent.filter(|_| is_heavy(v)).map_or(v, |parent| top[parent] as usize) as u32);
            sums.push(Sums::default());
            if is_heavy(v) {
                let heavy_children = tree.children(v as u32).filter(|&child| is_heavy(child as usize)).count() as u32;
                let own = &mut sums[top[v] as usize];
                own.vertices += 1;
                own.turning += self.load[v] - self.leaving[v];
                own.excess += (heavy_children + u32::from(parent.is_some())).saturating_sub(2);
            } else if let Some(parent) = parent {
                sums[top[parent] as usize].border += u64::from(self.leaving[v]);
            }
        }

        let mut plan = Plan { degree, work: Work::steps(1.0), bytes: 0.0, choice_words: 0.0, widest: 0.0 };
        let (mut light_steps, mut kept, mut waiting, mut peak, mut largest) = (0.0, 0.0, 0.0, 0f64, 0f64);
        for v in (0..tree.len()).rev().filter(|&v| top[v] as usize == v) {
            run.budget.check_at(v)?;
            let (own, leaving) = (sums[v], self.leaving[v]);
            let table = 8.0 * power(leaving);
            if is_heavy(v) {
                // One step for each choice of sets across the border, and each may be a call of Theorem 2.
                let bits = (own.border + u64::from(leaving)) as f64;
                let call = Work::steps(f64::from(own.vertices + own.turning)).doubled(own.excess.into());
                plan.work = plan.work + call.doubled(bits);
                plan.widest = plan.widest.max(bits);
                // The choices, and the sets that the children may be handed.
                kept += 2.0 * table + 3.0 * own.tables_below + 100.0;
            } else {
                let bits = leaving + self.shared[v];
                match bits {
                    0..=MAX_BITS => light_steps += power(bits),
                    _ => plan.work = plan.work + Work::steps(1.0).doubled(bits.into()),
                }
                plan.widest = plan.widest.max(self.load[v].into());
                plan.choice_words += (f64::from(self.shared[v] + 1) * power(leaving) / 64.0).ceil();
                kept += 3.0 + 8.0 * f64::from(self.load[v] + self.shared[v]);
            }
            // An infinite table makes the peak infinite before it can spoil the difference.
            peak = peak.max(waiting + table);
            largest = largest.max(table);
            waiting -= own.tables_below;
            if leaving > 0 {
                waiting += table;
                sums[top[tree.parent[v] as usize] as usize].tables_below += table;
            }
        }
        plan.work = plan.work + Work::steps(light_steps);
        plan.bytes = peak + largest + kept + 8.0 * plan.choice_words;
        Ok(plan)
    }

    /// The minimal `(d, q)` for which the instance is (d, q)-light, by rising `d`. With its neighbours, a heavy
    /// component has two leaves, and one more for each degree above two.
    pub fn trade_off(&self) -> Result<Vec<(u32, u32)>, Stopped> {
        let (run, tree) = (self.run, self.tree);
        let by_load =
            Lists::try_grouped(&run.budget, self.request_degree() as usize + 1, self.load.iter().copied().zip(0u32..))?;
        let is_real = |v: &u32| *v != NONE && (*v != 0 || !Tree::adds_root(run));
        let (mut components, mut is_heavy) = (DisjointSets::new(tree.len()), vec![false; tree.len()]);
        // By component: its leaves less two.
        let mut excess = vec![0; tree.len()];
        let (mut curve, mut q) = (Vec::new(), 0);
        for d in (0..=self.request_degree()).rev() {
            curve.pop_if(|&mut (_, last)| last == q);
            curve.push((d, q));
            for &v in &by_load[d as usize] {
                let neighbours = tree.children(v).chain([tree.parent[v as usize]]).filter(is_real);
                let degree = neighbours.clone().count() as u32;
                let mut joined = degree.saturating_sub(2);
                for neighbour in neighbours.filter(|&u| is_heavy[u as usize]) {
                    joined += excess[components.find(neighbour) as usize];
                    components.join(neighbour, v);
                }
                is_heavy[v as usize] = true;
                excess[components.find(v) as usize] = joined;
                q = q.max(if degree == 0 { 0 } else { 2 + joined });
            }
        }
        curve.reverse();
        Ok(curve)
    }
}
