"""Python, C and the command give one result."""

import json
import subprocess
import sys
from pathlib import Path

import cabletrench as ct
import pytest
from common import BUILDINGS, COURTYARD, DATA, INSTANCES, NENUFAR, STREETS, TRADEOFF, command, command_json, timeless

# A file, its options for reading, the others as the command takes them, and all as Python does.
CASES = {
    "telescope": (
        NENUFAR,
        [],
        ["max-edge=250", "soft-cost=10", "cable-cost=4", "trench-cost=4"],
        {"max_edge": 250, "soft_cost": 10, "cable_cost": 4, "trench_cost": 4},
    ),
    "town": (
        BUILDINGS,
        [f"streets={STREETS}"],
        ["root=24.946,60.1687", "trench-cost=10", "trench-factor=highway=primary:3"],
        {
            "streets": STREETS,
            "root": (24.946, 60.1687),
            "trench_cost": 10,
            "trench_factor": {"highway": {"primary": 3}},
        },
    ),
    "limits": (
        INSTANCES / "farm-30.csv",
        [],
        ["cable-cost=0", "sizes=5:407,10:607", "max-feeders=4", "no-crossings=true"],
        {"cable_cost": 0, "sizes": {5: 407, 10: 607}, "max_feeders": 4, "no_crossings": True},
    ),
}


@pytest.mark.filterwarnings("ignore::cabletrench.InputWarning")
@pytest.mark.parametrize("case", CASES)
def test_all_three_give_one_result_and_one_certificate(case, compiled):
    site, reading, solving, keywords = CASES[case]
    options = [f"--{option.removesuffix('=true')}" for option in reading + solving]
    expected = command_json("solve", site, *options, "--certificate", "command.jsonl")
    assert expected["status"] == "optimal"

    result = ct.solve(site, **keywords, certificate="python.jsonl")
    assert timeless(result.to_dict()) == expected
    assert ct.verify(result.site, "command.jsonl").optimal

    line = [compiled("tests/c/solve.c"), site, *reading, "--", *solving, "certificate=c.jsonl"]
    printed = subprocess.check_output(line, text=True)
    fields, end = json.JSONDecoder().raw_decode(printed)
    assert timeless(fields) == expected
    assert Path("python.jsonl").read_bytes() == Path("c.jsonl").read_bytes() == Path("command.jsonl").read_bytes()

    summary, *trenches = (row.split("\t") for row in printed[end:].strip().splitlines())
    totals = ("cost", "lower_bound", "gap", "cable_length", "trench_length", "nodes")
    assert [summary[0], *map(float, summary[1:])] == ["optimal", *(expected[total] for total in totals)]
    assert len(trenches) == len(result.trenches)
    for cells, trench, route in zip(trenches, result.trenches, result.routes()):
        numbers = [
            trench[key] or 0 for key in ("cables", "length", "cable_length", "soft_crossings", "size", "existing")
        ]
        assert cells[:2] == [trench["from"], trench["to"]]
        assert list(map(float, cells[2:])) == numbers + [coordinate for corner in route for coordinate in corner]


@pytest.mark.parametrize("ending", ["svg", "geojson", "kml", "dxf", "csv", "cables.csv", "gpkg"])
def test_outputs_are_those_of_the_command(ending):
    Path("theirs").mkdir()
    command("solve", NENUFAR, "--max-edge", 120, "-o", f"theirs/plan.{ending}")
    ct.solve(NENUFAR, max_edge=120).write(f"plan.{ending}")
    if ending == "gpkg":
        geopandas = pytest.importorskip("geopandas")
        ours, theirs = (geopandas.read_file(path, layer="trenches") for path in ("plan.gpkg", "theirs/plan.gpkg"))
        assert len(ours) == 96 and ours.equals(theirs)
    else:
        assert Path(f"plan.{ending}").read_bytes() == Path(f"theirs/plan.{ending}").read_bytes()


