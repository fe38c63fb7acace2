"""The exceptions and the warning."""

from __future__ import annotations

import os
import sys
import warnings
from collections.abc import Callable
from functools import cached_property
from types import FrameType
from typing import Any


class Error(Exception):
    """The base of all of treecut's errors. Limits and infeasibility are results, not errors."""

    __module__ = "treecut"


class InputError(Error, ValueError):
    """An argument or a file is at fault. The message names it."""

    __module__ = "treecut"


class InputTypeError(InputError, TypeError):
    """An argument is of the wrong type, or there is no such keyword."""

    __module__ = "treecut"


class NotApplicableError(InputError):
    """The algorithm cannot solve this problem. The message names one that can."""

    __module__ = "treecut"


class InvalidCutError(Error, ValueError):
    """`verify` refuses the cut or its proof."""

    __module__ = "treecut"


class InternalError(Error, RuntimeError):
    """A fault in treecut."""

    __module__ = "treecut"


class ServerError(Error, RuntimeError):
    """The server cannot be reached, or has refused a call or a job."""

    __module__ = "treecut"

    def __init__(self, message: str, reason: str = "") -> None:
        super().__init__(message)
        self.reason = reason
        """A job's reason, such as `LIMIT_EXCEEDED`, or a call's gRPC code, such as `UNAVAILABLE`."""


class InputWarning(UserWarning):
    """The input is odd without being wrong."""

    __module__ = "treecut"


class Interrupted(KeyboardInterrupt):
    """Ctrl-C has stopped a search."""

    __module__ = "treecut"

    def __init__(self, finish: Callable[[], Any]) -> None:
        super().__init__("the best so far is this exception's `result`; at a prompt, that is `sys.last_value.result`")
        self._finish = finish

    @cached_property
    def result(self) -> Any:
        """What the call would have returned, with the best cut so far. It waits until that cut has been verified."""
        return self._finish()

    def __reduce__(self) -> tuple[type[KeyboardInterrupt], tuple[()]]:
        # A running search cannot leave its process.
        return KeyboardInterrupt, ()


class ReadFault(Exception):
    """From the native module: a file's name, a line or None, and the cause in the command's words."""


class WeightFault(Exception):
    """From the native module: an element, and the rest of a sentence about its weight."""


def warn(messages: list[str]) -> None:
    """Warns at the line that has called treecut."""
    if not messages:
        return
    package = os.path.dirname(__file__) + os.sep
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame and frame.f_code.co_filename.startswith(package):
        level, frame = level + 1, frame.f_back
    for message in messages:
        warnings.warn(message, InputWarning, stacklevel=level)
