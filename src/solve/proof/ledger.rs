//! The record of a series of reductions. It defines, and never fixes.
//!
//! A reduction asserts nothing about the old variables. It *defines* the smaller problem's columns, such as "this one,
//! or one that it dominates". Invariant: the ledger's steps add up to `old weight >= paid + new weight`, and with their
//! other factors to `old size >= taken + new size`.

use super::literal::{Literal, times};
use super::writer::{Label, Lemma, Sum, Writer};

/// It is taken if one of its members is true, and each member has `weight` to spend on it.
#[derive(Clone, Default)]
pub struct Column {
    pub weight: u64,
    pub members: Vec<Literal>,
}

struct Step {
    label: Label,
    weight: u64,
    counts_for_size: bool,
}

pub struct Ledger<'w, 'a> {
    pub writer: &'w mut Writer<'a>,
    /// It is assumed to be false, and so joins every row.
    pub guard: Option<Literal>,
    /// Whether only those rules may be used that hold under a size bound.
    pub keeps_size: bool,
    pub columns: Vec<Column>,
    pub paid: u64,
    pub taken: u64,
    steps: Vec<Step>,
}

impl<'w, 'a> Ledger<'w, 'a> {
    pub fn new(writer: &'w mut Writer<'a>, guard: Option<Literal>, keeps_size: bool, columns: Vec<Column>) -> Self {
        Self { writer, guard, keeps_size, columns, paid: 0, taken: 0, steps: Vec::new() }
    }

    pub fn weight(&self, column: u32) -> u64 {
        self.columns[column as usize].weight
    }

    /// A column gets a variable only when a row needs it. Most are gone before then.
    pub fn literal(&mut self, column: u32) -> Literal {
        let Column { weight, members } = &mut self.columns[column as usize];
        if members.len() > 1 {
            let any = self.writer.define_any(members.drain(..));
            self.steps.push(Step { label: any.forward, weight: *weight, counts_for_size: true });
            members.push(any.literal);
        }
        members[0]
    }

    fn state_pair(&mut self, pair: [u32; 2]) -> Label {
        let literals = pair.map(|column| self.literal(column));
        self.writer.clause(literals.into_iter().chain(self.guard))
    }

    fn pay(&mut self, label: Label, weight: u64) {
        self.steps.push(Step { label, weight, counts_for_size: true });
        self.paid += weight;
        self.taken += 1;
    }

    /// The column is a whole row.
    pub fn take(&mut self, column: u32) {
        self.writer.count("forced columns");
        let label = self.writer.clause(self.columns[column as usize].members.iter().copied().chain(self.guard));
        self.pay(label, self.weight(column));
    }

    /// The substitutes meet all rows of the column, and together are no heavier.
    pub fn absorb(&mut self, column: u32, substitutes: &[u32]) {
        if let [substitute] = *substitutes {
            self.writer.count("columns with one substitute");
            let mut others = std::mem::take(&mut self.columns[column as usize].members);
            let members = &mut self.columns[substitute as usize].members;
            if others.len() > members.len() {
                std::mem::swap(members, &mut others);
            }
            members.append(&mut others);
        } else if !substitutes.is_empty() {
            self.writer.count("columns with several substitutes");
            let literal = self.literal(column);
            for &substitute in substitutes {
                self.columns[substitute as usize].members.push(literal);
            }
        }
    }

    /// The leaf's only row is a pair with a heavier neighbour, which keeps the difference.
    pub fn fold_leaf(&mut self, leaf: u32, neighbour: u32) {
        self.writer.count("leaf folds");
        let pair = self.state_pair([leaf, neighbour]);
        self.pay(pair, self.weight(leaf));
        self.columns[neighbour as usize].weight -= self.weight(leaf);
    }

    /// The middle's only rows are pairs with `a` and `b`, and it is lighter than both together but than neither
    /// alone. Then `a` becomes "a or b".
    pub fn fold_middle(&mut self, middle: u32, [a, b]: [u32; 2]) {
        self.writer.count("middle folds");
        let [with_a, with_b] = [a, b].map(|end| self.state_pair([middle, end]));
        let ends = [a, b].map(|end| self.literal(end));
        let either = self.writer.define_any(ends);
        let two_of_three = self.writer.derive(format_args!("pol {with_a} {with_b} + {} + 2 d", either.forward));
        let [own, of_a, of_b] = [middle, a, b].map(|column| self.weight(column));
        self.pay(two_of_three, of_a + of_b - own);
        self.pay(with_a, own - of_b);
        self.pay(with_b, own - of_a);
        self.columns[a as usize] = Column { weight: of_a + of_b - own, members: vec![either.literal] };
    }

    /// Takes a column that can replace one of its `neighbours`. That neighbour then counts only if both were taken.
    pub fn swap(&mut self, column: u32, replaced: u32, neighbours: &[u32]) {
        self.writer.count("swaps");
        // The checker will propagate later rows through these.
        for &neighbour in neighbours.iter().filter(|&&neighbour| neighbour != replaced) {
            self.state_pair([column, neighbour]);
        }
        let pair = self.state_pair([column, replaced]);
        let literals = [column, replaced].map(|column| self.literal(column));
        let both = self.writer.define(&times(1, literals), 2);
        let one_more = self.writer.derive(format_args!("pol {pair} {} + 2 d", both.forward));
        self.pay(one_more, self.weight(column));
        let surplus = self.weight(replaced) - self.weight(column);
        if surplus > 0 {
            let label = self.writer.by_propagation(&times(1, [!both.literal, literals[1]]), 1);
            self.steps.push(Step { label, weight: surplus, counts_for_size: false });
        }
        self.columns[replaced as usize].members = vec![both.literal];
    }

    /// Adds up the lemmas of independent parts, and carries their sum back.
    pub fn lift(self, lemmas: &[Lemma]) -> Lemma {
        let mut sum = Sum::default();
        for step in &self.steps {
            sum.add(step.weight, step.label);
        }
        sum.add_all(lemmas.iter().filter_map(|lemma| lemma.label));
        Lemma {
            bound: self.paid + lemmas.iter().map(|lemma| lemma.bound).sum::<u64>(),
            label: self.writer.add_up(&sum),
        }
    }

    /// Carries a doubled size bound forward, to these columns of which `room` may be taken.
    pub fn carry_size_bound(&mut self, doubled: &str, literals: &[Literal], room: u64) -> Label {
        self.writer.count("size bounds carried forward");
        let mut sum = Sum::default();
        sum.add(1u8, doubled);
        for step in self.steps.iter().filter(|step| step.counts_for_size) {
            sum.add(2u8, step.label);
        }
        let carried = self.writer.derive(format_args!("pol {sum}"));
        self.writer.implied(&times(-2, literals.iter().copied()), -2 * i128::from(room), carried)
    }
}
