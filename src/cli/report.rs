//! The result of one instance as the command prints it, whether it was solved here or on a server.

use std::io::{self, Write};

use console::{Style, style};

use super::progress::{gap, percent};
use crate::formats::names::{elements, printable};
use crate::{Cut, Decimal, Instance, Mode, Outcome, Status, StopReason, Trials};

const STATUS_WIDTH: usize = "infeasible".len();

#[derive(Clone, Debug)]
pub(super) struct Report {
    /// The job's name, in a batch.
    pub job: Option<String>,
    /// The answer, or why the job was rejected or failed.
    pub result: Result<Answer, String>,
}

#[derive(Clone, Debug)]
pub(super) struct Answer {
    pub status: Status,
    pub stop_reason: StopReason,
    pub mode: Mode,
    pub cut: Option<NamedCut>,
    pub lower_bound: Option<Decimal>,
    /// From [`Infeasibility::describe`](crate::Infeasibility::describe).
    pub infeasibility: Option<String>,
    pub algorithm: String,
    pub seconds: f64,
    pub trials: Option<Trials>,
    pub warnings: Vec<String>,
}

#[derive(Clone, Debug)]
pub(super) struct NamedCut {
    pub weight: Decimal,
    /// The number of vertices or edges.
    pub size: u64,
    /// One for each cut vertex, or two for each cut edge. Only JSON prints them.
    pub labels: Labels,
}

#[derive(Clone, Debug)]
pub(super) enum Labels {
    /// As the file counts them.
    Numbers(Vec<u32>),
    Names(Vec<String>),
}

impl NamedCut {
    pub fn new(instance: &Instance, cut: &Cut) -> Self {
        let mut vertices = match instance.mode() {
            Mode::Vertex => cut.elements.clone(),
            Mode::Edge => cut.elements.iter().flat_map(|&edge| instance.edges()[edge as usize]).collect(),
        };
        let labels = match instance.names() {
            Some(names) => Labels::Names(vertices.iter().map(|&vertex| names[vertex as usize].clone()).collect()),
            None => {
                vertices.iter_mut().for_each(|vertex| *vertex += 1);
                Labels::Numbers(vertices)
            }
        };
        Self { weight: cut.weight, size: cut.elements.len() as u64, labels }
    }
}

impl Answer {
    pub fn new(instance: &Instance, outcome: &Outcome) -> Self {
        Self {
            status: outcome.status,
            stop_reason: outcome.stop_reason,
            mode: instance.mode(),
            cut: outcome.cut.as_ref().map(|cut| NamedCut::new(instance, cut)),
            lower_bound: outcome.lower_bound,
            infeasibility: outcome.infeasibility.map(|cause| cause.describe(instance)),
            algorithm: outcome.algorithm.name().into(),
            seconds: outcome.elapsed.as_secs_f64(),
            trials: outcome.trials,
            warnings: outcome.warnings.clone(),
        }
    }

    /// What follows the status on a line for people.
    fn details(&self) -> String {
        let mut parts = Vec::new();
        match (&self.cut, &self.infeasibility) {
            (Some(cut), _) => parts.push(format!("weight {}, {}", cut.weight, elements(cut.size, self.mode))),
            (None, Some(cause)) => parts.push(printable(cause).into()),
            (None, None) => parts.push("no cut found".into()),
        }
        if let Some(bound) = self.lower_bound.filter(|_| self.status != Status::Optimal) {
            parts.push(format!("lower bound {bound}"));
            parts.extend(self.cut.as_ref().map(|cut| format!("gap {}", percent(gap(cut.weight, bound)))));
        }
        if let Some(trials) = self.trials.filter(|trials| trials.failure_probability > 0.0) {
            parts.push(format!("{} trials, failure probability {:.1e}", trials.finished, trials.failure_probability));
        }
        if !matches!(self.stop_reason, StopReason::Finished | StopReason::TrialLimit) {
            parts.push(self.stop_reason.name().replace('_', " "));
        }
        format!("{} ({}, {:.3} s)", parts.join(", "), printable(&self.algorithm), self.seconds)
    }
}

