"""Sites from Python's own types, and from arrays."""

import io
import math
import pickle
import random
import shutil
from pathlib import Path

import cabletrench as ct
import numpy as np
import pytest
from common import COURTYARD, DATA, TRIANGLE, cheapest_by_enumeration, pairs, python, random_points


@pytest.mark.parametrize("seed", range(8))
def test_points_against_enumeration(seed):
    points, cables = random_points(seed, 6), [None, *random.Random(seed).choices([1, 2, 7], k=5)]
    best = cheapest_by_enumeration(6, lambda a, b: [math.dist(points[a], points[b])] * 2, 3, cables)
    for given in (points, np.array(points), np.asfortranarray(points), dict(enumerate(points)), iter(points)):
        result = ct.solve(ct.Site.from_points(given, root=0, cables=cables, crs="plane"), trench_cost=3)
        assert result.optimal and result.cost == pytest.approx(best, rel=1e-12)


@pytest.mark.parametrize("seed", range(8))
def test_edges_against_enumeration(seed):
    draw = random.Random(seed)
    weights = {(a, b): (draw.randint(1, 50), draw.randint(1, 50)) for a in range(6) for b in range(a)}
    best = cheapest_by_enumeration(6, lambda a, b: weights.get((max(a, b), min(a, b)), (0, 0)), 2)
    # The labels are neither in order nor dense, and the root is not the first.
    labels = [40, -3, 7, 1000, 0, 12]
    rows = [(labels[a], labels[b], *own) for (a, b), own in weights.items()]
    draw.shuffle(rows)
    array = np.array(rows)
    for site in (
        ct.Site.from_edges(rows, root=40),
        ct.Site.from_edges(array, root=np.int64(40)),
        ct.Site.from_edges(array.astype(">f4"), root=40),
        ct.Site.from_edges(array[::-1, :2], root=40, weights=array[::-1, 2:]),
        ct.Site.from_edges([(a, b, {"cable": cable, "trench": trench}) for a, b, cable, trench in rows], root=40),
    ):
        result = ct.solve(site, trench_cost=2)
        assert (result.status, result.cost) == ("optimal", best)
        assert sorted(result.to_numpy()[:, 1]) == sorted(labels[1:])
        assert ct.evaluate(site, result.to_numpy(), trench_cost=2).cost == best


@pytest.mark.parametrize("seed", range(4))
def test_loads_against_enumeration(seed):
    points, loads = random_points(seed, 6), [None, *random.Random(seed).choices([0.125, 1.5, 7.3], k=5)]
    best = cheapest_by_enumeration(6, lambda a, b: [math.dist(points[a], points[b])] * 2, 3 + 0.5, loads)
    site = ct.Site.from_points(points, root=0, load=loads, crs="plane")
    result = ct.solve(site, trench_cost=3, size_costs={40.5: 0.5})
    for own in (result, pickle.loads(pickle.dumps(result))):
        assert own.optimal and own.cost == pytest.approx(best, rel=1e-9)
        assert sum(trench["load"] for trench in own.trenches if trench["from"] == "0") == pytest.approx(sum(loads[1:]))
        assert own.costs["size"] == pytest.approx(0.5 * own.trench_length)
        assert "size         40.5" in str(own)


def test_an_array_is_copied():
    points = np.array([[0.0, 0], [3, 4]])
    site = ct.Site.from_points(points, root=0)
    points[1] = 30, 40
    assert ct.solve(site).cost == 10


def test_roots_by_name_and_by_position():
    line = ct.Site.from_points([(0, 0), (10, 0), (20, 0), (31, 0)], root=0)
    assert ct.solve(line, root=3).roots == ["3"]
    assert ct.solve(line, root=[0, 3]).cost == 2 * (10 + 11)
    assert ct.solve(line, root=(-5.0, 0.0), cable_cost=0).cost == 36
    assert ct.solve(line, root=np.array([-5.0, 0.0]), cable_cost=0).cost == 36
    assert ct.solve(line, root=[3, (-5, 0)], cable_cost=0).cost == 25
    with pytest.raises(ct.InputError, match=r"write \[0, 3\] for two points, or \(0.0, 3.0\) for a position"):
        ct.solve(line, root=(0, 3))


def test_a_missing_root_is_never_guessed_silently():
    with pytest.raises(ct.InputError, match=r"no root.*root=\(X, Y\)"):
        ct.solve(ct.Site.from_points([(0, 0), (3, 4)]))


def test_names_stay_as_they_are():
    names = ["=1+1", 'a,"b"', "--root", "Süd 1", "1,5", "007", "<b>"]
    site = ct.Site.from_edges([(a, b, 1) for a, b in zip(names, names[1:])] + [(names[0], names[-1], 50)], root="1,5")
    result = ct.solve(site, require=[(names[0], names[-1])], forbid=(names[1], names[2]), certificate="proof.gz")
    assert result.roots == ["1,5"] and {"1,5", *(trench["to"] for trench in result.trenches)} == set(names)
    assert (names[-1], names[0]) in pairs(result) and ct.verify(site, "proof.gz").optimal
    assert "<b>" not in result._repr_html_()


def test_junctions_roles_and_limits_of_points():
    star = [("hut", "J", 1), ("J", "A", 1), ("J", "B", 1), ("J", "unused", 1), ("hut", "A", 5), ("hut", "B", 6)]
    assert ct.solve(ct.Site.from_edges(star, "hut", terminals=["A", "B"]), cable_cost=0).cost == 3
    limited = ct.Site.from_edges(star, "hut", terminals=["A", "B"], cables={"A": 3})
    assert ct.solve(limited, cable_cost=0, max_cables=3).cost == 7
    roles = {"hut": "root", "B": "root", "J": "junction", "unused": "junction"}
    priced = ct.Site.from_edges(star, roles=roles, opening_cost={"hut": 9, "B": 4})
    assert (ct.solve(priced, cable_cost=0).cost, ct.solve(priced, cable_cost=0).roots) == (6, ["B"])


