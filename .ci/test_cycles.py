"""The check for import cycles finds each kind of cycle, and nothing else."""

import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

CRATE = {
    "lib.rs": "mod a; mod b; pub use a::inner::{A as Renamed};",
    "a/mod.rs": "pub mod inner; mod other;",
    "a/inner.rs": "use crate::b::{self, B}; use super::other::Other; pub struct A;",
    "a/other.rs": "pub struct Other;",
    "b.rs": "pub struct B;",
}


def check(files):
    with tempfile.TemporaryDirectory() as folder:
        for name, code in (CRATE | files).items():
            (Path(folder) / name).parent.mkdir(exist_ok=True)
            (Path(folder) / name).write_text(code)
        command = [sys.executable, Path(__file__).with_name("cycles.py"), folder]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
    return done.returncode, done.stdout + done.stderr


class Cycles(unittest.TestCase):
    def test_each_way_to_close_a_cycle_fails(self):
        for files in (
            {"b.rs": "use crate::a::inner::A;"},
            {"b.rs": "use crate::{Renamed};"},
            {"b.rs": 'fn f() { let quote = \'"\'; super::a::f(""); }'},
            {"a/other.rs": "use super::inner::*;"},
        ):
            status, output = check(files)
            self.assertEqual(status, 1, files)
            self.assertIn("import cycle: ", output)

    def test_comments_literals_and_tests_pass(self):
        for code in (
            "",
            '/// [`crate::a::A`]\nconst S: &str = "crate::a::A";',
            "#[cfg(test)]\nmod tests { fn f() {} use crate::a::inner::A; }",
            "mod inline { use super::a; }",
        ):
            self.assertEqual(check({"b.rs": code}), (0, ""), code)


if __name__ == "__main__":
    unittest.main()
