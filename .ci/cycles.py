"""Fail if sibling modules of a Rust crate import one another in a cycle.

    python .ci/cycles.py src

A module uses whatever its files name in a `use`, or in a path from `crate` or `super`. Re-exports are followed to the
module that defines the name. A folder uses what the modules inside it use. Test code is left out. A method that is
called on a value is not seen, since no path names it.
"""

from __future__ import annotations

import graphlib
import re
import sys
from collections import defaultdict
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path

Name = tuple[str, ...]

COMMENT_OR_LITERAL = re.compile(
    r"""//[^\n]* | /\*.*?\*/ | \bb?r(\#*)".*?"\1 | "(?:\\.|[^"\\])*" | '(?:\\.|[^'\\])'""", re.VERBOSE | re.DOTALL
)
TEST_ONLY = re.compile(
    r"#\[cfg\((?:all\()?test\b[^\]]*\]\s*(?:#\[[^\]]*\]\s*)*(?:pub\S*\s+)?(?:use\b[^;]*;|mod\s+\w+\s*[;{])"
)
INLINE_MODULE = re.compile(r"\bmod\s+\w+\s*\{")
USE = re.compile(r"\buse\s+([^;]+);")
VISIBILITY = re.compile(r"\bpub\s*\([^)]*\)")
PATH = re.compile(r"\b(?:crate|super)(?:::\w+)+")


@dataclass
class Module:
    file: Path
    imports: dict[str, Name] = field(default_factory=dict)
    paths: list[Name] = field(default_factory=list)


def end_of_block(code: str, start: int) -> int:
    """The place after the brace that closes the one before `start`."""
    depth = 1
    while depth > 0:
        depth += {"{": 1, "}": -1}.get(code[start], 0)
        start += 1
    return start


def product_code(source: str) -> str:
    """Without comments, literals and tests. An inline module counts as part of its file."""
    code = VISIBILITY.sub("pub", COMMENT_OR_LITERAL.sub(" ", source))
    while test := TEST_ONLY.search(code):
        end = end_of_block(code, test.end()) if test[0].endswith("{") else test.end()
        code = code[: test.start()] + code[end:]
    while inline := INLINE_MODULE.search(code):
        end = end_of_block(code, inline.end())
        body = re.sub(r"(?<!::)\bsuper::", "self::", code[inline.end() : end - 1])
        code = code[: inline.start()] + body + code[end:]
    return code


def imports(tree: str) -> list[tuple[str, Name]]:
    """Each name that a `use` brings in, with its path."""
    found: list[tuple[str, Name]] = []
    prefixes: list[Name] = [()]
    words: list[str] = []
    for token in [*re.findall(r"\w+|[{},*]", tree), ","]:
        if token == "{":
            prefixes.append((*prefixes[-1], *words))
        elif token not in ",}":
            words.append(token)
            continue
        elif words:
            path = (*prefixes[-1], *(words[:-2] if "as" in words else words))
            path = path[:-1] if path[-1] == "self" else path
            found.append((words[-1] if "as" in words else path[-1], path))
        if token == "}":
            prefixes.pop()
        words = []
    return found


def read(file: Path, name: Name, crate: dict[Name, Module]) -> None:
    code = product_code(file.read_text())
    module = crate[name] = Module(file)
    for tree in USE.findall(code):
        for alias, path in imports(tree):
            module.imports[alias] = path
            module.paths.append(path)
    module.paths += [tuple(path.split("::")) for path in PATH.findall(USE.sub("", code))]
    folder = file.parent if file.name in ("lib.rs", "mod.rs") else file.with_suffix("")
    for child in re.findall(r"\bmod\s+(\w+)\s*;", code):
        single = folder / f"{child}.rs"
        read(single if single.exists() else folder / child / "mod.rs", (*name, child), crate)


def home(crate: dict[Name, Module], at: Name, path: Name, followed: tuple[Name, ...] = ()) -> Name:
    """The module that defines what `path` names in the module `at`, or that imports it from another crate."""
    for index, word in enumerate(path):
        imported = crate[at].imports.get(word)
        if word == "crate":
            at = ()
        elif word == "super":
            at = at[:-1]
        elif (*at, word) in crate:
            at = (*at, word)
        elif imported is not None and (*at, word) not in followed:
            return home(crate, at, imported + path[index + 1 :], (*followed, (*at, word)))
        elif word != "self":
            break
    return at


def cycles(source: Path) -> list[str]:
    """At most one for each folder."""
    crate: dict[Name, Module] = {}
    read(source / "lib.rs", (), crate)
    # By folder, user and used: an import that ties the two.
    ties: dict[Name, dict[str, dict[str, str]]] = defaultdict(lambda: defaultdict(dict))
    for name, module in crate.items():
        for path in module.paths:
            for depth, (user, used) in enumerate(zip(name, home(crate, name, path), strict=False)):
                if user != used:
                    ties[name[:depth]][user].setdefault(used, f"{module.file} uses {'::'.join(path)}")
                    break
    found = []
    for uses in ties.values():
        try:
            graphlib.TopologicalSorter(uses).prepare()
        except graphlib.CycleError as error:
            cycle = error.args[1][::-1]
            found.append("\n  ".join([" -> ".join(cycle), *(uses[user][used] for user, used in pairwise(cycle))]))
    return found


if __name__ == "__main__":
    reports = cycles(Path(sys.argv[1]))
    for report in reports:
        print(f"import cycle: {report}")
    sys.exit(1 if reports else 0)
