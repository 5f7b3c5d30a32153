"""What all the algorithms share: the site's parameters, one run of the program, and its layers."""

from __future__ import annotations

import csv
import shlex
import tempfile
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsFeature,
    QgsField,
    QgsFields,
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterNumber,
    QgsProcessingParameterPoint,
    QgsProcessingParameterString,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QVariant

from . import command, layers, styles

POINTS, LINES, AREAS = QgsProcessing.TypeVectorPoint, QgsProcessing.TypeVectorLine, QgsProcessing.TypeVectorPolygon
OVERLAYS = {
    "STREETS": ("Streets to dig along; with none, trenches cross open ground", [LINES]),
    "ROOTS": ("Roots, such as cabinets or a main", [POINTS, LINES, AREAS]),
    "OBSTACLES": ("Obstacles", [LINES, AREAS]),
}
FIELDS = {"NAME": "names", "CABLES": "cables", "LOAD": "loads, such as kW", "REVENUE": "revenues"}
Parameters = dict[str, Any]


class SiteAlgorithm(QgsProcessingAlgorithm):
    """A number or a text is the program's option of the same name."""

    NAME: str
    TITLE: str
    HELP: str

    def name(self) -> str:
        return self.NAME

    def displayName(self) -> str:
        return self.TITLE

    def shortHelpString(self) -> str:
        return self.HELP

    def createInstance(self) -> SiteAlgorithm:
        return type(self)()

    def add(self, parameter: Any, is_advanced: bool = False) -> None:
        if is_advanced:
            parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.FlagAdvanced)
        self.addParameter(parameter)

    def add_number(self, name: str, title: str, usual: float | None = None, is_advanced: bool = False) -> None:
        kind = QgsProcessingParameterNumber.Double
        self.add(QgsProcessingParameterNumber(name, title, kind, usual, usual is None, minValue=0), is_advanced)

    def add_file(self, name: str, title: str, kinds: str, is_usual: bool = False) -> None:
        self.add(QgsProcessingParameterFileDestination(name, title, kinds, optional=True, createByDefault=is_usual))

    def add_layers(self, prefix: str = "", title: str = "", is_optional: bool = False) -> None:
        for name, kind in (("Trenches", LINES), ("Points", POINTS)):
            self.add(QgsProcessingParameterFeatureSink(prefix + name.upper(), name + title, kind, optional=is_optional))

    def add_site(self) -> None:
        source = QgsProcessingParameterFeatureSource
        self.add(source("SITE", "Buildings or points to connect", [POINTS, AREAS]))
        for name, (title, kinds) in OVERLAYS.items():
            self.add(source(name, title, kinds, optional=True))
        self.add(QgsProcessingParameterPoint("ROOT", "Or one root, picked on the map", optional=True))
        self.add_number("CABLE_COST", "Price of a cable, per unit length", 1)
        self.add_number("TRENCH_COST", "Price of a trench, per unit length", 10)
        self.add_number("REVENUE", "Revenue of a terminal, which is then connected only if it pays")
        self.add(source("BUILT", "Trenches that are built", [LINES], optional=True), True)
        self.add(
            source("BUILT_POINTS", "The points of that plan, if its cables are laid", [POINTS], optional=True), True
        )
        for name, title in FIELDS.items():
            self.add(
                QgsProcessingParameterField(f"{name}_FIELD", f"Field with {title}", None, "SITE", optional=True), True
            )
        self.add_number("MAX_CABLES", "Most cables in a trench", is_advanced=True)
        self.add(QgsProcessingParameterString("SIZE_COSTS", "Ducts or pipes, as 12:4.5,48:9", optional=True), True)
        self.add(QgsProcessingParameterString("OPTIONS", "Further options, as --reach 1200", optional=True), True)

    def processAlgorithm(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        with tempfile.TemporaryDirectory(prefix="cabletrench-") as folder:
            return self.perform(Run(self, parameters, context, feedback, Path(folder)))

    def perform(self, run: Run) -> dict[str, Any]:
        raise NotImplementedError


class Run:
    """One run of an algorithm, in a folder of its own."""

    def __init__(
        self,
        algorithm: SiteAlgorithm,
        parameters: Parameters,
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
        folder: Path,
    ) -> None:
        self.algorithm, self.parameters, self.context = algorithm, parameters, context
        self.feedback, self.folder = feedback, folder
        self.program = command.program()
        self.site = self.source("SITE")
        self.name_field = layers.name_field(self.site, self.text("NAME_FIELD"))
        self.results: dict[str, Any] = {}

    def is_given(self, name: str) -> bool:
        return bool(layers.text_of(self.parameters.get(name, self.algorithm.parameterDefinition(name).defaultValue())))

    def text(self, name: str) -> str:
        return str(self.algorithm.parameterAsString(self.parameters, name, self.context))

    def source(self, name: str) -> Any:
        source = self.algorithm.parameterAsSource(self.parameters, name, self.context)
        if source is None and (name == "SITE" or self.is_given(name)):
            raise QgsProcessingException(self.algorithm.invalidSourceError(self.parameters, name))
        return source

    def start(self, job: str, *further: str) -> dict[str, Any] | None:
        words = [*self.program, job, *self._save_site(), *further, *self._options()]
        self.feedback.pushCommandInfo(shlex.join(words))
        return command.run(words, self.folder, self.feedback)

    def _save_site(self) -> list[str]:
        layers.save(self.site, self.folder / "site.gpkg", "site", self.context, None if self.name_field else "id")
        words = ["site.gpkg"]
        for name in map(str.lower, OVERLAYS):
            if (source := self.source(name.upper())) is not None:
                layers.save(source, self.folder / f"{name}.gpkg", name, self.context)
                words.append(f"--{name}={name}.gpkg")
        for name, layer in (("BUILT", "trenches"), ("BUILT_POINTS", "points")):
            if (source := self.source(name)) is not None:
                layers.save(source, self.folder / "built.gpkg", layer, self.context)
        if (self.folder / "built.gpkg").exists():
            words.append("--built=built.gpkg:trenches")
        return words

    def root(self, crs: Any) -> Any:
        return self.algorithm.parameterAsPoint(self.parameters, "ROOT", self.context, crs)

    def _options(self) -> list[str]:
        words = []
        if self.is_given("ROOT"):
            root = self.root(layers.known_system(self.site.sourceCrs()))
            words.append(f"--root={root.x()!r},{root.y()!r}")
        for definition in self.algorithm.parameterDefinitions():
            name, kind = definition.name(), definition.type()
            option = "--" + name.lower().replace("_", "-")
            if not self.is_given(name) or name == "OPTIONS":
                continue
            if kind == "number":
                words.append(f"{option}={self.algorithm.parameterAsDouble(self.parameters, name, self.context)!r}")
            elif kind == "string":
                words.append(f"{option}={self.text(name)}")
            elif kind == "field":
                words.append(f"--column={name.removesuffix('_FIELD').lower()}={self.text(name)}")
        try:
            return words + shlex.split(self.text("OPTIONS"))
        except ValueError as error:
            raise QgsProcessingException(f"The further options cannot be read: {error}") from None

    def files(self, **options: str) -> list[str]:
        """The option for each of those outputs that the user wants."""
        words = []
        for name, option in options.items():
            if self.is_given(name):
                self.results[name] = self.algorithm.parameterAsFileOutput(self.parameters, name, self.context)
                words.append(f"{option}={Path(self.results[name]).resolve()}")
        return words

    def deliver(self, name: str, file: str, layer: str, style: styles.Style, schedule: str | None = None) -> None:
        """Copies a layer of the program's to an output. A `schedule` says which junctions each trench passes."""
        found = QgsVectorLayer(f"{self.folder / file}|layername={layer}", layer, "ogr")
        fields, via = QgsFields(found.fields()), {}
        if schedule:
            with (self.folder / schedule).open(encoding="utf-8", newline="") as rows:
                via = {row["id"]: row["via"] for row in csv.DictReader(rows) if "via" in row}
        if via:
            fields.append(QgsField("via", QVariant.String))
        kind = QgsWkbTypes.Point if layer == "points" else found.wkbType()
        crs = found.crs() if self.site.sourceCrs().isValid() else self.site.sourceCrs()
        sink, destination = self.algorithm.parameterAsSink(self.parameters, name, self.context, fields, kind, crs)
        if sink is None:
            return
        for feature in found.getFeatures():
            copy = QgsFeature(fields)
            copy.setGeometry(feature.geometry())
            copy.setAttributes(feature.attributes() + ([via.get(feature["name"], "")] if via else []))
            if not sink.addFeature(copy):
                raise QgsProcessingException(self.algorithm.writeFeatureError(sink, self.parameters, name))
        self.results[name] = destination
        styles.apply_when_loaded(style, destination, self.context)
