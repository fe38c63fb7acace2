//! The blocks of a NEXUS file that hold trees and name their leaves.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};

use super::Tree;
use super::scanner::Scanner;
use crate::formats::ReadError;
use crate::formats::context::Context;
use crate::formats::error::quote;

/// About what an entry of a [`Translation`] takes.
const ENTRY_BYTES: u64 = 128;

/// From what a tree calls a leaf to its name.
pub(super) type Translation<'a> = HashMap<Cow<'a, str>, Cow<'a, str>>;

/// The statement that names a tree's leaves, after its first word.
#[derive(Clone)]
pub(super) enum Taxa<'a> {
    Translate(Scanner<'a>),
    /// A leaf may be a number in this list.
    Labels(Scanner<'a>),
}

pub(super) fn each_tree<'a>(
    mut file: Scanner<'a>,
    mut visit: impl FnMut(Tree<'a>) -> Result<(), ReadError>,
) -> Result<(), ReadError> {
    let (mut labels, mut translate) = (None, None);
    let (mut is_in_trees, mut has_trees) = (false, false);
    while let Some(mut statement) = file.statement()? {
        match statement.word()?.unwrap_or_default().to_ascii_lowercase().as_str() {
            "begin" => {
                is_in_trees = statement.word()?.is_some_and(|block| block.eq_ignore_ascii_case("trees"));
                translate = None;
            }
            "end" | "endblock" => is_in_trees = false,
            "taxlabels" => labels = Some(Taxa::Labels(statement)),
            "translate" if is_in_trees => translate = Some(Taxa::Translate(statement)),
            "tree" | "utree" if is_in_trees => {
                let start = statement.at;
                while statement.word()?.ok_or_else(|| file.text.fail(start, "expected `tree NAME = TREE;`"))? != "=" {}
                has_trees = true;
                visit(Tree { body: statement, taxa: translate.clone().or(labels.clone()) })?;
            }
            _ => {}
        }
    }
    if has_trees { Ok(()) } else { Err(file.fail("the NEXUS file has no `tree` in a `trees` block")) }
}

impl<'a> Taxa<'a> {
    pub fn translation(self, context: &Context<'_>) -> Result<Translation<'a>, ReadError> {
        let mut translation = Translation::new();
        match self {
            Self::Translate(mut list) => {
                while let Some(key) = list.word()? {
                    context.spend(ENTRY_BYTES)?;
                    let name = list.word()?.filter(|name| name != ",");
                    let (Some(name), None | Some(",")) = (name, list.word()?.as_deref()) else {
                        return Err(
                            list.fail(format!("expected one name and a comma after {} in `translate`", quote(&*key)))
                        );
                    };
                    if translation.insert(key.clone(), name.clone()).is_some_and(|earlier| earlier != name) {
                        return Err(list.fail(format!("`translate` has two names for {}", quote(&*key))));
                    }
                }
            }
            Self::Labels(mut list) => {
                while let Some(name) = list.word()? {
                    context.spend(ENTRY_BYTES)?;
                    translation.insert((translation.len() + 1).to_string().into(), name);
                }
                let names: HashSet<_> = translation.values().cloned().collect();
                translation.retain(|number, _| !names.contains(number));
            }
        }
        Ok(translation)
    }

    /// A NEXUS file of these taxa and one tree.
    pub fn file_of(&self, tree: &str) -> String {
        let head = match self {
            Self::Translate(list) => format!("begin trees; translate {};", list.rest()),
            Self::Labels(list) => format!("begin taxa; taxlabels {}; end; begin trees;", list.rest()),
        };
        format!("#NEXUS\n{head}\ntree only = {tree}")
    }
}
