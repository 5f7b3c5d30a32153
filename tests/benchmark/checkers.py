"""Times the proven checker against `verify`."""

import os
import subprocess
import time
from pathlib import Path

from measure import TOP, duration, interleaved, once, row, table

PROVEN = Path(
    os.environ.get("CABLETRENCH_CHECK", TOP / "src/checkers/lean/.lake/build/bin/cabletrench-check")
).resolve()


def start_table() -> None:
    table("Checkers", "Site | Table | Proof | Proven checker | Times `verify` on the site | On the table")


def time_checkers(name: str, files: list[object], options: list[object]) -> None:
    once("solve", *files, *options, "--certificate", "proof.jsonl")
    once("convert", *files, "--certificate", "proof.jsonl", "-o", "graph.csv")
    sizes = [Path(file).stat().st_size / 1e6 for file in ("graph.csv", "proof.jsonl")]
    # A complete graph is far longer as a table than as its points, so there `verify` gets the table too.
    inputs: list[list[object]] = [files, ["graph.csv"]] if sizes[0] > sizes[1] else [files]
    runs = interleaved(*(["verify", *given, "proof.jsonl"] for given in inputs))
    start = time.perf_counter()
    subprocess.run([PROVEN, "graph.csv", "proof.jsonl"], stdout=subprocess.DEVNULL, check=True)
    seconds = time.perf_counter() - start
    ratios = [f"{seconds / run.seconds:.1f}" for run in runs] + [""]
    row(name, *(f"{size:.1f} MB" for size in sizes), duration(seconds), *ratios[:2])