def test_longitude_and_latitude():
    site = ct.Site.from_points({"hut": (9, 0), "mast": (9.01, 0)}, root="hut", crs="lonlat")
    result = ct.solve(site, cable_cost=0)
    assert result.cost == pytest.approx(6378137 * math.radians(0.01), rel=1e-6)
    assert np.allclose(result.routes(), [[(9, 0), (9.01, 0)]], rtol=0, atol=1e-9)


def test_files_open_files_and_bytes():
    cost = ct.solve(str(COURTYARD)).cost
    with COURTYARD.open("rb") as binary, COURTYARD.open() as text:
        for site in (COURTYARD, binary, text, ct.Site.read(COURTYARD.read_bytes()), io.StringIO(COURTYARD.read_text())):
            assert ct.solve(site).cost == cost


def test_a_site_is_read_once():
    shutil.copy(COURTYARD, "site.geojson")
    site = ct.Site.read("site.geojson")
    Path("site.geojson").write_text("gone")
    assert ct.solve(site).cost == ct.solve(site, crs="plane").cost == ct.solve(COURTYARD).cost


def test_columns_are_reported():
    Path("site.csv").write_text("Name,Rechts,Hoch,colour\nhut,0,0,red\nA,3,4,\n")
    with pytest.warns(ct.InputWarning, match="colour"):
        site = ct.Site.read("site.csv", root="hut", column={"x": "Rechts", "y": "Hoch"})
    assert (site.columns, site.unused_columns) == ({"name": "Name", "x": "Rechts", "y": "Hoch"}, ["colour"])
    assert ct.solve(site).cost == 10


@pytest.mark.parametrize(
    "make, words",
    [
        (lambda: ct.Site.from_points([]), "no points"),
        (lambda: ct.Site.from_points([(0, 0), (1, math.nan)]), "point 1 is nan"),
        (lambda: ct.Site.from_points([(0, 0), (1, "2")]), "point 1 is '2'"),
        (lambda: ct.Site.from_points(np.zeros((4, 3))), "two numbers"),
        (lambda: ct.Site.from_points(np.zeros(4)), "two numbers"),
        (lambda: ct.Site.from_points(np.ma.masked_equal([[0, 0], [9, 1]], 9)), "point 1"),
        (lambda: ct.Site.from_points("site.csv"), "Site.read"),
        (lambda: ct.Site.from_points([(0, 0), (1, 1)], root=2), "no point 2"),
        (lambda: ct.Site.from_points([(0, 0), (1, 1)], names=["a"]), "1 values for 2 points"),
        (lambda: ct.Site.from_points([(0, 0), (1, 1)], names=[1, "1"]), "one name"),
        (lambda: ct.Site.from_points([(0, 0), (1, 1)], 0, cables=[None, 1.5]), "whole number"),
        (lambda: ct.Site.from_points([(0, 0), (1, 1)], roles=["root", "boss"]), "boss"),
        (lambda: ct.Site.from_points([(0, 0), (1, 95)], 0, crs="lonlat"), "latitude"),
        (lambda: ct.Site.from_edges([]), "no edges"),
        (lambda: ct.Site.from_edges([("a", "b")]), "edge 0"),
        (lambda: ct.Site.from_edges([("a", "b", 1), ("b", "c", -1)]), "edge 1"),
        (lambda: ct.Site.from_edges([("a", "b", 1), ("b", "c", math.nan)]), "edge 1"),
        (lambda: ct.Site.from_edges([("a", "b", 1), ("b", "c", 10**400)]), "edge 1"),
        (lambda: ct.Site.from_edges([("a", "b", 1), ("b", "c", "4")]), "edge 1"),
        (lambda: ct.Site.from_edges([("a", None, 1)]), "give it a name"),
        (lambda: ct.Site.from_edges(TRIANGLE, terminals=["C"]), "'C'"),
        (lambda: ct.Site.from_edges(np.array([[0, 1.5, 1]])), "whole numbers"),
        (lambda: ct.Site.from_edges(np.array([[0, 2**24 + 1, 1]], dtype="float32")), "float32"),
        (lambda: ct.Site.from_edges(np.ones((3, 5))), r"\(3, 5\)"),
        (lambda: ct.Site.from_edges(np.array([[0, 1]]), weights=[1, 2, 3]), "weights"),
        (lambda: ct.Site.from_edges(np.array([[0, 2, 9], [2, 0, 4], [9, 4, 0]])), "matrix"),
        (lambda: ct.solve([(0, 0), (3, 4)]), "Site.from_points"),
    ],
)
def test_bad_input_is_named(make, words):
    with pytest.raises(ct.InputError, match=words):
        make()


def test_no_other_package_is_needed():
    code = """
import pickle, sys
sys.modules.update(dict.fromkeys(["numpy", "pandas", "networkx", "geopandas", "shapely", "typing_extensions"]))
import cabletrench as ct
result = pickle.loads(pickle.dumps(ct.solve(ct.Site.from_points([(0, 0), (3, 4)], root=0))))
print(result.cost, ct.solve(sys.argv[1] + ":homes", streets=sys.argv[1] + ":roads", roots=sys.argv[1] + ":plant").status)
try:
    result.to_networkx()
except ImportError as error:
    print(error)
"""
    assert python(code, DATA / "layers/hamlet.gpkg").splitlines() == [
        "10.0 optimal",
        "this needs networkx; install it with `pip install networkx`",
    ]
