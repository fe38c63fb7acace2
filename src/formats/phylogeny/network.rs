//! Finds the reticulations of extended Newick, which writes a vertex of two parents twice under one tag.

use std::collections::HashMap;

use crate::formats::error::quote;

/// For each tag, the latest label that bore it and whether that was a leaf's.
#[derive(Default)]
pub(super) struct Tags(HashMap<String, (String, bool)>);

/// The `#H1`, `#LGT2`, `#R3` or `#4` at the end of a label.
pub(super) fn tag(label: &str) -> Option<&str> {
    let tag = &label[label.rfind('#')?..];
    let number = ["#H", "#LGT", "#R", "#"].iter().find_map(|kind| tag.strip_prefix(kind))?;
    (!number.is_empty() && number.bytes().all(|byte| byte.is_ascii_digit())).then_some(tag)
}

pub(super) fn refusal(tag: &str) -> String {
    format!("this is no tree but a network in extended Newick: the vertex {} has several parents", quote(tag))
}

impl Tags {
    /// Fails if the label is a second mention of one vertex. PAML marks branches with `#1` too, and samples may be
    /// called `liver#R1`, so a shared tag alone is not enough.
    pub fn see(&mut self, label: &str, is_leaf: bool) -> Result<(), String> {
        let Some(tag) = tag(label) else { return Ok(()) };
        let Some((earlier, was_leaf)) = self.0.insert(tag.into(), (label.into(), is_leaf)) else { return Ok(()) };
        let is_one_vertex = match tag[1..].starts_with(char::is_alphabetic) {
            true => earlier == label || earlier == tag || label == tag || was_leaf != is_leaf,
            false => earlier == label && was_leaf != is_leaf || was_leaf && earlier == tag || is_leaf && label == tag,
        };
        if is_one_vertex { Err(refusal(tag)) } else { Ok(()) }
    }
}
