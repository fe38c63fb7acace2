"""Loads a server as one owner, and measures its peak memory and the longest wait of another owner's tiny jobs.

It needs Linux, psutil, and the generated messages on PYTHONPATH. docs/performance.md has the current figures.
"""

from __future__ import annotations

import argparse
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from service import Bench, job, tiny
from treecut.v1 import input_pb2, service_pb2, service_pb2_grpc

import grpc

TOKENS = {owner: owner * 11 for owner in ("ann", "bob")}


class Owner:
    """A client on a connection of its own."""

    def __init__(self, address: str, token: str) -> None:
        self.channel = grpc.insecure_channel(address, [("grpc.use_local_subchannel_pool", 1)])
        self.stub = service_pb2_grpc.SolverServiceStub(self.channel)
        self.token = (("authorization", f"Bearer {token}"),)

    def submit(self, batch: str, jobs: list[service_pb2.JobSpec]) -> None:
        response = self.stub.SubmitJobs(service_pb2.SubmitJobsRequest(batch=batch, jobs=jobs), metadata=self.token)
        assert not response.rejected, response.rejected[0]

    def wait_for(self, batch: str, jobs: int) -> None:
        events = self.stub.WatchBatch(service_pb2.WatchBatchRequest(batch=batch), metadata=self.token)
        ended = (event.ended for event in events if event.HasField("ended"))
        for _ in range(jobs):
            assert next(ended).HasField("result")
        events.cancel()


@dataclass
class Server:
    bench: Bench
    address: str
    ann: Owner


def classes(leaves: int, algorithm: str, name: str) -> service_pb2.JobSpec:
    """A star whose leaves are all in different classes: a small file that stands for leaves^2 / 2 pairs."""
    text = "(" + ",".join(f"{leaf:x}" for leaf in range(leaves)) + ");"
    reading = input_pb2.ReadOptions(group_by="regex:(.+)", separate="different")
    file = input_pb2.File(name="a.nwk", content=text.encode(), options=reading)
    return service_pb2.JobSpec(name=name, file=file, options=input_pb2.Options(algorithm=algorithm))


def empty_jobs(server: Server) -> None:
    """20 calls of 2 million empty jobs, 4 at once, half with an unknown token"""

    def call(number: int) -> None:
        caller = Owner(server.address, TOKENS["ann"] if number % 2 else "unknown")
        with suppress(grpc.RpcError):
            submit: grpc.UnaryUnaryMultiCallable[bytes, bytes]
            submit = caller.channel.unary_unary("/treecut.v1.SolverService/SubmitJobs")
            submit(b"\x1a\0" * 2_000_000, metadata=caller.token)

    with ThreadPoolExecutor(4) as callers:
        list(callers.map(call, range(20)))


def idle_watchers(server: Server) -> None:
    """256 watchers that do not read results of 0.5 MiB"""
    ends = [end for vertex in range(1999) for end in (vertex, vertex + 1)]
    names = [f"{vertex:0125}" for vertex in range(2000)]
    path = input_pb2.Instance(mode=input_pb2.MODE_EDGE, vertex_count=2000, edges=ends, pairs=ends, names=names)
    for number in range(32):
        server.ann.submit("b", [service_pb2.JobSpec(name=str(number), instance=path)])
    server.ann.wait_for("b", 32)
    request = service_pb2.WatchBatchRequest(batch="b")
    watchers = [server.ann.stub.WatchBatch(request, metadata=server.ann.token) for _ in range(256)]
    time.sleep(10)
    for watcher in watchers:
        watcher.cancel()


def many_pairs(server: Server) -> None:
    """4 jobs of 31 million pairs and one of 50 million, each with `auto` and with `approx`"""
    sizes = enumerate([7900, 7900, 7900, 7900, 9999])
    server.ann.submit("b", [classes(n, way, f"{i}{way}") for i, n in sizes for way in ("auto", "approx")])
    server.ann.wait_for("b", 10)


