"""Proofs, from this process and from a server. They need `veripb` on the PATH."""

import math
from pathlib import Path

import pytest
import treecut
from cases import FORK, FORK_PAIRS, ROOT, command, hard


def test_a_proof_is_the_commands_and_is_confirmed(tmp_path):
    path = ROOT / "examples/instances/star.tmc"
    command("solve", path, "--proof", tmp_path / "theirs")
    result = treecut.solve(path, proof=tmp_path / "ours")
    assert (result.proof, result.verdict) == (str(tmp_path / "ours"), "s VERIFIED BOUNDS 8 <= obj <= 8")
    assert (tmp_path / "ours.opb").read_bytes() == (tmp_path / "theirs.opb").read_bytes()
    assert treecut.verify(path, result, proof=result.proof) == 8


def test_a_proof_confirms_only_its_own_answer(tmp_path):
    problem, stem = treecut.Problem(FORK, FORK_PAIRS), tmp_path / "p"
    treecut.solve(problem, proof=stem)
    for other in ([("m", "c")], None):
        with pytest.raises(treecut.InvalidCutError, match="does not show this answer"):
            treecut.verify(problem, other, proof=stem)
    with pytest.raises(treecut.InputError, match="there is no checker"):
        treecut.verify(problem, [("m", "c")], proof=stem, checker=tmp_path / "absent")
    for bound in ({"max_size": 0}, {"max_weight": 1.5}):
        assert treecut.verify(problem, treecut.solve(problem, proof=stem, **bound), proof=stem, **bound) == math.inf


def test_an_answer_without_a_proof_stands(tmp_path):
    with pytest.warns(treecut.InputWarning, match="there is no proof"):
        result = treecut.solve(hard(), time_limit=0.2, proof=tmp_path / "p")
    assert (result.stop_reason, result.proof, list(tmp_path.iterdir())) == ("time_limit", None, [])
    with pytest.raises(treecut.InputError, match="a folder that exists"):
        treecut.solve(hard(), proof=tmp_path / "absent/p")


def test_a_servers_proofs_come_into_the_folder(client, tmp_path):
    problem, folder = treecut.Problem(FORK, FORK_PAIRS), tmp_path / "proofs"
    jobs = {key: {"tree": problem, "max_size": k} for k, key in enumerate(["../a", "/a", "a"])}
    results = client.submit(jobs, proofs=folder).results().values()
    assert [treecut.verify(problem, result, proof=result.proof) for result in results] == [math.inf, 3, 2]
    assert {Path(result.proof).parent for result in results} == {folder} and len(list(folder.iterdir())) == 6
    assert client.solve(problem, proof=tmp_path / "one").verdict == "s VERIFIED BOUNDS 2 <= obj <= 2"
