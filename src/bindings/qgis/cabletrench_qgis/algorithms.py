"""The three algorithms."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsPointXY,
    QgsProcessingOutputNumber,
    QgsProcessingOutputString,
    QgsProcessingParameterFeatureSource,
)

from . import layers, styles
from .base import LINES, Run, SiteAlgorithm

PLAN_FILES = ["plan.gpkg", "plan.csv", "plan.txt"]
TIME_LIMIT = "Time limit in seconds, after which the best plan so far is kept"


def _add_figures(algorithm: SiteAlgorithm) -> None:
    algorithm.addOutput(QgsProcessingOutputString("STATUS", "Status"))
    for name in ("Cost", "Gap", "Connected"):
        algorithm.addOutput(QgsProcessingOutputNumber(name.upper(), name))


def _add_outputs(algorithm: SiteAlgorithm) -> None:
    algorithm.add_layers()
    algorithm.add_file("REPORT", "Report", "HTML files (*.html)", is_usual=True)
    algorithm.add_file("WORKBOOK", "Bill of quantities and schedules", "Workbooks (*.xlsx)")
    _add_figures(algorithm)


def _deliver_plan(run: Run, plan: dict[str, Any] | None, prefix: str = "") -> dict[str, Any]:
    if plan is not None:
        run.feedback.pushInfo((run.folder / "plan.txt").read_text(encoding="utf-8"))
        run.deliver(f"{prefix}TRENCHES", "plan.gpkg", "trenches", styles.trenches, "plan.csv")
        run.deliver(f"{prefix}POINTS", "plan.gpkg", "points", styles.points)
        run.results.update({name.upper(): plan[name] for name in ("status", "cost", "gap", "connected")})
    return run.results


class PlanNetwork(SiteAlgorithm):
    NAME, TITLE = "plan", "Plan a network"
    HELP = (
        "Finds the cheapest trenches that give each building its own cable to a root, and proves that none are cheaper. "
        "Give the roots as a layer, pick one on the map, or give a point of the site the role `root`."
    )

    def initAlgorithm(self, configuration: Any = None) -> None:
        self.add_site()
        self.add_number("TIME_LIMIT", TIME_LIMIT, 300)
        _add_outputs(self)
        self.add_file("PROOF", "Proof", "Proofs (*.gz)")

    def perform(self, run: Run) -> dict[str, Any]:
        files = run.files(REPORT="--output", WORKBOOK="--output", PROOF="--certificate")
        return _deliver_plan(run, run.start("solve", *(f"--output={file}" for file in PLAN_FILES), *files))


class Evaluate(SiteAlgorithm):
    NAME, TITLE = "evaluate", "Evaluate a plan"
    HELP = (
        "Prices a layer of trenches, or says which limit it breaks. Its fields `from` and `to` name the ends of each. "
        "In open ground, a line that has none joins the points nearest to its ends."
    )

    def initAlgorithm(self, configuration: Any = None) -> None:
        self.add(QgsProcessingParameterFeatureSource("PLAN", "The plan's trenches", [LINES]))
        self.add_site()
        _add_outputs(self)

    def perform(self, run: Run) -> dict[str, Any]:
        plan = run.source("PLAN")
        points = [] if run.is_given("STREETS") else _named_points(run, plan.sourceCrs())
        layers.save_layout(plan, points, run.folder / "given.csv", run.context)
        files = run.files(REPORT="--output", WORKBOOK="--output")
        outputs = [f"--output={file}" for file in PLAN_FILES]
        return _deliver_plan(run, run.start("evaluate", "given.csv", *outputs, *files))


def _named_points(run: Run, crs: Any) -> list[tuple[str, QgsPointXY]]:
    points = [("root", run.root(crs))] if run.is_given("ROOT") else []
    roots = run.source("ROOTS")
    for source, field in [(run.site, run.name_field), *([(roots, layers.name_field(roots, ""))] if roots else [])]:
        for row, feature in enumerate(layers.features_of(source, crs, run.context), 1):
            name = layers.text_of(feature[field]) if field else str(feature.id() if source is run.site else row)
            # The program tells a root's number from a terminal's.
            name = f"root-{name}" if source is roots and name.isdigit() else name
            if feature.hasGeometry():
                points.append((name, feature.geometry().centroid().asPoint()))
    return points


class RollOut(SiteAlgorithm):
    NAME, TITLE = "rollout", "Roll out in steps"
    HELP = (
        "Finds the cheapest plans for more and more buildings, and gives each the step at which it first pays. "
        "With a budget or a coverage it also picks a plan, which a later phase can take as built."
    )

    def initAlgorithm(self, configuration: Any = None) -> None:
        self.add_site()
        self.add_number("BUDGET", "Budget")
        self.add_number("COVERAGE", "Or coverage, from 0 to 1")
        self.add_number("TOTAL_TIME_LIMIT", TIME_LIMIT, 600)
        self.add_layers(title=" by step")
        self.add_layers("PLAN_", " of the plan that is picked", is_optional=True)
        self.add_file("REPORT", "The curve and its map", "HTML files (*.html)", is_usual=True)
        self.add_file("TABLE", "The steps", "CSV files (*.csv)")
        _add_figures(self)

    def perform(self, run: Run) -> dict[str, Any]:
        picks = run.is_given("BUDGET") or run.is_given("COVERAGE")
        files = [*run.files(REPORT="--output", TABLE="--output"), *(f"--plan={file}" for file in PLAN_FILES if picks)]
        rollout = run.start("rollout", "--output=steps.gpkg", "--output=steps.txt", *files)
        if rollout is None:
            return run.results
        run.feedback.pushInfo((run.folder / "steps.txt").read_text(encoding="utf-8"))
        for layer in ("trenches", "points"):
            run.deliver(layer.upper(), "steps.gpkg", layer, styles.steps)
        return _deliver_plan(run, rollout["plan"], "PLAN_")
