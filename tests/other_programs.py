"""Other programs read our files: HiGHS the models, GDAL the maps, Graphviz the tree. And we read GDAL's.

Run from the project's top folder as `CABLETRENCH=path/to/cabletrench python3 tests/other_programs.py`.
"""

import json
import os
import random
import re
import subprocess
import tempfile
import unittest
from pathlib import Path

import highspy
import shapely
from shapely.geometry import shape

BINARY = Path(os.environ.get("CABLETRENCH", "target/release/cabletrench")).resolve()
INSTANCES = Path("instances").resolve()


def random_network(seed):
    """An edge list with junctions, roots, cable counts and decisions."""
    draw = random.Random(seed)
    rows = ["from,to,cable,trench,status,role,cables,opening_cost"]
    for point in range(11):
        role = "root" if point == 0 else draw.choice(["root", "junction", "junction"] + ["terminal"] * 4)
        cables = draw.choice([0, 1, 1, 3]) if role == "terminal" else 0
        rows.append(f"{point},,,,,{role},{cables},{draw.randrange(60) if role == 'root' else 0}")
    for point in range(1, 11):
        rows.append(f"{draw.randrange(point)},{point},{draw.randrange(20)},{draw.randrange(40)},")
        rows[-1] += draw.choice(["required", "existing"] + [""] * 6)
        rows += [f"{draw.randrange(point)},{point},{draw.randrange(20)},{draw.randrange(40)}" for _ in range(2)]
    return "\n".join(rows) + "\n"


class InFolder(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)

    def output(self, *command):
        done = subprocess.run(command, cwd=self.folder, capture_output=True, text=True, check=False)
        self.assertEqual(done.returncode, 0, done.stderr)
        return done.stdout

    def solve(self, *arguments):
        return json.loads(self.output(BINARY, "solve", "--json", *arguments))


class Models(InFolder):
    def highs(self, name, relax=False, status=highspy.HighsModelStatus.kOptimal):
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("mip_rel_gap", 0.0)
        highs.setOptionValue("solve_relaxation", relax)
        self.assertEqual(highs.readModel(str(self.folder / name)), highspy.HighsStatus.kOk)
        highs.run()
        self.assertEqual(highs.getModelStatus(), status)
        return highs.getInfo().objective_function_value

    def test_a_model_with_limits_has_our_optimum_or_none(self):
        limits = ["--max-cables 3", "--sizes 2:1,5:1.7,9:2", "--root-capacity 4", "--max-feeders 1", "--reach 20"]
        sites = [[INSTANCES / "courtyard.geojson", "--no-crossings", "--max-cables", str(most)] for most in (2, 3)]
        for seed in range(40):
            (self.folder / f"{seed}.csv").write_text(random_network(seed))
            sites.append([f"{seed}.csv", *" ".join(random.Random(seed).sample(limits, 2)).split()])
        for seed in range(20):
            loads = f"--load {1 + seed / 8} --size-costs 3.5:0.4,7.25:1,20:1.5" + " --sizes 5:1,16.5:2" * (seed % 2)
            sites.append([f"{seed}.csv", *loads.split()])
        codes = []
        for site in sites:
            self.output(BINARY, "convert", *site, "-o", "model.mps")
            ours = subprocess.run([BINARY, "solve", "--json", *site], cwd=self.folder, capture_output=True, check=False)
            codes.append(ours.returncode)
            with self.subTest(site=site):
                if ours.returncode == 3:
                    self.highs("model.mps", status=highspy.HighsModelStatus.kInfeasible)
                else:
                    cost = json.loads(ours.stdout)["cost"]
                    self.assertAlmostEqual(self.highs("model.mps"), cost, delta=1e-6 * cost)
        self.assertGreater(min(codes.count(0), codes.count(3)), 5)

    def test_every_model_has_our_optimum(self):
        sites = [[INSTANCES / "tradeoff-8.edges.csv"], [INSTANCES / "courtyard.geojson", "--junctions", "corners"]]
        for seed in range(25):
            (self.folder / f"{seed}.csv").write_text(random_network(seed))
            sites.append([f"{seed}.csv", "--max-roots", str(1 + seed % 3)])
        models = [["--formulation", name] for name in ("directed", "mcgctp", "mfgctp")] + [["--drop-dominated"]]
        for site in sites:
            cost = self.solve(*site)["cost"]
            for model in models:
                self.output(BINARY, "convert", *site, *model, "-o", "model.mps", "-o", "model.lp")
                for name in ("model.mps", "model.lp"):
                    with self.subTest(site=site, model=model, name=name):
                        self.assertAlmostEqual(self.highs(name), cost, delta=1e-6 * cost)

    def test_every_relaxation_has_our_value(self):
        for name in ("tradeoff-8", "tradeoff-12", "tradeoff-30", "cover-20"):
            for formulation in ("directed", "mcgctp", "mfgctp"):
                site = [INSTANCES / f"{name}.edges.csv", "--formulation", formulation]
                self.output(BINARY, "convert", *site, "-o", "model.mps")
                ours = self.solve(*site, "--relaxation")["relaxation"]
                self.assertAlmostEqual(self.highs("model.mps", relax=True), ours, delta=1e-6 * ours)


