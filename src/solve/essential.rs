//! Tells which elements of a lightest cut are in every lightest cut.
//!
//! An element is essential unless some cut without it is as light. Such a cut clears all the elements that it lacks at
//! once, and an element that is known to be essential can be forced, which makes the later questions smaller.

use super::alternatives::{Decided, Interrupted, decide_exactly};
use super::error::SolveError;
use super::outcome::{Cut, Essential};
use super::question::Question;
use super::session::Session;
use crate::instance::{Fixing, Weight};

pub(super) fn find_essential(
    session: &mut Session<'_>,
    lightest: &Cut,
) -> Result<(Essential, Option<Interrupted>), SolveError> {
    let instance = session.instance;
    let (mut elements, mut candidates): (Vec<u32>, Vec<u32>) =
        lightest.elements.iter().partition(|&&element| instance.fixing(element) == Some(Fixing::Forced));
    let (mut proven, mut undecided, mut interrupted) = (Vec::new(), Vec::new(), None);
    while let Some(element) = candidates.pop() {
        let question = Question {
            forced: proven.clone(),
            forbidden: vec![element],
            max_weight: Some(lightest.weight),
            is_decision: true,
            ..Question::default()
        };
        match decide(session, &question)? {
            Decided::Yes(other) => candidates.retain(|candidate| other.elements.binary_search(candidate).is_ok()),
            Decided::No => proven.push(element),
            Decided::Blurred => undecided.push(element),
            Decided::Interrupted(reason) => {
                undecided.push(element);
                undecided.append(&mut candidates);
                interrupted = Some(reason);
            }
        }
    }
    elements.extend(proven);
    elements.sort_unstable();
    undecided.sort_unstable();
    Ok((Essential { elements, undecided }, interrupted))
}

fn decide(session: &mut Session<'_>, question: &Question) -> Result<Decided, SolveError> {
    let found = session.ask(question)?;
    if let Some(cut) = found.cut_within(question.max_weight) {
        return Ok(Decided::Yes(cut.clone()));
    }
    match found.stop {
        _ if found.bound == Weight::Infinite => Ok(Decided::No),
        Some(reason) => Ok(Decided::Interrupted(reason)),
        None => decide_exactly(session, question, found),
    }
}
