"""Times cabletrench against HiGHS and SCIP, and prints Markdown tables. Run it with nothing else running."""

import argparse
import csv
import json
import math
import os
import random
import shlex
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path
from statistics import median

from farms import compare
from measure import (
    BINARY,
    TOP,
    Run,
    check_between,
    duration,
    geometric_mean,
    interleaved,
    once,
    peer,
    row,
    solve,
    table,
)

from checkers import start_table, time_checkers

SITE = [TOP / "instances/nenufar.geojson", "--max-edge", 250]
HELSINKI = [TOP / "instances/helsinki-buildings.geojson", "--streets", TOP / "instances/helsinki-streets.geojson"]
CABINETS = [f"--root={lon},{lat}" for lat in (60.167, 60.175) for lon in (24.940, 24.950)]
DUCTS = ["--cable-cost", 0.4, "--sizes", "1:35,7:62,12:64,24:68,48:76,96:90,300:130,900:200"]
TECHNIQUES = """flow-cuts connectivity-cuts dominance contraction components series long-edges blocks chains fixing
    dual-ascent districts prim one-opt key-paths rounding recombination"""


def nenufar(cable: int = 4, trench: int = 4, soft: int = 10) -> list[object]:
    return [*SITE, "--cable-cost", cable, "--trench-cost", trench, "--soft-cost", soft]


@cache
def highs_time(cable: int, trench: int, soft: int) -> float:
    return peer("highs", nenufar(cable, trench, soft), "mcgctp", solve(*nenufar(cable, trench, soft)))[0]


def unit() -> float:
    """H: what HiGHS takes for the middle NenuFAR scenario, on the paper's model."""
    return highs_time(4, 4, 10)


def in_units(seconds: float) -> str:
    return f"{duration(seconds)} = {seconds / unit():.2g} H"


def scenarios() -> None:
    table("The nine NenuFAR scenarios", "cable:trench/soft | HiGHS | ours | times faster | `--method lp` | with minilp")
    ratios = []
    for soft in (0, 10, 100):
        for cable, trench in ((2, 4), (4, 4), (4, 2)):
            site, theirs = nenufar(cable, trench, soft), highs_time(cable, trench, soft)
            ours, simplex = solve(*site), solve(*site, "--method", "lp")
            minilp = solve(*site, "--method", "lp", "--lp", "minilp", "--time-limit", 5)
            slow = duration(minilp.seconds) if minilp.standing == "optimal" else "over 5 s"
            ratios.append(theirs / ours.seconds)
            times = duration(theirs), duration(ours.seconds), round(ratios[-1]), duration(simplex.seconds)
            row(f"{cable}:{trench}/{soft}", *times, slow)
    print(f"\nGeometric mean: {geometric_mean(ratios):.0f} times faster, in {solve(*nenufar()).memory} at 4:4/10.")


def peers() -> None:
    table("Peers on NenuFAR at 4:4/10", "Solver | Model | Time | Over ours")
    ours = solve(*nenufar())
    for solver in ("highs", "scip"):
        for model in ("mcgctp", "directed", "reduced"):
            is_unit = (solver, model) == ("highs", "mcgctp")
            seconds, proven = (unit(), True) if is_unit else peer(solver, nenufar(), model, ours, 60)
            row(solver, model, in_units(seconds) + ("" if proven else ", unfinished"), round(seconds / ours.seconds))


def features() -> None:
    table("Features on NenuFAR at 4:4/10", "Run | Time | Over the plain solve | Result")
    roots = ["--root", "control", "--root", "638900,6697600", "--root", "639100,6697850"]
    extras: dict[str, list[object]] = {
        "plain": [],
        "writing a certificate": ["--certificate", "proof.gz"],
        "writing a trace": ["--trace", "trace.jsonl"],
        "three roots": [*roots],
        "two of three roots": [*roots, "--max-roots", 2],
        "`--junctions corners`": ["--junctions", "corners"],
    }
    commands = [["solve", "--json", *nenufar(), *extra] for extra in extras.values()]
    runs = interleaved(*commands, ["verify", SITE[0], "proof.gz", "--json"])
    runs.append(solve(*nenufar(), "--junctions", "auto"))
    for name, run in zip([*extras, "`verify`", "`--junctions auto`"], runs):
        result = f"{run.standing}, {run.result['cost']:.1f}"
        row(name, in_units(run.seconds), f"{run.seconds / runs[0].seconds:.2f}", result)
    whole = once("frontier", *SITE, "--soft-cost", 10, "--json")
    row("`frontier`", in_units(whole.seconds), "", f"{len(whole.result['layouts'])} layouts")
    print(f"\nThe compressed certificate takes {Path('proof.gz').stat().st_size / 1000:.0f} KB.")


