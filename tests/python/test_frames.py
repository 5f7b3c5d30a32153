"""Sites from pandas, NetworkX and GeoPandas, and results back to them."""

import cabletrench as ct
import geopandas as gpd
import networkx as nx
import pandas as pd
import pytest
import shapely
from common import BUILDINGS, COURTYARD, INSTANCES, NENUFAR, STREETS, TRADEOFF, TRIANGLE, pairs

may_warn = pytest.mark.filterwarnings("ignore::cabletrench.InputWarning")


@pytest.mark.parametrize("file", [TRADEOFF, INSTANCES / "farm-30.csv"])
def test_a_table_is_its_file(file):
    ours, theirs = ct.solve(pd.read_csv(file), trench_cost=3), ct.solve(file, trench_cost=3)
    assert (ours.cost, ours.trenches) == (theirs.cost, theirs.trenches)
    assert ct.evaluate(file, ours.to_dataframe(), trench_cost=3).cost == pytest.approx(theirs.cost)


def test_a_table_keeps_its_labels_and_its_numbers():
    frame = pd.DataFrame({"x": [0, 1.234, 2.468], "y": 0, "cables": pd.array([None, None, 3])}, index=[30, 20, 10])
    result = ct.solve(ct.Site.from_dataframe(frame, root=30))
    assert result.cost == pytest.approx(1.234 + 3 * 2.468 + 2.468)
    assert result.to_dataframe()[["from", "to", "cables"]].to_numpy().tolist() == [[30, 20, 4], [20, 10, 3]]


def test_a_series_is_matched_by_its_index():
    site = ct.Site.from_points([(0, 0), (1, 0), (-10, 0)], root=0, cables=pd.Series({2: 5, 1: 1}))
    assert ct.solve(site, trench_cost=0).cost == 51


def test_faults_of_a_table_are_named_by_row():
    with pytest.raises(ct.InputError, match=r"DataFrame: iloc\[1\]"):
        ct.Site.from_dataframe(pd.DataFrame({"x": [0, None, 2], "y": 0}), root=0)
    unnamed = pd.DataFrame([(0, 0), (3, 4)])
    with pytest.raises(ct.InputError, match="it needs x and y"):
        ct.Site.from_dataframe(unnamed)
    assert ct.solve(unnamed, column={"x": 0, "y": 1}, root=0).cost == 10


@pytest.mark.parametrize("seed", range(5))
def test_the_two_ends_of_the_problem_against_networkx(seed):
    graph = nx.random_geometric_graph(30, 0.5, seed=seed)
    for a, b, data in graph.edges(data=True):
        data["weight"] = shapely.LineString([graph.nodes[a]["pos"], graph.nodes[b]["pos"]]).length
    site = ct.Site.from_networkx(graph, root=7)
    spanning = ct.solve(site, cable_cost=0).to_networkx()
    assert set(map(frozenset, spanning.edges)) == set(map(frozenset, nx.minimum_spanning_tree(graph).edges))
    assert spanning.nodes[3]["pos"] == pytest.approx(graph.nodes[3]["pos"]) and spanning.nodes[7]["role"] == "root"
    paths = ct.solve(site, trench_cost=0)
    assert paths.cost == pytest.approx(sum(nx.single_source_dijkstra_path_length(graph, 7).values()))
    assert nx.is_arborescence(paths.to_networkx(directed=True))
    assert ct.evaluate(site, nx.minimum_spanning_tree(graph), cable_cost=0).cost == pytest.approx(
        spanning.size("length")
    )


def test_nodes_may_be_tuples():
    grid = nx.grid_2d_graph(3, 3)
    nx.set_edge_attributes(grid, 1, "length")
    site = ct.Site.from_networkx(grid, root=(0, 0), terminals=[(2, 2)])
    layout = ct.solve(site, require=((0, 1), (0, 2)), forbid=[((1, 1), (1, 2))]).to_networkx()
    assert set(layout) == {(0, 0), (0, 1), (0, 2), (1, 2), (2, 2)}


def test_attributes_of_a_graph():
    graph = nx.MultiGraph()
    graph.add_weighted_edges_from([*TRIANGLE, ("A", "B", 2)], weight="metres")
    graph.nodes["hut"]["role"] = "root"
    assert ct.solve(ct.Site.from_networkx(graph, length="metres")).cost == 4 + 6 + 6
    graph.edges["hut", "B", 0]["existing"] = True
    assert ct.solve(ct.Site.from_networkx(graph, length="metres"), cable_cost=0).cost == 2
    with pytest.raises(ct.InputError, match="length=NAME.*'metres'"):
        ct.solve(graph)
    with pytest.raises(ct.InputError, match="directed"):
        ct.solve(nx.DiGraph(graph))
    graph.add_node("island")
    with pytest.raises(ct.InfeasibleError, match="island"):
        ct.solve(ct.Site.from_networkx(graph, length="metres"))


