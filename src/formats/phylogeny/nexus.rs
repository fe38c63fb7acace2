//! The blocks of a NEXUS file that hold trees and name their leaves.

use std::borrow::Cow;
use std::collections::{BTreeSet, HashMap, HashSet};

use super::Tree;
use super::scanner::Scanner;
use crate::formats::ReadError;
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

/// The `taxa` blocks so far. A `trees` block uses the one that it links to, or else the latest.
#[derive(Default)]
struct TaxaBlocks<'a> {
    by_title: HashMap<String, Scanner<'a>>,
    latest: Option<Scanner<'a>>,
    is_latest_one_of_several: bool,
    has_warned: bool,
    /// Of the open block.
    title: Option<String>,
    linked: Option<Scanner<'a>>,
}

fn title_key(title: &str) -> String {
    title.to_lowercase().replace(' ', "_")
}

impl<'a> TaxaBlocks<'a> {
    fn add(&mut self, labels: Scanner<'a>) -> Result<(), ReadError> {
        labels.text.context.spend(ENTRY_BYTES)?;
        self.by_title.extend(self.title.take().map(|title| (title, labels.clone())));
        self.is_latest_one_of_several = self.latest.replace(labels).is_some();
        Ok(())
    }

    /// Reads `taxa = TITLE`, which may stand among other links.
    fn link(&mut self, mut statement: Scanner<'a>) -> Result<(), ReadError> {
        while let Some(word) = statement.word()? {
            if word.eq_ignore_ascii_case("taxa") && statement.word()?.is_some_and(|sign| sign == "=") {
                let title = statement.word()?.unwrap_or_default();
                self.linked = self.by_title.get(&title_key(&title)).cloned();
                if self.linked.is_none() && self.is_latest_one_of_several {
                    return Err(statement.fail(format!("no `taxa` block has the title {}", quote(&*title))));
                }
            }
        }
        Ok(())
    }

    /// For the tree at this offset.
    fn taxa(&mut self, at: usize) -> Option<Taxa<'a>> {
        let labels = self.linked.as_ref().or(self.latest.as_ref())?;
        if self.linked.is_none() && self.is_latest_one_of_several && !std::mem::replace(&mut self.has_warned, true) {
            labels.text.warn(at, "the tree has no `link` to one of the `taxa` blocks, and the latest was taken");
        }
        Some(Taxa::Labels(labels.clone()))
    }
}

pub(super) fn each_tree<'a>(
    mut file: Scanner<'a>,
    mut visit: impl FnMut(Tree<'a>) -> Result<(), ReadError>,
) -> Result<(), ReadError> {
    let (mut blocks, mut translate) = (TaxaBlocks::default(), None);
    let (mut block, mut has_trees) = (String::new(), false);
    while let Some(mut statement) = file.statement()? {
        let is_in_trees = block == "trees";
        // `tree[&R]name` is two words.
        statement.peek_past_comments()?;
        match statement.until(|byte| !byte.is_ascii_alphabetic()).to_ascii_lowercase().as_str() {
            "begin" => {
                block = statement.word()?.unwrap_or_default().to_ascii_lowercase();
                (blocks.title, blocks.linked, translate) = (None, None, None);
            }
            "end" | "endblock" => block.clear(),
            "title" if block == "taxa" => blocks.title = statement.word()?.map(|title| title_key(&title)),
            "taxlabels" => blocks.add(statement)?,
            "link" if is_in_trees => blocks.link(statement)?,
            "translate" if is_in_trees => translate = Some(Taxa::Translate(statement)),
            "tree" | "utree" if is_in_trees => {
                let start = statement.at;
                while statement.word()?.ok_or_else(|| file.text.fail(start, "expected `tree NAME = TREE;`"))? != "=" {}
                has_trees = true;
                visit(Tree { body: statement, taxa: translate.clone().or_else(|| blocks.taxa(start)) })?;
            }
            _ => {}
        }
    }
    if has_trees { Ok(()) } else { Err(file.fail("the NEXUS file has no `tree` in a `trees` block")) }
}

impl<'a> Taxa<'a> {
    pub fn list(&self) -> &Scanner<'a> {
        let (Self::Translate(list) | Self::Labels(list)) = self;
        list
    }

    pub fn translation(self) -> Result<Translation<'a>, ReadError> {
        let context = self.list().text.context;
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

/// A NEXUS file of one tree, with only the part of a translation that its labels need.
pub(super) fn file_of<'l>(tree: &str, labels: impl Iterator<Item = &'l str>, translation: &Translation<'_>) -> String {
    let quoted = |word: &str| format!("'{}'", word.replace('\'', "''"));
    let entry = |label: &str| Some(format!("{} {}", quoted(label), quoted(translation.get(label)?)));
    let entries: Vec<String> = labels.collect::<BTreeSet<_>>().into_iter().filter_map(entry).collect();
    format!("#NEXUS\nbegin trees; translate {};\ntree only = {tree}", entries.join(", "))
}
