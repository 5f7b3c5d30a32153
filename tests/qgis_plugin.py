"""The plugin, installed from its zip in a QGIS with no screen. Run it with the Python that has `qgis`.

CABLETRENCH names the command. With SCREENSHOTS set to a folder, pictures of the styled layers are left there.
"""

import json
import os
import subprocess
import sys
import tempfile
import threading
import unittest
import zipfile
from pathlib import Path

os.environ["QT_QPA_PLATFORM"] = "offscreen"

from qgis import core
from qgis.PyQt.QtCore import QSize

TOP = Path(__file__).resolve().parent.parent
COMMAND = str(Path(os.environ.get("CABLETRENCH", TOP / "target/release/cabletrench")).resolve())
SCRATCH = tempfile.TemporaryDirectory()
TOWN = [TOP / "instances/helsinki-buildings.geojson", TOP / "instances/helsinki-streets.geojson"]
ROOT = "24.946,60.1687"

application = core.QgsApplication([], False, SCRATCH.name)
application.initQgis()
subprocess.run([sys.executable, TOP / "src/bindings/qgis/make_zip.py", f"{SCRATCH.name}/plugin.zip"], check=True)
zipfile.ZipFile(f"{SCRATCH.name}/plugin.zip").extractall(SCRATCH.name)
sys.path += [SCRATCH.name, f"{application.pkgDataPath()}/python/plugins"]

import cabletrench_qgis
from processing.core.ProcessingConfig import ProcessingConfig

plugin = cabletrench_qgis.classFactory(None)
plugin.initGui()


class Feedback(core.QgsProcessingFeedback):
    def __init__(self):
        super().__init__()
        self.warnings, self.lines = [], []

    def pushWarning(self, text):
        self.warnings.append(text)

    def pushInfo(self, text):
        self.lines.append(text)


def memory_layer(kind, crs, rows, fields=""):
    layer = core.QgsVectorLayer(f"{kind}?crs={crs}{fields}", "drawn", "memory")
    for shape, *values in rows:
        feature = core.QgsFeature(layer.fields())
        feature.setGeometry(core.QgsGeometry.fromWkt(shape))
        feature.setAttributes(values)
        layer.dataProvider().addFeature(feature)
    core.QgsProject.instance().addMapLayer(layer)
    return layer


def by_command(*words):
    return json.loads(subprocess.check_output([COMMAND, *map(str, words), "--json", "-q"]))


def lane():
    places = [
        ("POINT (500010 5000000)", "=A", 1),
        ("POINT (500010 5000030)", "Bö", 3),
        ("POINT (499900 5000000)", "C", 1),
    ]
    layer = memory_layer("Point", "EPSG:32632", places, "&field=address:string&field=flats:integer")
    return {"SITE": layer, "ROOT": "500000,5000000 [EPSG:32632]", "NAME_FIELD": "address", "CABLE_COST": 0}


