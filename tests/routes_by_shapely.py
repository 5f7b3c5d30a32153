"""Routes against shapely, on seeded sites where borders, holes and points touch in every way.

Each site is drawn on a small lattice, where shapely's answers are exact. It is then given to the command as it is,
turned and rounded, in longitude and latitude, and cut at the antimeridian. None of that may open or close a way.

Run as `CABLETRENCH=path/to/cabletrench python3 tests/routes_by_shapely.py [SITES]`.
"""

import csv
import itertools
import json
import math
import os
import random
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pyproj
import shapely
from shapely.geometry import LineString, MultiPolygon, Point, Polygon, box, mapping

BINARY = Path(os.environ.get("CABLETRENCH", "target/release/cabletrench")).resolve()
SIZE = 8
EARTH = pyproj.Geod(ellps="WGS84")
# A step of the lattice, in degrees: 11 m at the equator.
STEP = 1e-4


def tiles(draw, density):
    """A valid region from half squares of the lattice. Its holes and parts touch at corners and in mid-side."""
    left, bottom, width = draw.randrange(SIZE - 2), draw.randrange(SIZE - 2), draw.randrange(2, 6)
    if density > 0.8:
        left, bottom, width = 0, 0, SIZE
    halves = []
    for x, y in itertools.product(range(left, left + width), range(bottom, bottom + width)):
        corners = [(x, y), (x + 1, y), (x + 1, y + 1), (x, y + 1)] * 2
        first = draw.randrange(2)
        halves += [Polygon(corners[start : start + 3]) for start in (first, first + 2) if draw.random() < density]
    parts = [part.simplify(0, preserve_topology=False) for part in shapely.get_parts(shapely.union_all(halves))]
    region = MultiPolygon([part for part in parts if part.geom_type == "Polygon"])
    return region if region.is_valid and not region.is_empty else tiles(draw, density)


def drawn_site(seed):
    draw = random.Random(seed)
    hard = [tiles(draw, 0.65) for _ in range(draw.randrange(1, 4))]
    boundary = tiles(draw, 0.88) if seed % 3 == 0 else box(-9, -9, 99, 99)
    places = [Point(draw.randrange(2 * SIZE + 1) / 2, draw.randrange(2 * SIZE + 1) / 2) for _ in range(12)]
    allowed = [at for at in places if boundary.covers(at) and not any(region.contains(at) for region in hard)]
    return hard, boundary if seed % 3 == 0 else None, list(dict.fromkeys(allowed))[:6]


def shortest(hard, boundary, points, length):
    """All distances, by Floyd and Warshall on every corner."""
    regions = hard + ([boundary] if boundary else [])
    corners = [tuple(at) for at in shapely.get_coordinates(regions)]
    places = [(at.x, at.y) for at in points] + list(dict.fromkeys(corners))
    pairs = [pair for pair in itertools.combinations(range(len(places)), 2)]
    legs = np.array(
        [LineString([places[a], places[b]]) if places[a] != places[b] else Point(places[a]) for a, b in pairs]
    )
    clear = shapely.covers(boundary, legs) if boundary else np.ones(len(legs), bool)
    for region in hard:
        clear &= ~shapely.relate_pattern(region, legs, "T********")
    far = np.full((len(places), len(places)), math.inf)
    for (a, b), is_clear in zip(pairs, clear):
        if is_clear:
            far[a, b] = far[b, a] = length(places[a], places[b])
    for middle in range(len(places)):
        far = np.minimum(far, far[:, [middle]] + far[[middle], :])
    return far


def as_given(seed, form):
    """How the lattice is written, how long a leg of it is, and the file's `crs`."""
    if form == "lattice":
        return lambda at: at, math.dist, "local"
    if form == "turned":
        sine, cosine = 10 * math.sin(seed), 10 * math.cos(seed)
        turn = np.array([[cosine, sine], [-sine, cosine]])
        return lambda at: at @ turn + [500_000, 5_000_000], lambda a, b: 10 * math.dist(a, b), "EPSG:32631"
    origin = np.array([180 - 4 * STEP, -16.8] if form == "cut" else [7.0, 55.0])

    def place(at):
        return (at * STEP + origin).round(9)

    return place, lambda a, b: EARTH.inv(*place(np.array(a)), *place(np.array(b)))[2], None


def features(role, geometry, place, is_cut):
    if is_cut and role != "root":
        halves = [geometry & box(-9, -9, 4, 99), geometry & box(4, -9, 99, 99)]
        west, east = ([part for part in shapely.get_parts(half) if part.area] for half in halves)
        east = [shapely.transform(part, lambda at: (place(at) - [360, 0]).round(9)) for part in east]
        geometry = MultiPolygon([shapely.transform(part, place) for part in west] + east)
    else:
        geometry = shapely.transform(geometry, place)
    return {"type": "Feature", "properties": {"role": role}, "geometry": mapping(geometry)}


def faults(seed):
    """What is wrong, and how many pairs of each kind were compared."""
    hard, boundary, points = drawn_site(seed)
    found, counts = [], Counter()
    for form in ("lattice", "turned", "angles", "cut") if len(points) > 1 else ():
        place, length, crs = as_given(seed, form)
        shapes = [("root", at) for at in points] + [("hard", region) for region in hard]
        shapes += [("boundary", boundary)] if boundary else []
        site = {
            "type": "FeatureCollection",
            "crs": crs,
            "features": [features(*shape, place, form == "cut") for shape in shapes],
        }
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "site.geojson").write_text(json.dumps(site))
            command = [BINARY, "convert", "site.geojson", "-o", "graph.csv"]
            done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
            if done.returncode:
                found.append(f"seed {seed}, {form}: {done.stderr.strip()}")
                continue
            rows = list(csv.DictReader(Path(folder, "graph.csv").read_text().splitlines()))
        ours = {(row["from"], row["to"]): float(row["cable"]) for row in rows if row["to"]}
        far = shortest(hard, boundary, points, length)
        for a, b in itertools.combinations(range(len(points)), 2):
            our = ours.get((f"point-{a + 1}", f"point-{b + 1}"), math.inf)
            straight = length(points[a].coords[0], points[b].coords[0])
            counts["cut off" if far[a, b] == math.inf else "bent" if far[a, b] > 1.001 * straight else "straight"] += 1
            if not math.isclose(our, far[a, b], rel_tol=1e-5):
                found.append(f"seed {seed}, {form}: {points[a]} to {points[b]} is {our}, not {far[a, b]}")
    return found, counts


def main():
    with ProcessPoolExecutor() as pool:
        results = list(pool.map(faults, range(int(sys.argv[1]) if len(sys.argv) > 1 else 300), chunksize=10))
    found = [fault for result in results for fault in result[0]]
    counts = sum((result[1] for result in results), Counter())
    print(*found[:30], f"{len(found)} faults in {dict(counts)}", sep="\n")
    return 1 if found or min(counts[kind] for kind in ("cut off", "bent", "straight")) == 0 else 0


if __name__ == "__main__":
    sys.exit(main())
