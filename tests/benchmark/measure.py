"""Timing the command and its peers, and printing tables."""

import json
import os
import resource
import shutil
import statistics
import subprocess
import sys
import time
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

TOP = Path(__file__).resolve().parents[2]
BINARY = Path(os.environ.get("CABLETRENCH", TOP / "target/release/cabletrench")).resolve()
PEAK_A_MEGABYTE = 2**20 if sys.platform == "darwin" else 2**10


@dataclass
class Run:
    """One whole process."""

    command: list[str]
    seconds: float
    peak: int
    printed: str

    @property
    def memory(self) -> str:
        """A child's peak starts from its parent's. So a small run is repeated under `time`, which is smaller still."""
        if self.peak > resource.getrusage(resource.RUSAGE_SELF).ru_maxrss:
            return f"{self.peak / PEAK_A_MEGABYTE:.0f} MB"
        if sys.platform == "linux" and shutil.which("time"):
            timed = subprocess.run(["time", "-f", "%M", *self.command], capture_output=True, text=True, check=True)
            return f"{int(timed.stderr.split()[-1]) / PEAK_A_MEGABYTE:.0f} MB"
        return f"under {self.peak / PEAK_A_MEGABYTE:.0f} MB"

    @property
    def result(self) -> Any:
        return json.loads(self.printed)

    @property
    def standing(self) -> str:
        result = self.result
        return "optimal" if result["status"] == "optimal" else f"gap {100 * result['gap']:.3f}%"


def once(*arguments: object) -> Run:
    command = [str(BINARY), "-q", *map(str, arguments)]
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        printed = process.stdout.read() if process.stdout else ""
        _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        sys.exit(f"cabletrench {' '.join(map(str, arguments))} failed")
    return Run(command, time.perf_counter() - start, usage.ru_maxrss, printed)


def interleaved(*commands: Iterable[object]) -> list[Run]:
    """The median run of each command. Quick ones are repeated in turn, so that drift affects all alike."""
    lines = [list(command) for command in commands]
    rounds = [[once(*line) for line in lines]]
    while len(rounds) < 41 and sum(run.seconds for runs in rounds for run in runs) < len(lines):
        rounds.append([once(*line) for line in lines])
    return [sorted(runs, key=lambda run: run.seconds)[len(runs) // 2] for runs in zip(*rounds)]


def solve(*arguments: object) -> Run:
    return interleaved(["solve", "--json", *arguments])[0]


def peer(solver: str, site: Iterable[object], model: str, ours: Run, limit: float = 600) -> tuple[float, bool]:
    """The peer's time on our exported model, and whether it finished. Its optimum must agree with our bounds."""
    once("convert", *site, *(["--drop-dominated"] if model == "reduced" else ["--formulation", model]), "-o", "m.mps")
    command = [sys.executable, str(Path(__file__).with_name("peers.py")), solver, "m.mps", str(limit)]
    found = json.loads(subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()[-1])
    if found["proven"]:
        check_between(found["cost"], found["cost"], ours, 1e-6)
    return found["seconds"], found["proven"]


def check_between(lower: float, upper: float, ours: Run, tolerance: float) -> None:
    result = ours.result
    if result["cost"] < lower * (1 - tolerance) or result["lower_bound"] > upper * (1 + tolerance):
        sys.exit(f"our {result['lower_bound']} to {result['cost']} contradicts the known {lower} to {upper}")


def duration(seconds: float) -> str:
    return f"{1000 * seconds:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


def geometric_mean(values: Iterable[float]) -> float:
    return statistics.geometric_mean(values)


def table(title: str, headers: str) -> None:
    print(f"\n## {title}\n\n| {headers} |\n|{'---|' * (headers.count('|') + 1)}", flush=True)


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
