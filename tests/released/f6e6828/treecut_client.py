"""A small client for `treecut serve`: networkx trees in, cuts in their own nodes out.

Generate the message classes beside this file first; docs/grpc.md has the command.
"""

from __future__ import annotations

import hashlib
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

import networkx as nx
from treecut.v1 import input_pb2, result_pb2, service_pb2, service_pb2_grpc

import grpc

PIECE_BYTES = 1 << 20


@dataclass(frozen=True)
class Problem:
    """A forest and the pairs to separate. A missing weight is 1; `math.inf` cannot be cut."""

    tree: nx.Graph[Hashable]
    pairs: Sequence[tuple[Hashable, Hashable]]
    cut: Literal["edges", "vertices"] = "edges"
    weight: str = "weight"


@dataclass(frozen=True)
class Progress:
    job: str
    weight: Decimal | None
    lower_bound: Decimal


@dataclass(frozen=True)
class Result:
    job: str
    status: str
    """`optimal`, `feasible`, `infeasible` or `unknown`."""
    weight: Decimal | None
    lower_bound: Decimal | None
    cut: list[Hashable]
    """Nodes, or edges as pairs of nodes."""
    notes: list[str]
    """Why the problem is infeasible, and any warnings."""


@dataclass(frozen=True)
class Failure:
    job: str
    message: str


def solve_batch(
    channel: grpc.Channel,
    batch: str,
    problems: Mapping[str, Problem],
    options: input_pb2.Options | None = None,
) -> Iterator[Progress | Result | Failure]:
    """Yields what happens to each problem, and ends with one `Result` or `Failure` for each.

    After a `grpc.RpcError`, call it again with the same arguments: no job is solved twice.
    """
    stub = service_pb2_grpc.SolverServiceStub(channel)
    instances = {}
    for name, problem in problems.items():
        try:
            instances[name] = to_instance(problem)
        except ValueError as error:
            yield Failure(name, str(error))
    # gRPC draws the requests on a thread of its own, so this sends and reads at once, as the call requires.
    for response in stub.SolveBatch(_requests(batch, instances, options)):
        match response.WhichOneof("event"):
            case "progress":
                progress = response.progress.progress
                yield Progress(response.progress.job, _number(progress.weight), Decimal(progress.lower_bound))
            case "rejected":
                yield Failure(response.rejected.job, response.rejected.error.message)
            case "ended" if response.ended.HasField("error"):
                yield Failure(response.ended.name, response.ended.error.message)
            case "ended":
                yield _result(stub, batch, response.ended, problems[response.ended.name])


def to_instance(problem: Problem) -> input_pb2.Instance:
    """Numbers the nodes in the tree's order, and scales the weights to whole numbers without rounding."""
    number = {node: index for index, node in enumerate(problem.tree)}
    cuts_edges = problem.cut == "edges"
    elements = problem.tree.edges(data=True) if cuts_edges else problem.tree.nodes(data=True)
    weights = [_weight(element[-1].get(problem.weight, 1)) for element in elements]
    finite = [Decimal(0) if weight.is_infinite() else weight for weight in weights]
    decimals = max([0, *(-int(weight.normalize().as_tuple().exponent) for weight in finite)])
    units = [int(weight.scaleb(decimals)) for weight in finite]
    if sum(units) >= 1 << 62:
        raise ValueError(f"with {decimals} decimals the weights sum to 2^62 or more: round them")
    try:
        pairs = [number[node] for s, t in problem.pairs for node in (s, t)]
    except KeyError as error:
        raise ValueError(f"a pair names {error}, which is not in the tree") from None
    return input_pb2.Instance(
        mode=input_pb2.MODE_EDGE if cuts_edges else input_pb2.MODE_VERTEX,
        vertex_count=len(number),
        edges=[number[node] for edge in problem.tree.edges() for node in edge],
        weights=units,
        decimals=decimals,
        uncuttable=[index for index, weight in enumerate(weights) if weight.is_infinite()],
        pairs=pairs,
        names=[str(node) for node in number],
    )


def _weight(value: object) -> Decimal:
    try:
        if (weight := Decimal(str(value))) >= 0:
            return weight
    except ArithmeticError:
        pass
    raise ValueError(f"the weight {value!r} is not a number from 0 up")


def _requests(
    batch: str, instances: Mapping[str, input_pb2.Instance], options: input_pb2.Options | None
) -> Iterator[service_pb2.SolveBatchRequest]:
    request = service_pb2.SolveBatchRequest
    yield request(open=service_pb2.OpenBatch(batch=batch))
    for name, instance in instances.items():
        if instance.ByteSize() <= PIECE_BYTES:
            yield request(job=service_pb2.JobSpec(name=name, instance=instance, options=options))
            continue
        data = input_pb2.Input(instance=instance).SerializeToString()
        upload = input_pb2.Upload(sha256=hashlib.sha256(data).digest(), size=len(data))
        for index, start in enumerate(range(0, len(data), PIECE_BYTES)):
            yield request(piece=input_pb2.Piece(upload=upload, index=index, data=data[start : start + PIECE_BYTES]))
        yield request(job=service_pb2.JobSpec(name=name, upload=upload, options=options))
    yield request(close=service_pb2.Close())


def _result(stub: service_pb2_grpc.SolverServiceStub, batch: str, job: service_pb2.Job, problem: Problem) -> Result:
    result = job.result
    if result.HasField("weight") and not result.HasField("cut"):
        for piece in stub.ReadCut(service_pb2.ReadCutRequest(batch=batch, job=job.name, cursor=job.cursor)):
            result.cut.MergeFrom(piece.cut)
    nodes = list(problem.tree)
    ends = [nodes[vertex] for vertex in result.cut.edges]
    cut = [*(nodes[vertex] for vertex in result.cut.vertices), *zip(ends[::2], ends[1::2], strict=True)]
    status = result_pb2.Status.Name(result.status).removeprefix("STATUS_").lower()
    notes = [note for note in (result.infeasibility.description, *result.warnings) if note]
    return Result(job.name, status, _number(result.weight), _number(result.lower_bound), cut, notes)


def _number(text: str) -> Decimal | None:
    return Decimal(text) if text else None
