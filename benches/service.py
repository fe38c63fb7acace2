"""Measures the service. docs/performance.md has the command and the current figures.

It needs the generated messages on PYTHONPATH, psutil, `psql`, and an empty PostgreSQL database on this
machine. It drops that database's `treecut` schema between measurements.
"""

from __future__ import annotations

import argparse
import json
import os
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from itertools import count
from pathlib import Path

import psutil
from treecut.v1 import input_pb2, service_pb2, service_pb2_grpc

import grpc


def tiny(number: int) -> str:
    """A star of six weighted edges, with a cycle of pairs on its leaves."""
    edges = "".join(f"e 7 {leaf} {(number * leaf) % 97 + 1}\n" for leaf in range(1, 7))
    return f"p multicut edge 7 5\n{edges}" + "".join(f"d {leaf} {leaf % 5 + 1}\n" for leaf in range(1, 6))


def job(name: str, text: str) -> service_pb2.JobSpec:
    return service_pb2.JobSpec(name=name, file=input_pb2.File(name="a.tmc", content=text.encode()))


class Bench:
    def __init__(self, treecut: Path, engine: str, folder: Path) -> None:
        self.treecut, self.engine, self.folder = str(treecut.resolve()), engine, folder

    def run(self, *arguments: str) -> str:
        return subprocess.run([self.treecut, *arguments], check=True, capture_output=True, text=True).stdout

    def sql(self, statement: str) -> str:
        command = ["psql", "-XAtq", self.engine, "-c", statement]
        return subprocess.run(command, check=True, capture_output=True, text=True).stdout.strip()

    @contextmanager
    def process(self, *arguments: str) -> Iterator[tuple[int, str]]:
        """Yields its id and the first line of its log."""
        with subprocess.Popen([self.treecut, *arguments], stderr=subprocess.PIPE, text=True) as process:
            try:
                assert process.stderr
                line = process.stderr.readline()
                assert "INFO" in line, line
                yield process.pid, line
            finally:
                process.terminate()

    @contextmanager
    def serve(self, *flags: str) -> Iterator[tuple[int, str]]:
        """Yields its id and its address."""
        with self.process("serve", "--listen", "127.0.0.1:0", *flags) as (pid, line):
            yield pid, line.split("listening on ")[1].split()[0]

    @contextmanager
    def cluster(self, workers: int) -> Iterator[str]:
        """A server that only queues and workers of one thread each, on an empty store."""
        self.sql("DROP SCHEMA IF EXISTS treecut CASCADE")
        with ExitStack() as stack:
            _, address = stack.enter_context(self.serve("--engine", self.engine, "--workers", "0"))
            for _ in range(workers):
                stack.enter_context(self.process("worker", "--engine", self.engine, "--workers", "1"))
            yield address

    def files(self, name: str, texts: list[str]) -> Path:
        folder = self.folder / f"{name}-{len(texts)}"
        if not folder.exists():
            folder.mkdir()
            for number, text in enumerate(texts):
                (folder / f"{number}.tmc").write_text(text)
            os.sync()  # Or the store's first commits would wait for these files.
        return folder

    def submit(self, files: Path, address: str) -> float:
        """The seconds until every file has its proven optimum."""
        start = time.perf_counter()
        lines = self.run("submit", str(files), "--json", "--server", address).splitlines()
        seconds = time.perf_counter() - start
        assert [json.loads(line)["status"] for line in lines] == ["optimal"] * len(list(files.iterdir()))
        return seconds

    def database_load(self) -> tuple[float, int]:
        """The CPU seconds and the bytes of write-ahead log that PostgreSQL has used so far."""
        helper, written = self.sql(
            "SELECT pid, pg_current_wal_insert_lsn() - '0/0' FROM pg_stat_activity WHERE backend_type = 'checkpointer'"
        ).split("|")
        time.sleep(0.1)
        server = psutil.Process(psutil.Process(int(helper)).ppid())
        return sum(sum(process.cpu_times()[:4]) for process in [server, *server.children()]), int(written)

    def load_since(self, before: tuple[float, int], units: float) -> str:
        cpu, written = self.database_load()
        return f"{(cpu - before[0]) / units * 1e3:.3f} ms of CPU and {(written - before[1]) / units:.0f} B of log"

    def hard(self) -> str:
        return self.run("generate", "cover", "3000")


