//! A node of the search: what is left of the problem, with its linear program and basis.
//!
//! A node holds all that it needs and drops what has been decided, so any thread can take it, cuts need only be valid
//! below it, and the program shrinks on the way down.

use super::super::cover::{Choice, Cover};
use super::super::lp::Standing;
use crate::instance::NONE;
use crate::solve::collections::Lists;

/// A row leaves the program after this many solves in a row in which it was not tight.
const MAX_IDLE: u8 = 3;

/// The inequality `entries · x >= right_side`, valid for every cut of the node.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Inequality {
    pub entries: Vec<(u32, i32)>,
    pub right_side: i64,
}

#[derive(Clone, Copy, Debug)]
pub struct RowState {
    pub standing: Standing,
    pub idle: u8,
    pub is_cut: bool,
}

#[derive(Clone, Debug)]
pub struct Node {
    /// The rows that are still unmet. The program has only some of them.
    pub cover: Cover,
    pub choices: Vec<Choice>,
    /// By column: its number at the root.
    pub column: Vec<u32>,
    /// Root columns that were taken and dropped, and their weight.
    pub taken: Vec<u32>,
    pub paid: u64,
    /// How many more columns may be taken. Row 0 of the program says so too.
    pub max_size: Option<usize>,
    pub rows: Lists<(u32, i32)>,
    pub right_side: Vec<i64>,
    pub row_states: Vec<RowState>,
    pub column_standings: Vec<Standing>,
    /// By row: duals that the program's costs already allow for; see [`bound`](super::bound).
    pub shift: Vec<i128>,
    /// No cut of this node that is lighter than the best one known is lighter than this.
    pub bound: u64,
    pub depth: u32,
}

impl Node {
    pub fn root(cover: &Cover, max_size: Option<usize>, bound: u64) -> Self {
        let mut node = Self {
            cover: cover.clone(),
            choices: vec![Choice::Open; cover.len()],
            column: (0..cover.len() as u32).collect(),
            taken: Vec::new(),
            paid: 0,
            max_size,
            rows: Lists::default(),
            right_side: Vec::new(),
            row_states: Vec::new(),
            column_standings: vec![Standing::Lower; cover.len()],
            shift: Vec::new(),
            bound,
            depth: 0,
        };
        if let Some(max_size) = max_size {
            node.add_row((0..cover.len() as u32).map(|column| (column, -1)), -(max_size as i64), false);
        }
        node
    }

    pub fn len(&self) -> usize {
        self.choices.len()
    }

    pub fn bytes(&self) -> u64 {
        let lists = 8 * self.rows.items().len() + 4 * (self.cover.size() + self.cover.rows.len() + self.taken.len());
        (512 + lists + 40 * self.rows.len() + 24 * self.len()) as u64
    }

    pub fn is_open(&self, column: u32) -> bool {
        self.choices[column as usize] == Choice::Open
    }

    pub fn add_row(&mut self, entries: impl IntoIterator<Item = (u32, i32)>, right_side: i64, is_cut: bool) {
        self.rows.push(entries);
        self.right_side.push(right_side);
        self.row_states.push(RowState { standing: Standing::Basic(1.0), idle: 0, is_cut });
        self.shift.push(0);
    }

    pub fn add_cover_row(&mut self, row: usize) {
        let cover = std::mem::take(&mut self.cover);
        self.add_row(cover.rows[row].iter().map(|&column| (column, 1)), 1, false);
        self.cover = cover;
    }

    /// A cut of the root, from one of this node's open columns.
    pub fn whole_cut(&self, cut: impl IntoIterator<Item = u32>) -> Vec<u32> {
        self.taken.iter().copied().chain(cut.into_iter().map(|column| self.column[column as usize])).collect()
    }

