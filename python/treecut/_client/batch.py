"""The caller's hold on a running batch."""

from __future__ import annotations

import copy
import sys
import warnings
from collections.abc import Hashable, Iterator
from typing import Any

from .._errors import Error, InputError, Interrupted
from .._result import Result
from .exchange import Exchange

with warnings.catch_warnings():
    # A notebook without widgets gets a bar of text, which is no cause for alarm.
    warnings.filterwarnings("ignore", "IProgress not found")
    from tqdm.auto import tqdm

# A wait without an end does not hear Ctrl-C on Windows.
WAIT_SECONDS = 0.05
_COLUMNS = ("status", "stop_reason", "weight", "size", "lower_bound", "seconds", "cut")


class Batch:
    """Jobs that run on a server while Python goes on. `Client.submit` makes one.

    Iterating yields each job's key with its `Result`, or with the `Error` of a job that failed, in the order in which the
    jobs end. Ctrl-C during any wait cancels the jobs, and raises `Interrupted`, whose `result` is this batch.
    """

    name: str
    """Its name on the server."""

    def __init__(self, exchange: Exchange, keys: list[Any], refused: dict[Any, Error], shows_bar: bool | None) -> None:
        self.name = exchange.batch
        self._exchange, self._keys, self._refused, self._shows_bar = exchange, keys, refused, shows_bar

    def __len__(self) -> int:
        return len(self._keys)

    def __iter__(self) -> Iterator[tuple[Any, Result | Error]]:
        exchange, seen = self._exchange, 0
        with self._bar() as bar:
            try:
                yield from self._refused.items()
                while seen < len(exchange.jobs):
                    with exchange.changed:
                        if seen == len(exchange.ended):
                            exchange.changed.wait(WAIT_SECONDS)
                        fresh, latest, exchange.latest = exchange.ended[seen:], exchange.latest, None
                    if latest:
                        key, progress = latest
                        bar.set_postfix_str(
                            f"{key!r}: weight {progress.weight}, bound {progress.lower_bound}", refresh=False
                        )
                    if fresh:
                        bar.set_postfix_str("", refresh=False)
                    bar.update(len(fresh))
                    seen += len(fresh)
                    yield from fresh
                # So that a program which ends here leaves no temporary batch behind.
                exchange.thread.join()
            except KeyboardInterrupt:
                self.cancel()
                raise Interrupted(lambda: self) from None

    def results(self) -> dict[Any, Result]:
        """Waits for all jobs, and returns their results in the order of submission. A failed job raises its error."""
        results = {}
        for key, outcome in self._outcomes().items():
            if isinstance(outcome, Error):
                error = copy.copy(outcome)
                error.args = (f"job {key!r}: {outcome}",)
                raise error
            results[key] = outcome
        return results

    def to_frame(self) -> Any:
        """Waits for all jobs, and returns a pandas data frame with a row for each. A failed job has only an `error`."""
        import pandas

        rows = [
            {"error": str(outcome)}
            if isinstance(outcome, Error)
            else {name: getattr(outcome, name) for name in _COLUMNS}
            for outcome in self._outcomes().values()
        ]
        frame = pandas.DataFrame(rows, index=pandas.Index(self._keys), columns=[*_COLUMNS, "error"])
        return frame.rename_axis("job") if frame.index.nlevels == 1 else frame

    def cancel(self, *keys: Hashable) -> None:
        """Ends these jobs, or all, with their best cuts so far. It does not wait for them."""
        unknown = set(keys).difference(self._keys)
        if unknown:
            raise InputError(f"the batch has no job {unknown.pop()!r}")
        wanted = set(keys or self._keys)
        self._exchange.cancel([job for job in self._exchange.jobs if job.key in wanted])

    def __repr__(self) -> str:
        return f"<Batch {self.name!r}: {len(self._refused) + len(self._exchange.ended)} of {len(self)} jobs have ended>"

    def _outcomes(self) -> dict[Any, Result | Error]:
        outcomes = dict(iter(self))
        return {key: outcomes[key] for key in self._keys}

    def _bar(self) -> Any:
        is_shown = self._shows_bar
        if is_shown is None:
            is_shown = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
        is_shown = is_shown and not self._exchange.is_over()
        return tqdm(
            total=len(self), initial=len(self._refused), unit="job", miniters=0, mininterval=1, disable=not is_shown
        )