def test_a_graph_leaves_nothing_to_guess():
    graph = nx.Graph([("a", "b", {"length": 1, "weight": 2})])
    with pytest.raises(ct.InputError, match="both"):
        ct.Site.from_networkx(graph, root="a")
    with pytest.warns(ct.InputWarning, match="no root"):
        assert ct.solve(ct.Site.from_networkx(graph, length="weight")).cost == 4


def test_a_geodataframe_with_obstacles_is_its_file():
    frame, options = gpd.read_file(NENUFAR), {"max_edge": 250, "soft_cost": 10, "cable_cost": 4, "trench_cost": 4}
    is_point = frame.geom_type == "Point"
    for site in (frame, ct.Site.from_geodataframe(frame[is_point], obstacles=frame[~is_point].to_crs(4326))):
        result = ct.solve(site, **options)
        assert result.cost == pytest.approx(92128.4756, abs=1e-3)
        trenches = result.to_geodataframe().to_crs(frame.crs)
        assert trenches.length.sum() == pytest.approx(result.trench_length, abs=0.01)
        assert result.to_geodataframe().crs == frame.crs


@may_warn
def test_a_town_from_geodataframes():
    buildings, streets = gpd.read_file(BUILDINGS), gpd.read_file(STREETS)
    root = gpd.GeoSeries([shapely.Point(24.946, 60.1687)], crs=4326)
    options = {"trench_cost": 10, "trench_factor": {"highway": {"primary": 3}}}
    from_files = ct.solve(BUILDINGS, streets=STREETS, root=(24.946, 60.1687), **options)
    result = ct.solve(ct.Site.from_geodataframe(buildings, streets=streets, root=root[0]), **options)
    assert (result.cost, result.trenches) == (from_files.cost, from_files.trenches)

    projected = ct.solve(buildings.to_crs(3879), streets=streets, roots=root, **options)
    assert projected.cost == pytest.approx(result.cost, rel=1e-4)
    trenches, points = projected.to_geodataframe(), projected.to_geodataframe("points")
    assert trenches.crs == points.crs == 3879
    assert trenches.length.sum() == pytest.approx(projected.trench_length, rel=1e-6)
    assert streets.to_crs(3879).buffer(0.05).union_all().contains(trenches[trenches["kind"] == "street"].union_all())
    assert len(buildings.merge(points, left_on="id", right_on="name")) == len(buildings)


def test_geometries_as_obstacles_and_streets():
    two = ct.Site.from_points({"hut": (0, 0), "mast": (80, 0)}, root="hut")
    wall = shapely.Polygon([(40, -30), (45, 90), (35, 90)])
    assert ct.solve(two, obstacles=wall).routes() == [[(0, 0), (40, -30), (80, 0)]]
    assert ct.solve(two, obstacles=gpd.GeoSeries([wall])).cost == 200
    assert ct.solve(two, streets=[shapely.LineString([(0, 10), (80, 10)])]).cost == 200
    assert ct.solve(two).cost == 160


def test_a_frame_with_no_system_is_in_the_plane():
    frame = gpd.GeoDataFrame(geometry=gpd.points_from_xy([0, 3], [0, 4]), index=["hut", "A"])
    result = ct.solve(frame, root="hut")
    assert (result.cost, pairs(result), result.to_geodataframe().crs) == (10, {("hut", "A")}, None)
    assert (
        ct.solve(
            frame.set_crs(4326).set_geometry(frame.scale(0.01, 0.01, origin=(0, 0)).set_crs(4326)), root="hut"
        ).cost
        > 10_000
    )
    with pytest.raises(ct.InputError, match="no EPSG code"):
        ct.solve(frame.set_crs("+proj=tmerc +lon_0=7.123 +ellps=GRS80"), root="hut")


def test_a_layout_with_no_positions_has_no_map():
    result = ct.solve(ct.Site.from_edges(TRIANGLE, root="hut"))
    assert not hasattr(result, "__geo_interface__")
    with pytest.raises(ct.InputError, match="position|coordinates"):
        result.to_geodataframe()


def test_studies_as_tables():
    table = ct.sweep(COURTYARD, prices=[(1, 0), (0, 1)], soft_cost=0).to_dataframe()
    assert table["cost"].tolist() == pytest.approx([819.9877, 340.6898], abs=1e-4)
    assert ct.frontier(COURTYARD).to_dataframe()["trench_length"].is_monotonic_decreasing