def tiny_jobs(bench: Bench) -> None:
    few, many = (bench.files("tiny", list(map(tiny, range(total)))) for total in (10_000, 100_000))
    start = time.perf_counter()
    script = 'for file in "$1"/*; do "$0" solve "$file" --json; done'
    subprocess.run(["bash", "-c", script, bench.treecut, few], check=True, stdout=subprocess.DEVNULL)
    loop = time.perf_counter() - start
    print(f"a shell loop over 10,000 files: {loop:.2f} s")
    for store in ("SQLite", "PostgreSQL"):
        seconds = []
        for files in (few, many) * 3:
            bench.sql("DROP SCHEMA IF EXISTS treecut CASCADE")
            flags = ("--data", tempfile.mkdtemp(dir=bench.folder)) if store == "SQLite" else ("--engine", bench.engine)
            before = bench.database_load()
            with bench.serve(*flags) as (_, address):
                seconds.append(bench.submit(files, address))
        base, tenfold = statistics.median(seconds[::2]), statistics.median(seconds[1::2])
        print(f"{store}: 10,000 in {base:.2f} s, {loop / base:.1f}x the loop;", end=" ")
        print(f"100,000 in {tenfold:.2f} s, {tenfold / base:.1f}x as long")
    print(f"database load per tiny job: {bench.load_since(before, 100_000)}")


def compare(bench: Bench, other: Bench) -> None:
    """The two programs alternate, so that a change in the machine's load falls on both."""
    files = bench.files("tiny", list(map(tiny, range(20_000))))
    for store in ("SQLite", "PostgreSQL"):
        seconds: dict[Bench, list[float]] = {bench: [], other: []}
        cpu: dict[Bench, list[float]] = {bench: [], other: []}
        for program in (bench, other, other, bench) * 5:
            bench.sql("DROP SCHEMA IF EXISTS treecut CASCADE")
            flags = ("--data", tempfile.mkdtemp(dir=bench.folder)) if store == "SQLite" else ("--engine", bench.engine)
            database_before = bench.database_load()[0]
            children_before = children_cpu()
            with program.serve(*flags) as (_, address):
                seconds[program].append(program.submit(files, address))
            children = children_cpu() - children_before
            cpu[program].append(children + bench.database_load()[0] - database_before)
        for clock, runs in (("elapsed", seconds), ("CPU of client, server and database", cpu)):
            ours, theirs = (statistics.median(times) for times in runs.values())
            print(f"{store}, 20,000 tiny jobs, {clock}: {ours:.2f} s against {theirs:.2f} s, {ours / theirs:.2f}x")
            print("  every run:", *(" ".join(f"{run:.2f}" for run in times) + ";" for times in runs.values()))


def children_cpu() -> float:
    """The seconds of the child processes that have ended."""
    times = os.times()
    return times.children_user + times.children_system


def two_workers(bench: Bench) -> None:
    for vertices, total in ((250, 40), (220, 200)):
        instance = bench.run("generate", "cover", str(vertices))
        files = bench.files("cover", [instance] * total)
        seconds = []
        for workers in (1, 2):
            with bench.cluster(workers) as address:
                before = bench.database_load()
                seconds.append(bench.submit(files, address))
                load = bench.load_since(before, total)
        one, two = seconds
        print(f"{total} jobs: {one:.2f} s on one worker, {two:.2f} s on two, {one / two:.2f}x")
    print(f"database load per job that is claimed and ended alone: {load}")