def growth() -> None:
    """Each run has a time limit in H, and the large ones stop at a gap."""
    table("Uniform points, complete graph", "Points | Trench price | Seed | Stopped at | Time | Memory | Result")
    runs = [(points, trench, 1, 3, 0.0) for points in (100, 300, 1000) for trench in (1, 100)]
    runs += [(3000, 1, 1, 3, 0.0), *((3000, 10, seed, 3, 0.0) for seed in range(1, 13))]
    runs += [(10000, 10, 1, 5, 0.0002), (25000, 10, 1, 10, 0.001)]
    for points, trench, seed, limit, gap in runs:
        once("generate", "--points", points, "--seed", seed, "-o", "points.csv")
        limits = ["--time-limit", limit * unit(), "--gap", gap]
        run = solve("points.csv", "--trench-cost", trench, *limits, "--certificate", "proof.gz")
        stop = f"{limit} H" + (f" or {100 * gap:g}%" if gap else "")
        row(points, trench, seed, stop, in_units(run.seconds), run.memory, run.standing)


def write_obstacle_course(path: Path) -> None:
    """1,000 points among 100 star-shaped obstacles of 20 corners."""
    draw = random.Random(1)
    features: list[tuple[str, str, object]] = []
    for cell in range(100):
        x, y = 100 * (cell % 10) + 50, 100 * (cell // 10) + 50
        polar = [(draw.uniform(18, 30), math.tau * corner / 20) for corner in range(20)]
        ring = [[x + radius * math.cos(angle), y + radius * math.sin(angle)] for radius, angle in polar]
        features.append(("hard", "Polygon", [ring + ring[:1]]))
        for index in range(10):
            radius, angle = draw.uniform(31, 50), draw.uniform(0, math.tau)
            role = "root" if (cell, index) == (55, 0) else "terminal"
            features.append((role, "Point", [x + radius * math.cos(angle), y + radius * math.sin(angle)]))
    listed = [
        {"type": "Feature", "properties": {"role": role}, "geometry": {"type": kind, "coordinates": coordinates}}
        for role, kind, coordinates in features
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": listed}))


def inputs() -> None:
    table("Large inputs", "Run | Time | Memory")
    for points, edges in ((2500, 110_000), (8000, 1_100_000), (25000, 11_000_000)):
        once("generate", "random-weight", "--points", points, "--edges", edges, "-o", "edges.csv")
        run = solve("edges.csv", "--method", "best-prim")
        row(f"`--method best-prim` on {edges:,} edges", in_units(run.seconds), run.memory)
    write_obstacle_course(Path("course.geojson"))
    run = solve("course.geojson", "--crs", "plane", "--method", "mod-prim")
    row("routing 1,000 points around 100 obstacles", in_units(run.seconds), run.memory)


def write_town_layers(homes: int) -> None:
    """A generated town as two GeoJSON layers in longitude and latitude, with square buildings."""
    once("generate", "town", "--points", homes + 1, "-o", "town.csv")
    layers: dict[str, list[object]] = {"terminal": [], "street": [], "root": []}
    with Path("town.csv").open() as rows:
        for name, role, wkt in list(csv.reader(rows))[1:]:
            line = [[float(value) for value in at.split()] for at in wkt[wkt.index("(") + 1 : -1].split(",")]
            if role != "street":
                line = [[line[0][0] + dx, line[0][1] + dy] for dx, dy in ((-4, -4), (4, -4), (4, 4), (-4, 4), (-4, -4))]
            line = [[round(9 + x / 71_700, 7), round(50 + y / 111_200, 7)] for x, y in line]
            kind, coordinates = ("LineString", line) if role == "street" else ("Polygon", [line])
            geometry = {"type": kind, "coordinates": coordinates}
            layers[role].append({"type": "Feature", "properties": {"name": name}, "geometry": geometry})
    for role, features in layers.items():
        Path(f"{role}s.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))


def towns() -> None:
    table("Generated towns at trench price 10, with the proof", "Homes | Stopped at | Time | Memory | Result")
    for homes, gap in ((1000, 0.0), (5000, 0.0), (25000, 0.001)):
        once("generate", "town", "--points", homes + 1, "-o", "town.csv")
        limits = ["--time-limit", 10 * unit(), "--gap", gap]
        run = solve("town.csv", "--trench-cost", 10, *limits, "--certificate", "proof.gz")
        check_between(0, run.result["cost"], once("verify", "town.csv", "proof.gz", "--json"), 1e-9)
        row(homes, "10 H" + (f" or {100 * gap:g}%" if gap else ""), in_units(run.seconds), run.memory, run.standing)
    table("Reading a town, and building and writing its graph", "Buildings | From one table | From GeoJSON layers")
    for homes in (11_500, 115_000):
        write_town_layers(homes)
        layers = ["terminals.geojson", "--streets", "streets.geojson", "--roots", "roots.geojson"]
        convert = ["convert", "--drops", "nearest", "-o", "graph.csv"]
        runs = interleaved([*convert, "town.csv"], [*convert, *layers])
        row(homes, *(f"{in_units(run.seconds)}, {run.memory}" for run in runs))


def limits() -> None:
    table("Limits on the layout, with the proof", "Site | Stopped at | Time | Memory | Result")
    farm = [
        TOP / "instances/farm-30.csv",
        *shlex.split("--cable-cost 0 --sizes 5:407,10:607 --max-feeders 4 --no-crossings"),
    ]
    town = [*CABINETS, "--trench-cost", 10, "--root-capacity", 135, "--reach", 1200, "--drops", "nearest"]
    for name, files, options, gap in (
        ("farm-30", farm[:1], farm[1:], 0.0),
        ("Helsinki with four cabinets of 135 ports, and a reach of 1,200 m", HELSINKI, town, 0.005),
    ):
        run = solve(*files, *options, "--time-limit", 5 * unit(), "--gap", gap, "--certificate", "proof.gz")
        check_between(0, run.result["cost"], once("verify", *files, "proof.gz", "--json"), 1e-9)
        row(name, "5 H" + (f" or {100 * gap:g}%" if gap else ""), in_units(run.seconds), run.memory, run.standing)


def planning() -> None:
    table("Planning in Helsinki at trench price 10", "Run | Time | Memory | Result")
    town = [*HELSINKI, "--root=24.946,60.1687", "--trench-cost", 10]
    first = solve(*town, "--revenue", 1500, "-o", "first.json")
    row("a revenue of 1,500", in_units(first.seconds), first.memory, f"{first.standing}, {first.result['connected']}")
    rest = solve(*town, "--built", "first.json")
    row("the rest, with that built", in_units(rest.seconds), rest.memory, rest.standing)
    curve = once("rollout", *town, "--json")
    row("`rollout`", in_units(curve.seconds), curve.memory, f"{len(curve.result['steps'])} steps")


def farms() -> None:
    compare(unit())


def write_heat_village(path: Path) -> None:
    """A generated town whose homes need 5.0 to 60.0 kW."""
    once("generate", "town", "--points", 201, "-o", path)
    draw, (header, *rows) = random.Random(1), path.read_text().splitlines()
    loads = [str(draw.randint(50, 600) / 10) if ",terminal," in line else "" for line in rows]
    path.write_text("".join(f"{line},{load}\n" for line, load in zip([header, *rows], ["load", *loads])))


def sizes() -> None:
    table("Sizes along streets, stopped at 1 H", "Site | Time | Memory | Result | Proof | Verified in")
    pipes = ["--cable-cost", 0.01, "--trench-cost", 200, "--size-costs", "60:90,250:130,900:190,3500:300,14000:520"]
    write_heat_village(Path("heat.csv"))
    cases: list[tuple[str, list[object], list[object]]] = [
        ("A generated town of 200 homes with loads in kW, and five pipes", ["heat.csv"], [*pipes]),
        ("Helsinki with eight ducts and clear drops", [*HELSINKI], ["--root=24.946,60.1687", *DUCTS]),
        (
            "Helsinki with four cabinets of 135 ports",
            [*HELSINKI],
            [*CABINETS, "--trench-cost", 10, "--root-capacity", 135, "--drops", "nearest"],
        ),
    ]
    for name, files, options in cases:
        run = solve(*files, *options, "--time-limit", unit(), "--certificate", "proof.gz")
        verified = once("verify", *files, "proof.gz", "--json")
        check_between(0, run.result["cost"], verified, 1e-9)
        proof = f"{Path('proof.gz').stat().st_size / 1e6:.2f} MB"
        row(name, in_units(run.seconds), run.memory, run.standing, proof, duration(verified.seconds))


def checkers() -> None:
    """It needs `lake build` in src/checkers/lean."""
    start_table()
    for points in (1000, 2000):
        time_checkers(f"{points} points", [TOP / f"instances/uniform-{points}.csv"], ["--trench-cost", 10])
    once("generate", "town", "--points", 5001, "-o", "town.csv")
    time_checkers("A town of 5,000 homes", ["town.csv"], ["--trench-cost", 10])
    time_checkers("Helsinki with eight ducts", [*HELSINKI], ["--root=24.946,60.1687", *DUCTS, "--time-limit", 10])
    cabinets = [*CABINETS, "--trench-cost", 10, "--root-capacity", 135, "--reach", 1200, "--drops", "nearest"]
    time_checkers("Helsinki with cabinets and a reach", [*HELSINKI], [*cabinets, "--time-limit", 30])
    once("generate", "--points", 101, "-o", "farm.csv")
    farm = shlex.split("--cable-cost 0 --sizes 5:407,10:607 --no-crossings --time-limit 60")
    time_checkers("100 turbines without crossings", ["farm.csv"], [*farm])


def kernel() -> None:
    table("The min-plus convolution, in cells a nanosecond", "Numbers | Row | Ours | The core's peak | Share")
    subprocess.run(["cargo", "run", "--quiet", "--release", "--example", "kernel"], cwd=TOP, check=True)


def techniques() -> None:
    """Each technique is switched off in turn. A run that takes ten times as long is stopped, and counts as that."""
    once("generate", "--points", 1000, "--seed", 1, "-o", "points.csv")
    once("generate", "town", "--points", 601, "-o", "town.csv")
    once("generate", "random-weight", "--points", 150, "-o", "weights.csv")
    sites: dict[str, list[object]] = {
        "NenuFAR": nenufar(),
        "NenuFAR by LP": [*nenufar(), "--method", "lp"],
        "1,000 points": ["points.csv", "--trench-cost", 10],
        "Unrelated weights": ["weights.csv"],
        "Town": ["town.csv", "--trench-cost", 10],
        "Helsinki": [*HELSINKI, "--root=24.946,60.1687", "--trench-cost", 100, "--drops", "nearest"],
        "Wind farm": [TOP / "instances/farm-30.csv", "--cable-cost", 0, "--sizes", "5:407,10:607", "--max-feeders", 4],
    }
    table("The time without each technique, over that with all", " | ".join(["Without", *sites]))
    usual = [solve(*site).seconds for site in sites.values()]
    for technique in TECHNIQUES.split():
        cells = []
        for site, seconds in zip(sites.values(), usual):
            line = ["solve", "--json", *site, "--time-limit", 10 * seconds]
            whole, without = interleaved(line, [*line, "--without", technique])
            cells.append(f"{without.seconds / whole.seconds:.2f}" if without.standing == "optimal" else "over 10")
        row(f"`{technique}`", *cells)


def threads() -> None:
    """Cores may slow each other, so two separate runs at once show the most that two threads can give."""
    table("Two threads against one, at trench price 10", "Points | Result | One | Two | Ratio | Of two separate runs")
    for points, gap in ((1000, 0.0), (2000, 0.0), (3000, 0.0), (5000, 0.001)):
        once("generate", "--points", points, "--seed", 6, "-o", "points.csv")
        site = ["solve", "--json", "points.csv", "--trench-cost", 10, "--gap", gap, "--certificate"]
        ones, twos, pairs = [], [], []
        for _ in range(7):
            ones.append(once(*site, "proof.gz", "--threads", 1))
            twos.append(once(*site, "proof.gz", "--threads", 2))
            with ThreadPoolExecutor() as pool:
                pairs += [pool.submit(once, *site, name, "--threads", 1) for name in ("proof.gz", "other.gz")]
        all_runs = (ones, twos, [pair.result() for pair in pairs])
        one, two, paired = (median(run.seconds for run in runs) for runs in all_runs)
        row(points, twos[0].standing, duration(one), duration(two), f"{one / two:.2f}", f"{2 * one / paired:.2f}")


def python() -> None:
    subprocess.run([sys.executable, str(Path(__file__).with_name("embedded.py")), str(unit())], check=True)


def viewer() -> None:
    """Needs Chromium and the packages that .ci/run installs."""
    environment = {**os.environ, "CABLETRENCH": str(BINARY)}
    found = json.loads(subprocess.check_output(["node", "tests/browser/speed.mjs"], cwd=TOP, env=environment))
    table("The viewer in headless Chromium", "Nodes | Opening | One step, with drawing")
    row(found["nodes"], duration(found["opening"]), duration(found["step"]))


def browser() -> None:
    """Needs the same, and `npm run build` in src/bindings/js."""
    line, environment = ["node", "tests/browser/workbench-speed.mjs"], {**os.environ, "CABLETRENCH": str(BINARY)}
    found = json.loads(subprocess.check_output(line, cwd=TOP, env=environment))
    table("The npm package in Node, warm", "Site | Package | Command on one thread | Ratio")
    for name, (ours, theirs) in found["solves"].items():
        row(name, duration(ours), duration(theirs), f"{ours / theirs:.2f}")
    print(f"\nIt takes {found['download'] / 1e6:.1f} MB gzipped. A drag is proven in {duration(found['dragged'])}.")
    table("Between frames, while a town's map moves", "Page | Usual | Longest")
    for name, key in (("Workbench", "inWorkbench"), ("Report", "inReport")):
        row(name, *map(duration, found[key]))


def folder(path: Path, sets: list[str], limit: float, with_peers: bool) -> None:
    """Every file in it or, if it has an optima.csv, that file's rows."""
    cases = [{"file": file.name} for file in sorted(path.iterdir()) if file.is_file() and file.suffix != ".md"]
    if (path / "optima.csv").exists():
        with (path / "optima.csv").open() as known:
            cases = [case for case in csv.DictReader(known) if not sets or case.get("set") in sets]
    headers = "File | Options | Time | Memory | Result | Proof | Verified in"
    table(path.name, headers + (" | HiGHS | SCIP" if with_peers else ""))
    by_set: dict[str, list[tuple[Run, float]]] = {}
    for case in cases:
        given = [name for name in ("cable_cost", "trench_cost", "soft_cost", "max_edge") if case.get(name)]
        site = [path / case["file"], *(f"--{name.replace('_', '-')}={case[name]}" for name in given)]
        site += shlex.split(case.get("options") or "")
        run = solve(*site, "--time-limit", limit * unit(), "--certificate", "proof.gz")
        proof = f"{Path('proof.gz').stat().st_size / 1e6:.2f} MB"
        verified = interleaved(["verify", site[0], "proof.gz"])[0]
        check_between(float(case.get("lower") or 0), float(case.get("upper") or "inf"), run, 1e-9)
        excess = run.result["cost"] / float(case.get("upper") or "inf") - 1
        by_set.setdefault(case.get("set") or path.name, []).append((run, max(excess, 0.0)))
        model = "directed" if run.result["limits"] else "reduced"
        theirs = [peer(name, site, model, run, limit * unit()) for name in ("highs", "scip") if with_peers]
        times = [duration(seconds) if proven else "unfinished" for seconds, proven in theirs]
        options = f"{':'.join(case[name] for name in given)} {case.get('options') or ''}".strip()
        row(
            case["file"],
            options,
            in_units(run.seconds),
            run.memory,
            run.standing,
            proof,
            duration(verified.seconds),
            *times,
        )
    table("By set", "Set | Proven | Together | Slowest proof | Dearest layout, over the best known")
    for name, results in by_set.items():
        proofs = [run.seconds for run, _ in results if run.standing == "optimal"]
        total, dearest = sum(run.seconds for run, _ in results), max(excess for _, excess in results)
        row(
            name,
            f"{len(proofs)} of {len(results)}",
            in_units(total),
            in_units(max(proofs, default=0)),
            f"{dearest:.3%}",
        )


def main() -> None:
    usual = (scenarios, peers, features, growth, inputs, towns, planning, limits, farms, sizes, kernel, techniques)
    by_default = [part.__name__ for part in (*usual, threads, python)]
    parts = {part.__name__: part for part in (*usual, threads, python, viewer, browser, checkers)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--only", nargs="+", choices=parts, default=[], help="the parts to run (default: all but the last three)"
    )
    parser.add_argument("--folder", type=Path, help="run on your own instances")
    parser.add_argument("--sets", nargs="+", default=[], help="only these sets of the folder's optima.csv")
    parser.add_argument("--limit", type=float, default=20, help="the time limit for each of them, in H (default: 20)")
    parser.add_argument("--no-peers", action="store_true", help="leave HiGHS and SCIP out of the folder's table")
    given = parser.parse_args()
    own = given.folder.resolve() if given.folder else None
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        print(f"H = {duration(unit())}")
        for name in given.only or ([] if own else by_default):
            parts[name]()
        if own:
            folder(own, given.sets, given.limit, not given.no_peers)


if __name__ == "__main__":
    main()
