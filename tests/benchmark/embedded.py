"""Times the Python package, given H in seconds. It has a process of its own, so that its memory is its own."""

import os
import signal
import statistics
import sys
import threading
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import cabletrench as ct
import numpy as np
from measure import TOP, duration, once, row, table

UNIT = float(sys.argv[1])


def in_units(seconds: float) -> str:
    return f"{duration(seconds)} = {seconds / UNIT:.2g} H"


def timed(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def medians(rounds: int, *works: Callable[[], object]) -> list[float]:
    """The works take turns, so that drift affects all alike."""
    return [statistics.median(times) for times in zip(*([timed(work) for work in works] for _ in range(rounds)))]


def resident_megabytes() -> float:
    """Only Linux tells."""
    statm = Path("/proc/self/statm")
    return int(statm.read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 2**20 if statm.exists() else np.nan


def against_the_command() -> None:
    town = {"streets": TOP / "instances/helsinki-streets.geojson", "root": "24.946,60.1687", "trench_cost": 10}
    cases: list[tuple[str, dict[str, Any]]] = [
        ("nenufar.geojson", {"max_edge": 250, "soft_cost": 10, "cable_cost": 4, "trench_cost": 4}),
        ("helsinki-buildings.geojson", {**town, "drops": "nearest"}),
        ("uniform-1000.csv", {"trench_cost": 10}),
    ]
    for name, keywords in cases:
        site = TOP / "instances" / name
        options = [f"--{keyword.replace('_', '-')}={value}" for keyword, value in keywords.items()]
        ours, command = medians(15, partial(cost_of, site, **keywords), partial(once, "solve", site, *options))
        row(name, duration(ours), f"{ours / command:.2f} of the command's time")


def cost_of(site: Any, **keywords: Any) -> float:
    return ct.solve(site, **keywords).cost


def many_small_sites() -> None:
    fields = np.random.default_rng(1).uniform(0, 1000, (1000, 30, 2))

    def solve_all() -> list[float]:
        return [cost_of(ct.Site.from_points(points, root=0), trench_cost=10) for points in fields]

    seconds, memory = timed(solve_all), resident_megabytes()
    for _ in range(5):
        solve_all()
    growth = f"{memory:.0f} MB, and {resident_megabytes() - memory:+.1f} MB after 5,000 more"
    row("1,000 sites of 30 points, from arrays", in_units(seconds), growth)


def two_threads() -> None:
    sites = [ct.generate(points=1000, seed=6) for _ in range(2)]
    solve = partial(cost_of, trench_cost=10, threads=1)
    with ThreadPoolExecutor(2) as pool:
        one, two = medians(5, lambda: list(map(solve, sites)), lambda: list(pool.map(solve, sites)))
    row("Two sites of 1,000 points, on two Python threads", duration(two), f"{one / two:.2f} times as fast as on one")


def a_million_edges() -> None:
    draw = np.random.default_rng(1)
    edges = np.column_stack([*np.triu_indices(1415, 1), draw.uniform(1, 1000, 1415 * 1414 // 2)])
    built, solved = medians(
        3,
        lambda: ct.Site.from_edges(edges, root=0),
        lambda: cost_of(ct.Site.from_edges(edges, root=0), method="mod-prim"),
    )
    row("A million edges from NumPy", in_units(built), f"{in_units(solved)} up to a first layout")


def interruptions() -> None:
    site, waits = ct.generate(points=25_000, seed=1), []
    for delay in (0.05, 0.5, 2, 8):
        start = time.perf_counter()
        threading.Timer(delay, signal.raise_signal, [signal.SIGINT]).start()
        try:
            ct.solve(site, trench_cost=10)
        except KeyboardInterrupt:
            waits.append(time.perf_counter() - start - delay)
    row("Ctrl-C at four moments of 25,000 points", f"at most {duration(max(waits))}", "")


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.default_int_handler)
    warnings.simplefilter("ignore", ct.InputWarning)
    table("From Python", "Work | Time | ")
    for part in (against_the_command, many_small_sites, two_threads, a_million_edges, interruptions):
        part()
