//! The unary `Solve`: on this process's own solver threads, and only for as long as the caller waits.

use std::sync::Arc;
use std::time::{Duration, Instant};

use prost::Message;
use tokio::sync::oneshot;
use tonic::Request;

use super::admit::need;
use super::context::{Context, crashed, shutting_down};
use crate::jobs::{catch_panic, within};
use crate::wire::{
    Cut, Error, ErrorReason, MAX_MESSAGE_BYTES, Problem, SolveRequest, SolveResult, StopReason, input, solve_request,
};
use crate::{Control, Options, Outcome};

/// Calls wait in memory, so a small file must not unpack to a large instance.
const MEMORY_TO_READ: u64 = 256 << 20;
const USE_BATCH: &str = "use SolveBatch or SubmitJobs";

pub(super) async fn solve(
    context: &Context,
    owner: &str,
    request: Request<SolveRequest>,
) -> Result<SolveResult, Error> {
    let timeout = request.metadata().get("grpc-timeout").and_then(|value| parse_timeout(value.to_str().ok()?));
    let deadline = timeout.and_then(|timeout| Instant::now().checked_add(timeout - margin(timeout)));
    let (request, node) = (request.into_inner(), &context.node);
    if node.settings.capacity.threads == 0 {
        return Err(ErrorReason::LimitExceeded.because(format!("this server only queues jobs; {USE_BATCH}")));
    }
    let _seat = context.solve_calls.take(owner)?;
    let size = request.encoded_len() as u64;
    let options = context.limits.apply(Options::try_from(&request.options.unwrap_or_default())?)?;
    let input = request.input.map(|input| match input {
        solve_request::Input::Instance(arrays) => input::Input::Instance(arrays),
        solve_request::Input::File(file) => input::Input::File(file),
    });
    let problem = Arc::new(context.read_inputs(size, || Problem::new(input, Some(MEMORY_TO_READ))).await??);

    let control = CancelOnDrop(Control::new());
    let (sender, mut receiver) = oneshot::channel();
    let algorithm = options.algorithm;
    let call = node.call(owner, need(&problem, size, &options), {
        let (problem, control, solver) = (Arc::clone(&problem), control.0.clone(), node.settings.solver);
        move |grant| {
            let left = deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()));
            let options = Options { time_limit: options.time_limit.into_iter().chain(left).min(), ..options };
            let options = within(options, grant);
            let solve = || whole_result(&problem, &options, &solver(&problem.instance, &options, &control)?);
            _ = sender.send(catch_panic(solve).flatten());
        }
    });
    let never_started = async {
        match deadline {
            Some(deadline) => tokio::time::sleep_until(deadline.into()).await,
            None => return false,
        }
        call.withdraw()
    };
    tokio::select! {
        biased;
        true = never_started => Ok(problem.blank_result(algorithm, StopReason::TimeLimit)),
        result = &mut receiver => result.map_err(|_| crashed())?,
        () = node.draining.cancelled() => Err(shutting_down()),
    }
}

/// The handler is dropped when its caller leaves.
struct CancelOnDrop(Control);

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

fn whole_result(problem: &Problem, options: &Options, outcome: &Outcome) -> Result<SolveResult, Error> {
    let mut result = problem.result(options, outcome);
    for piece in outcome.cut.iter().flat_map(|cut| problem.cut_pieces(&cut.elements)) {
        result.cut.get_or_insert_with(Cut::default).append(piece);
        // The response's own tag and length take up to five bytes.
        if result.encoded_len() + 5 > MAX_MESSAGE_BYTES {
            let cause = format!("the cut is past the limit of {MAX_MESSAGE_BYTES} bytes for one message; {USE_BATCH}");
            return Err(ErrorReason::LimitExceeded.because(cause));
        }
    }
    Ok(result)
}

/// The time that the solver gets to stop, and the answer to travel.
fn margin(timeout: Duration) -> Duration {
    (timeout / 10).clamp(Duration::from_millis(200), Duration::from_secs(2)).min(timeout / 2)
}

/// Reads a `grpc-timeout` header, such as `250m`.
fn parse_timeout(text: &str) -> Option<Duration> {
    let (digits, unit) = text.split_at_checked(text.len().checked_sub(1)?)?;
    let unit = match unit {
        "H" => Duration::from_secs(3600),
        "M" => Duration::from_secs(60),
        "S" => Duration::from_secs(1),
        "m" => Duration::from_millis(1),
        "u" => Duration::from_micros(1),
        "n" => Duration::from_nanos(1),
        _ => return None,
    };
    unit.checked_mul(digits.parse().ok()?)
}