def test_evaluate_and_verify():
    command("solve", COURTYARD, "-o", "plan.json", "--certificate", "proof.gz")
    priced = ct.evaluate(COURTYARD, "plan.json", trench_cost=7)
    assert timeless(priced.to_dict()) == command_json("evaluate", COURTYARD, "plan.json", "--trench-cost", 7)
    verdict = ct.verify(COURTYARD, "proof.gz")
    assert timeless(verdict.to_dict()) == command_json("verify", COURTYARD, "proof.gz")
    assert verdict.optimal and not verdict.infeasible
    assert ct.verify(TRADEOFF, DATA / "tradeoff-8.v1.proof.jsonl").cost == 282


def test_studies():
    sweep = ct.sweep(COURTYARD, prices=[(1, 1), (1, 5)], soft_cost=[0, 30])
    assert timeless(sweep.to_dict()) == command_json("sweep", COURTYARD, "--prices", "1:1,1:5", "--soft-cost", "0,30")
    assert [(own.trench_cost, own.soft_cost) for own in sweep] == [(1, 0), (5, 0), (1, 30), (5, 30)]
    assert sweep[3].render("svg") == ct.solve(COURTYARD, trench_cost=5, soft_cost=30).render("svg")

    frontier = ct.frontier(COURTYARD, range=(0.5, float("inf")))
    assert timeless(frontier.to_dict()) == command_json("frontier", COURTYARD, "--range", "0.5:inf")
    assert frontier[0].ratio_from == 0.5 and frontier[-1].ratio_to == float("inf")
    for layout in frontier[:-1]:
        ratio = (layout.ratio_from + layout.ratio_to) / 2
        best = ct.solve(COURTYARD, trench_cost=ratio)
        assert ct.evaluate(COURTYARD, layout, trench_cost=ratio).cost == pytest.approx(best.cost)


def test_convert_generate_and_view():
    ct.convert(TRADEOFF, "ours.lp", formulation="mcgctp")
    command("convert", TRADEOFF, "--formulation", "mcgctp", "-o", "theirs.lp")
    assert Path("ours.lp").read_text() == Path("theirs.lp").read_text()

    site = ct.generate("clustered", points=20, seed=3, output="site.csv")
    assert Path("site.csv").read_text() == command("generate", "clustered", "--points", 20, "--seed", 3)
    assert ct.solve(site).cost == command_json("solve", "site.csv")["cost"]

    trace = DATA / "tradeoff-8.v1.trace.jsonl"
    assert ct.view(trace, "search.txt").render("txt") == command("view", trace) == Path("search.txt").read_text()


def test_every_field_of_the_json_is_an_attribute():
    result = ct.solve(COURTYARD, certificate="proof.gz")
    sweep, frontier = ct.sweep(COURTYARD), ct.frontier(COURTYARD)
    for report in (result, ct.verify(COURTYARD, "proof.gz"), sweep, sweep[0], frontier, frontier[0]):
        assert [field for field in report.to_dict() if not hasattr(report, field)] == []
    assert set(result.trenches[0]) <= set(ct.Trench.__annotations__)
    for own in (result, sweep[1], ct.solve(COURTYARD, method="mod-prim", trench_cost=9)):
        assert {field: getattr(own, field) for field in own.to_dict()} == own.to_dict()


@pytest.mark.parametrize(
    "start", [[Path(sys.executable).with_name("cabletrench")], [sys.executable, "-m", "cabletrench"]]
)
def test_the_package_has_the_command(start):
    solved = subprocess.run([*start, "solve", COURTYARD, "--json"], capture_output=True, check=True)
    assert timeless(json.loads(solved.stdout)) == command_json("solve", COURTYARD)
    assert subprocess.check_output([*start, "solve", "--help"], text=True) == command("solve", "--help")
    refused = subprocess.run([*start, "solve", "missing.csv"], capture_output=True, text=True, check=False)
    assert refused.returncode == 2 and "missing.csv" in refused.stderr and "Traceback" not in refused.stderr
