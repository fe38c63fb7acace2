//! Users' text in a picture: escaped, measured and shortened.

use std::borrow::Cow;
use std::collections::HashMap;

use unicode_width::UnicodeWidthStr;

use crate::formats::names::printable;

pub(super) const FONT: &str = "Helvetica Neue, Helvetica, Arial, sans-serif";
pub(super) const INK: &str = "#1f2933";
pub(super) const FAINT_INK: &str = "#66707e";

/// For SVG and HTML, in an element or an attribute.
pub(super) fn markup(text: &str) -> String {
    quick_xml::escape::escape(printable(text)).replace(['\u{FFFE}', '\u{FFFF}'], "\u{FFFD}")
}

/// About how wide a text is in a font of this size, erring on the wide side.
pub(super) fn width(text: &str, size: f64) -> f64 {
    let extra = |c: char| match c {
        'M' | 'W' | 'm' | 'w' | '…' | '@' | '%' => 0.4,
        '∞' | '≈' => 0.2,
        _ if c.is_uppercase() => 0.15,
        _ => 0.0,
    };
    size * (0.58 * printable(text).width() as f64 + text.chars().map(extra).sum::<f64>())
}

/// At most so many characters, from the start.
pub(super) fn shortened(text: &str, chars: usize) -> Cow<'_, str> {
    match text.chars().nth(chars) {
        Some(_) => text.chars().take(chars - 1).chain(['…']).collect(),
        None => text.into(),
    }
}

/// Breaks a text at spaces into lines of about so many characters.
pub(super) fn wrapped(text: &str, chars: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ').map(|word| shortened(word, chars)) {
        match lines.last_mut() {
            Some(line) if line.chars().count() + word.chars().count() < chars => *line += &format!(" {word}"),
            _ => lines.push(word.into()),
        }
    }
    lines
}

/// Shortens each name to its limit of characters, but never so that two different names read the same.
///
/// A long name keeps its start and its end. If that is ambiguous, it keeps the place where it first differs from the
/// most similar name, and if that is too, all of it.
pub(super) fn distinct_labels(names: &[String], limit: impl Fn(usize) -> usize) -> Vec<String> {
    let mut labels: Vec<String> = (0..names.len()).map(|index| without_middle(&names[index], limit(index))).collect();
    let mut clashing = ambiguous(&labels);
    clashing.sort_by_key(|&index| &names[index]);
    for (place, &index) in clashing.iter().enumerate() {
        let beside = [place.checked_sub(1), Some(place + 1)].into_iter().filter_map(|place| clashing.get(place?));
        let shared =
            |&other: &usize| names[index].chars().zip(names[other].chars()).take_while(|(a, b)| a == b).count();
        labels[index] = around(&names[index], beside.map(shared).max().unwrap_or(0), limit(index));
    }
    for index in ambiguous(&labels) {
        labels[index].clone_from(&names[index]);
    }
    labels
}

/// The indices of the labels that occur more than once.
fn ambiguous(labels: &[String]) -> Vec<usize> {
    let mut counts: HashMap<&str, u32> = HashMap::with_capacity(labels.len());
    for label in labels {
        *counts.entry(label).or_default() += 1;
    }
    (0..labels.len()).filter(|&index| counts[labels[index].as_str()] > 1).collect()
}

fn without_middle(name: &str, limit: usize) -> String {
    let (count, tail) = (name.chars().count(), limit / 3);
    if count <= limit {
        return name.into();
    }
    name.chars().take(limit - tail - 1).chain(['…']).chain(name.chars().skip(count - tail)).collect()
}

/// The start of a name, and a stretch of it that holds the character at `place`.
fn around(name: &str, place: usize, limit: usize) -> String {
    let head = limit / 3;
    let stretch = limit - head - 1;
    let start = place.saturating_sub(stretch / 2).min(name.chars().count().saturating_sub(stretch));
    if start <= head + 1 {
        return shortened(name, limit).into();
    }
    let [head, rest] = [name.chars().take(head).collect::<String>(), name.chars().skip(start).collect()];
    format!("{head}…{}", shortened(&rest, stretch))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels<const N: usize>(names: [&str; N]) -> Vec<String> {
        distinct_labels(&names.map(String::from), |_| 12)
    }

    #[test]
    fn labels_keep_what_tells_their_names_apart() {
        assert_eq!(labels(["short", "Substation North 1"]), ["short", "Substat…th 1"]);
        assert_eq!(labels(["Substation 17 busbar", "Substation 18 busbar"]), ["Subs…n 17 b…", "Subs…n 18 b…"]);
        let twice = ["Station A, bay no. 1 of feeder", "Station A, bay no. 2 of feeder"];
        let [c, d] = twice.map(|name| name.replace('A', "B"));
        assert_eq!(labels([twice[0], twice[1], &c, &d]), [twice[0], twice[1], &c, &d]);
    }
}
