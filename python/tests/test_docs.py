"""Runs the examples of the docstrings, of the manual and of the READMEs."""

import doctest
import importlib
import pkgutil
import re
import subprocess
import sys

import pytest
import treecut
from cases import ROOT


def test_the_docstrings(server):
    modules = [importlib.import_module(found.name) for found in pkgutil.walk_packages(treecut.__path__, "treecut.")]
    names = {"treecut": treecut, "address": server.address}
    counts = [doctest.testmod(module, extraglobs=names) for module in [treecut, *modules]]
    assert sum(count.failed for count in counts) == 0
    assert sum(count.attempted for count in counts) > 25


def run(*arguments):
    command = [sys.executable, "-B", "-W", "error::UserWarning", *arguments]
    return subprocess.check_output(command, cwd=ROOT, text=True, timeout=120)


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)


@pytest.mark.parametrize("page", ["README.md", "python/README.md", "docs/python.md"])
def test_the_first_lines_print_what_they_say(page):
    code = blocks(page, "python")[0]
    assert run("-c", code).strip() == code.rpartition("  # ")[2].strip()


@pytest.mark.parametrize("example", ["digits.py", "batch.py"])
def test_a_worked_example_is_in_the_manual_with_its_output(example, server, monkeypatch):
    monkeypatch.setenv("TREECUT_SERVER", server.address)
    path = ROOT / "examples/python" / example
    assert path.read_text().split('"""\n\n', 1)[1] in blocks("docs/python.md", "python")
    assert re.sub(" +\n", "\n", run(path)) in blocks("docs/python.md", "text")
