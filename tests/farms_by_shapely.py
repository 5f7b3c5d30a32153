"""Seeded wind farms. shapely confirms each plan's clearance, lease, crossings and ground, and windIO its file.

Run as `CABLETRENCH=path/to/cabletrench python3 tests/farms_by_shapely.py [FARMS]`.
"""

import itertools
import json
import os
import random
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

import shapely
import windIO
from shapely.geometry import LineString, MultiPoint, Point, box, mapping, shape

BINARY = Path(os.environ.get("CABLETRENCH", "target/release/cabletrench")).resolve()
ROUNDING = 1e-6


def drawn_farm(draw):
    """Turbines on a grid, some exactly, in a lease with a bay. The substation may stand outside it."""
    lease = box(0, 0, 5000, 4000).difference(box(2100, 1700, 2900, 4000))
    wreck = box(700, 1200, 1300, 1300)
    jitter = draw.choice([0, 0, 30])
    cells = [Point(x, y) for x in range(0, 5001, 500) for y in range(0, 4001, 1000)]
    cells = [Point(at.x + jitter * draw.random(), at.y + jitter * draw.random()) for at in cells]
    points = draw.sample([at for at in cells if lease.covers(at)], 15)
    if draw.random() < 0.5:
        points[0] = draw.choice([Point(-150, 2000), Point(2300, 3000), Point(5400, -300)])
    if draw.random() < 0.3:
        points[1] = Point(points[2].x, abs(points[2].y - 40))
    west, south = draw.randrange(0, 3500), draw.randrange(0, 2500)
    return points, lease, wreck, box(west, south, west + 900, south + 1100)


def write_site(folder, points, lease, wreck, rock):
    extents, obstacle = (list(polygon.exterior.coords[:-1]) for polygon in (lease, wreck))
    rows = [[f"P{number}", at.x, at.y] for number, at in enumerate(points)]
    farm = {"EXTENTS": extents, "OBSTACLES": [obstacle], "SUBSTATIONS": rows[:1], "TURBINES": rows[1:]}
    lines = [f"{key}: {json.dumps(value)}\n" for key, value in farm.items()]
    (folder / "farm.yaml").write_text("COORDINATE_FORMAT: planar\n" + "".join(lines))
    ground = {"type": "Feature", "properties": {"role": "ground", "trench_factor": 3}, "geometry": mapping(rock)}
    system = {"type": "name", "properties": {"name": "local"}}
    (folder / "rock.geojson").write_text(json.dumps({"type": "FeatureCollection", "crs": system, "features": [ground]}))


def run(folder, line, statuses=(0,)):
    ended = subprocess.run([BINARY, *line.split()], cwd=folder, capture_output=True, text=True, check=False)
    assert ended.returncode in statuses, f"{line}: {ended.stderr}"
    return ended.stdout


def do_cross(first, second):
    """Whether one has parts on both sides of the other, away from that one's ends."""
    near = second.intersection(first.buffer(1e-3, cap_style="flat"))
    for part in shapely.get_parts(shapely.line_merge(near) if near.geom_type == "MultiLineString" else near):
        ends = MultiPoint(part.boundary.geoms) if part.length else MultiPoint()
        if part.length and part.distance(first.boundary) > 0.1 and part.distance(second.boundary) > 0.1:
            left = first.offset_curve(1e-3)
            if len({end.distance(left) < 1e-3 for end in ends.geoms}) == 2:
                return True
    return False


def check(seed, folder, seen):
    draw = random.Random(seed)
    points, lease, wreck, rock = drawn_farm(draw)
    write_site(folder, points, lease, wreck, rock)
    clearance, branches = draw.choice([50, 120, 200]), draw.choice([1, 2])
    site = "farm.yaml --obstacles rock.geojson"
    options = f"--cable-cost 0 --no-crossings --max-cables 4 --max-branches {branches} --clearance {clearance}"
    outputs = "--certificate proof -o plan.geojson -o plan.json -o plan.yaml"
    if not run(folder, f"solve {site} {options} --threads 1 {outputs}", (0, 3)):
        assert "no layout" in run(folder, f"verify {site} proof")
        seen["without a layout"] += 1
        return
    assert "optimal" in run(folder, f"verify {site} proof")
    result = json.loads((folder / "plan.json").read_text())
    features = json.loads((folder / "plan.geojson").read_text())["features"]
    trenches = [own for own in features if own["geometry"]["type"] == "LineString"]
    lines, passes, cost = [shape(own["geometry"]) for own in trenches], [], 0.0
    leaving = Counter(own["properties"]["from"] for own in trenches)
    assert len(lines) == len(points) - 1 and all(leaving[f"P{at}"] <= branches for at in range(1, len(points)))
    for trench, line in zip(trenches, lines, strict=True):
        ends = [points[int(trench["properties"][end][1:])] for end in ("from", "to")]
        for other in (at for at in points if at not in ends):
            apart = min(other.distance(end) for end in ends)
            assert line.distance(other) >= (clearance if apart >= clearance else 0.85 * apart) - ROUNDING
            passes.append(line.distance(other))
        outside = line.difference(lease.buffer(ROUNDING))
        if not outside.is_empty:
            assert isinstance(outside, LineString) and outside.distance(points[0]) == 0
            assert outside.length <= 3 * lease.distance(points[0]) + ROUNDING
            seen["ways in"] += 1
        assert not line.intersects(wreck.buffer(-ROUNDING))
        # A stretch along the rock's border is outside it.
        cost += line.length + 2 * line.intersection(rock.buffer(-ROUNDING, join_style="mitre")).length
        seen["bent"] += len(line.coords) > 2
    assert not any(do_cross(*pair) for pair in itertools.combinations(lines, 2))
    assert abs(cost - result["cost"]) < 0.01 and abs(min(passes) - result["nearest_pass"]["distance"]) < ROUNDING
    windIO.validate(folder / "plan.yaml", "plant/wind_farm")
    for plan in ("plan.json", "plan.yaml"):
        run(folder, f"evaluate {site} {plan} {options} -o again.json")
        assert abs(json.loads((folder / "again.json").read_text())["cost"] - result["cost"]) < ROUNDING


def main():
    bent, over = LineString([(0, 0), (4, 0), (4, 4)]), [(1, 1), (1, 0), (3, 0)]
    assert do_cross(bent, LineString([*over, (3, -1)])) and not do_cross(bent, LineString([*over, (3, 1)]))
    seen, farms = Counter(), int(sys.argv[1]) if len(sys.argv) > 1 else 40
    for seed in range(farms):
        with tempfile.TemporaryDirectory() as folder:
            try:
                check(seed, Path(folder), seen)
            except AssertionError:
                print(f"seed {seed} fails")
                raise
    assert min(seen["ways in"], seen["bent"]) >= farms > 5 * seen["without a layout"], seen
    print(f"{farms} farms agree: {dict(seen)}")


if __name__ == "__main__":
    main()