def slow_reading(server: Server) -> None:
    """2 calls of 60 small files that each make 2 million vertices"""
    jobs = [job(str(number), "p multicut edge 2000000 0\n") for number in range(60)]
    request = service_pb2.SubmitJobsRequest(batch="b", jobs=jobs)
    calls = [server.ann.stub.SubmitJobs.future(request, metadata=server.ann.token) for _ in range(2)]
    time.sleep(3)
    for call in calls:
        call.cancel()


def endless_list(server: Server) -> None:
    """A job that asks for a billion alternatives"""
    edges = "".join(f"e {vertex} {vertex + 1}\n" for vertex in range(1, 81))
    pairs = "".join(f"d {vertex} {vertex + 4}\n" for vertex in range(1, 81, 4))
    spec = job("all", f"p multicut edge 81 20\n{edges}{pairs}")
    spec.options.best = 10**9
    server.ann.submit("b", [spec])
    server.ann.wait_for("b", 1)


def wide_call(server: Server) -> None:
    """A long job, and behind it a job and `Solve` calls that each want every thread"""
    wide = job("wide", tiny(1))
    wide.options.threads = 4
    server.ann.submit("b", [job("long", server.bench.hard()), wide])
    for _ in range(20):
        server.ann.stub.Solve(service_pb2.SolveRequest(file=wide.file, options=wide.options), metadata=server.ann.token)
        time.sleep(0.1)


def many_batches(server: Server) -> None:
    """40 batches of 5 jobs of 0.1 s, on every thread"""
    spec = job("", server.bench.run("generate", "cover", "1000"))
    spec.options.time_limit.FromMilliseconds(100)
    for batch in range(40):
        jobs = [service_pb2.JobSpec(name=str(number), file=spec.file, options=spec.options) for number in range(5)]
        server.ann.submit(str(batch), jobs)
    server.ann.wait_for("39", 5)


# Each with the server's memory in MiB.
LOADS: list[tuple[Callable[[Server], None], int]] = [
    (empty_jobs, 64),
    (idle_watchers, 256),
    (many_pairs, 512),
    (many_pairs, 64),
    (slow_reading, 256),
    (endless_list, 64),
    (wide_call, 256),
    (many_batches, 256),
]


@contextmanager
def tiny_jobs_meanwhile(bob: Owner) -> Iterator[list[float]]:
    """Yields the seconds from sending each job to having its result. The list is whole after the block."""
    waits: list[float] = []
    is_over = threading.Event()

    def probe() -> None:
        for batch in map(str, count()):
            start = time.perf_counter()
            bob.submit(batch, [job("tiny", tiny(1))])
            bob.wait_for(batch, 1)
            waits.append(time.perf_counter() - start)
            if is_over.wait(0.1):
                return

    with ThreadPoolExecutor(1) as prober:
        probing = prober.submit(probe)
        try:
            yield waits
        finally:
            is_over.set()
        probing.result()


def peak_mebibytes(pid: int) -> float:
    return int(Path(f"/proc/{pid}/status").read_text().split("VmHWM:")[1].split()[0]) / 1024


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--treecut", type=Path, default=Path("target/release/treecut"))
    parser.add_argument("--only", nargs="+", choices={load.__name__ for load, _ in LOADS})
    arguments = parser.parse_args()
    print("| Load | `--memory` | Peak | Allowed | Longest wait |\n|---|---|---|---|---|")
    for load, memory in LOADS:
        if arguments.only and load.__name__ not in arguments.only:
            continue
        with tempfile.TemporaryDirectory() as folder:
            bench, tokens = Bench(arguments.treecut, "", Path(folder)), Path(folder, "tokens")
            tokens.write_text("".join(f"{owner} {token}\n" for owner, token in TOKENS.items()))
            flags = ("--data", folder, "--tokens", str(tokens), "--workers", "4", "--memory", f"{memory}M")
            with bench.serve(*flags, "--grace", "0") as (pid, address):
                with tiny_jobs_meanwhile(Owner(address, TOKENS["bob"])) as waits:
                    load(Server(bench, address, Owner(address, TOKENS["ann"])))
                figures = f"{memory} MiB | {peak_mebibytes(pid):.0f} MiB | {1.25 * memory + 64:.0f} MiB"
                print(f"| {load.__doc__} | {figures} | {max(waits):.2f} s |", flush=True)


if __name__ == "__main__":
    main()
