"""Other programs read our files: HiGHS the models, GDAL the maps, Graphviz the tree.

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
    def highs(self, name, relax=False):
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("mip_rel_gap", 0.0)
        highs.setOptionValue("solve_relaxation", relax)
        self.assertEqual(highs.readModel(str(self.folder / name)), highspy.HighsStatus.kOk)
        highs.run()
        self.assertEqual(highs.getModelStatus(), highspy.HighsModelStatus.kOptimal)
        return highs.getInfo().objective_function_value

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
        ours = self.solve(*site, "-o", "a.geojson", "-o", "a.kml", "-o", "a.dxf")["trench_length"]
        on_earth = "ST_Length(geometry, 1)"
        measures = [
            ("a.geojson", "ST_Length(geometry)" if flat else on_earth, "role = 'trench'", 1e-9 if flat else tolerance),
            ("a.kml", on_earth, "role = 'trench'", tolerance),
            ("a.dxf", "ST_Length(geometry)", "Layer = 'TRENCH'", 1e-9),
        ]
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
