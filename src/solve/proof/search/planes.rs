//! Derives the cutting planes that the default solver's separators propose.
//!
//! Rounding must not see a decided literal that is true, so each row is first weakened by those. One that is false may
//! stay: it acts as part of the guard.

use std::collections::{BTreeMap, HashMap};

use super::node::Node;
use super::program::Program;
use super::rows::{Origin, Rows, Word};
use crate::solve::auto::leaves::Choice;
use crate::solve::auto::leaves::provable::Source;
use crate::solve::proof::writer::Writer;

/// Larger entries could overflow a bound.
const MAX_ENTRY: u64 = 127;
/// A value must be this far above a half to be rounded towards 1, as it must for the separators.
const TOLERANCE: f64 = 1e-6;

struct Plane {
    entries: Vec<(u32, i32)>,
    rhs: i64,
    origin: Origin,
}

/// Adds the planes to the node's program, and returns their number.
pub fn add(
    sources: Vec<Source>,
    (program, values): (&Program, &[f64]),
    node: &mut Node,
    rows: &mut Rows<'_>,
    writer: &Writer<'_>,
) -> usize {
    let mut pairs = HashMap::new();
    if sources.iter().any(|source| matches!(source, Source::Clique(_))) {
        for (columns, &row) in program.cover.rows.iter().zip(&node.unmet) {
            if let [a, b] = *columns {
                pairs.insert([a, b], row);
            }
        }
    }
    let before = node.active.len();
    for source in sources {
        let plane = match source {
            Source::Clique(columns) => clique(columns, &pairs, program),
            Source::Halved(summands) => halved(&summands, program, values, node, rows),
        };
        if let Some(Plane { entries, rhs, origin }) = plane {
            node.activate(rows.push(writer, entries, rhs, origin));
        }
    }
    node.active.len() - before
}

/// The clique of t + 1 columns is t - 1 times that of t, plus the t new pairs, divided by t.
fn clique(mut columns: Vec<u32>, pairs: &HashMap<[u32; 2], u32>, program: &Program) -> Option<Plane> {
    columns.sort_unstable();
    let mut words = vec![Word::Row(*pairs.get(&[columns[0], columns[1]])?)];
    for (size, &newest) in (2..).zip(&columns[2..]) {
        words.extend((size > 2).then_some(Word::Multiply(size - 1)));
        for &other in &columns[..size as usize] {
            words.extend([Word::Row(*pairs.get(&[other, newest])?), Word::Add]);
        }
        words.push(Word::Divide(size));
    }
    let entries = columns.iter().map(|&column| (program.columns[column as usize], 1)).collect();
    Some(Plane { entries, rhs: columns.len() as i64 - 1, origin: Origin::Derived { recipe: "clique planes", words } })
}

/// Adds rows of the program up, makes each entry even by the bound that is nearer to tight, and halves the sum.
fn halved(summands: &[u32], program: &Program, values: &[f64], node: &Node, rows: &Rows<'_>) -> Option<Plane> {
    let (mut words, mut sum, mut rhs) = (Vec::new(), BTreeMap::<u32, i64>::new(), 0);
    for (place, &summand) in summands.iter().enumerate() {
        let row = node.active[summand as usize].row;
        words.push(Word::Row(row));
        for &(column, a) in &rows.get(row).entries {
            if node.choices[column as usize] == if a > 0 { Choice::Taken } else { Choice::Forbidden } {
                words.push(Word::Weaken(rows.part.literals[column as usize]));
            }
        }
        words.extend((place > 0).then_some(Word::Add));
        for &(column, a) in &program.rows[summand as usize] {
            *sum.entry(column).or_default() += i64::from(a);
        }
        rhs += program.rhs[summand as usize];
    }
    let mut entries = Vec::new();
    for (place, mut a) in sum {
        let column = program.columns[place as usize];
        if !node.is_open(column) {
            continue;
        } else if a % 2 != 0 {
            let (literal, is_near_one) =
                (rows.part.literals[column as usize], values[place as usize] > 0.5 + TOLERANCE);
            // Division rounds away from zero by itself.
            if is_near_one == (a > 0) {
                words.push(Word::Axiom(if is_near_one { !literal } else { literal }));
            }
            (a, rhs) = if is_near_one { (a - 1, rhs - 1) } else { (a + 1, rhs) };
        }
        if (a / 2).unsigned_abs() > MAX_ENTRY {
            return None;
        }
        entries.extend((a != 0).then_some((column, (a / 2) as i32)));
    }
    words.push(Word::Divide(2));
    let rhs = (rhs + 1).div_euclid(2);
    if rhs > 0 && entries.iter().all(|&(_, a)| a > 0) && entries.iter().any(|&(_, a)| i64::from(a) > rhs) {
        words.push(Word::Saturate);
        for (_, a) in &mut entries {
            *a = i64::from(*a).min(rhs) as i32;
        }
    }
    Some(Plane { entries, rhs, origin: Origin::Derived { recipe: "halved sums", words } })
}
