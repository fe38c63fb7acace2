"""An exact solver for Weighted Multicut in Trees.

Given a tree and pairs or groups of its nodes, `solve` finds the lightest set of edges or nodes that separates them.

>>> import treecut
>>> treecut.solve([("a", "m", 0.4), ("b", "m", 2), ("m", "c", 3)], pairs=[("a", "b"), ("a", "c")]).cut
[('a', 'm')]

`frontier` finds the least weight for every size bound, `verify` checks a cut, and `cluster` spreads known classes over a
dendrogram or a spanning tree. `Client` solves on a server, and needs `pip install 'treecut[client]'`.
"""

from typing import TYPE_CHECKING

from . import _native
from ._cluster import cluster
from ._errors import (
    Error,
    InputError,
    InputTypeError,
    InputWarning,
    InternalError,
    Interrupted,
    InvalidCutError,
    NotApplicableError,
    ServerError,
)
from ._problem import Problem
from ._result import Alternative, Frontier, MethodStats, Progress, Result, Stats
from ._solve import frontier, solve, verify

__version__: str = _native.VERSION
__all__ = [
    "Alternative",
    "Error",
    "Frontier",
    "InputError",
    "InputTypeError",
    "InputWarning",
    "InternalError",
    "Interrupted",
    "InvalidCutError",
    "MethodStats",
    "NotApplicableError",
    "Problem",
    "Progress",
    "Result",
    "ServerError",
    "Stats",
    "cluster",
    "frontier",
    "solve",
    "verify",
]

if TYPE_CHECKING:
    from ._client import Batch, Client

    __all__ += ["Batch", "Client"]
else:

    def __getattr__(name: str) -> object:
        """Imports gRPC only for those who use it."""
        if name not in ("Batch", "Client"):
            raise AttributeError(f"module 'treecut' has no attribute {name!r}")
        try:
            from . import _client
        except ModuleNotFoundError as error:
            raise ImportError(f"treecut.{name} needs the extra: pip install 'treecut[client]' ({error})") from None
        return getattr(_client, name)
