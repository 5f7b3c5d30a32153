"""Sites and oracles that the tests share."""

import itertools
import json
import math
import os
import random
import subprocess
import sys
from pathlib import Path

TOP = Path(__file__).resolve().parents[2]
INSTANCES = TOP / "instances"
DATA = TOP / "tests/data"
NENUFAR = INSTANCES / "nenufar.geojson"
COURTYARD = INSTANCES / "courtyard.geojson"
BUILDINGS, STREETS = INSTANCES / "helsinki-buildings.geojson", INSTANCES / "helsinki-streets.geojson"
TRADEOFF = INSTANCES / "tradeoff-8.edges.csv"
# The chain costs 13 for its trenches and 17 for its cables, and the star 32.
TRIANGLE = [("hut", "A", 4), ("A", "B", 9), ("hut", "B", 12)]
# With these options the search of LONG_SITE would take hours.
ENDLESS = {"textbook": True, "formulation": "mfgctp"}
LONG_SITE = INSTANCES / "tradeoff-30.edges.csv"


def command(*arguments):
    """What the command that cargo built prints."""
    line = [os.environ["CABLETRENCH"], *map(str, arguments)]
    return subprocess.run(line, check=True, capture_output=True, text=True).stdout


def command_json(*arguments):
    return timeless(json.loads(command(*arguments, "--json")))


def timeless(value):
    if isinstance(value, dict):
        return {key: timeless(own) for key, own in value.items() if not key.endswith("seconds")}
    return [timeless(own) for own in value] if isinstance(value, list) else value


def python(code, *arguments):
    """What a fresh interpreter prints."""
    return subprocess.check_output([sys.executable, "-c", code, *map(str, arguments)], text=True, timeout=300)


def pairs(result):
    return {(trench["from"], trench["to"]) for trench in result.trenches}


def random_points(seed, count):
    draw = random.Random(seed)
    return [(draw.uniform(0, 100), draw.uniform(0, 100)) for _ in range(count)]


def cheapest_by_enumeration(count, weights, trench_cost, cables=None):
    """Over every choice of parents towards point 0. `weights(a, b)` is (cable, trench)."""
    best = math.inf
    for parents in itertools.product(range(count), repeat=count - 1):
        cost = 0
        for point in range(1, count):
            at, hops = point, 0
            while at != 0 and hops < count:
                cost += (cables[point] if cables else 1) * weights(at, parents[at - 1])[0]
                at, hops = parents[at - 1], hops + 1
            cost += trench_cost * weights(point, parents[point - 1])[1] if at == 0 else math.inf
        best = min(best, cost)
    return best