def many_workers(bench: Bench) -> None:
    files = bench.files("tiny", list(map(tiny, range(30_000))))
    for workers in (1, 2, 8, 32):
        with bench.cluster(workers) as address:
            print(f"{workers} workers: {30_000 / bench.submit(files, address):.0f} tiny jobs a second")


def upkeep(bench: Bench) -> None:
    for state, workers in (("idle", 32), ("busy", 8)):
        with bench.cluster(workers) as address, grpc.insecure_channel(address) as channel:
            jobs = [job(str(number), bench.hard()) for number in range(workers * (state == "busy"))]
            service_pb2_grpc.SolverServiceStub(channel).SubmitJobs(service_pb2.SubmitJobsRequest(batch="b", jobs=jobs))
            time.sleep(2)
            before = bench.database_load()
            time.sleep(10)
            print(f"database load per {state} worker and second: {bench.load_since(before, 10 * workers)}")


def cancel(bench: Bench) -> None:
    """From the call until the result of the next job of the one worker is back."""
    hard, delays = bench.hard(), []
    with bench.cluster(1) as address, grpc.insecure_channel(address) as channel:
        stub = service_pb2_grpc.SolverServiceStub(channel)
        for batch in map(str, range(20)):
            stub.SubmitJobs(service_pb2.SubmitJobsRequest(batch=batch, jobs=[job("hard", hard), job("next", tiny(1))]))
            events = stub.WatchBatch(service_pb2.WatchBatchRequest(batch=batch))
            next(event for event in events if event.HasField("progress"))
            start = time.perf_counter()
            stub.CancelJob(service_pb2.CancelJobRequest(batch=batch, job="hard"))
            next(event for event in events if event.ended.name == "next")
            delays.append(1e3 * (time.perf_counter() - start))
            events.cancel()
    print(f"a cancel frees a remote worker in {statistics.median(delays):.0f} ms; at most {max(delays):.0f} ms of 20")


def deaf_client(bench: Bench) -> None:
    """One call sends jobs without end, and another watches them. Neither reads."""
    numbers = count()

    def requests() -> Iterator[service_pb2.SolveBatchRequest]:
        yield service_pb2.SolveBatchRequest(open=service_pb2.OpenBatch(batch="b"))
        for number in numbers:
            yield service_pb2.SolveBatchRequest(job=job(str(number), tiny(number)))

    with bench.serve("--data", str(bench.folder / "deaf")) as (pid, address), grpc.insecure_channel(address) as channel:
        stub = service_pb2_grpc.SolverServiceStub(channel)
        stub.SubmitJobs(service_pb2.SubmitJobsRequest(batch="b"))
        calls = (stub.SolveBatch(requests()), stub.WatchBatch(service_pb2.WatchBatchRequest(batch="b")))
        for second in range(0, 31, 5):
            resident = psutil.Process(pid).memory_info().rss / 2**20
            print(f"after {second} s the server has {resident:.1f} MiB, and the client is at job {next(numbers)}")
            time.sleep(5 if second < 30 else 0)
        calls[0].cancel()
        calls[1].cancel()


def main() -> None:
    measurements = {run.__name__: run for run in (tiny_jobs, two_workers, many_workers, upkeep, cancel, deaf_client)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--treecut", type=Path, default=Path("target/release/treecut"))
    parser.add_argument("--engine", required=True, metavar="URL")
    parser.add_argument("--only", nargs="+", choices=measurements, default=measurements)
    parser.add_argument("--against", type=Path, metavar="PROGRAM", help="only compare tiny jobs with another build")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(arguments.treecut, arguments.engine, Path(folder))
        if bench.sql("SELECT 1 FROM pg_namespace WHERE nspname = 'treecut'"):
            parser.error("the database holds a job store; give an empty one")
        try:
            if arguments.against:
                compare(bench, Bench(arguments.against, arguments.engine, Path(folder)))
            else:
                for name in arguments.only:
                    measurements[name](bench)
        finally:
            bench.sql("DROP SCHEMA IF EXISTS treecut CASCADE")


if __name__ == "__main__":
    main()