impl Report {
    /// Prints the warnings to standard error and the report to `out`, as JSON or for people. `name` stands in
    /// warnings where there is no job.
    pub fn print(&self, out: &mut impl Write, name: &str, json: bool) -> io::Result<()> {
        if let Ok(answer) = &self.result {
            super::input::warn(self.job.as_deref().unwrap_or(name), &answer.warnings);
        }
        if json { self.write_json(out) } else { self.write_line(out) }
    }

    /// One line for people, without the cut.
    pub fn write_line(&self, out: &mut impl Write) -> io::Result<()> {
        let (status, colour, details) = match &self.result {
            Ok(answer) => (answer.status.name(), colour(answer.status), answer.details()),
            Err(error) => ("error", Style::new().red(), printable(error).into()),
        };
        let status = colour.bold().apply_to(status);
        match self.job.as_deref().map(printable) {
            // The cause of a malformed file starts with the file's name.
            Some(job) if self.result.is_err() && details.starts_with(&format!("{job}:")) => {
                writeln!(out, "{status:STATUS_WIDTH$}  {details}")
            }
            Some(job) => writeln!(out, "{status:STATUS_WIDTH$}  {}: {details}", style(job).bold()),
            None => writeln!(out, "{status}: {details}"),
        }
    }

    /// One JSON object on one line.
    pub fn write_json(&self, out: &mut impl Write) -> io::Result<()> {
        out.write_all(b"{")?;
        if let Some(job) = &self.job {
            write!(out, r#""job":{},"#, json(job))?;
        }
        let answer = match &self.result {
            Ok(answer) => answer,
            Err(error) => return writeln!(out, r#""error":{}}}"#, json(error)),
        };
        write!(out, r#""status":"{}","stop_reason":"{}","#, answer.status.name(), answer.stop_reason.name())?;
        write_findings(out, answer.mode, answer.cut.as_ref(), answer.lower_bound)?;
        if let Some(cause) = &answer.infeasibility {
            write!(out, r#","infeasibility":{}"#, json(cause))?;
        }
        write!(out, r#","algorithm":{},"seconds":{:.6}"#, json(&answer.algorithm), answer.seconds)?;
        if let Some(Trials { seed, finished, failure_probability, .. }) = answer.trials {
            write!(out, r#","seed":{seed},"trials":{finished},"failure_probability":{}"#, json(&failure_probability))?;
        }
        writeln!(out, r#","warnings":{}}}"#, json(&answer.warnings))
    }
}

fn colour(status: Status) -> Style {
    match status {
        Status::Optimal => Style::new().green(),
        Status::Infeasible => Style::new().cyan(),
        Status::Feasible | Status::Unknown => Style::new().yellow(),
    }
}

pub(super) fn json(value: &impl serde::Serialize) -> String {
    serde_json::to_string(value).expect("strings, numbers and lists of them are valid JSON")
}

pub(super) fn number_or_null(number: Option<Decimal>) -> String {
    number.map_or("null".into(), |number| number.to_string())
}

/// The members `weight`, `size`, `lower_bound`, and `cut_vertices` or `cut_edges`.
pub(super) fn write_findings(
    out: &mut impl Write,
    mode: Mode,
    cut: Option<&NamedCut>,
    lower_bound: Option<Decimal>,
) -> io::Result<()> {
    let numbers = [cut.map(|cut| cut.weight), cut.map(|cut| cut.size.into()), lower_bound];
    let [weight, size, bound] = numbers.map(number_or_null);
    write!(out, r#""weight":{weight},"size":{size},"lower_bound":{bound},"#)?;
    out.write_all(if mode == Mode::Vertex { br#""cut_vertices":"# } else { br#""cut_edges":"# })?;
    Ok(match (cut.map(|cut| &cut.labels), mode) {
        (None, _) => return out.write_all(b"null"),
        (Some(Labels::Numbers(numbers)), Mode::Vertex) => serde_json::to_writer(out, numbers),
        (Some(Labels::Numbers(numbers)), Mode::Edge) => serde_json::to_writer(out, numbers.as_chunks::<2>().0),
        (Some(Labels::Names(names)), Mode::Vertex) => serde_json::to_writer(out, names),
        (Some(Labels::Names(names)), Mode::Edge) => serde_json::to_writer(out, names.as_chunks::<2>().0),
    }?)
}
