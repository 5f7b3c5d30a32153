"""Runs the checker in Lean, which CABLETRENCH_CHECK names, and holds it against the one in Python."""

from __future__ import annotations

import math
import os
import re
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from unittest import mock

NUMBER = re.compile(r"-?\d+(?:\.\d+)?(?:e[-+]?\d+)?")
GAP = re.compile(r"gap (\S+)%")


def run(*arguments: object, folder: Path | None = None) -> subprocess.CompletedProcess[str]:
    command = [os.environ["CABLETRENCH_CHECK"], *map(str, arguments)]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=600, check=False)


@contextmanager
def left_out() -> Iterator[None]:
    """For tests of how Python spells a name, which the format leaves open."""
    with mock.patch.dict(os.environ):
        os.environ.pop("CABLETRENCH_CHECK", None)
        yield


def are_alike(one: str, other: str) -> bool:
    """Whether Lean's verdicts differ from Python's only in how they write numbers, a gap's last digit, and a remark."""
    one = one.replace("; strings may cross, as before version 3", "")
    gaps = zip(GAP.findall(one), GAP.findall(other))
    words = [NUMBER.sub(lambda number: repr(float(number[0])), GAP.sub("gap", text)) for text in (one, other)]
    return words[0] == words[1] and all(math.isclose(float(a), float(b), rel_tol=0.011) for a, b in gaps)


def assert_agrees(folder: Path, paths: list[str], status: int, verdicts: str) -> None:
    if "CABLETRENCH_CHECK" not in os.environ:
        return
    result = run(*paths, folder=folder)
    # Python has no status of its own for a step that it does not know.
    own = 1 if result.returncode == 3 else result.returncode
    if own != status or not are_alike(result.stdout, verdicts):
        files = "\n".join((folder / path).read_text(errors="replace")[:5000] for path in paths[:2])
        theirs = f"Python exits with {status}:\n{verdicts[:5000]}"
        raise AssertionError(f"{theirs}\nLean with {own}:\n{result.stdout[:5000]}{result.stderr[:5000]}\n{files}")
