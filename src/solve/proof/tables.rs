//! Proves the optimum of a part of low width from the tables of bucket elimination.
//!
//! An entry says: one of these columns of the scope is taken, or the step and all that was eliminated into it weigh
//! this much. Only the entries that the last one rests on are proven, each with as few columns as keep its value. Here
//! a set bit means that a column is *left out*.

use std::collections::BTreeMap;

use super::literal::{Linear, Term, times};
use super::part::Part;
use super::tuning::Tuning;
use super::writer::{Label, Lemma, Sum, Writer};
use crate::solve::auto::leaves::{EliminationOrder, eliminate};
use crate::solve::budget::{Budget, Stopped};

/// An entry of a step's table: the step, and the columns of its scope that are left out.
type Key = (u32, u32);

struct Entry {
    value: u64,
    /// The entries of the inputs if the step's column is taken. Those of value 0 are not listed.
    if_taken: Vec<Key>,
    if_left_out: LeftOut,
}

enum LeftOut {
    /// The inputs have the whole value even with the column taken.
    Needless,
    /// This row, as bits of the bag, would be unmet.
    Forbidden(u32),
    Inputs(Vec<Key>),
}

/// The entries to prove.
pub struct Plan {
    order: EliminationOrder,
    entries: BTreeMap<Key, Entry>,
}

impl Plan {
    /// `None` if the tables or their proof would be too large. The part must be connected.
    pub fn new(budget: &Budget<'_>, tuning: &Tuning, part: &Part) -> Result<Option<Self>, Stopped> {
        let Some(order) = EliminationOrder::new(budget, &part.cover, tuning.table_entries * part.size())? else {
            return Ok(None);
        };
        let Some(tables) = eliminate(budget, &order, &part.cover.weights)? else { return Ok(None) };
        let value = |(step, left_out): Key| {
            let whole_scope = (1 << order.scopes[step as usize].len()) - 1;
            tables.least(step as usize, (whole_scope ^ left_out) as usize)
        };
        let mut entries = BTreeMap::new();
        let mut wanted = vec![(order.column.len() as u32 - 1, 0)];
        while let Some(key @ (step, left_out)) = wanted.pop() {
            if entries.contains_key(&key) {
                continue;
            } else if entries.len() >= tuning.proven_entries * part.size() {
                return Ok(None);
            }
            budget.check_at(entries.len())?;
            let (if_taken, bag) = (inputs(&order, step, 2 * left_out, &value), 2 * left_out + 1);
            let if_left_out = if if_taken.iter().map(|&input| value(input)).sum::<u64>() == value(key) {
                LeftOut::Needless
            } else if let Some(&row) = order.rows[step as usize].iter().find(|&&row| row & bag == row) {
                LeftOut::Forbidden(row)
            } else {
                let inputs = inputs(&order, step, bag, &value);
                wanted.extend(&inputs);
                LeftOut::Inputs(inputs)
            };
            wanted.extend(&if_taken);
            entries.insert(key, Entry { value: value(key), if_taken, if_left_out });
        }
        drop(tables);
        Ok(Some(Self { order, entries }))
    }

    pub fn prove(
        &self,
        budget: &Budget<'_>,
        tuning: &Tuning,
        writer: &mut Writer<'_>,
        part: &Part,
    ) -> Result<Lemma, Stopped> {
        let (order, mut pacer) = (&self.order, budget.pacer());
        let last = order.column.len() as u32 - 1;
        let mut labels: BTreeMap<Key, Option<Label>> = BTreeMap::new();
        let mut subtotals: Vec<Subtotal> = Vec::new();
        let mut whole = Sum::default();
        writer.open_scratch();
        for step in 0..=last {
            let own = part.term(order.column[step as usize]);
            let mut subtotal = Subtotal { terms: vec![own], most: own.0, limits: Vec::new() };
            for input in &order.inputs[step as usize] {
                subtotal.add(std::mem::take(&mut subtotals[input.step as usize]));
            }
            let mut link = None;
            if step != last && subtotal.terms.len() > tuning.long_sum + subtotal.digit_count() as usize {
                let named = subtotal.name(writer);
                whole.add_all(named.at_most_sum);
                link = named.at_least_sum;
            }
            let terms = &subtotal.terms;
            let mut stated_rows = BTreeMap::new();
            for (&(_, left_out), entry) in self.entries.range((step, 0)..=(step, u32::MAX)) {
                pacer.spend(100 * terms.len())?;
                let sum_of = |inputs: &[Key]| {
                    let mut sum = Sum::default();
                    sum.add_all(inputs.iter().filter_map(|input| labels[input]).chain(link));
                    sum
                };
                let if_left_out = match &entry.if_left_out {
                    LeftOut::Needless => {
                        let label = match (&entry.if_taken[..], link) {
                            ([only], None) => labels[only],
                            (inputs, _) => writer.add_up(&sum_of(inputs)),
                        };
                        labels.insert((step, left_out), label);
                        continue;
                    }
                    LeftOut::Inputs(inputs) => sum_of(inputs),
                    &LeftOut::Forbidden(row) => {
                        let state = || writer.clause(part.clause(self.columns(step, row)));
                        let mut sum = Sum::default();
                        sum.add(entry.value, *stated_rows.entry(row).or_insert_with(state));
                        sum
                    }
                };
                writer.count("table entries");
                let mut claim = times(entry.value.into(), part.clause(self.columns(step, 2 * left_out)));
                claim.extend(terms);
                let label = writer.by_cases(&claim, entry.value.into(), [&sum_of(&entry.if_taken), &if_left_out]);
                labels.insert((step, left_out), Some(label));
            }
            subtotals.push(subtotal);
        }
        whole.add_all(labels[&(last, 0)]);
        let label = writer.close_scratch(|writer| writer.add_up(&whole));
        Ok(Lemma { bound: self.entries[&(last, 0)].value, label })
    }

