"""Input that could be read in two ways is read as it was meant, or is reported."""

import math
from array import array
from collections import namedtuple

import cabletrench as ct
import geopandas as gpd
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from common import COURTYARD, TRIANGLE
from shapely import LineString, Point, box

X, Y = 385_000, 6_672_000
POINTS = gpd.GeoDataFrame({"name": ["r", "a"]}, geometry=[Point(X, Y), Point(X + 100, Y)], crs=3067)
WALL = gpd.GeoSeries([box(X + 30, Y - 40, X + 70, Y + 90)], crs=3067)
# One cable and its trench go 50 m to the wall, 40 m along it, and 50 m on.
ROUND_THE_WALL = 2 * 140
PATH = [(0, 1), (1, 2)]
LINE = [(0, 0), (300, 400), (600, 800)]


@pytest.mark.parametrize("edges", [PATH, np.array(PATH)])
def test_weights_by_their_ends(edges):
    by_ends = {(2, 1): 700, (0, 1): 500}
    for weights in (by_ends, pd.Series(by_ends), pd.DataFrame({"cable": [500, 700], "trench": [500, 700]})):
        assert ct.solve(ct.Site.from_edges(edges, weights=weights)).cost == 3 * 500 + 2 * 700
    with pytest.raises(ct.InputError, match="weights has no key"):
        ct.Site.from_edges(edges, weights={0: 5, 1: 7})
    with pytest.raises(ct.InputError, match="fields trench, cable"):
        ct.Site.from_edges(edges, weights=pd.DataFrame({"trench": [1, 2], "cable": [3, 4]}))


def test_geometries_keep_their_system():
    for obstacles in (WALL.to_crs(3879).values, [WALL.to_crs(4326).values]):
        assert ct.solve(POINTS, root="r", obstacles=obstacles).cost == pytest.approx(ROUND_THE_WALL, 1e-4)
    site = ct.Site.from_points(POINTS.to_crs(3857).geometry.values, root=0)
    assert ct.solve(site).cost == pytest.approx(200, 1e-3)
    for root in (POINTS.to_crs(4326).geometry[:1], POINTS[:1]):
        with pytest.raises(ct.InputError, match="roots="):
            ct.solve(POINTS, root=root)


@pytest.mark.parametrize("code, words", [(4326, "taken as WGS 84"), (3067, "names no coordinate system")])
def test_a_layer_with_no_system_is_reported(code, words):
    wall = WALL.to_crs(code).set_crs(None, allow_override=True)
    for obstacles in (wall, wall.to_frame("geometry").assign(role="hard")):
        with pytest.warns(ct.InputWarning, match=words):
            assert ct.solve(POINTS, root="r", obstacles=obstacles).cost == pytest.approx(ROUND_THE_WALL, 1e-4)


def test_layers_on_a_bare_plane_keep_their_properties():
    streets = gpd.GeoDataFrame({"lanes": [2, None]}, geometry=[LineString(LINE[:2]), LineString(LINE[1:])])
    roots = gpd.GeoDataFrame(geometry=[Point(LINE[0])], index=["plant"])
    homes = gpd.GeoDataFrame(geometry=[Point(LINE[2])])
    result = ct.solve(homes, streets=streets, roots=roots, cable_cost=0, trench_factor={"lanes": {2: 3, None: 7}})
    assert (result.cost, result.roots) == (5000, ["plant"])


def test_fields_must_agree_with_their_order():
    def records(names, rows):
        record = namedtuple("record", names)
        return [np.rec.fromrecords(rows, names=names), [record(*row) for row in rows]]

    for points in records(["x", "y"], LINE):
        assert ct.solve(ct.Site.from_points(points, root=0)).cost == 2500
    for points in records(["lat", "lon"], LINE):
        with pytest.raises(ct.InputError, match="fields lat, lon"):
            ct.Site.from_points(points)
    for edges in records(["source", "target", "cable", "trench"], [(0, 1, 3, 5)]):
        assert ct.solve(ct.Site.from_edges(edges), trench_cost=10).cost == 53
    for last in (["trench", "cable"], ["length", "max_cables"]):
        for edges in records(["source", "target", *last], [(0, 1, 3, 5)]):
            with pytest.raises(ct.InputError, match="reorder them"):
                ct.Site.from_edges(edges)


def test_a_series_by_index_or_by_order():
    def cost(names, cables):
        return ct.solve(ct.Site.from_points(LINE, names[0], names=names, cables=cables), trench_cost=0).cost

    assert cost([7, 8, 9], pd.Series([0, 1, 5])) == cost(list("rab"), pd.Series({"b": 5})) == 5500
    with pytest.raises(ct.InputError, match="by its index or by its order"):
        cost([2, 1, 0], pd.Series([0, 1, 5]))
    with pytest.raises(ct.InputError, match="'B'"):
        cost(list("rab"), pd.Series({"r": 0, "B": 5, "a": 1}))


@pytest.mark.parametrize(
    "make",
    [
        lambda: ct.Site.from_points(LINE, cables={1, 5, 9}),
        lambda: ct.Site.from_points(LINE, names={"r", "a", "b"}),
        lambda: ct.Site.from_points([(0, 0), {70, 3}]),
        lambda: ct.Site.from_points(set(LINE)),
        lambda: ct.Site.from_edges(PATH, weights={5, 7}),
        lambda: ct.Site.from_edges([{0, 1, 5}]),
        lambda: ct.Site.from_edges(set(TRIANGLE)),
    ],
)
def test_a_set_has_no_order(make):
    with pytest.raises(ct.InputError, match="a set has no order"):
        make()


@pytest.mark.parametrize(
    "of_node, of_edge, words",
    [
        ({"Cables": 5}, {}, "nodes not used: Cables"),
        ({}, {"Max_Cables": 1, "trench_factor": 5, "highway": "path"}, "edges not used: Max_Cables, trench_factor;"),
        ({}, {"trench": 5}, "edges not used: trench;"),
        ({}, {"geometry": LineString(LINE)}, "count as straight"),
    ],
)
def test_attributes_that_look_meant_are_reported(of_node, of_edge, words):
    graph = nx.Graph([(0, 1, {"length": 10, **of_edge})])
    graph.nodes[1].update(of_node)
    with pytest.warns(ct.InputWarning, match=words):
        ct.Site.from_networkx(graph, root=0)


def test_other_forms_that_users_have():
    view = memoryview(array("d", [0, 0, 300, 400])).cast("B").cast("d", [2, 2])
    assert ct.solve(ct.Site.from_points(view, root=0), time_limit=math.inf).cost == 1000
    site = ct.Site.from_edges(np.array([(2, 1, 5), (1, 0, 5)]), root=0, positions=np.array(LINE))
    assert ct.solve(site).routes() == [LINE[:2], LINE[1:]]
    best = ct.solve(COURTYARD, trench_cost=9)
    assert ct.solve(COURTYARD, trench_cost=0, require=best.to_dataframe()).cost == best.cable_length
    table = pd.DataFrame({"name": ["'=a", "=b"], "x": [0, 300], "y": [0, 400]})
    assert ct.solve(table, root="'=a").to_numpy().tolist() == [["'=a", "=b"]]
