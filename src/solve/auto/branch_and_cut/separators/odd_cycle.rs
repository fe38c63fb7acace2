//! Finds [{0, 1/2}-planes](super::zero_half) as light cycles of odd parity.
//!
//! Each row is an edge between its two costliest odd columns, and pays for rounding the others. A *ground* vertex
//! stands in for a missing end. Along a cycle the ends cancel, so the cycle's length is the loss of its sum. This is
//! the heuristic of Andreello, Caprara and Fischetti, "Embedding {0, 1/2}-cuts in a branch-and-cut framework" (2007).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::pool::{Kind, Pool};
use super::zero_half::Parities;
use crate::instance::NONE;
use crate::solve::auto::branch_and_cut::node_lp::INTEGRAL;
use crate::solve::budget::Stopped;
use crate::solve::collections::Lists;

/// Lengths are whole numbers: losses times this.
const SCALE: f64 = 1e6;

/// Twice a vertex, plus the parity of the walk to it.
type State = u32;

#[derive(Clone, Copy, Default)]
struct Edge {
    /// Where it leads a walk that is even so far.
    to: State,
    length: u32,
    /// `NONE` for the edge that rounds a column.
    row: u32,
}

pub fn separate(pool: &mut Pool<'_>, parities: &mut Parities) -> Result<(), Stopped> {
    let params = pool.context.params;
    let mut walks = Walks::new(edges(pool, parities), (params.max_loss * SCALE) as u32, params.cycle_work);
    for start in 0..walks.edges.len() as u32 {
        // A cycle through a vertex of two edges is found from another of its vertices.
        if walks.edges[start as usize].len() <= 2 {
            continue;
        }
        if let Some(middle) = walks.search(start) {
            parities.halve(pool, Kind::OddCycle, &walks.rows_of_cycle(start, middle))?;
        }
        pool.spend(2 * walks.work)?;
        walks.reset();
    }
    Ok(())
}

/// By column, and then for the ground: its edges.
fn edges(pool: &Pool<'_>, parities: &Parities) -> Lists<Edge> {
    let (params, ground) = (pool.context.params, pool.node.len() as u32);
    let mut edges = Vec::new();
    let mut connect = |[a, b]: [u32; 2], is_odd: bool, loss: f64, row: u32| {
        for (from, to) in [(a, b), (b, a)] {
            edges.push((from, Edge { to: 2 * to + u32::from(is_odd), length: (loss * SCALE) as u32, row }));
        }
    };
    for (parity, columns) in parities.rows.iter().zip(parities.odd_columns.iter()) {
        let (mut ends, mut end_losses) = ([ground; 2], [0.0; 2]);
        let mut loss = parity.slack + params.cycle_edge_loss;
        for &column in columns {
            // The column takes the place of a cheaper end, and whichever is left over is rounded.
            let (mut column, mut own_loss) = (column, pool.loss(column as usize));
            for (end, end_loss) in ends.iter_mut().zip(&mut end_losses) {
                if own_loss > *end_loss {
                    std::mem::swap(end, &mut column);
                    std::mem::swap(end_loss, &mut own_loss);
                }
            }
            loss += own_loss;
        }
        if loss < params.max_loss {
            connect(ends, parity.is_odd, loss, parity.row);
        }
    }
    for column in (0..ground).filter(|&column| pool.loss(column as usize) > INTEGRAL) {
        connect([column, ground], false, pool.loss(column as usize) + params.cycle_edge_loss, NONE);
    }
    Lists::grouped(ground as usize + 1, edges.into_iter())
}

#[derive(Clone, Copy)]
struct LastStep {
    from: State,
    row: u32,
}

/// Dijkstra's algorithm over states.
struct Walks {
    edges: Lists<Edge>,
    max_length: u32,
    max_work: usize,
    /// By state.
    distance: Vec<u32>,
    last_step: Vec<LastStep>,
    reached: Vec<State>,
    queue: BinaryHeap<Reverse<(u32, State)>>,
    work: usize,
}

impl Walks {
    fn new(edges: Lists<Edge>, max_length: u32, max_work: usize) -> Self {
        let states = 2 * edges.len();
        Self {
            edges,
            max_length,
            max_work,
            distance: vec![u32::MAX; states],
            last_step: vec![LastStep { from: NONE, row: NONE }; states],
            reached: Vec::new(),
            queue: BinaryHeap::new(),
            work: 0,
        }
    }

    /// A vertex that is reached with both parities closes an odd walk, so the search need only go half way round.
    /// Returns a state of that vertex on the shortest such walk.
    fn search(&mut self, start: u32) -> Option<State> {
        let ground = self.edges.len() as u32 - 1;
        let (mut shortest, mut middle) = (self.max_length, None);
        self.distance[2 * start as usize] = 0;
        self.reached.push(2 * start);
        self.queue.push(Reverse((0, 2 * start)));
        while let Some(Reverse((so_far, state))) = self.queue.pop() {
            if 2 * so_far >= shortest || self.work >= self.max_work {
                break;
            }
            // The ground has many edges, and the cycles through it are found from there.
            if so_far > self.distance[state as usize] || state / 2 == ground && start != ground {
                continue;
            }
            let edges = &self.edges[state as usize / 2];
            self.work += 10 + edges.len();
            for edge in edges {
                let (next, further) = (edge.to ^ (state & 1), so_far + edge.length);
                if further >= self.distance[next as usize].min(shortest) {
                    continue;
                }
                self.distance[next as usize] = further;
                self.last_step[next as usize] = LastStep { from: state, row: edge.row };
                self.reached.push(next);
                self.queue.push(Reverse((further, next)));
                let round_trip = further.saturating_add(self.distance[next as usize ^ 1]);
                if round_trip < shortest {
                    (shortest, middle) = (round_trip, Some(next));
                }
            }
        }
        middle
    }

    /// The rows that the two walks to `middle` use an odd number of times.
    fn rows_of_cycle(&self, start: u32, middle: State) -> Vec<u32> {
        let mut rows = Vec::new();
        for mut state in [middle, middle ^ 1] {
            while state != 2 * start {
                let step = self.last_step[state as usize];
                if step.row != NONE {
                    rows.push(step.row);
                }
                state = step.from;
            }
        }
        rows.sort_unstable();
        rows.chunk_by(|a, b| a == b).filter(|same| same.len() % 2 == 1).map(|same| same[0]).collect()
    }

    fn reset(&mut self) {
        self.queue.clear();
        for state in self.reached.drain(..) {
            self.distance[state as usize] = u32::MAX;
        }
        self.work = 0;
    }
}
