//! Turns the graph that is left into a cover again, and carries its cuts back.

use super::graph::{Graph, Step};
use crate::instance::{INFINITE, NONE};
use crate::solve::auto::model::{ColumnId, Cover, Id, Postsolve};
use crate::solve::collections::Lists;

pub struct StructionPostsolve {
    /// By column of the reduced problem.
    vertex: Vec<u32>,
    steps: Vec<Step>,
    members: Lists<u32>,
    column_count: usize,
    /// What a cut weighs more in the original. New vertices can outweigh the old, so it may be negative.
    shift: i128,
}

/// `graph` began as that of `original`, whose longer rows it has left alone.
pub fn reduced_cover(original: &Cover, graph: Graph) -> (Cover, StructionPostsolve) {
    let vertex: Vec<u32> = (0..graph.len() as u32).filter(|&vertex| graph.is_left[vertex as usize]).collect();
    let (mut cover, mut column_of) = (Cover::default(), vec![NONE; graph.len()]);
    for (column, &vertex) in (0u32..).zip(&vertex) {
        column_of[vertex as usize] = column;
        cover.weights.push(graph.weights[vertex as usize]);
    }
    for (column, &vertex) in (0u32..).zip(&vertex) {
        for &other in graph.neighbours[vertex as usize].iter().filter(|&&other| other > vertex) {
            cover.rows.push([column, column_of[other as usize]]);
        }
    }
    for row in original.rows.iter().filter(|row| row.len() != 2) {
        cover.rows.push(row.iter().map(|&old| column_of[old as usize]));
    }
    let shift = i128::from(original.weights.iter().sum::<u64>() - graph.gained) - i128::from(graph.total_weight);
    let Graph { steps, members, .. } = graph;
    (cover, StructionPostsolve { vertex, steps, members, column_count: original.len(), shift })
}

fn shifted(weight: u64, shift: i128) -> u64 {
    if weight == INFINITE { INFINITE } else { (i128::from(weight) + shift).clamp(0, INFINITE.into()) as u64 }
}

impl Postsolve for StructionPostsolve {
    type Reduced = ColumnId;
    type Original = ColumnId;

    fn restore(&self, cut: Vec<ColumnId>) -> Vec<ColumnId> {
        let mut is_in_set = vec![false; self.members.len()];
        for &vertex in &self.vertex {
            is_in_set[vertex as usize] = true;
        }
        for column in cut {
            is_in_set[self.vertex[column.index()] as usize] = false;
        }
        for step in self.steps.iter().rev() {
            match step {
                Step::Add(vertex) if is_in_set[*vertex as usize] => {
                    for &member in &self.members[*vertex as usize] {
                        is_in_set[member as usize] = true;
                    }
                }
                Step::Choose { centre, rivals } => {
                    is_in_set[*centre as usize] = !rivals.clone().any(|rival| is_in_set[rival as usize]);
                }
                _ => {}
            }
        }
        (0..self.column_count).filter(|&column| !is_in_set[column]).map(ColumnId::new).collect()
    }

    fn original_weight(&self, reduced: u64) -> u64 {
        shifted(reduced, self.shift)
    }

    fn reduced_weight(&self, original: u64) -> u64 {
        shifted(original, -self.shift)
    }
}