    /// Draws the consequences of the choices and drops what they decide; `None` if they leave no cut lighter than
    /// `cutoff`. In the result no column is taken, and a forbidden one stays only while it is basic.
    pub fn settled(&self, mut choices: Vec<Choice>, cutoff: u64) -> Option<Self> {
        let unmet = self.propagate(&mut choices)?;
        let (mut taken, mut paid) = (self.taken.clone(), self.paid);
        for column in (0..self.len()).filter(|&column| choices[column] == Choice::Taken) {
            taken.push(self.column[column]);
            paid += self.cover.weights[column];
        }
        let max_size = match self.max_size {
            Some(max_size) => Some(max_size.checked_sub(taken.len() - self.taken.len())?),
            None => None,
        };
        if paid >= cutoff || max_size == Some(0) && !unmet.is_empty() {
            return None;
        }
        let mut is_useful = vec![false; self.len()];
        unmet
            .iter()
            .flat_map(|&row| &self.cover.rows[row as usize])
            .for_each(|&column| is_useful[column as usize] = true);

        let mut node = Self {
            taken,
            paid,
            max_size,
            depth: self.depth,
            ..Self::root(&Cover::default(), None, self.bound.max(paid))
        };
        let mut new_column = vec![NONE; self.len()];
        for (column, &standing) in self.column_standings.iter().enumerate() {
            let is_open = choices[column] == Choice::Open && is_useful[column];
            if is_open || matches!(standing, Standing::Basic(_)) {
                new_column[column] = node.len() as u32;
                node.choices.push(if is_open { Choice::Open } else { Choice::Forbidden });
                node.column.push(self.column[column]);
                node.cover.weights.push(self.cover.weights[column]);
                node.column_standings.push(standing);
            }
        }
        node.cover.rows.reserve(unmet.len(), self.cover.size());
        for row in unmet {
            let open = self.cover.rows[row as usize].iter().filter(|&&column| choices[column as usize] == Choice::Open);
            node.cover.rows.push(open.map(|&column| new_column[column as usize]));
        }
        node.rows.reserve(self.rows.len(), self.rows.items().len());
        for (row, (entries, &state)) in self.rows.iter().zip(&self.row_states).enumerate() {
            let taken = entries
                .iter()
                .map(|&(column, a)| if choices[column as usize] == Choice::Taken { i64::from(a) } else { 0 });
            let right_side = self.right_side[row] - taken.sum::<i64>();
            let is_spare =
                matches!(state.standing, Standing::Basic(_)) && self.shift[row] == 0 && (row > 0 || max_size.is_none());
            if is_spare
                && (state.idle >= MAX_IDLE - u8::from(state.is_cut)
                    || right_side <= 0 && entries.iter().all(|entry| entry.1 > 0))
            {
                continue;
            }
            node.rows.push(
                entries.iter().map(|&(column, a)| (new_column[column as usize], a)).filter(|entry| entry.0 != NONE),
            );
            node.right_side.push(right_side);
            node.row_states.push(state);
            node.shift.push(self.shift[row]);
        }
        Some(node)
    }

    /// Takes the last open column of each unmet row. Returns the rows that are then unmet.
    fn propagate(&self, choices: &mut [Choice]) -> Option<Vec<u32>> {
        let mut unmet: Vec<u32> = (0..self.cover.rows.len() as u32).collect();
        let (mut is_changed, mut is_feasible) = (true, true);
        // Taking a column forces no other, so a second pass only drops rows.
        while std::mem::take(&mut is_changed) {
            unmet.retain(|&row| {
                let (mut open, mut last, mut is_met) = (0, 0, false);
                for &column in &self.cover.rows[row as usize] {
                    let choice = choices[column as usize];
                    is_met |= choice == Choice::Taken;
                    (open, last) = if choice == Choice::Open { (open + 1, column) } else { (open, last) };
                }
                is_feasible &= is_met || open > 0;
                if !is_met && open == 1 {
                    (choices[last as usize], is_changed) = (Choice::Taken, true);
                }
                !is_met && open > 1
            });
        }
        is_feasible.then_some(unmet)
    }
}