class Plugin(unittest.TestCase):
    def setUp(self):
        ProcessingConfig.setSettingValue("CABLETRENCH_PROGRAM", COMMAND)
        self.feedback = Feedback()
        self.town = {"SITE": str(TOWN[0]), "STREETS": str(TOWN[1]), "ROOT": f"{ROOT} [EPSG:4326]"}

    def run_algorithm(self, name, **parameters):
        """As the toolbox does: each layer is loaded, and styled."""
        algorithm = application.processingRegistry().createAlgorithmById(f"cabletrench:{name}")
        context, project = core.QgsProcessingContext(), core.QgsProject.instance()
        context.setProject(project)
        sinks = [own.name() for own in algorithm.destinationParameterDefinitions() if own.type() == "sink"]
        parameters.update({sink: core.QgsProcessingOutputLayerDefinition("memory:", project) for sink in sinks})
        results, _ = algorithm.run(parameters, context, self.feedback, {}, False)
        for sink in filter(results.__contains__, sinks):
            styler = context.layerToLoadOnCompletionDetails(results[sink]).postProcessor()
            results[sink] = project.addMapLayer(context.takeResultLayer(results[sink]))
            styler.postProcessLayer(results[sink], context, self.feedback)
        return results

    def check_styled(self, name, results):
        layers = [results["POINTS"], results["TRENCHES"]]
        for layer in layers:
            context, renderer = core.QgsRenderContext(), layer.renderer().clone()
            renderer.startRender(context, layer.fields())
            for feature in layer.getFeatures():
                context.expressionContext().setFeature(feature)
                self.assertTrue(renderer.willRenderFeature(feature, context), feature.attributes())
            renderer.stopRender(context)
            self.assertGreater(len(renderer.legendSymbolItems()), 2)
        if folder := os.environ.get("SCREENSHOTS"):
            settings = core.QgsMapSettings()
            settings.setLayers(layers)
            settings.setDestinationCrs(core.QgsCoordinateReferenceSystem("EPSG:3857"))
            settings.setOutputSize(QSize(640, 900))
            settings.setExtent(settings.fullExtent())
            job = core.QgsMapRendererSequentialJob(settings)
            job.start()
            job.waitForFinished()
            job.renderedImage().save(f"{folder}/qgis-{name}.png")

    def test_a_town_costs_what_the_command_says_and_can_be_priced_again(self):
        files = {
            name: f"{SCRATCH.name}/town.{end}"
            for name, end in (("REPORT", "html"), ("WORKBOOK", "xlsx"), ("PROOF", "gz"))
        }
        plan = self.run_algorithm("plan", **self.town, **files, REVENUE=1500)
        town = [TOWN[0], "--streets", TOWN[1], "--root", ROOT, "--trench-cost", 10, "--revenue", 1500]
        self.assertEqual((plan["STATUS"], plan["COST"]), ("optimal", by_command("solve", *town)["cost"]))
        self.assertEqual(by_command("verify", *town, files["PROOF"])["status"], "optimal")
        self.assertTrue(any("no clear way" in warning for warning in self.feedback.warnings))
        self.assertTrue(all(Path(file).stat().st_size > 1000 for file in files.values()))
        self.check_styled("plan", plan)
        again = self.run_algorithm("evaluate", **self.town, PLAN=plan["TRENCHES"], REVENUE=1500)
        self.assertAlmostEqual(again["COST"], plan["COST"], 6)

    def test_a_selection_of_a_memory_layer_is_the_site(self):
        site = lane()
        site["SITE"].selectByExpression("address != 'C'")
        site["SITE"] = core.QgsProcessingFeatureSourceDefinition(site["SITE"].id(), selectedFeaturesOnly=True)
        plan = self.run_algorithm("plan", **site, CABLES_FIELD="flats", SIZE_COSTS="3:1,6:2")
        self.assertEqual(plan["COST"], 10 * 12 + 30 * 11)
        self.assertEqual(sorted(own["name"] for own in plan["POINTS"].getFeatures()), ["=A", "Bö", "root"])
        self.assertEqual(plan["TRENCHES"].crs().authid(), "EPSG:32632")
        self.check_styled("sizes", plan)

    def test_drawn_lines_are_priced_or_refused(self):
        ends = ["500001 5000001, 500010 5000001", "500010 5000029, 500001 5000000", "500000 5000000, 499901 5000002"]
        lines = [(f"LINESTRING ({own})",) for own in ends]
        priced = self.run_algorithm("evaluate", **lane(), PLAN=memory_layer("LineString", "EPSG:32632", lines))
        self.assertAlmostEqual(priced["COST"], 10 * (10 + 1000**0.5 + 100))
        with self.assertRaisesRegex(core.QgsProcessingException, 'unreached.*"C"'):
            self.run_algorithm("evaluate", **lane(), PLAN=memory_layer("LineString", "EPSG:32632", lines[:2]))

    def test_a_rollout_picks_a_phase_that_the_next_builds_on(self):
        first = self.run_algorithm("rollout", **lane(), BUDGET=600)
        steps = {own["name"]: own["step"] for own in first["POINTS"].getFeatures()}
        self.assertEqual((steps["=A"], steps["Bö"], steps["C"], first["COST"]), (1, 2, 3, 400))
        self.check_styled("rollout", first)
        built = {"BUILT": first["PLAN_TRENCHES"], "BUILT_POINTS": first["PLAN_POINTS"]}
        second = self.run_algorithm("plan", **(lane() | {"CABLE_COST": 1}), **built)
        self.assertEqual(second["COST"], 1100)
        self.check_styled("second", second)

    def test_cancelling_keeps_the_best_plan_so_far(self):
        self.feedback.progressChanged.connect(lambda _: self.feedback.cancel())
        last_resort = threading.Timer(60, self.feedback.cancel)
        last_resort.start()
        plan = self.run_algorithm("plan", **self.town, CABLE_COST=0.4, OPTIONS="--sizes 1:35,7:62,24:68,96:90,900:200")
        last_resort.cancel()
        self.assertEqual((plan["STATUS"], plan["CONNECTED"]), ("interrupted", 486))
        self.assertGreater(self.feedback.progress(), 0)

    def test_a_missing_program_says_how_to_get_it(self):
        ProcessingConfig.setSettingValue("CABLETRENCH_PROGRAM", f"{SCRATCH.name}/nothing")
        with self.assertRaisesRegex(core.QgsProcessingException, "pip install"):
            self.run_algorithm("plan", **lane())


if __name__ == "__main__":
    passed = unittest.main(exit=False).result.wasSuccessful()
    SCRATCH.cleanup()
    # QGIS may crash while Python takes its objects apart in no order.
    os._exit(0 if passed else 1)
