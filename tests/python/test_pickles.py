"""Pickles stand alone, in another process and in a later release."""

import copy
import gzip
import multiprocessing
import pickle
import shutil
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import cabletrench as ct
import pytest
from common import COURTYARD, DATA, INSTANCES, TRADEOFF, TRIANGLE, random_points

pytestmark = pytest.mark.filterwarnings("ignore::cabletrench.InputWarning")
TEXTS = ("json", "txt", "svg", "html", "csv")


def again(value):
    return pickle.loads(pickle.dumps(value))


@pytest.mark.parametrize(
    "site, options",
    [
        ("data/layers/homes.shp", {"streets": "data/layers/roads.geojson", "roots": "data/layers/hamlet.gpkg:plant"}),
        ("data/wind/system.yaml", {"max_cables": 2, "no_crossings": True}),
        ("data/released/dutch.geojson", {"obstacles": "data/released/dutch.obstacles.geojson"}),
        ("data/site.xlsx", {"method": "best-prim"}),
        (COURTYARD, {"trench_cost": 5, "junctions": "auto"}),
        (COURTYARD, {"root": ["hut", (50.5, 1.0)], "max_roots": 1, "existing": ("lab", "store")}),
        (TRADEOFF, {"relaxation": True}),
    ],
)
def test_a_result_outlives_its_files(site, options):
    shutil.copytree(DATA, "data")
    result = ct.solve(site, **options)
    stored = pickle.dumps(result)
    shutil.rmtree("data")
    opened = again(pickle.loads(stored))
    assert opened.to_dict() == result.to_dict()
    assert [opened.render(text) for text in TEXTS] == [result.render(text) for text in TEXTS]
    others = {key: value for key, value in options.items() if key not in ("streets", "roots", "obstacles")}
    assert ct.solve(opened.site, **others).cost == result.cost


def test_labels_and_traces_are_kept():
    result = ct.solve(ct.Site.from_edges([((0, 0), 1, 4), (1, "B", 9)], root=(0, 0)), trace=True)
    for opened in (again(result), copy.deepcopy(result)):
        assert set(opened.to_networkx()) == {(0, 0), 1, "B"}
        assert str(opened.trace) == str(result.trace)


def test_studies_and_verdicts():
    ct.solve(COURTYARD, certificate="proof.gz")
    for report in (ct.sweep(COURTYARD), ct.frontier(COURTYARD), ct.verify(COURTYARD, "proof.gz")):
        opened = again(again(report))
        opened.write("report.txt")
        assert (opened.to_dict(), Path("report.txt").read_text()) == (report.to_dict(), report.render("txt"))
        if not isinstance(report, ct.Verdict):
            assert [own.render("svg") for own in opened] == [own.render("svg") for own in report]


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.parametrize("method", ["spawn", "fork"])
def test_a_study_over_processes(method):
    sites = [ct.Site.from_points(random_points(seed, 80), root=0) for seed in range(3)]
    solve = partial(ct.solve, trench_cost=5, threads=2)
    here = [solve(site).render("svg") for site in sites]
    with ProcessPoolExecutor(2, multiprocessing.get_context(method)) as pool:
        assert [result.render("svg") for result in pool.map(solve, sites)] == here
        error = pool.submit(ct.solve, INSTANCES / "farm-30.csv", max_cables=2, max_feeders=2).exception()
        assert isinstance(error, ct.InfeasibleError) and "feeders" in error.reason
        error = pool.submit(ct.solve, "missing.csv").exception()
        assert isinstance(error, ct.FileError) and error.file == "missing.csv"


def test_a_result_that_does_not_fit_its_site_is_not_drawn():
    state = ct.solve(ct.Site.from_edges(TRIANGLE, root="hut")).__getstate__()
    state["site"] = ct.Site.from_edges([("hut", "A", 5), *TRIANGLE[1:]], root="hut")
    result = ct.Result.__new__(ct.Result)
    result.__setstate__(state)
    with pytest.raises(ct.InputError, match="solve the site again"):
        result.render("svg")
    with pytest.raises(ct.InputError, match="later release"):
        result.__setstate__(state | {"version": 99})


def test_version_1_opens():
    stored = pickle.loads(gzip.decompress((DATA / "python.v1.pickle.gz").read_bytes()))
    for name in ("edges", "points", "town", "limits"):
        result = stored[name]
        assert result.optimal and str(result).startswith("status       optimal")
        assert ct.evaluate(result.site, result, **stored["options"][name]).cost == pytest.approx(result.cost)
    assert stored["edges"].cost == 30 and "30" in str(stored["edges"].trace)
    assert stored["verdict"].optimal
    assert [len(own.routes()) for own in [*stored["sweep"], stored["frontier"][0]]] == [7, 7, 7]
