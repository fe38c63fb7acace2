"""Stores the proofs that come from a server."""

from __future__ import annotations

import hashlib
import os
import re
import tempfile
import zlib
from collections.abc import Hashable, Iterable
from pathlib import Path

from .._errors import ServerError
from ..v1 import service_pb2

_KEY_CHARACTERS = 100
_GZIP = 16 + zlib.MAX_WBITS


def stem_in(folder: str, key: Hashable) -> str:
    """Whatever the key holds, the stem is inside the folder. A hash keeps apart the keys that look alike then."""
    plain = re.sub(r"[^A-Za-z0-9@-]", "_", str(key))[:_KEY_CHARACTERS].lstrip("-_")
    return os.path.join(folder, f"{plain}+{hashlib.sha256(ascii(key).encode()).hexdigest()[:10]}")


def store(responses: Iterable[service_pb2.ReadProofResponse], stem: str) -> None:
    """Writes STEM.opb and STEM.pbp, which get their names only once both are whole."""
    unpackers = [zlib.decompressobj(_GZIP), zlib.decompressobj(_GZIP)]
    with tempfile.TemporaryDirectory(prefix=".proof", dir=os.path.dirname(stem)) as folder:
        drafts = [Path(folder, "opb"), Path(folder, "pbp")]
        with drafts[0].open("wb") as formula, drafts[1].open("wb") as proof:
            for response in responses:
                formula.write(unpackers[0].decompress(response.formula))
                proof.write(unpackers[1].decompress(response.proof))
        if not all(unpacker.eof for unpacker in unpackers):
            raise ServerError("the server's proof ends early", "INTERNAL")
        for draft in drafts:
            draft.replace(f"{stem}.{draft.name}")
