"""Layers as files for the program, and its files as layers."""

from __future__ import annotations

import csv
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureRequest,
    QgsField,
    QgsFields,
    QgsPointXY,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsRectangle,
    QgsSpatialIndex,
    QgsVectorFileWriter,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QVariant


def known_system(crs: QgsCoordinateReferenceSystem) -> QgsCoordinateReferenceSystem:
    """The program knows the systems of EPSG, and bare planes."""
    is_known = not crs.isValid() or crs.authid().startswith("EPSG:")
    return crs if is_known else QgsCoordinateReferenceSystem("EPSG:4326")


def features_of(
    source: QgsProcessingFeatureSource, crs: QgsCoordinateReferenceSystem, context: QgsProcessingContext
) -> Any:
    """An outline that crosses itself is no fault to the program."""
    request = QgsFeatureRequest().setDestinationCrs(crs, context.transformContext())
    return source.getFeatures(request, QgsProcessingFeatureSource.FlagSkipGeometryValidityChecks)


def name_field(source: QgsProcessingFeatureSource, chosen: str) -> str | None:
    """None if features are to be called by their ids."""
    fields = {name.lower(): str(name) for name in source.fields().names()}
    return chosen or fields.get("name") or fields.get("id")


def save(
    source: QgsProcessingFeatureSource, path: Path, layer: str, context: QgsProcessingContext, ids_as: str | None = None
) -> None:
    """Adds it to a GeoPackage. `ids_as` is a further field, for the features' ids."""
    crs, fields = known_system(source.sourceCrs()), QgsFields(source.fields())
    if ids_as:
        fields.append(QgsField(ids_as, QVariant.String))
    options = QgsVectorFileWriter.SaveVectorOptions()
    # The layer's own `fid` need not be unique.
    options.driverName, options.layerName, options.layerOptions = "GPKG", layer, ["FID=row_number"]
    if path.exists():
        options.actionOnExistingFile = QgsVectorFileWriter.CreateOrOverwriteLayer
    writer = QgsVectorFileWriter.create(
        str(path), fields, QgsWkbTypes.Unknown, crs, context.transformContext(), options
    )
    for feature in features_of(source, crs, context):
        copy, geometry = QgsFeature(fields), feature.geometry()
        geometry.convertToStraightSegment()
        copy.setGeometry(geometry)
        copy.setAttributes(feature.attributes() + ([str(feature.id())] if ids_as else []))
        if not writer.addFeature(copy):
            break
    if writer.hasError():
        raise QgsProcessingException(f"The layer {source.sourceName()} could not be copied: {writer.errorMessage()}")


def text_of(value: Any) -> str:
    if value is None or isinstance(value, QVariant):
        return ""
    return str(int(value) if isinstance(value, float) and value.is_integer() else value)


def save_layout(
    plan: QgsProcessingFeatureSource, points: list[tuple[str, QgsPointXY]], path: Path, context: QgsProcessingContext
) -> None:
    """A trench that has no `from` and `to` joins the `points` that are nearest to its ends, in the plan's system."""
    index = QgsSpatialIndex()
    for number, (_, at) in enumerate(points):
        index.addFeature(number, QgsRectangle(at, at))
    with path.open("w", encoding="utf-8", newline="") as file:
        table = csv.writer(file, quoting=csv.QUOTE_ALL)
        table.writerow(["from", "to", "via"])
        for feature in features_of(plan, plan.sourceCrs(), context):
            own = {name.lower(): text_of(value) for name, value in zip(plan.fields().names(), feature.attributes())}
            corners = [QgsPointXY(corner) for corner in feature.geometry().vertices()]
            if own.get("role") == "built":
                continue
            if not (own.get("from") and own.get("to")):
                if len(corners) < 2 or not points:
                    raise QgsProcessingException(
                        f"Feature {feature.id()} of the plan needs a line, or `from` and `to`."
                    )
                own["from"], own["to"] = (points[index.nearestNeighbor(corners[end], 1)[0]][0] for end in (0, -1))
            table.writerow([own["from"], own["to"], own.get("via", "")])