class Maps(InFolder):
    def measured(self, name, length, condition):
        layer = re.search(r"^1: (.*?)( \(.*\))?$", self.output("ogrinfo", "-ro", "-q", name), re.MULTILINE)[1]
        query = f'SELECT SUM({length}) AS total FROM "{layer}" WHERE {condition}'
        answer = self.output("ogrinfo", "-ro", "-q", "-dialect", "sqlite", "-sql", query, name)
        return float(re.search(r"total \(Real\) = (\S+)", answer)[1])

    def assert_lengths(self, site, flat, tolerance):
        ours = self.solve(*site, "-o", "a.geojson", "-o", "a.kml", "-o", "a.dxf", "-o", "a.gpkg")["trench_length"]
        on_earth = "ST_Length(geometry, 1)"
        measures = [
            ("a.geojson", "ST_Length(geometry)" if flat else on_earth, "role = 'trench'", 1e-9 if flat else tolerance),
            ("a.kml", on_earth, "role = 'trench'", tolerance),
            ("a.dxf", "ST_Length(geometry)", "Layer = 'TRENCH'", 1e-9),
        ]
        self.output("ogr2ogr", "b.geojson", "a.gpkg", "trenches")
        measures.append(("b.geojson", *measures[0][1:]))
        for name, length, condition, allowed in measures:
            with self.subTest(name=name):
                self.assertAlmostEqual(self.measured(name, length, condition), ours, delta=allowed * ours)

    def test_a_projected_site(self):
        # Lambert-93 shortens lengths at Nançay by 0.08%, which only the KML undoes.
        self.assert_lengths([INSTANCES / "nenufar.geojson", "--max-edge", "250"], True, 1e-3)

    def test_a_site_that_gdal_converted(self):
        for driver, name in (("GeoJSON", "site.geojson"), ("KML", "site.kml")):
            self.output("ogr2ogr", "-f", driver, "-t_srs", "EPSG:4326", name, INSTANCES / "nenufar.geojson")
            self.assert_lengths([name], False, 1e-4)
        costs = [self.solve(name, "--soft-cost", "10")["cost"] for name in ("site.geojson", "site.kml")]
        self.assertAlmostEqual(*costs, delta=0.01)

    def test_a_wide_site_over_the_antimeridian(self):
        rows = "name,lon,lat,role\nhut,179.5,-17,root\nA,-179.4,-16.6,\nB,179.9,-17.4,\n"
        (self.folder / "fiji.csv").write_text(rows)
        self.assert_lengths(["fiji.csv"], False, 1e-4)

    def test_a_local_plane(self):
        ours = self.solve(INSTANCES / "courtyard.geojson", "-o", "a.geojson")["trench_length"]
        self.assertAlmostEqual(self.measured("a.geojson", "ST_Length(geometry)", "role = 'trench'"), ours)
        self.assertNotIn("WGS 84", self.output("ogrinfo", "-ro", "-so", "-al", "a.geojson"))


