"""Runs the binary that TREECUT names."""

import json
import os
import subprocess
from decimal import Decimal
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
TREECUT = str(Path(os.environ["TREECUT"]).resolve())


def run(*arguments: object, status: int = 0) -> subprocess.CompletedProcess[str]:
    done = subprocess.run([TREECUT, *map(str, arguments)], capture_output=True, text=True, timeout=120, check=False)
    assert done.returncode == status, done.stderr
    return done


def solve(*arguments: object) -> Any:
    return json.loads(run("solve", "--json", *arguments).stdout, parse_float=Decimal)


def as_json(file: Path, *flags: object) -> Any:
    """The instance as treecut reads it."""
    return json.loads(run("convert", file, "-", "--to", "json", *flags).stdout, parse_float=Decimal)
