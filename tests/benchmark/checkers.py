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
    table(
        "Checkers",
        "Site | Table | Proof | `verify` on the site | on the table | Proven checker | Times the site | the table",
    )


def time_checkers(name: str, files: list[object], options: list[object]) -> None:
    once("solve", *files, *options, "--certificate", "proof.jsonl")
    once("convert", *files, "--certificate", "proof.jsonl", "-o", "graph.csv")
    runs = [interleaved(["verify", *files, "proof.jsonl"])[0].seconds]
    # A complete graph is far longer as a table than as its points. Other tables cost no time to speak of.
    sizes = [Path(file).stat().st_size / 1e6 for file in ("graph.csv", "proof.jsonl")]
    runs += [interleaved(["verify", "graph.csv", "proof.jsonl"])[0].seconds] if sizes[0] > sizes[1] else runs
    start = time.perf_counter()
    subprocess.run([PROVEN, "graph.csv", "proof.jsonl"], stdout=subprocess.DEVNULL, check=True)
    seconds = time.perf_counter() - start
    ratios = [f"{seconds / run:.1f}" for run in runs]
    row(name, *(f"{size:.1f} MB" for size in sizes), *map(duration, (*runs, seconds)), *ratios)