class Layers(InFolder):
    """Helsinki, as GDAL writes it in each format and in other systems."""

    BUILDINGS, STREETS = (INSTANCES / f"helsinki-{layer}.geojson" for layer in ("buildings", "streets"))

    def cost(self, buildings, streets, *options, drops="nearest"):
        """By default with the rule under which a small shift of the coordinates is a small change of the cost."""
        options += ("--drops", drops)
        (self.folder / "root.csv").write_text("name,lon,lat\nhub,24.946,60.1687\n")
        return self.solve(buildings, "--streets", streets, "--roots", "root.csv", "--snap", "0", *options)["cost"]

    def test_streets_in_any_format_and_system(self):
        expected = self.cost(self.BUILDINGS, self.STREETS)
        for name, *options in (
            ("a.gpkg", "-t_srs", "EPSG:3067", "-nlt", "MULTICURVE"),
            ("b.gpkg", "-t_srs", "EPSG:3857", "-dim", "XYZM"),
            ("c.shp", "-t_srs", "EPSG:3879", "-dim", "XYZ"),
            ("d.shp.zip", "-t_srs", "EPSG:25835", "-dim", "XYM"),
            ("e.shp", "-t_srs", "EPSG:2393"),
            ("f.dxf",),
            ("g.csv", "-lco", "GEOMETRY=AS_WKT"),
        ):
            with self.subTest(name=name):
                self.output("ogr2ogr", *options, name, self.STREETS)
                self.assertAlmostEqual(self.cost(self.BUILDINGS, name), expected, delta=1e-4 * expected)

    def test_buildings_in_any_format(self):
        self.output("ogr2ogr", "-t_srs", "EPSG:3879", "a.geojson", self.BUILDINGS)
        expected = self.cost("a.geojson", self.STREETS)
        for name in ("a.gpkg", "a.shp", "a.shp.zip"):
            with self.subTest(name=name):
                self.output("ogr2ogr", name, "a.geojson")
                self.assertAlmostEqual(self.cost(name, self.STREETS), expected, delta=1e-6 * expected)
        # In a drawing, each part of a building is a hatch of its own.
        self.output("ogr2ogr", "a.dxf", "a.geojson")
        self.output("ogr2ogr", "-explodecollections", "parts.geojson", "a.geojson")
        expected = self.cost("parts.geojson", self.STREETS)
        self.assertAlmostEqual(self.cost("a.dxf", self.STREETS, "--crs", "EPSG:3879"), expected, delta=1e-6 * expected)

    def test_arcs_are_as_long_as_gdal_makes_them(self):
        curve = "COMPOUNDCURVE (CIRCULARSTRING (0 0, 30 40, 90 10, 120 -30, 200 0), (200 0, 250 0))"
        (self.folder / "curve.csv").write_text(f'id,WKT\n1,"{curve}"\n')
        (self.folder / "ends.csv").write_text("name,x,y,role\nhut,0,0,root\nA,250,0,\n")
        self.output("ogr2ogr", "curve.gpkg", "curve.csv")
        self.output("ogr2ogr", "-nlt", "LINESTRING", "line.gpkg", "curve.csv")
        ours, theirs = (self.solve("ends.csv", "--streets", name)["cost"] for name in ("curve.gpkg", "line.gpkg"))
        self.assertAlmostEqual(ours, theirs, delta=1e-4 * theirs)

    def test_an_extract_has_the_buildings_that_gdal_finds(self):
        extract = INSTANCES.parent / "tests/data/layers/hamlet.osm.pbf"
        self.output("ogr2ogr", "-where", "building = 'school' OR osm_way_id = '3'", "a.gpkg", extract, "multipolygons")
        options = ("--streets", extract, "--root", "0,0", "--drops", "nearest")
        ours, theirs = (self.solve(name, *options)["cost"] for name in (extract, "a.gpkg"))
        self.assertAlmostEqual(ours, theirs)

    def test_shapely_finds_each_drop_clear_or_owning_up(self):
        for name, source in (("buildings", self.BUILDINGS), ("streets", self.STREETS)):
            self.output("ogr2ogr", "-t_srs", "EPSG:3879", f"{name}.geojson", source)
        self.cost("buildings.geojson", "streets.geojson", "-o", "plan.geojson", drops="clear")
        buildings, plan = (
            json.loads((self.folder / f"{name}.geojson").read_text())["features"] for name in ("buildings", "plan")
        )
        outlines = [shapely.make_valid(shape(building["geometry"])) for building in buildings]
        indoors = shapely.STRtree(shapely.buffer(outlines, -0.02))
        drops = [trench for trench in plan if trench["properties"].get("kind") == "drop"]
        clear = [drop for drop in drops if not drop["properties"].get("crosses")]
        self.assertGreater(len(clear), 0.9 * len(buildings))
        for drop in clear:
            self.assertEqual(list(indoors.query(shape(drop["geometry"]), "intersects")), [], drop["properties"])

    def test_a_plan_is_a_valid_geopackage(self):
        self.cost(self.BUILDINGS, self.STREETS, "-o", "plan.gpkg", drops="clear")
        self.output("/usr/bin/python3", "-m", "osgeo_utils.samples.validate_gpkg", "plan.gpkg")


class Trees(InFolder):
    def test_graphviz_draws_names_as_text(self):
        rows = [row.split(",") for row in (INSTANCES / "tradeoff-8.edges.csv").read_text().split()[1:]]
        table = [f'"\\N""&lt;{a}","\\N""&lt;{b}",{cable},{trench}' for a, b, cable, trench in rows]
        (self.folder / "names.csv").write_text("\n".join(["from,to,cable,trench", *table]))
        self.solve("names.csv", "--textbook", "--trace", "trace")
        self.output(BINARY, "view", "trace", "-o", "tree.dot")
        self.assertIn("with trench \\N&quot;&amp;lt;", self.output("dot", "-Tsvg", "tree.dot"))


if __name__ == "__main__":
    unittest.main()