    /// The columns at these bits of a step's bag.
    fn columns(&self, step: u32, bits: u32) -> impl Iterator<Item = u32> {
        let bag = [step].into_iter().chain(self.order.scopes[step as usize].iter().copied());
        let chosen = bag.enumerate().filter(move |(bit, _)| bits >> bit & 1 == 1);
        chosen.map(|(_, step)| self.order.column[step as usize])
    }
}

/// The entries that a choice of a bag reads, each with as few columns left out as keep its value.
fn inputs(order: &EliminationOrder, step: u32, bag: u32, value: &impl Fn(Key) -> u64) -> Vec<Key> {
    let mut keys = Vec::new();
    for input in &order.inputs[step as usize] {
        let places = (0..u32::BITS).filter(|place| input.bits >> place & 1 == 1);
        let mut left_out: u32 = places.enumerate().map(|(bit, place)| (bag >> place & 1) << bit).sum();
        let least = value((input.step, left_out));
        for bit in 0..input.bits.count_ones() {
            if value((input.step, left_out & !(1 << bit))) == least {
                left_out &= !(1 << bit);
            }
        }
        if least > 0 {
            keys.push((input.step, left_out));
        }
    }
    keys
}

/// The weight of a step's column and of all that is eliminated into it.
#[derive(Default)]
struct Subtotal {
    terms: Vec<Term>,
    /// The weight of all those columns. Digits among the terms could spell more, but `limits` say that they do not.
    most: i128,
    limits: Vec<Label>,
}

/// The lines that compare a sum's digits with the sum.
#[derive(Default)]
struct NamedSum {
    at_most_sum: Option<Label>,
    at_least_sum: Option<Label>,
}

impl Subtotal {
    fn add(&mut self, other: Self) {
        self.terms.extend(other.terms);
        self.most += other.most;
        self.limits.extend(other.limits);
    }

    fn digit_count(&self) -> u32 {
        i128::BITS - self.most.leading_zeros()
    }

    fn negated(&self) -> Vec<Term> {
        self.terms.iter().map(|&(coefficient, literal)| (-coefficient, literal)).collect()
    }

    /// Replaces the terms by the binary digits of their sum, as new variables. Along a chain, entries would otherwise
    /// grow as long as the part.
    fn name(&mut self, writer: &mut Writer<'_>) -> NamedSum {
        writer.count("named sums");
        let mut limits = Sum::default();
        limits.add_all(self.limits.drain(..));
        // The checker looks this up to define the highest digit. Without it each sum would need one digit more.
        if let Some(limit) = writer.add_up(&limits) {
            writer.implied(&self.negated(), 1 - (1 << self.digit_count()), limit);
        }
        let (mut named, mut rest) = (NamedSum::default(), std::mem::take(&mut self.terms));
        for bit in (0..self.digit_count()).rev() {
            let (digit, worth) = (writer.fresh(), 1i128 << bit);
            self.terms.push((worth, digit));
            rest.push((-worth, digit));
            let rest = Linear(&rest);
            named.at_most_sum = Some(writer.derive(format_args!("red {rest}>= 0 : {digit} -> 0")));
            named.at_least_sum = Some(writer.derive(format_args!("red {rest}<= {} : {digit} -> 1", worth - 1)));
        }
        limits.add_all(named.at_most_sum);
        self.limits =
            Vec::from_iter(writer.add_up(&limits).map(|limit| writer.implied(&self.negated(), -self.most, limit)));
        named
    }
}
