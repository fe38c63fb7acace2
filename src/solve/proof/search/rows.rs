//! The inequalities of a search. Each is written to the proof only when a later line needs it, and most never are.
//!
//! Invariant: a row's line may hold more literals than its entries, but those are false in every node that has the row.

use std::fmt::Write;

use crate::solve::auto::leaves::Choice;
use crate::solve::proof::literal::Literal;
use crate::solve::proof::part::Part;
use crate::solve::proof::writer::{Label, Writer};

/// A word of a derivation, in the postfix notation of the rule `pol`.
#[derive(Clone, Copy)]
pub enum Word {
    Row(u32),
    Add,
    Multiply(u32),
    Divide(u32),
    Saturate,
    /// Adds `literal >= 0`.
    Axiom(Literal),
    Weaken(Literal),
}

pub enum Origin {
    /// A row of the part, which the checker finds by propagation.
    Stated,
    Written(Label),
    /// The line has twice the row.
    Doubled(Label),
    Derived {
        recipe: &'static str,
        words: Vec<Word>,
    },
}

/// `entries · x >= rhs`.
pub struct Row {
    /// Sorted by column.
    pub entries: Vec<(u32, i32)>,
    pub rhs: i64,
    origin: Origin,
    /// Its line must last as long as this level of the proof.
    level: u32,
}

impl Row {
    /// The right-hand side that is left for the open columns.
    pub fn open_rhs(&self, choices: &[Choice]) -> i64 {
        let taken = self.entries.iter().filter(|&&(column, _)| choices[column as usize] == Choice::Taken);
        self.rhs - taken.map(|&(_, a)| i64::from(a)).sum::<i64>()
    }
}

/// A stack: a node's rows go when it is closed.
pub struct Rows<'p> {
    pub part: &'p Part,
    pub list: Vec<Row>,
}

impl Rows<'_> {
    pub fn get(&self, row: u32) -> &Row {
        &self.list[row as usize]
    }

    pub fn push(&mut self, writer: &Writer<'_>, entries: Vec<(u32, i32)>, rhs: i64, origin: Origin) -> u32 {
        self.list.push(Row { entries, rhs, origin, level: writer.level() });
        self.list.len() as u32 - 1
    }

    /// How a `pol` line refers to a row. First it writes what that row rests on.
    pub fn operand(&mut self, writer: &mut Writer<'_>, row: u32) -> String {
        let level = writer.level();
        let mut wanted = vec![row];
        while let Some(&next) = wanted.last() {
            let waiting = wanted.len();
            if let Origin::Derived { words, .. } = &self.get(next).origin {
                let sources = words.iter().filter_map(|&word| if let Word::Row(row) = word { Some(row) } else { None });
                wanted.extend(sources.filter(|&source| self.written(source).is_none()));
            }
            if wanted.len() == waiting {
                self.write(writer, next);
                wanted.pop();
            }
        }
        writer.set_level(level);
        self.written(row).unwrap_or_default()
    }

    fn written(&self, row: u32) -> Option<String> {
        match self.get(row).origin {
            Origin::Written(label) => Some(label.to_string()),
            Origin::Doubled(label) => Some(format!("{label} 2 d")),
            Origin::Stated | Origin::Derived { .. } => None,
        }
    }

    /// The rows that it rests on are written already.
    fn write(&mut self, writer: &mut Writer<'_>, row: u32) {
        let Row { entries, origin, level, .. } = self.get(row);
        let label = match origin {
            Origin::Written(_) | Origin::Doubled(_) => return,
            Origin::Stated => {
                writer.set_level(*level);
                writer.clause(self.part.clause(entries.iter().map(|&(column, _)| column)))
            }
            Origin::Derived { recipe, words } => {
                writer.count(recipe);
                writer.set_level(*level);
                writer.derive(format_args!("pol{}", self.spell(words)))
            }
        };
        self.list[row as usize].origin = Origin::Written(label);
    }

    fn spell(&self, words: &[Word]) -> String {
        let mut text = String::new();
        for word in words {
            _ = match *word {
                Word::Row(row) => write!(text, " {}", self.written(row).unwrap_or_default()),
                Word::Add => write!(text, " +"),
                Word::Multiply(factor) => write!(text, " {factor} *"),
                Word::Divide(divisor) => write!(text, " {divisor} d"),
                Word::Saturate => write!(text, " s"),
                Word::Axiom(literal) => write!(text, " {literal} +"),
                Word::Weaken(literal) => write!(text, " {literal} w"),
            };
        }
        text
    }
}
